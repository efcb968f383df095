"""Deaths and lethal area per item, and the ranking by them."""

import numpy as np
import pandas as pd
import pytest

from plantrisk.risk.people.areas import lethal_areas_m2
from plantrisk.risk.people.grid import risk_grid
from plantrisk.risk.people.harms import pack
from plantrisk.stages import contours
from plantrisk.stages import people as people_stage
from support import ASIDE, event, item, link, staged, write_study

FORMAT_2 = {"format": 2, "method": {"standard_frequencies": False, "escalation": "threshold"}}
AREA = "lethal_area_m2_per_year"
DIESEL = {"substance": "diesel", "diameter_m": 14, "inventory_kg": 900_000}
LPG = {"kind": "other", "substance": "LPG", "diameter_m": 15, "height_m": 15, "pressure_barg": 6}
SITE = {
    "equipment": [
        item("bunded", bund_area_m2=1000, **DIESEL),
        item("open", y=500, **DIESEL),
        item("sphere", x=450, y=250, inventory_kg=700_000, **LPG),
    ],
    "human_error": [
        event("bunded", "10min", 1e-5),
        event("open", "10min", 1e-5),
        event("sphere", "rupture", 1e-6),
    ],
}
VILLAGE = [{"id": "village", "x": 750, "y": 250, "people": 80}]
ROSE = pd.DataFrame({"weather_class": [0, 1], "probability": [0.75, 0.25]})


def disc(radius_m, edge=1.0):
    return "radial", [[0, 0, 0, 1, 1, 1], [radius_m, 0, 0, edge, edge, edge]]


def strip(length_m, half_width_m, shape="plume"):
    return shape, [[x_m, 0, half_width_m, 1, 1, 1] for x_m in (0, length_m)]


def area_of(*parts):
    """Each part has a footprint for each of the two classes."""
    shapes, stations = zip(*(footprint for part in parts for footprint in part), strict=True)
    number = np.arange(len(shapes))
    harms = pack(
        pd.DataFrame({"x_m": [0], "y_m": [0], "parts": [len(parts)]}),
        pd.DataFrame({"part": number // 2, "weather_class": number % 2, "footprint": number}),
        pd.DataFrame({"shape": shapes, "stations": 2}),
        np.concatenate(stations).astype(np.float32),
        classes=2,
    )
    return lethal_areas_m2(harms, np.zeros(1, int), ROSE)[0]


@pytest.mark.parametrize(
    ("parts", "expected_m2"),
    [
        ([[disc(50)] * 2], np.pi * 50**2),
        ([[disc(50, edge=0)] * 2], np.pi * 50**2 / 3),
        ([[strip(100, 2), strip(400, 30)]], 0.75 * 400 + 0.25 * 24_000),
        ([[strip(60, 5, "jet")] * 2], 600),
        # Nobody dies twice where the strip crosses the disc.
        ([[disc(50)] * 2, [strip(200, 5)] * 2], np.pi * 50**2 + 10 * (200 - 49.92)),
    ],
)
def test_lethal_area_in_closed_form(parts, expected_m2):
    assert area_of(*parts) == pytest.approx(expected_m2, rel=0.015)


@pytest.fixture(scope="module")
def ranked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ranked") / "study"
    escalation = [link("open", "bunded", 0.3)]
    study = write_study(folder, FORMAT_2, **SITE, population=VILLAGE, escalation=escalation)
    with staged(study, "priorities", ASIDE) as store:
        yield store


def test_what_kills_comes_first_and_a_bund_lowers_the_rank(ranked):
    for table in ("equipment_risk", "started_risk"):
        rows = ranked.read(table)
        assert list(rows["equipment_id"]) == ["sphere", "open", "bunded"]
        assert list(rows["rank"]) == [1, 2, 3]
        assert list(rows["deaths_per_year"] > 0) == [True, False, False]


def test_every_table_has_the_same_totals(ranked):
    deaths = ranked.read("societal_risk")["deaths_per_year"].sum()
    area = ranked.read("branch_risk")[AREA].sum()
    for table in ("equipment_risk", "hazard_risk", "started_risk", "started_hazard_risk"):
        totals = ranked.read(table)[["deaths_per_year", AREA]].sum()
        assert list(totals) == pytest.approx([deaths, area], rel=1e-9)


def test_lethal_area_is_the_integral_of_individual_risk(ranked):
    harms = contours.read_harms(ranked)
    rows = ranked.query(
        "SELECT harm, place, sum(frequency_per_year) AS per_year "
        "FROM branch_harms JOIN harms USING (harm) GROUP BY ALL ORDER BY harm"
    )
    rose = ranked.read("wind_rose")
    grid = risk_grid(harms, rows["place"].to_numpy(), rows[["per_year"]].to_numpy(), rose, None)
    integral = np.trapezoid(np.trapezoid(grid.per_year[:, :, 0], grid.x_m), grid.y_m)
    assert ranked.read("equipment_risk")[AREA].sum() == pytest.approx(integral, rel=0.02)


def test_improvements_follow_deaths_and_then_lethal_area(ranked):
    halved = ranked.query("FROM improvements WHERE action = 'halve_frequency'")
    assert list(halved["equipment_id"]) == ["sphere", "open", "bunded"]
    assert halved["deaths_percent"][0] == pytest.approx(50)
    started = ranked.read("started_risk")[AREA]
    assert list(halved["lethal_area_removed_m2_per_year"]) == pytest.approx(started / 2, rel=1e-3)


def test_with_no_population_lethal_area_ranks_and_unknown_comes_before_harmless(tmp_path):
    more = [item("water", y=-900, substance="water"), item("odd", y=-1800, substance="odd")]
    odd = {"name": "odd", "state": "liquid", "toxic": True, "flammable": False}
    study = write_study(
        tmp_path / "study",
        FORMAT_2,
        equipment=[*SITE["equipment"], *more],
        substances=[odd | {"liquid_density_kg_m3": 1000}],
        human_error=[*SITE["human_error"], *(event(row["id"], "10min", 1e-3) for row in more)],
    )
    with staged(study, "ranking", ASIDE) as store:
        rows = store.read("equipment_risk").set_index("equipment_id")
    assert list(rows.index) == ["sphere", "open", "bunded", "odd", "water"]
    assert rows["deaths_per_year"].isna().all()
    assert np.isnan(rows.loc["odd", AREA])
    assert rows.loc["water", AREA] == 0


def test_a_release_kills_where_it_escapes(tmp_path):
    people = [{"id": f"at {x}", "x": x, "y": 0, "people": 10} for x in (0, 1000)]
    study = write_study(
        tmp_path / "study",
        equipment=[item("A", bund_area_m2=500)],
        human_error=[event("A", "10min", 1e-4, ignition_probability=1)],
        population=people,
    )
    with staged(study, "effects") as store:
        store.connection.execute("UPDATE releases SET x_m = x_m + 1000")
        for stage in (contours, people_stage):
            stage.run(store)
        assert list(store.read("receptors")["individual_risk_per_year"]) == pytest.approx([0, 1e-4])
        assert store.read("fn_curve")["deaths"].max() == 10
