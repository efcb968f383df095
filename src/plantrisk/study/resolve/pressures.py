"""The pressure of an item that gives none, and whether the item is built for its pressure."""

import numpy as np
import pandas as pd

from plantrisk.hazards.events import finding_for
from plantrisk.physics.constants import ATMOSPHERE_PA, BAR_PA, ZERO_CELSIUS_K
from plantrisk.physics.state import (
    ATMOSPHERIC_BARG,
    REFRIGERATED_MARGIN_K,
    column,
    vapour_pressure_pa,
)
from plantrisk.plant.errors import Fault, Finding
from plantrisk.reference.equipment_defaults import defaults_of
from plantrisk.study.faults import faults_at


def fill_pressures(
    items: pd.DataFrame, held: pd.DataFrame, faults: list[Fault], findings: list[Finding]
) -> pd.DataFrame:
    """A liquefied gas stands at its vapour pressure, and a pumped liquid above what it stood at.

    `held` has the substance of each item. A compressor's contents are gas.
    """
    temperature_c, blank = column(items, "temperature_c"), items["pressure_barg"].isna()
    superheat_k = temperature_c - column(held, "boiling_point_c")
    is_gas = (held["state"] == "gas").to_numpy(dtype=bool, na_value=False)
    condenses = ~(temperature_c >= column(held, "critical_temperature_c"))
    boils = is_gas & condenses & (superheat_k > REFRIGERATED_MARGIN_K)
    liquefied = blank & boils & ~items["phase"].isin(["gas", "solid"])
    vapour_barg = (
        vapour_pressure_pa(held, temperature_c + ZERO_CELSIUS_K) - ATMOSPHERE_PA
    ) / BAR_PA

    stays_liquid = (superheat_k <= 0) | (np.isnan(superheat_k) & ~is_gas)
    liquid = liquefied | (blank & stays_liquid & ~items["phase"].isin(["gas", "solid"]))
    added_bar = defaults_of(items["kind"])["added_bar"].where(liquid, 0.0).fillna(0.0)
    standing_barg = items["pressure_barg"].fillna(0.0).mask(liquefied, vapour_barg)
    design_barg = items["design_pressure_barg"]
    pumped_barg = np.fmin(standing_barg + added_bar, np.maximum(design_barg, standing_barg))

    too_weak = liquefied & (vapour_barg > np.maximum(design_barg, ATMOSPHERIC_BARG))
    if too_weak.any():
        problems = [
            f"At {item.temperature_c:g} C, {item.substance} stands at {barg:.3g} barg, which is "
            "over the design pressure"
            for item, barg in zip(items[too_weak].itertuples(), vapour_barg[too_weak], strict=True)
        ]
        remedy = "Give its temperature_c if it is refrigerated"
        faults += faults_at(items[too_weak], "design_pressure_barg", problems, remedy)

    ids, tank = items["id"], items["kind"] == "tank"
    findings += [
        *finding_for(
            ids[liquefied & ~tank],
            "With no pressure given, the liquefied gas in <items> stands at its vapour pressure.",
            "assumption",
        ),
        *finding_for(
            ids[liquefied & tank],
            "The gas in the tank <items> is taken as liquefied under its vapour pressure. Give "
            "temperature_c if it is refrigerated.",
        ),
        *finding_for(
            ids[added_bar > 0],
            f"The liquid in <items> is taken as pumped to {added_bar.max():g} bar above its own "
            "pressure. Give pressure_barg to change that.",
            "assumption",
        ),
        *finding_for(
            ids[blank & ~tank & (pumped_barg == 0) & (design_barg > ATMOSPHERIC_BARG)],
            "A design pressure is given for <items> but no operating one, so they leak as if "
            "unpressurised. Give pressure_barg.",
            kind="understated",
        ),
        *finding_for(
            ids[items["pressure_barg"] > np.maximum(design_barg, ATMOSPHERIC_BARG)],
            "The pressure of <items> is over the design pressure. Check both, and their units.",
            kind="suspect",
        ),
    ]
    compressed = (items["kind"] == "compressor") & items["phase"].isna() & (boils | is_gas)
    return items.assign(pressure_barg=pumped_barg, phase=items["phase"].mask(compressed, "gas"))
