"""The shapes of a table's rows, in the coordinates that the study gives them in."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import NDArray
from shapely import GeometryType

from plantrisk.plant.errors import Fault
from plantrisk.study.faults import Report, faults_at
from plantrisk.study.files.readers.geometry import from_wkt
from plantrisk.study.files.readers.nesting import TOO_DEEP, has_deep_brackets
from plantrisk.study.geometry.grid import LON_LAT
from plantrisk.study.parsing.table import SOUND, Parsed
from plantrisk.study.schema.declarations import InputTable

Shapes = NDArray[Any]

NOTHING = np.array(None)
_AREAS = (GeometryType.POLYGON, GeometryType.MULTIPOLYGON)
_LINES = (GeometryType.LINESTRING, GeometryType.MULTILINESTRING)
_ALLOWED = {
    "area": ("a point or a polygon", (GeometryType.POINT, *_AREAS)),
    "polygon": ("a polygon", _AREAS),
    "outline": ("a line or a polygon", (*_LINES, *_AREAS)),
}


@dataclass(frozen=True)
class Given:
    """One way in which a table gives positions: None for a row without, and for a local `crs`."""

    column: str
    shapes: Shapes
    crs: pyproj.CRS | None

    @property
    def present(self) -> NDArray[np.bool_]:
        return np.asarray(~shapely.is_missing(self.shapes))

    @property
    def in_degrees(self) -> bool:
        return self.crs is not None and self.crs.is_geographic

    def centres(self, rows: NDArray[np.bool_]) -> NDArray[np.float64]:
        return np.asarray(shapely.get_coordinates(shapely.centroid(self.shapes[rows])))


def usable_crs(text: str) -> pyproj.CRS | None:
    """The horizontal part of a coordinate system; None if it is not tied to the Earth."""
    crs = pyproj.CRS(text).to_2d()
    return crs if crs.is_projected or crs.is_geographic else None


def given_shapes(
    parsed: Parsed, table: InputTable, site_crs: pyproj.CRS | None, report: Report
) -> Iterator[Given]:
    """In order of precedence: a geometry, then x and y, then lon and lat."""
    frame = parsed.frame
    if frame["geometry"].notna().any():
        crs = _layer_crs(parsed, site_crs, report)
        yield Given("geometry", _geometries(frame, table, report), crs)
    if table.position != "area":
        return
    for pair, crs in ((["x", "y"], site_crs), (["lon", "lat"], pyproj.CRS(LON_LAT))):
        complete = frame[pair].notna().all(axis=1).to_numpy()
        if complete.any():
            scale = [_per_metre(crs) if name in parsed.in_metres else 1.0 for name in pair]
            points = shapely.points(frame[pair].fillna(0.0).to_numpy() * scale)
            shapes = np.where(complete, points, NOTHING)
            if table.name == "equipment":
                _join_ends(shapes, parsed, pair, scale, report)
            yield Given(pair[0], shapes, crs)


def _join_ends(
    shapes: Shapes, parsed: Parsed, pair: list[str], scale: list[float], report: Report
) -> None:
    """Turn the point of each pipe that gives its other end into a line."""
    frame, other = parsed.frame, [f"{name}2" for name in pair]
    given, pipe = frame[other].notna(), frame["kind"] == "pipe"
    rows = given.any(axis=1) & frame[SOUND] & ~shapely.is_missing(shapes)
    if not rows.any():
        return
    ends = np.stack([frame[names].to_numpy(float) * scale for names in (pair, other)], axis=1)
    unlike = any(
        (a in parsed.in_metres) != (b in parsed.in_metres) for a, b in zip(pair, other, strict=True)
    )
    for wrong, problem, remedy in (
        (~pipe, "Only a pipe has another end", "Leave it empty, or make the kind pipe"),
        (~given.all(axis=1), "The other end is half given", f"Give {' and '.join(other)}"),
        (
            (ends[:, 0] == ends[:, 1]).all(axis=1),
            "The pipe ends where it starts",
            "Check both ends",
        ),
        (unlike, "Only one end of the pipe has a unit", "Give all four headers the same unit"),
    ):
        report.add(faults_at(frame[rows & wrong], other[0], problem, remedy))
        frame[SOUND] &= ~(rows & wrong)
        rows &= frame[SOUND]
    shapes[rows] = shapely.linestrings(ends[rows])


def _per_metre(crs: pyproj.CRS | None) -> float:
    """A header's unit has made metres of the coordinates, and some systems count in feet."""
    if crs is None or not crs.is_projected:
        return 1.0
    metres = crs.axis_info[0].unit_conversion_factor
    # `ft` in a header means the system's own foot, be it the survey foot.
    return 1 / (0.3048 if abs(metres - 0.3048) < 1e-5 else metres)


