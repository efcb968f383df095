"""A vessel of gas blows down. Its cloud is that of a steady leak of the same mass, which is slower
than the first rate and lasts longer, by one factor: the stretch."""

import numpy as np
import pandas as pd

from plantrisk.effects.cloud_sources import heat_capacity_ratio
from plantrisk.physics.dispersion.atmosphere import SPREAD_PERIOD_S, Air
from plantrisk.physics.dispersion.footprint import FARTHEST_M
from plantrisk.physics.dispersion.march import mingling_s
from plantrisk.physics.dispersion.release import Releases
from plantrisk.physics.outflow import blown_down_rate_share, blown_down_share
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Flags, Floats


def _vessels(scenarios: pd.DataFrame) -> tuple[Flags, Floats, Floats]:
    """Which blow down, what they hold, and how long the first rate would take to empty them."""
    mass_kg, leak_s = column(scenarios, "mass_kg"), column(scenarios, "duration_s")
    closed = (scenarios["phase"] == "gas").to_numpy(bool) & np.isnan(column(scenarios, "flow_kg_s"))
    blows_down = closed & (column(scenarios, "hole_mm") > 0) & (mass_kg > 0) & (leak_s > 0)
    held_kg = np.fmax(column(scenarios, "inventory_kg"), mass_kg)
    with np.errstate(divide="ignore", invalid="ignore"):
        return blows_down, held_kg, leak_s * held_kg / mass_kg


def dose_stretch(scenarios: pd.DataFrame, power: Floats) -> Floats:
    """For a toxic cloud: the steady leak has the real one's integral of rate^power, which a dose
    follows. It slows no more after ten minutes, so that it also gives the highest mean over that
    time."""
    blows_down, held_kg, empties_s = _vessels(scenarios)
    ratio = heat_capacity_ratio(scenarios)
    with np.errstate(divide="ignore", invalid="ignore"):
        gone = blown_down_share(SPREAD_PERIOD_S / empties_s, ratio)
        gone = np.minimum(column(scenarios, "mass_kg") / held_kg, gone)
        share = blown_down_rate_share(gone, ratio, np.maximum(power - 1, 1))
    return np.where(blows_down & (share > 0), 1 / share, 1.0)


def peak_stretch(scenarios: pd.DataFrame, leaks: Releases, lower: Floats, air: Air) -> Floats:
    """For a flammable cloud, of limit `lower`: the steady leak has the mean rate, by mass, of the
    first gas, which mingles into the cloud's peak on its way to that limit.

    That time is found for the whole vessel, so a valve shortens the leak and changes nothing else.
    """
    blows_down, held_kg, empties_s = _vessels(scenarios)
    rows, stretch = np.flatnonzero(blows_down & (lower > 0)), np.ones(len(leaks))
    if len(rows):
        whole, ratio = leaks[rows], heat_capacity_ratio(scenarios)[rows]
        whole["mass_kg"], whole["duration_s"] = held_kg[rows], empties_s[rows]
        emptyings = mingling_s(whole, air, lower[rows], FARTHEST_M) / empties_s[rows]
        gone = np.clip(blown_down_share(emptyings, ratio), 1e-12, 1 - 1e-12)
        stretch[rows] = 1 / blown_down_rate_share(gone, ratio, np.ones(1))
    return stretch
