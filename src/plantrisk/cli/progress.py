"""A run's progress: a bar on a terminal, and nothing where the output is piped."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_bars: list[Callable[[str, int, int], None]] = []


@contextmanager
def progress_bar(title: str) -> Iterator[None]:
    """It is gone afterwards. What is said meanwhile appears above it."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    with Progress(
        BarColumn(bar_width=24),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=2,
        disable=console.is_dumb_terminal,
    ) as bar:
        task = bar.add_task(title, total=None)
        _bars.append(
            lambda text, done, total: bar.update(
                task, description=text, completed=done, total=total, refresh=True
            )
        )
        try:
            yield
        finally:
            _bars.pop()


def advance(title: str, done: int, total: int) -> None:
    """A stage begins."""
    if _bars:
        _bars[-1](f"{done + 1}/{total} {title}", done, total)
