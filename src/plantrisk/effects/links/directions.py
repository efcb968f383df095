"""The share of directions in which a zone, turned about its source, meets a footprint.

At a distance r from the source the zone covers an angle w(r) on each side of its axis. So a point
on the bearing b is met by the directions from b - w to b + w, and an edge by the span of those of
its points. The ends of that span fall where a corner of one shape touches an edge of the other,
which makes the share exact for any polygon, with no sampling of directions.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from plantrisk.effects.links.layout import Layout
from plantrisk.physics.compiled import compiled
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Floats, Ints

TURN = 2 * math.pi


@dataclass(frozen=True)
class Rose:
    """The probability of pointing between north and each bearing, linear in between."""

    bearings_rad: Floats
    cumulative: Floats

    @classmethod
    def even(cls, total: float = 1.0) -> "Rose":
        return cls(np.array([0, TURN]), np.array([0.0, total]))

    @classmethod
    def downwind(cls, weather: pd.DataFrame) -> "Rose":
        """Of rows of the weather as used. It sums to their probability, not to 1."""
        width = np.radians(column(weather, "sector_deg"))
        start = (np.radians(column(weather, "from_deg") + 180) - width / 2) % TURN
        bearings = np.unique(np.concatenate([[0, TURN], start, (start + width) % TURN]))
        past = bearings[:, None] - start
        covered = np.clip(past, 0, width) + np.clip(past + TURN, 0, width)
        cumulative = (covered / width) @ column(weather, "probability")
        return cls(bearings, cumulative - cumulative[0])


def direction_shares(
    layout: Layout,
    outlines_m: Floats,
    pairs: tuple[Ints, Ints, Ints],
    rose: Rose,
    levels: Floats | None = None,
) -> Floats:
    """For each pair of (zone, source, target). The source must lie outside the target.

    `outlines_m` is (zone, point, 2) as in `effects.zones`, or (zone, level, point, 2) with the
    fractional level of each pair in `levels`.
    """
    zones, sources, targets = (np.array(part, dtype=np.int64) for part in pairs)
    if levels is None:
        outlines_m, levels = outlines_m[:, None], np.zeros(len(zones))
    return _shares(
        np.ascontiguousarray(outlines_m),
        zones,
        levels,
        layout.centres_m[sources],
        layout.first_edge[targets],
        layout.first_edge[targets + 1],
        layout.edges_m,
        rose.bearings_rad,
        rose.cumulative,
    )


@compiled
def _prepare(outlines: Floats, level: float, zone: Floats) -> int:
    """Fill `zone` with x, y, r^2 and w of the points that lead outward, and count them."""
    below = int(level)
    above, share = min(below + 1, outlines.shape[0] - 1), level - below
    count = 0
    for i in range(outlines.shape[1]):
        x = outlines[below, i, 0] + share * (outlines[above, i, 0] - outlines[below, i, 0])
        y = outlines[below, i, 1] + share * (outlines[above, i, 1] - outlines[below, i, 1])
        if count == 0 or x * x + y * y > zone[count - 1, 2] * (1 + 1e-9):
            zone[count, 0], zone[count, 1] = x, y
            zone[count, 2], zone[count, 3] = x * x + y * y, math.atan2(y, x)
            count += 1
    return count


@compiled
def _half_angle(zone: Floats, count: int, square: float) -> float:
    """w at this squared distance, or -1 where the zone does not reach."""
    if square > zone[count - 1, 2]:
        return -1.0
    if square <= zone[0, 2]:
        return math.pi if zone[0, 0] < 0 else -1.0
    i = 1
    while zone[i, 2] < square:
        i += 1
    x, y = zone[i - 1, 0], zone[i - 1, 1]
    dx, dy = zone[i, 0] - x, zone[i, 1] - y
    length, along = dx * dx + dy * dy, x * dx + y * dy
    t = (math.sqrt(along * along + length * (square - zone[i - 1, 2])) - along) / length
    return math.atan2(y + t * dy, x + t * dx)


@compiled
def _edge_span(
    zone: Floats, count: int, x: float, y: float, dx: float, dy: float
) -> tuple[float, float]:
    """First and last direction that meets the edge from (x, y); in reverse if none does."""
    low, high = math.inf, -math.inf
    length, along, start = dx * dx + dy * dy, x * dx + y * dy, x * x + y * y
    if length == 0:
        return low, high
    t = min(max(-along / length, 0.0), 1.0)
    nearest = start + t * (2 * along + t * length)
    if nearest > zone[count - 1, 2]:
        return low, high
    if nearest <= zone[0, 2] and zone[0, 0] < 0:
        return 0.0, TURN
    end = (x + dx) ** 2 + (y + dy) ** 2
    bearing, swing = math.atan2(x, y), y * dx - x * dy
    for t, square in ((0.0, start), (1.0, end)):
        half = _half_angle(zone, count, square)
        if half >= 0:
            at = bearing + math.atan2(t * swing, start + t * along)
            low, high = min(low, at - half), max(high, at + half)
    for i in range(count):
        if nearest <= zone[i, 2] <= max(start, end):
            root = math.sqrt(max(along * along + length * (zone[i, 2] - start), 0.0))
            for t in ((-along - root) / length, (-along + root) / length):
                if 0 <= t <= 1:
                    at = bearing + math.atan2(t * swing, start + t * along)
                    low, high = min(low, at - zone[i, 3]), max(high, at + zone[i, 3])
    return low, high


@compiled
def _add_span(spans: Floats, count: int, low: float, high: float) -> int:
    """Merge into the disjoint spans so far, and give their new count."""
    i = 0
    while i < count:
        if spans[i, 0] <= high and low <= spans[i, 1]:
            low, high = min(low, spans[i, 0]), max(high, spans[i, 1])
            count -= 1
            spans[i, 0], spans[i, 1] = spans[count, 0], spans[count, 1]
        else:
            i += 1
    spans[count, 0], spans[count, 1] = low, high
    return count + 1


@compiled
def _up_to(bearing: float, bearings: Floats, cumulative: Floats) -> float:
    i = 1
    while i < len(bearings) - 1 and bearings[i] < bearing:
        i += 1
    share = (bearing - bearings[i - 1]) / (bearings[i] - bearings[i - 1])
    return float(cumulative[i - 1] + share * (cumulative[i] - cumulative[i - 1]))


@compiled
def _shares(
    outlines: Floats,
    zones: Ints,
    levels: Floats,
    centres: Floats,
    firsts: Ints,
    lasts: Ints,
    edges: Floats,
    bearings: Floats,
    cumulative: Floats,
) -> Floats:
    result = np.zeros(len(zones))
    zone = np.empty((outlines.shape[2], 4))
    spans = np.empty((2 * len(edges) + 1, 2))
    count = 0
    for p in range(len(zones)):
        if p == 0 or zones[p] != zones[p - 1] or levels[p] != levels[p - 1]:
            count = _prepare(outlines[zones[p]], levels[p], zone)
        found = 0
        for e in range(firsts[p], lasts[p]):
            x, y = edges[e, 0] - centres[p, 0], edges[e, 1] - centres[p, 1]
            dx, dy = edges[e, 2] - edges[e, 0], edges[e, 3] - edges[e, 1]
            low, high = _edge_span(zone, count, x, y, dx, dy)
            if high - low >= TURN:
                found = _add_span(spans, found, 0.0, TURN)
                break
            if high > low:
                first = low % TURN
                last = first + high - low
                found = _add_span(spans, found, first, min(last, TURN))
                if last > TURN:
                    found = _add_span(spans, found, 0.0, last - TURN)
        for i in range(found):
            result[p] += _up_to(spans[i, 1], bearings, cumulative)
            result[p] -= _up_to(spans[i, 0], bearings, cumulative)
    return result
