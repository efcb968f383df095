"""Store the most frequent histories of each cascade."""

import math

import pandas as pd

from plantrisk.cascade.pec.stories import tell
from plantrisk.plant.errors import Finding
from plantrisk.risk.stories import retell
from plantrisk.stages.cascade import read_model
from plantrisk.store.database.run_store import RunStore

_BRANCHES = """
SELECT item, collapses, ignited
FROM model_branches b JOIN model_releases r ON r.label = b.release ORDER BY b.label
"""


def run(store: RunStore) -> None:
    method = store.settings.method
    if method.escalation == "physical":
        losses = store.query("SELECT accident, step, source, branch_row FROM kept_losses")
        histories = retell(store.query(_BRANCHES), store.read("kept_accidents"), losses, method)
    else:
        histories = tell(read_model(store), method)
    ids = store.read("model_items")["id"].tolist()
    stories, coverage, findings = [], [], []
    for hazard, vector, told in histories:
        if not told.total:
            continue
        for per_year, story in told.found:
            named = [sorted(ids[item] for item in generation) for generation in story]
            sequence = " > ".join("+".join(generation) for generation in named)
            stories.append((hazard, vector, sequence, per_year, named))
        covered = min(math.fsum(per_year for per_year, _ in told.found), told.total)
        coverage.append(
            {
                "hazard": hazard,
                "vector": vector,
                "stories": len(told.found),
                "covered_per_year": covered,
                "total_per_year": told.total,
                "covered_share": covered / told.total,
                "cutoff_per_year": told.cutoff,
            }
        )
        if told.gave_up:
            message = (
                f"The {vector} cascade of {hazard} has so many rare histories that the search "
                f"ended with the {len(told.found):,} most frequent stories, not "
                f"{method.max_stories:,}. No risk figure depends on them."
            )
            findings.append(Finding("warning", message, kind="note"))

    stories.sort(key=lambda story: (-story[3], *story[:3]))
    rows = [(number, *story[:4]) for number, story in enumerate(stories, start=1)]
    steps = [
        (number, generation, item)
        for number, story in enumerate(stories, start=1)
        for generation, items in enumerate(story[4])
        for item in items
    ]
    columns = ["story_id", "hazard", "vector", "sequence", "frequency_per_year"]
    store.append("stories", pd.DataFrame(rows, columns=columns))
    store.append(
        "story_steps", pd.DataFrame(steps, columns=["story_id", "generation", "equipment_id"])
    )
    store.append("story_coverage", pd.DataFrame(coverage))
    store.add_findings(findings)
