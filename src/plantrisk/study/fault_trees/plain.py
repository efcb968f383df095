"""Fault trees from the `gates` and `basic_events` tables."""

import re
from collections.abc import Iterator
from typing import Any

from plantrisk.hazards.fault_trees.model import BasicEvent, Gate
from plantrisk.plant.errors import Fault
from plantrisk.plant.spelling import fold
from plantrisk.study.fault_trees.definitions import Definitions, Reference
from plantrisk.study.parsing.table import SOUND, Parsed

Row = dict[str, Any]

_BETWEEN_INPUTS = re.compile(r"[,;\r\n]")


def read_tables(gates: Parsed, basic_events: Parsed, into: Definitions) -> None:
    """Call it last, so that every name is known by the time that the inputs are told apart."""
    groups: dict[str, list[Row]] = {}
    for row in _claimed(basic_events, "basic_event", into):
        if (row["common_cause"] is None) != (row["beta"] is None):
            _refuse(row, "beta", "common_cause and beta go together", "Give both or neither", into)
        elif row["common_cause"] is None:
            into.events[row["basic_event"]] = _event(row)
        else:
            groups.setdefault(fold(row["common_cause"]), []).append(row)
    for rows in groups.values():
        _add_group(rows, into, is_whole=bool(basic_events.frame[SOUND].all()))
    gate_rows = list(_claimed(gates, "gate", into))
    for row in gate_rows:
        if (row["logic"] == "atleast") == (row["at_least"] is None):
            remedy = "Give a number for atleast, and for no other logic"
            _refuse(row, "at_least", "This does not fit the logic", remedy, into)
            continue
        place = row["file"], row["row"]
        names = [into.spelling(name) for name in _names_in(row["inputs"], into)]
        gate = Gate(
            row["gate"], row["logic"], (), row["at_least"], False, row["description"], *place
        )
        into.add_gate(gate, [Reference(name, *place, column="inputs") for name in names])


def _claimed(table: Parsed, key: str, into: Definitions) -> Iterator[Row]:
    frame = table.frame
    into.unread |= bool(table.unread or frame[key].isna().any())
    if frame.empty:
        return
    for row in frame.astype(object).where(frame.notna(), None).to_dict("records"):
        if row[key] is not None and into.claim(row[key], row["file"], row["row"]) and row[SOUND]:
            yield row


def _refuse(row: Row, column: str, problem: str, remedy: str, into: Definitions) -> None:
    into.report.add([Fault(problem, remedy, row["file"], row["row"], column, row[column])])


def _event(row: Row) -> BasicEvent:
    name, place = row["basic_event"], (row["file"], row["row"])
    spread = row["error_factor"], name
    return BasicEvent(name, row["probability"], *spread, None, row["description"], *place)


def _add_group(rows: list[Row], into: Definitions, *, is_whole: bool) -> None:
    first = rows[0]
    if len(rows) == 1 and is_whole:
        remedy = "Give the same name to each of its members"
        _refuse(first, "common_cause", "The group has only one member", remedy, into)
    for row in rows:
        for column in ("probability", "error_factor", "beta"):
            if row[column] != first[column]:
                problem = f"This differs from row {first['row']}, of the same common_cause"
                _refuse(row, column, problem, "Give the group's members the same figures", into)
    name = first["common_cause"]
    if into.claim(name, first["file"], first["row"]):
        cause = _event(first | {"basic_event": name, "description": None})
        into.add_group(cause, list(map(_event, rows)), first["beta"])


def _names_in(cell: str, into: Definitions) -> Iterator[str]:
    """A name may hold spaces, or even commas, so what is a name as it stands is not divided."""

    def is_name(text: str) -> bool:
        return into.spelling(text) in into.places

    for part in [cell] if cell in into.places else _BETWEEN_INPUTS.split(cell):
        words = part.split()
        # "A B" is the two events A and B, even where there is also one called AB.
        if part.strip() not in into.places and all(map(is_name, words)):
            yield from words
        elif is_name(part.strip()) or not any(map(is_name, words)):
            yield part.strip()
        else:
            yield from words
