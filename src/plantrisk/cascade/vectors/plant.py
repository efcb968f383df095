"""The plant as the physical vectors see it. Items go by their place in `items`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from plantrisk.effects import vessels
from plantrisk.effects.links.layout import Layout
from plantrisk.plant.arrays import Flags, Floats
from plantrisk.plant.settings import Settings

PLACE = ["equipment_id", "x_m", "y_m"]
# Our assumption: a computed chance of being holed that is smaller than this is left out.
LEAST_PROBABILITY = 1e-4


@dataclass(frozen=True)
class Plant:
    """`classes` has the `stability, wind_m_s` of each weather class, and `conditions` is as in the
    `Model`. `given` is the study's `loads` table.

    `bursts` are the brief outcomes of the possible branches: rows of `choose_models`, with their
    `branch` and `PLACE`.
    """

    items: pd.DataFrame
    layout: Layout
    classes: pd.DataFrame
    conditions: Floats
    given: pd.DataFrame
    bursts: pd.DataFrame
    settings: Settings

    @cached_property
    def mounded(self) -> Flags:
        return np.asarray(self.items["mounded"].astype("boolean").fillna(False), dtype=bool)

    def given_loads(self, quantity: str) -> pd.DataFrame:
        """`equipment_id` of the source, `target` and `value`."""
        rows = self.given[self.given["quantity"] == quantity]
        return pd.DataFrame(
            {
                "equipment_id": rows["source_id"],
                "target": self.items.index.get_indexer(rows["target_id"]),
                "value": rows["value"],
            }
        )

    def bursts_by(self, *models: str) -> pd.DataFrame:
        """One row for each branch: that of the first of these models that it has. A fireball
        counts only where a vessel under pressure has burst to make it."""
        rows = self.bursts[self.bursts["model"].isin(models)]
        vessel = rows["equipment_id"].isin(self.items.index[vessels.bursts_in_fire(self.items)])
        rows = rows[(rows["model"] != "fireball") | (vessel & (rows["duration_s"] == 0))]
        order = np.argsort(pd.Index(models).get_indexer(rows["model"]), kind="stable")
        return rows.iloc[order].drop_duplicates("branch")


def numbered(rows: pd.DataFrame, alike: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows with their `load`, which those alike at one place share; and one row for each."""
    rows = rows.assign(load=rows.groupby([*PLACE, *alike], dropna=False, sort=False).ngroup())
    return rows, rows.drop_duplicates("load").reset_index(drop=True)


def at_once(rows: pd.DataFrame) -> pd.DataFrame:
    """As the `effects` of an `Exposure`."""
    return rows[["branch", "load"]].assign(start_s=0.0)
