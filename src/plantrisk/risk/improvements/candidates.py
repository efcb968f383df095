"""Choosing the changes worth working out, by rough estimates from the finished run."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.plant.arrays import Floats, Ints
from plantrisk.risk.improvements.changes import MEASURES, Baseline, Change

# How many generations the estimate of what an item passes on looks ahead.
LOOK_AHEAD = 3
_TAKE_TURNS = ["risk_value", "fire", "deaths"]


def candidates(base: Baseline, most: int, by: Sequence[str] = ()) -> list[Change]:
    """Up to `most` of each kind: the best by the first measure of `by`, and by later ones once
    that finds no more. With no `by`, risk value, fires and deaths take turns to name their best.
    """
    model = base.model
    protection = pd.DataFrame(_protection(base), columns=MEASURES)
    changes = [Change("protect_from_fire", item) for item in best(protection, most, by)]

    own = model.releases.join(base.releases, how="inner")
    gaining, own = own.dropna(subset="gain"), own[own.frequency_per_year > 0]
    started = _started(base, own)
    falling = own.collapses & own.hazard.isin(model.hazards.index[model.hazards.falls])
    for item, hazard in best(started[falling].groupby([own["item"], own.hazard]).sum(), most, by):
        rows = own[falling & (own["item"] == item) & (own.hazard == hazard)]
        lesser = gaining.gain[(gaining["item"] == item) & (gaining.hazard == hazard)]
        gain = pd.DataFrame(np.stack(lesser), lesser.index) if len(lesser) else None
        changes.append(Change("stop_collapse", item, hazard, None, tuple(rows.index), gain))
    # A curve belongs to the site: no frequency of one item can be halved there.
    listed = started[~own.hazard.isin(list(model.levels))]
    for item, hazard, event in best(
        listed.groupby([own["item"], own.hazard, own.event]).sum(), most, by
    ):
        rows = own[(own["item"] == item) & (own.hazard == hazard) & (own.event == event)]
        changes.append(Change("halve_frequency", item, hazard, event, tuple(rows.index)))
    return changes


def best(estimate: pd.DataFrame, most: int, by: Sequence[str]) -> pd.Index:
    figures = estimate[list(by) or _TAKE_TURNS].astype(np.float32)
    if by:
        useful = figures[(figures > 0).any(axis=1)]
        return useful.sort_values(list(by), ascending=False, kind="stable").index[:most]
    place = figures.where(figures > 0).rank(ascending=False, method="first").min(axis=1)
    return place.dropna().sort_values(kind="stable").index[:most]


def _onward(base: Baseline, branches: pd.DataFrame, owner: Ints, owners: int) -> sparse.csr_array:
    """(owner, target): roughly the chance that its branches make it fail."""
    total = sparse.csr_array((owners, base.model.size))
    for exposure, reach in zip(base.exposures, base.reaches, strict=True):
        place = branches.index.get_indexer(exposure.effects.branch)
        place, load = place[place >= 0], exposure.effects.load.to_numpy()[place >= 0]
        uses = (branches.probability.to_numpy()[place], (owner[place], load))
        total += sparse.csr_array(uses, (owners, reach.shape[0])) @ reach
    return total


def _protection(base: Baseline) -> Floats:
    """How often fire ruins each item, times its own cost and that of what it then reaches."""
    model = base.model
    estimate = np.zeros((model.size, len(MEASURES)))
    for hazard, rows in base.sources[base.sources.vector == "fire"].groupby("hazard"):
        branches = model.branches_of(hazard)
        burnt = branches[branches.origin == "fire"]
        onward = _onward(base, burnt, burnt["item"].to_numpy(), model.size)
        own = cost = base.domino_cost(hazard, "fire")
        # Paths overlap, so their sum is damped where an item has more than one sure victim.
        damping = np.maximum(onward.sum(axis=1), 1.0)[:, None]
        for _ in range(LOOK_AHEAD):
            cost = own + onward @ cost / damping
        estimate += np.bincount(rows.target, rows.per_year, model.size)[:, None] * cost
    return estimate


def _started(base: Baseline, own: pd.DataFrame) -> pd.DataFrame:
    """Each release's own risk, and a share of the dominoes that begin at its item."""
    model = base.model
    started = base.release_cost.loc[own.index].mul(own.frequency_per_year, axis=0)
    branches = model.branches[model.branches.release.isin(own.index)]
    victims = _onward(base, branches, own.index.get_indexer(branches.release), len(own)).sum(axis=1)
    for (hazard, vector), rows in base.sources.groupby(["hazard", "vector"]):
        cost = base.domino_cost(hazard, vector)[rows.target] * rows.per_year.to_numpy()[:, None]
        by_item = np.zeros((model.size, len(MEASURES)))
        np.add.at(by_item, rows.source.to_numpy(), cost)
        pull = own.frequency_per_year * (own.hazard == hazard) * victims
        share = (pull / pull.groupby(own["item"]).transform("sum")).fillna(0.0)
        started += by_item[own["item"]] * share.to_numpy()[:, None]
    return started
