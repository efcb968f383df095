"""A pool on land that spreads, cools, evaporates or boils, and soaks in. SI units.

    history = evaporate(Liquid.of(substances), Spill(...), Surroundings(...))
    source = history.steady_source(from_s=0, to_s=20)

- Spreading: dA/dt = 2 sqrt(2 pi g V) (Briscoe and Shaw 1980), up to the bund or the least depth.
  The pool then keeps its area until it is dry.
- Evaporation: km rho ln(1 / (1 - y)), with km from Mackay and Matsugu (1973), rho the density of
  the vapour and y its mole fraction at the surface (Yellow Book, chapter 3). The flux has no bound
  as y nears 1, so a boiling pool is the same equation, limited by the heat that reaches it.
- Heat: from the air, the sun, the cooling liquid, and the ground as a half-space, summed over the
  history of the pool's area and temperature (Duhamel).
- A mixture's boiling point rises in a line with the share that has gone (Stiver and Mackay 1984).

Our assumption: a pool's bulk gives up heat but takes none, and starts no colder than the air or its
boiling point. So a subcooled gas still boils, and a larger spill does not evaporate more slowly.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from plantrisk.physics.compiled import compiled
from plantrisk.physics.constants import ATMOSPHERE_PA, GAS_CONSTANT_J_MOL_K, GRAVITY_M_S2
from plantrisk.physics.state import TROUTON, air_density_kg_m3, column, vapour_curve
from plantrisk.plant.arrays import Floats

# Purple Book: a pool is followed for half an hour.
FOLLOWED_S = 1800.0
STEPS, PASSES = 64, 3
AIR_HEAT_CAPACITY_J_KG_K = 1005.0
# Yellow Book: a Schmidt number for any vapour in air.
SCHMIDT = 0.8
# Conductivity over the root of diffusivity, for concrete: 1.1 W/m/K and 1e-6 m2/s (Yellow Book,
# unchecked).
GROUND_EFFUSIVITY = 1100.0
# Our assumptions: the sun's mean gain in all but the stable classes of the night, and a heat
# capacity for a liquid that has none. It is high for an organic one, so the pool cools slowly.
SUN_W_M2 = 250.0
STABLE_CLASSES = ("E", "F")
HEAT_CAPACITY_J_KG_K = 2500.0


@dataclass(frozen=True)
class Liquid:
    """Its vapour pressure is ln(P / 1 atm) = slope_k (1 / boiling_k - 1 / T).

    `boiling_k` is infinite for what does not evaporate. `boiling_range_k` is 0 for a pure compound.
    """

    molar_mass_kg_mol: Floats
    density_kg_m3: Floats
    boiling_k: Floats
    slope_k: Floats
    boiling_range_k: Floats
    vaporisation_j_kg: Floats
    heat_capacity_j_kg_k: Floats

    @classmethod
    def of(cls, substances: pd.DataFrame) -> "Liquid":
        """Trouton's rule and Clausius-Clapeyron stand in for a missing slope or latent heat."""
        curve = vapour_curve(substances)
        molar_mass = column(substances, "molar_mass_g_mol") / 1e3
        with np.errstate(divide="ignore", invalid="ignore"):
            below = np.log(ATMOSPHERE_PA / curve.anchor_pa)
            slope_k = np.where(curve.slope_k > 0, curve.slope_k, curve.anchor_k * (TROUTON + below))
            boiling_k = np.where(
                curve.anchor_pa == 0, np.inf, 1 / (1 / curve.anchor_k - below / slope_k)
            )
        latent = column(substances, "heat_of_vaporisation_kj_kg") * 1e3
        capacity = column(substances, "liquid_heat_capacity_kj_kg_k") * 1e3
        return cls(
            molar_mass,
            column(substances, "liquid_density_kg_m3"),
            boiling_k,
            slope_k,
            np.nan_to_num(column(substances, "boiling_range_k")),
            np.where(np.isnan(latent), slope_k * GAS_CONSTANT_J_MOL_K / molar_mass, latent),
            np.where(np.isnan(capacity), HEAT_CAPACITY_J_KG_K, capacity),
        )


