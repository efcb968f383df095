"""What differs between two runs: their inputs, and the risk of each item."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from plantrisk.plant.errors import name_some
from plantrisk.store.database.connection import Connection, identifier
from plantrisk.store.queries.assessment import Assessment, read_assessment
from plantrisk.store.queries.reading import leading, measures_of, rank_by_of, read_database, records

Row = dict[str, Any]

# Sums of the same figures in another order differ in their last digits.
SAME_WITHIN = 1e-9
# The cells of populated areas and of contours shift with the grid's origin, and its north turns.
OTHER_GRID_WITHIN, CONTOURS_WITHIN = 0.005, 0.01
# Where a row is written, and where the site's grid puts it. The grid's origin follows the items, so
# only positions as they were typed can be compared.
_NOT_CONTENT = ("file", "row", "x_m", "y_m", "footprint_wkb")
# Known only where the study has a population. Output format 1 has them in societal_risk alone.
DEATHS = "deaths_per_year"
_DEATHS = f"SELECT equipment_id, sum({DEATHS}) AS {DEATHS} FROM societal_risk GROUP BY ALL"
_CRITERIA = "SELECT name, value_per_year / limit_per_year FROM criteria"
_CONTOURS = "SELECT level_per_year, area_m2 FROM risk_contours WHERE hazard IS NULL AND domino"


@dataclass(frozen=True)
class Snapshot:
    """As much of a run as a comparison needs. `items` joins `equipment` to `equipment_risk`."""

    run: Row
    measures: list[str]
    items: dict[str, Row]
    hazards: set[str]
    inputs: dict[str, list[Row]]
    grid_crs: str | None
    assessment: Assessment
    criteria: dict[str, float | None]
    contours: dict[float, float]


def read_snapshot(database: Path) -> Snapshot:
    with read_database(database) as connection:
        deaths = records(connection, _DEATHS)
        items = records(
            connection,
            "SELECT name, kind, footprint_wkb, r.* "
            "FROM equipment JOIN equipment_risk r ON id = equipment_id ORDER BY rank, id",
        )
        by_item = {row["equipment_id"]: row[DEATHS] for row in deaths}
        for item in items:
            item.setdefault(DEATHS, by_item.get(item["equipment_id"], 0.0 if deaths else None))
        hazards = connection.execute("SELECT hazard FROM hazards WHERE has_data").fetchall()
        run = records(connection, "FROM runs ORDER BY run_number DESC LIMIT 1")[0]
        measures = dict.fromkeys([*measures_of(connection), DEATHS])
        assessment = read_assessment(connection)
        for item in items:
            item |= {m: assessment.known(m, item[m], item["equipment_id"]) for m in measures}
        return Snapshot(
            run=run,
            assessment=assessment,
            measures=leading(measures, rank_by_of(run["settings"])),
            items={item["equipment_id"]: item for item in items},
            hazards={hazard for (hazard,) in hazards},
            inputs=_inputs(connection),
            grid_crs=records(connection, "SELECT grid_crs FROM site")[0]["grid_crs"],
            criteria=dict(connection.execute(_CRITERIA).fetchall()),
            contours=dict(connection.execute(_CONTOURS).fetchall()),
        )


def _inputs(connection: Connection) -> dict[str, list[Row]]:
    names = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
    return {
        name.removeprefix("input_"): [
            {column: value for column, value in row.items() if value is not None}
            for row in records(connection, f"FROM {identifier(name)}")
        ]
        for name in names
        if name.startswith("input_")
    }


@dataclass(frozen=True)
class Move:
    """One figure in both runs. None is unknown."""

    before: float | None
    after: float | None
    same_within: float = SAME_WITHIN

    @property
    def moved(self) -> bool:
        if self.before is None or self.after is None:
            return self.before is not self.after
        return not math.isclose(self.before, self.after, rel_tol=self.same_within)

    @property
    def percent(self) -> float | None:
        """None where there is nothing to divide by."""
        if self.before is None or self.after is None:
            return None
        if not self.moved:
            return 0.0
        return 100 * (self.after - self.before) / self.before if self.before else None


@dataclass(frozen=True)
class ItemChange:
    """An item that one run lacks has no rank there, and a risk of 0."""

    equipment_id: str
    rank_before: int | None
    rank_after: int | None
    moves: dict[str, Move]
    within_sampling_error: bool

    @property
    def moved(self) -> bool:
        return self.rank_before != self.rank_after or any(m.moved for m in self.moves.values())


@dataclass(frozen=True)
class Changes:
    before: Snapshot
    after: Snapshot
    causes: list[str]
    totals: dict[str, Move]
    items: list[ItemChange]

    @property
    def moved(self) -> list[ItemChange]:
        return [item for item in self.items if item.moved]

    @property
    def verdicts(self) -> list[str]:
        """The later run's verdict, then each that changed, and what newly keeps one open."""
        old, new = self.before.assessment, self.after.assessment
        lines = []
        for name in new.verdicts | old.verdicts:
            was, now = (run.verdicts.get(name, "not judged") for run in (old, new))
            if was != now:
                lines.append(f"{name}: {was} to {now}{self._against_limit(name)}")
        return [new.headline, *lines, *(str(o) for o in new.blocking if o not in old.blocking)]

    def _against_limit(self, name: str) -> str:
        ratio = Move(self.before.criteria.get(name), self.after.criteria.get(name))
        if ratio.before is None or ratio.after is None or not ratio.moved:
            return ""
        was, now = (f"{float(f'{x:.3g}'):g}" for x in (ratio.before, ratio.after))
        return f" (from {was} to {now} times the limit)"

    @property
    def contours(self) -> dict[float, Move]:
        """The area in m2 within each level of individual risk, from the highest."""
        old, new = self.before.contours, self.after.contours
        return {
            level: Move(old.get(level, 0.0), new.get(level, 0.0), CONTOURS_WITHIN)
            for level in sorted(old | new, reverse=True)
        }


