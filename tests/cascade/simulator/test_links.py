"""Links drawn in blocks, and victims that relay a fire with no loss of their own."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from cascade_support import fire_model, model_of, simulated
from graph_support import Plant, dense
from plantrisk.cascade.exposure import Exposure
from plantrisk.cascade.simulator.blocks import open_links
from plantrisk.cascade.simulator.initiators import of_hazard
from plantrisk.cascade.simulator.layout import lay_out
from plantrisk.cascade.simulator.links import NO_LOAD, NO_RELAY
from plantrisk.cascade.simulator.rounds import Simulator
from plantrisk.cascade.vectors import exposures
from plantrisk.physics.compiled import compiled


def simulator_of(model):
    layout = lay_out(model, exposures(model), "accident")
    return Simulator(layout, of_hazard(model, layout, layout.group), 1)


@compiled
def count_patterns(site, draws, counts):
    for seed in range(draws):
        counts[open_links(site, 0, np.uint64(seed))] += 1


def test_links_open_independently_with_chances_that_are_not_rounded():
    # The first three lie between the steps of 1 / 65,536.
    chances = np.array([3e-6, 0.5 / 65536, 1.9 / 65536, 1 - 5e-6, 1, *np.linspace(0.05, 0.9, 9)])
    links = {(0, target): chance for target, chance in enumerate(chances, 1)}
    site = simulator_of(fire_model(Plant(15, links))).layout.site
    draws, counts = 40_000_000, np.zeros(1 << 16)
    count_patterns(site, draws, counts)

    is_open = (np.arange(1 << 16)[:, None] >> np.arange(16)) & 1
    together, chances = is_open.T * counts @ is_open, np.append(chances, [0, 0])
    for one, other in [*combinations(range(16), 2), *zip(range(16), range(16), strict=True)]:
        chance = chances[one] * (chances[other] if one != other else 1)
        allowed = 4.5 * np.sqrt(draws * chance * (1 - chance)) + (0 < chance < 1e-7)
        assert abs(together[one, other] - draws * chance) <= allowed, (one, other)


def test_a_fire_is_relayed_only_where_the_order_of_events_cannot_matter():
    chain = {(0, 1): 0.5, (1, 2): 0.5, (3, 4): 0.5, (4, 5): 0.5}
    free = simulator_of(fire_model(Plant(6, chain).starting({0: 1.0, 3: 1.0}))).relayed
    assert (free[[0, 1, 3, 4]] >= 0).all()
    assert (free[[2, 5]] == NO_LOAD).all()

    ruled = Plant(6, chain, [(3, 4, 5, 0.9)]).starting({0: 1.0, 3: 1.0})
    assert (simulator_of(fire_model(ruled)).relayed == NO_RELAY).tolist() == [0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize("start_s", [0.0, 900.0])
def test_a_second_vector_stops_the_relays_and_is_not_lost(start_s):
    plant = Plant(6, dense(6, 1, high=0.6)).starting({0: 1.0})
    model = fire_model(plant)
    branch = model.branches.index[model.releases.origin == "fire"][1]
    second = Exposure(
        "fire",
        model.branches.loc[[branch], []].assign(branch=branch, load=0, start_s=start_s),
        model.flame_links[:1].assign(load=0, target=5, probability=0.9).drop(columns="flame"),
        spares=1,
    )
    model = replace(model, exposures=(second,))
    assert (simulator_of(model).relayed == NO_RELAY).all()
    exact, found = simulated(model, sampling=False), simulated(model, sampling_error=0.02)
    assert exact.exact.all()
    assert np.all(abs(found.released - exact.released) <= 5 * found.released_error)


def test_a_spill_that_cannot_burn_is_struck_by_every_relay_and_never_lit(monkeypatch):
    # Item 0 collapses onto item 1, whose fire runs down a chain. Each link of it also reaches 0.
    size, chain = 30, range(1, 30)
    releases = [(0, "initiating", 1e-3, None), (1, "fall", np.nan, 1)]
    releases += [(0, "fire", np.nan, [(1.0, None)]), *((k, "fire", np.nan, k) for k in chain)]
    flames = [(k, target, 0.95) for k in chain for target in (0, k + 1) if target < size]
    domino = [(k, k) for k in chain]
    model = model_of(size, releases, flames=flames, falls=[(0, 1, 0.9)], domino=domino)
    model.branches.loc[0, "spilt"] = True

    # Kernels check no bounds, so what lies beyond the list of victims is watched.
    beyond, state_of = [], Simulator._state

    def watched(simulator, plan):
        state = state_of(simulator, plan)
        victims, rest = np.split(np.full(len(state.victims) + 100, -1), [len(state.victims)])
        beyond.append(rest)
        return state._replace(victims=victims)

    monkeypatch.setattr(Simulator, "_state", watched)
    found = simulated(model, sampling_error=0.05)
    assert (np.array(beyond) == -1).all()
    fire = found.origins.index("fire")
    expected = np.append([0, 0], 0.9e-3 * 0.95 ** np.arange(1, size - 1))
    assert np.all(abs(found.reached[fire] - expected) <= 5 * found.reached_error[fire])
