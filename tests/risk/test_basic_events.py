"""Halving a basic event, against a second run with the event halved."""

import pytest

from support import ASIDE, event, item, link, staged, write_study

EVENTS = {"power": 0.1, "operator": 0.2, "valve": 0.3, "pump": 0.4}
GATES = {"spill": "power operator", "no_isolation": "power valve", "no_water": "pump"}
COLUMNS = ["risk_value", "fire_per_year", "lethal_area_m2_per_year"]


def study(folder, halved=None):
    """A leak at A or C can ignite and ruin B, whose fire can ruin D."""
    leaks = [event(at, "50mm", None, top_event="spill", demands_per_year=0.01) for at in "AC"]
    barrier = {"id": "E S D", "equipment": "C", "kind": "isolation", "isolation_s": 60}
    shield = {"id": "W", "equipment": "B", "kind": "protection", "factor": 0.25, "pfd": "no_water"}
    return write_study(
        folder,
        equipment=[item(name, x=500 * place) for place, name in enumerate("ABCD")],
        human_error=[*leaks, event("A", "25mm", 1e-3)],
        escalation=[link("A", "B", 0.5), link("C", "B", 0.3), link("B", "D", 0.6)],
        barriers=[barrier | {"pfd": "no_isolation"}, shield],
        gates=[{"gate": name, "logic": "or", "inputs": inputs} for name, inputs in GATES.items()],
        basic_events=[
            {"basic_event": name, "probability": p / 2 if name == halved else p}
            for name, p in EVENTS.items()
        ],
    )


@pytest.fixture(scope="module")
def before(tmp_path_factory):
    with staged(study(tmp_path_factory.mktemp("trees") / "study"), "priorities", ASIDE) as store:
        rows = store.query("FROM improvements WHERE action = 'halve_basic_event'")
        return rows.set_index("basic_event"), store.read("equipment_risk")[COLUMNS].sum()


@pytest.mark.parametrize(("name", "items"), [("power", "AC"), ("pump", "B")])
def test_it_removes_what_a_second_run_does(tmp_path, before, name, items):
    rows, totals = before
    with staged(study(tmp_path / "study", name), "ranking", ASIDE) as store:
        expected = totals - store.read("equipment_risk")[COLUMNS].sum()
    row = rows.loc[name]
    removed = [
        row.risk_value_removed,
        row.fire_removed_per_year,
        row.lethal_area_removed_m2_per_year,
    ]
    assert (expected > 0).all()
    assert removed == pytest.approx(list(expected), rel=1e-6, abs=0)
    assert sorted(row.equipment_ids) == list(items)
    assert name in row.description
