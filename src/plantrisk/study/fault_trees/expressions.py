"""The expressions of the Open-PSA model exchange format.

A deviate stands for its mean. Its spread is carried through the arithmetic to first order, so that
a basic event has an error factor even where the deviate is that of its failure rate.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from statistics import NormalDist
from typing import NamedTuple

from plantrisk.study.fault_trees.elements import Element, ElementError

MOST_DEPTH = 100
# Each unit of time or rate, and the clock that it goes by.
CLOCKS = {"hours": "h", "hours-1": "h", "years": "y", "years-1": "y", "fit": "1e9 h"}
_Z95 = NormalDist().inv_cdf(0.95)
_STEP = 1e-7


class Quantity(NamedTuple):
    """`spread` holds the change of the value for one standard deviation of each deviate."""

    value: float
    unit: str | None = None
    spread: Mapping[str, float] = {}

    @property
    def error_factor(self) -> float | None:
        if not (self.spread and self.value):
            return None
        sigma = math.hypot(*self.spread.values()) / abs(self.value)
        return float(f"{math.exp(min(_Z95 * sigma, 700)):.6g}")

    @property
    def draw(self) -> str | None:
        """The deviate that spreads it most."""
        return max(self.spread, key=lambda name: abs(self.spread[name]), default=None)

    @property
    def weights(self) -> tuple[float, ...]:
        """Each deviate's part in the spread, with its sign. The squares add up to 1."""
        whole = math.hypot(*self.spread.values()) or 1.0
        return tuple(part / whole for part in self.spread.values())


def _exponential(rate: float, time: float) -> float:
    return -math.expm1(-rate * time)


