"""No criterion is met by omission."""

import pytest

from support import event, item, staged, write_study

FAR = [{"id": "far", "x": 5000, "y": 0, "people": 100}]
PROPANE = item(
    "V",
    kind="vertical_vessel",
    substance="propane",
    diameter_m=2,
    height_m=5,
    inventory_kg=10_000,
    pressure_barg=7,
)
DIESEL, OTHER = item("A", substance="diesel"), item("B", x=900, substance="diesel")
LEAK = event("A", "25mm", 1e-4)
FLOOD = [
    {"hazard": "flood", "intensity": depth, "unit": "m", "exceedance_per_year": per_year}
    for depth, per_year in [(0.5, 1e-2), (1, 1e-3), (3, 1e-5)]
]


def judge(tmp_path, settings=None, population=FAR, **tables):
    """The criteria, what is not assessed, and the findings as one text."""
    if population:
        tables["population"] = population
    with staged(
        write_study(tmp_path / "study", settings, **tables), "criteria", ["accidents"]
    ) as store:
        findings = "\n".join(store.read("findings")["message"])
        return store.read("criteria"), store.read("not_assessed"), findings


def blocking(gaps):
    return gaps[gaps["blocks_verdict"]]


def test_a_hazard_that_is_never_mentioned_is_listed_and_blocks_nothing(tmp_path):
    water = item("W", x=500, substance="water")
    criteria, gaps, findings = judge(tmp_path, equipment=[DIESEL, water], human_error=[LEAK])
    assert set(criteria["verdict"]) == {"met"}
    assert list(gaps["hazard"].dropna()) == ["parts_count", "terrorism", "earthquake", "flood"]
    assert set(criteria["left_out"]) == {"parts_count, terrorism, earthquake, flood (no data)"}
    assert blocking(gaps).empty
    assert "is incomplete" not in findings
    assert "nobody to whom these criteria apply: UK: tolerable for workers." in findings


def test_one_tank_with_no_failure_data_leaves_open_what_is_not_missed(tmp_path):
    yard = {"id": "yard", "x": 8, "y": 0, "people": 1}
    fire = event("A", "rupture", 1e-5, ignition_probability=1)
    criteria, gaps, findings = judge(
        tmp_path, population=[yard], equipment=[DIESEL, OTHER], human_error=[fire]
    )
    verdict = criteria.set_index("name")["verdict"]
    assert verdict["UK: broadly acceptable"] == "missed"
    assert verdict["UK: tolerable for the public"] == "incomplete"
    assert list(criteria["met"]) == list(criteria["verdict"] != "missed")
    assert list(blocking(gaps)["equipment_id"]) == ["B"] == [gaps["equipment_id"][0]]
    assert "standard_frequencies" in gaps["remedy"][0]
    assert "B (no failure data)" in findings


def test_a_study_with_no_hazard_has_no_figure_and_meets_nothing(tmp_path):
    criteria, gaps, _ = judge(tmp_path, equipment=[DIESEL])
    assert set(criteria["verdict"]) == {"incomplete"}
    assert criteria[["met", "value_per_year"]].isna().all(axis=None)
    assert list(blocking(gaps)["equipment_id"].fillna("site")) == ["site", "A"]


@pytest.mark.parametrize("default_fragility", [False, True])
def test_a_flood_curve_alone_is_no_failure_data(tmp_path, default_fragility):
    method = {"method": {"default_fragility": default_fragility}}
    criteria, gaps, _ = judge(tmp_path, method, equipment=[DIESEL], hazard_curves=FLOOD)
    assert set(criteria["verdict"]) == {"incomplete"}
    assert "A" in set(blocking(gaps)["equipment_id"])


def test_a_study_of_floods_with_its_own_fragility_can_be_judged(tmp_path):
    own = {"hazard": "flood", "applies_to": "tank", "release": "25mm", "median": 2, "beta": 0.3}
    criteria, gaps, _ = judge(tmp_path, equipment=[DIESEL], hazard_curves=FLOOD, fragility=[own])
    assert set(criteria["verdict"]) == {"met"}
    assert "parts_count" in set(gaps["hazard"])


