"""Spills to soil and water."""

from collections.abc import Iterator

from plantrisk.outputs.report.blocks import Block, Column, Row, Text, figure, table, words
from plantrisk.outputs.report.numbers import given, number, percent
from plantrisk.outputs.report.results import Results
from plantrisk.outputs.report.sections.criteria import criteria_table
from plantrisk.outputs.source import FATES, sql_of
from plantrisk.outputs.wording import ENVIRONMENT, plain, release_words

_MOST_ITEMS, _SPILLS_PER_INTAKE = 15, 3
_ITEMS = f"""
SELECT id, substance, r.*, count(*) OVER () AS row_count
FROM equipment_risk r JOIN equipment e ON id = equipment_id
WHERE soil_kg_per_year + groundwater_kg_per_year + water_kg_per_year > 0
ORDER BY major_per_year DESC,
         water_kg_per_year + groundwater_kg_per_year + soil_kg_per_year DESC, id
LIMIT {_MOST_ITEMS}
"""


def _spill(row: Row) -> str:
    cause = f"{plain(row['hazard'])}, {release_words(row['release'])}".lower()
    return f"{row['equipment_id']}: {cause}" + " (slick)" * bool(row["floats"])


def _intakes(results: Results) -> Iterator[Block]:
    intakes = results.rows("FROM intake_risk")
    if not intakes:
        yield Text("The study lists no water intakes, so no water supply is assessed.")
        return
    columns = [
        words("Intake", "name"),
        figure("Distance, km", "distance_m", lambda m: number(m and m / 1e3)),
        figure("First arrival, h", "arrival_s", lambda s: number(s / 3600)),
        figure("Over the drinking-water limit", "over_drinking_per_year"),
        figure("Over the aquatic limit", "over_aquatic_per_year"),
    ]
    caption = "Spills per year at each intake, with those of one accident counted apart"
    reached = [intake for intake in intakes if intake["arrival_s"] is not None]
    yield table("intakes", caption, reached, columns, "intake_risk")
    others = [intake for intake in intakes if intake["arrival_s"] is None]
    caption = "Intakes that no assessed spill reaches"
    yield table("intakes-not-reached", caption, others, columns[:1], "intake_risk")
    columns = [
        words("Intake", "intake"),
        Column("Spill", _spill),
        figure("Per year", "per_year"),
        figure("Mass, kg", "mean_kg"),
        figure("Peak, mg/L", "peak_mg_l"),
        figure("Drinking limit", "drinking_water_mg_l", given),
        figure("Aquatic limit", "lc50_mg_l", given),
    ]
    spills = results.rows(sql_of("intake_spills"), {"most": _SPILLS_PER_INTAKE})
    caption = "The spills that bring most to each intake"
    yield table("intake-spills", caption, spills, columns, "river_impacts")


def blocks(results: Results, criteria: list[Row]) -> Iterator[Block]:
    yield Text(
        "These are screening models: they show which spills need a closer study. A major accident, "
        "by annex VI of the Seveso directive, harms 10 km of river, 1 ha of lake or aquifer, 2 ha "
        "of sea or 10 ha of land, or cuts a water supply for over 2 hours and 1,000 person-hours. "
        "The section Not assessed lists any defaults that stand in for the ground, the waters or "
        "a substance."
    )
    own = [row for row in criteria if row["measure"] == "environment"]
    yield criteria_table("environment-criteria", own)
    if not own:
        yield Text("No criterion for the environment is judged.", "caution")
    fates = results.rows(FATES)
    if total := sum(fate["kg_per_year"] or 0 for fate in fates):
        columns = [
            words("Fate", "fate", plain),
            figure("kg per year", "kg_per_year"),
            figure("Share", "kg_per_year", lambda kg: percent(kg and 100 * kg / total)),
        ]
        yield table("fates", "Where the released substances go", fates, columns)
    items = results.rows(_ITEMS)
    columns = [words("Item", "id"), words("Substance", "substance")]
    columns += map(results.item_column, ENVIRONMENT)
    yield table("spilling", "The items that spill, per year", items, columns, "equipment_risk")
    yield from _intakes(results)
