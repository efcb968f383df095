import numpy as np
import pandas as pd
import pytest
from pytest import approx

import spills
from pages import read_table
from plantrisk.effects.cloud_sources import Weather, cloud_sources
from plantrisk.effects.flames import size_flames
from plantrisk.physics.overtopping import surge_share
from plantrisk.physics.rivers import River
from plantrisk.physics.soil import Infiltration, retained_share
from plantrisk.plant.settings import Settings
from plantrisk.plant.settings.site import SoilName
from plantrisk.reference.soils import soil_named
from plantrisk.risk.environment.containment import Together, _company
from plantrisk.risk.environment.harm import major_shares
from plantrisk.risk.environment.pools import Ground, follow_pools
from plantrisk.study import load_study
from support import item, write_study


def test_jobsons_first_example():
    river, km15 = River(3.35, 4.50, 390e6), np.array(15e3)
    assert river.speed_m_s == approx(0.265, abs=1e-3)
    assert river.peak_s(km15) / 3600 == approx(15.7, abs=0.05)
    assert river.passage_s(km15) / 3600 == approx(5.5, abs=0.05)
    assert river.peak_kg_m3(np.array(6000), np.array(1), km15, 3.69) == approx(0.163, abs=1e-3)


def test_a_reach_ends_where_the_peak_is_at_the_limit_and_a_slow_leak_has_none():
    river, mass_kg = River(3.35, 4.50, 390e6, 0.001), np.array(6000.0)
    reach_m = river.reach_m(mass_kg, np.array(600), np.array(0.05))
    assert river.peak_kg_m3(mass_kg, np.array(600), reach_m, 3.35) == approx(0.05)
    assert river.reach_m(mass_kg, np.array(6000 / 3.35 / 0.049), np.array(0.05)) == 0


@pytest.mark.parametrize(
    ("wall_m", "liquid_m", "share"), [(1.5, 10, 0.4386), (0, 10, 1), (3, 1, 0), (1, 0, 0)]
)
def test_the_surge_over_a_wall_25_m_away(wall_m, liquid_m, share):
    found = surge_share(*np.array([wall_m, liquid_m, np.pi * 25**2]))
    assert found == approx(share, abs=1e-4)


def test_toluene_soaks_into_sandy_loam_as_worked_by_hand():
    soil = soil_named("sandy_loam")
    model = Infiltration.of(soil, *np.array([867, 0.588e-3, 0.0285, 0.1]))
    assert model.conductivity_m_s * 3.6e6 == approx(16.07, abs=0.01)
    assert model.storage_m == approx(0.0245, abs=1e-4)
    assert model.soaked_m(np.array(3.11 * 3600)) == approx(0.0871, abs=2e-4)
    assert 0.0871 / retained_share(soil, np.array(0.588e-3)) == approx(4.355)


@pytest.mark.parametrize("name", SoilName.__args__)
def test_the_depth_soaked_in_solves_the_closed_form(name):
    model = Infiltration.of(soil_named(name), *np.array([850, 3.5e-3, 0.028, 0.3]))
    times_s = np.geomspace(0.1, 3e6, 30)
    assert model.time_s(model.soaked_m(times_s)) == approx(times_s, rel=1e-6)


def test_the_validation_page_has_todays_figures():
    assert read_table("spills").equals(spills.table().astype(str))
    assert all(0.5 < ratio < 2 for ratios in spills.dye_ratios() for ratio in ratios)


def test_a_rupture_that_overtops_its_wall_burns_as_a_wider_pool(tmp_path):
    tank = {"inventory_kg": 74_000, "diameter_m": 5, "bund_area_m2": 100}
    rows = [item("walled", **tank, bund_height_m=1.5), item("unknown", 99, **tank)]
    study = load_study(write_study(tmp_path, equipment=rows))
    items = study.equipment.merge(study.substances, left_on="substance", right_on="name")
    fires = pd.DataFrame(
        {
            "equipment_id": ["walled", "walled", "unknown"],
            "duration_s": [0, 600, 0],
            "rate_kg_s": [np.nan, 74_000 / 600, np.nan],
        }
    ).assign(fire="pool_fire", mass_kg=74_000)
    flames = size_flames(fires, items.set_index("id"), Settings(format=1, name="x"))
    # 100 m3 stand 5.09 m deep, and 35.5 % of them spread 1 cm deep.
    assert list(np.pi / 4 * flames["size_m"] ** 2) == approx([100 + 3548, 100, 100], rel=1e-3)


@pytest.mark.parametrize(
    ("sound", "failed", "expected"), [(0, 2, 1 - 0.9**2), (2, 2, 1), (0.6, 2, 1), (0.4, 0.4, 0)]
)
def test_an_accident_of_two_spills_is_one_major_accident_at_most(sound, failed, expected):
    ways = pd.DataFrame({"spill": [0, 0, 1, 1], "probability": [0.9, 0.1] * 2})
    together = Together(np.array([1e-4]), np.array([0, 0]), np.array([0, 1]), np.full(2, 1e-4))
    shares = major_shares(np.array([[sound, failed] * 2], float), ways, together)
    assert list(shares) == approx([expected / 2] * 2)


@pytest.mark.parametrize("clean_up_s", [1800, 86_400])
def test_a_pool_loses_as_much_in_half_an_hour_as_its_cloud_gains(tmp_path, clean_up_s):
    settings = {"method": {"clean_up_s": clean_up_s}}
    study = load_study(write_study(tmp_path, settings, equipment=[item("T", bund_area_m2=600)]))
    items = study.equipment.merge(study.substances, left_on="substance", right_on="name")
    spill = {"mass_kg": 4e5, "duration_s": 600.0}
    weather = Weather.of("D", 5, study.settings)
    cloud_kg = cloud_sources(items.assign(**spill), weather, study.settings).airborne_kg
    rose = pd.DataFrame([{"stability": "D", "wind_m_s": 5, "probability": 1}])
    pool = spill | {"item": 0, "largest_m2": 600, "soaks": False, "evaporates_s": 1800}
    ground = Ground.of(study.settings, rose)
    found = follow_pools(pd.DataFrame([pool]), items, ground, study.settings)
    # A longer history takes longer steps.
    assert 4e5 * found["evaporated"].item() == approx(cloud_kg.item(), rel=0.02)


def test_accidents_are_never_cut_between_parts(monkeypatch):
    monkeypatch.setattr("plantrisk.risk.environment.containment._MEMBERS_AT_ONCE", 3)
    accident = np.repeat(np.arange(4), [2, 7, 2, 3])
    parts = list(Together(np.ones(4), accident, np.arange(14), np.ones(14)).parts())
    assert [list(set(own)) for own, _ in parts if len(own)] == [[0], [1], [2], [3]]
    assert list(np.concatenate([spill for _, spill in parts])) == list(range(14))


def test_a_spill_that_always_has_company_is_not_left_alone_by_rounding():
    spills = pd.DataFrame({"spilt_m3": [60.0, 60.0]})
    bunds = pd.DataFrame({"wall_m": 1.0, "stands_m2": 0.0, "free_m2": 100.0, "number": [0, 0]})
    accident, spill = np.divmod(np.arange(20), 2)
    together = Together(np.full(10, 0.1), accident, spill, np.ones(2))
    ways = _company(spills, bunds, np.zeros(2), together).query("probability > 0")
    assert list(ways["spilt_m3"] / ways["room_m3"]) == pytest.approx([1.2, 1.2])
