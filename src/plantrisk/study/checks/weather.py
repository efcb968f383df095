"""The wind rose must account for all of the time."""

from collections.abc import Iterator

import numpy as np

from plantrisk.effects.weather import (
    DEFAULT_FINDING,
    SUM_TOLERANCE,
    covered_deg,
    sectors_deg,
    sums_by_period,
)
from plantrisk.plant.errors import Fault, Finding
from plantrisk.plant.study import Study
from plantrisk.study.faults import faults_at

# Roses have at most 72 sectors, which are then 5 degrees wide.
_MOST_SECTORS, _NARROWEST_DEG = 72, 5


def check(study: Study) -> Iterator[Fault | Finding]:
    rows = study.tables["weather"]
    if "weather" in study.incomplete:
        return
    if rows.empty:
        yield DEFAULT_FINDING
        return
    file, undated = rows["file"].iloc[0], rows["period"].isna()
    if undated.any() and not undated.all():
        yield from faults_at(
            rows[undated],
            "period",
            "Other rows have a period and this has none",
            "Give day or night in every row, or in none",
        )
        return
    if rows["period"].nunique() == 1:
        yield Fault(
            f"All of the weather is for the {rows['period'].iloc[0]}",
            "Add rows for the other period, or leave the column empty",
            file,
            column="period",
        )
        return

    periods = rows.groupby("period")["probability"].sum()
    total = rows["probability"].sum()
    miss = (periods - 1).abs().max() if sums_by_period(rows) else abs(total - 1)
    if miss > SUM_TOLERANCE:
        parts = ", ".join(f"{period} {share:.4g}" for period, share in periods.items())
        yield Fault(
            f"The probabilities of the wind rose sum to {total:.4g}"
            + (f" ({parts})" if parts else "")
            + ", not to 1",
            "Give each row's share of the time, as a fraction or with a % sign, calms included",
            file,
            column="probability",
        )
    elif miss > 1e-4:
        yield Finding(
            "warning",
            f"The wind rose misses a sum of 1 by {miss:.2g} and is rescaled.",
            kind="note",
        )

    given = np.unique(rows["from_deg"])
    if len(given) > 1 and given[-1] <= _MOST_SECTORS and np.diff(given).min() < _NARROWEST_DEG:
        yield Fault(
            f"The directions run only from {given[0]:g} to {given[-1]:g}, so they look like sector "
            "numbers (or radians, or tens of degrees)",
            "Give the middle of each sector in degrees from north, such as 0, 30, 60, or as a "
            "point of the compass, such as NNE",
            file,
            column="from_deg",
        )
    elif covered_deg(rows) < 359:
        width = " or ".join(f"{width:g}" for width in sorted(set(sectors_deg(rows))))
        yield Finding(
            "assumption",
            f"The wind rose does not go round the compass. Each direction is taken as a sector "
            f"{width} degrees wide, and no wind comes from between them.",
        )
