"""One hazard of a model, laid out for the kernel."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.cascade import exposure as bits
from plantrisk.cascade.exposure import EVERY_SECTOR, SECTORS, Exposure
from plantrisk.cascade.model import Model, burns_as_spill, linked_groups, offsets
from plantrisk.cascade.simulator import records
from plantrisk.cascade.simulator.links import blocks
from plantrisk.cascade.simulator.records import ORIGIN_BIT, Records, Site
from plantrisk.plant.arrays import Floats, Ints

_ROW_DEFAULTS = {"weather": -1, "sectors": EVERY_SECTOR, "engulfs": False, "impinges": False}
_HEAT_DEFAULTS = {
    "threshold_kw_m2": np.inf,
    "engulfed_intercept": np.inf,
    "deluge_factor": 1.0,
    "deluge_pfd": 1.0,
    "fireproofing_pfd": 1.0,
}


@dataclass(frozen=True)
class Layout:
    """`branches` are the model's that can happen, in the kernel's order and with their `label`.

    `uses` is (branch, load). `reach` is (load, node): roughly the chance of a failure, which only
    guides the effort. Nothing that happens in one `group` of items bears on another.
    """

    hazard: str
    origins: list[str]
    branches: pd.DataFrame
    site: Site
    intact: Ints
    uses: sparse.csr_array
    reach: sparse.csr_array
    group: Ints

    @property
    def size(self) -> int:
        return len(self.group)

    @property
    def has_heat(self) -> bool:
        return bool(self.site.loads["heat"].any())

    def per_item(self, origin: str, column: str, any_of: str = "") -> Floats:
        """A column summed over the branches of an origin; with `any_of`, those with such a flag."""
        rows, flags = self.branches, any_of.split()
        chosen = np.any([rows[flag] for flag in flags] or [True], axis=0) & (rows.origin == origin)
        values = np.where(chosen, rows[column], 0.0)
        return np.bincount(rows["item"], values, self.size).astype(np.float64)


def filled(dtype: np.dtype[np.void], count: int, **columns: Any) -> Records:
    array = np.zeros(count, dtype)
    for name, values in columns.items():
        array[name] = values
    return array


def lay_out(model: Model, exposures: Sequence[Exposure], hazard: str) -> Layout:
    size, branches = model.size, model.branches_of(hazard).reset_index(names="label")
    branches = branches[(branches.probability > 0) & (branches.frequency_per_year != 0)]
    origins = sorted({e.origin for e in exposures} & set(branches.origin)) or ["fire"]
    exposures = [e for e in exposures if e.origin in origins]
    effects = _effects(exposures, branches)

    # Sorted by content, so that the order of a study's rows cannot change what is drawn.
    state = bits.IGNITED * branches.ignited + bits.SPILT * branches.spilt
    state += bits.EMPTIED * branches.get("emptied", False)
    checksums = effects.groupby("branch").checksum.sum()
    branches = branches.assign(
        state=state + bits.COLLAPSED * branches.collapses,
        checksum=-checksums.reindex(branches.label, fill_value=0).to_numpy(),
    )
    order = ["origin", "item", "checksum", "state", "probability", "frequency_per_year", "mass_kg"]
    branches = branches.sort_values(order, ignore_index=True)
    effects["branch"] = pd.Index(branches.label).get_indexer(effects.branch)
    effects["item"] = branches["item"].to_numpy()[effects.branch]
    effects["number"] = effects.groupby(["vector", "item", "checksum"]).ngroup()
    effects = effects.sort_values(["branch", "start_s", "number"])
    distinct = effects.drop_duplicates("number").sort_values("number")

    factor = model.link_factors(hazard)
    loads, rows, rules = _loads(exposures, distinct, origins, factor)
    first = offsets(effects.branch.to_numpy(), len(branches))
    first_option, options = _options(branches, origins, size)
    heat_targets = _heat_targets(exposures, factor, hazard)
    site = Site(
        filled(records.BRANCH, len(branches), **branches[["item", "state"]]),
        filled(
            records.EFFECT, len(effects), load=effects.number, **effects[["start_s", "duration_s"]]
        ),
        loads,
        rows,
        blocks(loads, rows),
        rules,
        first_option,
        options,
        heat_targets,
        np.append(0.0, np.cumsum(model.conditions)),
    )
    site.branches["first"], site.branches["end"] = first[:-1], first[1:]
    immune = (np.diff(first_option)[::2] == 0).reshape(len(origins), size)
    uses = sparse.csr_array(
        (np.ones(len(effects)), effects.number.to_numpy(), first), (len(branches), len(loads))
    )
    source = np.repeat(distinct["item"].to_numpy(), loads["end"] - loads["first"])
    ruled = np.repeat(rows["target"], rows["end"] - rows["first"])
    group = linked_groups(
        size, np.append(source, rules["when_failed"]), np.append(rows["target"], ruled)
    )
    intact = (ORIGIN_BIT << np.arange(len(origins))) @ immune
    return Layout(hazard, origins, branches, site, intact, uses, _reach(site, immune), group)


def _effects(exposures: Sequence[Exposure], branches: pd.DataFrame) -> pd.DataFrame:
    """Those of the branches whose loads reach anything."""
    columns = {"branch": int, "load": int, "vector": int, "checksum": int, "start_s": float}
    parts = [pd.DataFrame(columns=[*columns, "duration_s"], dtype=float).astype(columns)]
    for vector, exposure in enumerate(exposures):
        rows = exposure.effects[exposure.effects.branch.isin(branches.label)]
        rows = rows.join(exposure.checksums.rename("checksum"), on="load", how="inner")
        parts.append(rows.assign(vector=vector).astype(columns))
    return pd.concat(parts, ignore_index=True).fillna({"duration_s": 0.0})


def _loads(
    exposures: Sequence[Exposure], distinct: pd.DataFrame, origins: list[str], protection: Any
) -> tuple[Records, Records, Records]:
    parts = [tuple(np.zeros(0, kind) for kind in (records.LOAD, records.ROW, records.RULE))]
    for vector, exposure in enumerate(exposures):
        ids, table = distinct.load[distinct.vector == vector].to_numpy(), exposure.rows
        low, high = (np.searchsorted(table.load, ids, side) for side in ("left", "right"))
        count = high - low
        table = table.iloc[np.arange(count.sum()) + np.repeat(high - count.cumsum(), count)]
        given = {name: table.get(name, default) for name, default in _ROW_DEFAULTS.items()}
        rows = filled(records.ROW, len(table), target=table.target, value=table.value, **given)
        factor = protection if exposure.protected and not exposure.is_heat else protection**0
        rows["value"] *= factor[rows["target"]]
        rules = np.zeros(0, records.RULE)
        if exposure.rules is not None and len(exposure.rules):
            pairs = table[["load", "target"]].assign(row=np.arange(len(table)))
            ruled = exposure.rules.merge(pairs).sort_values("row", kind="stable")
            chance = ruled.probability * factor[ruled.target]
            rules = filled(
                records.RULE, len(ruled), probability=chance, when_failed=ruled.when_failed
            )
            rows["end"] = np.bincount(ruled.row, minlength=len(rows))
        origin = origins.index(exposure.origin)
        loads = filled(
            records.LOAD,
            len(ids),
            end=count,
            origin=origin,
            spares=exposure.spares | ORIGIN_BIT << origin,
            failed=exposure.failed,
            heat=exposure.is_heat,
            aimed=exposure.aimed,
            ignites_spills=exposure.ignites_spills,
        )
        parts.append((loads, rows, rules))
    loads, rows, rules = (np.concatenate(p, dtype=p[0].dtype) for p in zip(*parts, strict=True))
    for owners in (loads, rows):
        ends = np.cumsum(owners["end"])
        owners["first"], owners["end"] = ends - owners["end"], ends
    return loads, rows, rules


def _options(branches: pd.DataFrame, origins: list[str], size: int) -> tuple[Ints, Records]:
    """The branches of each victim's release; for a spill that ignites, those that burn."""
    rows = branches[branches.origin.isin(origins)]
    rows = rows.assign(
        column=2 * (pd.Index(origins).get_indexer(rows.origin) * size + rows["item"])
    )
    rows = pd.concat([rows, rows.assign(column=rows.column + 1)[burns_as_spill(rows)]])
    rows = rows.reset_index(names="branch").sort_values(["column", "branch"])
    rest = rows[::-1].groupby("column").probability.cumsum()[::-1]
    options = filled(records.OPTION, len(rows), chance=rows.probability / rest, branch=rows.branch)
    return offsets(rows.column.to_numpy(), 2 * len(origins) * size), options


