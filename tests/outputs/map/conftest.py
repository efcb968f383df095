import pytest

import plantrisk
from maps_support import depot, hostile


@pytest.fixture(scope="session")
def depot_out(made_once):
    return made_once("depot", lambda at: plantrisk.run(depot(at / "study"), at / "out")) / "out"


@pytest.fixture(scope="session")
def hostile_out(made_once):
    def make(folder):
        plantrisk.run(hostile(folder / "study"), folder / "out")

    return made_once("hostile", make) / "out"
