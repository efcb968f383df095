"""Following one accident, event by event, from its first losses until nothing more can happen."""

import numpy as np

from plantrisk.cascade.exposure import COLLAPSED, EVERY_SECTOR, SECTORS
from plantrisk.cascade.simulator import choices
from plantrisk.cascade.simulator.choices import GOLDEN, TOLERANCE, happens, keyed, mix, uniform
from plantrisk.cascade.simulator.heat import BEGINS, DUE, add_heat, cool, gives_way, schedule
from plantrisk.cascade.simulator.links import draw_links, undo_relays
from plantrisk.cascade.simulator.losses import column_of, lose, tally
from plantrisk.cascade.simulator.records import (
    ENUMERATE,
    FIRST_STEP,
    SAMPLE,
    Plan,
    Records,
    Site,
    State,
    Sums,
)
from plantrisk.physics.compiled import as_int, at, inlined


@inlined
def follow(site: Site, plan: Plan, state: State, sums: Sums, path: Records) -> None:
    """From the first `path.losses` of `state.losses`, or from `path.mark` if there is one, adding
    to the losses and to the sums."""
    losses, queue, at_once = state.losses, state.queue, state.at_once
    if path.mark < 0:
        started = first = last = path.head = path.tail = 0
    else:
        mark = state.marks[path.mark]
        _rewind(state, path, mark)
        started, first, last = as_int(mark.losses), as_int(mark.first), as_int(mark.last)
    while path.weight > 0:
        while started < path.losses:
            last = _start(site, plan, state, sums, path, started, last)
            started += 1
        path.mark, mark = path.depth, state.marks[at(path.depth)]
        mark.key, mark.weight, mark.condition = path.key, path.weight, path.condition
        mark.losses, mark.head, mark.first, mark.last = started, path.head, first, last
        mark.heated, mark.relayed = path.heated, path.relayed
        if first < last:
            event = at_once[at(first)]
            first += 1
        elif path.head < path.tail:
            event = queue[at(path.head)]
            path.head += 1
        else:
            return
        now_s, source, subject = event.time_s, as_int(event.loss), as_int(event.subject)
        if event.kind == DUE:
            fire, due = state.heat[at(source)], state.candidates[0]
            due.chance = gives_way(path, state, subject, now_s)
            if due.chance == 0:
                continue
            source, number, count = as_int(fire.loss), as_int(fire.load), 1
            due.target, due.key = fire.item, keyed(path.key, choices.RESPONSE, as_int(fire.item))
            due.chance *= site.heat_targets[at(fire.item)].link_factor
        else:
            number = as_int(site.effects[at(subject)].load)
            heaviest = plan.load_weight[at(number)]
            # An initiator's victims are tallied with their chances, unless it has them anyway.
            likely = site.loads[at(number)].likely and heaviest < np.inf
            light = path.weight <= heaviest and not path.paired
            if light and (likely or losses[at(source)].source >= 0):
                draw_links(site, plan, state, sums, path, event)
                continue
            count = _apply(site, plan, state, path, now_s, source, subject)
        # An initiator that seldom escalates is made to, at that much less weight.
        forced = 0.0
        for k in range(count if path.losses == 1 else 0):
            forced += path.weight * state.candidates[k].chance
        for k in range(count):
            _try(site, plan, state, sums, path, site.loads[at(number)], k, source, now_s, forced)


@inlined
def can_rewind(path: Records) -> bool:
    """Any other path is replayed from its start."""
    return bool(path.mode == SAMPLE and not path.paired)


@inlined
def _rewind(state: State, path: Records, mark: Records) -> None:
    """Undo all since the mark, which leaves what a replay up to it would."""
    for number in range(path.losses - 1, mark.losses - 1, -1):
        loss = state.losses[at(number)]
        item = state.items[at(loss.item)]
        item.state, item.last = loss.was, loss.previous
    cool(state, path, as_int(mark.heated))
    undo_relays(state, path, as_int(mark.relayed))
    end, path.head, path.tail = path.tail, mark.head, mark.head
    for k in range(path.head, end):
        event = state.queue[at(k)]
        if event.subject < mark.heated if event.kind == DUE else event.loss < mark.losses:
            state.queue[at(path.tail)] = event
            path.tail += 1
    path.key, path.weight, path.condition = mark.key, mark.weight, mark.condition
    path.losses, path.depth = mark.losses, path.mark


@inlined
def _start(
    site: Site, plan: Plan, state: State, sums: Sums, path: Records, number: int, last: int
) -> int:
    """Give a loss its branch and queue its effects. Returns the new end of `state.at_once`."""
    loss = state.losses[at(number)]
    if loss.branch < 0:
        option, end = site.first_option[at(loss.column)], site.first_option[at(loss.column + 1)]
        while option < end - 1:
            choice, node = site.options[option], loss.column // 2
            least = plan.branch_weight[choice.branch] * path.cost
            split = path.weight > TOLERANCE * least
            if split:
                least = max(least, choice.chance * _least(plan, sums, path, node, 0.0))
            key = keyed(path.key, choices.BRANCH, option)
            if happens(path, state.forks, key, choice.chance, split, least):
                break
            option += 1
        loss.branch = site.options[at(option)].branch
    branch = site.branches[at(loss.branch)]
    # In the yearly reading of a table an item can collapse twice, but it falls once.
    fallen = loss.source < 0 and state.items[at(loss.item)].state & branch.state & COLLAPSED != 0
    state.items[at(loss.item)].state |= branch.state
    for effect in range(branch.first, branch.end):
        delay_s = site.effects[at(effect)].start_s
        if delay_s > 0:
            schedule(path, state.queue, loss.time_s + delay_s, BEGINS, number, effect)
        elif not fallen:
            event = state.at_once[at(last)]
            event.time_s, event.kind, event.loss, event.subject = (
                loss.time_s,
                BEGINS,
                number,
                effect,
            )
            last += 1
    return last


