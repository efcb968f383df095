"""A first mapping of the user's files: what `init --from` records."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from plantrisk.reference.substances import find
from plantrisk.study.files.mapping import Scalar, plain
from plantrisk.study.files.readers.sheet import Cell, Sheet, UnreadableError
from plantrisk.study.importing.columns import Guess, column_in, guess_columns
from plantrisk.study.importing.layout import Layout
from plantrisk.study.importing.own_files import Part, parts_of, table_choices
from plantrisk.study.importing.periods import fixed_by
from plantrisk.study.importing.recognition import (
    HOURLY,
    implied_by_title,
    is_export,
    layout_of,
    recognise,
)
from plantrisk.study.importing.translation import guessed
from plantrisk.study.importing.words import Sense
from plantrisk.study.parsing.cells import as_text
from plantrisk.study.parsing.names import fold
from plantrisk.study.parsing.numbers import read_number
from plantrisk.study.parsing.totals import is_total_label
from plantrisk.study.schema.declarations import InputTable, input_tables

# A plant's own grid has coordinates of this size at most, and a map's has larger ones.
_LOCAL_GRID_M = 100_000.0
_NAMED_SYSTEMS = {
    r"osgb|\bbng\b|british national grid": "27700",
    r"\brd[ _-]?[xy]\b|rijksdriehoek": "28992",
}


@dataclass
class DraftSheet:
    """`name` is None for a file without sheets."""

    name: str | None
    label: str
    table: Guess
    columns: dict[str, Guess] = field(default_factory=dict)
    every_row: dict[str, Scalar] = field(default_factory=dict)


@dataclass
class Draft:
    """`crs` is None where none is needed, and has no choices where it is not known."""

    files: dict[str, list[DraftSheet]] = field(default_factory=dict)
    words: dict[str, dict[str, Sense]] = field(default_factory=dict)
    crs: Guess | None = None
    models: list[str] = field(default_factory=list)


class Drafter:
    def __init__(self) -> None:
        self._draft = Draft()
        self._texts: dict[tuple[str, str], dict[str, str]] = {}

    def add(self, path: Path) -> None:
        """Raises UnreadableError."""
        parts = parts_of(path)
        sheets = self._draft.files[path.name] = [self._sheet(p, alone=not parts[1:]) for p in parts]
        if all(sheet.table == Guess() for sheet in sheets):
            # The file was named for a reason.
            for sheet in sheets:
                sheet.table = Guess(tuple(table_choices([])), "It is not recognised")

    def _sheet(self, part: Part, *, alone: bool) -> DraftSheet:
        try:
            sheet = part.read()
        except UnreadableError as error:
            if alone:
                raise
            return DraftSheet(
                part.name, part.label, Guess(tuple(table_choices([])), error.fault.problem)
            )
        title = part.title
        tables, complete = recognise(sheet, title)
        if alone and len(tables) > 1:
            title = f"{part.path.stem} {title}"
            tables, complete = recognise(sheet, title)
        if len(tables) != 1 or not complete:
            doubt = (
                "It fits several tables" if complete else "It lacks columns that its table needs"
            )
            guess = Guess(tuple(table_choices(tables)), doubt) if tables else Guess()
            return DraftSheet(part.name, part.label, guess)
        table = input_tables()[tables[0]]
        draft = DraftSheet(part.name, part.label, Guess((table.name,)))
        layout = None if table.name == HOURLY or is_export(sheet) else layout_of(sheet, table, {})
        if layout:
            guesses = guess_columns(sheet, layout, table, {})
            draft.columns = {layout.headings[place]: guess for place, guess in guesses.items()}
            names = {place: column_in(guess.value, table) for place, guess in guesses.items()}
            if not any("hazard" in fixed_by(guess.value) for guess in guesses.values()):
                titles = [title, part.path.stem] if alone else [title]
                implied = (implied_by_title(text, table, set(names.values())) for text in titles)
                draft.every_row = next(filter(None, implied), {})
            used = {p: name for p, name in names.items() if name and not guesses[p].doubt}
            self._collect(sheet, layout, table, used)
        return draft

    def _collect(
        self, sheet: Sheet, layout: Layout, table: InputTable, used: dict[int, str]
    ) -> None:
        for place, name in used.items():
            cells = layout.cells(sheet, place)
            texts = self._texts.setdefault((table.name, name), {})
            for cell in dict.fromkeys(cells):
                is_word = isinstance(cell, str) or table.column(name).choices
                if is_word and not is_total_label(as_text(cell)):
                    texts.setdefault(plain(as_text(cell)), as_text(cell))
            if name in ("x", "y") and not (self._draft.crs and self._draft.crs.choices):
                above = " ".join(str(c) for row in sheet.rows[: layout.start] for c in row if c)
                if any(map(_is_on_a_map, cells)):
                    self._draft.crs = _system_named(above)

    def finish(self) -> Draft:
        own = {fold(text) for text in self._texts.get(("substances", "name"), {}).values()}
        for (table, name), texts in self._texts.items():
            column = input_tables()[table].column(name)
            for text in texts.values():
                if name == "substance" and fold(text) in own:
                    continue
                sense = guessed(text, column)
                if sense is None and name == "substance" and not _is_known(text):
                    sense = Sense()
                earlier = self._draft.words.get(name, {})
                if sense is not None and plain(text) not in map(plain, earlier):
                    self._draft.words.setdefault(name, {})[text] = sense
        return self._draft


def _is_known(substance: str) -> bool:
    if find(substance):
        return True
    from plantrisk.study.resolve import compounds

    return compounds.identify(substance) is not None


def _is_on_a_map(cell: Cell) -> bool:
    number = read_number(as_text(cell))
    return number is not None and any(
        abs(value or 0) > _LOCAL_GRID_M for value in (number.with_point, number.with_comma) if value
    )


def _system_named(text: str) -> Guess:
    """The coordinate system that a title or a heading names."""
    codes = set(re.findall(r"(?i)epsg\W{0,3}(\d{4,6})", text))
    codes = codes or {
        code for words, code in _NAMED_SYSTEMS.items() if re.search(words, text.lower())
    }
    return Guess((f"EPSG:{codes.pop()}",)) if len(codes) == 1 else Guess((), "It is not known")
