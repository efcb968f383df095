"""Running studies for `run` and `demo`, and telling how it went."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from plantrisk.cli.progress import advance, progress_bar
from plantrisk.cli.result import report
from plantrisk.cli.terminal import say, show
from plantrisk.runner.ownership import require_own
from plantrisk.runner.run import Outcome, require_output, run_study
from plantrisk.store.publishing.output import Output
from plantrisk.study import load_study


def run_and_report(
    jobs: Sequence[tuple[Path, Path]], direct: bool, keep: int | None, same_study: bool = False
) -> None:
    """Each job is a study and its output."""

    def run(study: Path, out: Path) -> Outcome:
        if direct:
            return run_study(study, out, keep=keep, same_study=same_study, say=say, advance=advance)
        from plantrisk.flows.study import run_study as flow

        outcome: Outcome = flow(study, out, keep, same_study)
        return outcome

    with ExitStack() as stack:
        if not direct:
            # Prefect takes many seconds to start, so bad input is found before it does.
            for study, out in jobs:
                require_output(out)
                load_study(study)
                if not same_study:
                    require_own(study, Output(out))
            with progress_bar("Starting Prefect (--direct skips it)"):
                from plantrisk.flows.session import session

                stack.enter_context(session())
        for number, (study, out) in enumerate(jobs):
            with progress_bar("Starting"):
                outcome = run(study, out)
            if number:
                show()
            report(outcome)
