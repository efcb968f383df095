"""Write tables 6.1 to 6.3 of the PEC report, printed beside computed, into docs/reference.

    python validation/pec_tables.py

`pec_printed.csv` holds the figures of deliverable D.B.4 under the ids of the examples.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pandas as pd

import plantrisk
from pages import write_table

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs" / "reference" / "pec-tables.md"
# The plant, hazard and vector that each of the report's tables describes.
TABLES = {
    "6.1": ("plant_a", "parts_count", "fire"),
    "6.2": ("plant_a", "earthquake", "fall"),
    "6.3": ("plant_b", "earthquake", "fall"),
}


def compared(number: str, out: Path) -> pd.DataFrame:
    """The printed rows of a table, each with the row of `cascade` that answers it."""
    printed = pd.read_csv(HERE / "pec_printed.csv", dtype={"table": str, "increase": str})
    printed = printed[printed.pop("table") == number].set_index("equipment_id")
    with duckdb.connect(out / "results.duckdb", read_only=True) as database:
        computed = database.execute(
            "SELECT e.name, c.* FROM cascade c JOIN equipment e ON e.id = c.equipment_id "
            "WHERE hazard = ? AND vector = ?",
            TABLES[number][1:],
        ).df()
    return printed.add_prefix("printed_").join(computed.set_index("equipment_id"))


def _frequency(value: float) -> str:
    return f"{value:.2e}".replace("e-0", "e-")


def _percent(value: float) -> str:
    return f"{value:.0f}" if value >= 100 or value == 0 else f"{value:.1f}"


def shown(number: str, rows: pd.DataFrame) -> pd.DataFrame:
    table = {
        "Item": rows.index + " " + rows["name"],
        "Initiating, printed": rows["printed_initiating_per_year"].map(_frequency),
        "Initiating, ours": rows["initiating_per_year"].map(_frequency),
    }
    if number == "6.2":
        ratio = rows["printed_initiating_per_year"] / rows["initiating_per_year"]
        table["Ratio"] = ratio.map("{:.2f}".format)
    table["Total, printed"] = rows["printed_total_per_year"].map(_frequency)
    table["Total, ours"] = rows["total_per_year"].map(_frequency)
    table["Increase %, printed"] = rows["printed_increase"].str.replace("<", "under ")
    if number == "6.1":
        rise = rows["printed_total_per_year"] / rows["printed_initiating_per_year"] - 1
        table["From its columns"] = (100 * rise).map("{:.0f}".format)
    table["Increase %, ours"] = rows["increase_percent"].map(_percent)
    return pd.DataFrame(table)


def main() -> None:
    with TemporaryDirectory() as folder:
        for plant in ("plant_a", "plant_b"):
            plantrisk.run(HERE.parent / "data" / plant, Path(folder) / plant)
        for number, (plant, *_) in TABLES.items():
            rows = compared(number, Path(folder) / plant)
            write_table(f"PEC {number}", shown(number, rows), PAGE)


if __name__ == "__main__":
    main()
