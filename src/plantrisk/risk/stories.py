"""Stories read from the kept accidents, where independent links are not all that escalates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from plantrisk.cascade.pec.search import Stories
from plantrisk.plant.settings.cascade import CascadeSettings


def retell(
    branches: pd.DataFrame, accidents: pd.DataFrame, losses: pd.DataFrame, settings: CascadeSettings
) -> Iterator[tuple[str, str, Stories]]:
    """As `pec.stories.tell`, from the tables `kept_accidents` and `kept_losses` in their order.
    `branches` has the `item, collapses, ignited` of each `branch_row`.

    A story is of falls if it begins with a collapse, and otherwise of fire if anything in it burns
    or escalates. An item stands in the generation of its first loss.
    """
    accident, row = losses.accident.to_numpy(), losses.branch_row.to_numpy()
    item, caused = branches["item"].to_numpy()[row], (losses.source >= 0).to_numpy()
    cause = np.arange(len(losses)) + (losses.source - losses.step).to_numpy() * caused
    generation, open_ = caused.astype(np.int64), np.flatnonzero(caused[cause] & caused)
    ancestor = cause[open_]
    while len(open_):
        generation[open_] += 1
        deeper = caused[cause[ancestor]]
        open_, ancestor = open_[deeper], cause[ancestor[deeper]]
    fall, fire = (
        np.bincount(accident[flags], minlength=len(accidents)) > 0
        for flags in (
            branches.collapses.to_numpy()[row] & ~caused,
            branches.ignited.to_numpy()[row] | caused,
        )
    )

    first = np.unique(accident.astype(np.int64) << 32 | item, return_index=True)[1]
    steps = pd.DataFrame({"accident": accident, "generation": generation, "item": item}).take(first)
    marks = pd.util.hash_pandas_object(steps[["item", "generation"]], index=False)
    accidents = accidents.assign(
        mark=marks.groupby(steps.accident).sum(), vector=np.where(fall, "fall", "fire")
    )[fall | fire]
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
