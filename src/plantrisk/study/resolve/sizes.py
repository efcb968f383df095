"""Each item's size and volume: as given, from each other, or as is usual for its kind."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from plantrisk.hazards.events import finding_for
from plantrisk.plant.errors import Finding
from plantrisk.reference.equipment_defaults import defaults_of, kinds_with_defaults
from plantrisk.study.faults import Report, faults_at
from plantrisk.study.parsing.table import SOUND

# Our assumptions, for an item known only by its volume: length or height over diameter,
SLENDERNESS = {"tank": 1.0, "vertical_vessel": 3.0, "horizontal_vessel": 5.0, "other": 1.0}
# the height at which tanks start to grow wider instead,
TALLEST_TANK_M = 16.0
# and how high a sphere or a bullet stands above the ground.
SUPPORTS_M = {"sphere": 2.0, "horizontal_vessel": 1.0}


def require_sizes(items: pd.DataFrame, report: Report) -> None:
    """A fault for each row that says too little, and whose kind has no usual size."""

    def refuse(rows: pd.Series, column: str, remedy: str) -> None:
        if rows.any():
            report.add(faults_at(items[rows & sound], column, "The value is missing", remedy))
            items[SOUND] &= ~rows

    # A cell with a fault of its own is empty too.
    sound, kind, blank = items[SOUND].copy(), items["kind"], items.isna()
    unsized = ~kind.isin(kinds_with_defaults()) & blank["volume_m3"]
    refuse(unsized & blank["diameter_m"], "diameter_m", "Fill it in, or give volume_m3")
    refuse(
        unsized & blank["height_m"] & ~kind.isin(list(SUPPORTS_M)),
        "height_m",
        "Fill it in, or give volume_m3",
    )
    unshaped = (kind == "other") | ((kind == "horizontal_vessel") & blank["length_m"])
    refuse(
        unsized & blank["inventory_kg"] & (blank["fill"] | unshaped),
        "inventory_kg",
        "Fill it in, or give volume_m3 and fill",
    )
    refuse(
        (kind == "pipe") & blank["footprint_wkb"] & blank["length_m"],
        "geometry",
        "A pipe is a line. Give its other end as x2 and y2 or lon2 and lat2, or draw it",
    )


def fill_sizes(items: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Fills `diameter_m`, `height_m`, `length_m`, `volume_m3` and a pipe's `bore_mm`."""
    given, usual, kind = items, defaults_of(items["kind"]), items["kind"]
    pipe, lying = kind == "pipe", kind == "horizontal_vessel"
    bore_mm = items["bore_mm"].fillna(1e3 * items["diameter_m"].where(pipe))
    bore_mm = bore_mm.fillna(usual["bore_mm"].where(pipe))
    routed_m = pd.Series(
        shapely.length(shapely.from_wkb(items["route_wkb"].to_numpy())), items.index
    )

    volume_m3, slender = items["volume_m3"], kind.map(SLENDERNESS).astype(float)
    long_m = items["length_m"].where(lying, items["height_m"])
    by_shape_m = np.cbrt(4 * volume_m3 / (np.pi * slender))
    squat_m = np.sqrt(4 * volume_m3 / (np.pi * TALLEST_TANK_M))
    diameter_m = (
        items["diameter_m"]
        .fillna(usual["diameter_m"])
        .fillna(bore_mm.where(pipe) / 1e3)
        .fillna(np.cbrt(6 * volume_m3.where(kind == "sphere") / np.pi))
        .fillna(np.sqrt(4 * volume_m3 / (np.pi * long_m)))
        .fillna(by_shape_m.mask(kind == "tank", np.maximum(by_shape_m, squat_m)))
    )
    circle_m2 = np.pi / 4 * diameter_m**2
    height_m = (
        items["height_m"]
        .fillna(usual["height_m"])
        .fillna(diameter_m + kind.map(SUPPORTS_M).astype(float))
        .fillna(volume_m3 / (diameter_m * items["length_m"]).fillna(circle_m2))
    )
    length_m = (
        routed_m.fillna(items["length_m"])
        .fillna(usual["length_m"].where(items["diameter_m"].isna()))
        .fillna((volume_m3 / circle_m2).where(lying))
    )
    items = items.assign(
        diameter_m=diameter_m, height_m=height_m, length_m=length_m, bore_mm=bore_mm
    )
    # An item whose inventory is given needs no made-up volume.
    made_up_m3 = usual["volume_m3"].where(items["inventory_kg"].isna())
    items["volume_m3"] = volume_m3.fillna(made_up_m3).fillna(shell_volume_m3(items))
    report.add(_assumed(given))
    return items


def shell_volume_m3(items: pd.DataFrame) -> pd.Series:
    """What the item's shape holds; NaN for a kind that has no such shape."""
    kind, diameter_m, length_m = items["kind"], items["diameter_m"], items["length_m"]
    bore_m = (items["bore_mm"] / 1e3).where(kind == "pipe", diameter_m)
    circle_m2 = np.pi / 4 * bore_m**2
    upright_m3 = (diameter_m * length_m).fillna(circle_m2) * items["height_m"]
    shapes = [
        (kind.isin(["tank", "vertical_vessel"]), upright_m3),
        (kind.isin(["horizontal_vessel", "pipe"]), circle_m2 * length_m),
        (kind == "heat_exchanger", (circle_m2 * length_m).fillna(upright_m3)),
        (kind == "sphere", np.pi / 6 * diameter_m**3),
    ]
    return pd.Series(np.nan, items.index).case_when(shapes)


def _assumed(given: pd.DataFrame) -> Iterator[Finding]:
    kind, blank, ids = given["kind"], given.isna(), given["id"]
    usual = defaults_of(kind)
    for name, rows in usual[blank["diameter_m"] & usual["diameter_m"].notna()].groupby(kind):
        wide_m, high_m = rows.iloc[0][["diameter_m", "height_m"]]
        message = (
            f"With no size given, the {str(name).replace('_', ' ')} <items> is taken as {wide_m:g} "
            f"m wide and {high_m:g} m high. Give diameter_m and height_m to change that."
        )
        yield from finding_for(ids[rows.index], message, "assumption")
    if len(bare := usual[(kind == "pipe") & blank["bore_mm"] & blank["diameter_m"]]):
        message = f"The bore of <items> is taken as {bare['bore_mm'].iat[0]:g} mm. Give bore_mm."
        yield from finding_for(ids[bare.index], message)
    no_length = blank["length_m"].where(kind == "horizontal_vessel", blank["height_m"])
    yield from finding_for(
        ids[kind.isin(list(SLENDERNESS)) & blank["diameter_m"] & no_length],
        "The size of <items> is worked out from the volume alone, with the usual proportions. "
        "Fires and domino depend on it: give diameter_m and height_m.",
    )
    unturned = (kind == "horizontal_vessel") & blank["footprint_wkb"] & blank["bearing_deg"]
    yield from finding_for(
        ids[unturned & ~blank["length_m"]],
        "The length of <items> is taken to point north. Heat and fragments depend on that: give "
        "bearing_deg.",
        "assumption",
    )
    yield from finding_for(
        ids[unturned & blank["length_m"] & ~blank["volume_m3"]],
        "The length of <items> follows from the volume, and is taken to point north. Give length_m "
        "and bearing_deg to change that.",
        "assumption",
    )
