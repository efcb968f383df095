"""OpenQuake's hazard-curve CSV export, as rows of `hazard_curves`.

The engine writes a comment line with `investigation_time` and `imt`, a header with `lon`, `lat`
and a `poe-<level>` column per intensity, and a row per site. Each value is the probability that
the level is exceeded within the investigation time.
"""

import math
import re
from pathlib import Path

import numpy as np
import pyproj

from plantrisk.plant.arrays import Floats
from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.study.faults import Report
from plantrisk.study.files.readers.sheet import Cell, Sheet, Shown, UnreadableError

FAR_KM = 25.0
_AS_EXPORTED = "Use the file as OpenQuake exported it"
_MEAN = "Export the mean hazard curves (hazard_curve-mean-PGA_*.csv)"
_FILE = re.compile(r"hazard_curve-(mean|max|std|rlz-\d+|quantile-[\d.]+)-(.+?)(?:_\d+)?\.csv")
_OTHER_FILE = re.compile(r"quantile_curve-([\d.]+)-.+|hazard_(map|uhs)-.+")
# Sites closer than this are one place, with different ground.
_SAME_PLACE_KM = 0.005


def choose_exports(paths: list[Path], report: Report) -> list[Path]:
    """The engine writes a file per statistic and measure. The mean is taken, and then PGA."""
    named = {path: found for path in paths if (found := _FILE.fullmatch(path.name.lower()))}
    best = [path for path, found in named.items() if found[1] == "mean"] or list(named)
    best = [path for path in best if named[path][2] == "pga"] or best
    if len(best) != 1:
        return paths
    if unused := [path.name for path in named if path not in best]:
        report.warn(f"Of OpenQuake's exports, {best[0].name} is used, and not {name_some(unused)}.")
    return [path for path in paths if path in best or path not in named]


def unused_export(name: str) -> str | None:
    """A warning for an export of the engine's that is not its hazard curve."""
    found = _OTHER_FILE.fullmatch(name.lower())
    if found is None:
        return None
    if found[1] is None:
        what = "a hazard map" if found[2] == "map" else "a uniform hazard spectrum"
        return f"{name} is {what} from OpenQuake, not a curve, and is not used. {_MEAN}."
    return (
        f"{name} is OpenQuake's {found[1]} quantile curve, and is not used, since risk needs the "
        f"mean. {_MEAN}, or rename this to hazard_curve-quantile{name[len('quantile_curve') :]}."
    )


def convert(sheet: Sheet, lon_lat: tuple[float, float] | None, report: Report) -> Sheet:
    """The curve of the site nearest to `lon_lat`. Any other sheet comes back as it is."""
    headers = [[str(cell or "").casefold() for cell in row] for row in sheet.rows[:3]]
    at = next((k for k, row in enumerate(headers) if any(c.startswith("poe-") for c in row)), None)
    if at is None:
        first = ",".join(headers[0]) if headers else ""
        if first.startswith("#") and "generated_by='openquake" in first and _has_sites(headers):
            problem = "This export of OpenQuake's holds no hazard curves"
            raise UnreadableError(Fault(problem, _MEAN, sheet.file))
        return sheet
    comment = ",".join(str(cell or "") for row in sheet.rows[:at] for cell in row)
    years, imt = (_stated(comment, key) for key in ("investigation_time", "imt"))
    if not years or not imt:
        problem = "The first line does not give OpenQuake's investigation_time and imt"
        raise UnreadableError(Fault(problem, _AS_EXPORTED, sheet.file, sheet.numbers[0]))
    time_years = _number(sheet, 0, "investigation_time", years, 1e-9, math.inf)
    kind = _kind(comment, sheet.file, report)

    site, where = _nearest(sheet, at, headers[at], lon_lat, report)
    points = []
    for place, name in enumerate(headers[at]):
        if name.startswith("poe-"):
            level = _number(sheet, at, name, name.removeprefix("poe-"), 0, math.inf)
            points.append((level, _number(sheet, site, name, _cell(sheet, site, place), 0, 1)))
    # A probability of 1 is a rate too high for the file's digits, so the curve starts after it.
    rates = [(level, -math.log1p(-poe) / time_years) for level, poe in points if poe < 1]
    if not any(poe for _, poe in points):
        problem = f"The probabilities are all 0: the model gives no earthquake hazard here{where}"
        remedy = "Check that its sources cover the plant. If so, take the file out of the study"
        raise UnreadableError(Fault(problem, remedy, sheet.file, sheet.numbers[site]))
    if not any(rate for _, rate in rates):
        problem = "Every probability of this site is 0 or 1, which gives no rate"
        remedy = "Export other intensity levels, or another investigation time"
        raise UnreadableError(Fault(problem, remedy, sheet.file, sheet.numbers[site]))

    message = (
        f"The earthquake curve is OpenQuake's {kind + ' ' if kind else ''}curve of {imt} in "
        f"{sheet.file}, row {sheet.numbers[site]}{where}. Its probabilities in {time_years:g} "
        "years are turned into yearly rates."
    )
    if certain := len(points) - len(rates):
        message += f" Levels with a probability of 1 have no rate and are left out ({certain})."
    report.add([Finding("assumption", message)])
    unit = "g" if imt.upper() == "PGA" else imt
    rows: list[list[Cell]] = [["earthquake", level, rate, unit] for level, rate in rates]
    return Sheet(
        sheet.file,
        [sheet.numbers[at], *[sheet.numbers[site]] * len(rows)],
        [["hazard", "intensity", "exceedance_per_year", "unit"], *rows],
    )


