"""A Prefect server for the length of one command: the user's, or else a temporary one."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from plantrisk.flows.console import take_console
from plantrisk.flows.server import start_server, use_server

from plantrisk.store.publishing.files import flush, write_bytes


def configured_server() -> str | None:
    """The API that the user's profile or PREFECT_API_URL names, once it has answered."""
    from prefect.settings import get_current_settings

    url = get_current_settings().api.url
    if not url:
        return None
    from prefect import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise OSError(
                f"Your Prefect server at {url} does not answer ({error}). Start it, or unset "
                "PREFECT_API_URL in your environment and Prefect profile."
            )
    return url


@contextmanager
def session() -> Iterator[None]:
    take_console()
    if configured_server():
        yield
        return
    with ExitStack() as stack:
        scratch = TemporaryDirectory(prefix="plantrisk-prefect-", ignore_cleanup_errors=True)
        home = Path(stack.enter_context(scratch))
        copy_empty_database(home)
        server = stack.enter_context(start_server(home, None, temporary=True))
        import_module("plantrisk.flows.study")  # Takes seconds, which pass while the server starts.
        stack.enter_context(use_server(server))
        if not (empty := _empty_database()).exists():
            _save(home / "prefect.db", empty)
        yield


def _empty_database() -> Path:
    """Making its database is half of the server's start, so an empty one is kept to copy."""
    from prefect.settings import get_current_settings

    return get_current_settings().home / "plantrisk" / f"empty-{version('prefect')}.sqlite"


def copy_empty_database(home: Path) -> None:
    """For a server that has none yet."""
    if not any(home.glob("prefect.db*")):
        with suppress(OSError):
            write_bytes(home / "prefect.db", _empty_database().read_bytes())


def _save(database: Path, copy: Path) -> None:
    draft = copy.with_name(f"{uuid4()}.draft")
    with suppress(OSError, sqlite3.Error), closing(sqlite3.connect(database)) as connection:
        copy.parent.mkdir(parents=True, exist_ok=True)
        try:
            connection.execute("VACUUM INTO ?", [str(draft)])
            flush(draft)
            draft.replace(copy)
        finally:
            draft.unlink(missing_ok=True)
