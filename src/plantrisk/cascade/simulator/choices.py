"""Every random choice of the kernel.

A number depends only on the trial and on what it decides: it is a counter-based generator (Salmon
et al. 2011) made of SplitMix64's mixing function (Steele, Lea and Flood 2014). So threads change
nothing, a path can be replayed, and a what-if has common random numbers.

A choice that matters to a rarely ruined item is split, with Russian roulette on what is then too
light: the weight windows of particle transport (Booth and Hendricks 1984). Weight is conserved on
average, so any windows give unbiased sums. With no roulette, splitting visits every path.
"""

from typing import cast

import numpy as np

from plantrisk.cascade.simulator.records import ENUMERATE, Records
from plantrisk.physics.compiled import inlined, internal
from plantrisk.plant.arrays import Floats

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
MIX_STEPS = tuple(
    (np.uint64(shift), np.uint64(factor))
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))
)
# A path may be this many times heavier than its window before it is split.
TOLERANCE = 4.0
PLAIN = cast(bool, np.False_)
# What a key is for. A plain number would make Numba compile its callee once more for each.
BRANCH, LOAD, DIRECTION, WIND, DELUGE, FIREPROOFING, RESPONSE, DAMAGE, LOT = (
    cast(int, np.int64(k)) for k in range(9)
)


@internal
def mix(bits: np.uint64) -> np.uint64:
    for shift, factor in MIX_STEPS:
        bits = (bits ^ (bits >> shift)) * factor
    return bits


@internal
def keyed(key: np.uint64, purpose: int, number: int) -> np.uint64:
    return mix(key + np.uint64(16 * number + purpose + 1) * GOLDEN)


@internal
def uniform(key: np.uint64) -> float:
    """In [0, 1), from a key that has been mixed."""
    return float(np.int64(key >> np.uint64(11))) * 2.0**-53


@internal
def roulette(weight: float, least: float, key: np.uint64) -> float:
    if weight >= least:
        return weight
    return least if uniform(key) * least < weight else 0.0


@internal
def locate(running: Floats, at: int, value: float) -> int:
    """The step of a running sum, from `at` on, that passes `value`."""
    beyond = len(running) - 1
    while beyond - at > 1:
        middle = (at + beyond) // 2
        if running[middle] <= value:
            at = middle
        else:
            beyond = middle
    return at


@inlined
def happens(
    path: Records, forks: Records, key: np.uint64, chance: float, split: bool, least: float
) -> bool:
    """Settle one choice. With `split` it is a fork, whose other side is followed later.

    `split` must come out the same in a replay; `least`, the lightest side to keep, need not.
    """
    if split or path.changed or path.mode == ENUMERATE:
        return _forked(path, forks, key, chance, split, least)
    return uniform(key) < chance


@internal
def _forked(
    path: Records, forks: Records, key: np.uint64, chance: float, split: bool, least: float
) -> bool:
    if path.changed:
        # The changed accident shares what splitting has settled for the unchanged one.
        split = False
        for k in range(path.settled):
            if forks[k].key == key:
                was = forks[k].chance
                chance = chance / was if forks[k].hit else (chance - was) / (1 - was)
                break
    if chance <= 0 or chance >= 1:
        return chance >= 1
    if path.mode == ENUMERATE:
        split, least = True, 0.0
        path.gave_up |= path.depth == len(forks)
    if not split or path.depth == len(forks):
        return uniform(key) < chance
    fork = forks[path.depth]
    path.depth += 1
    if path.depth > path.replay:
        weight, lot = path.weight, mix(key + path.number * GOLDEN + GOLDEN)
        if weight <= TOLERANCE * least:
            hit, miss = (weight, 0.0) if uniform(lot) < chance else (0.0, weight)
        else:
            hit = roulette(weight * chance, least, lot)
            miss = roulette(weight * (1 - chance), least, mix(lot))
        fork.key, fork.chance, fork.hit, fork.mark = key, chance, hit > 0, path.mark
        fork.weight, fork.other = (hit, miss) if hit > 0 else (miss, 0.0)
    path.weight = fork.weight
    if fork.hit and not path.paired:
        path.key = mix(path.key ^ key)
    return bool(fork.hit)


@internal
def next_path(path: Records, forks: Records) -> bool:
    """Turn to the other side of the last fork that has one."""
    while path.depth > 0 and forks[path.depth - 1].other == 0:
        path.depth -= 1
    if path.depth == 0:
        return False
    fork = forks[path.depth - 1]
    fork.hit, fork.weight, fork.other = False, fork.other, 0.0
    path.replay, path.mark = path.depth, fork.mark
    return True
