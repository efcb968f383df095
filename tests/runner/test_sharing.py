"""Runs on an output that other people and processes are using."""

import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import duckdb
import pytest

import plantrisk
from ops_support import contents, depot, finished, invoke, totals, wait_for
from plantrisk.pipeline import STAGES
from plantrisk.runner import inputs
from plantrisk.runner import run as steps
from plantrisk.runner.faults import StudyChangingError
from plantrisk.store.publishing.output import Output, take_turn
from support import BUT_THE_MAP

pytestmark = pytest.mark.usefixtures("short_runs")

HOLDER = """
import duckdb, sys
with duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "reader") as connection:
    for line in sys.stdin:
        print(connection.execute(line).fetchall(), flush=True)
"""
T1 = "SELECT total_per_year::DECIMAL(9, 6)::VARCHAR FROM equipment_risk WHERE equipment_id = 'T1'"


@contextmanager
def holding(out, role):
    """Another process with the database open. Yields a function that has it run SQL."""
    command = [sys.executable, "-c", HOLDER, out / "results.duckdb", role]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as p:

        def ask(sql):
            print(sql, file=p.stdin, flush=True)
            return p.stdout.readline().strip()

        assert ask(T1) == "[('0.000100',)]"
        ask.kill = p.kill
        yield ask


def notes_set_aside(out):
    [database] = out.glob("set-aside/*/results.duckdb")
    with duckdb.connect(database) as connection:
        return [note for (note,) in connection.execute("FROM my_notes").fetchall()]


def test_a_reader_keeps_its_results_while_new_ones_are_published(edited, out, publish):
    with holding(out, "reader") as ask:
        assert publish(edited, out).notes == ()
        assert ask(T1) == "[('0.000100',)]"
        assert totals(out)["T1"] == pytest.approx(5e-4)


@pytest.mark.parametrize("before", [[], ["early"]])
def test_a_writer_loses_nothing_written_before_or_after_a_run(edited, out, before, publish):
    create = "CREATE TABLE IF NOT EXISTS my_notes (note VARCHAR)"
    with holding(out, "writer") as ask:
        for note in before:
            ask(f"{create}; INSERT INTO my_notes VALUES ('{note}')")
        assert totals(out)["T1"] == pytest.approx(1e-4)
        [note] = publish(edited, out).notes
        ask(f"{create}; INSERT INTO my_notes VALUES ('late')")
        assert totals(out)["T1"] == pytest.approx(5e-4)

    assert "set aside" in note
    assert notes_set_aside(out) == [*before, "late"]
    with duckdb.connect(out / "results.duckdb") as connection:
        assert connection.execute(T1).fetchall() == [("0.000500",)]


def test_a_wal_left_by_a_crash_is_set_aside_with_its_database(edited, out, capsys):
    with holding(out, "writer") as ask:
        ask("CREATE TABLE my_notes AS SELECT 'only in the log' AS note")
        ask.kill()
    assert (out / "results.duckdb.wal").exists()
    said = invoke(capsys, "run", edited, "--out", out, "--direct")

    assert said.status == 0 and str(out / "set-aside") in said.err
    assert notes_set_aside(out) == ["only in the log"]
    assert not (out / "results.duckdb.wal").exists()


@pytest.mark.parametrize(
    "late", ["UPDATE equipment_risk SET total_per_year = 0", "DROP TABLE mine"]
)
def test_the_wal_of_a_replaced_database_never_changes_the_new_one(edited, out, late, publish):
    with holding(out, "writer") as ask:
        ask("CREATE TABLE mine (note VARCHAR); CHECKPOINT")
        publish(edited, out)
        ask(late)
        ask.kill()
    assert totals(out)["T1"] == pytest.approx(5e-4)

    outcome = steps.refresh(edited, out)
    assert outcome.unchanged and "results.duckdb.wal" in outcome.notes[0]
    assert len(list(out.glob("set-aside/*/results.duckdb.wal"))) == 1
    with duckdb.connect(out / "results.duckdb") as connection:
        assert connection.execute(T1).fetchall() == [("0.000500",)]


def test_a_tick_with_no_work_leaves_a_writer_alone(out):
    [inputs] = out.glob("runs/*/inputs")
    with holding(out, "writer") as ask:
        ask("CREATE TABLE mine (note VARCHAR)")
        assert steps.refresh(inputs, out).notes == ()
    assert not (out / "set-aside").exists()


def test_a_connection_in_this_process_is_no_obstacle(edited, out):
    with duckdb.connect(out / "results.duckdb") as mine:
        with pytest.warns(UserWarning, match="set aside"):
            plantrisk.run(edited, out)
        mine.execute("CREATE TABLE my_notes AS SELECT 'notebook' AS note")
        assert totals(out)["T1"] == pytest.approx(5e-4)
    assert notes_set_aside(out) == ["notebook"]


def test_other_files_stay_and_edited_ones_are_set_aside(edited, out, publish):
    mine = {"notes.txt", "layers/roads.parquet", "runs/old/run.json"}
    for name in mine:
        (out / name).parent.mkdir(exist_ok=True)
        (out / name).write_text("mine")
    with closing(sqlite3.connect(out / "layers.gpkg")) as styled:
        styled.execute("CREATE TABLE layer_styles (style TEXT)")
    styled_hash = contents(out)["layers.gpkg"]
    [note] = publish(edited, out, keep=1).notes

    assert all((out / name).read_text() == "mine" for name in mine)
    assert "layers.gpkg" in note and list(contents(out / "set-aside").values()) == [styled_hash]


