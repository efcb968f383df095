"""The edits to a study that make an event at one item less frequent, and change nothing else."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from plantrisk.plant.spelling import fold
from plantrisk.risk.improvements.measures import Cells, Edit, Site

# The rows of an input table, by its name.
Inputs = Callable[[str], pd.DataFrame]

_LISTED = ("human_error", "terrorism", "other_events")
_TABLES = {"parts_count": "parts_count", "flood": "flood", "earthquake": "seismic"}


def scaling_edits(
    releases: pd.DataFrame, factor: float, site: Site, inputs: Inputs
) -> tuple[Edit, ...]:
    """`releases` are of one item, hazard and event. Empty where one of them follows a curve."""
    edits = []
    for release in releases.drop_duplicates(["file", "row"]).to_dict("records"):
        if not (own := list(_of_release(release, factor, site, inputs))):
            return ()
        edits += own
    return tuple(edits)


def _of_release(
    release: dict[str, Any], factor: float, site: Site, inputs: Inputs
) -> Iterator[Edit]:
    item, hazard = release["equipment_id"], release["hazard"]
    for table in (*_LISTED, _TABLES.get(hazard, "failure_frequencies")):
        wanted = {"row": release["row"], "file": release["file"]}
        if table in _LISTED:
            wanted |= {"id": release["event"], "equipment": item}
        if not (row := _first_row(inputs(table), wanted)).empty:
            break
    if hazard == "equipment_failure" and table == "failure_frequencies":
        yield _of_standard(row, item, release["event"], factor)
    elif row.empty:
        return
    elif table == "seismic":
        yield from _of_class(row, item, release["event"], factor, site, inputs(table))
    elif "top_event" in row:
        demands = row.get("demands_per_year", 1.0)
        yield _in_row(table, row, item, {"demands_per_year": factor * demands})
    else:
        names = ("frequency_per_year", "count", "floatation_per_year", "buckling_per_year")
        yield _in_row(table, row, item, {n: factor * row[n] for n in names if row.get(n)})


def _first_row(rows: pd.DataFrame, wanted: dict[str, Any]) -> pd.Series:
    """Its filled cells; none if no row has these values."""
    places = np.arange(len(rows))
    for name, value in wanted.items():
        if len(places):
            places = places[rows[name].to_numpy()[places] == value]
    return rows.iloc[places[0]].dropna() if len(places) else pd.Series()


def _in_row(table: str, row: pd.Series, name: str, cells: Cells) -> Edit:
    return Edit(table, name, cells, row["file"], int(row["row"]))


def _of_standard(row: pd.Series, item: str, event: str, factor: float) -> Edit:
    """`row` is the study's change to that standard frequency, if it has one."""
    column = "frequency_per_year" if "frequency_per_year" in row else "factor"
    cells = {column: factor * row.get(column, 1.0)}
    if [fold(row.get(name, "")) for name in ("applies_to", "event")] == [fold(item), fold(event)]:
        return _in_row("failure_frequencies", row, item, cells)
    own = {"applies_to": item, "event": event, **cells, **row.filter(["error_factor"])}
    return Edit("failure_frequencies", item, own)


def _of_class(
    row: pd.Series, item: str, level: str, factor: float, site: Site, seismic: pd.DataFrame
) -> Iterator[Edit]:
    """Other items may share the row of a seismic class, so this one gets a class of its own."""
    name, taken = f"{item}_own", set(seismic["class"].map(fold))
    while fold(name) in taken:
        name += "2"
    column = f"{level.lower()}_per_year"
    cells = row.filter(["pl1_per_year", "pl2_per_year", "error_factor"]).to_dict()
    yield Edit("seismic", item, {"class": name, **cells, column: factor * row[column]})
    yield site.cells(item, {"seismic_class": name})


def halving_edits(basic_event: str, basic_events: pd.DataFrame) -> tuple[Edit, ...]:
    """Empty for an Open-PSA file, or a common-cause group, whose members share a probability."""
    alone = basic_events[basic_events["common_cause"].isna()]
    return tuple(
        _in_row("basic_events", row, basic_event, {"probability": row["probability"] / 2})
        for _, row in alone[alone["basic_event"] == basic_event].iterrows()
    )
