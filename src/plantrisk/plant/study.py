"""A study that has passed its checks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from plantrisk.plant.errors import Finding
from plantrisk.plant.settings import Settings


def takes_standard(ids: pd.Series, parts_count: pd.DataFrame, settings: Settings) -> pd.Series:
    """Whether each item takes standard frequencies: a parts count replaces them."""
    return ~ids.isin(parts_count["equipment"]) & settings.method.standard_frequencies


@dataclass(frozen=True)
class Study:
    """Everything that a run computes from.

    `tables` holds every input table, empty where the study has none, with all of its declared
    columns plus `file` and `row`. Keywords are canonical and references hold the id as the
    equipment table spells it. `equipment`, `substances`, `site`, `plot_plan` and `headings` have
    the defaults filled in and the columns that `store/database/tables/` declares. `fault_trees`
    holds the result tables of the fault trees, solved on reading since rows take figures from them.

    While it is being checked, `incomplete` names the tables that have lost rows to faults, and
    "settings" if one of those has fallen back to its default.
    """

    folder: Path
    settings: Settings
    tables: Mapping[str, pd.DataFrame]
    equipment: pd.DataFrame
    substances: pd.DataFrame
    site: pd.DataFrame
    plot_plan: pd.DataFrame
    findings: tuple[Finding, ...] = ()
    incomplete: frozenset[str] = frozenset()
    fault_trees: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    headings: pd.DataFrame = field(default_factory=pd.DataFrame)

    def standard_items(self) -> pd.DataFrame:
        """The items that take standard frequencies, with their substances, indexed by id."""
        items = self.equipment
        takes = takes_standard(items["id"], self.tables["parts_count"], self.settings)
        properties = self.substances.drop(columns="source").rename(columns={"name": "substance"})
        return (
            items[takes]
            .dropna(subset="inventory_kg")
            .merge(properties, on="substance")
            .set_index("id")
        )

    @property
    def whereabouts(self) -> str:
        """In words, since only the user can tell that a possible place is the wrong one."""
        lon, lat = self.equipment[["lon", "lat"]].iloc[0]
        if pd.isna(lon):
            return "It is not placed on the Earth."
        north, east = "N" if lat >= 0 else "S", "E" if lon >= 0 else "W"
        return f"It lies at {abs(lat):.3f} {north}, {abs(lon):.3f} {east}."
