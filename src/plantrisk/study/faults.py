"""Collecting faults and findings, so that a user sees all of them at once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import pandas as pd

from plantrisk.plant.errors import Fault, Finding, Kind


@dataclass
class Report:
    faults: list[Fault] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    # Tables that have lost rows to faults, so that checks of the whole table would mislead.
    incomplete: set[str] = field(default_factory=set)

    def add(self, remarks: Iterable[Fault | Finding]) -> None:
        for remark in remarks:
            if isinstance(remark, Fault):
                self.faults.append(remark)
            else:
                self.findings.append(remark)

    def warn(
        self, message: str, equipment_ids: Iterable[str] = (), kind: Kind = "approximate"
    ) -> None:
        self.findings.append(Finding("warning", message, tuple(equipment_ids), kind))


def faults_at(
    rows: pd.DataFrame,
    column: str | None,
    problem: str | Sequence[str],
    remedy: str | Sequence[str],
) -> Iterator[Fault]:
    """One fault for each of these rows. Problem and remedy are one text, or one for each row."""
    if not (count := len(rows)):
        return
    problems = [problem] * count if isinstance(problem, str) else problem
    remedies = [remedy] * count if isinstance(remedy, str) else remedy
    values = rows[column] if column in rows else [None] * count
    for file, row, value, what, how in zip(
        rows["file"], rows["row"], values, problems, remedies, strict=True
    ):
        yield Fault(what, how, file, int(row), column, _shown(value))


def _shown(value: object) -> object:
    if pd.isna(value):
        return None
    return f"{value:.12g}" if isinstance(value, float) else value
