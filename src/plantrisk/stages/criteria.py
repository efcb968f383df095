"""What the study leaves out, and the verdict on each risk criterion."""

import pandas as pd

from plantrisk.effects.vessels import bursts_in_fire
from plantrisk.plant.errors import Finding
from plantrisk.plant.spelling import fold
from plantrisk.reference.risk_criteria import default_criteria
from plantrisk.risk.environment import verdict as environment
from plantrisk.risk.environment.contents import contents_of
from plantrisk.risk.people.criteria import criteria_findings, verdicts
from plantrisk.risk.people.gaps import left_out, not_assessed
from plantrisk.store.database.run_store import RunStore

REACHED_BY_FIRE = "FROM releases WHERE origin = 'fire' AND frequency_per_year > 0 AND mass_kg > 0"
BURNING_TANKS = """
SELECT DISTINCT equipment_id FROM releases JOIN (
    SELECT release_id FROM outcomes WHERE frequency_per_year > 0 GROUP BY release_id, branch
    HAVING bool_or(outcome = 'tank_fire') AND NOT bool_or(outcome = 'boilover')
) USING (release_id)
"""


def run(store: RunStore) -> None:
    physical = store.settings.method.escalation == "physical"
    unburst = [] if physical else _unburst(store)
    store.run_script(
        "not_assessed", physical=physical, unburst=unburst, unsettled=_unsettled(store)
    )
    gaps = store.read("gaps")
    listed = not_assessed(gaps)
    store.append("not_assessed", listed)
    complete = not listed["blocks_verdict"].any()
    if not complete:
        message = (
            "The risk to people is incomplete, so no criterion can be met, and a risk of 0 may "
            f"not be 0. Left out: {left_out(gaps)}."
        )
        store.add_findings([Finding("warning", message, kind="note")])
    if len(receptors := store.read("receptors")):
        _judge(store, receptors, gaps, complete)
    _judge_environment(store, gaps)


def _unburst(store: RunStore) -> list[str]:
    """The vessels that a fire reaches, and that the threshold rule lets leak but never burst."""
    items, reached = store.items(), store.query(REACHED_BY_FIRE)["equipment_id"]
    return list(items.index[bursts_in_fire(items) & items.index.isin(reached)])


def _unsettled(store: RunStore) -> list[str]:
    """The hazards for which neither the study nor the PEC method was chosen to rule out fire."""
    method = store.settings.method
    if method.preset == "pec":
        return []
    stated = set(map(fold, method.sequences))
    return [hazard for hazard in store.read("hazards")["hazard"] if fold(hazard) not in stated]


def criteria_of(store: RunStore, for_environment: bool) -> pd.DataFrame:
    """The study's own for people, or for the environment; with none, the default ones."""
    own = store.input("risk_criteria")
    own = own[(own["applies_to"] == environment.ENVIRONMENT) == for_environment]
    return own if len(own) else default_criteria(for_environment)


def _judge_environment(store: RunStore, gaps: pd.DataFrame) -> None:
    settings, waters = store.settings, store.input("waters")
    contents = contents_of(store.items(), settings.site.ambient_temperature_c)
    burning = store.query(BURNING_TANKS)["equipment_id"]
    listed = environment.not_assessed(contents, settings, waters, store.input("intakes"), burning)
    store.append("not_assessed", listed)
    asked = environment.ENVIRONMENT in set(store.input("risk_criteria")["applies_to"])
    if asked or environment.is_judged(settings, waters):
        limits, risk = criteria_of(store, True), store.read("environment_risk")
        certain_per_year = store.read("certain_major").iat[0, 0]
        defaults = environment.defaults_used(contents, settings, waters)
        judged = environment.judge(limits, risk, certain_per_year, contents, gaps, defaults)
        store.append("criteria", judged)


def _judge(store: RunStore, receptors: pd.DataFrame, gaps: pd.DataFrame, complete: bool) -> None:
    criteria = criteria_of(store, False)
    curve = store.query("FROM fn_curve WHERE hazard IS NULL ORDER BY deaths")
    judged = verdicts(criteria, receptors, curve, complete).assign(left_out=left_out(gaps))
    if (gaps["kind"] == "no_hazard").any():
        judged = judged.assign(met=None, value_per_year=None, receptor_id=None)
    store.append("criteria", judged)
    store.add_findings(criteria_findings(criteria, judged))
    lines = criteria.dropna(subset="deaths").sort_values(["name", "deaths"])
    store.append("criteria_lines", lines[["name", "deaths", "frequency_per_year"]])
