"""A study's own effect distances, which replace ours for a release and outcome.

Our result is stretched along the ground so that each given threshold falls at its given distance.
What the study leaves out, such as the width of a plume, thus keeps the shape that our model gives.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from plantrisk.effects.explosions import blast_effects, charges
from plantrisk.effects.harm import Effects, Footprints, Profile, threshold_rows
from plantrisk.effects.heat import point_source_effects
from plantrisk.effects.quantities import HEAT, KEY, LFL, OVERPRESSURE, TOXIC
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Flags, Floats

# Beyond any effect.
FAR_M = 1e8

NO_SHAPE = (
    "The study gives distances that our model cannot be fitted to: it lacks a property, or never "
    "reaches those concentrations. Their harm to people is left out."
)


def numbered(rows: pd.DataFrame) -> pd.DataFrame:
    """The `distances` table with `given_id`, shared by the rows of one release and effect."""
    return rows.assign(given_id=rows.groupby(KEY, sort=False).ngroup())


def given_ids(cases: pd.DataFrame, given: pd.DataFrame) -> Floats:
    """For rows of `equipment_id, release, outcome, quantity`; NaN where the study gives none."""
    if given.empty:
        return np.full(len(cases), np.nan)
    keys = given[[*KEY, "given_id"]].drop_duplicates().rename(columns={"equipment": "equipment_id"})
    return column(cases[["equipment_id", *KEY[1:]]].merge(keys, how="left"), "given_id")


def for_weather(rows: pd.DataFrame, stability: str, wind_m_s: float) -> pd.DataFrame:
    """Of one `given_id`: the rows for this weather, or else those for any."""
    exact = rows[(rows["stability"] == stability) & (rows["wind_m_s"] == wind_m_s)]
    return exact if len(exact) else rows[rows["stability"].isna()]


@dataclass(frozen=True)
class Fit:
    """Our effects for one scenario, with knots that map its distances to the study's."""

    ours: Effects
    ours_m: Floats
    theirs_m: Floats

    def factor(self, distance_m: Floats) -> Floats:
        at_m = np.maximum(np.abs(distance_m), self.ours_m[1])
        return np.asarray(np.interp(at_m, self.ours_m, self.theirs_m) / at_m)

    def reach_m(self, thresholds: Floats) -> Floats:
        ours_m = _our_reach_m(self.ours, thresholds)
        return ours_m * self.factor(ours_m)


def _our_reach_m(ours: Effects | None, thresholds: Floats) -> Floats:
    """0 where never reached or unknown. Past the profile's end its last slope goes on."""
    if ours is None or ours.profile is None:
        return np.zeros(len(thresholds))
    distance_m, value = ours.profile.distance_m[0], ours.profile.value[0]
    reach_m = ours.profile.reach_m(thresholds)[0]
    if value[-2] > value[-1] > 0:
        power = np.log(distance_m[-1] / distance_m[-2]) / np.log(value[-2] / value[-1])
        reach_m *= np.maximum(value[-1] / thresholds, 1) ** power
    # The model's own distances are exact, unless they were cut off at the profile's end.
    exact = ours.distances[ours.distances["distance_m"] < distance_m[-1]]
    wanted, found = np.nonzero(_same(thresholds, column(exact, "threshold")))
    reach_m[wanted] = column(exact, "distance_m")[found]
    return np.asarray(np.minimum(reach_m, FAR_M / 2))


def _same(first: Floats, second: Floats) -> Flags:
    return np.isclose(first[:, None], second, rtol=1e-6, atol=0)


def fit(ours: Effects | None, rows: pd.DataFrame, duration_s: float) -> Fit | None:
    """`ours` is of one scenario, or None where we have no model. `rows` are for one weather."""
    rows = rows.sort_values("threshold", ascending=False)
    quantity = rows["quantity"].iloc[0]
    thresholds, theirs_m = column(rows, "threshold"), column(rows, "distance_m")
    # Nothing can be stretched from a threshold that our model never gets to.
    short = ours is None or ((_our_reach_m(ours, thresholds) == 0) & (theirs_m > 0)).any()
    standing_in = short and quantity != TOXIC
    if standing_in:
        ours = _stand_in(quantity, duration_s)
    ours_m = _our_reach_m(ours, thresholds)
    if ours is None or (theirs_m.any() and not ours_m.any()):
        return None
    ours_m, theirs_m = np.append(0, ours_m[ours_m > 0]), np.append(0, theirs_m[ours_m > 0])
    # Beyond the last point the proportion holds. A distance of 0 says nothing of weaker effects.
    proportion = theirs_m[-1] / ours_m[-1] if theirs_m[-1] > 0 else float(not standing_in)
    return Fit(ours, np.append(ours_m, FAR_M), np.append(theirs_m, FAR_M * proportion))


def with_given(ours: Effects | None, rows: pd.DataFrame, duration_s: float) -> Effects:
    """Our effects fitted to the study's rows; the arguments are those of `fit`."""
    quantity = rows["quantity"].iloc[0]
    theirs = threshold_rows(quantity, list(rows["threshold"]), column(rows, "distance_m")[None])
    fitted = fit(ours, rows, duration_s)
    if fitted is None:
        none = np.zeros((1, 2))
        footprints = Footprints("radial", none, none, none, none, shift_m=none)
        unknown = np.array([True])
        return Effects(footprints, theirs, None, {NO_SHAPE: unknown}, unknown)

    ours = fitted.ours
    thresholds = column(ours.distances, "threshold")
    reach_m = np.where(ours.distances["distance_m"].isna(), np.nan, fitted.reach_m(thresholds))
    same = _same(thresholds, column(theirs, "threshold"))
    ours_at, theirs_at = np.nonzero(same)
    reach_m[ours_at] = column(theirs, "distance_m")[theirs_at]
    return Effects(
        _stretched(ours.footprints, fitted),
        pd.concat([ours.distances.assign(distance_m=reach_m), theirs[~same.any(axis=0)]]),
        # A toxic cloud still needs our probit, so what that lacks still matters.
        caveats=ours.caveats if quantity == TOXIC else {},
        unknown=ours.unknown,
    )


def _stretched(ours: Footprints, fitted: Fit) -> Footprints:
    if ours.shift_m is not None:
        factor = fitted.factor(ours.shift_m + ours.distance_m)
        radius_m = np.maximum.accumulate(ours.distance_m * factor, axis=1)
        return replace(ours, distance_m=radius_m, shift_m=ours.shift_m * factor)
    factor = fitted.factor(ours.distance_m)
    width_m = None if ours.half_width_m is None else ours.half_width_m * factor
    return replace(ours, distance_m=ours.distance_m * factor, half_width_m=width_m)


def _stand_in(quantity: str, duration_s: float) -> Effects:
    """Circles round the item, to be stretched where we have nothing that fits."""
    if quantity == HEAT:
        return point_source_effects(duration_s)
    if quantity == OVERPRESSURE:
        return blast_effects(charges(np.array([1e9])))
    radius_m, one = np.array([[0.0, 1.0]]), np.ones((1, 2))
    footprints = Footprints("radial", radius_m, one, one, one, shift_m=0 * one)
    # The concentration, as a share of the limit, is taken to fall with the distance.
    profile = Profile(np.array([[1e-3, 1e3]]), np.array([[1e3, 1e-3]]))
    return Effects(footprints, threshold_rows(LFL, [1.0], np.ones((1, 1))), profile)
