"""Orders for a module's variables.

The size of a decision diagram hangs on the order, by many powers of ten, and no rule suits every
tree. So there are several, of different kinds, for `building` to try against each other. Each
takes the module's gates, inputs first.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import repeat

from plantrisk.hazards.fault_trees.model import inputs_first
from plantrisk.hazards.fault_trees.modules import Formulas, nodes_in

# Beyond so many gates times variables, the rules that take that many steps are left out.
_MOST_STEPS = 20_000_000


def _depth_first(gates: Formulas, key: Callable[[int], float]) -> list[int]:
    """The nodes as a depth-first walk leaves them, taking each gate's inputs by `key`."""
    top = next(reversed(gates))
    return inputs_first([top], lambda node: sorted(nodes_in(gates, node), key=key))


def _supports(gates: Formulas) -> dict[int, int]:
    """The variables below each node, as the bits of a number."""
    bits: dict[int, int] = {}
    variables = 0
    for gate in gates:
        below = 0
        for node in nodes_in(gates, gate):
            if node not in bits:
                bits[node], variables = 1 << variables, variables + 1
            below |= bits[node]
        bits[gate] = below
    return bits


def unfolded_sizes(gates: Formulas) -> dict[int, float]:
    """How many leaves each gate would have if nothing were shared."""
    sizes: dict[int, float] = {}
    for gate, formula in gates.items():
        sizes[gate] = sum(map(sizes.get, formula.nodes, repeat(1.0)))
    return sizes


def _nearest_first(gates: Formulas) -> list[int]:
    """Depth-first, always into the input that has the largest share of its variables placed."""
    bits, placed = _supports(gates), 0

    def nearness(node: int) -> tuple[float, int]:
        count = bits[node].bit_count()
        return (bits[node] & placed).bit_count() / count, count

    def inputs(node: int) -> Iterator[int]:
        nonlocal placed
        if node not in gates:
            placed |= bits[node]
        waiting = list(nodes_in(gates, node))
        while waiting:
            waiting.remove(chosen := max(waiting, key=nearness))
            yield chosen

    return inputs_first([next(reversed(gates))], inputs)


def _heaviest_first(gates: Formulas) -> list[int]:
    """Minato's dynamic weight assignment.

    Each gate shares its weight among its open inputs. The heaviest variable comes next and is
    closed, and the weights are shared out again.
    """
    inputs = {gate: set(nodes_in(gates, gate)) for gate in reversed(gates)}
    top, order = next(iter(inputs)), []
    while inputs:
        weights = {top: 1.0}
        for gate, nodes in inputs.items():
            share = weights.pop(gate) / len(nodes)
            for node in nodes:
                weights[node] = weights.get(node, 0.0) + share
        order.append(max(weights, key=weights.__getitem__))
        closed = {order[-1]}
        for gate in reversed(list(inputs)):
            inputs[gate] -= closed
            if not inputs[gate]:
                closed.add(gate)
                del inputs[gate]
    return order


def orders(gates: Formulas) -> Iterator[list[int]]:
    """Each is worked out only when asked for, since the first mostly does."""
    sizes = unfolded_sizes(gates)

    def of_nodes() -> Iterator[list[int]]:
        yield _depth_first(gates, lambda node: sizes.get(node, 1.0))
        yield _depth_first(gates, lambda node: -sizes.get(node, 1.0))
        uses = Counter(node for formula in gates.values() for node in formula.nodes)
        yield _depth_first(gates, lambda node: -uses[node])
        yield _depth_first(gates, lambda _: 0)
        if uses.total() * len(uses) <= _MOST_STEPS:
            yield _nearest_first(gates)
            yield _heaviest_first(gates)

    return ([node for node in order if node not in gates] for order in of_nodes())
