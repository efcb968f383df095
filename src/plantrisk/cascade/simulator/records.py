"""The arrays that the kernel reads and writes. A `first` and an `end` bound a run of rows."""

from typing import Any, NamedTuple

import numpy as np

from plantrisk.plant.arrays import Floats, Ints

# An array of one of the record types below, or one record.
Records = Any

# SAMPLE draws accidents. ENUMERATE visits every one. FIRST_STEP finds only the chance that an
# initiator escalates at all.
SAMPLE, ENUMERATE, FIRST_STEP = range(3)
# An item's state has the bits of `exposure`, and from here on one for each origin of a loss.
ORIGIN_BIT = 16


def record(**fields: str) -> np.dtype[np.void]:
    """From the names of each type."""
    return np.dtype(
        [(n, kind) for kind, names in fields.items() for n in names.split()], align=True
    )


BRANCH = record(i4="item state first end")
EFFECT = record(f8="start_s duration_s", i4="load")
# `block` is its first. A `likely` load has one victim or more, on average.
LOAD = record(
    i4="first end block vector origin spares failed", b1="heat aimed ignites_spills likely"
)
ROW = record(f8="value", i8="sectors", i4="target first end", i2="weather", b1="engulfs impinges")
BLOCK = record(**{"16u2": "level", "16u4": "target"}, i4="first end", b1="last")
RULE = record(f8="probability", i4="when_failed")
# A branch that a victim can take, and its chance once those before it are ruled out.
OPTION = record(f8="chance", i4="branch")
HEAT_TARGET = record(
    f8="threshold_kw_m2 intercept slope engulfed_intercept engulfed_slope deluge_factor deluge_pfd "
    "fireproofing_s fireproofing_pfd link_factor"
)


class Site(NamedTuple):
    """One hazard's branches and loads.

    A node is an origin and an item: origin x items + item. Column 2 x node is its new release, and
    the next the ignition of its spill; `first_option` is by column. `conditions` is the running
    sum of the chances of weather class x SECTORS + sector.
    """

    branches: Records
    effects: Records
    loads: Records
    rows: Records
    blocks: Records
    rules: Records
    first_option: Ints
    options: Records
    heat_targets: Records
    conditions: Floats


INITIATOR = record(f8="per_year", i4="branch group zone slot")


class Damage(NamedTuple):
    """What fails together with an initiator; with no levels, nothing does.

    Initiators lie in slots, exclusive within and independent of each other at one level of
    intensity. `chance` is (initiator, level). `cumulative[level]` sums -ln(1 - chance) over the
    slots. Only the slots of one zone fail together, and there a level is drawn by `rate` x `bias`.
    """

    chance: Floats
    rate: Floats
    first_initiator: Ints
    cumulative: Floats
    first_slot: Ints
    bias: Floats


WINDOW = record(f8="weight per_hit least_source")


class Plan(NamedTuple):
    """How a round spends its effort: trials of each initiator per batch, and the weight windows.

    A load needs no splitting up to `load_weight`. `budget` bounds the paths of each group.
    """

    trials: Floats
    windows: Records
    load_weight: Floats
    branch_weight: Floats
    least_started: Floats
    budget: Ints


class Change(NamedTuple):
    """No load of origin `origin` fails the item `protected` (or -1). Initiators that are `dropped`
    do not happen; `instead[k]` then does, with the chance that is step k of `running[level]`."""

    protected: int
    origin: int
    dropped: Any
    instead: Ints
    running: Floats


PATH = record(
    u8="key trial number",
    f8="weight cost escalated",
    i8="mode batch depth replay mark settled condition losses relayed heated head tail "
    "sources accidents steps",
    b1="paired changed gave_up relays",
)
FORK = record(u8="key", f8="chance weight other", i4="mark", b1="hit")
# Where a path stood before an event: `first` and `last` bound `State.at_once`.
MARK = record(u8="key", f8="weight", i4="losses relayed heated head first last condition")
ITEM = record(i4="state intact last heat")
LOSS = record(f8="time_s", i4="item branch column source previous starter depth was")
# Of a DUE event, `loss` is the strongest fire and `subject` the latest, both in `State.heat`.
EVENT = record(f8="time_s", i4="kind loss subject")
# A path of up to this weight may relay the fire through a node, from this block of links.
RELAY = record(f8="heaviest", i8="block")
CANDIDATE = record(f8="chance", u8="key", i4="target")
# One fire on one item, with the item's state as it begins. `total_kw_m2` is of all so far.
HEAT = record(
    f8="kw_m2 start_s end_s total_kw_m2 dose clock_s factor delay_s",
    i4="item previous loss load",
    b1="engulfs impinges over",
)


class State(NamedTuple):
    """Working space. `direct` lists the initiators of a trial, and `at_once` is a second queue.
    `relayed` lists the victims that have no loss.

    `marks[k]` is of the last event that began after k forks; a fork's `mark` is such a k, or -1.
    """

    forks: Records
    marks: Records
    items: Records
    losses: Records
    queue: Records
    at_once: Records
    candidates: Records
    victims: Ints
    relays: Records
    relayed: Ints
    heat: Records
    direct: Ints
    posterior: Floats


SHARE = record(f8="value", i4="starter node")
ACCIDENT = record(f8="weight", i4="initiator condition batch size", b1="changed")
STEP = record(f4="time_s", i4="branch source previous", b1="ignites_spill")


class Sums(NamedTuple):
    """`tally` is (batch, column).

    `replaced` is (branch, superseded | ignited). `pending` holds each node's latest shares by
    starting item, on their way to `sources`. `escalated` is by initiator, and `work` by group.
    """

    tally: Floats
    replaced: Floats
    pending: Records
    sources: Records
    escalated: Floats
    work: Ints
    accidents: Records
    steps: Records
