"""Releases and multiple failures from curves, against closed forms and adaptive quadrature."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import bdtrc, ndtr

from curves_support import K0, K, fragile, power_law, power_law_frequency
from plantrisk.hazards.counts import exact_counts
from support import item, staged, write_study


def run(folder, curve, fragility, equipment=None, until="curves"):
    """Frequencies by item and release, those of multiple failures, and the findings' text."""
    tables = {"hazard_curves": curve} | ({"fragility": fragility} if fragility else {})
    study = write_study(folder / "study", equipment=equipment or [item("T1")], **tables)
    with staged(study, until) as store:
        releases = store.read("possible_releases").query("origin == 'initiating'")
        return (
            releases.groupby(["equipment_id", "release"]).frequency_per_year.sum().to_dict(),
            store.read("multiple_failures").frequency_per_year.to_numpy(),
            " ".join(store.read("findings").message),
        )


def over_power_law(chance, low=0.005, high=50.0):
    def density(x):
        return chance(math.exp(x)) * K * K0 * math.exp(-K * x)

    edges = np.linspace(math.log(low), math.log(high), 40)
    parts = [quad(density, a, b, epsabs=0, epsrel=1e-9)[0] for a, b in itertools.pairwise(edges)]
    return sum(parts) + chance(high) * K0 * high**-K


def lognormal(median, beta):
    return lambda a: ndtr(math.log(a / median) / beta)


@pytest.mark.parametrize("levels", [(0.005, 50.0), tuple(np.geomspace(0.01, 10, 13))])
def test_a_power_law_gives_its_closed_form(tmp_path, levels):
    found, _, said = run(tmp_path, power_law(levels), [fragile("tank", "rupture", 0.5, 0.6)])
    assert found["T1", "rupture"] == pytest.approx(power_law_frequency(0.5, 0.6), rel=1e-5)
    assert f"{found['T1', 'rupture']:.3e}" == "2.564e-03"
    assert "Extend the curve" not in said


@pytest.mark.parametrize("beta", [0, 0.001, 0.03, 0.9])
def test_sharp_and_broad_fragilities(tmp_path, beta):
    found, _, _ = run(tmp_path, power_law((1e-4, 1e3)), [fragile("T1", "25mm", 0.37, beta)])
    assert found["T1", "25mm"] == pytest.approx(power_law_frequency(0.37, beta), rel=1e-4)


def test_releases_are_exclusive_and_the_more_severe_prevails_where_curves_cross(tmp_path):
    curves = {"rupture": (0.9, 0.9), "25mm": (0.4, 0.3), "100mm": (0.6, 0.5)}
    found, at_least, _ = run(
        tmp_path, power_law(), [fragile("tank", release, *c) for release, c in curves.items()]
    )
    worse, before = [], 0
    for release in ("rupture", "100mm", "25mm"):
        worse.append(lognormal(*curves[release]))
        total = over_power_law(lambda a: max(curve(a) for curve in worse))
        assert found["T1", release] == pytest.approx(total - before, rel=2e-4)
        before = total
    assert at_least == pytest.approx([sum(found.values())], rel=1e-12)


def test_a_curve_that_a_worse_one_hides_is_reported(tmp_path):
    swapped = [fragile("tank", "25mm", 0.9, 0.5), fragile("tank", "rupture", 0.3, 0.5)]
    found, _, said = run(tmp_path, power_law(), swapped)
    assert found["T1", "25mm"] == 0
    assert "check the medians" in said


def test_what_lies_beyond_the_last_point_counts_there_and_short_ends_are_reported(tmp_path):
    periods = [
        {"hazard": "Earthquake", "intensity": a, "return_period_years": a**K / K0}
        for a in (0.4, 0.2)
    ]
    found, _, said = run(tmp_path, periods, [fragile("tank", "rupture", 0.5, 0.6)])
    expected = over_power_law(lognormal(0.5, 0.6), 0.2, 0.4)
    assert found["T1", "rupture"] == pytest.approx(expected, rel=1e-8)
    assert "curve ends at 0.4" in said
    assert "curve starts at 0.2" in said


