"""Hazards with no data, since a table that was skipped would read as zero risk."""

from collections.abc import Iterator

from plantrisk.plant.errors import Finding
from plantrisk.plant.study import Study
from plantrisk.study.parsing.names import fold

FREQUENCY_TABLES = {
    "parts_count": "parts_count",
    "human_error": "human_error",
    "terrorism": "terrorism",
    "earthquake": "seismic",
    "flood": "flood",
}


def hazards_with_data(study: Study) -> set[str]:
    """Of the built-in ones. Standard frequencies stand in for a parts count."""
    tables = (study.tables[name] for name in ("hazard_curves", "other_events"))
    named = {fold(hazard) for table in tables for hazard in table["hazard"].unique()}
    if study.settings.method.standard_frequencies:
        named.add(fold("parts_count"))
    return {
        hazard
        for hazard, table in FREQUENCY_TABLES.items()
        if len(study.tables[table]) or fold(hazard) in named
    }


def check(study: Study) -> Iterator[Finding]:
    if study.incomplete:
        return
    with_data = hazards_with_data(study)
    if missing := [hazard for hazard in FREQUENCY_TABLES if hazard not in with_data]:
        yield Finding(
            "warning",
            f"The study has no data for {', '.join(missing)}. "
            "That risk is unknown, not zero, and is missing from every total.",
            kind="left_out",
        )
