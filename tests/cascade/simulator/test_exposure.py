"""The clock, summed heat, wind and direction, against their closed forms.

Times to failure are the fit of Landucci et al. (2009) for an atmospheric tank of 5,000 m3.
"""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from cascade_support import by_items, kept, model_of, simulated
from plantrisk.cascade.exposure import IGNITED, SECTORS, Exposure

TANK = {"threshold_kw_m2": 15.0, "intercept": 9.877 - 2.667e-5 * 5000, "slope": 1.13}
HOURS = 3e4


def ttf_s(kw_m2):
    return math.exp(TANK["intercept"] - TANK["slope"] * math.log(kw_m2))


def late(time_s):
    return ndtr(9.25 - 1.847 * math.log(time_s / 60) - 5)


def site(size, *exposures, **more):
    """Branch 0 is a fire at item 0, once a year. Branch 1 + i is item i's first domino."""
    origins = dict.fromkeys(exposure.origin for exposure in exposures)
    victims = [(item, origin, np.nan, -1) for origin in origins for item in range(size)]
    return model_of(size, [(0, "initiating", 1.0, -1), *victims], exposures=exposures, **more)


def heat(size, *fires, flags=None, **target):
    """Each fire is (branch, target, kW/m2, start, duration)."""
    rows = pd.DataFrame(fires, columns=["branch", "target", "heat_kw_m2", "start_s", "duration_s"])
    rows = rows.reset_index(names="load")
    return Exposure(
        "fire",
        rows[["branch", "load", "start_s", "duration_s"]],
        rows[["load", "target", "heat_kw_m2"]].assign(**flags or {}),
        spares=IGNITED,
        heat_targets=pd.DataFrame(TANK | target, range(size)),
    )


def failure(*fires, **options):
    """The chance that item 1 fails, and the times at which it does."""
    result, accidents = kept(site(2, heat(2, *((0, 1, *fire) for fire in fires), **options)))
    assert result.dominoes[0].exact.all()
    assert accidents.per_year.sum() == pytest.approx(1)
    return result.dominoes[0].released[0, 1], list(accidents.losses.query("source >= 0").time_s)


@pytest.mark.parametrize(("kw_m2", "time_s", "chance"), [(20, 577, 0.527), (40, 264, 0.935)])
def test_a_steady_load_gives_the_published_probit(kw_m2, time_s, chance):
    found, times = failure((kw_m2, 0, HOURS))
    assert found == pytest.approx(late(ttf_s(kw_m2)), rel=1e-12)
    assert (found, *times) == pytest.approx((chance, time_s), rel=2e-3)


def test_two_fires_fail_a_tank_that_neither_fails_alone():
    assert failure((10, 0, HOURS)) == (0, [])
    assert failure((10, 0, 100), (10, 200, HOURS)) == (0, [])
    found, times = failure((10, 0, HOURS), (10, 1000, HOURS))
    assert (found, *times) == pytest.approx((late(ttf_s(20)), 1000 + ttf_s(20)))


def test_a_load_that_grows_adds_up_its_shares_of_the_time_to_failure():
    time_s = 300 + (1 - 300 / ttf_s(20)) * ttf_s(40)
    found, times = failure((20, 0, HOURS), (20, 300, HOURS))
    assert (found, *times) == pytest.approx((late(time_s), time_s))


def test_a_fire_that_goes_out_first_fails_nothing_but_its_heat_is_not_forgotten():
    assert failure((20, 0, 0.99 * ttf_s(20))) == (0, [])
    time_s = 500 + ttf_s(20) - 300
    found, times = failure((20, 0, 300), (20, 500, HOURS))
    assert (found, *times) == pytest.approx((late(time_s), time_s))


def test_the_response_is_drawn_once_however_many_fires_follow():
    found, _ = failure((20, 0, HOURS), *((50, 1000 * k, HOURS) for k in range(1, 5)))
    assert found == pytest.approx(late(ttf_s(20)))


def test_barriers_weigh_the_chances_of_their_working_and_failing():
    deluge = {"deluge_factor": 0.5, "deluge_pfd": 0.0433}
    expected = 0.0433 * late(ttf_s(40)) + 0.9567 * late(ttf_s(20))
    assert failure((40, 0, HOURS), **deluge)[0] == pytest.approx(expected)
    jet = failure((40, 0, HOURS), flags={"impinges": True}, **deluge)
    assert jet[0] == pytest.approx(late(ttf_s(40)))
    coated = heat(2, (0, 1, 40, 0, HOURS), fireproofing_s=4200, fireproofing_pfd=0.002)
    expected = 0.002 * late(ttf_s(40)) + 0.998 * late(ttf_s(40) + 4200)
    assert simulated(site(2, coated), sampling=False).released[0, 1] == pytest.approx(expected)
    found = simulated(site(2, coated))
    assert abs(found.released[0, 1] - expected) < 4 * found.released_error[0, 1] < 0.05 * expected


@pytest.mark.parametrize("later_s", [100, 300, 550, 2000])
def test_a_deluge_that_holds_off_one_fire_does_not_hold_back_the_response(later_s):
    fires = (20, 0, HOURS), (100, later_s, HOURS)
    deluged, _ = failure(*fires, deluge_factor=0.5, deluge_pfd=0.0)
    assert deluged == pytest.approx(late(later_s + ttf_s(60)))
    assert deluged < failure(*fires)[0]


