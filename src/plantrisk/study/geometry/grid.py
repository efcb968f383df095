"""The site's grid: true ground metres, y to the north, whatever the study's coordinates."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyproj

from plantrisk.plant.arrays import Floats

LON_LAT = "EPSG:4326"


def grid_around(lon: float, lat: float) -> pyproj.CRS:
    """A transverse Mercator at full scale: lengths are true to 1 part in 100,000 within 28 km."""
    return pyproj.CRS.from_dict(
        {"proj": "tmerc", "lon_0": lon, "lat_0": lat, "k": 1, "datum": "WGS84", "units": "m"}
    )


def convert(points: Floats, source: pyproj.CRS | str, target: pyproj.CRS | str) -> Floats:
    """Rows of easting and northing, or longitude and latitude. Infinite where they cannot be."""
    transformer = _transformer(source, target)
    return np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))


@lru_cache(maxsize=32)
def _transformer(source: pyproj.CRS | str, target: pyproj.CRS | str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


@dataclass(frozen=True)
class Grid:
    """`crs` is None for a plant with no georeference. `rotation_deg` is that of a local grid."""

    crs: pyproj.CRS | None = None
    layer_crs: str | None = None
    rotation_deg: float = 0.0

    def place(self, points: Floats, crs: pyproj.CRS | None) -> Floats:
        """Points in `crs`, or on the local grid if that is None, as metres east and north."""
        if crs is not None and self.crs is not None:
            return convert(points, crs, self.crs)
        angle = np.radians(self.rotation_deg)
        turn: Floats = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        return points @ turn

    def lon_lat(self, points: Floats) -> Floats:
        if self.crs is None:
            return np.full_like(points, np.nan)
        return convert(points, self.crs, LON_LAT)
