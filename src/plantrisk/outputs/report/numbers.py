"""Numbers as the report prints them. Null is "no data", which is never shown as 0."""

import math
from collections.abc import Callable
from decimal import Decimal

from plantrisk.store.queries.bands import DIGITS

_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
NO_DATA = "no data"
NOTHING = "–"
_MOST_DIGITS = 6

# The 5th and the 95th percentile.
Band = tuple[float, float]


def number(value: float | None, significant: int = DIGITS) -> str:
    if value is None or not math.isfinite(value):
        return NO_DATA
    if value == 0:
        return "0"
    digits, power = f"{value:.{significant - 1}e}".split("e")
    if -2 <= int(power) < 6:
        return f"{Decimal(f'{digits}e{power}'):,f}".replace("-", "−")
    return f"{digits.replace('-', '−')}×10{str(int(power)).translate(_RAISED)}"


def _power(value: float) -> int:
    return math.floor(math.log10(value))


def supported(value: float | None, band: Band | None, limit: float | None = None) -> str:
    """To the place of the second digit of the band's width (JCGM 100:2008, 7.2.6).

    No band holds the effect models, so a narrow one earns no more digits than a figure without
    one. A figure gets more only where it would otherwise read as its `limit`, or cross it.
    """
    if not value:
        return number(value)
    digits = DIGITS
    if band and band[1] > band[0]:
        digits = min(max(_power(value) - _power(band[1] - band[0]) + 2, 1), DIGITS)
    if limit is not None and value != limit:
        while digits < _MOST_DIGITS and (_rounded(value, digits) - limit) * (value - limit) <= 0:
            digits += 1
    return number(value, digits)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits - 1}e}")


def span(band: Band | None) -> str:
    return f"{number(band[0])} to {number(band[1])}" if band and band[1] > 0 else NOTHING


def _towards(value: float, whole: Callable[[float], int], finest: float) -> float:
    step = max(10.0 ** (_power(value) - DIGITS + 1), finest)
    return whole(round(value / step, 6)) * step


def metres(distance_m: float) -> str:
    """Rounded up, so that no reach reads shorter than it is."""
    return f"{_towards(distance_m, math.ceil, 1):,.0f}" if distance_m > 0 else "0"


def minutes(time_s: float) -> str:
    """Rounded down, so that no time to act reads longer than it is."""
    return f"{_towards(time_s / 60, math.floor, 0.1):,g}" if time_s >= 6 else "<0.1"


def count(value: float | None) -> str:
    if value is None:
        return NOTHING
    return number(value, 1) if 0 < value < 1 else f"{value:,.0f}"


def given(value: float | None) -> str:
    """A figure that was put in, or a round one: with no trailing zeros."""
    if value is None or value == 0:
        return number(value)
    digits, times, power = number(value, 3).partition("×")
    digits = digits.rstrip("0").rstrip(".") if "." in digits else digits
    return power if (digits, times) == ("1", "×") else digits + times + power


def percent(value: float | None) -> str:
    """A dash where there is nothing to take a share of."""
    if value is None or math.isnan(value):
        return NOTHING
    if 0 < abs(value) < 0.1:
        return "<0.1 %" if value > 0 else ">−0.1 %"
    return ">99 %" if 99.5 <= value < 99.9999 else f"{number(value)} %"
