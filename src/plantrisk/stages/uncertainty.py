"""Put a band on every figure, by reweighting the finished run for many sets of frequencies."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.plant.arrays import Floats
from plantrisk.plant.settings.risk import Measure
from plantrisk.risk.people.societal import DEATH_COUNTS
from plantrisk.risk.uncertainty.bands import (
    AT_ONCE,
    chance_of_top,
    chances_missed,
    in_blocks,
    percentiles,
    percentiles_of,
)
from plantrisk.risk.uncertainty.drivers import Drivers
from plantrisk.risk.uncertainty.terms import Terms, basic_event_inputs, sample_terms
from plantrisk.stages.criteria import criteria_of
from plantrisk.stages.terms import by_term, read_mixes, read_solution
from plantrisk.store.database.run_store import RunStore

FEWEST_SAMPLES, MOST_SAMPLES = 1_000, 10_000
# Within those bounds, the most samples times items, terms and nodes of the fault trees.
_ITEM_SAMPLES, _TERM_SAMPLES, _NODE_SAMPLES = 2e6, 1e7, 1e8
_SITE_DRIVERS, _OWN_DRIVERS = 10, 3

_BRANCHES = """
SELECT r.* EXCLUDE (equipment_id, hazard, origin, release_id, branch, ignited, frequency_per_year),
       item, mix,
       frequency_per_year AS total_per_year,
       if(origin = 'initiating', frequency_per_year, 0) AS initiating_per_year,
       if(origin = 'initiating', 0, frequency_per_year) AS domino_per_year,
       if(ignited, frequency_per_year, 0) AS fire_per_year,
       if(ignited, 0, frequency_per_year) AS dispersion_per_year,
       frequency_per_year * deaths AS deaths_per_year
FROM branch_risk r JOIN branch_mixes USING (release_id, branch)
JOIN (SELECT equipment_id, rank() OVER (ORDER BY equipment_id) - 1 AS item FROM equipment_risk)
    USING (equipment_id)
