"""Solving exactly every group of a site whose structure allows it."""

from dataclasses import replace

import numpy as np

from plantrisk.cascade.pec.exact import solve_exactly
from plantrisk.cascade.pec.graph import Domino, Graph, Links, Sources, Starts
from plantrisk.cascade.pec.groups import OUTSIDE, Group, Shares, Solution, split
from plantrisk.physics.cores import on_all_cores
from plantrisk.plant.arrays import Floats, Ints


def from_starts(graph: Graph, starts: Starts) -> Domino:
    """How often each item is ruined in a story that began at another."""
    per_year, item = np.asarray(starts.per_year, np.float64), np.asarray(starts.item, np.int64)
    links = tidy(first_links(graph, starts), graph.size)
    # Sorted by content, so that the study's row order changes no digit.
    reach = np.bincount(links.source, links.probability * np.sqrt(links.target + 2), len(item))
    order = np.lexsort([*per_year.T, reach, item])
    links = tidy(replace(links, source=np.argsort(order)[links.source]), graph.size)
    whole = Group(np.arange(graph.size), _tidied(graph), links, item[order], per_year[order], False)
    return _solve(whole)


def from_seeds(graph: Graph, probability: Floats, weights: Floats | None = None) -> Domino:
    """The chance that each item is struck and is not itself a seed, summed over levels.

    At each level the items are seeds independently, with `probability` (levels, items). `weights`
    is (columns, levels); by default each level is a column.
    """
    probability = np.atleast_2d(np.asarray(probability, np.float64))
    weights = np.eye(len(probability)) if weights is None else np.atleast_2d(weights)
    level, item = np.nonzero(probability)
    seeds, origin = Links(level, item, probability[level, item]), np.full(len(probability), OUTSIDE)
    weights = weights.T.astype(np.float64)
    return _solve(Group(np.arange(graph.size), _tidied(graph), seeds, origin, weights, True))


def first_links(graph: Graph, starts: Starts) -> Links:
    """The starts' links under the rules that hold when only their own item has failed."""
    links, rules, size = starts.links, graph.rules, graph.size
    rules = rules.take(rules.when_failed == rules.source)
    order = np.argsort(starts.item, kind="stable")
    low, high = (np.searchsorted(starts.item[order], rules.source, s) for s in ("left", "right"))
    rule = np.repeat(np.arange(len(rules)), high - low)
    start = order[np.arange(len(rule)) - np.searchsorted(rule, rule) + low[rule]]
    pairs = np.concatenate([links.source * size + links.target, start * size + rules.target[rule]])
    pairs, last = np.unique(pairs[::-1], return_index=True)
    probability = np.concatenate([links.probability, rules.probability[rule]])[::-1][last]
    links = Links(pairs // size, pairs % size, probability)
    return links.take((probability > 0) & (links.target != starts.item[links.source]))


def tidy(links: Links, size: int) -> Links:
    """Those that can open, by source and target."""
    links = links.take(links.probability > 0)
    return links.take(np.argsort(links.source * size + links.target, kind="stable"))


def _tidied(graph: Graph) -> Graph:
    return replace(graph, links=tidy(graph.links, graph.size))


def _solve(whole: Group) -> Domino:
    value = np.zeros((whole.weight.shape[1], whole.size))
    exact = np.ones(value.shape, np.bool_)
    found: list[Shares] = []

    def add(group: Group, columns: Ints, solution: Solution) -> None:
        value[np.ix_(columns, group.items)] += solution.value
        found.extend((columns[shares[0]], *shares[1:]) for shares in solution.sources)

    def unsolved(group: Group, columns: Ints) -> list[Group]:
        alone, groups = split(group)
        if not group.simultaneous:
            add(group, columns, _direct(group, alone))
        solutions = on_all_cores(solve_exactly, groups)
        for part, solution in zip(groups, solutions, strict=True):
            if solution is not None:
                add(part, columns, solution)
        return [part for part, s in zip(groups, solutions, strict=True) if s is None]

    # Columns share the exact tables. Failing that, one column alone may reach few enough items.
    for group in unsolved(whole, np.arange(len(value))):
        for column in np.flatnonzero(group.weight.any(axis=0)).tolist():
            single = replace(group, weight=group.weight[:, [column]])
            same = (single.weight > 0).all()
            for part in [single] if same else unsolved(single, np.array([column])):
                exact[column, part.items] = False
    return Domino(value, exact, _shares(found, value))


def _direct(group: Group, seeds: Links) -> Solution:
    """For items that only a start itself can ruin."""
    shares = group.weight[seeds.source].T * seeds.probability
    column, row = np.nonzero(shares)
    value = np.zeros((len(shares), group.size))
    np.add.at(value, (column, seeds.target[row]), shares[column, row])
    origin, victim = group.origin[seeds.source[row]], group.items[seeds.target[row]]
    return Solution(value, [(column, origin, victim, shares[column, row])])


def _shares(found: list[Shares], value: Floats) -> Sources:
    """One row per column, starting item and victim, scaled to add up to the victim's value."""
    if not found:
        return Sources()
    size = value.shape[1]
    column, source, target, share = (np.concatenate(part) for part in zip(*found, strict=True))
    keys, row = np.unique((column * size + source) * size + target, return_inverse=True)
    share = np.bincount(row, share)
    column, source, target = keys // size**2, keys // size % size, keys % size
    victim = column * size + target
    whole = np.bincount(victim, share)[victim]
    share = np.divide(share, whole, np.zeros(len(share)), where=whole > 0) * value[column, target]
    return Sources(*(part[share > 0] for part in (column, source, target, share)))
