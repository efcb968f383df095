"""Saying why the first run is slow."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

NOTICE = "Compiling numerical kernels. This can take a minute, and is done once."

_told = False


@contextmanager
def telling_of_compiling(say: Callable[[str], None]) -> Iterator[None]:
    """Says `NOTICE`, once in a process, if numba finds a kernel missing from its cache."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            global _told
            if not _told:
                _told = True
                say(NOTICE)

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
