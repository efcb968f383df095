import shutil

import pytest

from ops_support import Sandbox


@pytest.fixture(autouse=True)
def _free_event_loop(browser):
    browser.close()


@pytest.fixture
def sandbox(tmp_path, shared_folder):
    """Of a user who has run the command before, where an earlier test has left what that keeps."""
    sandbox = Sandbox(tmp_path)
    sandbox.kept.mkdir(parents=True)
    for empty in shared_folder.glob("demo/prefect/plantrisk/empty-*.sqlite"):
        shutil.copy(empty, sandbox.kept)
    yield sandbox
    sandbox.close()
