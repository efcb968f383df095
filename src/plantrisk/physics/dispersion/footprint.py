"""The ground on which the clouds of a scenario are harmful.

A scenario has the cloud of the release itself, and several that each stand for its pool. The pool's
is the worst of those, and is added to the release's. A cloud's `strength` is its concentration over
the one that harms: the lower flammability limit, or that which kills 1 % in half an hour.
"""

import math
from typing import NamedTuple

import numpy as np

from plantrisk.physics.compiled import compiled, lean
from plantrisk.physics.cores import in_slices
from plantrisk.physics.dispersion.across import lethal_section
from plantrisk.physics.dispersion.atmosphere import SPREAD_PERIOD_S, Air
from plantrisk.physics.dispersion.exposure import (
    after_meander,
    along,
    at_height,
    dose_share,
    locate,
    mean_share,
    meander_m,
)
from plantrisk.physics.dispersion.growth import ROOT_2PI, norm
from plantrisk.physics.dispersion.march import MOST_STEPS, PATH, SQUARE, Path, march
from plantrisk.physics.dispersion.release import Release, Releases
from plantrisk.physics.toxic import LEAST_PROBIT
from plantrisk.plant.arrays import Floats, Ints

NEAREST_M, FARTHEST_M = 0.01, 10_000.0
# Purple Book. A cloud that is richer on the ground than here is taken as it is on the ground.
BREATHING_M = 1.0
# A cloud is followed until it is this share of the least concentration that matters: the first
# if it may add to another cloud, and the second if it is alone.
FOLLOWED_SHARE, ALONE_SHARE = 0.05, 0.8
# Our assumption: a pool that is flammable at its surface burns to just beyond its edge, however
# fast the wind thins its vapour.
SURFACE_STRENGTH = 1.1
# Stations of a footprint, as shares of its reach upwind and downwind. They crowd at both ends,
# where its width changes fastest.
UPWIND = np.array([1.0, 0.85, 0.5])
DOWNWIND = (1 - np.cos(np.linspace(0, np.pi, 21))) / 2
STATIONS = len(UPWIND) + len(DOWNWIND)
PROFILE_M = np.geomspace(0.1, FARTHEST_M, 26)

# Mole fractions: the one that harms, the upper flammability limit and the toxic endpoint, or NaN.
# `power` is the probit's n and `steepness` its b n; both are 0 for a flame.
# With `whole` every cloud is followed, and far, to give a `Ground.profile`.
CRITERION = np.dtype(
    [(n, float) for n in ("harmful", "upper", "endpoint", "power", "steepness", "whole")]
)

# What is kept of each step: its front and middle, the flat half-width and the sigma of its edges.
FRONT, MIDDLE, FLAT, SIGMA, STRENGTH, MEAN, PEAK = range(7)


class Ground(NamedTuple):
    """A row for each scenario.

    `profile` has the mole fractions at `PROFILE_M`, and `peak` that which would just harm at the
    end of the footprint. `rise_m` is how far a cloud's middle gets clear of the ground.
    """

    stations_m: Floats
    death: Floats
    half_width_m: Floats
    profile: Floats
    endpoint_m: Floats
    peak: Floats
    flammable_kg: Floats
    rise_m: Floats

    @classmethod
    def of(cls, table: Floats) -> "Ground":
        """Views of a table that is `GROUND_COLUMNS` wide."""
        *wide, rest = np.split(table, np.cumsum([STATIONS] * 3 + [len(PROFILE_M)]), axis=1)
        return cls(*wide, *rest.T)


GROUND_COLUMNS = 3 * STATIONS + len(PROFILE_M) + 4


def ground_table(clouds: Releases, criteria: Releases, air: Air) -> Floats:
    """For `Ground.of`. `clouds` is (scenario, cloud), the release's own first; one of no mass is
    absent. The criteria are all of flames, or all of poisons."""
    # Rows of two, so that the views have one layout and the kernel is compiled once.
    table = np.zeros((max(len(clouds), 2), GROUND_COLUMNS))
    in_slices(lambda rows: _fill(clouds[rows], criteria[rows], air, table[rows]), len(clouds), 100)
    return table[: len(clouds)]


