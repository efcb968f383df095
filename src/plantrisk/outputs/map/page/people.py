"""Risk to people: contours, receptors, criteria and the FN curve."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from plantrisk.outputs.charts.axes import fn_chart
from plantrisk.outputs.map.page.plan import Plan, flat_rings
from plantrisk.store.database.run_store import RunStore

# The contours are drawn to this share of the grid's cell, which is finer than they are known.
_CONTOUR_TOLERANCE = 0.1
# Those at the highest individual risk, and any at which a criterion is judged. The GIS
# layer has all.
MOST_RECEPTORS = 2_000


def _rings(shapes: pd.Series, plan: Plan, tolerance_m: float) -> list[list[list[float]]]:
    whole = shapely.from_wkb(shapes.to_numpy(dtype=object))
    # They are only drawn, so the slow check of their topology is not needed.
    simple = shapely.simplify(whole, tolerance_m, preserve_topology=False)
    return [[] if shape is None else flat_rings(shape, plan.origin_m) for shape in simple]


def people(store: RunStore, plan: Plan) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """The tables, and what else the page needs."""
    [(cell_m, reach_m)] = store.connection.execute(
        "SELECT coalesce(min(cell_m), 0), coalesce(min(reach_m), 0) FROM risk_grid"
    ).fetchall()
    contours = store.query("FROM risk_contours ORDER BY level_per_year DESC")
    contours["rings"] = _rings(contours.pop("shape_wkb"), plan, _CONTOUR_TOLERANCE * cell_m)

    everyone = store.query("FROM receptors ORDER BY individual_risk_per_year DESC, rowid")
    criteria = store.query("SELECT * EXCLUDE (met) FROM criteria")
    judged = everyone["id"].isin(criteria["receptor_id"])
    receptors = everyone[judged | (everyone.index < MOST_RECEPTORS)].copy()
    receptors["rings"] = _rings(receptors.pop("footprint_wkb"), plan, 0.1)
    receptors[["x_m", "y_m"]] -= np.array(plan.origin_m)
    contributors = store.read("receptor_contributors")
    contributors = contributors[contributors["receptor_id"].isin(receptors["id"])]

    tables = {
        "contours": contours,
        "receptors": receptors,
        "contributors": plan.numbered(contributors, equipment_id="item"),
        "criteria": criteria,
    }
    about = {"receptor_count": len(everyone), "fn_chart": fn_chart(store), "reach_m": reach_m}
    return tables, about
