"""What a release puts into the air."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import norm

from clouds_support import SETTINGS, frame, scenario
from plantrisk.effects.blowdown import dose_stretch, peak_stretch
from plantrisk.effects.cloud_sources import Weather, cloud_sources


def sources(*rows, blocked=False):
    return cloud_sources(frame(*rows), Weather.of("F", 2.0, SETTINGS), SETTINGS, blocked)


def test_a_liquid_goes_to_its_bund_and_an_unbunded_one_is_capped():
    bunded = scenario("toluene", "liquid", 1e6, 0, bund_area_m2=np.pi * 10**2)
    found = sources(bunded, scenario("toluene", "liquid", 1e6, 0))
    own, *_, pool = found.for_dose(np.array([2.0, 2.0]))[0]
    assert own["mass_kg"] == 0
    assert pool["radius_m"] == pytest.approx(10, rel=1e-3)
    assert pool["mass_kg"] == pytest.approx(found.airborne_kg[0])
    assert list(found.pool_capped) == [False, True]


def test_the_steady_pool_has_the_dose_of_the_real_one():
    found = sources(scenario("ammonia", "liquid", 1e5, 0, temperature_c=-34.0, bund_area_m2=400.0))
    pool, history = found.for_dose(np.array([2.75]))[0, -1], found.history
    steady = (pool["mass_kg"] / pool["duration_s"]) ** 2.75 * pool["duration_s"]
    assert steady == pytest.approx(history.rate_kg_s[0] ** 2.75 @ np.diff(history.times_s))


@pytest.mark.parametrize("gone", [0.1, 0.6, 1.0])
def test_the_steady_leak_has_the_dose_of_a_vessel_that_blows_down(gone):
    """100 kg, at 10 kg/s at first. A choked flow goes as the density times the speed of sound."""
    ratio, power = 1.4, 2.0
    vessel = {"inventory_kg": 100.0, "hole_mm": 50.0, "heat_capacity_ratio": ratio}
    leak = scenario("hydrogen chloride", "gas", 100 * gone, 10 * gone, **vessel)

    def change(_, state):
        left = max(1 - state[0] / 100, 0)
        rate_kg_s = 10 * left * np.sqrt(left ** (ratio - 1))
        return rate_kg_s, rate_kg_s**power

    out_kg, dose = solve_ivp(change, (0, 600), [0, 0], max_step=0.5).y
    rows = frame(leak, leak | {"flow_kg_s": 5.0}, leak | {"phase": "two_phase"})
    stretch, *steady = dose_stretch(rows, np.full(3, power))
    expected = np.interp(100 * gone, out_kg, dose)
    assert (10 / stretch) ** power * 10 * gone * stretch == pytest.approx(expected, rel=0.005)
    assert steady == [1, 1]


@pytest.mark.parametrize("empties_s", np.geomspace(0.1, 100, 10))
def test_the_steady_leak_has_at_least_the_peak_of_a_blowdown_smeared_along_the_wind(
    empties_s, monkeypatch
):
    """The real rate, convolved with a Gaussian whose sigma is 1 s."""
    ratio, times_s = 1.3, np.arange(0.001, 30, 0.002)
    rate = (1 + (ratio - 1) / 2 * times_s / empties_s) ** (-(ratio + 1) / (ratio - 1)) / empties_s
    real = max(0.002 * rate @ norm.pdf(times_s, at_s) for at_s in np.arange(0, 5, 0.05))
    monkeypatch.setattr("plantrisk.effects.blowdown.mingling_s", lambda *_: 4.0)
    rows = frame(scenario("methane", "gas", 1, empties_s, hole_mm=9, heat_capacity_ratio=ratio))
    leaks = sources(rows.iloc[0].to_dict()).direct
    lasts_s = empties_s * peak_stretch(rows, leaks, np.array([0.044]), None)[0]
    assert 0.999 < (2 * norm.cdf(lasts_s / 2) - 1) / lasts_s / real < 1.15


def test_rain_out_falls_from_all_to_none_as_the_liquid_warms():
    rows = [scenario("chlorine", "two_phase", 1, 60, temperature_c=c) for c in np.arange(-34, 25)]
    share = sources(*rows).direct["mass_kg"]
    assert (share[0], share[-1]) == (0, 1)
    assert (np.diff(share) >= 0).all()
    assert np.diff(share).max() < 0.06
    flash = 1 - np.exp(-0.9271 * (24 + 33.95) / 287.8)
    on_the_ground = sources(rows[-1], blocked=True).direct["mass_kg"]
    assert on_the_ground == pytest.approx(1 - 0.6 * (1 - 3 * flash))


def test_a_jet_keeps_the_thrust_of_its_hole():
    liquid = scenario("ammonia", "two_phase", 1, 60, pressure_barg=9.0)
    gas = scenario("nitrogen", "gas", 1, 60, pressure_barg=999.0, heat_capacity_ratio=1.4)
    # A choked hole's thrust over its flow tends to (1 + 1 / k) times the speed of sound in it.
    sound_m_s = np.sqrt(1.4 * 8.3145 * 288.15 / 1.2 / 0.028013)
    expected = [np.sqrt(2 * 9e5 / 609.4), sound_m_s * (1 + 1 / 1.4)]
    assert sources(liquid, gas).direct["speed_m_s"] == pytest.approx(expected, rel=2e-3)
