"""Figures that are possible, but more often in another unit. The limits are our assumptions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from plantrisk.hazards.curves.hazard import tidy_tables
from plantrisk.hazards.events import finding_for
from plantrisk.plant.errors import Finding, name_some
from plantrisk.plant.study import Study
from plantrisk.study.resolve.sizes import shell_volume_m3
from plantrisk.study.schema.declarations import input_tables

_EVENT_TABLES = ("human_error", "terrorism", "other_events", "seismic", "flood", "typicals")
# Room for a mixture that is denser than its substance.
_FULLEST = 2.0
# A capacity leaves out the freeboard, and a length the dished ends.
_LEAST_OF_SHELL, _MOST_OF_SHELL = 0.4, 1.5
# Tonnes taken as kilograms leave even a full tank below this.
_EMPTIEST = 1e-3
# Higher than a bund wall, unless it is built as a second shell.
_DEEPEST_BUND_M = 5.0
# Beyond any shaking and any flood on record, and beyond what any item withstands.
_STRONGEST = {"earthquake": (10.0, "g"), "flood": (50.0, "m")}
# A curve may be drawn on to any intensity at rates below this.
_NEGLIGIBLE_PER_YEAR = 1e-4
# More than a flame emits, than a detonation gives, and than any flash fire is drawn to.
_HIGHEST_THRESHOLD = {"heat_kw_m2": 400.0, "overpressure_kpa": 2000.0, "lfl": 10.0}


def check(study: Study) -> Iterator[Finding]:
    yield from _frequencies(study)
    yield from _inventories(study)
    yield from _bunds(study)
    yield from _intensities(study)
    yield from _thresholds(study)


def _frequencies(study: Study) -> Iterator[Finding]:
    for name in _EVENT_TABLES:
        table = study.tables[name]
        for column in input_tables()[name].columns.values() if len(table) else ():
            if column.unit == "1/year" and len(rows := table[table[column.name] > 1]):
                yield Finding(
                    "warning",
                    f"{rows['file'].iat[0]}, row {name_some(list(rows['row']))}: {column.name} is "
                    f"up to {rows[column.name].max():g} times a year. Check that it is no return "
                    "period, and that it lacks no power of ten.",
                    kind="suspect",
                )


def _footprint_m2(items: pd.DataFrame) -> pd.Series:
    return pd.Series(shapely.area(shapely.from_wkb(items["footprint_wkb"].to_numpy())), items.index)


def _liquid_m3(study: Study) -> pd.Series:
    density = study.substances.set_index("name")["liquid_density_kg_m3"]
    return study.equipment["inventory_kg"] / study.equipment["substance"].map(density).astype(float)


def _inventories(study: Study) -> Iterator[Finding]:
    items = study.equipment
    if items.empty:
        return
    area_m2 = np.maximum(_footprint_m2(items), np.pi / 4 * items["diameter_m"] ** 2)
    fill = _liquid_m3(study) / (area_m2 * items["height_m"])
    tanks = items["kind"] == "tank"
    shell_m3 = shell_volume_m3(items)
    drawn = study.tables["equipment"]["footprint_wkb"].notna() & (items["kind"] != "pipe")
    ratio = (items["volume_m3"] / shell_m3).mask(drawn)
    yield from finding_for(
        items["id"][(ratio > _MOST_OF_SHELL) | (ratio < _LEAST_OF_SHELL)],
        "The volume of <items> is far from what an item of that size holds. Check the units of "
        "volume_m3 and of the sizes.",
        kind="suspect",
    )
    vessels = items["kind"].isin(["vertical_vessel", "horizontal_vessel", "sphere"])
    yield from finding_for(
        items["id"][(tanks | vessels) & (fill > _FULLEST)],
        "The inventory of <items> is over twice what fits in an item of that size. Check the units "
        "of inventory_kg and of the sizes.",
        kind="suspect",
    )
    yield from finding_for(
        items["id"][tanks & (items["phase"] == "liquid") & (fill > 0) & (fill < _EMPTIEST)],
        "The inventory of <items> fills under a thousandth of the tank. Check that inventory_kg is "
        "not in tonnes, and that no point in it marks thousands.",
        kind="suspect",
    )


def _bunds(study: Study) -> Iterator[Finding]:
    items = study.equipment
    if items.empty:
        return
    own_m2, bund_m2 = _footprint_m2(items), items["bund_area_m2"]
    # A floor with a kerb is as large as its footprint, but for rounding.
    covered = own_m2.groupby(items["bund_id"]).transform("sum").fillna(own_m2) > 1.01 * bund_m2
    yield from finding_for(
        items["id"][covered],
        "The bund of <items> is smaller than what stands in it, which understates pools and their "
        "fires. Check bund_area_m2: it is the whole area within the walls.",
        kind="understated",
    )
    liquid_m3, wall_m = _liquid_m3(study).where(items["phase"] == "liquid"), items["bund_height_m"]
    yield from finding_for(
        items["id"][liquid_m3 > wall_m * bund_m2],
        "The contents of <items> would overflow the bund's wall, so their pools spread beyond "
        "it. Check bund_area_m2 and bund_height_m.",
        kind="suspect",
    )
    deep = (liquid_m3 > _DEEPEST_BUND_M * bund_m2) & wall_m.isna()
    yield from finding_for(
        items["id"][deep & ~covered],
        f"The contents of <items> would stand over {_DEEPEST_BUND_M:g} m deep in the bund, which "
        "is taken to hold their pool fires. Check bund_area_m2, and give bund_height_m.",
        kind="suspect",
    )


def _thresholds(study: Study) -> Iterator[Finding]:
    table = study.tables["distances"]
    for quantity, most in _HIGHEST_THRESHOLD.items():
        if len(rows := table[(table["quantity"] == quantity) & (table["threshold"] > most)]):
            yield Finding(
                "warning",
                f"{rows['file'].iat[0]}, row {name_some(list(rows['row']))}: the threshold of "
                f"{quantity} is up to {rows['threshold'].max():g}. Check its unit.",
                kind="suspect",
            )


def _intensities(study: Study) -> Iterator[Finding]:
    if study.tables["hazard_curves"].empty:
        return
    curves, fragility = tidy_tables(study.tables["hazard_curves"], study.tables["fragility"])
    curves = curves[curves["exceedance_per_year"] >= _NEGLIGIBLE_PER_YEAR]
    for hazard, (most, unit) in _STRONGEST.items():
        for table, column in ((curves, "intensity"), (fragility, "median")):
            beyond = (table["hazard"] == hazard) & (table["unit"] == unit) & (table[column] > most)
            if len(rows := table[beyond]):
                yield Finding(
                    "warning",
                    f"{rows['file'].iat[0]}, row {name_some(list(rows['row'].unique()))}: the "
                    f"{hazard} {column} is up to {rows[column].max():g} {unit}. Check its unit.",
                    kind="suspect",
                )
