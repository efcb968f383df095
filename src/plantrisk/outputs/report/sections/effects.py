"""How far the fires, blasts and clouds reach."""

import math
from collections.abc import Iterator

from plantrisk.outputs.report.blocks import Block, Column, Row, Text, figure, table, words
from plantrisk.outputs.report.numbers import NO_DATA, NOTHING, given, metres
from plantrisk.outputs.report.results import Results
from plantrisk.outputs.report.sections.scenarios import MOST_RELEASES
from plantrisk.outputs.source import sql_of
from plantrisk.outputs.wording import outcome_words, plain, release_words
from plantrisk.physics.dispersion.footprint import FARTHEST_M

# Each table's id, caption and note, and the heading of each of its columns of distances.sql.
_TABLES = (
    (
        "heat-distances",
        "Fires: reach of each heat flux, in m",
        "A fireball lasts seconds, so the same flux harms less than that of a lasting fire.",
        {
            "heat_37_5_kw_m2_m": "37.5 kW/m²",
            "heat_12_5_kw_m2_m": "12.5 kW/m²",
            "heat_7_kw_m2_m": "7 kW/m²",
            "heat_5_kw_m2_m": "5 kW/m²",
            "heat_3_kw_m2_m": "3 kW/m²",
        },
    ),
    (
        "blast-distances",
        "Explosions and bursts: reach of each overpressure, in m",
        "",
        {
            "blast_30_kpa_m": "30 kPa",
            "blast_14_kpa_m": "14 kPa",
            "blast_7_kpa_m": "7 kPa",
            "blast_3_kpa_m": "3 kPa",
        },
    ),
    (
        "fragment-distances",
        "Fragments: range within which a share of the pieces land, in m",
        "",
        {"fragments_80_percent_m": "80 %", "fragments_99_percent_m": "99 %"},
    ),
    (
        "cloud-distances",
        "Clouds: reach in m",
        "LFL is the lower flammability limit. Each toxic endpoint is listed under Assumptions.",
        {"lfl_m": "LFL", "toxic_lethal_m": "1 % lethality", "toxic_endpoint_m": "Toxic endpoint"},
    ),
)
_CLOUD_LEVELS = _TABLES[-1][-1]


def reach(level: str, distance_m: float | None) -> str:
    if distance_m is None:
        return NOTHING
    if math.isinf(distance_m):
        return NO_DATA
    followed_no_farther = level in _CLOUD_LEVELS and distance_m >= FARTHEST_M
    return "≥" * followed_no_farther + metres(distance_m)


def _level(label: str, level: str) -> Column:
    return figure(label, level, lambda distance_m: reach(level, distance_m))


def _release(row: Row) -> str:
    return release_words(row["release"]) + (", in a fire" if row["heated"] else "")


def blocks(results: Results) -> Iterator[Block]:
    parameters = {"items": results.detailed_items, "by_weather": False}
    rows = results.rows(sql_of("distances"), parameters)
    if rows:
        yield Text(
            "Distances are from the item's centre, or from the point of a pipe that fails, in the "
            "weather that carries the effect farthest. The workbook has each class of weather. A "
            "frequency is that of the outcome in all weather, with domino. An outcome that "
            "reaches none of a table's levels is left out of it."
        )
    else:
        yield Text("No effect distance was computed. That does not mean there is none.", "caution")
    yield from results.only_detailed("effect_distances")
    shared = [
        words("Item", "equipment_id"),
        Column("Release", _release),
        words("Outcome", "outcome", outcome_words),
        figure("Per year", "frequency_per_year"),
    ]
    for name, caption, note, levels in _TABLES:
        reaching = [row for row in rows if any(row[level] for level in levels)]
        columns = [*shared, *(_level(label, level) for level, label in levels.items())]
        yield table(
            name, caption, reaching, columns, "effect_distances", most=MOST_RELEASES, note=note
        )
    columns = [
        words("Item", "equipment"),
        words("Release", "release", release_words),
        words("Outcome", "outcome", plain),
        words("Quantity", "quantity"),
        figure("Level", "threshold", given),
        figure("Reach, m", "distance_m", given),
        words("Class", "stability"),
        words("Source", "source"),
    ]
    caption = "Distances that the study gives, to which those above are fitted"
    own = results.rows("FROM input_distances")
    yield table("given-distances", caption, own, columns, "input_distances")
