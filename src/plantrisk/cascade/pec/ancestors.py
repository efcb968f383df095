"""Exact cascades without rules, for graphs made of small blocks that share single items.

An item is struck if a seed is among its ancestors: the items from which a path of links leads to
it. `ancestor_table` gives the chance of each set of ancestors within a block, and `struck` passes
the results from block to block. Both only add and multiply chances, so a result of 1e-20 is as
accurate as one of 0.5.
"""

from typing import NamedTuple

import numpy as np

from plantrisk.physics.compiled import compiled, inlined
from plantrisk.plant.arrays import Floats, Ints

MOST_ITEMS = 16


class Blocks(NamedTuple):
    """Block b has `items[first_item[b]:first_item[b + 1]]`, and likewise its sets and table.

    Only its first item can belong to an earlier block.
    """

    first_item: Ints
    items: Ints
    first_set: Ints
    sets: Ints
    first_entry: Ints
    table: Floats


@inlined
def either(first: float, second: float) -> float:
    return first + (1.0 - first) * second


def _all_miss(miss: Floats) -> Floats:
    """From a row per item to a row per set of items, as bits: the product over the set."""
    product = np.ones((1, miss.shape[1]))
    for row in miss:
        product = np.concatenate([product, product * row])
    return product


def ancestor_table(probability: Floats) -> tuple[Ints, Floats]:
    """The possible sets of ancestors, as bits, and a row of size + 1 numbers for each.

    Entry j, for a member j, is the chance that every member has a path to j within the set.
    Entry j, for any other j, is the chance that no item outside the set but j has a link into it;
    the last entry makes no exception.
    """
    size = len(probability)
    half = size // 2
    miss = 1.0 - probability
    # shut[a, b, T, X]: no link from the set X, in half b of the items, to the set T in half a.
    shut = np.ones((2, 2, 1 << (size - half), 1 << (size - half)))
    halves = (slice(0, half), slice(half, size))
    for a, targets in enumerate(halves):
        for b, sources in enumerate(halves):
            product = _all_miss(_all_miss(miss[sources, targets]).T)
            shut[a, b, : product.shape[0], : product.shape[1]] = product
    sets, table = np.empty(1 << size, np.int64), np.empty((1 << size, size + 1))
    scratch = np.zeros((size, 1 << size))
    count = _fill(probability, shut, scratch, scratch.copy(), scratch.T.copy(), sets, table)
    return sets[:count], table[:count].copy()


@inlined
def _no_link(shut: Floats, half: int, sources: int, targets: int) -> float:
    low = (1 << half) - 1
    t0, t1 = np.uint64(targets & low), np.uint64(targets >> half)
    s0, s1 = np.uint64(sources & low), np.uint64(sources >> half)
    none: float = (shut[0, 0, t0, s0] * shut[0, 1, t0, s1]) * (
        shut[1, 0, t1, s0] * shut[1, 1, t1, s1]
    )
    return none


