"""Keys that must not repeat, and rows that refer to rows of other tables."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

import pandas as pd

from plantrisk.reference.typicals import typical_names
from plantrisk.study.faults import Report, faults_at
from plantrisk.study.parsing.names import fold, suggest
from plantrisk.study.parsing.table import SOUND, Parsed
from plantrisk.study.schema.declarations import input_tables

# Each suggestion compares a name with every known one, which is slow on a large site.
_MOST_COMPARISONS = 100_000
_NUMERAL = re.compile(r"[+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?", re.ASCII)


def link_tables(tables: Mapping[str, Parsed], parameters: Iterable[str], report: Report) -> None:
    """Spell each reference as its target does, and report repeats and unknown names.

    `parameters` are those of the event trees.
    """
    for name, table in input_tables().items():
        for column in table.columns.values():
            if column.references:
                target, key = column.references.split(".")
                noun = "item" if target == "equipment" else key
                _link(tables[name], column.name, _Names(tables[target], key), noun, report)
    typicals = _Names(tables["typicals"], "typical", typical_names())
    _link(tables["parts_count"], "typical", typicals, "typical", report)
    _respell(tables["tree_overrides"].frame, "parameter", parameters)
    _respell(tables["equipment"].frame, "bund_id")
    _respell(tables["risk_criteria"].frame, "name")
    # Two spellings of these would be counted, or given credit, twice.
    spellings: dict[str, dict[str, Callable[[str], str]]] = {
        "seismic": {"class": fold},
        "other_events": {"hazard": fold},
        "barriers": {"id": _loose},
    }
    for name, table in input_tables().items():
        if table.unique and len(tables[name].frame) > 1:
            _refuse_repeats(tables[name].frame, table.unique, spellings.get(name, {}), report)


def _respell(frame: pd.DataFrame, column: str, known: Iterable[str] = ()) -> None:
    """Namesakes take the known spelling, or else that of the first of them."""
    exact, typed = dict.fromkeys(known), frame[column].dropna().unique().tolist()
    if not typed:
        return
    first = {_loose(name): name for name in reversed([*exact, *typed])}
    spelled = {name: name if name in exact else first[_loose(name)] for name in typed}
    frame[column] = frame[column].map(spelled).astype("str")


class _Names:
    """The names in one column of a table, and any that are shipped."""

    def __init__(self, table: Parsed, key: str, shipped: Iterable[str] = ()) -> None:
        self._column, self._shipped = table.frame[key], shipped
        self._from_numbers = table.from_numbers.get(key, set())
        # Where the names could not be read, every reference to them would be a false alarm.
        self.unread = table.unread or (len(self._column) > 0 and self._column.isna().all())

    @cached_property
    def known(self) -> dict[str, None]:
        own = dict.fromkeys(self._column.dropna().tolist())
        replaced = {_loose(name) for name in own} if self._shipped else set()
        return own | dict.fromkeys(name for name in self._shipped if _loose(name) not in replaced)

    @cached_property
    def _alike(self) -> dict[str | float, list[str]]:
        alike: dict[str | float, list[str]] = {}
        for name in self.known:
            for key in (_loose(name), _as_number(name)):
                if key is not None:
                    alike.setdefault(key, []).append(name)
        return alike

    def matches(self, typed: str, *, was_number: bool) -> list[str]:
        """A spreadsheet stores 007 as 7 and 1.10 as 1.1, so a number matches by its value."""
        if typed in self.known and not was_number:
            return [typed]
        number = _as_number(typed)
        equal = [] if number is None else self._alike.get(number, [])
        equal = [name for name in equal if was_number or name in self._from_numbers]
        return equal or self._alike.get(_loose(typed), [])


def _link(table: Parsed, column: str, names: _Names, noun: str, report: Report) -> None:
    frame, from_numbers = table.frame, table.from_numbers.get(column, set())
    typed = frame[column].dropna().unique().tolist() if len(frame) else []
    if not typed:
        return
    matches = {name: names.matches(name, was_number=name in from_numbers) for name in typed}
    spelled = frame[column].map({n: m[0] for n, m in matches.items() if len(m) == 1}).astype("str")
    unmatched = frame[column].notna() & spelled.isna()
    if unmatched.any() and not names.unread:
        texts = frame.loc[unmatched, column]
        affordable = texts.unique()[: max(5, _MOST_COMPARISONS // max(len(names.known), 1))]
        remedies = {text: suggest(text, names.known) for text in affordable}
        problems = [
            f"This could be {' or '.join(matches[t])}" if matches[t] else f"Unknown {noun}"
            for t in texts
        ]
        remedy = [
            "Type it exactly, as text" if matches[t] else remedies.get(t, "Check its spelling")
            for t in texts
        ]
        report.add(faults_at(frame[unmatched], column, problems, remedy))
    frame[SOUND] &= ~unmatched
    frame[column] = spelled.fillna(frame[column])


def _as_number(name: str) -> float | None:
    return float(name.replace(",", ".")) if _NUMERAL.fullmatch(name) else None


def _loose(name: str) -> str:
    """Ignores case and spacing, but not between digits: T1-11 is not T11-1."""
    parts = name.replace("_", " ").replace("-", " ").split()
    key = parts[0] if parts else name
    for part in parts[1:]:
        key += f".{part}" if key[-1].isdigit() and part[0].isdigit() else part
    return fold(key)


def _refuse_repeats(
    frame: pd.DataFrame,
    key: tuple[str, ...],
    spellings: Mapping[str, Callable[[str], str]],
    report: Report,
) -> None:
    sound = frame[SOUND]
    rows = frame if sound.all() else frame[sound | frame[list(key)].notna().all(axis=1)]
    keys = rows[[*key, "file", "row"]].copy()
    for name, spell in spellings.items():
        keys[name] = keys[name].map({text: spell(text) for text in keys[name].dropna().unique()})
    repeated = keys.duplicated(list(key))
    if not repeated.any():
        return
    first = keys.groupby(list(key), dropna=False)[["file", "row"]].transform("first")[repeated]
    named = key[0] if len(key) == 1 else f"{', '.join(key[:-1])} and {key[-1]}"
    problems = [
        f"Duplicate: row {row}{'' if file == own else f' of {file}'} has the same {named}"
        for file, row, own in zip(first["file"], first["row"], keys["file"][repeated], strict=True)
    ]
    column = "id" if "id" in key else next((k for k in key if k.startswith("target")), key[0])
    report.add(faults_at(rows[repeated], column, problems, "Change or remove one of the two"))
    frame.loc[first.index, SOUND] = False


def drop_unsound(tables: dict[str, pd.DataFrame], report: Report) -> None:
    """Leave out each row with a fault, and each row that refers to one."""
    broken = tables["typicals"].loc[~tables["typicals"][SOUND], "typical"]
    tables["parts_count"][SOUND] &= ~tables["parts_count"]["typical"].isin(broken)
    for name, table in input_tables().items():
        for column in table.columns.values():
            if column.references and len(tables[name]):
                target, key = column.references.split(".")
                if tables[target][SOUND].all() and target not in report.incomplete:
                    continue
                kept = tables[target].loc[tables[target][SOUND], key]
                values = tables[name][column.name]
                tables[name][SOUND] &= values.isna() | values.isin(kept)
    for name, frame in tables.items():
        sound = frame.pop(SOUND)
        if not sound.all():
            report.incomplete.add(name)
            tables[name] = frame[sound].reset_index(drop=True)
