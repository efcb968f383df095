"""Nobody dies twice: how much of the summed risk of several losses is left in one accident.

At a point, losses that would each kill with chance p kill together with 1 - prod(1 - p). Summed
over the kept accidents and divided by the sum of p, that is the share that is left. It multiplies
the summed risk, which is known more precisely: a ratio estimator.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plantrisk.cascade.model import offsets
from plantrisk.physics.compiled import compiled, lean
from plantrisk.physics.cores import on_all_cores
from plantrisk.plant.arrays import Flags, Floats, Ints
from plantrisk.risk.people.harms import Harms
from plantrisk.risk.people.rings import Singles, as_in_class_before, harm_ring
from plantrisk.risk.people.wind import half_turn

_TILE, _RADII, _STEPS = 12, 32, 24
_TILES_AT_ONCE = 8
# Leaving out a smaller chance of death leaves the share too high by no more than their sum.
_FAINT = 1e-3


class Company(NamedTuple):
    """Accidents of several harms, by harm: `accident[first[h]:first[h + 1]]` are those with h."""

    first: Ints
    accident: Ints
    layer: Ints
    per_year: Floats
    layers: int

    @classmethod
    def of(
        cls, harm: Ints, accident: Ints, layer: Ints, per_year: Floats, shape: tuple[int, int]
    ) -> "Company":
        """From a row for each loss. `shape` has the numbers of harms and of layers."""
        # Packed into one number, they sort several times faster.
        pairs = np.sort(harm.astype(np.int64) << 32 | accident)
        arrays = (pairs & 0xFFFFFFFF, np.array(layer, np.int64))
        return cls(offsets(harm, shape[0]), *arrays, np.array(per_year, float), max(shape[1], 1))

    def harms(self) -> Ints:
        return np.flatnonzero(np.diff(self.first))

    def has_a_harm_twice(self) -> bool:
        """In any one accident. If not, nothing overlaps where only one harm reaches."""
        again = 1 + np.flatnonzero(np.diff(self.accident) == 0)
        return not np.isin(again, self.first).all()


@compiled
def _combine(company: Company, near: Ints, death: Singles, out: Floats) -> None:
    """Add to `out[together | summed, layer, lane]`, from `death[place in near, lane]`."""
    count = 0
    for harm in near:
        count += company.first[harm + 1] - company.first[harm]
    # For each accident, a linked list of the places of its losses.
    last = np.full(len(company.layer), -1, np.int32)
    before, places = np.empty(count, np.int32), np.empty(count, np.int32)
    weights = np.zeros((2, len(near), company.layers))
    together = np.empty(death.shape[1], np.float32)
    _sum_up(company, near, death, last, before, places, weights, together, out)


@lean
def _sum_up(
    company: Company,
    near: Ints,
    death: Singles,
    last: NDArray[np.int32],
    before: NDArray[np.int32],
    places: NDArray[np.int32],
    weights: Floats,
    together: Singles,
    out: Floats,
) -> None:
    """The sum, and an accident with one loss near, need only each place's summed frequency."""
    count, lanes = 0, death.shape[1]
    for place in range(len(near)):
        for k in range(company.first[near[place]], company.first[near[place] + 1]):
            accident = company.accident[k]
            before[count], places[count], last[accident] = last[accident], place, count
            weights[1, place, company.layer[accident]] += company.per_year[accident]
            count += 1
    for accident in range(len(last)):
        k = last[accident]
        if k < 0:
            continue
        weight, layer = company.per_year[accident], company.layer[accident]
        if before[k] < 0:
            weights[0, places[k], layer] += weight
            continue
        together.fill(0)
        while k >= 0:
            own, k = death[places[k]], before[k]
            for lane in range(lanes):
                together[lane] += (np.float32(1) - together[lane]) * own[lane]
        _add(out[0, layer], weight, together)
    for which in range(2):
        for place in range(len(near)):
            for layer in range(company.layers):
                if weights[which, place, layer] > 0:
                    _add(out[which, layer], weights[which, place, layer], death[place])


@lean
def _add(sums: Floats, weight: float, values: Singles) -> None:
    for lane in range(len(sums)):
        sums[lane] += weight * values[lane]


def _ratio(sums: Floats) -> Floats:
    return np.asarray(np.divide(sums[0], sums[1], np.ones(sums.shape[1:]), where=sums[1] > 0))


def shares_at(harms: Harms, company: Company, x_m: float, y_m: float, wind: Floats) -> Floats:
    """By layer, with one wind for each accident. `wind` is (class, step), as it blows towards."""
    near = company.harms()
    near = near[np.hypot(harms.x_m[near] - x_m, harms.y_m[near] - y_m) <= harms.reach_m[near]]
    death = np.zeros((len(near), *wind.shape), np.float32)
    _in_each_wind(harms, near, x_m, y_m, half_turn(wind.shape[1]), death)
    sums = np.zeros((2, company.layers, wind.size))
    _combine(company, near, death.reshape(len(near), wind.size), sums)
    return _ratio((sums * wind.ravel()).sum(axis=2))


