"""Writing small studies and running the stages on them."""

import json
import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp
from unittest.mock import patch

import pandas as pd

from plantrisk.pipeline import STAGES, Stage
from plantrisk.runner.run import run_stage
from plantrisk.store.database.run_store import INPUTS_FOLDER, open_run

DATA = Path(__file__).parent.parent / "data"
CHILDREN = Path(__file__).with_name("children")
PAGES = ("workbook", "report", "layers", "map")
# Slow stages that nothing but the pages and the commands reads from.
ADVICE = ("stories", "priorities", "uncertainty")
# Stages that no figure of the risk to people, and no ranking or improvement by it, comes from.
ASIDE = ("stories", "environment", "accidents", "criteria")
_NAMES = [stage.name for stage in STAGES]
AFTER_RISK = tuple(_NAMES[_NAMES.index("risk") + 1 :])
# What is left ranks the items by their frequencies and masses, and maps that.
BUT_THE_MAP = tuple(name for name in AFTER_RISK if name not in ("ranking", "map"))
# Settings for a test that reads no contour.
COARSE = {"method": {"risk_cell_m": 100}}


def item(id, x=0.0, y=0.0, **columns):
    """A row of `equipment`: a gasoline tank, unless told otherwise."""
    tank = {"kind": "tank", "substance": "gasoline", "diameter_m": 10, "height_m": 10}
    return {"id": id, "x": x, "y": y, **tank, "inventory_kg": 400_000, **columns}


def event(equipment, release, frequency_per_year, **columns):
    """A row of `human_error`, `terrorism` or `other_events`."""
    row = {"equipment": equipment, "release": release, "frequency_per_year": frequency_per_year}
    return {"id": f"{equipment} {release}", **row, **columns}


def link(source_id, target_id, probability, vector="fire", **columns):
    """A row of `escalation` or `conditioning`."""
    ends = {"source_id": source_id, "target_id": target_id}
    return {"vector": vector, **ends, "probability": probability, **columns}


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)} = {_toml(v)}" for k, v in value.items()) + "}"
    return json.dumps(value)


def write_study(folder, settings=None, **tables):
    """`settings` is study.toml as a dict; each table is a list of rows or a DataFrame."""
    folder.mkdir(parents=True, exist_ok=True)
    settings = {"format": 1, "name": "Test plant", **(settings or {})}
    lines = [f"{key} = {_toml(value)}\n" for key, value in settings.items()]
    (folder / "study.toml").write_text("".join(lines), encoding="utf-8")
    for name, rows in tables.items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    return folder


@contextmanager
def staged(study, until="risk", without=()):
    """The store of a run in a new folder beside `study`, after the stage named `until`.

    The stages in `without` are left out. Pass a study in a temporary folder; `copy_example` makes
    one.
    """
    without = {*without, *(() if until in (*ADVICE, *PAGES) else ["stories"])} - {until}
    folder = Path(mkdtemp(prefix="run", dir=study.parent))
    shutil.copytree(study, folder / INPUTS_FOLDER)
    with open_run(folder) as store:
        # Such a run is not kept, so it needs no record.
        with skipping(*without), patch("plantrisk.runner.run.history"):
            for stage in STAGES[: _NAMES.index(until) + 1]:
                run_stage(stage, store)
        store.connection.execute("PRAGMA disable_checkpoint_on_shutdown")  # Nothing reopens it.
        yield store


@contextmanager
def skipping(*names):
    """Within this block, runs leave out those stages, here and in the product's own workers."""
    assert set(names) <= set(_NAMES)
    run = Stage.run
    path = os.pathsep.join(filter(None, [str(CHILDREN), os.environ.get("PYTHONPATH")]))
    with (
        patch.dict(os.environ, PYTHONPATH=path, SKIPPED_STAGES=" ".join(names)),
        patch.object(Stage, "run", lambda stage, store: stage.name in names or run(stage, store)),
        # Comments on the columns are a quarter of a small run's time. Whole runs check them.
        patch("plantrisk.store.database.run_store._comments", return_value=[]),
    ):
        yield


def copy_example(name, folder):
    return Path(shutil.copytree(DATA / name, folder / name))
