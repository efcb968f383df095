"""A process that runs a study again and again, each time dying or failing at another point.

    python -m ops_faults stages|publishing kill|full STUDY OUT COPIES [RUN]

RUN is the computed run to publish. A full disk is tried at every third point. Each try is a forked
child, so that the imports are paid once. What it left in OUT is moved to COPIES/<n>, and OUT is put
back as it was. The last copy is of a try that nothing stopped.
"""

import errno
import itertools
import os
import shutil
import signal
import sys
import traceback
from importlib import import_module
from pathlib import Path

from plantrisk.pipeline import STAGES
from plantrisk.runner import run as steps
from plantrisk.store.database.run_store import open_run
from plantrisk.store.publishing.output import Output

CHANGES = ("os.rename", "os.link", "os.remove", "shutil.copyfile")
STOPPED = 3


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def fill_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def stop_in_stage(number, stop, study, out, carried):
    """Stops with the database still open.

    The next try carries on from a copy of that, so that each stage is computed only once.
    """
    with steps.turn(study, out, steps.silent):
        if number == 0:
            folder = steps.begin(study, out)
        else:
            [earlier] = carried.iterdir()
            folder = earlier.rename(Output(out).scratch / earlier.name)
        with open_run(folder) as store:
            for stage in STAGES[number : number + 1]:
                steps.run_stage(stage, store)
                store.connection.execute("CHECKPOINT results; CHECKPOINT working")
                shutil.copytree(folder, carried / folder.name)
                stop()
        steps.finish(folder, out)


def stop_in_publishing(number, stop, study, out, computed):
    """Stops just before a file is copied, linked, renamed or removed."""
    count, armed, stopped = itertools.count(), [], []

    def watch(event, arguments):
        counts = armed and event in CHANGES and str(arguments[0]).startswith(str(out))
        if counts and next(count) == number:
            stopped.append(True)
            stop()

    sys.addaudithook(watch)
    with steps.turn(study, out, steps.silent):
        folder = shutil.copytree(computed, Output(out).scratch / computed.name)
        armed.append(True)
        steps.finish(folder, out)
        armed.clear()
    if stopped:
        os._exit(STOPPED)  # Publishing found another way, as it does where a link fails.


def in_child(function, *arguments):
    if pid := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    try:
        function(*arguments)
    except BaseException as error:
        if getattr(error, "errno", None) == errno.ENOSPC:
            os._exit(STOPPED)
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def main(where, how, study, out, copies, computed=None):
    original = shutil.copytree(out, copies.with_name("original"))
    attempt, extra = stop_in_publishing, (computed,)
    if where == "stages":
        attempt, extra = stop_in_stage, (copies.with_name("carried"),)
        for stage in STAGES:
            import_module(f"plantrisk.stages.{stage.module}")
    stop, expected = (die, -signal.SIGKILL) if how == "kill" else (fill_disk, STOPPED)
    copies.mkdir()
    for number in itertools.count(step=1 if how == "kill" else 3):
        status = in_child(attempt, number, stop, study, out, *extra)
        assert status in (0, expected), status
        out.rename(copies / f"{number:03d}")
        shutil.copytree(original, out)
        if status == 0:
            return


if __name__ == "__main__":
    main(*sys.argv[1:3], *map(Path, sys.argv[3:]))
