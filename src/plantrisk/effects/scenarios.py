"""Which model each outcome takes, and which outcomes are the same scenario."""

import numpy as np
import pandas as pd

from plantrisk.effects.bunds import pool_limit_m2
from plantrisk.effects.clouds import makes_toxic_cloud
from plantrisk.effects.explosions import burst_energy_j
from plantrisk.effects.flames import JET, POOL, TANK, size_flames
from plantrisk.effects.given import given_ids
from plantrisk.effects.heat import fireball_heat
from plantrisk.effects.quantities import BOMB, HEATED, LFL, OUTCOMES_OF, TOXIC
from plantrisk.effects.short_jets import ball_and_jet
from plantrisk.effects.vessels import heated
from plantrisk.physics import fireball
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.plant.release import EXPLOSION
from plantrisk.plant.settings import Settings

NO_MODEL = "none"
SOURCE = ["rate_kg_s", "mass_kg", "duration_s", "hole_mm", "cause"]
# Columns of an item that no model reads.
_LABELS = [
    "name",
    "x_m",
    "y_m",
    "lon",
    "lat",
    "bearing_deg",
    "footprint_wkb",
    "route_wkb",
    "file",
    "row",
    "is_copy",
]
_QUANTITY_OF = {outcome: q for q, outcomes in OUTCOMES_OF.items() for outcome in outcomes}


