"""Clouds against the rate, duration, wind and bund; and classic cases against hand calculations."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq

from clouds_support import SETTINGS, frame, scenario
from pages import read_table
from plantrisk.effects.clouds import flammable_cloud, toxic_effects

WEATHERS = [("B", 3.0), ("D", 5.0), ("F", 1.5)]
POOLS = [
    ("acrylonitrile", "liquid", {}),
    ("gasoline", "liquid", {}),
    ("LNG", "liquid", {"temperature_c": -162.0}),
    ("ammonia", "liquid", {"temperature_c": -34.0}),
]
JETS = [
    ("chlorine", "two_phase", {}),
    ("ammonia", "two_phase", {}),
    ("propane", "two_phase", {}),
    ("butane", "two_phase", {}),
    ("hydrogen", "gas", {"pressure_barg": 50.0}),
    ("hydrogen sulfide", "gas", {"pressure_barg": 5.0, "hole_mm": 50.0}),
]
# What the steps of the solution may take off a cloud.
NO_SMALLER = 0.998


def sizes(rows, weather):
    """The reach and the lethal area of each row's cloud."""
    if rows.toxic[0]:
        ground = toxic_effects(rows, *weather, SETTINGS).footprints
    else:
        ground = flammable_cloud(rows, *weather, SETTINGS).effects.footprints
    area_m2 = 2 * np.trapezoid(ground.death * ground.half_width_m, ground.distance_m)
    return np.array([ground.distance_m[:, -1], area_m2])


def least_share(found):
    """Of the largest cloud of any smaller release."""
    return (found / np.maximum(np.maximum.accumulate(found, axis=1), 1e-9))[:, found[0] > 0].min()


def assert_no_jump(found):
    """Each input is 8 % more than the last. Clouds of a few metres are left out."""
    steps = np.abs(np.diff(np.log(found[:, found[0] > 10]))).max(axis=1)
    assert (steps < np.log([1.2, 1.4])).all()


@pytest.mark.parametrize("weather", WEATHERS)
@pytest.mark.parametrize(("name", "phase", "columns"), POOLS + JETS)
def test_closing_a_valve_sooner_never_enlarges_the_cloud(name, phase, columns, weather):
    for rate_kg_s, bund_m2 in ((20, 100.0), (100, np.nan)):
        item = columns | {"bund_area_m2": bund_m2, "inventory_kg": 1800 * rate_kg_s}
        leaks = (scenario(name, phase, rate_kg_s * s, s, **item) for s in np.geomspace(4, 1800, 80))
        found = sizes(frame(*leaks), weather)
        assert_no_jump(found)
        assert least_share(found) > NO_SMALLER


@pytest.mark.parametrize("weather", WEATHERS)
@pytest.mark.parametrize("name", ["chlorine", "ammonia", "propane"])
def test_a_release_of_one_second_is_a_rupture(name, weather):
    durations_s = [0, *np.geomspace(1, 60, 54)]
    found = sizes(frame(*(scenario(name, "two_phase", 2e4, s) for s in durations_s)), weather)
    assert found[:, 1] == pytest.approx(found[:, 0], rel=0.05)
    assert_no_jump(found)


@pytest.mark.parametrize("weather", WEATHERS)
@pytest.mark.parametrize("name", ["methane", "propane"])
def test_a_flammable_cloud_follows_its_vessels_blowdown(name, weather):
    vessel = {"pressure_barg": 5.0, "inventory_kg": 2000.0}
    leaks = frame(*(scenario(name, "gas", 2e3, s, **vessel) for s in np.geomspace(1800, 0.2, 120)))
    blown = leaks.assign(hole_mm=50.0)
    assert_no_jump(sizes(blown, weather))
    share = sizes(blown, weather)[0] / sizes(leaks, weather)[0]
    assert share[[0, -1]] == pytest.approx(1, abs=0.03)
    assert 0.6 < share.min() < 0.97
    assert (flammable_cloud(blown, *weather, SETTINGS).flammable_mass_kg < 2000).all()

    stopped = (scenario(name, "gas", 100 * s, s, **vessel) for s in np.geomspace(0.5, 20, 60))
    assert least_share(sizes(frame(*stopped).assign(hole_mm=50.0), weather)) > NO_SMALLER


@pytest.mark.parametrize("weather", WEATHERS)
def test_the_periods_of_a_pool_that_are_skipped_would_add_nothing(weather):
    spills = product(POOLS, (1e2, 1e4, 1e6), (0, 100, 1800), (100.0, np.nan))
    rows = frame(
        *(scenario(n, p, kg, s, bund_area_m2=m2, **c) for (n, p, c), kg, s, m2 in spills)
    ).assign(flammable=True)
    for some in (rows[rows.toxic], rows[~rows.toxic]):
        some = some.reset_index(drop=True)
        assert sizes(some, weather) == pytest.approx(sizes(some.assign(profiled=1), weather), 0.01)
    quick, whole = (flammable_cloud(r, *weather, SETTINGS) for r in (rows, rows.assign(profiled=1)))
    assert quick.flammable_mass_kg == pytest.approx(whole.flammable_mass_kg, rel=0.01, abs=0.5)


