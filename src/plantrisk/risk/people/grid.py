"""Location-specific individual risk on a grid.

The risk from each place of release is first worked out on rings about it, where summing over the
wind rose is one matrix product, and then painted onto the site's grid.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from plantrisk.physics.compiled import lean
from plantrisk.physics.cores import on_all_cores
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.risk.people.harms import Harms
from plantrisk.risk.people.rings import Singles, sum_rings
from plantrisk.risk.people.wind import downwind_shares, folded, half_turn

__all__ = ["RiskGrid", "Singles", "plant_span_m", "risk_grid"]

_STEPS = 72
# Rings are 0.25 m apart at the item, and 2.5 % of their radius apart far from it.
_RING_SCALE_M, _RING_GROWTH = 10.0, 0.025
_CELLS_ACROSS_PLANT = 200
_ITEMS_AT_ONCE = 32
_STRIPES = 8


@dataclass(frozen=True)
class RiskGrid:
    """`per_year` is (y, x, layer). The outermost nodes are beyond the reach of every release."""

    x_m: Floats
    y_m: Floats
    per_year: Singles
    cell_m: float


def plant_span_m(x_m: Floats, y_m: Floats) -> float:
    return float(max(np.ptp(x_m), np.ptp(y_m), 100.0))


def risk_grid(
    harms: Harms, place: Ints, per_year: Floats, rose: pd.DataFrame, cell_m: float | None
) -> RiskGrid:
    """`place` numbers where each harm is, in rising order; `per_year` is (harm, layer)."""
    span_m = plant_span_m(harms.x_m, harms.y_m)
    cell_m = cell_m or float(f"{span_m / _CELLS_ACROSS_PLANT:.1g}")
    x_m, y_m = (_axis(at, harms.reach_m, cell_m, span_m / 4) for at in (harms.x_m, harms.y_m))
    grid = RiskGrid(x_m, y_m, np.zeros((len(y_m), len(x_m), per_year.shape[1]), np.float32), cell_m)

    wind = folded(downwind_shares(rose, _STEPS))
    if np.allclose(wind, wind[:, :, :1], rtol=1e-9, atol=0):
        wind = wind[:, :, :1]
    around = partial(_around_item, harms, per_year, half_turn(_STEPS), wind.astype(np.float32))
    runs = list(pairwise([*np.flatnonzero(np.diff(place, prepend=-1)), len(place)]))
    for start in range(0, len(runs), _ITEMS_AT_ONCE):
        batch = runs[start : start + _ITEMS_AT_ONCE]
        # The points along a pipe have the same field about them.
        keys = [_content(harms, per_year, run) for run in batch]
        distinct = dict(zip(keys, batch, strict=True))
        found = dict(zip(distinct, on_all_cores(around, distinct.values()), strict=True))
        fields = [found[key] for key in keys]
        centres = [(harms.x_m[first], harms.y_m[first]) for first, _ in batch]
        # Threads take rows of the grid and not items, so that sums keep their order.
        on_all_cores(partial(_paint_stripe, grid, centres, fields), range(_STRIPES))
    return grid


def _content(harms: Harms, per_year: Floats, run: tuple[int, int]) -> tuple[bytes, ...]:
    """All that the field about a place depends on."""
    first, end = run
    parts = harms.first_part[first : end + 1]
    arrays = (np.diff(parts), harms.part_footprint[parts[0] : parts[-1]], per_year[first:end])
    return tuple(array.tobytes() for array in arrays)


def _axis(at_m: Floats, reach_m: Floats, cell_m: float, doubling_m: float) -> Floats:
    """Even over the plant. Outside, the spacing grows by `cell_m` for each `doubling_m` away."""
    inner = np.arange(at_m.min(), at_m.max() + cell_m, cell_m)
    beyond_m = (1 + 2 * _RING_GROWTH) * reach_m.max() + _RING_SCALE_M
    count = int(np.ceil(doubling_m / cell_m * np.log1p(beyond_m / doubling_m))) + 1
    away_m = doubling_m * np.expm1(np.arange(1, count + 1) * cell_m / doubling_m)
    return np.concatenate([inner[0] - away_m[::-1], inner, inner[-1] + away_m])


def _around_item(
    harms: Harms, per_year: Floats, turn: Floats, wind: Singles, run: tuple[int, int]
) -> Singles:
    """(ring, bearing, layer). The last ring is out of reach. An even rose has one bearing."""
    first, end = run
    rings = int(np.log1p(harms.reach_m[first:end].max() / _RING_SCALE_M) / _RING_GROWTH) + 2
    radii_m = _RING_SCALE_M * np.expm1(np.arange(rings) * _RING_GROWTH)
    field = np.empty((rings, wind.shape[2], per_year.shape[1]), np.float32)
    sum_rings(harms, first, per_year[first:end], radii_m, turn, wind, field)
    return field


def _paint_stripe(
    grid: RiskGrid, centres: list[tuple[float, float]], fields: list[Singles], stripe: int
) -> None:
    for (x_m, y_m), field in zip(centres, fields, strict=True):
        _paint(field, grid.x_m - x_m, grid.y_m - y_m, stripe, grid.per_year)


@lean
def _paint(field: Singles, east_m: Floats, north_m: Floats, stripe: int, out: Singles) -> None:
    rings, bearings, layers = field.shape
    one = np.float32(1)
    reach_m = _RING_SCALE_M * np.expm1((rings - 1) * _RING_GROWTH)
    for row in range(stripe, len(north_m), _STRIPES):
        if abs(north_m[row]) >= reach_m:
            continue
        for column in range(len(east_m)):
            square_m2 = east_m[column] ** 2 + north_m[row] ** 2
            if square_m2 >= reach_m**2:
                continue
            outward = np.log(1 + np.sqrt(square_m2) / _RING_SCALE_M) / _RING_GROWTH
            ring = min(int(outward), rings - 2)
            u, node = np.float32(outward - ring), out[row, column]
            if bearings == 1:
                inner, outer = field[ring, 0], field[ring + 1, 0]
                for layer in range(layers):
                    node[layer] += (one - u) * inner[layer] + u * outer[layer]
                continue
            round_ = np.arctan2(east_m[column], north_m[row]) / (2 * np.pi) * bearings
            round_ += bearings if round_ < 0 else 0
            left = min(int(round_), bearings - 1)
            right, v = left + 1 if left + 1 < bearings else 0, np.float32(round_ - left)
            a, b, c, d = (one - u) * (one - v), (one - u) * v, u * (one - v), u * v
            near_left, near_right = field[ring, left], field[ring, right]
            far_left, far_right = field[ring + 1, left], field[ring + 1, right]
            for layer in range(layers):
                near = a * near_left[layer] + b * near_right[layer]
                node[layer] += near + c * far_left[layer] + d * far_right[layer]
