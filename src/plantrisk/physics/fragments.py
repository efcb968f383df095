"""The large pieces of a vessel that bursts: how many, which way, how far, and what they do.

The counts, directions and ranges match Holden and Reeves (1985), Fragment hazards from failures of
pressurised liquefied gas vessels (unchecked). The forms that match them are ours. SI units.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from plantrisk.physics.constants import GRAVITY_M_S2
from plantrisk.plant.arrays import Flags, Floats, Ints

# The share of bursts that throw pieces.
THROWING = 0.8
CYLINDER_PIECES = 3.0
# 80 % land within 200 m. Pieces of a sphere go farther; we take twice as far.
CYLINDER_RANGE_M, SPHERE_RANGE_M = 124.0, 248.0
# Birk (1996), unchecked: 80 to 90 % of the ends that rocket on their flashing liquid land within
# four fireball radii, of 3 M^(1/3) each. We take 80 %, and one such end among a cylinder's pieces.
ROCKET_M_KG3 = 4 * 3 / np.log(5)
# Our assumption: the drag coefficient of a tumbling piece, on the area that it strikes.
DRAG, AIR_KG_M3 = 1.0, 1.2
# Half leave within this angle of a lying cylinder's axis, at either end.
AXIAL_RAD = np.radians(30)
# Baum (1984), unchecked: the share of the energy that moves the pieces.
KINETIC_SHARE = 0.2
# The BRL formula, unchecked: a blunt piece d across pierces steel t thick with this x (t d)^1.5.
PIERCING_J_M3 = 1.44e9
# Our assumption: the sharpest that a piece strikes, as with a corner or a nozzle.
SHARPEST_M = 0.05


def sphere_pieces(volume_m3: Floats) -> Floats:
    """-3.77 + 0.0096 V, from a few spheres of 700 to 2,500 m3, and held beyond them."""
    return np.asarray(-3.77 + 0.0096 * np.clip(volume_m3, 700, 2500))


def launch_m_s(energy_j: Floats, shell_kg: Floats) -> Floats:
    return np.asarray(np.sqrt(2 * KINETIC_SHARE * energy_j / shell_kg))


def mean_ranges_m(sphere: Flags, flashing_kg: Floats, speed_m_s: Floats) -> tuple[Floats, Floats]:
    """Of most pieces, and of the one that may rocket. As observed, but at most a third of the
    farthest that their speed could throw them: v^2 / g."""
    usual_m = np.where(sphere, SPHERE_RANGE_M, CYLINDER_RANGE_M)
    rocket_m = np.maximum(usual_m, ~sphere * ROCKET_M_KG3 * np.cbrt(flashing_kg))
    most_m = speed_m_s**2 / GRAVITY_M_S2 / 3
    return np.minimum(usual_m, most_m), np.minimum(rocket_m, most_m)


@dataclass(frozen=True)
class Fragments:
    """Of each burst. Ranges are exponential about `range_m`, which is 0 if nothing is thrown,
    and for one piece about `rocket_m`. They leave at `speed_m_s`.

    `area_m2` is the ground that one piece strikes, and `width_m` the vessel's diameter. `axial`
    says that the vessel is a lying cylinder whose direction is known.
    """

    count: Floats
    range_m: Floats
    mass_kg: Floats
    area_m2: Floats
    width_m: Floats
    axial: Flags
    rocket_m: Floats
    speed_m_s: Floats

    def take(self, rows: Ints) -> "Fragments":
        """One for each pair of source and target. A column of rows gives columns."""
        return Fragments(*(getattr(self, field.name)[rows] for field in fields(self)))

    def _kinds(self) -> list[tuple[Floats, Floats]]:
        """The share of the pieces, and the mean range, of each kind."""
        thrown, one = self.range_m > 0, 1 / self.count
        kinds = ((1 - one, self.range_m), (one, self.rocket_m))
        return [(thrown * share, np.where(thrown, mean_m, 1)) for share, mean_m in kinds]

    def beyond(self, distance_m: ArrayLike) -> Floats:
        """The share of the pieces that land farther off."""
        return np.asarray(sum(s * np.exp(-np.divide(distance_m, k)) for s, k in self._kinds()))

    def _landing_per_m(self, distance_m: Floats) -> Floats:
        return np.asarray(sum(s / k * np.exp(-distance_m / k) for s, k in self._kinds()))

    def passed_m(self, shares: ArrayLike) -> Floats:
        """Beyond which these shares land. Newton's method on the logarithm, from below."""
        distance_m = -self.range_m * np.log(shares)
        for _ in range(8):
            left = np.maximum(self.beyond(distance_m), 1e-300)
            slope = np.where(self.range_m > 0, self._landing_per_m(distance_m) / left, np.inf)
            distance_m = distance_m + np.log(left / shares) / slope
        return np.asarray(distance_m)

    def hit_share(
        self, distance_m: Floats, off_axis_rad: ArrayLike, width_m: Floats, height_m: Floats
    ) -> Floats:
        """That one piece strikes a target centred so far off. It comes down at 45 degrees.

        p = g w / (2 pi d) x (beyond(d - w / 2) - beyond(d + w / 2 + h))
        """
        along = np.abs(np.cos(off_axis_rad)) >= np.cos(AXIAL_RAD)
        weight = np.where(self.axial, np.where(along, 1.5, 0.75), 1)
        facing = weight * width_m / (2 * np.pi * np.maximum(distance_m, width_m / 2))
        near_m, far_m = np.maximum(distance_m - width_m / 2, 0), distance_m + width_m / 2 + height_m
        return np.asarray(facing * (self.beyond(near_m) - self.beyond(far_m)))

    def pierce_share(self, distance_m: Floats, wall_m: Floats) -> Floats:
        """That a piece which strikes goes through.

        Its speed is what drag leaves on the straight way, v exp(-rho Cd A d / 2 m), and at least
        that of a throw so far, sqrt(g d). The width that it strikes with is log-uniform, from a
        corner to the vessel's diameter.
        """
        slowing = AIR_KG_M3 * DRAG * self.area_m2 * distance_m / self.mass_kg
        squared_m2_s2 = np.maximum(self.speed_m_s**2 * np.exp(-slowing), GRAVITY_M_S2 * distance_m)
        energy_j = self.mass_kg * squared_m2_s2 / 2
        widest_m = np.maximum((energy_j / PIERCING_J_M3) ** (2 / 3) / wall_m, SHARPEST_M)
        span = np.log(np.maximum(self.width_m / SHARPEST_M, 2))
        return np.asarray(np.minimum(np.log(widest_m / SHARPEST_M) / span, 1))

    def any_piece(self, share: ArrayLike) -> Floats:
        """That a burst does what each of its pieces does with this chance."""
        return np.asarray(THROWING * (1 - np.subtract(1, share) ** self.count))

    def lethality(self, distance_m: Floats) -> Floats:
        """That a piece lands on someone so far off, in any direction. No roof stops it."""
        per_m2 = self._landing_per_m(distance_m) / (2 * np.pi * np.maximum(distance_m, 1e-9))
        return self.any_piece(np.minimum(self.area_m2 * per_m2, 1))
