"""What a fire or a fragment puts on another item, and how that item stands up to heat."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from plantrisk.effects import vessels
from plantrisk.effects.flames import JET, Air, jet_solids, pool_solids
from plantrisk.physics import heat_damage
from plantrisk.physics.fragments import Fragments
from plantrisk.physics.solid_flame import Solids, flux_w_m2
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Flags, Floats, Ints

# Points on the ground plan, as along + i across.
Plan = NDArray[np.complex128]

# On a shell that the flame touches (unchecked; tests give 80 to 150, and 150 to 350 kW/m2).
POOL_ENGULFED_W_M2, JET_ENGULFED_W_M2 = 100e3, 250e3
# A target's hottest point is sought level with these shares of a pool flame's height, and at these
# angles round from where it faces a jet.
POOL_LEVELS = np.array([0.01, 0.05, 0.2, 0.5, 0.95])
JET_TURNS = np.exp(1j * np.radians([-75, -45, -20, 0, 20, 45, 75]))


def heat_targets(items: pd.DataFrame) -> pd.DataFrame:
    """Each item's threshold and laws of `physics.heat_damage`. A mounded one never fails.

    `extrapolated` marks a volume outside the fits.
    """
    volume_m3, pressurised = vessels.volume_m3(items), vessels.pressurised(items)
    distant, engulfed = (
        heat_damage.failure_law(volume_m3, pressurised, at) for at in (False, True)
    )
    threshold = np.where(pressurised, heat_damage.PRESSURISED_KW_M2, heat_damage.ATMOSPHERIC_KW_M2)
    mounded = items["mounded"].astype("boolean").fillna(False).to_numpy(dtype=bool)
    return pd.DataFrame(
        {
            "threshold_kw_m2": np.where(mounded, np.inf, threshold),
            "intercept": distant.intercept,
            "slope": distant.slope,
            "engulfed_intercept": engulfed.intercept,
            "engulfed_slope": engulfed.slope,
            "extrapolated": heat_damage.fitted_volume_m3(volume_m3, pressurised) != volume_m3,
        },
        index=items.index,
    )


def heat_on_targets(
    flames: pd.DataFrame,
    flame: Ints,
    along_m: Floats,
    across_m: Floats,
    radius_m: Floats,
    height_m: Floats,
    wind_m_s: float,
    air: Air,
) -> tuple[Floats, Flags]:
    """For pairs of flame and target: W/m2 at the hottest point, and whether the flame touches it.

    `flames` are rows of `size_flames`, and `flame` each pair's place in them. The target is an
    upright cylinder, centred `along_m` from the source's centre, downwind or along the jet, and
    `across_m` to the side. Nothing near a flame gets more than it would inside.
    """
    flux, limit = np.zeros((2, len(flame)))
    is_jet = (flames["fire"] == JET).to_numpy()
    offset_m = column(flames, "offset_m")[flame]
    centres = np.asarray(along_m + 1j * across_m)
    if (pairs := is_jet[flame]).any():
        cones = jet_solids(flames).take(flame[pairs])
        flux[pairs] = _from_jet(cones, (centres - offset_m)[pairs], radius_m[pairs], air)
        limit[pairs] = np.maximum(JET_ENGULFED_W_M2, cones.emissive_power_w_m2)
    if (pairs := ~pairs).any():
        solids = pool_solids(flames, wind_m_s, air).take(flame[pairs])
        top_m = (height_m - offset_m)[pairs]
        flux[pairs] = _from_pool(solids, centres[pairs], radius_m[pairs], top_m, air)
        limit[pairs] = np.maximum(POOL_ENGULFED_W_M2, solids.emissive_power_w_m2)
    return np.minimum(flux, limit), np.isinf(flux)


def _to_shell(centres: Plan, aims: Plan, radius_m: Floats) -> Plan:
    """From each target's centre to its nearest point to each of a row of aims."""
    gap = aims - centres[:, None]
    return np.asarray(gap * np.minimum(radius_m[:, None] / np.maximum(np.abs(gap), 1e-9), 1))


def _from_jet(cones: Solids, centres: Plan, radius_m: Floats, air: Air) -> Floats:
    widening, across_m = cones.top_radius_m / cones.height_m, np.abs(centres.imag)
    abreast_m = np.clip((centres.real + widening * across_m) / (1 + widening**2), 0, cones.height_m)
    nearest = abreast_m + 1j * np.sign(centres.imag) * np.minimum(across_m, widening * abreast_m)
    steps = _to_shell(centres, np.column_stack([nearest, 0.7 * cones.height_m]), radius_m)
    shell = centres[:, None] + np.hstack([steps[:, :1], steps[:, 1:] * JET_TURNS])
    points = np.stack([shell.imag, 0 * shell.real, shell.real], axis=-1)
    return np.asarray(flux_w_m2(cones, points, air.water_vapour_pa).max(axis=1))


def _from_pool(solids: Solids, centres: Plan, radius_m: Floats, top_m: Floats, air: Air) -> Floats:
    aims = np.outer(solids.lean_m, POOL_LEVELS).astype(complex)
    shell = centres[:, None] + _to_shell(centres, aims, radius_m)
    z_m = np.minimum(np.outer(solids.height_m, POOL_LEVELS), top_m[:, None])
    points = np.stack([shell.real, shell.imag, z_m], axis=-1)
    return np.asarray(flux_w_m2(solids, points, air.water_vapour_pa).max(axis=1))


def pierced_probability(
    pieces: Fragments, items: pd.DataFrame, target: Ints, distance_m: Floats, off_axis_rad: Floats
) -> Floats:
    """That a burst holes its target, for pairs. A long target is as wide as it is on average."""
    diameter_m, length_m = column(items, "diameter_m"), column(items, "length_m")
    width_m = np.where(np.isnan(length_m), diameter_m, 2 / np.pi * (diameter_m + length_m))
    height_m, wall_m = column(items, "height_m")[target], vessels.wall_m(items)[target]
    hit = pieces.hit_share(distance_m, off_axis_rad, width_m[target], height_m)
    bare = ~items["mounded"].astype("boolean").fillna(False).to_numpy(dtype=bool)[target]
    return pieces.any_piece(bare * hit * pieces.pierce_share(distance_m, wall_m))
