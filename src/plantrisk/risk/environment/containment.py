"""The ways in which each spill can go at its bund: held, spilt over, let out or flooded."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from plantrisk.effects.bunds import bund_numbers, bunds_of, escaping_share
from plantrisk.effects.flames import POOL, size_flames
from plantrisk.hazards.curves.hazard import HazardCurve
from plantrisk.physics.overtopping import overflow_share
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.plant.settings import Settings

FLOODS = re.compile("flood|tsunami|storm.?surge", re.IGNORECASE)
# Our assumptions: a wall of unknown height holds 110 % of the largest item, within these heights.
USUAL_CAPACITY, LOWEST_WALL_M, HIGHEST_WALL_M = 1.1, 0.15, 3.0
# Foam at 6.5 L/min/m2 for 65 minutes (NFPA 11), and cooling at 2 L/min/m2 of shell (EI 19), both
# unchecked. Our assumptions: how long tanks are cooled at most, and when a fire harms a wall.
FOAM_M, COOLING_M_S = 6.5e-3 * 65, 2e-3 / 60
COOLED_S, LONG_FIRE_S = 4 * 3600.0, 3600.0
# Accidents whose overflow falls in the same tenth are taken together, at their mean.
_BINS = 10
_MEMBERS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Together:
    """Accidents of several spills. `accident` and `spill` have an entry for each member, in
    order of accident.

    `spill_per_year` is how often each spill happens in these accidents or alone, by the same count.
    """

    per_year: Floats
    accident: Ints
    spill: Ints
    spill_per_year: Floats

    def parts(self) -> Iterator[tuple[Ints, Ints]]:
        """`accident` and `spill` for some whole accidents at a time: a large site has millions."""
        cuts = np.searchsorted(self.accident, self.accident[_MEMBERS_AT_ONCE::_MEMBERS_AT_ONCE])
        for accident, spill in zip(
            *(np.split(a, cuts) for a in (self.accident, self.spill)), strict=True
        ):
            yield accident.astype(np.int64), spill.astype(np.int64)

    def mean(self, spill: Ints, accident: Ints, values: Floats | float) -> Floats:
        """For each spill, the mean of a value of some members, which is 0 everywhere else."""
        sums = np.bincount(spill, self.per_year[accident] * values, len(self.spill_per_year))
        return np.asarray(sums / np.where(self.spill_per_year > 0, self.spill_per_year, 1))


def site_bunds(contents: pd.DataFrame) -> pd.DataFrame:
    """`bunds_of`, with the bund's `number`, its tanks' `shells_m2`, and every wall's height."""
    bunds, number = bunds_of(contents), bund_numbers(contents)
    held_m3 = (contents["inventory_kg"] / contents["liquid_density_kg_m3"]).where(
        contents["phase"] != "gas", 0
    )
    needed_m = USUAL_CAPACITY * held_m3 / bunds["free_m2"].clip(lower=1)
    usual_m = needed_m.groupby(number).transform("max").clip(LOWEST_WALL_M, HIGHEST_WALL_M)
    shell_m2 = (np.pi * contents["diameter_m"] * contents["height_m"]).where(
        contents["kind"] != "pipe", 0
    )
    return bunds.assign(
        number=number,
        wall_m=bunds["wall_m"].fillna(usual_m),
        shells_m2=shell_m2.groupby(number).transform("sum"),
    )


