"""The distances of each release's outcomes, from those of the scenarios that they share."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from plantrisk.effects.assess import Assessed
from plantrisk.effects.quantities import LFL
from plantrisk.plant.arrays import Flags, Ints

# Releases at a time, which bounds the memory of their rows.
BATCH = 20_000


class Distances(NamedTuple):
    """What is kept of an `Assessed` until its distances are published."""

    rows: pd.DataFrame
    scenario_ids: Ints
    stability: str | None
    wind_m_s: float | None
    basis: str

    @classmethod
    def of(cls, part: Assessed) -> "Distances":
        rows = part.effects.distances
        ids = part.scenario_ids[rows["row"].to_numpy(int)]
        return cls(rows, ids, part.stability, part.wind_m_s, part.basis)


def _in_each_weather(parts: Sequence[Distances], classes: pd.DataFrame) -> pd.DataFrame:
    """The rows of all parts, once for each `weather` that they hold in: a place in `classes`."""
    held = [
        (weather, part)
        for weather, (stability, wind_m_s) in enumerate(classes.itertuples(index=False))
        for part in parts
        if part.stability in (None, stability) and part.wind_m_s in (None, wind_m_s)
    ]
    owner = np.repeat(np.arange(len(held)), [len(part.rows) for _, part in held])
    rows = pd.concat([part.rows for _, part in held], ignore_index=True).drop(columns="row")
    return rows.assign(
        quantity=_as_codes(rows["quantity"]),
        criterion=_as_codes(rows["criterion"]),
        basis=pd.Categorical([part.basis for _, part in held])[owner],
        scenario_id=np.concatenate([part.scenario_ids for _, part in held]),
        weather=np.array([weather for weather, _ in held])[owner],
    ).dropna(subset="threshold")


def _as_codes(words: pd.Series) -> pd.Categorical:
    codes, distinct = pd.factorize(words)
    return pd.Categorical.from_codes(codes, distinct.astype("str"))


def release_distances(
    reached: pd.DataFrame, parts: Sequence[Distances], classes: pd.DataFrame
) -> Iterator[pd.DataFrame]:
    """The table `effect_distances`, in pieces. Where barriers give a release several sizes of one
    outcome, the farthest counts.

    `reached` has each `release_id, outcome, scenario_id` once, by release, with the `position` of
    its first outcome.
    """
    if not parts:
        return
    rows = _in_each_weather(parts, classes)
    # A threshold that stands for a criterion may differ between sizes.
    threshold = rows["threshold"].where(rows["criterion"].isna(), 0)
    kind = rows.groupby(["weather", "quantity", "criterion", threshold], dropna=False).ngroup()
    kind, weather = kind.to_numpy(), rows["weather"].to_numpy()
    distance_m, burns = rows["distance_m"].to_numpy(), (rows["quantity"] == LFL).to_numpy()
    order = np.argsort(rows["scenario_id"].to_numpy(), kind="stable")
    scenario = rows.pop("scenario_id").to_numpy()[order]
    rows = rows.drop(columns="weather")
    classes = classes.astype({"stability": "category"})

    release = pd.factorize(reached["release_id"])[0]
    cuts = np.flatnonzero(np.diff(release // BATCH, prepend=-1, append=-1))
    for start, end in pairwise(cuts):
        some = reached[start:end]
        low, high = (np.searchsorted(scenario, some["scenario_id"], s) for s in ("left", "right"))
        owner = np.repeat(np.arange(len(some)), high - low)
        row = order[np.arange(len(owner)) + (high - np.cumsum(high - low))[owner]]
        # A cloud that explodes also burns, which is published with its flash fire.
        wanted = ~((some["outcome"] == "explosion").to_numpy()[owner] & burns[row])
        owner, row = owner[wanted], row[wanted]
        outcome = some.groupby(["release_id", "outcome"], sort=False).ngroup().to_numpy()
        farthest = _least(outcome[owner] * len(kind) + kind[row], -distance_m[row], row)
        owner, row = owner[farthest], row[farthest]
        place = np.lexsort((row, some["position"].to_numpy()[owner] * len(classes) + weather[row]))
        owner, row = owner[place], row[place]
        taken = (
            some[["release_id", "outcome"]].take(owner),
            classes.take(weather[row]),
            rows.take(row),
        )
        yield pd.concat([part.reset_index(drop=True) for part in taken], axis=1)


def _least(group: Ints, values: np.ndarray, ties: Ints) -> Flags:
    """Marks one row in each group. NaN comes last."""
    group = pd.factorize(group)[0]
    chosen = np.bincount(group)[group] == 1
    rivals = np.flatnonzero(~chosen)
    rivals = rivals[np.lexsort((ties[rivals], values[rivals], group[rivals]))]
    chosen[rivals[np.diff(group[rivals], prepend=-1) > 0]] = True
    return np.asarray(chosen)
