"""A solution as result tables."""

from collections.abc import Container

import numpy as np
import pandas as pd

from plantrisk.hazards.fault_trees.diagram import Diagram, Layer
from plantrisk.hazards.fault_trees.model import BasicEvent, Gate
from plantrisk.hazards.fault_trees.solution import Importance, Solution


def result_tables(solution: Solution, used: Container[str]) -> dict[str, pd.DataFrame]:
    model, tops, events, cut_sets = solution.model, [], [], []
    for top in solution.diagrams:
        found = solution.analyse(top)
        description = model.gates[top].description
        tops.append((top, found.probability, description, top in used, found.has_all_cut_sets))
        events += [(top, *i, model.events[i.basic_event].error_factor) for i in found.importance]
        cut_sets += [(top, rank, *cut) for rank, cut in enumerate(found.cut_sets, start=1)]
    return {
        "top_events": pd.DataFrame(
            tops, columns=["top_event", "probability", "description", "used", "has_all_cut_sets"]
        ),
        "basic_events": pd.DataFrame(
            events, columns=["top_event", *Importance._fields, "error_factor"]
        ),
        "cut_sets": pd.DataFrame(
            cut_sets, columns=["top_event", "rank", "probability", "basic_events"]
        ),
        "fault_tree_gates": pd.DataFrame(model.gates.values(), columns=Gate._fields),
        "fault_tree_events": pd.DataFrame(model.events.values(), columns=BasicEvent._fields),
        "fault_tree_diagrams": pd.DataFrame(
            [
                (top, events, np.array(layers, np.int32).tobytes(), branches.tobytes(), literal)
                for top, (events, layers, branches, literal) in solution.diagrams.items()
                if top in used
            ],
            columns=["top_event", *Diagram._fields],
        ),
    }


def stored_diagrams(rows: pd.DataFrame) -> dict[str, Diagram]:
    """From the table `fault_tree_diagrams`."""
    return {
        name: Diagram(
            list(events),
            [Layer(*row) for row in np.frombuffer(layers, np.int32).reshape(-1, 3).tolist()],
            np.frombuffer(branches, np.int32).reshape(-1, 2),
            int(top),
        )
        for name, events, layers, branches, top in rows.itertuples(index=False)
    }
