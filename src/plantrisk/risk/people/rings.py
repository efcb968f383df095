"""Kernels: the chance of death round a circle about an item, by angle off the downwind line.

Each value is a mean over its step of angle, so a plume narrower than a step still counts for
just its own width.
"""

import numpy as np
from numpy.typing import NDArray

from plantrisk.physics.compiled import compiled, inlined, lean
from plantrisk.plant.arrays import Floats
from plantrisk.risk.people.harms import DEATH, DISTANCE, HALF_WIDTH, JET, RADIAL, SHIFT, Harms

Singles = NDArray[np.float32]


@inlined
def _radial_ring(harms: Harms, footprint: int, radius_m: float, turn: Floats, out: Floats) -> None:
    """Between nested circles, each centred some way downwind."""
    first, end = harms.first_station[footprint], harms.first_station[footprint + 1]
    at, step = harms.stations, 0
    steps = out.shape[1] if harms.follows_wind[footprint] else 1
    # Going upwind, a point only ever leaves circles. So each takes a run of steps.
    for k in range(first, end):
        before = max(k - 1, first)
        near_m, near_shift_m = at[before, DISTANCE], at[before, SHIFT]
        far_m, far_shift_m = at[k, DISTANCE], at[k, SHIFT]
        while step < steps:
            x_m, y_m = radius_m * turn[0, 2 * step + 1], radius_m * turn[1, 2 * step + 1]
            square_m2 = (x_m - far_shift_m) ** 2 + y_m**2
            if square_m2 > np.float64(far_m) ** 2:
                break
            inner = far_m - np.sqrt(square_m2)
            outer = np.sqrt((x_m - near_shift_m) ** 2 + y_m**2) - near_m
            share = outer / (outer + inner) if outer > 0 else 1.0
            for who in range(len(out)):
                low = at[before, DEATH + who]
                out[who, step] = low + share * (at[k, DEATH + who] - low)
            step += 1
        if step == steps:
            break
    if steps == 1:
        for who in range(len(out)):
            out[who].fill(out[who, 0])


@inlined
def _station_at(at: Singles, first: int, low: int, x_m: float) -> tuple[int, float]:
    """Going upwind from `low`: the station before a distance, and the share of the way on to the
    next. The ends hold."""
    while low > first and at[low, DISTANCE] > x_m:
        low -= 1
    near_m, far_m = at[low, DISTANCE], at[low + 1, DISTANCE]
    share = (x_m - near_m) / (far_m - near_m) if far_m > near_m else 0.0
    return low, min(max(share, 0.0), 1.0)


@inlined
def _between(at: Singles, low: int, share: float, column: int) -> float:
    return float((1 - share) * at[low, column] + share * at[low + 1, column])


@inlined
def _plume_ring(harms: Harms, footprint: int, radius_m: float, turn: Floats, out: Floats) -> None:
    """Within an effective half-width of the axis."""
    at, widest_m = harms.stations, harms.widest_m[footprint]
    first, low = harms.first_station[footprint], harms.first_station[footprint + 1] - 2
    nearest_m, farthest_m = at[first, DISTANCE], at[low + 1, DISTANCE]
    spare1_m, next_step = 0.0, -1
    for step in range(out.shape[1]):
        x0_m, y0_m = radius_m * turn[0, 2 * step], radius_m * turn[1, 2 * step]
        x1_m, y1_m = radius_m * turn[0, 2 * step + 2], radius_m * turn[1, 2 * step + 2]
        if x0_m < nearest_m:
            return
        if x1_m > farthest_m or min(y0_m, y1_m) > widest_m:
            # Only a plume that reaches back as far as the circle meets it again upwind.
            if y0_m > widest_m and radius_m**2 > min(nearest_m, 0) ** 2 + widest_m**2:
                return
            continue
        spare0_m = spare1_m
        if step != next_step:
            low, share = _station_at(at, first, low, x0_m)
            spare0_m = _between(at, low, share, HALF_WIDTH) - y0_m
        before = low
        low, share = _station_at(at, first, low, x1_m)
        spare1_m, next_step = _between(at, low, share, HALF_WIDTH) - y1_m, step + 1
        if spare0_m <= 0 and spare1_m <= 0:
            continue
        # The part of the step that lies within the width, and between the two ends.
        start = spare0_m / (spare0_m - spare1_m) if spare0_m < 0 else 0.0
        stop = spare0_m / (spare0_m - spare1_m) if spare1_m < 0 else 1.0
        start = max(start, (x0_m - farthest_m) / (x0_m - x1_m))
        stop = min(stop, (x0_m - nearest_m) / (x0_m - x1_m))
        if stop <= start:
            continue
        middle, share = _station_at(at, first, before, x0_m + (x1_m - x0_m) * (start + stop) / 2)
        for who in range(len(out)):
            out[who, step] = (stop - start) * _between(at, middle, share, DEATH + who)


@inlined
def ring(harms: Harms, footprint: int, radius_m: float, turn: Floats, out: Floats) -> bool:
    """Fill `out[death | indoors | outdoors, step]`, or as many rows as it has, unless the circle
    is out of reach."""
    if footprint < 0 or radius_m > harms.footprint_reach_m[footprint]:
        return False
    out.fill(0.0)
    # On the item itself every direction is the same point.
    radius_m = max(radius_m, 1e-3)
    if harms.shape[footprint] == RADIAL:
        _radial_ring(harms, footprint, radius_m, turn, out)
    else:
        _plume_ring(harms, footprint, radius_m, turn, out)
    return True


