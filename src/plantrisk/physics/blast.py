"""Blast by TNT equivalence or the multi-energy method, and what it does to people and equipment."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from plantrisk.physics.constants import ATMOSPHERE_PA
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.reference.multi_energy import blast_curve

# The usual blast energy of TNT (unchecked; published values run from 4.2 to 4.7 MJ/kg).
TNT_J_KG = 4.68e6
# Hard ground sends the blast of a charge into half of the space, as if it were twice as large.
GROUND_REFLECTION = 2.0
# Yellow Book: the heat of any hydrocarbon mixed with just enough air.
MIXTURE_J_M3 = 3.5e6
# The scaled radius of a hemisphere of that mixture.
CLOUD_EDGE = 0.24

# Purple Book: everyone dies above the first pressure. Between the two, this share indoors does.
FATAL_PA = 30e3
COLLAPSE_PA = 10e3
COLLAPSE_DEATHS = 0.025
# Green Book (CPR 16E), unchecked: 20 to 50 % of those in a building die when it falls.
FALLEN_DEATHS = 0.5
PSI_PA = 6894.76

# Y = a + b ln(P / Pa), by the type of equipment: Cozzani and Salzano (2004), unchecked.
DAMAGE_PROBITS = {
    "atmospheric": (-18.96, 2.44),
    "pressurised": (-42.44, 4.33),
    "elongated": (-28.07, 3.16),
    "small": (-17.79, 2.18),
}


def free_air_overpressure_pa(scaled_m_kg3: Floats) -> Floats:
    """Kinney and Graham, Explosive Shocks in Air: peak side-on pressure at Z = R / W^(1/3)."""
    z = scaled_m_kg3
    spread = (1 + (z / 0.048) ** 2) * (1 + (z / 0.32) ** 2) * (1 + (z / 1.35) ** 2)
    return np.asarray(ATMOSPHERE_PA * 808 * (1 + (z / 4.5) ** 2) / np.sqrt(spread))


def multi_energy_overpressure_pa(scaled: Floats, strength: int) -> Floats:
    """Peak side-on pressure at r (1 atm / E)^(1/3), with the ground's reflection included.

    Inside the cloud it is that at its edge (our assumption).
    """
    starts, a, b = blast_curve(strength)[["from_scaled", "a", "b"]].to_numpy().T
    scaled = np.maximum(scaled, CLOUD_EDGE)
    piece = np.searchsorted(starts, scaled) - 1
    return np.asarray(ATMOSPHERE_PA * a[piece] * scaled ** b[piece])


@dataclass(frozen=True)
class Blasts:
    """Explosions on the ground, each spreading from a circle `centre_m` downwind of its item.

    With a `strength` they are multi-energy ones, and `energy_j` is the heat of the congested
    cloud. Otherwise it is the blast energy of a charge. It is NaN where unknown.
    """

    energy_j: Floats
    centre_m: Floats
    rim_m: Floats
    strength: int | None = None

    @property
    def scale_m(self) -> Floats:
        """The distance that is 1 when scaled."""
        unit_j = ATMOSPHERE_PA if self.strength else TNT_J_KG / GROUND_REFLECTION
        return np.cbrt(self.energy_j / unit_j)

    def curve_pa(self, scaled: Floats) -> Floats:
        if self.strength:
            return multi_energy_overpressure_pa(scaled, self.strength)
        return free_air_overpressure_pa(scaled)

    def overpressure_pa(self, rows: Ints, distance_m: Floats) -> Floats:
        """Of those blasts, each at a distance from its centre."""
        scale_m = self.scale_m[rows]
        scaled = np.maximum(distance_m - self.rim_m[rows], 0) / np.where(scale_m == 0, 1, scale_m)
        return np.where(scale_m == 0, 0, self.curve_pa(scaled))


def _probit(a: ArrayLike, b: ArrayLike, load: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(ndtr(np.add(a, np.multiply(b, np.log(load))) - 5))


def damage_probability(overpressure_pa: Floats, types: ArrayLike) -> Floats:
    """At the target's nearest point. `types` are keys of `DAMAGE_PROBITS`.

    The probits are of damage, which we take as a loss of the contents.
    """
    kinds = [np.asarray(types) == name for name in DAMAGE_PROBITS]
    a, b = (np.select(kinds, each, np.nan) for each in zip(*DAMAGE_PROBITS.values(), strict=True))
    return _probit(a, b, overpressure_pa)


def graded_deaths(overpressure_pa: Floats) -> tuple[Floats, Floats]:
    """Indoors and outdoors, from `COLLAPSE_PA` to `FATAL_PA`, and never below the Purple Book's.

    A building falls by Eisenberg's probit, -23.8 + 2.92 ln(P / Pa). Outdoors the UK HSE's holds,
    1.47 + 1.35 ln(P / psi). Both are unchecked.
    """
    indoors = np.maximum(FALLEN_DEATHS * _probit(-23.8, 2.92, overpressure_pa), COLLAPSE_DEATHS)
    return indoors, _probit(1.47, 1.35, overpressure_pa / PSI_PA)
