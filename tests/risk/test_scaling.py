"""The edit of an ideal change alters that frequency at that item, and no other."""

import pandas as pd
import pytest

from editing import edited_copy
from support import event, item, staged, write_study

RELEASES = """
SELECT equipment_id, hazard, event, sum(frequency_per_year) AS per_year
FROM possible_releases WHERE origin = 'initiating' GROUP BY ALL ORDER BY ALL
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    method = {"improvement_candidates": 40, "standard_frequencies": True}
    study = write_study(
        tmp_path_factory.mktemp("scaling") / "study",
        {"method": method},
        equipment=[
            item(name, 900 * n, seismic_class="tank_1", substance="methanol")
            for n, name in enumerate("ABC")
        ],
        parts_count=[{"equipment": "A", "typical": "valve", "count": n} for n in (3, 4)],
        typicals=[{"typical": "valve", "frequency_per_year": 1e-4, "p_25mm": 1}],
        human_error=[
            event("A", "25mm", 1e-3),
            event("B", "50mm", None, top_event="spill"),
            event("C", "50mm", None, top_event="spill", demands_per_year=0.1),
        ],
        other_events=[event("C", "rupture", 1e-5, hazard="equipment_failure")],
        gates=[{"gate": "spill", "logic": "and", "inputs": "operator one other"}],
        basic_events=[
            {"basic_event": "operator", "probability": 0.02},
            *(
                {"basic_event": name, "probability": 0.1, "common_cause": "trips", "beta": 0.1}
                for name in ("one", "other")
            ),
        ],
        flood=[{"equipment": "B", "floatation_per_year": 2e-4, "buckling_per_year": 1e-4}],
        seismic=[{"class": "tank_1", "pl1_per_year": 1e-3, "pl2_per_year": 1e-4}],
        failure_frequencies=[
            {"applies_to": "B", "factor": 3},
            {"applies_to": "B", "event": "rupture", "frequency_per_year": 2e-5},
        ],
    )
    with staged(study, "priorities") as store:
        return study, store.query(RELEASES), *map(store.read, ("improvements", "improvement_edits"))


def releases_after(run, chosen, folder):
    study, *_, edits = run
    edits = edits[edits.improvement_id.isin(chosen.improvement_id)]
    with staged(edited_copy(study, folder / "study", edits), "trees") as store:
        return store.query(RELEASES)


@pytest.mark.parametrize("level", ["PL1", "PL2"])
def test_halving_a_frequency_under_every_hazard(run, tmp_path, level):
    _, before, improvements, _ = run
    halved = improvements.query("action == 'halve_frequency'")
    assert set(halved.hazard) == set(before.hazard) and len(set(halved.hazard)) == 5
    chosen = halved.query("hazard != 'earthquake' or (equipment_id == 'B' and event == @level)")

    keys = ["equipment_id", "hazard", "event"]
    is_halved = before.set_index(keys).index.isin(pd.MultiIndex.from_frame(chosen[keys]))
    after = releases_after(run, chosen, tmp_path)
    assert after[keys].equals(before[keys])
    assert list(after.per_year) == pytest.approx(list(before.per_year / (1 + is_halved)), abs=0)


def test_the_words_name_file_and_row(run):
    words = run[2].set_index("description").edit
    assert words["Halve the frequency of valve at A (parts count)"] == (
        'In parts_count.csv (table parts_count), set "count" to 1.5 in row 2 (A); '
        "to 2 in row 3 (A)."
    )
    assert words["Halve the frequency of rupture at C (equipment failure)"].endswith(
        'add a row with "applies_to" = C, "event" = rupture and "factor" = 0.5.'
    )
    assert '"pl2_per_year" = 0.' in words["Stop the collapse of B (earthquake)"]
    of_events = run[2].set_index("basic_event").edit
    assert of_events["operator"].endswith('set "probability" to 0.01 in row 2 (operator).')
    assert of_events["one"].startswith("In basic_events.csv, row 3, change what defines one")
