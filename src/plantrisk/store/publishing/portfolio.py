"""One database for many sites: each site's tables with a `site` column, and a table of sites."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from plantrisk.plant.settings.risk import RiskSettings
from plantrisk.risk.ranking import rank
from plantrisk.store.database.compacting import compact
from plantrisk.store.database.connection import (
    DATABASE_FILE,
    Connection,
    connect,
    identifier,
    literal,
)
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.database.schema import Column, Table, declared_tables
from plantrisk.store.publishing.output import FORMAT_VERSION
from plantrisk.store.queries.assessment import read_assessment
from plantrisk.store.queries.reading import (
    HARM_TO_PEOPLE,
    UnreadableError,
    leading,
    measures_of,
    rank_by_of,
    read_database,
    records,
)

# The buffer is written out beyond this, so that memory does not grow with the number of sites.
MEMORY_LIMIT = "256MB"
_NOT_COMBINED = ("runs", "risk_history", "site")
_RUN_COLUMNS = ("run_id", "run_number", "started_at", "version", "format_version")
_RANKED_BY = (
    "by deaths_per_year and then lethal_area_m2_per_year if any site ranks by one of those, "
    "and else by risk_value and then burnt_kg_per_year"
)

_SITE = Column("site", "VARCHAR", "The site, which is also the name of its folder under sites/.")
_SITES = (
    _SITE,
    Column("rank", "INTEGER", f"1 is the highest, {_RANKED_BY}."),
    Column("name", "VARCHAR", "The study's name."),
    Column("status", "VARCHAR", "computed, unchanged or failed."),
    Column("error", "VARCHAR", "Why it failed. Its figures are then its last good run's, if any."),
    Column("run_id", "VARCHAR", "The site's own run that the figures come from."),
    Column("started_at", "TIMESTAMP", "When that run started, in UTC."),
    Column("lon", "DOUBLE", "Median longitude of its items. Null with no georeference."),
    Column("lat", "DOUBLE", "Median latitude of its items. Null with no georeference."),
    Column("items", "INTEGER", "How many items it has."),
    Column("items_of_unknown_toxicity", "INTEGER", "How many of them risk_value leaves out."),
    Column("hazards_without_data", "VARCHAR[]", "Hazards that its figures leave out."),
    Column("deaths_per_year", "DOUBLE", "Expected deaths. Null with no population."),
    Column("grid_crs", "VARCHAR", "WKT of its x_m, y_m grid. Null with no georeference."),
    Column("settings", "VARCHAR", "Every setting as used, as JSON."),
)
_VERDICT = Column("verdict", "VARCHAR", "The worst of missed, incomplete and met, or null.")
_COLUMNS = (
    "SELECT table_name, column_name, data_type, comment FROM duckdb_columns() WHERE NOT internal"
)
_ABOUT_SITE = """
SELECT name, run_id, started_at, grid_crs, site.settings,
    (SELECT median(lon) FROM equipment) AS lon,
    (SELECT median(lat) FROM equipment) AS lat,
    (SELECT count(*) FROM equipment) AS items,
    (SELECT sum(deaths_per_year) FROM societal_risk) AS deaths_per_year,
    (SELECT count(*) - count(risk_value) FROM equipment_risk) AS items_of_unknown_toxicity,
    (SELECT coalesce(list(hazard), []) FROM hazards WHERE NOT has_data AND NOT (
        hazard = 'parts_count'
        AND 'equipment_failure' IN (SELECT hazard FROM hazards WHERE has_data)
    )) AS hazards_without_data
