"""What `run` and `explain` print fits a screen, and leads with what matters."""

import os
import sys

import duckdb
import pytest

import plantrisk
from ops_support import invoke
from plantrisk.cli import progress
from plantrisk.cli.fitting import narrow_table, sentences
from plantrisk.cli.result import _criteria_table, report
from plantrisk.runner.run import Outcome
from plantrisk.runner.summary import Criterion
from plantrisk.store.queries.reading import read_database
from plantrisk.store.queries.warnings import ranked_warnings


@pytest.fixture(params=[80, 100])
def columns(request, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(request.param))
    return request.param


def on_screen(text, columns):
    return sum(max(1, -(-len(line) // columns)) for line in text.splitlines())


def test_a_result_fits_30_lines_with_every_verdict(plant_a_out, columns, capsys):
    results = plantrisk.open_results(plant_a_out)
    report(Outcome(plant_a_out, results.run_id))
    out, err = capsys.readouterr()

    assert on_screen(out + err, columns) < 30
    assert all(name in " ".join(out.split()) for name in results.criteria.name)
    leading = results.equipment_risk.sort_values(["rank", "equipment_id"]).equipment_id[:5]
    ranked = [line.split()[1] for line in out.splitlines() if line[:4].strip().isdigit()]
    assert ranked == list(leading)
    warnings = (results.findings.level == "warning").sum()
    assert err.startswith(f"Warnings (3 of {warnings})") and err.count("\n  - ") == 3
    assert str(plant_a_out / "map.html") in out.splitlines()[-1]


def test_explain_fits_50_lines_and_all_gives_the_rest(plant_a_out, columns, capsys):
    for name in ("L1", "C4", "T5"):
        brief = invoke(capsys, "explain", plant_a_out, name).out
        assert len(brief.splitlines()) <= 50 and max(map(len, brief.splitlines())) <= columns
        assert "Risk by hazard" in brief and ".csv row" in brief and "--all" in brief
    assert "Risk by outcome" not in brief
    assert "Risk by outcome" in invoke(capsys, "explain", plant_a_out, name, "--all").out


def test_warnings_rank_by_the_risk_that_they_touch_and_their_kind():
    expected = [
        ("1", [], "left_out", None),
        ("2", ["none"], "left_out", None),
        ("3", ["large"], "approximate", None),
        ("4", ["small"], "suspect", None),
        ("5", [], "note", None),
        ("6", ["large"], "approximate", 1e-6),
    ]
    with duckdb.connect() as connection:
        connection.execute("""
            CREATE TABLE site AS SELECT '{"method": {"rank_by": ["deaths_per_year"]}}' AS settings;
            CREATE TABLE equipment_risk (equipment_id TEXT, total_per_year DOUBLE,
                                         deaths_per_year DOUBLE);
            INSERT INTO equipment_risk VALUES ('large', 1e-3, 9), ('small', 1, 1), ('none', 0, 0);
            CREATE TABLE started_risk AS FROM equipment_risk;
            CREATE TABLE findings (level TEXT, message TEXT, equipment_ids TEXT[], kind TEXT,
                                   outcomes_per_year DOUBLE)""")
        connection.executemany(
            "INSERT INTO findings VALUES ('warning', ?, ?, ?, ?)", expected[::-1]
        )
        assert "".join(caution.message for caution in ranked_warnings(connection)) == "123456"
        connection.execute("ALTER TABLE findings DROP kind")  # As earlier releases wrote it.
        assert "".join(caution.message for caution in ranked_warnings(connection)) == "513462"


def test_what_plant_a_leaves_out_outranks_what_was_tidied(plant_a_out):
    with read_database(plant_a_out / "results.duckdb") as connection:
        messages = [caution.message for caution in ranked_warnings(connection)]

    def place(words):
        return next(n for n, message in enumerate(messages) if words in message)

    assert place("no delayed ignition") < place("No parts are counted") < place("are rescaled")


def test_a_figure_near_its_limit_keeps_the_digits_that_tell_them_apart():
    near, far = (Criterion("c", "missed", None, risk, 1e-4, 0.4) for risk in (1.004e-4, 2.345e-4))
    _, *rows = (line.split()[2:4] for line in _criteria_table([near, far]))
    assert rows == [["1.004e-04", "1.000e-04"], ["2.3e-04", "1.0e-04"]]


def test_what_is_cut_says_so_and_names_keep_their_ends(columns):
    assert sentences("Short. " + "Long " * 40).lines == ["Short. ..."]
    _, row = narrow_table(["Item", "Risk", "More"], [("T" * 200 + "-07", 1.0, 2.0)], keep=2)
    assert len(row) <= columns and "..." in row and row.endswith("-07  1.00")


@pytest.mark.skipif(sys.platform == "win32", reason="It needs a pseudo-terminal")
def test_progress_is_a_bar_on_a_terminal_and_quiet_elsewhere(monkeypatch, capsys):
    def work():
        with progress.progress_bar("Starting"):
            progress.advance("Event trees", 9, 28)

    work()
    assert capsys.readouterr() == ("", "")
    screen, end = os.openpty()
    with os.fdopen(end, "w") as terminal, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        patch.setenv("TERM", "xterm")
        work()
        shown = os.read(screen, 2**16).decode()
    os.close(screen)
    assert "10/28 Event trees" in shown and "\r" in shown