def _repairable(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    _require(on_demand <= 1)
    both = rate + repair_rate
    settled = _exponential(both, time)
    return on_demand * (1 - settled) + (rate / both * settled if both else 0.0)


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    return -math.expm1(-((max(time - shift, 0.0) / scale) ** shape))


def _periodic_test(rate: float, interval: float, first: float, time: float) -> float:
    """At the very moment of a test, the value is that just before it."""
    _require(interval > 0)
    return _exponential(rate, time if time <= first else (time - first) % interval or interval)


def _lognormal(*arguments: float) -> tuple[float, float]:
    if len(arguments) == 2:
        mu, sigma = arguments
        _require(sigma >= 0)
        return math.exp(mu + sigma**2 / 2), sigma
    mean, error_factor, level = arguments
    _require(mean > 0 and error_factor >= 1 and 0.5 < level < 1)
    return mean, math.log(error_factor) / NormalDist().inv_cdf(level)


def _like_lognormal(mean: float, variance: float, *positive: float) -> tuple[float, float]:
    """The mean, and the sigma of the lognormal with that mean and variance."""
    _require(min(positive) > 0)
    return mean, math.sqrt(math.log1p(variance / mean**2)) if mean else 0.0


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError


def _folded(step: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *values: reduce(step, values)


_ANY = range(1, 10**6)
_Counts = tuple[int, ...] | range
_ARITHMETIC: dict[str, tuple[Callable[..., float], _Counts]] = {
    **{name: (_folded(getattr(operator, name)), _ANY) for name in ("add", "sub", "mul")},
    **{name: (getattr(math, name), (1,)) for name in ("exp", "log", "log10", "sqrt")},
    "div": (_folded(operator.truediv), _ANY),
    "min": (_folded(min), _ANY),
    "max": (_folded(max), _ANY),
    "mean": (lambda *values: sum(values) / len(values), _ANY),
    "neg": (operator.neg, (1,)),
    "abs": (abs, (1,)),
    "pow": (math.pow, (2,)),
    "pi": (lambda: math.pi, (0,)),
}
_OF_TIME: dict[str, tuple[Callable[..., float], _Counts]] = {
    "exponential": (_exponential, (2,)),
    "GLM": (_repairable, (4,)),
    "Weibull": (_weibull, (4,)),
    "periodic-test": (_periodic_test, (4,)),
}
_DEVIATES: dict[str, tuple[Callable[..., tuple[float, float]], _Counts]] = {
    "lognormal-deviate": (_lognormal, (2, 3)),
    "normal-deviate": (lambda mean, sd: _like_lognormal(mean, sd**2, sd), (2,)),
    "uniform-deviate": (lambda a, b: _like_lognormal((a + b) / 2, (b - a) ** 2 / 12, b - a), (2,)),
    "gamma-deviate": (lambda k, theta: _like_lognormal(k * theta, k * theta**2, k, theta), (2,)),
    "beta-deviate": (
        lambda a, b: _like_lognormal(a / (a + b), a * b / (a + b) ** 2 / (a + b + 1), a, b),
        (2,),
    ),
}
_COUNTS = {tag: counts for tag, (_, counts) in (_ARITHMETIC | _OF_TIME | _DEVIATES).items()}
_ADVICE = {
    "lognormal-deviate": "Give a mean above 0, an error factor of at least 1, and a level such "
    "as 0.95"
}


class Evaluator:
    """Evaluates one definition's expression. Its deviates are named after `owner`."""

    def __init__(
        self, owner: str, parameter: Callable[[Element], Quantity], mission_time_h: float
    ) -> None:
        self._owner, self._parameter, self._mission_time_h = owner, parameter, mission_time_h
        self._deviates = 0
        self.tags: set[str] = set()

    def evaluate(self, element: Element, depth: int = 0) -> Quantity:
        """Raises ElementError."""
        tag = element.tag
        self.tags.add(tag)
        if tag in ("float", "int", "bool", "parameter", "system-mission-time"):
            element.require_empty()
            if tag == "system-mission-time":
                if element.attributes.get("unit", "hours") != "hours":
                    raise element.error("The mission time is in hours", "Give rates per hour")
                return Quantity(self._mission_time_h, "hours")
            if tag == "parameter":
                return self._parameter(element)
            return Quantity(float(element.truth()) if tag == "bool" else element.number("value"))
        if tag not in _COUNTS:
            raise element.unsupported(f"Use float, parameter, or one of: {', '.join(_COUNTS)}")
        if depth > MOST_DEPTH:
            raise element.error(f"The expression is over {MOST_DEPTH} deep", "Use parameters")
        arguments = [self.evaluate(child, depth + 1) for child in element.content]
        if len(arguments) not in (counts := _COUNTS[tag]):
            wanted = "at least 1" if counts is _ANY else " or ".join(map(str, counts))
            raise element.error(f"<{tag}> has {len(arguments)} arguments", f"Give it {wanted}")
        try:
            quantity = self._apply(element, arguments)
            _require(math.isfinite(quantity.value))
        except (ValueError, ArithmeticError):
            shown = ", ".join(f"{argument.value:g}" for argument in arguments)
            remedy = _ADVICE.get(tag, "Check their order and their range")
            raise element.error(f"<{tag}> cannot take these arguments", remedy, shown) from None
        return quantity

    def _apply(self, element: Element, arguments: list[Quantity]) -> Quantity:
        tag, values = element.tag, [argument.value for argument in arguments]
        units = [argument.unit for argument in arguments if argument.unit in CLOCKS]
        if tag in _DEVIATES:
            mean, sigma = _DEVIATES[tag][0](*values)
            self._deviates += 1
            name = self._owner if self._deviates == 1 else f"{self._owner}/{self._deviates}"
            return Quantity(mean, arguments[0].unit, {name: abs(mean) * sigma})
        # A bare number in a product may be the factor that converts a unit.
        converts = tag in ("mul", "div") and len(units) < len(arguments)
        if not converts and len({CLOCKS[unit] for unit in units if unit}) > 1:
            raise _mixed(element, units)
        if tag in _OF_TIME:
            _require(min(values) >= 0)
            if "fit" in units:
                raise _mixed(element, [*units, "hours"])
        function = (_OF_TIME.get(tag) or _ARITHMETIC[tag])[0]
        value, spread = function(*values), {}
        for name in dict.fromkeys(name for argument in arguments for name in argument.spread):
            moved = [a.value - _STEP * a.spread.get(name, 0.0) for a in arguments]
            spread[name] = (value - function(*moved)) / _STEP
        keeps_unit = tag in ("add", "sub", "min", "max", "mean") and units
        return Quantity(value, units[0] if keeps_unit else None, spread)


def _mixed(element: Element, units: Iterable[str | None]) -> ElementError:
    problem = f"<{element.tag}> mixes {' and '.join(map(str, dict.fromkeys(units)))}"
    return element.error(problem, "Units are not converted. Give rates per hour and times in hours")