def drowned_shares(
    spills: pd.DataFrame, walls_m: Floats, curves: pd.DataFrame, fragility: pd.DataFrame
) -> Floats:
    """For a spill in a flood, the chance that the water stands above the wall.

    It is 1 unless a curve of depths and a fragility say otherwise, as the flood got to the item.
    """
    shares = np.where(spills["flood"], 1.0, 0.0)
    keys = ["hazard", "equipment_id", "release"]
    fragility = fragility[fragility["applies_to"] != "flooded tank"].drop_duplicates(keys)
    for hazard, points in curves[curves["unit"] == "m"].groupby("hazard"):
        rows = np.flatnonzero((spills["hazard"] == hazard) & spills["flood"] & (walls_m > 0))
        found = spills.iloc[rows][keys].merge(fragility, "left", keys).assign(wall_m=walls_m[rows])
        known = found["median"].notna().to_numpy()
        if not known.any():
            continue
        distinct, which = np.unique(
            found.loc[known, ["median", "beta", "wall_m"]].to_numpy(), axis=0, return_inverse=True
        )
        median_m, beta, wall_m = distinct.T[:, :, None]
        curve = HazardCurve.through(
            *(column(points, c) for c in ("intensity", "exceedance_per_year"))
        )
        nodes = curve.nodes(0.05, np.unique(wall_m))
        fails = ndtr(np.log(nodes.intensity / median_m) / np.maximum(beta, 1e-9)) * nodes.per_year
        below, total = (fails * (nodes.intensity <= wall_m)).sum(axis=1), fails.sum(axis=1)
        shares[rows[known]] = (1 - below / np.where(total > 0, total, 1))[which]
    return shares


def pool_fires(
    spills: pd.DataFrame, contents: pd.DataFrame, settings: Settings
) -> tuple[Floats, Floats]:
    """The area that burns, and for how long. Liquid that an explosion leaves burns as a pool."""
    area_m2, burns_s = np.zeros((2, len(spills)))
    liquid = (spills["spilt_m3"] > 0) & ~contents["solid"].to_numpy(bool)[spills["item"]]
    burning = (spills["fire"] == POOL) | (spills["ignited"] & liquid)
    pools = np.flatnonzero(burning & ~spills["on_tank"])
    if len(pools):
        flames = size_flames(spills.iloc[pools].assign(fire=POOL), contents, settings)
        area_m2[pools] = np.nan_to_num(np.pi / 4 * column(flames, "size_m") ** 2)
        burns_s[pools] = np.nan_to_num(column(flames, "burns_s"))
    return area_m2, burns_s


def _company(
    spills: pd.DataFrame, bunds: pd.DataFrame, water_m3: Floats, together: Together
) -> pd.DataFrame:
    """`spill, probability`, and the `spilt_m3, water_m3, room_m3` of all that shares its bund.

    `bunds` has a row for each spill. A tank that has failed no longer takes up room.
    """
    spilt_m3, wall_m = column(spills, "spilt_m3"), column(bunds, "wall_m")
    stands_m3, room_m3 = wall_m * column(bunds, "stands_m2"), wall_m * column(bunds, "free_m2")
    held, number = (spilt_m3 > 0) & np.isfinite(room_m3), bunds["number"].to_numpy()

    def by_way(accident: Ints, spill: Ints) -> pd.DataFrame:
        group, _ = pd.factorize(accident * (number.max(initial=0) + 1) + number[spill])
        several = np.bincount(group)[group] > 1
        spill, accident, group = spill[several], accident[several], group[several]
        most_water_m3 = np.zeros(group.max(initial=0) + 1)
        np.maximum.at(most_water_m3, group, water_m3[spill])
        freed_m3 = np.bincount(group, stands_m3[spill])[group]
        volumes = {
            "spilt_m3": np.bincount(group, spilt_m3[spill])[group],
            "water_m3": most_water_m3[group],
            "room_m3": room_m3[spill] + freed_m3 - stands_m3[spill],
        }
        over = overflow_share(volumes["spilt_m3"] + volumes["water_m3"], volumes["room_m3"])
        way, ways = pd.factorize(spill * (_BINS + 1) + np.ceil(over * _BINS).astype(np.int64))
        chance = together.per_year[accident] / together.spill_per_year[spill]
        # In proportion to the spill's own volume, so that small and large companies weigh alike.
        scaled = chance * spilt_m3[spill] / volumes["spilt_m3"]
        terms = {"probability": chance} | {name: scaled * v for name, v in volumes.items()}
        sums = {name: np.bincount(way, values, len(ways)) for name, values in terms.items()}
        return pd.DataFrame(sums, ways, dtype=float)

    parts = [by_way(accident[held[s]], s[held[s]]) for accident, s in together.parts()]
    sums = pd.concat(parts).groupby(level=0, sort=False).sum(skipna=False)
    probability, of_way = sums.pop("probability").to_numpy(), sums.index.to_numpy() // (_BINS + 1)
    shared = {name: values.to_numpy() / probability for name, values in sums.items()}
    alone = 1 - np.bincount(of_way, probability, len(spills))
    # What rounding leaves is no way at all. It would count as the least harm that a spill does.
    alone[alone < 1e-9] = 0
    own = {"spilt_m3": spilt_m3, "water_m3": water_m3, "room_m3": room_m3}
    return pd.concat(
        [
            pd.DataFrame({"spill": range(len(spills)), "probability": alone, **own}),
            pd.DataFrame({"spill": of_way, "probability": probability, **shared}),
        ],
        ignore_index=True,
    )


