"""The study's own trees, which trees the items take, overrides and critical events."""

from collections.abc import Iterator, Mapping

import pandas as pd

from plantrisk.plant.errors import Fault, Finding
from plantrisk.plant.release import EXPLOSION, FIRE
from plantrisk.plant.spelling import fold
from plantrisk.plant.study import Study
from plantrisk.reference.tree_probabilities import ARAMIS_TREES, CRITICAL_EVENTS
from plantrisk.study.faults import faults_at
from plantrisk.study.files.own_trees import read_own_trees, tree_file
from plantrisk.study.parsing.names import suggest
from plantrisk.trees.library import TREE_SETS
from plantrisk.trees.parameters import FROM_SUBSTANCE
from plantrisk.trees.parse import gate_problem
from plantrisk.trees.situation import flags, tree_sets
from plantrisk.trees.tree import BUILT_IN_PARAMETERS, Tree

OwnTrees = Mapping[str, Tree | None]
_EVENT_TABLES = ("human_error", "terrorism", "other_events")


def check(study: Study) -> Iterator[Fault | Finding]:
    own, faults = read_own_trees(study.folder)
    yield from faults
    items = study.equipment.set_index("id")
    items["set"] = tree_sets(items, study.settings.method, own)
    yield from _names(study, items, own)
    yield from _overrides(study.tables["tree_overrides"], items, own)
    events = pd.concat([study.tables[name] for name in _EVENT_TABLES], ignore_index=True)
    yield from _critical_events(events, items)
    yield from _missing_probabilities(study, events, items, own)


def _names(study: Study, items: pd.DataFrame, own: OwnTrees) -> Iterator[Fault | Finding]:
    known, default = [*TREE_SETS, *own], study.settings.method.event_trees
    if fold(default) not in map(fold, known):
        problem = f'Setting method.event_trees: there are no trees called "{default}"'
        yield Fault(problem, suggest(default, known), "study.toml")
    for name, rows in items[~items["set"].isin(known)].groupby("event_trees"):
        yield from faults_at(rows, "event_trees", "Unknown event trees", suggest(name, known))
    for name in sorted(own.keys() - set(items["set"])) if not study.incomplete else ():
        yield Finding(
            "warning", f"{tree_file(name)} is not used. Name it in event_trees.", kind="unused"
        )


def _overrides(overrides: pd.DataFrame, items: pd.DataFrame, own: OwnTrees) -> Iterator[Fault]:
    for name, rows in overrides.groupby(overrides["equipment"].map(items["set"])):
        tree = own.get(name)
        if tree is None and name not in TREE_SETS:
            continue
        known = [*(tree.parameters if tree else ()), *BUILT_IN_PARAMETERS]
        for parameter, unknown in rows[~rows["parameter"].isin(known)].groupby("parameter"):
            problem = "The item's trees have no such parameter"
            yield from faults_at(unknown, "parameter", problem, suggest(parameter, known))
        if tree:
            yield from _spoilt_gates(rows[rows["parameter"].isin(list(tree.parameters))], tree)


def _spoilt_gates(overrides: pd.DataFrame, tree: Tree) -> Iterator[Fault]:
    for item, rows in overrides.groupby("equipment"):
        values = {**tree.parameters, **rows.set_index("parameter")["probability"].to_dict()}
        for name, node in tree.nodes.items():
            if node.probabilities and (problem := gate_problem(node, values)):
                yield from faults_at(
                    rows[:1],
                    "equipment",
                    f'With the overrides of {item}, node "{name}" of {tree_file(tree.name)} fails: '
                    f"{problem}",
                    "Override the other branches of that gate to match",
                )


def _critical_events(events: pd.DataFrame, items: pd.DataFrame) -> Iterator[Fault]:
    phases = events["equipment"].map(items["phase"])
    for (phase, event), rows in events.groupby([phases, "critical_event"]):
        if event not in ARAMIS_TREES[phase]:
            yield from faults_at(
                rows,
                "critical_event",
                f"{event} ({CRITICAL_EVENTS[event]}) cannot happen to an item of phase {phase}",
                f"Use one of: {', '.join(ARAMIS_TREES[phase])}",
            )
    certain = events["release"].isin([FIRE, EXPLOSION]) & (events["critical_event"] != "CE1")
    certain |= events["critical_event"].isin(["CE2", "CE5"])
    yield from faults_at(
        events[certain & (events["ignition_probability"] < 1)],
        "ignition_probability",
        "A fire or an explosion starts with certainty",
        "Leave it empty, or give another release",
    )


def _open_to_ignition(study: Study, events: pd.DataFrame, items: pd.DataFrame) -> pd.Series:
    """Whether an item may have a release whose ignition its tree must decide."""
    by_class = [study.tables[name] for name in ("seismic", "hazard_curves") if name in study.tables]
    if any(map(len, by_class)) or study.settings.method.sequences:
        return pd.Series(True, items.index)
    settled = events["release"].isin([FIRE, EXPLOSION]) | events["ignition_probability"].notna()
    on_aramis = events["equipment"].map(items["set"]) == "aramis"
    settled |= on_aramis & events["critical_event"].isin(["CE1", "CE2", "CE5"])
    ids = pd.concat([events["equipment"][~settled], study.tables["parts_count"]["equipment"]])
    return pd.Series(items.index.isin(ids), items.index)


def _missing_probabilities(
    study: Study, events: pd.DataFrame, items: pd.DataFrame, own: OwnTrees
) -> Iterator[Fault]:
    """ARAMIS gives no values for these, and a guess would look like a result."""
    if study.incomplete & {"tree_overrides", "substances"}:
        return
    overrides = study.tables["tree_overrides"]
    substances = study.substances.set_index("name").reindex(items["substance"])
    aramis = (items["set"] == "aramis") & (items["phase"] == "solid")
    decomposing = events[
        (events["critical_event"] == "CE1") & events["ignition_probability"].isna()
    ]
    ignitable = flags(substances["flammable"]) & _open_to_ignition(study, events, items)

    def own_has(parameter: str) -> pd.Series:
        return items["set"].isin(
            [n for n, t in own.items() if t and parameter in t.parameters_used()]
        )

    needs = {
        "p_solid_ignition": (aramis | own_has("p_solid_ignition")) & ignitable,
        "p_explosive": (aramis & items.index.isin(decomposing["equipment"]))
        | own_has("p_explosive"),
    }
    for parameter, needed in needs.items():
        source = FROM_SUBSTANCE[parameter]
        given = items.index.isin(overrides["equipment"][overrides["parameter"] == parameter])
        yield from faults_at(
            items[needed & ~given & substances[source].isna().to_numpy()],
            "substance",
            f"The item's event tree needs {parameter}, for which no value is published",
            f"Give {source} in the substances table, or {parameter} in tree_overrides",
        )
