"""Excel workbooks."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

from python_calamine import CalamineError, CalamineWorkbook
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.study.files.readers.number_formats import as_shown
from plantrisk.study.files.readers.sheet import (
    Cell,
    Merged,
    Sheet,
    UnreadableError,
    Unusable,
    as_cell,
)
from plantrisk.study.files.readers.workbook_parts import Parts
from plantrisk.study.files.readers.workbook_xml import Hidden, Scanner

# The library holds the whole rectangle around a sheet's cells in memory.
_MAX_CELLS = 30_000_000
_DAMAGE = (
    BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    ParseError,
    CalamineError,
    LookupError,
    StopIteration,
    ValueError,
    OverflowError,
)


class Workbook:
    def __init__(self, path: Path) -> None:
        self._name = path.name
        data = path.read_bytes()
        with self._refusing_damage():
            self._parts = Parts(data, path.name)
            self._scanner = Scanner(self._parts)
        self.names = list(self._parts.sheets)

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            # The library's panics are of a class that cannot be imported.
            if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
                raise
            problem = "This is not an xlsx workbook, or it is damaged or has a password"
            remedy = "Open it in Excel and save it as an Excel Workbook, with no password"
            raise UnreadableError(Fault(problem, remedy, self._name)) from error

    def label(self, name: str) -> str:
        return f"{self._name} [{name}]"

    def read(self, name: str, max_rows: int) -> Sheet:
        sheet = Sheet(self.label(name), [], [])
        with self._refusing_damage():
            data = self._parts.read(self._parts.sheets[name])
            hidden = self._scanner.scan(data, sheet.file, max_rows)
            if hidden.height * hidden.width > _MAX_CELLS:
                problem = f"Cells are filled as far as row {hidden.height}, column {hidden.width}"
                raise UnreadableError(Fault(problem, "Delete those outside the table", sheet.file))
            book = CalamineWorkbook.from_filelike(self._parts.as_excel_packs(data))
            source = book.get_sheet_by_index(0)
            values = source.to_python(skip_empty_area=False)
            merged = source.merged_cell_ranges or []
        rows = [[as_cell(value) for value in row] for row in values]
        rows += [[] for _ in range(hidden.height - len(rows))]
        for row in rows:
            row += [None] * (hidden.width - len(row))
        with self._refusing_damage():
            self._reveal(rows, hidden)
        self._tell_of_zeros(sheet, rows, hidden)
        sheet.sum_rows = {row + 1 for row in hidden.sum_rows}
        for (top, left), (bottom, right) in merged:
            if top >= len(rows) or left >= hidden.width or top > bottom or left > right:
                continue
            if (first := rows[top][left]) is not None:
                text = f"{first:.15g}" if isinstance(first, float) else str(first)
                spans = range(top + 1, bottom + 2), range(left, right + 1)
                sheet.merged.append(Merged(xl_range(top, left, bottom, right), text, *spans))
            # A cell merged down over several rows speaks for each of them.
            for row in rows[top + 1 : bottom + 1]:
                if any(cell is not None for cell in row):
                    row[left] = rows[top][left]
        for number, row in enumerate(rows, start=1):
            sheet.add(number, row)
        if hidden.struck_rows:
            numbers = name_some([str(row + 1) for row in sorted(hidden.struck_rows)])
            message = (
                f"{sheet.file}: text is struck through in row {numbers}. A cell that is wholly "
                "struck is still read, so delete it if it no longer holds. Of a cell that is "
                "partly struck, only the rest is read."
            )
            sheet.findings.append(Finding("warning", message, kind="suspect"))
        return sheet

    def _tell_of_zeros(self, sheet: Sheet, rows: list[list[Cell]], hidden: Hidden) -> None:
        """A script may have saved the values of some formulas, and 0 for the rest."""
        values = ((place, rows[place[0]][place[1]]) for place in hidden.formulas)
        zeros = [place for place, cell in values if getattr(cell, "value", cell) == 0]
        if zeros and self._parts.asks_to_calculate:
            message = (
                f"{sheet.file}: the formula in {name_some([xl_rowcol_to_cell(*z) for z in zeros])} "
                "is read as its saved value, 0. The workbook asks to be recalculated, so if that "
                "is wrong, open it in Excel and save it."
            )
            sheet.findings.append(Finding("warning", message, kind="suspect"))

    def _reveal(self, rows: list[list[Cell]], hidden: Hidden) -> None:
        for (row, column), text in hidden.texts.items():
            rows[row][column] = as_cell(text)
        for (row, column), formula in hidden.formulas.items():
            value = rows[row][column]
            if value is None or (value == 0 and self._parts.never_calculated):
                remedy = "Open the workbook in Excel and save it, or paste the value"
                rows[row][column] = Unusable(formula, "The formula has no saved value", remedy)
        for (row, column), error in hidden.errors.items():
            remedy = "Mend the formula, or type the value"
            rows[row][column] = Unusable(error, "The cell holds an error", remedy)
        for (row, column), code in hidden.formats.items():
            value = rows[row][column]
            if isinstance(value, float | int) and not isinstance(value, bool):
                rows[row][column] = as_shown(value, code)
