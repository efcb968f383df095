"""Follow every fire and fall to its end, and write the final releases."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from plantrisk.cascade.accidents import Accidents
from plantrisk.cascade.exposure import SECTORS
from plantrisk.cascade.model import Levels, Model
from plantrisk.cascade.results import Result
from plantrisk.cascade.solve import solve
from plantrisk.plant.errors import Finding, name_some
from plantrisk.risk.people.wind import downwind_shares
from plantrisk.stages.loads import read_exposures
from plantrisk.store.database.run_store import RunStore, read_once

# Counting a year's repeats as one takes up to half this share off a domino.
FREQUENT_PER_YEAR = 0.1


def run(store: RunStore) -> None:
    method, model = store.settings.method, read_model(store)
    result = solve(model, method, partial(_store_accidents, store))
    releases = result.releases[["frequency_per_year"]].reset_index(names="release_row")
    branches = result.branches[["release", "split_from", "probability", "frequency_per_year"]]
    branches = branches.rename(columns={"release": "release_row"}).reset_index(names="branch_row")
    store.append("final_releases", releases)
    store.append("final_branches", branches)
    store.run_script("cascade_results")
    store.append("cascade", result.cascade)
    store.append("domino_sources", result.sources())
    store.append("domino_errors", result.errors())
    store.add_findings([*_stopped_short(result, method.sampling_error), *_too_frequent(model)])


def _store_accidents(store: RunStore, found: Accidents) -> None:
    ids = store.query("SELECT count(*) FROM kept_accidents").iat[0, 0] + np.arange(len(found.size))
    rows = {
        "accident": ids,
        "hazard": found.hazard,
        "frequency_per_year": found.per_year,
        "initiator_row": found.initiator,
        "condition": found.condition,
        "losses": found.size,
    }
    store.append("kept_accidents", pd.DataFrame(rows))
    owner, losses = found.owner(), found.losses.rename(columns={"branch": "branch_row"})
    step = np.arange(len(owner)) - (np.cumsum(found.size) - found.size)[owner]
    store.append("kept_losses", losses.assign(accident=ids[owner], step=step))


@read_once
def read_model(store: RunStore) -> Model:
    """Releases and branches are labelled by their rowid in the tables of possible ones."""
    store.run_script("cascade_model", physical=store.settings.method.escalation == "physical")
    return Model(
        ids=store.read("model_items").set_index("id").index,
        hazards=store.read("model_hazards").set_index("hazard"),
        releases=store.read("model_releases").set_index("label"),
        branches=store.read("model_branches").set_index("label"),
        domino_flames=store.read("model_domino_flames"),
        flame_links=store.read("model_flame_links"),
        fall_links=store.read("model_fall_links"),
        rules=store.read("model_rules"),
        protection=store.read("model_protection"),
        levels=dict(_levels(store)),
        exposures=tuple(read_exposures(store)),
        conditions=downwind_shares(store.read("model_wind"), SECTORS).sum(axis=1),
    )


def _levels(store: RunStore) -> Iterator[tuple[str, Levels]]:
    for hazard, per_year in store.read("curve_levels").itertuples(index=False):
        rows = store.query(
            "SELECT r.rowid AS label, profile FROM curve_profiles "
            "JOIN possible_releases r USING (release_id) WHERE hazard = ? ORDER BY label",
            [hazard],
        )
        profile = pd.DataFrame(np.stack(rows["profile"]), rows["label"])
        yield hazard, Levels(np.array(per_year), profile)


def _too_frequent(model: Model) -> Iterator[Finding]:
    for hazard in model.hazards.index[model.hazards.falls | model.hazards.fire_spreads]:
        if hazard in model.levels or not model.strikes_all_at_once(hazard):
            continue
        branches = model.branches_of(hazard)
        falls = branches.collapses & branches["item"].isin(model.fall_links.source)
        starts = branches[falls | branches.flame.isin(model.flame_links.flame)]
        per_year = starts.groupby("item").frequency_per_year.sum()
        if ids := sorted(model.ids[per_year.index[per_year > FREQUENT_PER_YEAR]]):
            yield Finding(
                "warning",
                f"Under {hazard}, {name_some(ids)} can fall or burn more than "
                f"{FREQUENT_PER_YEAR:g} times a year. In the cascade table, repeats within "
                "a year start only one cascade, so there the domino is too low. Check the "
                "frequencies, or give a hazard curve.",
                tuple(ids),
                kind="understated",
            )


def _stopped_short(result: Result, wanted: float) -> Iterator[Finding]:
    for found in result.dominoes:
        if ids := sorted(result.ids[found.short.any(axis=0)]):
            yield Finding(
                "warning",
                f"Sampling the cascade of {found.hazard} stopped before the "
                f"error of {name_some(ids)} was down to {100 * wanted:g} %. See error_per_year, "
                "and raise max_samples_per_item to go further.",
                tuple(ids),
            )
