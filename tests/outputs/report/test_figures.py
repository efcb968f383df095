"""How the report rounds, classes and draws its figures."""

import numpy as np
import pytest
from hypothesis import given as for_any
from hypothesis import strategies as st

from plantrisk.outputs.charts.rose import petals, wind_roses
from plantrisk.outputs.report.classes import risk_classes
from plantrisk.outputs.report.numbers import given, metres, minutes, number, percent, supported
from plantrisk.outputs.report.sections.effects import reach


@pytest.mark.parametrize(
    ("show", "values", "texts"),
    [
        (number, [0, 0.031, 1234.5, 9.996e-3, -2.54e-12], "0|0.031|1,200|0.010|−2.5×10⁻¹²"),
        (number, [None, np.nan], "no data|no data"),
        (given, [1e-4, 3e-4, 1.5e-4, 0.3, 3000, 100], "10⁻⁴|3×10⁻⁴|1.5×10⁻⁴|0.3|3,000|100"),
        (percent, [0, 0.04, 3.94, 99.7, 100, 5135.2], "0 %|<0.1 %|3.9 %|>99 %|100 %|5,100 %"),
        (metres, [0, 0.2, 41.01, 120, 1201], "0|1|42|120|1,300"),
        (minutes, [3, 29, 599, 7790], "<0.1|0.4|9.9|120"),
    ],
)
def test_numbers(show, values, texts):
    assert list(map(show, values)) == texts.split("|")


def test_a_figure_has_the_digits_that_its_band_supports():
    assert supported(0.0568, (0.0099, 0.164)) == "0.06"
    assert supported(0.0568, (0.03, 0.09)) == "0.057"
    assert supported(0.0568, (0.0567, 0.0569)) == supported(0.0568, None) == "0.057"
    assert supported(0.0568, (1e-5, 50)) == "0.06"
    assert supported(1.004e-4, (2e-5, 3e-3), limit=1e-4) == "1.004×10⁻⁴"


@for_any(st.floats(0.02, 100), st.floats(1, 100), st.floats(1.0001, 2), st.booleans())
def test_rounding_never_takes_a_figure_to_its_limit_or_across_it(value, factor, ratio, over):
    limit = value / ratio if over else value * ratio
    shown = float(supported(value, (value / factor, value * factor), limit))
    assert shown > limit if over else shown < limit


def test_a_distance_that_is_unknown_or_cut_off_says_so():
    shown = [reach("lfl_m", metres) for metres in (None, np.inf, 0, 10_000)]
    assert shown == ["–", "no data", "0", "≥10,000"]


def test_every_value_is_in_one_colour_class():
    values = np.array([0, np.nan, 1e-20, 1e-3, 0.1 + 0.2 - 0.2, 5])
    classes = {words: members for _, words, members in risk_classes(values)}
    assert (sum(classes.values()) == 1).all()
    held = {
        words: list(values[m]) for words, m in classes.items() if m.any() and words != "no data"
    }
    assert held == {
        "1 to 10": [5],
        "0.1 to 1": [values[4]],
        "10⁻³ to 0.01": [1e-3],
        "under 10⁻⁵": [1e-20],
        "0": [0],
    }


def wind(from_deg, sector_deg, wind_m_s, probability):
    return dict(locals(), period="day")


def test_a_rose_keeps_each_wind_in_its_direction_and_speed_class():
    rows = [wind(270, 30, 1.5, 0.2), wind(0, 30, 9, 0.06), wind(0, 360, 5, 0.24)]
    middles_deg, (light, moderate, strong) = petals(rows)
    assert dict(zip(middles_deg[light > 0], light[light > 0], strict=True)) == {270: 0.4}
    assert list(middles_deg[strong > 0]) == [0] and strong.sum() == pytest.approx(0.12)
    assert moderate == pytest.approx([0.04] * 12)


def test_a_west_wind_is_drawn_to_the_left():
    # The wedge of 270° ± 13.2°, out to the last ring at 80.
    assert "M0 0L-77.9 18.3A80.0 80.0 0 0 1 -77.9 -18.3z" in wind_roses([wind(270, 30, 5, 1)])
