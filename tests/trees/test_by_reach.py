"""Delayed ignition by the reach of the cloud."""

import numpy as np
import pytest
import shapely

from support import ASIDE, event, item, staged, write_study
from trees_support import branches_of, endings, faults_of, through_trees, tree_of, warned

METHOD = {"event_trees": "generic", "delayed_ignition": "by_reach"}
LPG = {
    "kind": "horizontal_vessel",
    "substance": "propane",
    "diameter_m": 3,
    "height_m": 3,
    "length_m": 17,
    "inventory_kg": 50_000,
    "pressure_barg": 7,
}
VAPOUR = LPG | {"inventory_kg": 12_000, "pressure_barg": 9, "temperature_c": 70}


def square(half_m, x=0):
    return shapely.box(x - half_m, -half_m, x + half_m, half_m).wkt


def run_of(folder, equipment, *releases, method=METHOD, **tables):
    """Every item has each of the releases."""
    events = [event(row["id"], release, 1e-5) for row in equipment for release in releases]
    return through_trees(folder, method, equipment=equipment, human_error=events, **tables)


def release_of(run, id, release):
    return run.own.index[(run.own["equipment_id"] == id) & (run.own["release"] == release)][0]


def late(run, id, release):
    """The chance of delayed ignition, given none at once."""
    chance = branches_of(run, release_of(run, id, release))["probability"]
    unlit = chance[chance.index.str.contains("no_immediate_ignition")]
    return unlit[unlit.index.str.contains("delayed_ignition")].sum() / unlit.sum()


def test_with_no_fence_a_pinhole_seldom_ignites_and_a_far_cloud_always_does(tmp_path):
    for kind, expected in {"horizontal_vessel": 0.07, "vertical_vessel": 0.1}.items():
        run = run_of(tmp_path / kind, [item("V", **LPG | {"kind": kind})], "1mm", "rupture")
        assert late(run, "V", "1mm") == pytest.approx(expected)
        assert late(run, "V", "rupture") == pytest.approx(1)
    assert run.findings["message"].str.contains("No fence encloses the site").any()


def test_the_worst_weather_decides_however_rare(tmp_path):
    def reach_and_chance(name, *weather):
        rows = [
            {"stability": stability, "wind_m_s": wind, "from_deg": 0, "probability": share}
            for stability, wind, share in weather
        ]
        tables = {"weather": rows, "fence": [{"geometry": square(40)}]}
        tank = item("T", bund_area_m2=900)
        return late(run_of(tmp_path / name, [tank], "25mm", **tables), "T", "25mm")

    assert reach_and_chance("windy", ("B", 9, 1)) == pytest.approx(0.07)
    assert reach_and_chance("rare calm", ("B", 9, 0.99), ("F", 1.5, 0.01)) == pytest.approx(1)


def test_a_fence_counts_however_it_is_drawn(tmp_path):
    ring = "-900 -900, 900 -900, 900 900, -900 900"
    fences = {
        "area": square(900),
        "ring": f"LINESTRING ({ring}, -900 -900)",
        "gate": f"LINESTRING ({ring}, -900 -880)",
    }
    vessels = [item("middle", **LPG), item("edge", x=890, **LPG)]
    for name, fence in fences.items():
        run = run_of(tmp_path / name, vessels, "25mm", fence=[{"geometry": fence}])
        assert [late(run, id, "25mm") for id in ("middle", "edge")] == pytest.approx([0.07, 1])


