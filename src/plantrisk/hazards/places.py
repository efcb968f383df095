"""Where each release escapes: at its item's centre, or anywhere along a pipe."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from plantrisk.hazards.events import Events, finding_for
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Floats
from plantrisk.plant.errors import Finding

# Our assumptions: about the reach of a small leak's fire, and a bound on the work for one pipe.
SPACING_M = 10.0
MOST_POINTS = 300
# What ends the id of a release at one point of a pipe.
POINT_SUFFIX = r"/at_[\d.]+m$"


def place_releases(releases: pd.DataFrame, items: pd.DataFrame) -> Events:
    """Adds `x_m` and `y_m`. The index is the position in `releases`, and repeats along a pipe.

    A pipe's own release is as likely anywhere, so it becomes one at the middle of each of equal
    stretches, with that share of the frequency. Domino strikes it where it comes nearest to other
    equipment (our assumption).
    """
    at = items.index.get_indexer(releases["equipment_id"])
    routes = shapely.from_wkb(items["route_wkb"].to_numpy(dtype=object, na_value=None))
    length_m = np.nan_to_num(shapely.length(routes))
    # Rounded, so that a projection's last digit adds no point to a pipe of 600 m.
    points = np.clip(np.ceil((length_m / SPACING_M).round(3)), 1, MOST_POINTS).astype(int)
    own = (releases["origin"] == "initiating").to_numpy()
    counts = np.where(own, points[at], 1)
    placed = releases.reset_index(drop=True).take(np.repeat(np.arange(len(at)), counts))
    item, count = at[placed.index], counts[placed.index]
    position_m = np.column_stack([column(items, "x_m"), column(items, "y_m")])[item]

    if (spread := count > 1).any():
        number = np.arange(len(placed)) - (counts.cumsum() - counts)[placed.index]
        along_m = ((number + 0.5) / count * length_m[item])[spread]
        where = shapely.line_interpolate_point(routes[item[spread]], along_m)
        position_m[spread] = shapely.get_coordinates(where).round(4)
        ids = placed["release_id"].to_numpy(dtype=object, copy=True)
        ids[spread] += [f"/at_{metres:.0f}m" for metres in along_m]
        placed["release_id"] = pd.array(ids, dtype="str")
        placed["frequency_per_year"] = column(placed, "frequency_per_year") / count
    if (struck := (length_m[item] > 0) & ~own[placed.index]).any():
        position_m[struck] = _nearest_to_others(routes, items)[item[struck]]
    placed = placed.assign(x_m=position_m[:, 0], y_m=position_m[:, 1])
    return Events(placed, tuple(_too_long(items, length_m)))


def _nearest_to_others(routes: np.ndarray, items: pd.DataFrame) -> Floats:
    """For each item; the centre of one that is no pipe, or where there are only pipes."""
    position_m = np.column_stack([column(items, "x_m"), column(items, "y_m")])
    pipes = shapely.is_geometry(routes)
    # In the order of the ids, so that the order of the rows breaks no tie.
    others = shapely.points(position_m[~pipes][np.argsort(items.index[~pipes])])
    if len(others):
        gaps_m = shapely.distance(routes[pipes, None], others).round(2)
        lines = shapely.shortest_line(routes[pipes], others[gaps_m.argmin(axis=1)])
        position_m[pipes] = shapely.get_coordinates(shapely.get_point(lines, 0)).round(4)
    return position_m


def _too_long(items: pd.DataFrame, length_m: Floats) -> Iterator[Finding]:
    return finding_for(
        items.index[length_m > 2 * SPACING_M * MOST_POINTS],
        f"The leaks of <items> are shared among {MOST_POINTS} points over {2 * SPACING_M:g} m "
        "apart, so the risk between the points is too low. List the line in shorter parts.",
        kind="understated",
    )
