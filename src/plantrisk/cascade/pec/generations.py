"""Exact cascades with rules, generation by generation.

A state is the set of failed items and, within it, the newest generation. There are 3^size states
and 4^size steps between them. Chances are only added and multiplied.
"""

import numpy as np

from plantrisk.cascade.pec.graph import Graph
from plantrisk.physics.compiled import compiled, inlined
from plantrisk.plant.arrays import Floats, Ints

MOST_ITEMS = 12


def _members(size: int) -> Ints:
    return (np.arange(1 << size)[:, None] >> np.arange(size)) & 1


def _ternary(size: int) -> Ints:
    """Each set's bits read as digits in base 3. A state's number is that of its two sets, added."""
    return _members(size) @ 3 ** np.arange(size)


@inlined
def _outcomes(hit: Floats, miss: Floats, sets: Ints, chance: Floats) -> int:
    """List the sets that independent hits can make, with their chances; return how many."""
    count, sets[0], chance[0] = 1, 0, 1.0
    for item in range(len(hit)):
        if hit[item] > 0.0:
            for k in range(count):
                sets[count + k] = sets[k] | (1 << item)
                chance[count + k] = chance[k] * hit[item]
                chance[k] *= miss[item]
            count *= 2
    return count


def fate_table(graph: Graph) -> Floats:
    """For each state, the chance that each intact item fails later."""
    size, links, rules = graph.size, graph.links, graph.rules
    # The chance of each link, for each set of items that have failed.
    failed = _members(size) == 1
    chances = np.zeros((1 << size, size, size))
    chances[:, links.source, links.target] = links.probability
    for source, target, probability, when_failed in zip(*vars(rules).values(), strict=True):
        chances[failed[:, when_failed], source, target] = probability
    fate = np.zeros((3**size, size))
    _fill(chances * ~failed[:, None], _ternary(size), fate)
    return fate


@compiled
def _fill(chances: Floats, ternary: Ints, fate: Floats) -> None:
    size = fate.shape[1]
    hit, miss = np.zeros((1 << size, size)), np.zeros((1 << size, size))
    after = np.zeros((1 << size, size))
    sets, chance = np.zeros(1 << size, np.int64), np.zeros(1 << size)
    for item in range(size):
        miss[0, item] = 1.0
    for failed in range((1 << size) - 2, 0, -1):
        link = chances[failed]
        # Every newest generation leads to the same next states, so gather those once.
        others = victims = (1 << size) - 1 - failed
        while victims:
            state = ternary[failed] + 2 * ternary[victims]
            for item in range(size):
                after[victims, item] = fate[state, item] + ((victims >> item) & 1)
            victims = (victims - 1) & others
        newest = failed & -failed
        while newest:
            source = 0
            while not (newest >> source) & 1:
                source += 1
            rest = newest ^ (1 << source)
            for item in range(size):
                hit[newest, item] = hit[rest, item] + miss[rest, item] * link[source, item]
                miss[newest, item] = miss[rest, item] * (1.0 - link[source, item])
            row = fate[ternary[failed] + ternary[newest]]
            for k in range(1, _outcomes(hit[newest], miss[newest], sets, chance)):
                for item in range(size):
                    row[item] += chance[k] * after[np.uint64(sets[k]), item]
            newest = (newest - failed) & failed


def struck(fate: Floats, seeds: Floats, spent: Ints) -> Floats:
    """For each case, the chance that each item is struck and is not a seed."""
    result = np.zeros_like(seeds)
    _average(fate, _ternary(seeds.shape[1]), seeds, 1.0 - seeds, spent, result)
    return result


@compiled
def _average(
    fate: Floats, ternary: Ints, seeds: Floats, spared: Floats, spent: Ints, result: Floats
) -> None:
    sets, chance = np.zeros(len(ternary), np.int64), np.zeros(len(ternary))
    for case in range(len(seeds)):
        before = ternary[1 << spent[case]] if spent[case] >= 0 else 0
        for k in range(1, _outcomes(seeds[case], spared[case], sets, chance)):
            state = before + 2 * ternary[sets[k]]
            for item in range(seeds.shape[1]):
                result[case, item] += chance[k] * fate[state, item]
