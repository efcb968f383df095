"""Trace every branch's frequency to the uncertain inputs that it is proportional to."""

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.hazards.fault_trees.model import Model
from plantrisk.hazards.fault_trees.solution import Solution
from plantrisk.hazards.fault_trees.tables import stored_diagrams
from plantrisk.risk.uncertainty import inputs
from plantrisk.stages.basic_events import prepare_reweighting
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.queries.fault_trees import stored_model

_RELEASES = """
SELECT rowid AS release_row, release_id, equipment_id, hazard, event, file, "row"
FROM possible_releases WHERE origin = 'initiating' ORDER BY rowid
"""
_VARYING = """
SELECT DISTINCT top_event FROM basic_events
WHERE error_factor > 1 AND probability > 0 AND probability < 1
"""
_PROFILES = """
SELECT release_id, profile FROM curve_profiles JOIN possible_releases USING (release_id)
WHERE hazard = ?
"""


def run(store: RunStore) -> None:
    releases = store.query(_RELEASES)
    if releases.empty:
        return
    releases["error_factor"] = releases["release_id"].map(_of_curves(store))
    found = inputs.release_inputs(
        releases,
        {name: store.input(name) for name in inputs.TABLES},
        store.items(),
        set(store.query(_VARYING)["top_event"]),
        store.settings.method.default_error_factor,
    )
    store.append("release_inputs", found.assign(release_row=releases["release_row"]))
    store.run_script("cascade_model")
    prepare_reweighting(store)
    store.run_script("terms")


def _of_curves(store: RunStore) -> dict[str, float]:
    """The error factor of each release on a hazard curve that has one."""
    found: dict[str, float] = {}
    if len(levels := store.read("curve_levels")):
        points = inputs.curve_points(store.input("hazard_curves"), store.input("fragility"))
        for hazard, per_year in levels[levels["hazard"].isin(points)].itertuples(index=False):
            rows = store.query(_PROFILES, [hazard])
            profiles = np.stack(rows["profile"])
            factors = inputs.curve_error_factors(points[hazard], np.array(per_year), profiles)
            found |= zip(rows["release_id"], factors, strict=True)
    return found


def read_solution(store: RunStore) -> Solution:
    """Of the top events that rows name, for trying other probabilities of the basic events."""
    if not (diagrams := stored_diagrams(store.read("fault_tree_diagrams"))):
        return Solution(Model({}, {}), {})
    return Solution(stored_model(store.connection), diagrams)


def by_term(store: RunStore, rows: pd.DataFrame, count: int) -> sparse.csr_array:
    """A (`count`, term) matrix from three columns: row, term and value. Repeats add up."""
    row, term, value = (rows.iloc[:, k].to_numpy() for k in range(3))
    [(terms,)] = store.connection.execute("SELECT count(*) FROM terms").fetchall()
    return sparse.csr_array((value.astype(float), (row, term)), shape=(count, terms))


def read_mixes(store: RunStore) -> sparse.csr_array:
    """(mix, term): each row adds up to 1."""
    shares = store.read("mix_shares")
    return by_term(store, shares, shares["mix"].nunique())


def as_rows(matrix: sparse.sparray, name: str) -> pd.DataFrame:
    """The other way, for a working table whose rows go by `name`."""
    cells = sparse.coo_array(matrix)
    return pd.DataFrame({name: cells.row, "term": cells.col, "per_year": cells.data})
