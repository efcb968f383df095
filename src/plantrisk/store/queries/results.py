"""The results of a run, for Python users and for the commands that report on them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from plantrisk.plant.errors import UserError
from plantrisk.store.database.connection import DATABASE_FILE, Connection, identifier
from plantrisk.store.publishing.output import MAP_FILE, Output
from plantrisk.store.queries.reading import database_of, read_database, user_query

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd


class Results:
    """One run's tables, as `results.equipment_risk` or `results.table(name)`, and its layers.

    The file is open only during a call. The object stays with its run: once a later run has been
    published, it reads from its own folder under `runs/`.
    """

    def __init__(self, out: Path, run_id: str | None = None) -> None:
        self._database = (database_of(out) if run_id is None else out / DATABASE_FILE).absolute()
        self.out = self._database.parent
        self._seen: set[str] = set()
        if run_id is None:
            with read_database(self._database) as connection:
                run_id = _latest(connection)
        self.run_id = run_id

    def __repr__(self) -> str:
        return f"<Results of run {self.run_id} in {self.out}>"

    @property
    def _folder(self) -> Path:
        kept = Output(self.out).runs / self.run_id
        return kept if kept.is_dir() else self.out

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        for path in (self._database, self._folder / DATABASE_FILE):
            if path.is_file():
                with read_database(path) as connection:
                    if _latest(connection) == self.run_id:
                        yield connection
                        return
        raise UserError(f"Run {self.run_id} is no longer in {self.out}. Open the results again.")

    @property
    def map_path(self) -> Path:
        return self._folder / MAP_FILE

    @property
    def tables(self) -> list[str]:
        with self._connect() as connection:
            names = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
        self._seen = set(names)
        return names

    @property
    def layers(self) -> list[str]:
        return sorted(path.stem for path in (self._folder / "layers").glob("*.parquet"))

    def query(self, sql: str, parameters: Any = None) -> pd.DataFrame:
        """Read-only SQL. `parameters` fill its `?` or `$name` marks."""
        with self._connect() as connection, user_query(connection, sql, parameters) as rows:
            blobs = [i for i, column in enumerate(rows.description) if str(column[1]) == "BLOB"]
            frame = rows.df()
        # DuckDB gives bytearray and NA, and shapely takes only bytes and None.
        for i in blobs:
            frame.isetitem(i, frame.iloc[:, i].map(_as_bytes).astype(object))
        return frame

    def table(self, name: str) -> pd.DataFrame:
        # Opening the file is most of the time that a small table takes.
        if name not in self._seen and name not in (known := self.tables):
            raise KeyError(f"No table is named {name}. There are: {', '.join(known)}.")
        return self.query(f"FROM {identifier(name)}")

    def layer(self, name: str) -> gpd.GeoDataFrame:
        import geopandas as gpd

        if name not in (known := self.layers):
            raise KeyError(f"No layer is named {name}. There are: {', '.join(known)}.")
        return gpd.read_parquet(self._folder / "layers" / f"{name}.parquet")

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.table(name)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self.table(name)
        except KeyError as error:
            raise AttributeError(error.args[0]) from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]


def _as_bytes(value: object) -> bytes | None:
    return bytes(value) if isinstance(value, bytes | bytearray) else None


def _latest(connection: Connection) -> str:
    [(run_id,)] = connection.execute("SELECT arg_max(run_id, run_number) FROM runs").fetchall()
    return str(run_id)
