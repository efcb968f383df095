"""Kept runs, the tables built from them, and the output format."""

import errno
import json
import shutil
import struct
import zipfile
from datetime import UTC, datetime
from unittest.mock import ANY

import duckdb
import pandas as pd
import pytest

import plantrisk
from ops_support import all_tables, contents, documented_query, invoke, totals
from plantrisk.plant.errors import StudyError
from plantrisk.runner import run as steps
from plantrisk.runner.faults import StudyChangingError, is_passing
from plantrisk.runner.portfolio import run_portfolio
from plantrisk.store.publishing.portfolio import open_portfolio
from plantrisk.store.publishing.publish import products
from support import ADVICE, AFTER_RISK, PAGES, skipping

HISTORY = (
    "SELECT total_per_year FROM risk_history JOIN runs USING (run_id) "
    "WHERE equipment_id = 'T1' ORDER BY run_number"
)


def history(out):
    return plantrisk.open_results(out).query(HISTORY).total_per_year.tolist()


def test_runs_are_kept_unchanged_and_can_be_reproduced(edited, out, tmp_path):
    [first] = (out / "runs").iterdir()
    before = contents(first)
    with skipping(*AFTER_RISK):
        results = plantrisk.run(edited, out)

    assert contents(first) == before
    assert history(out) == pytest.approx([1e-4, 5e-4])
    assert set(results.risk_history) == {*results.equipment_risk, "run_id"}
    assert json.loads((first / "run.json").read_text())["input_hashes"] == contents(
        first / "inputs"
    )
    with skipping(*ADVICE, *PAGES):
        again = plantrisk.run(first / "inputs", tmp_path / "again")
    pd.testing.assert_frame_equal(
        again.equipment_risk, plantrisk.open_results(first).equipment_risk
    )


def test_history_outlives_the_published_database(edited, out, publish):
    (out / "results.duckdb").unlink()
    publish(edited, out)

    assert history(out) == pytest.approx([1e-4, 5e-4])


def test_a_damaged_old_run_is_named_and_stops_nothing(edited, out, publish):
    [file] = out.glob("runs/*/risk_history.parquet")
    file.write_bytes(b"rot")

    assert str(file) in publish(edited, out).notes[0]
    assert history(out) == pytest.approx([5e-4])


def test_a_run_with_a_damaged_record_is_named(edited, out, publish):
    [file] = out.glob("runs/*/run.json")
    file.write_text("{")

    [note] = publish(edited, out).notes
    assert str(file.parent) in note


@pytest.mark.usefixtures("short_runs")
def test_a_damaged_latest_run_is_computed_again(out):
    [first] = (out / "runs").iterdir()
    (first / "results.duckdb").write_bytes(b"rot")

    assert not steps.refresh(first / "inputs", out).unchanged
    assert history(out) == pytest.approx([1e-4, 1e-4])


def test_a_run_whose_publishing_failed_is_news_at_the_next_tick(edited, out, monkeypatch, publish):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(steps, "publish_run", lambda *_: 1 / 0)
        publish(edited, out)

    assert [steps.refresh(edited, out).unchanged for _ in range(2)] == [False, True]
    assert history(out) == pytest.approx([1e-4, 5e-4])


def test_nothing_is_written_inside_a_kept_run(out, monkeypatch, capsys):
    [first] = (out / "runs").iterdir()
    monkeypatch.chdir(first)
    said = invoke(capsys, "run", "inputs", "--direct")

    assert said.status == 2 and "kept run" in said.err and not (first / "outputs").exists()


@pytest.mark.usefixtures("short_runs")
def test_old_runs_go_only_on_request(edited, out, capsys, publish):
    publish(edited, out)
    assert len(list((out / "runs").iterdir())) == 2
    assert invoke(capsys, "run", edited, "--out", out, "--direct", "--keep", 2).status == 0

    runs = plantrisk.open_results(out).runs
    assert runs.run_number.tolist() == [1, 2, 3]
    assert sorted(path.name for path in (out / "runs").iterdir()) == runs.run_id.tolist()[1:]


