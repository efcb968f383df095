"""Items stand far apart along one river, so that one run tries many cases."""

import numpy as np
import pytest
from pytest import approx

from plantrisk.plant.errors import StudyError
from plantrisk.store.queries.assessment import read_assessment
from plantrisk.study import load_study
from support import event, item, link, staged, write_study

RIVER = {
    "id": "creek",
    "geometry": "LINESTRING (-1000 -2000, 300000 -2000)",
    "discharge_m3_s": 3.35,
    "mean_discharge_m3_s": 4.5,
    "drainage_area_km2": 390,
    "width_m": 20,
}
POND = {"id": "pond", "geometry": "POLYGON ((0 9000, 500 9000, 500 9500, 0 9000))"}
INTAKES = [
    {"id": "town", "water": "creek", "distance_m": 15_000, "discharge_m3_s": 3.69},
    {"id": "farm", "water": "creek", "x": 1500, "y": -2000, "people": 0},
    {"id": "upstream", "water": "creek", "x": -900, "y": -2000},
]
# Nothing evaporates or burns, so that the bunds can be worked by hand. A tank holds 500 m3.
BRINE = {
    "name": "brine",
    "state": "liquid",
    "flammable": False,
    "toxic": False,
    "liquid_density_kg_m3": 1000,
    "vapour_pressure_kpa": 0,
}
OIL = BRINE | {"name": "oil", "solubility_mg_l": 5, "liquid_density_kg_m3": 800}
OIL |= {"viscosity_mpa_s": 3, "surface_tension_mn_m": 28, "lc50_mg_l": 20}
BUND = {"substance": "brine", "inventory_kg": 500_000, "bund_area_m2": 600, "bund_height_m": 1}
DRAINED = {"paved": True, "drains_to": "creek"}
CASES = {
    "sound": (BUND, "10min"),
    "small": (BUND | {"bund_height_m": 0.5}, "10min"),
    "surge": (BUND, "rupture"),
    "earth": (BUND | {"bund_floor": "earth", "substance": "oil", "inventory_kg": 4e5}, "10min"),
    "bank": ({"substance": "oil", "y": -1980}, "rupture"),
    "inland": ({"substance": "oil", "inventory_kg": 8000}, "rupture"),
    "dissolves": (DRAINED | {"substance": "brine", "inventory_kg": 6500}, "rupture"),
    "floats": (DRAINED | {"substance": "oil", "inventory_kg": 6400}, "rupture"),
    "slurry": (DRAINED | {"substance": "cadmium slurry", "mass_fraction": 0.05}, "rupture"),
    "lake": (DRAINED | {"substance": "oil", "inventory_kg": 1600, "drains_to": "pond"}, "rupture"),
    "water": (DRAINED | {"substance": "water"}, "rupture"),
    "gas": ({"substance": "propane", "kind": "sphere", "inventory_kg": 1e4}, "rupture"),
    "melt": ({"substance": "molten cadmium", "temperature_c": 400}, "rupture"),
    "petrol": (BUND | {"substance": "gasoline", "inventory_kg": 370_000}, "10min"),
    "crude": (BUND | {"substance": "crude oil", "inventory_kg": 430_000}, "tank_fire"),
    "hose": ({"substance": "gasoline", "inventory_kg": 21_780}, "12.1kg/s"),
    "roof": (BUND | {"substance": "gasoline"}, "tank_fire"),
}
SITE = {"site": {"soil": "Sand", "water_table_m": 2}}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    equipment = [
        item(id, 1000 * n, **columns) for n, (id, (columns, _)) in enumerate(CASES.items())
    ]
    equipment += [item(id, 30_000, 15 * n, **BUND, bund_id="B") for n, id in enumerate("AB")]
    equipment += [item("burns", 32_000, **CASES["petrol"][0]), item("wet", 34_000, **BUND)]
    events = [event(id, how, 1e-3, ignition_probability=0) for id, (_, how) in CASES.items()]
    for lit, probability in zip(events[-3:], (None, 1, None), strict=True):
        lit["ignition_probability"] = probability
    events += [event("burns", "10min", 1e-3, ignition_probability=1), event("A", "10min", 1e-3)]
    fragility = {"release": "10min", "beta": 0, "median": 0.5}
    study = write_study(
        tmp_path_factory.mktemp("spills") / "study",
        SITE | {"method": {"rank_by": ["water_kg_per_year"], "improvement_candidates": 0}},
        equipment=equipment,
        human_error=events,
        substances=[BRINE, OIL],
        waters=[RIVER, POND],
        intakes=INTAKES,
        tree_overrides=[{"equipment": "crude", "parameter": "p_boilover", "probability": 1}],
        population=[{"id": "far", "x": 0, "y": 50_000, "people": 1}],
        hazard_curves=[
            {"hazard": hazard, "intensity": intensity, "exceedance_per_year": per_year}
            for hazard in ("earthquake", "flood")
            for intensity, per_year in ((0.25, 4e-3), (2, 5e-4))
        ],
        fragility=[
            {"hazard": hazard, "applies_to": id, **fragility}
            for hazard, id in (("earthquake", "A"), ("earthquake", "B"), ("flood", "wet"))
        ],
    )
    with staged(study, until="priorities") as store:
        yield store


