"""The two rankings, and improvements against real reruns."""

from copy import deepcopy

import numpy as np
import pytest

from plantrisk.plant.settings.cascade import CascadeSettings
from plantrisk.risk.improvements import removal, whatif
from plantrisk.risk.improvements.candidates import candidates
from plantrisk.risk.improvements.savings import ERRORS, REMOVED
from plantrisk.stages.priorities import read_baseline, read_domino_sources
from plantrisk.store.queries.reading import database_of, read_database
from support import ASIDE, COARSE, event, item, link, staged, write_study

COLUMN = {"kind": "vertical_vessel", "diameter_m": 2, "height_m": 10, "inventory_kg": 50_000}
LINKS = [("A", "B", 0.5), ("B", "C", 0.4), ("C", "A", 0.3), ("A", "C", 0.1)]

# The items are far apart, so that nobody is within reach of two.
STUDY = {
    "equipment": [item(name, x=3000 * k, **COLUMN) for k, name in enumerate("ABC")],
    "population": [{"id": k, "x": 3000 * k + 12, "y": 0, "people": 1 + k} for k in range(3)],
    "human_error": [event("A", "fire", 4e-3), event("B", "100mm", 1e-3)],
    "escalation": [link(*row, vector) for row in LINKS for vector in ("fire", "fall")],
    "conditioning": [link("B", "C", 0.9, when_failed="A")],
}
TABLE = STUDY | {
    "equipment": [
        row | {"seismic_class": f"class_{k}"} for k, row in enumerate(STUDY["equipment"])
    ],
    "seismic": [
        {"class": f"class_{k}", "pl1_per_year": 0, "pl2_per_year": 1e-3 / (1 + k)} for k in range(3)
    ],
}
CURVE = STUDY | {
    "hazard_curves": [
        {"hazard": "earthquake", "intensity": g, "exceedance_per_year": per_year}
        for g, per_year in [(0.1, 1e-2), (0.5, 1e-3), (2.0, 1e-5)]
    ],
    "fragility": [
        {"hazard": "earthquake", "applies_to": name, "release": release, "median": g, "beta": 0.5}
        for name in "ABC"
        for release, g in [("100mm", 0.4), ("rupture", 0.8)]
    ],
}
# A collapse takes its chance from both lesser releases, and from neither in a weak earthquake.
CROSSING = CURVE | {
    "fragility": [
        {"hazard": "earthquake", "applies_to": name, "release": release, "median": g, "beta": beta}
        for name in "ABC"
        for release, g, beta in [("100mm", 0.5, 0.3), ("10min", 0.9, 0.3), ("rupture", 0.8, 0.8)]
    ],
}
# Only an item that cannot collapse ever has the lesser release.
HIDDEN = CURVE | {"fragility": [row | {"median": 0.5} for row in CURVE["fragility"]]}
STUDIES = {"table": TABLE, "curve": CURVE, "crossing": CROSSING, "hidden": HIDDEN}
TOTALS = "SELECT sum(risk_value), sum(fire_per_year), sum(deaths_per_year) FROM hazard_risk"


def changed(tables, row):
    """The study as a user would edit it."""
    tables, name = deepcopy(tables), row.equipment_id
    if row.action == "protect_from_fire":
        tables["barriers"] = [{"id": "new", "equipment": name, "kind": "protection", "pfd": 0}]
    elif row.hazard == "human_error":
        for given in tables["human_error"]:
            given["frequency_per_year"] /= 1 + (given["id"] == row.event)
    elif "seismic" in tables:
        tables["seismic"]["ABC".index(name)]["pl2_per_year"] *= (row.action != "stop_collapse") / 2
    else:
        kept = [
            r for r in tables["fragility"] if (r["applies_to"], r["release"]) != (name, "rupture")
        ]
        tables["fragility"] = kept
    return tables


@pytest.fixture(scope="module", params=STUDIES)
def run(request, tmp_path_factory):
    tables = STUDIES[request.param]
    study = write_study(tmp_path_factory.mktemp(request.param) / "base", COARSE, **tables)
    with staged(study, "priorities", ASIDE) as store:
        yield tables, store


def test_each_figure_is_what_a_rerun_gives(tmp_path, run):
    tables, store = run
    before, improvements = store.query(TOTALS).to_numpy()[0], store.read("improvements")
    by_hazard = store.read("improvement_hazards").groupby("improvement_id")[REMOVED]
    np.testing.assert_allclose(by_hazard.sum(min_count=1), improvements[REMOVED], rtol=1e-12)
    assert improvements.action.nunique() == 3
    kinds = improvements.drop_duplicates(["action", "hazard"])
    if tables in (CROSSING, HIDDEN):
        kinds = kinds[kinds.action == "stop_collapse"]
    for _, row in kinds.iterrows():
        study = write_study(tmp_path / str(row.improvement_id), COARSE, **changed(tables, row))
        with staged(study, "ranking", ASIDE) as rerun:
            removed = before - rerun.query(TOTALS).to_numpy()[0]
        assert removed.all()
        # The bands of a curve's intensities are chosen to suit its fragility.
        slack = 1e-9 if tables is TABLE else 1e-3
        allowed = 4 * row[ERRORS[:3]].to_numpy(float) + slack * abs(removed)
        found = row[REMOVED[:3]].to_numpy(float)
        known = ~np.isnan(found)
        assert list(known) == [True, True, tables is not HIDDEN]
        assert np.all((abs(found - removed) <= allowed)[known]), row.description
        assert row.fire_percent == pytest.approx(100 * found[1] / before[1], rel=1e-9)