def test_the_rows_of_removed_runs_stay_in_the_history(edited, out, publish):
    publish(edited, out, keep=1)
    (out / "results.duckdb").unlink()
    assert steps.refresh(edited, out, keep=1).unchanged

    assert len(list((out / "runs").iterdir())) == 1
    assert history(out) == pytest.approx([1e-4, 5e-4])


def test_a_removal_that_was_cut_short_counts_no_run_twice(edited, out, publish):
    [first] = (out / "runs").iterdir()
    spare = shutil.copytree(first, out.with_name("spare"))
    publish(edited, out, keep=1)
    spare.rename(first)
    (out / "results.duckdb").unlink()
    steps.refresh(edited, out, keep=1)

    assert history(out) == pytest.approx([1e-4, 5e-4]) and not first.exists()


@pytest.mark.parametrize("keep", [0, -1])
def test_keeping_no_run_is_refused_before_any_work(edited, tmp_path, keep):
    for start in (steps.run_study, steps.refresh):
        with pytest.raises(plantrisk.UserError, match="keep"):
            start(edited, tmp_path / "out", keep=keep)
    with pytest.raises(plantrisk.UserError, match="keep"):
        run_portfolio([edited], tmp_path / "out", None, keep, steps.silent)
    assert not (tmp_path / "out").exists()


def test_a_refresh_works_only_when_something_changed(out):
    [first] = (out / "runs").iterdir()
    before = contents(out) | {"last_attempt.json": ANY}

    assert steps.refresh(first / "inputs", out).unchanged and contents(out) == before
    (out / "map.html").unlink()
    assert steps.refresh(first / "inputs", out).unchanged and contents(out) == before
    assert history(out) == pytest.approx([1e-4])


@pytest.mark.parametrize(
    ("error", "passing"),
    [
        (StudyChangingError("busy"), True),
        (OSError(errno.EIO, "Input/output error"), True),
        (duckdb.IOException("Could not read: Stale file handle"), True),
        (OSError(errno.ENOSPC, "No space left on device"), False),
        (duckdb.IOException("Could not write: No space left on device"), False),
        (StudyError([]), False),
        (ZeroDivisionError(), False),
    ],
)
def test_only_passing_faults_are_worth_a_retry(error, passing):
    assert is_passing(error) == passing


def test_the_documented_query_runs(plant_a_out):
    assert len(plantrisk.open_results(plant_a_out).query(documented_query("history.md"))) == 1


def test_each_file_names_its_run(plant_a_out):
    results = plantrisk.open_results(plant_a_out)
    for name in products(plant_a_out / "runs" / results.run_id):
        path = plant_a_out / name
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                content = b"".join(map(archive.read, archive.namelist()))
        elif path.suffix == ".duckdb":
            content = results.runs.run_id[0].encode()
        else:
            content = path.read_bytes()
        assert results.run_id.encode() in content, name


def layout(database):
    """DuckDB's documentation: a checksum, the magic word, then the version, which is 64 for 0.9 to
    1.1, and 65 for 1.2. The next header has the size of a block; 1.0 reads only 256 kB."""
    content = database.read_bytes()
    assert content[8:12] == b"DUCK"
    return struct.unpack_from("<Q", content, 12) + struct.unpack_from("<Q", content, 8192 + 40)


def test_duckdb_1_0_can_read_what_is_published_and_what_is_kept(edited, out, publish):
    publish(edited, out)
    assert [layout(path) for path in out.rglob("results.duckdb")] == [(64, 262_144)] * 3


def test_a_kept_run_of_plant_a_takes_at_most_6_mb(plant_a_out):
    [kept] = (plant_a_out / "runs").iterdir()
    sizes = [path.stat() for path in kept.rglob("*")]
    assert sum(size.st_size for size in sizes) <= 6e6
    assert sum(512 * size.st_blocks for size in sizes) <= 6e6


