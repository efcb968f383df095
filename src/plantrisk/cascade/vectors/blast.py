"""A blast holes other items at once, by the probit of each one's type (`physics.blast`).

A cloud explodes strongly only in congested plant, which may be anywhere on its way. So each target
takes the nearest centre between the item and the cloud's middle (our assumption). The chance is
the mean over the weather classes, each with its own cloud, and over the wind's directions.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from plantrisk.cascade.exposure import EMPTIED, SECTORS, SPILT, Exposure
from plantrisk.cascade.vectors.plant import LEAST_PROBABILITY, Plant, at_once, numbered
from plantrisk.effects.clouds import flammable_cloud
from plantrisk.effects.explosions import cloud_blasts, item_blasts
from plantrisk.effects.quantities import OVERPRESSURE
from plantrisk.effects.scenarios import NO_MODEL, sources_of
from plantrisk.effects.vessels import blast_types
from plantrisk.physics.blast import Blasts, damage_probability
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Floats, Ints

# Cozzani et al. (2006), unchecked: the least overpressure that damages any equipment.
LEAST_PA = 7e3
_SCALED = np.geomspace(0.1, 100, 120)
# The edges of bands of wind, in sectors to either side of the target's bearing. Any other wind
# takes the cloud away from it.
BANDS = np.array([0, 1, 2, 4, 6, 9])


def exposure(plant: Plant) -> Exposure:
    models = ("cloud_explosion", "item_explosion", "item_blast", NO_MODEL, "fireball")
    bursts, loads = numbered(plant.bursts_by(*models), ["scenario_id"])
    given, types = plant.given_loads(OVERPRESSURE), blast_types(plant.items)
    stated = loads[["load", "equipment_id"]].merge(given)
    chance = damage_probability(1e3 * column(stated, "value"), types[stated["target"]])
    parts = [stated[["load", "target"]].assign(probability=chance)]
    ours = loads[~loads["equipment_id"].isin(given["equipment_id"]) & (loads["model"] != NO_MODEL)]
    parts += [_damage(group, types, plant) for _, group in ours.groupby("model")]
    rows = pd.concat(parts, ignore_index=True)
    rows = rows[~plant.mounded[rows["target"]]]
    return Exposure("blast", at_once(bursts), rows, spares=EMPTIED | SPILT)


def _blasts(scenarios: pd.DataFrame, plant: Plant) -> Iterator[tuple[Floats, Blasts]]:
    """Of scenarios of one model, with the share of the time that each set holds, by sector."""
    settings, model = plant.settings, scenarios["model"].iat[0]
    sources = sources_of(scenarios, plant.items, settings)
    if model != "cloud_explosion":
        blasts = item_blasts(sources, settings.method, burning=model == "item_explosion")
        yield np.full(SECTORS, 1 / SECTORS), blasts
        return
    classes = plant.classes[["stability", "wind_m_s"]].itertuples(index=False)
    for (stability, wind_m_s), shares in zip(classes, plant.conditions, strict=True):
        cloud = flammable_cloud(sources, stability, wind_m_s, settings, keep=True)
        heat_j = 1e6 * column(sources, "heat_of_combustion_mj_kg") * cloud.flammable_mass_kg
        yield shares, cloud_blasts(heat_j, np.maximum(cloud.centre_m, 0), settings.method)


def _reach_m(blasts: Blasts) -> Floats:
    scaled = _SCALED[np.count_nonzero(blasts.curve_pa(_SCALED) >= LEAST_PA)]
    return np.asarray(np.nan_to_num(blasts.centre_m + blasts.rim_m + scaled * blasts.scale_m))


def _band_shares(shares: Floats) -> Floats:
    """(bearing, band): how often the wind is in each band. Bearings are the sectors' edges."""
    turn = (np.arange(SECTORS) - np.arange(SECTORS)[:, None]) % SECTORS
    band = np.searchsorted(BANDS, np.minimum(turn, SECTORS - 1 - turn), "right") - 1
    return np.asarray((band[:, None] == np.arange(len(BANDS) - 1)[:, None]) @ shares)


def _holed(blasts: Blasts, rows: Ints, gap_m: Floats, types: np.ndarray) -> Floats:
    pressure_pa, chance = blasts.overpressure_pa(rows, gap_m), np.zeros(len(rows))
    hit = pressure_pa >= LEAST_PA
    chance[hit] = damage_probability(pressure_pa[hit], types[hit])
    return chance


def _damage(loads: pd.DataFrame, types: np.ndarray, plant: Plant) -> pd.DataFrame:
    scenario, _ = pd.factorize(loads["scenario_id"])
    blasts = list(_blasts(loads.drop_duplicates("scenario_id"), plant))
    reach_m = np.max([_reach_m(each) for _, each in blasts], axis=0)[scenario]
    sources = plant.layout.sources_at(loads)
    which, target, gap_m = plant.layout.within(sources, reach_m)
    bearing = plant.layout.bearings_rad(sources[which], target) * SECTORS / (2 * np.pi)
    bearing = np.round(bearing).astype(int) % SECTORS
    radii_m = column(plant.items, "diameter_m") / 2
    chance = np.zeros(len(which))
    for shares, each in blasts:
        near = np.flatnonzero(gap_m <= _reach_m(each)[scenario[which]])
        rows, kinds, radius_m = scenario[which[near]], types[target[near]], radii_m[target[near]]
        at_item = _holed(each, rows, gap_m[near], kinds)
        chance[near] += shares.sum() * at_item
        if not each.centre_m.any():
            continue
        angles = (BANDS[:-1] + BANDS[1:]) * np.pi / SECTORS
        for angle, often in zip(angles, _band_shares(shares).T, strict=True):
            aim = (gap_m[near] + radius_m) * np.exp(1j * angle)
            left_m = np.abs(aim - np.minimum(aim.real, each.centre_m[rows])) - radius_m
            drifted = _holed(each, rows, np.maximum(left_m, 0), kinds)
            chance[near] += often[bearing[near]] * (drifted - at_item)
    columns = {"load": loads["load"].to_numpy()[which], "target": target}
    rows = pd.DataFrame(columns | {"probability": np.minimum(chance, 1)})
    return rows[chance >= LEAST_PROBABILITY]
