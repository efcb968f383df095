"""What holds of any study, in both presets, because every figure is a sum over accidents."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from support import ASIDE, event, item, link, staged, write_study

TOTALS = "SELECT sum(fire_per_year), sum(deaths_per_year), sum(error_per_year) FROM hazard_risk"
QUAKES_PER_YEAR = 1e-3


def tank_farm(seed, size):
    """Close tanks among crowds, with fires of their own and an earthquake that fails many."""
    random = np.random.default_rng(seed)
    places = [(16.0 * (k % 4), 16.0 * (k // 4)) for k in range(size)]
    ids = [f"T{k}" for k in range(size)]
    pairs = [(a, b) for a in ids for b in ids if a != b]
    return {
        "equipment": [item(id, *at, bund_area_m2=400) for id, at in zip(ids, places, strict=True)],
        "population": [
            {"id": k, "x": x, "y": y, "people": 2000, "indoor_share": 0}
            for k, (x, y) in enumerate([(8, 8), *random.uniform(-20, 70, (2, 2))])
        ],
        "human_error": [event(id, "fire", 10 ** random.uniform(-5, -4)) for id in ids[::2]],
        "escalation": [
            link(*pair, random.uniform(0, strongest / size), vector)
            for vector, strongest in (("fire", 2.9), ("fall", 1))
            for pair in pairs
        ],
        "hazard_curves": [
            {"hazard": "earthquake", "intensity": g, "exceedance_per_year": per_year}
            for g, per_year in [(0.5, QUAKES_PER_YEAR), (1.0, 1e-4)]
        ],
        "fragility": [
            {
                "hazard": "earthquake",
                "applies_to": "tank",
                "release": name,
                "median": g,
                "beta": 0.4,
            }
            for name, g in [("10min", 0.4), ("rupture", 0.9)]
        ],
    }


def method(preset):
    """Only the failures that the study lists, so that the test knows their frequency."""
    listed = {"standard_frequencies": False, "extend_curves": False}
    return {"method": {"preset": preset, "improvement_measures": 0, **listed}}


def fn_bounds(curve):
    """The curve is known at steps of N, so its integral lies between two sums."""
    deaths, per_year = curve.deaths.to_numpy(float), curve.frequency_per_year.to_numpy()
    below = np.diff(deaths, prepend=0) @ per_year
    return below, below + np.maximum(0.1 * deaths, 1) @ -np.diff(per_year, append=0)


@pytest.mark.parametrize(("preset", "size"), [("pec", 3), ("physical", 14)])
@settings(max_examples=2, phases=[Phase.generate])
@given(seed=st.integers(0, 999))
def test_every_figure_is_a_sum_over_the_same_accidents(tmp_path_factory, preset, size, seed):
    folder, tables = tmp_path_factory.mktemp("farm"), tank_farm(seed, size)
    per_year = QUAKES_PER_YEAR + sum(row["frequency_per_year"] for row in tables["human_error"])
    with staged(write_study(folder / "study", method(preset), **tables), "ranking", ASIDE) as store:
        highest = store.read("receptors").individual_risk_per_year.max()
        on_grid = store.read("risk_grid").highest_per_year.item()
        summed = store.query("SELECT sum(frequency_per_year) FROM branches WHERE ignited").iat[0, 0]
        accidents = store.read("kept_accidents").frequency_per_year.sum()
        lost = store.query("""
            SELECT sum(b.frequency_per_year * b.mass_kg) / 400000 AS per_year
            FROM branches b JOIN releases USING (release_id)
            WHERE hazard = 'earthquake' GROUP BY equipment_id""").per_year
        deaths = store.read("equipment_risk").deaths_per_year.sum()
        below, above = fn_bounds(store.query("FROM fn_curve WHERE hazard IS NULL ORDER BY deaths"))
    # Nobody dies twice, and an inventory is lost once.
    assert 0 < highest <= 1.02 * on_grid <= 1.03 * min(accidents, summed)
    assert accidents <= per_year * (1 + 1e-9)
    assert 0.7 * QUAKES_PER_YEAR < lost.min() <= lost.max() <= 1.01 * QUAKES_PER_YEAR
    assert 0.98 * below <= deaths <= 1.02 * above


@pytest.mark.parametrize(("preset", "size"), [("physical", 3), ("pec", 14)])
def test_an_improvement_keeps_its_promise_where_releases_overlap(tmp_path, preset, size):
    tables = tank_farm(1, size)
    del tables["hazard_curves"], tables["fragility"]
    with staged(
        write_study(tmp_path / "base", method(preset), **tables), "priorities", ASIDE
    ) as store:
        before = store.query(TOTALS).to_numpy()[0]
        rows = store.read("improvements").drop_duplicates("action").set_index("action")
    protected, halved = (
        rows.equipment_id[name] for name in ("protect_from_fire", "halve_frequency")
    )
    barrier = {"id": "new", "equipment": protected, "kind": "protection", "pfd": 0}
    fewer = [
        row | {"frequency_per_year": row["frequency_per_year"] / (1 + (row["equipment"] == halved))}
        for row in tables["human_error"]
    ]
    edits = {
        "protect_from_fire": {"barriers": [barrier]},
        "halve_frequency": {"human_error": fewer},
    }
    for action, edit in edits.items():
        study = write_study(tmp_path / action, method(preset), **tables | edit)
        with staged(study, "ranking", ASIDE) as store:
            fires, deaths, _ = before - store.query(TOTALS).to_numpy()[0]
        row, noise = rows.loc[action], 0.004 * before[1] if size > 3 else 1e-9 * before[1]
        assert abs(row.fire_removed_per_year - fires) <= 4 * row.fire_error_per_year + 1e-9 * fires
        allowed = 4 * row.deaths_error_per_year + noise
        assert abs(row.deaths_removed_per_year - deaths) <= allowed < 0.1 * before[1]


def test_expected_deaths_are_the_integral_of_a_sampled_fn_curve(tmp_path):
    """Each fire kills just the one person at its tank, so the curve is known at every N."""
    ids = [f"T{k}" for k in range(20)]
    study = write_study(
        tmp_path / "study",
        {"method": {"sampling_error": 0.05}},
        equipment=[item(id, 1000.0 * k, bund_area_m2=400) for k, id in enumerate(ids)],
        population=[{"id": k, "x": 1000.0 * k, "y": 0, "people": 1} for k in range(20)],
        human_error=[event(id, "fire", 1e-5) for id in ids],
        escalation=[link(a, b, 0.06) for a in ids for b in ids if a != b],
    )
    with staged(study, "ranking", ASIDE) as store:
        assert set(store.read("cascade").solver) == {"sampled"}
        curve = store.query("FROM fn_curve WHERE hazard IS NULL").frequency_per_year
        items = store.read("equipment_risk")
    assert items.deaths_per_year.to_numpy() == pytest.approx(items.fire_per_year, rel=1e-9)
    assert curve.sum() == pytest.approx(items.deaths_per_year.sum(), rel=1e-9)
    assert curve.max() == pytest.approx(20e-5, rel=0.05)


def test_four_fires_of_one_accident_kill_once(tmp_path):
    corners = [(x, y) for x in (-9, 9) for y in (-9, 9)]
    tanks = [item(f"T{k}", *at, bund_area_m2=1600) for k, at in enumerate(corners)]
    study = write_study(
        tmp_path / "study",
        equipment=tanks,
        human_error=[event("T0", "fire", 5e-5)],
        population=[{"id": "middle", "x": 0, "y": 0, "people": 1}],
    )
    with staged(study, "accidents") as store:
        assert store.read("receptors").individual_risk_per_year.item() == pytest.approx(5e-5)
        assert store.read("risk_grid").highest_per_year.item() == pytest.approx(5e-5, rel=1e-5)
        assert store.read("accidents").to_numpy()[:, 2:].tolist() == [pytest.approx([5e-5, 1, 4])]


def test_a_tank_that_empties_and_is_struck_loses_one_inventory(tmp_path):
    study = write_study(
        tmp_path / "study",
        equipment=[item("C", substance="water"), item("T", 500)],
        escalation=[link("C", "T", 0.8, "fall")],
        hazard_curves=tank_farm(0, 1)["hazard_curves"],
        fragility=[
            {"hazard": "earthquake", "applies_to": id, "release": name, "median": 0.2, "beta": 0}
            for id, name in [("C", "rupture"), ("T", "10min")]
        ],
    )
    with staged(study) as store:
        lost = store.query("""
            SELECT sum(b.frequency_per_year * b.mass_kg) FROM branches b
            JOIN releases USING (release_id) WHERE equipment_id = 'T'
            GROUP BY origin ORDER BY origin""")
    assert list(lost.iloc[:, 0] / (QUAKES_PER_YEAR * 400_000)) == pytest.approx([0.8, 0.2])
