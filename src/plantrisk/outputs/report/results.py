"""What several sections of the report read from a run."""

from functools import cached_property
from typing import Any

from plantrisk.outputs.report.blocks import MOST_ROWS, Column, Row, Text
from plantrisk.outputs.report.numbers import Band, supported
from plantrisk.outputs.source import most_harmful
from plantrisk.outputs.wording import DEATHS, WORDS, MeasureWords
from plantrisk.plant.gaps import NO_FAILURE_DATA
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.queries.assessment import read_assessment
from plantrisk.store.queries.reading import HARM_TO_PEOPLE, records
from plantrisk.store.queries.warnings import ranked_warnings

# A site of more than a page of items has its releases listed for only this many.
_DETAILED_ON_A_LARGE_SITE = 15
ITEM_LABEL = "CASE WHEN e.name = e.id THEN e.id ELSE e.id || ' · ' || e.name END"
INDIVIDUAL_RISK = "individual_risk_per_year"

# A 0 that only comes from what is not assessed is unknown.
_KNOWN_RISK = ", ".join(
    f"if({column} = 0 AND {'blocked' if column in HARM_TO_PEOPLE else 'unrated'}, NULL, {column}) "
    f"AS {column}"
    for column in WORDS
)
RANKING = f"""(
    SELECT id, {ITEM_LABEL} AS item, substance, rank, e.rowid AS position, footprint_wkb, route_wkb,
           {_KNOWN_RISK}
    FROM equipment e LEFT JOIN equipment_risk r ON r.equipment_id = id LEFT JOIN (
        SELECT equipment_id AS id, true AS blocked, bool_or(what = '{NO_FAILURE_DATA}') AS unrated
        FROM not_assessed WHERE blocks_verdict GROUP BY equipment_id
    ) USING (id)
)"""
_BANDS = """
SELECT measure, coalesce(equipment_id, receptor_id), p05, p95 FROM risk_percentiles
WHERE equipment_id IS NULL OR equipment_id IN (SELECT unnest(?))
"""
_ITEM_WIDTHS = """
SELECT measure, median((p95 - p05) / mean) FROM risk_percentiles
WHERE equipment_id IS NOT NULL AND mean > 0 GROUP BY measure
"""


class Results:
    def __init__(self, store: RunStore) -> None:
        self.store, self.settings = store, store.settings
        self.assessment = read_assessment(store.connection)
        self.ranking = self.rows(
            f"SELECT * EXCLUDE (footprint_wkb, route_wkb), count(*) OVER () AS row_count "
            f"FROM {RANKING} ORDER BY rank, position LIMIT {MOST_ROWS}"
        )
        self.item_count: int = self.ranking[0]["row_count"]
        self.receptors = self.rows(f"FROM receptors ORDER BY {INDIVIDUAL_RISK} DESC, rowid")
        self.hazards = [h["hazard"] for h in self.rows("FROM hazards WHERE has_data")]
        [self.totals] = self.rows(
            f"SELECT {', '.join(f'sum({c}) AS {c}' for c in WORDS)} FROM equipment_risk"
        )
        self.warnings = [caution.message for caution in ranked_warnings(store.connection)]
        self.ranked_by = [WORDS[column] for column in self.settings.method.rank_by]
        bands = store.connection.execute(_BANDS, [[row["id"] for row in self.ranking]]).fetchall()
        self._bands = {(measure, name): (p05, p95) for measure, name, p05, p95 in bands}
        self._item_widths = dict(store.connection.execute(_ITEM_WIDTHS).fetchall())

    def rows(self, sql: str, parameters: Any = None) -> list[dict[str, Any]]:
        return records(self.store.connection, sql, parameters)

    def band(self, measure: str, name: str | None = None) -> Band | None:
        """Of the site, or of the receptor or the listed item with this id."""
        return self._bands.get((measure, name))

    def known(self, value: float | None, hazard: str | None = None) -> float | None:
        """Harm to people is not known to be 0 if a verdict is blocked, or its hazard has gaps."""
        left_out = self.assessment.blocking or hazard in self._hazards_with_gaps
        return None if value == 0 and left_out else value

    @cached_property
    def _hazards_with_gaps(self) -> set[str]:
        rows = self.rows("SELECT DISTINCT hazard FROM not_assessed WHERE hazard IS NOT NULL")
        return {row["hazard"] for row in rows}

    def item_figure(self, measure: str, value: float | None) -> str:
        """By the items' typical band. Each by its own, a ranking would look out of order."""
        return supported(value, (0, value * self._item_widths.get(measure, 0)) if value else None)

    def item_column(self, measure: MeasureWords) -> Column:
        key = measure.column
        return Column(heading(measure), lambda row: self.item_figure(key, row[key]), "figure")

    def site_figure(
        self, measure: str, value: float | None, hazard: str | None = None
    ) -> float | None:
        """A sum over items. Its 0 is unknown if an item that could add to it is left out."""
        if measure in HARM_TO_PEOPLE:
            return self.known(value, hazard)
        unrated = any(o.what == NO_FAILURE_DATA for o in self.assessment.omissions)
        return None if value == 0 and (unrated or hazard in self._hazards_with_gaps) else value

    @property
    def leading_measure(self) -> MeasureWords:
        """The first that the study ranks by and that is not 0 or unknown everywhere."""
        return next((m for m in self.ranked_by if self.totals[m.column]), self.ranked_by[0])

    @cached_property
    def detailed_items(self) -> list[str]:
        if self.item_count <= MOST_ROWS:
            return [row["id"] for row in self.ranking]
        return most_harmful(self.store, _DETAILED_ON_A_LARGE_SITE)

    def only_detailed(self, stored_as: str) -> list[Text]:
        """What a list by release leaves out."""
        if (shown := len(self.detailed_items)) == self.item_count:
            return []
        return [
            Text(
                f"Only {shown} items of {self.item_count:,} are listed: those of each substance "
                f"that harm people most. The workbook has more, and the table {stored_as} of "
                "results.duckdb has all.",
                "caution",
            )
        ]

    @cached_property
    def deadliest(self) -> list[Row]:
        """With each item's share. A ranking by another measure may put these at its foot."""
        return [
            {"id": row["id"], "share": 100 * row["deaths"] / self.totals[DEATHS.column]}
            for row in self.rows(
                "SELECT equipment_id AS id, deaths_per_year AS deaths FROM equipment_risk "
                "WHERE deaths > 0 ORDER BY deaths DESC, id LIMIT 3"
            )
        ]


def heading(measure: MeasureWords) -> str:
    """For a table whose caption says that it is per year."""
    return f"{measure.label}, {measure.unit}".replace("per year", "").strip(" ,")
