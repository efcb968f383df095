"""A top event's binary decision diagram as flat arrays, and the passes over it.

A node decides on one variable: P(node) = p P(high) + (1 - p) P(low), which is exact however events
repeat, and under negation too (Rauzy's algorithm). The variable is a basic event, or the top node
of a module. Each node keeps the chance that it is false beside the chance that it is true, so that
no digits are lost by subtracting from 1. Literals are as in `modules`.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plantrisk.hazards.fault_trees.modules import FALSE, TRUE

Floats = NDArray[np.float64]
Literals = NDArray[np.int32]

# Samples are taken in batches that fill at most about 32 MB.
_MOST_VALUES = 2**22


class Layer(NamedTuple):
    """The literals from `start` to `stop`, which decide on one node and lead to earlier ones.

    `test` is that node's literal, and is never negated.
    """

    start: int
    stop: int
    test: int


class Diagram(NamedTuple):
    """`branches` has a row for each literal: where it leads if its test is true, and if false."""

    events: Sequence[str]
    layers: Sequence[Layer]
    branches: Literals
    top: int

    @property
    def nodes(self) -> int:
        return len(self.branches) // 2

    def _chances(self, probabilities: Floats) -> Floats:
        """Of every literal. The first axis of `probabilities` runs over `events`."""
        chance = np.empty((len(self.branches), *probabilities.shape[1:]))
        chance[TRUE], chance[FALSE] = 1.0, 0.0
        end = 2 * len(self.events) + 2
        chance[2:end:2], chance[3:end:2] = probabilities, 1 - probabilities
        weighted = np.dot if chance.ndim == 1 else partial(np.einsum, "lbs,bs->ls")
        for start, stop, test in self.layers:
            below = chance.take(self.branches[start:stop], 0)
            chance[start:stop] = weighted(below, chance[test : test + 2])
        return chance

    def probability(self, samples: Floats) -> Floats:
        """For each row of `samples`, which has a column for each of `events`."""
        batch = max(1, _MOST_VALUES // len(self.branches))
        found = np.empty(len(samples))
        for at in range(0, len(samples), batch):
            some = samples[at : at + batch]
            found[at : at + batch] = self._chances(some.T if len(some) > 1 else some[0])[self.top]
        return np.minimum(found, 1.0)

    def birnbaum(self, probabilities: Floats) -> tuple[float, Floats]:
        """The top event's probability, and its derivative by that of each basic event."""
        chance = self._chances(probabilities)
        high, low = self.branches.T
        # Of two equal differences, that of the smaller numbers has the more digits.
        gain = chance[high] - chance[low]
        is_smaller = chance[high[::2]] < 0.5
        gain[::2] = np.where(is_smaller, gain[::2], -gain[1::2])
        gain[1::2] = -gain[::2]
        weight = np.zeros(len(chance))
        weight[self.top] = 1.0
        single, p, branches = weight.data, chance.data, self.branches.ravel().data
        for start, stop, test in reversed(self.layers):
            # Most layers of a small tree have one node, which needs no arrays.
            if stop - start == 2:
                net = single[start] - single[start + 1]
                single[branches[2 * start]] += net * p[test]
                single[branches[2 * start + 1]] += net * p[test + 1]
                single[test] += net * gain.item(start)
                continue
            own = weight[start:stop]
            passed_on = own[:, None] * chance[test : test + 2]
            np.add.at(weight, self.branches[start:stop].ravel(), passed_on.ravel())
            weight[test] += own.dot(gain[start:stop])
        end = 2 * len(self.events) + 2
        return min(float(chance[self.top]), 1.0), weight[2:end:2] - weight[3:end:2]
