"""The clouds of many scenarios in one weather class, and what their figures lack."""

import hashlib
from typing import Literal

import numpy as np
import pandas as pd

from plantrisk.effects.cloud_sources import Weather, cloud_sources
from plantrisk.physics.dispersion.footprint import CRITERION, GROUND_COLUMNS, Ground, ground_table
from plantrisk.physics.dispersion.release import Releases
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Flags, Floats
from plantrisk.plant.settings import Settings

NO_SOURCE = (
    "A cloud is left out because its substance has no molar_mass_g_mol, or neither a "
    "boiling_point_c nor a vapour_pressure_kpa (0 if it does not evaporate)."
)
UNCLASSIFIED = {
    hazard: f"A cloud is left out because it is unknown whether its substance is {hazard}."
    for hazard in ("toxic", "flammable")
}
SOLID = "A cloud of dust or fume from a solid has no model, and is left out."
CALM = "The dispersion model does not hold in a wind under 1 m/s, so clouds take 1 m/s."
POOL_CAPPED = (
    "A pool evaporates from max_pool_m2 only, though it could spread further. It has no bund, "
    "gets over its bund's wall, or has a larger bund. Raise the setting, or give any bund that is "
    "missing."
)

# The event trees and the blast on equipment need the same clouds as the harm to people. Rows of
# `ground_table` are kept for them, by a digest of all that they depend on. Each takes 1 kB.
_KEPT: dict[bytes, Floats] = {}
_MOST_KEPT = 100_000


class Dispersion:
    """The clouds of the scenarios whose substance has the `hazard`.

    They have a profile along the wind only if the scenarios have a column `profiled`.
    """

    def __init__(
        self,
        scenarios: pd.DataFrame,
        hazard: Literal["toxic", "flammable"],
        stability: str,
        wind_m_s: float,
        settings: Settings,
    ) -> None:
        weather = Weather.of(stability, wind_m_s, settings)
        self.air, self.sources = weather.air, cloud_sources(scenarios, weather, settings)
        self.profiled = "profiled" in scenarios
        flag = scenarios[hazard].astype("boolean")
        total = self.sources.airborne_kg
        solid = scenarios["phase"].eq("solid").to_numpy(dtype=bool)
        wanted = flag.fillna(True).to_numpy(dtype=bool) & (column(scenarios, "mass_kg") != 0)
        wanted &= solid | (total != 0)
        unclassified = wanted & flag.isna().to_numpy(dtype=bool)
        self.unknown = unclassified | (wanted & (solid | np.isnan(total)))
        self.active = wanted & ~self.unknown

        self.caveats: dict[str, Flags] = {}
        self.caveat(UNCLASSIFIED[hazard], unclassified)
        self.caveat(SOLID, wanted & solid)
        self.caveat(NO_SOURCE, self.unknown & ~solid & ~unclassified)
        self.caveat(POOL_CAPPED, self.active & self.sources.pool_capped)
        self.caveat(CALM, self.active & self.air.calm)

    def caveat(self, sentence: str, where: Flags) -> None:
        if where.any():
            self.caveats[sentence] = where

    def lacking(self, values: Floats, sentence: str) -> Flags:
        """Note the clouds that lack a property; give all scenarios that are unknown without it."""
        missing = self.active & np.isnan(values)
        self.caveat(sentence, missing)
        return np.asarray(missing | self.unknown)

    def ground(self, clouds: Releases, keep: bool = False, **criterion: Floats | float) -> Ground:
        """Like clouds are solved once, and with `keep` once for later calls too. A scenario that
        is not `active` gets zeros."""
        criteria = np.zeros(len(clouds), dtype=CRITERION)
        for name, values in (criterion | {"whole": self.profiled}).items():
            criteria[name] = values
        clouds[~self.active[:, None] | (clouds["mass_kg"] == 0)] = 0
        air = np.array(self.air, float).tobytes()
        keys = [
            hashlib.sha256(air + c.tobytes() + k.tobytes()).digest()
            for c, k in zip(clouds.view(float), criteria[:, None].view(float), strict=True)
        ]
        like, distinct = pd.factorize(np.array(keys, dtype=object))
        table, new = np.empty((len(distinct), GROUND_COLUMNS)), np.ones(len(distinct), dtype=bool)
        for row, key in enumerate(distinct):
            if (kept := _KEPT.get(key)) is not None:
                table[row], new[row] = kept, False
        first = np.unique(like, return_index=True)[1][new]
        table[new] = solved = ground_table(clouds[first], criteria[first], self.air)
        if keep:
            if len(_KEPT) > _MOST_KEPT:
                _KEPT.clear()
            _KEPT.update(zip(distinct[new], solved, strict=True))
        return Ground.of(table[like])