def shares(store, id, hazard="human_error"):
    kg = store.query(
        "SELECT fate, sum(kg_per_year) AS kg FROM spill_fates JOIN releases USING (release_id) "
        "WHERE equipment_id = ? AND hazard = ? AND origin = 'initiating' GROUP BY fate",
        [id, hazard],
    ).set_index("fate")["kg"]
    return kg / kg.sum()


def of_item(store, table, id, where="true"):
    sql = f"SELECT t.* FROM {table} t JOIN releases USING (release_id) WHERE equipment_id = ?"
    return store.query(f"{sql} AND {where}", [id])


def test_every_release_adds_up(store):
    sums = store.query(
        "FROM (SELECT release_id, sum(kg_per_year) AS fates, min(kg_per_year) AS least "
        "FROM spill_fates GROUP BY 1) FULL JOIN (SELECT release_id, "
        "sum(frequency_per_year * mass_kg) AS whole FROM branches GROUP BY 1) USING (release_id)"
    )
    assert list(sums["fates"]) == approx(list(sums["whole"]), rel=1e-12)
    assert (sums["least"] >= 0).all()


@pytest.mark.parametrize(
    ("id", "hazard", "held"),
    [
        ("sound", "human_error", 0.99),
        ("small", "human_error", 0.99 * 300 / 500),
        # 6.37 m of liquid, 13.8 m from a wall of 1 m.
        ("surge", "human_error", 0.99 * (1 - 0.4428)),
        # The other tank stands on 78.5 m2, which leaves room enough.
        ("A", "human_error", 0.99),
        # Both tanks fail in each earthquake, and share 600 m3.
        ("A", "earthquake", 0.9 * 600 / 1000),
        # Half of the floods of 0.5 m or more are above the wall.
        ("wet", "flood", 0.99 * 0.5),
    ],
)
def test_what_a_bund_holds(store, id, hazard, held):
    assert shares(store, id, hazard)["contained"] == approx(held, rel=1e-3)


def test_a_flood_takes_all_that_escapes_to_the_water(store):
    assert shares(store, "wet", "flood")["water"] == approx(1 - 0.99 * 0.5, rel=1e-3)


def test_fire_water_lifts_unburnt_fuel_over_the_wall(store):
    burning, unlit = shares(store, "burns"), shares(store, "petrol")
    assert burning["burnt"] == approx(0.9)
    # 254 m3 of foam, and cooling water, leave room for under 350 of the 500 m3.
    assert 0.03 < burning["contained"] < 0.07
    assert unlit["air"] > 0.05 and unlit["air"] + unlit["contained"] > 0.99
    assert shares(store, "roof")[["burnt", "contained"]].sum() == approx(1)


def test_a_boilover_throws_what_it_does_not_burn_out_of_the_tank(store):
    crude = shares(store, "crude")
    assert crude["burnt"] == approx(0.9)
    # Of 500 m3, a bund of 600 m3 with 254 of foam and 151 of cooling water keeps 195.
    assert crude["contained"] == approx(0.1 * 0.9 * 195.7 / 500, rel=0.03)
    assert crude[["soil", "groundwater", "water"]].sum() == approx(0.1 - crude["contained"])


def test_tank_fires_and_solids_that_are_not_followed_are_listed_and_block_nothing(store):
    for words, ids in (("tank-top fire that", ["roof"]), ("rain or fire water", ["melt"])):
        rows = store.query("FROM not_assessed WHERE contains(what, ?)", [words])
        assert list(rows["equipment_id"]) == ids and not rows["blocks_verdict"].any()


