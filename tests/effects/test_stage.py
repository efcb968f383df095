"""Effects as a study gets them."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from plantrisk.plant.errors import StudyError
from plantrisk.study import load_study
from support import event, item, staged, write_study

VESSEL = {"kind": "horizontal_vessel", "diameter_m": 3, "height_m": 3, "inventory_kg": 20_000}
PROPANE = VESSEL | {"substance": "propane", "pressure_barg": 7}
CHLORINE = VESSEL | {"substance": "chlorine", "pressure_barg": 5}
HEAT = [37.5, 12.5, 7, 5, 3]


class Run:
    def __init__(self, folder, equipment, events, method=None, **tables):
        settings = {"method": method or {}}
        study = write_study(folder, settings, equipment=equipment, human_error=events, **tables)
        of_release = "SELECT t.*, equipment_id, release FROM {} JOIN releases USING (release_id)"
        with staged(study, "effects") as store:
            self.distances = store.query(of_release.format("effect_distances t"))
            self.footprints = store.query(
                of_release.format(
                    "(FROM outcome_scenarios JOIN harm_footprints USING (scenario_id)) t"
                )
            )
            self.links = store.query(of_release.format("links t"))
            self.findings = "\n".join(store.read("findings")["message"])

    def reach(self, equipment_id, outcome, stability="D", release=None):
        rows = self._of(self.distances, equipment_id, outcome, stability, release)
        assert rows["threshold"].is_unique
        return dict(zip(rows["threshold"], rows["distance_m"], strict=True))

    def footprint(self, equipment_id, outcome, stability="D", release=None):
        rows = self._of(self.footprints, equipment_id, outcome, stability, release)
        # A jet also has its first fireball.
        (row,) = (rows[rows["shape"] == "jet"] if outcome == "jet_fire" else rows).itertuples()
        return row

    @staticmethod
    def _of(rows, equipment_id, outcome, stability, release):
        return rows[
            (rows["equipment_id"] == equipment_id)
            & (rows["outcome"] == outcome)
            & (rows["stability"].fillna(stability) == stability)
            & (rows["wind_m_s"].isna() | (rows["wind_m_s"] == {"D": 5, "F": 1.5}[stability]))
            & (rows["release"] == release if release else True)
        ]


PLANT = [
    item("tank", bund_area_m2=700),
    item("twin", 3000, bund_area_m2=700),
    item("lpg", 6000, **PROPANE),
    item("cl2", 9000, **CHLORINE),
]
EVENTS = [
    *(event(row["id"], "rupture", 1e-5) for row in PLANT),
    event("lpg", "25mm", 1e-4),
]


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("ours") / "s", PLANT, EVENTS)


@pytest.mark.parametrize(
    ("name", "outcome"), [("tank", "pool_fire"), ("lpg", "jet_fire"), ("lpg", "fireball")]
)
@pytest.mark.parametrize("stability", "DF")
def test_each_fire_has_every_threshold_in_every_weather(ours, name, outcome, stability):
    reach = ours.reach(name, outcome, stability)
    assert list(reach) == HEAT
    assert (np.diff([10, *reach.values()]) > 0).all()
    harm = ours.footprint(name, outcome, stability)
    farthest_m = harm.distance_m[-1] + (harm.shift_m[-1] if harm.shape == "radial" else 0)
    assert reach[37.5] < farthest_m < reach[7]


def test_wind_carries_a_pool_fire_farther_and_leaves_a_jet_alone(ours):
    assert ours.reach("tank", "pool_fire")[12.5] > ours.reach("tank", "pool_fire", "F")[12.5]
    assert ours.reach("lpg", "jet_fire") == ours.reach("lpg", "jet_fire", "F")


def test_like_items_share_a_scenario(ours):
    first, second = (ours.footprint(name, "pool_fire") for name in ("tank", "twin"))
    assert first.scenario_id == second.scenario_id


def test_an_unignited_release_kills_only_if_it_is_toxic(ours):
    unignited = ours.distances[ours.distances["outcome"] == "dispersion"]
    quantities = unignited.groupby("equipment_id")["quantity"].agg(set)
    assert quantities["cl2"] == {"toxic_mg_m3"}
    assert quantities["lpg"] == {"lfl"}
    killing = ours.footprints[ours.footprints["outcome"] == "dispersion"]
    assert set(killing["equipment_id"]) == {"cl2"}
    endpoint_m, lethal_m = sorted(ours.reach("cl2", "dispersion").values(), reverse=True)
    assert endpoint_m > lethal_m == approx(ours.footprint("cl2", "dispersion").distance_m[-1])


def test_a_cloud_burns_to_its_limit_or_explodes(tmp_path):
    def run(name, **method):
        method |= {"event_trees": "generic"}
        return Run(tmp_path / name, [PLANT[2]], [event("lpg", "rupture", 1e-5)], method)

    usual, weak = run("usual"), run("weak", explosion_yield=0.1 / 8)
    flash = usual.footprint("lpg", "flash_fire")
    assert flash.distance_m[-1] == approx(usual.reach("lpg", "flash_fire")[1])
    assert set(flash.death) == set(flash.indoors) == {1}
    blasts = [
        each.footprints.query("outcome == 'explosion' and stability == 'D'").iloc[0]
        for each in (usual, weak)
    ]
    assert blasts[0].distance_m == approx(2 * blasts[1].distance_m)
    reach = usual.reach("lpg", "explosion")
    assert list(reach) == [30, 14, 7, 3]
    assert reach[30] == approx(blasts[0].shift_m[1] + blasts[0].distance_m[1])


def test_a_cloud_that_explodes_also_kills_everyone_in_it(tmp_path):
    run = Run(
        tmp_path / "s", [PLANT[2]], [event("lpg", "rupture", 1e-5)], {"event_trees": "generic"}
    )
    scenarios = run.footprints.groupby("outcome")["scenario_id"].agg(set)
    assert scenarios["explosion"] > scenarios["flash_fire"]


def test_an_items_own_explosion_is_centred_on_it(tmp_path):
    tank = item("T", diameter_m=24, height_m=14, inventory_kg=4e6, substance="gasoline")
    run = Run(tmp_path / "s", [tank, PLANT[2]], [event(n, "explosion", 1e-5) for n in ("T", "lpg")])
    rings = run.footprint("T", "explosion")
    assert not rings.shift_m.any()
    # 928 m3 x 3.5 MJ x 0.1 is 69.4 kg of TNT, doubled by the ground; 30 kPa is at 4.94 m/kg^(1/3).
    assert rings.distance_m[1] == approx(12 + 4.94 * 138.8 ** (1 / 3), rel=0.01)
    assert run.reach("lpg", "explosion")[30] > 3.24 * 20_000**0.325


def test_a_vessel_that_empties_in_seconds_burns_as_if_it_had_burst(tmp_path):
    small = item("V", **PROPANE | {"inventory_kg": 5000})
    run = Run(tmp_path / "s", [small], [event("V", r, 1e-5) for r in ("250mm", "rupture")])
    assert run.reach("V", "jet_fire") == run.reach("V", "fireball")


def test_what_has_no_model_is_a_finding_with_its_frequency(tmp_path):
    events = [event("lpg", "rupture", 3e-5), event("cl2", "explosion", 2e-6)]
    run = Run(tmp_path / "s", PLANT[2:], events, {"event_trees": "aramis"})
    (missiles,) = (line for line in run.findings.splitlines() if "(outcome missiles)" in line)
    assert "outcomes of 3e-05 per year, at lpg." in missiles
    assert "missiles" not in set(run.distances["outcome"])
    assert list(run.reach("lpg", "overpressure")) == [30, 14, 7, 3]


def test_physical_escalation_gives_every_burst_and_boilover_a_model(tmp_path):
    silo = {"kind": "vertical_vessel", "inventory_kg": 1e5}
    plant = [
        PLANT[2],
        item("crude", substance="crude oil", inventory_kg=5e5),
        item("dust", 1000, substance="wood dust", **silo),
        item("heap", 2000, substance="ammonium nitrate", **silo),
        item("blanketed", 3000, pressure_barg=4, **silo),
    ]
    events = [
        *(event(name, "rupture", 1e-5) for name in ("lpg", "dust", "blanketed")),
        event("crude", "rupture", 1e-5, critical_event="CE12"),
        event("heap", "explosion", 1e-6),
    ]
    run = Run(
        tmp_path / "s",
        plant,
        events,
        {"event_trees": "aramis", "escalation": "physical"},
        substances=[{"name": "wood dust", "dust_ignition_probability": 0.5}],
        tree_overrides=[{"equipment": "crude", "parameter": "p_boilover", "probability": 0.5}],
    )
    assert "There is no model" not in run.findings
    killing = set(zip(run.footprints["equipment_id"], run.footprints["outcome"], strict=True))
    assert killing >= {
        ("lpg", "missiles"),
        ("lpg", "overpressure"),
        ("lpg", "explosion"),
        ("crude", "boilover"),
        ("dust", "dust_explosion"),
        ("heap", "overpressure"),
        ("heap", "missiles"),
        ("blanketed", "overpressure"),
    }
    # Four in five of two pieces land within 200 m, and of the third within 12 M^(1/3).
    fifth_m, rocket_m = run.reach("lpg", "missiles")[0.2], 12 * 20_000 ** (1 / 3)
    assert (2 * 0.2 ** (fifth_m / 200) + 0.2 ** (fifth_m / rocket_m)) / 3 == approx(0.2, rel=0.01)
    # 32 t of TNT, doubled by the ground, from a shell 10 m across.
    assert run.reach("heap", "overpressure")[30] == approx(5 + 4.94 * 40, rel=0.01)


def test_a_model_out_of_range_is_a_finding(tmp_path, ours):
    events = [event("lpg", "0.01kg/s", 1e-3, ignition_probability=0.5)]
    findings = Run(tmp_path / "s", [PLANT[2]], events).findings
    assert (
        "API 521 flame length, which is extended to them. This concerns outcomes of 0.0005"
        in findings
    )
    assert "API 521" not in ours.findings


def test_every_outcome_of_plant_a_has_a_model(plant_a_out):
    with duckdb.connect(plant_a_out / "results.duckdb", read_only=True) as results:
        missing = results.sql(
            "SELECT release_id, outcome FROM outcomes WHERE frequency_per_year > 0 "
            "EXCEPT SELECT release_id, outcome FROM effect_distances WHERE distance_m IS NOT NULL"
        )
        assert missing.fetchall() == []
        assert results.sql("FROM releases WHERE origin = 'fire'").fetchall()


def test_a_study_with_nothing_to_release_has_no_effects(tmp_path):
    run = Run(tmp_path / "s", [PLANT[0]], [event("tank", "rupture", 0)])
    assert "no model" not in run.findings
    empty = [item("tank", inventory_kg=0)]
    assert Run(tmp_path / "t", empty, [event("tank", "rupture", 1e-4)]).distances.empty


def test_a_slurry_makes_no_cloud(plant_b_out):
    with duckdb.connect(plant_b_out / "results.duckdb", read_only=True) as results:
        spills = (
            "FROM outcomes JOIN releases USING (release_id) JOIN equipment ON id = equipment_id "
            "WHERE substance LIKE '%slurry%' AND outcome = 'dispersion'"
        )
        assert results.sql(spills).fetchall()
        reach = f"FROM effect_distances WHERE release_id IN (SELECT release_id {spills})"
        assert results.sql(reach).fetchall() == []


def given(equipment, release, outcome, quantity, distances, **weather):
    row = {"equipment": equipment, "release": release, "outcome": outcome, "quantity": quantity}
    return [row | {"threshold": t, "distance_m": d, **weather} for t, d in distances.items()]


def test_given_distances_replace_ours_for_that_release(tmp_path, ours):
    jet = ours.reach("lpg", "jet_fire")
    lethal, lethal_m = max(ours.reach("cl2", "dispersion").items())
    endpoint = min(ours.reach("cl2", "dispersion"))
    rows = [
        *given("tank", "rupture", "pool_fire", "heat_kw_m2", {37.5: 50, 35: 52, 10: 90, 5: 120}),
        *given("tank", "rupture", "pool_fire", "heat_kw_m2", {5: 70}, stability="F", wind_m_s=1.5),
        *given("lpg", "25mm", "jet_fire", "heat_kw_m2", {12.5: 2 * jet[12.5]}),
        *given(
            "cl2", "rupture", "dispersion", "toxic_mg_m3", {lethal: lethal_m / 4, endpoint: 7000}
        ),
        *given("twin", "rupture", "explosion", "overpressure_kpa", {5: 1}),
    ]
    run = Run(tmp_path / "s", PLANT, EVENTS, distances=rows)

    pool = run.reach("tank", "pool_fire")
    assert [pool[t] for t in (37.5, 35, 10, 5)] == [50, 52, 90, 120]
    assert 52 < pool[12.5] < 90 < pool[7] < 120 < pool[3]
    assert run.reach("tank", "pool_fire", "F")[5] == 70
    rings = run.footprint("tank", "pool_fire")
    assert (rings.distance_m + rings.shift_m)[rings.indoors == 1].max() == approx(52)
    assert run.reach("twin", "pool_fire") == ours.reach("twin", "pool_fire")
    assert "distances.csv, row 10: the distance is never used" in run.findings

    assert run.reach("lpg", "jet_fire") == approx({t: 2 * d for t, d in jet.items()})
    for name, outcome, factor in (("lpg", "jet_fire", 2), ("cl2", "dispersion", 0.25)):
        before, after = ours.footprint(name, outcome), run.footprint(name, outcome)
        assert after.distance_m == approx(factor * before.distance_m, rel=1e-5)
        assert after.half_width_m == approx(factor * before.half_width_m, rel=1e-5)
    assert run.reach("cl2", "dispersion") == approx({lethal: lethal_m / 4, endpoint: 7000})
    basis = run.distances.groupby(["equipment_id", "outcome"])["basis"].agg(set)
    assert (basis["lpg", "jet_fire"], basis["lpg", "fireball"]) == ({"study"}, {"computed"})


def test_given_distances_stand_in_where_we_have_no_model(tmp_path):
    plant = [item(name, x, substance="arsenic slurry") for name, x in (("A", 0), ("B", 50))]
    events = [event(row["id"], "explosion", 1e-6) for row in (*plant, PLANT[3])]
    rows = given("A", "explosion", "explosion", "overpressure_kpa", {30: 40, 10: 100})
    run = Run(tmp_path / "s", [*plant, PLANT[3]], events, distances=rows)
    assert run.footprint("A", "explosion").distance_m == approx([0, 40, 40, 100])
    assert run.reach("cl2", "explosion")[30] > 0
    (unmodelled,) = (line for line in run.findings.splitlines() if "(outcome explosion)" in line)
    assert unmodelled.endswith("1e-06 per year, at B.")


def test_a_barrier_gives_a_second_flame_and_the_larger_is_published(tmp_path):
    plant, events = [PLANT[0], item("B", 0, 30)], [event("tank", "250mm", 1e-5)]
    valve = {"id": "V", "equipment": "tank", "kind": "isolation", "pfd": 0.1, "isolation_s": 5}
    plain = Run(tmp_path / "plain", plant, events)
    run = Run(tmp_path / "valve", plant, events, barriers=[valve])
    assert run.reach("tank", "pool_fire") == plain.reach("tank", "pool_fire")
    assert run.footprints.query("equipment_id == 'tank'")["scenario_id"].nunique() == 2
    (link,) = run.links.itertuples()
    assert link.probability == plain.links["probability"].item()
    assert len(link.branches) == 1


def test_a_tank_fire_burns_on_the_roof(tmp_path):
    plant = [item("tank", diameter_m=30), item("low", 26), item("tall", -26, height_m=30)]
    events = [event("tank", "rupture", 1e-5, critical_event="CE12")]
    run = Run(tmp_path / "s", plant, events, {"event_trees": "aramis"})
    assert run.reach("tank", "tank_fire")[3] > 30
    links = run.links.query("fire == 'tank_fire'").set_index("target_id")["probability"]
    assert links["tall"] > links.get("low", 0)


def test_given_distances_decide_the_links(tmp_path):
    plant = [PLANT[0], item("near", 15), item("far", 0, 104), PLANT[2], item("B", 6000, 204)]
    events = [event("tank", "rupture", 1e-5), event("lpg", "25mm", 1e-5)]

    def targets(name, pool_m, jet_m):
        rows = given("tank", "rupture", "pool_fire", "heat_kw_m2", {37.5: pool_m})
        rows += given("lpg", "25mm", "jet_fire", "heat_kw_m2", {37.5: jet_m})
        links = Run(tmp_path / name, plant, events, distances=rows).links
        assert set(links["basis"]) <= {"distances"}
        return dict(zip(links["target_id"], links["probability"], strict=True))

    beyond = targets("beyond", 100, 200)
    assert beyond["near"] == 1 > beyond["far"] > 0
    assert 0 < beyond["B"] < 0.1
    assert targets("short", 98, 198) == {"near": 1}
    assert targets("nowhere", 0, 0) == {}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"quantity": "lfl"}, "no such effect. Use heat_kw_m2"),
        ({"distance_m": 10}, "row 2, column distance_m.*reaches farther than a lower one"),
        ({"stability": "D"}, "half given"),
        ({"stability": "B", "wind_m_s": 3}, "no such class. Use one of D at 5 m/s, F at 1.5 m/s"),
        ({"equipment": "twin", "stability": "D", "wind_m_s": 5}, "no distances for F at 1.5 m/s"),
        ({"outcome": "jet_fire"}, "pec event trees give no such outcome .* phase liquid"),
        ({"outcome": "toxic_cloud", "quantity": "toxic_mg_m3"}, "dispersion, explosion, pool_f"),
        ({"release": "7mm"}, "tank has no such release"),
    ],
)
def test_bad_distances_are_refused(tmp_path, change, message):
    first, second = given("tank", "rupture", "pool_fire", "heat_kw_m2", {12.5: 40, 5: 60})
    rows = pd.DataFrame([first, second | change])
    study = write_study(tmp_path, equipment=PLANT, human_error=EVENTS, distances=rows)
    with pytest.raises(StudyError, match=message):
        load_study(study)
