"""The map page of a 20,000-item site in headless Chromium: `bench_map.py [OUT]`.

Without an output folder to measure, it first runs the generated site, which takes some minutes.
"""

import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from measure import plantrisk, print_table
from sites import write_site

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from browser_support import Browser, open_page

ITEMS = 20_000
# The page is as large whatever the precision of its figures, so the run need not wait for that.
COARSE = "[method]\nsampling_error = 0.3\nmax_samples_per_item = 2000\n"
MEASURES = ["fire_per_year", "total_per_year", "burnt_kg_per_year", "domino_per_year", "risk_value"]

# From the action until the frame after the one that draws it, so that the drawing is counted.
TIMED = """async ([selector, value, until]) => {
    const frame = () => new Promise(requestAnimationFrame);
    const element = document.querySelector(selector);
    const start = performance.now();
    if (value === null) element.click();
    else Object.assign(element, { value }).dispatchEvent(new Event("change"));
    while (until && !document.querySelector(until)) await frame();
    await frame();
    await frame();
    return (performance.now() - start) / 1000;
}"""
POINT = """async () => {
    const { probeAt } = await import("probe");
    const start = performance.now();
    probeAt(10, 10);
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    return (performance.now() - start) / 1000;
}"""


def measure_page(path: Path) -> None:
    with closing(Browser(reusing=False)) as browser:
        browser.start()
        loads_s = []
        for _ in range(3):
            start = time.perf_counter()
            with open_page(browser, path, ready="body[data-ready]"):
                loads_s.append(time.perf_counter() - start)
        with open_page(browser, path, ready="body[data-ready]") as page:
            items, detailed = page.evaluate(
                "async () => [(await import('data')).itemCount, "
                "(await import('detail')).detailedCount]"
            )
            measure_s = [page.evaluate(TIMED, ["[data-key=measure]", m, None]) for m in MEASURES]
            hazard_s = [page.evaluate(TIMED, [".hazards input", None, None]) for _ in range(4)]
            item_s = page.evaluate(TIMED, ["[data-item]", None, "#release-total"])
            point_s = page.evaluate(POINT)
    print_table(
        [f"Map of {items:,} items", "Measured"],
        [
            ["Size", f"{path.stat().st_size / 1e6:.1f} MB"],
            ["Load", f"{statistics.median(loads_s):.1f} s"],
            ["Switch measure", f"{statistics.median(measure_s):.2f} s"],
            ["Switch hazard", f"{statistics.median(hazard_s):.2f} s"],
            ["Open an item", f"{item_s:.2f} s"],
            ["Risk at a point", f"{point_s:.2f} s"],
            ["Items with full detail", f"{detailed:,}"],
        ],
    )


def main() -> None:
    if len(sys.argv) > 1:
        return measure_page(Path(sys.argv[1]) / "map.html")
    with tempfile.TemporaryDirectory() as scratch:
        study, out = Path(scratch) / "study", Path(scratch) / "out"
        write_site(study, ITEMS)
        with (study / "study.toml").open("a", encoding="utf-8") as settings:
            settings.write(COARSE)
        plantrisk("run", study, "--direct", "--out", out)
        return measure_page(out / "map.html")


if __name__ == "__main__":
    main()
