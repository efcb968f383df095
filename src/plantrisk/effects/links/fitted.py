"""What a flame reaches when the study gives its heat distances.

The zone keeps the shape that ours has on the ground, scaled to the study's reach, for targets of
every height. Where ours has none, as for a tank fire or a solid, it is a circle.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from plantrisk.effects.flames import JET, POOL, pool_solids
from plantrisk.effects.given import fit, for_weather
from plantrisk.effects.heat import jet_effects, pool_effects
from plantrisk.effects.links.directions import Rose, direction_shares
from plantrisk.effects.links.reach import Surroundings, as_links, exposed
from plantrisk.effects.zones import circle_outlines, jet_outlines, outline_reach_m, pool_outlines
from plantrisk.physics.heat_harm import LONGEST_EXPOSURE_S
from plantrisk.plant.arrays import Floats, Ints


def fitted_links(flames: pd.DataFrame, distances: pd.DataFrame, site: Surroundings) -> pd.DataFrame:
    """As `reach.flame_links`, for flames that have a `given_id` in `distances`."""
    found = []
    for flame_id, given_id in flames["given_id"].items():
        rows = distances[distances["given_id"] == given_id]
        parts = list(_by_weather(flames.loc[[flame_id]], rows, site))
        targets, which = np.unique(np.concatenate([t for t, _ in parts]), return_inverse=True)
        shares = np.bincount(which, np.concatenate([s for _, s in parts])).astype(float)
        found.append((np.full(len(targets), flame_id), targets, shares))
    return as_links(found, site)


def _by_weather(
    flame: pd.DataFrame, rows: pd.DataFrame, site: Surroundings
) -> Iterator[tuple[Ints, Floats]]:
    kind = flame["fire"].item() if flame["modelled"].item() else None
    lasting = "jet_s" if flame["fire"].item() == JET else "pool_s"
    ours = jet_effects(flame.assign(profiled=True), site.air) if kind == JET else None
    for (stability, wind_m_s), winds in site.weather.groupby(["stability", "wind_m_s"]):
        if kind not in (JET, None):
            ours = pool_effects(flame, wind_m_s, site.air)
        fitted = fit(ours, for_weather(rows, stability, wind_m_s), LONGEST_EXPOSURE_S)
        weight = winds["probability"].sum()
        rose = Rose.even(weight) if kind == JET else Rose.downwind(winds)
        for threshold in site.targets["flux_w_m2"].unique():
            reach_m = fitted.reach_m(np.array([threshold / 1e3])) if fitted else np.zeros(1)
            outline = _outline(flame, kind, threshold, wind_m_s, site)
            outline = outline * reach_m / outline_reach_m(outline)
            which, sources, targets, gaps_m = exposed(flame, reach_m, threshold, lasting, site)
            shares = direction_shares(site.layout, outline, (which, sources, targets), rose)
            yield targets, np.where(gaps_m > 0, shares, weight)


def _outline(
    flame: pd.DataFrame, kind: str | None, threshold: float, wind_m_s: float, site: Surroundings
) -> Floats:
    thresholds = np.array([threshold])
    if kind == JET:
        return jet_outlines(flame, thresholds, site.air)
    if kind == POOL:
        return pool_outlines(pool_solids(flame, wind_m_s, site.air), thresholds, site.air)[:, 0]
    return circle_outlines(np.ones(1))