@lean
def harm_ring(
    harms: Harms, harm: int, weather: int, radius_m: float, turn: Floats, work: Floats, out: Floats
) -> bool:
    """Death by any of a harm's scenarios, and whether any is in reach. A jet points any way alike,
    whatever the wind."""
    out.fill(0.0)
    reached = False
    for part in range(harms.first_part[harm], harms.first_part[harm + 1]):
        footprint = harms.part_footprint[part, weather]
        if ring(harms, footprint, radius_m, turn, work):
            reached, chances = True, work[0]
            if harms.shape[footprint] == JET:
                chances.fill(total(chances) / len(out))
            for step in range(len(out)):
                out[step] += (1 - out[step]) * chances[step]
    return reached


@inlined
def total(values: Floats) -> float:
    """In four running sums, which the processor adds side by side."""
    a = b = c = d = 0.0
    for at in range(0, len(values) - 3, 4):
        a, b, c, d = a + values[at], b + values[at + 1], c + values[at + 2], d + values[at + 3]
    for at in range(len(values) - len(values) % 4, len(values)):
        a += values[at]
    return a + b + c + d


@inlined
def as_in_class_before(harms: Harms, harm: int, weather: int) -> bool:
    for part in range(harms.first_part[harm], harms.first_part[harm + 1]):
        footprints = harms.part_footprint[part]
        if weather == 0 or footprints[weather] != footprints[weather - 1]:
            return False
    return True


@compiled
def sum_rings(
    harms: Harms,
    first: int,
    per_year: Floats,
    radii_m: Floats,
    turn: Floats,
    wind: Singles,
    out: Singles,
) -> None:
    """The risk from the harms from `first` on, of `per_year[harm - first, layer]`, in
    `out[radius, bearing, layer]`. `wind` is from `wind.folded`."""
    classes, steps, bearings = wind.shape
    work, death = np.empty((1, steps)), np.empty(steps)
    risk, sums = np.empty(bearings, np.float32), np.empty((per_year.shape[1], bearings), np.float32)
    shares = np.array([wind[weather, :, 0].sum() for weather in range(classes)])
    for number, radius_m in enumerate(radii_m):
        sums.fill(0)
        for row in range(len(per_year)):
            if radius_m <= harms.reach_m[first + row]:
                _over_the_rose(harms, first + row, radius_m, turn, wind, shares, work, death, risk)
                _add_layers(per_year, row, risk, sums)
        for bearing in range(bearings):
            for layer in range(len(sums)):
                out[number, bearing, layer] = sums[layer, bearing]


@inlined
def _over_the_rose(
    harms: Harms,
    harm: int,
    radius_m: float,
    turn: Floats,
    wind: Singles,
    shares: Singles,
    work: Floats,
    death: Floats,
    out: Singles,
) -> None:
    """A harm's chance of death at each bearing. What is the same all round needs no rose, and
    under an even rose that is its mean."""
    out.fill(0)
    all_round, even, reached = 0.0, 0.0, False
    for weather in range(len(shares)):
        if not as_in_class_before(harms, harm, weather):
            reached = harm_ring(harms, harm, weather, radius_m, turn, work, death)
            even = total(death) / len(death) if reached else 0.0
            reached &= len(out) > 1
            for step in range(len(death) if reached else 0):
                even = death[step] if death[step] < even else even
        all_round += shares[weather] * even
        for step in range(len(death) if reached else 0):
            if death[step] > even:
                more = np.float32(death[step] - even)
                for bearing in range(len(out)):
                    out[bearing] += more * wind[weather, step, bearing]
    for bearing in range(len(out)):
        out[bearing] += np.float32(all_round)


@inlined
def _add_layers(per_year: Floats, row: int, risk: Singles, out: Singles) -> None:
    for layer in range(len(out)):
        weight = np.float32(per_year[row, layer])
        if weight > 0:
            for bearing in range(len(risk)):
                out[layer, bearing] += weight * risk[bearing]


@compiled
def death_at(harms: Harms, x_m: float, y_m: float, turn: Floats, wind: Floats) -> Floats:
    """Each harm's chance of killing someone at a point. `wind` is from `wind.folded`."""
    classes, steps, bearings = wind.shape
    work, death = np.empty((1, steps)), np.empty(steps)
    chances = np.zeros(len(harms.x_m))
    for harm in range(len(chances)):
        east_m, north_m = x_m - harms.x_m[harm], y_m - harms.y_m[harm]
        radius_m = np.sqrt(east_m**2 + north_m**2)
        if radius_m > harms.reach_m[harm]:
            continue
        bearing = round(np.arctan2(east_m, north_m) / (2 * np.pi) * bearings) % bearings
        for weather in range(classes):
            if not as_in_class_before(harms, harm, weather):
                harm_ring(harms, harm, weather, radius_m, turn, work, death)
            for step in range(steps):
                chances[harm] += death[step] * wind[weather, step, bearing]
    return chances