@compiled
def _fill(
    probability: Floats,
    shut: Floats,
    hits: Floats,
    by_root: Floats,
    by_set: Floats,
    sets: Ints,
    table: Floats,
) -> int:
    """R(S, r), the chance that all of S has a path to r within S, by this recurrence.

    Fix a member v other than r, and let T be those who get to r without v. Then v has a link into
    T, nobody else outside T has one, and all outside T get to v:

        R(S, r) = sum over T of R(T, r) x hits(v, T) x no link(S - T - v, T) x R(S - T, v)

    One v serves every other root at once, so the work grows as 3^size.
    """
    size = len(probability)
    half, everyone = size // 2, (1 << size) - 1
    count = top = 0
    for members in range(1, everyone + 1):
        if members >> (top + 1):
            top += 1
        rest = members ^ (1 << top)
        for v in range(size):
            hits[v, members] = either(hits[v, rest], probability[v, top])
        if rest == 0:
            by_set[members, top] = 1.0
        else:
            row = by_set[members]
            inner = rest
            while inner:
                weight = by_root[top, np.uint64(members ^ inner)] * hits[top, np.uint64(inner)]
                if weight > 0.0:
                    weight *= _no_link(shut, half, rest ^ inner, inner)
                    for root in range(size):
                        row[root] += weight * by_set[np.uint64(inner), root]
                inner = (inner - 1) & rest
            second = top - 1
            while not rest >> second:
                second -= 1
            rest ^= 1 << second
            outer, total = rest, 0.0
            while True:
                behind = np.uint64(outer | (1 << second))
                inner = members ^ (outer | (1 << second))
                weight = by_root[top, np.uint64(inner)] * by_root[second, behind]
                if weight > 0.0:
                    weight *= hits[second, np.uint64(inner)]
                    total += weight * _no_link(shut, half, outer, inner)
                if outer == 0:
                    break
                outer = (outer - 1) & rest
            row[top] = total
        possible = False
        for root in range(size):
            by_root[root, members] = by_set[members, root]
            possible |= by_set[members, root] > 0.0
        if possible:
            sets[count] = members
            for j in range(size + 1):
                if (members >> j) & 1:
                    table[count, j] = by_set[members, j]
                else:
                    others = everyone & ~members & ~(1 << j)
                    table[count, j] = _no_link(shut, half, others, members)
            count += 1
    return count


@inlined
def _within(
    blocks: Blocks, b: int, spent: int, seed: Floats, any_seed: Floats, hit: Floats
) -> None:
    """For each item of block b, the chance that a seed on another one gets through to it."""
    size = blocks.first_item[b + 1] - blocks.first_item[b]
    exempt = size
    for j in range(size):
        hit[j] = 0.0
        if blocks.items[blocks.first_item[b] + j] == spent:
            exempt = j
        for others in range(1 << j):
            any_seed[others + (1 << j)] = either(any_seed[others], seed[j])
    if any_seed[(1 << size) - 1] > 0.0:
        entry = blocks.first_entry[b]
        for k in range(blocks.first_set[b], blocks.first_set[b + 1]):
            members = blocks.sets[k]
            if not (members >> exempt) & 1 and any_seed[np.uint64(members)] > 0.0:
                closed = blocks.table[entry + exempt]
                for j in range(size):
                    chance = blocks.table[np.uint64(entry + j)] * ((members >> j) & 1)
                    hit[j] += closed * chance * any_seed[np.uint64(members & ~(1 << j))]
            entry += size + 1


@compiled
def struck(blocks: Blocks, seeds: Floats, spent: Ints, result: Floats) -> None:
    """For each case, the chance that each item is struck and is not a seed.

    `seeds` and `result` are (cases, items). A case's `spent` item takes no part. What reaches an
    item through one of its blocks is independent of what reaches it through another, so one sweep
    towards the first block and one away from it are exact.
    """
    count, size = len(blocks.first_item) - 1, seeds.shape[1]
    seed, hit = np.zeros(MOST_ITEMS), np.zeros(MOST_ITEMS)
    any_seed = np.empty(1 << MOST_ITEMS)
    any_seed[0] = 0.0
    from_later, from_earlier = np.zeros(size), np.zeros(size)
    beyond_joint = np.zeros(count)
    for case in range(len(seeds)):
        for item in range(size):
            from_later[item] = from_earlier[item] = 0.0
        # Blocks count - 1 down to 1, then 0 up to count - 1.
        for step in range(1 - count, count):
            b = abs(step)
            items = blocks.items[blocks.first_item[b] : blocks.first_item[b + 1]]
            joint = items[0]
            if step <= 0:
                beyond_joint[b] = from_later[joint]
            seed[0] = either(seeds[case, joint], either(beyond_joint[b], from_earlier[joint]))
            for j in range(1, len(items)):
                seed[j] = either(seeds[case, items[j]], from_later[items[j]])
            _within(blocks, b, spent[case], seed, any_seed, hit)
            if step < 0:
                from_later[joint] = either(from_later[joint], hit[0])
            else:
                for j in range(len(items)):
                    from_earlier[items[j]] = either(from_earlier[items[j]], hit[j])
        for item in range(size):
            result[case, item] = from_earlier[item] * (1.0 - seeds[case, item])
