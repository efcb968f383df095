"""`init --from`: copying the user's files in, and writing down how they were understood."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from plantrisk.plant.errors import UserError
from plantrisk.study.files import folder as files
from plantrisk.study.files.mapping import IGNORE, UNSETTLED, either, plain, quoted, toml_value
from plantrisk.study.files.readers.sheet import UnreadableError
from plantrisk.study.importing.columns import Guess
from plantrisk.study.importing.draft import Draft, Drafter, DraftSheet
from plantrisk.study.importing.translation import as_word
from plantrisk.study.importing.words import Sense
from plantrisk.study.schema.settings import SETTINGS_FILE
from plantrisk.study.templates.folder import require_new, write_new

_FILES = """\
# Which file or sheet is which table, and what each heading stands for: "ignore", or one of our
# columns, with the unit of its figures in brackets if that is not the column's own.
# Correct what is wrong, and settle each question mark. For a new revision, overwrite the file,
# or put it beside the old one and change the name below.\
"""
_WORDS = """\
# What the words in a column stand for. "" is an empty cell, and "skip" leaves the row out.\
"""
_CRS = 'Of the eastings and northings, such as "EPSG:32632". Delete it for a local grid'
_NO_TABLES = (".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg", ".tif", ".tiff", ".toml")
_MODELS = (".xml", ".opsa", ".mef")


def write_from(folder: Path, paths: Sequence[Path]) -> Draft:
    """Nothing is overwritten, and nothing is written unless every file can be read."""
    require_new(folder)
    copied = _with_companions(paths)
    drafter, faults, places = Drafter(), [], {path: Path(path.name) for path in copied}
    for path in copied:
        if files.is_plot_plan(path) or files.is_sidecar(path, copied):
            continue
        if path.suffix.lower() in _MODELS:
            _require_open_psa(path)
            name = path.name if path.suffix.lower() == ".xml" else f"{path.name}.xml"
            places[path] = Path(files.FAULT_TREES_FOLDER, name)
            continue
        if path.suffix.lower() in _NO_TABLES:
            raise UserError(
                f"{path} is not a table. Give workbooks, CSV files, GIS layers or EPW files."
            )
        try:
            drafter.add(path)
        except UnreadableError as error:
            faults.append(str(error))
    if faults:
        raise UserError("\n".join(faults))
    draft = drafter.finish()
    draft.models = [place.as_posix() for place in places.values() if place.parent.name]
    try:
        contents = {place: path.read_bytes() for path, place in places.items()}
    except OSError as error:
        raise UserError(f"{error.filename} cannot be read: {error.strerror}.") from error
    text = "\n".join(_lines(draft, folder.resolve().name or "My plant")) + "\n"
    write_new(folder, contents | {Path(SETTINGS_FILE): text.encode(errors="replace")})
    return draft


def _require_open_psa(path: Path) -> None:
    """Faults further in are left to the check, which gives their lines."""
    try:
        with path.open("rb") as file:
            start = file.read(2**16).replace(b"\0", b"")
    except OSError as error:
        raise UserError(f"{path} cannot be read: {error.strerror}.") from error
    if not re.search(rb"<(opsa-mef|open-psa)\b", start):
        raise UserError(
            f"{path} is not a table, nor an Open-PSA model. Give workbooks, CSV files, GIS "
            "layers, EPW files, or fault trees with <opsa-mef> for their root."
        )


def _with_companions(paths: Sequence[Path]) -> list[Path]:
    """The files once each, with the other parts of a Shapefile."""
    by_name: dict[str, Path] = {}
    for path in paths:
        if not path.is_file():
            what = "is a folder. Name the files in it" if path.is_dir() else "does not exist"
            raise UserError(f"{path} {what}.")
        # The lock file of an open workbook comes along with *.xlsx.
        if path.name.startswith("~$"):
            continue
        if path.name.startswith(".") or "\\" in path.name:
            raise UserError(f"{path} would not be read under that name. Rename it.")
        beside = [p for p in sorted(path.parent.iterdir()) if files.is_sidecar(p, [path])]
        for one in (path, *beside):
            if not by_name.setdefault(plain(one.name), one).samefile(one):
                raise UserError(f"Two of the files are named {one.name}. Rename one.")
    return list(by_name.values())


def _setting(key: str, guess: Guess) -> str:
    if not (guess.doubt or guess.choices[1:]):
        return f"{key} = {quoted(guess.value)}"
    # A comment ends at the line, so it takes the user's text escaped.
    doubt = quoted(guess.doubt or "It is empty so far")[1:-1].replace('\\"', '"')
    return f"{key} = {quoted(UNSETTLED)}  # {doubt}. Write {either(guess.choices)}"


def _lines(draft: Draft, name: str) -> Iterator[str]:
    yield from ("format = 2", f"name = {quoted(name)}", "", "[site]")
    if draft.crs:
        yield f"crs = {quoted(draft.crs.value if draft.crs.choices else UNSETTLED)}  # {_CRS}"
    yield from ("", "[method]", "", _FILES)
    for file, sheets in draft.files.items():
        yield from ("", "[[files]]", f"name = {quoted(file)}")
        for sheet in sheets:
            # The only sheet of a file may be renamed at will.
            key = f"files.sheets.{quoted(sheet.name or '')}" if sheets[1:] else "files"
            yield from ("", f"[{key}]") if sheets[1:] else ()
            yield _setting("table", sheet.table)
            if sheet.every_row:
                yield f"every_row = {toml_value(sheet.every_row)}"
            if sheet.columns:
                yield f"[{key}.columns]"
                yield from (_setting(quoted(text), guess) for text, guess in sheet.columns.items())
    yield from ("", _WORDS)
    always: dict[str, dict[str, Sense]] = {"substance": {}, "kind": {}}
    for column, words in (always | draft.words).items():
        yield from ("", f"[words.{column}]")
        for text, sense in words.items():
            yield f"{quoted(text)} = {_word(sense, column)}"


def _word(sense: Sense, column: str) -> str:
    if sense.values:
        return toml_value(as_word(sense, column))
    if sense.choices:
        return f"{quoted(UNSETTLED)}  # Write {either(sense.choices)}"
    return f"{quoted(UNSETTLED)}  # Write a name from the library, or a CAS number"


def summary(draft: Draft) -> Iterator[tuple[str, list[str]]]:
    """Headlines with their details, for the terminal."""
    for sheets in draft.files.values():
        for sheet in sheets:
            table = UNSETTLED if sheet.table.doubt else sheet.table.value
            yield f"{sheet.label}: {'not used' if table == IGNORE else table}", _details(sheet)
    yield from ((f"{name}: fault trees", []) for name in draft.models)
    details = []
    for column, words in draft.words.items():
        by_meaning: dict[str, list[str]] = {}
        for text, sense in words.items():
            values = [
                name if v is True and name != column else toml_value(v).strip('"') or "empty"
                for name, v in sense.values
            ]
            by_meaning.setdefault(", ".join(values) or UNSETTLED, []).append(text)
        pairs = [f"{', '.join(texts)} = {meaning}" for meaning, texts in by_meaning.items()]
        details.append(f"{column}: {'; '.join(pairs)}")
    if details:
        yield "Words", details
    if draft.crs and draft.crs.choices:
        yield f"Coordinate system: {draft.crs.value}", []


def _details(sheet: DraftSheet) -> list[str]:
    used = [
        f"{heading} = {UNSETTLED if guess.doubt else guess.value}"
        for heading, guess in sheet.columns.items()
        if guess.doubt or (guess != Guess() and not guess.choices[1:])
    ]
    used += [f"every row's {name} = {value}" for name, value in sheet.every_row.items()]
    unused = [heading for heading, guess in sheet.columns.items() if guess == Guess()]
    return [line for line in ("; ".join(used), unused and f"Not used: {'; '.join(unused)}") if line]
