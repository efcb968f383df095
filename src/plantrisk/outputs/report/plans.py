"""The report's plans: the items by their risk, and the contours of individual risk."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from plantrisk.outputs.colours import CONTOUR_COLOURS, INK, PEOPLE_COLOUR
from plantrisk.outputs.framing import plant_frame, points_in_frame
from plantrisk.outputs.report.blocks import Figure, Row
from plantrisk.outputs.report.classes import risk_classes
from plantrisk.outputs.report.numbers import count, given
from plantrisk.outputs.report.results import RANKING, Results
from plantrisk.outputs.report.sheet import Frame, Shapes, Sheet
from plantrisk.outputs.source import DRAWN_BUNDS, DRAWN_FENCES, site_crs
from plantrisk.outputs.wording import LETHAL_AREA

_BUND, _WATER, _ITEMS = "#eceae4", "#b7c9d3", "#4b5563"
_MOST_LABELS, _LABELS_IN_A_CROWD, _LABELS_ON_THE_OVERVIEW = 50, 15, 3
# The level that most criteria for the public name.
_KEY_POWER = -6
_TINT = 0.1
# The plant and its highest contour get a plan of their own below this share of the whole's width.
_CLOSE_UP_BELOW = 0.5
_FULL, _SMALL = (700, 440), (340, 310)
_AROUND = f"""
SELECT 'bund' AS kind, footprint_wkb FROM {DRAWN_BUNDS} UNION ALL
SELECT 'fence', footprint_wkb FROM {DRAWN_FENCES} UNION ALL
SELECT 'water', footprint_wkb FROM input_waters UNION ALL
SELECT 'assumed', footprint_wkb FROM site_boundary WHERE basis = 'assumed'
"""
_CONTOURS = "FROM risk_contours WHERE hazard IS NULL AND domino ORDER BY level_per_year"

Legend = list[tuple[str, str, str]]


def _shapes(wkb: Sequence[Any]) -> Shapes:
    return np.asarray(shapely.from_wkb(np.array(wkb, dtype=object)))


def _tint(colour: str) -> str:
    return "#" + "".join(f"{round(255 - _TINT * (255 - c)):02x}" for c in bytes.fromhex(colour[1:]))


def _with_count(place: Row) -> str:
    return f"{place['name']} ({count(max(place['people_day'], place['people_night']))})"


def _width_m(frame: Frame) -> float:
    return max(frame[2] - frame[0], frame[3] - frame[1])


class Plans:
    """Items go by their rank and people by their risk, and the first get labels first."""

    def __init__(self, results: Results) -> None:
        self.results, self.measure = results, results.leading_measure
        items = results.store.connection.sql(
            f"SELECT id, footprint_wkb, route_wkb, {self.measure.column} AS value, "
            f"coalesce({LETHAL_AREA.column} > 0, false) AS lethal FROM {RANKING} "
            "ORDER BY rank, position"
        ).to_arrow_table()
        self.crowded = len(items) > _MOST_LABELS
        self.ids = items["id"][: _LABELS_IN_A_CROWD if self.crowded else None].to_pylist()
        self.values, self.lethal = items["value"].to_numpy(), items["lethal"].to_numpy()
        self.footprints, routes = (_shapes(items[n].to_pylist()) for n in items.column_names[1:3])
        self.pipes = shapely.is_geometry(routes)
        self.items = np.where(self.pipes, routes, self.footprints)
        around = results.rows(_AROUND)
        self.bunds, self.fences, self.waters, self.assumed = (
            _shapes([row["footprint_wkb"] for row in around if row["kind"] == kind])
            for kind in ("bund", "fence", "water", "assumed")
        )
        contours = results.rows(_CONTOURS)
        self.powers = np.array([round(math.log10(row["level_per_year"])) for row in contours])
        self.areas = _shapes([row["shape_wkb"] for row in contours])
        places = results.receptors
        points = shapely.points(np.array([(p["x_m"], p["y_m"]) for p in places]).reshape(-1, 2))
        areas = _shapes([place["footprint_wkb"] for place in places])
        self.people = np.where(shapely.is_geometry(areas), areas, points)
        # The wind of a study with no georeference blows by the plan's own north.
        self.north = "N" if site_crs(results.store)[0] else "Plan N"

    def _frame(self, *others: Shapes) -> Frame:
        shapes = np.concatenate([self.footprints, *others])
        return plant_frame(shapes, np.pad(self.pipes, (0, len(shapes) - len(self.pipes))))

    def _with_people(self, *others: Shapes) -> Frame:
        """A frame that widens for the people who are near it."""
        frame = self._frame(*others)
        near = shapely.dwithin(self.people, shapely.box(*frame), _width_m(frame) / 2)
        return self._frame(*others, shapely.centroid(self.people[near]))

    def _surroundings(self, sheet: Sheet) -> Legend:
        legend = []
        waters = sheet.shapes(self.waters)
        sheet.draw(waters[shapely.get_dimensions(waters) == 2], fill=_WATER, fill_opacity=0.6)
        sheet.draw(waters, fill="none", stroke=_WATER, stroke_width=3)
        if sheet.shows(self.waters).any():
            legend.append(("line", _WATER, "water"))
        fences = sheet.shapes(self.fences)
        sheet.draw(fences, fill="none", stroke=INK, stroke_dasharray="6 3", stroke_width=0.8)
        if sheet.shows(shapely.boundary(self.fences)).any():
            legend.append(
                ("dashes", INK, "assumed site boundary" if len(self.assumed) else "fence")
            )
        return legend

    def equipment(self) -> Figure:
        sheet = Sheet(frame := self._frame(self.bunds), *_FULL)
        sheet.draw(sheet.shapes(self.bunds), fill=_BUND, stroke="#b9b4a6", stroke_width=0.6)
        around = self._surroundings(sheet) + [("area", _BUND, "bund")] * (len(self.bunds) > 0)
        classes = risk_classes(self.values, self.lethal)
        for colour, _, members in reversed(classes):
            # In a crowd, outlines would hide the colours.
            outline = _ITEMS if colour == "#ffffff" else "" if self.crowded else INK
            sheet.solids(self.items[members], colour, outline)
        named, pipes = self.items[: len(self.ids)].copy(), self.pipes[: len(self.ids)]
        named[pipes] = points_in_frame(named[pipes], frame)
        sheet.name(self.ids, named)
        return Figure(
            "equipment-plan",
            f"{self.measure.label} of each item, {self.measure.unit}",
            sheet.svg("Plan of the items, coloured by risk", self.north),
            [("area", colour, words) for colour, words, _ in classes] + around,
            "The highest ranks are named where there is room. The map page names all."
            if sheet.label_count < len(self.items)
            else "",
        )

    def _contours(self, name: str, caption: str, sheet: Sheet, small: bool = False) -> Figure:
        areas = sheet.shapes(self.areas)
        colours = [CONTOUR_COLOURS[power] for power in self.powers]
        lines = shapely.boundary(self.areas)
        for place, (colour, power) in enumerate(zip(colours, self.powers, strict=True)):
            width = 2.6 if power == _KEY_POWER else 1.3
            sheet.draw(areas[[place]], fill=_tint(colour), stroke=colour, stroke_width=width)
        around = self._surroundings(sheet)
        sheet.solids(self.items, _ITEMS, least=1.5)
        sheet.solids(self.people, PEOPLE_COLOUR, PEOPLE_COLOUR, least=6, opacity=0.35)
        shown = sheet.shows(self.people)
        places = self.results.receptors
        # Workers stand among the items, where a small plan has no room for names.
        named = [i for i in np.flatnonzero(shown) if not (small and places[i]["workers"])]
        named = named[: _LABELS_ON_THE_OVERVIEW if small else _MOST_LABELS]
        sheet.keep_clear(self.people[shown][:_MOST_LABELS])
        for power, line, colour in reversed(list(zip(self.powers, lines, colours, strict=True))):
            # Each on a bearing of its own, since the lowest contours lie close together.
            sheet.name_line(given(10.0**power), line, colour, bearing_deg=150 - 25 * power)
        names = [places[i]["name"] if small else _with_count(places[i]) for i in named]
        sheet.name(names, self.people[named], PEOPLE_COLOUR)
        levels = [
            ("line", colour, given(10.0**power))
            for power, colour, seen in zip(self.powers, colours, sheet.shows(lines), strict=True)
            if seen
        ]
        people = "people" if small else "people (the most by day or night)"
        legend = [*levels[::-1], *[("area", PEOPLE_COLOUR, people)] * int(shown.any()), *around]
        off = int((~shown).sum())
        note = f"{off:,} of {len(shown):,} places with people lie beyond this plan." * (off > 0)
        return Figure(name, caption, sheet.svg(caption, self.north), legend, note)

    def contours(self) -> list[Figure]:
        """All hazards, with domino. Empty where no level is reached."""
        if not len(self.areas):
            return []
        whole, near = self._with_people(self.areas), self._with_people(self.areas[-1:])
        caption = "Individual risk per year"
        figures = [self._contours("contour-plan", caption, Sheet(whole, *_FULL))]
        if _width_m(near) < _CLOSE_UP_BELOW * _width_m(whole):
            close = Sheet(near, *_FULL)
            figures.append(self._contours("contour-close-up", f"{caption}, near the site", close))
        return figures

    def overview(self) -> Figure | None:
        """A small plan that holds the key contour, or else the highest."""
        if not len(self.areas):
            return None
        key = self.areas[self.powers >= min(_KEY_POWER, self.powers.max())]
        sheet = Sheet(self._with_people(key), *_SMALL)
        return self._contours("summary-plan", "Individual risk per year", sheet, small=True)
