"""The pieces of an item that bursts or explodes strike others at once, and may pierce them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from plantrisk.cascade.exposure import EMPTIED, SPILT, Exposure
from plantrisk.cascade.vectors.plant import LEAST_PROBABILITY, Plant, at_once, numbered
from plantrisk.effects.missiles import fragments_of
from plantrisk.effects.scenarios import sources_of
from plantrisk.effects.targets import pierced_probability
from plantrisk.physics.fragments import Fragments
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Floats

# The share of the pieces that go farther than they are followed.
LEFT_OUT = 0.0025
# Bursts at a time, which bounds the memory of their pairs.
BATCH = 250


def exposure(plant: Plant) -> Exposure:
    models = ("missiles", "item_explosion", "item_blast", "fireball")
    bursts, loads = numbered(plant.bursts_by(*models), ["mass_kg", "cause"])
    parts = [pd.DataFrame({"load": 0, "target": 0, "probability": np.empty(0)})]
    if len(loads):
        bursting = sources_of(loads.assign(model="missiles"), plant.items, plant.settings)
        pieces = fragments_of(bursting, plant.settings.method)
        axis_rad = np.radians(column(bursting, "bearing_deg"))
        pieces = replace(pieces, axial=pieces.axial & np.isfinite(axis_rad))
        for some in np.split(np.arange(len(loads)), range(BATCH, len(loads), BATCH)):
            parts.append(_pierced(loads.iloc[some], pieces.take(some), axis_rad[some], plant))
    rows = pd.concat(parts, ignore_index=True)
    return Exposure("fragment", at_once(bursts), rows, spares=EMPTIED | SPILT)


def _pierced(
    loads: pd.DataFrame, pieces: Fragments, axis_rad: Floats, plant: Plant
) -> pd.DataFrame:
    sources = plant.layout.sources_at(loads)
    which, target, gap_m = plant.layout.within(sources, np.nan_to_num(pieces.passed_m(LEFT_OUT)))
    off_axis_rad = plant.layout.bearings_rad(sources[which], target) - axis_rad[which]
    distance_m = gap_m + column(plant.items, "diameter_m")[target] / 2
    chance = pierced_probability(pieces.take(which), plant.items, target, distance_m, off_axis_rad)
    columns = {"load": loads["load"].to_numpy()[which], "target": target, "probability": chance}
    return pd.DataFrame(columns)[chance >= LEAST_PROBABILITY]
