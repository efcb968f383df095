import shutil
import tarfile
from pathlib import Path

import pytest

import plantrisk
from ops_support import Sandbox, depot
from plantrisk.runner import run as steps
from plantrisk.store.publishing.output import Output
from support import AFTER_RISK, skipping


@pytest.fixture
def short_runs():
    """For tests of what happens around a run, which read only its risk."""
    with skipping(*AFTER_RISK):
        yield


@pytest.fixture
def out(first_run, tmp_path):
    """An output that holds one run of the depot, with T1 at 1e-4."""
    return shutil.copytree(first_run, tmp_path / "out")


@pytest.fixture
def edited(tmp_path):
    """The depot with T1 at 5e-4, which takes it past T2. It lies where `out` has its study."""
    return depot(tmp_path / "study", t1_per_year=5e-4)


@pytest.fixture(scope="session")
def second_run(first_run, made_once):
    """The folder of the run that `edited` adds to `out`."""

    def make(folder):
        out = shutil.copytree(first_run, folder / "out")
        plantrisk.run(depot(folder / "study", t1_per_year=5e-4), out)

    [run] = made_once("second", make).glob("out/runs/*-0002")
    return run


@pytest.fixture
def publish(second_run):
    """As `run_study` of `edited` on `out`, with the stages computed once for all tests."""

    def publish(study, out, keep=None):
        with steps.turn(study, out, steps.silent):
            folder = shutil.copytree(second_run, Output(out).scratch / second_run.name)
            return steps.finish(folder, out, keep)

    return publish


def _unpacked(name, folder):
    with tarfile.open(Path(__file__).with_name(name)) as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture
def format_1(tmp_path):
    """What release 0.1.0 wrote for the depot, less its pages."""
    return _unpacked("format_1.tar.xz", tmp_path / "stored")


@pytest.fixture
def format_2(tmp_path):
    """A `study` of format 2, and in `out` what release 0.2.0 wrote for it, less its pages."""
    return _unpacked("format_2.tar.xz", tmp_path / "stored")


@pytest.fixture
def sandbox(tmp_path):
    sandbox = Sandbox(tmp_path / "sandbox")
    yield sandbox
    sandbox.close()
