"""Gates and basic events as they are read, and the checks that make a model of them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from plantrisk.hazards.fault_trees.model import (
    HOUSE,
    BasicEvent,
    CycleError,
    Gate,
    Model,
    inputs_first,
)
from plantrisk.plant.errors import Fault, name_some, row_or_line
from plantrisk.study.faults import Report
from plantrisk.study.parsing.names import suggest

_INPUTS = {"not": 1, "xor": 2, "iff": 2, "imply": 2}
# Each suggestion compares a name with every known one.
_MOST_SUGGESTIONS = 10


class Reference(NamedTuple):
    """A gate's input as it was written. `kind` is what it says it is, and `scope` where it is."""

    name: str
    file: str
    row: int
    kind: str = "event"
    scope: str = ""
    column: str | None = None


def cycle_text(error: CycleError) -> str:
    names = list(map(str, error.names))
    return " > ".join(names if len(names) <= 12 else [*names[:6], "...", *names[-5:]])


class Definitions:
    """Gates, basic events and house events share one set of names, across all files."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, BasicEvent] = {}
        self.places: dict[str, tuple[str, int]] = {}
        # The full path of each public definition, by which it may be named as well.
        self.paths: dict[str, str] = {}
        # Where a file cannot be read, every name that it defines would be a false alarm.
        self.unread = False
        self._references: dict[str, Sequence[Reference]] = {}
        self._by_case: dict[str, list[str]] = {}
        self._suggestions = 0

    def claim(self, name: str, file: str, row: int) -> bool:
        """Takes the name, so that a definition with a fault of its own is not also missed."""
        if name not in self.places:
            self.places[name] = (file, row)
            self._by_case.setdefault(name.casefold(), []).append(name)
            return True
        other, at = self.places[name]
        problem = f'"{name}" is already defined in {other}, {row_or_line(other, at)}'
        self.report.add([Fault(problem, "Rename or remove one of the two", file, row)])
        return False

    def spelling(self, typed: str) -> str:
        """The name that a table's cell means: itself, or the only one that differs in case."""
        alike = self._by_case.get(typed.casefold(), [])
        return alike[0] if len(alike) == 1 else self.paths.get(typed, typed)

    def add_gate(self, gate: Gate, references: Sequence[Reference]) -> None:
        def refuse(problem: str, remedy: str) -> None:
            self.report.add([Fault(f'Gate "{gate.name}" {problem}', remedy, gate.file, gate.row)])

        count, wanted = len(references), _INPUTS.get(gate.logic)
        if wanted and count != wanted:
            refuse(f"has {count} inputs", f"Give {gate.logic} exactly {wanted}")
        elif not count and gate.logic not in HOUSE:
            refuse("has no inputs", "Give it at least one")
        elif gate.logic == "atleast" and not 1 <= (gate.at_least or 0) <= count:
            refuse(f"asks for {gate.at_least} of {count} inputs", f"Ask for 1 to {count}")
        self.gates[gate.name], self._references[gate.name] = gate, references

    def add_group(self, cause: BasicEvent, members: Sequence[BasicEvent], beta: float) -> None:
        """Beta-factor model: each member fails alone at (1 - beta) Q, and all at once at beta Q.

        `cause` has Q and its spread, which all share.
        """
        total, draw = cause.probability, cause.draw or cause.name
        self.events[cause.name] = cause._replace(probability=beta * total, draw=draw)
        for member in members:
            self.events[member.name] = member._replace(
                probability=(1 - beta) * total,
                error_factor=cause.error_factor,
                draw=draw,
                draws=cause.draws,
                draw_weights=cause.draw_weights,
                common_cause=cause.name,
            )

    def advice(self, name: str, known: Iterable[str]) -> str:
        self._suggestions += 1
        return suggest(name, known) if self._suggestions <= _MOST_SUGGESTIONS else "Define it"

    def _kind(self, name: str) -> str:
        if name in self.events:
            return "basic-event"
        return "house-event" if self.gates[name].logic in HOUSE else "gate"

    def _resolve(self, reference: Reference) -> str | None:
        name, file, row, kind, scope, column = reference
        found = self.paths.get(path := f"{scope}.{name}", path)
        if found not in self.places:
            found = self.paths.get(name, name)
        if found not in self.places and not self.unread:
            problem = f'The {kind.replace("-", " ")} "{name}" is not defined'
            self.report.add([Fault(problem, self.advice(name, self.places), file, row, column)])
        if found not in self.events and found not in self.gates:
            return None
        if kind not in ("event", actual := self._kind(found)):
            problem = f'"{name}" is a {actual}, not a {kind}'
            self.report.add([Fault(problem, f"Write <{actual}>, or correct the name", file, row)])
        return found

    def model(self) -> Model:
        """Fit to be solved only if no fault has been reported."""
        gates = {
            name: gate._replace(inputs=tuple(filter(None, map(self._resolve, references))))
            for (name, gate), references in zip(
                self.gates.items(), self._references.values(), strict=True
            )
        }
        model = Model(gates, self.events)
        try:
            inputs_first(gates, lambda name: filter(gates.__contains__, gates[name].inputs))
        except CycleError as error:
            problem = f"The gates form a cycle: {cycle_text(error)}"
            place = self.places[str(error.names[-2])]
            self.report.add([Fault(problem, "Take one of these inputs away", *place)])
        repeating = [
            name
            for name, gate in gates.items()
            if gate.logic in ("atleast", "xor", "iff") and len(set(gate.inputs)) < len(gate.inputs)
        ]
        if repeating:
            self.report.warn(f"Gate {name_some(repeating)} lists an input twice, and counts both.")
        return model
