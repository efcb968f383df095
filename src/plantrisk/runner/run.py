"""The steps of one run: begin, each stage, finish."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from plantrisk.pipeline import STAGES, Stage
from plantrisk.plant.errors import UserError, name_some
from plantrisk.runner import build
from plantrisk.runner.attempts import record_failure, record_success
from plantrisk.runner.compiling import telling_of_compiling
from plantrisk.runner.inputs import copy_inputs, input_hashes, require_study
from plantrisk.runner.ownership import doubtful_runs, is_elsewhere, record_owner, require_own
from plantrisk.runner.tuning import choose_strings, release_memory
from plantrisk.store.database.connection import DATABASE_FILE
from plantrisk.store.database.run_store import INPUTS_FOLDER, WORKING_FILE, RunStore, open_run
from plantrisk.store.publishing import history
from plantrisk.store.publishing.output import Output, take_turn
from plantrisk.store.publishing.publish import Ledger, is_published, publish_run
from plantrisk.store.queries.reading import UnreadableError, read_database
from plantrisk.study import load_study

# A longer stage leaves enough behind to be worth a tenth of a second's clearing up.
_LONG_STAGE_S = 1.5
# A briefer one leaves too little to be worth handing back.
_BRIEF_STAGE_S = 0.15

Say = Callable[[str], None]
# The title of a stage that begins, how many are done, and how many there are.
Advance = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Outcome:
    """`notes` tell of files that were set aside or could not be replaced."""

    out: Path
    run_id: str
    notes: tuple[str, ...] = ()
    unchanged: bool = False


def silent(*_: object) -> None:
    """Progress for nobody."""


def default_out(study: Path) -> Path:
    return Path("outputs") / study.resolve().name


def run_study(
    study: Path,
    out: Path,
    *,
    keep: int | None = None,
    same_study: bool = False,
    say: Say = silent,
    advance: Advance = silent,
) -> Outcome:
    """A whole run in this process."""
    require_keep(keep)
    with turn(study, out, say, same_study):
        return run_in_turn(study, out, keep, say, advance)


def refresh(study: Path, out: Path, keep: int | None = None, *, matched: bool = False) -> Outcome:
    """As `run_study`, but with no work where nothing has changed."""
    require_keep(keep)
    with turn(study, out, silent, matched=matched):
        return reuse(study, out, keep) or run_in_turn(study, out, keep, silent)


def reuse(study: Path, out: Path, keep: int | None) -> Outcome | None:
    """The latest run, if it had these inputs, this code and these libraries.

    It is published again if a file has gone or a WAL was left. If its publishing was cut short,
    it counts as new.
    """
    runs = history.kept_runs(Output(out))
    try:
        now = (input_hashes(study.absolute()), build.CODE_HASH, build.LIBRARIES)
    except FileNotFoundError:
        return None  # A file is being saved just now.
    if not runs or (runs[-1].input_hashes, runs[-1].code_hash, runs[-1].libraries) != now:
        return None
    output, run_id = Output(out), runs[-1].run_id
    try:
        with read_database(output.runs / run_id / DATABASE_FILE):
            pass
    except (UnreadableError, FileNotFoundError):
        return None
    was_out = Ledger.read(output).run_id == run_id
    return _conclude(output, keep, publish=not is_published(output, run_id), unchanged=was_out)


def run_in_turn(
    study: Path, out: Path, keep: int | None, say: Say, advance: Advance = silent
) -> Outcome:
    folder = begin(study, out)
    with open_run(folder) as store, telling_of_compiling(say):
        for stage in STAGES:
            advance(*progress_of(stage))
            run_stage(stage, store)
    return finish(folder, out, keep)


def progress_of(stage: Stage) -> tuple[str, int, int]:
    return stage.title, STAGES.index(stage), len(STAGES)


def require_keep(keep: int | None) -> None:
    if keep is not None and keep < 1:
        raise UserError("keep must be 1 or more.")


def require_output(out: Path, portfolio: bool = False) -> None:
    """Refuse a folder that a run must not write in, without touching it."""
    if re.search(r"[?\\\ud800-\udfff]", "".join(out.absolute().parts[1:])):
        raise UserError(
            f"DuckDB cannot write in {out.absolute()}: a name there holds ? or a backslash, or is "
            "not Unicode text. Name another folder for the output."
        )
    for folder in (out, *out.parents):
        if folder.exists() and not folder.is_dir():
            raise UserError(f"{folder} is a file. Name a folder for the output.")
    if (out / "study.toml").exists():
        raise UserError(f"{out} holds a study. Name another folder for the output.")
    for folder in (out, *out.resolve().parents):
        if (folder / history.RISK_FILE).exists() and (folder / history.RECORD_FILE).exists():
            raise UserError(
                f"{folder} is a kept run, which never changes. Name an output folder outside it."
            )
    output = Output(out)
    if output.is_portfolio and not portfolio:
        raise UserError(f"{out} holds a portfolio. Name another output folder.")
    if portfolio and history.kept_runs(output):
        raise UserError(f"{out} holds the runs of one study. Name another output folder.")
    Ledger.read(output)
    if (out / DATABASE_FILE).is_file():
        # A newer format is refused. A damaged file is not: publishing sets it aside.
        with suppress(UnreadableError), read_database(out / DATABASE_FILE):
            pass


@contextmanager
def turn(
    study: Path, out: Path, say: Say, same_study: bool = False, *, matched: bool = False
) -> Iterator[None]:
    """Hold the output for one run. `begin`, the stages and `finish` happen inside.

    `same_study` is the user's word that the output is this study's. `matched` is a portfolio's.
    """
    require_study(study)
    require_output(out)
    output = Output(out)
    with take_turn(output, say):
        if same_study and history.all_runs(output):
            if is_elsewhere(study, output):
                load_study(study)  # Bad input must not take the output from its owner.
            record_owner(study, output, vouch=True)
        owns = matched or require_own(study, output)
        yield
        if owns and history.kept_runs(output):
            record_owner(study, output)


def mark_failed(study: Path, out: Path, error: str) -> None:
    """Show that an unattended run failed, unless the output is not this study's to write in."""
    output = Output(out)
    with suppress(UserError, OSError):
        require_output(out)
        if (study / "study.toml").is_file():
            require_own(study, output)
        elif is_elsewhere(study, output):
            return
        record_failure(output, error)


