"""A river needs its flow and one course, and an intake should lie where a spill can reach it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.plant.study import Study
from plantrisk.risk.environment.waters import intake_distances_m, routes, waters_as_used
from plantrisk.study.faults import faults_at

# Our assumptions. Catchments yield from 0.1 to 200 L/s per km2, and a flow is within a hundredfold
# of its mean. An intake lies near its water.
_YIELD_M3_S_KM2, _MOST_STAGE, _OFF_WATER_M = (1e-4, 0.2), 100.0, 1000.0


def check(study: Study) -> Iterator[Fault | Finding]:
    given = study.tables["waters"]
    if given.empty:
        return
    waters = waters_as_used(given)
    river = waters["kind"] == "river"
    dry = river & waters["discharge_m3_s"].isna()
    yield from faults_at(
        given[dry],
        "discharge_m3_s",
        "A river needs its discharge",
        "Give it in m3/s, or make the kind lake or sea",
    )
    broken = waters["is_line"] & (shapely.get_num_geometries(waters["shape"].to_numpy()) > 1)
    yield from faults_at(
        given[broken],
        "geometry",
        "The pieces of this river do not join end to end",
        "Draw it as one line, in the direction of its flow",
    )
    yields = waters["mean_discharge_m3_s"] / waters["drainage_area_km2"]
    stage = waters["discharge_m3_s"] / waters["mean_discharge_m3_s"]
    odd = ~yields.between(*_YIELD_M3_S_KM2) | ~stage.between(1 / _MOST_STAGE, _MOST_STAGE)
    if names := list(waters["id"][river & ~dry & odd]):
        yield Finding(
            "warning",
            f"The discharges and drainage area of {name_some(names)} fit no usual river, so its "
            "travel times and peaks may be far out. Check that they are in m3/s and km2.",
            kind="suspect",
        )
    guessed = given[["discharge_m3_s", "mean_discharge_m3_s", "drainage_area_km2"]].isna()
    if names := list(waters["id"][river & ~dry & guessed.any(axis=1)]):
        yield Finding(
            "assumption",
            f"For {name_some(names)}, one discharge stands for the other, or the drainage area is "
            "100 km2 for each m3/s. Give all three in the waters table.",
        )
    if len(study.equipment) and not broken.any():
        yield from _intakes(study, waters)


def _intakes(study: Study, waters: pd.DataFrame) -> Iterator[Finding]:
    places_m = study.equipment[["x_m", "y_m"]].to_numpy()
    intakes = study.tables["intakes"]
    for water_id, rows in intakes[intakes["distance_m"].isna()].groupby("water"):
        water = waters.set_index("id").loc[water_id]
        ways = routes(places_m, pd.Series([water_id] * len(places_m)), waters)
        reached = [
            np.isfinite(intake_distances_m(r, water, ways)).any() for _, r in rows.iterrows()
        ]
        if names := list(rows["id"][~np.array(reached)]):
            yield Finding(
                "warning",
                f"No spill reaches the intake {name_some(names)}, which lies upstream of the site. "
                f"If that is wrong, draw {water_id} in the direction of its flow, or give "
                "distance_m.",
                kind="suspect",
            )
        off_m = shapely.distance(water["shape"], shapely.points(rows[["x_m", "y_m"]].to_numpy()))
        if names := list(rows["id"][off_m > _OFF_WATER_M]):
            yield Finding(
                "warning",
                f"The intake {name_some(names)} lies over 1 km from {water_id} as it is drawn. "
                "Check its position, or give distance_m.",
                kind="suspect",
            )
