"""Finding the header row, and what each of its cells means."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

from plantrisk.plant.errors import Fault
from plantrisk.study.faults import Report
from plantrisk.study.files.readers.sheet import Cell, Sheet
from plantrisk.study.parsing.names import fold
from plantrisk.study.parsing.units import Conversion, conversion, is_unit, unit_advice, unit_key
from plantrisk.study.schema.declarations import ANY_NUMBER, InputColumn, InputTable, input_tables

_HEADER_WITHIN_ROWS = 50
_SHAPEFILE_NAME_LENGTH = 10
_SUFFIXES = {"1/year": "per_year", "%": "percent", "1/m": "per_m", "fraction": ""}
_BREAK = re.compile(r"[\s_\[(,/°%]")
COORDINATES = ("x", "y", "x2", "y2")
_MEASURED_IN_UNIT = ("intensity", "median")

# How sure a match is. Of two headers for one column, the surer is taken.
_EXACT, _ALIAS, _UNIT_MISSING, _UNIT_UNKNOWN = range(4)


@dataclass(frozen=True)
class Meaning:
    """The column that a header names, and the unit that it adds, as written."""

    name: str
    rank: int = _EXACT
    unit: str | None = None

    @property
    def is_complete(self) -> bool:
        return self.rank <= _ALIAS


Columns = dict[str, list[Cell]]
# From the cells of each column, and the number of rows, to the cells that are read.
Translation = Callable[[Columns, int], Columns]


@dataclass(frozen=True)
class Guide:
    """What study.toml says of a sheet, whose headings stand in the rows from `index` up to `start`.

    Headings and meanings go by their place. `broken` columns have had their fault.
    """

    index: int
    start: int
    headings: Mapping[int, str]
    meanings: Mapping[int, Meaning]
    broken: set[str]
    translate: Translation


@dataclass
class Placed:
    """A column of the file. `convert` is None while nothing has said which unit it is in."""

    index: int
    header: str
    column: InputColumn
    convert: Conversion | None
    unit: str | None = None


@dataclass
class Header:
    """`broken` columns have had their fault, so that they need none for being missing."""

    columns: dict[str, Placed] = field(default_factory=dict)
    broken: set[str] = field(default_factory=set)
    unit_for_rows: str | None = None
    unknown: list[str] = field(default_factory=list)


def unit_of(column: InputColumn) -> str | None:
    return "m" if column.name in COORDINATES else column.unit


def _stem(name: str, column: InputColumn) -> str:
    """`diameter` for `diameter_m`."""
    unit = column.unit or ""
    suffix = _SUFFIXES.get(unit, re.sub(r"\W+", "_", unit.lower()))
    return name.removesuffix(f"_{suffix}") if suffix else name


def stem_of(column: InputColumn) -> str:
    return _stem(column.name, column)


def unit_conversion(unit: str, column: InputColumn) -> Conversion | None:
    return _conversion(unit, column, named_in_full=False)


@cache
def _vocabulary(table: str) -> tuple[dict[str, Meaning], dict[str, list[Meaning]]]:
    """The table's full names, and those names less their unit."""
    full: dict[str, Meaning] = {}
    stems: dict[str, list[Meaning]] = {}
    for column in input_tables()[table].columns.values():
        for name in () if column.is_pattern else (column.name, *column.aliases):
            meaning = Meaning(column.name, _EXACT if name == column.name else _ALIAS)
            if meaning.rank == _EXACT or fold(name) not in full:
                full[fold(name)] = meaning
            if _stem(name, column) != name:
                stems.setdefault(fold(_stem(name, column)), []).append(meaning)
    return full, stems


def _full_name(text: str, table: InputTable) -> Meaning | None:
    for column in table.columns.values():
        if column.is_pattern:
            before, after = column.name.split(ANY_NUMBER)
            pattern = rf"(?:{before.strip('_')})?[\s_]*(\d+(?:[.,]\d\d?|\.\d+)?)[\s_]*{after}"
            found = re.fullmatch(pattern, text.strip(), re.IGNORECASE)
            if found and (size := float(found[1].replace(",", "."))):
                return Meaning(f"{before}{size:g}{after}")
    return _vocabulary(table.name)[0].get(fold(text))


