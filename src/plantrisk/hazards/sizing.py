"""From events to releases: how fast, how much and for how long."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from plantrisk.effects.flames import large_burning_rate_kg_m2_s
from plantrisk.hazards.events import Events, finding_for
from plantrisk.hazards.sequences import SequenceMap
from plantrisk.physics import outflow
from plantrisk.physics.constants import ATMOSPHERE_PA, BAR_PA, ZERO_CELSIUS_K
from plantrisk.physics.state import column, vapour_pressure_pa
from plantrisk.plant.arrays import Floats
from plantrisk.plant.errors import Finding
from plantrisk.plant.release import (
    EXPLOSION,
    ON_TANK,
    RIM_SEAL_FIRE,
    RUPTURE,
    given_rate_kg_s,
    hole_mm,
)
from plantrisk.plant.settings import Method

TEN_MINUTES_S = 600.0
# The ARAMIS critical events that put the hole above the liquid.
VAPOUR_EVENTS = ("CE6", "CE9")
_LYING_KINDS = ("horizontal_vessel", "loading_bay", "pipe")
# Purple Book, unchecked: a pump delivers half as much again into a broken line.
RUN_OUT = 1.5
# Our assumptions: a broken line drains of liquid in ten minutes, and blows down in 20 s.
DRAINS_S, BLOWS_DOWN_S = 600.0, 20.0
# Our assumptions: the gap between a floating roof and the shell, and the time to put it out.
RIM_SEAL_M, RIM_SEAL_FIRE_S = 0.3, 3600.0
_OPTIONAL = {"origin": "initiating", "mass_kg": np.nan, "critical_event": None}


def liquid_head_m(items: pd.DataFrame) -> Floats:
    """Depth of the inventory, at most the item's height. A tanker counts as a lying cylinder."""
    diameter_m, length_m = column(items, "diameter_m"), column(items, "length_m")
    volume_m3 = column(items, "inventory_kg") / column(items, "liquid_density_kg_m3")
    circle_m2 = np.pi * diameter_m**2 / 4
    upright_m = volume_m3 / np.where(np.isnan(length_m), circle_m2, diameter_m * length_m)
    # With no length to say otherwise, a lying vessel is full.
    filled_share = np.where(np.isnan(length_m), 1.0, volume_m3 / (circle_m2 * length_m))
    lying_m = diameter_m * outflow.lying_cylinder_depth(filled_share)
    depth_m = np.where(items["kind"].isin(_LYING_KINDS), lying_m, upright_m)
    # In a sphere, share = 3 u^2 - 2 u^3, with u the depth over the diameter.
    share = np.clip(volume_m3 / (np.pi / 6 * diameter_m**3), 0, 1)
    sphere_m = diameter_m * (0.5 - np.sin(np.arcsin(1 - 2 * share) / 3))
    depth_m = np.where(items["kind"] == "sphere", sphere_m, depth_m)
    return np.minimum(depth_m, column(items, "height_m"))


def _hole_rate_kg_s(
    events: pd.DataFrame, hole_m: Floats, items: pd.DataFrame, method: Method
) -> Floats:
    """Fluids flow in proportion to a hole's area, so each item's physics is worked out once."""
    one_m = np.ones(len(items))
    temperature_k = column(items, "temperature_c") + ZERO_CELSIUS_K
    density_kg_m3 = column(items, "liquid_density_kg_m3")
    phase = items["phase"].to_numpy(dtype=str)
    # A hole breaks a vacuum, and a liquefied gas is under at least its vapour pressure.
    pressure_pa = np.fmax(
        ATMOSPHERE_PA + np.maximum(column(items, "pressure_barg"), 0) * BAR_PA,
        np.where(phase == "two_phase", vapour_pressure_pa(items, temperature_k), 0),
    )
    liquid = outflow.liquid_rate_kg_s(
        one_m, density_kg_m3, pressure_pa, liquid_head_m(items), method.discharge_coefficient
    )
    gas = outflow.gas_rate_kg_s(
        one_m,
        pressure_pa,
        temperature_k,
        column(items, "molar_mass_g_mol") / 1e3,
        column(items, "heat_capacity_ratio"),
        method.discharge_coefficient,
    )
    at = items.index.get_indexer(events["equipment_id"])
    above_liquid = (phase == "two_phase")[at] & events["critical_event"].isin(VAPOUR_EVENTS)
    fluid = np.where((phase == "gas")[at] | above_liquid, gas[at], liquid[at]) * hole_m**2
    grains = outflow.granular_rate_kg_s(hole_m, density_kg_m3[at])
    return np.where((phase == "solid")[at], grains, fluid)


