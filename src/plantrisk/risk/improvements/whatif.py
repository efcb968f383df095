"""The accidents that a change touches, each followed twice: without the change, and with it.

The two share their random numbers, so they differ only by what the change does. This is the method
of common random numbers, and far more precise than the difference of two runs.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from plantrisk.cascade.accidents import Accidents, Drawn
from plantrisk.cascade.exposure import Exposure
from plantrisk.cascade.model import Model
from plantrisk.cascade.simulator.frequencies import BATCHES, MOST_ITEMS
from plantrisk.cascade.simulator.initiators import of_hazard
from plantrisk.cascade.simulator.layout import lay_out
from plantrisk.cascade.simulator.records import ENUMERATE, Change, Plan
from plantrisk.cascade.simulator.rounds import SMALLEST, Simulator
from plantrisk.plant.arrays import Flags, Floats, Ints
from plantrisk.plant.settings.cascade import CascadeSettings

# Losses kept for each change and hazard, at a `sampling_error` of 1 %.
LOSSES, LOSSES_PER_ITEM, MOST_LOSSES = 8_000, 50, 1_000_000
MOST_PATHS = 10_000
# Items that are not known to bear on the change get this share of the effort of those that are.
CAUTION = 0.02
# The share of the trials that follows a pull.
PULLED = 0.85
# On a curve, releases in separate groups can kill the same people. A larger site leaves that out.
LARGEST_SHAKEN_WHOLE = 200


@dataclass(frozen=True)
class Pairs:
    """Each accident is followed by what the change makes of it. `batch` is by pair, or None where
    the pairs are all that there are."""

    accidents: Accidents
    batch: Ints | None


class WhatIf:
    """One hazard of a finished run, whose `sources` have `vector, source, target, per_year`."""

    def __init__(
        self,
        model: Model,
        exposures: list[Exposure],
        hazard: str,
        sources: pd.DataFrame,
        settings: CascadeSettings,
    ) -> None:
        if hazard in model.levels:
            # A release that a worse one hides needs its branches too, as a change can bring it on.
            hidden = model.releases.replace({"frequency_per_year": {0.0: 1e-200}})
            model = replace(model, releases=hidden)
        layout = self.layout = lay_out(model, exposures, hazard)
        group = layout.group * (model.size > LARGEST_SHAKEN_WHOLE)
        self.simulator = Simulator(layout, of_hazard(model, layout, group), settings.seed)
        self.sources = sources
        self.source, self.target = sources.source.to_numpy(), sources.target.to_numpy()
        self.by_fire, self.settings = (sources.vector == "fire").to_numpy(), settings
        self.initiators = layout.branches.iloc[self.simulator.branch]
        node = pd.Index(layout.origins).get_indexer(sources.vector) * model.size + sources.target
        expected = np.bincount(node, sources.per_year, self.simulator.nodes).astype(float)
        self.expected = self.simulator.expected(expected)

    def ruining(self, item: int) -> pd.DataFrame:
        """The `sources` of the fires that ruin an item."""
        return self.sources[(self.target == item) & self.by_fire]

    def protecting(self, item: int) -> Pairs:
        rows = self.ruining(item)
        origin, dropped = self.layout.origins.index("fire"), np.zeros(len(self.initiators), bool)
        change = Change(item, origin, dropped, *self._instead(None, dropped))
        # Jets and fragments give an item hundreds of sources, most of them faint.
        pull = np.sqrt(np.bincount(rows.source, rows.per_year, self.layout.size), dtype=float)
        uneven = self.layout.has_heat and pull.any()
        return self._pairs(item, change, np.append(rows.source, item), pull if uneven else None)

    def dropping(self, item: int, releases: tuple[int, ...], gain: pd.DataFrame | None) -> Pairs:
        """`gain` is the rise in the chance of each lesser release, by label and level."""
        dropped = self.initiators.release.isin(releases).to_numpy(copy=True)
        change = Change(-1, 0, dropped, *self._instead(gain, dropped))
        return self._pairs(item, change, np.array([item]))

    def _instead(self, gain: pd.DataFrame | None, dropped: Flags) -> tuple[Ints, Floats]:
        damage = self.simulator.initiators.damage
        if gain is None:
            return np.zeros(0, np.int64), np.zeros((max(len(damage.rate), 1), 1))
        lesser = np.flatnonzero(self.initiators.release.isin(gain.index))
        rows, collapse = self.initiators.iloc[lesser], damage.chance[dropped].sum(axis=0)
        rise = rows[["probability"]].to_numpy() * gain.loc[rows.release].to_numpy()
        running = np.zeros((len(collapse), len(lesser) + 1))
        running[:, 1:] = np.cumsum(rise / np.where(collapse > 0, collapse, np.inf), axis=0).T
        return lesser, running

    def _pairs(
        self, item: int, change: Change, starters: Ints, pull: Floats | None = None
    ) -> Pairs:
        """With `pull`, the starting items share most of the trials in proportion to it."""
        simulator, own = self.simulator, self.simulator.initiators
        group = own.group == own.group[item]
        spreads, dropping = simulator.victims[simulator.branch] > 0, change.protected < 0
        starts = change.dropped & (spreads | own.together) if dropping else spreads
        starts = starts & group[simulator.item]
        if not starts.any() or (group.sum() <= MOST_ITEMS and not len(change.instead)):
            trials = group[simulator.item] if own.together and starts.any() else starts
            plan = simulator.unplanned(trials, np.full(simulator.groups, MOST_PATHS))
            room = 8 * MOST_ITEMS * MOST_PATHS
            found = simulator.run(plan, 1, "every pair", mode=ENUMERATE, room=room, change=change)
            if plan.budget.min() >= 0:
                return Pairs(Drawn(found.accidents, found.steps).named(simulator), None)

        relevance = CAUTION * group
        relevance[self.target[self.source == item]] = relevance[starters] = 1.0
        relevance = np.tile(relevance, len(self.layout.origins))
        unit = simulator.plan(self.expected, 1e-3 * relevance)
        effort = unit.trials * starts * np.where(np.isin(simulator.item, starters), 1.0, CAUTION)
        if pull is not None:
            of_item = np.bincount(simulator.item, effort, len(pull))
            wanted = pull * (of_item > 0) * of_item.sum() / max(pull @ (of_item > 0), SMALLEST)
            effort *= 1 - PULLED + PULLED * (wanted / np.maximum(of_item, SMALLEST))[simulator.item]
        if dropping:
            frequent = starts * own.rows["per_year"]
            effort += max(effort.sum(), 1e-3) * frequent / frequent.sum()
        # A change that touches only a little of what its victims suffer needs narrower windows.
        narrower = max(1.0, 1e-3 / effort.sum())

        def aimed(hits: float) -> Plan:
            scale = 1e3 * hits * narrower
            windows = unit.windows.copy()
            windows["weight"] /= 1e3 * hits
            windows["per_hit"] = 1 / np.maximum(hits * relevance, 1.0)
            weights = (unit.load_weight / (1e3 * hits), unit.branch_weight / (1e3 * hits))
            return Plan(effort * scale, windows, *weights, unit.least_started, unit.budget)

        losses = (LOSSES + LOSSES_PER_ITEM * group.sum()) * (
            0.01 / self.settings.sampling_error
        ) ** 2
        losses = int(np.clip(losses, 2 * BATCHES * group.sum(), MOST_LOSSES))
        found = simulator.recorded(aimed, losses, BATCHES, ("what if", item), change)
        found.accidents["weight"] /= BATCHES
        batch = found.accidents["batch"][::2].astype(np.int64)
        return Pairs(Drawn(found.accidents, found.steps).named(simulator), batch)
