"""Finds the commands, and turns what they raise into a message and an exit status."""

import io
import os
import pkgutil
import signal
import sys
from importlib import import_module
from typing import Annotated

import typer

from plantrisk.cli import commands
from plantrisk.cli.terminal import BAD_INPUT, FAILED, say, warn
from plantrisk.plant.errors import StudyError, UserError
from plantrisk.runner.faults import system_fault
from plantrisk.runner.tuning import tune_process

# The order in which a new user needs them. Any other follows, by name.
FIRST = ("demo", "init", "check", "run", "view", "query", "explain", "tree", "diff", "schedule")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"plantrisk {version('plantrisk')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Multi-hazard risk maps of chemical plants. Start with: plantrisk demo"""


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    found = {module.name for module in pkgutil.iter_modules(commands.__path__)}
    for name in [*(name for name in FIRST if name in found), *sorted(found - set(FIRST))]:
        app.command(name)(import_module(f"{commands.__name__}.{name}").command)
    return app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Unwind on SIGTERM as on Ctrl-C, so that scratch folders and servers are cleared away.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.default_int_handler)
    tune_process()
    try:
        build_app()(prog_name="plantrisk")
    except UserError as error:
        if isinstance(error, StudyError):
            warn([f.message for f in error.findings if f.level == "warning"])
        say("\n".join([str(error), *getattr(error, "__notes__", ())]))
        sys.exit(BAD_INPUT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(FAILED)
    except Exception as error:
        if (fault := system_fault(error)) is None:
            raise
        say(f"Failed: {fault}")
        sys.exit(FAILED)
