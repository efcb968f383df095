"""Which measures are best taken together. Savings do not add, so the best three alone may be a
poor set: a mounded sphere gains nothing from a deluge."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from plantrisk.plant.arrays import Floats
from plantrisk.risk.improvements.measures import Measure

SET_SIZE, MOST_CONSIDERED = 3, 16
# Under a mound, these have nothing left to do.
_ON_HEAT = ("fireproof", "deluge")


def _is_part(one: Measure, other: Measure) -> bool:
    return one.action == other.action and set(one.items) < set(other.items)


def _clash(one: Measure, other: Measure) -> bool:
    if one.receptor is not None:
        return one.receptor == other.receptor
    actions = {one.action, other.action}
    same = len(actions) == 1 or ("mound" in actions and not actions.isdisjoint(_ON_HEAT))
    return same and not set(one.items).isdisjoint(other.items)


def promising_sets(
    before: Floats, after: Mapping[Measure, Floats], most: int
) -> list[tuple[Measure, ...]]:
    """The `most` best, by a guess: in each part of the risk, the shares that are left multiply.

    `after` has the parts under each measure alone, the best first. The sets are of three, or of
    two where no three go together.
    """
    # A set has room for few measures, so each goes to all the items that it can.
    widest = [m for m in after if not any(_is_part(m, other) for other in after)]
    measures, some = widest[:MOST_CONSIDERED], before > 0
    left = {m: np.clip(after[m][some] / before[some], 0, 2) for m in measures}
    for size in range(SET_SIZE, 1, -1):
        sets = [
            each
            for each in combinations(measures, size)
            if not any(_clash(*pair) for pair in combinations(each, 2))
        ]
        if sets:
            sets.sort(key=lambda each: before[some] @ np.prod([left[m] for m in each], axis=0))
            return sets[:most]
    return []
