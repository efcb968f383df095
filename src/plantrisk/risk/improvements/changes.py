"""The changes that are tried, and the run that they are measured against."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.cascade.exposure import Exposure
from plantrisk.cascade.model import Model
from plantrisk.cascade.vectors import exposures
from plantrisk.plant.arrays import Floats

# What a measure's trials add up, with its name in `rank_by`. Every change has the first four.
FIGURES = {
    "risk_value": "risk_value",
    "fire": "fire_per_year",
    "deaths": "deaths_per_year",
    "lethal_area": "lethal_area_m2_per_year",
    "contamination": "contamination_kg_per_year",
    "burnt": "burnt_kg_per_year",
    "dispersion": "dispersion_per_year",
    "total": "total_per_year",
}
MEASURES = list(FIGURES)[:4]
RISK_VALUE, FIRE, DEATHS, LETHAL_AREA = range(4)
# The measures of harm to people, by their names in `rank_by`.
HARM = {"deaths_per_year": "deaths", "lethal_area_m2_per_year": "lethal_area"}


@dataclass(frozen=True)
class Change:
    """`releases` are the labels of those that are stopped or halved."""

    action: Literal["protect_from_fire", "stop_collapse", "halve_frequency", "halve_basic_event"]
    item: int
    hazard: str | None = None
    event: str | None = None
    releases: tuple[int, ...] = ()
    # On a curve, an item that cannot collapse may still have a lesser release. This is the rise
    # in the chance of each, by label and level.
    gain: pd.DataFrame | None = field(default=None, compare=False)
    # A basic event bears on all these items, and `item` is the first of them.
    basic_event: str | None = None
    items: tuple[int, ...] = ()

    @property
    def share(self) -> float:
        return 0.5 if self.action == "halve_frequency" else 1.0

    def hazards(self, model: Model) -> list[str]:
        if self.hazard is not None:
            return [self.hazard]
        return list(model.hazards.index[model.hazards.fire_spreads])


@dataclass(frozen=True)
class Baseline:
    """A finished run. The frames have these columns:

    - branches, indexed like the model's: harm (or -1), and each of MEASURES if it happens alone
    - sources: hazard, vector, source, target, per_year
    - releases, indexed like the model's initiating ones: event, gain (see `Change`, or null)
    """

    model: Model
    branches: pd.DataFrame
    sources: pd.DataFrame
    releases: pd.DataFrame

    @cached_property
    def exposures(self) -> list[Exposure]:
        return exposures(self.model)

    @cached_property
    def reaches(self) -> list[sparse.csr_array]:
        """For each exposure, (load, target): roughly the chance of failing. Heat counts as 0.5."""
        found = []
        for exposure in self.exposures:
            rows = exposure.rows
            loads = max(each.load.to_numpy(int).max(initial=0) for each in (rows, exposure.effects))
            chance = np.full(len(rows), 0.5) if exposure.is_heat else rows.value.to_numpy(float)
            places = rows.load.to_numpy(int), rows.target.to_numpy(int)
            found.append(sparse.csr_array((chance, places), (loads + 1, self.model.size)))
        return found

    @cached_property
    def costs(self) -> Floats:
        """(measure, branch)."""
        return np.ascontiguousarray(self.branches[MEASURES].to_numpy(float).T)

    @cached_property
    def release_cost(self) -> pd.DataFrame:
        branches = self.model.branches
        weighted = self.branches[MEASURES].mul(branches.probability, axis=0)
        return weighted.groupby(branches.release).sum()

    @cached_property
    def initiating_deaths(self) -> float:
        """Per year, if each release were the whole accident."""
        return float((self.release_cost.deaths * self.model.releases.frequency_per_year).sum())

    def domino_cost(self, hazard: str, origin: str) -> Floats:
        """(items, MEASURES) for each item's release of that origin."""
        releases = self.model.releases
        own = releases[(releases.hazard == hazard) & (releases.origin == origin)]
        result = np.zeros((self.model.size, len(MEASURES)))
        result[own["item"]] = self.release_cost.reindex(own.index, fill_value=0.0)
        return result
