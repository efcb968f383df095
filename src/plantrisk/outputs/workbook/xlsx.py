"""Arrow tables as the sheets of an Excel workbook (ECMA-376, SpreadsheetML).

Whole columns are turned into XML at once. XlsxWriter goes cell by cell, which made the workbook
one of the slowest stages of a large site. Text is an inline string, so it is never a formula.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pyarrow as pa
import pyarrow.compute as pc

from plantrisk.plant.arrays import Flags

# Excel's limits, less the header and a note.
MOST_ROWS = 1_048_573
_MOST_CHARACTERS = 32_767
_BATCH_ROWS = 10_000
_NARROWEST, _WIDEST, _ROWS_MEASURED = 9, 90, 200

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_MEDIA = "application/vnd.openxmlformats-"
# Places in `cellXfs`.
_HEADER, _SCIENTIFIC, _DECIMAL, _TEXT, _PROSE, _NOTE, _UNASSESSED = range(1, 8)
_STYLES = (
    f'<styleSheet {_MAIN}><numFmts count="2"><numFmt numFmtId="164" formatCode="#,##0.0"/>'
    '<numFmt numFmtId="165" formatCode="0.00E+00;-0.00E+00;&quot;not assessed&quot;"/>'
    '</numFmts><fonts count="3"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><color rgb="FFFFFFFF"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="3"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill>'
    '<fill><patternFill patternType="solid"><fgColor rgb="FF1F3A5F"/></patternFill></fill></fills>'
    '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="8"><xf xfId="0"/>'
    '<xf xfId="0" fontId="1" fillId="2" applyFont="1" applyFill="1"/>'
    '<xf xfId="0" numFmtId="11" applyNumberFormat="1"/>'
    '<xf xfId="0" numFmtId="164" applyNumberFormat="1"/>'
    '<xf xfId="0" numFmtId="49" applyNumberFormat="1"/>'
    '<xf xfId="0" applyAlignment="1"><alignment vertical="top" wrapText="1"/></xf>'
    '<xf xfId="0" fontId="2" applyFont="1"/>'
    '<xf xfId="0" numFmtId="165" applyNumberFormat="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)
# What XML cannot hold goes as _xHHHH_, and so text that reads like that must be escaped too.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_MAYBE_UNWRITABLE = r"[\x00-\x08\x0b-\x1f\x{fffe}\x{ffff}]|_x"
_DECIMAL_COLUMN = re.compile(r"(_percent|_m|_m_s)$|^people_")


@dataclass(frozen=True)
class Sheet:
    """`note` stands under the table. Without a `header`, the columns' names are not written.

    `unassessed` flags, by column, the rows where a 0 is shown as "not assessed".
    """

    title: str
    table: pa.Table
    note: str = ""
    header: bool = True
    unassessed: Mapping[str, Flags] = field(default_factory=dict)


def _writable(text: str) -> str:
    return _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _cut(text: str) -> str:
    """Excel counts in UTF-16, where an emoji is two characters."""
    return text.encode("utf-16-le")[: 2 * _MOST_CHARACTERS].decode("utf-16-le", "ignore")


def _cells(values: pa.Array, style: int, unassessed: Flags | None = None) -> pa.Array:
    """A cell takes its place from its order, so an empty one is written too."""
    if pa.types.is_string(values.type):
        text, long = values, pc.greater(pc.binary_length(values), _MOST_CHARACTERS)
        if pc.any(pc.or_(long, pc.match_substring_regex(text, _MAYBE_UNWRITABLE))).as_py():
            text = pa.array([t and _writable(_cut(t)) for t in text.to_pylist()], pa.string())
        for character in "&<>":
            text = pc.replace_substring(text, character, escape(character))
        parts = [f'<c s="{style}" t="inlineStr"><is><t xml:space="preserve">', text, "</t></is>"]
    elif pa.types.is_boolean(values.type):
        parts = ['<c t="b"><v>', pc.if_else(values, "1", "0"), "</v>"]
    elif pa.types.is_floating(values.type):
        finite = pc.if_else(pc.is_finite(values), values, None)
        own = str(style)
        if unassessed is not None:
            own = pc.if_else(unassessed, str(_UNASSESSED), own)
        parts = ['<c s="', own, '"><v>', finite.cast(pa.string()), "</v>"]
    else:
        parts = ["<c><v>", values.cast(pa.string()), "</v>"]
    return pc.binary_join_element_wise(*parts, "</c>", "").fill_null("<c/>")


def _text_row(number: int, texts: Sequence[str], style: int) -> str:
    return f'<row r="{number}">{"".join(_cells(pa.array(texts), style).to_pylist())}</row>'


def _layout(name: str, values: pa.ChunkedArray) -> tuple[int, int]:
    """A column's width in characters, and the style of its cells."""
    width = max(len(name) + 4, _NARROWEST)
    if not pa.types.is_string(values.type):
        return width, _DECIMAL if _DECIMAL_COLUMN.search(name) else _SCIENTIFIC
    longest = pc.max(pc.utf8_length(values[:_ROWS_MEASURED])).as_py() or 0
    return max(width, min(longest + 2, _WIDEST)), _PROSE if longest > _WIDEST else _TEXT


def _flat(values: pa.ChunkedArray) -> pa.ChunkedArray:
    """Whatever is not a number or a flag becomes text."""
    if pa.types.is_list(kind := values.type):
        return pc.binary_join(values.cast(pa.list_(pa.string())), ", ")
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return values
    return values.cast(pa.float64() if pa.types.is_decimal(kind) else pa.string())


