"""`plantrisk init`."""

from pathlib import Path
from typing import Annotated

import typer

from plantrisk.cli.commands import check
from plantrisk.cli.examples import examples
from plantrisk.cli.terminal import bullet, quote, show
from plantrisk.plant.errors import StudyError, UserError


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new study's folder.")],
    # An option takes one value, so the files after the first arrive as arguments.
    more: Annotated[list[Path] | None, typer.Argument(metavar="", hidden=True)] = None,
    own: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="FILE...",
            help="Your own files, as they are: tank lists, bunds, people, weather, return "
            "periods, fault trees.",
        ),
    ] = None,
    example: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"Start from an example: {', '.join(examples())}."),
    ] = None,
    xlsx: Annotated[
        bool, typer.Option("--xlsx", help="One workbook instead of CSV files.")
    ] = False,
    empty: Annotated[bool, typer.Option("--empty", help="Headers only, no sample rows.")] = False,
) -> None:
    """Write a study to start from. Never overwrites."""
    from plantrisk.study import write_template

    if own:
        if example or xlsx or empty:
            raise UserError("--from takes your files as they are. Give no other option with it.")
        _start_from(folder, [*own, *(more or [])])
        return
    if more:
        raise UserError("Name one folder. To start from files: plantrisk init DIR --from FILE...")
    if example is not None and example not in examples():
        raise UserError(f"There is no example {example}. Choose from: {', '.join(examples())}.")
    paths = write_template(folder, examples()[example] if example else None, xlsx, empty)
    names = [path.relative_to(folder).as_posix() for path in paths]
    show(f"Wrote {folder}: {', '.join(names)}")
    if not (example or empty):
        # A sample row left behind would count for any real item that is also called T1.
        sampled = "Several tables hold made-up sample rows."
        show(f"{sampled} Replace them all, or start again with --empty.")
    show(f"Edit the files, then: plantrisk check {quote(folder)}")


def _start_from(folder: Path, paths: list[Path]) -> None:
    from plantrisk.study.importing.writing import summary, write_from

    draft = write_from(folder, paths)
    show(
        f"Wrote {folder}. Your files are read as follows; correct it in {folder / 'study.toml'}.\n"
    )
    for headline, details in summary(draft):
        show("\n".join([headline, *map(bullet, details)]))
    show()
    name = quote(folder)
    try:
        check.command(folder)
    except StudyError as error:
        error.add_note(f"The folder is written. Settle these, then: plantrisk check {name}")
        raise
    show(f"Next: plantrisk run {name}")
