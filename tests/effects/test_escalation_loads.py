"""What a fire, a blast or a fragment does to another item, against hand calculations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import bleves
from clouds_support import frame, scenario
from fire_support import one
from pages import read_table
from plantrisk.effects import targets, vessels
from plantrisk.effects.explosions import (
    blast_effects,
    cloud_blasts,
    expansion_energy_j,
    item_blasts,
)
from plantrisk.effects.flames import Air, jet_solids, pool_solids, size_flames
from plantrisk.effects.missiles import fragments_of, missile_effects
from plantrisk.effects.targets import heat_on_targets, heat_targets, pierced_probability
from plantrisk.physics import blast, boilover, fire
from plantrisk.physics.fragments import Fragments
from plantrisk.physics.heat_damage import failure_probability, time_to_failure_s
from plantrisk.physics.solid_flame import Solids, flux_w_m2
from plantrisk.plant.settings import Settings

PHYSICAL = Settings(format=2, name="Test plant")
METHOD, AIR, DRY = PHYSICAL.method, Air.at(15, 0.7), Air(1.2, 1.5e-5, 0.0)
BLANK = dict.fromkeys(["volume_m3", "length_m", "design_pressure_barg", "mounded"], np.nan)


def held(substance, phase, kind, diameter_m, height_m, mass_kg, **columns):
    size = {"kind": kind, "diameter_m": diameter_m, "height_m": height_m, "inventory_kg": mass_kg}
    return scenario(substance, phase, mass_kg, 0, **BLANK | size | {"cause": ""} | columns)


TANK = held("gasoline", "liquid", "tank", 20, 12, 2.3e6, bund_area_m2=np.pi * 100)
BULLET = held("propane", "two_phase", "horizontal_vessel", 3, 4, 25e3, volume_m3=100, length_m=14)


def flame(item, fire, rate_kg_s=np.nan):
    row = {
        "equipment_id": 0,
        "fire": fire,
        "rate_kg_s": rate_kg_s,
        "mass_kg": 1e6,
        "duration_s": 600,
    }
    return size_flames(pd.DataFrame([row]), frame(item), PHYSICAL)


@pytest.mark.parametrize(
    ("flux", "volume_m3", "pressurised", "engulfed", "time_s", "probability"),
    [
        (20, 5000, False, False, 577, 0.527),
        (40, 5000, False, True, 264, 0.935),
        (60, 100, True, False, 578, 0.526),
        (100, 100, True, True, 356, 0.832),
        (20, 100_000, False, False, 414, 0.753),
    ],
)
def test_landuccis_times_to_failure(flux, volume_m3, pressurised, engulfed, time_s, probability):
    found_s = time_to_failure_s(flux, volume_m3, pressurised, engulfed)
    assert (found_s, failure_probability(found_s)) == approx((time_s, probability), rel=0.01)


def test_the_response_is_too_late_for_nine_in_ten_at_five_minutes_and_one_at_twenty():
    assert failure_probability([300, 1200]) == approx([0.9, 0.1], abs=0.002)


def test_a_target_is_typed_by_what_it_is():
    column = held("hexane", "liquid", "vertical_vessel", 2, 20, 1e4, pressure_barg=3)
    pump = held("hexane", "liquid", "pump", 1, 1, 30, pressure_barg=5)
    items = frame(TANK, BULLET, column, pump, BULLET | {"mounded": True})
    assert list(heat_targets(items)["threshold_kw_m2"]) == [15, 45, 45, 45, np.inf]
    types = vessels.blast_types(items)[:4]
    assert list(types) == ["atmospheric", "pressurised", "elongated", "small"]
    chances = blast.damage_probability(np.full(4, 30e3), types)
    assert chances == approx([0.884, 0.00254, 0.311, 0.376], rel=0.01)


def test_a_smoky_flame_has_a_clear_base():
    solids = pool_solids(flame(TANK, "pool_fire"), 0.0, DRY)
    assert solids.clear_height_m == approx([2.90], rel=0.01)
    solids = replace(solids, height_m=np.array([25.6]))
    points = np.array([[[20.0, 0, 0], [15, 0, 0], [20, 0, -6]]])
    # From the view factors of two upright cylinders.
    assert flux_w_m2(solids, points, 0)[0] == approx([14.5e3, 28.8e3, 8.40e3], rel=0.01)


@pytest.mark.parametrize("substance", ["LNG", "propane", "methanol", "ethanol"])
def test_a_cleaner_flame_has_one_zone(substance):
    item = held(substance, "liquid", "tank", 20, 12, 2e6, bund_area_m2=300)
    assert not flame(item, "pool_fire")["two_zones"].item()


@pytest.mark.parametrize("fire", ["pool_fire", "tank_fire", "jet_fire"])
def test_a_target_gets_the_heat_of_its_hottest_point(fire):
    flames = flame(BULLET, fire, 10.0) if fire == "jet_fire" else flame(TANK, fire)
    random = np.random.default_rng(0)
    spots = random.uniform(20, 70, 60) * np.exp(1j * random.uniform(-np.pi, np.pi, 60))
    radius_m, height_m = random.uniform(1, 8, 60), random.uniform(2, 25, 60)
    place = spots.real, spots.imag, radius_m, height_m
    flux, engulfed = heat_on_targets(flames, np.zeros(60, int), *place, 5.0, AIR)

    rim = spots[:, None, None] + radius_m[:, None, None] * np.exp(1j * np.arange(0, 6.3, 0.1))
    z_m, offset_m = (
        height_m[:, None, None] * np.linspace(0.01, 1, 40)[:, None],
        flames["offset_m"].item(),
    )
    if fire == "jet_fire":
        solids, shell = jet_solids(flames), (rim.imag, 0 * z_m, rim.real - offset_m)
    else:
        solids, shell = pool_solids(flames, 5.0, AIR), (rim.real, rim.imag, z_m - offset_m)
    points = np.stack(np.broadcast_arrays(*shell), axis=-1).reshape(1, -1, 3)
    hottest = flux_w_m2(solids, points, AIR.water_vapour_pa).reshape(60, -1).max(axis=1)
    assert (engulfed == np.isinf(hottest)).all()
    # Low down and upwind of a tank's fire, only the target's flanks see any of it.
    least_w_m2 = 2500 if fire == "tank_fire" else 0
    assert flux[~engulfed] == approx(hottest[~engulfed], rel=0.1, abs=least_w_m2)
    assert set(flux[engulfed]) <= {250e3 if fire == "jet_fire" else 100e3}


def test_a_heated_bullet_bursts_at_its_relief_pressure_and_not_as_stored():
    cold = frame(BULLET | {"design_pressure_barg": 17.0})
    hot = vessels.heated(cold)
    assert vessels.held_pressure_pa(hot) == approx([21.58e5], rel=1e-3)
    # By the real fluid's tables: 334 K, and 698 MJ in an irreversible expansion.
    assert hot["temperature_c"].item() + 273.15 == approx(334, abs=2)
    assert expansion_energy_j(hot) == approx([698e6], rel=0.12)
    assert expansion_energy_j(cold) < 0.6 * expansion_energy_j(hot)
    # 58 kg of TNT on the ground give 9.7 kPa at 50 m.
    assert item_blasts(hot, METHOD).overpressure_pa([0], 51.5) == approx([9.66e3], rel=0.05)
    assert vessels.design_gauge_pa(frame(BULLET)) == approx([16.1e5], rel=0.05)
    assert vessels.heated(frame(TANK))["temperature_c"].item() == approx(15)


def test_multi_energy_pressures():
    """The last is an example of Crowl and Louvar's Chemical Process Safety."""
    method = METHOD.model_copy(update={"congested_volume_m3": 5000.0})
    for strength, kpa in ((7, 20.3), (5, 6.77)):
        blasts = cloud_blasts(*one(1e12, 0), method.model_copy(update={"blast_strength": strength}))
        assert blasts.overpressure_pa([0], 100.0) == approx([kpa * 1e3], rel=0.01)
    assert blast.multi_energy_overpressure_pa(*one(2.4), 10) == approx([13.2e3], rel=0.01)


