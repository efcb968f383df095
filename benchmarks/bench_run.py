"""Whole runs with `--direct`, from the command line to the published files.

`python benchmarks/bench_run.py [plant] [site] [physical] [people] [large]` picks cases, or all.
`--beside COMMAND`, such as `/opt/0.1.0/bin/plantrisk`, also runs each study with another release.
"""

import argparse
import shutil
import sys
import tempfile
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from measure import Usage, measure, print_table
from sites import PLANT_A, write_site

CASES = ("plant", "site", "physical", "people", "large")
# Release 0.1.0 cannot run this one, so it has no comparison.
PHYSICAL = "2,000 items, physical escalation"


def add_people(study: Path) -> None:
    """Plant A's wind rose, 25 workplaces on the site, and 24 districts from 300 m outside it."""
    shutil.copy(PLANT_A / "weather.csv", study)
    items = pd.read_csv(study / "equipment.csv")
    site = shapely.MultiPoint(items[["x", "y"]].to_numpy()).envelope
    staffed = items.sample(25, random_state=1)
    rows = [
        {"id": f"by {item.id}", "x": item.x + 40, "y": item.y + 40, "people": 10, "workers": True}
        for item in staffed.itertuples()
    ]
    belt = site.buffer(500).exterior
    for number, share in enumerate(np.arange(24) / 24):
        district = belt.interpolate(share, normalized=True).buffer(200, cap_style="square")
        rows.append({"id": f"district {number}", "geometry": district.wkt, "people": 800})
    pd.DataFrame(rows).to_csv(study / "population.csv", index=False)


def run(command: list[str], study: Path, times: int = 1) -> Usage:
    """The median by processor time."""
    usages = []
    for _ in range(times):
        with tempfile.TemporaryDirectory() as out:
            usages.append(measure(*command, "run", study, "--direct", "--out", out))
    return sorted(usages, key=lambda usage: usage.cpu_s)[times // 2]


def studies(cases: list[str], plant_a: Path, scratch: Path):
    """The name of each, its folder, and how often to run it."""
    if "plant" in cases:
        yield "Plant A", plant_a, 3
    if {"site", "physical", "large"} & set(cases):
        yield "2,000 items, no population", write_site(scratch / "site", 2000), 1
    if "physical" in cases:
        study = write_site(scratch / "physical", 2000)
        with (study / "study.toml").open("a", encoding="utf-8") as settings:
            settings.write('[method]\nescalation = "physical"\n')
        yield PHYSICAL, study, 1
    if "people" in cases:
        add_people(write_site(scratch / "people", 2000))
        yield "2,000 items, with wind rose and FN curve", scratch / "people", 1
    if "large" in cases:
        yield "20,000 items, no population", write_site(scratch / "large", 20_000), 1


def main(cases: list[str], beside: str | None, scratch: Path) -> None:
    commands = [[sys.executable, "-m", "plantrisk"], *([[beside]] if beside else [])]
    # An earlier release cannot read later settings, so both run the example that it ships.
    plant_a = scratch / "plant_a"
    measure(*commands[-1], "init", plant_a, "--example", "plant_a")
    for command in commands:
        # Compiles the kernels, if that is still to do. A large site has some of its own.
        for study in (plant_a, write_site(scratch / "warm", 200)):
            run(command, study)
    header, rows = ["Whole run", "Time", "Processor time", "Peak memory"], []
    for name, study, times in studies(cases, plant_a, scratch):
        own = run(commands[0], study, times)
        rows.append([name, f"{own.wall_s:.1f} s", f"{own.cpu_s:.1f} s", f"{own.peak_mb:,.0f} MB"])
        if beside and name != PHYSICAL:
            other = run([beside], study, times)
            pairs = zip(astuple(own), astuple(other), strict=True)
            rows[-1] += [f"{ours / theirs:.2f}" for ours, theirs in pairs]
    ratios = [f"{figure} over the other's" for figure in header[1:]]
    print_table(header + ratios * bool(beside), rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--beside", metavar="COMMAND", help="another release's plantrisk")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as folder:
        main(options.cases, options.beside, Path(folder))
