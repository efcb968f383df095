"""How often each item fails by another: every path of a small group, or rounds of sampling."""

from dataclasses import dataclass

import numpy as np

from plantrisk.cascade.simulator.choices import TOLERANCE
from plantrisk.cascade.simulator.records import ENUMERATE, Records
from plantrisk.cascade.simulator.rounds import Round, Simulator
from plantrisk.plant.arrays import Flags, Floats, Ints
from plantrisk.plant.settings.cascade import CascadeSettings

SHARE_WITHIN = 0.95
# The spread between this many batches gives the error: the method of batch means.
BATCHES = 32
FIRST_HITS, MOST_GROWTH = 32.0, 16.0
# A loss with heat and fragments costs ten times one with links. Such a site gets the work of this
# many items, and of one more for each so many that it has.
HEATED_ITEMS, HEATED_ONE_IN = 4, 1000
# Every path is visited in a group of up to this many items, within a number of paths.
MOST_ITEMS, MOST_PATHS, ALL_PATHS = 12, 200_000, 1_000_000
# A source with less than this part of both the victim's sum and its own is kept or dropped by lot.
THINNEST_SOURCE = 1 / 256


@dataclass
class Frequencies:
    """By node. `value` and `error` are (node, 2): of its new release, and of that with the ignition
    of its spill. `replaced` is as in `Sums`; `sources` are in proportion to each new release."""

    value: Floats
    error: Floats
    exact: Flags
    short: Flags
    replaced: Floats
    sources: Records


