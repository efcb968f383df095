"""Which columns a heading may stand for, by `vocabulary/headings.toml`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from plantrisk.study.importing.periods import period_in
from plantrisk.study.importing.phrases import BRACKETS, phrases, splits, tokens, vocabulary
from plantrisk.study.importing.words import listed
from plantrisk.study.parsing.headers import meaning_of, stem_of, unit_conversion
from plantrisk.study.parsing.names import nearest
from plantrisk.study.parsing.units import Conversion, is_unit, readings_of
from plantrisk.study.schema.declarations import InputColumn, InputTable, input_tables

_LONGEST = 120


@dataclass(frozen=True)
class Candidate:
    """A column that a heading may be. It is not `sure` if the heading has other words as well.

    `hazard` is that of a heading such as "PGA (g)", which stands over intensities, and
    `years` the return period of one such as "100-yr".
    """

    column: str
    unit: str | None = None
    sure: bool = True
    hazard: str | None = None
    years: int | None = None


def written(column: InputColumn, unit: str | None) -> str:
    """The column as a header of our own would name it: `diameter_m`, or `diameter [ft]`."""
    same = unit is not None and column.unit and unit_conversion(unit, column) == Conversion()
    return column.name if unit is None or same else f"{stem_of(column)} [{unit}]"


def units_for(unit: str, column: InputColumn) -> list[str]:
    """What a unit can mean in this column: itself, or gauge and absolute for `bar`, or nothing."""
    if not column.is_numeric:
        return []
    if unit_conversion(unit, column):
        return [unit]
    return [reading for reading in readings_of(unit) if unit_conversion(reading, column)]


def _spelt_out(text: str) -> list[str]:
    short = vocabulary("headings")["abbreviations"]
    return [short.get(word, word) for word in tokens(text)]


def _keys(words: list[str]) -> list[str]:
    """In any order, or run together as in TankNumber."""
    return [" ".join(sorted(words)), "".join(words)]


@cache
def _phrases(table: str) -> list[tuple[list[str], Candidate]]:
    columns, sections = input_tables()[table].columns, vocabulary("headings")["columns"]
    found = []
    for name, text in [*sections.get(table, {}).items(), *sections["any"].items()]:
        for phrase in phrases(text) if name in columns else ():
            words, bracket, unit = phrase.partition("[")
            found.append((_spelt_out(words), Candidate(name, unit.strip("]") if bracket else None)))
    return found


@cache
def _index(table: str) -> dict[str, dict[Candidate, None]]:
    index: dict[str, dict[Candidate, None]] = {}
    for words, candidate in _phrases(table):
        for key in _keys(words):
            index.setdefault(key, {})[candidate] = None
    return index


def _named(name: str, table: str) -> list[Candidate]:
    words = _spelt_out(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    padding = vocabulary("headings")["general"]["padding"].split()
    keys = [*_keys(words), *_keys([word for word in words if word not in padding])]
    return next((list(_index(table)[key]) for key in keys if key in _index(table)), [])


def is_unused(heading: str) -> bool:
    words = set(_spelt_out(heading))
    return any(phrase <= words for phrase in _unused_phrases())


@cache
def _unused_phrases() -> list[set[str]]:
    unused = phrases(vocabulary("headings")["general"]["unused"])
    return [set(_spelt_out(phrase)) for phrase in unused]


@lru_cache(maxsize=16384)
def candidates(heading: str, table_name: str) -> tuple[Candidate, ...]:
    table = input_tables()[table_name]
    if heading in table.columns:
        return (Candidate(heading, table.columns[heading].unit),)
    if len(heading) > _LONGEST:
        return ()
    if table_name == "hazard_curves" and (wide := _of_one_period(heading)):
        return wide
    for name, unit in splits(heading):
        named = [c.column for c in _named(name, table_name)]
        if fitting := [Candidate(c, unit) for c in named if units_for(unit, table.columns[c])]:
            return tuple(dict.fromkeys(fitting))
    if whole := [c for c in _named(heading, table_name) if c.unit != ""]:
        return tuple(whole)
    if table_name == "hazard_curves" and (wide := _of_one_hazard(heading)):
        return wide
    own = meaning_of(heading, table)
    if own and own.is_complete and (own.unit or "_" in own.name or not is_unused(heading)):
        return (Candidate(own.name, own.unit or table.column(own.name).unit),)
    if is_unused(heading):
        return ()
    return tuple(dict.fromkeys(_with_remark(heading, table))) or _contained(heading, table)


def _with_remark(heading: str, table: InputTable) -> Iterator[Candidate]:
    """A known name, with something in brackets that is not one of its units."""
    for name, remark in splits(heading):
        for candidate in _named(name, table.name) if BRACKETS.search(heading) else ():
            column = table.columns[candidate.column]
            if candidate.unit == "":
                continue
            if not column.is_numeric:
                if not (is_unit(remark) or readings_of(remark)):
                    yield candidate
            elif column.name in ("x", "y", "x2", "y2") or column.unit == "deg":
                # "Longitud (km)" is a length.
                if not is_unit(remark):
                    yield candidate
            else:
                is_count = column.name.startswith("people")
                yield Candidate(column.name, None if is_count else remark)


def _of_one_hazard(heading: str) -> tuple[Candidate, ...]:
    name, unit = next(splits(heading), (heading, None))
    sense = listed(name, "hazard", "hazard")
    if sense is None:
        return ()
    hazard = sense.choices[0] if sense.choices else str(sense.values[0][1])
    return (Candidate("intensity", unit, not sense.choices, hazard),)


def _of_one_period(heading: str) -> tuple[Candidate, ...]:
    if (period := period_in(heading)) is None:
        return ()
    years, rest = period
    name, unit = next(splits(rest), (rest, None))
    if not tokens(name) or Candidate("intensity") in _named(name, "hazard_curves"):
        return (Candidate("intensity", unit, years=years),)
    return tuple(replace(candidate, years=years) for candidate in _of_one_hazard(rest))


def _contained(heading: str, table: InputTable) -> tuple[Candidate, ...]:
    """The figures whose name is a part of the heading."""
    words, units = set(_spelt_out(heading)), [unit for _, unit in splits(heading)]
    found: list[tuple[set[str], Candidate]] = []
    for phrase, candidate in _phrases(table.name):
        if not words.issuperset(phrase):
            continue
        column = table.columns[candidate.column]
        unit = next((unit for unit in units if units_for(unit, column)), None)
        telling = (
            len("".join(phrase)) > 2
            and candidate.unit != ""
            and (unit or not any(map(is_unit, units)))
        )
        if column.is_numeric and telling:
            found.append((set(phrase), Candidate(column.name, unit, sure=False)))
    longest = [c for phrase, c in found if not any(phrase < other for other, _ in found)]
    return tuple(dict.fromkeys(longest))


def hint(heading: str, table: InputTable) -> str:
    """For a header that is not recognised: what it means in the trade, or the name it misspells."""
    meant = [c for c in candidates(heading, table.name) if c.sure and not (c.hazard or c.years)]
    names = [written(replace(table.column(c.column), name=c.column), c.unit) for c in meant]
    # Likeness of letters says nothing of meaning, unless it is as close as a slip of the hand.
    own = [name for name, column in table.columns.items() if not column.is_pattern]
    if not names and (close := nearest(heading, own, cutoff=0.82)):
        names = [close]
    return (
        f" Did you mean {' or '.join(f'{chr(34)}{name}{chr(34)}' for name in names)}?"
        if names
        else ""
    )