def test_an_id_comes_before_a_class_and_a_class_before_a_kind(tmp_path):
    equipment = [
        item("own", 0, seismic_class="hazus_anchored"),
        item("loose", 50, seismic_class="HAZUS unanchored"),
        item("squat", 100, diameter_m=30),
        item("plain", 150),
        item("bay", 200, kind="loading_bay", inventory_kg=20_000),
    ]
    fragility = [
        fragile("OWN", "rupture", 0.7, 0.5),
        fragile("tank 4", "25mm", 0.3, 0.5),
        fragile("Tank", "10min", 0.4, 0.5),
    ]
    found, _, said = run(tmp_path, power_law((1e-3, 100)), fragility, equipment)
    hazus = [lognormal(0.95, 0.7), lognormal(0.68, 0.75), lognormal(0.35, 0.75)]
    hazus = [over_power_law(curve, 1e-3, 100) for curve in hazus]
    assert found == pytest.approx(
        {
            ("own", "rupture"): power_law_frequency(0.7, 0.5),
            ("squat", "25mm"): power_law_frequency(0.3, 0.5),
            ("plain", "10min"): power_law_frequency(0.4, 0.5),
            ("loose", "rupture"): hazus[0],
            ("loose", "10min"): hazus[1] - hazus[0],
            ("loose", "25mm"): hazus[2] - hazus[1],
        },
        rel=1e-5,
    )
    assert "No earthquake fragility applies to bay" in said


def test_a_flood_floats_light_loose_tanks_together(tmp_path):
    light = {"inventory_kg": 60_000, "empty_mass_kg": 20_000}
    equipment = [
        item("light", 0, **light),
        item("heavier", 50, inventory_kg=150_000),
        item("bolted", 100, **light, anchored=True),
    ]
    found, at_least, said = run(
        tmp_path, power_law((0.1, 20), "flood"), None, equipment, until="risk"
    )
    floor_m2 = math.pi * 25
    steel_kg = 0.006 * 7850 * (2 * floor_m2 + math.pi * 100)
    depths_m = np.array([80_000, 150_000 + steel_kg]) / (1000 * floor_m2)
    expected = K0 * depths_m**-K
    assert found == pytest.approx(
        {("light", "rupture"): expected[0], ("heavier", "rupture"): expected[1]}, rel=1e-9
    )
    assert at_least == pytest.approx(expected, rel=1e-9)
    assert "No flood fragility applies to bolted, so that hazard" in said


def test_a_flood_curve_may_start_at_no_depth_and_end_at_no_frequency(tmp_path):
    points = [(0, 0.1), (2, 0.001), (3, 0)]
    curve = [{"hazard": "flood", "intensity": a, "exceedance_per_year": f} for a, f in points]
    found, _, _ = run(tmp_path, curve, [fragile("T1", "25mm", 1, 0, "flood")], until="risk")
    assert found == pytest.approx({("T1", "25mm"): 0.01, ("T1", "rupture"): 0}, rel=1e-3)


def test_multiple_failures_of_like_tanks_follow_the_binomial(tmp_path):
    tanks = [item(f"T{k}", 30.0 * k) for k in range(200)]
    _, at_least, _ = run(tmp_path, power_law(), [fragile("tank", "rupture", 0.5, 0.6)], tanks)
    for k in (1, 2, 10, 100, 200):
        expected = over_power_law(lambda a, k=k: bdtrc(k - 1, 200, lognormal(0.5, 0.6)(a)))
        assert at_least[k - 1] == pytest.approx(expected, rel=1e-6)
    assert at_least.sum() == pytest.approx(200 * power_law_frequency(0.5, 0.6), rel=1e-6)


def test_counts_of_unlike_items_against_every_combination():
    classes, sizes = np.array([1e-9, 0.3, 1.0, 0.0, 0.999]), np.array([2, 3, 1, 1, 2])
    expected = np.zeros(10)
    for fails in itertools.product([False, True], repeat=9):
        chances = np.repeat(classes, sizes)
        expected[sum(fails)] += np.where(fails, chances, 1 - chances).prod()
    found = exact_counts(classes[:, None], sizes, np.array([2.0]))
    np.testing.assert_allclose(found, 2 * expected, rtol=1e-12)
