"""Putting the rows of every table that has positions on the site's grid."""

from functools import partial

import numpy as np
import pandas as pd
import pyproj
import shapely

from plantrisk.plant.arrays import Flags, Floats
from plantrisk.plant.errors import Fault, name_some
from plantrisk.plant.settings import Site
from plantrisk.study.faults import Report, faults_at
from plantrisk.study.geometry.georeference import misplaced, site_crs, swapped_for
from plantrisk.study.geometry.grid import LON_LAT, Grid, convert, grid_around
from plantrisk.study.geometry.shapes import NOTHING, Given, Shapes, given_shapes
from plantrisk.study.parsing.table import SOUND, Parsed
from plantrisk.study.schema.declarations import InputTable

# Within this distance of its centre, the grid's lengths are true to 1 part in 8,000.
_GRID_REACH_M = 100_000.0
# Our assumption: more than the rounding of a position to four decimals of a degree.
_DISAGREEMENT_M = 15.0
_SWAPPED = "Longitude and latitude seem to be swapped"


class Placer:
    """Equipment must be placed first, since it fixes the grid unless an origin does."""

    def __init__(self, site: Site, report: Report) -> None:
        self._site, self._report = site, report
        self._crs = site_crs(site, report)
        self._centre_m: np.ndarray | None = None
        self.grid = Grid(rotation_deg=site.rotation_deg)
        # The system that a plot plan's world file is in.
        self.drawing_crs = self._crs
        if self._crs is None and site.origin_lon is not None and site.origin_lat is not None:
            crs = grid_around(site.origin_lon, site.origin_lat)
            self.grid = Grid(crs, LON_LAT, site.rotation_deg)

    @property
    def lon_lat(self) -> tuple[float, float] | None:
        """The middle of the plant."""
        if self.grid.crs is None or self._centre_m is None:
            return None
        lon, lat = self.grid.lon_lat(self._centre_m[None])[0]
        return float(lon), float(lat)

    def place(self, parsed: Parsed, table: InputTable) -> None:
        """Add `x_m`, `y_m` and `footprint_wkb`."""
        frame = parsed.frame
        if frame.empty:
            frame["x_m"] = frame["y_m"] = np.empty(0)
            frame["footprint_wkb"] = pd.Series(dtype=object)
            return
        placed: Shapes = np.full(len(frame), None)
        taken = np.zeros(len(frame), dtype=bool)
        # Where each row would lie with its longitude and latitude swapped.
        swapped_m = np.full((len(frame), 2), np.inf)
        for given in given_shapes(parsed, table, self._crs, self._report):
            rows = given.present & ~taken
            if not parsed.is_layer and given.column == "lon":
                self._compare(given, placed, frame)
            taken |= rows
            if rows.any():
                rows &= ~misplaced(given, rows, frame, self._site, self._report)
            if rows.any() and self._can_place(given, rows, frame, table, placed):
                move = partial(self.grid.place, crs=given.crs)
                placed[rows] = shapely.transform(given.shapes[rows], move)
                if given.in_degrees:
                    swapped_m[rows] = move(given.centres(rows)[:, ::-1])
        # A bund that items name needs only its area.
        listed = np.zeros(len(frame), dtype=bool)
        if table.name == "bunds":
            listed = ~taken & frame[["id", "area_m2"]].notna().all(axis=1).to_numpy()
        if table.name == "intakes":
            listed = ~taken & frame["distance_m"].notna().to_numpy()
        if not (taken | listed).all():
            self._report_missing(frame, ~taken & ~listed, table)
        centres = shapely.centroid(placed)
        if table.name == "equipment" and (lines := shapely.get_dimensions(placed) == 1).any():
            centres[lines] = shapely.line_interpolate_point(placed[lines], 0.5, normalized=True)
        if table.name == "waters" and self._centre_m is not None:
            # A river may run far from the plant, so its nearest point stands for it.
            ways = shapely.shortest_line(placed, shapely.Point(self._centre_m))
            centres = shapely.get_point(ways, 0)
        # To a tenth of a millimetre, so that the noise of a projection changes no digit later.
        frame["x_m"] = shapely.get_x(centres).round(4)
        frame["y_m"] = shapely.get_y(centres).round(4)
        frame[SOUND] &= np.isfinite(frame["x_m"]) | listed
        outlines = np.where(shapely.get_dimensions(placed) > 0, placed, NOTHING)
        frame["footprint_wkb"] = pd.Series(shapely.to_wkb(outlines), dtype=object)
        self._refuse_far(frame, ~shapely.is_missing(placed), swapped_m, table)

    def _can_place(
        self, given: Given, rows: Flags, frame: pd.DataFrame, table: InputTable, placed: Shapes
    ) -> bool:
        fixes_grid = table.name == "equipment" and shapely.is_missing(placed).all()
        if fixes_grid and swapped_for(given, rows, self._crs):
            problem = f"{_SWAPPED}: the plant lies in the area of site.crs only the other way round"
            remedy = "Give the longitude first, or correct the crs under [site]"
            self._report.add([Fault(problem, remedy, frame["file"].iat[0], column=given.column)])
            return False
        if given.crs is not None and self.grid.crs is None and fixes_grid:
            self._fix_grid(given.shapes[rows], given.crs)
        is_local = self._site.origin_lon is not None or self.grid.crs is None
        if self.grid.crs is not None if given.crs else is_local:
            return True
        if self._centre_m is not None or table.name == "equipment":
            problem = "Some positions are on a local grid and others on the Earth"
            remedy = "Under [site], give the crs of x and y, or origin_lon and origin_lat"
            row = int(frame["row"][rows].iat[0])
            self._report.add([Fault(problem, remedy, frame["file"].iat[0], row, given.column)])
        return False

    def _fix_grid(self, shapes: Shapes, crs: pyproj.CRS) -> None:
        points = convert(shapely.get_coordinates(shapely.centroid(shapes)), crs, LON_LAT)
        # One of the items' own longitudes, since an average fails across the date line.
        lon, lat = np.round(np.sort(points, axis=0)[len(points) // 2], 3).tolist()
        shown = self._crs or crs
        code = shown.to_authority()
        layer_crs = ":".join(code) if code else shown.to_wkt()
        self.grid = Grid(grid_around(lon, lat), LON_LAT if shown.is_geographic else layer_crs)
        self.drawing_crs = shown
        if self._site.rotation_deg and self._crs is None:
            self._report.warn(
                "rotation_deg is not used, since the equipment is on no local grid.", kind="unused"
            )

    def _compare(self, lon_lat: Given, placed: Shapes, frame: pd.DataFrame) -> None:
        """Where a row has two positions, the first is used, and they must agree."""
        both = lon_lat.present & ~shapely.is_missing(placed)
        if not both.any():
            return
        file = frame["file"].iat[0]
        if self.grid.crs is None:
            self._report.warn(
                f"{file}: lon and lat are not used, since x and y are given. To place the plant on "
                "the Earth, remove x and y, or give their crs or origin under [site].",
                kind="unused",
            )
            return
        other = shapely.transform(lon_lat.shapes[both], partial(self.grid.place, crs=lon_lat.crs))
        apart = ~(shapely.distance(placed[both], other) <= _DISAGREEMENT_M)
        if apart.any():
            rows = name_some(list(frame["row"][both][apart]))
            swapped_m = self.grid.place(lon_lat.centres(both)[apart, ::-1], lon_lat.crs)
            used_m = shapely.get_coordinates(shapely.centroid(placed[both][apart]))
            gap_m = shapely.distance(placed[both], other)[apart]
            advice = "Check the coordinate system"
            if (np.hypot(*(swapped_m - used_m).T) < np.minimum(gap_m / 10, _GRID_REACH_M)).all():
                origin = self._site.origin_lon is not None
                advice = _SWAPPED + (", here or in the origin under [site]" if origin else "")
            self._report.warn(
                f"{file}, row {rows}: lon and lat lie over {_DISAGREEMENT_M:g} m from the row's "
                f"other position, and are not used. {advice}.",
                kind="suspect",
            )

    def _report_missing(self, frame: pd.DataFrame, missing: Flags, table: InputTable) -> None:
        rows = frame[missing & frame[SOUND]]
        remedy = "Give x and y, or lon and lat, or a geometry"
        if table.name == "intakes":
            remedy = "Give x and y, or lon and lat, or distance_m"
        if table.position != "area":
            remedy = "Draw it, or give its id and area_m2" if table.name == "bunds" else "Draw it"
            self._report.add(faults_at(rows, "geometry", "The shape is missing", remedy))
            return
        for column, other in (("y", "x"), ("lon", "lat"), ("lat", "lon")):
            half = rows[other].notna() & rows[column].isna()
            self._report.add(faults_at(rows[half], column, "The position is missing", remedy))
            rows = rows[~half]
        self._report.add(faults_at(rows, "x", "The position is missing", remedy))

    def _refuse_far(
        self, frame: pd.DataFrame, placed: Flags, swapped_m: Floats, table: InputTable
    ) -> None:
        points = frame[["x_m", "y_m"]].to_numpy()
        finite = np.isfinite(points).all(axis=1)
        if table.name == "equipment" and finite.any():
            self._centre_m = np.sort(points[finite], axis=0)[finite.sum() // 2]
            if self._site.origin_lon is not None and np.hypot(*self._centre_m) > _GRID_REACH_M:
                problem = (
                    f"The plant lies {np.hypot(*self._centre_m) / 1e3:,.0f} km from its origin"
                )
                remedy = (
                    "Check origin_lon and origin_lat. If x and y are from a map, give crs instead"
                )
                if (np.hypot(*swapped_m.T) <= _GRID_REACH_M).any():
                    remedy = f"{_SWAPPED}, here or in origin_lon and origin_lat"
                self._report.add([Fault(problem, remedy, frame["file"].iat[0])])
        if self._centre_m is None:
            return
        far = placed & ~(np.hypot(*(points - self._centre_m).T) <= _GRID_REACH_M)
        if not far.any():
            return
        problem = f"This lies more than {_GRID_REACH_M / 1e3:g} km from the middle of the plant"
        remedy = "Check its coordinates. Give each site a study of its own"
        column = "id" if "id" in frame else None
        swapped = np.hypot(*(swapped_m[far] - self._centre_m).T) <= _GRID_REACH_M
        remedies = [f"{_SWAPPED}, here or for the plant" if s else remedy for s in swapped]
        self._report.add(faults_at(frame[far], column, problem, remedies))
        frame[SOUND] &= ~far
