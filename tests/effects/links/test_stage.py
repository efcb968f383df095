"""Links as a study gets them."""

import math

import pandas as pd
import pytest
from pytest import approx

from plantrisk.plant.errors import StudyError
from plantrisk.stages import links as links_stage
from plantrisk.study import load_study
from support import event, item, link, staged, write_study

BUNDED = {"bund_area_m2": 700}
PROPANE = {"kind": "horizontal_vessel", "substance": "propane", "pressure_barg": 7}
PROPANE |= {"diameter_m": 3, "height_m": 3, "inventory_kg": 20_000}


def column(id, x=0.0, height_m=6, **more):
    return item(id, x, kind="vertical_vessel", diameter_m=2, height_m=height_m, **more)


def wind(from_deg, probability=1.0, **more):
    row = {"stability": "D", "wind_m_s": 5, "from_deg": from_deg}
    return row | {"probability": probability, **more}


@pytest.fixture
def run(tmp_path):
    """Gives the links, with each one's release, and the findings as one text."""

    def run(equipment, events=None, method=None, **tables):
        events = events or [event(equipment[0]["id"], "rupture", 1e-4)]
        settings = {"method": method or {}}
        study = write_study(
            tmp_path / "s", settings, equipment=equipment, human_error=events, **tables
        )
        with staged(study, "links") as store:
            links = store.query(
                "SELECT l.*, coalesce(release, if(vector = 'fall', 'fall', 'domino')) AS cause "
                "FROM links l LEFT JOIN possible_releases USING (release_id)"
            )
            return links, "\n".join(store.read("findings")["message"])

    return run


def reached(links, cause, source="A"):
    rows = links[(links["cause"] == cause) & (links["source_id"] == source)]
    assert rows["target_id"].is_unique
    return dict(zip(rows["target_id"], rows["probability"], strict=True))


@pytest.mark.parametrize(("height_m", "printed"), [(4, 0.24252), (6, 0.16977)])
def test_the_printed_fall_formula_holds_up_to_its_reach(run, height_m, printed):
    near, far = item("near", height_m + 1 + 4.95), item("far", -(height_m + 1 + 5.05))
    links, _ = run([column("A", height_m=height_m), near, far])
    assert reached(links, "fall") == approx({"near": printed}, abs=5e-6)


def test_a_geometric_fall_on_a_round_target(run):
    links, _ = run([column("A", height_m=30), item("B", 15)], method={"fall": "geometric"})
    # The side of the fallen column grazes the tank when 15 sin(angle) = 5 + 1.
    assert reached(links, "fall") == approx({"B": math.asin(6 / 15) / math.pi}, rel=3e-3)


def test_a_struck_item_lists_its_fire_links_once(run):
    plant = [column("C", -8, 12, seismic_class="vertical_1"), item("B", 18)]
    seismic = [{"class": "vertical_1", "pl1_per_year": 0, "pl2_per_year": 1e-3}]

    def ruptures(**struck):
        links, _ = run([*plant, item("S", kind="other", **BUNDED, **struck)], seismic=seismic)
        return links.query("source_id == 'S' and target_id == 'B' and cause == 'rupture'")

    (by_fall,), (own,) = ruptures().itertuples(), ruptures(seismic_class="vertical_1").itertuples()
    assert by_fall.probability == own.probability > 0
    assert by_fall.release_id != own.release_id


def test_tanks_and_squat_vessels_do_not_fall(run):
    plant = [item("A", height_m=30), column("B", 7, height_m=2), item("C", 14)]
    assert "fall" not in set(run(plant)[0]["vector"])
    links, _ = run(plant, method={"falling_kinds": ["tank"]})
    assert set(reached(links, "fall")) == {"B", "C"}


def test_given_falls_replace_those_of_their_source_only(run):
    plant = [column("A"), column("B", 5), column("C", 500), column("D", -5)]
    rows = [link("A", "C", 0.3, "fall"), link("D", "A", 0, "fall")]
    links, _ = run(plant, escalation=rows)
    assert reached(links, "fall") == {"C": 0.3}
    assert set(reached(links, "fall", "B")) == {"A"}
    assert reached(links, "fall", "D") == {}


def test_a_pool_fire_is_certain_in_the_pool_and_fades_with_distance(run):
    plant = [
        item("A", **BUNDED),
        item("in", 15),
        item("near", 0, 26),
        item("off", -36),
        item("far", 90),
    ]
    links, _ = run(plant, [event("A", "rupture", 1e-4), event("A", "5mm", 1e-3)])
    found = reached(links, "rupture")
    assert found["in"] == 1 > found["near"] > found["off"] > 0
    assert "far" not in found
    assert reached(links, "domino") == found
    assert reached(links, "5mm") == {}


def test_a_west_wind_leans_the_flame_on_the_east(run):
    plant = [item("A", **BUNDED), item("east", 32), item("west", -32), item("north", 0, 32)]
    links, findings = run(plant, weather=[wind(270)])
    assert reached(links, "rupture") == {"east": 1}
    assert "default weather" not in findings
    assert "default weather" in run(plant[:2], weather=pd.DataFrame(columns=list(wind(0))))[1]


def test_a_thin_pool_burns_out_too_soon(run):
    plant = [item("A", inventory_kg=20_000), item("B", 15)]
    links, findings = run(plant, [event("A", "rupture", 1e-4, ignition_probability=1)])
    assert reached(links, "rupture") == {}
    assert reached(links, "domino") == {"B": 1}
    assert "fires of 0.0001 per year burn out" in findings