@pytest.mark.parametrize("where", ["database", "run"])
def test_a_newer_format_is_refused_and_left_alone(edited, out, capsys, where):
    if where == "database":
        with duckdb.connect(out / "results.duckdb") as connection:
            connection.execute("UPDATE runs SET format_version = 99")
        assert "format 99" in invoke(capsys, "query", out, "SELECT 1").err
    else:
        [record] = out.glob("runs/*/run.json")
        record.write_text('{"format_version": 99}')
    before = contents(out)
    said = invoke(capsys, "run", edited, "--out", out, "--direct")

    assert said.status == 2 and "format 99" in said.err and "Upgrade" in said.err
    assert contents(out) == before


def test_a_stored_output_of_format_1_opens_whole_and_takes_another_run(format_1, tmp_path, capsys):
    """If this fails, the change breaks users' outputs. Never make the stored one again."""
    out = format_1
    old = plantrisk.open_results(out)
    columns = {name: set(old.table(name)) for name in old.tables}
    layers = {name: set(old.layer(name)) for name in old.layers}

    assert totals(out) == pytest.approx({"T1": 1e-4, "T2": 2e-4})
    assert "T2" in invoke(capsys, "query", out, "FROM equipment_risk WHERE rank = 1").out
    assert "T2/human_error" in invoke(capsys, "explain", out, "T2").out
    outcome = steps.run_study(out / "runs" / old.run_id / "inputs", out)
    new = plantrisk.open_results(out)
    assert outcome.notes == () and history(out) == pytest.approx([1e-4, 1e-4])
    assert invoke(capsys, "diff", out).status == 0
    assert invoke(capsys, "diff", out / "runs" / old.run_id, out).status == 0
    areas = new.query("SELECT count(lethal_area_m2_per_year) FROM risk_history GROUP BY run_id")
    assert sorted(areas.iloc[:, 0]) == [0, 2]
    assert list(new.table("runs")["format_version"]) == [1, 2]
    with open_portfolio(tmp_path / "both") as both:
        for run_id in (old.run_id, new.run_id):
            both.add(run_id, "computed", None, out / "runs" / run_id / "results.duckdb")
        sites = both.finish("id", datetime.now(UTC), "0")
    assert [site["total_per_year"] for site in sites] == pytest.approx([3e-4, 3e-4])
    assert [site["lethal_area_m2_per_year"] is None for site in sites] == [True, False]
    assert {"equipment_risk", "runs"} <= set(columns) and "equipment" in layers
    tables = all_tables(out)
    for name, promised in columns.items():
        assert promised <= set(tables[name]), name
    for name, promised in layers.items():
        assert promised <= set(new.layer(name)), name


def test_a_stored_output_of_format_2_opens_whole_and_takes_another_run(format_2, capsys):
    """If this fails, the change breaks users' outputs. Never make the stored one again."""
    out, study = format_2 / "out", format_2 / "study"
    old = plantrisk.open_results(out)
    with duckdb.connect(out / "results.duckdb", read_only=True) as database:
        stored = {name for (name,) in database.sql("SHOW TABLES").fetchall()}
    tables = {name: old.table(name) for name in old.tables}
    layers = {name: set(old.layer(name)) for name in old.layers}
    types = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
    promised = set(old.query(types).itertuples(index=False))

    assert set(tables) == stored and len(tables["fn_curve"]) and "risk_contours" in layers
    assert totals(out) == pytest.approx({"T1": 1e-4, "T2": 2e-4})
    assert "T2" in invoke(capsys, "explain", out, "T2").out
    assert steps.run_study(study, out).notes == ()
    new = plantrisk.open_results(out)
    assert history(out) == pytest.approx([1e-4, 1e-4])
    assert invoke(capsys, "diff", out).status == 0
    assert promised <= set(new.query(types).itertuples(index=False))
    for name, columns in layers.items():
        assert columns <= set(new.layer(name)), name
