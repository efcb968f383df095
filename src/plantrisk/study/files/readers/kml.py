"""The placemarks of a KML or KMZ file, as Google Earth draws them. No link is followed."""

import zlib
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import BadZipFile, ZipFile

import shapely

from plantrisk.plant.errors import Fault, Finding
from plantrisk.study.files.readers.geometry import GEOMETRY
from plantrisk.study.files.readers.nesting import MOST_LEVELS, too_deep
from plantrisk.study.files.readers.sheet import (
    Sheet,
    UnreadableError,
    refuse_large,
    sheet_from,
    too_long,
)

_MALFORMED = (
    ElementTree.ParseError,
    BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    ValueError,
    LookupError,
    shapely.errors.ShapelyError,
)


def read_kml(path: Path, max_rows: int, *, has_ids: bool) -> Sheet:
    """With `has_ids`, a placemark's name stands in for a missing `id`."""
    try:
        root = ElementTree.fromstring(_document(path))
        level = [root]
        for _ in range(MOST_LEVELS):
            level = [child for element in level for child in element]
        if level:
            raise too_deep(path.name)
        placemarks = root.findall(".//{*}Placemark")
        if len(placemarks) > max_rows:
            raise too_long(path.name, max_rows)
        records = [_record(placemark, has_ids) for placemark in placemarks]
    except _MALFORMED as error:
        problem = f"This cannot be read as KML: {error}"
        raise UnreadableError(Fault(problem, "Export it again", path.name)) from error
    sheet = sheet_from(records, path.name)
    sheet.is_layer, sheet.crs = True, "OGC:CRS84"
    if root.find(".//{*}NetworkLink") is not None:
        message = f"{path.name} links to other files, which are not read."
        sheet.findings.append(Finding("warning", message, kind="unused"))
    return sheet


def _document(path: Path) -> bytes:
    if path.suffix.lower() == ".kml":
        return path.read_bytes()
    with ZipFile(path) as archive:
        parts = [part for part in archive.infolist() if part.filename.lower().endswith(".kml")]
        if not parts:
            raise ValueError("it holds no KML file")
        refuse_large(path.name, parts[0].file_size)
        return archive.read(parts[0])


def _record(placemark: Element, has_ids: bool) -> dict[str, object]:
    record: dict[str, object] = {}
    for data in placemark.iterfind(".//{*}Data"):
        record[data.get("name", "")] = data.findtext("{*}value")
    for data in placemark.iterfind(".//{*}SimpleData"):
        record[data.get("name", "")] = data.text
    given = {name.lower() for name in record}
    column = "id" if has_ids and not given & {"id", "tag"} else "name"
    if column not in given and (name := placemark.findtext("{*}name")):
        record[column] = name
    return record | {GEOMETRY: _wkt(placemark)}


def _wkt(placemark: Element) -> str | None:
    """Of several kinds of shape, those of the most dimensions: a point often only bears a label."""
    polygons = [
        shapely.Polygon(
            _places(polygon.find("{*}outerBoundaryIs")),
            [_places(ring) for ring in polygon.iterfind("{*}innerBoundaryIs/{*}LinearRing")],
        )
        for polygon in placemark.iterfind(".//{*}Polygon")
    ]
    if polygons:
        return str(shapely.MultiPolygon(polygons).wkt)
    drawn = [*placemark.iterfind(".//{*}LineString"), *placemark.iterfind(".//{*}LinearRing")]
    if drawn:
        return str(shapely.MultiLineString([_places(line) for line in drawn]).wkt)
    points = [place for point in placemark.iterfind(".//{*}Point") for place in _places(point)]
    return str(shapely.MultiPoint(points).wkt) if points else None


def _places(element: Element | None) -> list[tuple[float, float]]:
    text = "" if element is None else element.findtext(".//{*}coordinates", "")
    tuples = (place.split(",") for place in " ".join(text.split()).replace(", ", ",").split())
    return [(float(parts[0]), float(parts[1])) for parts in tuples]
