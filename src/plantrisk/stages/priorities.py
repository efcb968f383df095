"""Rank the items by the risk that they start, and work out the most promising improvements."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from plantrisk.hazards.flood import FLOOD_EVENT
from plantrisk.plant.errors import Finding, name_some, row_or_line
from plantrisk.risk.improvements.candidates import candidates
from plantrisk.risk.improvements.changes import FIGURES, HARM, MEASURES, Baseline, Change
from plantrisk.risk.improvements.edits import Cell, Files
from plantrisk.risk.improvements.measures import Edit, Measure, Site, new_barriers
from plantrisk.risk.improvements.removal import DeathShares, Removal, removals
from plantrisk.risk.improvements.savings import ERRORS, REMOVED, Saving
from plantrisk.risk.improvements.scaling import halving_edits, scaling_edits
from plantrisk.risk.people.societal import death_shares, points_in_reach
from plantrisk.risk.ranking import rank
from plantrisk.risk.started import started_risk
from plantrisk.stages.basic_events import basic_event_removals
from plantrisk.stages.cascade import read_model
from plantrisk.stages.contours import read_harms
from plantrisk.stages.measures import read_site, savings
from plantrisk.stages.people import placed
from plantrisk.store.database.run_store import RunStore

# Measures need the whole site worked out twice more.
MOST_ITEMS = 500
_PLACES = """
SELECT rowid AS label, equipment_id, hazard, event, file, row FROM possible_releases
WHERE rowid IN (SELECT unnest(?::BIGINT[])) ORDER BY rowid
"""
_SOURCES = """
SELECT (list_position($hazard::VARCHAR[], hazard) - 1)::SMALLINT AS hazard,
       (list_position($vector::VARCHAR[], vector) - 1)::TINYINT AS vector,
       s.item::INTEGER AS source, t.item::INTEGER AS target, frequency_per_year AS per_year
