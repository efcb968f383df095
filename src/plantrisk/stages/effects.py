"""Find how far each outcome reaches in each weather, and where it kills."""

from collections import defaultdict

import numpy as np
import pandas as pd
import pyarrow as pa

from plantrisk.effects.assess import Assessed, assess
from plantrisk.effects.findings import DELAYED, effect_findings, unmodelled
from plantrisk.effects.given import numbered
from plantrisk.effects.scenarios import choose_models
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.store.database.run_store import RunStore

# Rows to gather before writing, since a write costs more than a small batch of scenarios.
ROWS_PER_WRITE = 50_000


def run(store: RunStore) -> None:
    settings, items, given = store.settings, store.items(), numbered(store.input("distances"))
    store.run_script("causes")
    store.run_script("effects_cases")
    cases = choose_models(store.read("effect_cases"), items, given, settings)
    store.append("case_scenarios", cases[["case_id", "scenario_id"]])

    scenarios = cases.drop_duplicates("scenario_id")
    caveats: dict[str, list[Ints]] = defaultdict(list)
    unknown = [unmodelled(scenarios)["scenario_id"].to_numpy()]
    pending: list[Assessed] = []
    rows = 0
    for part in assess(scenarios, items, store.read("weather"), given, settings):
        for sentence, flags in part.effects.caveats.items():
            if flags.any():
                caveats[sentence].append(part.scenario_ids[flags])
        if part.kills and part.effects.unknown is not None:
            unknown.append(part.scenario_ids[part.effects.unknown])
        pending.append(part)
        rows += len(part.effects.distances)
        if rows >= ROWS_PER_WRITE:
            _write(store, pending)
            pending, rows = [], 0
    _write(store, pending)
    store.run_script("effects_publish")
    ids = np.unique(np.concatenate(unknown))
    store.append("unknown_scenarios", pd.DataFrame({"scenario_id": ids}))
    store.run_script("effects_gaps", delayed=DELAYED)
    store.add_findings(effect_findings(cases, caveats, given, store.read("harm_gaps")))


def _write(store: RunStore, parts: list[Assessed]) -> None:
    if parts:
        store.append("scenario_distances", _distances(parts))
    if footprints := [_footprints(part) for part in parts if part.kills]:
        table = pa.concat_tables(footprints, promote_options="default")
        store.append("harm_footprints", table.to_pandas(types_mapper=pd.ArrowDtype))


def _distances(parts: list[Assessed]) -> pd.DataFrame:
    rows = pd.concat([part.effects.distances for part in parts], ignore_index=True)
    owner = np.repeat(np.arange(len(parts)), [len(part.effects.distances) for part in parts])
    firsts = np.cumsum([0, *(len(part.scenario_ids) for part in parts)])
    ids = np.concatenate([part.scenario_ids for part in parts])
    return (
        rows.drop(columns="row")
        .assign(
            scenario_id=ids[firsts[owner] + rows["row"].to_numpy()],
            stability=pd.array([part.stability for part in parts], dtype="str").take(owner),
            wind_m_s=np.array([part.wind_m_s for part in parts], dtype=float)[owner],
            basis=pd.array([part.basis for part in parts], dtype="str").take(owner),
        )
        .dropna(subset="threshold")
    )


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
