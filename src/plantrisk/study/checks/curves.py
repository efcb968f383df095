"""Hazard curves, and the fragility that goes with them."""

from collections.abc import Iterator

import pandas as pd

from plantrisk.hazards.curves.extension import extend_curve
from plantrisk.hazards.curves.flooded_tanks import FLOATATION, FLOODED
from plantrisk.hazards.curves.fragility import group_names, item_fragility
from plantrisk.hazards.curves.hazard import tidy_tables, unit_key
from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.plant.spelling import fold
from plantrisk.plant.study import Study
from plantrisk.reference.fragility import shipped_fragility
from plantrisk.reference.seismic_classes import published_classes
from plantrisk.study.checks.coverage import FREQUENCY_TABLES
from plantrisk.study.faults import faults_at
from plantrisk.study.parsing.names import suggest
from plantrisk.study.schema.declarations import input_tables


def check(study: Study) -> Iterator[Fault | Finding]:
    given = study.tables["hazard_curves"]
    if given.empty and study.tables["fragility"].empty:
        return
    yield from _rates(given)
    listed = study.tables["other_events"]["hazard"].unique()
    curves, fragility = tidy_tables(given, study.tables["fragility"], listed)
    if "equipment" not in study.incomplete:
        yield from _targets(study, fragility)
    if "hazard_curves" not in study.incomplete:
        yield from _unused(study, fragility[~fragility["hazard"].isin(curves["hazard"])], curves)
    density = study.substances.set_index("name")["liquid_density_kg_m3"]
    items, method = (
        study.equipment.set_index("id").join(density, "substance"),
        study.settings.method,
    )
    for hazard, points in curves.dropna(subset="exceedance_per_year").groupby("hazard"):
        yield from (faults := list(_shape(study, hazard, points)))
        if not faults and "hazard_curves" not in study.incomplete:
            yield from extend_curve(hazard, points, method.extend_curves).findings
        if table := _frequency_table(study, hazard):
            yield from faults_at(
                points[:1],
                "hazard",
                f"The study has both a curve and rows in {table} for this hazard, which would "
                "count it twice",
                f"Remove the curve, or those rows of {table}",
            )
        own = fragility[fragility["hazard"] == hazard]
        used = item_fragility(hazard, fragility, items, method)
        yield from _units(hazard, points, own, used.rows)
        if "fragility" not in study.incomplete:
            yield from used.findings


def _rates(curves: pd.DataFrame) -> Iterator[Fault]:
    rate, period = curves["exceedance_per_year"], curves["return_period_years"]
    yield from faults_at(
        curves[rate.isna() & period.isna()],
        "exceedance_per_year",
        "The value is missing",
        "Give exceedance_per_year or return_period_years",
    )
    yield from faults_at(
        curves[(rate * period - 1).abs() > 0.05],
        "return_period_years",
        "This is not one over exceedance_per_year",
        "Correct one of them, or give only one",
    )


def _shape(study: Study, hazard: str, points: pd.DataFrame) -> Iterator[Fault]:
    if points["file"].nunique() > 1:
        files = name_some(sorted(points["file"].unique()))
        yield Fault(f"There is a curve for {hazard} in each of {files}", "Keep one of them")
        return
    rate, repeated = points["exceedance_per_year"], points["intensity"].duplicated()
    yield from faults_at(
        points[repeated], "intensity", f"The {hazard} curve has this point twice", "Remove one"
    )
    rises = (rate.diff() > 0) & ~repeated
    yield from faults_at(
        points[rises],
        "intensity",
        [
            f"The {hazard} curve rises with intensity: {now:g} per year here, {before:g} at {at:g}"
            for now, before, at in zip(
                rate[rises], rate.shift()[rises], points["intensity"].shift()[rises], strict=True
            )
        ],
        "Give how often each intensity is reached or passed, which can only fall. Return periods "
        "go in the column return_period_years",
    )
    if "hazard_curves" not in study.incomplete and not (rate * points["intensity"]).any():
        yield from faults_at(
            points[:1],
            "hazard",
            "The curve has no point with both an intensity and an exceedance above 0",
            "Add such points, or remove the curve",
        )


