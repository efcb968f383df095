"""The solver against truth tables and closed forms."""

import itertools
import math
import random

import numpy as np
import pytest
from scipy.stats import binom

from plantrisk.hazards.fault_trees import building, forecast, ordering
from plantrisk.hazards.fault_trees.model import BasicEvent, Gate, Model, inputs_first
from plantrisk.hazards.fault_trees.modules import Formula, Graph, modules, nodes_in
from plantrisk.hazards.fault_trees.solution import MOST_CUT_SETS, RefusedError, solve

LOGIC = {
    "and": lambda x, _: x.all(0),
    "or": lambda x, _: x.any(0),
    "atleast": lambda x, k: x.sum(0) >= k,
    "nand": lambda x, _: ~x.all(0),
    "nor": lambda x, _: ~x.any(0),
    "not": lambda x, _: ~x[0],
    "xor": lambda x, _: x[0] ^ x[1],
    "iff": lambda x, _: x[0] == x[1],
    "imply": lambda x, _: ~x[0] | x[1],
}


def model_of(events, **gates):
    """Each gate is (logic, inputs) or ("atleast", inputs, k)."""
    return Model(
        {name: Gate(name, g[0], tuple(g[1]), *g[2:]) for name, g in gates.items()},
        {name: BasicEvent(name, p) for name, p in events.items()},
    )


def analysis(model, max_nodes=1_000_000):
    return solve(model, ["top"], max_nodes).analyse("top")


def random_model(rng):
    events = {f"e{n}": rng.choice([rng.random(), 10 ** -rng.uniform(0, 4)]) for n in range(9)}
    gates = {"on": ("true", ()), "off": ("false", ())}
    kinds = ["and", "or"] * 3 + (list(LOGIC) if rng.random() < 0.5 else ["atleast"])
    # Inputs that nothing uses yet make modules; the others repeat events.
    fresh, sharing = list(events), rng.choice([0.1, 0.4, 0.9])
    for name in [*(f"g{n}" for n in range(rng.randint(0, 9))), "top"]:
        logic = rng.choice(kinds)
        count = {"not": 1, "xor": 2, "iff": 2, "imply": 2}.get(logic, rng.randint(1, 4))
        inputs = [
            fresh.pop(rng.choice([-1, 0]))
            if fresh and rng.random() > sharing
            else rng.choice([*events, *gates])
            for _ in range(count)
        ]
        gates[name] = (logic, inputs, rng.randint(1, count) if logic == "atleast" else None)
        fresh.append(name)
    return model_of(events, **gates)


def truth_table(model):
    states = np.array(list(itertools.product([False, True], repeat=len(model.events))))
    values = dict(zip(model.events, states.T, strict=True))
    values |= {"on": np.ones(len(states), bool), "off": np.zeros(len(states), bool)}
    for name, gate in model.gates.items():
        if gate.inputs:
            inputs = np.array([values[below] for below in gate.inputs])
            values[name] = LOGIC[gate.logic](inputs, gate.at_least)
    return states[values["top"]]


def summed(states, probabilities):
    return np.where(states, probabilities, 1 - probabilities).prod(axis=1).sum()


def test_random_trees_agree_with_their_truth_tables():
    rng = random.Random(1)
    for _ in range(250):
        model = random_model(rng)
        solution, states = solve(model, ["top"], 10_000), truth_table(model)
        found, names, means = solution.analyse("top"), list(model.events), solution.means
        assert found.probability == pytest.approx(summed(states, means), rel=1e-11, abs=0)
        for row in found.importance:
            own = np.array(names) == row.basic_event
            p1, p0 = (summed(states, np.where(own, value, means)) for value in (1.0, 0.0))
            assert row.birnbaum == pytest.approx(p1 - p0, rel=1e-9, abs=1e-14 * p1)

        sets = sorted((frozenset(np.array(names)[state]) for state in states), key=len)
        minimal = []
        for members in sets:
            minimal += [] if any(known <= members for known in minimal) else [members]
        chances = [math.prod(model.events[name].probability for name in s) for s in minimal]
        leading = sorted(chances, reverse=True)[:MOST_CUT_SETS]
        assert [cut.probability for cut in found.cut_sets] == pytest.approx(leading, 1e-9, 0)
        assert {frozenset(cut.basic_events) for cut in found.cut_sets} <= set(minimal)
        assert found.has_all_cut_sets == (len(minimal) <= MOST_CUT_SETS)

        samples = np.random.default_rng(1).uniform(0, 1.2, (3, len(names)))
        expected = [summed(states, np.minimum(row, 1)) for row in samples]
        assert solution.probabilities(samples)[:, 0] == pytest.approx(expected, rel=1e-11, abs=0)


def test_every_order_holds_each_variable_once():
    rng = random.Random(2)
    for _ in range(60):
        model = random_model(rng)
        for _, gates in modules(Graph(model, inputs_first(["top"], model.inputs_of))):
            variables = {node for gate in gates for node in nodes_in(gates, gate)} - set(gates)
            assert all(sorted(order) == sorted(variables) for order in ordering.orders(gates))


