"""Reading a study and checking all of it."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pandas as pd

from plantrisk.plant.errors import Fault, Finding, StudyError
from plantrisk.plant.settings import Settings
from plantrisk.plant.study import Study, takes_standard
from plantrisk.study.checks import run_checks
from plantrisk.study.fault_trees.uses import apply_fault_trees
from plantrisk.study.faults import Report
from plantrisk.study.files.own_trees import read_own_trees
from plantrisk.study.files.readers.sheet import UnreadableError
from plantrisk.study.files.sources import Sources
from plantrisk.study.geometry.corners import join_corners
from plantrisk.study.geometry.grid import Grid
from plantrisk.study.geometry.plot_plan import read_plot_plan
from plantrisk.study.geometry.positions import Placer
from plantrisk.study.geometry.public_areas import keep_public_outside
from plantrisk.study.importing.guide import guided
from plantrisk.study.importing.intensities import in_own_units
from plantrisk.study.importing.translation import Translator
from plantrisk.study.observations.rose import derive_rose
from plantrisk.study.parsing.names import fold
from plantrisk.study.parsing.table import SOUND, Parsed, empty_table, join, parse_table
from plantrisk.study.resolve.contents import fill_contents
from plantrisk.study.resolve.equipment import fill_equipment
from plantrisk.study.resolve.listed import settle_listed
from plantrisk.study.resolve.references import drop_unsound, link_tables
from plantrisk.study.resolve.sizes import require_sizes
from plantrisk.study.resolve.substances import resolve_substances
from plantrisk.study.schema.declarations import InputTable, input_tables
from plantrisk.study.schema.settings import read_settings
from plantrisk.trees.tree import BUILT_IN_PARAMETERS


def load_study(folder: Path) -> Study:
    """Raises StudyError, which lists every fault found."""
    folder, report = Path(folder), Report()
    sources = Sources(folder, report)
    settings = read_settings(folder, report)
    placer = Placer(settings.site, report)
    translator = Translator(sources.mapping.words, report)
    # Substances come first, since the study's own names need no translation.
    substances = _read(input_tables()["substances"], sources, translator, placer, report)
    translator.own_substances = set(map(fold, substances.frame["name"].dropna()))
    parsed = {
        name: substances
        if name == "substances"
        else _read(table, sources, translator, placer, report)
        for name, table in input_tables().items()
    }
    settle_listed(parsed["equipment"].frame, report)
    require_sizes(parsed["equipment"].frame, report)
    link_tables(parsed, _tree_parameters(folder), report)
    _check_substances_of_faulty_items(parsed["equipment"].frame, parsed["substances"], report)
    fault_trees = apply_fault_trees(folder, parsed, settings.method, report)
    tables = {name: table.frame for name, table in parsed.items()}
    drop_unsound(tables, report)
    derive_rose(tables, settings, placer.lon_lat, report)
    equipment = fill_equipment(tables, settings.site, placer.grid, report)
    keep_public_outside(tables, equipment, report)
    resolved = resolve_substances(equipment, tables["substances"])
    report.add([*resolved.faults, *resolved.findings])
    standard = takes_standard(equipment["id"], tables["parts_count"], settings)
    study = Study(
        folder=folder,
        settings=settings,
        tables=tables,
        equipment=fill_contents(resolved.equipment, resolved.substances, standard, report),
        substances=resolved.substances,
        site=_site(settings, placer.grid),
        plot_plan=read_plot_plan(folder, settings.site, placer, equipment, report),
        incomplete=frozenset(report.incomplete),
        fault_trees=fault_trees,
        headings=pd.DataFrame(
            [(name, *row) for name, table in parsed.items() for row in table.headings],
            columns=["input_table", "file", "column_name", "heading", "factor", "offset", "mapped"],
        ),
    )
    report.add(run_checks(study))
    if report.faults:
        raise StudyError(translator.cite(report.faults), report.findings)
    if report.incomplete:
        raise RuntimeError(f"Rows of {sorted(report.incomplete)} were left out with no fault")
    own = [Finding("assumption", note) for note in (settings.illustrative, *settings.notes) if note]
    return replace(study, findings=tuple(dict.fromkeys([*report.findings, *own])))


def _read(
    table: InputTable, sources: Sources, translator: Translator, placer: Placer, report: Report
) -> Parsed:
    try:
        sheets, parts = list(sources.sheets(table)), []
        for given, entry in sheets:
            sheet = given
            if table.convert:
                converter = import_module(f"plantrisk.study.files.{table.convert}")
                sheet = converter.convert(given, placer.lon_lat, report)
            if entry is None or sheet is not given or not sheet.rows:
                parts.append(parse_table(sheet, table, report))
            else:
                guides = guided(sheet, table, entry, translator, report)
                parts += [parse_table(part, table, report, guide) for part, guide in guides]
        parsed = join(parts) if parts else empty_table(table, unread=sources.has_unread_workbook)
        if table.name == "fence":
            parsed = join_corners(parsed, placer.drawing_crs, report)
        if table.name in ("hazard_curves", "fragility") and sources.mapping.files:
            in_own_units(parsed.frame, report)
        if table.required and parsed.frame.empty and not parsed.unread:
            file = (
                sheets[0][0].file if sheets else f"{table.name}.csv, or on that sheet of study.xlsx"
            )
            raise UnreadableError(Fault(f"The study has no {table.name}", f"List it in {file}"))
    except UnreadableError as error:
        report.add([error.fault])
        parsed = empty_table(table, unread=True)
    if parsed.unread:
        report.incomplete.add(table.name)
    if table.position:
        placer.place(parsed, table)
    return parsed


def _tree_parameters(folder: Path) -> list[str]:
    trees, _ = read_own_trees(folder)
    own = [name for tree in trees.values() if tree for name in tree.parameters]
    return [*BUILT_IN_PARAMETERS, *own]


def _check_substances_of_faulty_items(
    items: pd.DataFrame, substances: Parsed, report: Report
) -> None:
    """An item that is left out for one fault may have an unknown substance as well."""
    own = substances.frame
    if substances.unread:
        items[SOUND] = False
        return
    broken = {fold(name) for name in own.loc[~own[SOUND], "name"].dropna()}
    undefined = items["substance"].map(fold, na_action="ignore").isin(broken)
    faulty = items[~items[SOUND] & ~undefined]
    items[SOUND] &= ~undefined
    if len(faulty):
        neutral = faulty.assign(pressure_barg=0.0, temperature_c=20.0)
        faults = resolve_substances(neutral, own[own[SOUND]]).faults
        report.add(fault for fault in faults if fault.problem.startswith("Unknown substance"))


def _site(settings: Settings, grid: Grid) -> pd.DataFrame:
    row = {
        "name": settings.name,
        "grid_crs": grid.crs.to_wkt() if grid.crs else None,
        "layer_crs": grid.layer_crs,
        "settings": settings.model_dump_json(),
    }
    return pd.DataFrame([row], dtype=object)
