"""The domino links of the page, and which of them the overview draws."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from plantrisk.outputs.map.page.plan import Plan
from plantrisk.outputs.source import select
from plantrisk.plant.arrays import Floats
from plantrisk.store.database.run_store import RunStore

# About 2 MB of page. Beyond it the weakest links are left out, and the page says how many.
MOST_LINKS = 400_000
# Between two neighbours the overview draws only the likeliest vectors.
_VECTORS_PER_PAIR = 2
_VECTORS = """
WITH acting AS (
    SELECT origin AS vector, list(DISTINCT hazard ORDER BY hazard) AS hazards FROM releases
    WHERE origin <> 'initiating' AND frequency_per_year > 0 GROUP BY origin
)
SELECT vector, coalesce(hazards, []) FROM (SELECT DISTINCT vector FROM links)
FULL JOIN acting USING (vector) ORDER BY vector <> 'fire', vector
"""


def vectors(store: RunStore) -> list[dict[str, Any]]:
    """The run's ways to escalate, fire first, and the hazards under which each acts."""
    rows = store.connection.execute(_VECTORS).fetchall()
    return [{"name": name, "hazards": hazards} for name, hazards in rows]


def _pair_key(a: NDArray[np.intp], b: NDArray[np.intp], count: int) -> NDArray[np.int64]:
    return np.minimum(a, b).astype(np.int64) * count + np.maximum(a, b)


def neighbours(plan: Plan, source: NDArray[np.intp], target: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether each pair has no other centre within the circle that spans the two.

    Such pairs (the Gabriel graph) never cross, so their arrows cannot tangle. Pairs whose line
    runs over a third footprint are dropped as well.
    """
    count = len(plan.items)
    keys, pair = np.unique(_pair_key(source, target, count), return_inverse=True)
    a, b = np.divmod(keys, count)
    centres_m = plan.items[["x_m", "y_m"]].to_numpy() + plan.origin_m

    radius_m = np.hypot(*(centres_m[a] - centres_m[b]).T) / 2
    middles = shapely.points((centres_m[a] + centres_m[b]) / 2)
    tree = shapely.STRtree(shapely.points(centres_m))
    # The nearest centre rules out most pairs, before the search that lists all within reach.
    _, nearest_m = tree.query_nearest(middles, return_distance=True, all_matches=False)
    near = np.flatnonzero(nearest_m > 0.99 * radius_m)
    # Just over the radius, so that neither diagonal of a square of tanks passes.
    hit, _ = tree.query(middles[near], predicate="dwithin", distance=1.02 * radius_m[near])
    near = near[np.bincount(hit, minlength=len(near)) <= 2]

    lines = shapely.linestrings(np.stack([centres_m[a[near]], centres_m[b[near]]], axis=1))
    line, item = shapely.STRtree(plan.footprints).query(lines, predicate="intersects")
    blocked = line[(item != a[near][line]) & (item != b[near][line])]
    kept = np.zeros(len(keys), dtype=np.bool_)
    kept[np.delete(near, blocked)] = True
    return kept[pair]


def _likeliest(
    pair: NDArray[np.int64], vector: NDArray[np.intp], probability: Floats
) -> NDArray[np.bool_]:
    """Whether each link's vector is among the likeliest of its pair, either way round."""
    pair = np.unique(pair, return_inverse=True)[1]
    best = np.zeros((pair.max(initial=0) + 1, vector.max(initial=0) + 1))
    np.maximum.at(best, (pair, vector), probability)
    place = np.argsort(np.argsort(-best, axis=1, kind="stable"), axis=1)
    return np.asarray(place[pair, vector] < _VECTORS_PER_PAIR)


def link_table(store: RunStore, plan: Plan) -> tuple[pd.DataFrame, int]:
    """The links, and how many had to be left out."""
    pairs = select(store, "link_pairs")[["vector", "source_id", "target_id", "probability"]]
    links = plan.numbered(pairs, source_id="source", target_id="target")
    if len(links) > MOST_LINKS:
        links = links.nlargest(MOST_LINKS, "probability")
    links = links.sort_values(["source", "vector", "target"])
    source, target = links["source"].to_numpy(), links["target"].to_numpy()
    near = neighbours(plan, source, target)
    pair, vector = _pair_key(source, target, len(plan.items)), pd.factorize(links["vector"])[0]
    near[near] = _likeliest(pair[near], vector[near], links["probability"].to_numpy()[near])
    return links.assign(near=near.astype(np.int8)), len(pairs) - len(links)
