"""The plain tables, and the rows that name a top event."""

from unittest import mock
from xml.etree import ElementTree

import pytest

from fault_tree_support import basic, gate, tops, with_model
from ops_support import invoke
from plantrisk.cli.explaining import in_brief
from plantrisk.hazards.fault_trees.picture import outline
from plantrisk.stages import uncertainty
from plantrisk.stages.terms import read_solution
from plantrisk.store.queries.explanation import explain
from plantrisk.store.queries.fault_trees import (
    explain_fault_trees,
    stored_fault_tree,
)
from plantrisk.study import load_study, write_template
from plantrisk.trees.fault_tree_svg import draw_fault_tree
from study_support import TWO_TANKS, faults, load, place, said
from support import DATA, event, staged, write_study

EVENTS = [
    {"basic_event": "Gauge stuck", "probability": 0.01, "error_factor": 3},
    {"basic_event": "valve", "probability": 0.02, "description": "<b> & co"},
    {"basic_event": "S1", "probability": 0.1, "common_cause": "switches", "beta": 0.1},
    {"basic_event": "S2", "probability": 0.1, "common_cause": "switches", "beta": 0.1},
]
GATES = [
    {"gate": "overfill", "logic": "AND", "inputs": "gauge stuck; 101-trip"},
    {"gate": "101-trip", "logic": "or", "inputs": "both, valve"},
    {"gate": "both", "logic": "At least", "inputs": "S1 S2", "at_least": 2},
]
TRIP = 1 - (1 - 0.018019) * 0.98
ROW = event("T1", "25mm", None, top_event="Overfill", demands_per_year=50)
BARRIER = {
    "id": "ESD",
    "equipment": "T2",
    "kind": "isolation",
    "isolation_s": 60,
    "pfd": "101-trip",
}
TABLES = {"gates": GATES, "basic_events": EVENTS, "human_error": [ROW], "barriers": [BARRIER]}


def test_rows_take_their_figures_from_top_events(tmp_path):
    rows = [ROW, event("T2", "25mm", 1e-4), event("T2", "5mm", "-", top_event="both")]
    study = load(tmp_path, **TABLES | {"human_error": rows})
    assert tops(study) == pytest.approx(
        {"overfill": 0.01 * TRIP, "both": 0.018019, "101-trip": TRIP}
    )
    frequencies = list(study.tables["human_error"].frequency_per_year)
    assert frequencies == pytest.approx([50 * 0.01 * TRIP, 1e-4, 0.018019])
    assert list(study.tables["barriers"].pfd) == pytest.approx([TRIP])
    assert said(study, "both of T2", "one demand a year")
    [shared] = said(study, "fail independently")
    assert shared.equipment_ids == ("T2",)
    [narrowed] = said(study, "taken as certain")
    assert "overfill of T1, S1, S2, switches, valve has no error factor" in narrowed.message


def test_tables_and_files_make_one_model_and_no_frequency_column_is_needed(tmp_path):
    row = {"id": "E", "equipment": "T1", "release": "25mm", "top_event": "overfill"}
    tables = {"gates": GATES, "basic_events": EVENTS[1:], "terrorism": [row]}
    study = load_study(with_model(tmp_path, basic("Gauge stuck", 0.5), **tables))
    assert list(study.tables["terrorism"].frequency_per_year) == pytest.approx([0.5 * TRIP])


@pytest.mark.parametrize(
    ("table", "index", "change", "column"),
    [
        ("human_error", 0, {"frequency_per_year": 1e-4}, "frequency_per_year"),
        ("human_error", 0, {"top_event": "overfil"}, "top_event"),
        ("human_error", 0, {"top_event": "valve"}, "top_event"),
        ("human_error", 0, {"top_event": None, "demands_per_year": None}, "frequency_per_year"),
        ("human_error", 0, {"top_event": None, "frequency_per_year": 1e-4}, "demands_per_year"),
        ("barriers", 0, {"pfd": "trip"}, "pfd"),
        ("barriers", 0, {"pfd": None}, "pfd"),
        ("basic_events", 1, {"probability": 2}, "probability"),
        ("basic_events", 1, {"probability": "0.1/year"}, "probability"),
        ("basic_events", 1, {"beta": 0.1}, "beta"),
        ("basic_events", 3, {"probability": 0.2}, "probability"),
        ("gates", 1, {"inputs": "both valv"}, "inputs"),
        ("gates", 1, {"at_least": 2}, "at_least"),
        ("gates", 2, {"inputs": "S1 overfill"}, None),
    ],
)
def test_each_fault_is_told_once_in_its_place(tmp_path, table, index, change, column):
    rows = [row | change if n == index else row for n, row in enumerate(TABLES[table])]
    [fault] = faults(tmp_path, **TABLES | {table: rows})
    assert place(fault) == (f"{table}.csv", index + 2, column)


