"""The command on Prefect's temporary server, in real processes."""

import sys
from collections import defaultdict
from pathlib import Path

import pandas as pd
import pytest
from plantrisk.flows.server import free_port

import plantrisk
from ops_support import (
    Sandbox,
    alive,
    all_tables,
    depot,
    family,
    finished,
    invoke,
    totals,
    wait_for,
)
from support import AFTER_RISK, skipping


@pytest.fixture(scope="module")
def demo(shared_folder):
    """The demo, and at the same time another run with the same Prefect home."""
    sandbox = Sandbox(shared_folder / "demo")
    try:
        study = depot(sandbox.folder / "depot")
        processes = [sandbox.start("demo"), sandbox.start("run", study, skipped=AFTER_RISK)]
        yield sandbox, *map(finished, processes)
    finally:
        sandbox.close()


@pytest.mark.parametrize("plant", ["plant_a", "plant_b"])
def test_prefect_and_direct_give_the_same_numbers(demo, plant, request):
    sandbox, said, _ = demo
    assert said.status == 0, said.err
    direct = all_tables(request.getfixturevalue(f"{plant}_out"))
    by_flow = all_tables(sandbox.folder / "outputs" / plant)

    assert list(by_flow) == list(direct) and len(direct["equipment_risk"]) >= 13
    for name in set(direct) - {"runs", "risk_history"}:
        pd.testing.assert_frame_equal(by_flow[name], direct[name], rtol=1e-12, atol=0)
    assert str(Path("outputs", plant, "map.html")) in said.out


def test_the_demo_shows_the_fuel_terminal(demo):
    sandbox, said, _ = demo
    results = plantrisk.open_results(sandbox.folder / "outputs" / "fuel_terminal")

    assert results.equipment_risk.deaths_per_year.sum() > 0 and results.map_path.is_file()
    assert str(results.out.relative_to(sandbox.folder) / "map.html") in said.out


@skipping(*AFTER_RISK)
def test_the_demo_has_the_flag_that_its_refusal_advises(tmp_path, capsys, monkeypatch):
    study, out = depot(tmp_path / "example"), tmp_path / "out"
    plantrisk.run(depot(tmp_path / "mine", ids=("V1", "V2")), out / "fuel_terminal")
    invoke(capsys, "--help")  # Or `init` would be imported with the patch, and keep it.
    monkeypatch.setattr("plantrisk.cli.examples.examples", lambda: defaultdict(lambda: study))
    monkeypatch.setattr("plantrisk.cli.running.run_and_report", lambda *_: None)
    refusal = invoke(capsys, "demo", "--out", out)

    assert refusal.status == 2 and "--same-study" in refusal.err
    assert invoke(capsys, "demo", "--out", out, "--same-study").status == 0
    assert set(totals(out / "fuel_terminal")) == {"T1", "T2"}


def test_two_commands_at_once_make_no_prefect_noise_and_leave_nothing(demo):
    sandbox, *both = demo
    for said, runs in zip(both, (3, 1), strict=True):
        assert said.status == 0 and len((said.out + said.err).splitlines()) <= 30 * runs
        for noise in ("Traceback", "Flow run", "Task run", "prefect.", "Warning:"):
            assert noise not in said.out + said.err
    assert not list((sandbox.folder / "tmp").iterdir())
    assert not list(sandbox.folder.rglob("prefect.db"))


def test_only_loopback_is_contacted(demo):
    sandbox, *_ = demo
    talkers = {pid for pid, _, host in sandbox.sockets() if host == "127.0.0.1"}

    assert len(talkers) == 4, "two commands, and one server for each"
    assert sandbox.outside_hosts() == set()


def test_the_watch_would_see_another_host(tmp_path):
    sandbox = Sandbox(tmp_path)
    announce = "import sys; sys.audit('socket.getaddrinfo', 'host.invalid', 80, 0, 0, 0)"

    assert sandbox.run("-c", announce, command=[sys.executable]).status == 1
    assert sandbox.outside_hosts() == {"host.invalid"}


def test_a_killed_command_takes_its_server_with_it(sandbox, tmp_path):
    process = sandbox.start("run", depot(tmp_path / "depot"))
    wait_for(lambda: len(family(process)) > 1 and list(tmp_path.glob("tmp/*/server.log")), process)
    members = family(process)
    process.kill()
    process.wait()

    assert wait_for(lambda: not any(map(alive, members)))


def test_a_configured_server_that_is_down_is_named(tmp_path):
    url = f"http://127.0.0.1:{free_port()}/api"
    said = Sandbox(tmp_path).run("run", depot(tmp_path / "depot"), PREFECT_API_URL=url)

    assert said.status == 1 and url in said.err and "Traceback" not in said.err
