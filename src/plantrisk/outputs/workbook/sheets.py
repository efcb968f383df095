"""What each sheet of the workbook holds. The first five keep their places from release 0.1.0."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from plantrisk.outputs.source import most_harmful, sql_of
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.queries.reading import HARM_TO_PEOPLE, leading

# Rows by release would make the file of a large site too big to work with.
MOST_DETAILED_ITEMS = 200

_RANKING = """
SELECT r.rank, r.equipment_id, e.name, e.kind, e.substance, {first},
    r.* EXCLUDE (rank, equipment_id, {first})
FROM equipment_risk r JOIN equipment e ON e.id = r.equipment_id ORDER BY r.rank, e.rowid
"""
_BY_HAZARD = """
SELECT h.equipment_id, e.name, h.hazard, {first}, h.* EXCLUDE (equipment_id, hazard, {first})
FROM hazard_risk h JOIN equipment e ON e.id = h.equipment_id
JOIN (SELECT equipment_id, rank FROM equipment_risk) r USING (equipment_id)
ORDER BY r.rank, e.rowid, h.hazard
"""
_CASCADE = """
SELECT c.hazard, c.equipment_id, e.name, c.* EXCLUDE (hazard, vector, equipment_id)
FROM cascade c JOIN equipment e ON e.id = c.equipment_id
WHERE c.vector = '{}' ORDER BY c.hazard, e.rowid
"""
_FINDINGS = "SELECT level, message, equipment_ids FROM findings ORDER BY level DESC, rowid"
_CRITERIA = """
SELECT name, verdict, c.* EXCLUDE (name, verdict, met, left_out), chance_missed, left_out
FROM criteria c LEFT JOIN criteria_chances USING (name, measure) ORDER BY c.rowid
"""
_NOT_ASSESSED = "SELECT blocks_verdict, * EXCLUDE (blocks_verdict) FROM not_assessed"
_DEATHS = """
SELECT equipment_id, name, substance, r.deaths_per_year, p05, p95,
    100 * r.deaths_per_year / nullif(sum(r.deaths_per_year) OVER (), 0) AS share_percent,
    s.deaths_per_year AS started_deaths_per_year
FROM equipment_risk r JOIN equipment e ON id = equipment_id
LEFT JOIN started_risk s USING (equipment_id)
LEFT JOIN (FROM risk_percentiles WHERE measure = 'deaths_per_year') USING (equipment_id)
WHERE EXISTS (FROM receptors) ORDER BY r.deaths_per_year DESC, e.rowid
"""
_RECEPTORS = """
SELECT r.* EXCLUDE (footprint_wkb), p05, p95
FROM receptors r LEFT JOIN risk_percentiles ON receptor_id = id
ORDER BY individual_risk_per_year DESC, r.rowid
"""
_FN_CURVE = """
SELECT coalesce(hazard, 'all') AS hazard, f.deaths, frequency_per_year, p05, p95
FROM fn_curve f LEFT JOIN fn_percentiles p ON p.deaths = f.deaths AND hazard IS NULL
ORDER BY f.hazard NULLS FIRST, f.deaths
"""
_MEASURES = """
SELECT improvement_id, improvement_ids, description, measure, measure_percent, raises,
    * EXCLUDE (improvement_id, improvement_ids, description, measure, measure_percent, raises)
FROM (FROM improvements UNION ALL BY NAME FROM improvement_set)
ORDER BY improvement_id NULLS FIRST
"""
_BAND = {
    "p05": "5th percentile, over the uncertainty of the frequencies alone.",
    "p95": "95th percentile, likewise.",
}


@dataclass(frozen=True)
class SheetQuery:
    """`table` has all the rows, and explains the columns that `meanings` does not."""

    title: str
    table: str
    sql: str
    meanings: Mapping[str, str] = field(default_factory=dict)
    parameters: Mapping[str, Any] | None = None
    note: str = ""


def sheet_queries(store: RunStore, incomplete: bool) -> list[SheetQuery]:
    order = leading(["risk_value", *HARM_TO_PEOPLE], store.settings.method.rank_by)
    first = ", ".join(order[: order.index("risk_value") + 1])
    [(item_count, populated)] = store.connection.execute(
        "SELECT count(*), EXISTS (FROM receptors) FROM equipment"
    ).fetchall()
    people = "Incomplete: see the sheet Not assessed. A 0 may not be 0." if incomplete else ""
    if not populated:
        people = "The study has no population table, so this is unknown."
    items = most_harmful(store, MOST_DETAILED_ITEMS)
    cut = (
        f"Only {len(items)} items of {item_count:,}: those of each substance that harm people "
        "most. The table {} of results.duckdb has all."
    ) * (len(items) < item_count)
    return [
        SheetQuery("Ranking", "equipment_risk", _RANKING.format(first=first)),
        SheetQuery("Risk by hazard", "hazard_risk", _BY_HAZARD.format(first=first)),
        SheetQuery("Fire cascade", "cascade", _CASCADE.format("fire")),
        SheetQuery("Fall cascade", "cascade", _CASCADE.format("fall")),
        SheetQuery("Findings", "findings", _FINDINGS),
        SheetQuery(
            "Criteria",
            "criteria",
            _CRITERIA,
            {"chance_missed": "Share of the samples of the frequencies that pass the limit."},
        ),
        SheetQuery("Not assessed", "not_assessed", _NOT_ASSESSED),
        SheetQuery(
            "Deaths",
            "equipment_risk",
            _DEATHS,
            _BAND
            | {
                "share_percent": "Of the site's expected deaths.",
                "started_deaths_per_year": "From its own releases and all that they set off.",
            },
            note=people,
        ),
        SheetQuery("Receptors", "receptors", _RECEPTORS, _BAND, note=people),
        SheetQuery(
            "FN curve",
            "fn_curve",
            _FN_CURVE,
            _BAND | {"hazard": "The hazard, or all for all together."},
            note=people,
        ),
        SheetQuery(
            "Scenarios",
            "releases",
            sql_of("scenarios"),
            {
                "ignited_share": "The share of these releases that ignite. Empty if not assessed.",
                "source": "Of the frequency. Empty where the study's row cites none.",
            },
            {"items": items},
            cut.format("releases"),
        ),
        SheetQuery(
            "Effect distances",
            "effect_distances",
            sql_of("distances"),
            {
                "heated": "Whether it is a fire that makes the item fail.",
                "frequency_per_year": "Of the outcome in all weather, with domino. Never sum it.",
                "heat_37_5_kw_m2_m": "Reach of 37.5 kW/m2 from the item's centre; and so on for "
                "each level. 0 if never reached. Empty if it does not apply, or is unknown.",
                "fragments_80_percent_m": "Within which 80 % of the pieces land.",
                "lfl_m": "Reach of the lower flammability limit. Clouds are followed to 10 km.",
                "toxic_lethal_m": "Reach of 1 % lethality.",
                "toxic_endpoint_m": "Reach of the substance's toxic endpoint, such as AEGL-2.",
                "unknown": "Whether a distance that applies is unknown.",
            },
            {"items": items, "by_weather": True},
            cut.format("effect_distances"),
        ),
        SheetQuery(
            "Measures",
            "improvements",
            _MEASURES,
            {"improvement_ids": "In the row of the best set, its measures."},
        ),
    ]
