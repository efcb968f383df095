"""Gates and basic events, however they were written down."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

Node = TypeVar("Node", bound=Hashable)

# A house event is a gate with one of these for its logic, and no inputs.
HOUSE = ("true", "false")


class BasicEvent(NamedTuple):
    """`probability` is a mean. Events with the same `draw` are sampled with one random number.
    Where it rests on deviates, `draws` names them all, and its own standard normal number is the
    sum of theirs times `draw_weights`.

    `common_cause` names the basic event that also fails this one; `probability` leaves that out.
    """

    name: str
    probability: float
    error_factor: float | None = None
    draw: str | None = None
    common_cause: str | None = None
    description: str | None = None
    file: str | None = None
    row: int | None = None
    draws: Sequence[str] = ()
    draw_weights: Sequence[float] = ()


class Gate(NamedTuple):
    """A `nested` gate is a formula inside another, and has a name of our making."""

    name: str
    logic: str
    inputs: tuple[str, ...]
    at_least: int | None = None
    nested: bool = False
    description: str | None = None
    file: str | None = None
    row: int | None = None


@dataclass(frozen=True)
class Model:
    """All the fault trees of a study. Every input is defined, and no gate feeds itself."""

    gates: Mapping[str, Gate]
    events: Mapping[str, BasicEvent]

    def unused_gates(self) -> list[str]:
        used = {name for gate in self.gates.values() for name in gate.inputs}
        return [n for n, gate in self.gates.items() if n not in used and gate.logic not in HOUSE]

    def inputs_of(self, name: str) -> tuple[str, ...]:
        if name in self.gates:
            return self.gates[name].inputs
        cause = self.events[name].common_cause
        return (cause,) if cause else ()


class CycleError(Exception):
    """`names` go round the cycle, and end as they begin."""

    def __init__(self, names: list[Hashable]) -> None:
        super().__init__(names)
        self.names = names


def inputs_first(roots: Iterable[Node], inputs_of: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """Each node once, as a depth-first walk leaves it. It does not recurse, so any depth does."""
    done: dict[Node, None] = {}
    for root in roots:
        if root in done:
            continue
        path, waiting = {root: None}, [iter(inputs_of(root))]
        while waiting:
            for below in waiting[-1]:
                if below in done:
                    continue
                if below in path:
                    names: list[Hashable] = list(path)
                    raise CycleError([*names[names.index(below) :], below])
                path[below] = None
                waiting.append(iter(inputs_of(below)))
                break
            else:
                waiting.pop()
                done[path.popitem()[0]] = None
    return list(done)
