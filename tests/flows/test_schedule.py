"""`plantrisk schedule`, with its real server and runs."""

import json
import os
import re
import signal
import sqlite3
import sys
from contextlib import closing

import httpx
import pytest

import plantrisk
from ops_support import alive, depot, family, finished, invoke, totals, wait_for
from plantrisk.pipeline import STAGES
from plantrisk.runner.run import silent
from plantrisk.store.publishing.output import Output, take_turn
from support import BUT_THE_MAP

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

FLAKY_DRIVE = """
import errno, sys
from unittest import mock
from plantrisk.flows import regenerate
from plantrisk.runner import run

faults = [OSError(errno.ESTALE, "Stale file handle"), mock.DEFAULT]
with mock.patch.object(run, "input_hashes", wraps=run.input_hashes, side_effect=faults) as read:
    outcome = regenerate(*sys.argv[1:])
print(read.call_count, "tries, unchanged:", outcome.unchanged)
"""


def address_of(process):
    return wait_for(lambda: re.search(r"Prefect UI: (\S+)", process.said().out), process)[1]


def post(url, **content):
    """The server answers 503 while its SQLite file is locked, and its own client then retries."""

    def attempt():
        answer = httpx.post(url, json=content, timeout=60, trust_env=False)
        return answer.status_code != 503 and answer

    return wait_for(attempt).raise_for_status().json()


def find(address, kind, **filters):
    return post(f"{address}/api/{kind}/filter", **filters)


def of_run(address, kind, run):
    return find(address, kind, flow_runs={"id": {"any_": [run["id"]]}})


def ticks(address, state):
    filters = {"flow_runs": {"state": {"name": {"any_": [state]}}}, "sort": "START_TIME_ASC"}
    return find(address, "flow_runs", **filters)


def after_saying(words, process, address, state, earlier=0):
    """The first tick in that state beyond the `earlier` ones. Asking the server all the while
    would slow it."""
    wait_for(lambda: process.said().err.count(words) > earlier, process)
    return wait_for(lambda: ticks(address, state)[earlier:], process)[0]


def is_marked(out):
    return b"may be out of date" in (out / "map.html").read_bytes()


def replace_table(study, t1_per_year):
    """In one step, so that no tick sees half a file."""
    draft = depot(study.with_name("draft"), t1_per_year)
    (draft / "human_error.csv").replace(study / "human_error.csv")


def assert_stops_cleanly(process, send):
    members = family(process)
    send()
    said = finished(process)
    assert said.status == 0 and "Traceback" not in said.err, said.err
    assert wait_for(lambda: not any(map(alive, members)))


