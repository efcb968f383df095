"""Individual risk as a GeoTIFF."""

import numpy as np
import pyproj
import tifffile

from plantrisk.outputs.source import run_label, site_crs
from plantrisk.physics.compiled import lean
from plantrisk.plant.arrays import Floats
from plantrisk.risk.people.contours import LEVELS_PER_YEAR
from plantrisk.risk.people.grid import RiskGrid, Singles
from plantrisk.store.database.run_store import RunStore
from plantrisk.study.geometry.grid import LON_LAT, convert

RASTER_FILE = "individual_risk.tif"
_MOST_PIXELS_ACROSS = 1000
# Of a float's 23. That rounds by under 0.8 %, less than the grid's own error; the rest is noise,
# which does not compress.
_KEPT_BITS = 6
# Tags and keys of the OGC GeoTIFF standard, version 1.1.
_PIXEL_SCALE, _TIE_POINT, _KEY_DIRECTORY = 33550, 33922, 34735
_MODEL_TYPE, _RASTER_TYPE, _PROJECTED_CRS = 1024, 1025, 3072


def write_raster(store: RunStore, grid: RiskGrid, per_year: Singles) -> None:
    """Covers the lowest contour with a margin; or, if there is none, all that has any risk."""
    shown = per_year >= (LEVELS_PER_YEAR[-1] if per_year.max() >= LEVELS_PER_YEAR[-1] else 0)
    x_m, y_m = (
        axis[np.clip(np.flatnonzero(kept)[[0, -1]] + [-3, 3], 0, len(axis) - 1)]
        for axis, kept in ((grid.x_m, shown.any(axis=0)), (grid.y_m, shown.any(axis=1)))
    )
    corners = np.array([(x, y) for x in x_m for y in y_m])
    grid_crs, layer_crs = site_crs(store)
    code = None
    if grid_crs and layer_crs:
        code = _projected_code(layer_crs, convert(corners, grid_crs, LON_LAT).mean(axis=0))
        corners = convert(corners, grid_crs, f"EPSG:{code}")
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    pixel = max(grid.cell_m, float(f"{max(east - west, north - south) / _MOST_PIXELS_ACROSS:.2g}"))
    xs = np.arange(west, east, pixel) + pixel / 2
    ys = np.arange(north, south, -pixel) - pixel / 2

    image = np.empty((len(ys), len(xs)), np.float32)
    # Along one row the projection is as good as straight between points this close.
    knots = np.linspace(xs[0], xs[-1], 17)
    points = np.stack(np.broadcast_arrays(knots, ys[:, None]), axis=-1)
    if grid_crs and code:
        points = convert(points.reshape(-1, 2), f"EPSG:{code}", grid_crs).reshape(points.shape)
    place = np.interp(xs, knots, np.arange(len(knots)))
    _sample(grid.x_m, grid.y_m, np.ascontiguousarray(per_year), points, place, image)

    tags = [
        (_PIXEL_SCALE, "d", 3, (pixel, pixel, 0.0), True),
        (_TIE_POINT, "d", 6, (0.0, 0.0, 0.0, west, north, 0.0), True),
    ]
    keys = (1, 1, 0, 3, _MODEL_TYPE, 0, 1, 1, _RASTER_TYPE, 0, 1, 1, _PROJECTED_CRS, 0, 1, code)
    tifffile.imwrite(
        store.folder / RASTER_FILE,
        _rounded(image),
        compression="zlib",
        compressionargs={"level": 5},
        description=f"Individual risk per year, with domino. Run {run_label(store).run_id}",
        software="plantrisk",
        metadata=None,
        extratags=[*tags, (_KEY_DIRECTORY, "H", len(keys), keys, True)] if code else tags,
    )


def _rounded(image: Singles) -> Singles:
    step = np.uint32(1 << (23 - _KEPT_BITS))
    return ((image.view(np.uint32) + step // 2) & ~(step - 1)).view(np.float32)


def _projected_code(layer_crs: str, lon_lat: Floats) -> int:
    """The layers' system if it is a projected one in metres with a code, or else the UTM zone."""
    crs = pyproj.CRS(layer_crs)
    in_metres = crs.is_projected and crs.axis_info[0].unit_name == "metre"
    code = crs.to_epsg() if in_metres and not crs.is_compound else None
    if code and code < 2**15:
        return code
    return (32601 if lon_lat[1] >= 0 else 32701) + int((lon_lat[0] + 180) // 6) % 60


@lean
def _sample(
    x_m: Floats, y_m: Floats, per_year: Singles, knots_m: Floats, place: Floats, image: Singles
) -> None:
    """Bilinear between the grid's nodes. `knots_m` is (row, knot, east | north), and `place` says
    where each column lies among the knots."""
    i = j = int(np.int64(0))
    for row in range(len(image)):
        for column in range(len(place)):
            k = min(int(place[column]), knots_m.shape[1] - 2)
            share = place[column] - k
            east_m = knots_m[row, k, 0] + share * (knots_m[row, k + 1, 0] - knots_m[row, k, 0])
            north_m = knots_m[row, k, 1] + share * (knots_m[row, k + 1, 1] - knots_m[row, k, 1])
            i, u = _locate(y_m, north_m, i)
            j, v = _locate(x_m, east_m, j)
            low = (1 - v) * per_year[i, j] + v * per_year[i, j + 1]
            high = (1 - v) * per_year[i + 1, j] + v * per_year[i + 1, j + 1]
            image[row, column] = (1 - u) * low + u * high


@lean
def _locate(axis_m: Floats, at_m: float, cell: int) -> tuple[int, float]:
    """The cell that holds a point, or the nearest, and how far along it. Looks from `cell` on."""
    while cell > 0 and at_m < axis_m[cell]:
        cell -= 1
    while cell < len(axis_m) - 2 and at_m >= axis_m[cell + 1]:
        cell += 1
    return cell, min(max((at_m - axis_m[cell]) / (axis_m[cell + 1] - axis_m[cell]), 0.0), 1.0)