FROM site, runs
"""


class PortfolioStore:
    def __init__(self, store: RunStore) -> None:
        self._store = store
        self._connection = store.connection
        declared = declared_tables()
        tables = [
            replace(table, columns=(_SITE, *table.columns))
            for name, table in declared.items()
            if not table.working and name not in _NOT_COMBINED
        ]
        store.create(*tables)
        self._columns = {table.name: {column.name for column in table.columns} for table in tables}
        self.measures = measures_of(self._connection)
        own = {column.name for column in _SITES}
        sums = (
            Column(m, "DOUBLE", "The sum over its items.") for m in self.measures if m not in own
        )
        run = tuple(c for c in declared["runs"].columns if c.name in _RUN_COLUMNS)
        store.create(
            Table("sites", "One row per site.", (*_SITES, *sums, _VERDICT)),
            Table("runs", "One row: the portfolio run that made this file.", run),
        )

    def add(self, site: str, status: str, error: str | None, database: Path | None) -> None:
        """Add a site, with the results in the database of one of its kept runs."""
        row: dict[str, Any] = {"site": site, "status": status, "error": error}
        tables = {}
        if database is not None:
            with read_database(database) as source:
                sums = ", ".join(f"sum({m}) AS {m}" for m in self._shared(measures_of(source)))
                row |= records(source, _ABOUT_SITE)[0]
                row["verdict"] = read_assessment(source).worst_verdict
                row |= records(source, f"SELECT {sums} FROM equipment_risk")[0]
                for (name,) in source.execute("SHOW TABLES").fetchall():
                    if name in self._columns:
                        tables[name] = source.sql(f"FROM {identifier(name)}").to_arrow_table()
                columns = source.execute(_COLUMNS).fetchall()
            self._widen(columns)
        self._connection.execute("BEGIN")
        for name, rows in tables.items():
            if len(rows):
                self._connection.register("rows", rows)
                self._connection.execute(
                    f"INSERT INTO {identifier(name)} BY NAME SELECT ? AS site, * FROM rows", [site]
                )
                self._connection.unregister("rows")
        marks = ", ".join("?" * len(row))
        self._connection.execute(
            f"INSERT INTO sites ({', '.join(map(identifier, row))}) VALUES ({marks})",
            list(row.values()),
        )
        self._connection.execute("COMMIT")

    def _widen(self, columns: list[tuple[str, str, str, str | None]]) -> None:
        """Add the columns that a run puts beside the declared ones."""
        for table, column, sql_type, comment in columns:
            if table in self._columns and column not in self._columns[table]:
                self._columns[table].add(column)
                owner, name = identifier(table), identifier(column)
                self._connection.execute(
                    f"ALTER TABLE {owner} ADD COLUMN {name} {sql_type};"
                    f"COMMENT ON COLUMN {owner}.{name} IS {literal(comment or '')}"
                )

    def _shared(self, measures: Iterable[str]) -> Iterator[str]:
        """A failed site's last good run may be an older version's, with other columns."""
        return (identifier(measure) for measure in measures if measure in self.measures)

    def finish(self, run_id: str, started_at: datetime, version: str) -> list[dict[str, Any]]:
        """Rank the sites and all their items. Returns the sites, highest first."""
        self._connection.execute(
            "ALTER TABLE equipment_risk ADD COLUMN portfolio_rank INTEGER;"
            "COMMENT ON COLUMN equipment_risk.portfolio_rank IS 'Rank among the items of all "
            f"sites, {_RANKED_BY}. rank is within its own site.'"
        )
        self._rank("equipment_risk", "portfolio_rank", "true")
        self._rank("sites", "rank", "run_id IS NOT NULL")
        self._connection.execute(
            "INSERT INTO runs BY NAME SELECT ? AS run_id, 1 AS run_number, ? AS started_at, "
            "? AS version, ? AS format_version",
            [run_id, started_at.replace(tzinfo=None, microsecond=0), version, FORMAT_VERSION],
        )
        self._connection.execute("CHECKPOINT")
        self.measures = leading(self.measures, portfolio_rank_by(self._connection))
        order = "ORDER BY rank NULLS LAST, site"
        return records(
            self._connection, f"SELECT * EXCLUDE (grid_crs, settings) FROM sites {order}"
        )

    def _rank(self, table: str, column: str, where: str) -> None:
        by = portfolio_rank_by(self._connection)
        figures = self._store.query(f"SELECT rowid, {', '.join(by)} FROM {table} WHERE {where}")
        if len(figures):
            ranks = pd.DataFrame({"number": figures["rowid"], "place": rank(figures, by)})
            self._connection.register("ranks", ranks)
            self._connection.execute(
                f"UPDATE {table} SET {column} = place FROM ranks WHERE {table}.rowid = number"
            )
            self._connection.unregister("ranks")


def portfolio_rank_by(connection: Connection) -> list[str]:
    """One rule for all the sites, whose own may differ."""
    rows = connection.execute("SELECT settings FROM sites WHERE settings IS NOT NULL").fetchall()
    by_harm = any(rank_by_of(settings)[0] in HARM_TO_PEOPLE for (settings,) in rows)
    return list(HARM_TO_PEOPLE if by_harm else RiskSettings().rank_by)


def ranked_sites(database: Path) -> list[str]:
    """The sites that have figures in a published portfolio, if there is one."""
    try:
        with read_database(database) as connection:
            rows = connection.execute("SELECT site FROM sites WHERE rank > 0 ORDER BY rank")
            return [site for (site,) in rows.fetchall()]
    except (UnreadableError, OSError):
        return []


@contextmanager
def open_portfolio(folder: Path) -> Iterator[PortfolioStore]:
    folder.mkdir(parents=True)
    with connect(folder / DATABASE_FILE) as connection:
        connection.execute(f"SET memory_limit = '{MEMORY_LIMIT}'; SET threads = 1")
        yield PortfolioStore(RunStore(connection, folder))
    compact(folder / DATABASE_FILE, folder / "compact.duckdb")
