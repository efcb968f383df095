"""Floods from a table: floatation plus buckling."""

import pandas as pd

from plantrisk.hazards.events import Events, finding_for
from plantrisk.plant.settings import Method

FLOOD_EVENT = "floatation_or_buckling"


def flood_events(flood: pd.DataFrame, items: pd.DataFrame, method: Method) -> Events:
    frequency = flood["floatation_per_year"] + flood["buckling_per_year"]
    rows = flood[["file", "row"]].assign(
        equipment_id=flood["equipment"],
        hazard="flood",
        event=FLOOD_EVENT,
        release=method.flood_release,
        frequency_per_year=frequency * method.flood_scale,
    )
    findings = finding_for(
        items.index.difference(flood["equipment"], sort=False),
        "The flood table has no row for <items>, so their flood risk is unknown and counts as "
        "none. Add a row, with zeros if a flood cannot harm the item.",
        kind="left_out",
    )
    return Events(rows, tuple(findings))
