"""Physical escalation on real studies, against closed forms.

Many small plants stand kilometres apart in one study, so that one run serves them all.
"""

import math
from statistics import NormalDist

import pytest

from plantrisk.plant.errors import StudyError
from plantrisk.store.queries.explanation import explain
from support import event, item, link, staged, write_study

F = 1e-4
PHYSICAL = {"format": 2, "method": {"standard_frequencies": False, "improvement_candidates": 0}}
TANK = {"diameter_m": 25, "height_m": 12, "volume_m3": 5000, "inventory_kg": 3e6}
TANK |= {"bund_area_m2": 900}
BULLET = {"kind": "horizontal_vessel", "substance": "propane", "diameter_m": 3, "height_m": 3}
BULLET |= {"length_m": 15, "volume_m3": 100, "inventory_kg": 40_000, "pressure_barg": 6.3}
PUMP = {"kind": "other", "diameter_m": 2, "height_m": 2, "inventory_kg": 500}


def late(seconds):
    return NormalDist().cdf(9.25 - 1.847 * math.log(seconds / 60) - 5)


def tank_s(kw_m2):
    return math.exp(9.877 - 1.13 * math.log(kw_m2) - 2.667e-5 * 5000)


def bullet_s(kw_m2):
    return math.exp(8.845 * 100**0.032 - 0.95 * math.log(kw_m2))


def engulfed_s(kw_m2):
    return min(bullet_s(kw_m2), math.exp(10.97 * 100**0.026 - 1.29 * math.log(kw_m2)))


def load(source, target, value, quantity="heat_kw_m2"):
    return {"source_id": source, "target_id": target, "quantity": quantity, "value": value}


def barrier(equipment, kind, pfd, **columns):
    return {"id": f"{kind} {equipment}", "equipment": equipment, "kind": kind, "pfd": pfd} | columns


# Each takes a given heat from a bund fire of its own, too far off for anything else to reach.
LOADED = {
    "steady": (TANK, 20),
    "cool": (TANK, 14),
    "deluged": (TANK, 40),
    "dry": (TANK, 40),
    "sheathed": (BULLET, 100),
    "bullet": (BULLET, 60),
    "mounded": (BULLET | {"mounded": True}, 100),
    "ammonia": (BULLET | {"substance": "ammonia", "pressure_barg": 7.6}, 60),
    "ruled": (TANK, 20),
}
# Each stands alone, with a burning leak of 10 kg/s.
LEAKING = {
    "own-jet": BULLET,
    "own-pool": BULLET | {"substance": "toluene"},
    "soon-empty": BULLET | {"substance": "toluene", "inventory_kg": 3000, "bund_area_m2": 20},
    "isolated": BULLET | {"isolation_s": 120},
    "own-mound": BULLET | {"mounded": True},
    "own-tank": TANK,
}


