"""How much of a spill stays in its item's bund, and how wide its pool can get."""

import numpy as np
import pandas as pd

from plantrisk.physics.overtopping import overflow_share, surge_share
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Floats


def floor_m2(items: pd.DataFrame) -> Floats:
    width_m, length_m = column(items, "diameter_m"), column(items, "length_m")
    return np.where(length_m > 0, width_m * length_m, np.pi / 4 * width_m**2)


def bund_numbers(items: pd.DataFrame) -> pd.Series:
    """One number for the items that share a bund."""
    shared, names = pd.factorize(items["bund_id"])
    return pd.Series(np.where(shared < 0, len(names) + np.arange(len(items)), shared), items.index)


def bunds_of(items: pd.DataFrame) -> pd.DataFrame:
    """What `escaping_share` reads of each item. `wall_m` is NaN where the study gives none.

    `free_m2` is the floor that the bund's other tanks leave, and `stands_m2` what the item takes.
    """
    area_m2, own_m2 = column(items, "bund_area_m2"), floor_m2(items)
    stands_m2 = pd.Series(np.where(items["kind"] == "tank", own_m2, 0), items.index)
    # The version of an item that a measure makes stands in the original's place.
    taken_m2 = stands_m2.mask(items["is_copy"], 0) if "is_copy" in items else stands_m2
    others_m2 = taken_m2.groupby(bund_numbers(items)).transform("sum") - stands_m2
    surges = (items["phase"] == "liquid") & (items["kind"] != "pipe")
    return pd.DataFrame(
        {
            "area_m2": area_m2,
            "free_m2": np.maximum(area_m2 - others_m2, 0),
            "stands_m2": stands_m2,
            "wall_m": column(items, "bund_height_m"),
            "column_m2": np.where(surges, own_m2, np.inf),
            "height_m": column(items, "height_m"),
        },
        index=items.index,
    )


def escaping_share(bunds: pd.DataFrame, spilt_m3: Floats, duration_s: Floats) -> Floats:
    """What overflows a sound bund, or surges over it if that is more. A row for each spill."""
    wall_m = column(bunds, "wall_m")
    liquid_m = np.minimum(spilt_m3 / column(bunds, "column_m2"), column(bunds, "height_m"))
    surge = np.where(duration_s == 0, surge_share(wall_m, liquid_m, column(bunds, "area_m2")), 0)
    overflow = overflow_share(spilt_m3, wall_m * column(bunds, "free_m2"))
    return np.asarray(np.maximum(surge, overflow))


def pool_limit_m2(spills: pd.DataFrame, items: pd.DataFrame, depth_m: float) -> Floats:
    """For rows of `equipment_id, mass_kg, duration_s`: the bund, and what gets out of it spread
    to `depth_m`. NaN with no bund. A bund whose wall has no height given holds everything."""
    at = items.index.get_indexer(spills["equipment_id"])
    area_m2 = column(items, "bund_area_m2")[at]
    if "bund_height_m" not in items or items["bund_height_m"].isna().all():
        return np.asarray(area_m2)
    spilt_m3 = column(spills, "mass_kg") / column(items, "liquid_density_kg_m3")[at]
    share = escaping_share(bunds_of(items).iloc[at], spilt_m3, column(spills, "duration_s"))
    return np.asarray(area_m2 + np.nan_to_num(share * spilt_m3 / depth_m))
