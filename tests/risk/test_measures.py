"""The measures that engineers take, against reruns of the study with their very edits."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from editing import edited_copy
from plantrisk.risk.improvements.measures import OF_BUILDINGS, OF_ITEMS, Edit, Measure
from plantrisk.risk.improvements.savings import ERRORS, REMOVED
from plantrisk.risk.improvements.together import promising_sets
from plantrisk.stages import priorities
from support import ASIDE, event, item, link, staged, write_study

TOTALS = """
SELECT sum(risk_value), sum(fire_per_year), sum(deaths_per_year), sum(lethal_area_m2_per_year)
FROM hazard_risk
"""
# The engineer's own workbook, with a title, and headings and units of its own.
SHEETS = {
    "Tanks": [
        ["Tank list"],
        ["Tag", "Type", "Service", "Dia (m)", "Height (m)", "Volume", "Fill %", "E", "N", "Bund"],
        ["T1", "tank", "gasoline", 12, 10, 1100, 80, 0, 0, "A"],
        ["T2", "tank", "gasoline", 12, 10, 1100, 80, 20, 0, "A"],
        ["T3", "tank", "gasoline", 6, 6, 160, 80, 0, 220, None],
        ["V1", "horizontal_vessel", "propane", 2.5, 3.5, 60, 85, 200, 0, None],
    ],
    "Bunds": [["Bund", "Area", "Wall"], ["A", 1200, 1]],
    "People": [
        ["Name", "E", "N", "Day", "Night", "Staff"],
        ["Office", 240, 25, 12, 2, "yes"],
        ["Houses", 60, 40, 3, 3, "no"],
        ["Farm", 25, 235, 3, 3, "no"],
        ["Shop", 310, 0, 10, 10, "no"],
    ],
}
COLUMNS = {
    "Tanks": "id kind substance diameter_m height_m volume_m3 fill[%] x y bund_id",
    "Bunds": "id area_m2 height_m",
    "People": "id x y people_day people_night workers",
}
TABLES = {"Tanks": "equipment", "Bunds": "bunds", "People": "population"}
OF_SPILLS = ("isolate", "raise_wall")
QUICK = {"improvement_candidates": 1, "max_stories": 0, "risk_cell_m": 25}
TOXIC = {"kind": "sphere", "substance": "ammonia", "inventory_kg": 50_000}
ONE_WEATHER = [
    {"stability": "D", "wind_m_s": 3, "from_deg": deg, "probability": 0.25}
    for deg in (0, 90, 180, 270)
]


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    study = write_study(
        tmp_path_factory.mktemp("depot") / "study",
        {"format": 2, "method": QUICK},
        weather=ONE_WEATHER,
        human_error=[event("V1", "25mm", 2e-4)],
        hazard_curves=[
            {"hazard": "earthquake", "intensity": g, "return_period_years": years}
            for g, years in [(0.15, 475), (0.28, 2475)]
        ],
    )
    book, lines = openpyxl.Workbook(), ["[[files]]", 'name = "Plant.xlsx"']
    book.remove(book.active)
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        headings = next(row for row in rows if len(row) > 1)
        lines += ["", f'[files.sheets."{name}"]', f'table = "{TABLES[name]}"']
        lines += [f'[files.sheets."{name}".columns]']
        lines += [f'"{h}" = "{c}"' for h, c in zip(headings, COLUMNS[name].split(), strict=True)]
    book.save(study / "Plant.xlsx")
    with (study / "study.toml").open("a", encoding="utf-8") as toml:
        toml.write("\n".join(lines) + "\n")
    return _results(study)


def _results(study):
    with staged(study, "priorities", ASIDE) as store:
        names = ("improvements", "improvement_hazards", "improvement_edits", "improvement_set")
        tables = {name: store.read(name) for name in (*names, "findings")}
        return tables | {"study": study, "before": store.query(TOTALS).to_numpy(float)[0]}


def _keeps_its_promise(run, row, ids, folder):
    edits = run["improvement_edits"][run["improvement_edits"].improvement_id.isin(ids)]
    with staged(edited_copy(run["study"], folder / "study", edits), "people") as store:
        store.run_script("harm_risk")
        removed = run["before"] - store.query(TOTALS).to_numpy(float)[0]
        assert not store.query("FROM findings WHERE message LIKE '%study.toml%'").size
    promised, error = (row[names].to_numpy(float) for names in (REMOVED, ERRORS))
    allowed, known = 3 * error + 1e-9 * run["before"], ~np.isnan(run["before"])
    assert np.all((abs(promised - removed) <= allowed)[known])
    # Else the test would pass with no edit at all.
    assert np.any(abs(promised) > 1.5 * allowed)


@pytest.mark.parametrize("action", [a for a in (*OF_ITEMS, *OF_BUILDINGS) if a not in OF_SPILLS])
def test_a_measure_saves_what_a_rerun_with_its_edit_saves(depot, tmp_path, action):
    row = depot["improvements"].query("action == @action").iloc[0]
    _keeps_its_promise(depot, row, [row.improvement_id], tmp_path)


def test_so_does_the_best_set_whose_savings_do_not_add(depot, tmp_path):
    [(_, row)] = depot["improvement_set"].iterrows()
    alone = depot["improvements"].set_index("improvement_id").measure_removed
    assert len(row.improvement_ids) == 3
    assert alone.max() < row.measure_removed <= depot["before"][2]
    _keeps_its_promise(depot, row, row.improvement_ids, tmp_path)


def test_measures_go_by_deaths_and_sum_over_hazards(depot):
    rows = depot["improvements"]
    assert set(rows.measure) == {"deaths_per_year"}
    assert list(rows.measure_removed) == sorted(rows.deaths_removed_per_year, reverse=True)
    by_hazard = depot["improvement_hazards"].groupby("improvement_id")[REMOVED].sum()
    np.testing.assert_allclose(by_hazard, rows[REMOVED], rtol=1e-9)
    assert not rows.action.isin(["protect_from_fire", "stop_collapse"]).any()


def test_the_words_name_the_users_own_sheets_headings_and_units(depot):
    words = depot["improvements"].set_index("description").edit
    assert words["Hold 25 % less in all 3 tanks"] == (
        'In Plant.xlsx, sheet "Tanks" (table equipment), set "Fill %" to 60 in rows 3 (T1), 4 (T2) '
        "and 5 (T3)."
    )
    assert words["Mound V1"].endswith('add "mounded" = "mounded" to the columns listed for it.')
    assert words["Fireproof V1"].startswith("Create barriers.csv")


@pytest.fixture(scope="module")
def yard(tmp_path_factory):
    """Of plain CSV files, and with no population, so that lethal area ranks."""
    method = {"improvement_measures": 9, "rank_by": ["deaths_per_year"]}
    study = write_study(
        tmp_path_factory.mktemp("yard") / "study",
        {"method": QUICK | method},
        equipment=[item("A", bund_id="low"), item("B", 14, bund_id="low"), item("C", 900, **TOXIC)],
        bunds=[{"id": "low", "area_m2": 700, "height [cm]": 60}],
        human_error=[event("A", "rupture", 1e-3), event("C", "25mm", 1e-3)],
    )
    return _results(study)


@pytest.mark.parametrize("action", OF_SPILLS)
def test_so_does_a_measure_against_spills(yard, tmp_path, action):
    row = yard["improvements"].query("action == @action").iloc[0]
    assert row.measure == "lethal_area_m2_per_year"
    _keeps_its_promise(yard, row, [row.improvement_id], tmp_path)


def test_a_shared_wall_is_raised_where_the_study_gives_it(yard):
    row = yard["improvements"].set_index("description").loc["Raise the wall of bund low by 1 m"]
    assert row.edit == 'In bunds.csv (table bunds), set "height [cm]" to 160 in row 2 (low).'
    assert list(row.equipment_ids) == ["A", "B"]


# A fire at A is the only way in which B and C fail, and burns most of A's toxic contents.
LINKED = {
    "equipment": [item("A", substance="methanol"), item("B", 900), item("C", 1800)],
    "human_error": [event("A", "10min", 1e-3)],
    "escalation": [link("A", "B", 0.5), link("B", "C", 0.4)],
    "conditioning": [link("B", "C", 0.9, when_failed="A")],
    "barriers": [{"id": "new_ignition_control", "equipment": "B", "kind": "deluge", "pfd": 0.5}],
}
ASKED = {"improvement_measures": 6, "rank_by": ["burnt_kg_per_year"], "sampling_error": 0.02}


def test_a_format_1_study_can_ask_for_measures_and_sees_what_they_raise(tmp_path):
    run = _results(write_study(tmp_path / "base", {"method": ASKED}, **LINKED))
    rows = run["improvements"].set_index("description")
    assert set(rows.measure) == {"burnt_kg_per_year"}
    row = rows.loc["Control ignition round A"]
    # It works 9 times in 10, and then halves the ignition from which every fire comes.
    assert row.measure_percent == pytest.approx(45, abs=1)
    assert list(row.raises) == ["risk_value", "contamination_kg_per_year"]
    assert "new_ignition_control2" in row.edit
    assert "Fit a water deluge to B" not in rows.index
    _keeps_its_promise(run, row, [row.improvement_id], tmp_path)


def test_a_site_too_large_for_measures_says_so_and_keeps_the_ideal_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(priorities, "MOST_ITEMS", 2)
    run = _results(write_study(tmp_path / "base", {"method": ASKED}, **LINKED))
    assert set(run["improvements"].action) == {"protect_from_fire", "halve_frequency"}
    assert run["findings"].message.str.contains("over 2 items").sum() == 1


def test_the_best_set_is_not_the_best_three_alone():
    def measure(action, *items):
        return Measure(action, action, (Edit("equipment", items[0], {}),), items)

    left = {
        measure("mound", "S1", "S2"): [0, 10, 5],
        measure("fireproof", "S1", "S2"): [1, 10, 5],
        measure("hold_less", "S1", "S2"): [20, 10, 5],
        measure("mound", "S1"): [40, 10, 5],
        measure("anchor", "T"): [80, 2, 5],
        measure("isolate", "P"): [80, 10, 1],
    }
    after = {key: np.array(parts, float) for key, parts in left.items()}
    [best] = promising_sets(np.array([80.0, 10, 5]), after, 1)
    assert [(m.action, len(m.items)) for m in best] == [("mound", 2), ("anchor", 1), ("isolate", 1)]


def test_a_shelter_spares_only_those_indoors(tmp_path):
    crews = [
        {"id": k, "x": 3000 * k + 5, "y": 0, "people": 10, "indoor_share": 0.8, "shelter_factor": f}
        for k, f in enumerate([None, 0.25])
    ]
    study = write_study(
        tmp_path / "study",
        equipment=[item("A"), item("B", 3000)],
        human_error=[event(name, "fire", 1e-3) for name in "AB"],
        population=crews,
    )
    with staged(study, "people") as store:
        deaths, receptors = store.read("societal_risk").deaths_per_year, store.read("receptors")
    assert list(deaths) == pytest.approx([10e-3, (2 + 8 * 0.25) * 1e-3])
    pd.testing.assert_series_equal(receptors.people_day, pd.Series([10.0, 10.0]), check_names=False)
    assert receptors.individual_risk_per_year.nunique() == 1