def begin(study: Path, out: Path) -> Path:
    """Make the folder of a new run, with its copy of the study."""
    output, now = Output(out), datetime.now(UTC)
    number = 1 + max((run.run_number for run in history.all_runs(output)), default=0)
    run_id = f"{now:%Y%m%dT%H%M%SZ}-{number:04d}"
    folder = output.scratch.absolute() / run_id
    hashes = copy_inputs(study.absolute(), folder / INPUTS_FOLDER)
    started_at = f"{now:%Y-%m-%d %H:%M:%S}"
    record = history.RunRecord(run_id, number, started_at, version("plantrisk"), hashes)
    replace(record, code_hash=build.CODE_HASH, libraries=build.LIBRARIES).write(folder)
    return folder


def run_stage(stage: Stage, store: RunStore) -> None:
    started_s = time.process_time()
    choose_strings(small_tables=stage == STAGES[0] or store.is_small)
    stage.run(store)
    # A small site's stages spend much of their time on imports, which leave nothing.
    long_s = _LONG_STAGE_S * (2 if store.is_small else 1)
    if (took_s := time.process_time() - started_s) > _BRIEF_STAGE_S:
        release_memory(cycles=took_s > long_s)
    if stage == STAGES[0]:
        history.record_run(store.connection, store.folder)
        if store.is_small:
            store.tune_for_small_tables()
    if stage == STAGES[-1]:
        history.record_risk(store.connection, store.folder)
        if not build.is_as_loaded():
            history.forget_code(store.connection, store.folder)
        store.save_results()


def finish(folder: Path, out: Path, keep: int | None = None) -> Outcome:
    """Keep a run whose stages are done, and publish it."""
    for path in folder.glob(f"{WORKING_FILE}*"):
        path.unlink()
    release_memory(cycles=False)
    history.keep_run(folder, Output(out))
    return _conclude(Output(out), keep, publish=True, unchanged=False)


def _conclude(output: Output, keep: int | None, publish: bool, unchanged: bool) -> Outcome:
    """With `keep`, all but that many runs are removed, once the latest is safely out."""
    runs = history.kept_runs(output)
    notes = publish_run(output, runs[-1]) + history.damaged_runs(output, runs) if publish else []
    old = runs[:-keep] if keep else []
    doubtful = [run.run_id for run in doubtful_runs(output, old, runs[-1])]
    if doubtful:
        notes.append(
            f"These runs in {output.runs} may be another study's, so they were not removed: "
            f"{name_some(doubtful)}. If they are this one's, run it once with --same-study."
        )
    for run_id in (run.run_id for run in old if run.run_id not in doubtful):
        try:
            history.prune_run(output, run_id)
        except PermissionError:
            notes.append(f"{output.runs / run_id} is in use, so it was not removed.")
    record_success(output, runs[-1].run_id, unchanged, notes)
    return Outcome(output.folder, runs[-1].run_id, tuple(notes), unchanged)
