"""Reading a sheet as study.toml says, and by the vocabulary where it says nothing."""

from collections.abc import Iterator
from dataclasses import replace

from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.study.faults import Report
from plantrisk.study.files.mapping import IGNORE, UNSETTLED, SheetMapping, either, plain, quoted
from plantrisk.study.files.readers.sheet import Cell, Sheet, UnreadableError
from plantrisk.study.importing.columns import Guess, column_in, guess_columns
from plantrisk.study.importing.headings import candidates, hint, units_for, written
from plantrisk.study.importing.layout import Layout
from plantrisk.study.importing.periods import OF_HAZARD, fixed_by, period_in
from plantrisk.study.importing.phrases import splits
from plantrisk.study.importing.recognition import layout_of
from plantrisk.study.importing.translation import Translator
from plantrisk.study.parsing.headers import Guide, Meaning, meaning_of, unit_conversion
from plantrisk.study.parsing.names import suggest
from plantrisk.study.parsing.units import Conversion
from plantrisk.study.schema.declarations import InputTable
from plantrisk.study.schema.settings import SETTINGS_FILE

_COLUMNS = f"In {SETTINGS_FILE}, among this table's columns,"


def guided(
    sheet: Sheet, table: InputTable, entry: SheetMapping, translator: Translator, report: Report
) -> Iterator[tuple[Sheet, Guide]]:
    """The sheet with its guide; once for each hazard or return period that has its own column."""
    layout = layout_of(sheet, table, entry.columns)
    if layout is None:
        remedy = f'{_COLUMNS} give each heading its column, as in "Tag" = "id"'
        raise UnreadableError(Fault(f"No headings of {table.name} are found", remedy, sheet.file))
    values, broken = _values(sheet, layout, table, entry, report)
    meanings: dict[int, Meaning] = {}
    for place, value in values.items():
        heading = layout.headings[place]
        try:
            # The % of "10% in 50 years" is no unit of the figures below.
            period = period_in(heading) if OF_HAZARD in value else None
            named = period[1] if period else heading
            meanings[place] = _meaning(value.partition(OF_HAZARD)[0], named, table)
        except UnreadableError as error:
            report.add([error.fault])
            broken |= {
                column_in(value, table) or "",
                *(c.column for c in candidates(heading, table.name)),
            }
    translator.remember(sheet.file, {m.name: layout.headings[p] for p, m in meanings.items()})
    sheet = _without_skipped(sheet, layout, meanings, translator, report)
    hazards = {p: fixed_by(values[p]) for p in meanings if OF_HAZARD in values[p]}
    for own in list(hazards) or [-1]:
        kept = {p: meaning for p, meaning in meanings.items() if p == own or p not in hazards}
        fixed = entry.every_row | hazards.get(own, {})
        part = sheet
        if hazards:
            blank = (_cell(row, own) in (None, "-", "n/a") for row in sheet.rows)
            part = _without(sheet, layout, list(blank))
        translate = translator.for_sheet(sheet.file, table, fixed, report)
        yield part, Guide(layout.index, layout.start, layout.headings, kept, broken, translate)


def _values(
    sheet: Sheet, layout: Layout, table: InputTable, entry: SheetMapping, report: Report
) -> tuple[dict[int, str], set[str]]:
    """What each column that is used stands for, and the columns that are still in doubt."""
    recorded = {plain(heading): value.strip() for heading, value in entry.columns.items()}
    given = {place: recorded.get(plain(heading)) for place, heading in layout.headings.items()}
    values = {place: value for place, value in given.items() if value and value != UNSETTLED}
    broken: set[str] = set()
    for place, guess in guess_columns(sheet, layout, table, values).items():
        heading = layout.headings[place]
        if guess.doubt:
            remedy = f"{_COLUMNS} write {quoted(heading)} = {either(guess.choices)}"
            number = sheet.numbers[layout.index] or None
            report.add([Fault(guess.doubt, remedy, sheet.file, number, heading)])
            broken |= {name for choice in guess.choices if (name := column_in(choice, table))}
        elif not guess.choices[1:]:
            values[place] = guess.value
            if given[place] is None:
                report.warn(_new_column(sheet.file, heading, guess, table), kind="unused")
    used = {column_in(value, table) for value in values.values()} | broken
    present = set(map(plain, layout.headings.values()))
    for heading, value in entry.columns.items():
        name = column_in(value, table)
        replaced = value in values.values() if OF_HAZARD in value else name in used
        if name and plain(heading) not in present and not replaced:
            problem = f"The column is gone, and {SETTINGS_FILE} takes {name} from it"
            remedy = f"{_COLUMNS} give its new heading, or delete its line"
            report.add([Fault(problem, remedy, sheet.file, None, heading)])
            broken.add(name)
    return {place: value for place, value in values.items() if value.lower() != IGNORE}, broken


def _new_column(file: str, heading: str, guess: Guess, table: InputTable) -> str:
    start = f'{file}: column "{heading}" is not in {SETTINGS_FILE}, and is'
    if guess.value != IGNORE:
        return (
            f"{start} read as {guess.value}. If so, add {quoted(heading)} = {quoted(guess.value)}."
        )
    return f"{start} not used.{hint(heading, table)} Add it, as a column or as {quoted(IGNORE)}."


def _meaning(value: str, heading: str, table: InputTable) -> Meaning:
    meaning = meaning_of(value, table)
    if meaning is None:
        problem = f"{quoted(heading)} is given a column that {table.name} does not have"
        remedy = suggest(value, table.columns)
        raise UnreadableError(Fault(problem, remedy, SETTINGS_FILE, value=value))
    column = table.column(meaning.name)
    if "[" in value or "(" in value:
        return meaning
    # Whoever writes "Dia (ft)" = "diameter_m" has named the column, and the figures are still feet.
    for _, unit in splits(heading):
        units = units_for(unit, column)
        if len(units) == 1:
            return meaning if meaning.unit else Meaning(meaning.name, unit=unit)
        own = meaning.unit or any(unit_conversion(u, column) == Conversion() for u in units)
        if units and not own:
            remedy = f"Write {either([written(column, unit) for unit in units])}"
            problem = f'{quoted(heading)} is in "{unit}", which has more than one meaning'
            raise UnreadableError(Fault(problem, remedy, SETTINGS_FILE, value=value))
    return meaning


def _cell(row: list[Cell], place: int) -> Cell:
    return row[place] if place < len(row) else None


def _without(sheet: Sheet, layout: Layout, dropped: list[bool]) -> Sheet:
    kept = [index for index, drop in enumerate(dropped) if index < layout.start or not drop]
    return replace(
        sheet, numbers=[sheet.numbers[i] for i in kept], rows=[sheet.rows[i] for i in kept]
    )


def _without_skipped(
    sheet: Sheet,
    layout: Layout,
    meanings: dict[int, Meaning],
    translator: Translator,
    report: Report,
) -> Sheet:
    dropped = [
        index >= layout.start
        and any(translator.skips(m.name, _cell(row, place)) for place, m in meanings.items())
        for index, row in enumerate(sheet.rows)
    ]
    if numbers := [number for number, drop in zip(sheet.numbers, dropped, strict=True) if drop]:
        message = f"{sheet.file}: row {name_some(numbers)} is skipped, as {SETTINGS_FILE} says."
        report.add([Finding("warning", message, kind="note")])
    return _without(sheet, layout, dropped)
