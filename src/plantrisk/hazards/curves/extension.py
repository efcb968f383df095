"""A whole hazard curve from the few return periods that people know. The limits are ours."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from plantrisk.hazards.curves.hazard import DEFAULT_UNITS, unit_key
from plantrisk.plant.arrays import Floats
from plantrisk.plant.errors import Finding

# Real seismic curves bend down, so a power law overstates both ends, and is not taken further.
WEAKEST_G, STRONGEST_G, MOST_QUAKES_PER_YEAR = 0.05, 2.0, 1.0
# Eurocode 8's exponent, for when one point is all that is known (unchecked).
USUAL_EXPONENT = 3.0
# Outside this range of exponents, a point is more likely mistyped than true.
LEAST_EXPONENT, MOST_EXPONENT = 1.0, 6.0
SHALLOWEST_M, MOST_FLOODS_PER_YEAR, RAREST_FLOOD_PER_YEAR = 0.01, 0.1, 1e-5
# Points this close in ln(depth) and ln(rate) follow an exponential to 0.1 % on log-log axes.
_FLOOD_STEP = 0.08


@dataclass(frozen=True)
class Extended:
    """`by_rule` says of the lower and the upper end whether the rule has set it."""

    intensity: Floats
    exceedance_per_year: Floats
    by_rule: tuple[bool, bool] = (False, False)
    findings: tuple[Finding, ...] = ()


def extend_curve(hazard: str, points: pd.DataFrame, extend: bool) -> Extended:
    """`points` rise in intensity. Only ground acceleration and water depth have a rule."""
    intensity, rate = (points[n].to_numpy(float) for n in ("intensity", "exceedance_per_year"))
    unit = points["unit"].iat[0]
    if not extend or pd.isna(unit) or unit_key(unit) != DEFAULT_UNITS.get(hazard):
        return Extended(intensity, rate)
    return _earthquake(intensity, rate) if hazard == "earthquake" else _flood(intensity, rate)


def _end_slopes(x: Floats, rate: Floats) -> tuple[float, float] | None:
    """The fall of ln(rate) with x, from each end to the nearest point with another rate."""
    if len(np.unique(rate)) < 2:
        return None
    y = np.log(rate)
    low, high = np.flatnonzero(y < y[0])[0], np.flatnonzero(y > y[-1])[-1]
    return (y[0] - y[low]) / (x[low] - x[0]), (y[high] - y[-1]) / (x[-1] - x[high])


def _earthquake(pga_g: Floats, rate: Floats) -> Extended:
    """H(a) = H1 (a / a1)^-k, with k = ln(H1 / H2) / ln(a2 / a1) of the two points at that end."""
    known = (pga_g > 0) & (rate > 0)
    slopes = _end_slopes(np.log(pga_g[known]), rate[known])
    k_low, k_high = slopes or (USUAL_EXPONENT, USUAL_EXPONENT)
    down = bool(pga_g[0] > WEAKEST_G and rate[0] < MOST_QUAKES_PER_YEAR)
    up = bool(pga_g[-1] < STRONGEST_G and rate[-1] > 0)
    if not (down or up):
        return Extended(pga_g, rate)
    if down:
        first_g = max(WEAKEST_G, pga_g[0] * (rate[0] / MOST_QUAKES_PER_YEAR) ** (1 / k_low))
        rate = np.append(rate[0] * (first_g / pga_g[0]) ** -k_low, rate)
        pga_g = np.append(first_g, pga_g)
    if up:
        rate = np.append(rate, rate[-1] * (STRONGEST_G / pga_g[-1]) ** -k_high)
        pga_g = np.append(pga_g, STRONGEST_G)
    used = [k for k, at_end in ((k_low, down), (k_high, up)) if at_end]
    exponents = " and ".join(dict.fromkeys(f"{k:.3g}" for k in used))
    basis = "the nearest two points" if slopes else "Eurocode 8, for a single point"
    message = (
        f"The earthquake curve is extended to run from {pga_g[0]:.2g} to {pga_g[-1]:.2g} g, as a "
        f"power law with exponent {exponents} (from {basis}). Real curves bend down, so this tends "
        "to overstate both ends. Add points to replace it."
    )
    odd = bool(min(used) < LEAST_EXPONENT or (len(pga_g) <= 4 and max(used) > MOST_EXPONENT))
    message += " The exponent is usually 2 to 4: check the points." * odd
    return Extended(
        pga_g,
        rate,
        (down, up),
        (Finding("warning" if odd else "assumption", message, kind="suspect"),),
    )


def _flood(depth_m: Floats, rate: Floats) -> Extended:
    """Depth is linear in ln(return period), between the points and beyond those at each end."""
    known = rate > 0
    x, y = depth_m[known], np.log(rate[known])
    slopes = _end_slopes(x, rate[known])
    if slopes is None:
        message = (
            f"The flood curve has one return period, so it is one flood of {x[-1]:g} m, and those "
            "that are shallower or deeper are left out. Add a second return period."
        )
        findings = (Finding("warning", message, kind="left_out"),) if known.all() else ()
        return Extended(depth_m, rate, (bool(findings), bool(findings)), findings)
    down = bool(x[0] > SHALLOWEST_M and rate[0] < MOST_FLOODS_PER_YEAR)
    up = bool(rate[-1] > RAREST_FLOOD_PER_YEAR)
    if down:
        first_m = max(SHALLOWEST_M, x[0] - (np.log(MOST_FLOODS_PER_YEAR) - y[0]) / slopes[0])
        x, y = np.append(first_m, x), np.append(y[0] + slopes[0] * (x[0] - first_m), y)
    if up:
        last = np.log(RAREST_FLOOD_PER_YEAR)
        x, y = np.append(x, x[-1] + (y[-1] - last) / slopes[1]), np.append(y, last)
    by_depth = np.exp(np.arange(np.log(max(x[0], SHALLOWEST_M)), np.log(x[-1]), _FLOOD_STEP))
    by_rate = np.interp(np.arange(-y[0], -y[-1], _FLOOD_STEP), -y, x)
    # Each kind of step is needed only where it is the shorter.
    turn_m = 1 / np.mean(slopes)
    between = np.append(by_depth[by_depth < turn_m], by_rate[by_rate >= turn_m])
    between = between[np.abs(between[:, None] - x).min(axis=1) > 1e-6]
    dense = np.union1d(x, between)
    message = (
        "Flood depth is taken as linear in the logarithm of the return period, from "
        f"{x[0]:.2g} m once in {np.exp(-y[0]):,.0f} years to {x[-1]:.2g} m once in "
        f"{np.exp(-y[-1]):,.0f}. Add points where a dyke or the lie of the land makes it otherwise."
    )
    return Extended(
        np.append(dense, depth_m[~known]),
        np.append(np.exp(np.interp(dense, x, y)), rate[~known]),
        (down, up),
        (Finding("assumption", message),),
    )