def plants():
    """Items, initiating events and given loads."""
    for name, (columns, kw_m2) in LOADED.items():
        pair = [item(f"{name}-fire", **TANK), item(name, 0, 3000, **columns)]
        yield pair, [event(f"{name}-fire", "fire", F)], [load(f"{name}-fire", name, kw_m2)]
    trio = [item(name, 0, 3000 * k, **TANK) for k, name in enumerate(["one", "two", "both"])]
    loads = [load("one", "two", 40), load("one", "both", 10), load("two", "both", 10)]
    yield trio, [event("one", "fire", F)], loads
    pair = [item("brief", **PUMP), item("outlasts", 0, 3000, **TANK)]
    yield (
        pair,
        [event("brief", "10kg/s", F, ignition_probability=1)],
        [load("brief", "outlasts", 40)],
    )
    row = [item("jet", **BULLET, mounded=True), item("east", 30, **PUMP), item("west", -30, **PUMP)]
    yield row, [event("jet", "10kg/s", F, ignition_probability=1)], []
    bund = TANK | {"bund_id": "A", "bund_area_m2": 4000}
    row = [item("spills", **bund), item("shares", 120, **bund), item("outside", -120, **TANK)]
    yield row, [event("spills", "fire", F)], []
    pair = [item("explodes", **PUMP), item("shaken", 0, 3000, **TANK)]
    yield (
        pair,
        [event("explodes", "explosion", F)],
        [load("explodes", "shaken", 30, "overpressure_kpa")],
    )
    row = [item("bursts", **BULLET, bearing_deg=0), item("end-on", 0, 150, **TANK)]
    row += [item("side-on", 150, **TANK), item("lit", 0, -3000, **TANK)]
    yield row, [event("lit", "fire", F)], [load("lit", "bursts", 60)]
    pair = [item("crude", **TANK | {"substance": "crude oil"}), item("beside", 120, **TANK)]
    yield pair, [event("crude", "tank_fire", F)], []
    pair = [item("linked-fire", **TANK), item("linked", 0, 3000, **TANK)]
    yield pair, [event("linked-fire", "fire", F)], []
    bund = TANK | {"bund_id": "B", "bund_area_m2": 25_000}
    pair = [item("floods", **bund), item("far-corner", 130, **bund)]
    yield pair, [event("floods", "fire", F)], []
    pair = [item("timber", **PUMP, substance="wood", phase="solid"), item("yard", 0, 3000, **TANK)]
    yield pair, [event("timber", "fire", F)], [load("timber", "yard", 16)]
    for name, columns in LEAKING.items():
        yield [item(name, **columns)], [event(name, "10kg/s", F, ignition_probability=1)], []
    for name, length_m in (("short", 3), ("long", 30)):
        lying = BULLET | {"length_m": length_m, "bearing_deg": 0, "inventory_kg": 5000}
        pair = [item(f"{name}-jet", **BULLET, mounded=True), item(name, 15, **lying)]
        yield pair, [event(f"{name}-jet", "10kg/s", F, ignition_probability=1)], []
    yield [item("late", **TANK | {"bund_area_m2": 9000})], [event("late", "rupture", F)], []
    chlorine = BULLET | {"substance": "chlorine", "pressure_barg": 5.8}
    pair = [item("chlorine", **chlorine), item("next-door", 50, **TANK)]
    yield pair, [event("chlorine", "rupture", F)], []


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    equipment, events, loads = [], [], []
    for number, (items, own_events, own_loads) in enumerate(plants()):
        equipment += [row | {"x": row["x"] + 2500 * number} for row in items]
        events += [row | {"hazard": "upset"} for row in own_events]
        loads += own_loads
    study = write_study(
        tmp_path_factory.mktemp("physical") / "study",
        PHYSICAL,
        equipment=equipment,
        other_events=events,
        loads=loads,
        substances=[
            {"name": "wood", "flammable": True, "toxic": False, "heat_of_combustion_mj_kg": 17}
        ],
        barriers=[
            barrier("deluged", "deluge", 0.0433),
            barrier("dry", "deluge", 0.0433, lost_in="upset"),
            barrier("sheathed", "fireproofing", 0.002),
        ],
        escalation=[link("linked-fire", "linked", 0.3)],
        conditioning=[link("ruled-fire", "ruled", 0.9, when_failed="ruled-fire")],
    )
    with staged(study, "priorities") as store:
        yield store


def chance(store, equipment_id, origin="fire"):
    rows = store.query(
        "FROM releases WHERE equipment_id = ? AND origin = ?", [equipment_id, origin]
    )
    return rows["frequency_per_year"].sum() / F


def outcomes(store, equipment_id):
    sql = "FROM outcomes JOIN releases USING (release_id) WHERE equipment_id = ?"
    return store.query(sql, [equipment_id]).groupby("outcome")["probability"].sum().to_dict()


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("steady", late(tank_s(20))),
        ("bullet", late(bullet_s(60))),
        ("cool", 0),
        ("outlasts", 0),
        ("mounded", 0),
        ("deluged", 0.0433 * late(tank_s(40)) + 0.9567 * late(tank_s(20))),
        ("dry", late(tank_s(40))),
        ("sheathed", 0.002 * late(bullet_s(100)) + 0.998 * late(bullet_s(100) + 4200)),
        # The clock starts when the second fire brings the sum over the threshold.
        ("both", late(tank_s(40)) * late(tank_s(20))),
        ("shares", late(tank_s(100))),
        ("outside", 0),
        # The bund is over twice the largest pool.
        ("far-corner", late(tank_s(100))),
        # This takes longer than the ten minutes of the release.
        ("yard", late(tank_s(16))),
        ("linked", 0.3),
        ("ruled", 0.9),
        ("own-pool", late(engulfed_s(100))),
        # Its pool burns on, but the leak has emptied it in 300 s.
        ("soon-empty", 0),
        ("isolated", 0),
        ("own-mound", 0),
        ("own-tank", 0),
    ],
)
def test_the_chance_that_fire_fails_a_target(store, target, expected):
    assert chance(store, target) == pytest.approx(expected, rel=1e-6)


