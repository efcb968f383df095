"""Choosing the measures worth working out, by the risk that each bears on in the finished run."""

from collections.abc import Iterator

import pandas as pd

from plantrisk.hazards.curves.flooded_tanks import is_anchored
from plantrisk.risk.improvements.measures import (
    BARRIERS,
    OF_BUILDINGS,
    OF_ITEMS,
    SHELTER_FACTOR,
    Measure,
    Site,
)

# Roughly what each takes off the risk that it bears on. This only orders the candidates.
LIKELY_SHARE = {
    "anchor": 0.8,
    "mound": 1.0,
    "fireproof": 0.9,
    "deluge": 0.4,
    "isolate": 0.5,
    "bund": 0.6,
    "raise_wall": 0.3,
    "hold_less": 0.25,
    "control_ignition": 0.4,
}
# A group has the items of a kind that carry this share of its promise, and no more than so many.
GROUP_SHARE, LARGEST_GROUP = 0.98, 24
# All measures together change items no more than so many times, which bounds the work.
MOST_VERSIONS = 80
# A measure that promises less of the site's risk is not tried.
LEAST_SHARE = 0.002

_STORES = ["tank", "sphere", "horizontal_vessel", "vertical_vessel"]


def _borne_on(site: Site, risks: pd.DataFrame) -> pd.DataFrame:
    """(item, action): the risk that the measure could take away, or 0 where it does not apply."""
    items, kind = site.items, site.items["kind"]

    def of(rows: pd.Series, column: str = "started") -> pd.Series:
        return risks[column][rows].groupby(risks["id"]).sum().reindex(items.index, fill_value=0.0)

    direct = risks["origin"] == "initiating"
    active = direct & ~risks["disables"]
    heated, struck = of(risks["origin"] == "fire", "own"), of(~direct, "own")
    whole, liquid = of(direct) + struck, items["phase"] == "liquid"
    stores, mounded = kind.isin(_STORES), items["mounded"].eq(True).fillna(False)
    open_ = items["bund_area_m2"].isna() & items["bund_id"].isna()
    borne = pd.DataFrame(
        {
            "anchor": of(direct & risks["loose"]) * ((kind == "tank") & ~is_anchored(items)),
            "mound": struck * (kind.isin(["sphere", "horizontal_vessel"]) & ~liquid & ~mounded),
            "fireproof": heated,
            "deluge": heated,
            "isolate": of(active & risks["lasts"]),
            "bund": whole * (stores & liquid & open_ & items["liquid_density_kg_m3"].notna()),
            "raise_wall": whole * (liquid & items["bund_height_m"].notna()),
            "hold_less": whole * (stores & (items["phase"] != "gas")),
            "control_ignition": of(active) * items["flammable"].eq(True),
        }
    ).astype(float)
    for action, cells in BARRIERS.items():
        fitted = site.barriers["equipment"][site.barriers["kind"] == cells["kind"]]
        borne.loc[items.index.isin(fitted), action] = 0.0
    return borne.fillna(0.0)


def _proposals(site: Site, risks: pd.DataFrame) -> Iterator[tuple[float, str, list[str]]]:
    promise = (_borne_on(site, risks) * pd.Series(LIKELY_SHARE)).sort_index()
    for action in OF_ITEMS:
        for _, own in promise[action].groupby(site.items["kind"]):
            own = own[own > 0].astype("float32").sort_values(ascending=False, kind="stable")
            group = own[own.cumsum() - own < GROUP_SHARE * own.sum()][:LARGEST_GROUP]
            # Tanks are anchored as a programme, and those that kill nobody still spill.
            if action == "anchor" and len(group):
                loose = risks["id"][risks["loose"]]
                rest = site.items[(site.items["kind"] == "tank") & site.items.index.isin(loose)]
                rest = rest.index[~is_anchored(rest)].difference(own.index)
                if len(own) + len(rest) <= LARGEST_GROUP:
                    group = own.reindex([*own.index, *rest], fill_value=0.0)
            if len(group) > 1:
                yield float(group.sum()), action, list(group.index)
            yield from ((float(value), action, [name]) for name, value in own[:2].items())


def candidates(site: Site, risks: pd.DataFrame, deaths: pd.Series, most: int) -> list[Measure]:
    """Up to `most`: the most promising of each action, and then of all.

    `risks` has a row per release: `id, origin`; its `own` risk; that with what it sets off, as
    `started`; whether it `lasts` beyond an isolation, is of a hazard that `disables` active
    barriers, or is that of a `loose` tank. `deaths` are roughly those of each row of the
    population, or empty where they do not rank.
    """
    found: list[tuple[float, str, list[str] | int]] = [*_proposals(site, risks)]
    people = site.population
    indoors = people[["indoor_share", "indoor_share_day"]].fillna(1.0).min(axis=1)
    for place, value in deaths[people["workers"].eq(True) & (indoors > 0)].nlargest(2).items():
        found.append((value, "move_building", place))
        if pd.isna(people["shelter_factor"][place]):
            found.append(
                (value * indoors[place] * (1 - SHELTER_FACTOR), "strengthen_building", place)
            )
    found = [each for each in found if each[0] > LEAST_SHARE * risks["own"].sum()]
    found.sort(key=lambda each: -each[0])
    first = {action: turn for turn, (_, action, _) in reversed(list(enumerate(found)))}
    chosen: dict[str, Measure] = {}
    for turn in dict.fromkeys([*sorted(first.values()), *range(len(found))]):
        _, action, what = found[turn]
        if isinstance(what, list):
            measure = OF_ITEMS[action](site, what)
        else:
            measure = OF_BUILDINGS[action](site, what)
        versions = sum(len(each.items) for each in (measure, *chosen.values()))
        if len(chosen) < most and versions <= MOST_VERSIONS:
            chosen.setdefault(repr((action, sorted(measure.items), measure.receptor)), measure)
    return list(chosen.values())