LEFT JOIN branch_deaths USING (release_id, branch)
ORDER BY item, mix, total_per_year, release_id, branch
"""
_INPUTS = """
SELECT input, max(error_factor) AS error_factor, bool_or(assumed) AS assumed FROM release_inputs
GROUP BY input HAVING max(error_factor) > 1 ORDER BY input
"""


@dataclass(frozen=True)
class _Bands:
    """Gathers the rows of all measures, since each write to the database has a cost of its own."""

    terms: Terms
    drivers: Drivers
    bands: list[pd.DataFrame] = field(default_factory=list)
    leading: list[pd.DataFrame] = field(default_factory=list)

    def add(self, measure: str, figures: sparse.csr_array, most: int, **ids: Any) -> None:
        """The band of each row of (figure, term), and its `most` leading inputs."""
        found = percentiles_of(figures, self.terms.samples)
        mean = figures @ self.terms.mean
        self.bands.append(pd.DataFrame({"measure": measure, **ids, "mean": mean, **found}))
        if most:
            figure, inputs, share = self.drivers.leading(figures, most)
            whose = {name: values[figure] for name, values in ids.items()}
            rows = {"measure": measure, **whose, "input": inputs, "share": share}
            self.leading.append(pd.DataFrame(rows))

    def write(self, store: RunStore) -> None:
        for table, parts in (
            ("risk_percentiles", self.bands),
            ("uncertainty_drivers", self.leading),
        ):
            if parts := [part for part in parts if len(part)]:
                store.append(table, pd.concat(parts))


def run(store: RunStore) -> None:
    rows, method = store.read("terms"), store.settings.method
    if rows.empty:
        return
    risk = store.query("FROM equipment_risk ORDER BY equipment_id")
    solution = read_solution(store)
    nodes = 1 + sum(diagram.nodes for diagram in solution.diagrams.values())
    affordable = min(_ITEM_SAMPLES / len(risk), _TERM_SAMPLES / len(rows), _NODE_SAMPLES / nodes)
    samples = method.uncertainty_samples or int(np.clip(affordable, FEWEST_SAMPLES, MOST_SAMPLES))
    terms = sample_terms(rows, store.read("slope_sets"), solution, samples, method.seed)
    store.append("uncertain_inputs", store.query(_INPUTS))
    events = basic_event_inputs(solution).groupby("input", as_index=False)["error_factor"].max()
    store.append("uncertain_inputs", events.assign(assumed=False))

    bands = _Bands(terms, Drivers.of(terms))
    major = _items_and_site(store, bands, risk)
    chances = [*_people(store, bands)] if len(store.query("FROM receptors LIMIT 1")) else []
    bands.write(store)
    limits = "SELECT name, limit_per_year FROM criteria WHERE measure = 'environment'"
    for name, limit in store.query(limits).itertuples(index=False):
        chances.append((name, "environment", float(np.mean(major > limit))))
    columns = ["name", "measure", "chance_missed"]
    store.append("criteria_chances", pd.DataFrame(chances, columns=columns))


def _items_and_site(store: RunStore, bands: _Bands, risk: pd.DataFrame) -> Floats:
    """Returns the samples of the site's major accidents to the environment."""
    rank_by, samples = store.settings.method.rank_by, bands.terms.samples
    branches, mixes = store.query(_BRANCHES), read_mixes(store)
    ids, cells = risk["equipment_id"].to_numpy(), (branches["item"], branches["mix"])
    leading = next((name for name in rank_by if (risk[name] > 0).any()), None)
    ranked, major = {}, np.zeros(1)
    for measure in get_args(Measure):
        known = risk[measure].notna().to_numpy()
        values = np.nan_to_num(branches[measure].to_numpy(float, na_value=np.nan))
        values *= known[branches["item"]]
        by_mix = sparse.csr_array((values, cells), shape=(len(risk), mixes.shape[0]))
        by_mix.eliminate_zeros()
        figures = by_mix @ mixes
        if measure in rank_by:
            # As in the ranking, what is unknown comes after any risk and before none.
            ranked[measure] = figures, np.where(known, 0.0, np.finfo(float).tiny)[:, None]
        if known.any():
            whole = sparse.csr_array(figures.sum(axis=0)[None])
            bands.add(measure, whole, _SITE_DRIVERS)
            most = _OWN_DRIVERS * (measure == leading)
            bands.add(measure, figures[known], most, equipment_id=ids[known])
            major = whole @ samples if measure == "major_per_year" else major
    chance, step = np.zeros(len(risk)), max(1, AT_ONCE // len(risk))
    for first in range(0, samples.shape[1], step):
        some = np.ascontiguousarray(samples[:, first : first + step])
        in_turn = (ranked[name][0] @ some + ranked[name][1] for name in rank_by)
        chance += np.rint(chance_of_top(in_turn) * some.shape[1])
    chance /= samples.shape[1]
    store.append("rank_chances", risk[["equipment_id"]].assign(chance_top_five=chance))
    return major


def _people(store: RunStore, bands: _Bands) -> Iterator[tuple[str, str, float]]:
    """Yields the chance that each criterion is missed."""
    terms = bands.terms
    receptors = store.query("SELECT id, workers FROM receptors ORDER BY rowid")
    figures = by_term(store, store.read("receptor_terms"), len(receptors))
    ids, workers = receptors["id"].to_numpy(), receptors["workers"].to_numpy(bool)
    bands.add("individual_risk_per_year", figures, _OWN_DRIVERS, receptor_id=ids)
    worst = dict[bool, Floats]()
    for who in set(workers.tolist()):
        for samples in in_blocks(figures[workers == who], terms.samples):
            worst[who] = np.maximum(worst.get(who, 0.0), samples.max(axis=0))

    steps = store.read("fn_terms")
    count = int(steps["band"].to_numpy().max(initial=-1)) + 1
    figures, deaths = by_term(store, steps, count), DEATH_COUNTS[:count]
    curve, mean = (
        np.cumsum((figures @ x)[::-1], axis=0)[::-1] for x in (terms.samples, terms.mean)
    )
    store.append(
        "fn_percentiles", pd.DataFrame({"deaths": deaths, "mean": mean, **percentiles(curve)})
    )
    yield from chances_missed(criteria_of(store, False), worst, deaths.astype(float), curve)
