"""`plantrisk portfolio`."""

from __future__ import annotations

from collections import Counter
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from plantrisk.cli.arguments import DirectOption, KeepOption
from plantrisk.cli.terminal import BAD_INPUT, FAILED, say, show, table
from plantrisk.plant.errors import UserError

if TYPE_CHECKING:
    from plantrisk.runner.portfolio import PortfolioOutcome

MOST_SITES = 20


def command(
    studies: Annotated[
        list[Path], typer.Argument(metavar="STUDY...", help="Studies, or folders of studies.")
    ],
    out: Annotated[Path, typer.Option("--out", metavar="OUT", help="Output folder.")],
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Local processes. [default: all cores]")
    ] = None,
    direct: DirectOption = False,
    keep: KeepOption = None,
    timeout: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Fail a site that takes longer. [default: 6h]"),
    ] = None,
) -> None:
    """Run many sites into one ranking and map."""
    from plantrisk.runner.durations import read_duration
    from plantrisk.runner.portfolio import on_local_cores, run_portfolio
    from plantrisk.runner.run import require_output
    from plantrisk.runner.site_names import find_sites
    from plantrisk.runner.sites import SITE_TIMEOUT_S

    timeout_s: float = SITE_TIMEOUT_S
    if timeout is not None:
        timeout_s = read_duration("--timeout", timeout, shortest_s=1).total_seconds()
    if dask and (direct or workers):
        raise UserError("--dask uses the cluster's workers, through Prefect. Give it alone.")
    if dask and not find_spec("prefect_dask"):
        raise UserError('--dask needs an extra. In the plantrisk folder: pip install ".[dask]"')
    require_output(out, portfolio=True)
    find_sites(studies, out)  # A wrong folder is refused before Prefect starts.
    if direct:
        execute = partial(on_local_cores, workers=workers)
        outcome = run_portfolio(studies, out, execute, keep, say, timeout_s)
    else:
        from plantrisk.flows.session import session

        with session():
            from plantrisk.flows.portfolio import PortfolioError
            from plantrisk.flows.portfolio import run_portfolio as flow

            try:
                outcome = flow(studies, out, dask, workers, keep, timeout_s)
            except PortfolioError as error:
                [outcome] = error.args
    _report(outcome)
    if outcome.failed:
        raise typer.Exit(BAD_INPUT if all(site.bad_input for site in outcome.failed) else FAILED)


def _report(outcome: PortfolioOutcome) -> None:
    from plantrisk.runner.summary import site_ranking
    from plantrisk.store.database.connection import DATABASE_FILE
    from plantrisk.store.publishing.output import MAP_FILE, SITES_FOLDER
    from plantrisk.store.queries.bands import DIGITS

    for site in outcome.failed:
        say(f"\n{site.site} failed. {site.error}")
    counts = Counter(site.status for site in outcome.sites)
    show(f"\nSites: {', '.join(f'{count:,} {status}' for status, count in counts.items())}\n")
    show(table(*site_ranking(outcome.out, MOST_SITES), DIGITS))
    if outcome.failed:
        show(f"\nFailed: {', '.join(site.site for site in outcome.failed)}")
        show("A failed site keeps the figures of its last good run, where it has one.")
    show(f"\nRun {outcome.run_id} wrote:")
    for name in (MAP_FILE, DATABASE_FILE, SITES_FOLDER):
        show(f"  {outcome.out / name}")
    for note in outcome.notes:
        say(f"Note: {note}")
