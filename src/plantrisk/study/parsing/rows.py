"""Telling the rows of a table from what surrounds them: titles, page breaks, totals, footnotes.

A row that could be data is never passed over. At worst it stays, and has faults.
"""

import re
from collections.abc import Mapping
from typing import Literal

from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.study.faults import Report
from plantrisk.study.files.readers.sheet import Cell, Sheet, Unusable
from plantrisk.study.parsing.headers import Header, header_score, meaning_of, unit_of
from plantrisk.study.parsing.names import fold
from plantrisk.study.parsing.numbers import read_number
from plantrisk.study.parsing.totals import Totals, is_total_label
from plantrisk.study.parsing.units import conversion, is_unit
from plantrisk.study.schema.declarations import FREE_TEXT, InputTable

Row = list[Cell]

_MARKER = re.compile(
    r"[*#†‡¹²³]|//|\(\w\)\s|\[\d\]|\d\)\s|n\.?b\.?[:\s]|(?:page|pagina|página|pag\.|seite)\s+\d"
    r"|(?:notes?|notas?|sources?|fonte|fuente|bron|quelle|opmerking|anmerkung|hinweis)\s*\d?:",
    re.IGNORECASE,
)
_DECIMALS = re.compile(r"\d+(?:[eE][+-]?\d+)?%?")
_WKT = re.compile(
    r"(?:multi)?(?:point|(?:curve)?polygon|(?:line|circular)string|(?:compound)?curve|surface)"
    r"\s*[zm]*\s*\(",
    re.IGNORECASE,
)
_MULTIPLE = re.compile(
    r"(?<![\w.,])(?:[x×*]\s*(?:10\s*(?:\^|-\d|[⁻³⁶])|1e[+-]?\d|1[ .,]?000)"
    r"|per\s+(?:million|thousand|10\^|1e\d|1[ .,]?000)|in\s+(?:thousands|millions))",
    re.IGNORECASE,
)


def _cell(row: Row, index: int) -> Cell:
    return row[index] if index < len(row) else None


def _filled(row: Row) -> list[tuple[int, str]]:
    return [(index, str(cell)) for index, cell in enumerate(row) if cell is not None]


def _spelling(row: Row) -> tuple[tuple[int, str], ...]:
    return tuple((place, fold(text)) for place, text in _filled(row))


def _is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return read_number(cell) is not None
    return cell is not None and not (isinstance(cell, Unusable) and cell.is_date)


def units_row(sheet: Sheet, index: int, table: InputTable) -> Row:
    """The row below the header, if it holds units and nothing else."""
    if index + 1 == len(sheet.rows) or sheet.numbers[index] == 0:
        return []
    names = sheet.rows[index]
    # A header merged over both rows repeats itself.
    row = [None if c == _cell(names, i) else c for i, c in enumerate(sheet.rows[index + 1])]
    found = False
    for place, text in _filled(row):
        meaning = meaning_of(_cell(names, place), table)
        column = table.column(meaning.name) if meaning else None
        blank = not text.strip("[]() -=\u2013") or fold(text) in (
            "unit",
            "units",
            "text",
        )
        if blank:
            row[place] = None
        elif column and column.is_numeric:
            if _is_number(row[place]) and not is_unit(text):
                return []
            # Headings start in the first column. Words under any other say what its numbers mean.
            alone = place > 0 and len(_filled(row)) == 1
            found |= alone or is_unit(text) or text.startswith(("[", "("))
        elif column and column.required and not text.startswith(("[", "(")):
            return []
    # A row of dashes says that there are no units, or only rules off the header.
    return row if found or not _filled(row) else []


