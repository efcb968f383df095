"""The main results as an Excel workbook, unrounded."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from plantrisk.outputs.source import run_label
from plantrisk.outputs.workbook.sheets import sheet_queries
from plantrisk.outputs.workbook.xlsx import MOST_ROWS, Sheet, write_xlsx
from plantrisk.plant.arrays import Flags
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.database.schema import declared_tables
from plantrisk.store.queries.assessment import (
    Assessment,
    HazardGaps,
    read_assessment,
    read_hazard_gaps,
)

WORKBOOK_FILE = "results.xlsx"
_OF_RISK = ("equipment_risk", "hazard_risk", "receptors")
# Columns that a gap leaves too low just as it does the deaths.
_AS_DEATHS = ("started_deaths_per_year", "individual_risk_per_year")


def write_workbook(store: RunStore, path: Path) -> None:
    assessment, gaps = read_assessment(store.connection), read_hazard_gaps(store.connection)
    about = dict(_about(store, assessment.headline))
    sheets, glossary = [], []
    for query in sheet_queries(store, incomplete=bool(assessment.blocking)):
        table = store.connection.sql(query.sql, params=query.parameters).to_arrow_table()
        note = query.note
        if len(table) > MOST_ROWS:
            note = f"Cut at Excel's limit of rows. The whole is in the table {query.table}."
        if note:
            about[query.title] = note
        table = table.slice(0, MOST_ROWS)
        flags = dict(_unassessed(table, assessment, gaps)) if query.table in _OF_RISK else {}
        sheets.append(Sheet(query.title, table, note, unassessed=flags))
        meanings = {c.name: c.comment for c in declared_tables()[query.table].columns}
        meanings |= query.meanings
        glossary += [
            (f"{query.title}: {n}", meanings[n]) for n in table.column_names if n in meanings
        ]
    labels, texts = zip(*about.items(), (None, None), *glossary, strict=True)
    sheets.append(Sheet("About", pa.table({"label": labels, "text": texts}), header=False))
    # Whoever opens the workbook must see first that its ranking is not the whole story.
    opens_on = "Not assessed" if assessment.blocking else "Ranking"
    write_xlsx(path, sheets, opens_on, about["Study"], f"Run {about.get('Run', '')}")


def _unassessed(
    table: pa.Table, assessment: Assessment, gaps: HazardGaps
) -> Iterator[tuple[str, Flags]]:
    """For each column of risk, the rows whose 0 is unknown, since what is left out could add."""
    items, hazards = (
        table[name].to_pylist() if name in table.column_names else [None] * len(table)
        for name in ("equipment_id", "hazard")
    )
    pairs = list(zip(items, hazards, strict=True))
    # Rows with the same gaps get the same answer, so only the first of them is asked about.
    of_item = {item: assessment.gaps_of(item) for item in set(items)}
    kinds = ((of_item[pair[0]], pair in gaps.unlisted, pair in gaps.unignited) for pair in pairs)
    firsts: dict[object, int] = {}
    like = np.array([firsts.setdefault(kind, row) for row, kind in enumerate(kinds)], int)
    for name in table.column_names:
        if name.endswith(("_per_year", "risk_value")) and name != "error_per_year":
            measure = "deaths_per_year" if name in _AS_DEATHS else name
            unknown = [
                row
                for row in firsts.values()
                if assessment.known(measure, 0, items[row]) is None
                or gaps.bear_on(*pairs[row], measure)
            ]
            if unknown:
                yield name, np.isin(like, unknown) & (table[name].to_numpy() == 0)


def _about(store: RunStore, verdict: str) -> Iterator[tuple[str, str]]:
    yield "Study", store.settings.name
    yield "Verdict", verdict
    run = run_label(store)
    if run.run_id:
        yield "Run", run.run_id
        yield "Started", f"{run.started_utc} UTC"
        yield "plantrisk version", str(run.version)
    if store.settings.illustrative:
        yield "Illustrative", store.settings.illustrative
    yield "Ranked by", ", then ".join(store.settings.method.rank_by)
    yield "Empty cells", "An empty figure is unknown or undefined. It is not zero."
    yield "not assessed", "Such a cell holds a computed 0, but what is left out could add to it."
