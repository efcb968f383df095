"""The measures that engineers take, each as an edit to the study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from plantrisk.effects.bunds import floor_m2
from plantrisk.plant.spelling import fold
from plantrisk.reference.fragility import ANCHORED_TANK

Value = bool | float | str
Cells = Mapping[str, Value]

# Each barrier's action, with its cells.
BARRIERS: dict[str, Cells] = {
    # Landucci et al. 2015, unchecked.
    "fireproof": {"kind": "fireproofing", "pfd": 0.002},
    "deluge": {"kind": "deluge", "pfd": 0.0433},
    # The Purple Book's remote-controlled blocking system, unchecked.
    "isolate": {"kind": "isolation", "pfd": 0.01, "isolation_s": 600.0},
    # Our assumption.
    "control_ignition": {"kind": "ignition_control", "pfd": 0.1, "factor": 0.5},
}
# Our assumptions. A barrier that needs power or water gets no credit in these hazards.
LOST_IN = ("earthquake", "flood")
HELD_SHARE, RAISED_M, SHELTER_FACTOR = 0.75, 1.0, 0.1
# A new bund holds this share of its item, behind a wall of this height.
BUND_SHARE, WALL_M = 1.1, 1.5
UNANCHORED_TANK = "hazus_unanchored"


@dataclass(frozen=True)
class Edit:
    """Cells of the row about the item, bund or receptor `id`. With no `row`, it is a new one."""

    table: str
    id: str
    cells: Cells
    file: str | None = None
    row: int | None = None


@dataclass(frozen=True, eq=False)
class Measure:
    """`equipment` has what the `edits` make of each item once the study's defaults are filled in.
    `items` are the ids of those that change, the most important first."""

    action: str
    description: str
    edits: tuple[Edit, ...]
    items: tuple[str, ...] = ()
    equipment: Mapping[str, Cells] = field(default_factory=dict)
    receptor: str | None = None

    def acts_under(self, hazard: str) -> bool:
        if self.action == "anchor":
            return hazard in ("earthquake", "flood")
        return hazard not in str(self.edits[0].cells.get("lost_in", "")).split(" + ")

    def edits_of(self, table: str) -> list[Edit]:
        return [edit for edit in self.edits if edit.table == table]


@dataclass(frozen=True)
class Site:
    """`items` is the equipment with its substances, and `given` its table as read, both by id.
    `hazards` are those with data. The others are input tables."""

    items: pd.DataFrame
    given: pd.DataFrame
    bunds: pd.DataFrame
    barriers: pd.DataFrame
    population: pd.DataFrame
    hazards: Sequence[str]

    @cached_property
    def of_kind(self) -> pd.Series:
        return self.items["kind"].value_counts()

    def named(self, ids: Sequence[str]) -> str:
        kind = self.items["kind"][ids[0]]
        kinds = "other items" if kind == "other" else f"{kind.replace('_', ' ')}s"
        if 1 < len(ids) == self.of_kind[kind]:
            return f"both {kinds}" if len(ids) == 2 else f"all {len(ids)} {kinds}"
        return listed(sorted(ids)) if len(ids) <= 4 else f"{len(ids)} {kinds}"

    def cells(self, item: str, cells: Cells) -> Edit:
        file, row = self.given.loc[item, ["file", "row"]]
        return Edit("equipment", item, cells, file, int(row))


def listed(names: Sequence[object]) -> str:
    *first, last = map(str, names)
    return f"{', '.join(first)} and {last}" if first else last


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _in_equipment(
    action: str, title: str, site: Site, ids: Sequence[str], cells: Callable[[pd.Series], Cells]
) -> Measure:
    changed = {name: cells(site.items.loc[name]) for name in ids}
    edits = tuple(site.cells(name, own) for name, own in changed.items())
    return Measure(action, title.format(site.named(ids)), edits, tuple(ids), changed)


def anchor(site: Site, ids: Sequence[str]) -> Measure:
    def cells(item: pd.Series) -> Cells:
        named = fold(str(item["seismic_class"])) == fold(UNANCHORED_TANK)
        return {"anchored": True} | ({"seismic_class": ANCHORED_TANK} if named else {})

    return _in_equipment("anchor", "Anchor {}", site, ids, cells)


def mound(site: Site, ids: Sequence[str]) -> Measure:
    return _in_equipment("mound", "Mound {}", site, ids, lambda _: {"mounded": True})


def bund(site: Site, ids: Sequence[str]) -> Measure:
    def cells(item: pd.Series) -> Cells:
        held_m3 = item["inventory_kg"] / item["liquid_density_kg_m3"]
        least_m2 = 2 * floor_m2(site.items.loc[[item.name]])[0]
        area_m2 = np.ceil(max(BUND_SHARE * held_m3 / WALL_M, least_m2))
        return {"bund_area_m2": float(area_m2), "bund_height_m": WALL_M}

    return _in_equipment(
        "bund", "Build a bund round " + "each of " * (len(ids) > 1) + "{}", site, ids, cells
    )


def hold_less(site: Site, ids: Sequence[str]) -> Measure:
    edits, changed = [], {}
    for name in ids:
        item, given = site.items.loc[name], site.given.loc[name]
        column = "fill" if pd.isna(given["inventory_kg"]) else "inventory_kg"
        cells = {column: _rounded(HELD_SHARE * item[column])}
        share = cells[column] / item[column]
        changed[name] = {each: share * item[each] for each in ("fill", "inventory_kg")}
        # A level gives the volume too, but not once a fill stands beside it.
        if column == "fill" and given[["liquid_level_m", "liquid_volume_m3"]].notna().any():
            cells["volume_m3"] = float(item["volume_m3"])
        edits.append(site.cells(name, cells))
    title = f"Hold {1 - HELD_SHARE:.0%} less in {site.named(ids)}".replace("%", " %", 1)
    return Measure("hold_less", title, tuple(edits), tuple(ids), changed)


def raise_wall(site: Site, ids: Sequence[str]) -> Measure:
    """The wall is also that of the other items in those bunds."""
    items = site.items[site.items["bund_height_m"].notna()]
    names = items["bund_id"][list(ids)].dropna().unique()
    ids = list(dict.fromkeys([*ids, *items.index[items["bund_id"].isin(names)]]))
    heights_m = (items["bund_height_m"][ids] + RAISED_M).round(6)
    edits, left = [], heights_m
    # An item with no bund_id may take its wall from a row of bunds, unseen.
    for name in names if items["bund_id"].notna().all() else ():
        within = items.index[items["bund_id"] == name]
        rows = site.bunds[site.bunds["id"].map(fold, na_action="ignore") == fold(name)]
        if len(rows) == 1 and site.given["bund_height_m"][within].isna().all():
            cells, (file, row) = {"height_m": heights_m[within[0]]}, rows.iloc[0][["file", "row"]]
            edits.append(Edit("bunds", name, cells, file, int(row)))
            left = left.drop(within)
    edits += [site.cells(name, {"bund_height_m": height_m}) for name, height_m in left.items()]
    where = f"round {site.named(ids)}"
    if len(names) <= 4 and items["bund_id"][ids].notna().all():
        where = f"of bund{'s' * (len(names) > 1)} {listed(sorted(names))}"
    changed = {name: {"bund_height_m": height_m} for name, height_m in heights_m.items()}
    title = f"Raise the wall {where} by {RAISED_M:g} m"
    return Measure("raise_wall", title, tuple(edits), tuple(ids), changed)


def new_barriers(site: Site, ids: Sequence[str], cells: Cells) -> tuple[Edit, ...]:
    tag, taken = f"new_{cells['kind']}", set(site.barriers["id"].map(fold))
    while fold(tag) in taken:
        tag += "2"
    return tuple(Edit("barriers", name, {"id": tag, "equipment": name, **cells}) for name in ids)


def _barrier(action: str, title: str) -> Callable[[Site, Sequence[str]], Measure]:
    def measure(site: Site, ids: Sequence[str]) -> Measure:
        cells, lost = dict(BARRIERS[action]), [name for name in LOST_IN if name in site.hazards]
        if lost and action != "fireproof":
            cells["lost_in"] = " + ".join(lost)
        edits = new_barriers(site, ids, cells)
        return Measure(action, title.format(site.named(ids)), edits, tuple(ids))

    return measure


def _of_building(site: Site, action: str, title: str, place: int, cells: Cells) -> Measure:
    row = site.population.iloc[place]
    edit = Edit("population", row["id"], cells, row["file"], int(row["row"]))
    name = row["id"] if pd.isna(row["name"]) else row["name"]
    return Measure(action, title.format(name), (edit,), receptor=row["id"])


def move_building(site: Site, place: int) -> Measure:
    """Where to is the user's choice, so this is the most that a move can save."""
    given = site.population.iloc[place][["people", "people_day", "people_night"]].dropna()
    cells = dict.fromkeys(given.index[given > 0], 0.0)
    return _of_building(site, "move_building", "Move the people of {} out of reach", place, cells)


def strengthen_building(site: Site, place: int) -> Measure:
    title = "Strengthen {} against blast, fire and gas"
    cells = {"shelter_factor": SHELTER_FACTOR}
    return _of_building(site, "strengthen_building", title, place, cells)


OF_ITEMS: dict[str, Callable[[Site, Sequence[str]], Measure]] = {
    "anchor": anchor,
    "mound": mound,
    "fireproof": _barrier("fireproof", "Fireproof {}"),
    "deluge": _barrier("deluge", "Fit a water deluge to {}"),
    "isolate": _barrier("isolate", "Fit remote isolation to {}"),
    "bund": bund,
    "raise_wall": raise_wall,
    "hold_less": hold_less,
    "control_ignition": _barrier("control_ignition", "Control ignition round {}"),
}
OF_BUILDINGS = {"move_building": move_building, "strengthen_building": strengthen_building}


def edited(table: pd.DataFrame, edits: Sequence[Edit]) -> pd.DataFrame:
    """A table whose rows go by `id`, with these cells changed."""
    table = table.copy()
    for edit in edits:
        for name, value in edit.cells.items():
            table.loc[table["id"] == edit.id, name] = value
    return table
