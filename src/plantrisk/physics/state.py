"""The state of a substance at a pressure and temperature.

`substances` is a frame with the columns of the `substances` table, one row per element of the
other arguments. An unknown property gives NaN, never zero.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from plantrisk.physics.constants import (
    AIR_MOLAR_MASS_KG_MOL,
    ATMOSPHERE_PA,
    BAR_PA,
    GAS_CONSTANT_J_MOL_K,
    ZERO_CELSIUS_K,
)
from plantrisk.plant.arrays import Floats

REFERENCE_K = ZERO_CELSIUS_K + 20
# Trouton's rule: the entropy of vaporisation at the boiling point, over the gas constant.
TROUTON = 10.5
# Our assumptions. Two points closer than this do not fix the slope of a vapour pressure curve.
LEAST_SPAN_K = 5.0
# A vessel this near to its vapour pressure is taken to hold liquid, since data sheets round.
SATURATED_SHARE = 0.7
# A refrigerated tank runs a little above the boiling point, at up to this pressure.
REFRIGERATED_MARGIN_K = 5.0
ATMOSPHERIC_BARG = 0.5


def column(frame: pd.DataFrame, name: str) -> Floats:
    """A numeric column as floats, with NaN for null."""
    values = frame[name]
    if values.dtype == np.float64:
        return np.asarray(values.to_numpy())
    return np.asarray(values.to_numpy(dtype=float, na_value=np.nan), dtype=float)


def gas_density_kg_m3(
    molar_mass_kg_mol: ArrayLike, temperature_k: ArrayLike, pressure_pa: ArrayLike = ATMOSPHERE_PA
) -> Floats:
    """Ideal gas: rho = P M / (R T)."""
    moles = np.divide(pressure_pa, np.multiply(GAS_CONSTANT_J_MOL_K, temperature_k))
    return np.asarray(np.multiply(moles, molar_mass_kg_mol), dtype=float)


def air_density_kg_m3(temperature_k: ArrayLike) -> Floats:
    """Dry air at 1 atm."""
    return gas_density_kg_m3(AIR_MOLAR_MASS_KG_MOL, temperature_k)


@dataclass(frozen=True)
class VapourCurve:
    """A straight line of ln P against 1 / T, through one known point."""

    anchor_k: Floats
    anchor_pa: Floats
    slope_k: Floats

    def pressure_pa(self, temperature_k: ArrayLike) -> Floats:
        exponent = self.slope_k * (1 / self.anchor_k - 1 / np.asarray(temperature_k, dtype=float))
        return np.asarray(self.anchor_pa * np.exp(exponent), dtype=float)


def vapour_curve(substances: pd.DataFrame) -> VapourCurve:
    """Clausius-Clapeyron: ln P = A - B / T.

    The line runs through the boiling point and the vapour pressure at 20 C. With only one of the
    two, B comes from the heat of vaporisation, or failing that from Trouton's rule. With the
    vapour pressure at 20 C alone, that value is held. Good to about 10 % between 0 and 60 C for
    a pure compound; it has no meaning above the critical temperature.
    """
    boiling_k = column(substances, "boiling_point_c") + ZERO_CELSIUS_K
    reference_pa = column(substances, "vapour_pressure_kpa") * 1e3
    molar_heat = column(substances, "heat_of_vaporisation_kj_kg") * column(
        substances, "molar_mass_g_mol"
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        fitted = np.log(ATMOSPHERE_PA / reference_pa) / (1 / REFERENCE_K - 1 / boiling_k)
    usable = np.isfinite(fitted) & (fitted > 0) & (np.abs(boiling_k - REFERENCE_K) > LEAST_SPAN_K)
    slope_k = np.where(np.isnan(molar_heat), TROUTON * boiling_k, molar_heat / GAS_CONSTANT_J_MOL_K)
    slope_k = np.nan_to_num(np.where(usable, fitted, slope_k))
    by_boiling = np.isfinite(boiling_k) & (reference_pa != 0)
    anchor_k = np.where(by_boiling, boiling_k, REFERENCE_K)
    anchor_pa = np.where(by_boiling, ATMOSPHERE_PA, reference_pa)
    return VapourCurve(anchor_k, anchor_pa, slope_k)


def vapour_pressure_pa(substances: pd.DataFrame, temperature_k: ArrayLike) -> Floats:
    return vapour_curve(substances).pressure_pa(temperature_k)


def flash_fraction(substances: pd.DataFrame, temperature_k: ArrayLike) -> Floats:
    """Share of a liquid that boils off at 1 atm: x = 1 - exp(-cp (T - Tb) / Hv).

    Crowl and Louvar, Chemical Process Safety, flashing liquids. Zero at or below the boiling
    point, and for what does not evaporate.
    """
    superheat_k = np.asarray(temperature_k, dtype=float) - (
        column(substances, "boiling_point_c") + ZERO_CELSIUS_K
    )
    per_k = column(substances, "liquid_heat_capacity_kj_kg_k") / column(
        substances, "heat_of_vaporisation_kj_kg"
    )
    still = (superheat_k <= 0) | (column(substances, "vapour_pressure_kpa") == 0)
    return np.where(still, 0.0, -np.expm1(-per_k * superheat_k))


def infer_phase(
    substances: pd.DataFrame, pressure_barg: ArrayLike, temperature_c: ArrayLike
) -> NDArray[np.str_]:
    """`solid`, `liquid`, `gas`, or `two_phase` for a liquid held above its boiling point."""
    gauge_bar = np.asarray(pressure_barg, dtype=float)
    temperature = np.asarray(temperature_c, dtype=float)
    state = substances["state"].fillna("").to_numpy(dtype=str)
    superheat_k = temperature - column(substances, "boiling_point_c")
    saturation_pa = vapour_pressure_pa(substances, temperature + ZERO_CELSIUS_K)
    refrigerated = (superheat_k <= REFRIGERATED_MARGIN_K) & (gauge_bar <= ATMOSPHERIC_BARG)
    rules = [
        (state == "solid", "solid"),
        (temperature >= column(substances, "critical_temperature_c"), "gas"),
        ((saturation_pa == 0) | (superheat_k <= 0) | refrigerated, "liquid"),
        (np.isnan(superheat_k) & (state != "gas"), "liquid"),
        (ATMOSPHERE_PA + gauge_bar * BAR_PA >= SATURATED_SHARE * saturation_pa, "two_phase"),
    ]
    return np.select([when for when, _ in rules], [phase for _, phase in rules], "gas")
