"""The event rows and barriers that take their figure from a top event."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from plantrisk.hazards.events import finding_for
from plantrisk.hazards.fault_trees.model import HOUSE, BasicEvent, Gate, Model
from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.plant.settings import Method
from plantrisk.study.fault_trees.definitions import Definitions
from plantrisk.study.fault_trees.open_psa import read_open_psa
from plantrisk.study.fault_trees.plain import read_tables
from plantrisk.study.faults import Report, faults_at
from plantrisk.study.files.folder import fault_tree_files
from plantrisk.study.parsing.table import SOUND, Parsed

if TYPE_CHECKING:
    from plantrisk.hazards.fault_trees.solution import Solution

    _Solved = tuple[Solution, dict[str, pd.DataFrame]]

BARRIERS = "barriers"
# The column of each table that a top event fills.
FIGURES = {
    **dict.fromkeys(("human_error", "terrorism", "other_events"), "frequency_per_year"),
    BARRIERS: "pfd",
}


def as_typed(table: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows without the figures that top events have filled in."""
    if table not in FIGURES:
        return rows
    return rows.assign(**{FIGURES[table]: rows[FIGURES[table]].mask(rows["top_event"].notna())})


def apply_fault_trees(
    folder: Path, parsed: Mapping[str, Parsed], method: Method, report: Report
) -> dict[str, pd.DataFrame]:
    """Solves the trees, and fills in the rows that name them. Returns the result tables."""
    earlier, definitions = len(report.faults), Definitions(report)
    read_open_psa(_model_files(folder, report), method.mission_time_h, definitions)
    read_tables(parsed["gates"], parsed["basic_events"], definitions)
    model = definitions.model()
    is_whole = not definitions.unread and len(definitions.places) == len(model.gates) + len(
        model.events
    )
    is_sound = is_whole and len(report.faults) == earlier
    frames = {name: parsed[name].frame for name in FIGURES}
    for name, frame in frames.items():
        _check_rows(name, frame, definitions)
    named = [top for f in frames.values() for top in f["top_event"][f[SOUND]].dropna().unique()]
    solved = _solve(model, named, method, report) if is_sound and definitions.places else None
    if solved is None:
        for frame in frames.values():
            frame[SOUND] &= frame["top_event"].isna()
        return {}

    solution, results = solved
    probability = results["top_events"].set_index("top_event")["probability"]
    uses = pd.concat([_fill(name, f, probability) for name, f in frames.items()], ignore_index=True)
    report.add(_findings(solution, probability, uses))
    once = uses["input_table"].ne(BARRIERS) & uses["demands_per_year"].isna()
    uses.loc[once, "demands_per_year"] = 1.0
    return results | {"top_event_uses": uses}


def _model_files(folder: Path, report: Report) -> dict[str, Path]:
    files = {}
    for path in fault_tree_files(folder):
        file = path.relative_to(folder).as_posix()
        if path.suffix.lower() == ".xml":
            files[file] = path
        else:
            report.warn(
                f"{file} is not used: only .xml files are read there. The tables gates and "
                "basic_events go beside study.toml.",
                kind="unused",
            )
    return files


def _check_rows(table: str, frame: pd.DataFrame, definitions: Definitions) -> None:
    """Spells each top event as its gate does."""
    if frame.empty:
        return
    figure, report = FIGURES[table], definitions.report

    def refuse(rows: pd.Series, column: str, problem: str, remedy: str) -> None:
        if rows.any():
            report.add(faults_at(frame[rows], column, problem, remedy))
            frame[SOUND] &= ~rows

    if not (definitions.places or definitions.unread):
        _drop_remarks(frame, figure, report)
    frame["top_event"] = frame["top_event"].map(definitions.spelling, na_action="ignore")
    frame["top_event"] = frame["top_event"].astype("str")
    named, given = frame["top_event"].notna(), frame[figure].notna()
    # A figure that could not be read is empty too, and has had its fault.
    told = {(f.file, f.row) for f in report.faults if f.column in (figure, None)}
    places = list(zip(frame["file"], frame["row"], strict=True))
    told_of_file = {file for file, _ in {(f.file, f.row) for f in report.faults} - set(places)}
    is_new = pd.Series([p not in told and p[0] not in told_of_file for p in places], frame.index)
    missing = ~named & ~given & (is_new | frame[SOUND])
    refuse(missing, figure, "The value is missing", "Fill it in, or remove the row")
    refuse(named & given, figure, "The row also names a top event", "Keep one of the two")
    if table != BARRIERS:
        stray = ~named & frame["demands_per_year"].notna()
        remedy = "Leave it empty, or name a top_event in place of the frequency"
        refuse(stray, "demands_per_year", "Demands only multiply a top event", remedy)
    gates = {n: None for n, gate in definitions.gates.items() if gate.logic not in HOUSE}
    for name in frame["top_event"].dropna().unique():
        is_faulty = name not in definitions.events and name not in definitions.gates
        if name in gates or (is_faulty and (definitions.unread or name in definitions.places)):
            continue
        rows = frame["top_event"] == name
        if not is_faulty:
            problem, remedy = "This is no gate", "Name one, which may have this as its only input"
        else:
            problem, remedy = "Unknown top event", definitions.advice(name, gates)
        if table == BARRIERS and is_faulty:
            problem = "This is not a number, nor a top event"
            remedy = remedy if gates else "Write one number, such as 0.01"
        column = figure if table == BARRIERS else "top_event"
        report.add(faults_at(frame[rows].assign(**{column: name}), column, problem, remedy))
        frame[SOUND] &= ~rows