@lru_cache(maxsize=4096)
def _meaning(header: str, table_name: str) -> Meaning | None:
    table, stems = input_tables()[table_name], _vocabulary(table_name)[1]
    text = header.strip("*:#` ")
    if len(text) > 120:
        return None
    exact, bare = _full_name(text, table), stems.get(fold(text))
    # Without its spacing, `transfer_s` would be the same as `transfers`.
    if exact and not (bare and bare[0].name != exact.name and text.isalpha()):
        return exact
    if bare:
        # Nobody means anything else by a frequency or a bearing.
        plain = fold(text) == "frequency" or table.column(bare[0].name).unit == "deg"
        return Meaning(bare[0].name, _ALIAS if plain else _UNIT_MISSING)
    splits = [(text[: gap.start()], text[gap.start() :]) for gap in _BREAK.finditer(text)]
    options = [m for name, rest in reversed(splits) for m in _with_unit(name, rest, table)]
    return min(options, key=lambda meaning: meaning.rank, default=None)


def _with_unit(name: str, rest: str, table: InputTable) -> Iterator[Meaning]:
    """What a header can mean if `rest` is its unit."""
    bracketed = rest.lstrip(" _\n").startswith(("[", "("))
    unit = rest.strip(" _,\n")
    full = _full_name(name, table)
    stems = _vocabulary(table.name)[1].get(fold(name), [])
    for meaning in [full, *(m for m in stems if m.name != full.name)] if full else stems:
        column = table.column(meaning.name)
        if not column.is_numeric:
            if bracketed:
                yield Meaning(meaning.name, _ALIAS)
        elif _conversion(unit, column, named_in_full=meaning is full):
            # `PL1 [%]` is the column in percent, before it is the chance per year of that name.
            rank = _ALIAS if "%" in unit and column.unit == "1/year" else meaning.rank
            yield Meaning(meaning.name, rank, unit if not _restates(unit, column) else None)
        elif bracketed or (column.unit and _looks_like_unit(unit)):
            yield Meaning(meaning.name, _UNIT_UNKNOWN, unit)


def _restates(unit: str, column: InputColumn) -> bool:
    return column.unit == "barg" and unit_key(unit) == "bar"


def _conversion(unit: str, column: InputColumn, *, named_in_full: bool) -> Conversion | None:
    if named_in_full and _restates(unit, column):
        return Conversion()
    # A share of a count, or a chance per year, may be written as a percentage.
    is_share = "%" in unit and column.unit in (None, "1/year") and column.name not in COORDINATES
    convert = conversion(unit, "fraction" if is_share else unit_of(column))
    # In `diameter_m [ft]`, one of the two is wrong.
    name_has_unit = named_in_full and _stem(column.name, column) != column.name
    return None if name_has_unit and convert != Conversion() else convert


def _looks_like_unit(text: str) -> bool:
    return is_unit(text) or bool(re.fullmatch(r"[^\W\d]{1,4}|\S*[^\W\d][/23²³]\S*", text))


def meaning_of(cell: Cell, table: InputTable) -> Meaning | None:
    return _meaning(cell, table.name) if isinstance(cell, str) else None


def header_score(row: Sequence[Cell], table: InputTable) -> int:
    """How many of the table's columns the row names."""
    return len({meaning.name for cell in row if (meaning := meaning_of(cell, table))})


def find_header(sheet: Sheet, table: InputTable) -> int | None:
    """The index of the first row that names the most columns."""
    rows = sheet.rows[: 1 if sheet.numbers[:1] == [0] else _HEADER_WITHIN_ROWS]
    scores = [header_score(row, table) for row in rows]
    return scores.index(max(scores)) if any(scores) else None


def read_header(
    sheet: Sheet, index: int, units: Sequence[Cell], table: InputTable, report: Report
) -> Header:
    """`units` is the row of units below the header; empty if there is none."""
    claims, unknown = [], []
    for place, cell in enumerate(sheet.rows[index]):
        if cell is None:
            continue
        text, meaning = str(cell), meaning_of(cell, table)
        if sheet.is_layer:
            meaning = _uncut(text, sheet, table, report) or meaning
        unit = units[place] if place < len(units) else None
        if meaning and unit is not None and table.column(meaning.name).is_numeric:
            text, meaning = _add_unit(text, meaning, str(unit), table)
        if meaning:
            claims.append((meaning, place, text))
        else:
            unknown.append(text)
    return _settle(claims, Header(unknown=unknown), sheet, index, table, report)


def guided_header(sheet: Sheet, guide: Guide, table: InputTable, report: Report) -> Header:
    # No line of study.toml is surer than another.
    claims = [
        (
            replace(meaning, rank=_EXACT) if meaning.is_complete else meaning,
            place,
            guide.headings[place],
        )
        for place, meaning in guide.meanings.items()
    ]
    return _settle(claims, Header(broken=set(guide.broken)), sheet, guide.index, table, report)


