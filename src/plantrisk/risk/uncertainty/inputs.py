"""The input behind each initiating release's frequency, and its error factor."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from plantrisk.hazards.curves.hazard import tidy_tables
from plantrisk.hazards.equipment_failure import EQUIPMENT_FAILURE, standard_rows
from plantrisk.plant.arrays import Floats

# Our assumptions, after the custom of 3 for recorded failures and 10 for generic figures.
SHIPPED_TYPICALS, STANDARD_FREQUENCIES = 3.0, 10.0
LISTED = ("human_error", "terrorism", "other_events")
_HAZARD_OF = {
    "seismic": "earthquake",
    "flood": "flood",
    "parts_count": "parts_count",
    "failure_frequencies": EQUIPMENT_FAILURE,
}
TABLES = (*LISTED, *_HAZARD_OF, "typicals")
_PLACE = ["file", "row"]


def release_inputs(
    releases: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    items: pd.DataFrame,
    varying_top_events: set[str],
    default: float,
) -> pd.DataFrame:
    """`input`, `error_factor` and whether that is `assumed`, for each of `releases`.

    Those have `equipment_id, hazard, event, file, row`, and for a release on a hazard curve that
    curve's `error_factor`. Releases with the same `input` are drawn with one random number.
    """
    hazard = releases["hazard"].str.replace("_", " ")
    # One river floods every item, and one fault shakes them all.
    found = pd.DataFrame({"input": hazard + " hazard", "fallback": default})
    found["error_factor"] = releases["error_factor"].astype(float)
    in_a_table = pd.Series(False, releases.index)

    def rows_of(name: str) -> pd.DataFrame:
        # One row of a sheet may feed several tables.
        if name in LISTED:
            own = releases[[*_PLACE, "event"]].rename(columns={"event": "id"})
        else:
            own = releases.loc[releases["hazard"] == _HAZARD_OF[name], _PLACE]
        rows = own.reset_index(names="at").merge(tables[name], on=list(own))
        return rows.drop_duplicates("at").set_index("at")

    for name in (*LISTED, *_HAZARD_OF):
        if tables[name].empty or (rows := rows_of(name)).empty:
            continue
        at = rows.index
        found.loc[at, "error_factor"] = rows["error_factor"].astype(float)
        if name in LISTED:
            found.loc[at, "input"] = hazard[at] + ": " + rows["id"]
            # Such a row has its spread from the tree.
            found.loc[at[rows["top_event"].isin(varying_top_events)], "fallback"] = np.nan
        elif name == "parts_count":
            own = tables["typicals"].set_index("typical")["error_factor"].astype(float)
            found.loc[at, "input"] = "typical " + rows["typical"]
            given = rows["error_factor"].astype(float).fillna(rows["typical"].map(own))
            found.loc[at, "error_factor"] = given
            found.loc[at[~rows["typical"].isin(own.index)], "fallback"] = SHIPPED_TYPICALS
        elif name == "failure_frequencies":
            # A multiple of a standard frequency still varies with that.
            rows = rows[rows["frequency_per_year"].notna()]
            at = rows.index
            found.loc[at, "input"] = "frequency of " + rows["applies_to"] + ": " + rows["event"]
        in_a_table[at] = True

    standard = releases[(releases["hazard"] == EQUIPMENT_FAILURE) & ~in_a_table]
    if len(standard):
        names = _standard_names(standard, items).dropna()
        found.loc[names.index, ["input", "fallback"]] = pd.DataFrame(
            {"input": names, "fallback": STANDARD_FREQUENCIES}
        )
    fallback = found.pop("fallback")
    found["assumed"] = found["error_factor"].isna() & fallback.notna()
    return found.assign(error_factor=found["error_factor"].fillna(fallback).fillna(1.0))


def _standard_names(releases: pd.DataFrame, items: pd.DataFrame) -> pd.Series:
    key = ["equipment_id", "event"]
    rows = standard_rows(items[items.index.isin(releases["equipment_id"])])
    built = (" (" + rows["construction"] + ")").where(rows["construction"] != "", "")
    names = ("standard " + rows["set"] + built + ": " + rows["event"]).str.replace("_", " ")
    return (
        releases[key].merge(rows[key].assign(name=names), "left")["name"].set_axis(releases.index)
    )


def curve_points(curves: pd.DataFrame, fragility: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The points of each hazard's curve that have an error factor, by rising intensity."""
    points = tidy_tables(curves, fragility)[0].dropna(subset="error_factor")
    return {str(hazard): rows for hazard, rows in points.groupby("hazard")}


def curve_error_factors(points: pd.DataFrame, band_per_year: Floats, profiles: Floats) -> Floats:
    """For each release, the geometric mean over the intensities at which it happens.

    The bands rise in intensity. `profiles` is a release's chance in an event of each band, over its
    frequency. Between points, ln(error factor) is linear in ln(exceedance).
    """
    factors = points["error_factor"].to_numpy(float)
    if np.ptp(factors) == 0:
        return np.full(len(profiles), factors[0])
    middle = np.cumsum(band_per_year[::-1])[::-1] - band_per_year / 2
    at, given = (-np.log(np.maximum(e, 1e-300)) for e in (middle, points["exceedance_per_year"]))
    return np.asarray(
        np.exp(profiles * band_per_year @ np.interp(at, given, np.log(factors))).round(1)
    )
