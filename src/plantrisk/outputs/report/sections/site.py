"""The plan of the site, and what its items hold."""

from collections.abc import Iterator

from plantrisk.outputs.report.blocks import Block, Column, Row, Text, figure, table, words
from plantrisk.outputs.report.numbers import NOTHING, count, given
from plantrisk.outputs.report.plans import Plans
from plantrisk.outputs.report.results import ITEM_LABEL, Results
from plantrisk.outputs.wording import plain

_SUBSTANCES = """
SELECT substance, cas, flammable, toxic, count(*) AS items,
       sum(inventory_kg * mass_fraction) / 1e3 AS total_t,
       max(inventory_kg * mass_fraction) / 1e3 AS largest_t
FROM equipment JOIN substances s ON s.name = substance GROUP BY ALL ORDER BY total_t DESC, substance
"""
_ITEMS = f"""
SELECT {ITEM_LABEL} AS item, kind, substance, mass_fraction, inventory_kg / 1e3 AS tonnes, phase,
       pressure_barg, temperature_c, bund_area_m2, count(*) OVER () AS row_count
FROM equipment e ORDER BY inventory_kg DESC, rowid LIMIT 50
"""
_PLACE = "SELECT avg(lat) AS lat, avg(lon) AS lon FROM equipment"
_YES_OR_NO = {True: "yes", False: "no", None: "unknown"}


def _contents(item: Row) -> str:
    share = item["mass_fraction"]
    return str(item["substance"]) + (f", {given(100 * share)} %" if share < 1 else "")


def blocks(results: Results, plans: Plans) -> Iterator[Block]:
    [place] = results.rows(_PLACE)
    if place["lat"] is None:
        yield Text("The study does not place the site on the Earth.")
    else:
        yield Text(f"The site is at latitude {place['lat']:.4f}°, longitude {place['lon']:.4f}°.")
    yield plans.equipment()
    columns = [
        words("Substance", "substance"),
        words("CAS number", "cas"),
        Column("Flammable", lambda row: _YES_OR_NO[row["flammable"]]),
        Column("Acutely toxic", lambda row: _YES_OR_NO[row["toxic"]]),
        figure("Items", "items", count),
        figure("Largest, t", "largest_t", given),
        figure("Total, t", "total_t", given),
    ]
    rows = results.rows(_SUBSTANCES)
    note = "Of a mixture, only the substance itself is counted."
    yield table("substances", "Inventory by substance", rows, columns, "equipment", note=note)
    columns = [
        words("Item", "item"),
        words("Kind", "kind", plain),
        Column("Contents", _contents),
        words("Phase", "phase", plain),
        figure("Mass, t", "tonnes", given),
        figure("Pressure, barg", "pressure_barg", given),
        figure("Temperature, °C", "temperature_c", given),
        figure("Bund, m²", "bund_area_m2", lambda area: given(area) if area else NOTHING),
    ]
    caption = "Inventory by item, largest first"
    yield table("inventory", caption, results.rows(_ITEMS), columns, "equipment")
