"""Run the stages before the cascade on a study that holds each changed item beside the original.

A changed item is a copy in the same place, with its own releases, trees, loads and footprints, and
with the loads that others put on it. One such run serves any number of measures.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from plantrisk.cascade.model import Model
from plantrisk.cascade.results import PLAIN
from plantrisk.hazards.curves.fragility import group_names
from plantrisk.plant.arrays import Flags
from plantrisk.plant.hazard_tables import HAZARD_TABLES
from plantrisk.plant.spelling import fold
from plantrisk.risk.improvements.measures import Measure, edited
from plantrisk.risk.people.areas import lethal_areas_m2
from plantrisk.risk.people.harms import Harms
from plantrisk.stages import curves, effects, links, releases, trees
from plantrisk.stages.cascade import read_model
from plantrisk.stages.contours import read_harms
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.database.scratch import scratch_run
from plantrisk.study.schema.declarations import input_tables
from plantrisk.trees.evaluate import evaluate_trees
from plantrisk.trees.surroundings import shapes_of

# Measures that are taken together.
Choice = tuple[Measure, ...]

_BY_ID_OR_KIND = ("fragility", "failure_frequencies")
_LIT_BY_PEOPLE = """
SELECT equipment_id, x_m, y_m, reach_m FROM delayed_ignition JOIN releases USING (release_id)
WHERE by_people > 0 ORDER BY 1
"""


@dataclass(frozen=True)
class Version:
    """An item under the measures that change it, or that move people who could ignite its cloud."""

    item: str
    measures: Choice


@dataclass(frozen=True)
class Versions:
    """`costs` is `baseline_branches`, without deaths. `original` is the id that each of the model's
    items has in the study."""

    model: Model
    costs: pd.DataFrame
    harms: Harms
    rose: pd.DataFrame
    original: pd.Index
    names: dict[Version, str]
    lit: dict[str, list[str]]

    def covers(self, choice: Choice) -> bool:
        return all(version in self.names for version in _versions(choice, self.lit))

    def present(self, choice: Choice, hazard: str) -> Flags:
        """Which of the model's items make up the site under these measures."""
        names = {
            version.item: self.names[version]
            for version in _versions(choice, self.lit)
            if any(measure.acts_under(hazard) for measure in version.measures)
        }
        return np.asarray(self.model.ids == self.original.map(lambda id: names.get(id, id)))


def _versions(choice: Choice, lit: dict[str, list[str]]) -> Iterator[Version]:
    touched = {
        m: lit.get(str(m.receptor), ()) if m.action == "move_building" else m.items for m in choice
    }
    for item in dict.fromkeys(item for items in touched.values() for item in items):
        yield Version(item, tuple(measure for measure in choice if item in touched[measure]))


def _lit_by(store: RunStore) -> dict[str, list[str]]:
    """For each receptor, the items with a cloud that its people can ignite."""
    clouds, people = store.query(_LIT_BY_PEOPLE), store.input("population")
    points = shapely.points(clouds[["x_m", "y_m"]].to_numpy(float))
    cloud, place = shapely.STRtree(shapes_of(people)).query(points, "dwithin", clouds["reach_m"])
    items = clouds["equipment_id"][cloud].groupby(people["id"].to_numpy()[place]).unique()
    return {receptor: list(own) for receptor, own in items.items()}


def run_versions(store: RunStore, choices: Sequence[Choice]) -> Versions:
    items, lit = store.read("equipment"), _lit_by(store)
    # Longer than any id of the study, so that none is the same.
    mark = "x" * int(items["id"].str.len().max())
    distinct = dict.fromkeys(version for choice in choices for version in _versions(choice, lit))
    names = {version: f"{mark}{number:04}" for number, version in enumerate(distinct)}
    tables = _with_copies(store, items, names)
    with scratch_run(store, set(tables)) as scratch:
        scratch.connection.execute("ALTER TABLE equipment ADD COLUMN is_copy BOOLEAN")
        for name, rows in tables.items():
            scratch.append(name, rows)
        for hazard in HAZARD_TABLES:
            releases.run(scratch, hazard)
        curves.run(scratch)
        trees.run(scratch)
        _ignite_without_those_moved(scratch, names)
        links.run(scratch)
        model = read_model(scratch)
        harms, costs = _harms(scratch, model)
        originals = {name: version.item for version, name in names.items()}
        original = model.ids.map(lambda id: originals.get(id, id))
        return Versions(model, costs, harms, scratch.read("wind_rose"), original, names, lit)


