"""Faults that stop a run, and findings that travel with its results."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

_MOST_ALIKE = 50


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a study: where it is, and what to do about it."""

    problem: str
    remedy: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: object = None

    def __str__(self) -> str:
        place = [
            self.file,
            None if self.row is None else row_or_line(self.file, self.row),
            None if self.column is None else f"column {self.column}",
            None if self.value is None else f'value "{_brief(self.value)}"',
        ]
        where = ", ".join(part for part in place if part)
        what = f"{_sentence(self.problem)} {_sentence(self.remedy)}"
        return f"{where}: {what}" if where else what


def row_or_line(file: str | None, number: int) -> str:
    return f"{'line' if (file or '').lower().endswith('.xml') else 'row'} {number}"


def _brief(value: object) -> str:
    text = " ".join(str(value).splitlines())
    return text if len(text) <= 80 else f"{text[:77]}..."


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


class UserError(Exception):
    """The base of every error that is the user's to mend. The command exits with status 2."""


Kind = Literal[
    "left_out",  # Some risk is missing altogether.
    "understated",  # A figure is too low.
    "suspect",  # An input looks wrong, and could be so by powers of ten.
    "unused",  # The study says something that has no effect.
    "approximate",  # A default, or a model beyond its range: it may err either way.
    "note",  # No figure is in doubt, or the verdict says so already.
]


@dataclass(frozen=True)
class Finding:
    """Something to know before trusting a figure. No `equipment_ids` means the whole site.

    Warnings rank by their `kind`. One that is about some outcomes only gives their frequency.
    """

    level: Literal["warning", "assumption"]
    message: str
    equipment_ids: tuple[str, ...] = ()
    kind: Kind = "approximate"
    outcomes_per_year: float | None = None


class StudyError(UserError):
    """A study cannot be run. The message lists every fault found.

    `findings` holds the warnings met on the way, which often say why: a misnamed file, say.
    """

    def __init__(self, faults: Iterable[Fault], findings: Iterable[Finding] = ()) -> None:
        self.faults = tuple(dict.fromkeys(faults))
        self.findings = tuple(dict.fromkeys(findings))
        super().__init__(self.faults, self.findings)

    def __str__(self) -> str:
        count = len(self.faults)
        lines = [f"The study has {count:,} fault{'' if count == 1 else 's'}:"]
        kinds: dict[object, list[Fault]] = {}
        for fault in self.faults:
            kind = (fault.file, fault.column, re.sub(r"\d+", "", fault.problem))
            kinds.setdefault(kind, []).append(fault)
        shown = [fault for alike in kinds.values() for fault in _shorten(alike)]
        shown.sort(key=lambda fault: (fault.file or "", fault.row or 0))
        return "\n".join([*lines, *(f"  {fault}" for fault in shown)])


def _shorten(alike: list[Fault]) -> list[Fault]:
    """One slip repeated down a long column must not bury the other faults."""
    if len(alike) <= _MOST_ALIKE:
        return alike
    last, rows = alike[_MOST_ALIKE - 1], [fault.row for fault in alike[_MOST_ALIKE:]]
    remedy = f"{last.remedy.rstrip('.')} (also in rows {name_some(rows)})"
    return [*alike[: _MOST_ALIKE - 1], replace(last, remedy=remedy)]


def name_some(names: Sequence[object], most: int = 8) -> str:
    """Names for a message, cut short so that a large site does not fill the screen."""
    shown = ", ".join(str(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
