"""Solving a group exactly, where its structure allows that in reasonable time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph

from plantrisk.cascade.pec import ancestors, generations
from plantrisk.cascade.pec.blocks import find_blocks
from plantrisk.cascade.pec.graph import Links
from plantrisk.cascade.pec.groups import Group, Solution, influence, reachable, widest
from plantrisk.plant.arrays import Flags, Floats, Ints

# Work is counted in steps of about a nanosecond, so the choice does not depend on the machine.
# A group beyond the sizes that are always exact gets this much.
STEPS_PER_ITEM = 4e7
MOST_STEPS = 5e9
STEPS_PER_PIECE = 1e6
# Cutting a smaller graph into blocks takes longer than solving it whole.
SMALLEST_CUT = 9
MOST_ENTRIES_AT_ONCE = 1 << 20
# A source is left out when its part is this small both for it and for the victim.
NEGLIGIBLE = 1e-13


@dataclass(frozen=True)
class Piece:
    """Part of a group that can be solved alone, and the items for which it gives the answer."""

    group: Group
    answers: Flags
    blocks: list[list[int]] | None

    @property
    def steps(self) -> float:
        size, cases = self.group.size, len(self.group.origin)
        if self.blocks is None:
            return float(size * (4.0**size + cases * 2.0**size))
        sizes = np.array([len(block) for block in self.blocks], np.float64)
        return float(np.sum(8 * 3**sizes + 1e5 + 2 * cases * (sizes * 2**sizes + 30)))


def solve_exactly(group: Group) -> Solution | None:
    pieces = _plan(group)
    if pieces is None:
        return None
    solution = Solution(np.zeros((group.weight.shape[1], group.size)), [])
    for piece in pieces:
        _add(piece, group, solution)
    return solution


def _plan(group: Group) -> list[Piece] | None:
    always = generations.MOST_ITEMS if len(group.graph.rules) else ancestors.MOST_ITEMS
    allowed = np.inf if group.size <= always else min(STEPS_PER_ITEM * group.size, MOST_STEPS)
    for cut in (_whole, _by_victim, _by_origin):
        pieces, steps = [], 0.0
        for part, answers in cut(group):
            piece = _piece(part, answers)
            if piece is None or (steps := steps + piece.steps + STEPS_PER_PIECE) > allowed:
                break
            pieces.append(piece)
        else:
            return pieces
    return None


def _piece(part: Group, answers: Flags) -> Piece | None:
    if len(part.graph.rules):
        return Piece(part, answers, None) if part.size <= generations.MOST_ITEMS else None
    if part.size < SMALLEST_CUT:
        return Piece(part, answers, [list(range(part.size))])
    blocks = find_blocks(part.graph, ancestors.MOST_ITEMS)
    return None if blocks is None else Piece(part, answers, blocks)


def _whole(group: Group) -> Iterator[tuple[Group, Flags]]:
    yield group, np.ones(group.size, np.bool_)


def _by_victim(group: Group) -> Iterator[tuple[Group, Flags]]:
    """An item's fate depends only on those upstream of it: a piece for each dead end."""
    matrix = influence(group.graph)
    _, loop = csgraph.connected_components(matrix, connection="strong")
    source, target = matrix.nonzero()
    loops, member = np.unique(loop, return_index=True)
    dead_ends = member[~np.isin(loops, loop[source][loop[source] != loop[target]])]
    upstream, open_ = matrix.T.tocsr(), np.ones(group.size, np.bool_)
    for item in dead_ends:
        members = np.sort(csgraph.breadth_first_order(upstream, item, return_predecessors=False))
        yield group.part(members), open_[members]
        open_[members] = False


def _by_origin(group: Group) -> Iterator[tuple[Group, Flags]]:
    """A start can only ruin those downstream of it: a piece for each starting item."""
    links, origin = widest(group.graph), group.origin[group.seeds.source]
    for item in np.unique(origin):
        seeds, itself = group.seeds.take(origin == item), group.items == item
        members = reachable(group.size, links.take(~itself[links.source]), seeds.target) | itself
        part = replace(group, seeds=seeds).part(np.flatnonzero(members))
        yield part, np.ones(part.size, np.bool_)


def _add(piece: Piece, group: Group, solution: Solution) -> None:
    part, struck = piece.group, _solver(piece)
    spent, victims = part.spent, part.items[piece.answers]
    edges = [*range(0, len(spent), max(1, MOST_ENTRIES_AT_ONCE // part.size)), len(spent)]
    for low, high in pairwise(edges):
        rows = part.seeds.take(slice(*np.searchsorted(part.seeds.source, [low, high])))
        seeds = np.zeros((high - low, part.size))
        seeds[rows.source - low, rows.target] = rows.probability
        chance = struck(seeds, spent[low:high]) + (0.0 if part.simultaneous else seeds)
        origins, first = np.unique(part.origin[low:high], return_index=True)
        for column, weight in enumerate(part.weight[low:high].T):
            shares = np.add.reduceat(weight[:, None] * chance[:, piece.answers], first)
            suffered = shares.sum(axis=0)
            solution.value[column, np.searchsorted(group.items, victims)] += suffered
            if not part.simultaneous:
                least = NEGLIGIBLE * np.minimum(suffered, shares.sum(axis=1, keepdims=True))
                row, place = np.nonzero(shares > least)
                solution.sources.append(
                    (np.full(len(row), column), origins[row], victims[place], shares[row, place])
                )


def _solver(piece: Piece) -> Callable[[Floats, Ints], Floats]:
    """From the seeds and the spent item of some cases to the chance of each item being struck."""
    if piece.blocks is None:
        fate = generations.fate_table(piece.group.graph)
        return lambda seeds, spent: generations.struck(fate, seeds, spent)
    blocks = _tabulate(piece.group.size, piece.group.graph.links, piece.blocks)

    def struck(seeds: Floats, spent: Ints) -> Floats:
        result = np.zeros_like(seeds)
        if piece.blocks:
            ancestors.struck(blocks, seeds, spent, result)
        return result

    return struck


def _tabulate(size: int, links: Links, blocks: list[list[int]]) -> ancestors.Blocks:
    pairs = np.append(links.source * size + links.target, size * size)
    probability = np.append(links.probability, 0.0)
    sets, tables = [np.zeros(0, np.int64)], [np.zeros(0)]
    for block in blocks:
        wanted = np.add.outer(np.array(block) * size, block)
        place = np.searchsorted(pairs, wanted)
        possible, table = ancestors.ancestor_table(probability[place] * (pairs[place] == wanted))
        sets.append(possible)
        tables.append(table.ravel())
    return ancestors.Blocks(
        np.cumsum([0, *map(len, blocks)]),
        np.array([item for block in blocks for item in block], np.int64),
        np.cumsum(list(map(len, sets))),
        np.concatenate(sets),
        np.cumsum(list(map(len, tables))),
        np.concatenate(tables),
    )
