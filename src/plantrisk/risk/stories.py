"""Stories read from the kept accidents, where independent links are not all that escalates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from plantrisk.cascade.model import Model
from plantrisk.cascade.pec.search import Stories
from plantrisk.plant.settings.cascade import CascadeSettings


def retell(
    model: Model, accidents: pd.DataFrame, losses: pd.DataFrame, settings: CascadeSettings
) -> Iterator[tuple[str, str, Stories]]:
    """As `pec.stories.tell`, from the tables `kept_accidents` and `kept_losses` in their order.

    A story is of falls if it begins with a collapse, and otherwise of fire if anything in it burns
    or escalates. An item stands in the generation of its first loss.
    """
    branches = model.branches.join(model.releases[["item", "collapses"]], on="release")
    losses = losses.join(branches[["item", "collapses", "ignited"]], on="branch_row")
    caused = (losses.source >= 0).to_numpy()
    cause = np.arange(len(losses)) + (losses.source - losses.step).to_numpy() * caused
    generation = caused.astype(np.int64)
    while not np.array_equal(deeper := caused * (generation[cause] + 1), generation):
        generation = deeper
    losses = losses.assign(generation=generation, fire=losses.ignited | caused)
    kinds = losses.assign(fall=losses.collapses & ~caused).groupby("accident")[["fall", "fire"]]

    steps = losses.drop_duplicates(["accident", "item"])
    marks = pd.util.hash_pandas_object(steps[["item", "generation"]], index=False)
    accidents = accidents.set_index("accident").join(kinds.any())
    accidents = accidents.assign(
        mark=marks.groupby(steps.accident).sum(), vector=np.where(accidents.fall, "fall", "fire")
    )
    accidents = accidents[accidents.fall | accidents.fire].reset_index()
    for (hazard, vector), rows in accidents.groupby(["hazard", "vector"]):
        alike = rows.groupby("mark").agg(
            per_year=("frequency_per_year", "sum"), accident=("accident", "first")
        )
        alike = alike.sort_values("per_year", ascending=False, kind="stable")
        kept = alike[alike.per_year >= settings.story_cutoff_per_year][: settings.max_stories]
        told: dict[int, dict[int, list[int]]] = {accident: {} for accident in kept.accident}
        own = steps.loc[steps.accident.isin(kept.accident), ["accident", "generation", "item"]]
        for accident, number, item in own.sort_values("generation").to_numpy().tolist():
            told[accident].setdefault(number, []).append(item)
        found = [
            (per_year, tuple(map(frozenset, story.values())))
            for per_year, story in zip(kept.per_year, told.values(), strict=True)
        ]
        cutoff = float(alike.per_year.iat[len(kept)]) if len(alike) > len(kept) else 0.0
        total = float(alike.per_year.sum())
        yield hazard, vector, Stories(found=found, total=total, cutoff=cutoff, gave_up=False)
