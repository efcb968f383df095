"""`plantrisk explain`."""

import subprocess
import sys

import numpy as np
import pytest

from plantrisk.store.queries.explanation import explain
from plantrisk.store.queries.reading import database_of, read_database
from support import event, item, link, staged, write_study


def command(*arguments):
    call = [sys.executable, "-m", "plantrisk", "explain", *map(str, arguments)]
    return subprocess.run(call, capture_output=True, text=True, check=False)


def test_the_parts_add_up_for_every_item(plant_a_out):
    with read_database(database_of(plant_a_out)) as connection:
        items = connection.execute(
            "SELECT equipment_id, total_per_year, risk_value, r.domino_per_year, "
            "(SELECT domino_per_year FROM started_risk s WHERE s.equipment_id = r.equipment_id) "
            "FROM equipment_risk r"
        ).fetchall()
        for name, total, risk_value, suffered, started in items:
            hazards, releases, outcomes, by, on, *_ = (
                dict(zip(part.header, part.rows[-1], strict=True)) if part.rows else {"Total": 0}
                for part in explain(connection, name).sections
            )
            frequencies = [hazards["Total"], releases["Frequency"], outcomes["Frequency"]]
            assert frequencies == pytest.approx([total] * 3, rel=1e-9)
            risks = [part["Risk value"] for part in (hazards, releases, outcomes)]
            assert risks == pytest.approx([risk_value] * 3, rel=1e-9)
            deaths = np.array([part["Deaths"] for part in (hazards, releases, outcomes)], float)
            assert deaths == pytest.approx(deaths[0], rel=1e-9, abs=0, nan_ok=True)
            assert [by["Total"], on["Total"]] == pytest.approx([suffered, started], rel=1e-9)


def test_it_names_input_rows_stories_and_assumptions(plant_a_out):
    done = command(plant_a_out, "l1", "--all")
    assert done.returncode == 0
    for text in (
        "L1: Naphtha unloading bay",
        "human_error.csv row 2",
        "T5 > L1",
        "No parts are counted",
    ):
        assert text in done.stdout


def test_it_owns_up_to_the_domino_that_no_story_tells(plant_a_out):
    with read_database(database_of(plant_a_out)) as connection:
        [(per_year,)] = connection.execute(
            "SELECT sum(frequency_per_year) FROM releases "
            "WHERE (hazard, origin, equipment_id) = ('earthquake', 'fire', 'L1')"
        ).fetchall()
        *_, note = (part.note for part in explain(connection, "L1").sections if part.note)
    assert (
        note == f"Fires under earthquake have no stories, but ruin it {per_year:.2e} times a year."
    )


def test_an_item_left_out_of_a_table_differs_from_one_with_zeros(plant_a_out):
    with read_database(database_of(plant_a_out)) as connection:
        left_out, zeros = (explain(connection, name).sections[0].note for name in ("L1", "C4"))
    assert left_out.endswith("under: earthquake, flood, parts_count.")
    assert zeros == ""


def test_the_deaths_spared_come_with_their_error(plant_a_out):
    with read_database(database_of(plant_a_out)) as connection:
        name, description, error = connection.execute(
            "SELECT equipment_id, description, "
            "deaths_percent * deaths_error_per_year / deaths_removed_per_year AS error "
            "FROM improvements WHERE deaths_percent > 0 ORDER BY error DESC"
        ).fetchone()
        [changes] = (s for s in explain(connection, name).sections if "a change here" in s.title)
    shown = {row[0]: row[-1] for row in changes.rows}
    assert error > 0
    assert shown[description] == pytest.approx(error)


def test_an_unknown_item_gets_suggestions(plant_a_out):
    done = command(plant_a_out, "T55")
    assert done.returncode == 2
    assert "The nearest ids are: T5" in done.stderr


def test_an_id_is_only_text_and_many_victims_are_summed(tmp_path):
    odd = "A'; DROP TABLE x; {other} %"
    study = write_study(
        tmp_path / "study",
        equipment=[item(odd), *(item(f"V{k}", x=900 * (k + 1)) for k in range(15))],
        human_error=[event(odd, "fire", 1e-4)],
        escalation=[link(odd, f"V{k}", 0.1) for k in range(15)],
    )
    with staged(study, "priorities") as store:
        _, releases, *_ = sections = explain(store.connection, odd).sections
    victims = sections[4].rows
    deaths = releases.rows[-1][releases.header.index("Deaths")]
    assert deaths is None, "With no population, deaths are unknown and not 0"
    assert victims[-2][0] == "5 others"
    assert victims[-1][-1] == pytest.approx(1.5e-4)