def test_the_links_agree_with_the_cascade(store):
    links = store.query("FROM links WHERE release_id IS NOT NULL").set_index("target_id")
    for target in ("steady", "deluged", "dry", "sheathed"):
        assert links.loc[target, "probability"] == pytest.approx(chance(store, target))
        assert links.loc[target, "basis"] == "loads"


def test_one_jet_never_hits_opposite_sides(store):
    assert chance(store, "east") == pytest.approx(chance(store, "west"), rel=0.2)
    assert 0.02 < chance(store, "east") < 0.4
    victims = store.query(
        "SELECT count(*) AS n FROM kept_losses JOIN possible_branches b ON b.rowid = branch_row "
        "JOIN possible_releases USING (release_id) "
        "WHERE equipment_id IN ('east', 'west') GROUP BY accident"
    )
    assert set(victims["n"]) == {1}


def test_a_vessel_bursts_in_its_own_jet_and_loses_its_contents_once(store):
    assert chance(store, "own-jet") == pytest.approx(late(engulfed_s(250)) / 4, rel=0.1)
    branches = store.query(
        "SELECT b.* FROM branches b JOIN releases USING (release_id) WHERE equipment_id = 'own-jet'"
    )
    assert branches["frequency_per_year"][branches["mass_kg"] > 0].sum() == pytest.approx(F)
    soonest = store.read("times_to_failure").set_index("equipment_id").loc["own-jet"]
    assert (soonest.source_id, soonest.time_s) == ("own-jet", pytest.approx(engulfed_s(250)))
    lines = "\n".join(part.note for part in explain(store.connection, "own-jet").sections)
    assert "0 min, own-jet jet fire; 2 min, own-jet BLEVE" in lines
    assert store.query("FROM links WHERE source_id = target_id").empty


def test_a_jet_strikes_a_long_vessel_over_all_its_length(store):
    # The near side is 13.5 m off and 15 m long each way. The flame's width adds a little.
    seen = 2 * math.atan(15 / 13.5) / (2 * math.pi) * late(engulfed_s(250))
    links = store.query("FROM links WHERE release_id IS NOT NULL").set_index("target_id")
    assert seen <= links.loc["long", "probability"] <= seen + 3 / 36
    assert chance(store, "long") == pytest.approx(links.loc["long", "probability"], rel=0.1)
    assert chance(store, "short") < 0.75 * seen


def test_a_cold_rupture_with_no_fireball_has_blast_and_fragments(store):
    assert "fireball" not in outcomes(store, "chlorine")
    assert chance(store, "next-door", "blast") > 0.01
    links = store.query("FROM links WHERE source_id = 'chlorine' AND target_id = 'next-door'")
    assert links.set_index("vector").loc["fragment", "probability"] > 1e-3
    assert chance(store, "next-door", "fragment") > 0


def test_what_a_victim_does_follows_from_what_it_is(store):
    assert outcomes(store, "bullet") == {"fireball": 1, "overpressure": 1, "missiles": 1}
    assert outcomes(store, "steady") == pytest.approx({"tank_fire": 0.9, "pool_fire": 0.1})
    assert outcomes(store, "shaken") == {"pool_fire": 1}
    assert {"toxic_cloud", "overpressure", "missiles"} <= outcomes(store, "ammonia").keys()
    assert "fireball" not in outcomes(store, "ammonia")
    gaps = store.query("FROM not_assessed WHERE what LIKE 'No model%' OR what LIKE '%BLEVE%'")
    assert list(gaps["equipment_id"]) == ["timber"]


def test_a_given_overpressure_takes_the_probit(store):
    probit = -18.96 + 2.44 * math.log(30e3)
    assert chance(store, "shaken", "blast") == pytest.approx(NormalDist().cdf(probit - 5))


def test_a_bullet_throws_its_pieces_along_its_axis(store):
    along, across = (chance(store, name, "fragment") for name in ("end-on", "side-on"))
    assert along == pytest.approx(2 * across, rel=0.02)
    # At most the chance of a hit, 0.8 x 3 x 1.5 w / (2 pi d) x (exp(-137.5/k) - exp(-174.5/k)).
    assert 0 < along / late(bullet_s(60)) <= 0.0082


