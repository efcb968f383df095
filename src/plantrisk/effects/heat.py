"""How far the heat of a jet, a pool or a fireball reaches, and whom it kills."""

import numpy as np
import pandas as pd

from plantrisk.effects.flames import Air, jet_solids, pool_solids
from plantrisk.effects.harm import Effects, Footprints, Profile, threshold_rows
from plantrisk.effects.quantities import HEAT
from plantrisk.effects.vessels import held_pressure_pa
from plantrisk.effects.zones import jet_outlines, jet_reach_m
from plantrisk.physics import boilover, fireball
from plantrisk.physics.heat_harm import IGNITION_W_M2, deaths, harmless_flux_w_m2
from plantrisk.physics.solid_flame import Solids, flux_w_m2, transmissivity
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Flags, Floats

# The PEC damage threshold, and the four zones of the Italian decree of 9 May 2001.
THRESHOLDS_KW_M2 = (37.5, 12.5, 7.0, 5.0, 3.0)
# Stands for the inside of a flame in a profile: above any threshold.
CONTACT_KW_M2 = 1e4
# Profiles run out to this flux, which is about that of the sun.
FAINTEST_KW_M2 = 1.0
# Purple Book: the height at which effects on people are taken.
PERSON_HEIGHT_M = 1.0

# Our assumptions: roughly the fires that the correlations have been compared with.
JET_RANGE_W = (3e7, 1e10)
POOL_RANGE_M = (1.0, 100.0)
LARGEST_FIREBALL_KG = 100_000.0


def jet_effects(jets: pd.DataFrame, air: Air) -> Effects:
    """`jets` are rows of `size_flames`. With a column `profiled`, the profile goes beyond the
    thresholds."""
    others = (CONTACT_KW_M2, 70, 20, FAINTEST_KW_M2) if "profiled" in jets else ()
    levels = np.tile(np.sort([*THRESHOLDS_KW_M2, *others])[::-1], (len(jets), 1))
    reach_m = np.column_stack([jet_reach_m(jets, level * 1e3, air) for level in levels.T])
    profile = Profile(reach_m, levels)
    caveat = (
        "Jet fires below 30 MW or above 10 GW lie outside the data behind the API 521 flame "
        "length, which is extended to them."
    )
    caveats = {caveat: _outside(column(jets, "heat_release_w"), JET_RANGE_W)}
    return Effects(_jet_footprints(jets, air), _distances(profile), profile, caveats)


def _jet_footprints(jets: pd.DataFrame, air: Air) -> Footprints:
    """The deaths across the jet at each station, gathered into an effective width."""
    burns_s = column(jets, "burns_s")
    outlines = jet_outlines(jets, harmless_flux_w_m2(burns_s), air)
    back_m, (tip_m, side_m) = outlines[:, :, 0].min(axis=1), outlines.max(axis=1).T
    along_m = np.linspace(back_m, tip_m, 28, axis=1)
    # The zone narrows towards the hole, and the strips with it, so that its core is resolved.
    widths_m = side_m[:, None] * np.minimum(np.linspace(0.1, 3, along_m.shape[1]), 1)
    strips = 16
    across_m = widths_m[:, :, None] * (np.arange(strips) + 0.5) / strips
    from_hole_m = (along_m - column(jets, "offset_m")[:, None])[:, :, None]
    points = np.stack(np.broadcast_arrays(across_m, 0.0, from_hole_m), axis=-1)
    flux = flux_w_m2(jet_solids(jets), points.reshape(len(jets), -1, 3), air.water_vapour_pa)
    harm = deaths(flux.reshape(across_m.shape), burns_s[:, None, None])
    peak = harm[0].max(axis=2)
    death_m, indoors_m, outdoors_m = (part.mean(axis=2) * widths_m for part in harm)
    half_width_m = np.divide(death_m, peak, out=np.zeros_like(peak), where=peak > 0)
    indoors, outdoors = (
        np.divide(part, half_width_m, out=np.zeros_like(peak), where=half_width_m > 0)
        for part in (indoors_m, outdoors_m)
    )
    return Footprints("jet", along_m, peak, indoors, outdoors, half_width_m)


def pool_effects(pools: pd.DataFrame, wind_m_s: float, air: Air) -> Effects:
    """`pools` are rows of `size_flames`, on the ground or on a tank."""
    solids = pool_solids(pools, wind_m_s, air)
    level_m = np.minimum(PERSON_HEIGHT_M - column(pools, "offset_m"), solids.height_m / 2)
    downwind, upwind = (_pool_profile(solids, level_m, way, air) for way in (1, -1))
    caveat = (
        "Pool fires under 1 m or over 100 m across lie outside the data behind the flame model, "
        "which is extended to them."
    )
    caveats = {caveat: _outside(column(pools, "size_m"), POOL_RANGE_M)}
    footprints = _circles(downwind, upwind, column(pools, "burns_s"))
    return Effects(footprints, _distances(downwind), downwind, caveats)


