"""What a finished run prints."""

from collections.abc import Sequence
from itertools import groupby

from plantrisk.cli.fitting import Lines, Part, caution_text, few, fit, gap, narrow_table, sentences
from plantrisk.cli.terminal import figure, quote, say, show, wrap
from plantrisk.runner.run import Outcome
from plantrisk.runner.summary import Criterion, Summary, summarise
from plantrisk.store.queries.assessment import Omission
from plantrisk.store.queries.bands import DIGITS, band_text, chance_text, measure_name

# One more is kept for the notice of compiling.
MOST_LINES = 29
MOST_ITEMS, MOST_WARNINGS = 5, 3
_MOST_VERDICT_LINES = 3


def report(outcome: Outcome) -> None:
    for part in result(outcome):
        for line in part.lines:
            (say if part.to_stderr else show)(line)


def result(outcome: Outcome) -> list[Part]:
    summary = summarise(outcome.out, outcome.run_id, MOST_ITEMS)
    assessment, gaps = summary.assessment, [gap() for _ in range(3)]
    criteria = Part(_verdict_lists(summary.criteria), _criteria_table(summary.criteria))
    blocking = _omissions("Missing, and needed for a verdict", assessment.blocking)
    others = _omissions("Not assessed", assessment.others)
    shares = ", ".join(f"{name} ({chance_text(share)})" for name, share in summary.deadliest)
    deadliest = Part(wrap(f"Most expected deaths: {shares}", most=1) if shares else [])
    text = f"Best measure: {summary.best}"
    best = Part([], wrap(text, most=2)) if summary.best else Part()
    cautions = [
        sentences(caution_text(caution), "  - ", to_stderr=True)
        for caution in summary.warnings[:MOST_WARNINGS]
    ]
    where = f"Map: {outcome.out / 'map.html'}"
    files = Part([where], [f"{where} (report.html and results.xlsx are beside it)"])
    parts = [
        Part(wrap(assessment.headline)),
        criteria,
        blocking,
        others,
        gaps[0],
        Part(_ranking(summary)),
        deadliest,
        best,
        gaps[1],
        Part(_findings(summary, outcome), to_stderr=True),
        *cautions,
        gaps[2] if summary.warnings or summary.assumptions else Part(),
        *(Part(wrap(f"Note: {note}"), to_stderr=True) for note in outcome.notes),
        files,
    ]
    first = [*cautions, blocking, best, criteria, *gaps[:2], others, blocking, *cautions]
    fit(parts, MOST_LINES, [*first, files, gaps[2], *[blocking, others, *cautions] * 3])
    return parts


def _verdict_lists(criteria: Sequence[Criterion]) -> Lines:
    """Where the table has no room."""
    lines = []
    for verdict, same in groupby(criteria, lambda criterion: criterion.verdict):
        names = "; ".join(criterion.name for criterion in same)
        lines += wrap(names, f"  {verdict}: ", _MOST_VERDICT_LINES if verdict == "missed" else 2)
    return lines


def _criteria_table(criteria: Sequence[Criterion]) -> Lines:
    rows = []
    for name, verdict, deaths, value, limit, chance in criteria:
        # A figure just over or under its limit must not look equal to it.
        apart = (n for n in range(DIGITS, 7) if figure(value, n) != figure(limit, n))
        digits = next(apart, DIGITS)
        label = f"{name}, at {deaths:,} dead" if deaths and str(deaths) not in name else name
        odds = "" if chance is None else chance_text(chance).rjust(9)
        figures = [figure(number, digits).rjust(7) for number in (value, limit)]
        # What is left out can only add, so a low figure would reassure falsely.
        if verdict == "incomplete":
            figures[0] = figures[0] if value else "unknown"
            odds = odds if chance is None or chance > 0.5 else "unknown".rjust(9)
        rows.append((verdict, label, *figures, odds))
    header = ["Verdict", "Criterion", "Risk/y", "Limit/y", "P(missed)"]
    return narrow_table(header, rows, keep=4) if rows else []


def _omissions(title: str, omissions: Sequence[Omission]) -> Part:
    def brief(omission: Omission) -> str:
        subject = few(omission.items) or omission.subject
        return f"{omission.what} ({subject})." if subject else f"{omission.what}."

    if not omissions:
        return Part()
    count = f" ({len(omissions)})" if omissions[1:] else ""
    remedies = [] if omissions[1:] else [omissions[0].remedy]
    return sentences(" ".join([f"{title}{count}:", *map(brief, omissions), *remedies]))


def _ranking(summary: Summary) -> Lines:
    measure, value, band = summary.total
    name = measure_name(measure).lower()
    words = "{0} {1} a year" if measure.endswith("_per_year") else "{1} {0}"
    whole = words.format(figure(value, DIGITS), name)
    whole += f" ({spread})" if (spread := band_text(band)) else ""
    title = f"{summary.study}: {whole}; top {len(summary.ranking)} of {summary.items:,} items"
    return [*wrap(title), *narrow_table(summary.header, summary.ranking, keep=5, digits=DIGITS)]


def _findings(summary: Summary, outcome: Outcome) -> Lines:
    count = len(summary.warnings)
    if not (count or summary.assumptions):
        return []
    shown = f"{MOST_WARNINGS} of {count:,}" if count > MOST_WARNINGS else str(count)
    title = f"Warnings ({shown})" if count else f"Assumptions ({summary.assumptions:,})"
    return [f'{title}; all: plantrisk query {quote(outcome.out)} "FROM findings"']