def test_crude_boils_over_hours_later_and_lights_its_neighbour(store):
    [(time_s, boilover_s)] = store.query(
        "SELECT max(time_s), max(boilover_s) FROM accident_steps GROUP BY accident_id "
        "HAVING bool_or(equipment_id = 'beside') LIMIT 1"
    ).to_numpy()
    density = store.items().loc["crude", "liquid_density_kg_m3"]
    depth_m = 3e6 / density / (math.pi * 12.5**2)
    assert (time_s, boilover_s) == pytest.approx((depth_m / 2 * 3600,) * 2, rel=1e-4)
    assert chance(store, "beside") == pytest.approx(1)


def test_no_inventory_is_lost_twice(store):
    worst = store.query(
        "SELECT max(n) FROM (SELECT count(*) AS n FROM kept_losses "
        "JOIN possible_branches b ON b.rowid = branch_row "
        "JOIN possible_releases USING (release_id) "
        "WHERE split_from NOT IN (-2, -3) GROUP BY accident, equipment_id)"
    )
    assert worst.iat[0, 0] == 1


def test_the_story_is_told_with_its_times(store):
    soonest = store.read("times_to_failure").set_index("equipment_id")
    assert soonest.loc["steady", "time_s"] == pytest.approx(577, rel=0.01)
    assert "cool" not in soonest.index
    told = explain(store.connection, "bursts")
    assert any("9.6 minutes at the soonest" in line for line in told.summary)
    lines = "\n".join(section.note for section in told.sections)
    assert "0 min, lit bund fire; 10 min, bursts BLEVE; fragment hits end-on: bund fire" in lines
    stories = store.read("stories").set_index("sequence")["frequency_per_year"]
    assert stories["steady-fire > steady"] == pytest.approx(F * late(tank_s(20)))


def bullet_by_a_tank(folder, settings):
    return write_study(
        folder / "study",
        settings,
        equipment=[
            item("T1", diameter_m=24, height_m=14, inventory_kg=4e6, bund_area_m2=2500),
            item("B1", 25, **BULLET),
        ],
        human_error=[event("T1", "fire", F), event("B1", "5mm", 1e-12)],
        population=[{"id": "house", "x": 200, "y": 0, "people": 4}],
    )


def test_a_bullet_in_a_bund_fire_kills_far_off(tmp_path):
    with staged(bullet_by_a_tank(tmp_path, PHYSICAL), "people") as store:
        bursts = chance(store, "B1")
        assert bursts >= late(bullet_s(100)) * 0.98
        assert 0.2 < store.read("receptors")["individual_risk_per_year"].item() / (F * bursts) <= 1


def test_the_threshold_rule_says_that_it_cannot_judge_that(tmp_path):
    with staged(bullet_by_a_tank(tmp_path, {}), "criteria") as store:
        [gap] = store.query("FROM not_assessed WHERE what LIKE '%BLEVE%'").itertuples()
        assert (gap.equipment_id, gap.blocks_verdict) == ("B1", True)
        assert 'escalation = "physical"' in gap.remedy
        assert set(store.read("criteria")["verdict"]) == {"incomplete"}


def two_tanks(folder, settings, *loads):
    equipment = [item("A", **TANK), item("B", 3000, **TANK)]
    events = [event("A", "fire", F)]
    return write_study(folder / "s", settings, equipment=equipment, human_error=events, loads=loads)


@pytest.mark.parametrize("threshold", [10, {"tank": 10}])
def test_the_threshold_can_be_set(tmp_path, threshold):
    method = PHYSICAL["method"] | {"heat_threshold_kw_m2": threshold}
    study = two_tanks(tmp_path, PHYSICAL | {"method": method}, load("A", "B", 14))
    with staged(study, "cascade") as store:
        assert chance(store, "B") == pytest.approx(late(tank_s(14)))


@pytest.mark.parametrize(
    ("row", "words"), [(load("A", "A", 20), "itself"), (load("A", "B", 20_000), "not W/m2")]
)
def test_a_load_that_cannot_be_is_refused(tmp_path, row, words):
    with pytest.raises(StudyError, match=words), staged(two_tanks(tmp_path, PHYSICAL, row)):
        pass


def test_the_flame_runs_back_to_the_pool_after_a_cloud_explodes(store):
    branches = store.query(
        "SELECT list(outcome) AS outcomes, any_value(fire) AS fire FROM possible_outcomes "
        "JOIN possible_branches USING (release_id, branch) "
        "WHERE release_id LIKE 'late/%' AND branch LIKE '%/flame_acceleration' "
        "GROUP BY release_id, branch"
    )
    assert set(branches["fire"]) == {"pool_fire"}
    assert all({"explosion", "pool_fire"} <= set(each) for each in branches["outcomes"])