def _drop_remarks(frame: pd.DataFrame, figure: str, report: Report) -> None:
    """With no fault trees, these columns beside a figure can only say where it came from."""
    for column in frame.columns.intersection(["top_event", "demands_per_year"]):
        beside = frame[column].notna() & frame[figure].notna()
        for file in frame["file"][beside].unique():
            report.warn(
                f"{file}: {column} is not used, since the study has no fault trees.", kind="unused"
            )
        frame[column] = frame[column].mask(beside)


@lru_cache(maxsize=1)
def _solved(
    gates: tuple[Gate, ...], events: tuple[BasicEvent, ...], named: tuple[str, ...], max_nodes: int
) -> "_Solved":
    """The latest is kept, since a study is checked before its run reads it again."""
    from plantrisk.hazards.fault_trees.solution import solve
    from plantrisk.hazards.fault_trees.tables import result_tables

    model = Model({gate.name: gate for gate in gates}, {event.name: event for event in events})
    solution = solve(model, dict.fromkeys([*model.unused_gates(), *named]), max_nodes)
    return solution, result_tables(solution, set(named))


def _solve(model: Model, named: list[str], method: Method, report: Report) -> "_Solved | None":
    from plantrisk.hazards.fault_trees.solution import RefusedError

    try:
        parts = tuple(model.gates.values()), tuple(model.events.values()), tuple(named)
        solution, tables = _solved(*parts, method.fault_tree_max_nodes)
        return solution, {name: frame.copy() for name, frame in tables.items()}
    except RefusedError as error:
        gate = model.gates[error.top_event]
        problem = f'The fault tree of "{gate.name}" is too large to solve exactly: {error.reason}'
        remedy = "Simplify it, or put a basic event in place of a part that is solved elsewhere"
        report.add([Fault(problem, remedy, gate.file, gate.row)])
        return None


def _fill(table: str, frame: pd.DataFrame, probability: pd.Series) -> pd.DataFrame:
    """Returns the rows of `top_event_uses`."""
    rows = frame[frame["top_event"].notna() & frame[SOUND]]
    figures = rows["top_event"].map(probability).astype(float)
    uses = rows[["top_event", "id", "file", "row"]].assign(
        input_table=table, equipment_id=rows["equipment"]
    )
    if table != BARRIERS:
        figures *= rows["demands_per_year"].fillna(1.0)
        uses = uses.assign(demands_per_year=rows["demands_per_year"], frequency_per_year=figures)
    frame.loc[rows.index, FIGURES[table]] = figures
    return uses


def _findings(
    solution: "Solution", probability: pd.Series, uses: pd.DataFrame
) -> Iterator[Finding]:
    model, used = solution.model, set(uses["top_event"])
    if idle := [top for top in solution.diagrams if top not in used]:
        message = f"No row names the top event {name_some(idle)}, so it is in no risk figure."
        yield Finding("assumption", message)
    reached = {name for diagram in solution.diagrams.values() for name in diagram.events}
    if loose := [name for name in model.events if name not in reached]:
        yield Finding("warning", f"No gate uses the basic event {name_some(loose)}.", kind="unused")
    for top, rows in uses.groupby("top_event", sort=False):
        if probability[top] == 0:
            message = f"The top event {top} of <items> cannot occur. Check its switches and zeros."
            yield from finding_for(rows["equipment_id"], message, kind="suspect")
        yield from finding_for(
            rows["equipment_id"][
                rows["input_table"].ne(BARRIERS) & rows["demands_per_year"].isna()
            ],
            f"The top event {top} of <items> is taken to meet one demand a year. Give "
            "demands_per_year to change that.",
            "assumption",
        )
        if certain := _taken_as_certain(solution, top):
            message = (
                f"In the fault tree {top} of <items>, {name_some(certain)} has no error factor "
                "and is taken as certain, which narrows the bands. Give one, or 1 if it is certain."
            )
            yield from finding_for(rows["equipment_id"], message)
    yield from _dependence(solution, uses)


def _taken_as_certain(solution: "Solution", top: str) -> list[str]:
    """Once a tree has an error factor, its rows get no default one to stand for the rest."""
    events = [solution.model.events[name] for name in solution.diagrams[top].events]
    events = [event for event in events if 0 < event.probability < 1]
    if all((event.error_factor or 1) == 1 for event in events):
        return []
    return sorted(event.name for event in events if event.error_factor is None)


def _dependence(solution: "Solution", uses: pd.DataFrame) -> Iterator[Finding]:
    """The event trees multiply a barrier's pfd with what comes before, as if independent."""
    barriers = uses[uses["input_table"] == BARRIERS].reset_index()
    pairs = barriers.merge(uses.reset_index(), on="equipment_id", suffixes=("", "_other"))
    pairs = pairs[pairs["index"] > pairs["index_other"]]
    for (top, other), rows in pairs.groupby(["top_event", "top_event_other"], sort=False):
        shared = set(solution.diagrams[top].events) & set(solution.diagrams[other].events)
        if shared := {name for name in shared if 0 < solution.model.events[name].probability < 1}:
            items = tuple(rows["equipment_id"].unique())
            yield Finding(
                "warning",
                f"At {name_some(items)}, {name_some(sorted(shared))} is in the fault trees of "
                f"both barrier {rows['id'].iat[0]} and {rows['id_other'].iat[0]}. They are taken "
                "to fail independently, which understates the risk. Put both under one top event, "
                "or take no credit for the barrier.",
                items,
                kind="understated",
            )
