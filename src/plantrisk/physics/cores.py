"""Running kernels on all cores.

Kernels release the interpreter's lock and run on plain threads. Numba's own parallel loops would
abort the process when two runs share it.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numba

Task = TypeVar("Task")
Result = TypeVar("Result")


def thread_count() -> int:
    """The cores that this process may use, or NUMBA_NUM_THREADS where that is set."""
    return int(os.environ.get("NUMBA_NUM_THREADS") or numba.config.NUMBA_DEFAULT_NUM_THREADS)


def on_all_cores(work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
    """The results, in the order of the tasks."""
    tasks = list(tasks)
    threads = min(thread_count(), len(tasks))
    if threads <= 1:
        return [work(task) for task in tasks]
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(work, tasks))
    finally:
        pool.shutdown(cancel_futures=True)


def in_slices(work: Callable[[slice], object], count: int, fewest: int) -> None:
    """Share out rows that do not depend on each other. Under `fewest` are not worth a thread."""
    pieces = max(min(count // fewest, 4 * thread_count()), 1)
    starts = [count * piece // pieces for piece in range(pieces)]
    on_all_cores(work, map(slice, starts, [*starts[1:], None]))
