"""One round of the simulator: its plan of effort, and running the kernel on all cores."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np

from plantrisk.cascade.exposure import EVERY_SECTOR
from plantrisk.cascade.simulator import records
from plantrisk.cascade.simulator.choices import TOLERANCE
from plantrisk.cascade.simulator.initiators import Initiators
from plantrisk.cascade.simulator.kernel import simulate
from plantrisk.cascade.simulator.layout import Layout, filled
from plantrisk.cascade.simulator.links import relayed_loads, relays
from plantrisk.cascade.simulator.records import Change, Plan, Records, State, Sums
from plantrisk.physics.cores import on_all_cores
from plantrisk.plant.arrays import Flags, Floats, Ints

# A round is cut into pieces by its size alone, so the number of threads changes nothing.
TRIALS_PER_PIECE, MOST_PIECES = 5_000, 8
# This share of the trials is spread evenly, so that rare starting items get their own too.
EVEN_SHARE = 0.2
# Trials of an initiator whose chance to escalate depends on a draw, such as the wind's.
FIRST_STEP_TRIALS, FEWEST_EACH, MOST_EACH = 100_000, 8, 4_000
WORK_PER_KEPT_LOSS, MOST_ATTEMPTS = 8, 6
# A link needs no splitting while its path's weight over the window, times the link's share of its
# target's frequency, is below this.
FAINT = 0.5
MOST_FORKS = 4096
SMALLEST = 1e-300


@dataclass(frozen=True)
class Round:
    """As `Sums`, but `tally` is (column, batch). `steps_wanted` counts those of all accidents,
    even where the room was too small."""

    tally: Floats
    replaced: Floats
    sources: Records
    escalated: Floats
    work: Ints
    accidents: Records
    steps: Records
    steps_wanted: int


class Simulator:
    def __init__(self, layout: Layout, initiators: Initiators, seed: int) -> None:
        self.layout, self.initiators, site = layout, initiators, layout.site
        self.key = (seed, zlib.crc32(layout.hazard.encode()), len(initiators.damage.rate))
        self.nodes, self.groups = layout.reach.shape[1], int(initiators.group.max(initial=0)) + 1
        self.node_group = np.tile(initiators.group, len(layout.origins))
        self.branch = initiators.rows["branch"]
        self.item = site.branches["item"][self.branch]
        self.victims = layout.uses @ (layout.reach @ np.ones(self.nodes))
        # How often each node fails as the first victim, roughly.
        per_year = np.bincount(self.branch, initiators.per_year, len(site.branches))
        self.first_victim = per_year @ layout.uses @ layout.reach
        rows = site.rows
        special = (rows["end"] > rows["first"]) | (rows["weather"] >= 0)
        special |= rows["sectors"] != EVERY_SECTOR
        self.plain = ~(np.logical_or.reduceat(special, site.loads["first"]) | site.loads["heat"])
        self.relayed = relayed_loads(layout, self.plain)

    def pooled(self, value: Floats) -> Floats:
        """For each node, the sum over the origins of its item that are judged together: all but
        falls, which the report's method tabulates apart."""
        value, together = (
            value.reshape(-1, self.layout.size),
            np.array(self.layout.origins) != "fall",
        )
        return np.where(together[:, None], value[together].sum(axis=0), value).ravel()

    def expected(self, value: Floats) -> Floats:
        """Each node's pooled estimate, or a guess where it has none, which can be far too high."""
        value = self.pooled(value)
        return np.where(value > 0, value, self.pooled(self.first_victim))

    def plan(self, expected: Floats, hits: Floats, split: bool = True) -> Plan:
        """Aim for `hits` paths in each batch to each node, which fails about `expected` times a
        year. An initiator's paths should weigh about as much as its first victims' windows."""
        layout, own = self.layout, self.initiators
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            window = np.where(hits > 0, expected / hits, np.inf)
            density = np.where(window > SMALLEST, 1 / window, 0.0)
            need = layout.uses @ (layout.reach @ density) / np.maximum(self.victims, 1.0)
            unseen = layout.uses @ (layout.reach @ (window <= SMALLEST)) > 0
            branch_weight = np.where(unseen, 0.0, 1 / need)
            per_hit = 1 / np.maximum(hits, 1.0)
        sought = (layout.uses @ (layout.reach @ hits))[self.branch]
        victims = self.victims[self.branch]
        most = 4 * sought / np.clip(victims, SMALLEST, 1.0)
        trials = np.minimum(own.per_year * need[self.branch], most)

        pull = own.per_year * np.clip(victims, 1e-6, 1.0) * (sought > 0)
        of_item = np.bincount(self.item, pull, layout.size)
        group = own.rows["group"]
        starters = np.maximum(np.bincount(own.group, of_item > 0, self.groups), 1)[group]
        even = np.maximum(np.bincount(group, trials, self.groups)[group], most / 4) / starters
        trials = np.maximum(
            trials, EVEN_SHARE * even * pull / np.maximum(of_item, SMALLEST)[self.item]
        )
        trials *= own.rows["per_year"] / np.maximum(own.per_year, SMALLEST)
        if not split:
            window, branch_weight = (np.full(len(w), np.inf) for w in (window, branch_weight))
        return Plan(
            np.where(trials > 1, np.round(trials), trials),
            filled(records.WINDOW, self.nodes, weight=window, per_hit=per_hit),
            np.where(self.plain, self._heaviest(expected, window), -1.0),
            branch_weight,
            np.zeros(layout.size),
            np.zeros(self.groups, np.int64),
        )

    def load_per_year(self, value: Floats) -> Floats:
        """How often victims put each load on others, if nodes fail `value` times a year."""
        layout, site = self.layout, self.layout.site
        per_year = np.zeros(len(site.branches))
        per_year[site.options["branch"]] = np.repeat(value.repeat(2), np.diff(site.first_option))
        return np.asarray(per_year * layout.branches.probability.to_numpy() @ layout.uses)

    def _heaviest(self, expected: Floats, window: Floats) -> Floats:
        """The weight up to which each load needs no splitting. A link that gives little of its
        target's frequency, as most fragments do, can bear a heavy path."""
        reach = self.layout.reach
        flux = reach.data * np.repeat(self.load_per_year(expected), np.diff(reach.indptr))
        leeway = FAINT * expected[reach.indices] / np.maximum(flux, SMALLEST)
        with np.errstate(over="ignore"):
            heaviest = window[reach.indices] * np.maximum(leeway, TOLERANCE)
        return np.minimum.reduceat(heaviest, self.layout.site.loads["first"])

    def unplanned(self, trials: Floats | Flags, budget: Ints | None = None) -> Plan:
        """With no windows, for the modes that draw nothing."""
        site = self.layout.site
        return Plan(
            np.array(trials, float),
            np.zeros(self.nodes, records.WINDOW),
            np.full(len(site.loads), -1.0),
            np.zeros(len(site.branches)),
            np.zeros(self.layout.size),
            np.zeros(self.groups, np.int64) if budget is None else budget.astype(np.int64),
        )

    def is_plain(self) -> Flags:
        """Whether an initiator's loads are independent links, the same under all conditions."""
        return np.asarray((self.layout.uses @ ~self.plain)[self.branch] == 0)

    def escalating_per_year(self) -> Floats:
        """How often each initiator, by itself, makes anything else fail."""
        drawn = ~self.is_plain()
        each = np.clip(FIRST_STEP_TRIALS // max(drawn.sum(), 1), FEWEST_EACH, MOST_EACH)
        plan = self.unplanned(np.where(drawn, each, self.victims[self.branch] > 0))
        plan.windows["weight"] = np.inf
        return self.run(plan, 1, "first step", mode=records.FIRST_STEP).escalated

    def run(
        self,
        plan: Plan,
        batches: int,
        purpose: object,
        *,
        mode: int = records.SAMPLE,
        room: int = 0,
        sources: bool = False,
        change: Change | None = None,
    ) -> Round:
        """`purpose` names the random numbers. Accidents are kept if they fit `room` losses."""
        seed = np.random.SeedSequence([*self.key, zlib.crc32(str(purpose).encode())])
        key, running = seed.generate_state(1, np.uint64)[0], np.cumsum(plan.trials)
        total = running[-1] if len(running) else 0.0
        pieces = int(np.clip(total * batches / TRIALS_PER_PIECE, 1, MOST_PIECES))
        pieces = 1 if mode == records.ENUMERATE else pieces
        cuts = np.searchsorted(running, np.arange(1, pieces) * total / pieces)
        own, site = self.initiators, self.layout.site
        no_change = Change(-1, 0, np.zeros(0, bool), np.zeros(0, np.int64), np.zeros((1, 1)))

        def piece(ends: tuple[int, int]) -> tuple[Sums, Records]:
            paths = filled(records.PATH, 1, key=key, mode=mode, paired=change is not None)
            sums = Sums(
                np.zeros((batches, 2 * self.nodes)),
                np.zeros((len(site.branches), 2)),
                np.zeros((self.nodes, 16 if own.together and sources else 1), records.SHARE),
                np.empty(sources * (2_000_000 + 500 * self.nodes), records.SHARE),
                np.zeros(len(own.rows)),
                np.zeros(self.groups, np.int64),
                np.empty(room, records.ACCIDENT),
                np.empty(room, records.STEP),
            )
            arguments = (site, own.rows, own.damage, change or no_change, plan, self._state(plan))
            simulate(*arguments, sums, paths, *ends)
            return sums, paths[0]

        parts = on_all_cores(piece, pairwise([0, *cuts.tolist(), len(running)]))
        wanted = sum(int(path["steps"]) for _, path in parts)

        def added(name: str) -> Records:
            total = getattr(parts[0][0], name)
            for sums, _ in parts[1:]:
                total += getattr(sums, name)
            return total

        def joined(name: str, fits: bool) -> Records:
            return np.concatenate(
                [getattr(sums, name)[: path[name] * fits] for sums, path in parts]
            )

        return Round(
            added("tally").T,
            added("replaced"),
            joined("sources", True),
            added("escalated"),
            added("work"),
            joined("accidents", wanted <= room),
            joined("steps", wanted <= room),
            wanted,
        )

    def recorded(
        self,
        plan: Callable[[float], Plan],
        losses: int,
        batches: int,
        purpose: object,
        change: Change | None = None,
    ) -> Round:
        """A round whose accidents hold about so many losses. `plan` takes the hits to aim for."""
        hits = min(4.0, 1024 / self.layout.size) / batches
        for attempt in count():
            found = self.run(
                plan(hits), batches, (purpose, attempt), room=4 * losses, change=change
            )
            filled_ = max(found.steps_wanted, found.work.sum() / WORK_PER_KEPT_LOSS, 1) / losses
            if filled_ <= 4 and (filled_ > 0.4 or attempt >= MOST_ATTEMPTS):
                break
            hits *= min(1 / filled_, 100.0)
        return found

    def _state(self, plan: Plan) -> State:
        """Room for the worst case costs nothing until it is used."""
        layout, site, own = self.layout, self.layout.site, self.initiators
        rows, intact = site.loads["end"] - site.loads["first"], layout.intact
        heated = int((rows * site.loads["heat"])[site.effects["load"]].sum())
        events = 4 * (len(site.effects) + heated) + layout.size
        return State(
            np.empty(MOST_FORKS, records.FORK),
            np.empty(MOST_FORKS + 1, records.MARK),
            filled(records.ITEM, layout.size, state=intact, intact=intact, last=-1, heat=-1),
            np.empty(self.nodes + len(own.rows) + 1, records.LOSS),
            np.empty(events, records.EVENT),
            np.empty(events, records.EVENT),
            np.empty(int(rows.max(initial=0)) + 1, records.CANDIDATE),
            np.empty(len(site.rows) + 1, np.int64),  # A spill that cannot burn can be struck often.
            relays(site, self.relayed, plan.load_weight),
            np.empty(layout.size, np.int64),
            np.empty(events, records.HEAT),
            np.empty(len(own.rows) + 1, np.int64),
            np.empty(len(own.damage.rate)),
        )