def choose_models(
    cases: pd.DataFrame, items: pd.DataFrame, given: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """Adds `quantity, model, kills, given_id, scenario_id` to each case that may harm people.

    A case has `equipment_id, release, outcome, ignited, fire` and the columns of `SOURCE`. An
    unignited release can give two rows: its toxic cloud, and how far it would burn. So can a jet,
    which starts as a fireball, and a cloud that explodes, which also burns.

    `cause` says that a fire has `HEATED` the item until it burst, that it `EXPLODES` itself, or
    that a `BOMB` is at it. Only `escalation = "physical"` tells these apart.
    """
    if settings.method.escalation != "physical":
        cases = cases.assign(cause="")
    unignited = cases["outcome"] == "dispersion"
    cases = pd.concat(
        [
            cases[~unignited].assign(quantity=cases["outcome"][~unignited].map(_QUANTITY_OF)),
            cases[unignited].assign(quantity=TOXIC),
            cases[unignited].assign(quantity=LFL),
        ],
        ignore_index=True,
    )
    cases["quantity"] = cases["quantity"].fillna("").astype(str)
    cases["given_id"] = given_ids(cases, given)

    position = items.index.get_indexer(cases["equipment_id"])
    toxic = np.asarray(makes_toxic_cloud(items))[position]
    vapour = (items["flammable"].eq(True) & (items["phase"] != "solid")).to_numpy(bool)[position]
    unignited = cases["outcome"] == "dispersion"
    harmless = unignited & np.where(cases["quantity"] == TOXIC, ~toxic, ~vapour)
    cases["model"] = _models(cases, items, settings)
    cases["kills"] = ~(unignited & (cases["quantity"] == LFL))
    cases["like"] = _like_items(items)[position]
    cases = cases[~harmless | cases["given_id"].notna()]
    cases = pd.concat([_with_first_balls(cases, items), _flashes(cases, given)], ignore_index=True)

    alike = ["like", "model", "kills", "given_id", *SOURCE]
    return cases.assign(scenario_id=cases.groupby(alike, dropna=False, sort=False).ngroup())


def _with_first_balls(cases: pd.DataFrame, items: pd.DataFrame) -> pd.DataFrame:
    at = items.index.get_indexer(cases["equipment_id"])
    split = (cases["model"] == JET) & cases["given_id"].isna() & (fireball_heat(items) > 0)[at]
    balls, jets = ball_and_jet(cases[split], items)
    formed = jets["mass_kg"] > 0
    # Nobody stands inside the item.
    outside = (
        2 * fireball.radius_m(column(balls, "mass_kg")) > column(items, "diameter_m")[at][split]
    )
    return pd.concat(
        [cases[~split], jets[formed], balls[outside | ~formed].assign(model="fireball")]
    )


def _flashes(cases: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """The fire of each cloud that explodes, as far as the study or we have its flash fire reach."""
    flashes = cases[cases["model"] == "cloud_explosion"].assign(quantity=LFL, model="flash_fire")
    return flashes.assign(given_id=given_ids(flashes.assign(outcome="flash_fire"), given))


def _like_items(items: pd.DataFrame) -> Ints:
    """One number for items that differ only in name and place."""
    codes = [values.factorize()[0] for name, values in items.items() if name not in _LABELS]
    rows = np.array([row.tobytes() for row in np.column_stack(codes)], object)
    return np.asarray(pd.factorize(rows)[0], np.int64)


def _models(cases: pd.DataFrame, items: pd.DataFrame, settings: Settings) -> np.ndarray:
    position = items.index.get_indexer(cases["equipment_id"])
    outcome, phase = cases["outcome"], items["phase"].to_numpy(dtype=str)[position]
    fluid, burns = phase != "solid", (fireball_heat(items) > 0)[position]
    burst_j_kg = burst_energy_j(items.assign(mass_kg=1.0))[position]
    ignited = cases["ignited"].to_numpy(dtype=bool)

    # A tree that only says "fire" means the release's own flame; a gas set free at once, a ball.
    plain = (outcome == "fire") & fluid
    by_phase = np.where(phase == "liquid", POOL, np.where(cases["rate_kg_s"] > 0, JET, ""))
    own_flame = cases["fire"].where(cases["fire"].notna(), by_phase).where(plain, "")
    flame = outcome.where(outcome.isin([JET, POOL, TANK]), own_flame)
    has_flame = size_flames(cases.assign(fire=flame), items, settings)["modelled"]
    explodes = (outcome == "explosion") & ignited & fluid & burns
    rules = [
        (has_flame, flame.to_numpy(dtype=str)),
        (((outcome == "fireball") | (plain & (flame == ""))) & fluid & burns, "fireball"),
        ((cases["quantity"] == LFL) & fluid, "flash_fire"),
        (explodes & (cases["release"] == EXPLOSION), "item_explosion"),
        (explodes, "cloud_explosion"),
        *(
            _physical_rules(cases, phase, burst_j_kg)
            if settings.method.escalation == "physical"
            else []
        ),
        ((outcome == "explosion") & ~ignited & (burst_j_kg > 0), "burst"),
        ((outcome == "overpressure") & (burst_j_kg >= 0), "burst"),
        # With a fire, a toxic cloud is its smoke.
        ((cases["quantity"] == TOXIC) & ~ignited, "toxic_cloud"),
    ]
    conditions = [np.asarray(when, dtype=bool) for when, _ in rules]
    return np.select(conditions, [model for _, model in rules], NO_MODEL)


def _physical_rules(
    cases: pd.DataFrame, phase: np.ndarray, burst_j_kg: Floats
) -> list[tuple[pd.Series, str]]:
    outcome = cases["outcome"]
    # An explosion of an inert liquid under no pressure has an energy that we do not know.
    known = (
        (burst_j_kg != 0) & ~cases["ignited"].astype(bool)
        | (phase == "solid")
        | (cases["cause"] == BOMB)
    )
    return [
        (outcome == "dust_explosion", "item_explosion"),
        ((outcome == "explosion") & known | (outcome == "overpressure"), "item_blast"),
        (outcome == "missiles", "missiles"),
        (outcome == "boilover", "boilover"),
        # How much of it a fireball would burn is unknown, so all of it also makes the cloud.
        ((outcome == "toxic_cloud") & (cases["cause"] == HEATED), "toxic_cloud"),
    ]


def sources_of(scenarios: pd.DataFrame, items: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """What the models read, for scenarios of one model: item, substance, release and flame."""
    scenarios = scenarios.reset_index(drop=True)
    sources = items.loc[scenarios["equipment_id"]].reset_index(drop=True)
    sources[SOURCE] = scenarios[SOURCE]
    sources["bund_area_m2"] = pool_limit_m2(scenarios, items, settings.method.pool_depth_m)
    if (hot := sources["cause"] == HEATED).any():
        sources = pd.concat([sources[~hot], heated(sources[hot])]).sort_index()
    if scenarios["model"].iloc[0] in (JET, POOL, TANK):
        flames = size_flames(scenarios.assign(fire=scenarios["model"]), items, settings)
        sources[flames.columns] = flames
    return sources
