"""Keeping the interpreter and the libraries from wasting time and memory."""

import atexit
import gc
import os
import sys


def tune_process() -> None:
    """For a process that is ours alone, before numpy is imported."""
    # Most objects are the libraries' and live to the end; searching them for cycles costs a second.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    # Arrow's own allocator keeps what it frees from numpy and DuckDB.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # OpenBLAS's threads would spin after each product, on the cores that our kernels need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")


def release_memory() -> None:
    """Free the arrays that cycles hold, and have glibc hand back what it keeps for reuse."""
    gc.collect()
    if sys.platform == "linux":
        import ctypes

        if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
            trim(0)
