"""The main results as an Excel workbook, unrounded."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from plantrisk.outputs.source import run_label
from plantrisk.outputs.workbook.sheets import sheet_queries
from plantrisk.outputs.workbook.xlsx import MOST_ROWS, Sheet, write_xlsx
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.database.schema import declared_tables
from plantrisk.store.queries.assessment import read_assessment

WORKBOOK_FILE = "results.xlsx"


def write_workbook(store: RunStore, path: Path) -> None:
    assessment = read_assessment(store.connection)
    about = dict(_about(store, assessment.headline))
    sheets, glossary = [], []
    for query in sheet_queries(store, incomplete=bool(assessment.blocking)):
        table = store.connection.sql(query.sql, params=query.parameters).to_arrow_table()
        note = query.note
        if len(table) > MOST_ROWS:
            note = f"Cut at Excel's limit of rows. The whole is in the table {query.table}."
        if note:
            about[query.title] = note
        sheets.append(Sheet(query.title, table.slice(0, MOST_ROWS), note))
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
