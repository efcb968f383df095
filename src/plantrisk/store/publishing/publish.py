"""Putting a run's files at the top of the output folder, without ever losing one.

Every file is made whole in scratch and then renamed over the old one. A ledger holds the hash of
each file that we put there, and is written before the renames, so that even after a kill we can
tell our own files from those that someone has changed. The latter are set aside.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath

from plantrisk.store.database.connection import DATABASE_FILE
from plantrisk.store.database.run_store import INPUTS_FOLDER
from plantrisk.store.publishing.files import (
    files_under,
    flush,
    flush_folder,
    sha256,
    write_bytes,
    write_json,
)
from plantrisk.store.publishing.history import RECORD_FILE, RISK_FILE, RunRecord, add_history
from plantrisk.store.publishing.output import FORMAT_VERSION, Output, require_known_format
from plantrisk.store.queries.reading import has_abandoned_wal, is_free

# DuckDB's and SQLite's journals. They belong to the old file, and would spoil the new one.
JOURNAL_SUFFIXES = (".wal", "-wal", "-shm", "-journal")


@dataclass
class Ledger:
    """`run_id` is the run whose files are all in place, or None while that is not so."""

    run_id: str | None = None
    hashes: dict[str, list[str]] = field(default_factory=dict)
    format_version: int = FORMAT_VERSION

    @classmethod
    def read(cls, output: Output) -> "Ledger":
        """With no readable ledger nothing counts as ours, which errs towards keeping files."""
        try:
            content = json.loads(output.ledger.read_text(encoding="utf-8"))
            require_known_format(content["format_version"], output.folder)
            hashes = {name: list(h) for name, h in content["hashes"].items() if _is_inside(name)}
            return cls(content["run_id"], hashes)
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return cls()

    def write(self, output: Output) -> None:
        write_json(output.ledger, asdict(self))


def _is_inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


def products(run_folder: Path) -> list[str]:
    """The files of a run that get published."""
    private = (INPUTS_FOLDER, RECORD_FILE, RISK_FILE)
    return [n for n in files_under(run_folder) if PurePosixPath(n).parts[0] not in private]


def is_published(output: Output, run_id: str) -> bool:
    ledger = Ledger.read(output)
    return (
        ledger.run_id == run_id
        and all((output.folder / name).is_file() for name in ledger.hashes)
        and not has_abandoned_wal(output.folder / DATABASE_FILE)
    )


def publish_run(output: Output, latest: RunRecord) -> list[str]:
    """Publish a run, with those before it as its history. Returns notes for the user."""
    source, staged = output.runs / latest.run_id, output.scratch / "staged"
    shutil.rmtree(staged, ignore_errors=True)
    for name in products(source):
        (staged / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / name, staged / name)
    notes = add_history(staged, output, latest)
    return notes + publish_files(output, staged, latest.run_id, kept_in=source)


def publish_files(output: Output, staged: Path, run_id: str, kept_in: Path | None) -> list[str]:
    """Move the files in `staged` into the output, and take away those that we no longer make."""
    # The database goes last, so that whoever sees a new run in it finds that run's files too.
    names = sorted(files_under(staged), key=lambda name: name == DATABASE_FILE)
    ledger, new = Ledger.read(output), {}
    stale = [name for name in ledger.hashes if name not in names]
    for name in names:
        flush(staged / name)
        new[name] = sha256(staged / name)
        ledger.hashes.setdefault(name, []).append(new[name])
    ledger.run_id = None
    ledger.write(output)

    aside, notes, complete = _unused(output.set_aside / run_id), [], True
    for name in [*stale, *names]:
        target = output.folder / name
        try:
            replacement = staged / name if name in new else None
            notes += _replace(target, replacement, ledger.hashes[name], aside / name)
        except PermissionError:
            complete = False
            where = f" This run is kept in {kept_in}." if kept_in else ""
            notes.append(
                f"{target} is open in another program, or protected, so it still holds an "
                f"earlier run.{where}"
            )
        else:
            if name in new:
                ledger.hashes[name] = [new[name]]
            else:
                del ledger.hashes[name]
    flush_folder(output.folder)
    ledger.run_id = run_id if complete else None
    ledger.write(output)
    return notes


def amend(output: Output, name: str, change: Callable[[bytes], bytes]) -> None:
    """Change a published file in place. One that someone else has edited stays theirs."""
    ledger, path = Ledger.read(output), output.folder / name
    if name not in ledger.hashes or (new := change(old := path.read_bytes())) == old:
        return
    before, after = (hashlib.sha256(content).hexdigest() for content in (old, new))
    if before in ledger.hashes[name]:
        ledger.hashes[name] = [before, after]
        ledger.write(output)
    write_bytes(path, new)


def _unused(folder: Path) -> Path:
    """A run that is published again must not overwrite what it set aside the first time."""
    candidate, count = folder, 1
    while candidate.exists():
        count += 1
        candidate = folder.with_name(f"{folder.name}-{count}")
    return candidate


def _replace(target: Path, new: Path | None, ours: list[str], aside: Path) -> list[str]:
    """Put `new`, or nothing, in the place of `target`, first saving whatever is not ours."""
    beside = [target.with_name(target.name + suffix) for suffix in JOURNAL_SUFFIXES]
    journals = [path for path in beside if path.exists()]
    reason = _reason_to_keep(target, ours, journals)
    moved: list[Path] = []
    linked = False
    try:
        if reason:
            aside.parent.mkdir(parents=True, exist_ok=True)
            linked = _link(target, aside)
            for path in [*journals, *([target] if target.exists() and not linked else [])]:
                path.rename(aside.with_name(path.name))
                moved.append(path)
        if new is None:
            target.unlink(missing_ok=True)
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            new.replace(target)
    except PermissionError:
        for path in moved:
            aside.with_name(path.name).rename(path)
        with suppress(OSError):
            if linked:
                aside.unlink()
            aside.parent.rmdir()
        raise
    return [f"{target} {reason}, so it was set aside in {aside.parent}."] if reason else []


def _reason_to_keep(target: Path, ours: list[str], journals: list[Path]) -> str | None:
    if journals:
        return f"had {journals[0].name} beside it, which may hold someone's changes"
    if not target.exists():
        return None
    if target.is_dir() or sha256(target) not in ours:
        return "holds changes that plantrisk did not make"
    if target.name == DATABASE_FILE and not is_free(target):
        return "is open for writing in another program"
    return None


def _link(target: Path, aside: Path) -> bool:
    """A second name for the same file: it is never missing, and a writer's later work is kept."""
    try:
        os.link(target, aside)
    except OSError:
        return False
    return True
