"""The sheets of the files that study.toml names, by table."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.study.faults import Report
from plantrisk.study.files.mapping import (
    IGNORE,
    UNSETTLED,
    FileMapping,
    SheetMapping,
    either,
    plain,
    quoted,
)
from plantrisk.study.files.readers.opening import is_container, open_container, opening, read_single
from plantrisk.study.files.readers.sheet import Sheet, UnreadableError
from plantrisk.study.importing.recognition import header_likeness, recognise
from plantrisk.study.parsing.names import fold, nearest, suggest
from plantrisk.study.schema.declarations import input_tables
from plantrisk.study.schema.settings import SETTINGS_FILE

MOST_ROWS = 1_000_000


@dataclass(frozen=True)
class Part:
    """A sheet or layer by its `name`, or a whole file if that is None."""

    path: Path
    name: str | None
    label: str
    reader: Callable[[int], Sheet]

    @property
    def title(self) -> str:
        return self.name or self.path.stem

    def read(self, max_rows: int = MOST_ROWS) -> Sheet:
        with opening(self.path):
            return self.reader(max_rows)


def parts_of(path: Path) -> list[Part]:
    """Raises UnreadableError."""
    with opening(path):
        if not is_container(path):
            reader = partial(read_single, path, header_score=header_likeness, has_ids=False)
            return [Part(path, None, path.name, reader)]
        container = open_container(path)
    return [Part(path, n, container.label(n), partial(container.read, n)) for n in container.names]


def table_choices(tables: list[str]) -> list[str]:
    usual = ["equipment", "bunds", "population", "hazard_curves", "weather", "weather_hourly"]
    return [*(tables or usual), IGNORE]


class OwnFiles:
    """`is_unread` once a fault has left a sheet out, which might have been any table."""

    def __init__(self, entries: tuple[FileMapping, ...], paths: list[Path], report: Report) -> None:
        self._report = report
        self._parts: dict[str, list[tuple[Part, SheetMapping]]] = {}
        self.paths: list[Path] = []
        self.is_unread = False
        for entry in entries:
            try:
                self._register(entry, paths)
            except UnreadableError as error:
                self._refuse(error.fault)

    def _refuse(self, fault: Fault) -> None:
        self._report.add([fault])
        self.is_unread = True

    def _register(self, entry: FileMapping, paths: list[Path]) -> None:
        alike = [path for path in paths if plain(path.name) == plain(entry.name)]
        path = next(
            (path for path in alike if path.name == entry.name), alike[0] if alike else None
        )
        if path is None:
            close = nearest(entry.name, [path.name for path in paths], cutoff=0.7)
            remedy = f"Put it back, or change its name in {SETTINGS_FILE}"
            remedy += f" to {quoted(close)}" if close else ""
            raise UnreadableError(Fault("The file is missing", remedy, entry.name))
        if path in self.paths:
            problem, remedy = "The file is named twice", "Keep one of its [[files]] entries"
            raise UnreadableError(Fault(problem, remedy, SETTINGS_FILE, value=entry.name))
        self.paths.append(path)
        if fold(entry.table) == IGNORE:
            return self._ignore(path.name)
        parts = parts_of(path)
        if len(parts) == 1 and not entry.sheets:
            return self._assign(parts[0], entry)
        if entry.table != UNSETTLED:
            problem = f"It has several sheets: {name_some([part.title for part in parts])}"
            remedy = f'In {SETTINGS_FILE}, give each its table under [files.sheets."Its name"]'
            raise UnreadableError(Fault(problem, remedy, path.name))
        listed = {plain(name): sheet for name, sheet in entry.sheets.items()}
        new = [part for part in parts if plain(part.title) not in listed]
        present = {plain(part.title) for part in parts}
        gone = [n for n, s in entry.sheets.items() if plain(n) not in present and s.table != IGNORE]
        for name in gone:
            others = f" The file has {name_some([quoted(p.title) for p in new])}." if new else ""
            remedy = f"Change its name in {SETTINGS_FILE}, or delete its lines.{others}"
            self._refuse(Fault(f"The sheet {quoted(name)} is gone", remedy, path.name))
        for part in parts:
            if part not in new:
                self._assign(part, listed[plain(part.title)])
            elif not gone:
                self._tell_of_new(part)
        return None

    def _ignore(self, label: str) -> None:
        self._report.add([Finding("assumption", f"{label} is not used, as {SETTINGS_FILE} says.")])

    def _assign(self, part: Part, entry: SheetMapping) -> None:
        tables = {fold(name): name for name in input_tables()}
        if fold(entry.table) in tables:
            self._parts.setdefault(tables[fold(entry.table)], []).append((part, entry))
        elif fold(entry.table) == IGNORE:
            self._ignore(part.label)
        elif entry.table == UNSETTLED:
            choices = table_choices(recognise(part.read(), part.title)[0])
            remedy = f"In {SETTINGS_FILE}, give it table = {either(choices)}"
            self._refuse(Fault("It is not clear which table this is", remedy, part.label))
        else:
            problem, remedy = (
                f"Unknown table for {part.label}",
                suggest(entry.table, input_tables()),
            )
            self._refuse(Fault(problem, remedy, SETTINGS_FILE, value=entry.table))

    def _tell_of_new(self, part: Part) -> None:
        """Items or people on a new sheet must not drop out of the risk with only a warning."""
        tables: list[str] = []
        with suppress(UnreadableError):
            tables = recognise(part.read(), part.title)[0]
        if not tables:
            self._report.warn(
                f"{part.label} is not in {SETTINGS_FILE}, and is not used.", kind="unused"
            )
            return
        problem = f"This sheet looks like {tables[0]}, but is not in {SETTINGS_FILE}"
        remedy = (
            f"Below the file's other sheets, add [files.sheets.{quoted(part.title)}] and the line "
            f"table = {either(table_choices(tables))}"
        )
        self._refuse(Fault(problem, remedy, part.label))

    def sheets(self, table: str) -> Iterator[tuple[Sheet, SheetMapping]]:
        for part, entry in self._parts.get(table, []):
            yield part.read(input_tables()[table].max_file_rows), entry

    def revision_notice(self, path: Path) -> str | None:
        """For an unread file whose name is like that of one in use."""
        stems = {used.stem: used for used in self.paths}
        longer = (stem for stem in stems if len(stem) > 3 and fold(stem) in fold(path.stem))
        close = nearest(path.stem, stems, cutoff=0.7) or next(longer, None)
        if close is None:
            return None
        age = "a later" if _in_order(path.stem) > _in_order(close) else "another"
        return (
            f"{path.name} looks like {age} revision of {stems[close].name}, and is not used. "
            f"To use it instead, write name = {quoted(path.name)} in {SETTINGS_FILE}."
        )


def _in_order(name: str) -> str:
    """Rev 10 follows Rev 9."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), fold(name))
