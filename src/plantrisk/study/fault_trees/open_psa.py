"""Fault trees in the Open-PSA model exchange format. What is not supported is a fault."""

from collections.abc import Callable, Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import NamedTuple

from plantrisk.hazards.fault_trees.model import BasicEvent, CycleError, Gate, inputs_first
from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.study.fault_trees.definitions import Definitions, Reference, cycle_text
from plantrisk.study.fault_trees.elements import Element, ElementError, read_elements
from plantrisk.study.fault_trees.expressions import CLOCKS, Evaluator, Quantity

MOST_BYTES = 10_000_000

_ROOTS = ("opsa-mef", "open-psa")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_LOGIC = ("and", "or", "atleast", "not", "xor", "nand", "nor", "iff", "imply")
_UNITS = (*CLOCKS, "bool", "int", "float", "demands")


class _Definition(NamedTuple):
    """A private definition is known by its path: the names of its containers, then its own."""

    element: Element
    scope: str
    is_private: bool
    name: str


def _defined(element: Element, scope: str, is_private: bool) -> _Definition:
    name = element.get("name")
    return _Definition(
        element, scope, is_private, f"{scope}.{name}" if is_private and scope else name
    )


class _AlreadyReportedError(Exception):
    """The expression rests on a parameter that has a fault of its own."""


def read_open_psa(files: Mapping[str, Path], mission_time_h: float, into: Definitions) -> None:
    """`files` are by the name that faults give them."""
    reader, size = _Reader(into, mission_time_h), 0
    for file, path in files.items():
        try:
            size += path.stat().st_size
            if size > MOST_BYTES:
                problem = f"The fault-tree files come to more than {MOST_BYTES / 1e6:g} MB"
                raise ElementError(Fault(problem, "Leave out the trees that no row needs", file))
            root = read_elements(path, file)
            if root.tag not in _ROOTS:
                problem = f"This is no Open-PSA model: its root is <{root.tag}>"
                raise root.error(problem, "Export it as one, with <opsa-mef> for its root")
            reader.collect(root)
        except ElementError as error:
            into.report.add([error.fault])
            into.unread = True
    reader.define()


