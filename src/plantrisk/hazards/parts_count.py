"""Leaks from counted parts: count x the typical's frequency x the share of each hole size."""

import pandas as pd

from plantrisk.hazards.events import Events, finding_for
from plantrisk.plant.release import RUPTURE, parse_release
from plantrisk.reference.equipment_defaults import FED_KINDS
from plantrisk.reference.typicals import typical_leaks


def _own_leaks(typicals: pd.DataFrame) -> pd.DataFrame:
    shares = typicals.set_index("typical").filter(regex="^p_").astype(float)
    frequencies = shares.div(shares.sum(axis=1), axis=0).mul(
        typicals["frequency_per_year"].to_numpy(), axis=0
    )
    frequencies.columns = [parse_release(name.removeprefix("p_")) for name in shares.columns]
    leaks = frequencies.melt(
        var_name="release", value_name="frequency_per_year", ignore_index=False
    )
    return leaks[shares.melt()["value"].to_numpy() > 0].reset_index()


def parts_count_events(
    counts: pd.DataFrame, typicals: pd.DataFrame, items: pd.DataFrame, standard: bool
) -> Events:
    """A study's own typical replaces a shipped one of the same name.

    `standard` says that the items with no count take standard frequencies.
    """
    leaks = typical_leaks()
    if len(typicals):
        shipped = leaks[~leaks["typical"].isin(typicals["typical"])]
        leaks = pd.concat([_own_leaks(typicals), shipped])
    rows = counts[["equipment", "typical", "count", "file", "row"]].merge(leaks, on="typical")
    rows["frequency_per_year"] *= rows.pop("count")
    rows = rows.rename(columns={"equipment": "equipment_id", "typical": "event"})
    findings = finding_for(
        items.index.difference(counts["equipment"], sort=False),
        "No parts are counted for <items>, so leaks from their own parts are missing from the "
        "results. Add rows to parts_count.",
        kind="left_out",
    )
    if standard:
        bursts = rows["equipment_id"][rows["release"] == RUPTURE]
        vessels = items.index[
            ~items["kind"].isin(FED_KINDS) & items.index.isin(counts["equipment"])
        ]
        findings = finding_for(
            vessels.difference(bursts, sort=False),
            "The parts count of <items> replaces their standard frequencies, and has no rupture "
            "and no tank fire. List those in other_events, or the largest accidents are missing.",
            kind="left_out",
        )
    return Events(rows.assign(hazard="parts_count"), tuple(findings))
