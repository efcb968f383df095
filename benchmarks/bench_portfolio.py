"""A portfolio on one worker and on two: `python benchmarks/bench_portfolio.py [SITES]`.

Each site has 15 items and all five hazards. Every worker is held to one thread of numerical work,
so that one worker stands for one core. Times include the start of Prefect.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from measure import print_table
from sites import write_site

ITEMS = 15
FULL_SIZE = 10_000
ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Usage:
    wall_s: float
    command_mb: float
    worker_mb: float


def portfolio(studies: list[Path], out: Path, workers: int) -> Usage:
    """Peak memory is sampled, for the command that gathers the sites and for its workers apart."""
    command = [sys.executable, "-m", "plantrisk", "portfolio", *studies, "--out", out]
    command_mb = worker_mb = 0.0
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = psutil.Popen(
            [*command, "--workers", str(workers)],
            stdout=log,
            stderr=subprocess.STDOUT,
            env=os.environ | ONE_THREAD,
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                command_mb = max(command_mb, process.memory_info().rss / 1e6)
                for child in process.children():
                    if "plantrisk.runner.worker" in child.cmdline():
                        worker_mb = max(worker_mb, child.memory_info().rss / 1e6)
            time.sleep(0.2)
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read().decode(errors="replace"))
        return Usage(time.perf_counter() - start, command_mb, worker_mb)


def size_mb(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def main(count: int, scratch: Path) -> None:
    studies = [write_site(scratch / f"site{seed}", ITEMS, seed) for seed in range(count)]
    few = max(2, count // 4)
    portfolio(studies[:few], scratch / "warm", 1)  # compiles the kernels, if that is still to do
    shutil.rmtree(scratch / "warm")
    small = portfolio(studies[:few], scratch / "small", 2)
    one = portfolio(studies, scratch / "one", 1)
    two = portfolio(studies, scratch / "two", 2)
    again = portfolio(studies, scratch / "two", 2)

    def row(case: str, usage: Usage) -> list[str]:
        memory = [f"{usage.command_mb:,.0f} MB", f"{usage.worker_mb:,.0f} MB"]
        return [case, f"{usage.wall_s:.0f} s", *memory]

    print_table(
        ["Portfolio", "Time", "Peak of the command", "Peak of a worker"],
        [
            row(f"{count} sites, one worker", one),
            row(f"{count} sites, two workers", two),
            row(f"{few} sites, two workers", small),
            row(f"{count} sites again, none changed", again),
        ],
    )
    print(f"Two workers are {one.wall_s / two.wall_s:.2f} times as fast as one.\n")

    site_s = 2 * (two.wall_s - small.wall_s) / (count - few)
    gather_s = max(again.wall_s - (small.wall_s - few * site_s / 2), 0) / count
    rows = [
        [f"{workers} workers", f"{FULL_SIZE * max(site_s / workers, gather_s) / 3600:.1f} h"]
        for workers in (2, 16, 64)
    ]
    print_table(
        [f"{FULL_SIZE:,} sites, worked out", "Figure"],
        [
            ["A site, on one of two busy workers", f"{site_s:.2f} s"],
            ["Gathering a site, which is serial", f"{gather_s:.2f} s"],
            *rows,
            [
                "Disk, for one run of each",
                f"{FULL_SIZE * size_mb(scratch / 'two') / count / 1e3:.0f} GB",
            ],
        ],
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 100, Path(folder))