@dataclass(frozen=True)
class Spill:
    """What reaches the ground, evenly over `duration_s` (0 for at once).

    `largest_m2` is the bund's floor, or infinite. `infiltration_m_s` is the depth of liquid that
    soaks in each second: one figure, one for each pool, or a row of `STEPS` for each pool.
    """

    mass_kg: ArrayLike
    duration_s: ArrayLike
    temperature_k: ArrayLike
    largest_m2: ArrayLike = np.inf
    least_depth_m: ArrayLike = 0.01
    infiltration_m_s: ArrayLike = 0.0


@dataclass(frozen=True)
class Surroundings:
    """The wind is that at 10 m. The ground starts at the air's temperature."""

    wind_m_s: ArrayLike
    air_k: ArrayLike
    sun_w_m2: ArrayLike = 0.0

    @classmethod
    def of(cls, stability: str, wind_m_s: float, air_k: float) -> "Surroundings":
        return cls(wind_m_s, air_k, 0.0 if stability in STABLE_CLASSES else SUN_W_M2)


@dataclass(frozen=True)
class SteadySource:
    """`fraction` is the vapour's at the surface."""

    rate_kg_s: Floats
    duration_s: Floats
    diameter_m: Floats
    temperature_k: Floats
    fraction: Floats
    molar_mass_kg_mol: Floats


@dataclass(frozen=True)
class History:
    """A row for each pool, and a column for each step between two of `times_s`.

    The row is NaN where a property is unknown.
    """

    times_s: Floats
    rate_kg_s: Floats
    area_m2: Floats
    temperature_k: Floats
    fraction: Floats
    soaked_kg: Floats
    left_kg: Floats
    molar_mass_kg_mol: Floats

    @property
    def evaporated_kg(self) -> Floats:
        """With `soaked_kg`, and `left_kg` in the pool or yet to leak, it makes up the spill."""
        return np.asarray(self.rate_kg_s @ np.diff(self.times_s))

    def steady_source(
        self, from_s: float, to_s: float, power: ArrayLike | None = None
    ) -> SteadySource:
        """All that evaporates between two times, at a steady rate.

        That cannot grow when a leak is stopped sooner, as a mean over the whole leak could. With a
        `power` the source is shortened until it has the pool's integral of rate^power, which a
        toxic dose follows. The other figures are means by mass, and 0 where nothing evaporates.
        """
        shared_s = np.diff(np.clip(self.times_s, from_s, to_s))
        masses_kg = self.rate_kg_s * shared_s
        mass_kg = masses_kg.sum(axis=1)
        weights = masses_kg / np.where(mass_kg == 0, 1, mass_kg)[:, None]
        area_m2, temperature_k, fraction = (
            (weights * values).sum(axis=1)
            for values in (self.area_m2, self.temperature_k, self.fraction)
        )
        rate_kg_s = mass_kg / shared_s.sum()
        if power is not None:
            extra = np.maximum(np.subtract(power, 1), 0.1) + np.zeros(len(mass_kg))
            rate_kg_s = (weights * self.rate_kg_s ** extra[:, None]).sum(axis=1) ** (1 / extra)
        return SteadySource(
            rate_kg_s,
            mass_kg / np.where(rate_kg_s == 0, 1, rate_kg_s),
            np.sqrt(4 * area_m2 / np.pi),
            temperature_k,
            fraction,
            self.molar_mass_kg_mol,
        )


def step_times_s(followed_s: float = FOLLOWED_S) -> Floats:
    """The ends of the steps, which are shortest at the start."""
    return np.asarray(followed_s * np.linspace(0, 1, STEPS + 1) ** 3)


@cache
def _conduction(followed_s: float) -> Floats:
    """The mean W/m2 in each step (rows) from ground cooled by 1 K since the start of another."""
    times_s = step_times_s(followed_s)
    since_s = np.maximum(times_s[:, None] - times_s[:-1], 0)
    given_j_m2 = 2 * GROUND_EFFUSIVITY * np.sqrt(since_s / np.pi)
    return np.asarray(np.diff(given_j_m2, axis=0) / np.diff(times_s)[:, None])


