"""Charts for each hazard that has a curve: the curve, the fragility, and multiple failures."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from plantrisk.outputs.charts.axes import COLOURS, Series, log_chart
from plantrisk.outputs.colours import INK
from plantrisk.outputs.wording import plain
from plantrisk.store.database.run_store import RunStore

MOST_FRAGILITIES = 4
MOST_POINTS = 200


class Chart(NamedTuple):
    hazard: str
    title: str
    svg: str


def hazard_charts(store: RunStore) -> list[Chart]:
    """Three charts per hazard, less any with nothing to show. None in a study with no curves."""
    fragility, failures = store.read("fragility_curves"), store.read("multiple_failures")
    charts = []
    for hazard, curve in store.read("hazard_curves").groupby("hazard"):
        unit, name = curve["unit"].iat[0], plain(hazard)
        axis = "Intensity" if pd.isna(unit) else f"Intensity, {unit}"
        line = Series(
            name, list(curve["intensity"]), list(curve["exceedance_per_year"]), colour=INK
        )
        own = fragility[fragility["hazard"] == hazard]
        kinds = own["applies_to"].nunique()
        shown = f", the {MOST_FRAGILITIES} commonest of {kinds:,}" * (kinds > MOST_FRAGILITIES)
        drawn = {
            "hazard curve": log_chart([line], axis, "Reached or passed, per year"),
            f"fragility{shown}": log_chart(
                list(_fragility(own)), axis, "Chance of this release or worse"
            ),
            "items that fail in one event": log_chart(
                [_failures(failures[failures["hazard"] == hazard])],
                "Items that fail directly, k",
                "k or more, per year",
            ),
        }
        charts += [Chart(hazard, f"{name}: {title}", svg) for title, svg in drawn.items() if svg]
    return charts


def _fragility(curves: pd.DataFrame) -> Iterator[Series]:
    """A colour for each set of curves. The worst release is solid, and the others dashed."""
    counts = curves.groupby("applies_to")["equipment_id"].nunique()
    commonest = counts.sort_values(ascending=False, kind="stable").index[:MOST_FRAGILITIES]
    z = np.linspace(-3.05, 3.05, 41)
    for colour, name in zip(COLOURS, commonest, strict=False):
        rows = curves[curves["applies_to"] == name]
        # Every tank floats at a depth of its own: show the first to go.
        rows = rows[rows["median"] == rows.groupby("release")["median"].transform("min")]
        for place, row in enumerate(rows.drop_duplicates("release").itertuples()):
            yield Series(
                "First tank floats" if name == "floatation" else f"{name}: {row.release}",
                list(row.median * np.exp(row.beta * z)),
                list(ndtr(z)),
                "dashed" if place else "line",
                colour,
                1.0 if place > 1 else 1.8,
            )


def _failures(rows: pd.DataFrame) -> Series:
    if len(rows) > MOST_POINTS:
        rows = rows.iloc[np.unique(np.geomspace(1, len(rows), MOST_POINTS).round().astype(int)) - 1]
    counts, frequency = list(rows["at_least"]), list(rows["frequency_per_year"])
    return Series("Before any domino", counts, frequency, "step", INK)
