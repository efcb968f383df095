"""What a cloud on its path brings to a point on its centre line: a concentration, or a dose."""

import math
from typing import Any

import numpy as np

from plantrisk.physics.compiled import compiled, lean
from plantrisk.physics.dispersion.atmosphere import INSTANT_S, Air, spread_share
from plantrisk.physics.dispersion.growth import PROFILE_POWER, ROOT_2PI, blurred, norm
from plantrisk.physics.dispersion.march import MOST_STEPS, PATH, march
from plantrisk.physics.dispersion.release import Releases
from plantrisk.physics.toxic import LONGEST_EXPOSURE_S
from plantrisk.plant.arrays import Floats

# One row of a path.
Step = Any

_GAMMA = math.gamma(1 + 1 / PROFILE_POWER)
# Beyond the end of its path, where it no longer matters, a cloud thins as this power of distance.
TAIL_POWER = -1.5
TINY = 1e-300


@compiled
def at_height(step: Step, height_m: float) -> float:
    """The mole fraction at a height, with what the ground reflects."""
    scale_m = step["depth_m"] * (1 + step["grounded"]) / (2 * _GAMMA)
    direct = reflected = math.exp(-((abs(height_m - step["height_m"]) / scale_m) ** PROFILE_POWER))
    if height_m and step["height_m"]:
        reflected = math.exp(-(((height_m + step["height_m"]) / scale_m) ** PROFILE_POWER))
    return float(min(step["fraction"] * (direct + reflected) / (1 + step["grounded"]), 1.0))


@compiled
def meander_m(step: Step, averaging_s: float) -> float:
    """The sigma y that a swinging wind adds, over the averaging time or the cloud's passage."""
    share = spread_share(min(averaging_s, step["length_m"] / step["speed_m_s"]))
    return float(step["sigma_y_m"] * math.sqrt(max(share**2 - spread_share(INSTANT_S) ** 2, 0.0)))


@compiled
def after_meander(step: Step, sigma_m: float) -> float:
    """The share of the peak that is left."""
    return float(step["width_m"] / norm(step["width_m"], ROOT_2PI * sigma_m))


@compiled
def _ramp(time: float) -> float:
    """The integral of erf."""
    return time * math.erf(time) + math.exp(-time * time) / math.sqrt(math.pi)


@compiled
def mean_share(step: Step, duration_s: float, averaging_s: float) -> float:
    """The highest mean over a time, as a share of the instant's peak on the centre line."""
    unit_s = 2 * step["passing_s"] / math.sqrt(math.pi)
    lasting, window = max(duration_s / unit_s, 1e-3), max(averaging_s / unit_s, 1e-3)
    mean = (_ramp(lasting + window) - _ramp(lasting - window)) / (2 * window * math.erf(lasting))
    return min(mean, 1.0) * after_meander(step, meander_m(step, averaging_s))


@compiled
def dose_share(step: Step, duration_s: float, power: float) -> float:
    """The steady concentration that gives the cloud's integral of C^power in half an hour, as a
    share of its peak. A puff's passage is a Gaussian's, unless it thins faster than it passes."""
    core_s = min(2 * step["core_m"] / step["speed_m_s"], step["passing_s"])
    edges_s = math.sqrt((step["passing_s"] ** 2 - core_s**2) / power)
    ends_s = norm(min(core_s, step["thinning_s"] / power), edges_s)
    exposure_s = blurred(duration_s, ends_s / ROOT_2PI)[0]
    return float(min(exposure_s / LONGEST_EXPOSURE_S, 1.0) ** (1 / power))


@lean
def locate(fronts_m: Floats, distance_m: float) -> tuple[int, float]:
    """The step before a distance, and how far on to the next that is: over 1 beyond the path."""
    low, high = 0, len(fronts_m) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if fronts_m[middle] <= distance_m else (low, middle)
    return low, max((distance_m - fronts_m[low]) / (fronts_m[high] - fronts_m[low]), 0.0)


@lean
def along(fronts_m: Floats, values: Floats, distance_m: float) -> float:
    """A quantity of the steps at a distance, as a power of it between them. Over its source a cloud
    is as it is at the edge."""
    step, share = locate(fronts_m, distance_m)
    if share > 1:
        return float(values[-1] * (distance_m / fronts_m[-1]) ** TAIL_POWER)
    if share > 0:
        share = math.log(distance_m / fronts_m[step]) / math.log(
            fronts_m[step + 1] / fronts_m[step]
        )
    near, far = max(values[step], TINY), max(values[step + 1], TINY)
    return float(near * (far / near) ** share)


def highest_mean(
    clouds: Releases, air: Air, distances_m: Floats, height_m: float, averaging_s: float
) -> Floats:
    """The mole fraction at each distance: of the first cloud, plus the worst of the others."""
    found = np.zeros((len(clouds) + 1, len(distances_m)))
    for k in np.flatnonzero(clouds["mass_kg"] > 0):
        path = np.zeros(MOST_STEPS, dtype=PATH)
        path = path[: march(clouds[k], air, 0.0, float(distances_m.max(initial=0)), path)]
        fronts_m, duration_s = np.ascontiguousarray(path["front_m"]), clouds["duration_s"][k]
        means = np.array(
            [at_height(step, height_m) * mean_share(step, duration_s, averaging_s) for step in path]
        )
        found[k] = [along(fronts_m, means, distance_m) for distance_m in distances_m]
    return np.asarray(np.minimum(found[0] + found[1:].max(axis=0), 1))
