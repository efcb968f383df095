"""A measure's edits in the terms of the study's own files: their sheets, headings and units."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from plantrisk.risk.improvements.measures import Edit, Value, listed

_IN_SHEET = re.compile(r"(.+\.\w+) \[(.+)\]")


class Cell(NamedTuple):
    """A row of `improvement_edits`."""

    input_table: str
    file: str
    sheet: str | None
    row: int | None
    id: str
    column_name: str
    heading: str
    value: str


def _text(value: Value, factor: float, offset: float) -> str:
    if isinstance(value, bool | str):
        return str(value).lower() if isinstance(value, bool) else value
    return f"{(value - offset) / factor:.10g}"


def _grouped(cells: Iterable[Cell], key: Callable[[Cell], object]) -> Iterable[list[Cell]]:
    groups: dict[object, list[Cell]] = {}
    for cell in cells:
        groups.setdefault(key(cell), []).append(cell)
    return groups.values()


def _place(label: str) -> tuple[str, str | None]:
    found = _IN_SHEET.fullmatch(label)
    return (found[1], found[2]) if found else (label, None)


class Files:
    """The study's files, from the table `headings`."""

    def __init__(self, headings: pd.DataFrame) -> None:
        rows = list(headings.itertuples())
        self._columns = {(r.input_table, *_place(r.file), r.column_name): r for r in rows}
        self._of_table = {row.input_table: row.file for row in rows}
        self._mapped = {_place(row.file) for row in rows if row.mapped}

    def cells(self, edits: Sequence[Edit]) -> list[Cell]:
        cells = []
        for edit in edits:
            place = _place(edit.file or self._of_table.get(edit.table, f"{edit.table}.csv"))
            for name, value in edit.cells.items():
                own = self._columns.get((edit.table, *place, name))
                heading, text = name, _text(value, 1.0, 0.0)
                if own:
                    heading, text = own.heading, _text(value, own.factor, own.offset)
                cells.append(Cell(edit.table, *place, edit.row, edit.id, name, heading, text))
        return cells

    def in_words(self, cells: Sequence[Cell]) -> str:
        files = _grouped(cells, lambda cell: cell[:3])
        return " ".join(sentence for own in files for sentence in self._of_file(own))

    def _of_file(self, cells: list[Cell]) -> Iterator[str]:
        table, file, sheet = place = cells[0][:3]
        names = [c.heading for c in cells if (*place, c.column_name) not in self._columns]
        new = [f'"{name}"' for name in dict.fromkeys(names)]
        steps = [_new_rows(cells)] if cells[0].row is None else [*_changed_rows(cells)]
        if table not in self._of_table:
            yield f"Create {file} beside study.toml, with the columns {listed(new)}."
            yield f"In it, {steps[0]}."
            return
        if new:
            steps.insert(0, f"add the column{'s' * (len(new) > 1)} {listed(new)}")
        where = file if sheet is None else f'{file}, sheet "{sheet}"'
        yield f"In {where} (table {table}), {', then '.join(steps)}."
        if new and (file, sheet) in self._mapped:
            lines = listed([f"{heading} = {heading}" for heading in new])
            yield f"In study.toml, add {lines} to the columns listed for it."


def _new_rows(cells: list[Cell]) -> str:
    """They differ only in their item."""
    naming = [cell for cell in cells if cell.column_name == "equipment"]
    if not naming:
        return "add a row with " + listed([f'"{c.heading}" = {c.value}' for c in cells])
    same = [f'"{c.heading}" = {c.value}' for c in cells if c.id == naming[0].id and c != naming[0]]
    return (
        f"add a row for {'each of ' * (len(naming) > 1)}{listed(sorted(c.id for c in naming))}, "
        f'with that id as "{naming[0].heading}", {listed(same)}'
    )


def _changed_rows(cells: list[Cell]) -> Iterator[str]:
    for column in _grouped(sorted(cells, key=lambda c: c.row or 0), lambda cell: cell.heading):
        values = [
            f"to {same[0].value} in row{'s' * (len(same) > 1)} "
            + listed([f"{cell.row} ({cell.id})" for cell in same])
            for same in _grouped(column, lambda cell: cell.value)
        ]
        yield f'set "{column[0].heading}" {"; ".join(values)}'
