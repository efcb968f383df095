"""Times to failure, fireballs and fragment ranges, beside fire tests and accidents.

    python validation/bleves.py

rewrites their table in docs/validation.md. No constant is fitted to them.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fires import PHYSICAL, _item
from pages import write_table
from plantrisk.effects.missiles import fragments_of
from plantrisk.effects.targets import JET_ENGULFED_W_M2, POOL_ENGULFED_W_M2
from plantrisk.effects.vessels import heated
from plantrisk.physics import fireball
from plantrisk.physics.heat_damage import time_to_failure_s

ENGULFED_W_M2 = {"pool": POOL_ENGULFED_W_M2, "jet": JET_ENGULFED_W_M2}
# The volume over the cube of the diameter, with the usual proportions of each kind.
FULLNESS = {"sphere": np.pi / 6, "horizontal_vessel": 5 * np.pi / 4, "vertical_vessel": np.pi / 2}
# Vessels that burst, where the record is the farthest piece of several.
VESSELS = {"BAM, 15 cylinders (Tschirschwitz et al. 2018)": 15, "Mexico City, 1984, bullets": 15}
VESSELS["Mexico City, 1984, spheres"] = 4


def _farthest_m(record) -> float:
    """The median of the farthest of all the pieces."""
    diameter_m = np.cbrt(record.volume_m3 / FULLNESS[record.kind])
    size = {"kind": record.kind, "diameter_m": diameter_m, "volume_m3": record.volume_m3}
    held = {"inventory_kg": record.mass_kg, "mass_kg": record.mass_kg, "phase": "two_phase"}
    pieces = fragments_of(
        heated(_item(record.substance, cause="", **size, **held)), PHYSICAL.method
    )
    vessels = VESSELS.get(record.event, 1)

    def all_within(distance_m: float) -> float:
        usual, rocket = -np.expm1(-distance_m / np.array([pieces.range_m, pieces.rocket_m]))
        return ((usual ** (pieces.count - 1) * rocket) ** vessels).item()

    return brentq(lambda distance_m: all_within(distance_m) - 0.5, 0, 1e4)


def _pair(observed: float, ours: float) -> str:
    if np.isnan(observed):
        return ""
    text = f"{observed:,.4g} / {float(f'{ours:.2g}'):,.4g}"
    return text if 0.5 <= ours / observed <= 2 else f"**{text}**"


def table() -> pd.DataFrame:
    rows = []
    for record in pd.read_csv(Path(__file__).with_name("bleve_records.csv")).itertuples():
        flux_kw_m2 = ENGULFED_W_M2.get(record.fire, np.nan) / 1e3
        failed_s = time_to_failure_s(flux_kw_m2, record.volume_m3, True, True).item()
        rows.append(
            {
                "Test or accident": record.event + ("" if record.read else " †"),
                "m³": f"{record.volume_m3:,g}",
                "Time to failure, s": _pair(record.failed_s, failed_s),
                "Fireball across, m": _pair(
                    record.fireball_m, 2 * fireball.radius_m(record.mass_kg)
                ),
                "It lasts, s": _pair(record.fireball_s, fireball.duration_s(record.mass_kg)),
                "Farthest piece, m": _pair(record.farthest_m, _farthest_m(record)),
            }
        )
    return pd.DataFrame(rows)


if __name__ == "__main__":
    write_table("BLEVEs", table())