def test_a_valve_does_not_make_a_burst_of_a_jet():
    """A still puff of this gas would kill, where its jet thins it at once."""
    leak = scenario("CO", "gas", 2000, 1, pressure_barg=25.0)
    burst, stopped = sizes(frame(leak, leak | {"inventory_kg": 2e5}), ("D", 5.0))[1]
    assert stopped < burst / 10


@pytest.mark.parametrize("weather", WEATHERS)
@pytest.mark.parametrize(("name", "phase", "columns"), POOLS + JETS)
def test_a_cloud_grows_with_the_release_and_never_jumps(name, phase, columns, weather):
    for duration_s in (0, 600):
        rows = (
            scenario(name, phase, kg, duration_s, **columns) for kg in np.geomspace(50, 1e5, 100)
        )
        found = sizes(frame(*rows), weather)
        assert_no_jump(found)
        assert least_share(found) > NO_SMALLER


@pytest.mark.parametrize(("name", "phase", "columns"), POOLS)
def test_a_cloud_does_not_jump_with_its_bund(name, phase, columns):
    bunds_m2 = np.geomspace(10, 2e4, 100)
    rows = frame(*(scenario(name, phase, 36e3, 600, bund_area_m2=m2, **columns) for m2 in bunds_m2))
    for weather in WEATHERS:
        assert_no_jump(sizes(rows, weather))


@pytest.mark.parametrize(("name", "phase", "columns"), [POOLS[2], JETS[0]])
def test_a_cloud_does_not_jump_with_the_wind(name, phase, columns):
    row = frame(scenario(name, phase, 6000, 600, **columns))
    assert_no_jump(np.hstack([sizes(row, ("E", wind)) for wind in np.geomspace(0.9, 9, 30)]))


def test_a_burst_and_its_pool_together_expose_nobody_for_over_30_minutes():
    rows = frame(*(scenario("ammonia", "two_phase", kg, 0) for kg in (2e3, 2e4, 2e5)))
    found = toxic_effects(rows, "F", 1.5, SETTINGS).distances.query("criterion == '1% lethality'")
    in_30_minutes_mg_m3 = np.sqrt(np.exp(2.67365 + 15.6) / 30)
    assert (found.threshold > 0.999 * in_30_minutes_mg_m3).all()


@pytest.mark.parametrize(
    ("row", "rate_kg_s", "lethal_mg_m3"),
    [
        (scenario("chlorine", "two_phase", 11.4 * 1750, 1750), 11.4, 206),
        # Mackay and Matsugu at 15 C: 0.0131 m/s x 0.200 kg/m3 x 1,000 m2.
        (scenario("acrylonitrile", "liquid", 1e6, 0, bund_area_m2=1000.0), 2.6, 427),
    ],
)
def test_in_a_breeze_a_toxic_plume_kills_about_as_far_as_briggs_point_source(
    row, rate_kg_s, lethal_mg_m3
):
    def excess(x):
        sigmas_m2 = 0.08 * x / np.sqrt(1 + 1e-4 * x) * 0.06 * x / np.sqrt(1 + 1.5e-3 * x)
        return 1e6 * rate_kg_s / (np.pi * 5 * sigmas_m2) - lethal_mg_m3

    assert 1 < sizes(frame(row), ("D", 5.0))[0, 0] / brentq(excess, 1, 1e4) < 1.7


def test_the_validation_page_has_todays_reach_of_the_classic_releases():
    releases = [
        scenario("chlorine", "two_phase", 11.4 * 1750, 1750),
        scenario("ammonia", "two_phase", 2e4, 0),
        scenario("acrylonitrile", "liquid", 1e6, 0, bund_area_m2=1000.0),
        scenario("propane", "two_phase", 7.7 * 1800, 1800),
        scenario("LNG", "liquid", 1e6, 0, bund_area_m2=1000.0, temperature_c=-162.0),
        scenario("hydrogen", "gas", 0.31 * 1800, 1800, pressure_barg=100.0),
    ]
    for release, row in zip(releases, read_table("classic releases").to_numpy(), strict=True):
        reach_m = [sizes(frame(release), weather)[0, 0] for weather in WEATHERS[1:]]
        assert [f"{float(f'{m:.2g}'):,.0f}" for m in reach_m] == list(row[-2:])
