"""Units as people write them, and their conversion to the unit of a column.

The factors are exact by definition (NIST Special Publication 811), but for the length of a year.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

_FOOT_M, _POUND_KG, _ATMOSPHERE_BAR = 0.3048, 0.45359237, 1.01325
_PSI_BAR = _POUND_KG * 9.80665 / 0.0254**2 / 1e5
_US_GALLON_M3, _UK_GALLON_M3 = 231 * 0.0254**3, 4.54609e-3
_BARREL_M3 = 42 * _US_GALLON_M3
_YEAR = "year years yr y a annum anno anni ano año an jaar jr jahr"
_PERIODS = f"{_YEAR} day d h hr hour week wk month".split()
_EVENTS = ("", "1", "per", "1per", "occ", "ev", "events", "eventsper", "eventi", "n")


@dataclass(frozen=True)
class Conversion:
    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, value: float) -> float:
        if self.factor == 1 and not self.offset:
            return value
        # Rounded, so that 67 % is the very same number as 0.67.
        converted = value * self.factor + self.offset
        return float(f"{round(converted, 12) if self.offset else converted:.15g}")


def _per(periods: str) -> str:
    return " ".join(f"{n}{p}" for p in periods.split() for n in _EVENTS) + "".join(
        f" {p}-1" for p in periods.split()
    )


_BAR = {"bar": 1.0, "mbar": 1e-3, "pa": 1e-5, "kpa": 1e-2, "mpa": 10.0, "psi": _PSI_BAR}

# Each quantity gives its units, the usual spelling first, as a factor or a factor and an offset.
_QUANTITIES: tuple[dict[str, float | tuple[float, float]], ...] = (
    {
        "m meter meters metre metres metri metros": 1,
        "mm dn millimeter millimeters millimetre millimetres": 1e-3,
        "cm centimeter centimeters centimetre centimetres": 1e-2,
        "km kilometer kilometers kilometre kilometres": 1e3,
        "ft foot feet ' \u2032": _FOOT_M,
        'in inch inches " nps pollici pulgadas zoll': 0.0254,
        "yd yds yard yards": 3 * _FOOT_M,
        "mi mile miles": 5280 * _FOOT_M,
    },
    {
        "m2 sqm mq qm square_metres square_meters": 1,
        "ft2 sqft sf square_feet": _FOOT_M**2,
        "ha hectare hectares": 1e4,
        "km2 sqkm kmq": 1e6,
        "mi2 sqmi": (5280 * _FOOT_M) ** 2,
        "acre acres": 43560 * _FOOT_M**2,
        "yd2 sqyd square_yards": (3 * _FOOT_M) ** 2,
    },
    {
        "m3 cbm cum mc kl cubic_metres cubic_meters": 1,
        "bbl bbls barrel barrels barriles": _BARREL_M3,
        "l lt ltr litre litres liter liters litri litros": 1e-3,
        "US_gal usg US_gallons gal_US": _US_GALLON_M3,
        "UK_gal imp_gal UK_gallons imperial_gallons gal_UK": _UK_GALLON_M3,
        "ft3 cuft cubic_feet": _FOOT_M**3,
        "kbbl kbbls": 1e3 * _BARREL_M3,
        "MMbbl": 1e6 * _BARREL_M3,
        "ML megalitres": 1e3,
    },
    {
        "kg kgs kilogram kilograms": 1,
        "t te tonne tonnes mt metric_ton metric_tons tonnellate toneladas tonnen": 1e3,
        "lb lbs pound pounds": _POUND_KG,
        "g": 1e-3,
        "kt": 1e6,
        "short_ton short_tons US_ton US_tons": 2000 * _POUND_KG,
        "long_ton long_tons": 2240 * _POUND_KG,
    },
    {
        "kg/s": 1,
        "t/h te/h t/hr tph tonnes/h mt/h": 1 / 3.6,
        "kg/h kg/hr": 1 / 3600,
        "kg/min": 1 / 60,
        "lb/h lb/hr": _POUND_KG / 3600,
        "lb/s lbs/s lb/sec pounds/sec": _POUND_KG,
        "lb/min lbs/min pounds/min": _POUND_KG / 60,
    },
    {
        "m3/h m3/hr mc/h m3/u": 1,
        "bbl/h bbl/hr bbls/hr bph": _BARREL_M3,
        "l/min lpm": 0.06,
        "US_gpm US_gal/min": 60 * _US_GALLON_M3,
        "UK_gpm UK_gal/min igpm": 60 * _UK_GALLON_M3,
        "bbl/d bbl/day bpd": _BARREL_M3 / 24,
        "l/s": 3.6,
        "m3/s cumec cumecs": 3600,
        "ft3/s cfs": 3600 * _FOOT_M**3,
    },
    {f"years {_YEAR} yrs años ans jahre jaren": 1},
    {"s sec second seconds": 1, "min mins minute minutes": 60, "h hr hour hours": 3600},
    {
        **{f"{name}g {name}gauge": factor for name, factor in _BAR.items()},
        **{f"{name}a {name}abs": (factor, -_ATMOSPHERE_BAR) for name, factor in _BAR.items()},
        # A tank's rating in a column of water, or in ounces, is always gauge.
        "inWC inH2O inWG wc h2o wg": 0.0254 * 9.80665e-2,
        "mmWC mmH2O mmWG mmca mmWS": 9.80665e-5,
        "oz/in2 osi": _PSI_BAR / 16,
        "kg/cm2g kgf/cm2g": 0.980665,
        "kg/cm2a kgf/cm2a": (0.980665, -_ATMOSPHERE_BAR),
    },
    {
        **{f"{name} {name}a {name}abs": factor for name, factor in _BAR.items()},
        "atm": _ATMOSPHERE_BAR,
        "mmhg torr": _ATMOSPHERE_BAR / 760,
    },
    {
        "c oc degc celsius": 1,
        "f of degf fahrenheit": (5 / 9, -32 * 5 / 9),
        "k kelvin": (1, -273.15),
    },
    {"deg degree degrees o dd": 1, "rad radians": 57.29577951308232, "deg_W deg_S": -1},
    {
        "m/s ms-1 m/sec meters/second metres/second": 1,
        "km/h km/hr kph": 1 / 3.6,
        "mph mi/h miles/hour miles_per_hour": 0.44704,
        "kn kt kts knot knots": 1852 / 3600,
        "ft/s ft/sec fps": _FOOT_M,
    },
    {
        f"1/year {_per(_YEAR)}": 1,
        f"1/day {_per('day d')}": 365.25,
        f"1/h {_per('h hr hour')}": 8766,
        f"1/week {_per('week wk')}": 365.25 / 7,
        f"1/month {_per('month')}": 12,
    },
    {"fraction - 0-1 share": 1, "% percent pct vol% %vol %vv": 0.01},
    {"kg/m3": 1, "g/cm3 g/ml kg/l kg/dm3 t/m3": 1e3, "lb/ft3": _POUND_KG / _FOOT_M**3},
    {"mg/m3 μg/l ug/l": 1, "g/m3": 1e3, "μg/m3 ug/m3": 1e-3, "mg/l": 1e3, "g/l": 1e6},
    {"kj/kg j/g": 1, "mj/kg": 1e3, "j/kg": 1e-3},
    {"kj/kg/k": 1, "j/kg/k": 1e-3},
    {"g/mol kg/kmol": 1, "kg/mol": 1e3},
    {"1/m perm m-1": 1},
    # Standard gravity, under another name than the gram's.
    {"g0 g": 1, "%g": 0.01, "m/s2": 1 / 9.80665, "cm/s2": 0.01 / 9.80665},
)
# Units with more than one meaning. Mbbl is a thousand barrels in the US, and a million elsewhere.
_READINGS = {
    **{name.lower(): (f"{name}g", f"{name}a") for name in ("bar", "mbar", "psi", "kPa", "MPa")},
    **dict.fromkeys(("kgcm2", "kgfcm2"), ("kg/cm2g", "kg/cm2a")),
    **dict.fromkeys(("ton", "tons"), ("t", "short ton", "long ton")),
    **dict.fromkeys(("gal", "gals", "gallon", "gallons"), ("US gal", "UK gal")),
    **dict.fromkeys(("gpm", "galmin"), ("US gpm", "UK gpm")),
    **dict.fromkeys(("mbbl", "mbbls", "mb"), ("kbbl", "MMbbl")),
}
_PURE_NUMBER = {"-", "n", "no", "nr", "#", "number", "count", "pcs", "items", "persons", "people"}


@lru_cache(maxsize=4096)
def unit_key(text: str) -> str:
    """`m²`, `m^2` and `[M2]` agree, and so do `bar(g)` and `barg`."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("\u2212", "-")
    # Run together, the unit said twice in `(m) [m]` would be mm.
    text = re.sub(r"^\W*([^()\[\]]+)[)\]]\s*[(\[]\1[)\]]?\s*$", r"\1", text)
    text = re.sub(r"^\s*in\s+(?=\S)", "", text.strip(" _,[]()"))
    key = re.sub(r"[\s_^.,·*/()\[\]{}]", "", text.replace("\u2013", "-"))
    return "deg" if key == "°" else key.replace("°", "")


