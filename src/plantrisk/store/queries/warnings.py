"""A run's warnings, in the order of their bearing on its result.

    bearing = share of the site's risk that it touches x weight of what it says

The share is that of the items named, in the measure that leads the ranking: what they suffer or
what they start, whichever is more. A warning of the whole site touches it all, and one of some
outcomes touches their part of those items' releases. The weights are our own judgement.
"""

import re
from typing import NamedTuple

from plantrisk.store.database.connection import Connection, identifier
from plantrisk.store.queries.reading import columns_of, leading_measure

_LEFT_OUT = (
    r"unknown|missing from|left out|has no data|no model|do not damage|so no |is counted, because"
    r"|only floatation|no rupture"
)
# The first that fits a message counts.
_WEIGHTS = (
    # The verdict says so already, or a figure was only tidied.
    (r"no criterion can be met|rescaled|The frequencies are used|Read a distance of", 0.02),
    # The risk is too low.
    (_LEFT_OUT + r"|too low|understate|is cut to|max_pool_m2|could add|too seldom", 1.0),
    # An input looks wrong, and could be so by powers of ten.
    (r"\bCheck\b|not in metres|may not hold|may lie far", 0.7),
    # The study says something that has no effect. Spare columns are mostly remarks.
    (r"column.* not used|remark", 0.05),
    (r"not used|never used|not read|does nothing", 0.4),
)
# A default, or a model beyond its range: it may err either way.
_OTHER_WEIGHT = 0.3
_OUTCOMES = re.compile(r"concerns outcomes of (\d[\d.]*(?:e[+-]\d+)?) per year")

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

    def bearing(message: str, items: list[str]) -> float:
        weight = next((w for words, w in _WEIGHTS if re.search(words, message)), _OTHER_WEIGHT)
        if not (known := [figures[name] for name in items if name in figures]):
            return weight
        per_year, *shares = (sum(filter(None, column)) for column in zip(*known, strict=True))
        share = max(shares)
        if re.search(_LEFT_OUT, message):
            # Their figures lack the very risk that is meant, so each counts as an average item.
            return float(weight * max(share, len(known) / len(figures)))
        if (some := _OUTCOMES.search(message)) and per_year:
            share *= min(float(some[1]) / per_year, 1.0)
        return float(weight * share)

    sql = "SELECT message, equipment_ids FROM findings WHERE level = 'warning' ORDER BY rowid"
    rows = {message: items or [] for message, items in connection.execute(sql).fetchall()}
    found = (Caution(message, items, bearing(message, items)) for message, items in rows.items())
    return sorted(found, key=lambda caution: -round(caution.bearing, 9))