def test_a_burning_pool_soaks_into_sand_and_what_soaks_in_does_not_burn(store):
    # In half an hour 220 m2 burn 134 mm. Green and Ampt (174 mm/h, S = 6.7 mm) soak in 106 mm.
    soaked, hose = 106 / (106 + 134), shares(store, "hose")
    assert hose["burnt"] == approx(0.9 * (1 - soaked), rel=0.02)
    # The sand keeps 15 mm.
    assert hose["groundwater"] == approx(soaked - 15 / 134, rel=0.03)


def test_an_explosion_gets_the_fire_water_of_a_pool_fire(tmp_path):
    # Physical escalation would give the explosion a pool fire of its own.
    study = write_study(
        tmp_path / "study",
        {"format": 2, "method": {"standard_frequencies": False, "escalation": "threshold"}},
        equipment=[item("T", **CASES["petrol"][0])],
        human_error=[event("T", "10min", 1e-3)],
        tree_overrides=[
            {"equipment": "T", "parameter": name, "probability": 0.5}
            for name in ("p_delayed", "p_vce")
        ],
    )
    with staged(study, until="environment") as store:
        lit = store.query(
            "SELECT fire, (soil_kg_per_year + groundwater_kg_per_year + water_kg_per_year) "
            "/ frequency_per_year AS kg FROM branches b JOIN branch_spills ON branch_row = b.rowid "
            "WHERE ignited AND frequency_per_year > 0 AND release_id LIKE '%human_error%'"
        )
    assert set(lit["fire"].isna()) == {True, False}
    assert list(lit["kg"]) == approx([lit["kg"].max()] * len(lit))


def test_what_soaks_in_beyond_what_the_sand_keeps_reaches_the_water_table(store):
    # Sand keeps 15 mm in each of 2 m, on 600 m2.
    assert shares(store, "earth")["groundwater"] == approx(0.99 * (1 - 18 / 500), abs=0.005)
    assert 0 < of_item(store, "ground_impacts", "earth")["arrival_s"].item() < 86_400
    # A film of 1 cm gets to 0.01 / 0.015 m.
    assert shares(store, "inland")["soil"] == approx(1)
    [film] = of_item(store, "ground_impacts", "inland").itertuples()
    assert (film.water_table_per_year, np.isnan(film.arrival_s)) == (0, True)
    assert film.depth_m == approx(0.667, rel=0.25)


def test_gas_goes_to_the_air_a_melt_freezes_and_a_spill_on_the_bank_runs_in(store):
    assert shares(store, "gas")["air"] == shares(store, "melt")["soil"] == 1
    assert shares(store, "bank")["water"] > 0.99


def test_an_intake_sees_jobsons_example_and_oil_arrives_sooner_but_hardly_dissolves(store):
    dissolved, oil = (
        of_item(store, "river_impacts", id, "intake_id = 'town'").iloc[0]
        for id in ("dissolves", "floats")
    )
    assert dissolved["mass_kg"] == oil["mass_kg"] == approx(6000)
    found = [dissolved["arrival_s"] / 3600, dissolved["peak_s"] / 3600, dissolved["peak_mg_l"]]
    assert found == approx([14.0, 15.7, 163], rel=4e-3)
    assert (oil["peak_mg_l"], oil["floats"], dissolved["floats"]) == (approx(5), True, False)
    assert oil["arrival_s"] < dissolved["arrival_s"]
    # Its slick is 3.75 km long.
    assert (oil["over_drinking_per_year"], oil["over_aquatic_per_year"]) == approx((1e-3, 0))


def test_a_slurry_carries_its_metal_by_mass_fraction(store):
    metal_kg = of_item(store, "river_impacts", "slurry")["mass_kg"].item()
    assert metal_kg == approx(0.05 * (400_000 - 0.5 * 1300))


def test_only_spills_upstream_of_an_intake_reach_it(store):
    reached = store.query(
        "SELECT intake_id, max(x_m) AS x FROM river_impacts JOIN releases USING (release_id) "
        "GROUP BY 1"
    ).set_index("intake_id")["x"]
    assert "upstream" not in reached and reached.get("farm", 0) <= 1500
    assert store.read("findings")["message"].str.contains("upstream of the site").sum() == 1


def test_major_accidents(store):
    risk = store.read("environment_risk").set_index(["hazard", "equipment_id"])["major_per_year"]
    expected = {"sound": 1e-5, "bank": 1e-3, "lake": 1e-3, "inland": 0, "water": 0, "gas": 0}
    assert dict(risk["human_error"][list(expected)]) == approx(expected)
    # One earthquake in 500 years spills both tanks, and counts once.
    assert list(risk["earthquake"][["A", "B"]]) == approx([1e-3, 1e-3], rel=1e-3)
    [row] = store.query("FROM criteria WHERE measure = 'environment'").itertuples()
    assert (row.verdict, row.value_per_year) == ("missed", approx(risk.sum()))


