"""Individual and societal risk."""

from collections.abc import Iterator

from plantrisk.outputs.charts.axes import fn_chart
from plantrisk.outputs.report.blocks import (
    Block,
    Column,
    Figure,
    Row,
    SideBySide,
    Text,
    figure,
    table,
    words,
)
from plantrisk.outputs.report.numbers import NOTHING, count, percent, span, supported
from plantrisk.outputs.report.plans import Plans
from plantrisk.outputs.report.results import INDIVIDUAL_RISK, Results
from plantrisk.outputs.report.sections.criteria import criteria_table
from plantrisk.outputs.wording import plain

_MOST_RECEPTORS = 30
_LARGEST_PARTS = """
SELECT DISTINCT ON (receptor_id) * FROM receptor_contributors
WHERE receptor_id IN (SELECT unnest(?)) ORDER BY receptor_id, share DESC, rowid
"""
_FN_POINTS = """
SELECT deaths, frequency_per_year, p05, p95 FROM fn_curve LEFT JOIN fn_percentiles USING (deaths)
WHERE hazard IS NULL AND frequency_per_year > 0
QUALIFY deaths = max(deaths) OVER () OR regexp_matches(deaths::VARCHAR, '^[13]0*$') ORDER BY deaths
"""


def no_contours(results: Results) -> str:
    if not results.hazards:
        return "No hazard has data, so the risk to people is unknown."
    if results.assessment.blocking:
        return "There are no contours, but what is not assessed could kill: the risk is unknown."
    return "The computed individual risk is below 10⁻⁸ per year everywhere."


def _receptors(results: Results) -> Block:
    shown = [row["id"] for row in results.receptors[:_MOST_RECEPTORS]]
    parts = {
        p["receptor_id"]: f"{p['equipment_id']}, {plain(p['hazard']).lower()} "
        f"({percent(100 * p['share'])})"
        for p in results.rows(_LARGEST_PARTS, [shown])
    }

    def risk(row: Row) -> str:
        band = results.band(INDIVIDUAL_RISK, row["id"])
        return supported(results.known(row[INDIVIDUAL_RISK]), band)

    columns = [
        words("Place", "name"),
        words("Who", "workers", lambda workers: "workers" if workers else "public"),
        figure("By day", "people_day", count),
        figure("At night", "people_night", count),
        Column("Risk", risk, "figure"),
        figure("90 % band", "id", lambda name: span(results.band(INDIVIDUAL_RISK, name))),
        words("Largest single part", "id", lambda name: parts.get(name, NOTHING)),
    ]
    caption = "Where people are, and the individual risk there per year"
    return table(
        "receptors", caption, results.receptors, columns, "receptors", most=_MOST_RECEPTORS
    )


def _societal(results: Results) -> Block:
    points = [
        point | {"band": None if point["p95"] is None else (point["p05"], point["p95"])}
        for point in results.rows(_FN_POINTS)
    ]
    if not points:
        text = "No accident that was assessed is expected to kill one person or more."
        return Text(text, "caution" if results.assessment.blocking else "plain")
    columns = [
        figure("N", "deaths", count),
        Column("Per year", lambda p: supported(p["frequency_per_year"], p["band"]), "figure"),
        figure("90 % band", "band", span),
    ]
    note = "The last row is the largest accident. Everyone in the population counts, workers too."
    caption = "Societal risk: how often one accident kills N or more"
    return SideBySide(
        [
            Figure("fn-curve", caption, fn_chart(results.store)),
            table("fn-points", "All hazards", points, columns, note=note),
        ]
    )


def blocks(results: Results, plans: Plans, criteria: list[Row]) -> Iterator[Block]:
    yield Text(
        "Individual risk is the yearly chance of death for someone who is always at one place, "
        "outdoors. It covers fire, blast and toxic clouds from all hazards with data, with domino "
        "effects. It leaves out what the section Not assessed lists."
    )
    if results.assessment.blocking:
        yield Text("The assessment is incomplete: the risk may be higher than shown.", "caution")
    yield criteria_table("criteria", [row for row in criteria if row["measure"] != "environment"])
    yield from (contours := plans.contours())
    if not contours:
        yield Text(no_contours(results), "caution")
    if results.receptors:
        yield _receptors(results)
        yield _societal(results)
    else:
        text = "The study has no population, so the deaths and the societal risk are unknown."
        yield Text(text, "caution")