@pytest.mark.parametrize(
    ("settings", "most_error"),
    [(CascadeSettings(), 0.1), (CascadeSettings(sampling_error=0.005), 0.05)],
)
def test_sampled_pairs_agree_with_visiting_every_pair(run, monkeypatch, settings, most_error):
    base = read_baseline(run[1], read_domino_sources(run[1]))
    changes = [change for change in candidates(base, 3) if change.gain is None]
    exact = list(removal.removals(base, changes, CascadeSettings()))
    assert not any(row.error.any() for row in exact)
    monkeypatch.setattr(whatif, "MOST_ITEMS", 0)
    sampled = list(removal.removals(base, changes, settings))
    assert sum(row.error[1] > 0 for row in sampled) >= 8
    for found, truth in zip(sampled, exact, strict=True):
        assert np.all(abs(found.value - truth.value) <= 4.5 * found.error + 1e-9 * abs(truth.value))
        assert found.error[1] <= most_error * abs(truth.value[1])


def test_protection_spares_nobody_whom_the_first_fire_kills_anyway(tmp_path):
    tables = {
        "equipment": [item("A", **COLUMN), item("B", 26, **COLUMN | {"inventory_kg": 2000})],
        "population": [{"id": "crew", "x": 12, "y": 0, "people": 10, "indoor_share": 0}],
        "human_error": [event("A", "fire", 1e-3)],
        "escalation": [link("A", "B", 1)],
    }
    with staged(write_study(tmp_path / "base", **tables), "priorities", ASIDE) as store:
        deaths = store.read("societal_risk").set_index("equipment_id").deaths_per_year
        row = store.read("improvements").set_index("description").loc["Protect B from fire"]
    assert deaths.sum() == pytest.approx(10 * 1e-3)
    assert deaths["B"] > 0
    assert (row.deaths_removed_per_year, row.deaths_error_per_year) == pytest.approx((0, 0))
    assert row.fire_removed_per_year == pytest.approx(1e-3)


def test_the_starter_answers_for_what_it_sets_off(tmp_path):
    study = write_study(
        tmp_path / "study",
        equipment=[item("A", inventory_kg=1000), item("B", x=900), item("C", x=1800)],
        human_error=[event("A", "fire", 1e-4)],
        escalation=[link("A", "B", 0.5), link("B", "C", 0.5)],
    )
    with staged(study, "priorities", ASIDE) as store:
        suffers, starts = (
            store.read(name).set_index("equipment_id")
            for name in ("equipment_risk", "started_risk")
        )
        protect = store.read("improvements").set_index("description").loc["Protect B from fire"]
    assert (suffers.index[0], starts.index[0]) == ("B", "A")
    assert starts.fire_per_year.to_dict() == pytest.approx({"A": 1.75e-4, "B": 0, "C": 0})
    assert starts.deaths_per_year.isna().all()
    assert protect.fire_removed_per_year == pytest.approx(0.75e-4)
    assert np.isnan(protect.deaths_removed_per_year)


def test_removing_all_risk_or_none_divides_by_nothing(tmp_path):
    study = write_study(
        tmp_path / "study",
        equipment=[item("A", substance="propane", pressure_barg=8, **COLUMN)],
        seismic=[{"class": "vertical_2", "pl1_per_year": 0, "pl2_per_year": 1e-3}],
    )
    with staged(study, "priorities", ASIDE) as store:
        row = store.read("improvements").set_index("action").loc["stop_collapse"]
    assert row.fire_percent == pytest.approx(100)
    assert row.risk_value_removed == 0
    assert np.isnan(row.risk_value_percent)


def test_a_study_with_no_hazard_has_nothing_to_improve(tmp_path):
    with staged(
        write_study(tmp_path / "study", equipment=[item("A")]), "priorities", ASIDE
    ) as store:
        assert store.read("improvements").empty
        assert store.read("started_risk").total_per_year.isna().all()


def test_both_rankings_sum_to_the_site_total(plant_a_out):
    measures = (
        "COLUMNS('^(initiating|domino|total|fire|dispersion|burnt|contamination|risk|deaths)_')"
    )
    with read_database(database_of(plant_a_out)) as connection:
        suffered, started = (
            connection.execute(
                f"SELECT sum({measures}) FROM {table} GROUP BY hazard ORDER BY hazard"
            ).fetchall()
            for table in (
                "hazard_risk",
                "started_hazard_risk",
            )
        )
    assert np.shape(started) == (5, 9)
    np.testing.assert_allclose(started, suffered, rtol=1e-9)
