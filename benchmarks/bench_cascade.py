"""The cascade alone: the exact solver on a small plant, and the simulator against CyNetDiff.

Both samplers estimate, for every item, how often it fails when each item starts a fire once a
year. Each side's error is measured, as the RMS of its relative errors against a far more accurate
reference, and its CPU time is scaled to an error of 1 %. The reference comes from our sampler with
another seed, so any bias of ours would show as CyNetDiff's error failing to fall. Neither side's
time includes turning tables into its arrays.
"""

import array
import time

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from plantrisk.cascade.model import Model
from plantrisk.cascade.pec.graph import Graph, Links, Starts
from plantrisk.cascade.pec.site import from_starts
from plantrisk.cascade.simulator.frequencies import frequencies
from plantrisk.cascade.simulator.initiators import of_hazard
from plantrisk.cascade.simulator.layout import lay_out
from plantrisk.cascade.simulator.rounds import Simulator
from plantrisk.cascade.vectors import exposures
from plantrisk.plant.settings.cascade import CascadeSettings

NEIGHBOURS = 10
# The errors of neighbours go together, so one run says little of the RMS error.
REPEATS = 16


def neighbour_graph(size, neighbours):
    random = np.random.default_rng(size)
    points = random.random((size, 2))
    target = KDTree(points).query(points, neighbours + 1)[1][:, 1:].ravel()
    source = np.repeat(np.arange(size), neighbours)
    return Graph(size, Links(source, target, random.uniform(0.02, 0.4, len(source))))


def exact(graph):
    return from_starts(graph, Starts(np.arange(graph.size), graph.links, np.ones((graph.size, 1))))


def laid_out(graph):
    """Each item has one flame, as an initiator and as a victim."""
    items, links = np.arange(graph.size), pd.DataFrame(vars(graph.links))
    releases = pd.DataFrame(
        {"item": np.tile(items, 2), "hazard": "fires", "collapses": False}
        | {"origin": np.repeat(["initiating", "fire"], graph.size)}
        | {"frequency_per_year": np.repeat([1, np.nan], graph.size)}
    )
    branch = {"probability": 1.0, "ignited": True, "mass_kg": 1.0, "spilt": False}
    model = Model(
        ids=pd.Index(items),
        hazards=pd.DataFrame({"ignites": True, "fire_spreads": True, "falls": False}, ["fires"]),
        releases=releases,
        branches=pd.DataFrame({"release": releases.index, "flame": releases["item"], **branch}),
        domino_flames=pd.DataFrame({"item": items, "flame": items}),
        flame_links=links.rename(columns={"source": "flame"}),
        fall_links=links[:0],
        rules=links[:0].assign(vector="", when_failed=0),
        protection=pd.DataFrame(columns=["hazard", "item", "link_factor"]),
    )
    layout = lay_out(model, exposures(model), "fires")
    return layout, of_hazard(model, layout, layout.group)


def ours(site, **settings):
    settings, own = CascadeSettings(**settings), np.ones(site[0].size)
    return own + frequencies(Simulator(*site, settings.seed), own, own == 0, settings).value[:, 0]


def cynetdiff(graph, seed, failures_per_item=10_000, count=True):
    """Without `count` it only simulates, which shows its time free of our Python."""
    from cynetdiff.models import IndependentCascadeModel

    model = IndependentCascadeModel(
        array.array("I", range(0, len(graph.links), NEIGHBOURS)),
        array.array("I", graph.links.target),
        activation_probs=array.array("f", graph.links.probability),
        rng=seed,
    )
    totals, sweeps, failures = np.zeros(graph.size), 0, 0
    while failures < failures_per_item * graph.size:
        failed = array.array("I")
        for item in range(graph.size):
            model.set_seeds([item])
            model.advance_until_completion()
            failures += model.get_num_activated_nodes()
            if count:
                failed.extend(model.get_activated_nodes())
        totals += np.bincount(np.frombuffer(failed, np.uint32), minlength=graph.size)
        sweeps += 1
    return totals / sweeps


def timed(work, *arguments, **options):
    began = time.process_time()
    result = work(*arguments, **options)
    return time.process_time() - began, result


def to_one_percent(runs, reference):
    """CPU seconds as run, RMS error, and the seconds that an error of 1 % takes."""
    seconds = np.mean([seconds for seconds, _ in runs])
    error = np.sqrt(np.mean([(totals / reference - 1) ** 2 for _, totals in runs]))
    return seconds, error, seconds * (error / 0.01) ** 2


def main():
    print("| Work | Figure |\n|---|---|")
    exact(neighbour_graph(5, 4))
    for size in (13, 16):
        seconds, _ = timed(exact, neighbour_graph(size, size - 1))
        print(f"| {size} items, all pairs linked, exact | {seconds:.3f} s |")

    ours(laid_out(neighbour_graph(50, NEIGHBOURS)), sampling_error=0.5)
    for size, repeats in ((200, 2 * REPEATS), (2000, REPEATS)):
        graph = neighbour_graph(size, NEIGHBOURS)
        site = laid_out(graph)
        reference = ours(site, seed=0, sampling_error=0.003)
        seeds = range(1, 1 + repeats)
        own = [timed(ours, site, seed=seed) for seed in seeds]
        own = to_one_percent(own, reference)
        peer = to_one_percent([timed(cynetdiff, graph, seed) for seed in seeds], reference)
        bare = timed(cynetdiff, graph, 0, count=False)[0] * peer[2] / peer[0]
        for name, (seconds, error, scaled) in (("plantrisk", own), ("CyNetDiff", peer)):
            figure = f"{scaled:.3f} s ({seconds:.3f} s gave {error:.2%})"
            print(f"| {size:,} items, CPU time to 1 % error: {name} | {figure} |")
        figure = f"{peer[2] / own[2]:.1f} ({bare / own[2]:.1f} without its counting)"
        print(f"| {size:,} items, times as fast as CyNetDiff | {figure} |")


if __name__ == "__main__":
    main()
