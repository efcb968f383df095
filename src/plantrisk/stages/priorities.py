"""Rank the items by the risk that they start, and work out the most promising improvements."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from plantrisk.hazards.flood import FLOOD_EVENT
from plantrisk.plant.errors import Finding, name_some
from plantrisk.risk.improvements.candidates import candidates
from plantrisk.risk.improvements.changes import FIGURES, HARM, MEASURES, Baseline, Change
from plantrisk.risk.improvements.edits import COLUMNS, edit_rows, in_words
from plantrisk.risk.improvements.measures import Edit, Measure, Site, new_barriers
from plantrisk.risk.improvements.removal import DeathShares, Removal, removals
from plantrisk.risk.people.societal import death_shares, points_in_reach
from plantrisk.risk.ranking import rank
from plantrisk.stages.basic_events import basic_event_removals
from plantrisk.stages.cascade import read_model
from plantrisk.stages.contours import read_harms
from plantrisk.stages.measures import SURE_ERRORS, read_site, savings
from plantrisk.stages.people import placed
from plantrisk.store.database.run_store import RunStore

REMOVED = [
    "risk_value_removed",
    "fire_removed_per_year",
    "deaths_removed_per_year",
    "lethal_area_removed_m2_per_year",
]
ERRORS = [name.replace("_removed", "_error") for name in REMOVED]
PERCENT = [f"{name}_percent" for name in MEASURES]
# That more releases do not ignite is no harm in itself.
_HARMFUL = [name for name in FIGURES if name not in ("total", "dispersion")]
# Measures need the whole site worked out twice more.
MOST_ITEMS = 500


@dataclass(frozen=True)
class _Found:
    """`about` has columns of the result table. The frames are (hazard, figure)."""

    about: dict[str, object]
    removed: pd.DataFrame
    error: pd.DataFrame
    edits: tuple[Edit, ...] = ()


def run(store: RunStore) -> None:
    store.run_script("started_risk")
    items = store.read("started_sums")
    items["rank"] = rank(items, store.settings.method.rank_by)
    store.append("started_risk", items.sort_values(["rank", "equipment_id"]))
    if store.settings.method.improvement_candidates and items["total_per_year"].sum() > 0:
        _improvements(store)


def read_baseline(store: RunStore) -> Baseline:
    model = read_model(store)
    store.run_script("baseline", unburnt_share=store.settings.method.unburnt_share)
    return Baseline(
        model,
        store.read("baseline_branches").set_index("label"),
        store.read("baseline_sources"),
        store.read("baseline_releases").set_index("label"),
    )


def _improvements(store: RunStore) -> None:
    method, site, totals = store.settings.method, read_site(store), _totals(store)
    with_measures = _takes_measures(store, len(site.items))
    order = _order(method.rank_by, totals.sum(min_count=1), with_measures)
    chosen = savings(store, site, totals, order[0]) if with_measures else {}
    measures = [choice[0] for choice in chosen if len(choice) == 1]
    found = [_Found(_about(m), chosen[m,].removed, chosen[m,].error, m.edits) for m in measures]
    found += _idealised(store, site, only_frequencies=bool(measures))
    if not found:
        return
    rows = pd.DataFrame([each.about | _figures(each, totals, order) for each in found])
    keys = [*(f"_{name}" for name in order), "description"]
    rows = rows.sort_values(keys, ascending=[False] * len(order) + [True])
    rows["improvement_id"] = range(1, len(rows) + 1)
    headings, by_hazard, edits = store.read("headings"), [], []
    for place, number in rows["improvement_id"].items():
        by_hazard.append(_by_hazard(found[place], totals).assign(improvement_id=number))
        if found[place].edits:
            own = edit_rows(found[place].edits, headings)
            rows.loc[place, "edit"] = in_words(own)
            edits.append(own[COLUMNS].assign(improvement_id=number))
    store.append("improvements", rows.drop(columns=keys[:-1]))
    store.append("improvement_hazards", pd.concat(by_hazard))
    if edits:
        store.append("improvement_edits", pd.concat(edits))
    for choice in (choice for choice in chosen if len(choice) > 1):
        members = rows.loc[[measures.index(m) for m in choice]].sort_values("improvement_id")
        first, *others = members["description"]
        about = {
            "improvement_ids": list(members["improvement_id"]),
            "description": "; ".join([first, *(t[0].lower() + t[1:] for t in others)]),
        }
        together = _Found(about, chosen[choice].removed, chosen[choice].error)
        row = pd.DataFrame([about | _figures(together, totals, order)])
        store.append("improvement_set", row.drop(columns=keys[:-1]))


def _totals(store: RunStore) -> pd.DataFrame:
    """(hazard, figure). What the site has no figure for is NaN."""
    rows = store.read("hazard_risk")
    totals = rows.groupby("hazard")[list(FIGURES.values())].sum().set_axis(list(FIGURES), axis=1)
    unknown = store.read("started_risk")[list(FIGURES.values())].isna().all().to_numpy()
    return totals.astype(float) * np.where(unknown, np.nan, 1.0)


def _takes_measures(store: RunStore, items: int) -> bool:
    wanted = store.settings.method.improvement_measures > 0
    if wanted and items > MOST_ITEMS:
        message = (
            f"Measures such as anchoring are not worked out on a site of over {MOST_ITEMS} items. "
            "The improvements listed show where to look: try a measure there in a copy of the "
            "study, or in a study of that part of the site."
        )
        store.add_findings([Finding("assumption", message)])
    return wanted and items <= MOST_ITEMS


def _harm_first(rank_by: tuple[str, ...]) -> list[str]:
    """The measures in order of precedence, where the study ranks by harm to people."""
    if rank_by[0] not in HARM:
        return []
    return list(dict.fromkeys([HARM[rank_by[0]], *HARM.values(), *MEASURES]))


def _order(rank_by: tuple[str, ...], totals: pd.Series, with_measures: bool) -> list[str]:
    """The figures that order the list. The first is one of which the site has some."""
    order = _harm_first(rank_by) or MEASURES[:-1]
    if with_measures:
        named = {column: name for name, column in FIGURES.items()}
        order = list(dict.fromkeys([*(named[c] for c in rank_by if c in named), *order, "total"]))
    return sorted(order, key=lambda name: not totals[name] > 0)


def _figures(found: _Found, totals: pd.DataFrame, order: list[str]) -> dict[str, object]:
    """The columns of figures, and one to sort by for each of `order`."""
    whole = totals.sum(min_count=1)
    removed = (found.removed.sum(min_count=1) + 0 * whole)[whole.index]
    error = ((found.error**2).sum(min_count=1) ** 0.5 + 0 * whole)[whole.index]
    percent, lead = 100 * removed / whole.where(whole > 0), order[0]
    worse = -removed > np.maximum(SURE_ERRORS * error, 1e-4 * whole)
    values = np.concatenate([part[MEASURES] for part in (removed, error, percent)])
    return {
        **dict(zip([*REMOVED, *ERRORS, *PERCENT], values, strict=True)),
        "measure": FIGURES[lead],
        "measure_removed": removed[lead],
        "measure_error": error[lead],
        "measure_percent": percent[lead],
        "raises": [FIGURES[name] for name in _HARMFUL if worse[name]],
        **{f"_{name}": removed[name] for name in order},
    }


def _by_hazard(found: _Found, totals: pd.DataFrame) -> pd.DataFrame:
    known = 0 * totals.sum(min_count=1)[MEASURES]
    rows = pd.concat([part[MEASURES] + known for part in (found.removed, found.error)], axis=1)
    return rows.set_axis([*REMOVED, *ERRORS], axis=1).sort_index().reset_index(names="hazard")


def _about(measure: Measure) -> dict[str, object]:
    return {
        "action": measure.action,
        "description": measure.description,
        "equipment_id": next(iter(measure.items), None),
        "equipment_ids": list(measure.items),
        "receptor_id": measure.receptor,
    }


def _idealised(store: RunStore, site: Site, *, only_frequencies: bool) -> Iterator[_Found]:
    """Beside real measures, perfect protection would only crowd the list."""
    base, method = read_baseline(store), store.settings.method
    by = _harm_first(method.rank_by)
    changes = candidates(base, method.improvement_candidates, by)
    if only_frequencies:
        changes = [change for change in changes if change.action == "halve_frequency"]
    of_change: dict[Change, list[Removal]] = {}
    found = [*removals(base, changes, method, _death_shares(store))] if changes else []
    for removal in [*found, *basic_event_removals(store, by)]:
        of_change.setdefault(removal.change, []).append(removal)
    for change, own in of_change.items():
        hazards, about = [row.hazard for row in own], _named(change, base.model.ids)
        removed = pd.DataFrame([row.value for row in own], hazards, MEASURES)
        error = pd.DataFrame([row.error for row in own], hazards, MEASURES)
        ids = [base.model.ids[change.item]] if change.action == "protect_from_fire" else []
        edits = new_barriers(site, ids, {"kind": "protection", "pfd": 0.0})
        yield _Found(about, removed, error, edits)


def _death_shares(store: RunStore) -> DeathShares | None:
    if (population := store.input("population")).empty:
        return None
    harms = read_harms(store)
    people, _ = placed(population, harms)
    near = points_in_reach(harms, people)
    return partial(death_shares, harms, near, people, store.read("wind_rose"))


def _named(change: Change, ids: pd.Index) -> dict[str, object]:
    item, items = ids[change.item], list(ids[list(change.items or [change.item])])
    # A user's own event keeps its id, underscores and all.
    event = FLOOD_EVENT.replace("_", " ") if change.event == FLOOD_EVENT else change.event
    hazard = (change.hazard or "").replace("_", " ")
    description, edit = {
        "protect_from_fire": (f"Protect {item} from fire", None),
        "stop_collapse": (
            f"Stop the collapse of {item} ({hazard})",
            f"Give {item} a seismic class of its own with pl2_per_year 0, or fragility rows of "
            "its own with no rupture.",
        ),
        "halve_frequency": (
            f"Halve the frequency of {event} at {item} ({hazard})",
            f"Halve the frequency or count of {event} at {item}. For a standard frequency, add a "
            "row to failure_frequencies with that id as applies_to, that event, and factor 0.5.",
        ),
        "halve_basic_event": (
            f"Halve the probability of {change.basic_event} at {name_some(sorted(items), most=4)}",
            f"Halve the probability of {change.basic_event} where the fault trees define it.",
        ),
    }[change.action]
    named = {"action": change.action, "equipment_id": item, "description": description}
    of_trees = {"basic_event": change.basic_event, "equipment_ids": items}
    return {**named, **of_trees, "hazard": change.hazard, "event": change.event, "edit": edit}
