"""The barriers that the results take credit for, and what further measures would remove."""

from collections.abc import Iterator

from plantrisk.outputs.report.blocks import Block, Bullets, Column, Row, Text, figure, table, words
from plantrisk.outputs.report.numbers import NOTHING, given, number, percent
from plantrisk.outputs.report.results import Results
from plantrisk.outputs.report.sections.ranking import shown_measures
from plantrisk.outputs.wording import DEATHS, LETHAL_AREA, WORDS, plain
from plantrisk.store.queries.reading import HARM_TO_PEOPLE

_MOST_MEASURES = 20
_LEAST_ERROR_PERCENT = 0.05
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


def _spared(results: Results, row: Row) -> str:
    """The share of the measure that orders the list, with its sampling error where that shows."""
    total, text = results.totals[row["measure"]], percent(row["measure_percent"])
    error = 100 * row["measure_error"] / total if total and row["measure_error"] else 0
    return f"{text} ± {number(error, 1)}" if error >= _LEAST_ERROR_PERCENT else text


def _raises(columns: list[str]) -> str:
    return ", ".join(WORDS[column].label.lower() for column in columns) or NOTHING


def _further(results: Results, rows: list[Row], together: list[Row]) -> Iterator[Block]:
    leading = WORDS[rows[0]["measure"]]
    others = [m for m in shown_measures(results) if m.column in _SHARES and m != leading]
    if leading.column not in HARM_TO_PEOPLE:
        rows = _by_turns(rows, ["measure_percent", *(_SHARES[m.column] for m in others)])
    columns = [
        figure("No.", "improvement_id", str),
        words("Measure", "description"),
        Column(leading.label, lambda row: _spared(results, row), "figure"),
        *(figure(measure.label, _SHARES[measure.column], percent) for measure in others),
        words("Makes worse", "raises", _raises),
    ]
    sets = [
        row | {"improvement_id": " + ".join(map(str, row["improvement_ids"]))} for row in together
    ]
    yield table("best-set", "The share that the best set of measures would remove", sets, columns)
    yield table(
        "improvements",
        "The share of the site's risk that one further measure would remove",
        rows,
        columns,
        "improvements",
        most=_MOST_MEASURES,
        note="The shares of two measures do not add up. A negative share is added risk, and ± is "
        "one standard error of the sampling, in points.",
    )
    in_set = {member for row in together for member in row["improvement_ids"]}
    best = [row for row in rows if row["improvement_id"] in in_set or row is rows[0]]
    yield Bullets(
        [(f"{row['improvement_id']}. {row['description']}.", row["edit"]) for row in best],
        "How to check the best in the study (the workbook has the edits of all)",
    )


def best_measures(results: Results) -> Iterator[tuple[str, str]]:
    """For the summary. The figure goes first, since a long description is cut."""
    best = "FROM improvements ORDER BY improvement_id LIMIT 1"
    for term, sql in (("Best further measure:", best), ("Best set:", "FROM improvement_set")):
        for row in results.rows(sql):
            if (row["measure_percent"] or 0) > 0:
                share, label = percent(row["measure_percent"]), WORDS[row["measure"]].label.lower()
                worse = f", but more {_raises(row['raises'])}" if row["raises"] else ""
                yield term, f"{share} off the {label}{worse}. {row['description']}."


def blocks(results: Results) -> Iterator[Block]:
    yield _barriers(results)
    if rows := results.rows("FROM improvements ORDER BY improvement_id"):
        yield from _further(results, rows, results.rows("FROM improvement_set"))
    else:
        yield Text("No further measure was evaluated.")
