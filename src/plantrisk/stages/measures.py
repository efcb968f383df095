"""Work out the measures that engineers take, each alone and then the best set."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from plantrisk.cascade.vectors import exposures
from plantrisk.physics.cores import on_all_cores
from plantrisk.plant.arrays import Floats
from plantrisk.risk.improvements.changes import FIGURES
from plantrisk.risk.improvements.deaths import DeathCounter, point_weights
from plantrisk.risk.improvements.measures import BARRIERS, LOST_IN, Measure, Site, edited
from plantrisk.risk.improvements.savings import Saving
from plantrisk.risk.improvements.screening import candidates
from plantrisk.risk.improvements.together import promising_sets
from plantrisk.risk.improvements.trials import Outcome, RunNoise, Sample, Trial, priorities
from plantrisk.stages.contours import read_harms, read_sources
from plantrisk.stages.people import placed
from plantrisk.stages.versions import Choice, run_versions
from plantrisk.store.database.run_store import RunStore

# Simulated for each measure, over all hazards, at a `sampling_error` of 1 %.
LOSSES, FEWEST_LOSSES, MOST_LOSSES = 160_000, 4_000, 2_000_000
SETS_TRIED = 3

# The errors of items are added up, since one cascade fails many.
_NOISE = """
SELECT hazard, coalesce(error / nullif(dominoes, 0), 0),
       if(kept > 0 AND (error > 0 OR hazard IN (SELECT hazard FROM curve_levels)), kept, 1e99)
FROM (
    SELECT hazard, steady_sum(error_per_year) AS error, steady_sum(domino_per_year) AS dominoes
    FROM hazard_risk GROUP BY hazard
)
LEFT JOIN (SELECT hazard, count(*) AS kept FROM kept_accidents WHERE losses > 1 GROUP BY 1)
    USING (hazard)
"""


def read_site(store: RunStore) -> Site:
    bunds, barriers, people = map(store.input, ("bunds", "barriers", "population"))
    hazards = list(store.query("SELECT hazard FROM hazards WHERE has_data")["hazard"])
    return Site(
        store.items(), store.input("equipment").set_index("id"), bunds, barriers, people, hazards
    )


def savings(store: RunStore, site: Site, totals: pd.DataFrame, lead: str) -> dict[Choice, Saving]:
    """Of each measure that surely lowers the figure `lead`, and of the best set of them. `totals`
    are the run's, by hazard and figure."""
    measures = _candidates(store, site, lead)
    if not measures:
        return {}
    alone: list[Choice] = [(measure,) for measure in measures]
    bench = _Bench(store, alone, totals, lead)
    found, whole, place = bench.savings(alone), totals.sum().to_numpy(), list(FIGURES).index(lead)
    sure = [choice for choice in alone if found[choice].trend(whole)[place] > 0]
    found = {c: found[c] for c in sorted(sure, key=lambda c: -found[c].of(lead))}
    bench.savings([()])
    after = {choice[0]: bench.parts[choice] for choice in found}
    if sets := promising_sets(bench.parts[()], after, SETS_TRIED):
        # Two measures at one item make a version that the first run does not hold.
        if not bench.versions.covers(sets[0]):
            bench = _Bench(store, sets, totals, lead)
        together = bench.savings([each for each in sets if bench.versions.covers(each)])
        best = max(together, key=lambda choice: together[choice].of(lead))
        found[best] = together[best]
    return found


def _candidates(store: RunStore, site: Site, lead: str) -> list[Measure]:
    isolation_s = BARRIERS["isolate"]["isolation_s"]
    store.run_script("release_risks", lead=FIGURES[lead], isolation_s=isolation_s)
    risks = store.read("release_risks")
    receptors = store.read("receptors")
    deaths = receptors["individual_risk_per_year"] * receptors[["people_day", "people_night"]].mean(
        axis=1
    )
    risks["disables"] = risks["hazard"].isin(LOST_IN)
    most = store.settings.method.improvement_measures
    return candidates(site, risks, deaths * (lead == "deaths"), most)


class _Bench:
    """The site as it stands, with what is needed to set these `choices` beside it. `parts`
    has what each choice that was worked out leaves of the ranking figure, in many parts."""

    def __init__(
        self, store: RunStore, choices: Sequence[Choice], totals: pd.DataFrame, lead: str
    ) -> None:
        self.versions, self._totals, self._lead = run_versions(store, choices), totals, lead
        self._population, self._counters = store.input("population"), dict[Choice, DeathCounter]()
        self.parts: dict[Choice, Floats] = {}
        self._noise = {row[0]: RunNoise(*row[1:]) for row in store.query(_NOISE).to_numpy(object)}
        self._harms = read_harms(store)
        if len(self._population) and len(self._harms.x_m):
            sources, (people, _) = read_sources(store)[0], placed(self._population, self._harms)
            per_year = np.bincount(sources["harm"], sources["frequency_per_year"]).astype(float)
            self._weights = point_weights(self._harms, per_year, people, self.versions.rose)
        method, model, costs = store.settings.method, self.versions.model, self.versions.costs
        if counter := self._counter(()):
            costs = costs.assign(deaths=counter.alone(costs["harm"].to_numpy()))
        weights, effort = priorities(totals, lead)
        losses = LOSSES * (0.01 / method.sampling_error) ** 2 * effort
        vectors, self._as_built = exposures(model), self.versions.present((), "")
        self._trials: dict[str, tuple[Trial, Sample, Outcome]] = {}
        for hazard in model.hazards.index:
            trial = Trial(model, vectors, hazard, costs, method.seed)
            trial.aim(
                self._as_built, weights, int(np.clip(losses[hazard], FEWEST_LOSSES, MOST_LOSSES))
            )
            sample = trial.sample(self._as_built)
            self._trials[hazard] = trial, sample, trial.outcome(sample, counter)

    def _counter(self, choice: Choice) -> DeathCounter | None:
        """Of the people as these measures leave them."""
        own, harms = tuple(m for m in choice if m.receptor), self.versions.harms
        if len(self._population) and len(self._harms.x_m) and own not in self._counters:
            people, _ = placed(edited(self._population, [m.edits[0] for m in own]), self._harms)
            self._counters[own] = DeathCounter(harms, people, self._weights, self.versions.rose)
        return self._counters.get(own)

    def savings(self, choices: Sequence[Choice]) -> dict[Choice, Saving]:
        return dict(zip(choices, on_all_cores(self._saving, choices), strict=True))

    def _saving(self, choice: Choice) -> Saving:
        figures, parts, lead = [], [], list(FIGURES).index(self._lead)
        counter, originals = self._counter(choice), self.versions.original
        for hazard, (trial, sample, before) in self._trials.items():
            present, after = self.versions.present(choice, hazard), before
            noise = RunNoise(0.0, np.inf)
            if (present != self._as_built).any():
                after, noise = trial.outcome(trial.sample(present), counter), self._noise[hazard]
            elif counter is not self._counter(()):
                after = trial.outcome(sample, counter)
            run = self._totals.loc[hazard].to_numpy(float)
            figures.append(before.less(after, run, noise))
            parts.append(
                pd.DataFrame(after.parts[lead].T).groupby(originals).sum().to_numpy().ravel()
            )
        self.parts[choice] = np.concatenate(parts)
        return Saving(list(self._trials), *np.swapaxes(figures, 0, 1))
