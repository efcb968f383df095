"""Every release through its barriers and its tree: rows of `branches` and `outcomes`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from plantrisk.physics.state import column
from plantrisk.plant.arrays import Flags, Floats, Ints
from plantrisk.plant.errors import Finding
from plantrisk.plant.settings import Settings
from plantrisk.trees.barriers import barrier_states
from plantrisk.trees.by_reach import ignition_by_reach
from plantrisk.trees.caveats import caveats, late_ignition_caveats
from plantrisk.trees.choice import Choice, choose_trees
from plantrisk.trees.delayed import by_reach, makes_cloud
from plantrisk.trees.engine import branch_probabilities, branches_of
from plantrisk.trees.library import shipped_trees
from plantrisk.trees.outcomes import TRAITS, fit_outcomes, lasting_fire, traits_of
from plantrisk.trees.parameters import built_in_parameters, overridden
from plantrisk.trees.parse import SUM_TOLERANCE
from plantrisk.trees.situation import Situation, situation_of
from plantrisk.trees.surroundings import Surroundings
from plantrisk.trees.tree import Tree

# A solid's own reaction, which needs no ignition.
_REACTIONS = ("aramis_decomposition", "aramis_solid_explosion")
_UNDER_MOUND = {"fireball": "cloud_fire"}


@dataclass(frozen=True)
class TreeInputs:
    """What a study says about its trees. `barriers` and `overrides` are input tables."""

    settings: Settings
    own_trees: Mapping[str, Tree]
    barriers: pd.DataFrame
    overrides: pd.DataFrame
    weather: pd.DataFrame
    surroundings: Surroundings


class Evaluated(NamedTuple):
    branches: pd.DataFrame
    outcomes: pd.DataFrame
    delayed_ignition: pd.DataFrame
    findings: tuple[Finding, ...]


class _Ending(NamedTuple):
    """What many rows of `branches` have in common."""

    branch: str
    ignited: bool
    fire: str | None
    outcomes: tuple[str, ...]


class _Split(NamedTuple):
    """The case, ending and probability of each branch that can happen."""

    endings: list[_Ending]
    case: Ints
    ending: Ints
    probability: Floats

    @property
    def ignited(self) -> Flags:
        return np.array([each.ignited for each in self.endings], dtype=bool)[self.ending]


def _split(
    trees: Sequence[Tree],
    choice: Ints,
    traits: Ints,
    mounded: Flags,
    built_in: Mapping[str, Floats],
    overrides: Mapping[str, Floats],
    physical: bool,
) -> _Split:
    """Cases with one tree and like traits share their branches, and are computed together."""
    endings: list[_Ending] = []
    parts = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]
    keys = pd.DataFrame({"choice": choice, "traits": traits, "mounded": mounded})
    for (choice_code, traits_code, covered), rows in keys.groupby(list(keys)).indices.items():
        tree, alike = trees[choice_code], TRAITS[traits_code]
        branches = list(branches_of(tree, tree.start(alike.at_once)))
        values = {name: built_in[name][rows] for name in tree.parameters_used() & built_in.keys()}
        for name, default in tree.parameters.items():
            given = overrides[name][rows] if name in overrides else np.full(len(rows), np.nan)
            values[name] = np.nan_to_num(given, nan=default)
        probabilities = branch_probabilities(branches, values, len(rows))
        if np.isnan(probabilities).any():
            raise ValueError(f"A parameter of the tree {tree.name} has no value")
        row, branch = np.nonzero(probabilities)
        parts.append((rows[row], branch + len(endings), probabilities[row, branch]))
        # The generic trees' text has the flame run back to the pool after any late ignition, but
        # their figures show that only for a flash fire.
        burns_back = physical and alike.phase != "gas" and tree.name.startswith("generic_")
        burns_back &= any({"flash_fire", "pool_fire"} <= set(each.outcomes) for each in branches)
        for each in branches:
            pool = ("pool_fire",) if burns_back and "explosion" in each.outcomes else ()
            outcomes = fit_outcomes((*each.outcomes, *pool), tree, alike)
            # A tree that has `p_bleve` allows for the mound itself, and an override may undo that.
            if covered and "p_bleve" not in values:
                outcomes = tuple(dict.fromkeys(_UNDER_MOUND.get(name, name) for name in outcomes))
            fire = lasting_fire(outcomes, alike) if each.ignited else None
            endings.append(_Ending(each.name, each.ignited, fire, outcomes))
    case, ending, probability = (np.concatenate(part) for part in zip(*parts, strict=True))
    order = np.argsort(case, kind="stable")
    return _Split(endings, case[order], ending[order], probability[order])


def _labels(texts: Sequence[str | None], codes: Ints) -> pd.Categorical:
    return pd.Categorical(pd.array(texts, dtype="str")).take(codes)


def _branches(
    cases: Situation, states: pd.DataFrame, split: _Split, choices: Sequence[Choice], choice: Ints
) -> pd.DataFrame:
    releases, case = cases.releases, split.case
    probability = split.probability * column(states, "probability")[case]
    names = pd.array([each.branch for each in split.endings], dtype="str").take(split.ending)
    return pd.DataFrame(
        {
            "release_id": releases["release_id"].array.take(case),
            "branch": states["steps"].array.take(case) + names,
            "ignited": split.ignited,
            "probability": probability,
            "frequency_per_year": probability * column(releases, "frequency_per_year")[case],
            "mass_kg": column(releases, "mass_kg")[case],
            "duration_s": column(releases, "duration_s")[case],
            "fire": _labels([each.fire for each in split.endings], split.ending),
            "tree": _labels([each.tree for each in choices], choice[case]),
            "tree_reason": _labels([each.reason for each in choices], choice[case]),
        }
    )


def _outcomes(branches: pd.DataFrame, split: _Split) -> pd.DataFrame:
    counts = np.array([len(each.outcomes) for each in split.endings], dtype=np.int64)
    per_branch = counts[split.ending]
    row = np.repeat(np.arange(len(branches)), per_branch)
    place = np.arange(len(row)) - (per_branch.cumsum() - per_branch)[row]
    names = [outcome for each in split.endings for outcome in each.outcomes]
    outcome = _labels(names, (counts.cumsum() - counts)[split.ending[row]] + place)
    shared = branches[["release_id", "branch", "probability", "frequency_per_year"]]
    return shared.take(row).assign(outcome=outcome)


def _cases(situation: Situation, states: pd.DataFrame) -> Situation:
    """Each release as its barriers leave it. Isolating a fed leak stops only the feed."""
    release, isolated_s = states["release"].to_numpy(), column(states, "duration_s")
    whole_kg, whole_s, rate_kg_s, feed_kg_s = (
        column(situation.releases, name)[release]
        for name in ("mass_kg", "duration_s", "rate_kg_s", "feed_kg_s")
    )
    isolated = isolated_s < whole_s
    mass_kg, duration_s = np.where(isolated, rate_kg_s * isolated_s, whole_kg), isolated_s.copy()
    fed = isolated & ~np.isnan(feed_kg_s)
    supply_kg = situation.number("inventory_kg")[release] + feed_kg_s * isolated_s
    mass_kg[fed] = np.minimum(whole_kg, supply_kg)[fed]
    duration_s[fed] = np.minimum(mass_kg[fed] / rate_kg_s[fed], whole_s[fed])
    whole = {"whole_mass_kg": whole_kg, "whole_duration_s": whole_s}
    return situation.take(release, mass_kg=mass_kg, duration_s=duration_s, **whole)


def _by_reach(
    cases: Situation, asked: Flags, overrides: Mapping[str, Floats], inputs: TreeInputs
) -> pd.DataFrame:
    """Indexed by the cases whose reach decides their delayed ignition."""
    wanted = asked & by_reach(cases.items, inputs.settings.method)[cases.item] & makes_cloud(cases)
    wanted &= np.isnan(cases.fixed_ignition) & np.isnan(overrides.get("p_delayed", np.nan))
    rows = np.flatnonzero(wanted)
    if not len(rows):
        return pd.DataFrame({"probability": np.empty(0)})
    found = ignition_by_reach(
        cases.take(rows), inputs.surroundings, inputs.settings, inputs.weather
    )
    return found.set_index(rows)


def _strays(cases: Situation, split: _Split, reacts: Flags) -> Flags:
    """Cases whose ignition probability is fixed, and whose tree gives another."""
    ignition = np.bincount(split.case, split.probability * split.ignited, len(cases.item))
    return np.asarray(np.abs(ignition - cases.fixed_ignition) > SUM_TOLERANCE) & ~reacts


def evaluate_trees(releases: pd.DataFrame, items: pd.DataFrame, inputs: TreeInputs) -> Evaluated:
    """Branches that cannot happen are left out."""
    settings, library = inputs.settings, {**shipped_trees(), **inputs.own_trees}
    situation = situation_of(releases, items, settings.method, inputs.own_trees)
    choices, choice = choose_trees(situation, settings)
    states = barrier_states(situation, inputs.barriers)
    cases, choice = _cases(situation, states), choice[states["release"]]
    trees = [library[each.tree] for each in choices]

    def uses(*names: str) -> Flags:
        found = [not tree.parameters_used().isdisjoint(names) for tree in trees]
        return np.array(found, dtype=bool)[choice]

    overrides, factor = overridden(inputs.overrides, cases), column(states, "ignition_factor")
    delayed = _by_reach(cases, uses("p_delayed"), overrides, inputs)
    reached = delayed["probability"].reindex(cases.releases.index, fill_value=0.0).to_numpy()
    values = built_in_parameters(
        cases, settings, inputs.weather, overrides, factor, uses("p_vce"), reached
    )
    physical = settings.method.escalation == "physical"
    traits, mounded = traits_of(cases), cases.flag("mounded")
    split = _split(trees, choice, traits, mounded, values, overrides, physical)

    reacts = np.array([each.tree in _REACTIONS for each in choices], dtype=bool)[choice]
    strays = _strays(cases, split, reacts)
    findings = (
        *caveats(cases, values, overrides, factor, uses, strays),
        *late_ignition_caveats(cases, uses, delayed, inputs.surroundings, settings),
    )
    if strays.any():
        choice = np.where(strays, len(choices) + choice, choice)
        choices += [
            Choice("pec", f"the tree {each.tree} cannot follow a fixed ignition probability")
            for each in choices
        ]
        trees = [library[each.tree] for each in choices]
        split = _split(trees, choice, traits, mounded, values, overrides, physical)
    branches = _branches(cases, states, split, choices, choice)
    return Evaluated(branches, _outcomes(branches, split), delayed.drop_duplicates(), findings)