def test_a_stronger_blast_never_kills_fewer_and_graded_deaths_are_never_below_the_steps():
    distance_m, before = np.linspace(0, 400, 200), 0
    for strength in range(1, 11):
        blasts = blast.Blasts(*one(2e10, 0, 0), strength)
        steps, graded = (blast_effects(blasts, each).footprints for each in (False, True))
        least, indoors = (
            np.interp(distance_m, f.distance_m[0], f.indoors[0], right=0) for f in (steps, graded)
        )
        assert (indoors >= least - 1e-9).all()
        assert indoors @ distance_m >= before
        assert (indoors.max() == 1) == (strength >= 6)
        before = indoors @ distance_m * (1 - 1e-9)


def test_a_bomb_adds_its_charge():
    water = frame(held("water", "liquid", "tank", 4, 4, 1e4, cause="bomb"))
    assert item_blasts(water, METHOD).energy_j == approx([50 * 4.68e6])


def test_fragments_fly_along_the_axis_and_each_lands_once():
    pieces = Fragments(*one(3, 124, 5000, 25, 3), np.array([True]), *one(124, 100))
    chances = pieces.any_piece(pieces.hit_share(50.0, np.radians([10, 190, 90]), 20.0, 12.0))
    assert chances == approx([0.0372, 0.0372, 0.0187], rel=0.01)
    assert pieces.beyond(200) == approx([0.2], abs=0.001)
    # Flat targets a metre square, which tile the ground.
    distance_m, angles = np.arange(0.5, 3000)[:, None], np.radians(np.arange(0.5, 360))
    shares = pieces.hit_share(distance_m, angles, 1.0, 0.0) * 2 * np.pi * distance_m / 360
    assert shares.sum() == approx(1, rel=1e-3)


