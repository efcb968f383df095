"""Toxic and flammable clouds, for many scenarios in one weather class.

A scenario is a row with the columns of an item and its substance, and `mass_kg` and `duration_s`
(0 for a release at once). Results are in the scenarios' order. Distances are along the wind from
the item's centre: 0 where there is no such harm, and NaN, with a caveat, where it is unknown.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from plantrisk.effects.blowdown import dose_stretch, peak_stretch
from plantrisk.effects.cloud_dispersion import Dispersion
from plantrisk.effects.cloud_sources import Weather, cloud_sources
from plantrisk.effects.harm import Effects, Footprints, Profile
from plantrisk.physics import toxic
from plantrisk.physics.dispersion.footprint import FARTHEST_M, PROFILE_M, Ground
from plantrisk.physics.state import column, gas_density_kg_m3
from plantrisk.plant.arrays import Flags, Floats, Ints
from plantrisk.plant.settings import Settings

NO_PROBIT = (
    "A toxic cloud kills nobody in these results, because its substance has no probit_a, "
    "probit_b and probit_n."
)
NO_ENDPOINT = "A toxic cloud has no endpoint distance: its substance has no toxic_endpoint_mg_m3."
NO_LFL = "A flammable cloud is left out because its substance has no lfl_percent."
ENDPOINT_TOO_FAR = (
    "A cloud is still above its toxic endpoint at 10 km, where the dispersion model ends. Read a "
    "distance of 10,000 m as at least that."
)
HARM_TOO_FAR = (
    "A cloud can still kill at 10 km, where the dispersion model ends. No risk is counted beyond."
)
BUOYANT = (
    "A toxic cloud that is lighter than air rises clear of the ground. The wake of a building "
    "could hold it down, and it would then reach much farther."
)
# Our assumption: a cloud this far up is over people's heads.
CLEAR_M = 2.0


@dataclass(frozen=True)
class FlammableCloud:
    """The flash fire, the most mass between the limits, and the middle of the cloud downwind."""

    effects: Effects
    flammable_mass_kg: Floats
    centre_m: Floats

    def take(self, rows: Ints) -> "FlammableCloud":
        effects = self.effects.take(rows)
        return FlammableCloud(effects, self.flammable_mass_kg[rows], self.centre_m[rows])


def makes_toxic_cloud(items: pd.DataFrame) -> Flags:
    """Whether an unignited release may poison people, including when the data cannot tell."""
    may_be_toxic = items["toxic"].astype("boolean").fillna(True).to_numpy(dtype=bool)
    solid = items["phase"].eq("solid").to_numpy(dtype=bool)
    return np.asarray(may_be_toxic & (solid | (column(items, "vapour_pressure_kpa") != 0)))


def _distances(quantity: str, threshold: object, criterion: object, far_m: Floats) -> pd.DataFrame:
    columns = {"quantity": quantity, "threshold": threshold, "criterion": criterion}
    return pd.DataFrame({"row": np.arange(len(far_m)), **columns, "distance_m": far_m})


def _profile(
    air: Dispersion, ground: Ground, per_fraction: Floats, unknown: Flags
) -> Profile | None:
    if not air.profiled:
        return None
    values = np.where(ground.profile == 0, 0, ground.profile * per_fraction[:, None])
    values[unknown] = np.nan
    return Profile(np.broadcast_to(PROFILE_M, values.shape), values)


def toxic_effects(
    scenarios: pd.DataFrame, stability: str, wind_m_s: float, settings: Settings
) -> Effects:
    """A mixture disperses as its substance would, and is as toxic as its `mass_fraction`."""
    air = Dispersion(scenarios, "toxic", stability, wind_m_s, settings)
    molar_mass = column(scenarios, "molar_mass_g_mol") / 1e3
    pure_mg_m3 = 1e6 * gas_density_kg_m3(molar_mass, air.air.kelvin)
    pure_mg_m3 *= column(scenarios, "mass_fraction")
    endpoint_mg_m3 = column(scenarios, "toxic_endpoint_mg_m3")
    no_endpoint = air.lacking(endpoint_mg_m3, NO_ENDPOINT)
    a, b, n = (column(scenarios, f"probit_{letter}") for letter in "abn")
    unknown = air.lacking(a, NO_PROBIT)
    b, n = np.nan_to_num(b, nan=1), np.nan_to_num(n, nan=1)

    with np.errstate(divide="ignore", invalid="ignore"):
        harmful = toxic.least_lethal_mg_m3(a, b, n) / pure_mg_m3
        endpoint = endpoint_mg_m3 / pure_mg_m3
    clouds = air.sources.for_dose(n)
    clouds["duration_s"][:, 0] *= dose_stretch(scenarios, n)
    ground = air.ground(clouds, harmful=harmful, endpoint=endpoint, power=n, steepness=b * n)
    air.caveat(BUOYANT, ground.rise_m > CLEAR_M)
    death, half_width_m = ground.death, ground.half_width_m
    endpoint_m = np.where(no_endpoint, np.nan, ground.endpoint_m)
    lethal_m = np.where(unknown, np.nan, ground.stations_m[:, -1])
    # Where nobody dies, the threshold is that of half an hour.
    at_reach = np.where(lethal_m > 0, ground.peak, harmful)
    lethal_mg_m3 = np.where(air.active & ~unknown, at_reach * pure_mg_m3, np.nan)

    air.caveat(ENDPOINT_TOO_FAR, endpoint_m >= FARTHEST_M)
    air.caveat(HARM_TOO_FAR, lethal_m >= FARTHEST_M)
    basis = scenarios["toxic_endpoint_basis"].fillna("toxic endpoint").to_numpy()
    distances = [
        _distances("toxic_mg_m3", endpoint_mg_m3, basis, endpoint_m),
        _distances("toxic_mg_m3", lethal_mg_m3, "1% lethality", lethal_m),
    ]
    indoors = toxic.INDOOR_SHARE * death
    return Effects(
        Footprints("plume", ground.stations_m, death, indoors, death, half_width_m),
        pd.concat(distances, ignore_index=True),
        _profile(air, ground, pure_mg_m3, air.unknown),
        air.caveats,
        unknown,
    )


def flammable_mass_kg(
    scenarios: pd.DataFrame, stability: str, wind_m_s: float, settings: Settings
) -> Floats:
    """The most that lies between the flammability limits at one time."""
    return flammable_cloud(scenarios, stability, wind_m_s, settings, keep=True).flammable_mass_kg


def airborne_mass_kg(
    scenarios: pd.DataFrame, stability: str, wind_m_s: float, settings: Settings
) -> Floats:
    """All that flashes, stays up as droplets, or evaporates in half an hour."""
    return cloud_sources(scenarios, Weather.of(stability, wind_m_s, settings), settings).airborne_kg


def flammable_cloud(
    scenarios: pd.DataFrame, stability: str, wind_m_s: float, settings: Settings, keep: bool = False
) -> FlammableCloud:
    """All the ground that the lower limit passes over. A flash fire kills everyone on it.

    An unknown upper limit counts as 100 %. `keep` says that these clouds will be needed again.
    """
    air = Dispersion(scenarios, "flammable", stability, wind_m_s, settings)
    lower = column(scenarios, "lfl_percent") / 100
    upper = np.nan_to_num(column(scenarios, "ufl_percent"), nan=100) / 100
    unknown = air.lacking(lower, NO_LFL)
    air.active &= ~unknown
    clouds = air.sources.for_peak()
    wanted = np.where(air.active, lower, np.nan)
    clouds["duration_s"][:, 0] *= peak_stretch(scenarios, clouds[:, 0], wanted, air.air)
    ground = air.ground(clouds, keep, harmful=lower, upper=upper, endpoint=np.nan)
    x_m = ground.stations_m
    far_m = np.where(unknown, np.nan, x_m[:, -1])
    air.caveat(HARM_TOO_FAR, far_m >= FARTHEST_M)
    death = np.ones_like(x_m) * (x_m[:, -1:] > 0)
    effects = Effects(
        Footprints("plume", x_m, death, death, death, ground.half_width_m),
        _distances("lfl", 1.0, "LFL", far_m),
        _profile(air, ground, 1 / lower, unknown),
        air.caveats,
        unknown,
    )
    mass_kg = np.where(unknown, np.nan, ground.flammable_kg)
    return FlammableCloud(effects, mass_kg, (x_m[:, 0] + x_m[:, -1]) / 2)
