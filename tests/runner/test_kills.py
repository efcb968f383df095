"""Killed at any moment, or out of disk, a run leaves every published file whole."""

import sys

import duckdb
import pytest

from ops_support import COMMAND, contents
from plantrisk.pipeline import STAGES
from plantrisk.runner.ownership import record_owner
from plantrisk.runner.run import refresh
from plantrisk.store.publishing.files import sha256
from plantrisk.store.publishing.output import Output
from plantrisk.store.publishing.publish import products
from plantrisk.store.queries.reading import read_database

pytestmark = [
    pytest.mark.skipif(sys.platform == "win32", reason="needs fork and SIGKILL"),
    pytest.mark.usefixtures("short_runs"),
]


def tries(sandbox, where, how, study, out, *computed):
    copies = out.with_name("copies")
    record_owner(study, Output(out))  # So that the copies know where it is.
    command = [sys.executable, "-m", "ops_faults"]
    said = sandbox.run(where, how, study, out, copies, *computed, command=command)
    assert said.status == 0, said.err
    return sorted(copies.iterdir())


def published(out):
    return {name: digest for name, digest in contents(out).items() if name[0] != "."}


def stored(out):
    """The frequency at T1, and the runs."""
    with read_database(out / "results.duckdb") as database:
        t1 = "SELECT total_per_year FROM equipment_risk WHERE equipment_id = 'T1'"
        runs = database.execute("SELECT run_id FROM runs").fetchall()
        return pytest.approx(database.execute(t1).fetchone()[0]), [run for (run,) in runs]


def assert_tidy(out, runs):
    kept = sorted((out / "runs").iterdir())
    assert stored(out) == (5e-4, [run.name for run in kept])
    assert len(kept) == runs
    state = {path.name for path in (out / ".plantrisk").iterdir()}
    assert state <= {"lock", "published.json", "study.json"}
    for name in set(products(kept[-1])) - {"results.duckdb"}:
        assert sha256(out / name) == sha256(kept[-1] / name)


def test_a_kill_in_any_stage_changes_nothing_published(sandbox, edited, out):
    *killed, whole = tries(sandbox, "stages", "kill", edited, out)

    assert len(killed) == len(STAGES)
    before = published(out)
    for left in killed:
        assert published(left) == before
        assert list((left / ".plantrisk" / "scratch").iterdir())
    for left in (killed[-1], whole):
        refresh(edited, left)
        assert_tidy(left, runs=2)


@pytest.mark.parametrize("how", ["kill", "full"])
def test_a_stop_at_any_step_of_publishing_loses_nothing(sandbox, edited, out, second_run, how):
    with duckdb.connect(out / "results.duckdb") as mine:
        mine.execute("CREATE TABLE my_notes AS SELECT 'keep me' AS note")
    my_database = sha256(out / "results.duckdb")
    [first] = (out / "runs").iterdir()
    names = products(first)
    copies = tries(sandbox, "publishing", how, edited, out, second_run)

    assert sum(name.startswith("layers/") for name in names) >= 9
    assert int(copies[-1].name) > 2 * len(names), "a copy and a rename for each file, at least"
    seen = set()
    for left in copies:
        kept = sorted((left / "runs").iterdir())
        assert contents(kept[0]) == contents(first)
        for name in set(names) - {"results.duckdb"}:
            assert sha256(left / name) in [sha256(run / name) for run in kept]
        new_map = sha256(left / "map.html") != sha256(first / "map.html")
        new_database = stored(left)[0] == 5e-4
        seen.add((new_map, new_database))

        refresh(edited, left)
        assert_tidy(left, runs=2)
        assert set(contents(left / "set-aside").values()) == {my_database}
    assert {(False, False), (True, True)} <= seen and (False, True) not in seen


@pytest.mark.parametrize("limit_kb", [1, 200])
def test_a_write_that_the_system_refuses_gets_a_plain_message(sandbox, edited, out, limit_kb):
    before = published(out)
    limited = ["sh", "-c", f'ulimit -f {2 * limit_kb} && exec "$@"', "sh", *COMMAND]
    said = sandbox.run(
        "run", edited, "--out", out, "--direct", command=limited, PYTHONDONTWRITEBYTECODE="1"
    )

    assert said.status == 1 and "Traceback" not in said.err
    assert "File too large" in said.err or "could not be written" in said.err
    assert published(out) == before