@compiled
def _in_each_wind(
    harms: Harms, near: Ints, x_m: float, y_m: float, turn: Floats, out: Singles
) -> None:
    _, classes, steps = out.shape
    work, death = np.empty((1, steps // 2)), np.empty(steps // 2)
    for place, harm in enumerate(near):
        east_m, north_m = x_m - harms.x_m[harm], y_m - harms.y_m[harm]
        bearing = round(np.arctan2(east_m, north_m) / (2 * np.pi) * steps)
        for weather in range(classes):
            if not as_in_class_before(harms, harm, weather):
                harm_ring(harms, harm, weather, np.hypot(east_m, north_m), turn, work, death)
            for step in range(steps):
                off = (bearing - 1 - step) % steps
                out[place, weather, step] = death[min(off, steps - 1 - off)]


def shares_on_grid(
    harms: Harms, pattern: Ints, company: Company, x_m: Floats, y_m: Floats, weather: Floats
) -> Singles:
    """(y, x, layer). Each harm is first averaged over directions and the shares of `weather`.

    That is exact for round zones. Plumes, which in truth blow the same way, overlap too little.
    """
    shares, chosen = np.ones((len(y_m), len(x_m), company.layers), np.float32), company.harms()
    if not len(chosen):
        return shares
    _, first, shape = np.unique(pattern[chosen], return_index=True, return_inverse=True)
    profile = partial(_profiles, harms, weather, half_turn(_STEPS))
    profiles = np.concatenate(on_all_cores(profile, np.array_split(chosen[first], 8)))
    strong = profiles > _FAINT
    last = np.where(strong.any(axis=1), _RADII + 1 - strong[:, ::-1].argmax(axis=1), 0)
    reach_m = harms.reach_m[chosen] * (last[shape] / _RADII) ** 2
    least = 1 if company.has_a_harm_twice() else 2
    wests = np.arange(0, len(x_m), _TILE)[:, None]
    west_edges_m, east_edges_m = x_m[wests], x_m[np.minimum(wests + _TILE, len(x_m)) - 1]

    def row_of_tiles(south: int) -> None:
        north_m = y_m[south : south + _TILE]
        off_m = np.maximum(north_m[0] - harms.y_m[chosen], harms.y_m[chosen] - north_m[-1]).clip(0)
        row = np.flatnonzero(off_m < reach_m)
        at_m, room_m = harms.x_m[chosen[row]], np.sqrt(reach_m[row] ** 2 - off_m[row] ** 2)
        reached = (at_m + room_m > west_edges_m) & (at_m - room_m < east_edges_m)
        for begin, end in _runs_alike(reached):
            columns, near = slice(begin * _TILE, end * _TILE), row[reached[begin]]
            if len(near) >= least:
                east_m = x_m[columns]
                death = _on_tile(harms, chosen[near], shape[near], profiles, east_m, north_m)
                sums = np.zeros((2, company.layers, death.shape[1]))
                _combine(company, chosen[near], death, sums)
                tile = _ratio(sums).T.reshape(len(north_m), len(east_m), -1)
                shares[south : south + _TILE, columns] = tile

    on_all_cores(row_of_tiles, range(0, len(y_m), _TILE))
    return shares


def _runs_alike(reached: Flags) -> Iterator[tuple[int, int]]:
    """Neighbouring tiles that the same harms reach are worked as one. `reached` is (tile, harm)."""
    changes = 1 + np.flatnonzero((reached[1:] != reached[:-1]).any(axis=1))
    for begin, end in pairwise([0, *changes.tolist(), len(reached)]):
        yield from pairwise([*range(begin, end, _TILES_AT_ONCE), end])


@compiled
def _profiles(harms: Harms, weather: Floats, turn: Floats, chosen: Ints) -> Floats:
    """The mean chance of death at reach x (k / _RADII) ** 2."""
    out = np.zeros((len(chosen), _RADII + 1))
    work, death = np.empty((1, _STEPS // 2)), np.empty(_STEPS // 2)
    for place, harm in enumerate(chosen):
        for k in range(_RADII + 1):
            radius_m = harms.reach_m[harm] * (k / _RADII) ** 2
            for number, share in enumerate(weather):
                if not as_in_class_before(harms, harm, number):
                    harm_ring(harms, harm, number, radius_m, turn, work, death)
                out[place, k] += share * death.mean()
    return out


@compiled
def _on_tile(
    harms: Harms, near: Ints, shape: Ints, profiles: Floats, x_m: Floats, y_m: Floats
) -> Singles:
    out = np.zeros((len(near), len(y_m) * len(x_m)), np.float32)
    for place, harm in enumerate(near):
        profile = profiles[shape[place]]
        for row in range(len(y_m)):
            for column in range(len(x_m)):
                square_m2 = (x_m[column] - harms.x_m[harm]) ** 2 + (y_m[row] - harms.y_m[harm]) ** 2
                at = _RADII * np.sqrt(np.sqrt(square_m2) / harms.reach_m[harm])
                if at < _RADII:
                    k = int(at)
                    chance = profile[k] + (at - k) * (profile[k + 1] - profile[k])
                    out[place, row * len(x_m) + column] = chance
    return out
