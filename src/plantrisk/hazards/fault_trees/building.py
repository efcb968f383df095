"""Building a top event's decision diagram with OxiDD, module by module, within a limit."""

import os
import tempfile
from collections import Counter
from collections.abc import Iterator
from functools import reduce
from itertools import chain, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from plantrisk.hazards.fault_trees.diagram import Diagram, Layer, Literals
from plantrisk.hazards.fault_trees.forecast import Forecast
from plantrisk.hazards.fault_trees.modules import (
    AND,
    FALSE,
    TRUE,
    XOR,
    Formula,
    Formulas,
    Graph,
    companions,
    modules,
)
from plantrisk.hazards.fault_trees.ordering import orders, unfolded_sizes

# The library recurses once for each variable, on a stack that may be as small as 1 MB.
MOST_VARIABLES = 4_000
# Nodes allowed in each round of the race between orders, and how many orders go on from it.
_ROUNDS = ((250_000, 3), (2_500_000, 1))
# A diagram that fills its room this often is given up, which bounds the time.
_MOST_COLLECTIONS = 4

# Otherwise each of the library's threads takes 1 GB of address space, which may be limited.
os.environ.setdefault("OXIDD_STACK_SIZE", str(32 * 2**20))


class TooLargeError(Exception):
    """The message says which limit is passed."""


def build(graph: Graph, max_nodes: int) -> Diagram:
    """Raises TooLargeError."""
    nodes = _Nodes(len(graph.events))
    solved = {node: 2 * node for node in range(len(graph.events) + 1)}

    def translated(literal: int) -> int:
        return solved[literal >> 1] ^ (literal & 1)

    for head, gates in modules(graph):
        own = gates[head]
        if len(gates) == 1 and own.logic == AND and len(set(own.nodes)) == len(own.nodes):
            solved[head] = nodes.all_of(list(map(translated, own.literals)))
            continue
        stand_in: dict[int, int] = {}
        for group in companions(gates):
            # The first of the group stands for them all.
            solved[group[0] >> 1] = nodes.all_of(list(map(translated, group))) ^ (group[0] & 1)
            stand_in |= dict.fromkeys(group, group[0])
        for node, formula in gates.items():
            if not stand_in.keys().isdisjoint(formula.literals):
                kept = dict.fromkeys(map(stand_in.get, formula.literals, formula.literals))
                gates[node] = Formula(AND, tuple(kept))
        function, order = _race(gates, max_nodes)
        solved[head] = nodes.add(function, [solved[node] for node in order])
        if nodes.count > max_nodes:
            raise _too_many(max_nodes)
    return Diagram(graph.events, nodes.layers, nodes.branches(), translated(graph.top))


def _too_many(max_nodes: int) -> TooLargeError:
    return TooLargeError(f"it needs more than {max_nodes:,} nodes (fault_tree_max_nodes)")


def _race(gates: Formulas, max_nodes: int) -> tuple[BCDDFunction, list[int]]:
    """Successive halving: the orders that get furthest in little room are given more."""
    sizes = unfolded_sizes(gates)
    # Small gates first, and the same for every order, so that their progress can be compared.
    steps = {node: gates[node] for node in sorted(gates, key=sizes.__getitem__)}
    rounds = [(room, kept) for room, kept in _ROUNDS if room < max_nodes]
    candidates, hopeless = orders(gates), set[tuple[int, ...]]()
    for room, kept in [*rounds, (max_nodes, 0)]:
        progress: dict[tuple[int, ...], tuple[int, int]] = {}
        # The first round only sorts the orders, and is kept short.
        may_collect = not kept or room > _ROUNDS[0][0]
        for order in candidates:
            if len(order) > MOST_VARIABLES:
                raise TooLargeError(f"more than {MOST_VARIABLES:,} of its events are entangled")
            if tuple(order) not in progress:
                attempt = _Attempt(order, room, Forecast(steps, max_nodes), may_collect)
                if (function := attempt.run(steps)) is not None:
                    return function, order
                progress[tuple(order)] = (-attempt.forecast.operations, attempt.latest_size())
                if attempt.forecast.is_hopeless:
                    hopeless.add(tuple(order))
                del attempt
        best = sorted(progress, key=progress.__getitem__)[:kept]
        if hopeless and hopeless.issuperset(best or progress):
            limit = f"{max_nodes:,} nodes (fault_tree_max_nodes)"
            raise TooLargeError(f"it grows so fast that it would need far more than {limit}")
        candidates = (list(order) for order in best if order not in hopeless)
    raise _too_many(max_nodes)


