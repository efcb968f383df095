"""What each release puts into the air: by itself, and from the pool of what rains out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from plantrisk.physics import fireball, pool
from plantrisk.physics.constants import (
    AIR_MOLAR_MASS_KG_MOL,
    ATMOSPHERE_PA,
    BAR_PA,
    GAS_CONSTANT_J_MOL_K,
    ZERO_CELSIUS_K,
)
from plantrisk.physics.dispersion import atmosphere
from plantrisk.physics.dispersion.release import (
    Releases,
    airborne_share,
    expanded_gas_jet,
    releases,
)
from plantrisk.physics.state import column, flash_fraction, vapour_pressure_pa
from plantrisk.plant.arrays import Flags, Floats
from plantrisk.plant.settings import Settings
from plantrisk.plant.settings.clouds import ROUGHNESS_M

HYDROGEN_FLUORIDE = "7664-39-3"
# Our assumptions: the height of a leak, and a vapour's cp / cv where it is unknown.
LEAK_HEIGHT_M = 1.0
HEAT_CAPACITY_RATIO = 1.3
# Evaporation cools ammonia to this share of its boiling point: 205 K (DEGADIS 2.1).
COLDEST_POOL = 0.85
# A pool's cloud is the worst of those of these periods. They are the same for every leak, so one
# that is stopped has no period that is worse than the same period of one that is not.
POOL_ENDS_S = (20.0, 60.0, 180.0, 600.0, pool.FOLLOWED_S)
POOL_PERIODS_S = (*((0.0, s) for s in POOL_ENDS_S), *((s / 2, s) for s in POOL_ENDS_S[1:]))


@dataclass(frozen=True)
class Weather:
    """The air that carries a cloud, and what a pool under it feels."""

    air: atmosphere.Air
    around_pool: pool.Surroundings

    @classmethod
    def of(
        cls, stability: str, wind_m_s: float, settings: Settings, wind_height_m: float = 10.0
    ) -> "Weather":
        site, air_k = settings.site, settings.site.ambient_temperature_c + ZERO_CELSIUS_K
        roughness_m = site.roughness_m or ROUGHNESS_M[settings.method.terrain]
        air = atmosphere.air_of(
            stability, wind_m_s, roughness_m, air_k, site.relative_humidity, wind_height_m
        )
        return cls(air, pool.Surroundings.of(stability, atmosphere.wind_m_s(air, 10.0), air_k))


@dataclass(frozen=True)
class Sources:
    """A mass is 0 where there is no such source, and NaN where a property is unknown."""

    direct: Releases
    spilt: Flags
    # Of the scenarios that spill.
    history: pool.History
    pool_capped: Flags
    air_k: float

    @property
    def airborne_kg(self) -> Floats:
        mass_kg = np.array(self.direct["mass_kg"], dtype=float)
        mass_kg[self.spilt] += self.history.evaporated_kg
        return mass_kg

    def for_peak(self) -> Releases:
        """(scenario, cloud): the release's own, then its pool in each of `POOL_PERIODS_S`."""
        pools = [self._pool(self.history.steady_source(*period)) for period in POOL_PERIODS_S]
        return np.column_stack([self.direct, *pools])

    def for_dose(self, power: Floats) -> Releases:
        """The same, with the steady pool that gives the real one's dose up to each time."""
        steady = (self.history.steady_source(0, s, power[self.spilt]) for s in POOL_ENDS_S)
        return np.column_stack([self.direct, *map(self._pool, steady)])

    def _pool(self, steady: pool.SteadySource) -> Releases:
        vapour = self.direct.copy()
        for name in ("mass_kg", "liquid", "speed_m_s", "blocked", "height_m"):
            vapour[name] = 0
        vapour["pool"] = 1
        for name, values in {
            "mass_kg": steady.rate_kg_s * steady.duration_s,
            "duration_s": steady.duration_s,
            "radius_m": steady.diameter_m / 2,
            "temperature_k": steady.temperature_k,
            "fraction": steady.fraction,
        }.items():
            vapour[name][self.spilt] = values
        # Our assumption: a toxic vapour that is light even off the coldest pool, as ammonia is,
        # does not chill the air. Else a thin pool, being colder, would outreach a deep one.
        coldest_k = COLDEST_POOL * np.minimum(vapour["boiling_k"], self.air_k)
        light = vapour["molar_mass_kg_mol"] * self.air_k < AIR_MOLAR_MASS_KG_MOL * coldest_k
        light &= (vapour["toxic"] == 1) & (vapour["associates"] == 0)
        vapour["temperature_k"][light] = np.maximum(vapour["temperature_k"][light], self.air_k)
        return vapour


