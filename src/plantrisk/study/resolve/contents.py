"""How much each item holds, and how much passes through it, once its phase is known."""

import numpy as np
import pandas as pd

from plantrisk.hazards.events import finding_for
from plantrisk.physics.constants import ATMOSPHERE_PA, BAR_PA, ZERO_CELSIUS_K
from plantrisk.physics.state import gas_density_kg_m3
from plantrisk.reference import equipment_defaults as usual
from plantrisk.study.faults import Report, faults_at

_FULL_KINDS = (*usual.FED_KINDS, "heat_exchanger")


def fill_contents(
    items: pd.DataFrame, substances: pd.DataFrame, standard: pd.Series, report: Report
) -> pd.DataFrame:
    """Fills `inventory_kg`, `fill`, `flow_kg_s` and `bore_mm`, and the transfers of the items
    marked in `standard`, which take standard frequencies."""
    held = substances.set_index("name").reindex(items["substance"]).set_axis(items.index)
    pressure_pa = ATMOSPHERE_PA + items["pressure_barg"] * BAR_PA
    as_gas = gas_density_kg_m3(
        held["molar_mass_g_mol"] / 1e3, items["temperature_c"] + ZERO_CELSIUS_K, pressure_pa
    )
    density_kg_m3 = held["liquid_density_kg_m3"].mask(items["phase"] == "gas", as_gas)
    items = _with_inventory(items, density_kg_m3, report)
    items = _with_flow(items, density_kg_m3, report)
    return _with_transfers(items, standard, report)


def _with_inventory(items: pd.DataFrame, density_kg_m3: pd.Series, report: Report) -> pd.DataFrame:
    """inventory = volume x fill x density. A gas fills its vessel, and a liquid its pipe."""
    gas, blank = items["phase"] == "gas", items["inventory_kg"].isna()
    full = gas | items["kind"].isin(_FULL_KINDS)
    most = np.where(items["phase"] == "two_phase", usual.LIQUEFIED_GAS_FILL, usual.LIQUID_FILL)
    fill = items["fill"].mask(gas).fillna(pd.Series(np.where(full, 1.0, most), items.index))
    full_kg = items["volume_m3"] * density_kg_m3
    report.add(
        faults_at(
            items[blank & (items["phase"] == "solid") & full_kg.isna()],
            "inventory_kg",
            "The solid has no bulk density, so its volume gives no mass",
            "Fill it in, or give liquid_density_kg_m3 in the substances table",
        )
    )
    for share, rows in items[blank & ~full & items["fill"].isna()].groupby(fill):
        message = f"With no fill given, <items> are taken as {share:.0%} full."
        report.add(finding_for(rows["id"], message, "assumption"))
    report.add(
        finding_for(
            items["id"][blank & gas & (items["fill"] < 1)],
            "The fill of <items> is not used, since their contents are a gas at that pressure and "
            "temperature. If they hold a liquefied gas, leave pressure_barg empty.",
            kind="unused",
        )
    )
    empty = "The fill of <items> is 0, so they add no risk. Give the usual fill, and not one day's."
    report.add(finding_for(items["id"][blank & (fill == 0)], empty, kind="left_out"))
    inventory_kg = items["inventory_kg"].fillna(full_kg * fill)
    implied = (inventory_kg / full_kg).clip(upper=1)
    return items.assign(inventory_kg=inventory_kg, fill=fill.where(blank, implied).mask(gas))


def _with_flow(items: pd.DataFrame, density_kg_m3: pd.Series, report: Report) -> pd.DataFrame:
    """Flow and bore each follow from the other, at the usual speed."""
    fed, gas = items["kind"].isin(usual.FED_KINDS), items["phase"] == "gas"
    flux_kg_m2_s = density_kg_m3 * np.where(gas, usual.GAS_SPEED_M_S, usual.LIQUID_SPEED_M_S)
    given_kg_s = items["flow_kg_s"].fillna(items["flow_m3_h"] / 3600 * density_kg_m3)
    carrying_mm = (1e3 * np.sqrt(4 / np.pi * given_kg_s / flux_kg_m2_s)).round()
    usual_mm = usual.defaults_of(items["kind"])["bore_mm"]
    stand_in_mm = carrying_mm.where(carrying_mm > 0, usual_mm).where(fed)
    bore_mm = items["bore_mm"].fillna(stand_in_mm)
    for mm, rows in items[fed & items["bore_mm"].isna()].groupby(bore_mm):
        message = f"The largest pipe of <items> is taken as {mm:g} mm. Give bore_mm to change that."
        report.add(finding_for(rows["id"], message, "assumption"))
    report.add(
        finding_for(
            items["id"][fed & given_kg_s.isna()],
            f"The flow through <items> is taken as {usual.LIQUID_SPEED_M_S:g} m/s in the bore, or "
            f"{usual.GAS_SPEED_M_S:g} m/s for a gas. Give flow_kg_s or flow_m3_h to change that.",
            "assumption",
        )
    )
    report.add(
        finding_for(
            items["id"][~fed & (given_kg_s > 0)],
            "The flow of <items> is not used: only a pipe, a pump or a compressor is fed while it "
            "leaks. List the line that feeds it as an item of its own.",
            kind="unused",
        )
    )
    flow_kg_s = given_kg_s.fillna(flux_kg_m2_s * np.pi / 4 * (bore_mm / 1e3) ** 2).where(fed)
    return items.drop(columns="flow_m3_h").assign(bore_mm=bore_mm, flow_kg_s=flow_kg_s)


def _with_transfers(items: pd.DataFrame, standard: pd.Series, report: Report) -> pd.DataFrame:
    bays = standard & (items["kind"] == "loading_bay")
    defaults = usual.defaults_of(items["kind"]).where(bays)
    words = {
        "transfers_per_year": "serve {:,g} tankers a year",
        "transfer_s": "need {:g} s for a transfer",
        "bore_mm": "transfer through {:g} mm",
    }
    for name, what in words.items():
        if (blank := bays & items[name].isna()).any():
            figure = what.format(defaults[name][blank].iat[0])
            message = f"Loading bays are taken to {figure}: <items>. Give {name} to change that."
            # The number of tankers scales all of a bay's risk, and varies a hundredfold.
            if name == "transfers_per_year":
                message += " They fill by hose, unless construction is loading_arm."
                report.add(finding_for(items["id"][blank], message))
            else:
                report.add(finding_for(items["id"][blank], message, "assumption"))
    return items.fillna({name: defaults[name] for name in words})
