"""`plantrisk diff`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from plantrisk.cli.arguments import OutArgument
from plantrisk.cli.terminal import bullet, say, show, table, wrap
from plantrisk.plant.errors import UserError

if TYPE_CHECKING:
    from plantrisk.store.queries.changes import Changes

MOST_ITEMS = 10


def command(
    out: OutArgument,
    other: Annotated[
        Path | None,
        typer.Argument(
            metavar="[OTHER]", help="The base: another output, or a folder under runs/."
        ),
    ] = None,
    page: Annotated[
        Path | None,
        typer.Option("--map", metavar="FILE", help="Map of the change. [default: OUT/diff.html]"),
    ] = None,
) -> None:
    """Show what changed since the last run, or against a base."""
    from plantrisk.runner.comparing import changes_between, output_of

    changes = changes_between(out, other)
    if changes is None:
        show(f"{out} holds no earlier run to compare with.")
        return
    _report(changes, other or out, out)
    page = page or output_of(out).folder / "diff.html"
    try:
        _write_map(changes, page)
    except PermissionError:
        say(f"{page} cannot be written. Name another place for the map with --map.")
    else:
        show(f"\nMap of the change, with every item: {page}")


def _report(changes: Changes, base: Path, out: Path) -> None:
    from plantrisk.cli.fitting import narrow_table
    from plantrisk.runner.comparing import items_table, leading_table, totals_table

    headline, *changed = changes.verdicts
    show("\n".join([*wrap(headline), *map(bullet, changed or ["No verdict changed."])]))
    header, rows = leading_table(changes)
    if rows:
        show("\n" + table(header, rows))
    show(f"\nBefore: {changes.before.run['study']}, run {changes.before.run['run_id']} in {base}")
    show(f"After:  {changes.after.run['study']}, run {changes.after.run['run_id']} in {out}")
    if changes.causes:
        show("\n".join(["Inputs:", *map(bullet, changes.causes)]))
    else:
        show("The inputs, settings and code are the same.")
    moved = changes.moved
    if not moved:
        show("\nNo item's risk or rank moved.")
        return
    show("\n" + table(*totals_table(changes)))
    shown = f"; the {MOST_ITEMS} largest changes" if len(moved) > MOST_ITEMS else ""
    show(f"\nRisk or rank changed for {len(moved):,} of {len(changes.items):,} items{shown}:")
    lines = narrow_table(*items_table(changes, MOST_ITEMS), keep=4)
    show("\n".join(lines))
    if any(" ~" in line for line in lines):
        show("~ is within two standard errors of the sampling, so it may be no change.")


def _write_map(changes: Changes, page: Path) -> None:
    from plantrisk.outputs.map.change_page import MARK, change_page
    from plantrisk.store.publishing.files import write_text

    if page.exists() and not (page.is_file() and MARK.encode() in page.read_bytes()):
        raise UserError(f"{page} is not a map of a change. Name another file with --map.")
    page.parent.mkdir(parents=True, exist_ok=True)
    write_text(page, change_page(changes))
