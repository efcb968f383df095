"""The risk that each item starts: its own releases, and its share of each victim's dominoes."""

import numpy as np
import pandas as pd
from scipy import sparse

# Each is null where it is 0 only because nothing is known of it.
_UNKNOWN = {"risk_value": "unknown_value", "lethal_area_m2_per_year": "unknown_area"}


def started_risk(suffered: pd.DataFrame, sources: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The figures of `started_hazard_risk`, for each of `rows`, which have `hazard, item`.

    `suffered` has `hazard, origin, item`, the `total_per_year` of those releases, their other
    figures, and the flags of `_UNKNOWN`. `sources` is as in `improvements.changes.Baseline`.
    """
    names = suffered.columns.drop(["hazard", "origin", "item"])
    hazard, hazards = pd.factorize(rows["hazard"])
    items, total = len(rows) // max(len(hazards), 1), names.get_loc("total_per_year")
    own, dominoes = np.zeros((2, len(hazards), items, len(names)))
    starters = sources.groupby(["hazard", "vector"]).indices
    for (name, origin), part in suffered.groupby(["hazard", "origin"]):
        figures = np.zeros((items, len(names)))
        figures[part["item"]] = part[names].to_numpy(float)
        if origin == "initiating":
            own[hazards.get_loc(name)] = figures
        elif (name, origin) in starters:
            source, target, per_year = (
                sources[column].to_numpy()[starters[name, origin]]
                for column in ("source", "target", "per_year")
            )
            share = per_year / np.where(figures[:, total] > 0, figures[:, total], np.inf)[target]
            shares = sparse.csr_array((share, (source, target)), (items, items))
            dominoes[hazards.get_loc(name)] += shares @ figures
    own, dominoes = own[hazard, rows["item"]], dominoes[hazard, rows["item"]]
    started = pd.DataFrame(own + dominoes, rows.index, names)
    for name, flag in _UNKNOWN.items():
        started[name] = started[name].mask((started.pop(flag) > 0) & (started[name] == 0))
    return started.assign(initiating_per_year=own[:, total], domino_per_year=dominoes[:, total])