def _layer_crs(parsed: Parsed, site_crs: pyproj.CRS | None, report: Report) -> pyproj.CRS | None:
    file = parsed.frame["file"].iat[0]
    try:
        crs = usable_crs(parsed.crs) if parsed.crs else None
    except (pyproj.exceptions.CRSError, RecursionError):
        remedy = "Export the layer in a system that has an EPSG code"
        report.add([Fault("The coordinate system is not known", remedy, file, value=parsed.crs)])
        parsed.frame[SOUND] = False
        return None
    if crs is None and parsed.is_layer:
        taken = f"in {site_crs.name}" if site_crs else "as metres on the local grid"
        report.warn(f"{file} names no coordinate system, so it is taken {taken}.")
    return crs or site_crs


def _geometries(frame: pd.DataFrame, table: InputTable, report: Report) -> Shapes:
    texts = frame["geometry"].to_numpy(dtype=object, na_value=None)
    shapes: Shapes = shapely.force_2d(from_wkt(list(texts)))
    unread = frame["geometry"].notna().to_numpy() & shapely.is_missing(shapes)
    why_unread = [
        TOO_DEEP if has_deep_brackets(t) else "This is not a shape" for t in texts[unread]
    ]
    shapes[shapely.is_empty(shapes)] = None
    # GIS programs wrap single shapes as multiple ones, and drawings give outlines as closed lines.
    single = shapely.get_num_geometries(shapes) == 1
    shapes[single] = shapely.get_geometry(shapes[single], 0)
    closed = (shapely.get_type_id(shapes) == GeometryType.LINESTRING) & shapely.is_closed(shapes)
    pipe = frame.get("kind", pd.Series("", frame.index)).eq("pipe").to_numpy()
    closed &= ~pipe
    for index in np.flatnonzero(closed & (shapely.get_num_points(shapes) > 3)):
        shapes[index] = shapely.Polygon(shapes[index].coords)

    wanted, kinds = _ALLOWED[table.position or "area"]
    if table.name == "equipment":
        wanted, kinds = "a point or a single polygon", kinds[:2]
    present = ~shapely.is_missing(shapes)
    types = shapely.get_type_id(shapes)
    wrong = present & ~np.where(
        pipe, np.isin(types, (GeometryType.POINT, *_LINES)), np.isin(types, kinds)
    )
    invalid = present & ~wrong & ~shapely.is_valid(shapes)
    reasons = [f"The shape is not valid: {r}" for r in shapely.is_valid_reason(shapes[invalid])]
    for rows, problem, remedy in (
        (unread, why_unread, "Write it as WKT, such as POINT (10 20)"),
        (wrong & ~pipe, "This kind of shape cannot be used here", f"Draw {wanted}"),
        (wrong & pipe, "A pipe cannot have this kind of shape", "Draw a line"),
        (invalid, reasons, "Mend it; QGIS has Fix geometries for that"),
    ):
        report.add(faults_at(frame[rows], "geometry", problem, remedy))
        frame[SOUND] &= ~rows
        shapes[rows] = None
    return shapes
