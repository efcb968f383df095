"""Reads and checks the run's copy of the study, and stores it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd

from plantrisk.store.database.run_store import INPUTS_FOLDER, RunStore
from plantrisk.store.database.schema import Column, Table, declared_tables
from plantrisk.study import load_study
from plantrisk.study.resolve.equipment import added_columns
from plantrisk.study.schema.declarations import InputTable, input_tables

_SQL_TYPES = {"number": "DOUBLE", "integer": "INTEGER", "bool": "BOOLEAN"}


def run(store: RunStore) -> None:
    # DuckDB makes the tables on another core meanwhile.
    with ThreadPoolExecutor(1) as pool:
        creating = pool.submit(store.create_declared, equipment_table())
        study = load_study(store.folder / INPUTS_FOLDER)
    creating.result()
    inputs = [_input_table(table, study.tables[name]) for name, table in input_tables().items()]
    store.create(*inputs)
    for name, frame in study.tables.items():
        store.append(f"input_{name}", frame)
    store.append("equipment", study.equipment)
    store.append("substances", study.substances)
    store.append("site", study.site)
    store.append("plot_plan", study.plot_plan)
    store.append("headings", study.headings)
    for name, frame in study.fault_trees.items():
        store.append(name, frame)
    store.add_findings(study.findings)


def equipment_table() -> Table:
    """The result table, with the columns that other declarations add to the input table."""
    table = declared_tables()["equipment"]
    added = added_columns({column.name for column in table.columns})
    columns = [_column(input_tables()["equipment"], name) for name in added]
    return replace(table, columns=(*table.columns, *columns))


def _input_table(table: InputTable, frame: pd.DataFrame) -> Table:
    """Columns that reading adds, such as `row` and `x_m`, mean what they do in `equipment`."""
    derived = {column.name: column for column in declared_tables()["equipment"].columns}
    columns = [
        derived[name] if name in derived and name not in table.columns else _column(table, name)
        for name in frame.columns
    ]
    return Table(f"input_{table.name}", f"As read. {table.comment}", tuple(columns))


def _column(table: InputTable, name: str) -> Column:
    column = table.column(name)
    return Column(name, _SQL_TYPES.get(column.type, "VARCHAR"), column.help)
