"""Plain words for the names of columns, hazards and outcomes."""

from collections.abc import Sequence
from dataclasses import dataclass

from plantrisk.store.queries.reading import leading


@dataclass(frozen=True)
class MeasureWords:
    column: str
    label: str
    unit: str
    meaning: str


MEASURES = (
    MeasureWords(
        "risk_value",
        "Toxic risk value",
        "per year",
        "Mass that escapes unburnt in an average year, over the substance's threshold quantity. "
        "What is not toxic scores zero.",
    ),
    MeasureWords(
        "contamination_kg_per_year",
        "Contamination",
        "kg per year",
        "Mass of the substance that escapes and does not burn, in an average year.",
    ),
    MeasureWords(
        "burnt_kg_per_year",
        "Mass burnt",
        "kg per year",
        "Mass in the releases that ignite, in an average year.",
    ),
    MeasureWords(
        "total_per_year",
        "All releases",
        "per year",
        "How often the item loses containment, from a small leak to a rupture.",
    ),
    MeasureWords(
        "fire_per_year",
        "Fires and explosions",
        "per year",
        "How often a release from the item ignites.",
    ),
    MeasureWords(
        "dispersion_per_year",
        "Unignited releases",
        "per year",
        "How often a release from the item disperses without igniting.",
    ),
    MeasureWords(
        "initiating_per_year",
        "Own releases",
        "per year",
        "How often the hazard itself makes the item release, before any domino effect.",
    ),
    MeasureWords(
        "domino_per_year",
        "Domino releases",
        "per year",
        "How often another item's fire or fall makes this one release.",
    ),
)

# Only a study with a population has it.
DEATHS = MeasureWords(
    "deaths_per_year",
    "Expected deaths",
    "per year",
    "People that the item's releases kill in an average year, on the site and around it.",
)
LETHAL_AREA = MeasureWords(
    "lethal_area_m2_per_year",
    "Lethal area",
    "m² per year",
    "Ground on which the item's releases would kill someone outdoors, in an average year. It "
    "does not depend on where people are.",
)
ENVIRONMENT = (
    MeasureWords(
        "major_per_year",
        "Major pollution",
        "per year",
        "Major accidents to the environment: spills that harm 10 km of river, 1 ha of lake or "
        "aquifer, or 10 ha of land, or cut a water supply. The spills of one accident share it.",
    ),
    *(
        MeasureWords(
            f"{fate}_kg_per_year",
            f"Spilt to {fate}",
            "kg per year",
            f"Mass of the substance that {verb}, in an average year.",
        )
        for fate, verb in (
            ("water", "reaches a river, lake or sea"),
            ("groundwater", "reaches the water table"),
            ("soil", "stays in or on the soil"),
        )
    ),
)
WORDS = {measure.column: measure for measure in (*MEASURES, DEATHS, LETHAL_AREA, *ENVIRONMENT)}
# For an item that scores 0 in the measure shown, but is not harmless.
CAN_KILL = "0, but can kill"


def measures_in_order(rank_by: Sequence[str], populated: bool) -> list[MeasureWords]:
    columns = [column for column in WORDS if populated or column != DEATHS.column]
    return [WORDS[column] for column in leading(columns, rank_by)]


def plain(name: str) -> str:
    """`pool_fire` as `Pool fire`."""
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]


_RELEASES = {"10min": "All in 10 min", "tank_fire": "Tank-top fire"}
_OUTCOMES = {"overpressure": "Burst", "missiles": "Fragments", "tank_fire": "Tank-top fire"}


def release_words(release: str) -> str:
    """`25mm` as `25 mm hole`."""
    if release.endswith("mm"):
        return f"{release.removesuffix('mm')} mm hole"
    return _RELEASES.get(release) or plain(release).replace("kg/s", " kg/s")


def outcome_words(outcome: str) -> str:
    return _OUTCOMES.get(outcome) or plain(outcome)
