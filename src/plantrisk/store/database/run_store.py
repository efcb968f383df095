"""The database of one run, as its stages see it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa

from plantrisk.plant.errors import Finding
from plantrisk.plant.settings import Settings
from plantrisk.store.database.connection import (
    DATABASE_FILE,
    Connection,
    attach_draft,
    connect,
    identifier,
    literal,
)
from plantrisk.store.database.schema import Table, declared_tables

# Working tables live in a file of their own, so that the published one holds no dead space.
WORKING_FILE = "working.duckdb"
# Stages read this copy of the study, so that an edit during the run cannot mix into it.
INPUTS_FOLDER = "inputs"
# Up to here, a run's time goes on its number of calls and not on its rows.
SMALL_SITE_ITEMS = 100

Read = TypeVar("Read")


class RunStore:
    """Reads and writes declared tables. Rows keep the order in which they were written."""

    def __init__(self, connection: Connection, folder: Path) -> None:
        self.connection = connection
        self.folder = folder
        self._remembered: dict[object, Any] = {}

    def query(self, sql: str, parameters: Any = None) -> pd.DataFrame:
        rows = self.connection.sql(sql, params=parameters).to_arrow_table()
        return rows.to_pandas(use_threads=False)

    def read(self, table: str) -> pd.DataFrame:
        return self.query(f"FROM {identifier(table)}")

    def input(self, table: str) -> pd.DataFrame:
        """A table of the study as it was read; empty where the study has none."""
        name = f"input_{table}"
        return self._once(name, lambda: self.read(name)).copy(deep=False)

    def _once(self, key: object, read: Callable[[], Read]) -> Read:
        found: Read = self._remembered[key] if key in self._remembered else read()
        if self.is_small:
            self._remembered[key] = found
        return found

    @cached_property
    def settings(self) -> Settings:
        return Settings.model_validate_json(self.query("SELECT settings FROM site").iat[0, 0])

    def items(self) -> pd.DataFrame:
        """Equipment with the properties of its substance, indexed by id, in the study's order."""
        return self._items.copy(deep=False)

    @cached_property
    def _items(self) -> pd.DataFrame:
        return self.query(
            "SELECT e.*, s.* EXCLUDE (name, source) FROM equipment e "
            "JOIN substances s ON s.name = e.substance ORDER BY e.rowid"
        ).set_index("id")

    @property
    def is_small(self) -> bool:
        return len(self._items) <= SMALL_SITE_ITEMS

    def tune_for_small_tables(self) -> None:
        """Handing a query to other threads then costs more than it saves, and so does building a
        table of symbols to compress each column of text."""
        self.connection.execute("SET threads = 1; SET disabled_compression_methods = 'fsst'")

    def create(self, *tables: Table) -> None:
        statements = []
        for table in tables:
            name = ("working." if table.working else "") + identifier(table.name)
            columns = ", ".join(f"{identifier(c.name)} {c.sql_type}" for c in table.columns)
            statements.append(f"CREATE OR REPLACE TABLE {name} ({columns})")
            if not table.working:
                statements += _comments(table)
        # There is nothing to optimise, and looking takes a quarter of the time.
        begin, end = "PRAGMA disable_optimizer; BEGIN", "COMMIT; PRAGMA enable_optimizer"
        self.connection.execute(";".join([begin, *statements, end]))

    def create_declared(self, *extended: Table) -> None:
        """Every declared table exists in every run, so that no query depends on the study."""
        tables = declared_tables() | {table.name: table for table in extended}
        for working in (False, True):
            self.create(*(t for t in tables.values() if t.working == working))

    def append(self, table: str, frame: pd.DataFrame) -> None:
        """Add rows by column name. NaN and missing columns become null; unknown ones fail."""
        if len(frame):
            self._remembered.pop(table, None)
            columns = [pa.array(values, from_pandas=True) for _, values in frame.items()]
            # DuckDB finds the variable by its name, in half the time of registering it.
            incoming = pa.Table.from_arrays(columns, frame.columns.tolist())  # noqa: F841
            self.connection.execute(f"INSERT INTO {identifier(table)} BY NAME FROM incoming")

    def run_script(self, name: str, **parameters: Any) -> None:
        """Run `sql/<name>.sql`, which reads each parameter with `getvariable`."""
        for key, value in parameters.items():
            self.connection.execute(f"SET VARIABLE {identifier(key)} = ?", [value])
        path = Path(__file__).parent / "sql" / f"{name}.sql"
        self.connection.execute(path.read_text(encoding="utf-8"))

    def add_findings(self, findings: Iterable[Finding]) -> None:
        rows = [
            vars(f) | {"kind": f.kind if f.level == "warning" else None}
            for f in dict.fromkeys(findings)
        ]
        self.append("findings", pd.DataFrame(rows))

    def save_results(self) -> None:
        """The last step of a run. Closing would hide a checkpoint that fails on a full disk, and
        would write out the working tables for nothing."""
        self.connection.execute("CHECKPOINT results; PRAGMA disable_checkpoint_on_shutdown")


def read_once(read: Callable[[RunStore], Read]) -> Callable[[RunStore], Read]:
    """For what no later stage changes, and no caller alters. A large site cannot spare the memory
    to keep it, and reads it again."""

    @wraps(read)
    def remembering(store: RunStore) -> Read:
        return store._once(read, lambda: read(store))

    return remembering


def _comments(table: Table) -> list[str]:
    name = identifier(table.name)
    return [
        f"COMMENT ON TABLE {name} IS {literal(table.comment)}",
        *(
            f"COMMENT ON COLUMN {name}.{identifier(c.name)} IS {literal(c.comment)}"
            for c in table.columns
        ),
    ]


@contextmanager
def open_run(folder: Path) -> Iterator[RunStore]:
    """The store of a run in progress. Working and result tables both go by their bare names."""
    with connect() as connection:
        attach_draft(connection, folder / DATABASE_FILE, "results")
        attach_draft(connection, folder / WORKING_FILE, "working")
        spill = literal(f"{folder.absolute() / WORKING_FILE}.tmp")
        connection.execute(
            f"SET temp_directory = {spill}; SET search_path = 'results.main,working.main'"
        )
        # DuckDB would keep what its queries free, and numpy could not use it.
        for threshold in ("allocator", "allocator_bulk_deallocation"):
            connection.execute(f"SET {threshold}_flush_threshold = '8MB'")
        yield RunStore(connection, folder)
