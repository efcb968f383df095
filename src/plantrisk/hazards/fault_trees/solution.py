"""Top events' probabilities, the importance of their basic events, and their cut sets."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf, prod
from typing import NamedTuple

import numpy as np

from plantrisk.hazards.fault_trees.building import TooLargeError, build
from plantrisk.hazards.fault_trees.cut_sets import leading_cut_sets
from plantrisk.hazards.fault_trees.diagram import Diagram, Floats
from plantrisk.hazards.fault_trees.model import Model, inputs_first
from plantrisk.hazards.fault_trees.modules import Graph

MOST_CUT_SETS = 20
# Over all top events, since each is solved alone. An atleast gate counts each input `min` times.
MOST_INPUTS = 1_000_000
# A share of the top event's probability that is smaller than this is rounding.
_NOISE = 1e-12


class RefusedError(Exception):
    def __init__(self, top_event: str, reason: str) -> None:
        super().__init__(top_event, reason)
        self.top_event, self.reason = top_event, reason


class Importance(NamedTuple):
    """With P the top event's probability, and P1 and P0 that with the event certain and
    impossible: P1 - P0, (P - P0) / P, P1 / P and P / P0. The ratios are None where P is 0."""

    basic_event: str
    probability: float
    birnbaum: float
    fussell_vesely: float | None = None
    achievement_worth: float | None = None
    reduction_worth: float | None = None


class CutSet(NamedTuple):
    probability: float
    basic_events: list[str]


class Analysis(NamedTuple):
    probability: float
    importance: list[Importance]
    cut_sets: list[CutSet]
    has_all_cut_sets: bool


@dataclass(frozen=True)
class Solution:
    """The diagram of each top event."""

    model: Model
    diagrams: Mapping[str, Diagram]

    @property
    def means(self) -> Floats:
        """The basic events' probabilities, in the order of `model.events`."""
        return np.array([event.probability for event in self.model.events.values()])

    def probabilities(self, samples: Floats) -> Floats:
        """The exact probability of every top event, for many sets of basic events' at once.

        `samples` has a row for each set and a column for each of `model.events`; a value above 1
        is taken as 1. The result has the same rows, and a column for each of `diagrams`.
        """
        if samples.ndim != 2 or samples.shape[1] != len(self.model.events):
            raise ValueError(f"Expected a column for each of {len(self.model.events)} basic events")
        place = {name: column for column, name in enumerate(self.model.events)}
        found = np.empty((len(samples), len(self.diagrams)))
        for column, diagram in enumerate(self.diagrams.values()):
            own = samples[:, [place[name] for name in diagram.events]]
            found[:, column] = diagram.probability(np.minimum(own, 1.0))
        return found

    def analyse(self, top_event: str) -> Analysis:
        diagram = self.diagrams[top_event]
        names = diagram.events
        means = [self.model.events[name].probability for name in names]
        probability, birnbaum = diagram.birnbaum(np.array(means))
        importance = [
            _importance(*of_event, probability)
            for of_event in zip(names, means, birnbaum.tolist(), strict=True)
        ]
        importance.sort(key=lambda row: (-_rounded(row.fussell_vesely or 0.0), row.basic_event))
        found, is_all = leading_cut_sets(diagram, np.array(means), MOST_CUT_SETS)
        cut_sets = [
            CutSet(prod((means[n] for n in places), start=1.0), sorted(names[n] for n in places))
            for places in found
        ]
        cut_sets.sort(key=lambda cut: (-_rounded(cut.probability), cut.basic_events))
        return Analysis(probability, importance, cut_sets, is_all)


def _rounded(value: float) -> float:
    return float(f"{value:.9e}")


def _importance(name: str, p: float, birnbaum: float, top: float) -> Importance:
    if top == 0:
        return Importance(name, p, birnbaum)
    share = min(p * birnbaum / top, 1.0)
    reduction = 1 / (1 - share) if 1 - share > _NOISE else inf
    return Importance(name, p, birnbaum, share, max(1 + (1 - p) * birnbaum / top, 0.0), reduction)


def solve(model: Model, top_events: Iterable[str], max_nodes: int) -> Solution:
    """Raises RefusedError for the first top event that passes a limit."""
    diagrams, inputs, nodes = {}, 0, 0
    for top in top_events:
        names = inputs_first([top], model.inputs_of)
        gates = (model.gates[name] for name in names if name in model.gates)
        inputs += sum(len(gate.inputs) * (gate.at_least or 1) for gate in gates)
        try:
            if inputs > MOST_INPUTS:
                raise TooLargeError(f"the top events' gates have over {MOST_INPUTS:,} inputs")
            diagrams[top] = build(Graph(model, names), max_nodes)
            nodes += diagrams[top].nodes
            if nodes > max_nodes:
                limit = f"{max_nodes:,} nodes (fault_tree_max_nodes)"
                raise TooLargeError(f"the top events together need more than {limit}")
        except TooLargeError as error:
            raise RefusedError(top, str(error)) from None
    return Solution(model, diagrams)
