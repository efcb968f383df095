"""Finding the file, sheet or layer that holds each table."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from plantrisk.plant.errors import Fault
from plantrisk.study.faults import Report
from plantrisk.study.files import folder as files
from plantrisk.study.files.mapping import SheetMapping, StudyMapping
from plantrisk.study.files.openquake import choose_exports, unused_export
from plantrisk.study.files.readers.opening import (
    Container,
    is_container,
    open_container,
    opening,
    read_single,
)
from plantrisk.study.files.readers.sheet import Sheet, UnreadableError
from plantrisk.study.importing.own_files import OwnFiles
from plantrisk.study.importing.recognition import HOURLY
from plantrisk.study.parsing.headers import find_header, header_score
from plantrisk.study.parsing.names import fold, nearest
from plantrisk.study.schema.declarations import InputTable, input_tables
from plantrisk.study.schema.settings import SETTINGS_FILE, read_mapping

HELP_SHEET = "help"
_WHOLE_STUDY = "study"
_WHOLE_READ, _WHOLE_REFUSED = (*files.WORKBOOKS, ".gpkg"), (".xls", ".xlsb", ".ods")


class Sources:
    """The study's files by table. A file that cannot be read names its tables in the report."""

    def __init__(self, folder: Path, report: Report) -> None:
        self._report = report
        self._known = {fold(name): name for name in input_tables()}
        self._files: dict[str, list[Path]] = {name: [] for name in input_tables()}
        self._parts: dict[str, list[tuple[Container, str]]] = {name: [] for name in input_tables()}
        self._exports: dict[str, list[Path]] = {name: [] for name in input_tables()}
        every = files.study_files(folder)
        paths = [path for path in every if path.parent == folder.absolute()]
        for path in sorted(set(every) - {*paths, *files.fault_tree_files(folder.absolute())}):
            _warn_of_subfolder(path, report)
        mapping = read_mapping(folder, report)
        self.mapping = mapping or StudyMapping()
        self._own = OwnFiles(self.mapping.files, paths, report)
        self.has_unread_workbook = mapping is None or self._own.is_unread
        whole = [path for path in paths if fold(path.stem) == _WHOLE_STUDY]
        self._has_workbook = any(path.suffix.lower() in files.WORKBOOKS for path in whole)
        # With a faulty mapping, nothing says which files are the user's own.
        for path in paths if mapping else ():
            if path not in self._own.paths and not _is_read_elsewhere(path, paths):
                self._register(path)

    def _register(self, path: Path) -> None:
        stem, suffix = fold(path.stem), path.suffix.lower()
        is_misnamed = suffix == files.EPW and stem != fold(HOURLY)
        if (
            stem in self._known
            and suffix in (*files.READABLE, *files.UNREADABLE)
            and not is_misnamed
        ):
            self._files[self._known[stem]].append(path)
        elif table := _exported_table(path):
            self._exports[table].append(path)
        elif stem == _WHOLE_STUDY and suffix in _WHOLE_REFUSED and self._has_workbook:
            self._report.warn(
                f"{path.name} is not used, since the study's xlsx workbook is.", kind="unused"
            )
        elif stem == _WHOLE_STUDY and suffix in (*_WHOLE_READ, *_WHOLE_REFUSED):
            try:
                with opening(path):
                    container = open_container(path)
            except UnreadableError as error:
                self._report.add([error.fault])
                self.has_unread_workbook = True
                return
            for name in container.names:
                if fold(name) in self._known:
                    self._parts[self._known[fold(name)]].append((container, name))
                elif fold(name) != HELP_SHEET:
                    self._warn_unused(container.label(name), name)
        elif notice := unused_export(path.name) or self._own.revision_notice(path):
            self._report.warn(notice, kind="unused")
        elif stem in self._known and suffix not in (*files.READABLE, ".toml"):
            self._report.warn(
                f"{path.name} is not in a format that is read, and is not used. "
                f"{files.remedy_for(path)}.",
                kind="unused",
            )
        elif self.mapping.files:
            self._report.warn(
                f"{path.name} is not used. To use it, add it to {SETTINGS_FILE} as [[files]], "
                "with its name and its table.",
                kind="unused",
            )
        elif suffix == files.ZIP and not nearest(path.stem, input_tables()):
            self._report.warn(
                f"{path.name} is not used. Unpack it, or if it holds one GIS layer, name it after "
                "its table, as in population.zip.",
                kind="unused",
            )
        elif is_misnamed:
            self._warn_unused(path.name, HOURLY, suffix)
        else:
            self._warn_unused(path.name, path.stem, suffix if suffix in files.READABLE else ".csv")

    def _warn_unused(self, label: str, name: str, suffix: str = "") -> None:
        if suffix in files.WORKBOOKS and not nearest(name, input_tables()):
            hint = f" A workbook with a sheet per table must be named study{suffix}."
        else:
            close = nearest(name, input_tables())
            hint = f' Did you mean "{close}{suffix}"?' if close else ""
        self._report.warn(f"{label} is not recognised, and is not used.{hint}", kind="unused")

    def sheets(self, table: InputTable) -> Iterator[tuple[Sheet, SheetMapping | None]]:
        """The sheets that study.toml maps, the table itself, then any exports that add to it.

        Raises UnreadableError.
        """
        yield from self._own.sheets(table.name)
        if own := self._own_sheet(table):
            yield own, None
        for path in choose_exports(self._exports[table.name], self._report):
            with opening(path):
                yield self._read(path, table), None

    def _own_sheet(self, table: InputTable) -> Sheet | None:
        sheets = [part.read(name, table.max_file_rows) for part, name in self._parts[table.name]]
        # The blank sheets of a template do not stand in the way of a file.
        sheets = [sheet for sheet in sheets if not _is_blank(sheet, table)]
        paths = self._files[table.name]
        # Old formats and drawings often stay beside what was exported from them.
        readable = [path for path in paths if path.suffix.lower() in files.READABLE]
        usual = [path for path in readable if path.suffix.lower() not in files.SECOND_CHOICE]
        if readable or sheets:
            kept = usual if usual or sheets else readable
            for path in sorted(set(paths) - set(kept)):
                used = sheets[0].file if sheets else kept[0].name
                self._report.warn(
                    f"{path.name} is not used, since {used} gives the same table.", kind="unused"
                )
            paths = kept
        labels = [sheet.file for sheet in sheets] + [path.name for path in paths]
        if len(labels) > 1:
            problem = f"The {table.name} table is given more than once: {', '.join(labels)}"
            raise UnreadableError(Fault(problem, "Keep one, and move the rest away", labels[-1]))
        if not paths:
            return sheets[0] if sheets else None
        with opening(paths[0]):
            return self._read(paths[0], table)

    def _read(self, path: Path, table: InputTable) -> Sheet:
        if is_container(path):
            return self._choose(open_container(path), path, table)
        score = partial(header_score, table=table)
        return read_single(path, table.max_file_rows, score, has_ids="id" in table.columns)

    def _choose(self, container: Container, path: Path, table: InputTable) -> Sheet:
        """The sheet with the table's name, or else the only one with its columns."""
        named = [name for name in container.names if fold(name) == fold(table.name)]
        sheets = {name: container.read(name, table.max_file_rows) for name in container.names}
        filled = [name for name, sheet in sheets.items() if sheet.rows]
        fitting = [name for name in filled if _has_columns(sheets[name], table)]
        chosen = [name for name in named if name in filled] or fitting or filled
        if len(chosen) > 1:
            problem = f"It is not clear which of these holds the table: {', '.join(chosen)}"
            remedy = f'Put all rows in one, and name it "{table.name}"'
            raise UnreadableError(Fault(problem, remedy, path.name))
        for name in filled:
            if name not in chosen:
                self._report.warn(
                    f"{container.label(name)} is not used; {chosen[0]} is.", kind="unused"
                )
        sheet = sheets[chosen[0]] if chosen else Sheet(path.name, [], [])
        if len(filled) == 1:
            sheet.file = path.name
        return sheet