def _letters(count: int) -> str:
    return _letters((count - 1) // 26) + chr(ord("A") + (count - 1) % 26) if count else ""


def _worksheet(sheet: Sheet, active: bool) -> Iterator[str]:
    table = pa.table(list(map(_flat, sheet.table.columns)), sheet.table.column_names)
    last = _letters(table.num_columns)
    widths, styles = zip(*map(_layout, table.column_names, table.columns), strict=True)
    written = int(sheet.header)
    pane = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    yield (
        f"{_XML}<worksheet {_MAIN}>"
        f'<dimension ref="A1:{last}{written + len(table) + 2 * bool(sheet.note)}"/><sheetViews>'
        f'<sheetView tabSelected="{active:d}" workbookViewId="0">{pane * sheet.header}</sheetView>'
        "</sheetViews><cols>"
    )
    for place, width in enumerate(widths, start=1):
        yield f'<col min="{place}" max="{place}" width="{width}" customWidth="1"/>'
    yield "</cols><sheetData>"
    if sheet.header:
        yield _text_row(1, table.column_names, _HEADER)
    for batch in table.to_batches(_BATCH_ROWS):
        part = slice(start := written - sheet.header, start + len(batch))
        flags = {name: rows[part] for name, rows in sheet.unassessed.items()}
        cells = map(_cells, batch.columns, styles, map(flags.get, table.column_names))
        rows = pc.binary_join_element_wise(*cells, "").to_pylist()
        yield "".join(f'<row r="{n}">{row}</row>' for n, row in enumerate(rows, written + 1))
        written += len(rows)
    if sheet.note:
        yield _text_row(written + 2, [sheet.note], _NOTE)
    yield "</sheetData>" + f'<autoFilter ref="A1:{last}{written}"/>' * sheet.header + "</worksheet>"


def _relations(targets: Sequence[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{number}" Type="{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets, start=1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _package(sheets: Sequence[Sheet], active: int, title: str, comment: str) -> dict[str, str]:
    """Every part but the worksheets."""
    files = [f"worksheets/sheet{n}.xml" for n in range(1, len(sheets) + 1)]
    kinds = {"workbook.xml": "sheet.main", "styles.xml": "styles"}
    overrides = "".join(
        f'<Override PartName="/xl/{file}" '
        f'ContentType="{_MEDIA}officedocument.spreadsheetml.{kind}+xml"/>'
        for file, kind in (kinds | dict.fromkeys(files, "worksheet")).items()
    )
    tabs = "".join(
        f'<sheet name="{sheet.title}" sheetId="{n}" r:id="rId{n}"/>'
        for n, sheet in enumerate(sheets, start=1)
    )
    filters = "".join(
        f'<definedName name="_xlnm._FilterDatabase" localSheetId="{n}" hidden="1">'
        f"'{s.title}'!$A$1:${_letters(s.table.num_columns)}${len(s.table) + 1}</definedName>"
        for n, s in enumerate(sheets)
        if s.header
    )
    names = f"<definedNames>{filters}</definedNames>" if filters else ""
    core = f"{_SCHEMAS}/package/2006/relationships/metadata/core-properties"
    return {
        "[Content_Types].xml": (
            f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
            f'<Default Extension="rels" ContentType="{_MEDIA}package.relationships+xml"/>'
            f'<Default Extension="xml" ContentType="application/xml"/>{overrides}'
            '<Override PartName="/docProps/core.xml" '
            f'ContentType="{_MEDIA}package.core-properties+xml"/></Types>'
        ),
        "_rels/.rels": _relations(
            [(f"{_RELATION}/officeDocument", "xl/workbook.xml"), (core, "docProps/core.xml")]
        ),
        "docProps/core.xml": (
            f'<cp:coreProperties xmlns:cp="{_SCHEMAS}/package/2006/metadata/core-properties" '
            'xmlns:dc="http://purl.org/dc/elements/1.1/">'
            f"<dc:title>{_writable(escape(title))}</dc:title>"
            f"<dc:description>{_writable(escape(comment))}</dc:description></cp:coreProperties>"
        ),
        "xl/workbook.xml": (
            f'<workbook {_MAIN} xmlns:r="{_RELATION}"><bookViews>'
            f'<workbookView activeTab="{active}" tabRatio="850"/></bookViews>'
            f"<sheets>{tabs}</sheets>{names}</workbook>"
        ),
        "xl/_rels/workbook.xml.rels": _relations(
            [(f"{_RELATION}/worksheet", file) for file in files]
            + [(f"{_RELATION}/styles", "styles.xml")]
        ),
        "xl/styles.xml": _STYLES,
    }


def write_xlsx(path: Path, sheets: Sequence[Sheet], opens_on: str, title: str, note: str) -> None:
    """The sheets' titles must be plain words. `title` and `note` go into the file's properties."""
    active = [sheet.title for sheet in sheets].index(opens_on)
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=4) as package:
        for name, xml in _package(sheets, active, title, note).items():
            package.writestr(ZipInfo(name), _XML + xml, ZIP_DEFLATED)
        for place, sheet in enumerate(sheets):
            with package.open(f"xl/worksheets/sheet{place + 1}.xml", "w") as part:
                for xml in _worksheet(sheet, place == active):
                    part.write(xml.encode())