def _has_sites(rows: list[list[str]]) -> bool:
    return any({"lon", "lat"} <= set(row) for row in rows)


def _kind(comment: str, file: str, report: Report) -> str | None:
    """Which statistic the curve is. Early versions say so only in the file's name."""
    named = _FILE.fullmatch(file.lower())
    kind = _stated(comment, "kind") or (named[1] if named else None)
    if kind == "std":
        problem = "This holds the standard deviations of OpenQuake's curves, not a curve"
        raise UnreadableError(Fault(problem, _MEAN, file))
    if kind not in (None, "mean"):
        what = "one branch of the logic tree" if str(kind).startswith("rlz") else "a statistic"
        report.warn(
            f"{file} is not OpenQuake's mean curve, but {kind}, {what} that may lie far from the "
            "mean. Every earthquake risk follows it. Export the mean, if the model has one.",
            kind="suspect",
        )
    return kind


def _stated(comment: str, key: str) -> str | None:
    match = re.search(rf"""\b{key}\s*=\s*['"]*([^'",;\s]+)""", comment)
    return match[1] if match else None


def _cell(sheet: Sheet, index: int, place: int) -> Cell:
    return sheet.rows[index][place] if place < len(sheet.rows[index]) else None


def _number(sheet: Sheet, index: int, column: str, cell: Cell, low: float, high: float) -> float:
    try:
        value = cell.value if isinstance(cell, Shown) else float(str(cell))
    except ValueError:
        value = math.nan
    if not (low <= value <= high and math.isfinite(value)):
        span = f"from {low:g} to {high:g}" if math.isfinite(high) else "above 0"
        fault = Fault(
            f"A number {span} is needed",
            _AS_EXPORTED,
            sheet.file,
            sheet.numbers[index],
            column,
            cell,
        )
        raise UnreadableError(fault)
    return value


def _nearest(
    sheet: Sheet, at: int, header: list[str], lon_lat: tuple[float, float] | None, report: Report
) -> tuple[int, str]:
    """The index of the site's row, and words for how far away it is."""
    sites = range(at + 1, len(sheet.rows))
    if not sites or not {"lon", "lat"} <= set(header):
        problem = "OpenQuake's export has no sites with lon and lat"
        raise UnreadableError(Fault(problem, _AS_EXPORTED, sheet.file, sheet.numbers[at]))
    if lon_lat is None:
        if len(sites) == 1:
            return sites[0], ""
        problem = f"The file has {len(sites):,} sites, and the plant's place is not known"
        remedy = "Give [site] a crs, or origin_lon and origin_lat; or keep only the plant's row"
        raise UnreadableError(Fault(problem, remedy, sheet.file))
    lon, lat = (
        np.array([_number(sheet, k, name, _cell(sheet, k, place), -most, most) for k in sites])
        for name, place, most in (
            ("lon", header.index("lon"), 360),
            ("lat", header.index("lat"), 90),
        )
    )
    distances_km = _distances_km(lon_lat, lon, lat)
    best = int(np.argmin(distances_km))
    distance_km = distances_km[best]
    beside = _distances_km((lon[best], lat[best]), lon, lat) <= _SAME_PLACE_KM
    _refuse_rivals(sheet, [sites[k] for k in np.flatnonzero(beside)], header)
    if distance_km > FAR_KM:
        if distance_km > 4 * FAR_KM and _distances_km(lon_lat[::-1], lon, lat).min() <= FAR_KM:
            problem = f"The nearest site is {distance_km:,.0f} km from the plant"
            remedy = "The plant's longitude and latitude seem to be swapped"
            raise UnreadableError(Fault(problem, remedy, sheet.file, sheet.numbers[sites[best]]))
        report.warn(
            f"The nearest site of {sheet.file} is {distance_km:,.0f} km from the plant, so its "
            "curve may not hold there. Check the coordinates of both.",
            kind="suspect",
        )
    return sites[best], f", {distance_km:,.1f} km from the plant"


def _refuse_rivals(sheet: Sheet, rows: list[int], header: list[str]) -> None:
    """Rows of one place differ by their soil or their branch, and only the user knows which."""
    levels = [place for place, name in enumerate(header) if name.startswith("poe-")]
    if len({tuple(_cell(sheet, k, place) for place in levels) for k in rows}) == 1:
        return
    label = next((p for p, n in enumerate(header) if n in ("custom_site_id", "vs30")), None)
    named = [
        f"{sheet.numbers[k]}" + ("" if label is None else f" ({_cell(sheet, k, label)})")
        for k in rows
    ]
    problem = f"Rows {name_some(named)} lie at the same place, with different curves"
    remedy = "Keep the one for the plant's ground, and delete the rest"
    raise UnreadableError(Fault(problem, remedy, sheet.file))


def _distances_km(plant: tuple[float, float], lon: Floats, lat: Floats) -> Floats:
    from_lon, from_lat = ([degrees] * len(lon) for degrees in plant)
    metres = pyproj.Geod(ellps="WGS84").inv(from_lon, from_lat, lon.tolist(), lat.tolist())[2]
    return np.array([distance_m / 1000 for distance_m in metres])
