"""Charts with logarithmic axes, as SVG text that needs no script."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal

from plantrisk.outputs.colours import FAINT, INK, hazard_colours
from plantrisk.outputs.wording import plain
from plantrisk.risk.people.criteria import limits_along
from plantrisk.store.database.run_store import RunStore

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c6d31")
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM, _LEGEND_ROW = 420, 52, 406, 10, 250, 17
_MOST_DECADES = 9


@dataclass(frozen=True)
class Series:
    """`step` holds each y back to the x before it, as an exceedance curve does. A `band` is the
    area inside its points."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "step", "dashed", "band"] = "line"
    colour: str | None = None
    width: float = 1.5


@dataclass(frozen=True)
class _Axis:
    low: int
    high: int
    start: float
    end: float

    def at(self, value: float) -> float:
        share = (math.log10(value) - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)


def _axis(values: Sequence[float], start: float, end: float) -> _Axis:
    low, high = math.floor(math.log10(min(values))), math.ceil(math.log10(max(values)))
    return _Axis(max(min(low, high - 1), high - _MOST_DECADES), high, start, end)


def _decade(power: int) -> str:
    if -2 <= power <= 3:
        return f"{10.0**power:g}"
    return f'10<tspan dy="-4" font-size="8">{str(power).replace("-", "−")}</tspan>'


def _frame(x: _Axis, y: _Axis, x_label: str, y_label: str) -> Iterator[str]:
    for power in range(x.low, x.high + 1):
        at = x.at(10.0**power)
        yield f'<path d="M{at} {_TOP}V{_BOTTOM}" stroke="{FAINT}"/>'
        yield f'<text x="{at}" y="{_BOTTOM + 15}" text-anchor="middle">{_decade(power)}</text>'
    for power in range(y.low, y.high + 1):
        at = y.at(10.0**power)
        yield f'<path d="M{_LEFT} {at}H{_RIGHT}" stroke="{FAINT}"/>'
        yield f'<text x="{_LEFT - 5}" y="{at + 4}" text-anchor="end">{_decade(power)}</text>'
    middle = f'x="{(_LEFT + _RIGHT) / 2}" y="{_BOTTOM + 31}"'
    yield f'<text {middle} text-anchor="middle">{escape(x_label)}</text>'
    turned = f'transform="translate(11 {(_TOP + _BOTTOM) / 2}) rotate(-90)"'
    yield f'<text {turned} text-anchor="middle">{escape(y_label)}</text>'


def _mark(points: Sequence[tuple[float, float]], series: Series, colour: str) -> str:
    (x, y), *rest = points
    if not rest:
        return f'<circle cx="{x}" cy="{y}" r="3.5" fill="{colour}"/>'
    if series.style == "band":
        corners = " ".join(f"{x},{y}" for x, y in points)
        return f'<polygon points="{corners}" fill="{colour}" opacity="0.14"/>'
    move = "V{1}H{0}" if series.style == "step" else "L{0} {1}"
    path = f"M{x} {y}" + "".join(move.format(*point) for point in rest)
    dash = ' stroke-dasharray="5 3"' if series.style == "dashed" else ""
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{series.width}"{dash}/>'


def log_chart(series: Sequence[Series], x_label: str, y_label: str) -> str:
    """Points that are not positive are left out. Empty text if none is left."""
    kept = [(s, [p for p in zip(s.x, s.y, strict=True) if p[0] > 0 and p[1] > 0]) for s in series]
    kept = [(s, points) for s, points in kept if points]
    if not kept:
        return ""
    x = _axis([p[0] for _, points in kept for p in points], _LEFT, _RIGHT)
    y = _axis([p[1] for _, points in kept for p in points], _BOTTOM, _TOP)
    marks, legend = [], []
    for number, (one, points) in enumerate(kept):
        colour = one.colour or COLOURS[number % len(COLOURS)]
        marks.append(_mark([(x.at(a), y.at(b)) for a, b in points], one, colour))
        row = _BOTTOM + 50 + number * _LEGEND_ROW
        sample = [(_LEFT + 10, row)] if len(points) == 1 else [(_LEFT, row), (_LEFT + 20, row)]
        if one.style == "band":
            sample = [(_LEFT + a, row + b) for a, b in ((0, -5), (20, -5), (20, 5), (0, 5))]
        legend.append(_mark(sample, one, colour))
        legend.append(f'<text x="{_LEFT + 27}" y="{row + 4}">{escape(one.label)}</text>')
    height = _BOTTOM + 46 + len(kept) * _LEGEND_ROW
    # An inner <svg> clips what runs below the axis, with no id to collide in a page.
    window = f"0 0 {_WIDTH} {_BOTTOM + 1}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" role="img" '
        f'aria-label="{escape(y_label)} against {escape(x_label)}" font-size="11" '
        f'font-family="system-ui, sans-serif" fill="{INK}">'
        + "".join(_frame(x, y, x_label, y_label))
        + f'<svg width="{_WIDTH}" height="{_BOTTOM + 1}" viewBox="{window}">{"".join(marks)}</svg>'
        + "".join(legend)
        + "</svg>"
    )


def _fn_band(store: RunStore) -> Series:
    band = store.read("fn_percentiles")
    deaths = list(band["deaths"])
    x = [end for step in zip([*deaths[:1], *deaths], deaths, strict=False) for end in step]
    high, low = (list(band[name].repeat(2)) for name in ("p95", "p05"))
    return Series("90 % band of the frequencies", x + x[::-1], high + low[::-1], "band", INK)


def fn_chart(store: RunStore) -> str:
    """The FN curve, in total and by hazard, against the criteria. Empty with no population."""
    curves = store.read("fn_curve")
    colours = hazard_colours(store)
    series = [
        Series(
            plain(name),
            list(rows["deaths"]),
            list(rows["frequency_per_year"]),
            "step",
            colours[name],
        )
        for name, rows in curves.groupby("hazard", sort=False)
    ]
    total = curves[curves["hazard"].isna()]
    deaths, frequency = list(total["deaths"]), list(total["frequency_per_year"])
    series.append(Series("All hazards", deaths, frequency, "step", INK, 2.5))
    series.append(_fn_band(store))
    cautions = ("#b3261e", "#6b7280", "#7b3294")
    lines = store.read("criteria_lines").groupby("name", sort=False)
    for number, (name, rows) in enumerate(lines):
        # A line binds past its last point, so it is drawn as far as the curve goes.
        points, limits = limits_along(rows, total["deaths"].to_numpy(float)[-1:])
        colour = cautions[number % len(cautions)]
        series.append(Series(str(name), list(points), list(limits), "dashed", colour))
    return log_chart(series, "Deaths in one accident, N", "N or more, per year")
