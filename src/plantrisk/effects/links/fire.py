"""Fire links (PEC, Multi-hazard contamination, section 4.3): computed, or as the study gives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from plantrisk.effects.flames import JET, SHAPE, Air, size_flames
from plantrisk.effects.given import given_ids
from plantrisk.effects.links.fitted import fitted_links
from plantrisk.effects.links.layout import Layout
from plantrisk.effects.links.reach import Surroundings, flame_links
from plantrisk.effects.quantities import HEAT
from plantrisk.plant.errors import Finding, name_some
from plantrisk.plant.settings import Settings

# Stands for every release of a source, in the escalation table's `release`.
ANY = ""
# Our assumption: a solid, whose burning rate we do not know, burns for this long at least.
SOLID_BURNS_S = 24 * 3600.0


@dataclass(frozen=True)
class FireLinks:
    """`flames` has the `flame_id` and `basis` of each fire; `links` is what each flame reaches.

    With `escalation = "physical"` the links are only the study's own. The other flames are then in
    `computed`, by `flame_id`, for the heat vector.
    """

    flames: pd.DataFrame
    links: pd.DataFrame
    findings: list[Finding]
    computed: pd.DataFrame


def fire_links(
    fires: pd.DataFrame,
    items: pd.DataFrame,
    layout: Layout,
    escalation: pd.DataFrame,
    distances: pd.DataFrame,
    weather: pd.DataFrame,
    settings: Settings,
) -> FireLinks:
    """`fires` has the columns that `size_flames` needs, `x_m, y_m, release, outcome` and
    `frequency_per_year`.

    The study's `escalation` rows come first, then its `distances`, then our own flames.
    """
    method = settings.method
    targets = pd.DataFrame(
        {
            "flux_w_m2": items["kind"].map(method.damage_flux_kw_m2) * 1e3,
            "jet_s": items["kind"].map(method.jet_damage_s),
            "pool_s": items["kind"].map(method.pool_damage_s),
        }
    )
    targets.loc[items["mounded"].eq(True).fillna(False), ["jet_s", "pool_s"]] = np.inf
    rows = escalation[escalation["vector"] == "fire"].fillna({"release": ANY})
    fires = fires.join(size_flames(fires, items, settings).drop(columns="fire"))
    fires["rows_for"] = _rows_for(fires, rows)
    physical = method.escalation == "physical"
    if physical:
        solid = fires["equipment_id"].map(items["phase"]).eq("solid") & (fires["mass_kg"] > 0)
        unknown_s = np.fmax(fires["duration_s"], SOLID_BURNS_S * solid)
        fires = fires.assign(given_id=np.nan, burns_s=fires["burns_s"].fillna(unknown_s))
    else:
        fires["given_id"] = given_ids(fires.assign(quantity=HEAT), distances)
        fires["burns_s"] = _outlasted_s(fires, targets)

    is_given = fires["rows_for"].notna()
    given = fires[is_given]
    given = given.assign(flame_id=given.groupby(["equipment_id", "rows_for"], sort=False).ngroup())
    own = fires[~is_given]
    alike = own.groupby(
        ["equipment_id", "x_m", "y_m", *SHAPE, "burns_s", "given_id"], dropna=False, sort=False
    )
    own = own.assign(flame_id=alike.ngroup() + given["flame_id"].nunique())
    own["basis"] = np.where(own["given_id"].notna(), "distances", "computed")

    lasting = own[own["burns_s"] >= 0].drop_duplicates("flame_id").set_index("flame_id")
    heating, lasting = (lasting, lasting[:0]) if physical else (lasting[:0], lasting)
    is_fitted = lasting["given_id"].notna()
    site = Surroundings(layout, targets, weather, Air.of(settings))
    computed = flame_links(lasting[~is_fitted & lasting["modelled"]], site)
    fitted = fitted_links(lasting[is_fitted], distances, site)
    flames = pd.concat([given.assign(basis="escalation"), own])
    return FireLinks(
        flames[["flame_id", "basis"]].sort_index(),
        pd.concat([_given_links(given, rows), fitted, computed]),
        [*_flame_findings(fires, own, method.max_pool_m2), *_unused_rows(fires, rows)],
        heating,
    )


def _rows_for(fires: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """Which of its source's given rows a fire takes: those of its release, of any, or none."""
    named = pd.MultiIndex.from_frame(fires[["equipment_id", "release"]]).isin(
        pd.MultiIndex.from_frame(rows[["source_id", "release"]])
    )
    general = fires["equipment_id"].isin(rows.loc[rows["release"] == ANY, "source_id"])
    return fires["release"].where(named, ANY).where(named | general)


