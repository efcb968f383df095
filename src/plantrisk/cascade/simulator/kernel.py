"""The kernel's outer loop: the trials of each initiator, and every path of a trial."""

import numpy as np

from plantrisk.cascade.simulator import choices
from plantrisk.cascade.simulator.choices import happens, keyed, locate, mix, next_path, uniform
from plantrisk.cascade.simulator.heat import cool
from plantrisk.cascade.simulator.links import undo_relays
from plantrisk.cascade.simulator.losses import flush
from plantrisk.cascade.simulator.propagation import can_rewind, follow
from plantrisk.cascade.simulator.records import (
    ENUMERATE,
    FIRST_STEP,
    ORIGIN_BIT,
    Change,
    Damage,
    Plan,
    Records,
    Site,
    State,
    Sums,
)
from plantrisk.physics.compiled import as_int, at, compiled, inlined

# Each side of a fork replays all that failed at the outset, so beyond this many, windows widen.
CHEAP_REPLAY = 4


@compiled
def simulate(
    site: Site,
    initiators: Records,
    damage: Damage,
    change: Change,
    plan: Plan,
    state: State,
    sums: Sums,
    paths: Records,
    first: int,
    end: int,
) -> None:
    """Add the accidents of `initiators[first:end]` to `sums`. `paths[0]` has the mode and key."""
    path = paths[0]
    seed = path.key
    for number in range(first, end):
        trials, group = plan.trials[number], initiators[number].group
        if trials == 0 or plan.budget[group] < 0:
            continue
        for batch in range(len(sums.tally)):
            path.batch, key = batch, keyed(keyed(seed, choices.LOT, number), choices.LOT, batch)
            for trial in range(int(trials + uniform(key))):
                path.trial = keyed(key, choices.DAMAGE, trial)
                _trial(site, initiators, damage, change, plan, state, sums, path, number)
    for node in range(len(sums.pending)):
        for share in sums.pending[node]:
            flush(plan, sums, path, share, node)


@inlined
def _trial(
    site: Site,
    initiators: Records,
    damage: Damage,
    change: Change,
    plan: Plan,
    state: State,
    sums: Sums,
    path: Records,
    number: int,
) -> None:
    key, group, together = path.trial, initiators[number].group, len(damage.rate) > 0
    direct, level, state.direct[0] = as_int(1), as_int(0), number
    weight = initiators[number].per_year / plan.trials[number]
    if together and path.mode != ENUMERATE:
        direct, level, weight = _draw_damage(initiators, damage, plan, state, key, number)
    path.replay, path.mark, path.cost = 0, -1, max(direct / CHEAP_REPLAY, 1.0)
    # Where stories can meet, their order decides who started a victim's loss.
    path.relays = direct == 1 and not len(sums.steps)
    touched = rewinds = choices.PLAIN
    while True:
        path.key, path.weight, path.depth, path.condition = key, weight, 0, -1
        path.changed, path.escalated, backwards = False, 0.0, choices.PLAIN
        path.number += np.uint64(1)
        if together and path.mode == ENUMERATE:
            direct = _enumerate_damage(initiators, damage, state, path, number)
        if direct > 1:
            # A victim goes to the story that tries it first, so neither end always goes first.
            order = keyed(key, choices.DAMAGE, as_int(-1))
            backwards = happens(path, state.forks, order, 0.5, choices.PLAIN, 0.0)
        accidents, steps = path.accidents, path.steps
        while True:
            if path.mark < 0:
                touched = _begin(site, initiators, change, state, path, direct, level, backwards)
            else:
                sums.work[group] -= state.marks[path.mark].losses + state.marks[path.mark].relayed
            follow(site, plan, state, sums, path)
            sums.work[group] += path.losses + path.relayed
            if change.protected >= 0:
                touched = _has_failed(state, change)
            if path.changed or (touched if path.paired else path.losses > 1):
                _record(state, sums, path, number)
            rewinds = can_rewind(path)
            if not rewinds:
                _clear(state, path, change)
            if path.changed or not (path.paired and touched and path.weight > 0):
                break
            path.changed, path.settled = True, path.depth
        if path.weight == 0:
            path.accidents, path.steps = accidents, steps
        for k in range(accidents, min(path.accidents, len(sums.accidents))):
            sums.accidents[k].weight = path.weight
        if path.mode == FIRST_STEP:
            sums.escalated[number] += path.escalated
            return
        if path.mode == ENUMERATE:
            plan.budget[group] = -1 if path.gave_up else plan.budget[group] - 1
            path.gave_up = False
        goes_on = plan.budget[group] >= 0 and next_path(path, state.forks)
        if not rewinds:
            path.mark = -1
        elif not goes_on or path.mark < 0:
            _clear(state, path, change)
        if not goes_on:
            return


