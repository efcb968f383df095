"""Telling early that a decision diagram cannot fit, from how fast it grows.

A hopeless diagram grows by a steady factor with each operation, while many are still to come. One
that can be solved grows slowly, or fast only in its last few. So the latest growth is carried on
over the operations that are left, and the diagram is given up only if that passes the limit by a
wide margin. The figures are our own choice. A higher limit puts the judgement off.
"""

from collections.abc import Callable
from itertools import pairwise
from math import log
from typing import NamedTuple

from plantrisk.hazards.fault_trees.modules import Formulas

# Nothing is judged before this many nodes are made, nor before this share of the limit is.
_FEWEST_NODES, _LEAST_SHARE = 1_000_000, 0.05
# The size is read whenever the nodes made have doubled. One leap is no trend, so each of the
# latest readings must be well above the one before.
_READINGS, _LEAST_RISE = 4, 1.2
# The margin narrows as the evidence grows.
_FIRST_MARGIN, _LAST_MARGIN = 300, 10


class _Reading(NamedTuple):
    operations: int
    size: int


class Forecast:
    def __init__(self, gates: Formulas, max_nodes: int) -> None:
        self._planned = sum(
            gate.at_least * (len(gate.nodes) - gate.at_least + 1) or len(gate.nodes) - 1
            for gate in gates.values()
        )
        self._judged_from = max(_FEWEST_NODES, _LEAST_SHARE * max_nodes)
        self._max_nodes = max_nodes
        self._next_reading = self._judged_from / 32
        self._readings: list[_Reading] = []
        self.operations = self.made = 0
        self.is_hopeless = False

    def note(self, new_nodes: int, size: Callable[[], int]) -> None:
        """After each operation. `size` counts the nodes of its result, which takes time."""
        self.operations += 1
        self.made += max(new_nodes, 0)
        if self.made < self._next_reading:
            return
        while self._next_reading <= self.made:
            self._next_reading *= 2
        latest = self._readings = [*self._readings, _Reading(self.operations, size())][-_READINGS:]
        rises = sum(after.size > _LEAST_RISE * before.size for before, after in pairwise(latest))
        if self.made >= self._judged_from and rises == _READINGS - 1:
            first, last = latest[0], latest[-1]
            rate = log(last.size / first.size) / (last.operations - first.operations)
            left = self._planned - self.operations
            margin = max(_FIRST_MARGIN * (self._judged_from / self.made) ** 2, _LAST_MARGIN)
            self.is_hopeless = rate * left > log(margin * self._max_nodes / last.size)
