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
from plantrisk.cascade.simulator.blocks import blocks
from plantrisk.cascade.simulator.records import ORIGIN_BIT, Records, Site
from plantrisk.plant.arrays import Floats, Ints

_ROW_DEFAULTS = {"weather": -1, "sectors": EVERY_SECTOR, "engulfs": False, "impinges": False}
_EFFECT = records.record(f8="start_s duration_s", i8="branch load vector item checksum")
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
    effects = _effects(exposures, pd.Index(branches.label))

    # Sorted by content, so that the order of a study's rows cannot change what is drawn.
    flags = {"ignited": bits.IGNITED, "spilt": bits.SPILT, "collapses": bits.COLLAPSED}
    flags |= {"emptied": bits.EMPTIED} if "emptied" in branches else {}
    state = np.sum([bit * branches[name].to_numpy(bool) for name, bit in flags.items()], axis=0)
    checksum, item = np.zeros(len(branches), np.int64), branches["item"].to_numpy()
    np.subtract.at(checksum, effects["branch"], effects["checksum"])
    keys = [branches[name].to_numpy() for name in ("mass_kg", "frequency_per_year", "probability")]
    order = np.lexsort([*keys, state, checksum, item, pd.factorize(branches.origin, True)[0]])
    branches = branches.take(order).reset_index(drop=True)
    effects["item"], effects["branch"] = item[effects["branch"]], order.argsort()[effects["branch"]]
    effects = effects[np.lexsort([effects[name] for name in ("checksum", "item", "vector")])]
    new = np.any([np.diff(effects[n], prepend=-1) for n in ("checksum", "item", "vector")], axis=0)
    distinct, effects["load"] = effects[new], np.cumsum(new) - 1
    effects = effects[np.lexsort([effects[name] for name in ("load", "start_s", "branch")])]

    factor = model.link_factors(hazard)
    loads, rows, rules = _loads(exposures, distinct, origins, factor)
    first = offsets(effects["branch"], len(branches))
    first_option, options = _options(branches, origins, size)
    heat_targets = _heat_targets(exposures, factor, hazard)
    site = Site(
        filled(records.BRANCH, len(branches), item=item[order], state=state[order]),
        filled(records.EFFECT, len(effects), **{n: effects[n] for n in records.EFFECT.names or ()}),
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
        (np.ones(len(effects)), effects["load"], first), (len(branches), len(loads))
    )
    source = np.repeat(distinct["item"], loads["end"] - loads["first"])
    ruled = np.repeat(rows["target"], rows["end"] - rows["first"])
    group = linked_groups(
        size, np.append(source, rules["when_failed"]), np.append(rows["target"], ruled)
    )
    intact = (ORIGIN_BIT << np.arange(len(origins))) @ immune
    return Layout(hazard, origins, branches, site, intact, uses, _reach(site, immune), group)


def _effects(exposures: Sequence[Exposure], labels: pd.Index) -> Records:
    """Those of the branches whose loads reach anything."""
    parts = [np.zeros(0, _EFFECT)]
    for vector, exposure in enumerate(exposures):
        table, checksums = exposure.effects, exposure.checksums
        branch, load = labels.get_indexer(table.branch), checksums.index.get_indexer(table.load)
        given = {name: table.get(name, 0.0) for name in ("load", "start_s", "duration_s")}
        rows = filled(_EFFECT, len(table), vector=vector, branch=branch, **given)
        rows["checksum"] = np.append(checksums, 0)[load]
        parts.append(rows[(branch >= 0) & (load >= 0)])
    return np.concatenate(parts)


def _loads(
    exposures: Sequence[Exposure], distinct: Records, origins: list[str], protection: Any
) -> tuple[Records, Records, Records]:
    parts = [tuple(np.zeros(0, kind) for kind in (records.LOAD, records.ROW, records.RULE))]
    for vector, exposure in enumerate(exposures):
        ids, table = distinct["load"][distinct["vector"] == vector], exposure.rows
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
            vector=vector,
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
    loads["likely"] = np.add.reduceat(rows["value"], loads["first"]) >= 1
    return loads, rows, rules


def _options(branches: pd.DataFrame, origins: list[str], size: int) -> tuple[Ints, Records]:
    """The branches of each victim's release; for a spill that ignites, those that burn."""
    origin = pd.Index(origins).get_indexer(branches.origin)
    new, burning = (
        np.flatnonzero(origin >= 0),
        np.flatnonzero(burns_as_spill(branches) & (origin >= 0)),
    )
    column = 2 * (origin * size + branches["item"].to_numpy())
    branch, column = np.append(new, burning), np.append(column[new], column[burning] + 1)
    order = np.lexsort((branch, column))
    branch, column = branch[order], column[order]
    chance = branches.probability.to_numpy()[branch]
    rest = pd.Series(chance[::-1]).groupby(column[::-1]).cumsum().to_numpy()[::-1]
    options = filled(records.OPTION, len(branch), chance=chance / rest, branch=branch)
    return offsets(column, 2 * len(origins) * size), options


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
