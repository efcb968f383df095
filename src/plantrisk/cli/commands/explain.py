"""`plantrisk explain`."""

from typing import Annotated

import typer

from plantrisk.cli.arguments import OutArgument
from plantrisk.cli.terminal import show


def command(
    out: OutArgument,
    item: Annotated[str, typer.Argument(metavar="ITEM", help="The id or name of an item.")],
    everything: Annotated[
        bool, typer.Option("--all", help="Every table, row, source and assumption.")
    ] = False,
) -> None:
    """Show where an item's risk comes from, down to the input row."""
    from plantrisk.cli.explaining import in_brief, in_full
    from plantrisk.store.queries.explanation import explain
    from plantrisk.store.queries.reading import read_database, site_database_of

    with read_database(site_database_of(out)) as connection:
        explanation = explain(connection, item)
    show(in_full(explanation) if everything else in_brief(explanation))
