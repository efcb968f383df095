"""How many items fail in one event: the Poisson binomial distribution, with nothing subtracted."""

import numpy as np

from plantrisk.physics.compiled import compiled
from plantrisk.plant.arrays import Floats, Ints

# Counts that are less likely than this in an event are dropped, which keeps the work near linear.
NEGLIGIBLE = 1e-60


def exact_counts(chance: Floats, items: Ints, per_year: Floats) -> Floats:
    """The frequency of exactly 0, 1, 2... failures.

    `chance` is (classes, intensities), `items` the size of each class, and `per_year` the rate of
    each intensity. At one intensity, items fail independently.
    """
    total, pad = np.zeros(items.sum() + 1), np.zeros((2, items.sum() + 1))
    _add_counts(np.ascontiguousarray(chance.T), items, per_year.copy(), total, pad[0], pad[1])
    return total


@compiled
def _add_counts(
    chance: Floats, items: Ints, per_year: Floats, total: Floats, counts: Floats, binomial: Floats
) -> None:
    for level in range(len(per_year)):
        counts[0], low, high = 1.0, 0, 0
        for kind in range(len(items)):
            size, p = items[kind], chance[level, kind]
            # Outwards from the mode, as far as it matters, and then scaled to sum to 1.
            first = last = min(int((size + 1) * p), size)
            binomial[first] = whole = 1.0
            while last < size and binomial[last] > NEGLIGIBLE:
                binomial[last + 1] = binomial[last] * (size - last) / (last + 1) * p / (1 - p)
                last += 1
                whole += binomial[last]
            while first > 0 and binomial[first] > NEGLIGIBLE:
                binomial[first - 1] = binomial[first] * first / (size - first + 1) * (1 - p) / p
                first -= 1
                whole += binomial[first]
            for k in range(high + last, low + first - 1, -1):
                value = 0.0
                for j in range(max(first, k - high), min(last, k - low) + 1):
                    value += binomial[j] * counts[k - j]
                counts[k] = value / whole
            low, high = low + first, high + last
            while counts[low] < NEGLIGIBLE:
                low += 1
            while counts[high] < NEGLIGIBLE:
                high -= 1
        for k in range(low, high + 1):
            total[k] += per_year[level] * counts[k]
