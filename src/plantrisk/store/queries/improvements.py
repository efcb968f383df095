"""What the improvements would remove, in words. Older databases know fewer things of them."""

from typing import Any, NamedTuple

from plantrisk.store.database.connection import Connection
from plantrisk.store.queries.bands import measure_name
from plantrisk.store.queries.reading import columns_of, leading_measure, records


class Saving(NamedTuple):
    """`percent` is of the site's `measure`, and `raises` the measures that it makes worse."""

    description: str
    measure: str
    percent: float
    raises: list[str]
    edit: str | None

    @property
    def effect(self) -> str:
        size = abs(self.percent)
        digits = f"{size:.0f}" if size >= 10 else f"{size:.2g}"
        way = "up" if self.percent < 0 else "down"
        digits = "over 99" if self.percent >= 99.5 else digits
        text = f"{measure_name(self.measure).lower()} {way} {digits}%"
        worse = ", ".join(measure_name(name).lower() for name in self.raises)
        return f"{text}, but more {worse}" if worse else text

    def __str__(self) -> str:
        return f"{self.description} ({self.effect})"


def savings(connection: Connection, item: str | None = None) -> list[Saving]:
    """The best first; with `item`, those that change it."""
    rows = records(connection, "FROM improvements ORDER BY improvement_id")
    own = [r for r in rows if item is None or item in r.get("equipment_ids", [r["equipment_id"]])]
    return sorted(_savings(connection, own), key=lambda saving: -saving.percent)


def best_set(connection: Connection) -> Saving | None:
    """The three that together remove most."""
    if not columns_of(connection, "improvement_set"):
        return None
    return next(iter(_savings(connection, records(connection, "FROM improvement_set"))), None)


def _savings(connection: Connection, rows: list[dict[str, Any]]) -> list[Saving]:
    measure = leading_measure(connection)
    column = measure.removesuffix("_per_year").removesuffix("_m2") + "_percent"
    return [
        Saving(
            row["description"],
            row.get("measure") or measure,
            percent,
            row.get("raises") or [],
            row.get("edit"),
        )
        for row in rows
        if (percent := row.get("measure_percent", row.get(column)))
    ]