@pytest.mark.parametrize(
    ("preset", "sequences", "verdict", "listed"),
    [
        ("physical", {}, "incomplete", True),
        ("physical", {"Flood": ["dispersion"]}, "met", True),
        ("physical", {"flood": ["dispersion", "fire"]}, "met", False),
        ("pec", {}, "met", True),
    ],
)
def test_fuel_in_a_flood_leaves_a_verdict_open_until_the_study_says_if_it_burns(
    tmp_path, preset, sequences, verdict, listed
):
    own = {"hazard": "flood", "applies_to": "tank", "release": "25mm", "median": 2, "beta": 0.3}
    method = {"method": {"preset": preset, "sequences": sequences}}
    criteria, gaps, _ = judge(
        tmp_path, method, equipment=[DIESEL], hazard_curves=FLOOD, fragility=[own]
    )
    criteria = criteria[criteria["measure"] != "environment"]
    assert set(criteria["verdict"]) == {verdict}
    assert gaps["what"].str.startswith("Ignition").any() == listed
    assert set(criteria["left_out"].str.contains("ignition under flood at A")) == {listed}


def test_gaps_are_listed_with_no_population_too(tmp_path):
    criteria, gaps, _ = judge(
        tmp_path, population=None, equipment=[DIESEL, OTHER], human_error=[LEAK]
    )
    assert criteria.empty
    assert list(blocking(gaps)["equipment_id"]) == ["B"]
    assert gaps["what"].str.startswith("No population").sum() == 1


@pytest.mark.parametrize(
    ("source", "trees", "release", "what"),
    [
        (item("V", substance="dimethyl sulphate"), "pec", "50mm", "cloud of dimethyl sulphate"),
        (PROPANE, "pec", "50mm", "ignites late"),
        (PROPANE, "aramis", "rupture", "missiles"),
        (PROPANE, "generic", "50mm", None),
        (item("V", substance="methanol"), "generic", "50mm", None),
    ],
)
def test_an_outcome_with_no_model_leaves_a_verdict_open(tmp_path, source, trees, release, what):
    criteria, gaps, findings = judge(
        tmp_path,
        {"method": {"event_trees": trees}},
        equipment=[source],
        human_error=[event("V", release, 1e-3)],
    )
    assert criteria["met"].all()
    assert set(criteria["verdict"]) == {"incomplete" if what else "met"}
    if what:
        found = blocking(gaps)[blocking(gaps)["what"].str.contains(what)]
        assert list(found["equipment_id"]) == ["V"]
        assert 0 < found["frequency_per_year"].iloc[0] < 1.001e-3
        assert f"Left out: {criteria['left_out'][0]}." in findings


def test_the_escalation_that_is_not_modelled_is_listed_where_it_could_happen(tmp_path):
    _, gaps, _ = judge(
        tmp_path,
        {"method": {"event_trees": "generic"}},
        equipment=[DIESEL | {"bund_area_m2": 2000}, PROPANE | {"x": 12}, OTHER],
        human_error=[
            event("A", "rupture", 1e-4, ignition_probability=1),
            event("V", "rupture", 1e-6),
            event("B", "25mm", 1e-4),
        ],
    )
    for words, blocks in (("BLEVE", True), ("fragments", False)):
        found = gaps[gaps["what"].str.contains(words)]
        assert list(found["equipment_id"]) == ["V"]
        assert list(found["blocks_verdict"]) == [blocks]
        assert 'escalation = "physical"' in found["remedy"].iat[0]


@pytest.mark.parametrize("sequences", [{}, {"flood": ["dispersion", "fire"]}])
def test_fuel_that_a_flood_releases_and_nothing_ignites_is_listed(tmp_path, sequences):
    method = {"method": {"default_fragility": True, "sequences": sequences}}
    _, gaps, _ = judge(tmp_path, method, equipment=[DIESEL], hazard_curves=FLOOD)
    unlit = gaps[gaps["what"].str.startswith("Ignition")]
    assert list(unlit["equipment_id"]) == ([] if sequences else ["A"])
