"""Reading and checking a large study, and refusing one that is over the limit."""

import tempfile
import time
from pathlib import Path

import xlsxwriter

from measure import plantrisk, print_table
from plantrisk import StudyError
from plantrisk.study import load_study, write_template
from plantrisk.study.schema.declarations import input_tables
from sites import write_site

ITEMS = 20_000


def refusal_s(folder, suffix):
    """Wall and CPU time to refuse an equipment table of 10 % too many rows."""
    header = ["id", "kind", "substance", "x", "y", "diameter_m", "height_m", "inventory_kg"]
    count = int(1.1 * input_tables()["equipment"].max_rows)
    rows = [header, *([f"T{n}", "tank", "diesel", n, 0, 10, 10, 1000] for n in range(count))]
    folder.mkdir()
    (folder / "study.toml").write_text('format = 1\nname = "Too large"')
    if suffix == "csv":
        (folder / "equipment.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    else:
        with xlsxwriter.Workbook(folder / "equipment.xlsx", {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    try:
        load_study(folder)
    except StudyError as error:
        if "limit" in str(error):
            return time.perf_counter() - wall_s, time.process_time() - cpu_s
    raise SystemExit("The table was not refused for its size")


def main():
    lines = []
    with tempfile.TemporaryDirectory() as scratch:
        text, workbook = write_site(Path(scratch, "csv"), ITEMS), Path(scratch, "xlsx")
        write_template(workbook, text, xlsx=True)
        rows = sum(len(table) for table in load_study(text).tables.values())
        for form, folder in (("study.xlsx", workbook), ("CSV", text)):
            usage = plantrisk("check", folder)
            job = f"check, {ITEMS:,} items in {rows:,} rows, {form}"
            figures = [f"{usage.wall_s:.1f}", f"{usage.cpu_s:.1f}", f"{usage.peak_mb:.0f}"]
            lines.append([job, *figures])
        for suffix in ("xlsx", "csv"):
            times = [f"{s:.1f}" for s in refusal_s(Path(scratch, f"long_{suffix}"), suffix)]
            lines.append([f"Refusing too long a table, {suffix}", *times, ""])
    print_table(["Job", "Wall, s", "CPU, s", "Peak, MB"], lines)


if __name__ == "__main__":
    main()
