"""What a flow run shows in Prefect's UI."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from prefect.artifacts import create_markdown_artifact

from plantrisk.cli.terminal import figure, safe
from plantrisk.plant.errors import UserError
from plantrisk.runner.comparing import changes_between, items_table, leading_table, totals_table
from plantrisk.runner.run import Outcome
from plantrisk.runner.summary import site_ranking, summarise
from plantrisk.store.publishing.output import Output
from plantrisk.store.queries.bands import DIGITS

if TYPE_CHECKING:
    from plantrisk.runner.portfolio import PortfolioOutcome

MOST_ROWS = 50


def attach_artifacts(outcome: Outcome) -> None:
    summary = summarise(outcome.out, outcome.run_id, top=MOST_ROWS)
    parts = [
        f"# {_text(summary.study)}",
        f"**{_text(summary.assessment.headline)}**",
        _list(map(str, summary.assessment.omissions)),
        f"Run {outcome.run_id}: top {len(summary.ranking)} of {summary.items:,} items.",
        _table(summary.header, summary.ranking, DIGITS),
        _list([*outcome.notes, *(caution.message for caution in summary.warnings)]),
    ]
    create_markdown_artifact("\n\n".join(parts), key="plantrisk-ranking")
    create_markdown_artifact(_changes(outcome), key="plantrisk-changes")


def attach_failure(error: Exception) -> None:
    text = "The run failed, so the last good results stay in place."
    create_markdown_artifact(f"{text}\n\n{_list(str(error).splitlines())}", key="plantrisk-changes")


def attach_site_ranking(outcome: PortfolioOutcome) -> None:
    parts = [
        f"Run {outcome.run_id}: {len(outcome.sites):,} sites, {len(outcome.failed):,} failed.",
        _table(*site_ranking(outcome.out, MOST_ROWS), DIGITS),
        _list(f"{site.site}: {site.error}" for site in outcome.failed[:MOST_ROWS]),
        _list(outcome.notes[:MOST_ROWS]),
    ]
    create_markdown_artifact("\n\n".join(parts), key="plantrisk-sites")


def _changes(outcome: Outcome) -> str:
    if outcome.unchanged:
        return f"Nothing changed since run {outcome.run_id}."
    try:
        changes = changes_between(Output(outcome.out).runs / outcome.run_id)
    except UserError as error:
        return _text(f"The run before this one cannot be compared with it. {error}")
    if changes is None:
        return "There is no earlier run to compare with."
    parts = [
        f"Since run {changes.before.run['run_id']}, {len(changes.moved):,} items moved.",
        _list(changes.verdicts),
        _table(*leading_table(changes)),
        _list(changes.causes),
    ]
    if changes.moved:
        parts += [_table(*totals_table(changes)), _table(*items_table(changes, MOST_ROWS))]
    return "\n\n".join(parts)


def _list(lines: Iterable[str]) -> str:
    return "\n".join(f"- {_text(line.strip())}" for line in lines)


def _text(value: object, digits: int = 3) -> str:
    """Markdown that shows a value as it is, whatever marks it holds."""
    if value is None or isinstance(value, float):
        return figure(value, digits)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", safe(str(value))).replace("\n", " ")


def _table(header: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 3) -> str:
    lines = [
        header,
        ["---"] * len(header),
        *([_text(cell, digits) for cell in row] for row in rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
