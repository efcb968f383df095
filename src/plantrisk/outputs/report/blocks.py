"""The parts that a section of the report is made of. The template escapes all their text."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from plantrisk.outputs.report.numbers import NOTHING, number

Row = dict[str, Any]
# About a printed page.
MOST_ROWS = 50


class Column(NamedTuple):
    """`width` is in per cent of the table's, where it matters."""

    label: str
    show: Callable[[Row], str]
    style: Literal["words", "figure", "verdict"] = "words"
    width: int = 0


def words(label: str, key: str, show: Callable[[Any], str] = str) -> Column:
    return Column(label, lambda row: NOTHING if row[key] is None else show(row[key]))


def figure(label: str, key: str, show: Callable[[Any], str] = number) -> Column:
    return Column(label, lambda row: show(row[key]), "figure")


@dataclass(frozen=True)
class Table:
    """`cut` says what is left out, and where it is."""

    id: str
    caption: str
    columns: Sequence[Column]
    rows: list[list[str]]
    note: str = ""
    cut: str = ""


@dataclass(frozen=True)
class Figure:
    """`legend` has a style of swatch (area, line or dashes), its colour and its meaning."""

    id: str
    caption: str
    svg: str
    legend: Sequence[tuple[str, str, str]] = ()
    note: str = ""


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["plain", "caution", "heading"] = "plain"


@dataclass(frozen=True)
class Bullets:
    """Each entry is a term, which may be empty, and its text."""

    entries: Sequence[tuple[str, str]]
    heading: str = ""


@dataclass(frozen=True)
class Timeline:
    """Each step is when, and what happens then."""

    title: str
    steps: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class SideBySide:
    blocks: Sequence["Block"]


Block = Table | Figure | Text | Bullets | Timeline | SideBySide


def table(
    name: str,
    caption: str,
    rows: Sequence[Row],
    columns: Iterable[Column],
    stored_as: str = "",
    *,
    most: int = MOST_ROWS,
    note: str = "",
) -> Table:
    """With `stored_as`, the table that has all rows, it keeps the first `most`.

    A query that is cut already gives the whole count in a column `row_count`. A column of
    nothing but dashes is left out.
    """
    columns = list(columns)
    shown = rows[:most] if stored_as else rows
    rest = (rows[0].get("row_count", len(rows)) if rows else 0) - len(shown)
    cut = f"{rest:,} more in the table {stored_as} of results.duckdb." if rest else ""
    cells = [[column.show(row) for row in shown] for column in columns]
    kept = [place for place, column in enumerate(cells) if set(column) != {NOTHING}]
    lines = [list(line) for line in zip(*(cells[place] for place in kept), strict=True)]
    return Table(name, caption, [columns[place] for place in kept], lines, note, cut)