def test_the_measures_rank_the_items_and_agree_everywhere(store):
    assert store.read("equipment_risk")["water_kg_per_year"].is_monotonic_decreasing
    tables = ("environment_risk", "branch_risk", "hazard_risk", "equipment_risk", "started_risk")
    sums = [store.read(table)["water_kg_per_year"].sum() for table in tables]
    fates = store.query("SELECT sum(substance_kg_per_year) FROM spill_fates WHERE fate = 'water'")
    assert sums == approx([fates.iat[0, 0]] * len(tables))


def test_a_missing_property_is_listed_and_blocks_nothing(store):
    [row] = store.query(
        "FROM not_assessed WHERE equipment_id = 'sound' AND what LIKE '%spill%'"
    ).itertuples()
    assert "lc50_mg_l" in row.remedy and not row.blocks_verdict


@pytest.mark.parametrize(
    ("format", "per_year", "verdict"), [(1, 1e-2, None), (2, 1e-2, "incomplete"), (2, 1e-5, "met")]
)
def test_defaults_leave_the_verdict_on_people_alone(tmp_path, format, per_year, verdict):
    study = write_study(
        tmp_path / "study",
        {"format": format, "method": {"standard_frequencies": False}},
        equipment=[item("T", substance="cadmium slurry")],
        human_error=[event("T", "rupture", per_year)],
        population=[{"id": "far", "x": 0, "y": 5000, "people": 1}],
    )
    with staged(study, until="criteria") as store:
        assessment = read_assessment(store.connection)
        assert store.read("environment_risk")["major_per_year"].item() == approx(per_year)
        assert store.read("criteria")["left_out"].str.contains("flood.*no data", na=False).all()
        why = " ".join(store.read("criteria")["left_out"])
    explained = "own soil, water table, waters (the figure is 10.0 times the limit" in why
    assert explained == (verdict == "incomplete")
    assert (assessment.verdict, assessment.environment_verdict) == ("met", verdict)
    said = " ".join(map(str, assessment.others))
    assert "the soil is taken as sand" in said and "Add a waters table" in said


def test_a_domino_spill_is_followed_too(tmp_path):
    study = write_study(
        tmp_path / "study",
        equipment=[item("fire"), item("victim", 500, **BUND)],
        substances=[BRINE],
        human_error=[event("fire", "10min", 1e-3, ignition_probability=1)],
        escalation=[link("fire", "victim", 0.5)],
    )
    with staged(study, until="environment") as store:
        fates = of_item(store, "spill_fates", "victim").set_index("fate")["kg_per_year"]
    assert fates.sum() == approx(5e-4 * 500_000, rel=1e-3)
    # Four hours of cooling add 151 m3 to its 500, and the fire may crack the wall.
    assert fates["contained"] / fates.sum() == approx(0.9 * 600 / 650.8, rel=1e-3)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"waters": [{"id": "r", "geometry": RIVER["geometry"]}]}, "needs its discharge"),
        (
            {"waters": [RIVER | {"geometry": "MULTILINESTRING ((0 9, 5 9), (9 9, 5 9))"}]},
            "do not join end to end",
        ),
        ({"waters": [RIVER], "intakes": [{"id": "i", "water": "creek"}]}, "or distance_m"),
        ({"waters": [RIVER], "intakes": [INTAKES[0] | {"water": "crek"}]}, "creek"),
        ({"equipment": [item("T", drains_to="sea")]}, "drains_to"),
    ],
)
def test_faulty_waters_are_refused(tmp_path, tables, message):
    with pytest.raises(StudyError, match=message):
        load_study(write_study(tmp_path, **{"equipment": [item("T")], **tables}))


def test_petrol_that_starts_to_boil_on_a_hot_day_still_pollutes(tmp_path):
    study = write_study(
        tmp_path / "study",
        {"site": {"ambient_temperature_c": 32}},
        equipment=[item("T", **DRAINED)],
        substances=[{"name": "gasoline", "boiling_point_c": 30}],
        waters=[RIVER],
        human_error=[event("T", "rupture", 1e-3, ignition_probability=0)],
    )
    with staged(study, until="environment") as store:
        assert shares(store, "T")["water"] > 0.99
        assert store.read("environment_risk")["major_per_year"].item() == approx(1e-3)
