"""With `escalation = "physical"`: work out what each loss puts on other items, and read it back."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from plantrisk.cascade.exposure import SECTORS, Exposure
from plantrisk.cascade.vectors import blast, boilover, fragment, heat, own_fire
from plantrisk.cascade.vectors.plant import PLACE, Plant
from plantrisk.effects.given import numbered
from plantrisk.effects.links.fire import FireLinks
from plantrisk.effects.links.layout import Layout
from plantrisk.effects.quantities import HEAT, OVERPRESSURE
from plantrisk.effects.scenarios import choose_models
from plantrisk.effects.vessels import bursts_in_fire, may_be_heavy_oil
from plantrisk.hazards.events import finding_for
from plantrisk.physics.boilover import LEAST_BOILING_RANGE_K
from plantrisk.physics.heat_damage import DELUGE_FACTOR, FIREPROOFING_S
from plantrisk.plant.errors import Finding
from plantrisk.risk.people.wind import downwind_shares
from plantrisk.store.database.run_store import RunStore

# Besides heat, which adds up and has its own way to `links`.
VECTORS = (blast, fragment, boilover)
_OPTIONS = ["origin", "aimed", "spares", "ignites_spills"]
_FIRES = "FROM fires JOIN fire_flames USING (fire_id) ORDER BY fire_id"
_FIRE_BRANCHES = """
SELECT b.rowid AS branch, fire_id, flame_id FROM fire_branches JOIN fire_flames USING (fire_id)
JOIN possible_branches b USING (release_id, branch) ORDER BY 1
"""


def add_loads(store: RunStore, items: pd.DataFrame, found: FireLinks) -> None:
    """After `fire_flames` and `weather` are written."""
    plant = _plant(store, items, found.computed)
    targets = heat.targets_of(items, store.settings.method.heat_threshold_kw_m2)
    exposures = [*_heat(store, found.computed, targets, plant), *_own_heat(store, targets, plant)]
    exposures += [vector.exposure(plant) for vector in VECTORS]
    for number, exposure in enumerate(each for each in exposures if len(each.loads)):
        options = {name: [getattr(exposure, name)] for name in _OPTIONS}
        store.append("exposures", pd.DataFrame(options).assign(exposure=number))
        store.append("exposure_effects", exposure.effects.assign(exposure=number))
        store.append("exposure_loads", exposure.loads.assign(exposure=number))
    boiling = plant.bursts_by("boilover")["equipment_id"].unique()
    delays_s = boilover.delays_s(items)[boiling].rename_axis("equipment_id")
    store.append("boilover_delays", delays_s.reset_index(name="delay_s"))
    store.run_script("loads_publish")
    store.add_findings(_findings(store, plant, found.computed, targets))


def _plant(store: RunStore, items: pd.DataFrame, flames: pd.DataFrame) -> Plant:
    store.run_script("causes")
    store.run_script("load_cases", bursting=list(items.index[bursts_in_fire(items)]))
    cases, rose = store.read("burst_cases"), store.read("load_wind")
    bursts = choose_models(cases, items, numbered(store.input("distances")[:0]), store.settings)
    return Plant(
        items,
        Layout(items, pd.concat([flames[PLACE], cases[PLACE]])),
        rose.drop_duplicates("weather_class").sort_values("weather_class"),
        downwind_shares(rose, SECTORS).sum(axis=1),
        store.input("loads"),
        bursts,
        store.settings,
    )


def _heat(
    store: RunStore, flames: pd.DataFrame, targets: pd.DataFrame, plant: Plant
) -> Iterator[Exposure]:
    """A pair that a `conditioning` row names becomes a link, since a rule sets a probability."""
    ids = plant.items.index
    load, rows = heat.heat_loads(flames, targets, plant)
    flames = flames.join(load, how="inner").reset_index()
    links = heat.alone(flames[["flame_id", "load", "burns_s"]], rows, targets)

    rules = store.input("conditioning").query("vector == 'fire'")
    ruled = flames.merge(rules, left_on="equipment_id", right_on="source_id")
    target = ids.get_indexer(ruled["target_id"])

    def named(table: pd.DataFrame, key: str) -> np.ndarray:
        return np.isin(table[key] * len(ids) + table["target"], ruled[key] * len(ids) + target)

    links = links.assign(as_heat=~named(links, "flame_id"), target_id=ids[links["target"]])
    store.append("flame_links", links.drop(columns="target"))
    return heat.exposures(_effects(store, flames, "flame_id"), rows[~named(rows, "load")])


def _own_heat(store: RunStore, targets: pd.DataFrame, plant: Plant) -> Iterator[Exposure]:
    """No table of the study replaces this heat, since none can name an item as its own target."""
    fires, rows = own_fire.heat_loads(store.query(_FIRES), plant)
    flames = fires.groupby(["flame_id", "load"], as_index=False)["burns_s"].max()
    links = heat.alone(flames, rows, targets)
    links = links.assign(as_heat=True, target_id=plant.items.index[links["target"]])
    store.append("flame_links", links.drop(columns="target"))
    return heat.exposures(_effects(store, fires, "fire_id"), rows)


def _effects(store: RunStore, fires: pd.DataFrame, key: str) -> pd.DataFrame:
    effects = store.query(_FIRE_BRANCHES).merge(fires[[key, "load", "burns_s"]])
    return effects[["branch", "load"]].assign(duration_s=effects["burns_s"])


def _findings(
    store: RunStore, plant: Plant, flames: pd.DataFrame, targets: pd.DataFrame
) -> Iterator[Finding]:
    heated = store.query("SELECT DISTINCT target_id FROM flame_links WHERE as_heat")["target_id"]
    yield from finding_for(
        targets.index[targets["extrapolated"] & targets.index.isin(heated)],
        "The time that <items> can stand in a fire is that of the nearest volume within the "
        "published fits: 25 to 17,500 m3 for a tank, and 5 to 250 m3 under pressure.",
        "assumption",
    )
    # The library's oils that can boil over have their range.
    named = {name.casefold() for name in store.input("substances")["name"]}
    studys_own = plant.items["substance"].str.casefold().isin(named).to_numpy()
    boiling = plant.items.index.isin(plant.bursts_by("boilover")["equipment_id"])
    yield from finding_for(
        plant.items.index[may_be_heavy_oil(plant.items) & studys_own & ~boiling],
        "No boilover of <items> is counted, because the boiling range of the fuel is unknown. "
        f"Give boiling_range_k in the substances table: {LEAST_BOILING_RANGE_K:g} or more for a "
        "crude or heavy oil, and 0 for a pure compound.",
        kind="left_out",
    )
    distances, given = store.input("distances"), plant.given
    for quantity, sources in ((HEAT, flames), (OVERPRESSURE, plant.bursts)):
        stated = given["source_id"][given["quantity"] == quantity]
        yield from finding_for(
            stated[~stated.isin(sources["equipment_id"].unique())],
            f"The {quantity} that the loads table gives from <items> is never used: nothing there "
            "burns or explodes so, or the escalation table gives its fire links.",
            kind="unused",
        )
        reaching = distances["equipment"][distances["quantity"] == quantity]
        yield from finding_for(
            reaching[~reaching.isin(stated)],
            f"The distances to {quantity} of <items> hold for people only. The loads on other "
            "items are computed, unless the loads table gives them.",
        )
    barriers = store.input("barriers")
    yield from finding_for(
        barriers["equipment"][barriers["kind"] == "protection"],
        "The chance that heat fails <items> already allows for the emergency response. A barrier "
        "of kind protection lowers it further, so it must not be the fire brigade.",
        "assumption",
    )


def read_exposures(store: RunStore) -> Iterator[Exposure]:
    """In the numbers of the cascade's model, whose views must exist."""
    for number, *options in store.read("exposures")[["exposure", *_OPTIONS]].to_numpy(object):
        effects, loads = (
            store.query(f"SELECT * EXCLUDE (exposure) FROM {view} WHERE exposure = ?", [number])
            for view in ("exposure_effects", "model_loads")
        )
        exposure = Exposure(
            effects=effects.dropna(axis=1),
            loads=loads.dropna(axis=1),
            **dict(zip(_OPTIONS, options, strict=True)),
        )
        yield replace(exposure, heat_targets=_heat_targets(store)) if exposure.is_heat else exposure


def _heat_targets(store: RunStore) -> pd.DataFrame:
    items = store.items().loc[store.read("model_items")["id"]]
    laws = heat.targets_of(items, store.settings.method.heat_threshold_kw_m2)
    laws = laws.drop(columns="extrapolated").reset_index(drop=True)
    laws = laws.assign(deluge_factor=DELUGE_FACTOR, fireproofing_s=FIREPROOFING_S)
    return pd.concat([laws, store.read("model_heat_barriers").set_index("item")])
