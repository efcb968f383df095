"""What an improvement removes, and how that goes into the result tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plantrisk.plant.arrays import Floats
from plantrisk.risk.improvements.changes import FIGURES, MEASURES

REMOVED = [
    "risk_value_removed",
    "fire_removed_per_year",
    "deaths_removed_per_year",
    "lethal_area_removed_m2_per_year",
]
ERRORS = [name.replace("_removed", "_error") for name in REMOVED]
PERCENT = [f"{name}_percent" for name in MEASURES]
# A rise or fall is sure if it is this many standard errors, and this share of the site's total.
SURE_ERRORS, LEAST_SHARE = 2.0, 0.001
# That more releases do not ignite is no harm in itself.
_HARMLESS = ("total_per_year", "dispersion_per_year")


@dataclass(frozen=True)
class Saving:
    """The arrays are (hazard, FIGURES), and NaN where a figure is unknown. `error` also covers
    the sampling of two runs that would check it, where that is known; `own_error` does not."""

    hazards: Sequence[str]
    removed: Floats
    own_error: Floats
    error: Floats

    def of(self, figure: str) -> float:
        return float(self.removed[:, list(FIGURES).index(figure)].sum())

    def trend(self, whole: Floats) -> Floats:
        """By figure: 1 where it surely falls, -1 where it surely rises, and otherwise 0."""
        removed, error = self.removed.sum(axis=0), np.linalg.norm(self.own_error, axis=0)
        sure = abs(removed) > np.maximum(SURE_ERRORS * error, LEAST_SHARE * whole)
        return np.where(sure, np.sign(removed), 0.0)

    def columns(self, whole: Floats, lead: str) -> dict[str, object]:
        """Those of `improvements` that hold figures. `whole` is the site's total of each."""
        removed = self.removed.sum(axis=0) + 0 * whole
        error = np.linalg.norm(self.error, axis=0) + 0 * whole
        figures = np.array([removed, error, 100 * removed / np.where(whole > 0, whole, np.nan)])
        rises = np.array(list(FIGURES.values()))[self.trend(whole) < 0].tolist()
        names = [*REMOVED, *ERRORS, *PERCENT, "measure_removed", "measure_error", "measure_percent"]
        values = [*figures[:, : len(MEASURES)].ravel(), *figures[:, list(FIGURES).index(lead)]]
        return dict(zip(names, values, strict=True)) | {
            "measure": FIGURES[lead],
            "raises": [name for name in rises if name not in _HARMLESS],
        }

    def by_hazard(self, whole: Floats) -> list[tuple[object, ...]]:
        """Rows of the hazard, REMOVED and ERRORS."""
        parts = [(part + 0 * whole)[:, : len(MEASURES)] for part in (self.removed, self.error)]
        return sorted(zip(self.hazards, *np.hstack(parts).T, strict=True))
