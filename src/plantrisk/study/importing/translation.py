"""Putting our words in the place of the user's, and the user's headings back into faults."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

from plantrisk.plant.errors import Fault, name_some
from plantrisk.study.faults import Report
from plantrisk.study.files.mapping import (
    SKIP,
    UNSETTLED,
    Scalar,
    Word,
    either,
    plain,
    quoted,
    toml_value,
)
from plantrisk.study.files.readers.sheet import Cell, Shown, Unusable
from plantrisk.study.importing.words import Sense, sense_of
from plantrisk.study.parsing.cells import as_text, is_placeholder
from plantrisk.study.parsing.headers import Columns, Translation
from plantrisk.study.parsing.names import fold, suggest
from plantrisk.study.schema.declarations import InputColumn, InputTable, input_tables
from plantrisk.study.schema.settings import SETTINGS_FILE


def guessed(text: str, column: InputColumn) -> Sense | None:
    """By the vocabulary. A word that a column of keywords cannot take leaves all of them open."""
    if is_placeholder(text, column):
        return None
    sense = sense_of(text, column)
    if sense is None and column.choices and fold(text) not in map(fold, column.choices):
        return Sense(choices=column.choices)
    return sense


def as_word(sense: Sense, column: str) -> Word:
    values = dict(sense.values)
    return values[column] if list(values) == [column] else values


def _where(column: str) -> str:
    return f"in {SETTINGS_FILE}, under [words.{column}],"


class Translator:
    """`words` are those of study.toml. The study's `own_substances` need no translation."""

    def __init__(self, words: Mapping[str, Mapping[str, Word]], report: Report) -> None:
        self._words = {
            column: {plain(text): word for text, word in given.items() if word != UNSETTLED}
            for column, given in words.items()
        }
        self._headings: dict[str, dict[str, str]] = {}
        self.own_substances: set[str] = set()
        known = {name: None for table in input_tables().values() for name in table.columns}
        for name in words.keys() - known.keys():
            report.add(
                [Fault(f"[words.{name}] names no column", suggest(name, known), SETTINGS_FILE)]
            )

    def skips(self, column: str, cell: Cell) -> bool:
        return column in self._words and self._words[column].get(plain(as_text(cell))) == SKIP

    def remember(self, file: str, headings: dict[str, str]) -> None:
        self._headings[file] = headings

    def for_sheet(
        self, file: str, table: InputTable, fixed: Mapping[str, Scalar], report: Report
    ) -> Translation:
        """`fixed` values fill a column wherever the sheet leaves it empty."""
        return partial(self._translate, file, table, fixed, report)

    def _translate(
        self,
        file: str,
        table: InputTable,
        fixed: Mapping[str, Scalar],
        report: Report,
        cells: Columns,
        count: int,
    ) -> Columns:
        result = {name: list(column) for name, column in cells.items()}
        implied: list[tuple[int, str, Scalar]] = []
        for name, column_cells in cells.items():
            column = table.column(name)
            texts = [_text(cell, column) for cell in column_cells]
            senses = {t: self._sense(t, column, file, report) for t in dict.fromkeys(texts) if t}
            if name == "hazard":
                _warn_of_merged(senses, file, report)
            for index, text in enumerate(texts):
                if text and (sense := senses[text]):
                    values = dict(sense.values)
                    result[name][index] = (
                        _undecided(text, name, sense)
                        if sense.choices
                        else _as_cell(values.pop(name, ""), column)
                    )
                    implied += [(index, other, value) for other, value in values.items()]
        implied += [(index, name, value) for name, value in fixed.items() for index in range(count)]
        for index, name, value in implied:
            if name not in table.columns:
                problem = f"{table.name} has no column {name}"
                report.add([Fault(problem, suggest(name, table.columns), SETTINGS_FILE)])
                continue
            if name not in result:
                result[name] = [None] * count
            # A column of its own says more than a word in another.
            if result[name][index] is None or is_placeholder(
                result[name][index], table.columns[name]
            ):
                result[name][index] = _as_cell(value, table.columns[name])
        return result

    def _sense(self, text: str, column: InputColumn, file: str, report: Report) -> Sense | None:
        word = self._words.get(column.name, {}).get(plain(text))
        if word is not None:
            return Sense(tuple((word if isinstance(word, dict) else {column.name: word}).items()))
        if column.name == "substance" and fold(text) in self.own_substances:
            return None
        sense = guessed(text, column)
        if sense and sense.values:
            meant = toml_value(as_word(sense, column.name))
            report.warn(
                f"{file}: {quoted(text)} is read as {meant}. If so, {_where(column.name)} "
                f"add {quoted(text)} = {meant}."
            )
        return sense

    def cite(self, faults: Iterable[Fault]) -> list[Fault]:
        """Faults in mapped files name the user's own heading, and a word once for all its rows."""
        alike: dict[object, list[Fault]] = {}
        for index, fault in enumerate(dict.fromkeys(faults)):
            headings = self._headings.get(fault.file or "")
            if headings is not None and fault.problem.startswith("Unknown substance"):
                line = f'{quoted(str(fault.value))} = "its name"'
                remedy = f"{fault.remedy}. Or {_where('substance')} write {line}"
                fault = replace(fault, remedy=remedy)
            if headings is not None:
                fault = replace(fault, column=headings.get(fault.column or "", fault.column))
            key = (fault.file, fault.column, str(fault.value), fault.problem, fault.remedy)
            alike.setdefault(key if headings and fault.row else index, []).append(fault)
        return [
            replace(
                first, problem=f"{first.problem} (also in row {name_some([f.row for f in rest])})"
            )
            if rest
            else first
            for first, *rest in alike.values()
        ]


def _warn_of_merged(senses: Mapping[str, Sense | None], file: str, report: Report) -> None:
    names: dict[str, list[str]] = {}
    for text, sense in senses.items():
        hazard = dict(sense.values).get("hazard", text) if sense else text
        names.setdefault(fold(str(hazard)), []).append(text)
    for hazard, texts in names.items():
        if len(set(map(fold, texts))) > 1:
            report.warn(
                f"{file}: {name_some([quoted(text) for text in texts])} make one {hazard} curve. "
                "If they strike apart, that is too seldom: give one curve, with the sum of their "
                "frequencies at each intensity.",
                kind="understated",
            )


def _text(cell: Cell, column: InputColumn) -> str | None:
    if (
        cell is None
        or isinstance(cell, Unusable)
        or (column.is_numeric and not isinstance(cell, str))
    ):
        return None
    return as_text(cell)


def _as_cell(value: Scalar, column: InputColumn) -> Cell:
    if column.is_numeric and not isinstance(value, str | bool):
        # In the column's own unit, whatever the heading's is.
        return Shown(float(value), f"{value:g}", column.unit)
    return None if value == "" else value


def _undecided(text: str, column: str, sense: Sense) -> Unusable:
    where = _where(column)
    remedy = f"{where[0].upper()}{where[1:]} write {quoted(text)} = {either(sense.choices)}"
    if column == "substance":
        remedy += ", or another substance"
    return Unusable(text, f"It is not clear which {column} this is", remedy)
