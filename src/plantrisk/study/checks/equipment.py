"""Items whose columns do not agree with each other."""

from collections.abc import Iterator

from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.plant.study import Study
from plantrisk.reference.ignition import ignition_curves
from plantrisk.study.faults import faults_at


def check(study: Study) -> Iterator[Fault | Finding]:
    items = study.equipment
    curves = list(ignition_curves())
    unknown = items["ignition_curve"].notna() & ~items["ignition_curve"].isin(curves)
    remedy = f"Use one of: {name_some(curves, most=len(curves))}"
    yield from faults_at(items[unknown], "ignition_curve", "Unknown ignition curve", remedy)

    shared_m = items.groupby("bund_id")["bund_height_m"].transform("first")
    yield from faults_at(
        items[(items["bund_height_m"] - shared_m).abs() > 1e-3],
        "bund_height_m",
        "An earlier row gives this bund another height",
        "Give the lowest height of its wall, once or the same in each row",
    )
    shared_m2 = items.groupby("bund_id")["bund_area_m2"].transform("first")
    differs = (items["bund_area_m2"] - shared_m2).abs() > 1e-3 * shared_m2
    problems = [
        f"An earlier row gives bund {bund} an area of {area_m2:g} m2"
        for bund, area_m2 in zip(items["bund_id"][differs], shared_m2[differs], strict=True)
    ]
    remedy = "Give the whole bund's area, once or the same in each row"
    yield from faults_at(items[differs], "bund_area_m2", problems, remedy)

    if ids := tuple(items["id"][items["bund_id"].notna() & items["bund_area_m2"].isna()]):
        message = f"No area is given for the bund of {name_some(ids)}, so spills spread freely."
        yield Finding("warning", message, ids)

    as_point = study.tables["equipment"]["footprint_wkb"].isna()
    horizontal = items["kind"] == "horizontal_vessel"
    if ids := tuple(items["id"][horizontal & as_point & items["length_m"].isna()]):
        message = (
            f"Horizontal vessels with no length_m are taken as circles of their diameter, "
            f"which understates them as targets: {name_some(ids)}."
        )
        yield Finding("warning", message, ids, kind="understated")
