"""Fragility integrated over a hazard curve: releases, and the bands that the cascades run at."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from plantrisk.hazards.curves.flooded_tanks import FLOATATION
from plantrisk.hazards.curves.hazard import HazardCurve, Nodes
from plantrisk.hazards.curves.shapes import MOST_STEPS, Fragilities, distinct
from plantrisk.hazards.events import Events, finding_for
from plantrisk.hazards.sequences import SequenceMap
from plantrisk.hazards.sizing import size_releases
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.plant.errors import Finding
from plantrisk.plant.release import EXPLOSION, FIRE, RUPTURE, TEN_MINUTES
from plantrisk.plant.settings import Method

BANDS = 48
# An end of the curve earns a warning when it could change a frequency by this share.
MATTERS = 0.05
NARROWEST_PANEL = 0.005
_WORSE_THAN_A_LEAK = {TEN_MINUTES: 1, FIRE: 2, RUPTURE: 3, EXPLOSION: 4}


@dataclass(frozen=True)
class Integral:
    """`events` has a row per release. `profile` has the same rows, and a column per band: the
    release's chance in an event of that band, divided by its frequency. `gain` is how much that
    chance would rise if the item could not collapse."""

    events: Events
    band_per_year: Floats
    profile: Floats
    gain: Floats
    fragilities: Fragilities
    nodes: Nodes


def integrate(
    curve: HazardCurve,
    rows: pd.DataFrame,
    items: pd.DataFrame,
    method: Method,
    by_rule: tuple[bool, bool] = (False, False),
) -> Integral:
    """`rows` are the items' fragility curves for one hazard. An end of the curve that is set
    `by_rule` has been told of, and earns no warning."""
    rows = _worst_first(rows, items, method)
    fragilities, which = distinct(rows)
    beta = fragilities["beta"]
    # The number of items that fail turns more sharply with intensity than any one of them does.
    sharpest = beta[beta > 0].min(initial=1.0) * min(0.5, 3 / np.sqrt(fragilities.items.sum()))
    walls = np.setdiff1d(fragilities["sheltered_to"], [0])[:MOST_STEPS]
    steps = np.append(fragilities["median"][beta < NARROWEST_PANEL], walls)
    nodes = curve.nodes(float(np.clip(sharpest, NARROWEST_PANEL, 0.1)), steps)

    band = _bands(fragilities, nodes)
    band_per_year = np.bincount(band, nodes.per_year).astype(np.float64)
    by_band = _by_band(fragilities, nodes, band)[which]
    frequency = by_band.sum(axis=1)
    profile = by_band / np.where(frequency > 0, frequency, 1)[:, None] / band_per_year

    gain, lesser = np.zeros(by_band.shape), (rows["release"] != RUPTURE).to_numpy()
    if lesser.any() and SequenceMap(method.sequences).falls(rows["hazard"].iat[0]):
        standing, place = distinct(rows[lesser])
        more = _by_band(standing, nodes, band)[place] - by_band[lesser]
        gain[lesser] = np.maximum(more, 0) / band_per_year

    rows = rows.assign(frequency_per_year=frequency)
    findings = tuple(_doubts(curve, rows, fragilities, which, by_rule))
    return Integral(Events(rows, findings), band_per_year, profile, gain, fragilities, nodes)


def _by_band(fragilities: Fragilities, nodes: Nodes, band: Ints) -> Floats:
    """The frequency of exactly each state, as (sets, states, bands)."""
    total = np.zeros((*fragilities["beta"].shape, band[-1] + 1))
    for chunk in fragilities.chunks(len(band)):
        bands, firsts = np.unique(band[chunk], return_index=True)
        rates = fragilities.chances(nodes.intensity[chunk]) * nodes.per_year[chunk]
        total[..., bands] += np.add.reduceat(rates, firsts, axis=2)
    return total


def _worst_first(rows: pd.DataFrame, items: pd.DataFrame, method: Method) -> pd.DataFrame:
    """Leaks go by their rate. Of two like releases, floatation claims what they have in common."""
    sized = size_releases(rows, items, method).rows
    order = pd.DataFrame(
        {
            "item": -items.index.get_indexer(rows["equipment_id"]),
            "kind": sized["release"].map(_WORSE_THAN_A_LEAK).fillna(0),
            "rate": sized["rate_kg_s"].fillna(0),
            "hole": sized["hole_mm"].fillna(0),
            "floats": sized["event"] == FLOATATION,
        }
    )
    order = order.sort_values(list(order), ascending=False)
    return rows.iloc[order.index].reset_index(drop=True)


def _bands(fragilities: Fragilities, nodes: Nodes) -> Ints:
    """The band of each node. A band holds intensities at which the items' chances are alike.

    Each release keeps its frequency whatever the bands. They only blur which failures come
    together, so the band that blurs most is cut again and again. Rates are weighted as the root
    of the curve, which gives rare strong events bands of their own.
    """
    some = slice(None, None, -(-len(fragilities.items) // 100))
    sample = Fragilities(fragilities.table[some], fragilities.items[some])
    chances = sample.exceedance(nodes.intensity).reshape(-1, len(nodes.intensity))
    scale = 1 / np.maximum(chances @ nodes.per_year, 1e-12 * nodes.per_year.sum())
    path = np.concatenate([[0], np.cumsum(np.sqrt(scale @ np.diff(chances) ** 2))])
    weight = nodes.per_year / np.sqrt(np.cumsum(nodes.per_year[::-1])[::-1])

    def best_cut(first: int, end: int) -> tuple[float, int, int, int]:
        w, u = weight[first:end], path[first:end] - path[first]
        left, right = np.cumsum(w)[:-1], np.cumsum(w[::-1])[::-1][1:]
        gap = np.cumsum((w * u)[::-1])[::-1][1:] / right - np.cumsum(w * u)[:-1] / left
        gain = np.append(0, gap**2 / (1 / left + 1 / right))
        return -float(gain.max()), first, first + int(gain.argmax()), end

    heap, starts = [best_cut(0, len(path))], np.zeros(len(path), np.int64)
    while len(heap) < BANDS and heap[0][0] < 0:
        _, first, cut, end = heapq.heappop(heap)
        starts[cut] = 1
        heapq.heappush(heap, best_cut(first, cut))
        heapq.heappush(heap, best_cut(cut, end))
    return np.cumsum(starts)


def _doubts(
    curve: HazardCurve,
    rows: pd.DataFrame,
    fragilities: Fragilities,
    which: tuple[Ints, Ints],
    by_rule: tuple[bool, bool],
) -> Iterator[Finding]:
    hazard, ids = rows["hazard"].iat[0], rows["equipment_id"]
    or_worse = rows.groupby(ids)["frequency_per_year"].cumsum().to_numpy()
    first, last = curve.intensity[[0, -1]]
    at_first, at_last, at_most = fragilities.exceedance(np.array([first, last, curve.ceiling]))[
        which
    ].T
    below = curve.exceedance_per_year[0] * at_first
    beyond = curve.exceedance_per_year[-1] * (at_most - at_last)
    yield from finding_for(
        ids[(beyond > MATTERS * or_worse) & (not by_rule[1])],
        f"The {hazard} curve ends at {last:g}, and stronger events are counted at that intensity. "
        f"Their real strength could add more than {100 * MATTERS:g} % to a release of <items>. "
        "Extend the curve, or end it with an exceedance of 0 where the intensity has a limit.",
        kind="understated",
    )
    yield from finding_for(
        ids[(below > MATTERS * or_worse) & (not by_rule[0])],
        f"The {hazard} curve starts at {first:g}, where <items> can already fail. Weaker events "
        "are left out, so their frequencies are too low. Extend the curve to lower intensities.",
        kind="left_out",
    )
    hidden = (rows["frequency_per_year"] == 0) & (or_worse > 0) & (rows["event"] != FLOATATION)
    yield from finding_for(
        ids[hidden],
        f"A {hazard} fragility curve of <items> lies under that of a more severe release at every "
        "intensity, so its own release never happens. Each curve is the chance of its release or "
        "a worse one: check the medians.",
        kind="suspect",
    )
