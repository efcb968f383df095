"""The surface layer, by Monin-Obukhov similarity. For flat ground and a wind of 1 m/s or more.

Constants not marked otherwise are recalled from the papers named, and unchecked.
"""

import math
from typing import NamedTuple

from plantrisk.physics.compiled import compiled
from plantrisk.physics.constants import (
    AIR_MOLAR_MASS_KG_MOL,
    ATMOSPHERE_PA,
    GAS_CONSTANT_J_MOL_K,
    ZERO_CELSIUS_K,
)

KARMAN = 0.4
CALMEST_M_S = 1.0
# Obukhov length = c z0^p: Golder (1972), as fitted in DEGADIS 2.1 (Spicer and Havens 1989).
OBUKHOV = {
    "A": (-11.43, 0.103),
    "B": (-25.98, 0.171),
    "C": (-123.4, 0.304),
    "D": (math.inf, 0.0),
    "E": (123.4, 0.304),
    "F": (25.98, 0.171),
}
# Yellow Book: the depth of a convective mixed layer. Our assumption: the least of any.
CONVECTIVE_DEPTH_M = {"A": 1500.0, "B": 1500.0, "C": 1000.0}
LEAST_DEPTH_M = 100.0
# Hanna and Britter (2002): among the roughness elements, the wind is still this many times u*.
CANOPY_WIND = 2.0
# A flame needs its limit for an instant, which is this long by convention (Phast).
INSTANT_S, SPREAD_PERIOD_S = 18.75, 600.0


class Air(NamedTuple):
    """`sway_m_s` is the standard deviation of the cross-wind, and `water` a mole fraction."""

    friction_m_s: float
    roughness_m: float
    inverse_obukhov_per_m: float
    mixing_m: float
    sway_m_s: float
    kelvin: float
    water: float
    calm: bool


def air_of(
    stability: str,
    wind_m_s: float,
    roughness_m: float,
    kelvin: float,
    humidity: float,
    wind_height_m: float = 10.0,
) -> Air:
    """Mixing height 2400 u*^1.5, and sway^2 = 3.6 u*^2 + 0.35 w*^2 from 0.2 m/s up, as in AERMOD
    (Cimorelli et al. 2005). The 3.6 and 0.35 were read in its source, and the 2400 in a port."""
    scale_m, power = OBUKHOV[stability]
    inverse = 1 / (scale_m * roughness_m**power)
    friction = wind_m_s / wind_over_friction(float(wind_height_m), float(roughness_m), inverse)
    least = CALMEST_M_S / wind_over_friction(10.0, float(roughness_m), inverse)
    calm, friction = friction < least, max(friction, least)
    mixing_m = max(2400 * friction**1.5, CONVECTIVE_DEPTH_M.get(stability, LEAST_DEPTH_M))
    convective = friction * (max(-inverse, 0) * mixing_m / KARMAN) ** (1 / 3)
    sway = max(math.sqrt(3.6 * friction**2 + 0.35 * convective**2), 0.2)
    water = humidity * water_saturation(float(kelvin))
    return Air(
        friction, float(roughness_m), inverse, mixing_m, sway, float(kelvin), water, bool(calm)
    )


@compiled
def water_saturation(kelvin: float) -> float:
    """Mole fraction of water in saturated air: Magnus's formula (Alduchov and Eskridge 1996)."""
    celsius = max(kelvin - ZERO_CELSIUS_K, -150.0)
    return 610.94 / ATMOSPHERE_PA * math.exp(17.625 * celsius / (celsius + 243.04))


@compiled
def molar_mass_kg_mol(air: Air) -> float:
    return AIR_MOLAR_MASS_KG_MOL + air.water * (0.018015 - AIR_MOLAR_MASS_KG_MOL)


@compiled
def density_kg_m3(air: Air) -> float:
    return ATMOSPHERE_PA * molar_mass_kg_mol(air) / (GAS_CONSTANT_J_MOL_K * air.kelvin)


@compiled
def wind_over_friction(height_m: float, roughness_m: float, inverse_obukhov_per_m: float) -> float:
    """u / u* = (ln(1 + z / z0) - psi) / k.

    psi is Paulson's (1970) in unstable air, and van Ulden and Holtslag's (1985) in stable air.
    """
    zeta = height_m * inverse_obukhov_per_m
    if zeta < 0:
        a = math.sqrt(math.sqrt(1 - 16 * zeta))
        psi = math.log((1 + a) ** 2 * (1 + a * a) / 8) - 2 * math.atan(a) + math.pi / 2
    else:
        psi = 17 * (math.exp(-0.29 * zeta) - 1)
    return max((math.log(1 + height_m / roughness_m) - psi) / KARMAN, CANOPY_WIND)


@compiled
def wind_m_s(air: Air, height_m: float) -> float:
    height_m = min(height_m, air.mixing_m)
    return air.friction_m_s * wind_over_friction(
        height_m, air.roughness_m, air.inverse_obukhov_per_m
    )


@compiled
def heat_gradient(air: Air, height_m: float) -> float:
    """Dyer's (1974) phi_h, by which stability divides the diffusivity k u* z.

    Convection stops strengthening at the top of the surface layer, a tenth of the mixed one.
    """
    if air.inverse_obukhov_per_m >= 0:
        return 1 + 5 * height_m * air.inverse_obukhov_per_m
    return 1 / math.sqrt(1 - 16 * min(height_m, air.mixing_m / 10) * air.inverse_obukhov_per_m)


@compiled
def crosswind_spread(air: Air, age_s: float) -> tuple[float, float]:
    """Sigma y over ten minutes, and its rate: s / (1 + 78 s / h)^0.3, with s = sway x age.

    AERMOD's form for a release near the ground. Its authors took the 78 from Prairie Grass.
    """
    slowing = 1 + 78 * air.sway_m_s * age_s / air.mixing_m
    mean_m_s = air.sway_m_s * slowing**-0.3
    return mean_m_s * age_s, mean_m_s * (0.7 + 0.3 / slowing)


@compiled
def spread_share(averaging_s: float) -> float:
    """Sigma y over this time, as a share of that over ten minutes: the one-fifth power law."""
    return float((max(averaging_s, INSTANT_S) / SPREAD_PERIOD_S) ** 0.2)
