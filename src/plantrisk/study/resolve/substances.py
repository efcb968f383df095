"""From the names in the equipment table to the properties that a run uses."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

import pandas as pd

from plantrisk.plant.errors import Fault, Finding, Kind, UserError
from plantrisk.reference.substances import Properties, aliases, find, library, name_key, overlay
from plantrisk.study.resolve.phases import settle_phases

TEXT_COLUMNS = ("name", "cas", "state", "toxic_endpoint_basis", "source")
FLAG_COLUMNS = ("flammable", "toxic")
PROBIT_COLUMNS = ("probit_a", "probit_b", "probit_n")
NUMBER_COLUMNS = (
    "threshold_t",
    "molar_mass_g_mol",
    "boiling_point_c",
    "boiling_range_k",
    "critical_temperature_c",
    "flash_point_c",
    "vapour_pressure_kpa",
    "liquid_density_kg_m3",
    "heat_of_combustion_mj_kg",
    "heat_of_vaporisation_kj_kg",
    "liquid_heat_capacity_kj_kg_k",
    "heat_capacity_ratio",
    "burning_rate_kg_m2_s",
    "burning_k_beta_per_m",
    "soot_share",
    "lfl_percent",
    "ufl_percent",
    "dust_ignition_probability",
    "explosive_decomposition_probability",
    "toxic_endpoint_mg_m3",
    *PROBIT_COLUMNS,
    "solubility_mg_l",
    "koc_l_kg",
    "viscosity_mpa_s",
    "surface_tension_mn_m",
    "lc50_mg_l",
    "drinking_water_mg_l",
    "melting_point_c",
)
BOILING = ("boiling_point_c", "heat_of_vaporisation_kj_kg", "liquid_heat_capacity_kj_kg_k")
NEEDED_BY_PHASE = {
    "liquid": ("liquid_density_kg_m3",),
    "gas": ("molar_mass_g_mol", "heat_capacity_ratio"),
    "two_phase": ("liquid_density_kg_m3", "molar_mass_g_mol", *BOILING),
    "solid": (),
}
# The chemicals package would answer these with a pure compound: the anhydrous gas for an acid,
# benzene for petroleum ether, and methane for biogas.
MIXTURE = re.compile(
    r"solution|aqueous|hydro(chlor|fluor|brom|iod)icacid|muriatic|formalin|ammoniawater|aquaammonia"
    r"|ammoniumhydroxide|bleach|oleum|^benzine?$|ligroin|biogas|^spirits?$"
)


@dataclass(frozen=True)
class Resolved:
    """`equipment` has each substance's own name and its phase; `substances` is the table."""

    equipment: pd.DataFrame
    substances: pd.DataFrame
    faults: list[Fault]
    findings: list[Finding]


@dataclass
class _Catalogue:
    """The study's own substances first, then the library, then the `chemicals` package."""

    defined: dict[str, Properties] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)

    def published(self, name: str) -> Properties | None:
        if entry := find(name):
            return entry
        if MIXTURE.search(name_key(name)):
            return None
        from plantrisk.study.resolve import compounds

        cas = compounds.identify(name)
        if cas is None:
            return None
        entry = find(cas) or {**compounds.properties(cas), "looked_up": True}
        return {**entry, "matched": f'"{name}" was taken as {entry["name"]}, CAS {cas}'}

    def get(self, name: str) -> Properties | None:
        if own := self.defined.get(name_key(name)):
            return own
        entry = self.published(name)
        return entry and self.defined.get(name_key(entry["name"]), entry)

    def remedy(self, name: str) -> str:
        if MIXTURE.search(name_key(name)):
            return "A solution or mixture is not a pure compound. Define it in the substances table"
        names = [alias for entry in library().values() for alias in aliases(entry)]
        names += [entry["name"] for entry in self.defined.values()]
        by_key = {name_key(known): known for known in names}
        near = get_close_matches(name_key(name), by_key, n=1, cutoff=0.8)
        hint = f'Did you mean "{by_key[near[0]]}"? Otherwise give' if near else "Give"
        return f"{hint} its CAS number, or define it in the substances table"

    def define(self, row: dict[str, Any]) -> None:
        """Add a row of the study's `substances` table."""
        name: str = row["name"]
        place: dict[str, Any] = {"file": row["file"], "row": row["row"]}
        pointer = next((key for key in ("based_on", "cas") if key in row), None)
        if pointer == "based_on":
            base = self.get(row[pointer])
            if base is None:
                remedy = self.remedy(row[pointer])
                self.faults.append(
                    Fault("Unknown substance", remedy, column=pointer, value=row[pointer], **place)
                )
        elif pointer:
            base = self.published(row[pointer]) or find(name)
            if base and name_key(name) not in map(name_key, aliases(base)):
                base["matched"] = f'"{name}" was taken as {base["name"]}, CAS {row[pointer]}'
        else:
            # A row that gives the state describes the substance itself, whatever its name.
            base = find(name) if "state" in row else self.published(name)
        entry = overlay(base or {}, _given(row, base or {})) | place
        if base and not pointer and not base.get("looked_up"):
            entry["name"] = base["name"]
        keys = {name_key(name), name_key(entry["name"])}
        if earlier := next((self.defined[key] for key in keys if key in self.defined), None):
            problem = f"Row {earlier['row']} already describes {earlier['name']}"
            remedy = "Merge the rows, or give this one another name and a based_on"
            self.faults.append(Fault(problem, remedy, column="name", value=name, **place))
            return
        self.faults += [Fault(*fault, **place) for fault in _contradictions(entry)]
        if base and not pointer:
            keys.add(name_key(base["name"]))
        self.defined |= dict.fromkeys(keys, _with_state(entry))


