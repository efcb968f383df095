"""Choosing the two runs to compare, and setting out their changes as tables."""

from pathlib import Path

from plantrisk.store.database.connection import DATABASE_FILE
from plantrisk.store.publishing.history import kept_runs
from plantrisk.store.publishing.output import Output
from plantrisk.store.queries.changes import (
    DEATHS,
    Changes,
    ItemChange,
    Move,
    compare,
    read_snapshot,
)
from plantrisk.store.queries.reading import database_of, site_database_of

Table = tuple[list[str], list[list[object]]]


def output_of(out: Path) -> Output:
    """The output folder, also where `out` is its database or one of its kept runs."""
    folder = database_of(out).parent
    above = Output(folder.resolve().parent.parent)
    in_runs = folder.resolve().parent == above.runs and (folder / "run.json").exists()
    return above if in_runs else Output(folder)


def changes_between(out: Path, base: Path | None = None) -> Changes | None:
    """`out` against `base`, or against the run before it. None if there is no such run."""
    after = read_snapshot(site_database_of(out))
    if base is None:
        output = output_of(out)
        earlier = [run for run in kept_runs(output) if run.run_number < after.run["run_number"]]
        if not earlier:
            return None
        base = output.runs / earlier[-1].run_id / DATABASE_FILE
    return compare(read_snapshot(site_database_of(base)), after)


def change_text(move: Move) -> str:
    if move.before is None or move.after is None:
        return "was unknown" if move.after is not None else "unknown"
    if not move.moved:
        return "="
    if move.percent is None:
        return "from 0"
    if move.after == 0:
        return "to 0"
    if move.percent >= 900:
        return f"x{move.after / move.before:.3g}"
    return f"{move.percent:+.3g}%" if move.percent > -99.9 else f"/{move.before / move.after:.3g}"


def totals_table(changes: Changes) -> Table:
    rows: list[list[object]] = [
        [measure, move.before, move.after, change_text(move)]
        for measure, move in changes.totals.items()
    ]
    return ["Whole site", "Before", "After", "Change"], rows


def leading_table(changes: Changes) -> Table:
    """The deaths, and the area of each contour."""
    rows: list[list[object]] = []
    if deaths := changes.totals.get(DEATHS):
        rows.append(["Expected deaths a year", deaths.before, deaths.after, change_text(deaths)])
    for level, move in changes.contours.items():
        hectares = ((area_m2 or 0.0) / 1e4 for area_m2 in (move.before, move.after))
        name = f"Contour of {level:.0e} a year, ha".replace("e-0", "e-")
        rows.append([name, *hectares, change_text(move)])
    return ["Risk to people", "Before", "After", "Change"], rows


def items_table(changes: Changes, most: int) -> Table:
    """The measures in which none of these items moved come last."""
    items = changes.moved[:most]
    measures = sorted(changes.totals, key=lambda m: not any(i.moves[m].moved for i in items))

    def cells(item: ItemChange) -> list[object]:
        rank = f"{item.rank_before or 'new'} > {item.rank_after or 'gone'}"
        texts = {measure: change_text(item.moves[measure]) for measure in measures}
        if item.within_sampling_error:
            texts["domino_per_year"] += " ~"
        same = item.rank_before == item.rank_after
        return [item.equipment_id, str(item.rank_after) if same else rank, *texts.values()]

    short = [m.removesuffix("_per_year").removesuffix("_kg").removesuffix("_m2") for m in measures]
    return ["Item", "Rank", *short], [cells(item) for item in items]
