"""Shares of directions, against closed forms and against turning the flame step by step."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx
from shapely import affinity

from plantrisk.effects.flames import Air, jet_solids, pool_solids
from plantrisk.effects.links.directions import Rose, direction_shares
from plantrisk.effects.links.layout import Layout
from plantrisk.effects.links.reach import Surroundings, flame_links
from plantrisk.effects.weather import weather_as_used
from plantrisk.physics.solid_flame import flux_w_m2

AIR = Air.at(15, 0.7)
RING = shapely.Point(0, 0).buffer(26).difference(shapely.Point(0, 0).buffer(22))
FOOTPRINTS = {
    "tank": shapely.Point(20, 14).buffer(6),
    "north": shapely.box(-4, 19, 5, 23),
    "long": affinity.rotate(shapely.box(-60, -19, 50, -16), 10),
    "horseshoe": shapely.box(-20, -15, 90, 15).difference(shapely.box(-30, -13, 80, 12)),
    "two parts": shapely.MultiPolygon([shapely.box(21, 0, 23, 2), shapely.box(-25, 3, -20, 4)]),
}


def layout_of(footprints, heights_m=10.0):
    """Item 0 is the source, at the origin."""
    shapes = [shapely.Point(0, 0).buffer(1), *footprints]
    centres = shapely.get_coordinates(shapely.centroid(shapes)).round(9)
    columns = {"x_m": centres[:, 0], "y_m": centres[:, 1], "height_m": heights_m}
    columns |= {"kind": "tank", "length_m": np.nan}
    return Layout(pd.DataFrame(columns | {"footprint_wkb": shapely.to_wkb(shapes)}))


def share(outline, footprint, rose=None):
    outlines = np.array([outline], dtype=float)
    return direction_shares(layout_of([footprint]), outlines, ([0], [0], [1]), rose or Rose.even())


def rose_of(*rows):
    table = pd.DataFrame(rows, columns=["stability", "wind_m_s", "from_deg", "probability"])
    return weather_as_used(table.assign(period=None), 0.44)


def test_a_thin_ray_meets_a_circle_within_its_tangents():
    circle = shapely.Point(0, 30).buffer(10, quad_segs=200)
    assert share([(0.1, 0), (99, 0)], circle) == approx(np.arcsin(1 / 3) / np.pi, rel=1e-4)


def test_a_short_ray_meets_a_wall_within_its_reach():
    wall = shapely.box(10, -100, 11, 100)
    assert share([(0.1, 0), (20, 0)], wall) == approx(1 / 3)
    assert share([(0.1, 0), (9.9, 0)], wall) == 0


def test_a_ring_is_met_in_every_direction_or_none():
    assert share([(1, 0), (23, 1)], RING) == approx(1)
    assert share([(1, 0), (21, 1)], RING) == 0


@pytest.mark.parametrize("footprint", FOOTPRINTS.values(), ids=FOOTPRINTS)
@pytest.mark.parametrize(
    "outline", [[(2, 0), (2, 2), (24, 2)], [(-5, 0), (-3, 6), (12, 9), (22, 5), (25, 0)]]
)
def test_shares_match_turning_the_polygon(outline, footprint):
    zone = np.array([*outline, *[(x, -y) for x, y in reversed(outline)]]) @ [1, 1j]
    turned = np.exp(2j * np.pi * np.arange(7200) / 7200)[:, None] * zone
    hits = shapely.intersects(shapely.polygons(np.stack([turned.real, turned.imag], -1)), footprint)
    assert 0 < hits.mean() < 1
    assert share(outline, footprint) == approx(hits.mean(), abs=4e-4)


def test_a_rose_blows_away_from_its_direction():
    ray, east = [(0.1, 0), (20, 0)], shapely.box(10, -100, 11, 100)
    rose = Rose.downwind(
        rose_of(*[("D", 5, 90 * i, p) for i, p in enumerate([0.1, 0.2, 0.3, 0.4])])
    )
    # All of the west wind, and 15 of the 90 degrees of the north and of the south wind.
    assert share(ray, east, rose) == approx(0.4 + (0.1 + 0.3) / 6)
    assert share(ray, affinity.rotate(east, 90, (0, 0)), rose) == approx(0.3 + (0.2 + 0.4) / 6)


def computed(flame, footprint, height_m, threshold):
    targets = pd.DataFrame({"flux_w_m2": [threshold] * 2, "jet_s": 0, "pool_s": 0})
    weather = rose_of(*[("D", 5.0, 90 * i, 0.25) for i in range(4)])
    site = Surroundings(layout_of([footprint], height_m), targets, weather, AIR)
    flame = flame.assign(equipment_id=0, x_m=0.0, y_m=0.0, burns_s=1.0)
    return flame_links(flame.assign(two_zones=False), site)["probability"].sum()


def turned_points(footprint, steps=360):
    """Points round a footprint as (along, across) of each direction: (direction, point)."""
    points = shapely.get_coordinates(footprint.segmentize(0.7)) @ [1, 1j]
    points = points[np.abs(points) < 45]
    turned = np.exp(2j * np.pi * (np.arange(steps) + 0.5) / steps)[:, None] * points
    return turned.real, turned.imag


def pool(soot_share, offset_m=0.0):
    heat_w = 0.085 * 40e6 * np.pi * 7**2
    row = {"fire": "pool_fire", "size_m": 14.0, "offset_m": offset_m, "radiative_fraction": 0.4}
    return pd.DataFrame(
        [row | {"heat_release_w": heat_w, "burning_kg_m2_s": 0.085, "soot_share": soot_share}]
    )


@pytest.mark.parametrize(
    ("name", "soot_share", "offset_m", "height_m", "threshold"),
    [
        ("tank", 0.8, 0, 9, 37.5e3),
        ("tank", 0.8, 0, 30, 37.5e3),
        ("north", 0.0, 0, 2, 37.5e3),
        ("north", 1.0, 0, 11, 37.5e3),
        ("long", 0.8, 0, 5, 15e3),
        ("two parts", 0.8, 10, 22, 37.5e3),
    ],
)
def test_pool_links_match_searching_the_target_for_its_worst_point(
    name, soot_share, offset_m, height_m, threshold
):
    flame = pool(soot_share, offset_m)
    x, y = turned_points(FOOTPRINTS[name])
    z = np.linspace(0, min(height_m - offset_m, 17), 18)[:, None, None]
    points = np.stack(np.broadcast_arrays(x, y, z), -1)
    flux = flux_w_m2(pool_solids(flame, 5.0, AIR), points.reshape(1, -1, 3), AIR.water_vapour_pa)
    expected = (flux.reshape(points.shape[:3]).max(axis=(0, 2)) >= threshold).mean()
    assert 0.05 < expected < 0.95
    assert computed(flame, FOOTPRINTS[name], height_m, threshold) == approx(expected, abs=0.01)


@pytest.mark.parametrize("name", FOOTPRINTS)
@pytest.mark.parametrize("threshold", [15e3, 37.5e3, 500e3])
def test_jet_links_match_searching_the_target_for_its_worst_point(name, threshold):
    row = {"fire": "jet_fire", "size_m": 24.0, "offset_m": 1.5, "radiative_fraction": 0.28}
    jet = pd.DataFrame([row | {"heat_release_w": 123e6}])
    jet[["burning_kg_m2_s", "soot_share"]] = np.nan
    x, y = turned_points(FOOTPRINTS[name], 1440)
    points = np.stack([y, 0 * x, x - 1.5], -1).reshape(1, -1, 3)
    flux = flux_w_m2(jet_solids(jet), points, AIR.water_vapour_pa).reshape(x.shape)
    expected = (flux.max(axis=1) >= threshold).mean()
    assert 0.02 < expected < 0.99
    assert computed(jet, FOOTPRINTS[name], 5, threshold) == approx(expected, abs=0.005)


def test_a_low_target_escapes_the_flame_that_leans_over_it():
    assert computed(pool(1.0), FOOTPRINTS["north"], 3, 37.5e3) == 0
    assert computed(pool(1.0), FOOTPRINTS["north"], 20, 37.5e3) > 0.1


def test_a_target_standing_in_the_pool_is_certain():
    assert computed(pool(1.0), shapely.box(6.9, -1, 9, 1), 1, 37.5e3) == 1


def test_the_index_finds_what_comparing_all_pairs_finds():
    random = np.random.default_rng(2)
    shapes = shapely.buffer(
        shapely.points(random.uniform(0, 300, (80, 2))), random.uniform(1, 9, 80)
    )
    layout, everything = layout_of(shapes), [shapely.Point(0, 0).buffer(1), *shapes]
    sources, reach_m = random.integers(1, 81, 200), random.uniform(0, 70, 200)
    gaps = shapely.distance(shapely.points(layout.centres_m[sources])[:, None], everything)
    which, near = np.nonzero(gaps <= reach_m[:, None])
    expected = [(i, j) for i, j in zip(which, near, strict=True) if j != sources[i]]
    assert len(expected) > 200
    assert list(zip(*layout.within(sources, reach_m)[:2], strict=True)) == expected


def test_distances_and_bearings_are_to_the_nearest_point_of_any_outline():
    ring = shapely.box(20, 20, 60, 60).difference(shapely.box(30, 30, 50, 50))
    pair = shapely.union(shapely.box(-50, 0, -40, 10), shapely.box(-30, 20, -20, 30))
    bend = shapely.LineString([(0, -30), (40, -30), (40, 5)]).buffer(1)
    spots = shapely.points(np.random.default_rng(3).uniform(-60, 70, (150, 2)))
    layout = layout_of([ring, pair, bend, *shapely.buffer(spots, 0.1)])
    layout.long[:] = True
    sources = np.arange(4, 154)
    which, target, gaps_m = layout.within(sources, np.full(150, 500.0))
    odd = np.isin(target, [1, 2, 3])
    starts = shapely.points(layout.centres_m[sources[which[odd]]])
    lines = shapely.shortest_line(starts, np.array([ring, pair, bend])[target[odd] - 1])
    assert gaps_m[odd] == pytest.approx(shapely.length(lines), abs=1e-9)
    assert 3 < (gaps_m[odd] == 0).sum() < 40
    ways_m = np.diff(shapely.get_coordinates(lines), axis=0)[::2]
    bearings_rad = layout.bearings_rad(sources[which[odd]], target[odd])
    found_m = gaps_m[odd, None] * np.column_stack([np.sin(bearings_rad), np.cos(bearings_rad)])
    assert found_m == pytest.approx(ways_m, abs=1e-9)
