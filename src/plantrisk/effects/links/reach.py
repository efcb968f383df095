"""What each flame reaches: the share of jet directions, or of winds, that ruin each target."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from plantrisk.effects.flames import JET, SHAPE, Air, pool_solids
from plantrisk.effects.links.directions import Rose, direction_shares
from plantrisk.effects.links.layout import Layout
from plantrisk.effects.zones import LEVELS, jet_outlines, outline_reach_m, pool_outlines
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Floats, Ints

# Flames at a time, which bounds the memory of their outlines.
BATCH = 4000

# Positions in a batch of flames, targets, and probabilities.
Hits = tuple[Ints, Ints, Floats]


@dataclass(frozen=True)
class Surroundings:
    """The site as fires see it. `targets` has each item's `flux_w_m2`, `jet_s` and `pool_s`."""

    layout: Layout
    targets: pd.DataFrame
    weather: pd.DataFrame
    air: Air


def flame_links(flames: pd.DataFrame, site: Surroundings) -> pd.DataFrame:
    """`flame_id, target_id, probability`, for flames with their place, `SHAPE` and `burns_s`."""
    found = []
    for threshold in site.targets["flux_w_m2"].unique():
        for is_jet, group in flames.groupby(flames["fire"] == JET):
            for start in range(0, len(group), BATCH):
                batch = group.iloc[start : start + BATCH]
                which, targets, shares = (_jets if is_jet else _pools)(batch, threshold, site)
                found.append((batch.index.to_numpy()[which], targets, shares))
    return as_links(found, site)


def as_links(found: list[Hits], site: Surroundings) -> pd.DataFrame:
    """From parts of flame ids, targets and probabilities, in which no pair repeats."""
    found = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)), *found]
    flame_ids, targets, shares = (np.concatenate(parts) for parts in zip(*found, strict=True))
    order = np.lexsort((targets, flame_ids))
    order = order[shares[order] > 1e-12]
    return pd.DataFrame(
        {
            "flame_id": flame_ids[order],
            "target_id": site.layout.ids[targets[order]],
            # Sums over a rose miss 1 by rounding, and a certain link must stay certain.
            "probability": np.where(shares[order] > 1 - 1e-12, 1.0, shares[order]),
        }
    )


def _distinct(flames: pd.DataFrame) -> tuple[pd.DataFrame, Ints]:
    """Each shape once, and the shape of each flame."""
    shape_of = flames.groupby(SHAPE, dropna=False, sort=False).ngroup().to_numpy()
    return flames.iloc[np.unique(shape_of, return_index=True)[1]], shape_of


def exposed(
    flames: pd.DataFrame, reach_m: Floats, threshold: float, lasting: str, site: Surroundings
) -> tuple[Ints, Ints, Ints, Floats]:
    """Flame, source, target and gap, for targets of this threshold that the flame outlasts."""
    sources = site.layout.sources_at(flames)
    which, targets, gaps_m = site.layout.within(sources, reach_m)
    kept = (column(site.targets, "flux_w_m2")[targets] == threshold) & (
        column(flames, "burns_s")[which] >= column(site.targets, lasting)[targets]
    )
    return which[kept], sources[which[kept]], targets[kept], gaps_m[kept]


def _jets(flames: pd.DataFrame, threshold: float, site: Surroundings) -> Hits:
    shapes, shape_of = _distinct(flames)
    outlines = jet_outlines(shapes, np.full(len(shapes), threshold), site.air)
    reach_m = outline_reach_m(outlines)[shape_of]
    which, sources, targets, gaps_m = exposed(flames, reach_m, threshold, "jet_s", site)
    pairs = shape_of[which], sources, targets
    shares = direction_shares(site.layout, outlines, pairs, Rose.even())
    return which, targets, np.where(gaps_m > 0, shares, 1.0)


def _pools(flames: pd.DataFrame, threshold: float, site: Surroundings) -> Hits:
    shapes, shape_of = _distinct(flames)
    bounds_m = np.array(list(_pool_bounds_m(shapes, threshold, site)))
    reach_m = bounds_m.max(axis=0)[shape_of]
    which, sources, targets, gaps_m = exposed(flames, reach_m, threshold, "pool_s", site)
    shape = shape_of[which]
    # A target below the rim of a burning tank is taken at the rim.
    above_m = site.layout.heights_m[targets] - column(shapes, "offset_m")[shape]
    in_pool = gaps_m <= column(shapes, "size_m")[shape] / 2
    shares = in_pool.astype(float)
    for bound_m, (wind_m_s, winds) in zip(bounds_m, site.weather.groupby("wind_m_s"), strict=True):
        open_ = np.flatnonzero(~in_pool & (gaps_m <= bound_m[shape]))
        needed, zones = np.unique(shape[open_], return_inverse=True)
        solids = pool_solids(shapes.iloc[needed], wind_m_s, site.air)
        outlines = pool_outlines(solids, np.full(len(needed), threshold), site.air)
        levels = np.interp(above_m[open_] / solids.height_m[zones], LEVELS, range(len(LEVELS)))
        pairs = zones, sources[open_], targets[open_]
        shares[open_] += direction_shares(
            site.layout, outlines, pairs, Rose.downwind(winds), levels
        )
    return which, targets, shares


def _pool_bounds_m(shapes: pd.DataFrame, threshold: float, site: Surroundings) -> Iterator[Floats]:
    """For each wind speed, a distance that no zone passes: that of a sphere round the flame."""
    for wind_m_s in np.unique(site.weather["wind_m_s"]):
        solids = pool_solids(shapes, wind_m_s, site.air)
        radius_m, excess = solids.base_radius_m, solids.brightest_w_m2 / threshold
        sphere_m = np.hypot(solids.lean_m / 2 + radius_m, solids.height_m / 2)
        yield np.where(
            excess > 1, solids.lean_m / 2 + sphere_m * np.sqrt(excess), solids.lean_m + radius_m
        )