def evaporate(
    liquid: Liquid, spill: Spill, around: Surroundings, followed_s: float = FOLLOWED_S
) -> History:
    """Follow each pool for `followed_s` from the start of its spill."""
    # Mackay and Matsugu: km = 0.004786 u10^0.78 D^-0.11 Sc^-0.67. This is km for D = 1 m.
    transfer_m_s = 0.004786 * np.power(around.wind_m_s, 0.78) * SCHMIDT**-0.67
    air_j_m3_k = air_density_kg_m3(around.air_k) * AIR_HEAT_CAPACITY_J_KG_K
    soaking = np.asarray(spill.infiltration_m_s, dtype=float)
    soaking = soaking if soaking.ndim == 2 else soaking.reshape(-1, 1)
    *columns, _ = np.broadcast_arrays(
        *(spill.mass_kg, spill.duration_s, spill.temperature_k),
        *(spill.largest_m2, spill.least_depth_m),
        *(liquid.molar_mass_kg_mol, liquid.density_kg_m3, liquid.boiling_k, liquid.slope_k),
        *(liquid.boiling_range_k, liquid.vaporisation_j_kg, liquid.heat_capacity_j_kg_k),
        *(transfer_m_s, air_j_m3_k, around.air_k, around.sun_w_m2, soaking[:, 0]),
    )
    pools = np.column_stack(columns).astype(float)
    soaking = np.zeros((len(pools), STEPS)) + soaking
    times_s = step_times_s(followed_s)
    steps, totals = np.zeros((4, len(pools), STEPS)), np.zeros((2, len(pools)))
    _follow_all(pools, soaking, times_s, _conduction(followed_s), steps, totals)
    rate, area, temperature, fraction = steps
    return History(times_s, rate, area, temperature, fraction, totals[0], totals[1], pools[:, 5])


@compiled
def _surface(
    supply: float, per_k: float, curve: tuple[float, float, float], log_z: float
) -> tuple[float, float]:
    """Solve supply - per_k T = latent z / T for ln z, where z = -ln(1 - y), and give T too.

    The vapour's fraction is ln y = offset - slope_k / T. Newton's method, kept in a bracket.
    """
    latent, slope_k, offset = curve
    low, high, pool_k = -200.0, 30.0, 0.0
    for _ in range(60):
        z = np.exp(log_z)
        y = -np.expm1(-z)
        pool_k = slope_k / (offset - np.log(y))
        used = latent * z / pool_k
        spare = supply - per_k * pool_k - used
        warming_k = pool_k**2 / slope_k * z * (1 - y) / y
        step = spare / (per_k * warming_k + used * (1 - warming_k / pool_k))
        # The error that is left goes as the square of the step.
        if abs(step) < 1e-3:
            return log_z + step, pool_k + warming_k * step
        low, high = (log_z, high) if spare > 0 else (low, log_z)
        log_z += min(max(step, -3.0), 3.0)
        if not low < log_z < high:
            log_z = (low + high) / 2
    return log_z, pool_k