@inlined
def _draw_damage(
    initiators: Records, damage: Damage, plan: Plan, state: State, key: np.uint64, number: int
) -> tuple[int, int, float]:
    """Draw a level given that this initiator happens, then all else that fails at that level.

    Any of them could have been the trial's initiator, so the weight is that of multiple importance
    sampling with the balance heuristic (Veach and Guibas 1995). Returns their count, the level and
    the weight.
    """
    own, first = initiators[number], damage.first_initiator
    slot, end, bias = damage.first_slot[own.zone], damage.first_slot[own.zone + 1], damage.bias
    key = keyed(key, choices.DAMAGE, number)
    left, level = uniform(key) * own.per_year, 0
    while level < len(damage.rate) - 1:
        left -= damage.rate[level] * bias[own.zone, level] * damage.chance[number, level]
        if left < 0:
            break
        level += 1
    cumulative, count, density = damage.cumulative[level, : end + 1], 0, 0.0
    placed = False
    while True:
        key = mix(key + choices.GOLDEN)
        leap = cumulative[slot] - np.log(1 - uniform(key))
        slot = locate(cumulative, slot, leap) if leap < cumulative[end] else end
        if slot >= own.slot and not placed:
            state.direct[count], placed = number, True
            count += 1
        if slot == end:
            break
        if slot != own.slot:
            other, left = first[slot], 0.0
            for k in range(other, first[slot + 1]):
                left += damage.chance[k, level]
            left = left * uniform(mix(key)) - damage.chance[other, level]
            while left >= 0 and other < first[slot + 1] - 1:
                other += 1
                left -= damage.chance[other, level]
            state.direct[count] = other
            count += 1
        slot += 1
    for other in state.direct[:count]:
        if plan.trials[other] > 0:
            density += plan.trials[other] / initiators[other].per_year
    return count, level, 1 / (density * bias[own.zone, level])


@inlined
def _enumerate_damage(
    initiators: Records, damage: Damage, state: State, path: Records, number: int
) -> int:
    """This initiator is the first to happen, and each later one is a fork.

    The level stays unknown: `rate` holds how often each level gives what has been settled so far.
    """
    own, first, rate, count = initiators[number], damage.first_initiator, state.posterior, 0
    for level in range(len(rate)):
        rate[level] = damage.rate[level]
    for slot in range(damage.first_slot[own.zone], damage.first_slot[own.zone + 1]):
        chosen = number if slot == own.slot else -1
        for other in range(first[slot], first[slot + 1] if slot > own.slot else 0):
            hit = open_ = 0.0
            for level in range(len(rate)):
                hit += rate[level] * damage.chance[other, level]
                open_ += rate[level] * _none_of(damage, first[slot], other, level)
            key = keyed(path.key, choices.DAMAGE, other)
            if hit > 0 and happens(path, state.forks, key, hit / open_, choices.PLAIN, 0.0):
                chosen = other
                break
        total = 0.0
        for level in range(len(rate)):
            none = _none_of(damage, first[slot], first[slot + 1], level)
            rate[level] *= damage.chance[chosen, level] if chosen >= 0 else none
            total += rate[level]
        if slot == own.slot:
            path.weight = total
        if chosen >= 0:
            state.direct[count] = chosen
            count += 1
    return count


@inlined
def _none_of(damage: Damage, first: int, end: int, level: int) -> float:
    left = 1.0
    for initiator in range(first, end):
        left -= damage.chance[initiator, level]
    return max(left, 0.0)


@inlined
def _begin(
    site: Site,
    initiators: Records,
    change: Change,
    state: State,
    path: Records,
    direct: int,
    level: int,
    backwards: bool,
) -> bool:
    """Make the initiators the first losses. Returns whether the change drops any."""
    path.losses, touched = 0, False
    if path.changed and change.protected >= 0:
        state.items[change.protected].state |= ORIGIN_BIT << change.origin
    for k in range(direct):
        number = state.direct[direct - 1 - k if backwards else k]
        if path.paired and change.dropped[number]:
            touched = True
            if path.changed:
                lot, running = uniform(keyed(path.key, choices.LOT, number)), change.running[level]
                if lot >= running[-1]:
                    continue
                number = change.instead[locate(running, as_int(0), lot)]
        loss = state.losses[path.losses]
        loss.branch = initiators[number].branch
        loss.item = loss.starter = site.branches[loss.branch].item
        loss.time_s, loss.depth, loss.source, loss.column = 0.0, 0, -1, -1
        loss.previous, state.items[loss.item].last = state.items[loss.item].last, path.losses
        path.losses += 1
    return touched


@inlined
def _has_failed(state: State, change: Change) -> bool:
    return bool(state.items[change.protected].state & ORIGIN_BIT << change.origin)


@inlined
def _record(state: State, sums: Sums, path: Records, initiator: int) -> None:
    """The counts go on past the end of the arrays, which tells the caller what room it needs."""
    if path.accidents < len(sums.accidents) and path.steps + path.losses <= len(sums.steps):
        accident = sums.accidents[path.accidents]
        accident.initiator, accident.condition = initiator, path.condition
        accident.batch, accident.size, accident.changed = path.batch, path.losses, path.changed
        for k in range(path.losses):
            loss, step = state.losses[k], sums.steps[path.steps + k]
            step.time_s, step.branch, step.source = loss.time_s, loss.branch, loss.source
            step.previous = loss.previous
            step.ignites_spill = loss.column >= 0 and loss.column % 2 == 1
    path.accidents += 1
    path.steps += path.losses


@inlined
def _clear(state: State, path: Records, change: Change) -> None:
    for k in range(path.losses):
        item = state.items[at(state.losses[at(k)].item)]
        item.state, item.last = item.intact, -1
    if change.protected >= 0:
        state.items[change.protected].state = state.items[change.protected].intact
    cool(state, path, as_int(0))
    undo_relays(state, path, as_int(0))
    path.mark = -1
