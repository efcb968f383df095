"""What the layers and the page both read from a run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from plantrisk.store.database.run_store import RunStore, read_once

# Not a parts count with no data, where standard frequencies stand in for it.
SHOWN_HAZARDS = """(
    SELECT *, rowid AS position FROM hazards
    WHERE has_data OR hazard IN (SELECT hazard FROM not_assessed) ORDER BY rowid
)"""
DRAWN_FENCES = """(
    SELECT name, footprint_wkb FROM input_fence UNION ALL
    SELECT 'Assumed site boundary', footprint_wkb FROM site_boundary WHERE basis = 'assumed'
)"""
# A bund that is given by its area alone has no place.
DRAWN_BUNDS = "(FROM input_bunds WHERE footprint_wkb IS NOT NULL)"
FATES = """
SELECT fate, sum(substance_kg_per_year) AS kg_per_year FROM spill_fates
GROUP BY fate ORDER BY min(rowid)
"""
# The substances take turns, or one toxic gas would hide every fire. Unknown goes before harmless.
_MOST_HARMFUL = """
SELECT id FROM (
    SELECT id, substance, row_number() OVER (
        ORDER BY coalesce(deaths_per_year, 0) DESC, (lethal_area_m2_per_year = 0) IS TRUE,
                 lethal_area_m2_per_year DESC, rank, e.rowid
    ) AS place
    FROM equipment e LEFT JOIN equipment_risk ON id = equipment_id
) ORDER BY row_number() OVER (PARTITION BY substance ORDER BY place), place LIMIT ?
"""


@dataclass(frozen=True)
class RunLabel:
    """Which run a file came from. All None when the stages run outside a recorded run."""

    run_id: str | None = None
    started_utc: str | None = None
    version: str | None = None


@read_once
def run_label(store: RunStore) -> RunLabel:
    runs = store.query(
        "SELECT run_id, strftime(started_at, '%Y-%m-%d %H:%M'), version FROM runs "
        "ORDER BY run_number DESC LIMIT 1"
    )
    return RunLabel(*runs.iloc[0]) if len(runs) else RunLabel()


def sql_of(name: str) -> str:
    return (Path(__file__).parent / "sql" / f"{name}.sql").read_text(encoding="utf-8")


def select(store: RunStore, name: str, **parameters: Any) -> pd.DataFrame:
    """The result of `sql/<name>.sql`."""
    return store.query(sql_of(name), parameters or None)


def most_harmful(store: RunStore, count: int) -> list[str]:
    """The ids of the items that harm people most, whatever the study ranks by."""
    rows = store.connection.execute(_MOST_HARMFUL, [count]).fetchall()
    return [name for (name,) in rows]


@read_once
def site_crs(store: RunStore) -> tuple[str | None, str | None]:
    """The systems of the grid and of the GIS layers; both None with no georeference."""
    grid, layer = store.query("SELECT grid_crs, layer_crs FROM site").iloc[0]
    return (None, None) if pd.isna(grid) else (grid, layer)
