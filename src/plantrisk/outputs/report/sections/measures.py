"""The barriers that the results take credit for, and what further measures would remove."""

from collections.abc import Iterator

from plantrisk.outputs.report.blocks import Block, Column, Row, Table, Text, figure, table, words
from plantrisk.outputs.report.numbers import given, percent
from plantrisk.outputs.report.results import Results
from plantrisk.outputs.report.sections.ranking import shown_measures
from plantrisk.outputs.wording import DEATHS, LETHAL_AREA, WORDS, plain
from plantrisk.store.queries.reading import HARM_TO_PEOPLE, leading

_MOST_MEASURES = 12
# The column of `improvements` for each measure of risk.
_SHARES = {
    "risk_value": "risk_value_percent",
    "fire_per_year": "fire_percent",
    LETHAL_AREA.column: "lethal_area_percent",
    DEATHS.column: "deaths_percent",
}


def _credit(barrier: Row, physical: bool) -> str:
    kind, factor = barrier["kind"], barrier["factor"]
    if kind == "isolation":
        return f"ends a leak at {barrier['isolation_s']:,g} s"
    if physical and factor is None and kind in ("deluge", "fireproofing"):
        return "halves the heat" if kind == "deluge" else "delays failure by 70 minutes"
    return f"{'ignition' if kind == 'ignition_control' else 'failure by fire'} × {factor or 0:g}"


def _barriers(results: Results) -> Block:
    barriers = results.rows("FROM input_barriers")
    if not barriers:
        return Text("The study lists no barriers, so the results take credit for none.")
    physical = results.settings.method.escalation == "physical"
    columns = [
        words("Barrier", "id"),
        words("Item", "equipment"),
        words("Kind", "kind", plain),
        figure("Fails on demand", "pfd", given),
        Column("When it works", lambda barrier: _credit(barrier, physical)),
        words("Lost in", "lost_in"),
    ]
    caption = "Barriers that the results take credit for"
    return table("barriers", caption, barriers, columns, "input_barriers")


def _by_turns(rows: list[Row], shares: list[str]) -> list[Row]:
    """The best in each measure by turns, or what saves most lives could be cut."""
    places: dict[int, int] = {}
    for share in shares:
        helping = sorted((r for r in rows if (r[share] or 0) > 0), key=lambda r: -r[share])
        for place, row in enumerate(helping):
            places[row["improvement_id"]] = min(place, places.get(row["improvement_id"], place))
    return sorted(rows, key=lambda row: places.get(row["improvement_id"], len(rows)))


def _further(results: Results, rows: list[Row]) -> Table:
    shown = [m.column for m in shown_measures(results)]
    order = leading([m for m in _SHARES if m in shown], results.settings.method.rank_by)
    if order[0] not in HARM_TO_PEOPLE:
        rows = _by_turns(rows, [_SHARES[measure] for measure in order])
    columns = [words("Measure", "description")]
    deaths = results.totals[DEATHS.column]
    for measure in order:
        columns.append(figure(WORDS[measure].label, _SHARES[measure], percent))
        if measure == DEATHS.column and deaths:
            error = "deaths_error_per_year"
            columns.append(figure("Give or take", error, lambda e: percent(e and 100 * e / deaths)))
    note = "The shares of two measures do not add up. A negative share is added risk."
    caption = "The share of the site's risk that one further measure would remove"
    return table(
        "improvements", caption, rows, columns, "improvements", most=_MOST_MEASURES, note=note
    )


def blocks(results: Results) -> Iterator[Block]:
    yield _barriers(results)
    if rows := results.rows("FROM improvements ORDER BY improvement_id"):
        yield _further(results, rows)
    else:
        yield Text("No further measure was evaluated.")
