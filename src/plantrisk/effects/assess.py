"""Running each scenario's model in each weather class that it depends on."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from plantrisk.effects.clouds import flammable_cloud
from plantrisk.effects.given import for_weather, with_given
from plantrisk.effects.harm import Effects
from plantrisk.effects.models import MODELS, cloud_blast
from plantrisk.effects.scenarios import NO_MODEL, SOURCE, sources_of
from plantrisk.physics.fireball import duration_s as fireball_duration_s
from plantrisk.physics.heat_harm import LONGEST_EXPOSURE_S
from plantrisk.plant.arrays import Ints
from plantrisk.plant.settings import Settings

# Scenarios at a time, which bounds the memory of the models.
BATCH = 2000


@dataclass(frozen=True)
class Assessed:
    """The effects of some scenarios. A weather of None means that they hold for every value."""

    scenario_ids: Ints
    stability: str | None
    wind_m_s: float | None
    kills: bool
    basis: str
    effects: Effects


def assess(
    scenarios: pd.DataFrame,
    items: pd.DataFrame,
    weather: pd.DataFrame,
    given: pd.DataFrame,
    settings: Settings,
) -> Iterator[Assessed]:
    """`scenarios` has one row of `choose_models` for each `scenario_id`."""
    classes = weather[["stability", "wind_m_s"]].drop_duplicates()
    is_given = scenarios["given_id"].notna()
    ours = scenarios[~is_given & (scenarios["model"] != NO_MODEL)]
    of_cloud = ours["model"].isin(["flash_fire", "cloud_explosion"])
    yield from _of_flammable_clouds(ours[of_cloud], items, classes, settings)
    for (name, kills), group in ours[~of_cloud].groupby(["model", "kills"]):
        model = MODELS[name]
        needed = classes.drop_duplicates(model.weather) if model.weather else classes.head(1)
        for start in range(0, len(group), BATCH):
            batch = group.iloc[start : start + BATCH]
            sources = sources_of(batch, items, settings)
            for stability, wind_m_s in needed.itertuples(index=False):
                yield Assessed(
                    batch["scenario_id"].to_numpy(),
                    stability if "stability" in model.weather else None,
                    wind_m_s if "wind_m_s" in model.weather else None,
                    kills,
                    "computed",
                    model.compute(sources, stability, wind_m_s, settings),
                )
    rows_of = dict(list(given.groupby("given_id")))
    for position in np.flatnonzero(is_given):
        one = scenarios.iloc[[position]]
        yield from _as_given(one, items, classes, rows_of[one["given_id"].item()], settings)


def _of_flammable_clouds(
    scenarios: pd.DataFrame, items: pd.DataFrame, classes: pd.DataFrame, settings: Settings
) -> Iterator[Assessed]:
    """A cloud that burns, explodes or drifts away is put in one batch, and so is solved once."""
    scenarios = scenarios.sort_values(["like", *SOURCE])
    for start in range(0, len(scenarios), BATCH):
        batch = scenarios.iloc[start : start + BATCH]
        sources, ids = sources_of(batch, items, settings), batch["scenario_id"].to_numpy()
        for stability, wind_m_s in classes.itertuples(index=False):
            clouds = flammable_cloud(sources, stability, wind_m_s, settings)
            for (name, kills), rows in batch.groupby(["model", "kills"]).indices.items():
                cloud = clouds.take(rows)
                effects = cloud.effects
                if name == "cloud_explosion":
                    effects = cloud_blast(sources.iloc[rows], cloud, settings)
                yield Assessed(ids[rows], stability, wind_m_s, kills, "computed", effects)


def _as_given(
    one: pd.DataFrame,
    items: pd.DataFrame,
    classes: pd.DataFrame,
    rows: pd.DataFrame,
    settings: Settings,
) -> Iterator[Assessed]:
    scenario = one.iloc[0]
    model = MODELS.get(scenario["model"])
    sources = sources_of(one, items.loc[[scenario["equipment_id"]]], settings)
    sources["profiled"] = True
    brief = scenario["outcome"] == "fireball"
    duration_s = fireball_duration_s(scenario["mass_kg"]) if brief else LONGEST_EXPOSURE_S
    for stability, wind_m_s in classes.itertuples(index=False):
        ours = model.compute(sources, stability, wind_m_s, settings) if model else None
        effects = with_given(ours, for_weather(rows, stability, wind_m_s), float(duration_s))
        ids = one["scenario_id"].to_numpy()
        yield Assessed(ids, stability, wind_m_s, scenario["kills"], "study", effects)
