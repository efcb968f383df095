"""What a finished run has to tell, for the terminal and for Prefect's artifacts."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from plantrisk.store.database.connection import DATABASE_FILE
from plantrisk.store.publishing.output import Output
from plantrisk.store.queries.assessment import Assessment, read_assessment
from plantrisk.store.queries.bands import band_text
from plantrisk.store.queries.improvements import Saving, savings
from plantrisk.store.queries.reading import (
    HARM_TO_PEOPLE,
    leading,
    leading_measure,
    rank_by_of,
    read_database,
)
from plantrisk.store.queries.warnings import Caution, ranked_warnings

_DEATHS = "deaths_per_year"
_ITEM = {"rank": "Rank", "equipment_id": "Item", "substance": "Substance"}
_HEADINGS = {
    "deaths_per_year": "Deaths/y",
    "lethal_area_m2_per_year": "Lethal m2/y",
    "risk_value": "Risk value",
    "burnt_kg_per_year": "Burnt kg/y",
    "total_per_year": "Releases/y",
    "fire_per_year": "Fires/y",
    "domino_per_year": "Domino/y",
}

# With each one's share. A ranking by another measure may put these at its foot.
_DEADLIEST = """
SELECT equipment_id, sum(deaths_per_year) / sum(sum(deaths_per_year)) OVER () AS share
FROM societal_risk WHERE deaths_per_year > 0
GROUP BY equipment_id ORDER BY share DESC, equipment_id LIMIT 3
"""
_CRITERIA = """
SELECT name, verdict, deaths, value_per_year, limit_per_year, chance_missed
FROM criteria c LEFT JOIN criteria_chances USING (name, measure)
ORDER BY verdict <> 'missed', verdict = 'met', value_per_year / limit_per_year DESC, c.rowid
"""
_BANDS = """
SELECT equipment_id, p05, p95 FROM risk_percentiles WHERE measure = ? AND receptor_id IS NULL
"""


class Criterion(NamedTuple):
    name: str
    verdict: str
    deaths: int | None
    value_per_year: float | None
    limit_per_year: float
    chance_missed: float | None


class Total(NamedTuple):
    """Of the whole site, with its 5th and 95th percentile."""

    measure: str
    value: float | None
    band: tuple[float, float] | None


@dataclass(frozen=True)
class Summary:
    """The ranking's first measure is followed by its band. The worst criteria come first."""

    study: str
    items: int
    header: list[str]
    ranking: list[tuple[Any, ...]]
    assessment: Assessment
    criteria: list[Criterion]
    total: Total
    deadliest: list[tuple[str, float]]
    best: Saving | None
    warnings: list[Caution]
    assumptions: int


def _measures(rank_by: list[str]) -> dict[str, str]:
    """The columns of a ranking, with their headings. As many as fit a terminal."""
    hidden = ("risk_value", "burnt_kg_per_year") if rank_by[0] in HARM_TO_PEOPLE else HARM_TO_PEOPLE
    names = leading([*(name for name in _HEADINGS if name not in hidden), rank_by[0]], rank_by)
    return {name: _HEADINGS.get(name, name) for name in names}


def summarise(out: Path, run_id: str, top: int = 10) -> Summary:
    """Read from the run's own folder, which no later run and no writer disturbs."""
    with read_database(Output(out).runs / run_id / DATABASE_FILE) as connection:

        def column(sql: str) -> list[Any]:
            return [value for (value,) in connection.execute(sql).fetchall()]

        def bands_of(measure: str) -> dict[str | None, tuple[float, float]]:
            rows = connection.execute(_BANDS, [measure]).fetchall()
            return {name: (low, high) for name, low, high in rows}

        first = leading_measure(connection)
        measures = _measures(rank_by_of(column("SELECT settings FROM site")[0]))
        shown = _ITEM | {first: _HEADINGS.get(first, first)} | measures
        populated = bool(column("SELECT id FROM receptors LIMIT 1"))
        if not populated and first != _DEATHS:
            shown.pop(_DEATHS, None)
        rows = connection.execute(
            f"SELECT {', '.join(shown)} FROM equipment_risk "
            "JOIN (SELECT id, substance FROM equipment) ON id = equipment_id "
            "ORDER BY rank, equipment_id LIMIT ?",
            [top],
        ).fetchall()
        assessment = read_assessment(connection)
        rows = [
            tuple(
                assessment.known(name, cell, row[1]) for name, cell in zip(shown, row, strict=True)
            )
            for row in rows
        ]
        header, bands, cut = list(shown.values()), bands_of(first), len(_ITEM) + 1
        summed = _DEATHS if populated else first
        [total] = column(f"SELECT sum({summed}) FROM equipment_risk")
        return Summary(
            study=column("SELECT name FROM site")[0],
            items=column("SELECT count(*) FROM equipment")[0],
            header=[*header[:cut], "90 % band", *header[cut:]],
            ranking=[(*row[:cut], band_text(bands.get(row[1])), *row[cut:]) for row in rows],
            assessment=assessment,
            criteria=[Criterion(*row) for row in connection.execute(_CRITERIA).fetchall()],
            total=Total(summed, assessment.known(summed, total), bands_of(summed).get(None)),
            deadliest=[] if first == _DEATHS else connection.execute(_DEADLIEST).fetchall(),
            best=next((saving for saving in savings(connection) if saving.percent > 0), None),
            warnings=ranked_warnings(connection),
            assumptions=column("SELECT count(*) FROM findings WHERE level = 'assumption'")[0],
        )


def site_ranking(out: Path, top: int) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The header and first rows of a portfolio's ranking."""
    from plantrisk.store.publishing.portfolio import portfolio_rank_by

    with read_database(out / DATABASE_FILE) as connection:
        shown = {"rank": "Rank", "site": "Site", "status": "Status"}
        shown |= _measures(portfolio_rank_by(connection))
        known = (
            f"if({name} = 0 AND verdict = 'incomplete', NULL, {name})"
            if name in HARM_TO_PEOPLE
            else name
            for name in shown
        )
        rows = connection.execute(
            f"SELECT {', '.join(known)}, coalesce(verdict, 'none'), "
            "array_to_string(hazards_without_data, ', ') "
            "FROM sites WHERE rank IS NOT NULL ORDER BY rank, site LIMIT ?",
            [top],
        ).fetchall()
    return [*shown.values(), "Verdict", "No data for"], rows
