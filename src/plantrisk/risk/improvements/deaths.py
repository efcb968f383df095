"""Expected deaths in sampled accidents, in which nobody dies twice."""

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.cascade.accidents import Accidents
from plantrisk.cascade.model import offsets
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.risk.people.harms import Harms
from plantrisk.risk.people.population import People
from plantrisk.risk.people.societal import Deaths, HarmSets, count_deaths, points_in_reach

# Overlap is worked out at no more than this many points of the population.
MOST_POINTS = 24


def _sample_of_points(size: Floats) -> Floats:
    """Each point's weight in a systematic sample with chances in proportion to `size`, or 0."""
    if np.count_nonzero(size) <= MOST_POINTS:
        return (size > 0).astype(float)
    chance = np.minimum(MOST_POINTS * size / size.sum(), 1.0)
    drawn = np.diff(np.floor(0.5 + np.append(0, np.cumsum(chance)))) > 0
    return np.divide(1, chance, np.zeros(len(size)), where=drawn)


class DeathCounter:
    """A harm's deaths alone are those of all `people`. The share that is left of them in company
    is that at a sample of the points, drawn by their `size`."""

    def __init__(self, harms: Harms, people: People, size: Floats, rose: pd.DataFrame) -> None:
        self.harms, self.rose, weight = harms, rose, _sample_of_points(size)
        each = np.arange(len(harms.x_m))
        lone = HarmSets(np.arange(len(each) + 1), each, np.full(len(each), -1))
        self._alone = np.append(self._count(lone, people).alone, 0.0)
        weighted = people._replace(present=people.present * weight[:, None, None])
        self.sample = People(*(values[weight > 0] for values in weighted))
        self._marks = np.random.default_rng(0).integers(0, 2**63, len(each))

    def _count(self, sets: HarmSets, people: People, **options: float) -> Deaths:
        never = sparse.csr_array((len(sets.condition), 1))
        near = points_in_reach(self.harms, people)
        return count_deaths(self.harms, sets, never, people, self.rose, near, **options)

    def alone(self, harm: Ints) -> Floats:
        return np.asarray(self._alone[harm])

    def shares(self, harm: Ints, accidents: Accidents) -> Floats:
        """For each loss, whose `harm` is -1 if it kills nobody: a factor on its deaths alone.

        As in the run, a harm's mean factor is a ratio of sums: its part of the dead, over those
        that it would kill alone under the same winds. Each loss adds its own residual to that, so
        that batches show the ratio's error.
        """
        shares, owner = np.ones(len(harm)), accidents.owner()
        rows = np.flatnonzero(harm >= 0)
        if not len(rows) or not len(self.sample.x_m):
            return shares
        rows = rows[np.lexsort((harm[rows], owner[rows]))]
        harm, owner = harm[rows], owner[rows]
        starts = np.flatnonzero(np.diff(owner, prepend=-1))
        size, condition = np.diff(starts, append=len(rows)), accidents.condition[owner[starts]]
        # Accidents with the same harms in the same wind are counted once.
        marks = np.add.reduceat(self._marks[harm], starts) + condition
        _, first, kind = np.unique(marks, return_index=True, return_inverse=True)
        kept = np.repeat(np.arange(len(first)), size[first])
        begins = offsets(kept, len(first))
        members = harm[starts[first][kept] + np.arange(len(kept)) - begins[kept]]
        found = self._count(HarmSets(begins, members, condition[first]), self.sample, most_work=0)
        at = np.repeat(begins[kind] - starts, size) + np.arange(len(rows))
        shared, alone, weight = found.shared[at], found.alone[at], accidents.per_year[owner]

        whole, lone, left = (np.bincount(harm, weight * part)[harm] for part in (1, alone, shared))
        seen = lone > 0
        ratio = np.divide(left, lone, np.ones(len(rows)), where=seen)
        shares[rows] = ratio + (shared - ratio * alone) * whole / np.where(seen, lone, np.inf)
        return shares
