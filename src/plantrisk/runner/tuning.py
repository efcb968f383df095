"""Settings for a process that is ours alone, as the command's is and a user's program is not."""

import atexit
import gc
import os


def tune_process() -> None:
    """Call it before numpy is imported."""
    # Most objects are the libraries' and live to the end; searching them for cycles costs a second.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    # Arrow's own allocator keeps what it frees from numpy and DuckDB.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # OpenBLAS's threads would spin after each product, on the cores that our kernels need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