def _settle(
    claimed: list[tuple[Meaning, int, str]],
    header: Header,
    sheet: Sheet,
    index: int,
    table: InputTable,
    report: Report,
) -> Header:
    number = sheet.numbers[index] or None
    claims: dict[str, list[tuple[Meaning, int, str]]] = {}
    for claim in claimed:
        claims.setdefault(claim[0].name, []).append(claim)
    for name, rivals in claims.items():
        (meaning, place, text), *others = sorted(rivals, key=lambda claim: claim[0].rank)
        column = table.column(name)
        problem = remedy = ""
        if others and others[0][0].rank == meaning.rank:
            problem, remedy = (
                f'Column "{others[0][2]}" gives {name} as well',
                "Remove one of the two",
            )
        elif (
            meaning.rank == _UNIT_UNKNOWN
            and unit_is_per_row(table, column)
            and "unit" not in claims
        ):
            header.unit_for_rows, meaning = str(meaning.unit).strip("[]() "), Meaning(name)
        elif meaning.rank == _UNIT_UNKNOWN:
            problem, remedy = _unit_fault(str(meaning.unit), column)
        if problem:
            report.add([Fault(problem, remedy, sheet.file, number, text)])
            header.broken.add(name)
            continue
        for _, _, unused in others:
            report.warn(
                f'{sheet.file}: column "{unused}" is not used, since "{text}" gives {name}.',
                kind="note",
            )
        convert = None if meaning.rank == _UNIT_MISSING else Conversion()
        if meaning.unit:
            convert = _conversion(meaning.unit, column, named_in_full=False)
        header.columns[name] = Placed(place, text, column, convert, meaning.unit)
    return header


def _add_unit(text: str, meaning: Meaning, unit: str, table: InputTable) -> tuple[str, Meaning]:
    joined, column = f"{text} [{unit.strip('[]')}]", table.column(meaning.name)
    if meaning.unit is None:
        return joined, meaning_of(joined, table) or Meaning(meaning.name, _UNIT_UNKNOWN, unit)
    first, second = (_conversion(u, column, named_in_full=False) for u in (meaning.unit, unit))
    return (
        (text, meaning) if first == second else (joined, Meaning(meaning.name, _UNIT_UNKNOWN, unit))
    )


def unit_is_per_row(table: InputTable, column: InputColumn) -> bool:
    """`intensity [g]` says what the table's `unit` column would."""
    return "unit" in table.columns and column.unit is None and column.name in _MEASURED_IN_UNIT


def _unit_fault(unit: str, column: InputColumn) -> tuple[str, str]:
    if _conversion(unit, column, named_in_full=False):
        return "The header names two different units", "Keep the right one"
    remedy = f"{unit_advice(unit_of(column))}. If the column is not {column.name}, rename it"
    return f"Unknown unit {unit}", remedy


def _uncut(text: str, sheet: Sheet, table: InputTable, report: Report) -> Meaning | None:
    """The column whose name a Shapefile has cut short, also once it is saved in another format."""
    if len(text) != _SHAPEFILE_NAME_LENGTH or _full_name(text, table):
        return None
    cut = text.lower().replace(" ", "_")
    names = [name for name in table.columns if name.startswith(cut)] or [
        column.name
        for column in table.columns.values()
        if any(alias.startswith(cut) and _stem(alias, column) != alias for alias in column.aliases)
    ]
    if len(names) > 1:
        return _first_of(text, sorted(names, key=len), sheet, table, report)
    if not names:
        return None
    if table.columns[names[0]].unit not in (None, "fraction", "deg"):
        report.warn(
            f'{sheet.file}: column "{text}" is read as {names[0]}, cut to 10 characters. '
            "Check that it is in that unit.",
            kind="suspect",
        )
    return Meaning(names[0], _ALIAS)


def _first_of(
    text: str, names: list[str], sheet: Sheet, table: InputTable, report: Report
) -> Meaning | None:
    """Of names that are cut alike, GDAL numbers all but the first: `indoor_s_1`."""
    fitting = [
        f"{alias} for {name}"
        for name in names
        for alias in table.columns[name].aliases[:1]
        if len(alias) <= _SHAPEFILE_NAME_LENGTH
    ]
    remedy = f"Use names that fit: {', '.join(fitting)}" if fitting else "Use a GeoPackage"
    numbered = re.compile(rf"{re.escape(text[:-2])}_\d", re.IGNORECASE)
    has_rivals = any(numbered.fullmatch(str(cell)) for cell in sheet.rows[0])
    if has_rivals or not all(name.startswith(names[0]) for name in names):
        problem = f"The name was cut to 10 characters, and could be any of {', '.join(names)}"
        report.add([Fault(problem, remedy, sheet.file, None, text)])
    else:
        report.warn(
            f'{sheet.file}: column "{text}" was cut to 10 characters, and is read as {names[0]}. '
            f"{remedy}."
        )
    return Meaning(names[0], _ALIAS)