def _given_links(given: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows for every fire also hold for a named release, unless it has its own for that target."""
    flames = given[["flame_id", "equipment_id", "rows_for"]].drop_duplicates()
    links = flames.merge(rows, left_on="equipment_id", right_on="source_id")
    links = links[(links["release"] == ANY) | (links["release"] == links["rows_for"])]
    links = links.sort_values(["flame_id", "release"], kind="stable")
    links = links.drop_duplicates(["flame_id", "target_id"], keep="last")
    return links.loc[links["probability"] > 0, ["flame_id", "target_id", "probability"]]


def _outlasted_s(fires: pd.DataFrame, targets: pd.DataFrame) -> pd.Series:
    """The longest of the targets' times that each fire lasts, or -1: all else about it is moot."""
    # A release of ten minutes must last 600 s, whatever the rounding of mass over rate.
    burns_s = fires["burns_s"].fillna(fires["duration_s"]).fillna(0).to_numpy(dtype=float) * (
        1 + 1e-9
    )
    outlasted = []
    for name in ("jet_s", "pool_s"):
        steps = np.append(-1.0, np.unique(targets[name]))
        outlasted.append(steps[np.searchsorted(steps, burns_s, side="right") - 1])
    return pd.Series(np.where(fires["fire"] == JET, *outlasted), index=fires.index)


def _names(fires: pd.DataFrame) -> tuple[str, ...]:
    return tuple(fires["equipment_id"].unique())


def _flame_findings(fires: pd.DataFrame, own: pd.DataFrame, max_m2: float) -> Iterator[Finding]:
    if names := _names(fires[fires["capped"]]):
        yield Finding(
            "warning",
            f"A burning spill from {name_some(names)} would spread beyond max_pool_m2 "
            f"({max_m2:,.0f} m2), and is cut to that area. It has no bund, gets over its bund's "
            "wall, or has a larger bund. Raise the setting, or give any bund that is missing.",
            names,
            kind="understated",
        )
    if names := _names(own[~own["modelled"] & own["given_id"].isna() & (own["mass_kg"] > 0)]):
        yield Finding(
            "warning",
            f"There is no flame model for some fires at {name_some(names)}: the fuel is solid, or "
            "its heat of combustion, density or burning rate is unknown. Those fires spread to "
            "nothing. Give the properties, or their links in the escalation table.",
            names,
            kind="left_out",
        )
    brief = own[(own["modelled"] | own["given_id"].notna()) & (own["burns_s"] < 0)]
    brief = brief[brief["frequency_per_year"] > 0]
    if names := _names(brief):
        yield Finding(
            "assumption",
            f"Initiating jet and pool fires of {brief['frequency_per_year'].sum():.3g} per year "
            f"burn out before jet_damage_s or pool_damage_s, and so damage nothing. They are at "
            f"{name_some(names)}.",
            names,
        )


def _unused_rows(fires: pd.DataFrame, rows: pd.DataFrame) -> Iterator[Finding]:
    burning = rows["source_id"].isin(fires["equipment_id"].unique())
    named = pd.MultiIndex.from_frame(rows[["source_id", "release"]]).isin(
        pd.MultiIndex.from_frame(fires[["equipment_id", "release"]])
    )
    unused = rows[~(burning & (rows["release"] == ANY) | named)]
    if len(unused):
        names = tuple(unused["source_id"].unique())
        yield Finding(
            "warning",
            f"{unused['file'].iloc[0]}, row {name_some(list(unused['row']))}: the link is never "
            f"used, because its source ({name_some(names)}) has no jet or pool fire, or none from "
            "the release that the row names.",
            names,
            kind="unused",
        )
