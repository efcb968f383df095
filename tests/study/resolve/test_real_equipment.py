"""An equipment list as engineers have it: volumes and fills, and many cells left empty."""

import numpy as np
import pytest
from pytest import approx

from plantrisk.plant.errors import StudyError
from plantrisk.plant.settings import Settings
from plantrisk.study import load_study
from study_support import load, said
from support import event, item, staged, write_study


def row(kind, substance="gasoline", **columns):
    return {"id": "A", "kind": kind, "substance": substance, "x": 0, "y": 0, **columns}


def loaded(tmp_path, *rows, **tables):
    return load_study(write_study(tmp_path, {"format": 2}, equipment=list(rows), **tables))


def test_the_format_picks_a_preset_which_only_sets_defaults():
    def method(format, **given):
        return Settings.model_validate({"name": "A", "format": format, "method": given}).method

    assert (method(1).event_trees, method(1).standard_frequencies) == ("pec", False)
    assert (method(2).event_trees, method(2).standard_frequencies) == ("generic", True)
    assert method(1, preset="physical") == method(2)
    assert method(2, preset="pec") == method(1)
    assert (method(2, fall="pec").fall, method(2, fall="pec").escalation) == ("pec", "physical")


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (
            row("tank", diameter_m=20, height_m=14, volume_m3=4000, fill=0.8),
            {"inventory_kg": 4000 * 0.8 * 740, "pressure_barg": 0},
        ),
        (
            row("tank", diameter_m=20, height_m=10, fill=0.5),
            {"inventory_kg": np.pi * 100 * 10 * 0.5 * 740},
        ),
        (
            row("tank", diameter_m=20, volume_m3=np.pi * 1000, inventory_kg=74_000),
            {"height_m": 10, "inventory_kg": 74_000, "fill": 0.1 / np.pi},
        ),
        (row("tank", volume_m3=np.pi * 400 * 16), {"diameter_m": 40, "fill": 0.9}),
        (row("sphere", "LPG", volume_m3=np.pi * 1000 / 6), {"diameter_m": 10, "fill": 0.85}),
        (row("horizontal_vessel", diameter_m=2, volume_m3=np.pi * 12), {"length_m": 12}),
        # An ideal gas: P M / (R T) at 15 C.
        (
            row("sphere", "methane", volume_m3=100, pressure_barg=9),
            {"inventory_kg": 100 * 10.01325e5 * 0.016043 / (8.31446 * 288.15)},
        ),
        (row("pump"), {"pressure_barg": 5, "flow_kg_s": 740 * 2 * np.pi * 0.075**2}),
        (row("pump", flow_m3_h=360), {"flow_kg_s": 74, "bore_mm": 252}),
        (row("pump", design_pressure_barg=3), {"pressure_barg": 3}),
        (row("loading_bay"), {"inventory_kg": 38 * 0.9 * 740, "transfers_per_year": 1000}),
    ],
)
def test_what_is_left_empty_follows_from_the_rest(tmp_path, given, expected):
    found = loaded(tmp_path, given).equipment.iloc[0]
    assert found[list(expected)].to_dict() == approx(expected, rel=1e-3)


def test_a_liquefied_gas_stands_at_its_vapour_pressure_not_its_design_pressure(tmp_path):
    study = loaded(tmp_path, row("sphere", "propane", volume_m3=1000, design_pressure_barg=17))
    found = study.equipment.iloc[0]
    # NIST: 7.315 bar at 15 C.
    assert (found.phase, found.pressure_barg) == ("two_phase", approx(7.315 - 1.013, rel=0.02))
    assert any("vapour pressure" in finding.message for finding in study.findings)


def test_every_default_is_stated(tmp_path):
    said = " ".join(finding.message for finding in loaded(tmp_path, row("pump")).findings)
    for words in ("1 m wide", "150 mm", "2 m/s", "5 bar"):
        assert words in said


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (row("tank", diameter_m=20, height_m=10), "inventory_kg.*give volume_m3 and fill"),
        (row("tank", height_m=10, inventory_kg=1000), "diameter_m.*missing"),
        (row("tank", "propane", volume_m3=9000, design_pressure_barg=0), "if it is refrigerated"),
    ],
)
def test_too_little_or_the_impossible_is_a_fault(tmp_path, given, words):
    with pytest.raises(StudyError, match=words):
        loaded(tmp_path, given)


def test_a_capacity_in_barrels_is_noticed(tmp_path):
    study = loaded(tmp_path, row("tank", diameter_m=20, height_m=14, volume_m3=25_000))
    assert any("volume of A is far from" in finding.message for finding in study.findings)


def test_a_bund_is_given_by_its_area_and_wall(tmp_path):
    bunds = [
        {"id": "North", "area_m2": 900, "height_m": 1.5},
        {"id": "S", "area_m2": 200, "height_m": 1},
    ]
    study = loaded(
        tmp_path,
        item("T1", bund_id="north"),
        item("T2", 50, bund_id="S"),
        item("T3", 99),
        bunds=bunds,
    )
    found = study.equipment[["bund_area_m2", "bund_height_m"]].fillna(0)
    assert found.to_numpy().tolist() == [[900, 1.5], [200, 1], [0, 0]]
    assert [f.equipment_ids for f in study.findings if "would overflow" in f.message] == [("T2",)]


def test_people_by_day_and_night_need_no_average(tmp_path):
    place = {"id": "School", "x": 300, "y": 0, "people_day": 200}
    study = loaded(tmp_path, item("T1"), population=[place | {"people_night": 0}])
    assert len(study.tables["population"]) == 1
    with pytest.raises(StudyError, match="both people_day and people_night"):
        loaded(tmp_path, item("T1"), population=[place])


def test_nothing_ruins_a_mounded_vessel(tmp_path):
    bullet = {"kind": "horizontal_vessel", "substance": "propane", "diameter_m": 3, "height_m": 3}
    bullet |= {"length_m": 10, "inventory_kg": 20_000}
    column = item("C", kind="vertical_vessel", diameter_m=3, height_m=25, inventory_kg=100_000)
    study = write_study(
        tmp_path / "study",
        equipment=[
            column,
            item("bare", 10, **bullet),
            item("covered", -10, mounded=True, **bullet),
        ],
        human_error=[event("C", "fire", 1e-4)],
    )
    with staged(study, "links") as store:
        links = store.query("SELECT DISTINCT vector, target_id FROM links WHERE source_id = 'C'")
    assert sorted(links.to_numpy().tolist()) == [["fall", "bare"], ["fire", "bare"]]


def test_a_lying_vessel_with_no_bearing_is_said_to_point_north(tmp_path):
    bullet = {"kind": "horizontal_vessel", "substance": "propane", "inventory_kg": 5e4, "y": 0}
    bullet |= {"diameter_m": 3, "height_m": 3, "length_m": 17}
    equipment = [bullet | {"id": "B1", "x": 0}, bullet | {"id": "B2", "x": 50, "bearing_deg": 0}]
    (finding,) = said(load(tmp_path, equipment=equipment), "point north")
    assert "B1" in finding.message
    assert "B2" not in finding.message
