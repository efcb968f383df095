"""A measure's edits in the terms of the study's own files: their sheets, headings and units."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from plantrisk.risk.improvements.measures import Edit, Value, listed

COLUMNS = ["input_table", "file", "sheet", "row", "id", "column_name", "heading", "value"]
_IN_SHEET = re.compile(r"(.+\.\w+) \[(.+)\]")


def _text(value: Value, factor: float, offset: float) -> str:
    if isinstance(value, bool | str):
        return str(value).lower() if isinstance(value, bool) else value
    return f"{(value - offset) / factor:.10g}"


def edit_rows(edits: Sequence[Edit], headings: pd.DataFrame) -> pd.DataFrame:
    """Rows of `improvement_edits`, with the `label` of their file and whether that is `mapped` in
    study.toml, has the column `already`, or `exists`. `headings` is the table of that name."""
    known = {(row.input_table, row.file, row.column_name): row for row in headings.itertuples()}
    files = dict(zip(headings["input_table"], headings["file"], strict=True))
    mapped = set(headings["file"][headings["mapped"].astype(bool)])
    rows = []
    for edit in edits:
        label = edit.file or files.get(edit.table, f"{edit.table}.csv")
        file, sheet = found.groups() if (found := _IN_SHEET.fullmatch(label)) else (label, None)
        for name, value in edit.cells.items():
            own = known.get((edit.table, label, name))
            heading, *unit = (own.heading, own.factor, own.offset) if own else (name, 1.0, 0.0)
            cell = (edit.table, file, sheet, edit.row, edit.id, name, heading, _text(value, *unit))
            rows.append((*cell, label, label in mapped, own is not None, edit.table in files))
    frame = pd.DataFrame(rows, columns=[*COLUMNS, "label", "mapped", "already", "exists"])
    return frame.astype({"row": "Int64", "sheet": "str"})


def in_words(rows: pd.DataFrame) -> str:
    """`rows` are from `edit_rows`."""
    return " ".join(s for _, own in rows.groupby("label", sort=False) for s in _of_file(own))


def _of_file(rows: pd.DataFrame) -> Iterator[str]:
    first = rows.iloc[0]
    where = first["file"] + ("" if pd.isna(first["sheet"]) else f', sheet "{first["sheet"]}"')
    where += f" (table {first['input_table']})"
    new = [f'"{heading}"' for heading in rows["heading"][~rows["already"]].unique()]
    steps = [f"add the column{'s' * (len(new) > 1)} {listed(new)}"] if new else []
    if rows["row"].isna().all():
        naming = rows["column_name"] == "equipment"
        same = rows[~naming].drop_duplicates("heading")
        cells = [f'"{row.heading}" = {row.value}' for row in same.itertuples()]
        ids = sorted(rows["id"][naming])
        steps.append(
            f"add a row for {'each of ' * (len(ids) > 1)}{listed(ids)}, with that id as "
            f'"{rows["heading"][naming].iat[0]}" and {listed(cells)}'
        )
    else:
        for heading, own in rows.sort_values("row", kind="stable").groupby("heading", sort=False):
            values = [
                f"to {value} in row{'s' * (len(same) > 1)} "
                + listed([f"{row.row} ({row.id})" for row in same.itertuples()])
                for value, same in own.groupby("value", sort=False)
            ]
            steps.append(f'set "{heading}" {"; ".join(values)}')
    if not first["exists"]:
        yield f"Create {where} beside study.toml, with the columns {listed(new)}."
        where, steps = "it", steps[1:]
    yield f"In {where}, {', then '.join(steps)}."
    if new and first["mapped"]:
        yield f"In study.toml, add {listed([f'{n} = {n}' for n in new])} to the columns listed for it."