def pathways(
    spills: pd.DataFrame,
    contents: pd.DataFrame,
    bunds: pd.DataFrame,
    together: Together,
    settings: Settings,
) -> pd.DataFrame:
    """`spill, probability, sound`, the share that `escapes`, and the `fire_water_m3` with it.

    Fire water lifts what floats out first, dilutes what mixes, and flows over what sinks.
    """
    item = spills["item"].to_numpy()
    bunds = bunds.iloc[item]
    bunded = bunds["area_m2"].notna().to_numpy()
    # An item that a fire ruins, or that boils over, is cooled throughout.
    ruined = (spills["origin"] == "fire") | spills["boils_over"]
    burns_s = np.maximum(column(spills, "burns_s"), np.where(ruined, COOLED_S, 0))
    water_m3 = FOAM_M * np.fmin(column(spills, "fire_m2"), column(bunds, "area_m2"))
    water_m3 += COOLING_M_S * column(bunds, "shells_m2") * np.minimum(burns_s, COOLED_S)

    held = _company(spills, bunds, water_m3, together)
    spill = held["spill"].to_numpy()
    spilt_m3, added_m3, room_m3 = (column(held, c) for c in ("spilt_m3", "water_m3", "room_m3"))
    of_all = overflow_share(spilt_m3 + added_m3, room_m3)
    floats, sinks, solid = (contents[c].to_numpy(bool)[item] for c in ("floats", "sinks", "solid"))
    overflows = np.select(
        [floats[spill], sinks[spill]],
        [overflow_share(spilt_m3, (room_m3 - added_m3).clip(0)), overflow_share(spilt_m3, room_m3)],
        of_all,
    )
    alone = escaping_share(bunds, column(spills, "spilt_m3"), column(spills, "duration_s"))
    escapes = np.maximum(overflows, np.where(solid, 0, alone)[spill])

    method = settings.method
    stressed = (spills["hazard"] == "earthquake").to_numpy(bool) | (burns_s > LONG_FIRE_S)
    fails = np.where(stressed, max(method.bund_damage, method.bund_failure), method.bund_failure)
    sound = np.where(bunded, (1 - np.where(solid, 0, fails)) * (1 - column(spills, "drowned")), 0)
    ways = pd.DataFrame(
        {
            "spill": np.concatenate([spill, np.arange(len(spills))]),
            "probability": np.concatenate([column(held, "probability") * sound[spill], 1 - sound]),
            "sound": np.arange(len(spill) + len(spills)) < len(spill),
            "escapes": np.concatenate([escapes, np.ones(len(spills))]),
            "fire_water_m3": np.concatenate(
                [np.maximum(of_all * (spilt_m3 + added_m3) - escapes * spilt_m3, 0), water_m3]
            ),
        }
    )
    return ways[ways["probability"] > 0].reset_index(drop=True)
