"""Coordinates that cannot be in the system that they are said to be in."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyproj
import shapely

from plantrisk.plant.arrays import Flags, Floats
from plantrisk.plant.errors import Fault, name_some
from plantrisk.plant.settings import Site
from plantrisk.study.faults import Report
from plantrisk.study.files.mapping import UNSETTLED
from plantrisk.study.geometry.grid import LON_LAT, convert
from plantrisk.study.geometry.shapes import Given, usable_crs
from plantrisk.study.schema.settings import SETTINGS_FILE

# Our assumptions. No plant is half a metre across, nor half a degree.
_LEAST_EXTENT = 0.5
# A plant's own grid has coordinates of this size at most, and a map's has larger ones.
_LOCAL_GRID_M = 100_000.0
# Countries use a zone some way beyond its edge.
_BEYOND_AREA_DEG = 3.0


def site_crs(site: Site, report: Report) -> pyproj.CRS | None:
    """The coordinate system of x and y. A fault in [site] is marked as one of the settings."""
    crs, faults = None, list(_contradictions(site))
    if site.crs == UNSETTLED:
        problem = "The coordinate system of the eastings and northings is not known"
        remedy = (
            'Under [site], give crs its code, such as "EPSG:32632" for UTM zone 32N, "EPSG:27700" '
            'for the British grid or "EPSG:28992" for the Dutch one. '
            "For a local grid, delete the line"
        )
        faults.append(Fault(problem, remedy, SETTINGS_FILE))
    elif site.crs is not None:
        try:
            crs = usable_crs(site.crs)
        except pyproj.exceptions.CRSError:
            crs = None
        if crs is None:
            problem = "Setting site.crs is not a known map or longitude-latitude system"
            remedy = 'Give its code, such as "EPSG:32632"'
            faults.append(Fault(problem, remedy, SETTINGS_FILE, value=site.crs))
    if faults:
        report.add(faults)
        report.incomplete.add("settings")
    return crs


def _contradictions(site: Site) -> Iterator[Fault]:
    origin = [site.origin_lon is not None, site.origin_lat is not None]
    if site.crs is not None and (any(origin) or site.rotation_deg):
        problem = "[site] has a crs, and also the origin or rotation of a local grid"
        yield Fault(problem, "Keep the one that x and y are in", SETTINGS_FILE)
    elif any(origin) and not all(origin):
        yield Fault("[site] has half an origin", "Give origin_lon and origin_lat", SETTINGS_FILE)


def misplaced(given: Given, rows: Flags, frame: pd.DataFrame, site: Site, report: Report) -> Flags:
    """Which of these rows have coordinates that make no sense. Each cause is reported once."""
    file = frame["file"][rows].iat[0]
    points = shapely.get_coordinates(given.shapes[rows])
    if (given.crs is None or given.crs.is_projected) and _are_degrees(points):
        problem = "The coordinates look like degrees, but are taken as metres"
        remedy = 'Name the columns lon and lat, or give the layer or [site] crs = "EPSG:4326"'
        report.add([Fault(problem, remedy, file, column=given.column)])
        return rows
    if given.crs is None:
        if np.abs(points).max() > _LOCAL_GRID_M and site.origin_lon is None and not site.crs:
            report.warn(
                f"{file} has coordinates as large as a map's, but no coordinate system. They are "
                "taken as true metres on a local grid. If they are a map's, set crs under [site]."
            )
        return np.zeros_like(rows)

    centres = given.centres(rows)
    lon_lat = convert(centres, given.crs, LON_LAT)
    beyond_deg, allowed_deg = _beyond_area(lon_lat, given.crs)
    if np.abs(points).max() < _LOCAL_GRID_M / 5:
        allowed_deg = 0.0
    outside = np.zeros_like(rows)
    outside[rows] = ~(beyond_deg <= allowed_deg)
    name = given.crs.name
    if outside.any():
        file = frame["file"][outside].iat[0]
        numbers = list(frame["row"][outside & (frame["file"] == file)])
        lon, lat = lon_lat[outside[rows]][0]
        place = f", at longitude {lon:.1f}, latitude {lat:.1f}" if abs(lat) <= 90 else ""
        problem = f"The position is outside the area of {name}{place}"
        problem += f" (also in rows {name_some(numbers[1:])})" if numbers[1:] else ""
        remedy = "Check the coordinate system, and that x is the easting and y the northing"
        value = "{:.12g} {:.12g}".format(*centres[outside[rows]][0])
        report.add([Fault(problem, remedy, file, int(numbers[0]), given.column, value)])
    elif beyond_deg.any():
        report.warn(
            f"{file} lies outside the area that {name} is meant for, at longitude "
            f"{lon_lat[0, 0]:.2f}, latitude {lon_lat[0, 1]:.2f}. Check that the plant is there.",
            kind="suspect",
        )
    return outside


def swapped_for(given: Given, rows: Flags, crs: pyproj.CRS | None) -> bool:
    """Whether these degrees lie in the area of the site's map only with their order reversed."""
    if crs is None or not given.in_degrees:
        return False
    centres = given.centres(rows)
    (beyond_deg, allowed_deg), (reversed_deg, _) = (
        _beyond_area(points, crs) for points in (centres, centres[:, ::-1])
    )
    return bool((beyond_deg > allowed_deg).all() and (reversed_deg <= allowed_deg).all())


def _are_degrees(points: Floats) -> bool:
    within = (np.abs(points) <= (180, 90)).all()
    return bool(within and 0 < np.ptp(points, axis=0).max() < _LEAST_EXTENT)


def _beyond_area(lon_lat: Floats, crs: pyproj.CRS) -> tuple[Floats, float]:
    """Degrees outside the system's area of use (NaN off the globe), and how many are let pass."""
    on_globe = (np.abs(lon_lat[:, 0]) <= 180) & (np.abs(lon_lat[:, 1]) <= 90)
    lon, lat = np.where(on_globe[:, None], lon_lat, np.nan).T
    area = crs.area_of_use
    if area is None and (code := crs.to_epsg()):
        area = pyproj.CRS.from_epsg(code).area_of_use
    west, south, east, north = area.bounds if area else (-180, -90, 180, 90)
    width = east - west if east > west else east - west + 360
    sideways = np.abs((lon - west - width / 2 + 180) % 360 - 180) - width / 2
    beyond = np.maximum.reduce([sideways, south - lat, lat - north, np.zeros_like(lat)])
    return beyond, min(_BEYOND_AREA_DEG, min(width, north - south) / 2)
