"""Running one study in a worker process, while this one does something else."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from importlib.metadata import version
from os import cpu_count
from pathlib import Path

from plantrisk.plant.errors import UserError
from plantrisk.runner.build import CODE_HASH
from plantrisk.runner.ownership import require_own
from plantrisk.runner.run import Outcome, require_output, silent, turn
from plantrisk.runner.sites import Job, Workers
from plantrisk.store.publishing.output import Output


@contextmanager
def running_beside(study: Path, out: Path, same_study: bool) -> Iterator[Callable[[], Outcome]]:
    """Yields a function that waits for the run. Leaving the block before that stops it."""
    require_output(out)
    if same_study:
        with turn(study, out, silent, same_study):
            pass
    require_own(study, Output(out))
    job = Job(study.name, str(study), str(out), None, version("plantrisk"), CODE_HASH, str(study))

    with ThreadPoolExecutor(1) as thread, closing(Workers(cpu_count() or 1)) as workers:
        running = thread.submit(workers.run, job)

        def outcome() -> Outcome:
            result = running.result()
            if result.run_id is None:
                raise (UserError if result.bad_input else OSError)(result.error)
            return Outcome(out, result.run_id, result.notes, result.unchanged)

        yield outcome