def test_people_sources_and_process_plant_by_hand(tmp_path):
    names = ["alone", "boiler", "road", "crew", "yard", "unit"]
    x = {name: 1000 * n for n, name in enumerate(names)}
    run = run_of(
        tmp_path,
        [
            *(item(name, x[name], isolation_s=120, **LPG) for name in names),
            item("column", x["unit"], 20, kind="vertical_vessel", diameter_m=2, inventory_kg=1e3),
        ],
        "5kg/s",
        fence=[{"geometry": square(6000)}],
        ignition_sources=[
            {"id": "B", "x": x["boiler"], "y": 20, "kind": "boiler"},
            {"id": "far", "x": x["alone"], "y": 500, "kind": "flare"},
            {"id": "R", "x": x["road"], "y": 20, "probability_per_minute": 0.3},
            {"id": "V", "x": x["road"], "y": -20, "kind": "vehicle", "present_share": 0.25},
        ],
        population=[
            {"id": "crew", "x": x["crew"], "y": 20, "people": 1, "people_day": 4},
            {"id": "yard", "geometry": square(400, x["yard"]), "people": 4},
        ],
    )
    found = {name: late(run, name, "5kg/s") for name in names}
    # Four people over 64 hectares: the cloud covers a small share of them.
    assert 0.07 < found.pop("yard") < 0.075
    assert found == pytest.approx(
        {
            "alone": 0.07,
            "boiler": 1 - 0.93 * 0.55**2,
            "road": 1 - 0.93 * 0.7**2 * (1 - 0.25 * (1 - 0.6**2)),
            "crew": 1 - 0.93 * 0.99 ** (4 * 2),
            "unit": 0.7,
        }
    )


def test_the_assumed_margin_does_not_hide_a_house(tmp_path):
    def chance(workers):
        people = [{"id": "P", "x": 0, "y": 6, "people": 1, "workers": workers}]
        run = run_of(tmp_path / str(workers), [item("V", **LPG)], "5mm", population=people)
        return late(run, "V", "5mm")

    assert chance(workers=False) == pytest.approx(1)
    assert chance(workers=True) == pytest.approx(1 - 0.93 * 0.99**30)


def test_a_pipe_outside_the_fence_keeps_its_corridor(tmp_path):
    pipe = {"id": "P", "kind": "pipe", "substance": "propane", "x": 0, "y": 0, "x2": 700, "y2": 0}
    study = write_study(
        tmp_path / "study",
        {"method": METHOD},
        equipment=[pipe | {"bore_mm": 100, "flow_kg_s": 10, "pressure_barg": 8}],
        human_error=[event("P", "1mm", 1e-4), event("P", "25mm", 1e-5)],
        fence=[{"geometry": square(400)}],
    )
    with staged(study) as store:
        rows = store.query("FROM delayed_ignition JOIN releases USING (release_id) ORDER BY x_m")
        boundary = store.read("site_boundary").set_index("basis")["footprint_wkb"]
    assert list(rows["to_boundary_m"]) == pytest.approx(np.maximum(400 - rows["x_m"], 50))
    assert set(rows["probability"][rows["release"] == "1mm"].round(9)) == {0.1}
    assert list(rows["probability"][rows["release"] == "25mm"].iloc[[0, -1]].round(9)) == [0.1, 1]
    corridor_m2 = shapely.from_wkb(boundary["pipe_corridor"]).area
    assert corridor_m2 == pytest.approx(300 * 100 + np.pi * 50**2 / 2, rel=0.01)


def test_a_heavy_vapour_ignites_late_and_a_light_gas_does_not(tmp_path):
    vessels = [item("heavy", **VAPOUR), item("light", x=40, **VAPOUR | {"substance": "methane"})]
    run = run_of(tmp_path / "by reach", vessels, "rupture", "10min")
    assert endings(run, release_of(run, "heavy", "rupture")) == pytest.approx(
        {"fireball": 0.7, "explosion": 0.3 * 0.4, "flash_fire": 0.3 * 0.6}
    )
    assert "flash_fire+jet_fire" in endings(run, release_of(run, "heavy", "10min"))
    assert tree_of(run, release_of(run, "light", "rupture"))[0] == "generic_2.8"
    assert warned(run, "lighter than air") == ["light"]

    run = run_of(tmp_path / "published", vessels, "rupture", method={"event_trees": "generic"})
    assert endings(run, release_of(run, "heavy", "rupture")) == pytest.approx(
        {"fireball": 0.7, "none": 0.3}
    )
    assert warned(run, "has no delayed ignition") == ["heavy"]


def test_a_cold_toxic_cloud_that_leaves_the_site_still_poisons(tmp_path):
    cold = item("T", substance="hydrogen sulfide", temperature_c=-61)
    run = run_of(tmp_path, [cold], "rupture")
    assert endings(run, run.own.index[0]) == pytest.approx({"pool_fire": 0.7, "toxic_cloud": 0.3})


