"""Delayed ignition that depends on how far the flammable cloud gets.

    P = 1                                       if the cloud can leave the site
    P = 1 - (1 - P_area) x product(1 - P_i)     otherwise
    P_i = share present x (1 - (1 - p_i) ^ (t / 60 s))

P_area is from Vílchez, Espejo and Casal, table 1. P_i is the Purple Book's, for each person and
source within reach, covered for a time t. The reach is that of the worst weather class, in any
direction. A mean over the weather would understate the far-reaching clouds, which are the ones
that ignite.
"""

import numpy as np
import pandas as pd
import shapely

from plantrisk.physics.state import column
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.plant.settings import Settings
from plantrisk.reference import ignition_sources as known
from plantrisk.reference.tree_probabilities import DELAYED_IGNITION
from plantrisk.trees.cloud_sizes import SIZE, Extents, cloud_extents
from plantrisk.trees.situation import Situation
from plantrisk.trees.surroundings import Shapes, Surroundings, shapes_of


def ignition_by_reach(
    cases: Situation, around: Surroundings, settings: Settings, weather: pd.DataFrame
) -> pd.DataFrame:
    """A row of `delayed_ignition` for each case.

    Its releases also have `whole_mass_kg` and `whole_duration_s`, as if no barrier acted.
    """
    cloud = _extents(cases, settings, weather)
    points = shapely.points(cases.releases[["x_m", "y_m"]].to_numpy(float))
    to_boundary_m = around.to_boundary_m(points, cases.item)
    # A cloud of unknown size counts as leaving.
    stays = cloud.reach_m <= to_boundary_m

    staying = cases.take(np.flatnonzero(stays))
    points, inside = points[stays], Extents(cloud.reach_m[stays], cloud.area_m2[stays])
    minutes = _cover_s(staying, inside.reach_m, weather["wind_m_s"].min()) / 60
    parts = np.full((3, len(stays)), np.nan)
    parts[:, stays] = (
        _of_area(staying, points, inside.reach_m),
        _of_people(around.population, points, inside, minutes),
        _of_sources(around.sources, points, inside.reach_m, minutes),
    )
    return cases.releases[["release_id", "duration_s"]].assign(
        reach_m=cloud.reach_m,
        to_boundary_m=to_boundary_m,
        by_area=parts[0],
        by_people=parts[1],
        by_sources=parts[2],
        probability=np.where(stays, 1 - np.prod(1 - parts, axis=0), 1.0),
    )


def _extents(cases: Situation, settings: Settings, weather: pd.DataFrame) -> Extents:
    """An isolated leak is the start of the whole one, so its cloud is no larger."""
    names = ["mass_kg", "duration_s"]
    own = cases.releases[SIZE].assign(item=cases.item)
    whole = own.assign(**{name: cases.releases[f"whole_{name}"] for name in names})
    both = cloud_extents(cases.items, pd.concat([own, whole]), settings, weather)
    return Extents(*(values.reshape(2, -1).min(axis=0) for values in both))


def _cover_s(cases: Situation, reach_m: Floats, calmest_m_s: float) -> Floats:
    """While the leak runs or the cloud drifts by. A pool feeds its cloud long after either."""
    lasts_s = np.maximum(column(cases.releases, "duration_s"), reach_m / max(calmest_m_s, 1.0))
    lasts_s = np.where(cases.among("phase", "liquid"), np.inf, lasts_s)
    return np.clip(lasts_s, known.SHORTEST_COVER_S, known.LONGEST_COVER_S)


def _within_reach(points: Shapes, reach_m: Floats, shapes: Shapes) -> tuple[Ints, Ints]:
    """Pairs of a cloud and a shape."""
    cloud, shape = shapely.STRtree(shapes).query(points, "dwithin", reach_m)
    exists = reach_m[cloud] > 0
    return cloud[exists], shape[exists]


def _of_area(cases: Situation, points: Shapes, reach_m: Floats) -> Floats:
    """A cloud that outgrows the classified area and reaches process plant takes that figure."""
    process = shapes_of(cases.items[cases.items["kind"].isin(known.PROCESS_KINDS)])
    in_process = np.zeros(len(points), dtype=bool)
    if len(process):
        tree = shapely.STRtree(process)
        in_process = shapely.distance(points, process[tree.nearest(points)]) <= reach_m
    return np.select(
        [in_process & (reach_m > known.CLASSIFIED_M), cases.among("kind", *known.STORAGE_KINDS)],
        [DELAYED_IGNITION["process"], DELAYED_IGNITION["storage"]],
        DELAYED_IGNITION["classified"],
    )


def _of_people(population: pd.DataFrame, points: Shapes, cloud: Extents, minutes: Floats) -> Floats:
    """By day or at night, whichever has more. A cloud covers no more ground than its own area."""
    places = shapes_of(population)
    row, place = _within_reach(points, cloud.reach_m, places)
    share = np.minimum(cloud.area_m2[row] / np.maximum(shapely.area(places)[place], 1e-9), 1)
    present = (
        population[name].fillna(population["people"]).to_numpy(float)[place]
        for name in ("people_day", "people_night")
    )
    covered = np.max([np.bincount(row, share * count, len(points)) for count in present], axis=0)
    return np.asarray(1 - (1 - known.PER_PERSON_MINUTE) ** (covered * minutes))


def _of_sources(sources: pd.DataFrame, points: Shapes, reach_m: Floats, minutes: Floats) -> Floats:
    row, source = _within_reach(points, reach_m, shapes_of(sources))
    of_kind = sources["kind"].map(known.PER_MINUTE).to_numpy(float)
    given = column(sources, "probability_per_minute")
    per_minute = np.where(np.isnan(given), of_kind, given)[source]
    ignites = column(sources, "present_share")[source] * (1 - (1 - per_minute) ** minutes[row])
    spared = np.ones(len(points))
    np.multiply.at(spared, row, 1 - ignites)
    return 1 - spared