def _frequency_table(study: Study, hazard: str) -> str | None:
    table = FREQUENCY_TABLES.get(hazard)
    if table and len(study.tables[table]):
        return table
    listed = {fold(name) for name in study.tables["other_events"]["hazard"].unique()}
    return "other_events" if fold(hazard) in listed else None


def _units(
    hazard: str, points: pd.DataFrame, own: pd.DataFrame, used: pd.DataFrame
) -> Iterator[Fault | Finding]:
    unit, units = points["unit"].iat[0], own["unit"].dropna()
    if pd.isna(unit) or (units.empty and len(own)):
        if pd.notna(unit) or len(units):
            yield Finding(
                "warning",
                f"Only one of hazard_curves and fragility gives a unit for {hazard}, so they are "
                "taken to agree. Fill in the unit column of both.",
            )
        if pd.isna(unit) and len(units):
            yield from _other_units(own, units.iat[0], f"other {hazard} rows")
        return
    yield from _other_units(points, unit, "the curve's first point")
    yield from _other_units(own, unit, f"the {hazard} curve")
    floats = used["event"].isin([FLOATATION, FLOODED])
    for needed, what, wanted in (
        ("m", "Floatation needs the depth of water", floats),
        (
            "g",
            "The default and HAZUS curves need peak ground acceleration",
            ~floats & used["file"].isna(),
        ),
    ):
        if wanted.any() and unit_key(unit) != needed:
            yield from faults_at(
                points[:1], "unit", f"{what}, in {needed}", f"Give the curve in {needed}"
            )


def _other_units(rows: pd.DataFrame, unit: str, what: str) -> Iterator[Fault]:
    keys = rows["unit"].map({name: unit_key(name) for name in rows["unit"].unique()})
    return faults_at(
        rows[keys != unit_key(unit)].drop_duplicates("unit"),
        "unit",
        f'The unit does not match that of {what}, "{unit}"',
        "Convert one of them, and write the same unit in both",
    )


def _targets(study: Study, fragility: pd.DataFrame) -> Iterator[Fault | Finding]:
    items, names = study.equipment.set_index("id"), fragility["applies_to"]
    groups = [
        *(input_tables()["equipment"].columns["kind"].choices),
        *published_classes(),
        *shipped_fragility()["applies_to"].unique(),
        *items["seismic_class"].dropna().unique(),
    ]
    known, present = [*items.index, *groups], group_names(items)
    keys = names.map({name: fold(name) for name in names.unique()})
    unknown = fragility[~keys.isin({fold(name) for name in known})]
    remedies = {name: suggest(name, known) for name in unknown["applies_to"].unique()[:20]}
    yield from faults_at(
        unknown,
        "applies_to",
        "No item has this id, seismic class or kind",
        [remedies.get(name, "Correct it, or remove the row") for name in unknown["applies_to"]],
    )
    is_id = names.isin(items.index)
    alike = fragility.assign(key=names.where(is_id, " " + keys.astype("str")))
    yield from faults_at(
        alike[
            alike.duplicated(["hazard", "key", "release"])
            & ~alike.duplicated(["hazard", "applies_to", "release"])
        ],
        "applies_to",
        "An earlier row gives the same curve under another spelling",
        "Remove one",
    )
    if both := sorted(set(names[is_id & keys.isin(present)])):
        yield Finding(
            "warning",
            f"In fragility, {name_some(both)} is both an id and a seismic class or kind. It is "
            "read as the id, and applies to no other item.",
            tuple(both),
        )


def _unused(study: Study, rows: pd.DataFrame, curves: pd.DataFrame) -> Iterator[Fault | Finding]:
    for hazard, own in rows.groupby("hazard"):
        if table := _frequency_table(study, hazard):
            yield Finding(
                "warning",
                f"The fragility rows for {hazard} are not used: it has no curve, and its "
                f"frequencies come from {table}.",
                kind="unused",
            )
        else:
            names = list(curves["hazard"].unique())
            remedy = f"Add its curve to hazard_curves. {suggest(hazard, names) if names else ''}"
            yield from faults_at(own[:1], "hazard", "This hazard has no curve", remedy.strip())
