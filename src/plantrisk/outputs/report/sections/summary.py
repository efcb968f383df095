"""The first page. Each part has a most of rows, so that it stays one page whatever the study."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from plantrisk.outputs.report.blocks import Block, Column, Row, Table, Text, figure, table, words
from plantrisk.outputs.report.numbers import NOTHING, percent, span, supported
from plantrisk.outputs.report.plans import Plans
from plantrisk.outputs.report.results import INDIVIDUAL_RISK, Results
from plantrisk.outputs.report.sections.criteria import criteria_table
from plantrisk.outputs.report.sections.measures import best_measures
from plantrisk.outputs.report.sections.people import no_contours
from plantrisk.outputs.wording import DEATHS, LETHAL_AREA, WORDS
from plantrisk.plant.errors import name_some
from plantrisk.store.queries.assessment import Omission

_MOST_CRITERIA, _MOST_ITEMS, _MOST_NAMES = 8, 5, 3
OMISSION_LINES, _LINE_CHARACTERS = 11, 120
_WORST_FIRST = ("missed", "incomplete", "met")


class Gap(NamedTuple):
    blocks_verdict: bool
    text: str
    lines: int


@dataclass(frozen=True)
class Summary:
    """`facts` are terms and their text."""

    criteria: Table
    plan: Block
    figures: Table
    items: Table
    facts: list[tuple[str, str]]
    omissions: list[Gap]
    more_omissions: int


def _criteria(criteria: list[Row]) -> Table:
    rows = sorted(criteria, key=lambda row: _WORST_FIRST.index(row["verdict"]))
    printed = criteria_table("summary-criteria", rows[:_MOST_CRITERIA])
    rest = [row["verdict"] for row in rows[_MOST_CRITERIA:]]
    counts = ", ".join(f"{rest.count(v)} {v}" for v in _WORST_FIRST if v in rest)
    return replace(printed, cut=f"Also {counts}: see the sections on risk." if rest else "")


def _figures(results: Results) -> Table:
    rows: list[Row] = [
        {
            "label": label,
            "value": results.site_figure(measure, results.totals[measure]),
            "band": results.band(measure),
        }
        for measure, label in (
            (DEATHS.column, DEATHS.label),
            ("fire_per_year", WORDS["fire_per_year"].label),
            ("major_per_year", WORDS["major_per_year"].label),
        )
    ]
    for place, (workers, label) in enumerate(((False, "public"), (True, "workers")), start=1):
        worst = next((r for r in results.receptors if r["workers"] == workers), None)
        value = worst and results.known(worst[INDIVIDUAL_RISK])
        band = worst and results.band(INDIVIDUAL_RISK, worst["id"])
        rows.insert(place, {"label": f"Highest risk, {label}", "value": value, "band": band})
    columns = [
        words("", "label"),
        Column("Mean", lambda row: supported(row["value"], row["band"]), "figure", 16),
        Column("90 % band", lambda row: span(row["band"]), "figure", 32),
    ]
    return table("key-figures", "The site, per year", rows, columns)


def _items(results: Results) -> Table:
    measure = results.leading_measure
    key, total = measure.column, results.totals[measure.column]
    columns = [
        Column("Item", lambda row: f"{row['id']} ({row['substance']})"),
        results.item_column(measure)._replace(label="Mean", width=16),
        figure("90 % band", "id", lambda name: span(results.band(key, name)))._replace(width=32),
        Column(
            "Share", lambda r: percent(100 * r[key] / total) if r[key] else NOTHING, "figure", 13
        ),
    ]
    rows = [row for row in results.ranking[:_MOST_ITEMS] if row[key] != 0]
    caption = f"Leading items: {measure.label.lower()}, {measure.unit}"
    return replace(table("leading-items", caption, rows if total else [], columns), cut="")


def _facts(results: Results) -> Iterator[tuple[str, str]]:
    hazards = ", ".join(hazard.replace("_", " ") for hazard in results.hazards)
    items = f"{results.item_count:,} item{'s' * (results.item_count != 1)}"
    yield "Assessed:", f"{items}, under {hazards}." if results.hazards else "nothing."
    if results.leading_measure not in (DEATHS, LETHAL_AREA) and results.deadliest:
        shares = (f"{item['id']} ({percent(item['share'])})" for item in results.deadliest)
        yield "Most expected deaths:", f"{', '.join(shares)}."
    yield from best_measures(results)
    if warnings := results.warnings:
        yield f"Warning 1 of {len(warnings)}, under Assumptions:", warnings[0]


def _gaps(omissions: list[Omission]) -> Iterator[Gap]:
    """The first that fit."""
    room = OMISSION_LINES
    for omission in omissions:
        names = omission.items or [hazard.replace("_", " ") for hazard in omission.hazards]
        text = omission.what + (f" ({name_some(names, _MOST_NAMES)})" if names else "")
        lines = 1 + (len(text) + len("Needed for a verdict: ") > _LINE_CHARACTERS)
        if (room := room - lines) < 0:
            return
        yield Gap(omission.blocks_verdict, text, lines)


def summary(results: Results, plans: Plans, criteria: list[Row]) -> Summary:
    omissions = [*results.assessment.blocking, *results.assessment.others]
    gaps = list(_gaps(omissions))
    return Summary(
        _criteria(criteria),
        plans.overview() or Text(no_contours(results), "caution"),
        _figures(results),
        _items(results),
        list(_facts(results)),
        gaps,
        len(omissions) - len(gaps),
    )
