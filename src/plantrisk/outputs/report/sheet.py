"""A drawing to scale, in SVG, whose labels keep clear of each other."""

import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from plantrisk.outputs.colours import INK
from plantrisk.plant.arrays import Flags, Floats

Shapes = NDArray[np.object_]
# West, south, east and north, in m.
Frame = tuple[float, float, float, float]

# In SVG units, which print at about a quarter of a millimetre.
_LEAST_HEIGHT, _MARGIN = 240, 26
_CHARACTER, _LINE = 6.3, 12
_LONGEST_LABEL = 30
_TOLERANCE = 0.3
_SPOTS_ALONG_A_LINE = 40


class Sheet:
    """`shapes`, `draw` and `svg` aside, it takes shapes in metres. On the sheet, y is downwards."""

    def __init__(self, frame: Frame, width: int, most_height: int) -> None:
        west, south, east, north = frame
        self.per_m = min(
            (width - 2 * _MARGIN) / (east - west), (most_height - 2 * _MARGIN) / (north - south)
        )
        self.width = width
        self.height = round(max((north - south) * self.per_m + 2 * _MARGIN, _LEAST_HEIGHT))
        self._middle_m = np.array([west + east, south + north]) / 2
        half_m = np.array([width, self.height]) / 2 / self.per_m
        self._window_m = shapely.box(*(self._middle_m - half_m), *(self._middle_m + half_m))
        self._marks: list[str] = []
        self._labels: list[str] = []
        self.label_count = 0
        # The scale bar and the north arrow.
        self._taken = np.array(
            [[0, self.height - 22, width / 5 + 55, self.height], [width - 44, 0, width, 42]], float
        )

    def _to_sheet(self, points_m: Floats) -> Floats:
        offset = (points_m - self._middle_m) * self.per_m * [1, -1]
        return np.asarray(offset + np.array([self.width / 2, self.height / 2]))

    def _boxes(self, shapes_m: Shapes, least: float = 0) -> Floats:
        """Left, top, right and bottom."""
        corners = self._to_sheet(shapely.bounds(shapes_m).reshape(-1, 2, 2))
        middles, halves = corners.mean(1), np.maximum(np.ptp(corners, axis=1), least) / 2
        return np.hstack([middles - halves, middles + halves])

    def shows(self, shapes_m: Shapes) -> Flags:
        return np.asarray(shapely.intersects(shapes_m, self._window_m), bool)

    def shapes(self, shapes_m: Shapes) -> Shapes:
        """On the sheet, with no more detail than can be printed."""
        return np.asarray(shapely.simplify(shapely.transform(shapes_m, self._to_sheet), _TOLERANCE))

    def _path(self, path: str, **style: Any) -> None:
        attributes = "".join(f' {k.replace("_", "-")}="{v}"' for k, v in style.items())
        if path:
            self._marks.append(f'<path d="{path}"{attributes}/>')

    def draw(self, shapes: Shapes, **style: Any) -> None:
        """Polygons or lines on the sheet, as one path."""
        parts = shapely.get_parts(shapes)
        areas = shapely.get_dimensions(parts) == 2
        lines = np.concatenate([shapely.get_rings(parts[areas]), parts[~areas]])
        points, line = shapely.get_coordinates(lines, return_index=True)
        moves = np.where(np.diff(line, prepend=-1), "M", " ")
        steps = zip(moves.tolist(), points.tolist(), strict=True)
        self._path("".join(f"{move}{x:.1f} {y:.1f}" for move, (x, y) in steps), **style)

    def solids(
        self, shapes_m: Shapes, fill: str, outline: str = "", least: float = 3, opacity: float = 1
    ) -> None:
        """Areas, lines and points. What is under `least` across is a dot, so that it shows."""
        boxes = self._boxes(shapes_m)
        small = (boxes[:, 2:] - boxes[:, :2]).max(1) < least
        # Dots that would print as one are one, which bounds the size of a large site's plan.
        middles = np.unique(((boxes[small, :2] + boxes[small, 2:]) / 2).round(), axis=0)
        dots = "".join(f"M{x:.0f} {y:.0f}h0" for x, y in middles.tolist())
        shapes = self.shapes(shapes_m[~small])
        lines = shapely.get_dimensions(shapes) == 1
        edge = {"stroke": outline or "none", "stroke_width": 0.7}
        self.draw(shapes[~lines], fill=fill, fill_opacity=opacity, fill_rule="nonzero", **edge)
        for colour, width in [(outline, least + 1.5)] * bool(outline) + [(fill, least)]:
            self.draw(shapes[lines], fill="none", stroke=colour, stroke_width=0.8 * width)
            self._path(dots, stroke=colour, stroke_width=width, stroke_linecap="round")

    def keep_clear(self, shapes_m: Shapes) -> None:
        """No label will cover these."""
        self._taken = np.concatenate([self._taken, self._boxes(shapes_m, 5)])

    def _label(
        self,
        text: str,
        places: Iterable[tuple[float, float, float, float]],
        colour: str,
        plate: bool = False,
    ) -> None:
        """At the first free place, if any.

        A place is a point, and which way the text lies from it: -1, 0 or 1 along each axis.
        """
        text = text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"
        half = np.array([len(text) * _CHARACTER + 2, _LINE + 2 * plate]) / 2
        for x, y, *way in places:
            middle = np.array([x, y]) + np.array(way) * (half + 1.5)
            low, high = middle - half, middle + half
            covers = ((low < self._taken[:, 2:]) & (high > self._taken[:, :2])).all(axis=1)
            if not covers.any() and (low >= 0).all() and (high <= [self.width, self.height]).all():
                self._taken = np.vstack([self._taken, [*low, *high]])
                if plate:
                    self._labels.append(
                        f'<rect x="{low[0]:.1f}" y="{low[1]:.1f}" width="{2 * half[0]:.1f}" '
                        f'height="{2 * half[1]}" rx="3" fill="#fff" stroke="{colour}" '
                        'stroke-width="1.2"/>'
                    )
                ink = f'fill="{INK}" stroke="none"' if plate else f'fill="{colour}"'
                at = f'x="{middle[0]:.1f}" y="{middle[1] + 4:.1f}"'
                self._labels.append(f"<text {at} {ink}>{escape(text)}</text>")
                self.label_count += 1
                return

    def name(self, texts: Sequence[str], shapes_m: Shapes, colour: str = INK) -> None:
        """Each beside its shape. A name across another shape would be read as that one's."""
        self.keep_clear(shapes_m)
        for text, (left, top, right, bottom) in zip(texts, self._boxes(shapes_m, 5), strict=True):
            x, y = (left + right) / 2, (top + bottom) / 2
            sides = [(x, top, 0, -1), (right, y, 1, 0), (x, bottom, 0, 1), (left, y, -1, 0)]
            corners = [
                (a, b, i, j)
                for a, i in ((right, 1), (left, -1))
                for b, j in ((top, -1), (bottom, 1))
            ]
            self._label(text, sides + corners, colour)

    def name_line(self, text: str, line_m: Any, colour: str, bearing_deg: float) -> None:
        """On its longest part, towards a bearing. On a plate, or the line would hide a minus."""
        parts = shapely.get_parts(shapely.clip_by_rect(line_m, *self._window_m.bounds))
        if len(parts):
            shares = np.arange(_SPOTS_ALONG_A_LINE) / _SPOTS_ALONG_A_LINE
            longest = parts[shapely.length(parts).argmax()]
            spots = shapely.line_interpolate_point(longest, shares, normalized=True)
            along = self._to_sheet(shapely.get_coordinates(spots))
            way = [math.sin(math.radians(bearing_deg)), -math.cos(math.radians(bearing_deg))]
            farthest_first = along[np.argsort(-along @ way, kind="stable")]
            self._label(text, [(x, y, 0, 0) for x, y in farthest_first], colour, plate=True)

    def _scale_bar(self) -> str:
        most_m = self.width / 5 / self.per_m
        decade_m = 10.0 ** math.floor(math.log10(most_m))
        length_m = max(step * decade_m for step in (1, 2, 5) if step * decade_m <= most_m)
        words = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
        y, length = self.height - 10, length_m * self.per_m
        return (
            f'<path class="scale" d="M10 {y - 5}v5h{length:.1f}v-5" fill="none" stroke="{INK}"/>'
            f'<text class="scale" x="{length + 16:.1f}" y="{y}" fill="{INK}">{words}</text>'
        )

    def svg(self, description: str, north: str) -> str:
        """`north` names the arrow."""
        x = self.width - 22
        return (
            f'<svg class="sheet" viewBox="0 0 {self.width} {self.height}" role="img" '
            f'aria-label="{escape(description)}" font-size="11" fill="{INK}" fill-rule="evenodd" '
            f'stroke-linejoin="round">{"".join(self._marks)}<g class="labels" text-anchor="middle" '
            f'stroke="#fff" stroke-width="2.5" paint-order="stroke">{"".join(self._labels)}</g>'
            f'{self._scale_bar()}<path d="M{x} 6l6 19l-6-4l-6 4z"/>'
            f'<text class="north" x="{x}" y="37" text-anchor="middle">{north}</text></svg>'
        )
