"""Expected deaths in sampled accidents, in which nobody dies twice."""

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.cascade.accidents import Accidents
from plantrisk.cascade.model import offsets
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.risk.people.harms import Harms
from plantrisk.risk.people.population import People
from plantrisk.risk.people.rings import death_at
from plantrisk.risk.people.societal import Deaths, HarmSets, count_deaths, points_in_reach
from plantrisk.risk.people.wind import downwind_shares, folded, half_turn

# With more points than this, batches take turns among some samples of so many.
MOST_POINTS, SAMPLES = 5, 8
_STEPS = 36


def point_weights(harms: Harms, per_year: Floats, people: People, rose: pd.DataFrame) -> Floats:
    """(sample, point): the weights of systematic samples, drawn by each point's deaths if nothing
    overlapped. `per_year` is by harm."""
    wind = half_turn(_STEPS), folded(downwind_shares(rose, _STEPS))
    risk = [
        death_at(harms, x, y, *wind) @ per_year for x, y in zip(people.x_m, people.y_m, strict=True)
    ]
    size = people.present.sum(axis=(1, 2)) * risk
    if np.count_nonzero(size) <= MOST_POINTS:
        return np.array([size > 0], float)
    chance, draws = size / size.sum(), np.arange(MOST_POINTS * SAMPLES)
    drawn = np.searchsorted(np.cumsum(chance), (draws + 0.5) / len(draws))
    weights = np.zeros((SAMPLES, len(size)))
    np.add.at(weights, (draws % SAMPLES, drawn), 1 / (MOST_POINTS * chance[drawn]))
    return weights


class DeathCounter:
    """A harm's deaths alone are those of all `people`. The share that is left of them in company
    is that at the points which have `weights`."""

    def __init__(self, harms: Harms, people: People, weights: Floats, rose: pd.DataFrame) -> None:
        self.harms, self.rose = harms, rose
        each = np.arange(len(harms.x_m))
        lone = HarmSets(np.arange(len(each) + 1), each, np.full(len(each), -1))
        self._alone = np.append(self._count(lone, people).alone, 0.0)
        self._samples = [
            People(
                *(
                    v[weight > 0]
                    for v in people._replace(present=people.present * weight[:, None, None])
                )
            )
            for weight in weights
        ]
        self._marks = np.random.default_rng(0).integers(0, 2**63, len(each))

    def _count(self, sets: HarmSets, people: People, **options: float) -> Deaths:
        never = sparse.csr_array((len(sets.condition), 1))
        near = points_in_reach(self.harms, people)
        return count_deaths(self.harms, sets, never, people, self.rose, near, **options)

    def alone(self, harm: Ints) -> Floats:
        return np.asarray(self._alone[harm])

    def shares(self, harm: Ints, accidents: Accidents, batch: Ints) -> Floats:
        """For each loss, whose `harm` is -1 if none die: two terms of a factor on its deaths.

        As in the run, a harm's mean factor is a ratio of sums: its part of the dead, over those
        that it would kill alone under the same winds. The second term is the loss's own residual,
        by which the ratio's error shows.
        """
        shares, owner = np.outer([1.0, 0.0], np.ones(len(harm))), accidents.owner()
        rows = np.flatnonzero(harm >= 0)
        rows = rows[np.lexsort((harm[rows], owner[rows]))]
        harm, owner, counted = harm[rows], owner[rows], np.zeros((2, len(rows)))
        for turn, people in enumerate(self._samples):
            if len(people.x_m) and (own := batch[owner] % len(self._samples) == turn).any():
                counted[:, own] = self._together(harm[own], owner[own], accidents.condition, people)
        (shared, alone), weight = counted, accidents.per_year[owner]
        whole, lone, left = (np.bincount(harm, weight * part)[harm] for part in (1, alone, shared))
        seen = lone > 0
        ratio = np.divide(left, lone, np.ones(len(rows)), where=seen)
        shares[:, rows] = ratio, (shared - ratio * alone) * whole / np.where(seen, lone, np.inf)
        return shares

    def _together(self, harm: Ints, owner: Ints, condition: Ints, people: People) -> Floats:
        """Each harm's part of its accident's dead, and its deaths alone in that accident's wind.
        Accidents with the same harms in the same wind are counted once."""
        starts = np.flatnonzero(np.diff(owner, prepend=-1))
        size, condition = np.diff(starts, append=len(owner)), condition[owner[starts]]
        marks = np.add.reduceat(self._marks[harm], starts) + condition
        _, first, kind = np.unique(marks, return_index=True, return_inverse=True)
        kept = np.repeat(np.arange(len(first)), size[first])
        begins = offsets(kept, len(first))
        members = harm[starts[first][kept] + np.arange(len(kept)) - begins[kept]]
        found = self._count(HarmSets(begins, members, condition[first]), people, most_work=0)
        at = np.repeat(begins[kind] - starts, size) + np.arange(len(owner))
        return np.array([found.shared[at], found.alone[at]])
