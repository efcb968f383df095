"""A portfolio through Prefect: on local cores, and on a separate Dask scheduler."""

import json
import sys
from importlib.util import find_spec

import pandas as pd
import pytest
from plantrisk.flows.server import free_port

import plantrisk
from ops_support import alive, depot, family, finished, wait_for
from plantrisk.runner.run import silent
from plantrisk.store.publishing.output import Output, take_turn
from support import copy_example

pytestmark = pytest.mark.skipif(not find_spec("prefect_dask"), reason="needs the dask extra")

DASK = [sys.executable, "-m", "dask"]
ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

# The path taken where workers cannot reach Prefect. There is no server at all here.
AS_IF_REMOTE = """
import sys
from functools import partial
from pathlib import Path
from plantrisk.flows import cluster
from plantrisk.runner.portfolio import run_portfolio

cluster.workers_reach_prefect = lambda api, workers: False
studies, out = map(Path, sys.argv[1:3])
execute = partial(cluster.on_cluster, address=sys.argv[3])
outcome = run_portfolio([studies], out, execute, None, lambda line: None)
print(*(site.status for site in outcome.sites))
"""


def busy(worker):
    return len(family(worker)) > 1


def test_a_cluster_that_loses_a_worker_gives_the_numbers_of_a_serial_run(sandbox, plant_a_out):
    import distributed

    studies, out = sandbox.folder / "studies", sandbox.folder / "out"
    depot(studies / "depot")
    copy_example("plant_a", studies)
    depot(studies / "faulty", t1_per_year=-1)
    some = (studies / "depot", studies / "faulty")
    serial = sandbox.start("portfolio", *some, "--out", "serial", "--workers", 1)

    file = sandbox.folder / "scheduler.json"
    listen = ["--port", free_port(), "--scheduler-file", file]
    scheduler = sandbox.start("scheduler", *ON_LOOPBACK, *listen, command=DASK)
    wait_for(lambda: file.exists() and file.read_text().endswith("}"), scheduler)
    address = json.loads(file.read_text())["address"]
    options = [address, *ON_LOOPBACK, "--nthreads", 1, "--no-nanny", "--preload", "plantrisk.flows"]
    doomed = sandbox.start("worker", *options, command=DASK)

    # Holding the first site's output keeps the first worker in the middle of a task.
    with take_turn(Output(out / "sites" / "depot"), silent):
        process = sandbox.start("portfolio", studies, "--out", out, "--dask", address)
        wait_for(lambda: busy(doomed), process)
        survivor = sandbox.start("worker", *options, command=DASK)
        wait_for(lambda: busy(survivor), process)
        members = family(doomed)
        doomed.kill()
        wait_for(lambda: not any(map(alive, members)))

    for said in (finished(process), finished(serial)):
        assert said.status == 2 and "Failed: faulty\n" in said.out, said.err
        assert "Traceback" not in said.err
    by_dask, in_turn = (plantrisk.open_results(f) for f in (out, sandbox.folder / "serial"))
    assert by_dask.equipment_risk.site.nunique() == 2
    for name in ("equipment_risk", "hazard_risk", "cascade", "releases"):
        for site, other in (("depot", in_turn), ("plant_a", plantrisk.open_results(plant_a_out))):
            found = by_dask.query(f"FROM {name} WHERE site = '{site}' ORDER BY rowid")
            expected = other.table(name).drop(columns=["site", "portfolio_rank"], errors="ignore")
            pd.testing.assert_frame_equal(found[list(expected)], expected, rtol=1e-12, atol=0)
    again = sandbox.run("-c", AS_IF_REMOTE, studies, out, address, command=[sys.executable])
    assert again.out.split() == ["unchanged", "failed", "unchanged"], again.err

    with take_turn(Output(out / "sites" / "depot"), silent):
        process = sandbox.start("portfolio", studies, "--out", out, "--dask", address)
        wait_for(lambda: (out / ".plantrisk" / "scratch").exists(), process)
        with distributed.Client(address) as client:
            wait_for(lambda: any(client.processing().values()), process)
        scheduler.kill()
        said = finished(process)
    assert said.status == 1 and "Failed: depot" in said.out and "Dask" in said.err, said.err
    assert "Traceback" not in said.err, said.err
    assert plantrisk.open_results(out).equipment_risk.site.nunique() == 2
    assert sandbox.outside_hosts() == set()


@pytest.mark.parametrize(
    ("api", "workers", "reached"),
    [
        ("http://127.0.0.1:4200/api", ["tcp://127.0.0.1:1"], True),
        ("http://127.0.0.1:4200/api", ["tcp://127.0.0.1:1", "tcp://node.invalid:1"], False),
        ("https://prefect.invalid/api", ["tcp://node.invalid:1"], True),
    ],
)
def test_workers_on_other_machines_are_not_sent_to_our_loopback(api, workers, reached):
    from plantrisk.flows.cluster import workers_reach_prefect

    assert workers_reach_prefect(api, workers) == reached
