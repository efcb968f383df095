"""The footprints of a site, indexed so that finding neighbours is never quadratic."""

import numpy as np
import pandas as pd
import shapely

from plantrisk.physics.compiled import compiled
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Floats, Ints

_PLACE = ["equipment_id", "x_m", "y_m"]


class Layout:
    """Items go by their position in `items`. So do their centres, as the first sources; points
    along pipes follow them."""

    def __init__(self, items: pd.DataFrame, places: pd.DataFrame | None = None) -> None:
        """`places` has the `equipment_id, x_m, y_m` of any other sources."""
        footprints = shapely.from_wkb(items["footprint_wkb"].to_numpy())
        self.ids = items.index
        centres = items.rename_axis("equipment_id").reset_index()[_PLACE]
        sources = pd.concat([centres, centres[:0] if places is None else places[_PLACE]])
        self._sources = pd.MultiIndex.from_frame(sources := sources.drop_duplicates())
        self._owners = items.index.get_indexer(sources["equipment_id"])
        self.centres_m = np.column_stack([column(sources, "x_m"), column(sources, "y_m")])
        self.heights_m = column(items, "height_m")
        self.long = np.isfinite(column(items, "length_m")) | (items["kind"] == "pipe").to_numpy()
        self._tree = shapely.STRtree(footprints)

        parts, item_of_part = shapely.get_parts(footprints, return_index=True)
        rings, part_of_ring = shapely.get_rings(parts, return_index=True)
        corners, ring_of_corner = shapely.get_coordinates(rings, return_index=True)
        joined = ring_of_corner[:-1] == ring_of_corner[1:]
        item_of_edge = item_of_part[part_of_ring[ring_of_corner[:-1][joined]]]
        # Rows of x0, y0, x1, y1. Item i has those from first_edge[i] up to first_edge[i + 1].
        self.edges_m = np.hstack([corners[:-1][joined], corners[1:][joined]])
        self.first_edge = np.searchsorted(item_of_edge, np.arange(len(items) + 1))

    def sources_at(self, places: pd.DataFrame) -> Ints:
        return np.asarray(self._sources.get_indexer(pd.MultiIndex.from_frame(places[_PLACE])))

    def bearings_rad(self, sources: Ints, targets: Ints) -> Floats:
        """Clockwise from north, to each target's centre or, if it is long, its nearest point."""
        ways_m, long = self.centres_m[targets] - self.centres_m[sources], self.long[targets]
        ways_m[long] = self._nearest_m(sources[long], targets[long])[:, :2]
        return np.asarray(np.arctan2(*ways_m.T))

    def _nearest_m(self, sources: Ints, targets: Ints) -> Floats:
        """(pair, east | north | distance): to the nearest point of the target's footprint."""
        found_m = np.zeros((len(targets), 3))
        _nearest(self.centres_m[sources], targets, self.first_edge, self.edges_m, found_m)
        return found_m

    def ranges_m(self, sources: Ints, targets: Ints, bearings_rad: Floats) -> Floats:
        """(pair, bearing): how far a ray from the source runs to the target's outline, or inf."""
        pairs, which = np.unique(sources * len(self.ids) + targets, return_inverse=True)
        sources, targets = np.divmod(pairs, len(self.ids))
        ranges_m = np.full((len(pairs), len(bearings_rad)), np.inf)
        rays = np.sin(bearings_rad), np.cos(bearings_rad)
        _cast(self.centres_m[sources], targets, self.first_edge, self.edges_m, *rays, ranges_m)
        return np.asarray(ranges_m[which])

    def within(self, sources: Ints, reach_m: Floats) -> tuple[Ints, Ints, Floats]:
        """Other items whose footprint comes within reach of each source's centre.

        Gives the position in `sources`, the target and its distance, by source and then target.
        """
        unique, which = np.unique(sources, return_inverse=True)
        farthest_m = np.zeros(len(unique))
        np.maximum.at(farthest_m, which, reach_m)
        # An item has many flames, so the index is asked once, for the largest.
        centres, spans = self.centres_m[unique], farthest_m[:, None]
        near, targets = self._tree.query(shapely.box(*(centres - spans).T, *(centres + spans).T))
        others = self._owners[unique[near]] != targets
        near, targets = np.divmod(np.sort((near * len(self.ids) + targets)[others]), len(self.ids))
        gaps_m = self._nearest_m(unique[near], targets)[:, 2]

        first = np.searchsorted(near, np.arange(len(unique) + 1))
        counts = np.diff(first)[which]
        asking = np.repeat(np.arange(len(sources)), counts)
        pairs = np.arange(counts.sum()) + np.repeat(first[which] - counts.cumsum() + counts, counts)
        # The allowance keeps a target that lies exactly at the reach, whatever the rounding.
        kept = gaps_m[pairs] <= reach_m[asking] + 1e-6
        return asking[kept], targets[pairs[kept]], gaps_m[pairs[kept]]


@compiled
def _nearest(points: Floats, targets: Ints, first_edge: Ints, edges: Floats, out: Floats) -> None:
    """Leaves zeros for a point inside, from which a ray crosses an odd number of edges."""
    for pair in range(len(targets)):
        least, east, north, inside = np.inf, 0.0, 0.0, False
        for edge in range(first_edge[targets[pair]], first_edge[targets[pair] + 1]):
            x, y = edges[edge, 0] - points[pair, 0], edges[edge, 1] - points[pair, 1]
            dx, dy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
            if (y > 0) != (edges[edge, 3] > points[pair, 1]):
                inside ^= x - y * dx / dy > 0
            along, square = -x * dx - y * dy, dx * dx + dy * dy
            if along > 0:
                share = along / square if along < square else 1.0
                x, y = x + share * dx, y + share * dy
            if x * x + y * y < least:
                least, east, north = x * x + y * y, x, y
        if not inside:
            out[pair, 0], out[pair, 1], out[pair, 2] = east, north, np.sqrt(least)


@compiled
def _cast(
    centres: Floats,
    targets: Ints,
    first_edge: Ints,
    edges: Floats,
    east: Floats,
    north: Floats,
    ranges: Floats,
) -> None:
    for pair in range(len(targets)):
        for edge in range(first_edge[targets[pair]], first_edge[targets[pair] + 1]):
            x, y = edges[edge, 0] - centres[pair, 0], edges[edge, 1] - centres[pair, 1]
            dx, dy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
            for ray in range(len(east)):
                cross = east[ray] * dy - north[ray] * dx
                out, along = (x * dy - y * dx) / cross, (x * north[ray] - y * east[ray]) / cross
                if 0 <= out < ranges[pair, ray] and abs(along - 0.5) <= 0.5 + 1e-9:
                    ranges[pair, ray] = out
