"""Bands against closed forms, through the stages."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from fault_tree_support import basic, gate, number, with_model
from plantrisk.risk.ranking import rank
from plantrisk.risk.uncertainty.bands import chance_of_top
from plantrisk.risk.uncertainty.inputs import curve_error_factors
from plantrisk.risk.uncertainty.lognormal import capped
from plantrisk.stages import uncertainty
from study_support import faults
from support import event, item, link, staged, write_study

NORMAL = NormalDist()
BAND = ["mean", "p05", "p50", "p95"]
TABLES = ["risk_percentiles", "fn_percentiles", "criteria_chances", "rank_chances"]
TABLES += ["uncertainty_drivers", "uncertain_inputs"]
IDS = ["A", "B", "C", "D", "E", "F"]
ITEMS = [item(id, 5000 * place) for place, id in enumerate(IDS)]


def sigma(error_factor):
    return math.log(error_factor) / NORMAL.inv_cdf(0.95)


def median(mean, error_factor):
    return mean * math.exp(-(sigma(error_factor) ** 2) / 2)


def lognormal(mean, error_factor):
    middle = median(mean, error_factor)
    return pytest.approx([mean, middle / error_factor, middle, middle * error_factor], rel=1e-4)


def law(mean, error_factor):
    return stats.lognorm(sigma(error_factor), scale=median(mean, error_factor))


def results(folder, settings=None, **tables):
    with staged(
        write_study(folder / "study", settings, **tables), "ranking", ["accidents"]
    ) as store:
        uncertainty.run(store)
        points = ["equipment_risk", "receptors", "fn_curve", "criteria"]
        return {name: store.read(name) for name in TABLES + points}


def of(found, table, id, measure):
    rows = found[table][found[table].measure == measure]
    return rows[rows.equipment_id.fillna(rows.receptor_id).fillna("site") == id]


def band(found, id="site", measure="total_per_year"):
    return list(of(found, "risk_percentiles", id, measure)[BAND].iloc[0])


def shares(found, id="site", measure="total_per_year"):
    return dict(of(found, "uncertainty_drivers", id, measure)[["input", "share"]].to_numpy())


# A and B are independent, and A's fire alone reaches the house and C.
TWO_EVENTS = {
    "equipment": [item("A"), item("B", 5000), item("C", 0, 5000)],
    "human_error": [
        event("A", "fire", 1e-3, error_factor=3),
        event("B", "fire", 2e-3, error_factor=4),
    ],
    "escalation": [link("A", "C", 0.25)],
    "population": [{"id": "house", "x": 8, "y": 0, "people": 30}],
    "risk_criteria": [
        {"name": "each", "applies_to": "public", "frequency_per_year": 1e-3},
        {"name": "all", "applies_to": "public", "deaths": 2, "frequency_per_year": 5e-4},
    ],
}


@pytest.fixture(scope="module")
def two_events(tmp_path_factory):
    return results(tmp_path_factory.mktemp("two"), **TWO_EVENTS)


def test_one_lognormal_has_the_given_figure_for_its_mean(two_events):
    assert band(two_events, "A") == lognormal(1e-3, 3)
    assert band(two_events, "A") == pytest.approx([1e-3, 2.67e-4, 8.00e-4, 2.40e-3], rel=2e-3)
    assert band(two_events, "B") == lognormal(2e-3, 4)


def test_a_domino_varies_with_what_starts_it(two_events):
    assert band(two_events, "C", "domino_per_year") == lognormal(0.25e-3, 3)


def test_independent_events_add_up_as_their_convolution(two_events):
    one, other = law(1.25e-3, 3), law(2e-3, 4)

    def below(total, share):
        return integrate.quad(lambda x: one.pdf(x) * other.cdf(total - x), 0, total)[0] - share

    expected = [optimize.brentq(below, 1e-4, 0.02, (p,), rtol=1e-4) for p in (0.05, 0.5, 0.95)]
    assert band(two_events) == pytest.approx([3.25e-3, *expected], rel=0.02)
    share = one.var() / (one.var() + other.var())
    assert shares(two_events) == pytest.approx(
        {"human error: A fire": share, "human error: B fire": 1 - share}
    )


def test_receptors_the_fn_curve_and_criteria_follow_the_event_that_reaches_people(two_events):
    risk = two_events["receptors"].individual_risk_per_year.item()
    assert band(two_events, "house", "individual_risk_per_year") == lognormal(risk, 3)
    curve = two_events["fn_curve"].query("hazard.isna()").set_index("deaths").frequency_per_year
    bands = two_events["fn_percentiles"].set_index("deaths")
    assert list(bands.index) == list(curve.index)
    for deaths, per_year in curve.items():
        assert list(bands.loc[deaths, BAND]) == lognormal(per_year, 3)
    expected = {"each": law(risk, 3).sf(1e-3), "all": law(curve[2], 3).sf(5e-4)}
    assert all(0.05 < chance < 0.95 for chance in expected.values())
    chances = two_events["criteria_chances"].set_index("name").chance_missed
    assert chances.to_dict() == pytest.approx(expected, abs=2e-4)


def test_every_mean_is_the_point_estimate_and_the_unknown_has_no_band(two_events):
    means = two_events["risk_percentiles"].pivot_table("mean", "equipment_id", "measure")
    points = two_events["equipment_risk"].set_index("equipment_id").sort_index()
    points = points.drop(columns=["rank", "error_per_year"]).dropna(axis=1, how="all")
    pd.testing.assert_frame_equal(means, points, check_like=True, check_names=False, atol=0)


def test_the_order_of_rows_changes_nothing(two_events, tmp_path):
    turned = results(tmp_path, **{name: rows[::-1] for name, rows in TWO_EVENTS.items()})
    for name in TABLES:
        pd.testing.assert_frame_equal(turned[name], two_events[name], check_exact=True)


def test_what_shares_a_source_does_not_average_out(tmp_path):
    """Each hazard is at items of its own, but for the typical, which all count."""
    found = results(
        tmp_path,
        {"method": {"default_error_factor": 7}},
        equipment=[*ITEMS, item("G", -5000, seismic_class="weak"), item("H", -9000)],
        typicals=[{"typical": "t", "frequency_per_year": 1e-4, "p_5mm": 1, "error_factor": 10}],
        parts_count=[{"equipment": id, "typical": "t", "count": 50} for id in "AB"]
        + [{"equipment": "H", "typical": "flanged_joint_150mm", "count": 1}],
        flood=[
            {
                "equipment": id,
                "floatation_per_year": 1e-3,
                "buckling_per_year": 0,
                "error_factor": f,
            }
            for id, f in (("C", 2), ("D", 6))
        ],
        terrorism=[event(id, "5mm", 1e-5) | {"id": "shot"} for id in "EF"],
        seismic=[{"class": "weak", "pl1_per_year": 1e-4, "pl2_per_year": 0, "error_factor": 1}],
    )
    assert band(found, "A") == lognormal(5e-3, 10)
    assert band(found, "E") == lognormal(1e-5, 7)
    assert band(found, "G") == pytest.approx([1e-4] * 4, rel=1e-12)
    assert band(found, "H") == lognormal(band(found, "H")[0], 3)
    inputs = found["uncertain_inputs"].set_index("input")
    assert set(inputs.index[inputs.assumed]) == {"terrorism: shot", "typical flanged_joint_150mm"}
    flood = sum(1e-6 * math.expm1(sigma(f) * sigma(g)) for f in (2, 6) for g in (2, 6))
    spread = shares(found)
    assert spread["flood hazard"] / spread["typical t"] == pytest.approx(
        flood / law(1e-2, 10).var()
    )


def test_standard_frequencies_vary_together_and_take_an_error_factor(tmp_path):
    changes = [
        {"applies_to": "tank", "factor": 0},
        {"applies_to": "tank", "event": "10mm", "error_factor": 4},
        {"applies_to": "F", "event": "10mm", "factor": 5, "error_factor": 4},
    ]
    found = results(tmp_path, {"format": 2}, equipment=ITEMS, failure_frequencies=changes)
    assert band(found) == lognormal(1e-3, 4)
    assert shares(found) == {"standard tank (single containment): 10mm": pytest.approx(1)}
    assert band(found, "F") == lognormal(5e-4, 4)
    assert set(found["uncertain_inputs"].query("assumed").error_factor) == {10}


def test_a_hazard_curve_moves_as_a_whole(tmp_path):
    points = [(0.05, 1e-2, 6), (0.3, 1e-3, None), (2, 1e-6, None)]
    found = results(
        tmp_path,
        equipment=ITEMS[:3],
        hazard_curves=pd.DataFrame(
            points, columns=["intensity", "exceedance_per_year", "error_factor"]
        ).assign(hazard="earthquake"),
        fragility=[
            {
                "hazard": "earthquake",
                "applies_to": "tank",
                "release": release,
                "median": g,
                "beta": 0.4,
            }
            for release, g in (("25mm", 0.4), ("rupture", 1.0))
        ],
    )
    assert band(found) == lognormal(found["equipment_risk"].total_per_year.sum(), 6)


def test_a_release_takes_the_error_factor_of_the_intensities_that_cause_it():
    points = pd.DataFrame({"exceedance_per_year": [1e-2, 1e-4], "error_factor": [2, 8]})
    per_year = np.array([1.0, 1.8e-3, 1e-4])
    assert list(curve_error_factors(points, per_year, np.diag(1 / per_year))) == [2, 4, 8]


def test_basic_events_reach_rows_and_barriers(tmp_path):
    events = [("x", 1e-2, 3), ("y", 1e-3, 3), ("valve", 1e-3, 5)]
    found = results(
        tmp_path,
        equipment=ITEMS[:3],
        basic_events=pd.DataFrame(events, columns=["basic_event", "probability", "error_factor"]),
        gates=[
            {"gate": "both", "logic": "and", "inputs": "x y"},
            {"gate": "stuck", "logic": "or", "inputs": "valve"},
        ],
        human_error=[
            event("A", "25mm", None, top_event="both", demands_per_year=100),
            event("B", "fire", 1e-2, error_factor=1),
        ],
        escalation=[link("B", "C", 1)],
        barriers=[{"id": "wall", "equipment": "C", "kind": "protection", "pfd": "stuck"}],
    )
    product = lognormal(1e-3, 3 ** math.sqrt(2)).expected
    assert band(found, "A") == pytest.approx(product, rel=0.04)
    assert band(found, "A")[0] == pytest.approx(1e-3, rel=1e-6)
    assert band(found, "C") == lognormal(1e-5, 5)
    assert shares(found) == pytest.approx({"basic event x": 0.5, "basic event y": 0.5}, abs=1e-3)


@pytest.mark.parametrize(("operation", "shared_sigmas"), [("mul", 2), ("div", 0)])
def test_an_event_varies_with_each_of_its_deviates(tmp_path, operation, shared_sigmas):
    """x = own x shared and y = own x or / shared. The shared factor is not the widest of either."""

    def deviate(mean, error_factor):
        return f"<lognormal-deviate>{number(mean, error_factor, 0.95)}</lognormal-deviate>"

    def of_two(name, tag):
        return basic(name, f'<{tag}>{deviate(1e-3, 2.2)}<parameter name="shared"/></{tag}>')

    lines = [gate("top", "and", "x", "y"), of_two("x", "mul"), of_two("y", operation)]
    lines.append(f'<define-parameter name="shared">{deviate(1, 2)}</define-parameter>')
    with_model(tmp_path / "study", *lines)
    row = event("A", "25mm", None, top_event="top", demands_per_year=1)
    found = results(tmp_path, equipment=ITEMS[:1], human_error=[row])
    _, low, _, high = band(found, "A")
    whole = math.hypot(sigma(2.2), sigma(2.2), shared_sigmas * sigma(2))
    assert sigma(math.sqrt(high / low)) == pytest.approx(whole, rel=0.02)


def test_a_capped_probability_has_the_moments_of_its_integral():
    given = law(0.2, 10)
    first, second = (given.expect(lambda x, k=k: x**k, ub=1) + given.sf(1) for k in (1, 2))
    mean, spread = capped(np.array([0.2]), np.array([sigma(10)]))
    assert [mean[0], math.exp(spread[0] ** 2)] == pytest.approx([first, second / first**2])


def test_the_chance_of_the_top_five_follows_the_ranking_with_its_ties():
    first, second = np.random.default_rng(1).integers(0, 3, (2, 9, 60)).astype(float)
    inside = [
        (rank(pd.DataFrame({"a": a, "b": b}), ["a", "b"]) <= 5) & (a + b > 0)
        for a, b in zip(first.T, second.T, strict=True)
    ]
    assert chance_of_top([first, second]) == pytest.approx(np.mean(inside, axis=0))
    assert list(chance_of_top([np.array([[1.0], [0.0]])])) == [1, 0]


def test_the_fifth_place_goes_by_the_ratio_of_two_lognormals(tmp_path):
    rows = [event(id, "5mm", 1.0, error_factor=1) for id in "ABCD"]
    rows += [event("E", "5mm", 2e-4, error_factor=3), event("F", "5mm", 1e-4, error_factor=3)]
    settings = {"method": {"rank_by": ["initiating_per_year"]}}
    found = results(tmp_path, settings, equipment=ITEMS, human_error=rows)
    ahead = NORMAL.cdf(math.log(2) / (sigma(3) * math.sqrt(2)))
    chances = list(found["rank_chances"].chance_top_five)
    assert chances == pytest.approx([1, 1, 1, 1, ahead, 1 - ahead], abs=0.01)


def test_an_error_factor_below_1_is_a_fault(tmp_path):
    [fault] = faults(tmp_path, human_error=[event("T1", "5mm", 1e-4, error_factor=0.3)])
    assert fault.column == "error_factor"


@pytest.mark.parametrize("rows", [[], [event("A", "5mm", 0.0)], [event("A", "5mm", 1e-4)]])
def test_people_whom_nothing_reaches_have_no_risk_in_any_sample(tmp_path, rows):
    tables = {"human_error": rows} if rows else {}
    far = [{"id": "far", "x": 0, "y": 9000, "people": 5}]
    found = results(tmp_path, equipment=ITEMS[:2], population=far, **tables)
    assert found["fn_percentiles"].empty
    assert not found["criteria_chances"].chance_missed.any()
    assert not found["risk_percentiles"].dropna(subset="receptor_id").p95.any()