def test_an_item_may_choose_it_alone(tmp_path):
    vessels = [item("own", delayed_ignition="by_reach", **LPG), item("other", x=500, **LPG)]
    run = run_of(tmp_path, vessels, "1mm", method={"event_trees": "generic"})
    assert [late(run, id, "1mm") for id in ("own", "other")] == pytest.approx([0.07, 1])


def test_a_source_needs_a_strength_and_a_use(tmp_path):
    source, tank = {"id": "S", "x": 0, "y": 9}, [item("T")]
    faults = faults_of(tmp_path / "bare", equipment=tank, ignition_sources=[source])
    assert "ignition_sources.csv, row 2" in faults
    run = through_trees(tmp_path, equipment=tank, ignition_sources=[source | {"kind": "flare"}])
    assert run.findings["message"].str.contains("ignition_sources.csv is not used").any()


@pytest.mark.parametrize("trees", ["generic", "pec", "aramis"])
def test_a_mounded_vessel_makes_no_fireball(tmp_path, trees):
    vessels = [item("open", **LPG), item("mound", x=2000, mounded=True, **LPG)]
    run = run_of(tmp_path, vessels, "rupture", method={"event_trees": trees})
    bare, covered = (endings(run, release_of(run, id, "rupture")) for id in ("open", "mound"))
    assert "fireball" in "".join(bare)
    assert "fireball" not in "".join(covered)
    assert sum(covered.values()) == pytest.approx(1)


def test_isolating_a_fed_leak_stops_only_the_feed(tmp_path):
    pump = item("P", kind="pump", diameter_m=1, height_m=1, inventory_kg=300, flow_kg_s=20)
    valve = {"id": "V", "equipment": "P", "kind": "isolation", "pfd": 0.1, "isolation_s": 60}
    run = run_of(tmp_path, [pump], "10kg/s", barriers=[valve])
    rows = branches_of(run, run.own.index[0])
    sizes = rows.groupby(rows.index.str.startswith("V_works"))[["mass_kg", "duration_s"]].first()
    assert list(sizes.loc[True]) == pytest.approx([300 + 10 * 60, 90])
    assert list(sizes.loc[False]) == pytest.approx([18_000, 1800])


def lethal_areas(folder, equipment, events, **tables):
    study = write_study(
        folder, {"method": METHOD}, equipment=equipment, human_error=events, **tables
    )
    with staged(study, "ranking", ASIDE) as store:
        rows = store.read("equipment_risk").set_index("equipment_id")
        explodes = store.query("FROM outcomes JOIN releases USING (release_id)")
    explodes = set(explodes["equipment_id"][explodes["outcome"] == "explosion"])
    return rows.loc[[row["id"] for row in equipment], "lethal_area_m2_per_year"], explodes


def test_no_spill_is_safer_for_growing_large_enough_to_explode(tmp_path):
    bunds_m2 = np.geomspace(100, 8000, 40).round()
    tanks = [item(f"T{n}", y=400 * n, bund_area_m2=area) for n, area in enumerate(bunds_m2)]
    events = [event(row["id"], "rupture", 1e-5) for row in tanks]
    areas, explodes = lethal_areas(tmp_path / "study", tanks, events)
    assert 0 < len(explodes) < len(tanks)
    assert areas.is_monotonic_increasing


def test_no_working_barrier_raises_the_risk(tmp_path):
    barriers = [{"kind": "isolation", "isolation_s": s} for s in (5, 30, 120, 600)]
    barriers += [{"kind": "ignition_control", "factor": factor} for factor in (0.3, 0.9)]
    vessels = [item(f"V{n}", y=3000 * n, **LPG) for n in range(len(barriers) + 1)]
    areas, _ = lethal_areas(
        tmp_path / "study",
        vessels,
        [event(row["id"], "110kg/s", 1e-5) for row in vessels],
        barriers=[
            {"id": "B", "equipment": f"V{n}", "pfd": 0, **row} for n, row in enumerate(barriers)
        ],
    )
    *guarded, bare = areas
    assert max(guarded[:4]) <= bare * (1 + 1e-9)
    assert guarded[4:] == pytest.approx([0.3 * bare, 0.9 * bare])
