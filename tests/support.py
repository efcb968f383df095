"""Writing small studies and running the stages on them."""

import json
import shutil
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp
from unittest.mock import patch

import pandas as pd

from plantrisk.pipeline import STAGES, Stage
from plantrisk.store.database.run_store import INPUTS_FOLDER, open_run

DATA = Path(__file__).parent.parent / "data"
PAGES = ("workbook", "report", "layers", "map")
# Slow stages that nothing but the pages and the commands reads from.
ADVICE = ("stories", "priorities", "uncertainty")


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
def staged(study, until="risk"):
    """The store of a run in a new folder beside `study`, after the stage named `until`.

    Pass a study in a temporary folder; `copy_example` makes one.
    """
    folder = Path(mkdtemp(prefix="run", dir=study.parent))
    shutil.copytree(study, folder / INPUTS_FOLDER)
    with open_run(folder) as store:
        # Comments on the columns are a quarter of a small run's time. Whole runs check them.
        with patch("plantrisk.store.database.run_store._comments", return_value=[]):
            for stage in STAGES[: [s.name for s in STAGES].index(until) + 1]:
                if stage.name != "stories" or until in (*ADVICE, *PAGES):
                    stage.run(store)
        store.connection.execute("PRAGMA disable_checkpoint_on_shutdown")  # Nothing reopens it.
        yield store


def skipping(*names):
    """Within this block, runs in this process leave out those stages."""
    assert set(names) <= {stage.name for stage in STAGES}
    run = Stage.run
    return patch.object(Stage, "run", lambda stage, store: stage.name in names or run(stage, store))


def copy_example(name, folder):
    return Path(shutil.copytree(DATA / name, folder / name))