def test_a_jet_must_last_five_minutes(run):
    events = [event("A", "10kg/s", 1e-4, mass_kg=3000), event("A", "10.1kg/s", 1e-4, mass_kg=3000)]
    links, _ = run([item("A", **PROPANE), item("B", 30)], events)
    # More than the tank's own angle, since the flame has width.
    assert math.asin(5 / 30) / math.pi < reached(links, "10kg/s")["B"] < 0.25
    assert reached(links, "10.1kg/s") == {}


def test_thresholds_go_by_the_kind_of_target(run):
    plant = [item("A", **BUNDED), item("tank", 36), item("other", -36, kind="other")]
    same = reached(run(plant)[0], "rupture")
    assert same["tank"] == approx(same["other"])
    lower = reached(run(plant, method={"damage_flux_kw_m2": {"tank": 15}})[0], "rupture")
    assert lower["tank"] > lower["other"] == approx(same["other"])
    slower = reached(run(plant, method={"pool_damage_s": {"other": 1e6}})[0], "rupture")
    assert slower == approx({"tank": same["tank"]})


def test_given_links_hold_for_every_fire_however_short(run):
    plant = [item("A", **BUNDED), item("B", 15, **BUNDED), item("C", 900)]
    events = [event("A", "rupture", 1e-4), event("A", "5mm", 1e-4, mass_kg=1)]
    links, _ = run(plant, events, escalation=[link("A", "C", 0.4)])
    for cause in ("rupture", "5mm", "domino"):
        assert reached(links, cause) == {"C": 0.4}
    assert reached(links, "domino", "B") == {"A": 1}
    assert set(links.loc[links["source_id"] == "A", "basis"]) == {"escalation"}


def test_given_links_of_one_release(run):
    plant = [item("A", **BUNDED), item("B", 15), item("C", 900)]
    events = [event("A", "rupture", 1e-4), event("A", "5mm", 1e-4)]
    rows = [link("A", "C", 0.4, release="5 mm")]
    links, _ = run(plant, events, escalation=rows)
    assert reached(links, "5mm") == {"C": 0.4}
    assert reached(links, "rupture") == reached(links, "domino") == {"B": 1}
    links, _ = run(plant, events, escalation=[*rows, link("A", "B", 0.2), link("A", "C", 0.1)])
    assert reached(links, "5mm") == {"B": 0.2, "C": 0.4}
    assert reached(links, "rupture") == {"B": 0.2, "C": 0.1}


def test_what_cannot_burn_passes_nothing_on(run):
    plant = [item("A", substance="ammonia", pressure_barg=7), item("B", 12)]
    links, findings = run(plant, escalation=[link("A", "B", 0.5)])
    assert "A" not in set(links["source_id"])
    assert "escalation.csv, row 2: the link is never used" in findings


def test_a_fireball_does_not_escalate_and_a_finding_gives_its_frequency(run):
    events = [event("A", "rupture", 2e-5, ignition_probability=0.5)]
    links, findings = run([item("A", **PROPANE), item("B", 10)], events)
    assert reached(links, "rupture") == {}
    assert "give 1e-05 of them per year, at A" in findings


def test_the_cap_on_a_pool_warns_only_where_no_bund_holds_the_spill(run):
    assert "spill from A would spread beyond max_pool_m2" in run([item("A")])[1]
    assert "max_pool_m2" not in run([item("A", **BUNDED)])[1]
    assert "gets over its bund's wall" in run([item("A", **BUNDED, bund_height_m=1)])[1]


def test_protection_shows_by_hazard_and_like_fires_share_a_flame(tmp_path):
    plant, events = (
        [item("A", **BUNDED), item("B", 15), item("C", -15)],
        [event("A", "rupture", 1e-4)],
    )
    study = write_study(tmp_path / "s", equipment=plant, human_error=events, terrorism=events)
    with staged(study, "trees") as store:
        store.connection.execute(
            "INSERT INTO protection (hazard, equipment_id, link_factor) "
            "VALUES ('human_error', 'B', 0.25), "
            "('human_error', 'C', 0.5), ('terrorism', 'C', 0.5)"
        )
        links_stage.run(store)
        rows = store.connection.execute(
            "SELECT release_id IS NULL, target_id, hazard, probability FROM links "
            "WHERE source_id = 'A' ORDER BY ALL"
        ).fetchall()
        flames = store.query(
            "SELECT DISTINCT flame_id, probability FROM branch_flames JOIN flame_links USING "
            "(flame_id) JOIN possible_releases USING (release_id) WHERE equipment_id = 'A'"
        )
    assert rows == [
        (False, "B", "human_error", 0.25),
        (False, "B", "terrorism", 1),
        (False, "C", "human_error", 0.5),
        (False, "C", "terrorism", 0.5),
        (True, "B", "human_error", 0.25),
        (True, "B", "terrorism", 1),
        (True, "C", None, 0.5),
    ]
    assert list(flames["probability"]) == [1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([wind(0, 0.5), wind(180, 0.4)], "sum to 0.9, not to 1"),
        ([wind(0, 1, period="day"), wind(0, 0.7, period="night")], "day 1, night 0.7"),
        ([wind(0, 0.5, period="day"), wind(180, 0.5)], "row 3, column period"),
        ([wind(0, period="day")], "All of the weather is for the day"),
        ([wind(0, wind_m_s=0)], "column wind_m_s"),
    ],
)
def test_a_bad_wind_rose_is_refused(tmp_path, rows, message):
    events = [event("A", "rupture", 1e-4)]
    study = write_study(tmp_path, equipment=[item("A")], human_error=events, weather=rows)
    with pytest.raises(StudyError, match=message):
        load_study(study)