def compare(before: Snapshot, after: Snapshot) -> Changes:
    """Items come with the largest change first, as a share of the site in any one measure."""
    measures = [measure for measure in after.measures if measure in before.measures]
    within = SAME_WITHIN if before.grid_crs == after.grid_crs else OTHER_GRID_WITHIN
    totals = {m: Move(_total(before, m), _total(after, m), within) for m in measures}
    if totals[DEATHS] == Move(None, None, within):
        del totals[DEATHS]
    items = [
        _item_change(name, before.items.get(name), after.items.get(name), list(totals), within)
        for name in after.items | before.items
    ]

    def weight(item: ItemChange) -> float:
        return max(
            abs((move.after or 0) - (move.before or 0))
            / (max(totals[measure].before or 0, totals[measure].after or 0) or 1)
            * move.moved
            for measure, move in item.moves.items()
        )

    items.sort(key=weight, reverse=True)
    return Changes(before, after, list(_causes(before, after)), totals, items)


def _total(snapshot: Snapshot, measure: str) -> float | None:
    known = [item[measure] for item in snapshot.items.values() if item[measure] is not None]
    return snapshot.assessment.known(measure, math.fsum(known)) if known else None


def _item_change(
    name: str, old: Row | None, new: Row | None, measures: list[str], within: float
) -> ItemChange:
    absent: Row = dict.fromkeys([*measures, "error_per_year"], 0.0) | {"rank": None}
    old, new = old or absent, new or absent
    moves = {measure: Move(old[measure], new[measure], within) for measure in measures}
    error = math.hypot(old["error_per_year"] or 0, new["error_per_year"] or 0)
    domino = moves["domino_per_year"]
    noise = domino.moved and abs((domino.after or 0) - (domino.before or 0)) < 2 * error
    return ItemChange(name, old["rank"], new["rank"], moves, noise)


def _causes(before: Snapshot, after: Snapshot, most_rows: int = 10) -> Iterator[str]:
    old, new = before.run, after.run
    if old["version"] != new["version"]:
        yield f"plantrisk: version {old['version']} to {new['version']}"
    elif old.get("code_hash") != new.get("code_hash"):
        yield "plantrisk: the same version, with other code or reference data"
    if old.get("libraries") and new.get("libraries"):
        yield from (f"library {edit}" for edit in _edits(old["libraries"], new["libraries"]))
    old_files, new_files = old["input_hashes"], new["input_hashes"]
    for name in sorted(old_files | new_files):
        if old_files.get(name) != new_files.get(name):
            both = name in old_files and name in new_files
            yield f"{name}: {'edited' if both else 'added' if name in new_files else 'removed'}"
    was, now = (dict(_flat(json.loads(run["settings"]))) for run in (old, new))
    if old["version"] != new["version"] and (unshared := sorted(was.keys() ^ now.keys())):
        yield f"Settings that only one of the two has: {name_some(unshared, 4)}"
        was, now = ({name: one[name] for name in was if name in now} for one in (was, now))
    yield from _edits(was, now)
    for table in after.inputs | before.inputs:
        lines = list(_row_changes(table, before.inputs.get(table, []), after.inputs.get(table, [])))
        yield from lines[:most_rows]
        if len(lines) > most_rows:
            yield f"{table}: and {len(lines) - most_rows:,} more rows"
    for hazard in sorted(before.hazards - after.hazards):
        yield f"{hazard} no longer has data: its risk is left out, not removed"
    for hazard in sorted(after.hazards - before.hazards):
        yield f"{hazard} had no data before"
    if before.grid_crs != after.grid_crs:
        limit = f"{100 * OTHER_GRID_WITHIN:g} %"
        yield f"The two runs have different grids, so a change under {limit} counts as none"


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _edits(old: Row, new: Row) -> Iterator[str]:
    for name in old | new:
        if old.get(name) != new.get(name):
            texts = [_text(old.get(name)), _text(new.get(name))]
            brief = all(0 < len(text) <= 60 for text in texts)
            yield f"{name} {texts[0]} to {texts[1]}" if brief else f"{name} changed"


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if isinstance(value, bytes) else "empty" if value is None else str(value)


def _content(row: Row) -> Row:
    return {column: value for column, value in row.items() if column not in _NOT_CONTENT}


def _only_in(rows: list[Row], others: list[Row]) -> list[Row]:
    """Rows that `others` lacks. A row that has only moved is the same row."""

    def key(row: Row) -> str:
        return repr(sorted(_content(row).items()))

    spare, found = Counter(map(key, others)), []
    for row in rows:
        spare[key(row)] -= 1
        if spare[key(row)] < 0:
            found.append(row)
    return found


def _row_changes(table: str, old: list[Row], new: list[Row]) -> Iterator[str]:
    def place(row: Row) -> str:
        return f"{table}, row {row.get('row')}" + (f" ({row['id']})" if "id" in row else "")

    gone: dict[Any, list[Row]] = {}
    for row in _only_in(old, new):
        gone.setdefault(row.get("id", row.get("row")), []).append(row)
    for row in _only_in(new, old):
        if was := gone.get(row.get("id", row.get("row"))):
            yield f"{place(row)}: {'; '.join(_edits(_content(was.pop(0)), _content(row)))}"
        else:
            yield f"{place(row)}: added"
    yield from (f"{place(row)}: removed" for rows in gone.values() for row in rows)
