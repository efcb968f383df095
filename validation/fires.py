"""The fire models beside field measurements, and beside HyRAM+.

Each fire is sized as a study would size it: from the substance library and the default settings.
Measured burning rates, flame lengths and tilts are never inputs.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from plantrisk.effects.flames import JET, POOL, Air, jet_solids, pool_solids, size_flames
from plantrisk.effects.heat import fireball_effects, jet_effects
from plantrisk.physics import fireball
from plantrisk.physics.constants import ATMOSPHERE_PA, BAR_PA, ZERO_CELSIUS_K
from plantrisk.physics.solid_flame import Solids, flux_w_m2, margin_m
from plantrisk.plant.settings import Settings
from plantrisk.reference.substances import library
from plantrisk.store.database.schema import declared_tables

SETTINGS = Settings(format=1, name="Validation")
PHYSICAL = Settings(format=2, name="Validation")
MILD_AIR = Air.of(SETTINGS)
# Our assumptions, where the files are silent. The Phoenix winds are unchecked.
GAUGE_HEIGHT_M = 1.0
PHOENIX_WIND_M_S = {1: 4.8, 2: 1.6}
SPADEADAM_BARG = 60.0

Pairs = Iterator[tuple[str, object, object]]


def _item(substance: str, **columns: object) -> pd.DataFrame:
    tables = declared_tables()
    blank = {c.name: np.nan for name in ("equipment", "substances") for c in tables[name].columns}
    blank["design_pressure_barg"] = np.nan
    state = {"phase": "liquid", "diameter_m": 0.0, "pressure_barg": 0.0, "temperature_c": 15.0}
    return pd.DataFrame([blank | library()[substance] | state | columns])


def _flame(item: pd.DataFrame, kind: str, rate_kg_s: float, settings=SETTINGS) -> pd.DataFrame:
    row = {"equipment_id": 0, "fire": kind, "rate_kg_s": rate_kg_s, "mass_kg": 1e9}
    return size_flames(pd.DataFrame([row | {"duration_s": 600.0}]), item, settings)


def _pool(
    substance: str, diameter_m: float, wind_m_s: float, air: Air, settings=SETTINGS
) -> Solids:
    item = _item(substance, bund_area_m2=np.pi / 4 * diameter_m**2)
    return pool_solids(_flame(item, POOL, np.nan, settings), wind_m_s, air)


def _jet(substance: str, barg: float, celsius: float, rate_kg_s: float) -> pd.DataFrame:
    item = _item(substance, phase="gas", pressure_barg=barg, temperature_c=celsius)
    return _flame(item, JET, rate_kg_s)


def _flux_kw_m2(solids, distance_m, off_wind_deg, height_m, air):
    angle = np.radians(np.asarray(off_wind_deg))
    x, y = np.asarray(distance_m) * np.cos(angle), np.asarray(distance_m) * np.sin(angle)
    points = np.stack(np.broadcast_arrays(x, y, height_m), axis=-1)
    return flux_w_m2(solids, points[None], air.water_vapour_pa)[0] / 1e3


def _in_any_wind_kw_m2(solids, distance_m, height_m, air):
    """The geometric mean round the pool, for gauges whose bearing from the wind is unknown."""
    return np.exp(np.log(_flux_kw_m2(solids, distance_m, range(5, 180, 10), height_m, air)).mean())


def _length_m(solids: Solids) -> float:
    return np.hypot(solids.lean_m, solids.height_m).item()


def _montoir(folder: Path) -> Pairs:
    readings = pd.read_csv(folder / "montoir_lng_pool_flux.csv").groupby(["test", "period"])
    for run in pd.read_csv(folder / "montoir_lng_pool_conditions.csv").itertuples():
        air = Air.at(run.air_temp_c, run.rel_humidity_pct / 100)
        solids = _pool("LNG", run.pool_diameter_m, run.wind_9m_m_s, air)
        gauges = readings.get_group((run.test, run.period))
        off_wind_deg = gauges["bearing_deg"] - (run.wind_from_deg + 180)
        flux = _flux_kw_m2(solids, gauges["distance_m"], off_wind_deg, GAUGE_HEIGHT_M, air)
        yield "Montoir LNG pool, flux", gauges["flux_kw_m2"], flux
        yield "Montoir LNG pool, flame length", run.flame_length_m, _length_m(solids)


def _phoenix(folder: Path) -> Pairs:
    for gauge in pd.read_csv(folder / "phoenix_lng_pool_flux.csv").itertuples():
        solids = _pool("LNG", gauge.pool_diameter_m, PHOENIX_WIND_M_S[gauge.test], MILD_AIR)
        flux = _in_any_wind_kw_m2(solids, gauge.distance_m, GAUGE_HEIGHT_M, MILD_AIR)
        yield "Phoenix LNG pools, flux", gauge.flux_kw_m2, flux


def _certec(folder: Path) -> Pairs:
    for run in pd.read_csv(folder / "certec_diesel_pool.csv").itertuples():
        air = Air.at(run.air_temp_c, SETTINGS.site.relative_humidity)
        solids = _pool("diesel", run.pool_diameter_m, run.wind_10m_m_s, air)
        distance_m = np.hypot(run.gauge_x_m, run.gauge_y_m)
        flux = _in_any_wind_kw_m2(solids, distance_m, run.gauge_z_m, air)
        yield "CERTEC diesel pools, flux", run.flux_kw_m2, flux
        zoned = _pool("diesel", run.pool_diameter_m, run.wind_10m_m_s, air, PHYSICAL)
        flux = _in_any_wind_kw_m2(zoned, distance_m, run.gauge_z_m, air)
        yield "CERTEC diesel pools, flux of two zones", run.flux_kw_m2, flux
        yield "CERTEC diesel pools, flame length", run.flame_length_m, _length_m(solids)


def _shell(folder: Path) -> Pairs:
    keys = ["mass_kg", "pressure_bar", "liquid_temp_c", "distance_m"]
    records = pd.read_csv(folder / "shell_lng_fireball_flux.csv").groupby(keys)
    for (mass_kg, barg, celsius, distance_m), record in records:
        state = {"pressure_barg": barg, "temperature_c": celsius, "mass_kg": mass_kg}
        profile = fireball_effects(_item("LNG", phase="two_phase", **state), MILD_AIR).profile
        flux = np.interp(distance_m, profile.distance_m[0, 1:], profile.value[0, 1:])
        dose = np.trapezoid(record["flux_kw_m2"], record["time_s"])
        yield "Shell LNG fireballs, peak flux", record["flux_kw_m2"].max(), flux
        yield "Shell LNG fireballs, heat dose", dose, flux * fireball.duration_s(mass_kg)


def _spadeadam(folder: Path) -> Pairs:
    for run in pd.read_csv(folder / "spadeadam_gas_jet_flame_length.csv").itertuples():
        jet = _jet("methane", SPADEADAM_BARG, 15.0, run.mass_flow_kg_s)
        yield "Spadeadam gas jets, flame length", run.flame_length_m, jet["size_m"]
        yield (
            "Spadeadam gas jets, share radiated",
            run.radiative_fraction,
            jet["radiative_fraction"],
        )


def _hyram(folder: Path) -> Pairs:
    name = "HyRAM+ gas jets (a model)"
    for run in pd.read_csv(folder / "hyram_jets.csv").to_dict("records"):
        barg = run["P_bar_abs"] - ATMOSPHERE_PA / BAR_PA
        jet = _jet(run["species"], barg, run["T_K"] - ZERO_CELSIUS_K, run["mdot_kg_s"])
        profile, solids = jet_effects(jet.assign(profiled=True), MILD_AIR).profile, jet_solids(jet)
        start = 0.75 * np.array([[[solids.top_radius_m[0], 0, solids.height_m[0]]]])
        yield f"{name}, flame length", run["flame_length_m"], jet["size_m"]
        for flux in (37.5, 12.5, 5):
            threshold, vapour_pa = np.array([flux * 1e3]), MILD_AIR.water_vapour_pa
            side_m = start[0, 0, 0] + margin_m(solids, start, [[1, 0, 0]], threshold, vapour_pa)
            yield f"{name}, reach ahead", run[f"axial_x_{flux}kW_m"], profile.reach_m([flux])
            yield f"{name}, reach sideways", run[f"side_z_{flux}kW_m"], side_m


def compare(folder: Path) -> pd.DataFrame:
    """`set, measured, predicted`."""
    return pd.concat(
        pd.DataFrame(
            {"set": name, "measured": np.ravel(measured), "predicted": np.ravel(predicted)}
        )
        for pairs in (_montoir, _phoenix, _certec, _shell, _spadeadam, _hyram)
        for name, measured, predicted in pairs(folder)
    )