def _given(row: dict[str, Any], base: Properties) -> Properties:
    """What a study's row says, and what follows from it."""
    columns = ("cas", "state", *FLAG_COLUMNS, *NUMBER_COLUMNS)
    given = {key: row[key] for key in columns if key in row}
    source = f"From the study: {', '.join(given) or 'the name'}"
    if "based_on" in row:
        source += f"; the rest as {row['based_on']}"
    if "source" in row:
        source += f" ({row['source']})"
    if "toxic_endpoint_mg_m3" in given:
        given["toxic_endpoint_basis"] = "study"
    if given.keys() & {"toxic_endpoint_mg_m3", *PROBIT_COLUMNS}:
        given.setdefault("toxic", True)
    burns = {"flash_point_c", "lfl_percent", "heat_of_combustion_mj_kg", "burning_rate_kg_m2_s"}
    if "flammable" not in base and given.keys() & burns:
        given.setdefault("flammable", True)
    return {"name": row["name"], **given, "source": source}


def _with_state(entry: Properties) -> Properties:
    if "boiling_point_c" in entry:
        entry.setdefault("state", "gas" if entry["boiling_point_c"] < 20 else "liquid")
    elif "liquid_density_kg_m3" in entry:
        entry.setdefault("state", "liquid")
    return entry


def _contradictions(entry: Properties) -> Iterator[tuple[str, str]]:
    name, nan = entry["name"], float("nan")
    if 0 < len(entry.keys() & set(PROBIT_COLUMNS)) < len(PROBIT_COLUMNS):
        yield f"The probit of {name} is incomplete", "Give probit_a, probit_b and probit_n"
    if entry.get("lfl_percent", nan) >= entry.get("ufl_percent", nan):
        yield f"The flammability limits of {name} are reversed", "Put lfl_percent below ufl_percent"
    boiling_c, kpa = entry.get("boiling_point_c", nan), entry.get("vapour_pressure_kpa", nan)
    if (boiling_c > 25 and kpa > 101.325) or (boiling_c < 15 and kpa < 101.325):
        yield (
            f"{name} cannot boil at {boiling_c:g} C and have {kpa:g} kPa of vapour at 20 C",
            "Give boiling_point_c and vapour_pressure_kpa that agree",
        )


def _missing(entry: Properties, phase: str) -> list[str]:
    needed = list(NEEDED_BY_PHASE[phase])
    if entry.get("flammable") and phase != "solid":
        needed.append("heat_of_combustion_mj_kg")
        if phase == "liquid" and not entry.keys() >= set(BOILING):
            needed.append("burning_rate_kg_m2_s")
    return [key for key in needed if key not in entry]


