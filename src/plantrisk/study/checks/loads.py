"""Given loads that cannot be, or that the method does not use."""

from collections.abc import Iterator

from plantrisk.effects.quantities import HEAT, OVERPRESSURE
from plantrisk.plant.errors import Fault, Finding
from plantrisk.plant.study import Study
from plantrisk.study.faults import faults_at

# Well above a jet's 350 kW/m2, and a detonation's 2 MPa.
_MOST = {HEAT: (1000, "kW/m2, not W/m2"), OVERPRESSURE: (3000, "kPa, not Pa")}


def check(study: Study) -> Iterator[Fault | Finding]:
    loads = study.tables["loads"]
    yield from faults_at(
        loads[loads["source_id"] == loads["target_id"]],
        "target_id",
        "An item cannot damage itself",
        "Name another item",
    )
    for quantity, (most, unit) in _MOST.items():
        beyond = loads[(loads["quantity"] == quantity) & (loads["value"] > most)]
        yield from faults_at(beyond, "value", "No accident gives so much", f"Give it in {unit}")
    if len(loads) and study.settings.method.escalation != "physical":
        yield Finding(
            "warning",
            f'{loads["file"].iat[0]} is not used. Set escalation = "physical" under [method] in '
            "study.toml.",
            kind="unused",
        )