def vapours(substances: pd.DataFrame, **fields: ArrayLike) -> Releases:
    """Releases of these substances. One with no vapour pressure curve never condenses."""
    liquid = pool.Liquid.of(substances)
    condenses = np.isfinite(liquid.boiling_k + liquid.vaporisation_j_kg)
    ratio = heat_capacity_ratio(substances)
    return releases(
        len(substances),
        molar_mass_kg_mol=liquid.molar_mass_kg_mol,
        vapour_j_kg_k=ratio / (ratio - 1) * GAS_CONSTANT_J_MOL_K / liquid.molar_mass_kg_mol,
        liquid_j_kg_k=liquid.heat_capacity_j_kg_k,
        vaporisation_j_kg=np.where(condenses, liquid.vaporisation_j_kg, 0),
        boiling_k=np.where(condenses, liquid.boiling_k, 0),
        slope_k=np.where(condenses, liquid.slope_k, 0),
        associates=substances["cas"].isin([HYDROGEN_FLUORIDE]).to_numpy(dtype=bool) & condenses,
        toxic=substances["toxic"].astype("boolean").fillna(True).to_numpy(dtype=bool),
        **fields,
    )


def heat_capacity_ratio(substances: pd.DataFrame) -> Floats:
    return np.nan_to_num(column(substances, "heat_capacity_ratio"), nan=HEAT_CAPACITY_RATIO)


def cloud_sources(
    scenarios: pd.DataFrame, weather: Weather, settings: Settings, blocked: bool = False
) -> Sources:
    """A leak is a level jet that points downwind, unless it is `blocked` by the ground."""
    held_k = column(scenarios, "temperature_c") + ZERO_CELSIUS_K
    mass_kg, leak_s = column(scenarios, "mass_kg"), column(scenarios, "duration_s")
    phase = scenarios["phase"].to_numpy(dtype=str)
    gas, flashing = phase == "gas", phase == "two_phase"
    jet = _jet_share(scenarios, settings)
    direct = vapours(scenarios, duration_s=leak_s, blocked=blocked, height_m=LEAK_HEIGHT_M * jet)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        flash = np.where(flashing, flash_fraction(scenarios, held_k), 0)
        share = np.where(gas, 1, airborne_share(flash, direct, weather.air.kelvin, blocked))
        direct["mass_kg"] = np.where(share == 0, 0, share * mass_kg + 0 * direct["vapour_j_kg_k"])
        direct["liquid"] = np.where(flash > 0, 1 - flash / share, 0)
        direct["temperature_k"] = np.where(gas, held_k, direct["boiling_k"])
        direct["speed_m_s"] = jet * _jet_m_s(scenarios, held_k, gas)

    spilt_kg = (1 - share) * mass_kg
    spilt = (spilt_kg > 0) & (phase != "solid")
    bund_m2 = np.nan_to_num(column(scenarios, "bund_area_m2"), nan=np.inf)[spilt]
    method = settings.method
    spill = pool.Spill(
        spilt_kg[spilt],
        leak_s[spilt],
        held_k[spilt],
        np.minimum(bund_m2, method.max_pool_m2),
        method.pool_depth_m,
    )
    history = pool.evaporate(pool.Liquid.of(scenarios[spilt]), spill, weather.around_pool)
    capped = np.zeros(len(scenarios), dtype=bool)
    full = history.area_m2.max(axis=1) >= method.max_pool_m2
    capped[spilt] = full & (bund_m2 > method.max_pool_m2)
    return Sources(direct, spilt, history, capped, weather.air.kelvin)


def _jet_share(scenarios: pd.DataFrame, settings: Settings) -> Floats:
    """The share of a leak's thrust that points one way: 1 - exp(-(t / tb)^2). Our assumption.

    A vessel that empties in a time t well under the life tb of its fireball has burst, for its
    cloud as for its flame. The time is that with no valve, so closing one makes no jet a burst.
    """
    mass_kg, leak_s = column(scenarios, "mass_kg"), column(scenarios, "duration_s")
    fed_kg = np.nan_to_num(column(scenarios, "flow_kg_s")) * settings.method.max_release_s
    held_kg = np.fmax(column(scenarios, "inventory_kg") + fed_kg, mass_kg)
    with np.errstate(divide="ignore", invalid="ignore"):
        lives = leak_s * held_kg / mass_kg / fireball.duration_s(held_kg)
    return np.where(lives > 0, -np.expm1(-(lives**2)), 0.0)


def _jet_m_s(scenarios: pd.DataFrame, held_k: Floats, gas: Flags) -> Floats:
    """A liquid leaves at Bernoulli's speed, which flashing outside the hole does not change."""
    pressure_pa = ATMOSPHERE_PA + np.maximum(column(scenarios, "pressure_barg"), 0) * BAR_PA
    drive_pa = np.fmax(pressure_pa, vapour_pressure_pa(scenarios, held_k)) - ATMOSPHERE_PA
    of_liquid = np.sqrt(2 * drive_pa / column(scenarios, "liquid_density_kg_m3"))
    molar_mass = column(scenarios, "molar_mass_g_mol") / 1e3
    of_gas = expanded_gas_jet(pressure_pa, held_k, molar_mass, heat_capacity_ratio(scenarios))
    return np.nan_to_num(np.where(gas, of_gas, of_liquid))
