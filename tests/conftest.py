"""Fixtures that every area may use, and the order of the files."""

import gc
import os
import shutil
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

import plantrisk
from browser_support import Browser
from plantrisk.runner.tuning import choose_strings, tune_process

tune_process()

DATA = Path(__file__).parent.parent / "data"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

# In a new checkout the demo compiles the kernels, while the other workers have files that need few.
# The long files come next, so that no worker is left alone with one at the end.
FIRST = ("flows/test_run", "study/", "trees/", "flows/", "test_tutorial", "runner/", "risk/")
FIRST += ("outputs/",)


def pytest_collection_modifyitems(items):
    starts = [f"tests/{start}" for start in FIRST]
    items.sort(key=lambda test: [*map(test.nodeid.startswith, starts), True].index(True))


def pytest_collection_finish():
    gc.freeze()  # What has been imported need not be searched for cycles again and again.


@pytest.fixture(scope="module", autouse=True)
def _default_strings():
    """A run leaves its choice behind, which must not reach the next file."""
    choose_strings(small_tables=False)


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """The same for all workers."""
    root = tmp_path_factory.getbasetemp()
    root = (root.parent if "PYTEST_XDIST_WORKER" in os.environ else root) / "made-once"
    root.mkdir(exist_ok=True)
    return root


@pytest.fixture(scope="session")
def made_once(shared_folder):
    """`made_once(name, make)` is a folder that `make(folder)` has filled, once for all workers.

    Read it only.
    """

    def made_once(name, make):
        folder, done = shared_folder / name, shared_folder / f"{name}.done"
        with FileLock(shared_folder / f"{name}.lock"):
            if not done.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                make(folder)
                done.touch()
        return folder

    return made_once


@pytest.fixture(scope="session")
def browser():
    """For `open_page`."""
    with closing(Browser()) as browser:
        yield browser


@pytest.fixture(scope="session")
def plant_a_out(made_once):
    """The output folder of plant A, as a user's own program gets it. Read it only."""

    def make(out):
        choose_strings(small_tables=False)
        with patch("plantrisk.runner.tuning._process_is_ours", False):
            plantrisk.run(DATA / "plant_a", out)

    return made_once("plant_a", make)


@pytest.fixture(scope="session")
def plant_b_out(made_once):
    """The output folder of plant B. Read it only."""
    return made_once("plant_b", lambda out: plantrisk.run(DATA / "plant_b", out))


@pytest.fixture(scope="session")
def first_run(made_once):
    """The output folder of the depot of `ops_support`. Read it only."""
    from ops_support import depot  # Not before the process is tuned.

    return made_once("first", lambda at: plantrisk.run(depot(at / "study"), at / "out")) / "out"
