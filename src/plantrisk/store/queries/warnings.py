"""A run's warnings, in the order of their bearing on its result.

    bearing = share of the site's risk that it touches x weight of its kind

The share is that of the items named, in the measure that leads the ranking: what they suffer or
what they start, whichever is more. A warning of the whole site touches it all, and one of some
outcomes touches their part of those items' releases. The weights are our own judgement.
"""

from typing import NamedTuple

from plantrisk.plant.errors import Kind
from plantrisk.store.database.connection import Connection, identifier
from plantrisk.store.queries.reading import columns_of, leading_measure, records

_WEIGHTS: dict[Kind, float] = {
    "left_out": 1.0,
    "understated": 1.0,
    "suspect": 0.7,
    "unused": 0.4,
    "approximate": 0.3,
    "note": 0.02,
}

_ITEMS = """
SELECT equipment_id, r.total_per_year, coalesce(r.{0} / nullif(sum(r.{0}) OVER (), 0), 0),
       coalesce(s.{1} / nullif(sum(s.{1}) OVER (), 0), 0)
FROM equipment_risk r LEFT JOIN started_risk s USING (equipment_id)
"""


class Caution(NamedTuple):
    message: str
    items: list[str]
    bearing: float


def ranked_warnings(connection: Connection) -> list[Caution]:
    measure = leading_measure(connection)
    started = measure if measure in columns_of(connection, "started_risk") else "total_per_year"
    sql = _ITEMS.format(identifier(measure), identifier(started))
    figures = {name: rest for name, *rest in connection.execute(sql).fetchall()}

    def bearing(items: list[str], kind: Kind, outcomes_per_year: float | None) -> float:
        weight = _WEIGHTS[kind]
        if not (known := [figures[name] for name in items if name in figures]):
            return weight
        per_year, *shares = (sum(filter(None, column)) for column in zip(*known, strict=True))
        share = max(shares)
        if kind == "left_out":
            # Their figures lack the very risk that is meant, so each counts as an average item.
            return float(weight * max(share, len(known) / len(figures)))
        if outcomes_per_year is not None and per_year:
            share *= min(outcomes_per_year / per_year, 1.0)
        return float(weight * share)

    found = {}
    for row in records(connection, "FROM findings WHERE level = 'warning' ORDER BY rowid"):
        # An earlier release stored no kind, so its warnings go by the share alone.
        items = row["equipment_ids"] or []
        kind: Kind = row.get("kind") or "approximate"
        weighed = bearing(items, kind, row.get("outcomes_per_year"))
        found[row["message"]] = Caution(row["message"], items, weighed)
    return sorted(found.values(), key=lambda caution: -round(caution.bearing, 9))
