"""The grid of individual risk, made small enough for the page. `assets/surface.js` reads it."""

import base64
import json
import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from plantrisk.risk.people.grid import RiskGrid, Singles
from plantrisk.store.database.run_store import RunStore

# Risk is kept as whole steps up from the floor, so to within 1.5 %. Step 0 is all under it.
FLOOR_PER_YEAR, STEPS_PER_DECADE = 1e-9, 80
# A default grid has under half as many. A finer one is thinned to this.
_MOST_NODES = 1_500_000
# The hazards' shares change slowly, so they are kept at every fourth node.
_SHARE_STRIDE = 4


def _packed(values: NDArray[np.int16]) -> str:
    """Differences along the rows are small and repeat, so they deflate well."""
    steps = np.diff(values.ravel(), prepend=np.int16(0)).astype("<i2")
    return base64.b64encode(zlib.compress(steps.tobytes(), 4)).decode("ascii")


def _span(reached: NDArray[np.bool_], stride: int) -> slice:
    first, last = np.flatnonzero(reached)[[0, -1]]
    return slice(max(first - stride, 0), last + 2 * stride, stride)


def surface(grid: RiskGrid, per_year: Singles, hazards: Sequence[str]) -> dict[str, Any] | None:
    """`per_year` is (y, x, hazard). None where it is under the floor everywhere."""
    total = per_year.sum(axis=2)
    reached = total >= FLOOR_PER_YEAR
    if not reached.any():
        return None
    stride = math.ceil(math.sqrt(total.size / _MOST_NODES))
    rows, columns = _span(reached.any(axis=1), stride), _span(reached.any(axis=0), stride)
    total = total[rows, columns]
    decades = np.log10(np.maximum(total, FLOOR_PER_YEAR) / FLOOR_PER_YEAR)
    steps = np.where(total >= FLOOR_PER_YEAR, np.rint(STEPS_PER_DECADE * decades) + 1, 0)
    coarse = per_year[rows, columns][::_SHARE_STRIDE, ::_SHARE_STRIDE].transpose(2, 0, 1)
    percent = 100 * coarse / np.maximum(coarse.sum(axis=0), FLOOR_PER_YEAR)
    return {
        "x_m": grid.x_m[columns].round(2).tolist(),
        "y_m": grid.y_m[rows].round(2).tolist(),
        "cell_m": stride * grid.cell_m,
        "steps_per_decade": STEPS_PER_DECADE,
        "steps": _packed(steps.astype(np.int16)),
        "hazards": list(hazards),
        "share_stride": _SHARE_STRIDE,
        "percent": _packed(np.rint(percent).astype(np.int16)),
    }


def keep_surface(
    store: RunStore, grid: RiskGrid, per_year: Singles, hazards: Sequence[str]
) -> None:
    packed = json.dumps(surface(grid, per_year, hazards))
    store.append("risk_surface", pd.DataFrame({"packed": [packed]}))


def read_surface(store: RunStore, origin_m: tuple[float, float]) -> dict[str, Any]:
    """With no `grid`, no modelled effect reaches the floor."""
    kept = [json.loads(text) for text in store.read("risk_surface")["packed"]]
    grid = kept[0] if kept else None
    return {"floor_per_year": FLOOR_PER_YEAR, "origin_m": origin_m, "grid": grid}
