"""Iso-risk contours."""

from collections.abc import Iterator

import contourpy
import numpy as np
import shapely

from plantrisk.plant.arrays import Floats
from plantrisk.risk.people.grid import RiskGrid
from plantrisk.risk.people.rings import Singles

LEVELS_PER_YEAR = (1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
# One event of 1e-6 a year that kills everyone leaves a plateau, which rounding puts on either side.
_ALMOST = 1 - 1e-4


def contours(grid: RiskGrid, per_year: Singles) -> Iterator[tuple[float, shapely.MultiPolygon]]:
    """The area at or above each level that is reached, for one (y, x) field of the grid."""
    floor = LEVELS_PER_YEAR[-1] / 10
    counts, highest = per_year > floor, per_year.max()
    if not counts.any():
        return
    rows, columns = (
        slice(max(at[0] - 1, 0), at[-1] + 2)
        for at in (np.flatnonzero(counts.any(axis=axis)) for axis in (1, 0))
    )
    # Risk falls by decades, so its logarithm is what runs straight between nodes.
    decades = np.log10(np.maximum(per_year[rows, columns], floor, dtype=float))
    tracer = contourpy.contour_generator(
        grid.x_m[columns], grid.y_m[rows], decades, fill_type="OuterOffset"
    )
    for level in (each for each in LEVELS_PER_YEAR if _ALMOST * each <= highest):
        polygons = []
        for points, offsets in zip(*tracer.filled(np.log10(_ALMOST * level), np.inf), strict=True):
            shell, *holes = np.split(np.asarray(points), np.asarray(offsets)[1:-1])
            polygons.append(shapely.Polygon(_smoothed(shell), [_smoothed(hole) for hole in holes]))
        area = _simplified(shapely.MultiPolygon(polygons), grid.cell_m / 50)
        if not area.is_valid:
            area = shapely.make_valid(area, method="structure", keep_collapsed=False)
        if not area.is_empty:
            yield level, shapely.multipolygons(shapely.get_parts(area))


def _simplified(area: shapely.MultiPolygon, tolerance_m: float) -> shapely.Geometry:
    """Preserving the topology takes ten times as long, and is seldom needed."""
    plain = shapely.simplify(area, tolerance_m, preserve_topology=False)
    rings = [len(shapely.get_rings(shapely.get_parts(shape))) for shape in (area, plain)]
    if rings[0] == rings[1] and abs(plain.area - area.area) < tolerance_m * area.length:
        return plain
    return shapely.simplify(area, tolerance_m)


def _smoothed(ring: Floats) -> Floats:
    """Where risk ends at a cliff the line steps along the grid. Small rings would shrink."""
    points = ring[:-1]
    for _ in range(3 if len(points) > 100 else 0):
        wrapped = np.concatenate([points[-1:], points, points[:1]])
        points = (wrapped[:-2] + 2 * points + wrapped[2:]) / 4
    return np.vstack([points, points[:1]])
