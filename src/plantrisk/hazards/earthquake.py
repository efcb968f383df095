"""Earthquakes from a table: a leak at performance level PL1, a collapse at PL2."""

import numpy as np
import pandas as pd

from plantrisk.hazards.events import Events, finding_for
from plantrisk.plant.errors import Finding, name_some
from plantrisk.plant.release import RUPTURE
from plantrisk.plant.settings import Method
from plantrisk.plant.spelling import respell
from plantrisk.reference.seismic_classes import seismic_ranges


def seismic_classes(items: pd.DataFrame) -> tuple[pd.Series, tuple[Finding, ...]]:
    """Each item's class: the one it names, or the nearest by shape. Null where it has none."""
    flatness = (items["diameter_m"] / items["height_m"]).to_numpy(dtype=float)
    # Rounded, so that 2.1 m by 3 m lands on the boundary and not a hair to one side.
    ratio = np.where(items["kind"] == "tank", flatness, 2 / flatness).round(9)
    classes = items["seismic_class"].astype("str")
    outside = np.zeros(len(items), dtype=bool)
    for kind, ranges in seismic_ranges().groupby("kind"):
        here = ((items["kind"] == kind) & classes.isna()).to_numpy()
        place = np.searchsorted(ranges["up_to"], ratio[here]).clip(max=len(ranges) - 1)
        classes[here] = ranges["class"].to_numpy()[place]
        lowest, highest = ranges["above"].min(), ranges["up_to"].max()
        below = ratio < lowest if kind == "tank" else ratio <= lowest
        outside |= here & (below | (ratio > highest))
    findings = finding_for(
        items.index[outside],
        "The shape of <items> is outside the range of every seismic class, so the nearest class "
        "is used. Name a seismic_class to choose another.",
    )
    return classes, tuple(findings)


def earthquake_events(seismic: pd.DataFrame, items: pd.DataFrame, method: Method) -> Events:
    """PL1 and PL2 are separate events, so their frequencies add up."""
    classes, findings = seismic_classes(items)
    classes = respell(classes, seismic["class"])
    rated = (
        classes.rename("class").rename_axis("equipment_id").reset_index().merge(seismic, on="class")
    )
    levels = [
        rated[["equipment_id", "file", "row"]].assign(
            hazard="earthquake",
            event=level,
            release=release,
            frequency_per_year=rated[f"{level.lower()}_per_year"],
            collapses=level == "PL2",
        )
        for level, release in (("PL1", method.pl1_release), ("PL2", RUPTURE))
    ]
    unrated = classes[classes.notna() & ~classes.isin(seismic["class"])]
    findings += (
        *finding_for(
            items.index[classes.isna()],
            "No seismic class fits the kind of <items>, so earthquakes do not damage them "
            "directly in these results. Name a seismic_class to include them.",
            kind="left_out",
        ),
        *finding_for(
            unrated.index,
            f"The seismic table has no row for class {name_some(sorted(set(unrated)))}, so "
            "earthquakes do not damage <items> directly in these results. Add the rows.",
            kind="left_out",
        ),
    )
    return Events(pd.concat(levels).sort_index(kind="stable"), findings)