def _fill(clouds: Releases, criteria: Releases, air: Air, table: Floats) -> None:
    sections = np.zeros((*clouds.shape, STATIONS, 3))
    with np.errstate(divide="ignore", invalid="ignore"):
        order = np.argsort(-clouds["mass_kg"] / clouds["duration_s"], axis=1, kind="stable")
    _solve(clouds, criteria, np.ascontiguousarray(order), air, Ground.of(table), sections)
    ground = Ground.of(table[: len(clouds)])
    strength, ground.death[:], ground.half_width_m[:] = lethal_section(
        sections, criteria["steepness"]
    )
    # It is 1, unless the model ends before the cloud does.
    ground.peak[:] /= np.maximum(strength[:, -1], 1)


@lean
def _describe(path: Path, release: Release, criterion: Release, kept: Floats) -> None:
    duration_s = release["duration_s"]
    for i in range(len(path)):
        step, swing_m = path[i], 0.0
        if criterion["power"] > 0:
            peak = at_height(step, 0.0)
            if step["height_m"] > 0:
                peak = max(peak, at_height(step, BREATHING_M))
            kept[MEAN, i] = peak * mean_share(step, duration_s, SPREAD_PERIOD_S)
            swing_m = meander_m(step, SPREAD_PERIOD_S)
            kept[PEAK, i] = peak * after_meander(step, swing_m)
            felt = kept[PEAK, i] * dose_share(step, duration_s, criterion["power"])
        else:
            # A flame is dangerous at whatever height it burns.
            felt = kept[MEAN, i] = kept[PEAK, i] = step["fraction"]
        width_m = norm(step["width_m"], ROOT_2PI * swing_m)
        kept[SIGMA, i] = min(norm(step["edge_m"], swing_m), width_m / ROOT_2PI)
        kept[FLAT, i] = max(width_m - ROOT_2PI * kept[SIGMA, i], 0.0) / 2
        kept[FRONT, i], kept[STRENGTH, i] = step["front_m"], felt / criterion["harmful"]
        # A path starts at the far edge of its pool, but the vapour slumps from all of it.
        kept[MIDDLE, i] = step["middle_m"] - path[0]["middle_m"]
    if release["pool"] and criterion["power"] == 0:
        surface = min(release["fraction"] / criterion["harmful"], SURFACE_STRENGTH)
        kept[STRENGTH, 0] = max(kept[STRENGTH, 0], surface)


