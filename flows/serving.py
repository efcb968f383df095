"""Serving a study's deployment, on the user's Prefect server or on one of our own."""

import asyncio
import hashlib
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from pathlib import Path

from filelock import FileLock, Timeout
from plantrisk.flows.outage import (
    ANSWER_WAIT_S,
    NOT_PAUSED,
    end_ticks,
    end_without_server,
    until_lost,
)
from plantrisk.flows.server import Server, free_port, start_server, use_server
from plantrisk.flows.session import configured_server, copy_empty_database
from plantrisk.flows.timetable import Timetable

from plantrisk.cli.terminal import say, show
from plantrisk.plant.errors import UserError

POLL_S = 3


def deployment_name(out: Path) -> str:
    """The same for one output on every start, and different for any other."""
    digest = hashlib.sha256(os.fsencode(out.resolve())).hexdigest()[:8]
    return f"{re.sub(r'[^A-Za-z0-9_]+', '-', out.name)[:60]}-{digest}".lstrip("-")


def serve(study: Path, out: Path, timetable: Timetable, port: int | None, keep: int | None) -> None:
    """Returns on Ctrl-C or SIGTERM, when every process that it started has ended."""
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        from prefect.settings import get_current_settings

        # Not in the output, which may be on a network drive, where SQLite is not safe.
        home = get_current_settings().home / "plantrisk" / deployment_name(out)
        home.mkdir(parents=True, exist_ok=True)
        try:
            stack.enter_context(FileLock(home / "lock", blocking=False))
        except Timeout:
            raise UserError(f"A schedule for {out} is already running. Stop it first.") from None
        if url := configured_server():
            if port:
                raise UserError(f"--port is for our own server, but yours is configured: {url}")
            server, ui = None, get_current_settings().ui_url or url
        else:
            server = stack.enter_context(_own_server(home, port))
            ui = server.address
        stack.callback(end_ticks)
        asyncio.run(_serve(study, out, timetable, keep, server, ui))
    say("Stopped.")


@contextmanager
def _own_server(home: Path, port: int | None) -> Iterator[Server]:
    """On the port that it had before if that is free, so that bookmarks keep working."""
    memory = home / "port"
    if port and not free_port(port):
        raise UserError(f"Port {port} is in use. Choose another with --port.")
    with suppress(OSError, ValueError):
        port = port or free_port(int(memory.read_text(encoding="ascii")))
    say(f"Starting a Prefect server, which keeps its state in {home}")
    copy_empty_database(home)
    with start_server(home, port, temporary=False) as server, use_server(server):
        memory.write_text(server.address.rpartition(":")[2], encoding="ascii")
        yield server


async def _serve(
    study: Path, out: Path, timetable: Timetable, keep: int | None, server: Server | None, ui: str
) -> None:
    from plantrisk.flows.tick import regenerate
    from prefect import get_client
    from prefect.runner import Runner
    from prefect.schedules import Schedule
    from prefect.types.entrypoint import EntrypointType

    # We pause it ourselves, since the runner would wait a minute for a server that has gone.
    runner = Runner(limit=1, query_seconds=POLL_S, prefetch_seconds=POLL_S, pause_on_shutdown=False)
    deployment = await runner.aadd_flow(
        regenerate,
        name=deployment_name(out),
        schedule=Schedule(
            cron=timetable.cron, interval=timetable.interval, timezone=timetable.timezone
        ),
        parameters={"study": str(study), "out": str(out), "keep": keep},
        # A file's path would be made relative, which fails from another drive on Windows.
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    async with get_client() as client:
        await client.create_flow_run_from_deployment(deployment)
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, runner.handle_sigterm)
    _keep_ctrl_c_from_children()
    show(f"Regenerating {out} now, and then {timetable.words}. Ctrl-C stops it.")
    show(f"Prefect UI: {ui}")

    serving = asyncio.create_task(runner.start())
    watching = asyncio.create_task(until_lost(server, lambda: runner.stopping))
    await asyncio.wait([serving, watching], return_when=asyncio.FIRST_COMPLETED)
    if watching.done():
        end_without_server(None if runner.stopping else watching.result())
    watching.cancel()
    try:
        async with get_client() as client:
            await asyncio.wait_for(client.pause_deployment(deployment), ANSWER_WAIT_S)
    except Exception:
        say(NOT_PAUSED)
    await serving


def _keep_ctrl_c_from_children() -> None:
    """The runner cancels a tick in good order; Ctrl-C from the terminal would crash it first.

    A child inherits the signal mask of this thread, and another thread takes the signal for us.
    """
    if hasattr(signal, "pthread_sigmask"):
        resource_tracker.ensure_running()  # Starting it later would clear the mask.
        threading.Thread(target=threading.Event().wait, daemon=True).start()
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
