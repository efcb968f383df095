"""Given links, and the rules that change links."""

from collections.abc import Iterator

from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.plant.study import Study
from plantrisk.study.faults import faults_at
from plantrisk.study.resolve.known_releases import unmatched_releases


def check(study: Study) -> Iterator[Fault | Finding]:
    links, rules = study.tables["escalation"], study.tables["conditioning"]
    for rows in (links, rules):
        loops = rows[rows["source_id"] == rows["target_id"]]
        yield from faults_at(
            loops, "target_id", "An item cannot damage itself", "Name another item"
        )

    repeated = rules[
        rules.duplicated(["when_failed", "vector", "source_id", "target_id"], keep="last")
    ]
    if len(repeated):
        where = f"{repeated['file'].iat[0]}, row {name_some(list(repeated['row']))}"
        yield Finding(
            "warning",
            f"{where}: a later row for the same item and link replaces this rule.",
            kind="unused",
        )

    named = links[links["release"].notna()]
    falls = named["vector"] == "fall"
    yield from faults_at(named[falls], "release", "A fall has no release", "Leave it empty")
    yield from unmatched_releases(study, named[~falls], "source_id")
