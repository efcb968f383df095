"""A process that runs sites: a line of JSON in for each job, and a line out for its result."""

import json
import os
import queue
import sys
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from plantrisk.plant.errors import UserError
from plantrisk.runner.children import take_parents_pipe
from plantrisk.runner.faults import is_passing, system_fault
from plantrisk.runner.sites import Job, SiteResult
from plantrisk.runner.tuning import tune_process

IDLE_LIMIT_S = 60
RETRY_DELAYS_S = (2, 10)


def run_job(job: Job) -> SiteResult:
    if not Path(job.proof).exists():
        return SiteResult(
            job.site,
            error=f"Its worker cannot see {Path(job.out).parent.parent}. Every worker needs the "
            "studies and the output folder on shared storage, under the same paths.",
        )
    if (own := version("plantrisk")) != job.version:
        return SiteResult(job.site, error=f"Its worker has plantrisk {own}, not {job.version}.")
    from plantrisk.runner.build import CODE_HASH
    from plantrisk.runner.run import refresh

    if job.code_hash != CODE_HASH:
        return SiteResult(job.site, error=f"Its worker has another build of plantrisk {own}.")
    delays_s = list(RETRY_DELAYS_S)
    while True:
        try:
            outcome = refresh(Path(job.study), Path(job.out), job.keep, matched=True)
        except UserError as error:
            return SiteResult(job.site, error=str(error), bad_input=True)
        except Exception as error:
            if not (delays_s and is_passing(error)):
                return SiteResult(job.site, error=system_fault(error) or traceback.format_exc())
            time.sleep(delays_s.pop(0))
        else:
            return SiteResult(job.site, outcome.run_id, outcome.unchanged, outcome.notes)


def main() -> None:
    tune_process()
    pipe = take_parents_pipe()
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a library prints is no answer.
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()

    def listen() -> None:
        for line in pipe:
            jobs.put(Job(**json.loads(line)))
        os._exit(0)  # The parent is gone, and another worker may be given this site.

    threading.Thread(target=listen, daemon=True).start()
    with suppress(queue.Empty):
        while True:
            result = run_job(jobs.get(timeout=IDLE_LIMIT_S))
            print(json.dumps(asdict(result)), file=answers, flush=True)
    os._exit(0)


if __name__ == "__main__":
    main()
