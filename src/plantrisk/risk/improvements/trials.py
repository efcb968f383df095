"""The site's risk with one version of each item, from a model that holds several.

Every choice of versions follows the same plan on common random numbers, so an accident that meets
no changed item mostly comes out the same, and drops out of the difference.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from plantrisk.cascade.accidents import Accidents, Drawn
from plantrisk.cascade.exposure import Exposure
from plantrisk.cascade.model import Model
from plantrisk.cascade.results import IGNITED_LATER, SUPERSEDED
from plantrisk.cascade.simulator.frequencies import BATCHES
from plantrisk.cascade.simulator.initiators import of_hazard
from plantrisk.cascade.simulator.layout import lay_out
from plantrisk.cascade.simulator.records import ORIGIN_BIT
from plantrisk.cascade.simulator.rounds import Round, Simulator
from plantrisk.plant.arrays import Flags, Floats, Ints
from plantrisk.risk.improvements.changes import DEATHS, FIGURES, LETHAL_AREA
from plantrisk.risk.improvements.deaths import DeathCounter

PILOT_TRIALS, MOST_TRIALS, WORK_PER_LOSS = 64, 4_000, 4
# This share of the trials goes by frequency alone, in case the guess at what matters is wrong.
EVEN_SHARE = 0.15
# What sampling does not show, as a share of a saving: a curve's bands, and coarser wind steps.
LEAST_ERROR = 0.005
_OF_MASS = np.isin(list(FIGURES), ["risk_value", "contamination", "burnt"])


class RunNoise(NamedTuple):
    """How a run samples one hazard: the relative error of its dominoes, and how many accidents it
    keeps for their overlap (infinite where it keeps all)."""

    domino_error: float
    kept: float


@dataclass(frozen=True)
class Outcome:
    """One hazard's `batches` are (figure, batch), each an estimate by itself. `parts` are (figure,
    origin, item), with the initiating releases as the last origin. `overlap_spread` is the error
    that deaths would have if their overlap came from one accident."""

    batches: Floats
    parts: Floats
    overlap_spread: float

    def less(self, after: "Outcome", run: Floats, noise: RunNoise) -> tuple[Floats, Floats, Floats]:
        """What is removed of each figure; a standard error; and that with the two runs' own.

        The trials give the share that is removed, which is applied to the `run`'s own total: a
        ratio estimator.
        """
        whole, saved = self.batches.mean(axis=1), self.batches - after.batches
        known = (whole > 0) & (run > 0)
        scale = np.divide(run, whole, np.where(np.isnan(run), np.nan, 1.0), where=known)
        value = saved.mean(axis=1)
        share = np.divide(value, whole, np.zeros(len(run)), where=known)
        spread = (saved - share[:, None] * self.batches).std(axis=1, ddof=1) / np.sqrt(BATCHES)
        # Where gains and losses cancel, what is left is rounding.
        value, spread = (each * (abs(each) > 1e-9 * whole) for each in (value, spread))
        error = np.hypot(spread, LEAST_ERROR * value)
        of_runs = np.hypot((1 - share) * self._in_a_run(noise), after._in_a_run(noise))
        return scale * value, scale * error, scale * np.hypot(error, of_runs * (value != 0))

    def _in_a_run(self, noise: RunNoise) -> Floats:
        error = noise.domino_error * self.parts[:, :-1].sum(axis=(1, 2))
        error[DEATHS] = np.hypot(error[DEATHS], self.overlap_spread / np.sqrt(noise.kept))
        return np.asarray(error)


class Sample(NamedTuple):
    """Each branch's frequency as an initiator; and accidents of several losses, by batch."""

    per_year: Floats
    accidents: Accidents
    batch: Ints


def priorities(totals: pd.DataFrame, lead: str) -> tuple[Floats, pd.Series]:
    """How much a unit of each figure matters, and each hazard's share of the effort: by the root
    of its part in them. The figure that ranks matters most."""
    matters = np.where(totals.columns == lead, 1.0, 0.03)
    matters[[DEATHS, LETHAL_AREA]] += 0.1
    weights = np.divide(matters, totals.sum(), np.zeros(len(matters)), where=totals.sum() > 0)
    effort = np.sqrt(totals.fillna(0.0) @ np.asarray(weights))
    return np.asarray(weights), effort / effort.sum()


