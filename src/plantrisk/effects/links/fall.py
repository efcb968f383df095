"""Links from an item that topples (PEC, Multi-hazard contamination, section 4.4)."""

import numpy as np
import pandas as pd

from plantrisk.effects.links.directions import Rose, direction_shares
from plantrisk.effects.links.layout import Layout
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Floats
from plantrisk.plant.settings import Method


def printed_probability(diameter_m: Floats, height_m: Floats) -> Floats:
    """P = D H / (pi ((H + D/2)^2 - D^2) / 2), whatever the target's size and distance."""
    ring_m2 = np.pi * ((height_m + diameter_m / 2) ** 2 - diameter_m**2) / 2
    return diameter_m * height_m / ring_m2


def fall_links(
    items: pd.DataFrame, layout: Layout, escalation: pd.DataFrame, method: Method
) -> pd.DataFrame:
    """`source_id, target_id, probability, basis`. A source's given rows replace all of its own."""
    given = escalation.loc[
        escalation["vector"] == "fall", ["source_id", "target_id", "probability"]
    ]
    exposed = ~items["mounded"].eq(True).to_numpy(dtype=bool, na_value=False)
    falling = (
        items["kind"].isin(method.falling_kinds)
        & (items["height_m"] > items["diameter_m"])
        & ~items.index.isin(given["source_id"])
        & exposed
    )
    sources = np.flatnonzero(falling)
    diameter_m, height_m = (column(items, name)[sources] for name in ("diameter_m", "height_m"))
    which, targets, gaps_m = layout.within(sources, height_m + diameter_m / 2)
    if method.fall == "pec":
        probability = printed_probability(diameter_m, height_m)[which]
    else:
        # It tips over the edge of its base, so it lies from D/2 to H + D/2.
        half_m = diameter_m / 2
        outlines = np.array([[half_m, 0 * half_m], [half_m, half_m], [height_m + half_m, half_m]])
        pairs = which, sources[which], targets
        shares = direction_shares(layout, outlines.transpose(2, 0, 1), pairs, Rose.even())
        probability = np.where(gaps_m > 0, np.minimum(shares, 1), 1.0)
    computed = pd.DataFrame(
        {
            "source_id": layout.ids[sources[which]],
            "target_id": layout.ids[targets],
            "probability": probability,
        }
    )
    links = pd.concat(
        [computed[exposed[targets]].assign(basis="computed"), given.assign(basis="escalation")]
    )
    return links[links["probability"] > 0]
