"""Releases from hazard curves and fragility, and how many items fail in one event."""

import numpy as np
import pandas as pd

from plantrisk.hazards.curves.extension import extend_curve
from plantrisk.hazards.curves.fragility import item_fragility
from plantrisk.hazards.curves.hazard import HazardCurve, tidy_tables
from plantrisk.hazards.curves.integral import Integral, integrate
from plantrisk.hazards.curves.shapes import SHAPE
from plantrisk.hazards.events import Events
from plantrisk.stages.releases import add_missing, add_releases
from plantrisk.store.database.run_store import RunStore


def run(store: RunStore) -> None:
    curves = store.input("hazard_curves")
    if curves.empty:
        return
    curves, fragility = tidy_tables(curves, store.input("fragility"))
    items, method = store.items(), store.settings.method
    for hazard, points in curves.groupby("hazard"):
        whole = extend_curve(hazard, points, method.extend_curves)
        used = {"intensity": whole.intensity, "exceedance_per_year": whole.exceedance_per_year}
        used_points = pd.DataFrame(used).assign(hazard=hazard, unit=points["unit"].iat[0])
        store.append("hazard_curves", used_points)
        # The study's checks have already stored what there is to say about these choices.
        rows = item_fragility(hazard, fragility, items, method).rows
        # A shipped curve has no row in the study, so its releases cite the hazard's first.
        first = points.sort_values(["file", "row"]).iloc[0]
        rows = rows.fillna({"file": first["file"], "row": first["row"]})
        add_missing(store, hazard, rows["equipment_id"], items)
        if len(rows):
            curve = HazardCurve.through(whole.intensity, whole.exceedance_per_year)
            _store(store, hazard, integrate(curve, rows, items, method, whole.by_rule), items)


def _store(store: RunStore, hazard: str, integral: Integral, items: pd.DataFrame) -> None:
    rows, findings = integral.events
    events = Events(rows.drop(columns=["applies_to", *SHAPE], errors="ignore"), findings)
    ids = add_releases(store, events, items)["release_id"]
    # A pipe's release is stored once for each point along it, with an equal share.
    at = ids.index.to_numpy()
    gain = integral.gain[at] / np.bincount(at)[at, None]
    published = ["hazard", "equipment_id", "release", "applies_to", "median", "beta"]
    store.append("fragility_curves", rows[published].assign(release_id=ids.groupby(at).first()))
    levels = {"hazard": [hazard], "per_year": [integral.band_per_year]}
    store.append("curve_levels", pd.DataFrame(levels))
    profiles = {"release_id": ids, "profile": list(integral.profile[at]), "gain": list(gain)}
    store.append("curve_profiles", pd.DataFrame(profiles))
    store.append("multiple_failures", _multiple_failures(integral).assign(hazard=hazard))


def _multiple_failures(integral: Integral) -> pd.DataFrame:
    from plantrisk.hazards.counts import exact_counts

    fragilities, nodes = integral.fragilities, integral.nodes
    exactly = np.zeros(fragilities.items.sum() + 1)
    for chunk in fragilities.chunks(len(nodes.per_year)):
        fails = fragilities.exceedance(nodes.intensity[chunk])[:, -1]
        exactly += exact_counts(fails, fragilities.items, nodes.per_year[chunk])
    at_least = np.cumsum(exactly[::-1])[::-1]
    return pd.DataFrame({"at_least": range(1, len(exactly)), "frequency_per_year": at_least[1:]})
