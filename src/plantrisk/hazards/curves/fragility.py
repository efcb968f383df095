"""Which fragility curves each item has."""

import pandas as pd

from plantrisk.hazards.curves.flooded_tanks import floatation, flooded_tanks, is_anchored
from plantrisk.hazards.curves.shipped import fit_to_items
from plantrisk.hazards.earthquake import seismic_classes
from plantrisk.hazards.events import Events, finding_for
from plantrisk.plant.settings import Method
from plantrisk.plant.spelling import fold
from plantrisk.reference.fragility import ANCHORED_TANK, DEFAULT_CLASSES, shipped_fragility

_COLUMNS = ["applies_to", "release", "median", "beta", "file", "row"]


def item_fragility(
    hazard: str, fragility: pd.DataFrame, items: pd.DataFrame, method: Method
) -> Events:
    """A row per item and curve. An item takes those of its id, else its class, else its kind, else
    the default. `items` have the properties of their substances."""
    own = fragility[fragility["hazard"] == hazard]
    own = own[_COLUMNS].assign(event="fragility", key=_keys(own["applies_to"], items))
    shipped = shipped_fragility().query("hazard == @hazard")
    shipped = shipped.assign(event=shipped["state"], key=_keys(shipped["applies_to"], items[:0]))
    curves = pd.concat([own, shipped[~shipped["key"].isin(own["key"])]], ignore_index=True)

    def if_known(keys: pd.Series) -> pd.Series:
        return keys.where(keys.isin(curves["key"]))

    classes, by_shape = seismic_classes(items)
    key = if_known("id:" + items.index.to_series())
    has_id = key.notna()
    key = key.fillna(if_known(_group_keys(classes)))
    by_class = set(items.index[key.notna() & ~has_id])
    key = key.fillna(if_known(_group_keys(items["kind"])))
    if hazard == "earthquake" and method.default_fragility:
        anchored = (items["kind"] == "tank") & is_anchored(items)
        defaults = items["kind"].map(DEFAULT_CLASSES).mask(anchored, ANCHORED_TANK)
        key = key.fillna(_group_keys(defaults))
    rows = key.rename("key").rename_axis("equipment_id").reset_index().merge(curves, on="key")
    rows = rows[["equipment_id", "event", *_COLUMNS, "share", "source"]]

    parts = [Events(rows[rows["event"] == "fragility"])]
    if len(published := rows[rows["event"] != "fragility"]):
        parts.append(fit_to_items(published, items))
    bare = items[key.isna()]
    if hazard == "flood":
        parts += _in_a_flood(items, bare, method)
    rows = pd.concat([part.rows for part in parts], ignore_index=True).drop(columns="share")
    bare = bare[~bare.index.isin(rows["equipment_id"])]

    findings = [f for f in by_shape if by_class.intersection(f.equipment_ids)]
    findings += [finding for part in parts for finding in part.findings]
    remedy = " A steel tank can name hazus_anchored or hazus_unanchored as its seismic_class."
    findings += finding_for(
        bare.index,
        f"No {hazard} fragility applies to <items>, so that hazard does not damage them directly "
        "in these results. Add fragility rows for the id, class or kind."
        + remedy
        * (hazard == "earthquake" and bool((bare["kind"] == "tank").any())),
        # That only tanks have a model is the method's limit, and no slip of the study.
        "assumption" if hazard == "flood" and method.default_fragility else "warning",
        kind="left_out",
    )
    return Events(rows.assign(hazard=hazard), tuple(findings))


def _in_a_flood(items: pd.DataFrame, bare: pd.DataFrame, method: Method) -> list[Events]:
    """`bare` items have no fragility rows. A loose tank without the default still floats."""
    modelled = bare[(bare["kind"] == "tank") & method.default_fragility]
    rows, findings = floatation(items.drop(modelled.index), method)
    only = finding_for(
        bare.index[bare.index.isin(rows["equipment_id"])],
        "No flood fragility applies to <items>, so only floatation counts for them, and not "
        "buckling or sliding. Add fragility rows to include those.",
        kind="left_out",
    )
    floating = Events(rows, (*findings, *only))
    return [floating, flooded_tanks(modelled, method)] if len(modelled) else [floating]


def group_names(items: pd.DataFrame) -> set[str]:
    """The folded classes and kinds that these items have."""
    names = pd.concat([seismic_classes(items)[0], items["kind"]]).dropna().unique()
    return {fold(name) for name in names}


def _group_keys(names: pd.Series) -> pd.Series:
    return names.map({name: f"group:{fold(name)}" for name in names.dropna().unique()})


def _keys(applies_to: pd.Series, items: pd.DataFrame) -> pd.Series:
    """An id as typed comes first, then a class or kind, then an id in another case or spacing."""
    ids, groups = set(items.index), group_names(items)
    folded = {fold(id): id for id in sorted(ids)}

    def key(name: str) -> str:
        if name not in ids and (fold(name) in groups or fold(name) not in folded):
            return f"group:{fold(name)}"
        return f"id:{name if name in ids else folded[fold(name)]}"

    return applies_to.map({name: key(name) for name in applies_to.unique()}).astype("str")
