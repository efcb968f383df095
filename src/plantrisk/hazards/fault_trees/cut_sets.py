"""The likeliest minimal cut sets, by a best-first (A*) search of the decision diagram.

A cut set is a set of basic events that brings the top event about when no other occurs. Each
minimal one is a path of the diagram, and costs -ln of its probability. Paths are found from the
cheapest up, so one that is not minimal comes after a part of itself, and is dropped.
"""

from heapq import heappop, heappush
from itertools import count
from math import inf

import numpy as np

from plantrisk.hazards.fault_trees.diagram import Diagram, Floats
from plantrisk.hazards.fault_trees.modules import FALSE, TRUE

# The search stops after so many steps. What it has found by then is still the likeliest.
_MOST_STEPS = 300_000
# Even a certain event costs something, so that a set always costs more than a part of it.
_LEAST_COST = 1e-9

_Pending = tuple[int, "_Pending"] | None


def _least_costs(diagram: Diagram, probabilities: Floats) -> Floats:
    """Of making each literal true."""
    cost = np.zeros(len(diagram.branches))
    cost[TRUE], cost[FALSE] = 0.0, inf
    with np.errstate(divide="ignore"):
        cost[2 : 2 * len(diagram.events) + 2 : 2] = _LEAST_COST - np.log(probabilities)
    single, branches = cost.data, diagram.branches.ravel().data
    for start, stop, test in diagram.layers:
        # Most layers of a small tree have one node, for which numpy's calls cost more than the sum.
        if stop - start == 2:
            yes, no = single[test], single[test + 1]
            high, low = branches[2 * start], branches[2 * start + 1]
            single[start] = min(yes + single[high], no + single[low])
            single[start + 1] = min(yes + single[high ^ 1], no + single[low ^ 1])
            continue
        ways = cost.take(diagram.branches[start:stop])
        ways += cost[test : test + 2]
        np.minimum(ways[:, 0], ways[:, 1], out=cost[start:stop])
    return cost


def leading_cut_sets(
    diagram: Diagram, probabilities: Floats, most: int
) -> tuple[list[list[int]], bool]:
    """The sets as places in `diagram.events`, and whether there are no others that can occur."""
    events = len(diagram.events)
    tests = np.repeat(
        np.array([0, *(layer.test for layer in diagram.layers)], np.int32),
        [2 * events + 2, *(layer.stop - layer.start for layer in diagram.layers)],
    ).data
    cost, branches = _least_costs(diagram, probabilities).data, diagram.branches.ravel().data
    found: list[frozenset[int]] = []
    holding: dict[int, list[frozenset[int]]] = {}
    tickets, steps = count(1), 0
    heap: list[tuple[float, int, frozenset[int], _Pending]] = [
        (cost[diagram.top], 0, frozenset(), (diagram.top, None))
    ]
    while heap and heap[0][0] < inf:
        if steps > _MOST_STEPS:
            return [sorted(members) for members in found], False
        total, _, members, pending = heappop(heap)
        if any(map(members.issuperset, found)):
            continue
        # Follow the cheapest way to its end, and keep each other way for later.
        while pending:
            literal, pending = pending
            node, steps = literal >> 1, steps + 1
            if cost[literal] == 0:
                continue
            if node <= events:
                members |= {node - 1}
                if any(map(members.issuperset, holding.get(node - 1, ()))):
                    break
                continue
            test, way, other = tests[literal], branches[2 * literal], branches[2 * literal + 1]
            extra = (cost[test ^ 1] + cost[other]) - (cost[test] + cost[way])
            if extra < 0:
                test, way, other, extra = test ^ 1, other, way, -extra
            if extra < inf:
                later = (test ^ 1, (other, pending))
                heappush(heap, (total + extra, -next(tickets), members, later))
            pending = (test, (way, pending))
        else:
            if len(found) == most:
                return [sorted(members) for members in found], False
            found.append(members)
            for event in members:
                holding.setdefault(event, []).append(members)
    return [sorted(members) for members in found], True
