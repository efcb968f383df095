"""From a grid of cells to a typed table: the one path that every format takes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd

from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.study.fault_trees.cells import take_names
from plantrisk.study.faults import Report
from plantrisk.study.files.readers.sheet import Cell, Sheet, Shown, UnreadableError, too_long
from plantrisk.study.importing.headings import hint
from plantrisk.study.parsing.cells import (
    CellError,
    CellReader,
    UnitMissingError,
    Value,
    as_text,
    is_placeholder,
    mark_name,
)
from plantrisk.study.parsing.formatting import HEADCOUNTS, take_printed_units, warn_of_merged
from plantrisk.study.parsing.headers import (
    COORDINATES,
    Guide,
    Header,
    Placed,
    find_header,
    guided_header,
    read_header,
)
from plantrisk.study.parsing.numbers import COMMA, POINT, Written, marks_in, read_number
from plantrisk.study.parsing.rows import Body, units_row
from plantrisk.study.parsing.units import Conversion, unit_advice
from plantrisk.study.schema.declarations import InputTable, input_tables

# False for a row with a fault. Such rows stay until references are matched, so that one mistake
# in an item is not reported again in every row that names the item.
SOUND = "_sound"

_DTYPES = {"number": "float64", "integer": "Int64", "bool": "boolean"}
# As "str", but not held by Arrow, each of whose calls costs more than a small table's work.
_TEXT = pd.StringDtype("python", na_value=np.nan)


@dataclass
class Parsed:
    """A table as read, and what later steps must know of its file.

    `crs` is that of a GIS layer. `in_metres` names the coordinates whose header gave a unit.
    `from_numbers` holds, for each text column, the texts that were stored as numbers.
    `headings` are rows of the table of that name, less its first column.
    """

    frame: pd.DataFrame
    unread: bool = False
    is_layer: bool = False
    crs: str | None = None
    in_metres: tuple[str, ...] = ()
    from_numbers: dict[str, set[str]] = field(default_factory=dict)
    headings: tuple[tuple[str, str, str, float, float, bool], ...] = ()


def typed_frame(
    table: InputTable,
    values: Mapping[str, Sequence[Value | None]],
    file: str,
    numbers: Sequence[int],
) -> pd.DataFrame:
    """Every declared column, whether the file had it or not."""
    names = []
    for column in table.columns.values():
        extra = [name for name in values if name not in table.columns]
        names += sorted(extra, key=_size_in) if column.is_pattern else [column.name]
    data = {}
    for name in names:
        column = table.column(name)
        cells = values.get(name, [None] * len(numbers))
        if column.default is not None:
            cells = [column.default if cell is None else cell for cell in cells]
        data[name] = pd.array(cells, dtype=_DTYPES.get(column.type, _TEXT))
    data["file"] = pd.array([file] * len(numbers), dtype=_TEXT)
    data["row"] = pd.array(numbers, dtype="int64")
    data[SOUND] = pd.array([True] * len(numbers), dtype="bool")
    return pd.DataFrame(data, copy=False)


def _size_in(name: str) -> float:
    """25 for `p_25mm`."""
    return float(re.sub(r"^\D+|\D+$", "", name))


def empty_table(table: InputTable, *, unread: bool = False) -> Parsed:
    return Parsed(_no_rows(table.name).copy(deep=False), unread)


@cache
def _no_rows(name: str) -> pd.DataFrame:
    return typed_frame(input_tables()[name], {}, "", [])


def _own_header(sheet: Sheet, table: InputTable, report: Report) -> tuple[Header, int, int]:
    """The header, the index of its row, and that of the first row below it and its units."""
    index = find_header(sheet, table)
    if index is None:
        needed = [c.name for c in table.columns.values() if c.required] or ["geometry"]
        remedy = f"Name the columns in one row, each in its own cell: {', '.join(needed)}"
        raise UnreadableError(Fault("No header row is found", remedy, sheet.file))
    units = units_row(sheet, index, table)
    header = read_header(sheet, index, units, table, report)
    for text in header.unknown:
        advice = hint(text, table)
        report.warn(
            f'{sheet.file}: column "{text}" is not recognised, and is not used.{advice}',
            kind="note",
        )
    return header, index, index + (2 if units else 1)


def parse_table(
    sheet: Sheet, table: InputTable, report: Report, guide: Guide | None = None
) -> Parsed:
    """Without a `guide`, the sheet has our own headers and words."""
    report.add(sheet.findings)
    if not sheet.rows:
        report.warn(f"{sheet.file} is empty.", kind="unused")
        return empty_table(table)
    if guide:
        header, index, start = guided_header(sheet, guide, table, report), guide.index, guide.start
    else:
        header, index, start = _own_header(sheet, table, report)
    body = Body(sheet, table, header, report)
    body.collect(index, start, guide.headings if guide else None)
    if len(body.rows) > table.max_rows:
        raise too_long(sheet.file, table.max_rows)

    cells = {
        name: [row[placed.index] if placed.index < len(row) else None for row in body.rows]
        for name, placed in header.columns.items()
    }
    if guide:
        cells = guide.translate(cells, len(body.rows))
        for name in cells:
            header.columns.setdefault(name, Placed(-1, name, table.column(name), Conversion()))
    take_names(cells, header, table)
    warn_of_merged(sheet, header, body.numbers, report)
    printed = take_printed_units(cells, header, table)
    marks = _decimal_marks(sheet, header.columns, cells, report)
    # A row that is out of step has had its fault, and its cells would only add false ones.
    shifted = frozenset(body.faulty)
    values = {
        name: _read_column(
            sheet.file, name, placed, marks.get(name), cells[name], body, shifted, report
        )
        for name, placed in header.columns.items()
    }
    if header.unit_for_rows or printed:
        blank = [None] * len(body.rows)
        of_rows = zip(values.get("unit", blank), printed or blank, strict=True)
        values["unit"] = [stated or header.unit_for_rows or shown for stated, shown in of_rows]
    frame = typed_frame(table, values, sheet.file, body.numbers)
    if body.faulty:
        frame.loc[sorted(body.faulty), SOUND] = False

    required = [column for column in table.columns.values() if column.required]
    missing = [c for c in required if not {c.name, c.unless} & header.columns.keys()]
    for column in missing:
        if column.name not in header.broken:
            remedy = f"Add it. {column.help}"
            if guide:
                remedy = (
                    f'In study.toml, give a heading as "{column.name}", or write every_row = '
                    f'{{ {column.name} = "..." }} below the table\'s name. {column.help}'
                )
            report.add([Fault("The column is missing", remedy, sheet.file, None, column.name)])
    if missing or header.broken:
        frame[SOUND] = False
    return Parsed(
        frame,
        is_layer=sheet.is_layer,
        crs=sheet.crs,
        in_metres=tuple(n for n in COORDINATES if n in header.columns and header.columns[n].unit),
        from_numbers={
            name: {as_text(c) for c in cells[name] if isinstance(c, float | int | Shown)}
            for name, placed in header.columns.items()
            if placed.column.type == "text"
        },
        headings=tuple(
            (sheet.file, name, placed.header, unit.factor, unit.offset, guide is not None)
            for name, placed in header.columns.items()
            if placed.index >= 0 and (unit := placed.convert or Conversion())
        ),
    )


def join(parts: Sequence[Parsed]) -> Parsed:
    """One table from several sheets. Their shapes must be in one coordinate system."""
    if len(parts) == 1:
        return parts[0]
    frame = pd.concat([part.frame for part in parts], ignore_index=True)
    drawn = [p for p in parts if "geometry" in p.frame and p.frame["geometry"].notna().any()]
    if len({part.crs for part in drawn}) > 1:
        names = [part.frame["file"].iat[0] for part in drawn]
        problem = f"The shapes of {name_some(names)} are in different coordinate systems"
        raise UnreadableError(Fault(problem, "Export them all in one", names[-1]))
    in_metres: list[str] = []
    for name in COORDINATES:
        gridded = [p for p in parts if name in p.frame and p.frame[name].notna().any()]
        with_unit = {name in part.in_metres for part in gridded}
        if len(with_unit) > 1:
            names = [part.frame["file"].iat[0] for part in gridded]
            problem = f"Only some of {name_some(names)} give the unit of {name}"
            remedy = f'Give it for each, as in "{name} [m]"'
            raise UnreadableError(Fault(problem, remedy, names[-1]))
        in_metres += [name] if True in with_unit else []
    from_numbers: dict[str, set[str]] = {}
    for part in parts:
        for name, texts in part.from_numbers.items():
            from_numbers.setdefault(name, set()).update(texts)
    shapes = (drawn or parts)[0]
    headings = tuple(row for part in parts for row in part.headings)
    return Parsed(
        frame, False, shapes.is_layer, shapes.crs, tuple(in_metres), from_numbers, headings
    )


def _decimal_marks(
    sheet: Sheet, columns: Mapping[str, Placed], cells: Mapping[str, list[Cell]], report: Report
) -> dict[str, str | None]:
    """The decimal mark of each column: as its own numbers prove, or else those of the file."""
    written: dict[str, dict[str, Written | None]] = {
        name: {c: read_number(c) for c in dict.fromkeys(cells[name]) if isinstance(c, str)}
        for name, placed in columns.items()
        if placed.column.is_numeric or placed.column.type == "release"
    }
    own = {name: marks_in(numbers.values()) for name, numbers in written.items()}
    doubtful = {
        name: [text for text, number in numbers.items() if number and number.is_ambiguous]
        for name, numbers in written.items()
    }
    in_file = set().union(*own.values())
    if len(in_file) > 1:
        report.warn(
            f"{sheet.file} has both decimal points and decimal commas. Check its numbers.",
            kind="suspect",
        )
    # Where commas divide the fields and no number holds one, the points are decimal points.
    has_commas = any(COMMA in text for texts in doubtful.values() for text in texts)
    ordinary = sheet.delimiter == COMMA and COMMA not in in_file and not has_commas
    marks: dict[str, str | None] = {}
    for name in written:
        proven = {POINT} if ordinary else own[name] or in_file
        mark = marks[name] = next(iter(proven)) if len(proven) == 1 else None
        if not (mark and doubtful[name]) or own[name] or (ordinary and name not in HEADCOUNTS):
            continue
        text = doubtful[name][0]
        number, as_decimal = written[name][text], any(mark in text for text in doubtful[name])
        # Nobody gives a whole number three decimals, whatever the other columns do.
        if as_decimal and columns[name].column.type == "integer" and not ordinary:
            marks[name] = None
            continue
        reason = "commas divide the file" if ordinary else f"other columns have a {mark_name(mark)}"
        message = (
            f'{sheet.file}: "{text}" in column {name} is read as '
            f"{number.value(mark) if number else 0:g}, since {reason}."
        )
        report.add([Finding("warning" if as_decimal else "assumption", message)])
    return marks


def _read_column(
    file: str,
    name: str,
    placed: Placed,
    mark: str | None,
    cells: list[Cell],
    body: Body,
    shifted: frozenset[int],
    report: Report,
) -> list[Value | None]:
    column = placed.column
    reader = CellReader(column, placed.convert, mark)
    values: list[Value | None] = [None] * len(cells)
    known: dict[str, Value | CellError] = {}
    placeholders = []
    for index, cell in enumerate(cells):
        try:
            if cell is None:
                if column.required and not column.unless:
                    raise CellError("The value is missing", "Fill it in, or remove the row")
            elif not isinstance(cell, str):
                values[index] = reader.read(cell)
            elif isinstance(earlier := known.get(cell), CellError):
                raise CellError(earlier.problem, earlier.remedy)
            elif earlier is not None:
                values[index] = earlier
            elif is_placeholder(cell, column):
                placeholders.append(body.numbers[index])
            else:
                values[index] = known[cell] = reader.read(cell)
        except UnitMissingError:
            remedy = f"Name it {name}, or add the unit in brackets. {unit_advice(column.unit)}"
            report.add([Fault("The header gives no unit", remedy, file, None, placed.header)])
            body.faulty.add(index)
        except CellError as error:
            if isinstance(cell, str):
                known[cell] = error
            if index not in shifted:
                shown = None if cell is None else as_text(cell)
                report.add(
                    [Fault(error.problem, error.remedy, file, body.numbers[index], name, shown)]
                )
            body.faulty.add(index)
    for text, value in reader.read_otherwise.values():
        report.warn(
            f'{file}, column {name}: a cell shows "{text}" through its number format, but is '
            f"read as {value:.15g} in the unit of its header. Check that this is meant.",
            kind="suspect",
        )
    if placeholders:
        where = f"{file}, column {name}, row {name_some(placeholders)}"
        report.warn(f"{where}: a dash or n/a is taken as an empty cell, not as 0.")
    return values