def _with_copies(
    store: RunStore, items: pd.DataFrame, names: dict[Version, str]
) -> dict[str, pd.DataFrame]:
    """The tables that name items, with each row again for every version."""
    copies = pd.DataFrame([(v.item, name) for v, name in names.items()], columns=["_of", "_id"])
    copies = copies.astype("str")

    def copied(rows: pd.DataFrame, column: str, ids: pd.Series) -> pd.DataFrame:
        more = rows.assign(_of=ids.astype("str")).merge(copies)
        return pd.concat(
            [rows, more.assign(**{column: more["_id"]})[list(rows)]], ignore_index=True
        )

    equipment = copied(items, "id", items["id"]).set_index("id")
    barriers = []
    for version, name in names.items():
        for measure in version.measures:
            for column, value in measure.equipment.get(version.item, {}).items():
                equipment.loc[name, column] = value
            own = (edit for edit in measure.edits_of("barriers") if edit.id == version.item)
            barriers += [{**edit.cells, "equipment": name} for edit in own]
    tables = {
        "equipment": equipment.assign(is_copy=~equipment.index.isin(items["id"])).reset_index()
    }

    for name, table in input_tables().items():
        naming = [c.name for c in table.columns.values() if c.references == "equipment.id"]
        if naming or name in _BY_ID_OR_KIND:
            rows = store.input(name)
            for column in (naming or ["applies_to"]) if len(rows) else ():
                ids = rows[column] if naming else _named_items(store, name, rows[column])
                rows = copied(rows, column, ids)
            tables[f"input_{name}"] = rows
    if barriers:
        given = tables["input_barriers"]
        tables["input_barriers"] = pd.concat([given, pd.DataFrame(barriers)], ignore_index=True)
    return tables


def _named_items(store: RunStore, table: str, names: pd.Series) -> pd.Series:
    """An id as typed comes first. A fragility's class or kind comes before another spelling."""
    items = store.items()
    groups = group_names(items) if table == "fragility" else set()
    ids = {fold(id): id for id in sorted(items.index) if fold(id) not in groups}
    return names.where(names.isin(items.index), names.map(fold).map(ids))


def _ignite_without_those_moved(scratch: RunStore, names: dict[Version, str]) -> None:
    """People can ignite a cloud, so a move changes the trees of the items near them."""
    moved: dict[Choice, list[str]] = {}
    for version, name in names.items():
        if moves := tuple(measure for measure in version.measures if measure.receptor):
            moved.setdefault(moves, []).append(name)
    for moves, ids in moved.items():
        inputs = trees.tree_inputs(scratch)
        around = inputs.surroundings
        left = edited(around.population, [edit for measure in moves for edit in measure.edits])
        inputs = replace(inputs, surroundings=replace(around, population=left))
        own = "FROM possible_releases WHERE list_contains(?, equipment_id)"
        found = evaluate_trees(scratch.query(own, [ids]), around.items, inputs)
        for name, rows in (("branches", found.branches), ("outcomes", found.outcomes)):
            stale = f"DELETE FROM possible_{name} WHERE release_id IN (SELECT release_id {own})"
            scratch.connection.execute(stale, [ids])
            scratch.append(f"possible_{name}", rows)


def _harms(scratch: RunStore, model: Model) -> tuple[Harms, pd.DataFrame]:
    """The effects of every possible branch, as if each were final and came once a year."""
    branches = {"branch_row": model.branches.index, "release_row": model.branches["release"]}
    once = {"frequency_per_year": 1.0}
    scratch.append("final_releases", pd.DataFrame({"release_row": model.releases.index} | once))
    scratch.append(
        "final_branches", pd.DataFrame(branches | once).assign(split_from=PLAIN, probability=1.0)
    )
    scratch.run_script("cascade_results")
    effects.run(scratch)
    scratch.run_script("harms")
    harms = read_harms(scratch)
    if len(harms.x_m):
        pattern = scratch.query("SELECT pattern FROM harms ORDER BY harm")["pattern"].to_numpy()
        areas_m2 = lethal_areas_m2(harms, pattern, scratch.read("wind_rose"))
        scratch.append(
            "harm_areas", pd.DataFrame({"lethal_area_m2": areas_m2}).reset_index(names="harm")
        )
    scratch.run_script("baseline", unburnt_share=scratch.settings.method.unburnt_share)
    return harms, scratch.read("baseline_branches").set_index("label")
