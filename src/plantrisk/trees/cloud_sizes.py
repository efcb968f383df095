"""How large the flammable clouds of the releases get, in the weather that is worst for each."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from plantrisk.physics.state import column
from plantrisk.plant.arrays import Flags, Floats, Ints
from plantrisk.plant.settings import Settings
from plantrisk.trees.situation import Situation

# The dispersion models are imported late: studies on the pec tree never need them here.

SIZE = ["mass_kg", "duration_s", "hole_mm"]


class Extents(NamedTuple):
    """Of the ground above the lower flammability limit. NaN where the model lacks a property."""

    reach_m: Floats
    area_m2: Floats


def _classes(weather: pd.DataFrame) -> list[tuple[str, float]]:
    """Calm weather first, since it settles the most."""
    classes = weather[["stability", "wind_m_s"]].drop_duplicates().sort_values("wind_m_s")
    return list(classes.itertuples(index=False, name=None))


def _distinct(
    items: pd.DataFrame, sizes: pd.DataFrame, settings: Settings
) -> tuple[pd.DataFrame, Ints]:
    """A scenario for like rows of `item` and `SIZE`, and each row's place among them."""
    from plantrisk.effects.bunds import pool_limit_m2
    from plantrisk.effects.scenarios import _like_items

    keys = sizes.assign(item=_like_items(items)[sizes["item"]])
    group = keys.groupby(list(keys), dropna=False).ngroup().to_numpy()
    distinct = sizes.take(np.unique(group, return_index=True)[1])
    scenarios = items.take(distinct["item"]).reset_index(names="equipment_id")
    for name in SIZE:
        scenarios[name] = distinct[name].to_numpy()
    scenarios["bund_area_m2"] = pool_limit_m2(scenarios, items, settings.method.pool_depth_m)
    return scenarios, group


def large_clouds(
    situation: Situation, wanted: Flags, settings: Settings, weather: pd.DataFrame
) -> Flags:
    """Whether enough lies between the flammability limits to explode.

    Where that cannot be computed, all that is released stands for it.
    """
    least_kg = settings.method.min_explosion_mass_kg
    large = wanted & (column(situation.releases, "mass_kg") >= least_kg)
    if least_kg == 0 or not large.any():
        return large
    from plantrisk.effects.clouds import flammable_mass_kg

    sizes = situation.releases[SIZE].assign(item=situation.item)
    scenarios, group = _distinct(situation.items, sizes[large], settings)
    small = np.ones(len(scenarios), dtype=bool)
    for stability, wind_m_s in _classes(weather):
        if small.any():
            left = scenarios[small].reset_index(drop=True)
            small[small] = flammable_mass_kg(left, stability, wind_m_s, settings) < least_kg
    large[large] = ~small[group]
    return large


def cloud_extents(
    items: pd.DataFrame, sizes: pd.DataFrame, settings: Settings, weather: pd.DataFrame
) -> Extents:
    """`sizes` has `item` (its place) and `SIZE`."""
    from plantrisk.effects.clouds import flammable_cloud

    scenarios, group = _distinct(items, sizes, settings)
    reach_m, area_m2 = np.zeros((2, len(scenarios)))
    for stability, wind_m_s in _classes(weather):
        effects = flammable_cloud(scenarios, stability, wind_m_s, settings, keep=True).effects
        ground = effects.footprints
        assert ground.half_width_m is not None
        # A cloud that slumps in a calm can be wider than it is long.
        far_m = np.hypot(ground.distance_m, ground.half_width_m).max(axis=1)
        unknown = effects.distances["distance_m"].isna().to_numpy()
        reach_m = np.maximum(reach_m, np.where(unknown, np.nan, far_m))
        area_m2 = np.maximum(area_m2, 2 * np.trapezoid(ground.half_width_m, ground.distance_m))
    return Extents(reach_m[group], area_m2[group])