def _pool_profile(solids: Solids, level_m: Floats, way: int, air: Air) -> Profile:
    """From the flame's edge, or the tank's shell, with the wind (1) or against it (-1)."""
    lean_m, radius_m = solids.lean_m, solids.base_radius_m
    # Upwind the flame leans away, but the pool under it still counts as flame.
    edge_m = radius_m + max(way, 0) * lean_m * np.maximum(level_m, 0) / solids.height_m
    sphere_m = np.hypot(lean_m / 2 + radius_m, solids.height_m / 2)
    span_m = lean_m + sphere_m * np.sqrt(1 + solids.brightest_w_m2 / (FAINTEST_KW_M2 * 1e3))
    steps = np.concatenate([[0, 0], np.linspace(0.02, 1, 44) ** 2.5])
    distance_m = edge_m[:, None] + span_m[:, None] * steps
    points = np.stack(np.broadcast_arrays(way * distance_m, 0.0, level_m[:, None]), axis=-1)
    # The second station is a hair outside, so that the flux steps down at the flame's edge.
    points[:, 1, 0] += way * 1e-4 * radius_m
    flux = flux_w_m2(solids, points, air.water_vapour_pa) / 1e3
    flux[:, 0] = np.where(level_m >= 0, CONTACT_KW_M2, flux[:, 1])
    return Profile(distance_m, flux)


def fireball_heat(sources: pd.DataFrame) -> Floats:
    """The heat in J/kg that each source's fireball can radiate; NaN where unknown."""
    combustion = column(sources, "heat_of_combustion_mj_kg") * 1e6
    net = fireball.net_heat_j_kg(
        combustion,
        column(sources, "heat_of_vaporisation_kj_kg") * 1e3,
        column(sources, "liquid_heat_capacity_kj_kg_k") * 1e3,
    )
    return np.where((sources["phase"] == "gas") | np.isnan(net), combustion, net)


def fireball_effects(sources: pd.DataFrame, air: Air) -> Effects:
    """All of `mass_kg` burns. `sources` also has the columns of its item and substance."""
    mass_kg, pressure_pa = column(sources, "mass_kg"), held_pressure_pa(sources)
    power_w_m2 = fireball.emissive_power_w_m2(mass_kg, fireball_heat(sources), pressure_pa)
    caveat = (
        "Fireballs of over 100 t, or from over 34 bar, lie outside the data behind the model. It "
        "is extended to them, radiating at most 40 % of the heat."
    )
    capped = fireball.radiative_fraction(pressure_pa) >= fireball.MOST_RADIATED
    return _ball_effects(
        mass_kg, power_w_m2, air, {caveat: capped | (mass_kg > LARGEST_FIREBALL_KG)}
    )


def boilover_effects(sources: pd.DataFrame, air: Air) -> Effects:
    mass_kg = boilover.FIREBALL_SHARE * column(sources, "mass_kg")
    power_w_m2 = np.full(len(mass_kg), boilover.EMISSIVE_POWER_W_M2)
    caveat = (
        "A boilover is a fireball of a tenth of the tank's contents, which is very uncertain. It "
        "comes hours into a fire, but nobody is taken to have left."
    )
    return _ball_effects(mass_kg, power_w_m2, air, {caveat: mass_kg > 0})


def _ball_effects(
    mass_kg: Floats, power_w_m2: Floats, air: Air, caveats: dict[str, Flags]
) -> Effects:
    radius_m = fireball.radius_m(mass_kg)[:, None]
    ground_m = radius_m * np.append(1, np.geomspace(1, 40, 60))
    path_m = np.hypot(ground_m, 2 * radius_m) - radius_m
    passed = transmissivity(path_m, air.water_vapour_pa)
    flux = power_w_m2[:, None] / 1e3 * fireball.view_factor(radius_m, ground_m) * passed
    # Our assumption: the ball forms on the ground before it rises, so what lies under it is in it.
    flux[:, 0] = CONTACT_KW_M2
    profile = Profile(ground_m, flux)
    footprints = _circles(profile, profile, fireball.duration_s(mass_kg))
    return Effects(footprints, _distances(profile), profile, caveats)


def point_source_effects(duration_s: float) -> Effects:
    """One fire of no particular size, whose flux falls with the square of the distance."""
    flux = np.geomspace([CONTACT_KW_M2], [1e-3], 2, axis=1)
    profile = Profile(100 / np.sqrt(flux), flux)
    footprints = _circles(profile, profile, np.array([duration_s]))
    return Effects(footprints, _distances(profile), profile)


def _circles(downwind: Profile, upwind: Profile, duration_s: Floats) -> Footprints:
    """A circle through the downwind and the upwind reach of each of a series of fluxes."""
    # Just below the flux that ignites, so that the step in deaths falls between two stations.
    outer = np.geomspace(IGNITION_W_M2, harmless_flux_w_m2(duration_s), 14, axis=1) * (1 - 1e-9)
    flux = np.column_stack([np.full((len(duration_s), 2), IGNITION_W_M2), outer])
    ahead_m, behind_m = downwind.reach_m(flux / 1e3), upwind.reach_m(flux / 1e3)
    radius_m, shift_m = (ahead_m + behind_m) / 2, (ahead_m - behind_m) / 2
    # The flux of a tank fire may never get that high: its centre then has the highest that it does.
    highest = np.where(radius_m > 0, flux, 0).max(axis=1, keepdims=True)
    harm = deaths(np.minimum(flux, highest), duration_s[:, None])
    radius_m[:, 0] = 0
    return Footprints("radial", radius_m, *harm, shift_m=shift_m)


def _distances(profile: Profile) -> pd.DataFrame:
    return threshold_rows(HEAT, THRESHOLDS_KW_M2, profile.reach_m(THRESHOLDS_KW_M2))


def _outside(values: Floats, limits: tuple[float, float]) -> Flags:
    return (values < limits[0]) | (values > limits[1])