class Body:
    """The rows of a sheet that are data. `faulty` holds the indices of those with a fault."""

    def __init__(self, sheet: Sheet, table: InputTable, header: Header, report: Report) -> None:
        self._sheet, self._table, self._header, self._report = sheet, table, header, report
        placed = header.columns.values()
        self._numeric = [p.index for p in placed if p.column.is_numeric]
        self._required = {p.index for p in placed if p.column.required}
        self.numbers: list[int] = []
        self.rows: list[Row] = []
        self.faulty: set[int] = set()

    def collect(self, index: int, start: int, headings: Mapping[int, str] | None = None) -> None:
        """`index` is the header's row, and `start` the first below it and its units.

        `headings` are those of a file that was written for people, by their place.
        """
        sheet = self._sheet
        if sheet.numbers[index] == 0:
            self.numbers, self.rows = sheet.numbers[start:], sheet.rows[start:]
            return
        self._refuse_data_above(index)
        self._check_units_above(index)
        heading = sheet.rows[:start]
        spellings = {_spelling(row) for row in heading}
        passed = []
        totals = Totals(self._table, self._header, is_for_people=headings is not None)
        summing: dict[str, list[str]] = {"sure": [], "likely": []}
        for number, row in zip(sheet.numbers[start:], sheet.rows[start:], strict=True):
            if row in heading:
                continue
            if verdict := totals.judge(row, self.rows, has_sum=number in sheet.sum_rows):
                texts = [text for _, text in _filled(row)]
                label = next(filter(is_total_label, texts), texts[0])
                summing[verdict].append(f'{number} ("{label[:40]}")')
                continue
            if not any(_is_number(_cell(row, place)) for place in self._numeric):
                if _spelling(row) in spellings:
                    continue
                if self._is_other_header(row):
                    problem = "This looks like a header, but differs from the first"
                    remedy = "Keep one table in a file, with the same columns and units throughout"
                    self._report.add([Fault(problem, remedy, sheet.file, number)])
                    self._report.incomplete.add(self._table.name)
                    break
                if self._is_remark(row):
                    passed.append(f'{number} ("{_filled(row)[0][1][:40]}")')
                    continue
            self.numbers.append(number)
            self.rows.append(row)
        for certainty, rows in summing.items():
            if rows:
                # "Total depot" may be a neighbour whose position was forgotten.
                message = f"{sheet.file}: row {name_some(rows)} is taken as a total."
                level: Literal["assumption", "warning"]
                level = "assumption" if certainty == "sure" else "warning"
                self._report.add([Finding(level, message)])
        if passed:
            self._report.warn(
                f"{sheet.file}: row {name_some(passed)} is taken as a remark, and is not used.",
                kind="note",
            )
        names = sheet.rows[index]
        if headings:
            names = [headings.get(place) for place in range(max(len(names), max(headings) + 1))]
        self._check_widths(names)

    def _refuse_data_above(self, index: int) -> None:
        if len(self._required) < 2:
            return
        for number, row in zip(self._sheet.numbers, self._sheet.rows[:index], strict=False):
            complete = all(_cell(row, place) is not None for place in self._required)
            numeric = [place for place in self._numeric if place in self._required]
            if complete and numeric and all(_is_number(row[place]) for place in numeric):
                problem = (
                    f"This looks like data, but the header is row {self._sheet.numbers[index]}"
                )
                remedy = "Keep one header, above all rows"
                self._report.add([Fault(problem, remedy, self._sheet.file, number)])

    def _check_units_above(self, index: int) -> None:
        """Titles are not read, and must not hold what the numbers mean."""
        sheet = self._sheet
        for number, row in zip(sheet.numbers, sheet.rows[:index], strict=False):
            if title := next((text for _, text in _filled(row) if _MULTIPLE.search(text)), None):
                self._report.warn(
                    f'{sheet.file}, row {number}: "{title[:60]}" is above the header, and scales '
                    "no number. Write each number in full."
                )
        for placed in self._header.columns.values() if index else ():
            text = _cell(sheet.rows[index - 1], placed.index)
            unit = unit_of(placed.column)
            above = conversion(text, unit) if isinstance(text, str) and unit else None
            # A lone letter or a dash may number the columns, or rule them off.
            telling = str(text).strip("- ") and not re.fullmatch(r"[A-Z]", str(text))
            if telling and above and placed.convert and above != placed.convert:
                problem = f'The unit above the header is not that of "{placed.header}"'
                remedy = "Put the right unit in the header, and remove this one"
                number = sheet.numbers[index - 1]
                self._report.add([Fault(problem, remedy, sheet.file, number, placed.header, text)])

    def _is_other_header(self, row: Row) -> bool:
        return header_score(row, self._table) >= max(2, len(self._required), len(_filled(row)) / 2)

    def _is_remark(self, row: Row) -> bool:
        filled = _filled(row)
        places, first = {place for place, _ in filled}, filled[0][1]
        used = {p.index for p in self._header.columns.values() if p.column.name not in FREE_TEXT}
        if not places & used or first.startswith("```"):
            return True
        if any(_WKT.match(text) for _, text in filled):
            return False
        if isinstance(only := row[filled[0][0]], Unusable):
            return only.is_date and len(filled) == 1
        words, marked = len(first.split()), bool(_MARKER.match(first))
        if len(filled) == 1:
            # A substance may be listed by its name alone.
            complete = bool(self._required) and places >= self._required
            return (marked and words > 2) or words > 5 if complete else marked or words > 2
        # A footnote with commas spreads over several cells, and none of them is a keyword.
        return marked and (words > 2 or ":" in first) and not self._has_keyword(row)

    def _has_keyword(self, row: Row) -> bool:
        for placed in self._header.columns.values():
            text = fold(str(_cell(row, placed.index)))
            if text in map(fold, placed.column.choices):
                return True
            if placed.column.type == "release" and re.fullmatch(
                r"[\d.,]+(mm|kg/s|min)|rupture", text
            ):
                return True
        return False

    def _check_widths(self, names: Row) -> None:
        """A delimiter too many or too few moves every later value into the wrong column."""
        sheet, short, unnamed = self._sheet, [], set()
        gaps = [place for place in range(max(map(len, sheet.rows))) if _cell(names, place) is None]
        named_width = _filled(names)[-1][0] + 1
        for index, (number, row) in enumerate(zip(self.numbers, self.rows, strict=True)):
            stray = [place for place in gaps if _cell(row, place) is not None]
            overflows = len(row) > len(names) or any(place >= named_width for place in stray)
            split = self._split_number(row, overflows=overflows) if sheet.delimiter == "," else None
            if split or (sheet.delimiter and stray and stray[-1] >= len(names)):
                problem = (
                    f"{split} may be one number, cut in two at its comma"
                    if split
                    else (f"The row has {len(row)} fields, but the header has {len(names)}")
                )
                remedy = (
                    f'Put quotes around any value that holds a "{sheet.delimiter}", '
                    "and give every column a header"
                )
                self._report.add([Fault(problem, remedy, sheet.file, number)])
                self.faulty.add(index)
                continue
            unnamed.update(stray)
            if sheet.delimiter and len(row) < named_width:
                short.append(number)
        if short:
            self._report.warn(
                f"{sheet.file}: row {name_some(short)} has fewer fields than the header. "
                "The last columns are taken as empty."
            )
        for place in sorted(unnamed):
            self._report.warn(
                f"{sheet.file}: column {place + 1} has no header, and is not used.", kind="note"
            )

    def _split_number(self, row: Row, *, overflows: bool) -> str | None:
        """An unquoted decimal comma, as in 1,5E-4, in a file that commas divide."""
        for place in self._numeric if overflows else self._before_free_text:
            whole, rest = _cell(row, place), _cell(row, place + 1)
            if not (isinstance(whole, str) and isinstance(rest, str)):
                continue
            telling = overflows or "e-" in rest.lower() or (whole == "0" and len(rest) < 4)
            if telling and whole.lstrip("-").isdigit() and _DECIMALS.fullmatch(rest):
                return f"{whole},{rest}"
        return None

    @property
    def _before_free_text(self) -> list[int]:
        texts = (self._header.columns.get(name) for name in FREE_TEXT)
        return [p.index - 1 for p in texts if p and p.index - 1 in self._numeric]