class _Attempt:
    """One module's diagram under one order, in room for so many nodes."""

    def __init__(self, order: list[int], room: int, forecast: Forecast, may_collect: bool) -> None:
        self._manager = BCDDManager(room + len(order), room // 4, 1)
        variables = self._manager.add_vars(len(order))
        self._built = dict(zip(order, map(self._manager.var, variables), strict=True))
        self._true = self._latest = self._manager.true()
        self._false = self._manager.false()
        self._collections = _MOST_COLLECTIONS if may_collect else 0
        self.forecast = forecast

    def latest_size(self) -> int:
        return self._latest.node_count()

    def run(self, gates: Formulas) -> BCDDFunction | None:
        """The last gate's function, or None if it does not fit."""
        built = self._built
        uses = Counter(chain.from_iterable(formula.nodes for formula in gates.values()))
        try:
            for gate, formula in gates.items():
                inputs = [~built[n >> 1] if n & 1 else built[n >> 1] for n in formula.literals]
                built[gate] = self._gate(formula, inputs)
                for node in formula.nodes:
                    uses[node] -= 1
                    if not uses[node]:
                        del built[node]
        except DDMemoryError:
            return None
        return built[next(reversed(gates))]

    def _gate(self, formula: Formula, inputs: list[BCDDFunction]) -> BCDDFunction:
        true, false = self._true, self._false
        if formula.logic == XOR:
            return self._ite(inputs[0], ~inputs[1], inputs[1])
        # From the bottom of the order up, each input only adds to the top of what there is.
        inputs.sort(key=lambda function: -(function.node_level() or 0))
        if formula.logic == AND:
            return reduce(lambda below, function: self._ite(function, below, false), inputs)
        needed = formula.at_least
        # reached[k]: at least k of the inputs so far, for each k that can still matter.
        reached = {0: true}
        for seen, function in enumerate(inputs, start=1):
            counts = range(max(1, needed - len(inputs) + seen), min(seen, needed) + 1)
            reached = {0: true} | {
                k: self._ite(function, reached[k - 1], reached.get(k, false)) for k in counts
            }
        return reached[needed]

    def _ite(self, test: BCDDFunction, high: BCDDFunction, low: BCDDFunction) -> BCDDFunction:
        if self._manager.gc_count() > self._collections:
            raise DDMemoryError
        before = self._manager.approx_num_inner_nodes()
        try:
            self._latest = test.ite(high, low)
        except DDMemoryError:
            if not self._collections:
                raise
            self._manager.gc()
            # A second try is worth its time only if it has much more room than the first had.
            if self._manager.num_inner_nodes() > 0.8 * before:
                raise
            before = self._manager.approx_num_inner_nodes()
            self._latest = test.ite(high, low)
        self.forecast.note(self._manager.approx_num_inner_nodes() - before, self.latest_size)
        if self.forecast.is_hopeless:
            raise DDMemoryError
        return self._latest


class _Nodes:
    """The growing diagram. The constant and the basic events come first, and have no branches."""

    def __init__(self, events: int) -> None:
        self.count = events + 1
        self._branches: list[Literals] = [np.zeros((self.count, 2), np.int32)]
        self._chained: list[tuple[int, int]] = []
        self.layers: list[Layer] = []

    def _close_chains(self) -> None:
        self._branches.append(np.array(self._chained, np.int32).reshape(-1, 2))
        self._chained = []

    def branches(self) -> Literals:
        """A negated literal leads to the negations of the plain one's branches."""
        self._close_chains()
        plain = np.concatenate(self._branches)
        return np.hstack([plain, plain ^ 1]).reshape(-1, 2)

    def all_of(self, literals: list[int]) -> int:
        """The AND of independent variables is a chain."""
        branches, below = self._chained, literals[0]
        for literal in literals[1:]:
            branches.append((FALSE, below) if literal & 1 else (below, FALSE))
            below, self.count = 2 * self.count, self.count + 1
            self.layers.append(Layer(below, below + 2, literal & ~1))
        return below

    def add(self, function: BCDDFunction, variables: list[int]) -> int:
        """`variables` are the literals that the function's levels stand for."""
        if function.node_level() is None:
            return TRUE if function.valid() else FALSE
        levels, root, rows = _exported(function)

        def literals(signed: NDArray[np.int32]) -> Literals:
            number = np.abs(signed)
            node = np.where(number == 1, 0, number - 2 + self.count)
            return np.asarray(2 * node + (signed < 0), np.int32)

        tests = np.array(variables, np.int32)[levels][rows[:, 0]]
        branches, top = literals(rows[:, 1:]), int(literals(np.array(root)))
        self._close_chains()
        self._branches.append(np.where(tests[:, None] & 1, branches[:, ::-1], branches))
        for start, stop in _runs(rows[:, 0]):
            first, end = 2 * (self.count + start), 2 * (self.count + stop)
            self.layers.append(Layer(first, end, int(tests[start]) & ~1))
        self.count += len(rows)
        return top


def _runs(values: NDArray[np.int32]) -> Iterator[tuple[int, int]]:
    return pairwise([0, *(np.flatnonzero(np.diff(values)) + 1).tolist(), len(values)])


def _exported(function: BCDDFunction) -> tuple[list[int], int, NDArray[np.int32]]:
    """The levels in use, the root, and each inner node's place among those levels and branches.

    A DDDMP file lists the nodes from the bottom level up, from 1 for the constant, with a minus
    for negation. Reading it takes far less memory than walking the nodes as Python objects.
    """
    handle, path = tempfile.mkstemp()
    try:
        with os.fdopen(handle, "rb") as file:
            function.manager.export_dddmp(path, [function], ascii=True)
            lines = (line.split() for line in iter(file.readline, b".nodes\n"))
            header = {key: values for key, *values in lines}
            file.readline()
            blocks = iter(lambda: file.read(2**22) + file.readline(), b"")
            numbers = [np.fromstring(b.partition(b".end")[0], np.int32, sep=" ") for b in blocks]
    finally:
        Path(path).unlink()
    rows = np.concatenate(numbers).reshape(int(header[b".nnodes"][0]) - 1, 4)[:, 1:]
    return list(map(int, header[b".permids"])), int(header[b".rootids"][0]), rows
