"""Constructions and changes to the standard frequencies must each fit an item."""

from collections.abc import Iterator

import pandas as pd

from plantrisk.hazards.equipment_failure import changing_rows, constructions, standard_events
from plantrisk.hazards.events import finding_for
from plantrisk.plant.errors import Fault, Finding
from plantrisk.plant.release import ON_TANK
from plantrisk.plant.study import Study
from plantrisk.study.faults import faults_at
from plantrisk.study.parsing.names import fold, suggest


def check(study: Study) -> Iterator[Fault | Finding]:
    yield from _fires_on_tanks(study)
    changes, named = study.tables["failure_frequencies"], study.equipment["construction"].notna()
    if study.incomplete or not (len(changes) or named.any()):
        return
    items = study.standard_items()
    yield from finding_for(
        study.equipment["id"][named & ~study.equipment["id"].isin(items.index)],
        "The construction of <items> does nothing, since they take no standard frequencies.",
        kind="unused",
    )
    if not study.settings.method.standard_frequencies:
        if len(changes):
            yield Finding(
                "warning",
                f"{changes['file'].iat[0]} is not used, since standard_frequencies is false.",
                kind="unused",
            )
        return
    found = constructions(items) if len(items) else pd.DataFrame({"set": [], "choices": []})
    unknown = found["set"].isna()
    remedies = [f"Use one of: {c}" if c else "Leave it empty" for c in found["choices"][unknown]]
    yield from faults_at(items[unknown], "construction", "Unknown construction", remedies)
    if len(changes) and not unknown.any():
        yield from _changes(changes, items)


def _changes(changes: pd.DataFrame, items: pd.DataFrame) -> Iterator[Fault]:
    replaces = changes["frequency_per_year"].notna()
    scales = changes["factor"].notna() | (~replaces & changes["error_factor"].notna())
    yield from faults_at(
        changes[replaces == scales],
        "factor",
        "A row needs one of frequency_per_year and factor",
        "Fill in the one, and leave the other empty",
    )
    yield from faults_at(
        changes[replaces & changes["event"].isna()],
        "event",
        "One frequency cannot stand for every event",
        "Name the event, or give a factor",
    )
    keys = changes[["applies_to", "event"]].map(fold, na_action="ignore")
    yield from faults_at(
        changes[keys.duplicated()], "applies_to", "An earlier row changes the same", "Keep one"
    )
    if items.empty:
        yield from faults_at(
            changes, "applies_to", "Every item has a parts count", "Remove the row"
        )
        return
    events = standard_events(items)
    reached = changing_rows(events, changes.assign(event=None), items)
    used = set(changing_rows(events, changes, items)["change"])
    for place in sorted(set(range(len(changes))) - used):
        row = changes.iloc[[place]]
        own = events["event"].iloc[reached["position"][reached["change"] == place]].unique()
        if len(own):
            yield from faults_at(row, "event", "Unknown event", f"Use one of: {', '.join(own)}")
        else:
            remedy = suggest(row["applies_to"].item(), [*items["kind"].unique(), *items.index])
            problem = "No item that takes standard frequencies has this id or kind"
            yield from faults_at(row, "applies_to", problem, remedy)


def _fires_on_tanks(study: Study) -> Iterator[Fault]:
    items = study.equipment
    others = items["id"][items["phase"].notna() & (items["phase"] != "liquid")]
    for name in ("human_error", "terrorism", "other_events"):
        rows = study.tables[name]
        yield from faults_at(
            rows[rows["release"].isin(ON_TANK) & rows["equipment"].isin(others)],
            "release",
            "Only a liquid can burn on top of its tank",
            "Use the release fire",
        )
