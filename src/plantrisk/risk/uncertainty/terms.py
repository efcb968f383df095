"""Samples of the terms: the factors by which uncertain inputs multiply accidents' frequencies.

An accident is as frequent as its initiator, times the chance that each barrier does what it does in
it. So a term is an input's factor times 1 + slope x dP for each top event that it rests on, and any
figure is a weighted sum of terms. Nothing is simulated again.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.hazards.fault_trees.solution import Solution
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.risk.uncertainty.lognormal import capped, factors, sigma_of


@dataclass(frozen=True)
class Terms:
    """`samples` is (term, sample). `variables` has the `input` and `sigma` of each lognormal, and
    `slopes` is (term, variable): the rise of the term for a rise of 1 in the variable's factor."""

    samples: Floats
    mean: Floats
    variables: pd.DataFrame
    slopes: sparse.csr_array


class _TopEvents(NamedTuple):
    """Rises over the point values: by sample, in the mean, and for each variable."""

    rise: Floats
    mean_rise: Floats
    variables: pd.DataFrame
    slopes: Floats


def basic_event_inputs(solution: Solution) -> pd.DataFrame:
    """A row for each uncertain basic event and input that it varies with, indexed by the event.

    `sigma` is that input's part in the spread, with its sign, and `error_factor` that of the part.
    """
    used = {name for diagram in solution.diagrams.values() for name in diagram.events}
    rows = [
        (name, f"basic event {draw}", event.error_factor, weight)
        for name, event in sorted(solution.model.events.items())
        if name in used and (event.error_factor or 1) > 1 and 0 < event.probability < 1
        for draw, weight in zip(
            event.draws or [event.draw or name], event.draw_weights or [1.0], strict=True
        )
        if weight
    ]
    columns = {"event": "str", "input": "str", "whole": float, "weight": float}
    found = pd.DataFrame(rows, columns=list(columns)).astype(columns).set_index("event")
    whole, weight = found.pop("whole").to_numpy(), found.pop("weight").to_numpy()
    return found.assign(sigma=sigma_of(whole) * weight, error_factor=whole ** np.abs(weight))


def sample_terms(
    terms: pd.DataFrame, slope_sets: pd.DataFrame, solution: Solution, samples: int, seed: int
) -> Terms:
    """The frames are the working tables of those names."""
    variables = terms[["input"]].assign(sigma=sigma_of(terms["error_factor"].to_numpy(float)))
    drawn = factors(list(variables["input"]), variables["sigma"].to_numpy(), samples, seed)
    mean, slopes = np.ones(len(terms)), sparse.eye_array(len(terms), format="csr")
    if slope_sets.empty:
        return Terms(drawn, mean, variables, slopes)

    tops = _sample_top_events(solution, samples, seed)
    place = {name: row for row, name in enumerate(solution.diagrams)}
    members: dict[int, list[tuple[int, float]]] = {}
    for number, name, slope in slope_sets[["slope_set", "top_event", "slope"]].to_numpy(object):
        members.setdefault(number, []).append((place[name], slope))
    on_top = sparse.lil_array((len(terms), len(place)))
    for (start, victim), rows in terms.groupby(["start_set", "victim_set"]).indices.items():
        if parts := members.get(start, []) + members.get(victim, []):
            top, slope = (np.array(column) for column in zip(*parts, strict=True))
            ratios = np.maximum(1 + slope[:, None] * tops.rise[top], 0.0)
            product = ratios.prod(axis=0)
            drawn[rows] *= product
            mean[rows] = np.prod(1 + slope * tops.mean_rise[top])
            if _vary_together(tops, top):
                mean[rows] *= product.mean() / ratios.mean(axis=1).prod()
            on_top[rows] = np.bincount(top, slope, len(place))
    slopes = sparse.hstack([slopes, on_top.tocsr() @ sparse.csr_array(tops.slopes)], format="csr")
    return Terms(drawn, mean, pd.concat([variables, tops.variables], ignore_index=True), slopes)


def _vary_together(tops: _TopEvents, some: Ints) -> bool:
    inputs = [name for row in tops.slopes[some] for name in set(tops.variables["input"][row != 0])]
    return len(set(inputs)) < len(inputs)


def _sample_top_events(solution: Solution, samples: int, seed: int) -> _TopEvents:
    parts = basic_event_inputs(solution)
    event, names = pd.factorize(parts.index)
    part_sigma = parts["sigma"].to_numpy()
    sigma = np.sqrt(np.bincount(event, part_sigma**2))
    probability = np.array([solution.model.events[name].probability for name in names])
    drawn = factors(list(parts["input"]), part_sigma, samples, seed)
    if len(parts) > len(names):
        drawn = np.multiply.reduceat(drawn, np.flatnonzero(np.diff(event, prepend=-1)))
    drawn *= probability[:, None]
    mean, capped_sigma = capped(probability, sigma)
    rise, mean_rise = np.zeros((len(solution.diagrams), samples)), np.zeros(len(solution.diagrams))
    slopes = np.zeros((len(rise), len(names)))
    for top, diagram in enumerate(solution.diagrams.values()):
        given = np.array([solution.model.events[name].probability for name in diagram.events])
        row = names.get_indexer(diagram.events)
        varies, row = row >= 0, row[row >= 0]
        if not varies.any():
            continue
        sets = np.tile(given, (samples + 1, 1))
        sets[:, varies] = np.vstack([mean[row], np.minimum(drawn[row].T, 1.0)])
        point, birnbaum = diagram.birnbaum(given)
        found = diagram.probability(sets) - point
        rise[top], slopes[top, row] = found[1:], birnbaum[varies] * mean[row]
        # It is linear in each event, so with independent ones its mean is exact.
        are_independent = parts["input"][np.isin(event, row)].is_unique
        mean_rise[top] = found[0] if are_independent else found[1:].mean()
    variables = pd.DataFrame(
        {"input": parts["input"].to_numpy(), "sigma": part_sigma * (capped_sigma / sigma)[event]}
    )
    return _TopEvents(rise, mean_rise, variables, slopes[:, event])