@compiled
def _follow(
    pool: Floats, soaking_m_s: Floats, times_s: Floats, conduction: Floats, steps: Floats
) -> tuple[float, float]:
    """Fill `steps` with one pool's history, by implicit steps. Give the kg soaked in and left."""
    mass_kg, leak_s, held_k, largest_m2, least_m = pool[:5]
    molar_mass, density, boiling_k, slope_k, range_k, latent_j_kg, capacity = pool[5:12]
    transfer_1m_m_s, air_j_m3_k, air_k, sun_w_m2 = pool[12:]
    spilt_k = min(max(held_k, air_k), boiling_k)
    vapour_kg_k_m3 = molar_mass * ATMOSPHERE_PA / GAS_CONSTANT_J_MOL_K
    # `fresh_kg` is what the liquid in the pool weighed before its light ends left.
    pool_kg = fresh_kg = fed_kg = soaked_kg = edge_m2 = flux_kg_m2_s = 0.0
    pool_k, log_z, chill_m2_k = spilt_k, 0.0, 0.0
    chills_m2_k, cools = np.zeros(STEPS), True
    for i in range(STEPS):
        step_s = times_s[i + 1] - times_s[i]
        feed_kg = (
            mass_kg if times_s[i + 1] >= leak_s else mass_kg * times_s[i + 1] / leak_s
        ) - fed_kg
        fed_kg, pool_kg, fresh_kg = fed_kg + feed_kg, pool_kg + feed_kg, fresh_kg + feed_kg
        if pool_kg <= 0:
            break
        pool_k += (spilt_k - pool_k) * feed_kg / pool_kg

        earlier_w = -conduction[i, i] * chill_m2_k
        for j in range(i):
            earlier_w += conduction[i, j] * chills_m2_k[j]
        soak_kg_m2 = soaking_m_s[i] * density * step_s
        volume_m3 = (pool_kg - feed_kg / 2) / density
        spread_m2 = edge_m2 + 2 * np.sqrt(2 * np.pi * GRAVITY_M_S2 * volume_m3) * step_s
        next_m2, area_m2, next_k, z = edge_m2, edge_m2, pool_k, 0.0
        last_m2 = last_k = np.inf
        # The area and the weathering depend on the step's loss, and that on them.
        for _ in range(PASSES):
            half_kg_m2 = (flux_kg_m2_s * step_s + soak_kg_m2) / 2
            covered_m2 = (pool_kg - half_kg_m2 * edge_m2) / (least_m * density + half_kg_m2)
            next_m2 = max(edge_m2, min(spread_m2, covered_m2, largest_m2))
            area_m2 = (edge_m2 + next_m2) / 2
            if boiling_k == np.inf:
                break
            midway_kg = pool_kg / (1 + flux_kg_m2_s * area_m2 * step_s / (2 * pool_kg))
            weathered_k = slope_k + TROUTON * range_k * (1 - midway_kg / fresh_kg)
            if abs(area_m2 / last_m2 - 1) < 1e-5 and abs(weathered_k / last_k - 1) < 1e-6:
                break
            last_m2, last_k = area_m2, weathered_k
            transfer_m_s = transfer_1m_m_s * (4 * area_m2 / np.pi) ** -0.055
            per_k = conduction[i, i] + transfer_m_s * air_j_m3_k
            supply = per_k * air_k + sun_w_m2 + earlier_w / area_m2
            curve = latent_j_kg * transfer_m_s * vapour_kg_k_m3, weathered_k, slope_k / boiling_k
            # With the bulk's heat or without it, the surface is on the same side of the bulk's
            # temperature. So try what held last.
            for _ in range(2):
                stored = cools * pool_kg * capacity / (area_m2 * step_s)
                log_z, next_k = _surface(supply + stored * pool_k, per_k + stored, curve, log_z)
                if cools == (next_k < pool_k):
                    break
                cools = not cools
            z = np.exp(log_z)
            flux_kg_m2_s = transfer_m_s * vapour_kg_k_m3 / next_k * z
        edge_m2, pool_k = next_m2, min(pool_k, next_k)
        chills_m2_k[i] = area_m2 * (air_k - next_k) - chill_m2_k
        chill_m2_k += chills_m2_k[i]

        gone_kg, sunk_kg = flux_kg_m2_s * area_m2 * step_s, soak_kg_m2 * area_m2
        wet = min(pool_kg / (gone_kg + sunk_kg), 1.0)
        gone_kg, sunk_kg = wet * gone_kg, wet * sunk_kg
        fresh_kg *= 1 - sunk_kg / pool_kg
        pool_kg = pool_kg - gone_kg - sunk_kg if wet == 1 else 0.0
        soaked_kg += sunk_kg
        # One by one: assigning to a slice takes seconds to compile, for its error message.
        steps[0, i], steps[1, i] = gone_kg / step_s, area_m2
        steps[2, i], steps[3, i] = next_k, -np.expm1(-z)
    return soaked_kg, pool_kg + mass_kg - fed_kg


@compiled
def _follow_all(
    pools: Floats,
    soaking_m_s: Floats,
    times_s: Floats,
    conduction: Floats,
    steps: Floats,
    totals: Floats,
) -> None:
    for row, pool in enumerate(pools):
        if pool[0] == 0:
            continue
        # What does not evaporate needs a density, and no other property.
        needed = pool[:5].sum() + pool[6] if pool[7] == np.inf else pool.sum()
        if np.isnan(needed):
            steps[:, row], totals[:, row] = np.nan, np.nan
        else:
            ends_kg = _follow(pool, soaking_m_s[row], times_s, conduction, steps[:, row])
            totals[0, row], totals[1, row] = ends_kg