@inlined
def _least(plan: Plan, sums: Sums, path: Records, node: int, share: float) -> float:
    """A node's window widens with what it has had so far, so a poor guess cannot run away.

    Where each path is replayed or recorded whole, it also widens with the root of that cost, as in
    Neyman's allocation.
    """
    window, tally, cost = plan.windows[at(node)], sums.tally, path.cost
    so_far = tally[at(path.batch), at(2 * node)] + tally[at(path.batch), at(2 * node + 1)] + share
    if len(sums.steps) or not can_rewind(path):
        cost = max(cost, np.sqrt(path.losses / 4))
    return float(max(window.weight, so_far * window.per_hit) * cost)


@inlined
def _apply(
    site: Site, plan: Plan, state: State, path: Records, now_s: float, source: int, number: int
) -> int:
    """Put a load on its targets under the accident's conditions. Returns how many may fail now."""
    effect, loss = site.effects[at(number)], state.losses[at(source)]
    load, key, count = site.loads[at(effect.load)], keyed(path.key, choices.LOAD, number), 0
    end_s, aim = now_s + effect.duration_s, keyed(path.trial, choices.DIRECTION, loss.branch)
    sector = int(SECTORS * uniform(aim))
    for k in range(load.first, load.end):
        row = site.rows[at(k)]
        spared = state.items[at(row.target)].state & load.spares
        if row.weather >= 0 or row.sectors != EVERY_SECTOR:
            path.gave_up |= (path.mode == ENUMERATE) & (spared == 0)
            # The wind is drawn when a row first depends on it.
            if path.condition < 0 and not spared and (row.weather >= 0 or not load.aimed):
                lot = uniform(keyed(path.key, choices.WIND, choices.WIND)) * site.conditions[-1]
                path.condition = choices.locate(site.conditions, as_int(0), lot)
            weather, wind = at(path.condition) // at(SECTORS), at(path.condition) % at(SECTORS)
            spared |= (row.weather >= 0) & (row.weather != as_int(weather))
            spared |= ~row.sectors >> (sector if load.aimed else as_int(wind)) & 1
        if spared:
            continue
        if load.heat:
            window = plan.windows[at(load.origin * len(state.items) + row.target)]
            least = max(window.weight, path.weight * window.per_hit) * path.cost
            split = path.weight > TOLERANCE * least and window.weight > 0
            target = site.heat_targets[at(row.target)]
            add_heat(path, state, target, row, source, effect.load, now_s, end_s, split, least)
            continue
        candidate = state.candidates[at(count)]
        candidate.target, candidate.chance = row.target, row.value
        candidate.key = mix(key + at(k) * GOLDEN)
        for rule in range(row.first, row.end):
            if _had_failed(site.branches, state, site.rules[rule].when_failed, load, loss, now_s):
                candidate.chance = site.rules[rule].probability
        count += 1
    return count


@inlined
def _had_failed(
    branches: Records, state: State, item: int, load: Records, source: Records, now_s: float
) -> bool:
    """By the time of the source's own loss; within one instant, by its generation."""
    number = state.items[item].last
    while number >= 0:
        loss = state.losses[number]
        origin = loss.column // 2 // len(state.items)
        counts = origin == load.origin or branches[loss.branch].state & load.failed
        in_order = now_s > source.time_s or loss.depth <= source.depth
        if counts and (loss.time_s < source.time_s or (loss.time_s == source.time_s and in_order)):
            return True
        number = loss.previous
    return False


@inlined
def _try(
    site: Site,
    plan: Plan,
    state: State,
    sums: Sums,
    path: Records,
    load: Records,
    number: int,
    source: int,
    now_s: float,
    forced: float,
) -> None:
    """Settle whether a candidate fails, and add the loss.

    A first victim, or a rare one, is tallied with its chance and not by lot: the expected-value
    estimator. What a replay has been through before is not tallied again.
    """
    candidate, weight = state.candidates[at(number)], path.weight
    target, chance = candidate.target, candidate.chance
    column = column_of(site, state, load, target)
    if column < 0 or state.items[at(target)].state & load.spares or weight == 0:
        return
    if path.mode == FIRST_STEP:
        path.escalated += weight * chance
        path.weight *= 1 - chance
        return
    new, node = path.depth >= path.replay and not path.changed, column >> 1
    split = weight > TOLERANCE * plan.windows[at(node)].weight * path.cost
    least = _least(plan, sums, path, node, weight * chance) if split else np.inf
    if path.losses == 1 and weight > TOLERANCE * forced:
        split, least = True, min(least, forced)
    hit = happens(path, state.forks, candidate.key, chance, split, least)
    amount = weight * new * (chance if split or state.losses[at(source)].source < 0 else hit)
    tally(plan, state, sums, path, target, column, source, amount)
    if hit:
        lose(state, path, load, target, column, source, now_s)