def enumerated(
    simulator: Simulator, wanted: Flags, most: int, room: int = 0
) -> tuple[Round, Flags]:
    """Visit every path of the `wanted` groups. Returns those that had no more than `most`."""
    own = simulator.initiators
    wanted = wanted & (np.bincount(own.group, minlength=simulator.groups) <= MOST_ITEMS)
    linked = np.bincount(own.group, minlength=simulator.groups) > 1
    each = min(most, ALL_PATHS // max(int((wanted & linked).sum()), 1))
    starts = own.together | (simulator.victims[simulator.branch] > 0)
    plan = simulator.unplanned(starts, np.where(wanted, each, -1))
    found = simulator.run(plan, 1, "every path", mode=ENUMERATE, room=room, sources=not room)
    return found, plan.budget >= 0


def frequencies(
    simulator: Simulator, own: Floats, known: Flags, settings: CascadeSettings
) -> Frequencies:
    """The error aimed at is a share of `own` plus the value, for nodes that are not `known`."""
    layout, group, nodes = simulator.layout, simulator.node_group, simulator.nodes
    reached = _reachable(simulator)
    open_ = reached & ~known
    # What fails together may lose an earlier release, which only the simulator finds.
    sought = reached if simulator.initiators.together else open_
    wanted = np.bincount(group, sought, simulator.groups) > 0
    found, done = enumerated(simulator, wanted, MOST_PATHS)
    branch_group = simulator.initiators.group[layout.site.branches["item"]]
    result = Frequencies(
        np.cumsum(found.tally.reshape(nodes, 2), axis=1) * done[group, None],
        np.zeros((nodes, 2)),
        done[group] | ~open_,
        np.zeros(nodes, bool),
        found.replaced * done[branch_group, None],
        found.sources[done[group[found.sources["node"]]]],
    )
    left = wanted & ~done
    if left.any():
        # A known fall still starts fires.
        guided = (reached if len(layout.origins) > 1 else sought) & left[group]
        _sample(simulator, result, guided, own, branch_group, settings)
    return result


def _reachable(simulator: Simulator) -> Flags:
    layout, site = simulator.layout, simulator.layout.site
    node_of = np.repeat(np.arange(2 * simulator.nodes) // 2, np.diff(site.first_option))
    reached = new = simulator.first_victim > 0
    while new.any():
        branches = np.bincount(site.options["branch"], new[node_of], len(site.branches))
        loads = np.flatnonzero(branches @ layout.uses)
        new = (layout.reach[loads].sum(axis=0) > 0) & ~reached
        reached = reached | new
    return np.asarray(reached)


def _sample(
    simulator: Simulator,
    result: Frequencies,
    guided: Flags,
    own: Floats,
    branch_group: Ints,
    settings: CascadeSettings,
) -> None:
    """Each group goes on until 95 % of its nodes are within the error, or its work is spent."""
    group, groups, nodes = simulator.node_group, simulator.groups, simulator.nodes
    size = np.bincount(simulator.initiators.group, minlength=groups)
    allowed, judged = float(settings.max_samples_per_item) * size, guided & ~result.exact
    if simulator.layout.has_heat:
        allowed *= min(HEATED_ITEMS / simulator.layout.size + 1 / HEATED_ONE_IN, 1.0)
    value, work_per_hit = _survey(simulator, guided, size, allowed.sum())
    hits = np.clip(allowed / BATCHES / work_per_hit, 1.0, FIRST_HITS)
    hits *= np.bincount(group, guided, groups) > 0
    all_hits, work, sources = np.zeros(groups), np.zeros(groups), [result.sources]
    started, spread = np.zeros(simulator.layout.size), np.zeros((nodes, 2))
    while hits.any():
        # An item that mostly fails by itself needs fewer hits.
        expected = simulator.expected(value)
        expected += np.minimum(own, 7 * simulator.pooled(value))
        plan = simulator.plan(expected, hits[group] * guided)
        plan.windows["least_source"] = BATCHES * THINNEST_SOURCE * value
        flux = simulator.initiators.per_year * simulator.victims[simulator.branch]
        started = np.maximum(started, np.bincount(simulator.item, flux, len(started)))
        plan.least_started[:] = BATCHES * THINNEST_SOURCE * started
        found = simulator.run(plan, BATCHES, len(sources), sources=True)
        started = (
            np.bincount(found.sources["starter"], found.sources["value"], len(started)) / BATCHES
        )
        found.sources["value"] *= hits[group[found.sources["node"]]]
        sources.append(found.sources)

        all_hits, work = all_hits + hits, work + found.work
        part = hits / np.maximum(all_hits, 1e-9)
        tally, share = np.cumsum(found.tally.reshape(nodes, 2, BATCHES), axis=1), part[group, None]
        result.value += share * (tally.mean(axis=2) - result.value)
        result.replaced += part[branch_group, None] * (found.replaced / BATCHES - result.replaced)
        spread = np.hypot((1 - share) * spread, share * _standard_error(tally))
        value = result.value[:, 1]
        least = _one_path(simulator, value, expected) / np.maximum(all_hits[group] * BATCHES, 1)
        result.error = np.maximum(spread, least[:, None]) * judged[:, None]
        total = own + simulator.pooled(value)
        excess = np.divide(result.error[:, 1], total, np.zeros(nodes), where=total > 0)
        excess /= settings.sampling_error
        growth = _quantiles(excess[judged], group[judged], groups) ** 2
        room = allowed / np.maximum(work, 1)
        result.short = (excess > 1) & (growth > 1)[group]
        # Early errors are rough, so the goal is neared from below.
        more = (
            np.minimum(np.minimum(np.where(growth > 4, 0.8, 1.08) * growth, MOST_GROWTH), room) - 1
        )
        hits = all_hits * more * ((growth > 1) & (room > 1.1))
    result.sources = np.concatenate(sources)


def _survey(
    simulator: Simulator, guided: Flags, size: Ints, allowed: float
) -> tuple[Floats, Floats]:
    """Rough frequencies to aim by, and each group's work for one hit on every node.

    The first rounds do not split, as the frequencies known at the outset are far too low.
    """
    value, few = simulator.first_victim, np.minimum(1.0, 128 / size)[simulator.node_group]
    rounds = [
        (few, 1),
        *((np.full(len(few), hits), n) for hits, n in ((16.0, 1), (8.0, 2), (32.0, 2))),
    ]
    for number, (hits, batches) in enumerate(rounds):
        plan = simulator.plan(simulator.expected(value), hits * guided, split=batches > 1)
        if number == 1 and not simulator.initiators.together:
            # One trial of every initiator finds all first victims, however rare.
            plan.trials[:] = np.ceil(plan.trials)
        found = simulator.run(plan, batches, ("survey", number))
        value = found.tally.mean(axis=1).reshape(-1, 2).sum(axis=1)
        if batches > 1 and found.work.sum() > allowed / BATCHES:
            break
    return value, np.maximum(found.work, 1) / (hits.max() * batches)


def _standard_error(tally: Floats) -> Floats:
    # Scaled first, since the square of a very small frequency would be 0.
    scale = np.maximum(tally.max(axis=-1), np.finfo(np.float64).tiny)
    return np.asarray(scale * (tally / scale[..., None]).std(axis=-1, ddof=1) / np.sqrt(BATCHES))


def _one_path(simulator: Simulator, value: Floats, expected: Floats) -> Floats:
    """Batches can agree by chance, so no error is put below the weight of one path: one that fails
    the node or, if heavier, one that tries a load on it. This is that weight times the hits.

    A minor origin has the window of its whole item, so most runs miss its heaviest paths.
    """
    tried, pooled = simulator.load_per_year(value) @ simulator.layout.reach, simulator.pooled(value)
    others = np.divide(pooled - value, pooled, np.zeros(len(value)), where=pooled > 0)
    return np.asarray(np.max([pooled, tried, TOLERANCE * expected * others], axis=0))


def _quantiles(values: Floats, group: Ints, groups: int) -> Floats:
    """For each group, the value that SHARE_WITHIN of its own do not exceed."""
    count = np.bincount(group, minlength=groups)
    place = np.cumsum(count) - count + np.ceil(SHARE_WITHIN * (count - 1)).astype(np.int64)
    return np.where(count > 0, np.append(values[np.lexsort((values, group))], 0.0)[place], 0.0)