@cache
def _quantity(unit: str) -> dict[str, Conversion]:
    """Every unit that converts to this one, by its key."""
    for quantity in _QUANTITIES:
        scales = {
            unit_key(name): scale if isinstance(scale, tuple) else (scale, 0.0)
            for names, scale in quantity.items()
            for name in names.split()
        }
        if unit.casefold() in (names.split()[0] for names in quantity):
            factor, offset = scales[unit_key(unit)]
            return {
                k: Conversion(f / factor, (o - offset) / factor) for k, (f, o) in scales.items()
            }
    return {unit_key(unit): Conversion()}


def conversion(given: str, unit: str | None) -> Conversion | None:
    """From the unit as it was written to a column's own; None if there is no way."""
    key = unit_key(given)
    if unit is None:
        return Conversion() if key in _PURE_NUMBER else None
    # A frequency of "475 years" is a return period.
    if unit == "1/year" and key in _PERIODS and "/" not in unicodedata.normalize("NFKC", given):
        return None
    return _quantity(unit).get(key)


@cache
def _keys() -> frozenset[str]:
    return frozenset(unit_key(n) for q in _QUANTITIES for names in q for n in names.split())


def is_unit(text: str) -> bool:
    return unit_key(text) in _keys()


def readings_of(text: str) -> tuple[str, ...]:
    """What a unit such as `bar` or `tons` can mean; nothing for any other."""
    return _READINGS.get(unit_key(text), ())


def usual_units(unit: str | None) -> list[str]:
    """The units to offer for a column, its own first."""
    for quantity in _QUANTITIES if unit else ():
        usual = [names.split()[0].replace("_", " ") for names in quantity]
        if unit and unit.casefold() in usual:
            return list(dict.fromkeys([unit.casefold(), *usual]))
    return []


def unit_advice(unit: str | None) -> str:
    if unit is None:
        return "This column is a plain number, with no unit"
    if unit == "barg":
        return "Say gauge or absolute: barg, bara, psig, psia, kPag or kPaa"
    if unit == "1/year":
        return "Use 1/year, 1/day or 1/h. For a return period, give one over it"
    usual = usual_units(unit)
    return f"Use one of: {', '.join(usual)}" if usual else f"Use {unit}"
