"""What the effects leave out or stretch, and how often that happens."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from plantrisk.effects import cloud_dispersion, clouds
from plantrisk.effects.scenarios import NO_MODEL
from plantrisk.plant.arrays import Ints
from plantrisk.plant.errors import Finding, Kind, name_some

SCREENING = Finding(
    "assumption",
    "Effects come from screening models on flat, open ground. Nothing shields or confines, and the "
    "transmissivity of air, fitted for paths of about 10 to 100 m, is extended to all.",
)

DELAYED = "delayed ignition"

_UNKNOWN = "of a solid, or of a substance that lacks a needed property"
_UNMODELLED = {
    "missiles": "missiles",
    "boilover": "a boilover",
    "dust_explosion": "a dust explosion",
    "explosion": "the explosion of a solid, or of a liquid that is not known to burn",
    "overpressure": "the burst of a vessel that holds a solid, or a liquid under a gas blanket",
    "toxic_cloud": "the smoke of a fire",
}
# The caveats that say more than that a model is stretched.
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(cloud_dispersion.UNCLASSIFIED.values(), "left_out"),
    cloud_dispersion.NO_SOURCE: "left_out",
    cloud_dispersion.SOLID: "left_out",
    clouds.NO_PROBIT: "left_out",
    clouds.NO_LFL: "left_out",
    cloud_dispersion.POOL_CAPPED: "understated",
    clouds.HARM_TOO_FAR: "understated",
    clouds.NO_ENDPOINT: "note",
    clouds.ENDPOINT_TOO_FAR: "note",
}


def unmodelled(cases: pd.DataFrame) -> pd.DataFrame:
    return cases[(cases["model"] == NO_MODEL) & cases["given_id"].isna()]


def effect_findings(
    cases: pd.DataFrame, caveats: Mapping[str, list[Ints]], given: pd.DataFrame, gaps: pd.DataFrame
) -> Iterator[Finding]:
    """`cases` is from `choose_models`; `caveats` has the scenarios of each sentence; `gaps` is the
    table `harm_gaps`."""
    yield SCREENING
    if len(late := gaps[gaps["what"] == DELAYED]):
        yield _about(
            late,
            "Some flammable clouds reach beyond their release's own fire, but their event tree has "
            "no delayed ignition, so no flash fire or cloud explosion is in the risk to people. "
            'To count them, set event_trees = "generic".',
            "left_out",
        )
    for outcome, rows in unmodelled(cases).groupby("outcome"):
        what = _UNMODELLED.get(outcome, f"a {outcome.replace('_', ' ')} {_UNKNOWN}")
        remedy = "" if outcome == "missiles" else " The distances table can give its reach."
        if outcome in ("missiles", "boilover", "dust_explosion", "overpressure"):
            remedy += ' Setting escalation = "physical" gives it a model.'
        yield _about(
            rows,
            f"There is no model for {what}, so its harm is missing from the effect distances and "
            f"the risk to people (outcome {outcome}).{remedy}",
            "left_out",
        )
    for sentence, parts in caveats.items():
        rows = cases[cases["scenario_id"].isin(np.concatenate(parts))]
        if rows["frequency_per_year"].any():
            yield _about(rows, sentence, _KINDS.get(sentence, "approximate"))

    unused = given[~given["given_id"].isin(cases["given_id"])]
    if len(unused):
        yield Finding(
            "warning",
            f"{unused['file'].iloc[0]}, row {name_some(list(unused['row']))}: the distance is "
            "never used, because that release has no such outcome. See the outcomes table.",
            tuple(unused["equipment"].unique()),
            "unused",
        )


def _about(rows: pd.DataFrame, sentence: str, kind: Kind) -> Finding:
    rows = rows.drop_duplicates("case_id") if "case_id" in rows else rows
    names = tuple(rows["equipment_id"].unique())
    frequency = rows["frequency_per_year"].sum()
    return Finding(
        "warning",
        f"{sentence} This concerns outcomes of {frequency:.3g} per year, at {name_some(names)}.",
        names,
        kind,
        float(frequency),
    )
