"""The fault trees of a run, from its database alone. Older databases have none."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from plantrisk.hazards.fault_trees.model import HOUSE, BasicEvent, Gate, Model
from plantrisk.hazards.fault_trees.picture import Box, picture
from plantrisk.plant.errors import row_or_line
from plantrisk.store.database.connection import Connection
from plantrisk.store.queries.reading import columns_of, records

# A title, a header, rows, and what to say if there are none.
Listing = tuple[str, list[str], list[tuple[Any, ...]], str]

_MOST_DRAWN_ROWS = 20
_IMPORTANCE = """
SELECT basic_event, b.probability, 100 * fussell_vesely, achievement_worth, file, row, description
FROM basic_events b JOIN fault_tree_events ON name = basic_event
WHERE top_event = ? ORDER BY b.rowid
"""
_CUT_SETS = """
SELECT coalesce(nullif(array_to_string(basic_events, ' AND '), ''), 'No failure at all'),
       c.probability, 100 * c.probability / nullif(t.probability, 0)
FROM cut_sets c JOIN top_events t USING (top_event) WHERE top_event = ? ORDER BY rank
"""
_USES = """
SELECT top_event, if(input_table = 'barriers', 'Barrier ', 'Event ') || id, equipment_id,
       file || ' row ' || row, probability, demands_per_year, frequency_per_year
FROM top_event_uses u JOIN top_events USING (top_event) WHERE {} = ? ORDER BY u.rowid
"""


class StoredFaultTree(NamedTuple):
    captions: list[str]
    root: Box
    sections: list[Listing]


def top_event_names(connection: Connection) -> list[str]:
    if not columns_of(connection, "top_events"):
        return []
    return [name for (name,) in connection.execute("SELECT top_event FROM top_events").fetchall()]


def stored_model(connection: Connection) -> Model:
    gates = [
        Gate(**row)._replace(inputs=tuple(row["inputs"]))
        for row in records(connection, "FROM fault_tree_gates")
    ]
    events = [BasicEvent(**row) for row in records(connection, "FROM fault_tree_events")]
    return Model({gate.name: gate for gate in gates}, {event.name: event for event in events})


def find_gate(connection: Connection, typed: str) -> str | None:
    """By its name as typed, or in any case if only one has it."""
    if not top_event_names(connection):
        return None
    sql = "SELECT name FROM fault_tree_gates WHERE lower(name) = lower(?) AND logic NOT IN (?, ?)"
    names = [name for (name,) in connection.execute(sql, [typed, *HOUSE]).fetchall()]
    return typed if typed in names else str(names[0]) if len(names) == 1 else None


def stored_fault_tree(connection: Connection, name: str) -> StoredFaultTree:
    model = stored_model(connection)
    known = dict(connection.execute("SELECT top_event, probability FROM top_events").fetchall())
    gate = model.gates[name]
    captions = [
        f"Fault tree of {name}",
        f"From {gate.file}, {row_or_line(gate.file, gate.row or 0)}. Probabilities are exact, and "
        "per demand.",
    ]
    sections = [_uses(connection, "top_event", name), *_details(connection, name, _MOST_DRAWN_ROWS)]
    return StoredFaultTree(captions, picture(model, name, known), sections)


def explain_fault_trees(connection: Connection, item: str, most: int) -> Iterator[Listing]:
    """The top events behind an item's rows and barriers, and what is behind those."""
    if top_event_names(connection) and (uses := _uses(connection, "equipment_id", item))[2]:
        yield ("Figures from fault trees (`plantrisk tree` draws any top event)", *uses[1:])
        for top in dict.fromkeys(row[0] for row in uses[2]):
            yield from _details(connection, top, most)


def _uses(connection: Connection, column: str, value: str) -> Listing:
    rows = connection.execute(_USES.format(column), [value]).fetchall()
    header = ["Top event", "Used by", "Item", "From", "Probability", "Demands", "Per year"]
    return "Rows that use it", header, [_blanked(row) for row in rows], "None."


def _details(connection: Connection, top: str, most: int) -> Iterator[Listing]:
    events = [
        _blanked((*figures, f"{file} {row_or_line(file, row)}", text))
        for *figures, file, row, text in connection.execute(_IMPORTANCE, [top]).fetchall()
    ]
    cut = f" ({most} of {len(events):,})" if len(events) > most else ""
    header = ["Basic event", "Probability", "Share %", "If failed x", "From", "Description"]
    title = f"Basic events of {top}, by the share that would go without each{cut}"
    yield title, header, events[:most], "None."
    cut_sets = connection.execute(_CUT_SETS, [top]).fetchall()[:most]
    header = ["Cut set", "Probability", "Share %"]
    yield f"Likeliest minimal cut sets of {top}", header, cut_sets, "None: it cannot occur."


def _blanked(row: tuple[Any, ...]) -> tuple[Any, ...]:
    """A null here is a figure that does not apply, not one that is unknown."""
    return tuple("" if cell is None else cell for cell in row)
