"""Plain links, drawn with no splitting. Far from any rare item, this is most of the work.

Where a group's fire spreads by nothing else, who fails does not depend on the order of events
(Kempe, Kleinberg and Tardos 2003). A victim then needs no loss and no event: it is tallied, and
relays the fire by its own links at once.
"""

import numpy as np

from plantrisk.cascade.simulator.blocks import open_links
from plantrisk.cascade.simulator.choices import LOAD, keyed
from plantrisk.cascade.simulator.layout import Layout, filled
from plantrisk.cascade.simulator.losses import add_share, column_of, lose, tally
from plantrisk.cascade.simulator.records import ORIGIN_BIT, RELAY, Plan, Records, Site, State, Sums
from plantrisk.physics.compiled import as_int, at, inlined, lowest_bit
from plantrisk.plant.arrays import Flags, Floats, Ints

# In place of a relay's load: it has none, or the victim cannot relay.
NO_LOAD, NO_RELAY = -2, -1


def relayed_loads(layout: Layout, plain: Flags) -> Ints:
    """The load that each node relays. It must have one branch, and that at most one effect.

    In its group all loads must be plain, and of one vector if and only if they come late. Nothing
    else is then still to come once that vector has begun.
    """
    site, found = layout.site, np.full(layout.reach.shape[1], NO_RELAY)
    loads, late = site.loads[site.effects["load"]], site.effects["start_s"] > 0
    if not late.any():
        return found
    own, count = loads[late][0], site.branches["end"] - site.branches["first"]
    of_victim = np.repeat(layout.branches.origin.to_numpy() == layout.origins[own["origin"]], count)
    fits = plain[site.effects["load"]] & (late | ~of_victim)
    fits &= np.where(late, loads["vector"] == own["vector"], loads["origin"] != own["origin"])
    ordered = np.isin(layout.group, layout.group[site.rows["target"][loads["first"][~fits]]])
    nodes = own["origin"] * layout.size + np.flatnonzero(~ordered)
    nodes = nodes[np.diff(site.first_option)[2 * nodes] == 1]
    branch = site.options["branch"][site.first_option[2 * nodes]]
    single = count[branch] == 1
    found[nodes[single]] = site.effects["load"][site.branches["first"][branch[single]]]
    found[nodes[count[branch] == 0]] = NO_LOAD
    return found


def relays(site: Site, load: Ints, load_weight: Floats) -> Records:
    heaviest = np.minimum(np.append(load_weight, [np.inf, -1.0]), np.finfo(float).max)
    block = np.append(site.loads["block"], [len(site.blocks) - 1, -1])
    return filled(RELAY, len(load), heaviest=heaviest[load], block=block[load])


@inlined
def draw_links(
    site: Site, plan: Plan, state: State, sums: Sums, path: Records, event: Records
) -> None:
    """Those of the event's load, and of every victim that relays."""
    load, source = site.loads[at(site.effects[at(event.subject)].load)], as_int(event.loss)
    victims, items, now_s = state.victims, state.items, event.time_s
    bit, spares, nodes = ORIGIN_BIT << load.origin, load.spares, load.origin * len(items)
    amount = path.weight if path.depth >= path.replay else 0.0
    weight, relayed = path.weight if path.relays else np.inf, path.relayed
    starter, of_batch = state.losses[at(source)].starter, sums.tally[at(path.batch)]
    block, seed = as_int(load.block), keyed(path.key, LOAD, as_int(event.subject))
    links, drawn, taken, count = at(0), site.blocks[at(block)], 0, 0
    while True:
        while block < 0 and taken < count:
            victim = victims[at(taken)]
            taken += 1
            item, relay = items[at(victim)], state.relays[at(nodes + victim)]
            if weight <= relay.heaviest and item.last < 0:
                block, state.relayed[at(relayed)] = relay.block, victim
                relayed += 1
                of_batch[at(2 * (nodes + victim))] += amount
                add_share(plan, sums, path, nodes + victim, starter, amount)
                break
            item.state ^= bit
            column = column_of(site, state, load, victim)
            if column >= 0:
                tally(plan, state, sums, path, victim, column, source, amount)
                lose(state, path, load, victim, column, source, now_s)
        # A block is drawn one turn before it is read, so that the processor need not wait for it.
        earlier, targets = links, drawn.target
        if block >= 0:
            links, drawn = open_links(site, block, seed), site.blocks[at(block)]
            block = -1 if drawn.last else block + 1
        elif links:
            links = at(0)
        else:
            break
        while earlier:
            target = victims[at(count)] = targets[lowest_bit(earlier)]
            earlier &= earlier - at(1)
            # No branch on whether it is spared: that would often be mispredicted.
            fails = items[target].state & spares == 0
            items[target].state |= bit * fails
            count += fails
    path.relayed = relayed


@inlined
def undo_relays(state: State, path: Records, kept: int) -> None:
    for k in range(kept, path.relayed):
        item = state.items[at(state.relayed[at(k)])]
        item.state = item.intact
    path.relayed = kept