@compiled
def _flammable_kg(path: Path, release: Release, criterion: Release) -> float:
    """The most between the limits at one time: the cloud then holds a span of ages as long as the
    release. Of a Gaussian section with the peak C, the share 1 - L / C is richer than L."""
    ages_s, sums_s = np.empty(4 * len(path) - 2), np.empty(4 * len(path) - 2)
    # The vapour over a pool counts as older than the cloud.
    ages_s[0], sums_s[0] = -path[0]["middle_m"] / path[0]["speed_m_s"] - 1e-9, 0.0
    most = last = peak = thinning = 0.0
    for k in range(1, len(ages_s)):
        i = min((k - 1) // 4, len(path) - 2)
        near, far, part = path[i], path[i + 1], (k - 1) / 4 - i
        peak = near["fraction"] if part == 0 else peak * thinning
        thinning = math.sqrt(math.sqrt(far["fraction"] / near["fraction"]))
        share = min(criterion["upper"] / peak, 1.0) - min(criterion["harmful"] / peak, 1.0)
        ages_s[k] = near["age_s"] + part * (far["age_s"] - near["age_s"])
        sums_s[k] = sums_s[k - 1] + (ages_s[k] - ages_s[k - 1]) * (share + last) / 2
        last = share
        if release["duration_s"] > 0:
            j, on = locate(ages_s[: k + 1], ages_s[k] - release["duration_s"])
            share = (sums_s[k] - sums_s[j] - on * (sums_s[j + 1] - sums_s[j])) / release[
                "duration_s"
            ]
        most = max(most, share)
    return float(most * release["mass_kg"])


@lean
def _together(kept: Floats, steps: Ints, what: np.int64, distance_m: float) -> float:
    own = pool = 0.0
    for cloud in range(len(steps)):
        count = steps[cloud]
        if count:
            value = along(kept[cloud, FRONT, :count], kept[cloud, what, :count], distance_m)
            own, pool = (own, max(pool, value)) if cloud else (value, pool)
    return own + pool


@lean
def _reach_m(kept: Floats, steps: Ints, what: np.int64, level: float) -> float:
    """The farthest that a quantity is at a level, or 0."""
    near_m = far_m = FARTHEST_M
    while not _together(kept, steps, what, near_m) >= level:
        near_m, far_m = near_m / 1.5, near_m
        if near_m < NEAREST_M:
            return 0.0
    for _ in range(16):
        middle_m = (near_m + far_m) / 2
        above = _together(kept, steps, what, middle_m) >= level
        near_m, far_m = (middle_m, far_m) if above else (near_m, middle_m)
    return near_m


@lean
def _cut(cloud: Floats, count: int, discs: Floats) -> int:
    """Copy the steps that are harmful, and where the cloud ceases to be. Give their number."""
    found = 0
    for i in range(count):
        strength, before = cloud[STRENGTH, i], cloud[STRENGTH, max(i - 1, 0)]
        if strength >= 1 or before >= 1:
            back = 0.0 if strength >= 1 else math.log(strength) / math.log(strength / before)
            back = back if strength > 0 else 1.0
            for what in range(STRENGTH):
                discs[what, found] = cloud[what, i] + back * (
                    cloud[what, max(i - 1, 0)] - cloud[what, i]
                )
            discs[STRENGTH, found] = max(strength, 1.0)
            found += 1
    return found


@compiled
def _death(strength: float, steepness: float) -> float:
    if steepness == 0:
        return 1.0
    probit = LEAST_PROBIT + steepness * math.log(max(strength, 1.0))
    return math.erfc((5 - probit) / math.sqrt(2.0)) / 2


@lean
def _section(
    cloud: Floats, count: int, discs: Floats, found: int, steepness: float, x_m: float, out: Floats
) -> None:
    """The cloud as it passes a station, widened by the cores that slump back over it."""
    if x_m >= 0:
        i, share = locate(cloud[FRONT, :count], x_m)
        out[0] = along(cloud[FRONT, :count], cloud[STRENGTH, :count], x_m)
        out[1] = cloud[FLAT, i] + min(share, 1.0) * (cloud[FLAT, i + 1] - cloud[FLAT, i])
        out[2] = cloud[SIGMA, i] + min(share, 1.0) * (cloud[SIGMA, i + 1] - cloud[SIGMA, i])
    else:
        for i in range(found):
            inside_m = x_m - discs[MIDDLE, i] + discs[FLAT, i] / SQUARE
            if inside_m >= 0:
                last = max(i - 1, 0)
                outside_m = discs[MIDDLE, last] - discs[FLAT, last] / SQUARE - x_m
                back = inside_m / (inside_m + outside_m) if i else 0.0
                out[0] = discs[STRENGTH, i] * (discs[STRENGTH, last] / discs[STRENGTH, i]) ** back
                break
    here = _death(out[0], steepness)
    for i in range(found):
        off_m, flat_m = x_m - discs[MIDDLE, i], discs[FLAT, i]
        half_m = flat_m / SQUARE if off_m < 0 else discs[FRONT, i] - discs[MIDDLE, i]
        if abs(off_m) < half_m and flat_m > out[1] and out[0] >= 1:
            weight = min(_death(discs[STRENGTH, i], steepness) / here, 1.0)
            out[1] = max(out[1], weight * flat_m * math.sqrt(1 - (off_m / half_m) ** 2))


@lean
def _outdone(pools: Releases, lasts_s: Floats, k: int, harmful: float) -> bool:
    """Whether a pool's period need not be followed, because another that has been is as wide, as
    long, as rich and faster: by the square of any flux that it lacks."""
    own = pools[k]
    for j in range(1, len(pools)):
        other = pools[j]
        if lasts_s[j] >= own["duration_s"] and other["radius_m"] >= 0.999 * own["radius_m"]:
            faster = other["mass_kg"] / other["duration_s"] * own["duration_s"] / own["mass_kg"]
            flux = faster * (own["radius_m"] / other["radius_m"]) ** 2
            rich = other["fraction"] >= min(own["fraction"], SURFACE_STRENGTH * harmful)
            if rich and faster * min(flux, 1.0) ** 2 >= 1:
                return True
    return False


@lean
def _lasts_s(path: Path, release: Release, criterion: Release) -> float:
    """Without end, for a flammable plume that is steady as far as it matters."""
    crossing_s = path[0]["middle_m"] / path[0]["speed_m_s"]
    steady_s = max(path[-1]["age_s"] + crossing_s, 3 * path[-1]["passing_s"])
    steady = criterion["power"] == 0 and release["duration_s"] > steady_s
    return math.inf if steady else float(release["duration_s"])


@compiled
def _solve(
    clouds: Releases, criteria: Releases, order: Ints, air: Air, ground: Ground, sections: Floats
) -> None:
    """Clouds are taken in `order`, the fastest source first."""
    each = clouds.shape[1]
    path, lasts_s = np.empty(MOST_STEPS, dtype=PATH), np.empty(each)
    kept, discs = np.empty((each, PEAK + 1, MOST_STEPS)), np.empty((each, STRENGTH + 1, MOST_STEPS))
    steps, found = np.empty(each, np.int64), np.empty(each, np.int64)
    for row in range(len(criteria)):
        criterion = criteria[row]
        far = criterion["whole"] > 0
        for k in range(1, each):
            far |= clouds[row, 0]["mass_kg"] > 0 and clouds[row, k]["mass_kg"] > 0
        least = np.fmin(criterion["harmful"], criterion["endpoint"])
        least *= FOLLOWED_SHARE if far else ALONE_SHARE
        own_kg = pool_kg = upwind_m = 0.0
        lasts_s.fill(-1.0)
        for k in order[row]:
            release, steps[k], found[k] = clouds[row, k], 0, 0
            if release["mass_kg"] > 0 and release["fraction"] > least:
                if k and _outdone(clouds[row], lasts_s, k, criterion["harmful"]):
                    continue
                steps[k] = march(release, air, least, FARTHEST_M, path)
                if not criterion["whole"]:
                    lasts_s[k] = _lasts_s(path[: steps[k]], release, criterion)
                _describe(path[: steps[k]], release, criterion, kept[k])
                found[k] = _cut(kept[k], steps[k], discs[k])
                for step in path[: steps[k]]:
                    clear_m = step["height_m"] - step["depth_m"] / 2
                    ground.rise_m[row] = max(ground.rise_m[row], clear_m)
                for i in range(found[k]):
                    upwind_m = max(upwind_m, discs[k, FLAT, i] / SQUARE - discs[k, MIDDLE, i])
                if criterion["power"] == 0:
                    mass_kg = _flammable_kg(path[: steps[k]], release, criterion)
                    own_kg, pool_kg = (own_kg, max(pool_kg, mass_kg)) if k else (mass_kg, pool_kg)
        ground.flammable_kg[row] = own_kg + pool_kg
        for i in range(len(PROFILE_M) if criterion["whole"] else 0):
            ground.profile[row, i] = min(_together(kept, steps, np.int64(MEAN), PROFILE_M[i]), 1.0)
        if criterion["endpoint"] > 0:
            ground.endpoint_m[row] = _reach_m(kept, steps, np.int64(MEAN), criterion["endpoint"])
        reach_m = (
            _reach_m(kept, steps, np.int64(STRENGTH), 1.0) if criterion["harmful"] > 0 else 0.0
        )
        if reach_m == 0:
            continue
        ground.peak[row] = _together(kept, steps, np.int64(PEAK), reach_m)
        for i in range(STATIONS):
            if i < len(UPWIND):
                x_m = -upwind_m * UPWIND[i] * (1 - 1e-9)
            else:
                x_m = reach_m * DOWNWIND[i - len(UPWIND)]
            ground.stations_m[row, i] = x_m
            for k in range(each):
                if steps[k]:
                    out = sections[row, k, i]
                    _section(
                        kept[k], steps[k], discs[k], found[k], criterion["steepness"], x_m, out
                    )
