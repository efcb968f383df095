"""The population as points, and the individual risk at each receptor."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy import sparse

from plantrisk.physics.cores import on_all_cores
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.risk.people.harms import Harms
from plantrisk.risk.people.overlap import Company, shares_at
from plantrisk.risk.people.rings import death_at
from plantrisk.risk.people.wind import PERIODS, downwind_shares, folded, half_turn

Shapes = NDArray[Any]

# Purple Book, by day and at night.
INDOOR_SHARES = (0.93, 0.99)
# Our assumptions. An area is cut into cells of a sixteenth of its distance from the plant, so that
# a narrow plume covers some of them, within these bounds.
_CELLS_PER_DISTANCE, _SMALLEST_CELL_M, _MOST_CELLS_PER_AREA, _MOST_CELLS = 16, 4.0, 100, 2000
# A fire may reach only the rim of a large area. So cells over a quarter of their own distance are
# then quartered, the worst first.
_FEWEST_CELLS_PER_DISTANCE, _ROUNDS, _QUARTERED_PER_ROUND = 4, 12, 32
_STEPS = 360
# Overlap is worked out at this many of an area's points: those of the highest summed risk.
_WORST_POINTS = 3


class People(NamedTuple):
    """`present` is (point, indoors | outdoors, day | night)."""

    receptor: Ints
    x_m: Floats
    y_m: Floats
    present: Floats


def head_counts(population: pd.DataFrame) -> Floats:
    """(receptor, indoors | outdoors, day | night), with the defaults filled in."""
    count = np.zeros((len(population), 2, len(PERIODS)))
    for period, (name, default) in enumerate(zip(PERIODS, INDOOR_SHARES, strict=True)):
        people = population[f"people_{name}"].fillna(population["people"])
        share = population[f"indoor_share_{name}"].fillna(population["indoor_share"])
        count[:, 0, period] = people * share.fillna(default)
        count[:, 1, period] = people * (1 - share.fillna(default))
    return count


def spread_people(
    population: pd.DataFrame, plant_x_m: Floats, plant_y_m: Floats
) -> tuple[People, People]:
    """The people of each cell at its middle; and at its point nearest the plant, which is where
    to look for an area's highest individual risk."""
    areas = shapely.from_wkb(population["footprint_wkb"].to_numpy(dtype=object, na_value=None))
    plant = shapely.STRtree(shapely.points(np.unique(np.c_[plant_x_m, plant_y_m], axis=0)))
    is_area = shapely.is_geometry(areas)
    owner, cells = _refined(areas, *_even_cells(areas, plant), plant)
    share = shapely.area(cells) / shapely.area(areas)[owner]

    points = shapely.points(population[["x_m", "y_m"]].to_numpy(float)[~is_area])
    owner = np.append(owner, np.flatnonzero(~is_area))
    order = np.argsort(owner, kind="stable")
    owner, cells = owner[order], np.append(cells, points)[order]
    share = np.append(share, np.ones(len(points)))[order]
    present = head_counts(population)[owner] * share[:, None, None]
    # Those whom a strengthened building keeps alive are as good as not there.
    if "shelter_factor" in population:
        present[:, 0] *= population["shelter_factor"].fillna(1.0).to_numpy()[owner, None]
    middles, nearest = (
        People(owner, shapely.get_x(at), shapely.get_y(at), present)
        for at in (shapely.centroid(cells), shapely.get_point(_to_plant(cells, plant), 0))
    )
    return middles, nearest


def _to_plant(shapes: Shapes, plant: shapely.STRtree) -> Shapes:
    """The shortest line from each shape to an item."""
    return np.asarray(shapely.shortest_line(shapes, plant.geometries[plant.nearest(shapes)]))