def test_one_end_of_a_large_cylinder_rockets():
    pieces = fragments_of(vessels.heated(frame(BULLET)), METHOD)
    four_radii_m = 4 * 3 * BULLET["mass_kg"] ** (1 / 3)
    assert pieces.beyond(four_radii_m) == approx((0.2 + 2 * np.exp(-four_radii_m / 124)) / 3)
    assert pieces.beyond(pieces.passed_m(0.01)) == approx([0.01])


def test_a_piece_strikes_at_what_drag_leaves_of_its_speed():
    """At 50 m, 100 m/s has fallen to 86: 18.5 MJ, which drives 1.1 m of edge through 50 mm."""
    pieces = Fragments(*one(3, 124, 5000, 25, 3), np.array([False]), *one(124, 100))
    assert pieces.pierce_share(50.0, 0.05) == approx(np.log(1.098 / 0.05) / np.log(60), rel=0.01)


def test_a_thick_wall_or_a_mound_stops_fragments():
    pieces = fragments_of(vessels.heated(frame(BULLET)), METHOD)
    targets = frame(TANK, TANK | {"design_pressure_barg": 10.0}, TANK | {"mounded": True})
    pairs = np.arange(3), np.full(3, 50.0), np.zeros(3)
    thin, thick, mounded = pierced_probability(pieces, targets, *pairs)
    assert 0.0372 > thin > 1.2 * thick > mounded == 0


def test_fragments_kill_over_the_ground_that_they_strike_and_need_energy():
    sources = frame(BULLET, TANK)
    rings, pieces = missile_effects(sources, METHOD).footprints, fragments_of(sources, METHOD)
    distance_m = np.linspace(0, rings.distance_m[0, -1], 5000)
    death = np.interp(distance_m, rings.distance_m[0], rings.death[0])
    lethal_m2 = np.trapezoid(2 * np.pi * distance_m * death, distance_m)
    assert lethal_m2 == approx(0.8 * 3 * pieces.area_m2[0], rel=0.1)
    assert not rings.death[1].any()


def test_only_wide_boiling_oils_boil_over_and_only_after_hours():
    names = ["crude oil", "heavy fuel oil", "gasoline", "diesel", "hexane"]
    tanks = frame(*(held(name, "liquid", "tank", 40, 14, 1e7) for name in names))
    assert list(vessels.can_boil_over(tanks)) == [True, True, False, False, False]
    assert boilover.delay_s(12) == approx(6 * 3600)


def test_the_validation_page_has_todays_figures():
    """If not: python validation/bleves.py"""
    assert read_table("BLEVEs").to_numpy().tolist() == bleves.table().to_numpy().tolist()


@pytest.mark.parametrize(
    ("length_m", "radius_m", "centre_m"),
    [(5.12, 2.79, -3.39 - 0.52j), (35.6, 5.91, -7.04 - 0.95j), (69.5, 15.6, -19.07 - 2.17j)],
)
def test_the_hottest_point_of_a_shell_behind_a_jet_is_found(length_m, radius_m, centre_m):
    """There the flux has more than one peak. The reference tries every half degree."""
    length, none = np.array([length_m]), np.zeros(1)
    cone = Solids(none, fire.JET_TIP_WIDTH_PER_LENGTH / 2 * length, none, length, none + 2e5)
    shell = centre_m + radius_m * np.exp(1j * np.linspace(0, 2 * np.pi, 720))
    points = np.stack([shell.imag, 0 * shell.real, shell.real], axis=-1)[None]
    found = targets._from_jet(cone, np.array([centre_m]), np.array([radius_m]), AIR)
    assert found[0] == approx(flux_w_m2(cone, points, AIR.water_vapour_pa).max(), rel=0.03)
