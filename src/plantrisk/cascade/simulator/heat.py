"""The clock, and the heat of all fires that burn at one time, summed on each target.

A target's clock starts when its heat, before any deluge, first passes its threshold. With I the
heat that gets through, it gives way when

    sum of dt / ttf(I) = 1,    ln(ttf / s) = intercept - slope ln(I / (kW/m2))

unless the emergency response has come by then, which is one draw on `RESPONSE_PROBIT`. Under a
steady load that is the probit of Landucci et al. (2009). Below the threshold nothing adds up, and
nothing is recovered (our assumption).

Each fire on a target is a new record that points to the one before, and none is ever changed. So
a path is undone by dropping records, and a fire's end needs no event.
"""

import math

from plantrisk.cascade.simulator.choices import DELUGE, FIREPROOFING, happens, keyed
from plantrisk.cascade.simulator.records import Records, State
from plantrisk.physics.compiled import as_int, at, inlined, internal
from plantrisk.physics.heat_damage import RESPONSE_PROBIT

# An effect begins; a heated item's time is up.
BEGINS, DUE = as_int(0), as_int(1)
# A sum that rounding leaves just below a threshold has reached it.
ALMOST = 1 - 1e-12


@inlined
def schedule(
    path: Records, queue: Records, time_s: float, kind: int, loss: int, subject: int
) -> None:
    """Insert after all that is no later. Most events are the latest, so this beats a heap."""
    place = path.tail
    path.tail += 1
    while place > path.head and queue[at(place - 1)].time_s > time_s:
        queue[at(place)] = queue[at(place - 1)]
        place -= 1
    event = queue[at(place)]
    event.time_s, event.kind, event.loss, event.subject = time_s, kind, loss, subject


@inlined
def add_heat(
    path: Records,
    state: State,
    target: Records,
    row: Records,
    loss: int,
    load: int,
    now_s: float,
    end_s: float,
    split: bool,
    least: float,
) -> None:
    """A fire heats a target until `end_s`, and the target's time is set anew.

    Its barriers are drawn once, when first needed; `split` and `least` are as in `happens`.
    """
    item, fires = as_int(row.target), state.heat
    previous, fire = as_int(state.items[at(item)].heat), fires[at(path.heated)]
    if previous < 0:
        key = keyed(path.key, DELUGE, item)
        fails = happens(path, state.forks, key, target.deluge_pfd, split, least)
        fire.factor = 1.0 if fails else target.deluge_factor
        fire.clock_s, fire.delay_s, fire.dose, fire.total_kw_m2 = -1.0, 0.0, 0.0, row.value
    else:
        last = fires[at(previous)]
        if last.over:
            return
        fire.factor, fire.clock_s, fire.delay_s = last.factor, last.clock_s, last.delay_s
        fire.dose = _heated(fires, previous, target, now_s)[0] if last.clock_s >= 0 else 0.0
        fire.total_kw_m2 = last.total_kw_m2 + row.value
    fire.kw_m2, fire.engulfs, fire.impinges = row.value, row.engulfs, row.impinges
    fire.start_s, fire.end_s, fire.loss, fire.load = now_s, end_s, loss, load
    number = _push(path, state, item)
    if fire.clock_s < 0:
        threshold = target.threshold_kw_m2 * ALMOST
        if fire.total_kw_m2 < threshold or _burning(fires, number, now_s, 1.0)[0] < threshold:
            return
        key = keyed(path.key, FIREPROOFING, item)
        fails = happens(path, state.forks, key, target.fireproofing_pfd, split, least)
        fire.clock_s, fire.delay_s = now_s, 0.0 if fails else target.fireproofing_s
    _, due_s, strongest = _heated(fires, number, target, math.inf)
    if strongest >= 0:
        schedule(path, state.queue, due_s, DUE, strongest, number)


@inlined
def gives_way(path: Records, state: State, number: int, now_s: float) -> float:
    """The chance that the response is too late for the target whose time `heat[number]` set, or 0
    if a later fire has set it anew. The question is put only once."""
    fire = state.heat[at(number)]
    if state.items[at(fire.item)].heat != number:
        return 0.0
    state.heat[at(_push(path, state, as_int(fire.item)))].over = True
    minutes = max(now_s - fire.clock_s, 1e-9) / 60
    probit = RESPONSE_PROBIT[0] + RESPONSE_PROBIT[1] * math.log(minutes)
    return 0.5 * math.erfc((5 - probit) / math.sqrt(2))


@inlined
def cool(state: State, path: Records, kept: int) -> None:
    """Drop all but the first records."""
    while path.heated > kept:
        path.heated -= 1
        fire = state.heat[at(path.heated)]
        state.items[at(fire.item)].heat = fire.previous


@inlined
def _push(path: Records, state: State, item: int) -> int:
    number, target = as_int(path.heated), state.items[at(item)]
    fire = state.heat[at(number)]
    fire.item, fire.previous, fire.over = item, target.heat, False
    target.heat, path.heated = number, number + 1
    return number


@inlined
def _burning(
    fires: Records, number: int, now_s: float, factor: float
) -> tuple[float, bool, float, int]:
    """The summed heat, whether any fire engulfs, when the first goes out, and the strongest."""
    kw_m2, engulfs, end_s, most, strongest = 0.0, False, math.inf, 0.0, number
    while number >= 0:
        fire = fires[at(number)]
        if fire.end_s > now_s:
            kw_m2 += fire.kw_m2 * (1.0 if fire.impinges else factor)
            engulfs, end_s = engulfs | fire.engulfs, min(end_s, fire.end_s)
            if fire.kw_m2 >= most:
                most, strongest = fire.kw_m2, number
        number = as_int(fire.previous)
    return kw_m2, engulfs, end_s, strongest


@internal
def _heated(
    fires: Records, number: int, target: Records, until_s: float
) -> tuple[float, float, int]:
    """With no fire after this one: the dose by `until_s` and, if it reaches 1, when and by which
    fire most. Otherwise that fire is -1."""
    last = fires[at(number)]
    now_s, dose = last.start_s, last.dose
    while now_s < until_s:
        kw_m2, engulfs, end_s, strongest = _burning(fires, number, now_s, last.factor)
        if kw_m2 < target.threshold_kw_m2 * ALMOST or kw_m2 == 0:
            break
        log_heat, end_s = math.log(kw_m2), min(end_s, until_s)
        log_s = target.intercept - target.slope * log_heat
        if engulfs:
            log_s = min(log_s, target.engulfed_intercept - target.engulfed_slope * log_heat)
        failure_s = math.exp(log_s) + last.delay_s
        if now_s + (1 - dose) * failure_s <= end_s:
            return 1.0, now_s + (1 - dose) * failure_s, strongest
        now_s, dose = end_s, dose + (end_s - now_s) / failure_s
    return dose, now_s, -1
