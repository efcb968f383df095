"""Making the edits of `improvement_edits` to a study's files, as a user's own program would."""

import csv
import json
import shutil

import openpyxl
import pandas as pd


def _written(grid, edits):
    """`grid` is a list of rows, whose headings stand in the first one that has several cells."""
    header = next((row for row in grid if sum(cell is not None for cell in row) > 1), None)
    if header is None:
        grid.append(header := [])
    new_rows = {}
    for edit in edits.itertuples():
        if edit.heading not in header:
            header.append(edit.heading)
        key = (edit.improvement_id, edit.id)
        if pd.isna(edit.row) and key not in new_rows:
            grid.append(new_rows.setdefault(key, []))
        row = new_rows[key] if pd.isna(edit.row) else grid[int(edit.row) - 1]
        row.extend([None] * (len(header) - len(row)))
        row[header.index(edit.heading)] = edit.value
    return [row + [None] * (len(header) - len(row)) for row in grid]


def edited_copy(study, folder, edits):
    shutil.copytree(study, folder)
    for (file, name), own in edits.groupby(["file", "sheet"], dropna=False):
        path = folder / file
        if path.suffix == ".csv":
            lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
            grid = _written(list(csv.reader(lines)), own)
            with path.open("w", newline="", encoding="utf-8") as out:
                csv.writer(out).writerows(grid)
            continue
        book = openpyxl.load_workbook(path)
        for number, row in enumerate(_written([list(r) for r in book[name].values], own), 1):
            for place, value in enumerate(row, 1):
                book[name].cell(number, place, value)
        book.save(path)
        toml, start = folder / "study.toml", f"[files.sheets.{json.dumps(name)}.columns]\n"
        text = toml.read_text(encoding="utf-8")
        for new in own.heading[own.heading == own.column_name].unique():
            if f'"{new}" =' not in text.partition(start)[2].partition("\n\n")[0]:
                text = text.replace(start, f'{start}"{new}" = "{new}"\n')
        toml.write_text(text, encoding="utf-8")
    return folder
