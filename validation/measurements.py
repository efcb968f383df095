"""Compare the effect models with field measurements, which are not part of this project.

    python validation/measurements.py FOLDER [--write]

FOLDER holds these CSV files. No constant is fitted to them.

- From NIST's validation data for FDS: montoir_lng_pool_conditions, montoir_lng_pool_flux,
  phoenix_lng_pool_flux, certec_diesel_pool, shell_lng_fireball_flux and
  spadeadam_gas_jet_flame_length.
- From HyRAM+ 6.1, which is another model: hyram_jets.
- From the dispersion trials: dispersion_trials and dispersion_arcs.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import dispersion
import fires
from pages import VALIDATION_PAGE, markdown, write_table


def scores(pairs: pd.DataFrame) -> pd.DataFrame:
    """For each set. The bias is the geometric mean of predicted over measured."""
    rows = []
    for name, group in pairs.groupby("set", sort=False):
        ratio = (group["predicted"] / group["measured"]).to_numpy(dtype=float)
        within = ((ratio >= 0.5) & (ratio <= 2)).mean()
        rows.append(
            {
                "Set": name,
                "Points": len(group),
                "Within a factor of 2": f"{100 * within:.0f} %",
                "Bias, predicted / measured": f"{np.exp(np.log(ratio).mean()):.2f}",
            }
        )
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare the effect models with measurements.")
    parser.add_argument("folder", type=Path, help="holds the files of measurements")
    parser.add_argument("--write", action="store_true", help="also update docs/validation.md")
    arguments = parser.parse_args()
    try:
        table = scores(fires.compare(arguments.folder))
        clouds = dispersion.compare(arguments.folder)
    except FileNotFoundError as error:
        parser.error(f"{error.filename} is missing")
    print(markdown(table), markdown(dispersion.scores(clouds)), sep="\n", end="")
    if arguments.write:
        write_table("measurements", table)
        write_table("dispersion", dispersion.scores(clouds))
        plot = VALIDATION_PAGE.parent / "images" / "dispersion.svg"
        plot.write_text(dispersion.plot(clouds), encoding="utf-8")


if __name__ == "__main__":
    main()
