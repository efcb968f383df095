"""Exit statuses and printing. Users' text passes through here, so it cannot act on the terminal."""

import re
import shlex
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import PurePath

FAILED = 1
BAD_INPUT = 2

# Control characters but for the newline, and the marks that reorder text.
_ACTIVE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def safe(text: str) -> str:
    return _ACTIVE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def quote(path: PurePath) -> str:
    """A path as one word of a command to paste. Windows' cmd knows only double quotes."""
    word = f"./{path}" if str(path).startswith("-") else str(path)
    if sys.platform == "win32":
        return word if re.fullmatch(r"[\w.:\\/+-]+", word) else f'"{word}"'
    return shlex.quote(word)


def show(text: str = "") -> None:
    """A result, on standard output."""
    print(safe(text), flush=True)


def say(text: str = "") -> None:
    """Progress or a warning, on standard error."""
    print(safe(text), file=sys.stderr, flush=True)


def width() -> int:
    """The longest line to print."""
    return max(min(shutil.get_terminal_size((100, 24)).columns, 120) - 1, 40)


def wrap(text: str, mark: str = "", most: int | None = None) -> list[str]:
    """Lines that fit the terminal, the first after `mark`, and cut short at `most`."""
    return textwrap.wrap(
        safe(text),
        width(),
        initial_indent=mark,
        subsequent_indent=" " * (len(mark) or 2),
        break_long_words=False,
        break_on_hyphens=False,
        max_lines=most,
        placeholder=" ...",
    )


def bullet(text: str) -> str:
    """An entry of a list."""
    return "\n".join(wrap(text, "  - "))


def warn(warnings: Sequence[str]) -> None:
    if warnings:
        say("\n".join(["", "Warnings:", *map(bullet, dict.fromkeys(warnings)), ""]))


def figure(value: float | None, digits: int = 3) -> str:
    """A number to so many significant digits. Null is unknown, which is not zero."""
    if value is None or value != value:
        return "unknown"
    if value == 0:
        return "0"
    if not 0.01 <= abs(value) < 1e6:
        return f"{value:.{digits - 1}e}"
    return f"{Decimal(f'{value:.{digits - 1}e}'):f}"


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 3, null: str = "unknown"
) -> str:
    """Aligned columns, numbers to the right. No cell is ever cut short."""
    from rich.cells import cell_len

    def text(value: object) -> str:
        if value is None:
            return null
        if isinstance(value, float):
            return figure(value, digits)
        return safe(str(value)).replace("\n", "\\n")

    body = [list(row) for row in rows]
    cells = [list(map(text, header)), *(list(map(text, row)) for row in body)]
    columns = range(len(header))
    widths = [max(cell_len(row[i]) for row in cells) for i in columns]
    right = [any(isinstance(row[i], int | float | Decimal) for row in body) for i in columns]
    cells.insert(1, ["-" * width for width in widths])

    def padded(cell: str, column: int) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return gap + cell if right[column] else cell + gap

    return "\n".join("  ".join(padded(row[i], i) for i in columns).rstrip() for row in cells)
