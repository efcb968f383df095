"""Whole runs driven by a hazard curve: 50 tanks, and a large site against its table-driven run."""

import shutil
import sys
import tempfile
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from measure import plantrisk, print_table
from sites import write_site

VARIANT = Path(__file__).parent.parent / "data" / "plant_a_curves"


def with_curve(study):
    """Put the example's earthquake curve and fragility in the place of the seismic table."""
    (study / "seismic.csv").unlink(missing_ok=True)
    for name in ("hazard_curves.csv", "fragility.csv"):
        rows = pd.read_csv(VARIANT / name)
        rows[rows.hazard == "earthquake"].to_csv(study / name, index=False)
    return study


def write_tank_farm(folder, tanks=50):
    """Gasoline tanks so close that each fire can reach its neighbours: one linked group."""
    folder.mkdir()
    number = np.arange(tanks)
    equipment = {
        "id": [f"T{k + 1}" for k in number],
        "kind": "tank",
        "substance": "gasoline",
        "x": 32.0 * (number % 10),
        "y": 32.0 * (number // 10),
        "diameter_m": 20,
        "height_m": 14,
        "inventory_kg": 2_400_000,
        "bund_area_m2": 1000,
    }
    pd.DataFrame(equipment).to_csv(folder / "equipment.csv", index=False)
    (folder / "study.toml").write_text('format = 1\nname = "Tank farm"\n', encoding="utf-8")
    return with_curve(folder)


def run(name, study):
    out = study.with_name(study.name + "_out")
    usage = plantrisk("run", study, "--direct", "--out", out)
    with duckdb.connect(out / "results.duckdb", read_only=True) as database:
        increase, error = database.execute("""
            SELECT 100 * (sum(total_per_year) / sum(initiating_per_year) - 1),
                   100 * quantile_cont(error_per_year / total_per_year, 0.95)
            FROM cascade WHERE hazard = 'earthquake' AND vector = 'fire' AND total_per_year > 0
        """).fetchone()
    figures = [f"{usage.wall_s:.1f} s", f"{usage.cpu_s:.1f} s", f"{usage.peak_mb:.0f} MB"]
    return usage, [name, *figures, f"{increase:.0f} %", f"{error:.2f} %"]


def main(items=2000):
    with tempfile.TemporaryDirectory() as scratch:
        farm = write_tank_farm(Path(scratch) / "farm")
        site = write_site(Path(scratch) / "table", items)
        curved = with_curve(shutil.copytree(site, Path(scratch) / "curve"))
        # These two may compile the kernels.
        for study in (farm, write_site(Path(scratch) / "small", 100)):
            plantrisk("run", study, "--direct", "--out", Path(scratch) / f"{study.name}_warm")
        _, tanks = run("50 tanks, curve", farm)
        base, table = run(f"{items:,} items, table", site)
        usage, curve = run(f"{items:,} items, curve", curved)
    header = ["Whole run", "Time", "CPU", "Peak memory", "Fires added by domino"]
    print_table([*header, "Error of 95 % of items"], [tanks, table, curve])
    print(f"The curve takes {usage.wall_s / base.wall_s:.1f} times as long as the table.\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
