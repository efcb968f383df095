"""Each item's phase, and whether its pressure and temperature can go with it."""

import numpy as np
import pandas as pd

from plantrisk.physics.constants import ATMOSPHERE_PA, BAR_PA, ZERO_CELSIUS_K
from plantrisk.physics.state import (
    REFRIGERATED_MARGIN_K,
    SATURATED_SHARE,
    column,
    infer_phase,
    vapour_pressure_pa,
)
from plantrisk.plant.arrays import Flags
from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.study.resolve.pressures import fill_pressures


def settle_phases(
    equipment: pd.DataFrame, substances: pd.DataFrame, faults: list[Fault], findings: list[Finding]
) -> pd.DataFrame:
    """`equipment` with `phase` and pressure filled in. Faults and findings join the lists given."""
    held = substances.set_index("name").reindex(equipment["substance"].to_numpy())
    equipment = fill_pressures(equipment, held, faults, findings)
    gauge_bar, temperature_c = (column(equipment, c) for c in ("pressure_barg", "temperature_c"))
    known = held["source"].notna().to_numpy() & np.isfinite(gauge_bar + temperature_c)
    given = equipment["phase"].astype(object).fillna("").to_numpy(dtype=str)
    stateless = known & (given == "") & held["state"].isna().to_numpy()
    known = known & ~stateless
    phase = np.where(known & (given == ""), infer_phase(held, gauge_bar, temperature_c), given)
    superheat_k = temperature_c - column(held, "boiling_point_c")
    saturation_pa = vapour_pressure_pa(held, temperature_c + ZERO_CELSIUS_K)

    def refuse(where: Flags, name: str, problem: str, remedy: str) -> None:
        for item in equipment[where].itertuples() if where.any() else ():
            text = problem.format(item=item)
            faults.append(Fault(text, remedy, item.file, int(item.row), name))

    def note(where: Flags, message: str) -> None:
        if ids := tuple(equipment["id"][where]):
            findings.append(Finding("warning", f"{message}: {name_some(ids)}.", ids))

    refuse(
        stateless,
        "phase",
        "Nothing says whether {item.substance} is a liquid, a gas or a solid",
        "Give the phase here, or the state in the substances table",
    )
    condensed = known & np.isin(phase, ["liquid", "two_phase"])
    supercritical = condensed & (temperature_c >= column(held, "critical_temperature_c"))
    refuse(
        supercritical,
        "temperature_c",
        "{item.substance} cannot be a liquid at {item.temperature_c:g} C",
        "Give the temperature at which it is stored, or the phase gas",
    )
    refuse(
        known & (given == "") & (phase == "gas") & (gauge_bar <= 0),
        "pressure_barg",
        "At {item.temperature_c:g} C and no pressure, {item.substance} is a gas that cannot leak",
        "Give its pressure_barg, or its temperature_c if it is refrigerated",
    )

    # A release flashes, or does not, whatever the table calls the contents.
    condensed &= ~supercritical & (saturation_pa > 0)
    flashing = condensed & (phase == "liquid") & (superheat_k > REFRIGERATED_MARGIN_K)
    note(flashing, "A liquid held above its boiling point was taken as two_phase")
    subcooled = condensed & (phase == "two_phase") & (superheat_k < -REFRIGERATED_MARGIN_K)
    note(subcooled, "Contents below their boiling point were taken as liquid, not two_phase")
    phase = np.select([flashing, subcooled], ["two_phase", "liquid"], phase)
    too_low = ATMOSPHERE_PA + gauge_bar * BAR_PA < SATURATED_SHARE * saturation_pa
    too_low &= condensed & (phase == "two_phase")
    note(too_low, "The pressure of a liquefied gas was raised to its vapour pressure")
    return equipment.assign(
        phase=pd.Series(phase, index=equipment.index, dtype="str").replace("", None),
        pressure_barg=np.where(too_low, (saturation_pa - ATMOSPHERE_PA) / BAR_PA, gauge_bar),
    )