def _even_cells(areas: Shapes, plant: shapely.STRtree) -> tuple[Ints, Shapes]:
    rows = np.flatnonzero(shapely.is_geometry(areas))
    most = np.clip(_MOST_CELLS // max(len(rows), 1), 1, _MOST_CELLS_PER_AREA)
    cell_m = np.maximum(
        shapely.length(_to_plant(areas[rows], plant)) / _CELLS_PER_DISTANCE,
        np.maximum(np.sqrt(shapely.area(areas[rows]) / most), _SMALLEST_CELL_M),
    )
    across = np.minimum(np.ceil(_sides_m(areas[rows]) / cell_m[:, None]), _MOST_CELLS_PER_AREA)
    return _cut(areas, rows, areas[rows], across.astype(int))


def _refined(
    areas: Shapes, owner: Ints, cells: Shapes, plant: shapely.STRtree
) -> tuple[Ints, Shapes]:
    def excess(cells: Shapes) -> Floats:
        allowed_m = shapely.length(_to_plant(cells, plant)) / _FEWEST_CELLS_PER_DISTANCE
        return np.asarray(_sides_m(cells).max(axis=1) / np.maximum(allowed_m, 2 * _SMALLEST_CELL_M))

    too_large = excess(cells)
    for _ in range(_ROUNDS):
        worst = np.argsort(-too_large, kind="stable")[:_QUARTERED_PER_ROUND]
        worst = worst[too_large[worst] > 1]
        owners, quarters = _cut(areas, owner[worst], cells[worst], np.full((len(worst), 2), 2))
        owner = np.append(np.delete(owner, worst), owners)
        cells = np.append(np.delete(cells, worst), quarters)
        too_large = np.append(np.delete(too_large, worst), excess(quarters))
    return owner, cells


def _sides_m(shapes: Shapes) -> Floats:
    bounds = shapely.bounds(shapes)
    return np.asarray(bounds[:, 2:] - bounds[:, :2])


def _cut(areas: Shapes, owner: Ints, shapes: Shapes, across: Ints) -> tuple[Ints, Shapes]:
    """The parts of its owner's area in each of `across[shape, x | y]` cells over each shape."""
    boxes = [np.empty(0, object)]
    for (west, south, east, north), (nx, ny) in zip(shapely.bounds(shapes), across, strict=True):
        x_m, y_m = np.linspace(west, east, nx + 1), np.linspace(south, north, ny + 1)
        boxes.append(shapely.box(x_m[:-1, None], y_m[:-1], x_m[1:, None], y_m[1:]).ravel())
    owner = np.repeat(owner, across.prod(axis=1))
    cells = shapely.intersection(np.concatenate(boxes), areas[owner])
    kept = shapely.area(cells) > 0
    return owner[kept], cells[kept]


def receptor_risk(
    harms: Harms,
    sources: pd.DataFrame,
    company: Company,
    rose: pd.DataFrame,
    people: People,
    mixes: sparse.csr_array,
    most: int = 10,
) -> tuple[pd.DataFrame, pd.DataFrame, sparse.csr_array]:
    """Each receptor's worst point with its risk, the `most` largest contributors there, and that
    risk as (receptor, term).

    `sources` has `harm, contributor, layer, mix, frequency_per_year`, and the part of that in which
    it is the whole accident, `alone_per_year`. `mixes` shares each mix among the terms.
    """
    harm, contributor, layer, mix = (
        sources[name].to_numpy(np.int64) for name in ("harm", "contributor", "layer", "mix")
    )
    by_term = mixes.T.tocsr()
    per_year, alone = sources[["frequency_per_year", "alone_per_year"]].to_numpy(float).T
    harm_per_year = np.bincount(harm, per_year, len(harms.x_m))
    accidents_per_year = np.bincount(company.layer, company.per_year, company.layers)
    wind = downwind_shares(rose, _STEPS // 2).sum(axis=1)
    fine, coarse = (
        (half_turn(steps), folded(downwind_shares(rose, steps))) for steps in (_STEPS, _STEPS // 5)
    )

    def parts_at(point: int) -> Floats:
        x_m, y_m = people.x_m[point], people.y_m[point]
        chance = death_at(harms, x_m, y_m, *fine)[harm]
        summed = np.bincount(layer, (per_year - alone) * chance, company.layers)
        share = shares_at(harms, company, x_m, y_m, wind)
        # Sampling must not leave more than there are accidents.
        capped = (summed * share > accidents_per_year) & (accidents_per_year > 0)
        share[capped] = accidents_per_year[capped] / summed[capped]
        return np.asarray(chance * (alone + (per_year - alone) * share[layer]))

    def at_receptor(points: Ints) -> tuple[int, float, Ints, Floats, sparse.csr_array]:
        if len(points) > 1:
            risks = [
                np.sum(death_at(harms, people.x_m[p], people.y_m[p], *coarse) * harm_per_year)
                for p in points
            ]
            points = points[np.argsort(np.negative(risks), kind="stable")[:_WORST_POINTS]]
        worst, risk = max(((p, parts_at(p)) for p in points), key=lambda pair: pair[1].sum())
        parts = np.bincount(contributor, risk).astype(float)
        terms = by_term @ np.bincount(mix, risk, mixes.shape[0]).astype(float)
        some = np.flatnonzero(parts)
        largest = some[np.argsort(-parts[some], kind="stable")[:most]]
        return worst, parts.sum(), largest, parts[largest], sparse.csr_array(terms[None])

    groups = np.split(np.arange(len(people.x_m)), np.flatnonzero(np.diff(people.receptor)) + 1)
    worst, total, largest, parts, terms = zip(*on_all_cores(at_receptor, groups), strict=True)
    risk = "individual_risk_per_year"
    places = {"x_m": people.x_m[list(worst)], "y_m": people.y_m[list(worst)], risk: total}
    contributors = {
        "receptor": np.repeat(np.arange(len(groups)), [len(some) for some in largest]),
        "contributor": np.concatenate(largest),
        risk: np.concatenate(parts),
    }
    return pd.DataFrame(places), pd.DataFrame(contributors), sparse.vstack(terms, format="csr")