def test_a_file_that_a_run_no_longer_makes_goes(edited, out, monkeypatch):
    run_stage = steps.run_stage

    def with_extras(stage, store):
        run_stage(stage, store)
        for name in ("extra.tif", "layers/extra.parquet"):
            if stage == STAGES[-1]:
                (store.folder / name).parent.mkdir(exist_ok=True)
                (store.folder / name).write_text("ours")

    with monkeypatch.context() as patch:
        patch.setattr(steps, "run_stage", with_extras)
        steps.run_study(edited, out)
    (out / "extra.tif").write_text("edited")
    assert (out / "layers" / "extra.parquet").exists()
    steps.run_study(edited, out)

    assert not (out / "extra.tif").exists() and not (out / "layers" / "extra.parquet").exists()
    assert [path.read_text() for path in out.glob("set-aside/*/*")] == ["edited"]


def test_a_file_that_cannot_be_replaced_leaves_the_run_kept(edited, out, monkeypatch, publish):
    """As on Windows, where a program that has the file open blocks a rename over it."""
    replace = Path.replace

    def refusing(path, target):
        if target == out / "results.duckdb":
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refusing)
        outcome = publish(edited, out)
    kept = out / "runs" / outcome.run_id

    assert str(kept) in outcome.notes[0]
    assert (totals(out)["T1"], totals(kept)["T1"]) == pytest.approx((1e-4, 5e-4))
    assert steps.refresh(edited, out) == steps.Outcome(out, outcome.run_id)
    assert totals(out)["T1"] == pytest.approx(5e-4)


def test_a_database_that_cannot_be_read_for_a_writer_is_made_again(
    edited, out, publish, monkeypatch
):
    """As on Windows, where DuckDB's writer shuts out even a copy."""
    run_id, copyfile = publish(edited, out).run_id, shutil.copyfile

    def refusing(source, target):
        if source in held:
            raise PermissionError(13, "The process cannot access the file")
        return copyfile(source, target)

    monkeypatch.setattr(shutil, "copyfile", refusing)
    held = [out / "results.duckdb"]
    (out / "results.duckdb.wal").touch()
    assert totals(out)["T1"] == pytest.approx(5e-4)
    assert plantrisk.open_results(out).runs.run_number.tolist() == [1, 2]
    held.append(out / "runs" / run_id / "results.duckdb")
    with pytest.raises(plantrisk.UserError, match="open for writing"):
        totals(out)


def test_two_runs_on_one_output_take_turns(sandbox, edited, out, tmp_path):
    studies = [edited, depot(tmp_path / "third", t1_per_year=7e-4)]
    with take_turn(Output(out), steps.silent):
        flags = ("--out", out, "--direct", "--same-study")
        both = [sandbox.start("run", study, *flags, skipped=BUT_THE_MAP) for study in studies]
        for process in both:
            wait_for(lambda p=process: "Waiting for another run" in p.said().err, process)

    assert [finished(process).status for process in both] == [0, 0]
    history = plantrisk.open_results(out).query(
        "FROM risk_history JOIN runs USING (run_id) WHERE equipment_id = 'T1' ORDER BY run_number"
    )
    assert history.run_number.tolist() == [1, 2, 3]
    assert sorted(history.total_per_year) == pytest.approx([1e-4, 5e-4, 7e-4])
    assert totals(out)["T1"] == history.total_per_year.iloc[-1]
    assert history.run_id.iloc[-1] in (out / "map.html").read_text(encoding="utf-8")


def test_a_first_run_that_fails_does_not_trip_the_one_waiting(tmp_path):
    output, said = Output(tmp_path / "new" / "out"), []

    def second():
        with take_turn(output, said.append):
            return output.scratch.is_dir()

    with ThreadPoolExecutor() as threads, take_turn(output, steps.silent):
        waiting = threads.submit(second)
        wait_for(lambda: said)

    assert waiting.result()


def test_an_edit_during_a_run_waits_for_the_next(edited, out):
    steps.run_study(edited, out, advance=lambda *_: depot(edited, t1_per_year=9e-4))

    assert totals(out)["T1"] == pytest.approx(5e-4)
    assert not steps.refresh(edited, out).unchanged
    assert totals(out)["T1"] == pytest.approx(9e-4)


@pytest.mark.parametrize("edits", [1, 1000])
def test_an_edit_during_the_copy_is_never_half_taken(edited, tmp_path, monkeypatch, edits):
    copyfile, left = shutil.copyfile, list(range(edits))

    def editing(source, target):
        copyfile(source, target)
        if left:
            depot(edited, ids=("T1", f"N{left.pop()}"))

    monkeypatch.setattr(shutil, "copyfile", editing)
    if edits == 1:
        assert inputs.copy_inputs(edited, tmp_path / "copy") == contents(edited)
        assert contents(tmp_path / "copy") == contents(edited)
    else:
        with pytest.raises(StudyChangingError):
            inputs.copy_inputs(edited, tmp_path / "copy")
