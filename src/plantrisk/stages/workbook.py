"""Writes the main results as an Excel workbook."""

from plantrisk.outputs.workbook import WORKBOOK_FILE, write_workbook
from plantrisk.store.database.run_store import RunStore


def run(store: RunStore) -> None:
    write_workbook(store, store.folder / WORKBOOK_FILE)
