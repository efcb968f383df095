"""Everything that the cascades depend on, as one record that a what-if can change and solve."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from plantrisk.cascade.exposure import SECTORS, Exposure
from plantrisk.plant.arrays import Floats, Ints

ALMOST_CERTAIN = 1 - 2.0**-53


@dataclass(frozen=True)
class Levels:
    """The intensities of a hazard that has a curve.

    `per_year` is the rate of events at each level. `profile` has a row per release and a column
    per level: the release's chance in one such event, divided by its frequency.
    """

    per_year: Floats
    profile: pd.DataFrame


@dataclass(frozen=True)
class Model:
    """Items are numbered by their place in `ids`. The frames have these columns:

    - hazards, indexed by name: ignites, fire_spreads, falls
    - releases: release_id, item, hazard, origin, frequency_per_year (NaN for a domino), collapses
    - branches: release (a label of `releases`), probability, ignited, mass_kg, flame (-1 with no
      lasting fire), spilt (the whole inventory is out, and has not ignited); optionally
      emptied (see `EMPTIED`) and on_tank (it burns where it is stored)
    - domino_flames: item, flame
    - flame_links: flame, target, probability
    - fall_links: source, target, probability
    - rules, in the study's order: vector, when_failed, source, target, probability
    - protection: hazard, item, link_factor

    `exposures` are the vectors beyond those links. `conditions` is (weather class, sector): the
    share of the time that the wind blows towards each.
    """

    ids: pd.Index
    hazards: pd.DataFrame
    releases: pd.DataFrame
    branches: pd.DataFrame
    domino_flames: pd.DataFrame
    flame_links: pd.DataFrame
    fall_links: pd.DataFrame
    rules: pd.DataFrame
    protection: pd.DataFrame
    levels: Mapping[str, Levels] = field(default_factory=dict)
    exposures: tuple[Exposure, ...] = ()
    conditions: Floats = field(default_factory=lambda: np.full((1, SECTORS), 1 / SECTORS))

    @property
    def size(self) -> int:
        return len(self.ids)

    def strikes_all_at_once(self, hazard: str) -> bool:
        """Whether its failures combine in the report's method."""
        return hazard == "earthquake" or hazard in self.levels or bool(self.hazards.falls[hazard])

    def branches_of(self, hazard: str) -> pd.DataFrame:
        """With the columns of their releases; `frequency_per_year` is the branch's own."""
        return self._joined[self._joined.hazard == hazard]

    @cached_property
    def _joined(self) -> pd.DataFrame:
        columns = ["item", "hazard", "origin", "collapses", "frequency_per_year"]
        rows = self.branches.join(self.releases[columns], on="release", how="inner")
        return rows.assign(frequency_per_year=rows.frequency_per_year * rows.probability)

    def link_factors(self, hazard: str) -> Floats:
        rows, factor = self.protection[self.protection.hazard == hazard], np.ones(self.size)
        np.multiply.at(factor, rows["item"].to_numpy(np.int64), rows.link_factor.to_numpy(float))
        return factor


def burns_as_spill(branches: pd.DataFrame) -> pd.Series:
    """Those that a spill can take when a fire reaches it."""
    return branches.ignited & ~branches.get("on_tank", np.False_)


def offsets(owner: Ints, count: int) -> Ints:
    """Where each owner's rows begin, once the rows are sorted by owner."""
    return np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=count))]).astype(np.int64)


def poisson_mean(chance: Floats) -> Floats:
    """-ln(1 - P): the frequency of what happens at least once in a year with chance P."""
    return -np.log1p(-np.minimum(chance, ALMOST_CERTAIN))


def linked_groups(size: int, one: Ints, other: Ints) -> Ints:
    """A label per item, shared by all that these pairs connect."""
    pairs = coo_array((np.ones(len(one)), (one, other)), shape=(size, size))
    return np.asarray(connected_components(pairs, directed=False)[1], np.int64)


def per_item(rows: pd.DataFrame, column: str, size: int) -> Floats:
    """A column summed by item."""
    return np.bincount(rows["item"], rows[column], size).astype(np.float64)
