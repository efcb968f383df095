"""Compiling kernels, and running them on all cores.

Kernels release the interpreter's lock and run on plain threads. Numba's own parallel loops would
abort the process when two runs share it.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic

from plantrisk.physics.compiled import compiled

Function = TypeVar("Function", bound=Callable[..., Any])
Task = TypeVar("Task")
Result = TypeVar("Result")


# In kernels: widen a small integer or a literal, so that a callee is compiled for one type only.
as_int = cast(Callable[[Any], int], np.int64)
# In kernels: an index that cannot be negative, which spares a test on each use.
at = np.uint64


def kernel(function: Function) -> Function:
    return cast(Function, compiled(function))


def internal(function: Function, inline: bool = False) -> Function:
    """For what only kernels call, and that allocates nothing. With no wrapper for Python and no
    counting of references to its many arrays, it compiles and runs several times faster."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", forceinline=inline, **options)(function))


def inlined(function: Function) -> Function:
    """As `internal`, where a call would cost more than the work: it copies every array's header."""
    return internal(function, inline=True)


def _trailing_zeros(_typing: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return bits(bits), generate


lowest_bit = cast(Callable[[np.uint64], np.uint64], intrinsic(_trailing_zeros))
"""In kernels only: the place of the lowest bit that is set."""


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