def test_with_no_trees_a_top_event_beside_a_frequency_is_only_a_remark(tmp_path):
    study = load(tmp_path, human_error=[ROW | {"frequency_per_year": 1e-4}])
    assert list(study.tables["human_error"].frequency_per_year) == [1e-4]
    assert len(said(study, "is not used, since the study has no fault trees")) == 2


def test_a_workbook_made_of_the_study_gives_the_same(tmp_path):
    first = load(tmp_path / "csv", **TABLES)
    write_template(tmp_path / "xlsx", tmp_path / "csv", xlsx=True)
    assert tops(load_study(tmp_path / "xlsx")) == tops(first)


def test_a_run_stores_explains_and_draws_them(tmp_path):
    with staged(write_study(tmp_path / "s", equipment=TWO_TANKS, **TABLES), "human_error") as store:
        released = store.read("possible_releases").frequency_per_year
        assert list(released) == pytest.approx([50 * 0.01 * TRIP])
        uses, events, cut_sets = (s[2] for s in explain_fault_trees(store.connection, "T1", 10))
        tree = stored_fault_tree(store.connection, "overfill")
        solution = read_solution(store)
    assert uses[0][:2] == ("overfill", "Event T1 25mm")
    assert events[0][:3] == pytest.approx(("Gauge stuck", 0.01, 100))
    assert cut_sets[0][:2] == pytest.approx(("Gauge stuck AND valve", 2e-4))
    drawn = {label.lstrip("|`- "): p for label, p, _ in outline(tree.root)}
    assert drawn["both [2 of 2]"] == pytest.approx(0.018019)
    assert drawn["switches [common cause]"] == pytest.approx(0.01)
    assert (
        "<b> & co" in ElementTree.fromstring(draw_fault_tree(tree.root, tree.captions)).itertext()
    )
    assert solution.model.events["Gauge stuck"].error_factor == 3
    assert solution.probabilities(solution.means[None])[0] == pytest.approx([0.01 * TRIP, TRIP])


def test_plant_a_has_a_tree_that_changes_none_of_its_figures():
    study = load_study(DATA / "plant_a")
    gauge, switches = 1 - 2.718281828459045**-2.4e-4, 1 - (1 - 0.002) * (1 - 0.018**2)
    sent = gauge + (1 - gauge) * 0.003 * 0.05
    assert tops(study) == pytest.approx({"overfill": sent * (1 - (1 - switches) * 0.995 * 0.999)})
    assert study.fault_trees["top_event_uses"].empty


def test_the_short_explanation_goes_down_to_the_basic_events(tmp_path):
    with staged(write_study(tmp_path / "s", equipment=TWO_TANKS, **TABLES), "priorities") as store:
        uncertainty.run(store)
        brief = in_brief(explain(store.connection, "T1"))
    assert "Basic events of overfill" in brief and "basic_events.csv row 2" in brief


def test_a_study_that_is_checked_and_then_run_solves_its_trees_once(tmp_path):
    study = write_study(tmp_path / "s", equipment=TWO_TANKS, **TABLES)
    load_study(study)
    with mock.patch("plantrisk.hazards.fault_trees.solution.build") as build:
        with staged(study, "ingest") as store:
            solution = read_solution(store)
        assert not build.called
    assert solution.analyse("overfill").probability == pytest.approx(0.01 * TRIP)


def test_init_takes_open_psa_files_beside_the_tables(tmp_path, capsys):
    own = with_model(tmp_path / "own", gate("top", "or", "a"), basic("a", 0.25))
    files = own / "equipment.csv", own / "fault_trees" / "a.xml"
    said = invoke(capsys, "init", tmp_path / "new", "--from", *files)
    assert said.status == 0 and "fault_trees/a.xml: fault trees" in said.out
    assert tops(load_study(tmp_path / "new")) == {"top": 0.25}

    files[1].write_text("<project/>")
    said = invoke(capsys, "init", tmp_path / "other", "--from", *files)
    assert said.status == 2 and "nor an Open-PSA model" in said.err
    assert not (tmp_path / "other").exists()