class _Reader:
    def __init__(self, into: Definitions, mission_time_h: float) -> None:
        self._into, self._mission_time_h = into, mission_time_h
        self._readers: dict[str, Callable[[_Definition], None]] = {
            "define-gate": self._gate,
            "define-basic-event": self._basic_event,
            "define-house-event": self._house_event,
            "define-CCF-group": self._group,
        }
        self._definitions: list[_Definition] = []
        self._parameters: dict[str, _Definition] = {}
        self._parameter_paths: dict[str, str] = {}
        self._values: dict[str, Quantity] = {}
        self._users: dict[str, list[str]] = {"periodic-test": [], "system-mission-time": []}

    def _report(self, error: "ElementError | _AlreadyReportedError") -> None:
        if isinstance(error, ElementError):
            self._into.report.add([error.fault])

    def collect(self, root: Element) -> None:
        waiting = [(element, "", "public") for element in reversed(root.content)]
        while waiting:
            element, scope, role = waiting.pop()
            try:
                role = element.attributes.get("role", role)
                if role not in ("private", "public"):
                    raise element.error("Unknown role", "Write public or private", role)
                if element.tag in self._readers:
                    self._definitions.append(_defined(element, scope, role == "private"))
                elif element.tag == "define-parameter":
                    self._collect_parameter(_defined(element, scope, role == "private"))
                elif element.tag in _CONTAINERS:
                    if element.tag != "model-data":
                        scope = f"{scope}.{element.get('name')}".removeprefix(".")
                    if len(scope) > 1000:
                        raise element.error("The components nest too deep", "Use fewer levels")
                    waiting += [(child, scope, role) for child in reversed(element.content)]
                else:
                    raise element.unsupported(
                        "Keep to gates, events, parameters and beta-factor groups. Every file in "
                        "the folder is read, so none needs to include another"
                    )
            except ElementError as error:
                self._report(error)

    def _collect_parameter(self, definition: _Definition) -> None:
        element, name = definition.element, definition.name
        if (first := self._parameters.setdefault(name, definition).element) is not element:
            problem = f'Parameter "{name}" is already defined in {first.file}, line {first.line}'
            raise element.error(problem, "Rename or remove one of the two")
        self._parameter_paths[f"{definition.scope}.{element.get('name')}"] = name

    def define(self) -> None:
        try:
            order = inputs_first(self._parameters, self._parameters_in)
        except CycleError as error:
            element = self._parameters[str(error.names[0])].element
            problem = f"The parameters form a cycle: {cycle_text(error)}"
            self._into.report.add([element.error(problem, "Give one of them a number").fault])
            order = []
        for name in order:
            try:
                self._values[name] = self._parameter(self._parameters[name])
            except (ElementError, _AlreadyReportedError) as error:
                self._report(error)
        for definition in self._definitions:
            try:
                if self._claim(definition):
                    self._readers[definition.element.tag](definition)
            except (ElementError, _AlreadyReportedError) as error:
                self._report(error)
        self._into.report.add(self._findings())

    def _findings(self) -> Iterator[Finding]:
        hours = f"{self._mission_time_h:,g} h"
        if names := self._users["system-mission-time"]:
            message = f"The mission time of {name_some(names)} is {hours} (mission_time_h)."
            yield Finding("assumption", message)
        if names := self._users["periodic-test"]:
            yield Finding(
                "warning",
                f"The periodic-test of {name_some(names)} gives the chance at one instant, which "
                "is near 0 just after a test. A demand at a random time meets about half of rate "
                "x interval.",
                kind="understated",
            )

    def _claim(self, definition: _Definition) -> bool:
        element, scope, is_private, name = definition
        if scope and not is_private:
            self._into.paths[f"{scope}.{name}"] = name
        return self._into.claim(name, element.file, element.line)

    def _find_parameter(self, name: str, scope: str) -> str | None:
        choices = (self._parameter_paths.get(path, path) for path in (f"{scope}.{name}", name))
        return next((choice for choice in choices if choice in self._parameters), None)

    def _parameters_in(self, name: str) -> Iterator[str]:
        element, scope, _, _ = self._parameters[name]
        for inner in inputs_first([element], lambda outer: outer.content):
            named = inner.attributes.get("name", "").strip()
            if inner.tag == "parameter" and (found := self._find_parameter(named, scope)):
                yield found

    def _evaluate(self, holder: Element, definition: _Definition) -> Quantity:
        expression = holder.only("expression")
        if expression.tag == "float" and not expression.content:
            return Quantity(expression.number("value"))

        def parameter(element: Element) -> Quantity:
            name = element.get("name")
            found = self._find_parameter(name, definition.scope)
            if found is None and not self._into.unread:
                remedy = self._into.advice(name, self._parameters)
                raise element.error(f'The parameter "{name}" is not defined', remedy)
            if found is None or found not in self._values:
                raise _AlreadyReportedError
            value = self._values[found]
            unit = element.attributes.get("unit", value.unit)
            if value.unit not in (None, unit):
                problem = f'"{name}" is in {value.unit}, not in {unit}'
                raise element.error(problem, "Units are not converted. Give it in one")
            return value._replace(unit=unit)

        is_parameter = holder.tag == "define-parameter"
        owner = f"parameter {definition.name}" if is_parameter else definition.name
        evaluator = Evaluator(owner, parameter, self._mission_time_h)
        quantity = evaluator.evaluate(expression)
        for tag in evaluator.tags & self._users.keys():
            self._users[tag].append(owner)
        return quantity

    def _parameter(self, definition: _Definition) -> Quantity:
        element = definition.element
        quantity = self._evaluate(element, definition)
        unit = element.attributes.get("unit", quantity.unit)
        if unit not in (None, *_UNITS):
            raise element.error("Unknown unit", f"Use one of: {', '.join(_UNITS)}", unit)
        return quantity._replace(unit=unit)

    def _probability(self, holder: Element, definition: _Definition, what: str) -> Quantity:
        quantity = self._evaluate(holder, definition)
        unit = holder.attributes.get("unit", quantity.unit)
        remedy = (
            "Turn a failure rate into a probability, as <exponential> does, and give how often "
            "the tree is called on as demands_per_year in the row that names it"
        )
        if unit in CLOCKS:
            raise holder.error(f'The {what} of "{definition.name}" is in {unit}', remedy)
        if not 0 <= quantity.value <= 1:
            problem = f'The {what} of "{definition.name}" is not from 0 to 1'
            is_rate = quantity.value > 1 and what == "probability"
            raise holder.error(problem, remedy if is_rate else "Correct it", f"{quantity.value:g}")
        return quantity

    def _event(self, definition: _Definition, holder: Element) -> BasicEvent:
        element, name = definition.element, definition.name
        p = self._probability(holder, definition, "probability")
        place = element.file, element.line
        if not p.spread:
            return BasicEvent(name, p.value, None, name, None, element.label, *place)
        event = BasicEvent(name, p.value, p.error_factor, p.draw, None, element.label, *place)
        return event._replace(draws=tuple(p.spread), draw_weights=p.weights)

    def _basic_event(self, definition: _Definition) -> None:
        self._into.events[definition.name] = self._event(definition, definition.element)

    def _house_event(self, definition: _Definition) -> None:
        element = definition.element
        if not element.content:
            raise element.error(
                f'The house event "{definition.name}" is not set',
                'Add <constant value="true"/> or <constant value="false"/>',
            )
        constant = element.only("constant")
        if constant.tag not in ("constant", "bool"):
            raise constant.unsupported('Write <constant value="true"/>, or "false"')
        logic, place = str(constant.truth()).lower(), (element.file, element.line)
        self._into.add_gate(
            Gate(definition.name, logic, (), None, False, element.label, *place), []
        )

    def _gate(self, definition: _Definition) -> None:
        element, numbers = definition.element, count(1)
        waiting = [(definition.name, element.only("formula"), element)]
        while waiting:
            name, formula, holder = waiting.pop()
            logic, at_least, inputs = formula.tag, None, formula.content
            if logic in _REFERENCES or (logic == "constant" and holder is element):
                logic, inputs = "or", [formula]
            elif logic == "constant":
                logic = str(formula.truth()).lower()
                formula.require_empty()
            elif logic not in _LOGIC:
                raise formula.unsupported(f"Use one of: {', '.join([*_LOGIC, *_REFERENCES])}")
            elif logic == "atleast":
                at_least = int(formula.number("min"))
                if at_least != formula.number("min"):
                    raise formula.error("min is not a whole number", "Correct it")
            references = []
            for child in inputs:
                place = child.file, child.line
                if child.tag in _REFERENCES:
                    child.require_empty()
                    kind = child.attributes.get("type", child.tag)
                    references.append(Reference(child.get("name"), *place, kind, definition.scope))
                elif self._into.claim(inner := f"{definition.name}/{next(numbers)}", *place):
                    waiting.append((inner, child, child))
                    references.append(Reference(inner, *place))
            nested, place = holder is not element, (holder.file, holder.line)
            gate = Gate(name, logic, (), at_least, nested, holder.label, *place)
            self._into.add_gate(gate, references)

    def _group(self, definition: _Definition) -> None:
        element, parts = definition.element, {}
        for part in element.content:
            tag = part.tag.replace("factors", "factor")
            if tag not in ("members", "distribution", "factor") or tag in parts:
                raise part.unsupported("Give one each of <members>, <distribution> and <factor>")
            parts[tag] = part
        members = []
        for member in parts["members"].content if "members" in parts else ():
            if member.tag != "basic-event":
                raise member.unsupported("List each member as a <basic-event>")
            if self._claim(own := _defined(member, definition.scope, definition.is_private)):
                members.append(BasicEvent(own.name, 0.0, file=member.file, row=member.line))
        if (model := element.get("model")) != "beta-factor":
            problem = f'The common-cause model "{model}" is not supported'
            raise element.error(
                problem, "Use beta-factor, or write out the common causes as events"
            )
        if len(parts) < 3 or len(parts["members"].content) < 2:
            remedy = "Give <members> with at least two, a <distribution> and a <factor>"
            raise element.error(f'The group "{definition.name}" is not complete', remedy)
        factor = parts["factor"].only("factor") if parts["factor"].tag == "factors" else None
        beta = self._probability(factor or parts["factor"], definition, "beta factor").value
        self._into.add_group(self._event(definition, parts["distribution"]), members, beta)