class Trial:
    """One hazard. `costs` has each of FIGURES and the `harm` of the model's branches."""

    def __init__(
        self, model: Model, exposures: list[Exposure], hazard: str, costs: pd.DataFrame, seed: int
    ) -> None:
        self.model, self.seed = model, seed
        layout = self.layout = lay_out(model, exposures, hazard)
        self.labels = pd.Index(layout.branches.label)
        costs = costs.loc[self.labels]
        self.costs, self.harm = costs[list(FIGURES)].to_numpy(float), costs["harm"].to_numpy()
        origin = pd.Index(layout.origins).get_indexer(layout.branches.origin)
        self.node = origin % (len(layout.origins) + 1) * layout.size + layout.branches["item"]
        self.rates, self.room = np.zeros(len(costs)), 0

    def aim(self, as_built: Flags, weights: Floats, losses: int) -> None:
        """Give each initiator trials in proportion to its frequency and the root mean square of
        what sampling has to find for it: Neyman's allocation, from a rough guess. A sample
        then has about so many `losses`."""
        layout, simulator = self.layout, self._simulator(as_built)
        nodes, node, cost = simulator.nodes, self.node.to_numpy(), self.costs @ weights
        chance, present = (
            layout.branches.probability.to_numpy(),
            np.tile(as_built, len(layout.origins)),
        )
        square = np.zeros(len(cost))
        for _ in range(2):
            of_node = np.bincount(node, chance * (cost**2 + square), nodes)[:nodes]
            square = layout.uses @ (layout.reach @ (of_node * present))
        together = simulator.initiators.together
        pull = np.sqrt(square + together * cost**2)
        even = (together | (simulator.victims > 0)).astype(float)
        per_year = np.bincount(simulator.branch, simulator.initiators.rows["per_year"], len(cost))
        for part, share in ((pull, 1 - EVEN_SHARE), (even, EVEN_SHARE)):
            self.rates += share * part / (per_year @ part or np.inf)
        self.rates *= PILOT_TRIALS
        if self.rates.any():
            # With no room, victims would relay their fires and not be counted as losses.
            pilot = self._run(simulator, losses)
            spent = max(pilot.steps_wanted, pilot.work.sum() / WORK_PER_LOSS, 1)
            self.rates *= min(losses / spent, MOST_TRIALS / PILOT_TRIALS)
            self.room = 2 * losses

    def _simulator(self, present: Flags) -> Simulator:
        """A version that is not present starts nothing, and nothing can make it fail."""
        layout, rows = self.layout, self.layout.branches
        immune = (ORIGIN_BIT << np.arange(len(layout.origins))).sum()
        layout = replace(
            layout,
            branches=rows.assign(
                frequency_per_year=rows.frequency_per_year * present[rows["item"]]
            ),
            intact=np.where(present, layout.intact, immune),
        )
        whole_site = np.zeros(layout.size, np.int64)
        return Simulator(layout, of_hazard(self.model, layout, whole_site), self.seed)

    def _run(self, simulator: Simulator, room: int) -> Round:
        none = np.zeros(simulator.nodes)
        trials = self.rates[simulator.branch] * simulator.initiators.rows["per_year"]
        plan = simulator.plan(none, none, split=False)
        plan.trials[:] = trials
        return simulator.run(plan, BATCHES, "measures", room=room)

    def sample(self, present: Flags) -> Sample:
        simulator = self._simulator(present)
        if (found := self._run(simulator, self.room)).steps_wanted > self.room:
            found = self._run(simulator, found.steps_wanted)
        per_year = np.bincount(simulator.branch, simulator.initiators.per_year, len(self.costs))
        accidents = Drawn(found.accidents, found.steps).named(simulator)
        return Sample(per_year.astype(float), accidents, found.accidents["batch"].astype(np.int64))

    def outcome(self, sample: Sample, counter: DeathCounter | None) -> Outcome:
        """What the initiators cost alone is exact. The accidents give the rest."""
        per_year, accidents, batch = sample
        costs, losses, owner = self.costs.copy(), accidents.losses, accidents.owner()
        costs[:, DEATHS] = counter.alone(self.harm) if counter else 0.0
        branch, split_from = self.labels.get_indexer(losses.branch), losses.split_from.to_numpy()
        weight, alone = accidents.per_year[owner], costs[branch]
        # As in the final branches: of what a later loss supersedes, only a fire still harms.
        cost, superseded = alone.copy(), split_from == SUPERSEDED
        harmless = superseded & ~self.layout.branches.ignited.to_numpy(bool)[branch]
        cost[np.ix_(superseded, _OF_MASS)] = cost[np.ix_(harmless, [DEATHS, LETHAL_AREA])] = 0.0
        cost[split_from == IGNITED_LATER] = 0.0
        spread = 0.0
        if counter:
            harm = np.where(cost[:, DEATHS] > 0, self.harm[branch], -1)
            mean, residual = cost[:, DEATHS] * counter.shares(harm, accidents, batch)
            cost[:, DEATHS], each = mean + residual, np.bincount(owner, weight * residual)
            spread = float(np.linalg.norm(each) * np.sqrt(np.count_nonzero(each)) / BATCHES)
        beyond = (cost - alone * (losses.source.to_numpy() < 0)[:, None]).T * weight
        exact, node = costs.T * per_year, self.node.to_numpy()
        shape = (len(self.layout.origins) + 1, self.layout.size)
        batches = [np.bincount(batch[owner], row, BATCHES) for row in beyond]
        parts = [
            np.bincount(node, own + np.bincount(branch, row, len(node)) / BATCHES, np.prod(shape))
            for own, row in zip(exact, beyond, strict=True)
        ]
        whole = exact.sum(axis=1)[:, None] + batches
        return Outcome(whole, np.reshape(parts, (-1, *shape)), spread)
