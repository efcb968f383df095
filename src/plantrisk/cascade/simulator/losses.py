"""Adding a victim to an accident's losses, and to the sums."""

from plantrisk.cascade.exposure import SPILT
from plantrisk.cascade.simulator.choices import LOT, keyed, roulette
from plantrisk.cascade.simulator.records import ORIGIN_BIT, Plan, Records, Site, State, Sums
from plantrisk.physics.compiled import at, inlined


@inlined
def column_of(site: Site, state: State, load: Records, target: int) -> int:
    """Of what the load would do to the target, or -1 if it has spilt what cannot burn."""
    column: int = 2 * (load.origin * len(state.items) + target)
    if state.items[at(target)].state & SPILT and load.ignites_spills:
        return column + 1 if site.first_option[column + 1] < site.first_option[column + 2] else -1
    return column


@inlined
def tally(
    plan: Plan,
    state: State,
    sums: Sums,
    path: Records,
    target: int,
    column: int,
    source: int,
    amount: float,
) -> None:
    if amount > 0:
        sums.tally[at(path.batch), at(column)] += amount
        earlier, starter = state.items[at(target)].last, state.losses[at(source)].starter
        if earlier >= 0:
            sums.replaced[state.losses[earlier].branch, column & 1] += amount
        if column & 1 == 0:
            add_share(plan, sums, path, column >> 1, starter, amount)


@inlined
def add_share(
    plan: Plan, sums: Sums, path: Records, node: int, starter: int, amount: float
) -> None:
    share = sums.pending[at(node), at(starter & (sums.pending.shape[1] - 1))]
    if share.starter != starter:
        flush(plan, sums, path, share, node)
        share.starter = starter
    share.value += amount


@inlined
def lose(
    state: State, path: Records, load: Records, target: int, column: int, source: int, now_s: float
) -> None:
    item, cause, loss = (
        state.items[at(target)],
        state.losses[at(source)],
        state.losses[at(path.losses)],
    )
    loss.time_s, loss.item, loss.branch, loss.column = now_s, target, -1, column
    loss.source, loss.previous, loss.starter = source, item.last, cause.starter
    loss.depth, loss.was = cause.depth + 1, item.state
    item.state, item.last = item.state & ~SPILT | ORIGIN_BIT << load.origin, path.losses
    path.losses += 1


@inlined
def flush(plan: Plan, sums: Sums, path: Records, share: Records, node: int) -> None:
    """Move a share to the sources. One that is small for victim and starter alike goes by lot."""
    sources, started = sums.sources, plan.least_started
    if share.value > 0 and path.sources < len(sources):
        least = min(plan.windows[node].least_source, started[share.starter])
        lot = keyed(path.key + path.number, LOT, node * len(started) + share.starter)
        source = sources[path.sources]
        source.value = roulette(share.value, least, lot)
        source.starter, source.node = share.starter, node
        path.sources += source.value > 0
    share.value = 0.0
