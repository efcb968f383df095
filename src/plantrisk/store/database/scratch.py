"""A run's database in memory, for trying out a changed study."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from plantrisk.store.database.connection import connect, identifier
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.database.schema import declared_tables

_INPUTS = "SELECT table_name FROM duckdb_tables() WHERE starts_with(table_name, 'input_')"


@contextmanager
def scratch_run(store: RunStore, empty: set[str]) -> Iterator[RunStore]:
    """As `store` was once its study had been read, but with no rows in the tables named `empty`."""
    with connect() as connection:
        connection.execute("ATTACH ':memory:' AS working; USE working")
        scratch = RunStore(connection, store.folder)
        scratch.create(*(replace(table, working=True) for table in declared_tables().values()))
        for name in ("site", "substances", "equipment", *store.query(_INPUTS)["table_name"]):
            rows = store.connection.sql(f"FROM {identifier(name)} WHERE {name not in empty}")
            connection.register("incoming", rows.to_arrow_table())
            connection.execute(f"CREATE OR REPLACE TABLE {identifier(name)} AS FROM incoming")
        connection.unregister("incoming")
        if store.is_small:
            scratch.tune_for_small_tables()
        yield scratch
