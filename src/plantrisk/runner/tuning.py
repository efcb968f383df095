"""Keeping the interpreter and the libraries from wasting time and memory."""

import atexit
import gc
import os
import sys

_process_is_ours = False


def tune_process() -> None:
    """For a process that is ours alone, before numpy is imported."""
    global _process_is_ours
    _process_is_ours = True
    # Most objects are the libraries' and live to the end; searching them for cycles costs a second.
    gc.set_threshold(50_000, 30)
    atexit.register(gc.freeze)
    # Arrow's own allocator keeps what it frees from numpy and DuckDB.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # OpenBLAS's threads would spin after each product, on the cores that our kernels need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")


def choose_strings(*, small_tables: bool) -> None:
    """Where pandas keeps text. Arrow takes less for each row, and Python less for each call.

    The option is global, so another's program keeps its own.
    """
    if _process_is_ours:
        import pandas as pd

        pd.set_option("mode.string_storage", "python" if small_tables else "auto")


def release_memory(*, cycles: bool = True) -> None:
    """Have glibc hand back what it keeps for reuse, after freeing the arrays that `cycles` hold."""
    if cycles:
        gc.collect()
    if sys.platform == "linux":
        import ctypes

        if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
            trim(0)