def _fed(releases: pd.DataFrame, items: pd.DataFrame, method: Method) -> pd.DataFrame:
    """Releases of a pipe, pump or compressor, whose flow goes on until it is isolated.

        rate = min(flow through the hole, 1.5 x flow + inventory / time to drain)
        mass = min(rate x max_release_s, inventory + feed x time to isolate)

    The feed is the lesser of the rate and 1.5 x flow. A hole as wide as a pipe is a break, with
    two open ends. A release that names no size is one too.
    """
    of_item = items.loc[releases["equipment_id"]]
    inventory_kg, bore_mm = column(of_item, "inventory_kg"), column(of_item, "bore_mm")
    hole_mm = np.fmin(column(releases, "hole_mm"), bore_mm)
    ends = np.where((hole_mm >= bore_mm * 0.999) & (of_item["kind"] == "pipe"), 2, 1)
    through_kg_s = ends * _hole_rate_kg_s(releases, hole_mm / 1e3, items, method)
    supply_kg_s = RUN_OUT * column(of_item, "flow_kg_s")
    empties_s = np.where(of_item["phase"].isin(["gas", "two_phase"]), BLOWS_DOWN_S, DRAINS_S)
    rate_kg_s = np.where(
        releases["release"].str.endswith("kg/s"),
        releases["rate_kg_s"],
        np.minimum(through_kg_s, supply_kg_s + inventory_kg / empties_s),
    )
    feed_kg_s = np.minimum(supply_kg_s, rate_kg_s)
    isolated_s = np.where(releases["origin"] == "fire", np.nan, column(of_item, "isolation_s"))
    fed_kg = feed_kg_s * np.fmin(isolated_s, method.max_release_s)
    mass_kg = np.minimum(rate_kg_s * method.max_release_s, inventory_kg + fed_kg)
    duration_s = np.divide(mass_kg, rate_kg_s, out=0 * mass_kg, where=rate_kg_s > 0)
    return releases.assign(
        rate_kg_s=rate_kg_s, mass_kg=mass_kg, duration_s=duration_s, feed_kg_s=feed_kg_s
    )


def _on_tank(releases: pd.DataFrame, held_kg: Floats, items: pd.DataFrame) -> pd.DataFrame:
    """The liquid burns where it stands: all of it, or in the rim seal until that is put out."""
    of_item = items.loc[releases["equipment_id"]]
    diameter_m, rim = column(of_item, "diameter_m"), releases["release"] == RIM_SEAL_FIRE
    area_m2 = (
        np.pi * diameter_m * np.where(rim, np.minimum(RIM_SEAL_M, diameter_m / 4), diameter_m / 4)
    )
    rate_kg_s = area_m2 * large_burning_rate_kg_m2_s(of_item, column(of_item, "temperature_c"))
    # What cannot burn is lost as the release `fire` loses it.
    rate_kg_s = np.where(rate_kg_s > 0, rate_kg_s, held_kg / TEN_MINUTES_S)
    mass_kg = np.where(rim, np.minimum(held_kg, rate_kg_s * RIM_SEAL_FIRE_S), held_kg)
    duration_s = np.divide(mass_kg, rate_kg_s, out=0 * mass_kg, where=rate_kg_s > 0)
    return releases.assign(rate_kg_s=rate_kg_s, mass_kg=mass_kg, duration_s=duration_s)


