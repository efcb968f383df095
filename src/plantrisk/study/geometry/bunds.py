"""Giving items the bunds that they name, or are drawn in."""

import numpy as np
import pandas as pd
import shapely

from plantrisk.plant.errors import Finding, name_some
from plantrisk.study.faults import Report
from plantrisk.study.parsing.names import fold

# Our assumption: walls and other tanks take up some of a drawn bund, but not half of it.
_MOST_RATIO = 2.0


def join_bunds(items: pd.DataFrame, bunds: pd.DataFrame, report: Report) -> pd.DataFrame:
    """What the equipment table says comes first: the layer only fills its empty cells."""
    if bunds.empty or items.empty:
        return items
    shapes = shapely.from_wkb(bunds["footprint_wkb"].to_numpy())
    names = bunds["id"].fillna("bund " + bunds["row"].astype(str)).to_numpy(dtype=object)
    area_m2 = bunds["area_m2"].fillna(pd.Series(shapely.area(shapes))).to_numpy()

    centres = shapely.points(items[["x_m", "y_m"]].to_numpy())
    inside, around = shapely.STRtree(shapes).query(centres, predicate="within")
    # Of bunds within bunds, the smallest holds the spill first.
    order = np.argsort(-area_m2[around], kind="stable")
    drawn = np.full(len(items), -1)
    drawn[inside[order]] = around[order]
    # A pipe that crosses a bund mostly leaks outside it.
    pipes = np.flatnonzero((items["kind"] == "pipe") & (drawn >= 0))
    lines = shapely.from_wkb(items["footprint_wkb"].to_numpy()[pipes])
    drawn[pipes[~shapely.covers(shapes[drawn[pipes]], lines)]] = -1
    keys = pd.Series([fold(name) for name in names])
    by_name = {key: index for index, key in keys.drop_duplicates(keep=False).items()}
    named = items["bund_id"].map(lambda name: by_name.get(fold(name)), na_action="ignore")
    bund = np.where(named.notna(), named.astype(float).fillna(-1), drawn).astype(int)

    if (bund < 0).all():
        remedy = "its coordinates" if shapely.is_geometry(shapes).any() else "the items' bund_id"
        report.warn(
            f"No item stands in any bund of {bunds['file'].iat[0]}. Check {remedy}.", kind="suspect"
        )

    drawn_m2 = pd.Series(np.where(bund >= 0, area_m2[bund], np.nan), items.index)
    given_m2 = items["bund_area_m2"]
    takes = given_m2.isna() & drawn_m2.notna()
    if ids := tuple(items["id"][takes & bunds["area_m2"].isna().to_numpy()[bund]]):
        message = f"The bund area of {name_some(ids)} is that drawn in {bunds['file'].iat[0]}."
        report.add([Finding("assumption", message, ids)])
    ratio = given_m2 / drawn_m2
    if ids := tuple(items["id"][(ratio > _MOST_RATIO) | (ratio < 1 / _MOST_RATIO)]):
        report.warn(
            f"The bund_area_m2 of {name_some(ids)} is far from the area in "
            f"{bunds['file'].iat[0]}. The equipment table's figure is used.",
            ids,
        )
    # Two bunds drawn under one name stay two bunds.
    repeated = keys.duplicated(keep=False).to_numpy()
    labels = np.where(
        repeated, names + " (" + bunds["row"].astype(str).to_numpy(dtype=object) + ")", names
    )
    label = pd.Series(labels[bund], items.index, dtype="str").where(takes)
    wall_m = pd.Series(bunds["height_m"].to_numpy()[bund], items.index).where(bund >= 0)
    return items.assign(
        bund_height_m=items["bund_height_m"].fillna(wall_m),
        bund_area_m2=given_m2.fillna(drawn_m2),
        bund_id=items["bund_id"].fillna(label),
    )
