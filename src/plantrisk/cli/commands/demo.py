"""`plantrisk demo`."""

from pathlib import Path
from typing import Annotated

import typer

from plantrisk.cli.arguments import DirectOption, SameStudyOption

TERMINAL = "fuel_terminal"


def command(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Gets an output folder for each example.")
    ] = Path("outputs"),
    direct: DirectOption = False,
    same_study: SameStudyOption = False,
) -> None:
    """Run three examples: plants A and B, and a fuel terminal."""
    from plantrisk.cli.examples import examples
    from plantrisk.cli.progress import progress_bar
    from plantrisk.cli.result import report
    from plantrisk.cli.running import run_and_report
    from plantrisk.cli.terminal import show
    from plantrisk.runner.background import running_beside

    # The terminal needs the kernels in another order, so a first demo compiles them two at a time.
    with running_beside(examples()[TERMINAL], out / TERMINAL, same_study) as outcome:
        jobs = [(examples()[name], out / name) for name in ("plant_a", "plant_b")]
        run_and_report(jobs, direct, None, same_study)
        with progress_bar("The fuel terminal"):
            terminal = outcome()
    show()
    report(terminal)
