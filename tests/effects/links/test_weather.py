"""The wind rose as it is used."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from plantrisk.effects.weather import sector_deg, weather_as_used
from plantrisk.risk.people.wind import downwind_shares


def used(*rows):
    columns = ["stability", "wind_m_s", "from_deg", "period", "probability"]
    return weather_as_used(pd.DataFrame(rows, columns=columns), day_share=0.4)


@pytest.mark.parametrize(
    ("directions", "width"),
    [
        (range(0, 360, 30), 30),
        ([round(22.5 * i) for i in range(16)], 22.5),
        ([90, 180, 270, 360], 90),
        ([0, 45, 180], 45),
        ([90, 270], 30),
        ([270], 30),
    ],
)
def test_sectors_are_as_wide_as_their_spacing(directions, width):
    assert sector_deg(pd.Series(directions)) == width


def test_the_default_blows_from_all_round():
    weather = used()
    assert set(weather["sector_deg"]) == {360}
    shares = weather.groupby(["stability", "wind_m_s"])["probability"].sum().to_dict()
    assert shares == approx({("D", 5): 0.8, ("F", 1.5): 0.2})


def test_periods_that_each_sum_to_one_are_weighted_by_the_share_of_day():
    weather = used(("D", 5, 0, "day", 1.0), ("D", 5, 0, "night", 0.5), ("F", 2, 0, "night", 0.5))
    assert list(weather["probability"]) == approx([0.4, 0.3, 0.3])


def test_a_rose_that_sums_to_one_as_a_whole_keeps_its_periods():
    weather = used(("D", 5, 360, "day", 0.7), ("F", 2, 0, "night", 0.295))
    assert list(weather["probability"]) == approx([0.7 / 0.995, 0.295 / 0.995])
    assert set(weather["from_deg"]) == {0}


def uniform(sectors, period, stability="D", share=1.0):
    return [(stability, 5, 360 * i / sectors, period, share / sectors) for i in range(sectors)]


@pytest.mark.parametrize(
    "rows",
    [
        uniform(12, "day") + uniform(8, "night"),
        uniform(16, "day") + uniform(8, "night"),
        uniform(12, None, "D", 0.8) + uniform(8, None, "F", 0.2),
    ],
)
def test_an_even_wind_stays_even_whatever_the_sectors_of_its_parts(rows):
    shares = downwind_shares(used(*rows).assign(weather_class=0), 360)[0]
    assert shares * 360 == approx(np.outer([0.4, 0.6], np.ones(360)))


def test_a_period_that_omits_directions_keeps_the_other_periods_sectors():
    assert set(used(*uniform(16, "day"), ("F", 2, 45, "night", 1.0))["sector_deg"]) == {22.5}
