"""Fixtures that every area may use, and the order of the files."""

import gc
import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

import plantrisk
from plantrisk.runner.tuning import tune_process

tune_process()

DATA = Path(__file__).parent.parent / "data"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

# These have long files. They go first, so that no worker is left alone with one at the end.
SLOWEST = ("tests/flows/", "tests/test_tutorial", "tests/runner/", "tests/risk/", "tests/outputs/")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda test: [*map(test.nodeid.startswith, SLOWEST), True].index(True))


def pytest_collection_finish():
    gc.freeze()  # What has been imported need not be searched for cycles again and again.


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """`made_once(name, make)` is a folder that `make(folder)` has filled, once for all workers.

    Read it only.
    """
    root = tmp_path_factory.getbasetemp()
    root = (root.parent if "PYTEST_XDIST_WORKER" in os.environ else root) / "made-once"
    root.mkdir(exist_ok=True)

    def made_once(name, make):
        folder, done = root / name, root / f"{name}.done"
        with FileLock(root / f"{name}.lock"):
            if not done.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                make(folder)
                done.touch()
        return folder

    return made_once


@pytest.fixture(scope="session")
def plant_a_out(made_once):
    """The output folder of plant A. Read it only."""
    return made_once("plant_a", lambda out: plantrisk.run(DATA / "plant_a", out))


@pytest.fixture(scope="session")
def plant_b_out(made_once):
    """The output folder of plant B. Read it only."""
    return made_once("plant_b", lambda out: plantrisk.run(DATA / "plant_b", out))