@pytest.mark.parametrize(("intercept", "time_s"), [(math.log(100), 100), (20, ttf_s(40))])
def test_engulfment_takes_the_shorter_time(intercept, time_s):
    _, times = failure((40, 0, HOURS), flags={"engulfs": True}, engulfed_intercept=intercept)
    assert times == pytest.approx([time_s])


def test_a_victim_adds_its_own_fire_to_the_first():
    model = site(3, heat(3, (0, 1, 20, 0, HOURS), (0, 2, 10, 0, HOURS), (2, 2, 10, 0, HOURS)))
    chance, (_, accidents) = late(ttf_s(20)), kept(model)
    expected = {"0": 1 - chance, "01": chance * (1 - chance), "012": chance**2}
    assert by_items(model, accidents) == pytest.approx(expected)
    assert accidents.losses.time_s.max() == pytest.approx(2 * ttf_s(20))
    found = simulated(model)
    assert abs(found.released[0, 2] - chance**2) <= 4 * found.released_error[0, 2]


@pytest.mark.parametrize("seed", range(4))
def test_heat_that_is_undone_at_each_fork_gives_what_visiting_every_path_does(seed):
    random, size = np.random.default_rng(seed), 6
    fires = [(0, 1, 40, 0, HOURS), (0, 2, 18, 0, 900)]
    for source, target in zip(*np.nonzero(1 - np.eye(size)[1:]), strict=True):
        timing = random.choice([0, 200]), random.choice([300, HOURS])
        fires.append((2 + source, target, random.uniform(8, 30), *timing))
    barriers = {"deluge_factor": 0.5, "deluge_pfd": 0.1}
    model = site(size, heat(size, *fires, **barriers))
    exact, found = simulated(model, sampling=False), simulated(model)
    assert exact.exact.all()
    assert (exact.released > 0).sum() >= 3
    assert (abs(found.released - exact.released) <= 4 * found.released_error + 1e-12).all()
    assert np.median(found.released_error / found.released.clip(1e-300)) < 0.02


def hits(origin, *rows, start_s=0.0, **options):
    """Each row is (branch, target, probability, weather, sectors)."""
    loads = pd.DataFrame(rows, columns=["load", "target", "probability", "weather", "sectors"])
    effects = pd.DataFrame({"branch": loads.load.unique(), "load": loads.load.unique()})
    return Exposure(origin, effects.assign(start_s=start_s), loads, **options)


NORTH, SOUTH, ANY = (1 << 9) - 1, (1 << 9) - 1 << 18, (1 << SECTORS) - 1


def test_one_jet_never_hits_opposite_sides_but_two_point_independently():
    rows = (0, 1, 1.0, -1, NORTH), (0, 2, 1.0, -1, SOUTH), (2, 3, 1.0, -1, SOUTH)
    model = site(4, hits("fire", *rows, aimed=True))
    found = by_items(model, kept(model)[1])
    assert found == pytest.approx({"0": 1 / 2, "01": 3 / 16, "013": 1 / 16, "02": 1 / 4}, rel=0.05)


def test_an_accident_has_one_weather_and_one_wind():
    conditions = np.outer([0.8, 0.2], np.repeat([0.4, 0.1, 0.4, 0.1], 9) / 9)
    rows = (0, 1, 1.0, -1, NORTH), (2, 2, 1.0, -1, SOUTH), (2, 3, 1.0, 1, NORTH)
    model = site(4, hits("fire", *rows), conditions=conditions)
    accidents = kept(model)[1]
    assert by_items(model, accidents) == pytest.approx(
        {"0": 0.6, "01": 0.32, "013": 0.08}, rel=0.05
    )
    weather, sector = np.divmod(accidents.condition[accidents.size == 3], SECTORS)
    assert (set(weather), set(sector)) == ({1}, set(range(9)))


def test_a_late_effect_finds_only_what_an_earlier_one_has_left():
    blast = hits("blast", (0, 1, 0.3, -1, ANY))
    boilover = hits("fire", (0, 1, 0.5, -1, ANY), start_s=7200.0, spares=IGNITED)
    result, accidents = kept(site(2, blast, boilover))
    dominoes = result.releases.query("origin != 'initiating'").set_index("origin")
    assert dominoes.frequency_per_year.to_dict() == pytest.approx({"blast": 0.3, "fire": 0.35})
    assert sorted(accidents.losses.query("source == 0").time_s) == [0, 7200]


def test_the_error_of_a_minor_origin_allows_for_the_paths_that_it_has_missed():
    fire = hits("fire", (0, 1, 0.5, -1, ANY), (0, 2, 0.01, -1, ANY), spares=IGNITED)
    fragment = hits("fragment", (0, 2, 1e-7, -1, ANY), (2, 2, 1e-4, -1, ANY), spares=0)
    for seed in range(4):
        found = simulated(site(3, fire, fragment), seed=seed)
        assert abs(found.released[1, 2] - 1e-7 - 0.5 * 1e-4) < 3 * found.released_error[1, 2]
        assert found.released_error[1, 2] < 0.02 * found.released[:, 2].sum()
