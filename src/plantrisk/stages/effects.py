"""Find how far each outcome reaches in each weather, and where it kills."""

from collections import defaultdict

import numpy as np
import pandas as pd
import pyarrow as pa

from plantrisk.effects.assess import Assessed, assess
from plantrisk.effects.distances import Distances, release_distances
from plantrisk.effects.findings import DELAYED, effect_findings, unmodelled
from plantrisk.effects.given import numbered
from plantrisk.effects.scenarios import choose_models
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.store.database.run_store import RunStore

# A write costs more than a small batch of scenarios.
FOOTPRINTS_PER_WRITE = 20_000


def run(store: RunStore) -> None:
    settings, items, given = store.settings, store.items(), numbered(store.input("distances"))
    store.run_script("causes")
    store.run_script("effects_cases")
    cases = choose_models(store.read("effect_cases"), items, given, settings)
    store.append("case_scenarios", cases[["case_id", "scenario_id"]])

    scenarios = cases.drop_duplicates("scenario_id")
    caveats: dict[str, list[Ints]] = defaultdict(list)
    unknown = [unmodelled(scenarios)["scenario_id"].to_numpy()]
    classes = store.query("SELECT DISTINCT stability, wind_m_s FROM weather ORDER BY ALL")
    distances: list[Distances] = []
    footprints: list[pa.Table] = []
    for part in assess(scenarios, items, store.read("weather"), given, settings):
        for sentence, flags in part.effects.caveats.items():
            if flags.any():
                caveats[sentence].append(part.scenario_ids[flags])
        distances.append(Distances.of(part))
        if part.kills:
            footprints.append(_footprints(part))
            if part.effects.unknown is not None:
                unknown.append(part.scenario_ids[part.effects.unknown])
        if sum(map(len, footprints)) >= FOOTPRINTS_PER_WRITE:
            _write(store, footprints)
    _write(store, footprints)
    store.run_script("effects_publish")
    for rows in release_distances(store.read("reached_scenarios"), distances, classes):
        store.append("effect_distances", rows)
    ids = np.unique(np.concatenate(unknown))
    store.append("unknown_scenarios", pd.DataFrame({"scenario_id": ids}))
    store.run_script("effects_gaps", delayed=DELAYED)
    store.add_findings(effect_findings(cases, caveats, given, store.read("harm_gaps")))


def _write(store: RunStore, footprints: list[pa.Table]) -> None:
    if footprints:
        table = pa.concat_tables(footprints, promote_options="default")
        store.append("harm_footprints", table.to_pandas(types_mapper=pd.ArrowDtype))
        footprints.clear()


def _footprints(part: Assessed) -> pa.Table:
    """Of the scenarios that kill anyone."""
    stations = dict(vars(part.effects.footprints))
    shape = stations.pop("shape")
    kept = (stations["death"] > 0).any(axis=1) & (np.ptp(stations["distance_m"], axis=1) > 0)
    count = int(kept.sum())
    return pa.table(
        {
            "scenario_id": part.scenario_ids[kept],
            "stability": pa.repeat(pa.scalar(part.stability, pa.string()), count),
            "wind_m_s": pa.repeat(pa.scalar(part.wind_m_s, pa.float64()), count),
            "shape": pa.repeat(shape, count),
        }
        | {name: _lists(values[kept]) for name, values in stations.items() if values is not None}
    )


def _lists(values: Floats) -> pa.ListArray:
    offsets = np.arange(len(values) + 1, dtype=np.int32) * values.shape[1]
    return pa.ListArray.from_arrays(offsets, values.astype(np.float32).ravel())
