"""A top event as a graph of few kinds of gate, and its modules.

A *literal* is twice a node's number, plus 1 where the node is negated. Node 0 is the constant,
and nodes 1 to n are the basic events. A *module* is a gate that shares nothing below it with the
rest of the tree, and so can be solved alone and stand in the rest as one variable.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from plantrisk.hazards.fault_trees.model import Gate, Model, inputs_first

TRUE, FALSE = 0, 1
AND, XOR, AT_LEAST = "and", "xor", "atleast"


class Formula:
    __slots__ = ("at_least", "literals", "logic", "nodes")

    def __init__(self, logic: str, literals: tuple[int, ...], at_least: int = 0) -> None:
        self.logic, self.literals, self.at_least = logic, literals, at_least
        self.nodes = [literal >> 1 for literal in literals]


Formulas = dict[int, Formula]


def nodes_in(formulas: Formulas, node: int) -> Sequence[int]:
    return formulas[node].nodes if node in formulas else ()


class Graph:
    """House events are worked in, OR is a negated AND, and equal gates are one."""

    def __init__(self, model: Model, names: Sequence[str]) -> None:
        """`names` are all that a top event rests on, inputs first."""
        self.events = [name for name in names if name in model.events]
        self.formulas: Formulas = {}
        self._known: dict[tuple[str, int, tuple[int, ...]], int] = {}
        literals = {name: 2 * node for node, name in enumerate(self.events, start=1)}
        for name in names:
            if gate := model.gates.get(name):
                literals[name] = self._gate(gate, [literals[below] for below in gate.inputs])
            elif cause := model.events[name].common_cause:
                literals[name] = self._or([literals[name], literals[cause]])
        self.top = literals[names[-1]]

    def _gate(self, gate: Gate, inputs: list[int]) -> int:
        match gate.logic:
            case "and" | "true":
                return self._and(inputs)
            case "or" | "false":
                return self._or(inputs)
            case "nand" | "not":
                return self._and(inputs) ^ 1
            case "nor":
                return self._or(inputs) ^ 1
            case "imply":
                return self._or([inputs[0] ^ 1, inputs[1]])
            case "xor" | "iff":
                return self._xor(*inputs) ^ (gate.logic == "iff")
            case "atleast" if gate.at_least:
                return self._at_least(gate.at_least, inputs)
        raise ValueError(f"Gate {gate.name} has the unknown logic {gate.logic}")

    def _and(self, inputs: list[int]) -> int:
        kept = dict.fromkeys(inputs)
        kept.pop(TRUE, None)
        if FALSE in kept or len({literal >> 1 for literal in kept}) < len(kept):
            return FALSE
        return self._add(Formula(AND, tuple(kept))) if len(kept) > 1 else next(iter(kept), TRUE)

    def _or(self, inputs: list[int]) -> int:
        return self._and([literal ^ 1 for literal in inputs]) ^ 1

    def _xor(self, first: int, second: int) -> int:
        if min(first, second) <= FALSE:
            return first ^ second ^ 1
        return self._add(Formula(XOR, (first, second)))

    def _at_least(self, needed: int, inputs: list[int]) -> int:
        needed -= inputs.count(TRUE)
        inputs = [literal for literal in inputs if literal > FALSE]
        if not 0 < needed <= len(inputs):
            return TRUE if needed <= 0 else FALSE
        if needed in (1, len(inputs)):
            return self._or(inputs) if needed == 1 else self._and(inputs)
        return self._add(Formula(AT_LEAST, tuple(inputs), needed))

    def _add(self, formula: Formula) -> int:
        key = (formula.logic, formula.at_least, tuple(sorted(formula.literals)))
        node = self._known.setdefault(key, len(self.events) + len(self.formulas) + 1)
        self.formulas.setdefault(node, formula)
        return 2 * node


def modules(graph: Graph) -> Iterator[tuple[int, Formulas]]:
    """Each module and its own gates, inputs first. An AND takes in the ANDs that only it uses."""
    formulas = graph.formulas
    gates, heads = _find_modules(formulas, graph.top >> 1)
    uses = Counter(chain.from_iterable(formulas[gate].nodes for gate in gates))
    inner_gates = formulas.keys() - heads
    absorbed = {2 * n for n in inner_gates if uses[n] == 1 and formulas[n].logic == AND}

    def flattened(node: int) -> Formula:
        formula = formulas[node]
        if formula.logic != AND or absorbed.isdisjoint(formula.literals):
            return formula
        kept: dict[int, None] = {}
        waiting = list(reversed(formula.literals))
        while waiting:
            literal = waiting.pop()
            if literal in absorbed:
                waiting += reversed(formulas[literal >> 1].literals)
            else:
                kept[literal] = None
        return Formula(AND, tuple(kept))

    def gates_of(head: int) -> Formulas:
        own: Formulas = {}

        def inner(node: int) -> list[int]:
            own[node] = flattened(node)
            return [n for n in own[node].nodes if n in inner_gates]

        return {node: own[node] for node in inputs_first([head], inner)}

    return ((gate, gates_of(gate)) for gate in gates if gate in heads)


def _find_modules(formulas: Formulas, top: int) -> tuple[list[int], set[int]]:
    """The gates, inputs first, and those of them that are modules.

    A depth-first walk meets all that lies below a module between entering and leaving it, and
    never else (Dutuit and Rauzy's linear-time algorithm).
    """
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    # A gate is left when its complement comes up.
    waiting, clock = [top], 0
    while waiting:
        node, clock = waiting.pop(), clock + 1
        if node < 0:
            left[~node] = last[~node] = clock
            continue
        last[node] = clock
        if node not in first:
            first[node] = clock
            if node in formulas:
                waiting.append(~node)
                waiting += reversed(formulas[node].nodes)
    heads = set()
    for gate, time in left.items():
        inputs = formulas[gate].nodes
        earliest, latest = min(map(first.__getitem__, inputs)), max(map(last.__getitem__, inputs))
        if first[gate] < earliest and latest < time:
            heads.add(gate)
        first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
    return list(left), heads


def companions(gates: Formulas) -> list[list[int]]:
    """Groups of variables that are only ever met together under AND, and so can act as one."""
    parents: dict[int, list[int]] = {}
    for node, formula in gates.items():
        for literal in formula.literals:
            if literal >> 1 not in gates:
                parents.setdefault(literal, []).append(node)
    groups: dict[tuple[int, ...], list[int]] = {}
    for literal, nodes in parents.items():
        if literal ^ 1 not in parents and all(gates[node].logic == AND for node in nodes):
            groups.setdefault(tuple(nodes), []).append(literal)
    return [group for group in groups.values() if len(group) > 1]
