"""Fitting a result to so many lines of the terminal."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from plantrisk.cli.terminal import safe, table, width, wrap
from plantrisk.plant.errors import name_some
from plantrisk.store.queries.warnings import Caution

Lines = list[str]
_SHORTEST_CELL = 12


class Part:
    """One thing to say, in forms from the shortest to the fullest."""

    def __init__(self, *forms: Lines, to_stderr: bool = False) -> None:
        self._forms, self._chosen, self.to_stderr = forms or ([],), 0, to_stderr

    @property
    def lines(self) -> Lines:
        return self._forms[self._chosen]

    def grow(self, spare: int) -> int:
        """Takes its next form if so many more lines allow. Returns the lines left."""
        if self._chosen + 1 < len(self._forms):
            more = height(self._forms[self._chosen + 1]) - height(self.lines)
            if more <= max(spare, 0):
                self._chosen += 1
                return spare - more
        return spare


def gap() -> Part:
    return Part([], [""])


def height(lines: Iterable[str]) -> int:
    """A path is never broken, so the terminal may have to."""
    from rich.cells import cell_len

    return sum(max(1, -(-cell_len(line) // (width() + 1))) for line in lines)


def fit(parts: Iterable[Part], most: int, turns: Iterable[Part]) -> None:
    """Each turn lets a part take its next form, while all stay within `most` lines."""
    spare = most - sum(height(part.lines) for part in parts)
    for part in turns:
        spare = part.grow(spare)


def sentences(text: str, mark: str = "", least: int = 1, to_stderr: bool = False) -> Part:
    """A form for each number of lines. It ends on a whole sentence if that wastes no line."""
    ends = [match.end() for match in re.finditer(r"\.(?= [A-Z]|$)", text)]

    def within(most: int) -> Lines:
        shorter = (f"{text[:end]} ..." for end in reversed(ends))
        whole = (wrap(part, mark) for part in (text, *shorter))
        lines = next((lines for lines in whole if len(lines) <= most), [])
        return lines if len(lines) == most else wrap(text, mark, most)

    counts = range(least, max(len(wrap(text, mark)), least) + 1)
    return Part(*map(within, counts), to_stderr=to_stderr)


def few(names: Sequence[str]) -> str:
    return name_some(names, 3 if len(names) == 3 else 2)


def caution_text(caution: Caution, says_where: bool = True) -> str:
    """With fewer names, and those early, where a cut leaves them."""
    if not caution.items:
        return caution.message
    some = few(caution.items)
    text = caution.message.replace(name_some(caution.items), some)
    return f"{some}: {text}" if says_where and some not in text.split(". ")[0] else text


def narrow_table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], keep: int, digits: int = 3
) -> Lines:
    """With no rule. Columns after the first `keep` go from the right, then long text is cut."""
    body = [list(row) for row in rows]

    def drawn(count: int) -> Lines:
        lines = table(header[:count], [row[:count] for row in body], digits).split("\n")
        return [lines[0], *lines[2:]]

    for count in range(len(header), min(keep, len(header)) - 1, -1):
        if height(lines := drawn(count)) == len(lines):
            return lines
    longest = max((len(cell) for row in body for cell in row if isinstance(cell, str)), default=0)
    for most in range(min(longest, width()), _SHORTEST_CELL - 1, -1):
        body = [[_cut(cell, most) for cell in row] for row in body]
        if height(lines := drawn(keep)) == len(lines):
            break
    return lines


def _cut(cell: Any, most: int) -> Any:
    """In the middle, since like names differ at their ends."""
    if not isinstance(cell, str) or len(cell) <= most:
        return cell
    tail = (most - 3) // 2
    return safe(f"{cell[: most - 3 - tail]}...{cell[-tail:]}")
