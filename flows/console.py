"""Progress goes to the flow run's log, and under the `plantrisk` command to the terminal too."""

import os
from contextlib import suppress

from plantrisk.cli.progress import advance
from plantrisk.cli.terminal import safe, say

# In the environment, because scheduled runs are processes of their own.
_VARIABLE = "_PLANTRISK_CONSOLE"


def take_console() -> None:
    """Replace Prefect's console log with our own lines. Call it before importing Prefect."""
    os.environ[_VARIABLE] = "1"
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")


def tell_stage(title: str, done: int, total: int) -> None:
    _log(f"[{done + 1:>2}/{total}] {title}")
    advance(title, done, total)


def tell_result(message: str) -> None:
    _log(message)
    if _VARIABLE in os.environ:
        say(message)


def _log(message: str) -> None:
    from prefect import get_run_logger
    from prefect.exceptions import MissingContextError

    with suppress(MissingContextError):  # A stage's own threads are outside the task.
        get_run_logger().info("%s", safe(message))
