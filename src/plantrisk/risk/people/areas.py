"""The lethal area of each harm, which measures it without a population."""

import numpy as np
import pandas as pd

from plantrisk.physics.compiled import compiled
from plantrisk.physics.cores import on_all_cores
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.risk.people.harms import Harms
from plantrisk.risk.people.rings import as_in_class_before, harm_ring, total
from plantrisk.risk.people.wind import half_turn

# A sharp edge is placed to within half a ring, which is 1 % of the reach.
_RINGS, _STEPS = 48, 36
_CHUNKS = 8


def lethal_areas_m2(harms: Harms, pattern: Ints, rose: pd.DataFrame) -> Floats:
    """A = sum over weather classes of their share x the integral of P(death) over the ground.

    P(death) is that of individual risk: outdoors, by any of the harm's outcomes, counted once.
    Harms with the same `pattern`, numbered from 0, differ only in place.
    """
    shares = np.bincount(rose["weather_class"], rose["probability"]).astype(float)
    distinct = np.unique(pattern, return_index=True)[1]
    turn = half_turn(_STEPS)
    chunks = np.array_split(distinct, _CHUNKS)
    areas_m2 = on_all_cores(lambda chunk: _areas_m2(harms, chunk, shares, turn), chunks)
    return np.concatenate(areas_m2)[pattern]


@compiled
def _area_m2(harms: Harms, harm: int, weather: int, turn: Floats) -> float:
    """The midpoint rule, on rings of equal width."""
    reach_m = 0.0
    for part in range(harms.first_part[harm], harms.first_part[harm + 1]):
        footprint = harms.part_footprint[part, weather]
        if footprint >= 0:
            reach_m = max(reach_m, harms.footprint_reach_m[footprint])
    work, death = np.empty((1, _STEPS // 2)), np.empty(_STEPS // 2)
    width_m, area_m2 = reach_m / _RINGS, 0.0
    for number in range(_RINGS):
        radius_m = (number + 0.5) * width_m
        harm_ring(harms, harm, weather, radius_m, turn, work, death)
        area_m2 += 2 * np.pi * radius_m * width_m * total(death) / len(death)
    return area_m2


@compiled
def _areas_m2(harms: Harms, chosen: Ints, shares: Floats, turn: Floats) -> Floats:
    means_m2 = np.zeros(len(chosen))
    for place, harm in enumerate(chosen):
        area_m2 = 0.0
        for weather, share in enumerate(shares):
            if not as_in_class_before(harms, harm, weather):
                area_m2 = _area_m2(harms, harm, weather, turn)
            means_m2[place] += share * area_m2
    return means_m2