def test_a_schedule_through_edits_faults_and_a_restart(sandbox):
    study, out = depot(sandbox.folder / "study"), sandbox.folder / "out"
    process = sandbox.start("schedule", study, "--every", "10s", "--out", out, skipped=BUT_THE_MAP)
    address = address_of(process)

    first = after_saying("Published", process, address, "Completed")
    assert totals(out)["T1"] == pytest.approx(1e-4)
    assert "<html" in httpx.get(address, trust_env=False, follow_redirects=True, timeout=60).text
    listening = [c for p in family(process)[:2] for c in p.net_connections() if not c.raddr]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
    second = sandbox.start("schedule", study, "--every", "1h", "--out", out)

    unchanged = after_saying("Nothing changed", process, address, "Unchanged")
    replace_table(study, -1)
    assert unchanged["auto_scheduled"]
    assert len(list((out / "runs").iterdir())) == 1

    failed = after_saying("Failed; the last good", process, address, "Failed")
    assert totals(out)["T1"] == pytest.approx(1e-4)
    assert "frequency_per_year" in json.loads((out / "last_attempt.json").read_text())["error"]
    assert is_marked(out)
    replace_table(study, 5e-4)
    assert "frequency_per_year" in failed["state"]["message"]
    assert "frequency_per_year" in process.said().err

    recovered = after_saying("Published", process, address, "Completed", earlier=1)
    assert recovered["auto_scheduled"] and totals(out)["T1"] == pytest.approx(5e-4)
    assert not is_marked(out) and len(ticks(address, "Completed")) == 2
    artifacts = {a["key"]: a["data"] for a in of_run(address, "artifacts", recovered)}
    assert "| 1 | T1 |" in artifacts["plantrisk-ranking"]
    assert r"| T1 | 2 \> 1 | \+400\% |" in artifacts["plantrisk-changes"]
    assert len(of_run(address, "artifacts", unchanged)) == 2
    tasks = {task["name"].rsplit("-", 1)[0] for task in of_run(address, "task_runs", first)}
    assert tasks == {"refresh", "copy inputs", *(stage.name for stage in STAGES), "publish"}
    assert {task["run_count"] for task in of_run(address, "task_runs", failed)} == {1}
    assert finished(second).status == 2 and "already running" in second.said().err
    assert_stops_cleanly(process, process.terminate)

    [database] = sandbox.kept.glob("*/prefect.db")
    with closing(sqlite3.connect(database)) as connection, connection:
        aged = "UPDATE flow_run SET end_time = datetime('now', '-31 days') WHERE id = ?"
        assert connection.execute(aged, [failed["id"]]).rowcount == 1
        # On a slow machine ticks have piled up, and would be taken for those started below.
        connection.execute("DELETE FROM flow_run WHERE state_type = 'SCHEDULED'")

    cron = ["--cron", "0 6 1 1 *", "--timezone", "Europe/Rome"]
    process = sandbox.start("schedule", study, *cron, "--out", out)
    assert address_of(process) == address
    assert ticks(address, "Completed")[0]["id"] == first["id"]
    wait_for(lambda: not of_run(address, "flow_runs", failed), process)
    [deployment] = find(address, "deployments")
    assert deployment["entrypoint"] == "plantrisk.flows.tick.regenerate"
    [schedule] = (entry["schedule"] for entry in deployment["schedules"])
    assert (schedule["cron"], schedule["timezone"]) == ("0 6 1 1 *", "Europe/Rome")

    # That server now stands for a user's own, which another schedule finds configured.
    other = sandbox.folder / "other"
    guest = sandbox.start(
        "schedule", study, "--every", "1d", "--out", other, PREFECT_API_URL=f"{address}/api"
    )
    flaky = sandbox.start(
        "-c", FLAKY_DRIVE, study, out, command=[sys.executable], PREFECT_API_URL=f"{address}/api"
    )
    wait_for(lambda: "Published" in guest.said().err, guest)
    assert len(find(address, "deployments")) == 2 and "Starting" not in guest.said().err
    assert len(plantrisk.open_results(other).runs) == 1
    assert_stops_cleanly(guest, guest.terminate)
    assert sorted(entry["paused"] for entry in find(address, "deployments")) == [False, True]
    stranded = sandbox.start(
        "schedule", study, "--every", "1d", "--out", other, PREFECT_API_URL=f"{address}/api"
    )
    said = finished(flaky)
    assert said.status == 0 and said.out == "2 tries, unchanged: True\n", said.err

    # A tick that the system kills, here while it waits for its turn.
    run_now = f"{address}/api/deployments/{deployment['id']}/create_flow_run"
    with take_turn(Output(out), silent):
        before, said_before = set(family(process)), len(process.said().err)
        post(run_now)
        wait_for(lambda: "Waiting for another" in process.said().err[said_before:], process)
        for child in set(family(process)) - before:
            child.kill()
    wait_for(lambda: "Crashed; the last good" in process.said().err, process)
    wait_for(lambda: is_marked(out), process)
    wait_for(lambda: "Nothing changed" in stranded.said().err, stranded)

    # Ctrl-C reaches the whole foreground group, here while a tick is starting.
    # It takes the server from the other schedule, which is in the middle of a tick.
    [guests] = (entry for entry in find(address, "deployments") if entry["id"] != deployment["id"])
    with take_turn(Output(other), silent):
        post(run_now.replace(deployment["id"], guests["id"]))
        wait_for(lambda: "Waiting for another" in stranded.said().err, stranded)
        before = set(family(process))
        post(run_now)
        wait_for(lambda: set(family(process)) - before, process)
        assert_stops_cleanly(process, lambda: os.killpg(process.pid, signal.SIGINT))
        wait_for(lambda: "does not answer" in stranded.said().err, stranded)
        assert_stops_cleanly(stranded, stranded.terminate)
    assert "did not pause" in stranded.said().err
    assert sandbox.outside_hosts() == set()


@pytest.mark.parametrize(
    ("flags", "hint"),
    [
        ((), "one of --cron and --every"),
        (("--cron", "0 6 * * *", "--every", "6h"), "one of --cron and --every"),
        (("--every", "6"), "30m, 6h or 1d"),
        (("--every", "1M"), "30m, 6h or 1d"),
        (("--every", "0s"), "from 10s"),
        (("--every", "6h", "--timezone", "UTC"), "goes with --cron"),
        (("--cron", "0 6 * *"), "five fields"),
        (("--cron", "0 6 * * 5L"), "L5"),
        (("--cron", "0 6 * * *", "--timezone", "Europe/Roma"), "Europe/Rome"),
        (("--every", "6h"), "frequency_per_year"),
    ],
)
def test_bad_usage_is_refused_before_anything_starts(tmp_path, capsys, flags, hint):
    study = depot(tmp_path / "study", t1_per_year=-1)
    said = invoke(capsys, "schedule", study, "--out", tmp_path / "out", *flags)

    assert said.status == 2 and hint in said.err and not (tmp_path / "out").exists()
