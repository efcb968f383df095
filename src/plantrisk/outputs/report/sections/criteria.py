"""The verdict on each risk criterion, for the summary and for the sections that it concerns."""

from dataclasses import replace

from plantrisk.outputs.report.blocks import Column, Row, Table, figure, table, words
from plantrisk.outputs.report.numbers import NOTHING, Band, given, span, supported
from plantrisk.outputs.report.results import INDIVIDUAL_RISK, Results
from plantrisk.outputs.wording import plain
from plantrisk.store.queries.bands import chance_text

_CRITERIA = """
SELECT c.*, chance_missed, coalesce(r.name, '≥' || c.deaths || ' deaths') AS place, f.p05, f.p95
FROM criteria c LEFT JOIN criteria_chances USING (name, measure)
LEFT JOIN receptors r ON r.id = c.receptor_id
LEFT JOIN fn_percentiles f
    ON f.deaths = (SELECT max(deaths) FROM fn_percentiles WHERE deaths <= c.deaths)
ORDER BY c.rowid
"""


def _band(results: Results, row: Row) -> Band | None:
    if not row["value_per_year"]:
        return None
    if row["measure"] == "environment":
        return results.band("major_per_year")
    if row["measure"] == "individual":
        return results.band(INDIVIDUAL_RISK, row["receptor_id"])
    return None if row["p95"] is None else (row["p05"], row["p95"])


def read_criteria(results: Results) -> list[Row]:
    return [row | {"band": _band(results, row)} for row in results.rows(_CRITERIA)]


def _value(row: Row) -> str:
    unknown = row["value_per_year"] == 0 and row["verdict"] == "incomplete"
    return supported(None if unknown else row["value_per_year"], row["band"], row["limit_per_year"])


def _chance(row: Row) -> str:
    """What is left out could raise it, so a low one would be false comfort."""
    if row["chance_missed"] is None:
        return NOTHING
    text = chance_text(row["chance_missed"])
    if row["verdict"] != "incomplete" or row["chance_missed"] > 0.99:
        return text
    return "unknown" if row["chance_missed"] < 0.01 else f"≥{text}"


def criteria_table(name: str, rows: list[Row]) -> Table:
    columns = [
        words("Criterion", "name"),
        Column("Verdict", lambda row: plain(row["verdict"]), "verdict", 10),
        Column("Site", _value, "figure", 9),
        figure("Limit", "limit_per_year", given)._replace(width=9),
        figure("90 % band", "band", span)._replace(width=17),
        Column("Chance over", _chance, "figure", 8),
        words("Worst point", "place")._replace(width=16),
    ]
    printed = table(name, "Risk criteria, per year", rows, columns)
    if any(row["verdict"] == "incomplete" for row in rows):
        note = (
            "Where the verdict is incomplete, the figure leaves something out or rests on defaults."
        )
        return replace(printed, note=note)
    return printed
