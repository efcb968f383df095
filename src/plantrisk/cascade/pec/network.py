"""A graph laid out for kernels."""

from typing import NamedTuple

import numpy as np

from plantrisk.cascade.model import offsets
from plantrisk.cascade.pec.graph import Graph
from plantrisk.physics.compiled import inlined
from plantrisk.plant.arrays import Floats, Ints

INTACT = 2**31 - 1
"""The generation of an item that has not failed."""


class Network(NamedTuple):
    """Item i has links `first[i]:first[i + 1]`; link k has rules `first_rule[k]:first_rule[k + 1]`.

    A link that only a rule opens is listed with probability 0.
    """

    first: Ints
    target: Ints
    probability: Floats
    first_rule: Ints
    when_failed: Ints
    rule_probability: Floats


def network(graph: Graph) -> Network:
    size, links, rules = graph.size, graph.links.take(graph.links.probability > 0), graph.rules
    listed, ruled = links.source * size + links.target, rules.source * size + rules.target
    pairs, link = np.unique(np.concatenate([listed, ruled]), return_inverse=True)
    probability = np.zeros(len(pairs))
    probability[link[: len(links)]] = links.probability
    order = np.argsort(link[len(links) :], kind="stable")
    return Network(
        offsets(pairs // size, size),
        pairs % size,
        probability,
        offsets(link[len(links) :], len(pairs)),
        rules.when_failed[order],
        rules.probability[order],
    )


@inlined
def link_probability(net: Network, link: int, generation: Ints, now: int) -> float:
    """For a source that failed in generation `now`."""
    probability: float = net.probability[link]
    for rule in range(net.first_rule[link], net.first_rule[link + 1]):
        if generation[net.when_failed[rule]] <= now:
            probability = net.rule_probability[rule]
    return probability
