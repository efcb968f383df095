"""The bands of a run in words, from its database alone. Older databases have none."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from plantrisk.store.database.connection import Connection
from plantrisk.store.queries.reading import HARM_TO_PEOPLE, columns_of, rank_by_of

# A percentile is sampled to a few per cent, and its error factor known far less well.
DIGITS = 2

# As `explain` heads its other tables.
_NAMES = {
    "deaths_per_year": "Deaths",
    "lethal_area_m2_per_year": "Lethal m2",
    "total_per_year": "Releases",
    "initiating_per_year": "Own releases",
    "domino_per_year": "Domino releases",
    "fire_per_year": "Fires",
    "dispersion_per_year": "Unignited releases",
    "burnt_kg_per_year": "Burnt kg",
    "major_per_year": "Major pollution",
}
_BANDS = """
SELECT measure, mean, p05, p50, p95 FROM risk_percentiles
WHERE equipment_id = $1 AND p95 > 0 AND list_contains($2, measure)
ORDER BY list_position($2, measure)
"""
_DRIVERS = """
SELECT measure, input, error_factor, assumed, share
FROM uncertainty_drivers d JOIN uncertain_inputs USING (input)
WHERE equipment_id = ? ORDER BY d.rowid
"""


def chance_text(chance: float) -> str:
    """Samples cannot show that anything is certain or impossible."""
    return "<1 %" if chance < 0.01 else ">99 %" if chance > 0.99 else f"{100 * chance:.0f} %"


def error_factor_text(error_factor: float, assumed: bool) -> str:
    return f"{error_factor:.3g}" + (" (assumed)" if assumed else "")


def band_scope(connection: Connection) -> str:
    """What the bands hold and leave out."""
    [(assumed, count)] = connection.execute(
        "SELECT count(*) FILTER (assumed), count(*) FROM uncertain_inputs"
    ).fetchall()
    return (
        "A band runs from the 5th to the 95th percentile, and covers the frequencies alone. It "
        "leaves out the effect models, ignition, escalation and all that is not assessed, so the "
        "real uncertainty is wider."
    ) + (f" Error factors are assumed for {assumed:,} of {count:,} inputs." if assumed else "")


def _rounded(value: float) -> str:
    """As text where a float would be printed with a digit more."""
    if value == 0:
        return "0"
    text = f"{value:.{DIGITS - 1}e}"
    return f"{Decimal(text):f}" if 0.01 <= float(text) < 1e6 else text


def band_text(band: tuple[float, float] | None) -> str:
    return " to ".join(map(_rounded, band)) if band and band[1] > 0 else ""


def measure_name(measure: str) -> str:
    return _NAMES.get(measure) or measure.removesuffix("_per_year").replace("_", " ").capitalize()


def explain_bands(
    connection: Connection, item: str
) -> Iterator[tuple[str, list[str], list[tuple[Any, ...]], str, str]]:
    """Title, header, rows, what to say if there are none, and a note."""
    if not columns_of(connection, "risk_percentiles"):
        return
    [(settings,)] = connection.execute("SELECT settings FROM site").fetchall()
    shown = [*rank_by_of(settings), *HARM_TO_PEOPLE, "total_per_year"]
    bands = connection.execute(_BANDS, [item, shown]).fetchall()
    if not bands:
        return
    sql = "SELECT chance_top_five FROM rank_chances WHERE equipment_id = ?"
    [(chance,)] = connection.execute(sql, [item]).fetchall()
    yield (
        "How sure these figures are",
        ["Measure", "Mean", "5th", "Median", "95th"],
        [(measure_name(measure), *map(_rounded, figures)) for measure, *figures in bands],
        "",
        "The table risk_percentiles has the other measures.\n"
        f"The chance that it ranks among the top five is {chance_text(chance)}.\n"
        + band_scope(connection).replace(". ", ".\n"),
    )
    if drivers := connection.execute(_DRIVERS, [item]).fetchall():
        yield (
            f"Inputs that explain most of the spread of its {measure_name(drivers[0][0]).lower()}",
            ["Input", "Error factor", "Share"],
            [
                (name, error_factor_text(factor, assumed), chance_text(share))
                for _, name, factor, assumed, share in drivers
            ],
            "",
            "",
        )