FROM domino_sources JOIN model_items s ON s.id = source_id JOIN model_items t ON t.id = target_id
ORDER BY ALL
"""


@dataclass(frozen=True)
class _Found:
    """`about` has columns of the result table."""

    about: dict[str, object]
    saving: Saving
    edits: tuple[Edit, ...] = ()


def run(store: RunStore) -> None:
    store.run_script("cascade_model")
    sources = read_domino_sources(store)
    store.run_script("started_risk")
    rows = store.read("started_rows")
    started = started_risk(store.read("suffered_risk"), sources, rows)
    if not store.query("SELECT count(*) FROM societal_risk").iat[0, 0]:
        started["deaths_per_year"] = np.nan
    store.append("started_hazard_risk", rows.drop(columns="item").join(started))
    items = store.read("started_sums")
    items["rank"] = rank(items, store.settings.method.rank_by)
    store.append("started_risk", items.sort_values(["rank", "equipment_id"]))
    if store.settings.method.improvement_candidates and items["total_per_year"].sum() > 0:
        _improvements(store, sources)


def read_domino_sources(store: RunStore) -> pd.DataFrame:
    """As in a `Baseline`. A large site has millions, so its names are read as numbers."""
    names = {
        "hazard": sorted(store.read("hazards")["hazard"]),
        "vector": sorted(store.query("SELECT DISTINCT origin FROM releases")["origin"]),
    }
    rows = store.query(_SOURCES, names)
    for column, known in names.items():
        rows[column] = pd.Categorical.from_codes(rows[column], known)
    return rows


def read_baseline(store: RunStore, sources: pd.DataFrame) -> Baseline:
    model = read_model(store)
    store.run_script("baseline", unburnt_share=store.settings.method.unburnt_share)
    return Baseline(
        model,
        store.read("baseline_branches").set_index("label"),
        sources,
        store.read("baseline_releases").set_index("label"),
    )


def _improvements(store: RunStore, sources: pd.DataFrame) -> None:
    method, site, totals = store.settings.method, read_site(store), _totals(store)
    with_measures = _takes_measures(store, len(site.items))
    order = _order(method.rank_by, totals.sum(min_count=1), with_measures)
    chosen = savings(store, site, totals, order[0]) if with_measures else {}
    measures = [choice[0] for choice in chosen if len(choice) == 1]
    found = [_Found(_about(measure), chosen[measure,], measure.edits) for measure in measures]
    found += _idealised(store, site, sources, only_frequencies=bool(measures))
    found.sort(key=lambda each: _precedence(each, order))
    whole, files = totals.sum(min_count=1).to_numpy(), Files(store.read("headings"))
    rows, by_hazard, edits = [], [], []
    for number, each in enumerate(found, 1):
        cells = files.cells(each.edits)
        more = {"improvement_id": number} | ({"edit": files.in_words(cells)} if cells else {})
        rows.append(each.about | each.saving.columns(whole, order[0]) | more)
        by_hazard += [(number, *row) for row in each.saving.by_hazard(whole)]
        edits += [(number, *cell) for cell in cells]
    store.append("improvements", pd.DataFrame(rows))
    columns = ["improvement_id", "hazard", *REMOVED, *ERRORS]
    store.append("improvement_hazards", pd.DataFrame(by_hazard, columns=columns))
    store.append("improvement_edits", pd.DataFrame(edits, columns=[columns[0], *Cell._fields]))
    for choice in (choice for choice in chosen if len(choice) > 1):
        ids = [k for k, each in enumerate(found, 1) if any(each.edits is m.edits for m in choice)]
        first, *others = (str(found[k - 1].about["description"]) for k in ids)
        words = "; ".join([first, *(text[0].lower() + text[1:] for text in others)])
        row = {"improvement_ids": ids, "description": words}
        store.append(
            "improvement_set", pd.DataFrame([row | chosen[choice].columns(whole, order[0])])
        )


def _precedence(found: _Found, order: list[str]) -> tuple[object, ...]:
    """The largest saving comes first, and an unknown one last."""
    keys = np.nan_to_num([-found.saving.of(name) for name in order], nan=np.inf)
    return (*keys, found.about["description"])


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


def _about(measure: Measure) -> dict[str, object]:
    return {
        "action": measure.action,
        "description": measure.description,
        "equipment_id": next(iter(measure.items), None),
        "equipment_ids": list(measure.items),
        "receptor_id": measure.receptor,
    }


def _idealised(
    store: RunStore, site: Site, sources: pd.DataFrame, *, only_frequencies: bool
) -> Iterator[_Found]:
    """Beside real measures, perfect protection would only crowd the list."""
    base, method = read_baseline(store, sources), store.settings.method
    by = _harm_first(method.rank_by)
    changes = candidates(base, method.improvement_candidates, by)
    if only_frequencies:
        changes = [change for change in changes if change.action == "halve_frequency"]
    inputs = cache(store.input)
    of_change: dict[Change, list[Removal]] = {}
    found = [*removals(base, changes, method, _death_shares(store))] if changes else []
    for removal in [*found, *basic_event_removals(store, by)]:
        of_change.setdefault(removal.change, []).append(removal)
    labels = [int(label) for change in of_change for label in change.releases]
    places = store.query(_PLACES, [labels])
    for change, own in of_change.items():
        hazards, about = [row.hazard for row in own], _named(change, base.model.ids)
        figures = np.full((2, len(own), len(FIGURES)), np.nan)
        figures[..., : len(MEASURES)] = [row.value for row in own], [row.error for row in own]
        if change.basic_event:
            edits = halving_edits(change.basic_event, inputs("basic_events"))
            about["edit"] = _halving_in_words(store, change.basic_event)
        elif change.action == "protect_from_fire":
            ids = [base.model.ids[change.item]]
            edits = new_barriers(site, ids, {"kind": "protection", "pfd": 0.0})
        else:
            releases = places[places["label"].isin(change.releases)]
            edits = scaling_edits(releases, 1 - change.share, site, inputs)
        yield _Found(about, Saving(hazards, *figures[[0, 1, 1]]), edits)


def _halving_in_words(store: RunStore, name: str) -> str:
    """For a basic event that is not one cell of a table."""
    sql = "SELECT file, row, probability FROM fault_tree_events WHERE name = ?"
    [(file, row, probability)] = store.connection.execute(sql, [name]).fetchall()
    return (
        f"In {file}, {row_or_line(file, row)}, change what defines {name}, so that its "
        f"probability falls from {probability:.4g} to {probability / 2:.4g}."
    )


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
            f"Give {item} fragility rows of its own with no rupture.",
        ),
        "halve_frequency": (f"Halve the frequency of {event} at {item} ({hazard})", None),
        "halve_basic_event": (
            f"Halve the probability of {change.basic_event} at {name_some(sorted(items), most=4)}",
            None,
        ),
    }[change.action]
    named = {"action": change.action, "equipment_id": item, "description": description}
    of_trees = {"basic_event": change.basic_event, "equipment_ids": items}
    return {**named, **of_trees, "hazard": change.hazard, "event": change.event, "edit": edit}