def _doubts(releases: pd.DataFrame, inventory_kg: Floats) -> Iterator[Finding]:
    ids = releases["equipment_id"]
    yield from finding_for(
        ids[(releases["rate_kg_s"] == 0) & releases["hole_mm"].notna()],
        "Nothing flows through a hole in <items>, as there is no pressure or head to drive it. "
        "Check pressure_barg and inventory_kg.",
        kind="suspect",
    )
    yield from finding_for(
        ids[(releases["mass_kg"] > inventory_kg) & releases["feed_kg_s"].isna()],
        "An event at <items> releases more than the inventory. Its mass_kg is used as given.",
        kind="suspect",
    )


def size_releases(events: pd.DataFrame, items: pd.DataFrame, method: Method) -> Events:
    """Add `hole_mm`, `rate_kg_s`, `mass_kg`, `duration_s` and `feed_kg_s`; fill in the rest.

    A leak keeps its initial rate until its mass is gone, it is isolated, or `max_release_s` has
    passed. An item that a fire has ruined empties regardless. Unless `collapses` is given, a
    rupture collapses where the hazard may lead to mechanical impact.
    """
    missing = {name: value for name, value in _OPTIONAL.items() if name not in events}
    events = events.reset_index(drop=True).assign(**missing)
    if "collapses" not in events:
        falling = filter(SequenceMap(method.sequences).falls, events["hazard"].unique())
        events["collapses"] = (events["release"] == RUPTURE) & events["hazard"].isin(list(falling))

    at = items.index.get_indexer(events["equipment_id"])
    inventory_kg = column(items, "inventory_kg")[at]
    available_kg = np.where(events["mass_kg"].isna(), inventory_kg, column(events, "mass_kg"))
    spelling, spellings = pd.factorize(events["release"])
    holes_mm = np.array([hole_mm(text) for text in spellings], dtype=float)[spelling]
    given_kg_s = np.array([given_rate_kg_s(text) for text in spellings], dtype=float)[spelling]
    at_once = events["release"].isin([RUPTURE, EXPLOSION]).to_numpy()
    rate_kg_s = np.select(
        [at_once, holes_mm > 0, given_kg_s > 0],
        [np.nan, _hole_rate_kg_s(events, holes_mm / 1e3, items, method), given_kg_s],
        available_kg / TEN_MINUTES_S,
    )
    if (unknown := np.isnan(rate_kg_s) & ~at_once).any():
        raise ValueError(f"No outflow for {events['equipment_id'][unknown].iat[0]}")

    stopped_s = np.fmin(column(items, "isolation_s"), method.max_release_s)[at]
    stopped_s[events["origin"] == "fire"] = np.inf
    with np.errstate(divide="ignore", invalid="ignore"):
        empty_s = np.where(holes_mm > 0, available_kg / rate_kg_s, TEN_MINUTES_S)
        empty_s = np.where(given_kg_s > 0, available_kg / given_kg_s, empty_s)
    duration_s = np.where(at_once, 0.0, np.fmin(empty_s, stopped_s))
    empties = at_once | (empty_s <= stopped_s)
    releases = events.assign(
        hole_mm=holes_mm,
        rate_kg_s=rate_kg_s,
        mass_kg=np.where(empties, available_kg, rate_kg_s * duration_s),
        duration_s=duration_s,
        feed_kg_s=np.nan,
    )
    sizes = ["rate_kg_s", "mass_kg", "duration_s", "feed_kg_s"]
    on_tank = events["release"].isin(ON_TANK).to_numpy()
    fed = np.isfinite(column(items, "flow_kg_s"))[at] & events["mass_kg"].isna().to_numpy()
    fed &= ~on_tank & (events["release"] != EXPLOSION).to_numpy()
    if fed.any():
        releases.loc[fed, sizes] = _fed(releases[fed], items, method)[sizes]
    if on_tank.any():
        burning = _on_tank(releases[on_tank], available_kg[on_tank], items)
        releases.loc[on_tank, sizes] = burning[sizes]
    return Events(releases, tuple(_doubts(releases, inventory_kg)))
