"""What a reader should know about how the trees were applied."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from plantrisk.hazards.events import finding_for
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Flags, Floats
from plantrisk.plant.errors import Finding
from plantrisk.plant.release import EXPLOSION, FIRE
from plantrisk.plant.settings import Settings
from plantrisk.reference.ignition_sources import MARGIN_M
from plantrisk.trees import materials
from plantrisk.trees.delayed import by_reach, rises
from plantrisk.trees.library import TREE_SETS
from plantrisk.trees.parameters import IGNITION
from plantrisk.trees.situation import Situation
from plantrisk.trees.surroundings import Surroundings

# Whether each release's tree has any of these parameters.
Uses = Callable[..., Flags]
# Columns of `equipment`, and the parameters that they set.
_OPTIONS = {
    "ignition_curve": ("p_ignition",),
    "delayed_ignition": ("p_delayed",),
    "obstructed": ("p_obstructed", "p_rain_out"),
}


def _of_events(situation: Situation) -> Iterator[Finding]:
    releases = situation.releases
    burns = situation.flag("flammable")
    named_fire = (releases["critical_event"] == "CE5").to_numpy() & situation.among(
        "event_trees", "aramis"
    )
    fire = situation.released_as(FIRE) | named_fire
    yield from finding_for(
        situation.ids(fire & ~burns),
        "An event at <items> is a fire, but the substance is not known to burn, so it disperses.",
        kind="understated",
    )
    yield from finding_for(
        situation.ids(situation.empty & burns & situation.may_ignite),
        "Nothing escapes in some releases at <items>, so those do not ignite. For vapour left in "
        "an empty item, list an explosion with its mass_kg.",
        "assumption",
    )
    lit = fire | situation.released_as(EXPLOSION) | (column(releases, "ignition_probability") > 0)
    yield from finding_for(
        situation.ids(
            lit & ~situation.may_ignite & (releases["origin"] == "initiating").to_numpy()
        ),
        "An event at <items> is given as igniting, but its hazard allows no fire, so it only "
        "disperses. Change [method.sequences] to let it ignite.",
        kind="understated",
    )
    yield from finding_for(
        situation.ids(
            releases["critical_event"].notna().to_numpy()
            & ~situation.among("event_trees", "aramis")
        ),
        "An event at <items> names a critical_event, but the item is not on the aramis trees, so "
        "it does not choose the tree.",
        kind="unused",
    )


def _of_sets(situation: Situation, values: Mapping[str, Floats], uses: Uses) -> Iterator[Finding]:
    free = np.isnan(situation.fixed_ignition)
    no_curve = situation.among("material", materials.SOLID, materials.REFRIGERATED)
    yield from finding_for(
        situation.ids(
            free & uses("p_ignition") & no_curve & np.isnan(situation.number("ignition_curve"))
        ),
        "The IP-UKOOA curves are not meant for solids or refrigerated gases, but are used for "
        "<items>. Prefer the aramis trees for a solid and the generic ones for a refrigerated gas.",
    )
    unknown = situation.items["toxic"].isna().to_numpy()[situation.item]
    yield from finding_for(
        situation.ids(unknown & situation.among("event_trees", "generic")),
        "The toxicity of the contents of <items> is unknown, and the generic tree chosen has no "
        "toxic cloud. Set toxic in the substances table.",
        kind="left_out",
    )
    always_burns = free & uses("p_delayed") & (values["p_delayed"] == 1)
    yield from finding_for(
        situation.ids(always_burns & situation.flag("toxic")),
        "Delayed ignition is certain for <items>, so their toxic contents never make a toxic "
        "cloud. Set delayed_ignition to another place to count one.",
        kind="left_out",
    )
    yield from finding_for(
        situation.ids(situation.among("event_trees", "aramis")),
        "The outcomes of the ARAMIS trees are reconstructed, as the appendix's figures were not "
        "available, and their ignition probabilities are those of the generic trees.",
        "assumption",
    )


def _of_options(situation: Situation, uses: Uses) -> Iterator[Finding]:
    for name, parameters in _OPTIONS.items():
        given = situation.items[name].notna().to_numpy()[situation.item]
        given = situation.flag(name) if name == "obstructed" else given
        used = set(situation.ids(uses(*parameters)))
        yield from finding_for(
            [item for item in situation.ids(given) if item not in used],
            f"The column {name} does nothing for <items>, since none of their event trees uses it.",
            kind="unused",
        )


def late_ignition_caveats(
    situation: Situation,
    uses: Uses,
    delayed: pd.DataFrame,
    around: Surroundings,
    settings: Settings,
) -> Iterator[Finding]:
    """`delayed` has a row for each release whose reach decides its delayed ignition."""
    if len(delayed):
        yield Finding(
            "assumption",
            "Delayed ignition takes each cloud's farthest reach, in any weather and direction, for "
            "all weather. That overstates late fires where only a rare cloud leaves the site.",
        )
        if not around.has_fence:
            yield Finding(
                "assumption",
                f"No fence encloses the site, so it is taken to end {MARGIN_M:g} m beyond its "
                "items and workers, or at the nearest public. A flammable cloud that gets farther "
                "always ignites. Give the real boundary in a fence table.",
            )
    gas = situation.among("material", materials.GAS) & situation.among("event_trees", "generic")
    never_late = gas & np.isnan(situation.fixed_ignition) & ~uses("p_delayed")
    never_late &= ~situation.flag("toxic")
    light = rises(situation.items, settings)[situation.item]
    yield from finding_for(
        situation.ids(never_late & ~light),
        "The gas of <items> does not rise, but its event tree has no delayed ignition, so no flash "
        "fire or cloud explosion is in the risk. To count them, set delayed_ignition = "
        '"by_reach".',
        kind="left_out",
    )
    asked = by_reach(situation.items, settings.method)[situation.item]
    yield from finding_for(
        situation.ids(never_late & light & asked),
        "The gas of <items> is lighter than air, and is taken to rise clear without igniting late. "
        "Where it can gather under a roof or in congested plant, give the item the tree "
        "generic_2.8_delayed through a tree of the study's own.",
        "assumption",
    )


def caveats(
    situation: Situation,
    values: Mapping[str, Floats],
    overrides: Mapping[str, Floats],
    ignition_factor: Floats,
    uses: Uses,
    diverted: Flags,
) -> Iterator[Finding]:
    """`diverted` marks the releases that left their tree, as it could not follow their ignition."""
    yield from _of_events(situation)
    yield from _of_sets(situation, values, uses)
    yield from _of_options(situation, uses)
    own = ~situation.among("event_trees", *TREE_SETS)
    yield from finding_for(
        situation.ids(diverted & own & ~situation.flag("flammable")),
        "The study's own tree for <items> has fires, but the substance is not known to burn, so "
        "it only disperses. Set flammable in the substances table if it can burn.",
        kind="understated",
    )
    yield from finding_for(
        situation.ids((ignition_factor < 1) & own & ~uses(*IGNITION)),
        "Ignition control does nothing for <items>, since their tree has no built-in ignition "
        "parameter for it to scale.",
        kind="unused",
    )
    for name, value in overrides.items():
        used = set(situation.ids(uses(name)))
        yield from finding_for(
            [item for item in situation.ids(~np.isnan(value)) if item not in used],
            f"The override of {name} does nothing for <items>, since none of their trees has it.",
            kind="unused",
        )
