"""`plantrisk schedule`."""

from pathlib import Path
from typing import Annotated

import typer

from plantrisk.cli.arguments import KeepOption, OutOption, SameStudyOption, StudyArgument


def command(
    study: StudyArgument,
    cron: Annotated[
        str | None, typer.Option(metavar="EXPR", help='When to run, such as "0 6 * * 1-5".')
    ] = None,
    every: Annotated[
        str | None, typer.Option(metavar="TIME", help="How often, such as 30m, 6h or 1d.")
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Of --cron, such as Europe/Rome. [default: UTC]"),
    ] = None,
    out: OutOption = None,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, metavar="N", help="Port of our own Prefect server."),
    ] = None,
    keep: KeepOption = None,
    same_study: SameStudyOption = False,
) -> None:
    """Regenerate the map on a schedule, until stopped."""
    from plantrisk.flows.console import take_console
    from plantrisk.flows.timetable import read_timetable

    take_console()
    timetable = read_timetable(cron, every, timezone)

    from plantrisk.cli.terminal import say
    from plantrisk.runner.inputs import require_study
    from plantrisk.runner.ownership import require_own
    from plantrisk.runner.run import default_out, require_output, turn
    from plantrisk.store.publishing.history import kept_runs
    from plantrisk.store.publishing.output import Output
    from plantrisk.study import load_study

    out = out or default_out(study)
    require_study(study)
    require_output(out)
    # After a reboot the schedule must come back even if the study is faulty just then.
    if not kept_runs(Output(out)):
        load_study(study)
    if same_study:
        with turn(study, out, say, same_study=True):
            pass
    else:
        require_own(study, Output(out))

    from plantrisk.flows.serving import serve

    serve(_absolute(study), _absolute(out), timetable, port, keep)


def _absolute(path: Path) -> Path:
    """Links stay as they are, but Windows' `D:depot` takes resolving."""
    return path.absolute() if path.absolute().is_absolute() else path.resolve()
