"""How sure the figures are, and what data would make them surer."""

from collections.abc import Iterator

from plantrisk.outputs.report.blocks import Block, Column, Row, Text, figure, table, words
from plantrisk.outputs.report.numbers import supported
from plantrisk.outputs.report.results import Results
from plantrisk.outputs.wording import DEATHS, WORDS, measures_in_order
from plantrisk.store.queries.bands import band_scope, chance_text, error_factor_text

_MOST_ITEMS, _MOST_DRIVERS = 10, 5
_SITE = "equipment_id IS NULL AND receptor_id IS NULL"
_ITEMS = f"""
SELECT *, count(*) OVER () AS row_count FROM risk_percentiles JOIN rank_chances USING (equipment_id)
JOIN (SELECT equipment_id, rank FROM equipment_risk) USING (equipment_id)
WHERE measure = ? AND p95 > 0 ORDER BY rank, equipment_id LIMIT {_MOST_ITEMS}
"""
_DRIVERS = f"""
FROM uncertainty_drivers d JOIN uncertain_inputs USING (input)
WHERE {_SITE} AND list_contains($1, measure) AND share >= 0.01
QUALIFY row_number() OVER (PARTITION BY measure ORDER BY d.rowid) <= {_MOST_DRIVERS}
ORDER BY list_position($1, measure), d.rowid
"""


def _within_band(label: str, key: str) -> Column:
    return Column(label, lambda row: supported(row[key], (row["p05"], row["p95"])), "figure")


_BAND = [
    _within_band("Mean", "mean"),
    figure("5th percentile", "p05"),
    _within_band("Median", "p50"),
    figure("95th percentile", "p95"),
]


def _factor(row: Row) -> str:
    return error_factor_text(row["error_factor"], row["assumed"])


def blocks(results: Results) -> Iterator[Block]:
    rank_by = results.settings.method.rank_by
    site = {
        r["measure"]: r for r in results.rows(f"FROM risk_percentiles WHERE {_SITE} AND p95 > 0")
    }
    measures = [m for m in measures_in_order(rank_by, True) if m.column in site]
    if not measures:
        yield Text("No band was worked out. That does not make any figure sure.", "caution")
        return
    yield Text(band_scope(results.store.connection))
    label = words("Measure", "measure", lambda name: f"{WORDS[name].label}, {WORDS[name].unit}")
    yield table("site-bands", "The whole site", [site[m.column] for m in measures], [label, *_BAND])

    first = next((m for m in results.ranked_by if m.column in site), measures[0])
    columns = [
        words("Item", "equipment_id"),
        results.item_column(first)._replace(label="Mean"),
        *_BAND[1:],
        figure("Chance of the top five", "chance_top_five", chance_text),
    ]
    caption = f"{first.label} of the leading items, {first.unit}"
    items = [row | {first.column: row["mean"]} for row in results.rows(_ITEMS, [first.column])]
    yield table("item-bands", caption, items, columns, "risk_percentiles")
    columns = [
        words("Measure", "measure", lambda name: WORDS[name].label),
        words("Input", "input"),
        Column("Error factor", _factor),
        figure("Share of the variance", "share", chance_text),
    ]
    caption = "What data to get next: the inputs behind the site's spread"
    yield table(
        "drivers", caption, results.rows(_DRIVERS, [[first.column, DEATHS.column]]), columns
    )
