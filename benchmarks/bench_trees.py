"""100,000 releases through each set of event trees: `python benchmarks/bench_trees.py`.

The time covers choosing the trees, barriers, the flammable mass of each cloud and the rows of
`branches` and `outcomes`, but not reading or storing them.
"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd

from measure import print_table
from plantrisk.pipeline import STAGES
from plantrisk.stages.trees import tree_inputs
from plantrisk.store.database.run_store import INPUTS_FOLDER, open_run
from plantrisk.trees.evaluate import evaluate_trees
from sites import write_site

RELEASES = 100_000
ITEMS = 15_000


def barriers_on(ids):
    isolation = {"id": "ESD", "kind": "isolation", "pfd": 0.01, "isolation_s": 120.0}
    control = {"id": "trip", "kind": "ignition_control", "pfd": 0.1, "factor": 0.5}
    rows = [pd.DataFrame({"equipment": ids, "lost_in": None, **b}) for b in (isolation, control)]
    return pd.concat(rows, ignore_index=True)


def main():
    with tempfile.TemporaryDirectory() as folder:
        write_site(Path(folder) / INPUTS_FOLDER, ITEMS)
        with open_run(Path(folder)) as store:
            for stage in STAGES[: [stage.name for stage in STAGES].index("trees")]:
                stage.run(store)
            items, inputs = store.items(), tree_inputs(store)
            releases = store.read("possible_releases").sample(RELEASES, random_state=1)
    rows = []
    for trees, fitted in (("pec", False), ("generic", False), ("aramis", False), ("generic", True)):
        barriers = barriers_on(items.index) if fitted else inputs.barriers
        wall, cpu = time.perf_counter(), time.process_time()
        found = evaluate_trees(
            releases, items.assign(event_trees=trees), replace(inputs, barriers=barriers)
        )
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        name = f"{trees}, two barriers on every item" if fitted else trees
        sizes = [f"{len(table):,}" for table in (releases, found.branches, found.outcomes)]
        rows.append([name, *sizes, f"{wall:.2f}", f"{cpu:.2f}"])
    print_table(["Trees", "Releases", "Branches", "Outcomes", "Wall s", "CPU s"], rows)


if __name__ == "__main__":
    main()