def _heat_targets(exposures: Sequence[Exposure], protection: Any, hazard: str) -> Records:
    targets = filled(records.HEAT_TARGET, len(protection), link_factor=1.0, **_HEAT_DEFAULTS)
    for exposure in exposures:
        if (table := exposure.heat_targets) is not None:
            if "hazard" in table:
                table = table[table.hazard.fillna(hazard) == hazard].drop(columns="hazard")
            for name, values in table.items():
                targets[name][values.dropna().index] = values.dropna()
            if exposure.protected:
                targets["link_factor"] = protection
    return targets


def _reach(site: Site, immune: Any) -> sparse.csr_array:
    loads, rows = site.loads, site.rows
    count = loads["end"] - loads["first"]
    node = np.repeat(loads["origin"], count) * immune.shape[1] + rows["target"]
    chance, heat = rows["value"].copy(), np.repeat(loads["heat"], count)
    ruled = np.repeat(np.arange(len(rows)), rows["end"] - rows["first"])
    np.maximum.at(chance, ruled, site.rules["probability"])
    threshold = site.heat_targets["threshold_kw_m2"][rows["target"][heat]]
    chance[heat] = 0.5 * np.minimum(chance[heat] / threshold, 1) ** 2
    chance *= np.bitwise_count(rows["sectors"]) / SECTORS * ~immune.ravel()[node]
    chance[rows["weather"] >= 0] *= SECTORS / (len(site.conditions) - 1)
    first = np.append(loads["first"], len(rows))
    return sparse.csr_array((chance, node, first), (len(loads), immune.size))