def test_importance_measures_of_a_worked_example():
    events = {"V": 0.01, "A": 0.1, "B": 0.1}
    found = analysis(model_of(events, top=("or", ["V", "both"]), both=("and", "AB")))
    assert found.probability == pytest.approx(0.0199)
    assert found.importance[0][1:] == pytest.approx(
        (0.1, 0.099, 0.0099 / 0.0199, 5.477, 1.99), 1e-4
    )
    assert analysis(model_of(events, top=("and", "AB"))).importance[0].reduction_worth == math.inf


def test_tiny_probabilities_keep_their_digits_under_negation():
    events = {"a": 1e-20, "b": 2e-20, "c": 3e-20}
    model = model_of(events, top=("not", ["none"]), none=("nor", ["a", "two"]), two=("xor", "bc"))
    found = analysis(model)
    assert found.probability == pytest.approx(6e-20, rel=1e-12, abs=0)
    assert [row.fussell_vesely for row in found.importance] == pytest.approx([3 / 6, 2 / 6, 1 / 6])


def test_a_large_vote_is_binomial():
    events = {f"e{n}": 0.01 for n in range(120)}
    found = analysis(model_of(events, top=("atleast", events, 30)))
    assert found.probability == pytest.approx(binom.sf(29, 120, 0.01), rel=1e-9, abs=0)
    assert [len(cut.basic_events) for cut in found.cut_sets] == [30] * MOST_CUT_SETS


def test_depth_is_no_limit():
    depth, expected = 3000, 0.5
    gates = {"g0": ("or", ["e0"])}
    for n in range(1, depth):
        gates[f"g{n}"] = ("and" if n % 2 else "or", [f"e{n}", f"g{n - 1}"])
        expected = 0.5 * expected + (0 if n % 2 else 0.5)
    model = model_of({f"e{n}": 0.5 for n in range(depth)}, **gates, top=("or", [f"g{n}"]))
    assert analysis(model).probability == pytest.approx(expected)


def test_an_order_that_explodes_gives_way_to_another():
    """Walking `any_a` first puts every a above every b, which takes 2^40 nodes."""
    a, b = ([f"{letter}{n}" for n in range(40)] for letter in "ab")
    pairs = {f"p{n}": ("and", pair) for n, pair in enumerate(zip(a, b, strict=True))}
    spare = [f"c{n}" for n in range(100)]
    votes = {f"v{n}": ("atleast", a, n) for n in (2, 3, 4)}
    model = model_of(
        dict.fromkeys([*a, *b], 0.1) | dict.fromkeys(spare, 1.0),
        **pairs,
        **votes,
        any_a=("or", [*votes, *a, *spare]),
        any_pair=("or", pairs),
        top=("and", ["any_a", "any_pair"]),
    )
    assert analysis(model).probability == pytest.approx(1 - 0.99**40)


def test_a_tree_that_no_order_fits_is_refused(monkeypatch):
    rng, events = random.Random(3), {f"e{n}": 0.1 for n in range(100)}
    triples = {f"g{n}": ("and", rng.sample(list(events), 3)) for n in range(300)}
    model = model_of(events, **triples, top=("or", triples))
    with pytest.raises(RefusedError, match="more than 5,000 nodes"):
        analysis(model, max_nodes=5000)
    monkeypatch.setattr(building, "MOST_VARIABLES", 50)
    with pytest.raises(RefusedError, match="entangled"):
        analysis(model)


def test_a_hopeless_tree_is_refused_long_before_it_fills_the_limit(monkeypatch):
    monkeypatch.setattr(forecast, "_FEWEST_NODES", 0)
    monkeypatch.setattr(building, "_ROUNDS", ((5000, 2),))
    rng, events = random.Random(3), {f"e{n}": 0.1 for n in range(100)}
    triples = {f"g{n}": ("and", rng.sample(list(events), 3)) for n in range(300)}
    with pytest.raises(RefusedError, match="grows so fast"):
        analysis(model_of(events, **triples, top=("or", triples)), max_nodes=1_000_000)


@pytest.mark.parametrize(
    ("size_after", "hopeless"),
    [
        (lambda step: int(1.2**step), True),
        (lambda step: 100 if step < 50 else 1_000_000, False),
        (lambda step: step**2 * 10, False),
    ],
    ids=["steady growth", "one leap", "slowing growth"],
)
def test_only_steady_growth_is_taken_for_hopeless(size_after, hopeless):
    seen = forecast.Forecast({1: Formula("and", (2,) * 300)}, 20_000_000)
    for step in range(1, 90 if hopeless else 300):
        seen.note(size_after(step), lambda step=step: size_after(step))
        assert hopeless or not seen.is_hopeless
    assert seen.is_hopeless == hopeless