def _exported_table(path: Path) -> str | None:
    """OpenQuake names its files like hazard_curve-mean-PGA_12.csv."""
    for name, table in input_tables().items():
        if table.convert and fnmatchcase(path.name.lower(), f"{name.removesuffix('s')}-*.csv"):
            return name
    return None


def _warn_of_subfolder(path: Path, report: Report) -> None:
    folder = path.parent
    if folder.suffix.lower() == ".gdb":
        report.warn(
            f"{folder.name} is a geodatabase, and is not used. {files.remedy_for(folder)}.",
            kind="unused",
        )
    elif not files.is_trees_folder(folder):
        report.warn(
            f"The folder {folder.name} is not read. Put its table beside {SETTINGS_FILE}.",
            kind="unused",
        )
    elif path.suffix.lower() != ".toml":
        report.warn(
            f"{folder.name}/{path.name} is not used: a tree is a .toml file.", kind="unused"
        )


def _is_read_elsewhere(path: Path, paths: list[Path]) -> bool:
    is_settings = path.name.lower() == SETTINGS_FILE
    return is_settings or files.is_plot_plan(path) or files.is_sidecar(path, paths)


def _is_blank(sheet: Sheet, table: InputTable) -> bool:
    return not sheet.rows or find_header(sheet, table) == len(sheet.rows) - 1


def _has_columns(sheet: Sheet, table: InputTable) -> bool:
    header = find_header(sheet, table)
    needed = sum(column.required for column in table.columns.values())
    return header is not None and header_score(sheet.rows[header], table) >= needed
