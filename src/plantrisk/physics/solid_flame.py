"""Radiation from a solid flame: flux = emissive power x view factor x transmissivity.

A flame is the solid between two parallel discs: a tilted cylinder for a pool, a cone for a jet.
In its own frame the base is centred on the origin in the plane z = 0, and the top on
(lean, 0, height). The side and the top radiate. The side may be brighter up to some height.

The view factor is exact at any point outside. By Stokes' theorem it is an integral round the
visible outline, which is two lines and two arcs. It is a vector: its component along a surface's
normal is that surface's view factor, and its length is that of the worst-facing surface.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from plantrisk.physics.compiled import compiled, inlined, lean
from plantrisk.physics.cores import in_slices
from plantrisk.plant.arrays import Floats, Ints

Vector = tuple[float, float, float]

# Of the flux, in the search for a distance.
TOLERANCE = 1e-4


@dataclass(frozen=True)
class Solids:
    """Flames, one per element."""

    base_radius_m: Floats
    top_radius_m: Floats
    lean_m: Floats
    height_m: Floats
    emissive_power_w_m2: Floats
    clear_height_m: Floats | float = 0.0
    clear_power_w_m2: Floats | float = 0.0

    @property
    def brightest_w_m2(self) -> Floats:
        return np.maximum(self.emissive_power_w_m2, self.clear_power_w_m2)

    def rows(self) -> Floats:
        return np.column_stack(np.broadcast_arrays(*vars(self).values())).astype(float, copy=False)

    def take(self, rows: Ints) -> "Solids":
        return Solids(*self.rows()[rows].T)


def view_factors(solids: Solids, points_m: Floats) -> Floats:
    """Vectors (flame, point, xyz), for points (flame, point, xyz) outside the flames."""
    return _view_factors(solids.rows(), _dense(points_m))


def flux_w_m2(solids: Solids, points_m: Floats, water_vapour_pa: float) -> Floats:
    """On the worst-facing surface at points (flame, point, xyz). Infinite inside a flame."""
    flames, points_m, vapour_pa = solids.rows(), _dense(points_m), float(water_vapour_pa)
    flux = np.empty(points_m.shape[:2])
    fewest = 1 + 50_000 // max(points_m.shape[1], 1)
    in_slices(lambda s: _fluxes(flames[s], points_m[s], vapour_pa, flux[s]), len(flux), fewest)
    return flux


def margin_m(
    solids: Solids,
    starts_m: Floats,
    directions: ArrayLike,
    threshold_w_m2: Floats,
    water_vapour_pa: float,
) -> Floats:
    """How far the flux stays above each flame's threshold, along rays that leave its surface.

    `starts_m` is (flame, ray, xyz), and `directions` holds a unit vector for each ray.
    """
    flames, starts_m, ways = solids.rows(), _dense(starts_m), _dense(directions)
    thresholds, margins_m = _dense(threshold_w_m2), np.zeros(starts_m.shape[:2])

    def fill(s: slice) -> None:
        _margins(flames[s], starts_m[s], ways, thresholds[s], float(water_vapour_pa), margins_m[s])

    in_slices(fill, len(margins_m), 1 + 10_000 // len(ways))
    return margins_m


def transmissivity(path_m: Floats, water_vapour_pa: float) -> Floats:
    """Yellow Book: 2.02 (pw x)^-0.09, at most 1, with x from the flame's surface.

    Fitted for pw x from 1e4 to 1e5 Pa m, about 8 to 80 m in mild air, and extended beyond.
    """
    return np.minimum(1, 2.02 * np.maximum(water_vapour_pa * path_m, 1) ** -0.09)


def _dense(values: ArrayLike) -> Floats:
    # One layout, so that each kernel is compiled once.
    return np.require(values, dtype=float, requirements=["C", "W"])


@inlined
def _angle(y: float, x: float) -> float:
    """`math.atan2`, in half of its time."""
    if abs(y) < abs(x):
        return math.atan(y / x) + (math.copysign(math.pi, y) if x < 0 else 0.0)
    return math.copysign(math.pi / 2, y) - math.atan(x / y) if y else 0.0


@inlined
def _line(a: Vector, b: Vector) -> Vector:
    """The integral of r x dr / r^2 along the line from a to b."""
    x, y, z = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
    size = math.sqrt(x * x + y * y + z * z)
    if size == 0:
        return 0.0, 0.0, 0.0
    scale = _angle(size, a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) / size
    return x * scale, y * scale, z * scale


@inlined
def _arc(centre: Vector, radius: float, start: complex, end: complex, sweep: float) -> Vector:
    """The same, anticlockwise round a level circle, between two directions from its centre."""
    offset = math.sqrt(centre[0] ** 2 + centre[1] ** 2)
    rise = centre[2]
    # Along the arc r^2 = a + b cos(angle), and root^2 = a^2 - b^2.
    a, b = offset**2 + radius**2 + rise**2, 2 * radius * offset
    root = math.sqrt(((offset - radius) ** 2 + rise**2) * ((offset + radius) ** 2 + rise**2))
    if radius == 0 or root == 0:
        return 0.0, 0.0, 0.0
    axis = complex(centre[0] / offset, centre[1] / offset) if offset > 0 else 1 + 0j
    first, last = start * axis.conjugate(), end * axis.conjugate()
    turn = (a + root + b * last) * (a + root + b * first).conjugate()
    plain = (sweep - 2 * _angle(turn.imag, turn.real)) / root
    if b > 1e-6 * a:
        cosine = (sweep - a * plain) / b
        near = root * root / (a + b)
        sine = math.log(max(a + b * first.real, near) / max(a + b * last.real, near)) / b
    else:
        cosine, sine = (last.imag - first.imag) / a, (first.real - last.real) / a
    level = -rise * radius * complex(cosine, sine) * axis
    return level.real, level.imag, radius * (radius * plain + offset * cosine)


@lean
def _view(flame: Floats, x: float, y: float, z: float, above: float) -> Vector:
    """Of the part of the flame that lies higher than the share `above` of its height."""
    base, top = flame[0] + above * (flame[1] - flame[0]), flame[1]
    lean, height = (1 - above) * flame[2], (1 - above) * flame[3]
    x, z = x - above * flame[2], z - above * flame[3]
    low, high = (-x, -y, -z), (lean - x, -y, height - z)
    across = x - lean * z / height
    distance, radius = math.sqrt(across**2 + y**2), base + (top - base) * z / height
    fx, fy, fz = _arc(high, top, 1 + 0j, 1 + 0j, 2 * math.pi) if z > height else (0.0, 0.0, 0.0)
    if distance > radius:
        # The side is seen within this angle of the point's own direction.
        cosine = radius / distance if distance > -radius else -1.0
        half = complex(cosine, math.sqrt(1 - cosine**2))
        facing = complex(across / distance, y / distance) if distance > 0 else 1 + 0j
        start, end, sweep = facing * half.conjugate(), facing * half, 2 * math.acos(cosine)
        foot, rim = _arc(low, base, start, end, sweep), _arc(high, top, start, end, sweep)
        up = _line(
            (low[0] + base * end.real, low[1] + base * end.imag, low[2]),
            (high[0] + top * end.real, high[1] + top * end.imag, high[2]),
        )
        # From the plane of symmetry, each side of the outline mirrors the other.
        down = up[0], -up[1], up[2]
        if y != 0:
            down = _line(
                (high[0] + top * start.real, high[1] + top * start.imag, high[2]),
                (low[0] + base * start.real, low[1] + base * start.imag, low[2]),
            )
        fx += foot[0] + up[0] - rim[0] + down[0]
        fy += foot[1] + up[1] - rim[1] + down[1]
        fz += foot[2] + up[2] - rim[2] + down[2]
    return -fx / (2 * math.pi), -fy / (2 * math.pi), -fz / (2 * math.pi)


@inlined
def _path(flame: Floats, x: float, y: float, z: float) -> float:
    """Distance to the flame, taken at the level where its side comes nearest; 0 inside."""
    base, top, lean, height = flame[0], flame[1], flame[2], flame[3]
    share = min(max(z / height, 0.0), 1.0)
    across = x - lean * share
    distance = math.sqrt(across**2 + y**2)
    if distance <= base + (top - base) * share:
        return abs(z - min(max(z, 0.0), height))
    cosine, sine = across / distance, y / distance
    run_x, run_y = lean + (top - base) * cosine, (top - base) * sine
    along = (x - base * cosine) * run_x + (y - base * sine) * run_y + z * height
    share = min(max(along / (run_x**2 + run_y**2 + height**2), 0.0), 1.0)
    gap = math.sqrt((x - lean * share) ** 2 + y**2) - base - (top - base) * share
    return math.sqrt(max(gap, 0.0) ** 2 + (z - height * share) ** 2)


@lean
def _flux(flame: Floats, x: float, y: float, z: float, vapour_pa: float) -> float:
    path = _path(flame, x, y, z)
    if path <= 1e-9 * flame[3]:
        return math.inf
    fx, fy, fz = _view(flame, x, y, z, 0.0)
    power = flame[4]
    if flame[5] > 0:
        # All of it as bright as its base, less what the smoke above takes away.
        power, dimmed = flame[6], 1 - flame[4] / flame[6]
        sx, sy, sz = _view(flame, x, y, z, min(flame[5] / flame[3], 1 - 1e-6))
        fx, fy, fz = fx - dimmed * sx, fy - dimmed * sy, fz - dimmed * sz
    # As `transmissivity`, which compiled code cannot call.
    passed = min(1.0, 2.02 * max(vapour_pa * path, 1.0) ** -0.09)
    return float(power * math.sqrt(fx * fx + fy * fy + fz * fz) * passed)


@compiled
def _view_factors(flames: Floats, points: Floats) -> Floats:
    result = np.empty(points.shape)
    for i in range(points.shape[0]):
        for j in range(points.shape[1]):
            view = _view(flames[i], points[i, j, 0], points[i, j, 1], points[i, j, 2], 0.0)
            result[i, j, 0], result[i, j, 1], result[i, j, 2] = view
    return result


@compiled
def _fluxes(flames: Floats, points: Floats, vapour_pa: float, result: Floats) -> None:
    for i in range(points.shape[0]):
        for j in range(points.shape[1]):
            x, y, z = points[i, j, 0], points[i, j, 1], points[i, j, 2]
            result[i, j] = _flux(flames[i], x, y, z, vapour_pa)


@lean
def _margin(
    flame: Floats, start: Floats, way: Floats, threshold: float, vapour_pa: float, guess: float
) -> float:
    """By the secant method on flux^-1/2, which is nearly linear in distance, kept in a bracket."""
    size = max(flame[0], flame[1])
    least = 1e-4 * size
    near, far, at = 0.0, math.inf, max(guess, least)
    # At the surface the flux is about the emissive power.
    last, last_miss = 0.0, math.sqrt(threshold / max(flame[4], flame[6])) - 1
    for step in range(100):
        x, y, z = start[0] + at * way[0], start[1] + at * way[1], start[2] + at * way[2]
        miss = math.sqrt(threshold / max(_flux(flame, x, y, z, vapour_pa), 1e-30)) - 1
        if at == least and miss > 0:
            return 0.0
        if abs(miss) < TOLERANCE / 2:
            break
        near, far = (at, far) if miss < 0 else (near, at)
        last, last_miss, at = at, miss, at - miss * (at - last) / (miss - last_miss)
        if far == math.inf:
            at = at if near < at < 4 * near + size and near > least else 2 * near + size
        elif not max(near, least) < at < far or (step > 5 and step % 2):
            at = (near + far) / 2 if near else least
    return float(at)


@compiled
def _margins(
    flames: Floats,
    starts: Floats,
    ways: Floats,
    thresholds: Floats,
    vapour_pa: float,
    result: Floats,
) -> None:
    for i in range(starts.shape[0]):
        if max(flames[i, 4], flames[i, 6]) > thresholds[i]:
            # Each ray starts from its neighbour's answer.
            at = 0.0
            for j in range(starts.shape[1]):
                at = _margin(flames[i], starts[i, j], ways[j], thresholds[i], vapour_pa, at)
                result[i, j] = at
