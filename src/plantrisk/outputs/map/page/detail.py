"""What the side panel shows of one item, packed in blocks that are opened only when needed."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from plantrisk.hazards.places import POINT_SUFFIX
from plantrisk.outputs.map.packing import packed_element
from plantrisk.outputs.map.page.plan import Plan
from plantrisk.outputs.source import select
from plantrisk.physics.dispersion.footprint import FARTHEST_M
from plantrisk.store.database.run_store import RunStore

BLOCK_ITEMS = 200
# Blocks that are read from the database at a time.
_BATCH_BLOCKS = 10
# Items named for each hazard among those that endanger an item, and those that it endangers.
_MOST_NAMED = 8
_SIDES = ("starts", "suffers")


def by_interest(plan: Plan, risk: pd.DataFrame) -> NDArray[np.intp]:
    """Item numbers, by the best place that each takes in any measure under any hazard."""
    values = risk.drop(columns=["item", "hazard", "error_per_year"])
    places = values.where(values > 0).groupby(risk["hazard"]).rank(method="first", ascending=False)
    best = places.min(axis=1).groupby(risk["item"]).min().reindex(range(len(plan.items)))
    return np.argsort(best.to_numpy(dtype=np.float64), kind="stable")


def _tables(store: RunStore, plan: Plan, wanted: pd.DataFrame) -> dict[str, pd.DataFrame]:
    store.connection.register("page_items", wanted)
    sides = [select(store, "detail_domino", most=_MOST_NAMED, side=side) for side in _SIDES]
    domino = pd.concat(sides).sort_values(["block", "item"], kind="stable", ignore_index=True)
    tables = {
        "branches": select(store, "detail_branches", point=POINT_SUFFIX),
        "domino": plan.numbered(domino, other_id="other"),
        "zones": select(store, "detail_zones", farthest_m=FARTHEST_M),
    }
    store.connection.unregister("page_items")
    return tables


def detail_blocks(
    store: RunStore, plan: Plan, order: NDArray[np.intp], room_bytes: int
) -> tuple[list[str], list[int]]:
    """The elements that fit in `room_bytes`, taking items in `order`; and each item's block.

    The first block is always kept. An item whose detail did not fit has block -1.
    """
    ids = plan.items["id"].to_numpy()
    listing = pd.DataFrame(
        {"id": ids[order], "item": order, "block": np.arange(len(order)) // BLOCK_ITEMS}
    )
    elements: list[str] = []
    block_of = np.full(len(order), -1)
    for _, batch in listing.groupby(listing["block"] // _BATCH_BLOCKS):
        tables = _tables(store, plan, batch)
        for block, members in batch.groupby("block"):
            parts = {n: t[t["block"] == block].drop(columns="block") for n, t in tables.items()}
            element = packed_element(f"data-detail-{block}", parts)
            room_bytes -= len(element)
            if room_bytes < 0 and elements:
                return elements, block_of.tolist()
            elements.append(element)
            block_of[members["item"]] = block
    return elements, block_of.tolist()
