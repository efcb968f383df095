"""A source of ignition needs its strength, and an item whose clouds it can ignite."""

from collections.abc import Iterator

from plantrisk.plant.errors import Fault, Finding
from plantrisk.plant.study import Study
from plantrisk.study.faults import faults_at
from plantrisk.trees.delayed import by_reach


def check(study: Study) -> Iterator[Fault | Finding]:
    sources = study.tables["ignition_sources"]
    yield from faults_at(
        sources[sources["kind"].isna() & sources["probability_per_minute"].isna()],
        "kind",
        "The source has neither a kind nor a probability_per_minute",
        "Give one of them",
    )
    if len(sources) and not by_reach(study.equipment, study.settings.method).any():
        yield Finding(
            "warning",
            f"{sources['file'].iat[0]} is not used. To count its sources, set "
            'delayed_ignition = "by_reach" under [method].',
            kind="unused",
        )
