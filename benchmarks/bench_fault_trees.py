"""Fault trees beside SCRAM: `python benchmarks/bench_fault_trees.py FOLDER`.

FOLDER holds Open-PSA models, such as the Aralia set: each is an .xml file, or a folder of them.
Two jobs are timed, reading included. One is the exact probability alone; SCRAM always lists cut
sets, so it is asked for those of one event. The other is all that a run does: also the importance
measures and the leading cut sets. For that SCRAM lists the cut sets up to the size of our longest,
but of at most four events, since some trees have billions of longer ones.

Start-up is left out: ours by a first run in this process, SCRAM's by taking off its time for a tree
of one event. Each time is the median of up to five, the two taking turns.
Exits with 1 if a probability differs.
"""

import argparse
import gc
import shutil
import tempfile
import time
from pathlib import Path
from statistics import median
from xml.etree import ElementTree

import numpy as np

from measure import measure, print_table
from plantrisk.hazards.fault_trees.solution import RefusedError, solve
from plantrisk.plant.settings import Method
from plantrisk.study.fault_trees.definitions import Definitions
from plantrisk.study.fault_trees.open_psa import read_open_psa
from plantrisk.study.faults import Report

SMALLEST = """<opsa-mef><define-fault-tree name="t"><define-gate name="g"><basic-event name="e"/>
</define-gate><define-basic-event name="e"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>"""
# SCRAM prints six digits.
SAME_WITHIN = 5e-6
MOST_ORDER = 4


def ours(paths):
    """The top events' probabilities, the nodes, the longest cut set, and each job's CPU seconds."""
    method, definitions, start = Method(), Definitions(Report()), time.process_time()
    read_open_psa({path.name: path for path in paths}, method.mission_time_h, definitions)
    model = definitions.model()
    if faults := definitions.report.faults:
        raise RefusedError(paths[0].stem, str(faults[0]))
    solution = solve(model, model.unused_gates(), method.fault_tree_max_nodes)
    solved = time.process_time()
    found = sorted(solution.probabilities(solution.means[None])[0])
    summed = time.process_time()
    analyses = [solution.analyse(top) for top in solution.diagrams]
    seconds = summed - start, time.process_time() - summed + solved - start
    longest = max((len(cut.basic_events) for a in analyses for cut in a.cut_sets), default=1)
    return found, sum(d.nodes for d in solution.diagrams.values()), longest, seconds


def scram(paths, scratch, timeout_s, order=1, importance=False):
    """The top events' probabilities, and CPU seconds."""
    report = scratch / "report.xml"
    options = f"--bdd --probability 1 --ccf 1 --importance {importance:d} --limit-order {order}"
    usage = measure("timeout", str(timeout_s), "scram", *options.split(), "-o", report, *paths)
    elements = (element for _, element in ElementTree.iterparse(report, ["start"]))
    sums = [float(e.get("probability")) for e in elements if e.tag == "sum-of-products"]
    return sorted(sums), usage.cpu_s


def compare(models, scratch, timeout_s):
    (smallest := scratch / "smallest.xml").write_text(SMALLEST)
    ours([smallest])
    gc.set_threshold(20_000)  # As the plantrisk command does.
    rows, times, differs = [], [], False
    for name, paths in models.items():
        try:
            found, nodes, longest, our_s = ours(paths)
        except RefusedError as error:
            rows.append([name, f"refused: {error.reason}", *[""] * 6])
            continue
        row = [name, ", ".join(f"{p:.5e}" for p in found), f"{nodes:,}"]
        order, turns = min(max(longest, 1), MOST_ORDER), []
        try:
            while len(turns) < 5 and sum(map(sum, turns)) < 5:
                our_s = ours(paths)[3] if turns else our_s
                start_up_s = scram([smallest], scratch, timeout_s)[1]
                theirs, least_s = scram(paths, scratch, timeout_s)
                _, whole_s = scram(paths, scratch, timeout_s, order, True)
                turns.append((our_s[0], least_s - start_up_s, our_s[1], whole_s - start_up_s))
        except SystemExit:
            rows.append([*row, "SCRAM gave up", f"{our_s[0]:.3f}", "", f"{our_s[1]:.3f}", ""])
            continue
        same = len(found) == len(theirs) and np.allclose(found, theirs, SAME_WITHIN, 0)
        differs |= not same
        times.append([median(column) for column in zip(*turns, strict=True)])
        rows.append([*row, "yes" if same else f"NO: {theirs}", *(f"{s:.3f}" for s in times[-1])])
    totals = [f"{sum(each[column] for each in times):.3f}" for column in range(4)]
    rows.append([f"The {len(times)} that both solve", "", "", "", *totals])
    jobs = ["Probability, CPU s", "SCRAM", "Whole analysis, CPU s", "SCRAM"]
    print_table(["Tree", "Probability", "Nodes", "Same", *jobs], rows)
    return differs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--timeout", type=int, default=300, help="seconds for SCRAM, per model")
    arguments = parser.parse_args()
    if arguments.folder is None:
        print("Fault trees: skipped. Name a folder of Open-PSA models to time them.\n")
        return
    entries = sorted(arguments.folder.glob("*"))
    models = {p.stem: [p] if p.suffix == ".xml" else sorted(p.glob("*.xml")) for p in entries}
    models = {name: paths for name, paths in models.items() if paths}
    if not (models and shutil.which("scram")):
        raise SystemExit("This needs a folder with .xml files, and scram (apt install scram).")
    with tempfile.TemporaryDirectory() as scratch:
        raise SystemExit(compare(models, Path(scratch), arguments.timeout))


if __name__ == "__main__":
    main()
