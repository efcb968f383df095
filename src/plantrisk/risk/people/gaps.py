"""What a study leaves out, in words, with the remedy and whether it keeps a verdict open."""

from typing import NamedTuple

import pandas as pd

from plantrisk.effects.findings import DELAYED
from plantrisk.plant.errors import name_some
from plantrisk.plant.gaps import NO_FAILURE_DATA


class Gap(NamedTuple):
    what: str
    remedy: str
    blocks_verdict: bool = False


_NO_IGNITION = "Ignition of the fuel that is released under {hazard}"
_STANDARD = "set standard_frequencies = true under [method] in study.toml"
_PHYSICAL = 'Set escalation = "physical" under [method] in study.toml.'
# By the kinds of store/database/sql/not_assessed.sql, in the order in which they are listed.
_GAPS = {
    "no_hazard": Gap(
        "No hazard has data, so the whole risk is unknown",
        f"Add a parts_count table, or {_STANDARD}.",
        True,
    ),
    "no_failure_data": Gap(
        NO_FAILURE_DATA,
        f"Give the item a parts count or a row in other_events, or {_STANDARD}.",
        True,
    ),
    "no_model": Gap("No model for the harm from {outcome}", "", True),
    "ignition_unsettled": Gap(
        _NO_IGNITION,
        'Under [method.sequences], give that hazard ["dispersion", "fire"] to count it, or '
        '["dispersion"] if you can show that nothing would ignite.',
        True,
    ),
    "no_population": Gap(
        "No population, so no expected deaths, FN curve or risk criteria",
        "Add a population table, with the people on the site and around it.",
    ),
    "no_hazard_data": Gap(
        "No data for a hazard",
        "Add a table or a hazard curve for each that can strike the site.",
    ),
    "left_out_of_table": Gap(
        "No data on the item's own releases under {hazard}",
        "Add it to that hazard's table, or give it a fragility.",
    ),
    "no_ignition": Gap(
        _NO_IGNITION,
        'To count it, give that hazard ["dispersion", "fire"] under [method.sequences].',
    ),
    "no_hot_burst": Gap(
        "A BLEVE in a fire: a heated vessel under pressure only leaks", _PHYSICAL, True
    ),
    "no_blast_domino": Gap(
        "Damage to other items from a blast, a fireball or fragments",
        _PHYSICAL,
    ),
}
_REACH = "Give its reach in the distances table."
_CLOUD = Gap(
    "No model for the harm from a toxic cloud of {substance}",
    "Give the substance a probit and a vapour pressure in the substances table, or the cloud's "
    "reach in the distances table.",
    True,
)
# By `harm_gaps.what`.
_NO_MODEL = {
    "dispersion": _CLOUD,
    "toxic cloud": _CLOUD._replace(what="No model for the toxic cloud or smoke of {substance}"),
    "missiles": Gap(
        "No model for the harm from missiles",
        _PHYSICAL,
        True,
    ),
    DELAYED: Gap(
        "A flammable cloud that ignites late, which the event tree lacks",
        'Set event_trees = "generic" under [method] in study.toml.',
        True,
    ),
    "releases that may burn or be toxic": Gap(
        "It is unknown whether {substance} burns or is toxic",
        "Set flammable and toxic in the substances table.",
        True,
    ),
}


def _gap(kind: str, hazard: str, outcome: str, substance: str) -> Gap:
    gap = _GAPS[kind]
    if kind == "no_model":
        gap = _NO_MODEL.get(outcome, gap._replace(remedy=_REACH))
    words = {"hazard": hazard.replace("_", " "), "outcome": outcome, "substance": substance}
    return gap._replace(what=gap.what.format(**words))


def not_assessed(gaps: pd.DataFrame) -> pd.DataFrame:
    """The rows of the result table, from those of the view `gaps`."""
    place = gaps["kind"].map({kind: place for place, kind in enumerate(_GAPS)})
    gaps = gaps.assign(place=place).sort_values(["place", "outcome", "position", "hazard"])
    keys = gaps[["kind", "hazard", "outcome", "substance"]].fillna("").to_numpy(object)
    worded = pd.DataFrame([_gap(*key) for key in keys], gaps.index, Gap._fields)
    return gaps[["equipment_id", "hazard", "frequency_per_year"]].join(worded)


def left_out(gaps: pd.DataFrame) -> str | None:
    """The text of `criteria.left_out`."""
    gaps = gaps.sort_values(["equipment_id", "position"])
    hazards = list(gaps["hazard"][gaps["kind"] == "no_hazard_data"])
    parts = [f"{', '.join(hazards)} (no data)"] if hazards else []
    if unrated := list(gaps["equipment_id"][gaps["kind"] == "no_failure_data"]):
        parts.append(f"{name_some(unrated)} (no failure data)")
    unignited = gaps["kind"].isin(["ignition_unsettled", "no_ignition"])
    outcomes = gaps["outcome"].astype(object)
    outcomes[unignited] = [f"ignition under {hazard}" for hazard in gaps["hazard"][unignited]]
    for outcome, rows in gaps.groupby(outcomes):
        names, per_year = name_some(list(rows["equipment_id"])), rows["frequency_per_year"].sum()
        parts.append(f"{outcome} at {names} ({per_year:.3g} per year)")
    return "; ".join(parts) or None
