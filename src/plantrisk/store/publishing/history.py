"""The runs that an output keeps. Their folders are the record; the tables are built from them."""

import json
import re
import shutil
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from plantrisk.store.database.connection import (
    DATABASE_FILE,
    Connection,
    connect,
    identifier,
    literal,
)
from plantrisk.store.publishing.files import files_under, flush, flush_folder, write_json
from plantrisk.store.publishing.output import FORMAT_VERSION, Output, require_known_format

RECORD_FILE = "run.json"
# History is read from these, as opening a thousand databases would take many seconds.
RISK_FILE = "risk_history.parquet"
_RUN_ID = re.compile(r"\d{8}T\d{6}Z-\d{4,}")


@dataclass(frozen=True)
class RunRecord:
    """The content of `run.json`, and of a row of `runs`."""

    run_id: str
    run_number: int
    started_at: str
    version: str
    input_hashes: dict[str, str]
    format_version: int = FORMAT_VERSION
    study: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    seed: int | None = None
    code_hash: str | None = None
    libraries: dict[str, str] | None = None

    def write(self, folder: Path) -> None:
        write_json(folder / RECORD_FILE, asdict(self))

    @classmethod
    def read(cls, folder: Path) -> "RunRecord":
        content = json.loads((folder / RECORD_FILE).read_text(encoding="utf-8"))
        require_known_format(content["format_version"], folder)
        return cls(**{f.name: content[f.name] for f in fields(cls) if f.name in content})


def kept_runs(output: Output) -> list[RunRecord]:
    """Oldest first. A folder that is no whole run under its own name is someone else's."""
    return _records_in(output.runs)


def all_runs(output: Output) -> list[RunRecord]:
    """The kept runs and the pruned ones, oldest first."""
    runs = {run.run_id: run for run in _records_in(output.pruned) + kept_runs(output)}
    return sorted(runs.values(), key=_order)


def _order(record: RunRecord) -> tuple[int, str]:
    return record.run_number, record.run_id


def _records_in(folder: Path) -> list[RunRecord]:
    records = []
    for path in folder.glob(f"*/{RISK_FILE}"):
        try:
            record = RunRecord.read(path.parent)
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            continue
        if record.run_id == path.parent.name:
            records.append(record)
    return sorted(records, key=_order)


def damaged_runs(output: Output, whole: list[RunRecord]) -> list[str]:
    """A note for each folder that is named as a run, but is none of `whole`."""
    ids = {record.run_id for record in whole}
    return [
        f"{folder} has no readable {RECORD_FILE} or no {RISK_FILE}, so the history lacks that run."
        for folder in sorted(output.runs.iterdir())
        if _RUN_ID.fullmatch(folder.name) and folder.name not in ids
    ]


def record_run(connection: Connection, folder: Path) -> None:
    """Complete the record with what ingest has read, and make it the one row of `runs`."""
    [(name, text)] = connection.execute("SELECT name, settings FROM site").fetchall()
    settings = json.loads(text)
    record = replace(
        RunRecord.read(folder), study=name, settings=settings, seed=settings["method"]["seed"]
    )
    record.write(folder)
    _insert_runs(connection, [record])


def forget_code(connection: Connection, folder: Path) -> None:
    """For a run whose code changed under it, which must not pass for that of either build."""
    replace(RunRecord.read(folder), code_hash=None, libraries=None).write(folder)
    connection.execute("UPDATE runs SET code_hash = NULL, libraries = NULL")


def record_risk(connection: Connection, folder: Path) -> None:
    connection.execute(
        "INSERT INTO risk_history BY NAME "
        "SELECT *, (SELECT run_id FROM runs) AS run_id FROM equipment_risk"
    )
    connection.execute(f"COPY risk_history TO {literal(str(folder / RISK_FILE))} (FORMAT parquet)")


def keep_run(folder: Path, output: Output) -> None:
    """Move a finished run under `runs/` in one step. Nothing changes it afterwards."""
    from plantrisk.store.database.compacting import compact

    compact(folder / DATABASE_FILE, output.scratch / "compact.duckdb")
    for name in files_under(folder):
        flush(folder / name)
    output.runs.mkdir(exist_ok=True)
    folder.rename(output.runs / folder.name)
    flush_folder(output.runs)


def prune_run(output: Output, run_id: str) -> None:
    """Remove a run's folder, once its rows of the history are safe."""
    folder, rows = output.runs / run_id, output.scratch / f"{run_id}-rows"
    if not (output.pruned / run_id).exists():
        rows.mkdir()
        for name in (RECORD_FILE, RISK_FILE):
            flush(shutil.copyfile(folder / name, rows / name))
        flush_folder(rows)
        output.pruned.mkdir(exist_ok=True)
        rows.rename(output.pruned / run_id)
        flush_folder(output.pruned)
    # The rename makes it vanish whole, however the deleting ends.
    shutil.rmtree(folder.rename(output.scratch / run_id))


def add_history(folder: Path, output: Output, run: RunRecord) -> list[str]:
    """Put the runs before `run` in its database in `folder`. Returns a note for each damaged."""
    earlier = [record for record in all_runs(output) if _order(record) < _order(run)]
    if not earlier:
        return []
    import pyarrow as pa
    import pyarrow.parquet as pq

    notes = []
    with connect(folder / DATABASE_FILE) as connection:
        connection.execute("BEGIN")
        [own] = connection.execute("SELECT run_id FROM runs").fetchall()
        columns = [row[0] for row in connection.execute("DESCRIBE risk_history").fetchall()]
        _insert_runs(connection, earlier)
        for start in range(0, len(earlier), 50):
            tables = []
            for record in earlier[start : start + 50]:
                path = output.pruned / record.run_id / RISK_FILE
                if not path.exists():
                    path = output.runs / record.run_id / RISK_FILE
                try:
                    with pq.ParquetFile(path.absolute()) as file:  # Or it may be read as a URI.
                        tables.append(file.read())
                except (OSError, pa.ArrowException):
                    notes.append(f"{path} cannot be read, so risk_history lacks that run.")
            if tables:
                batch = pa.concat_tables(tables, promote_options="permissive")
                shared = ", ".join(identifier(c) for c in columns if c in batch.column_names)
                connection.register("batch", batch)
                connection.execute(f"INSERT INTO risk_history BY NAME SELECT {shared} FROM batch")
                connection.unregister("batch")
        # Rewriting this run's rows puts them last, so that both tables read oldest first.
        for table in ("runs", "risk_history"):
            connection.execute(f"CREATE TEMP TABLE own AS FROM {table} WHERE run_id = ?", own)
            connection.execute(f"DELETE FROM {table} WHERE run_id = ?", own)
            connection.execute(f"INSERT INTO {table} FROM own; DROP TABLE own")
        connection.execute("COMMIT; CHECKPOINT")
    return notes


def _insert_runs(connection: Connection, records: list[RunRecord]) -> None:
    import pyarrow as pa

    # A database of release 0.1.0 lacks some columns.
    types = {name: kind for name, kind, *_ in connection.execute("DESCRIBE runs").fetchall()}
    nested = {"settings", "input_hashes", "libraries"}
    rows = [
        {
            name: json.dumps(value) if name in nested and value is not None else value
            for name, value in asdict(record).items()
            if name in types
        }
        for record in records
    ]
    maps = ", ".join(
        f"{name}::JSON::{kind} AS {name}" for name, kind in types.items() if kind.startswith("MAP")
    )
    connection.register("records", pa.Table.from_pylist(rows))
    connection.execute(f"INSERT INTO runs BY NAME SELECT * REPLACE ({maps}) FROM records")
    connection.unregister("records")
