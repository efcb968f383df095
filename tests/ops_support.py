"""Running the command as a user does, and watching what its processes do."""

import ipaddress
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import psutil
import pytest

import plantrisk
from plantrisk.cli import main
from plantrisk.store.publishing.files import files_under, sha256
from plantrisk.store.queries.reading import read_database
from support import CHILDREN, DATA, event, item, write_study

COMMAND = [sys.executable, "-m", "plantrisk"]
PATIENCE_S = 400


@dataclass
class Said:
    status: int
    out: str
    err: str


def invoke(capsys, *arguments):
    """The command, in this process."""
    capsys.readouterr()
    with (
        mock.patch.object(sys, "argv", ["plantrisk", *map(str, arguments)]),
        mock.patch("signal.signal"),
        pytest.raises(SystemExit) as stop,
    ):
        main()
    return Said(stop.value.code, *capsys.readouterr())


class Sandbox:
    """An environment with no Prefect settings, in which only loopback can be reached."""

    def __init__(self, folder):
        self.folder = folder
        self.kept = folder / "prefect" / "plantrisk"
        (folder / "tmp").mkdir(parents=True)
        self.log = folder / "sockets.log"
        self.log.touch()
        self.environment = {
            **{k: v for k, v in os.environ.items() if "PREFECT" not in k and k != "DO_NOT_TRACK"},
            "PREFECT_HOME": str(folder / "prefect"),
            "PYTHONPATH": os.pathsep.join([str(CHILDREN), str(Path(__file__).parent)]),
            "SOCKET_LOG": str(self.log),
            "TMPDIR": str(folder / "tmp"),
        }
        self.started = []

    def start(self, *arguments, command=COMMAND, skipped=(), **environment):
        """A process whose output gathers in files, so that it can be read while it runs."""
        stem = self.folder / f"process{len(self.started)}"
        out, err = stem.with_suffix(".out"), stem.with_suffix(".err")
        with out.open("w") as stdout, err.open("w") as stderr:
            process = subprocess.Popen(
                [*command, *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                cwd=self.folder,
                env=self.environment | {"SKIPPED_STAGES": " ".join(skipped)} | environment,
                start_new_session=True,
            )
        process.said = lambda: Said(process.poll(), out.read_text(), err.read_text())
        self.started.append(process)
        return process

    def run(self, *arguments, **options):
        return finished(self.start(*arguments, **options))

    def sockets(self):
        return [line.split() for line in self.log.read_text().splitlines()]

    def outside_hosts(self):
        hosts = {host for _, _, host in self.sockets()} - {"localhost"}
        return {h for h in hosts if not (h[0] in "1:" and ipaddress.ip_address(h).is_loopback)}

    def close(self):
        for process in self.started:
            if process.poll() is None:
                for member in family(process):
                    if alive(member):
                        member.kill()
                process.wait()


def finished(process):
    process.wait(PATIENCE_S)
    return process.said()


def family(process):
    parent = psutil.Process(process.pid)
    return [parent, *parent.children(recursive=True)]


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_for(condition, process=None):
    """The first true value of `condition`. Gives up early if `process` has ended."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        ended = process is not None and process.poll() is not None
        assert not ended and time.monotonic() < deadline, process and process.said()
        time.sleep(0.2)
    return value


def depot(folder, t1_per_year=1e-4, t2_per_year=2e-4, name="Depot", ids=("T1", "T2")):
    """Two like tanks too far apart for domino, so that each total is the frequency given."""
    return write_study(
        folder,
        {"name": name},
        equipment=[item(ids[0]), item(ids[1], x=600)],
        human_error=[event(ids[0], "rupture", t1_per_year), event(ids[1], "rupture", t2_per_year)],
    )


def contents(folder):
    return {name: sha256(folder / name) for name in files_under(folder)}


def all_tables(out):
    """Through one connection: `Results` opens the file for each table, which takes seconds."""
    with read_database(out / "results.duckdb") as database:
        names = [name for (name,) in database.execute("SHOW TABLES").fetchall()]
        return {name: database.execute(f'FROM "{name}"').df() for name in names}


def totals(out):
    risk = plantrisk.open_results(out).equipment_risk
    return dict(zip(risk.equipment_id, risk.total_per_year, strict=True))


def documented_query(page):
    text = (DATA.parent / "docs" / page).read_text(encoding="utf-8")
    return text.split("```sql")[1].split("```")[0]
