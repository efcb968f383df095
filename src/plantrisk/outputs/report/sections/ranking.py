"""The risk of each item, and of the site under each hazard."""

from collections.abc import Iterator

from plantrisk.outputs.report.blocks import Block, Bullets, Column, Row, figure, table, words
from plantrisk.outputs.report.numbers import count, supported
from plantrisk.outputs.report.results import Results, heading
from plantrisk.outputs.source import SHOWN_HAZARDS
from plantrisk.outputs.wording import DEATHS, LETHAL_AREA, MeasureWords, measures_in_order, plain
from plantrisk.store.queries.reading import HARM_TO_PEOPLE

_MAIN = ("risk_value", "burnt_kg_per_year", "total_per_year", "fire_per_year", "domino_per_year")
# A hazard with no data has a row that says so.
_BY_HAZARD = f"""
SELECT h.hazard, sum(COLUMNS('_per_year|risk_value')) FROM {SHOWN_HAZARDS} h
LEFT JOIN hazard_risk USING (hazard) GROUP BY position, h.hazard ORDER BY position
"""


def shown_measures(results: Results) -> list[MeasureWords]:
    """The main ones, and any other that the ranking goes by."""
    rank_by = results.settings.method.rank_by
    wanted = {*_MAIN, *rank_by, DEATHS.column}
    if rank_by[0] in HARM_TO_PEOPLE:
        wanted.add(LETHAL_AREA.column)
    return [m for m in measures_in_order(rank_by, bool(results.receptors)) if m.column in wanted]


def _site_column(results: Results, measure: MeasureWords) -> Column:
    key = measure.column
    band, total = results.band(key), results.totals[key]

    def show(row: Row) -> str:
        value = results.site_figure(key, row[key], row["hazard"])
        if not (value and band):
            return supported(value, None)
        # A hazard has no band of its own, and is taken as no surer than the whole.
        return supported(value, (band[0] * value / total, band[1] * value / total))

    return Column(heading(measure), show, "figure")


def blocks(results: Results) -> Iterator[Block]:
    measures = shown_measures(results)
    whole = results.totals | {"hazard": "all with data"}
    yield table(
        "by-hazard",
        "The whole site by hazard, per year",
        [*results.rows(_BY_HAZARD), whole],
        [words("Hazard", "hazard", plain), *(_site_column(results, m) for m in measures)],
        note="Rounded figures need not add up to their total.",
    )
    columns = [
        figure("Rank", "rank", count),
        words("Item", "item"),
        words("Substance", "substance"),
        *map(results.item_column, measures),
    ]
    order = ", then ".join(measure.label.lower() for measure in results.ranked_by)
    note = f"Ranked by {order}, before rounding. Domino is booked to the item that suffers it."
    caption = "The risk that each item suffers, per year"
    yield table("ranking", caption, results.ranking, columns, "equipment_risk", note=note)
    yield Bullets([(f"{measure.label}.", measure.meaning) for measure in measures])
