"""Positions that are possible, but more often a slip."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from plantrisk.hazards.events import finding_for
from plantrisk.plant.errors import Finding, name_some
from plantrisk.plant.study import Study
from plantrisk.study.geometry.shapes import Shapes

# Our assumptions. An item is far when it is this many times further out than the typical item,
_FAR_RATIO = 5.0
# and also beyond the reach of any fire or fall.
_FAR_M = 500.0
# Footprints that share less of the smaller one only touch.
_OVERLAP_SHARE = 0.01
# A drawn footprint has at most this many times the area of the stated diameter, or as many less.
_AREA_RATIO = 4.0
# A study's nearest people live closer than this to the plant.
_NEAREST_PEOPLE_M = 10_000.0
_LONGEST_PIPE_M = 20_000.0
# If every item lay on every other, listing the pairs would take hours.
_MOST_PAIRS = 20_000
_ITEMS_AT_ONCE = 100


def check(study: Study) -> Iterator[Finding]:
    items = study.equipment
    if items.empty:
        return
    yield from _far_people(items, study.tables["population"])
    yield from _stray_pipes(items)
    # A pipe may cross other items, and leave the site.
    items = items[items["kind"] != "pipe"]
    if items.empty:
        return
    footprints = shapely.from_wkb(items["footprint_wkb"].to_numpy())
    yield from _far_items(items)
    yield from _scattered(items)
    yield from _wrong_sizes(items, footprints)
    yield from _overlaps(items, footprints)
    yield from _outside_fence(items, study.tables["fence"])


def _far_items(items: pd.DataFrame) -> Iterator[Finding]:
    points = items[["x_m", "y_m"]].to_numpy()
    distance_m = np.hypot(*(points - np.median(points, axis=0)).T)
    typical_m = np.median(distance_m) if len(items) > 2 else 0.0
    far = distance_m > max(_FAR_M, _FAR_RATIO * typical_m)
    if ids := tuple(items["id"][far]):
        named = [f"{i} ({d / 1e3:.1f} km)" for i, d in zip(ids, distance_m[far], strict=True)]
        message = (
            f"Far from the middle of the plant: {name_some(named)}. "
            "Check the coordinates, since a misplaced item loses its domino links."
        )
        yield Finding("warning", message, ids, kind="suspect")


def _stray_pipes(items: pd.DataFrame) -> Iterator[Finding]:
    pipes = items[items["kind"] == "pipe"]
    yield from finding_for(
        pipes["id"][pipes["length_m"] > _LONGEST_PIPE_M],
        f"Pipes of over {_LONGEST_PIPE_M / 1e3:g} km: <items>. Check the coordinates of both ends.",
        kind="suspect",
    )


def _scattered(items: pd.DataFrame) -> Iterator[Finding]:
    """A drawing in millimetres leaves no item far from the rest, since all of them are."""
    points = shapely.points(np.unique(items[["x_m", "y_m"]].to_numpy(), axis=0))
    if len(points) < 3:
        return
    _, gaps_m = shapely.STRtree(points).query_nearest(
        points, return_distance=True, exclusive=True, all_matches=False
    )
    if (gap_m := np.median(gaps_m)) > _FAR_M:
        yield Finding(
            "warning",
            f"The typical item is {gap_m / 1e3:.1f} km from its nearest neighbour, and so has no "
            "domino links. If x and y are not in metres, say so in their headers: x [mm].",
            kind="suspect",
        )


def _wrong_sizes(items: pd.DataFrame, footprints: Shapes) -> Iterator[Finding]:
    ratio = shapely.area(footprints) / (np.pi / 4 * items["diameter_m"] ** 2)
    upright = items["kind"].isin(["tank", "vertical_vessel"]) & items["length_m"].isna()
    yield from finding_for(
        items["id"][upright & ((ratio > _AREA_RATIO) | (ratio < 1 / _AREA_RATIO))],
        "The drawn footprint of <items> is far from the size that diameter_m gives. Check the "
        "units of both.",
        kind="suspect",
    )


def _far_people(items: pd.DataFrame, people: pd.DataFrame) -> Iterator[Finding]:
    if people.empty:
        return
    drawn = shapely.from_wkb(people["footprint_wkb"].to_numpy())
    centres = shapely.points(people[["x_m", "y_m"]].to_numpy())
    plant = shapely.multipoints(items[["x_m", "y_m"]].to_numpy()).convex_hull
    nearest_m = shapely.distance(plant, np.where(shapely.is_missing(drawn), centres, drawn)).min()
    if nearest_m > _NEAREST_PEOPLE_M:
        yield Finding(
            "warning",
            f"The nearest people of {people['file'].iat[0]} are {nearest_m / 1e3:.0f} km from the "
            "plant. Check the units and the order of their coordinates.",
            kind="suspect",
        )


def _overlaps(items: pd.DataFrame, footprints: Shapes) -> Iterator[Finding]:
    tree, found, count = shapely.STRtree(footprints), [], 0
    for start in range(0, len(items), _ITEMS_AT_ONCE):
        pairs = tree.query(footprints[start : start + _ITEMS_AT_ONCE]) + np.array([[start], [0]])
        found.append(pairs[:, pairs[0] < pairs[1]])
        close = shapely.intersects(*footprints[found[-1][:, :_MOST_PAIRS]])
        found[-1] = found[-1][:, :_MOST_PAIRS][:, close]
        count += close.sum()
        if count >= _MOST_PAIRS:
            break
    first, second = np.hstack(found)
    shared_m2 = shapely.area(shapely.intersection(footprints[first], footprints[second]))
    area_m2 = shapely.area(footprints)
    overlap = shared_m2 > _OVERLAP_SHARE * np.minimum(area_m2[first], area_m2[second])
    if overlap.any():
        ids = items["id"].to_numpy()
        pairs = sorted(zip(first[overlap], second[overlap], strict=True))
        named = [f"{ids[a]} with {ids[b]}" for a, b in pairs]
        message = (
            f"Footprints overlap: {name_some(named)}. "
            "Unless they are stacked, check their positions, sizes and units."
        )
        yield Finding("warning", message, tuple(ids[np.unique(pairs)]), kind="suspect")


def _outside_fence(items: pd.DataFrame, fence: pd.DataFrame) -> Iterator[Finding]:
    shapes = shapely.from_wkb(fence["footprint_wkb"].to_numpy())
    is_area = shapely.get_dimensions(shapes) == 2
    enclosed = shapely.polygonize(shapely.get_parts(shapely.union_all(shapes[~is_area])))
    site = shapely.union_all([*shapes[is_area], *shapely.get_parts(enclosed)])
    if not site.is_empty and (
        ids := tuple(items["id"][~shapely.intersects_xy(site, items["x_m"], items["y_m"])])
    ):
        message = f"Outside the fence of {fence['file'].iat[0]}: {name_some(ids)}."
        yield Finding("warning", message, ids, kind="suspect")