def _warnings(entry: Properties) -> Iterator[tuple[Kind, str]]:
    name = entry["name"]
    if "matched" in entry:
        origin = ", with properties from the chemicals package" if "looked_up" in entry else ""
        yield "suspect", f"{entry['matched']}{origin}. Check that this is the substance you mean."
    if "looked_up" in entry and entry.get("state") == "solid":
        advice = "Give an item that holds it molten the phase liquid."
        yield "approximate", f"{name} is a solid at 20 C. {advice}"
    if "flammable" not in entry:
        yield (
            "left_out",
            (
                f"Whether {name} can burn is unknown, so no fire of it is counted. "
                "Set flammable in the substances table."
            ),
        )
    if "toxic" not in entry:
        effect = "no toxic cloud" if "threshold_t" in entry else "no risk value and no toxic cloud"
        yield (
            "left_out",
            (
                f"The toxicity of {name} is unknown, so it gets {effect}. "
                "Set toxic, and threshold_t if it harms people or water, in the substances table."
            ),
        )
    elif entry["toxic"] and "threshold_t" not in entry:
        yield (
            "left_out",
            (
                f"{name} is toxic but has no threshold, so it gets no risk value. "
                "Set threshold_t in the substances table."
            ),
        )


def _table(entries: list[Properties]) -> pd.DataFrame:
    types = {
        **dict.fromkeys(TEXT_COLUMNS, "str"),
        **dict.fromkeys(FLAG_COLUMNS, "boolean"),
        **dict.fromkeys(NUMBER_COLUMNS, "float64"),
    }
    return pd.DataFrame(
        {key: pd.Series([e.get(key) for e in entries], dtype=kind) for key, kind in types.items()}
    )


def look_up(name: str) -> pd.DataFrame:
    """The published properties of one substance, as a row of the table `substances`."""
    catalogue = _Catalogue()
    if entry := catalogue.get(name):
        return _table([entry])
    remedy = catalogue.remedy(name).replace("in the substances table", "by None and a molar mass")
    raise UserError(f'Unknown substance "{name}". {remedy}.')


def _item_fault(item: Any, problem: str, remedy: str) -> Fault:
    return Fault(problem, remedy, item.file, int(item.row), "substance", item.substance)


def resolve_substances(equipment: pd.DataFrame, overrides: pd.DataFrame) -> Resolved:
    """Find each item's substance, and settle its phase.

    `equipment` has its default temperature filled in. `overrides` is the study's
    `substances` table. Without faults, every item has the properties that its phase needs.
    """
    catalogue = _Catalogue()
    for row in overrides.to_dict("records") if len(overrides) else ():
        if pd.notna(row["name"]):
            catalogue.define({str(k): v for k, v in row.items() if pd.notna(v)})
    faults = catalogue.faults
    findings: list[Finding] = []

    typed = equipment["substance"].dropna().unique()
    found = {name: entry for name in typed if (entry := catalogue.get(name))}
    remedies = {name: catalogue.remedy(name) for name in typed if name not in found}
    if remedies:
        for item in equipment[equipment["substance"].isin(list(remedies))].itertuples():
            faults.append(_item_fault(item, "Unknown substance", remedies[item.substance]))

    entries: dict[str, Properties] = {}
    for entry in found.values():
        entries[entry["name"]] = entries.get(entry["name"], {}) | entry
    substances = _table(list(entries.values()))
    names = {name: entry["name"] for name, entry in found.items()}
    equipment = equipment.assign(substance=equipment["substance"].map(lambda n: names.get(n, n)))
    equipment = settle_phases(equipment, substances, faults, findings)

    holders: dict[str, list[Any]] = {name: [] for name in sorted(entries)}
    for item in equipment[["id", "substance", "phase", "file", "row"]].itertuples():
        if item.substance in holders:
            holders[item.substance].append(item)
    for name, items in holders.items():
        entry, ids = entries[name], tuple(item.id for item in items)
        findings += [Finding("warning", text, ids, kind) for kind, text in _warnings(entry)]
        first_in_phase: dict[str, Any] = {}
        for item in (item for item in items if pd.notna(item.phase)):
            first_in_phase.setdefault(item.phase, item)
        for item in first_in_phase.values():
            if missing := _missing(entry, item.phase):
                problem = f"As {item.phase.replace('_', '-')}, {name} needs {', '.join(missing)}"
                faults.append(_item_fault(item, problem, "Add that to the substances table"))
    bases = {name_key(name) for name in overrides.get("based_on", pd.Series()).dropna()}
    used = {name_key(name) for name in entries} | bases
    for name in dict.fromkeys(entry["name"] for entry in catalogue.defined.values()):
        if name_key(name) not in used:
            message = f"The substances table describes {name}, which no item holds."
            findings.append(Finding("warning", message, kind="unused"))
    return Resolved(equipment, substances, faults, findings)
