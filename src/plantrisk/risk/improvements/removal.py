"""The risk that each change removes: its own releases, and the difference within each pair of
accidents that it touches."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from plantrisk.cascade.accidents import Accidents
from plantrisk.cascade.results import IGNITED_LATER, SUPERSEDED
from plantrisk.cascade.simulator.frequencies import BATCHES
from plantrisk.cascade.thinning import Sets, checksums
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.plant.settings.cascade import CascadeSettings
from plantrisk.risk.improvements.changes import (
    DEATHS,
    FIRE,
    HARM,
    MEASURES,
    RISK_VALUE,
    Baseline,
    Change,
)
from plantrisk.risk.improvements.whatif import Pairs, WhatIf

# Overlap is worked out for up to this many distinct pairs of each change and hazard, or losses.
MOST_PAIRS, FEWEST_PAIRS, MOST_LOSSES = 50, 24, 2_000
# Where it cannot come to this share of the site's deaths, it only goes into the error.
SLIGHT_SHARE = 0.001

# From the harms of some accidents (-1 for none), their sizes and their conditions, to each harm's
# deaths in its accident over those that it would cause alone.
DeathShares = Callable[[Ints, Ints, Ints], Floats]


@dataclass(frozen=True)
class Removal:
    """Under one hazard, for each of MEASURES."""

    change: Change
    hazard: str
    value: Floats
    error: Floats


def removals(
    base: Baseline,
    changes: Sequence[Change],
    settings: CascadeSettings,
    shares: DeathShares | None = None,
) -> Iterator[Removal]:
    """`shares` is needed where there are people."""
    model = base.model
    for hazard in model.hazards.index:
        if not (own := [change for change in changes if hazard in change.hazards(model)]):
            continue
        sources = base.sources[base.sources.hazard == hazard]
        what_if = WhatIf(model, base.exposures, hazard, sources, settings)
        # Halving a release's frequency saves half of what stopping it does.
        known: dict[tuple[int, tuple[int, ...]], tuple[Floats, Floats]] = {}
        for change in own:
            alike = change.item, change.releases
            if alike not in known:
                known[alike] = _beyond_own(base, what_if, change, shares)
            value, error = known[alike]
            share = change.share * _known(base, change)
            yield Removal(change, hazard, share * (_own(base, change) + value), share * error)


def _beyond_own(
    base: Baseline, what_if: WhatIf, change: Change, shares: DeathShares | None
) -> tuple[Floats, Floats]:
    if change.hazard is not None:
        pairs = what_if.dropping(change.item, change.releases, change.gain)
    elif (pairs := what_if.protecting(change.item)).batch is not None and not len(pairs.batch):
        # No accident got to the item, so all that is known is what it suffers itself.
        per_year = what_if.ruining(change.item).per_year.sum()
        value = per_year * base.domino_cost(what_if.layout.hazard, "fire")[change.item]
        return value, value
    return _difference(base, pairs, shares, what_if.settings.seed)


def _own(base: Baseline, change: Change) -> Floats:
    """What the changed releases cost, if each were the whole accident."""
    if not (gone := list(change.releases)):
        return np.zeros(len(MEASURES))
    per_year = base.model.releases.frequency_per_year.loc[gone].to_numpy()
    own = per_year @ base.release_cost.loc[gone].to_numpy()
    if change.gain is not None and change.hazard is not None:
        more_per_year = change.gain.to_numpy() @ base.model.levels[change.hazard].per_year
        own -= more_per_year @ base.release_cost.loc[change.gain.index].to_numpy()
    return np.asarray(own)


def _known(base: Baseline, change: Change) -> Floats:
    """A change can bring on a release that never happens in the run, whose harm is not known."""
    frequency = base.model.releases.frequency_per_year
    known = change.gain is None or frequency[change.gain.index].all()
    return np.where(np.isin(MEASURES, list(HARM.values())) & (not known), np.nan, 1.0)


def _difference(
    base: Baseline, pairs: Pairs, shares: DeathShares | None, seed: int
) -> tuple[Floats, Floats]:
    """Beyond what the initiators cost alone, with one standard error."""
    accidents, losses = pairs.accidents, pairs.accidents.losses
    row, split_from = base.branches.index.get_indexer(losses.branch), losses.split_from.to_numpy()
    superseded = split_from == SUPERSEDED
    gone = (split_from == IGNITED_LATER) | (superseded & (base.costs[FIRE, row] == 0))
    owner, weight = accidents.owner(), accidents.per_year[::2]
    initiating = (losses.source.to_numpy() < 0).astype(float)
    by_pair, error = np.zeros((len(MEASURES), len(weight))), np.zeros(len(MEASURES))
    for measure, costs in enumerate(base.costs):
        counts = ~(gone | superseded) if measure == RISK_VALUE else ~gone
        by_pair[measure] = _by_pair(owner, costs[row] * (counts - initiating), len(weight)) * weight
    if shares is not None and (deaths := np.where(gone, 0.0, base.costs[DEATHS, row])).any():
        harm = np.where(gone, -1, base.branches.harm.to_numpy()[row])
        # Overlap can take no more than all but the worst loss's deaths off an accident.
        worst = np.zeros(2 * len(weight))
        np.maximum.at(worst, owner, deaths)
        rest = np.bincount(owner, deaths, len(worst)) - worst
        most = rest.reshape(-1, 2).max(axis=1) @ weight
        error[DEATHS] = most / 2
        if most > SLIGHT_SHARE * base.initiating_deaths:
            people = (harm, deaths, by_pair[DEATHS])
            by_pair[DEATHS], error[DEATHS] = _with_overlap(accidents, *people, shares, seed)
    if pairs.batch is not None:
        sums = np.array([np.bincount(pairs.batch, values, BATCHES) for values in by_pair])
        error = np.hypot(error, np.sqrt(BATCHES) * sums.std(axis=1, ddof=1))
        # Batches can agree by chance, so no error is put below the weight of an average pair.
        error = np.maximum(error, np.abs(by_pair).sum(axis=1) / max(len(weight), 1))
    return by_pair.sum(axis=1), error


def _by_pair(owner: Ints, values: Floats, count: int) -> Floats:
    sums = np.bincount(owner, values, 2 * count)
    return np.asarray(sums[::2] - sums[1::2], float)


def _with_overlap(
    accidents: Accidents, harm: Ints, alone: Floats, summed: Floats, shares: DeathShares, seed: int
) -> tuple[Floats, float]:
    """Each pair's deaths when nobody dies twice, from those `summed` over its losses; and an error.

    Where the distinct pairs are too many, a sample of them is drawn in proportion to size, and
    corrects a regression on the summed deaths (Särndal, Swensson and Wretman 1992, chapter 6).
    """
    owner, weight = accidents.owner(), accidents.per_year[::2]
    marks = checksums(Sets(np.where(alone > 0, harm, -1), accidents.size, accidents.per_year))
    marks = marks[::2] * 3 + marks[1::2] + accidents.condition[::2]
    _, first, kind = np.unique(marks, return_index=True, return_inverse=True)
    per_year, linear = np.bincount(kind, weight), np.bincount(kind, summed)
    whole = np.bincount(owner // 2, alone, len(weight))[first] * per_year
    size = (np.abs(linear) + 0.1 * whole) * (whole > 0)
    typical = 2 * accidents.size.mean()
    chance = _inclusion(size, int(np.clip(MOST_LOSSES / typical, FEWEST_PAIRS, MOST_PAIRS)))
    start = np.random.default_rng(seed).random()
    drawn = np.diff(np.floor(start + np.append(0, np.cumsum(chance)))) > 0
    drawn |= chance == 1

    chosen = np.zeros(len(weight), bool)
    chosen[first[drawn]] = True
    both, rows = np.repeat(chosen, 2), chosen[owner // 2]
    share = shares(harm[rows], accidents.size[both], accidents.condition[both])
    overlap = _by_pair(owner[rows], alone[rows] * (share - 1), len(weight))[first]
    if (sure := chance == 1)[drawn].all():
        return summed + overlap[kind] * weight, 0.0
    by_lot = drawn & ~sure
    x, y = linear[by_lot] / chance[by_lot], (overlap * per_year)[by_lot] / chance[by_lot]
    slope = x @ y / (x @ x) if x.any() else 0.0
    residual = y - slope * x
    rest = slope * summed + residual.sum() * (size / per_year)[kind] * weight / size[~sure].sum()
    error = np.sqrt(len(residual) / max(len(residual) - 2, 1) * len(residual)) * residual.std()
    return summed + np.where(sure[kind], overlap[kind] * weight, rest), float(error)


def _inclusion(size: Floats, most: int) -> Floats:
    """Chances in proportion to size and at most 1, that add up to `most`."""
    if np.count_nonzero(size) <= most:
        return (size > 0).astype(float)
    largest = np.sort(size)[::-1]
    rest, left = np.cumsum(largest[::-1])[::-1][:most], most - np.arange(most)
    sure = min(int(np.argmax(largest[:most] * left <= rest)), most - FEWEST_PAIRS // 2)
    return np.asarray(np.minimum(size * left[sure] / rest[sure], 1.0))
