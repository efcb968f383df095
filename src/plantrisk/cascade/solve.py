"""Every cascade of a model: its frequencies, and the accidents behind them."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from plantrisk.cascade.accidents import Accidents, accidents, room_per_hazard
from plantrisk.cascade.model import ALMOST_CERTAIN, Model, poisson_mean
from plantrisk.cascade.pec.graph import Domino
from plantrisk.cascade.pec.known import known_dominoes, simultaneous_falls
from plantrisk.cascade.results import Dominoes, Result, final_frequencies, stacked
from plantrisk.cascade.simulator.frequencies import frequencies
from plantrisk.cascade.simulator.initiators import of_hazard, within_a_year
from plantrisk.cascade.simulator.layout import Layout, lay_out
from plantrisk.cascade.simulator.rounds import Simulator
from plantrisk.cascade.vectors import exposures
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.plant.settings.cascade import CascadeSettings

# In the yearly reading, events of a large group meet only within zones, if none is more frequent.
ITEMS_PER_ZONE, RARE_PER_YEAR = 250, 0.01


def solve(
    model: Model, settings: CascadeSettings, keep: Callable[[Accidents], None] | None = None
) -> Result:
    """`keep` is given the accidents of each hazard."""
    known, vectors, dominoes = known_dominoes(model), exposures(model), []
    rows: list[pd.DataFrame] = []
    for hazard in model.hazards.index:
        layout = lay_out(model, vectors, hazard)
        simulator = Simulator(layout, of_hazard(model, layout, layout.group), settings.seed)
        found = shown = _dominoes(simulator, known[hazard], settings)
        if keep:
            keep(accidents(model, simulator, found, room_per_hazard(model)))
        if model.strikes_all_at_once(hazard) and hazard not in model.levels and not model.exposures:
            shown = _yearly(model, layout, found, settings)
        dominoes.append(replace(found, short=found.short | shown.short))
        rows += _cascade_rows(model, layout, shown)
    return Result(model.ids, *final_frequencies(model, dominoes), tuple(dominoes), stacked(rows))


def _own_per_year(layout: Layout, origin: str) -> Floats:
    """What a vector's domino is set beside: the item's own fires, or else its own failures."""
    return layout.per_item("initiating", "frequency_per_year", "ignited" * (origin == "fire"))


def _dominoes(
    simulator: Simulator, known: dict[str, Domino], settings: CascadeSettings
) -> Dominoes:
    layout = simulator.layout
    shape, origins = (len(layout.origins), layout.size), layout.origins
    value, exact = np.zeros(shape), np.zeros(shape, bool)
    parts = []
    for place, origin in enumerate(origins):
        if domino := known.get(origin):
            value[place], exact[place], given = domino.value[0], domino.exact[0], domino.sources
            node = place * layout.size + given.target
            parts.append((node * layout.size + given.source, given.value * exact.ravel()[node]))
    own = np.concatenate([_own_per_year(layout, origin) for origin in origins])
    found = frequencies(simulator, own, exact.ravel(), settings)

    node = found.sources["node"].astype(np.int64)
    wanted = ~exact.ravel()[node] | simulator.initiators.together
    parts.append((node * layout.size + found.sources["starter"], found.sources["value"] * wanted))
    pairs, shares = (np.concatenate(part) for part in zip(*parts, strict=True))
    pairs, pair = np.unique(pairs[shares > 0], return_inverse=True)
    node, source = np.divmod(pairs, layout.size)
    sources = {"origin": node // layout.size, "source": source, "target": node % layout.size}
    replaced = pd.DataFrame(found.replaced, layout.branches.label, ["superseded", "ignited"])
    released, reached = (np.where(exact, value, part.reshape(shape)) for part in found.value.T)
    errors = found.error.T.reshape(2, *shape)
    return Dominoes(
        layout.hazard,
        origins,
        released,
        errors[0],
        reached,
        errors[1],
        found.exact.reshape(shape),
        found.short.reshape(shape),
        replaced[found.replaced.any(axis=1)],
        pd.DataFrame(sources | {"value": np.bincount(pair, shares[shares > 0]).astype(float)}),
    )


def _yearly(model: Model, layout: Layout, apart: Dominoes, settings: CascadeSettings) -> Dominoes:
    """The report's reading of a table, in which all that fails within a year is one event.

    A year's chance P, beside an own frequency f, is a further frequency of -ln(1 - P exp(f)).
    """
    starts = layout.per_item("initiating", "frequency_per_year", "ignited collapses")
    zone = _zones(layout, starts + apart.reached.sum(axis=0))
    simulator = Simulator(layout, within_a_year(layout, zone), settings.seed)
    found = _dominoes(simulator, simultaneous_falls(model, layout.hazard), settings)
    factor = np.ones(found.reached.shape)
    for place in np.argsort([origin == "fire" for origin in found.origins], kind="stable"):
        before = layout.per_item("initiating", "frequency_per_year", "collapses")
        if found.origins[place] == "fire":
            before = _fires_before(layout, found.origins, found.released * factor)
        chance, spared = found.reached[place], np.maximum(np.exp(-before), 1 - ALMOST_CERTAIN)
        np.divide(poisson_mean(chance / spared), chance, out=factor[place], where=chance > 0)
    scaled = ("released", "released_error", "reached", "reached_error")
    return replace(found, **{name: getattr(found, name) * factor for name in scaled})


def _zones(layout: Layout, per_year: Floats) -> Ints:
    """Falls and fires still go anywhere. All that is lost is that stories from two zones meet in
    one year. In return a trial no longer costs as much as the whole site."""
    group = layout.group
    whole = np.bincount(group) <= 2 * ITEMS_PER_ZONE
    whole[group[per_year > RARE_PER_YEAR]] = whole[group[layout.site.rules["when_failed"]]] = True
    place = pd.Series(group).groupby(group).cumcount().to_numpy()
    return np.asarray(group * layout.size + place // ITEMS_PER_ZONE * ~whole[group])


def _ignition(layout: Layout, origins: list[str]) -> Floats:
    """(origin, item): the chance that a domino release burns."""
    return np.array([layout.per_item(origin, "probability", "ignited") for origin in origins])


def _fires_before(layout: Layout, origins: list[str], released: Floats) -> Floats:
    others = np.array(origins) != "fire"
    struck = (_ignition(layout, origins) * released)[others].sum(axis=0)
    return np.asarray(_own_per_year(layout, "fire") + struck)


def _cascade_rows(model: Model, layout: Layout, found: Dominoes) -> Iterator[pd.DataFrame]:
    hazard, origins, none = found.hazard, found.origins, np.zeros(layout.size)
    vectors = set(origins) - {"fire"} | ({"fall"} if hazard == "earthquake" else set())
    for vector in sorted(vectors | ({"fire"} if model.hazards.ignites[hazard] else set())):
        own, added, error = _own_per_year(layout, vector), none, none
        exact, is_own = none == 0, np.array(origins) == vector
        if vector == "fire":
            burns = _ignition(layout, origins)
            own = _fires_before(layout, origins, found.released)
            added = (found.released * burns + (found.reached - found.released))[is_own].sum(axis=0)
            error = np.hypot.reduce(found.reached_error * burns)
            exact = (found.exact | (burns == 0)).all(axis=0)
        elif is_own.any():
            figures = (found.released, found.released_error, found.exact)
            added, error, exact = (figure[is_own][0] for figure in figures)
        columns = {
            "hazard": hazard,
            "vector": vector,
            "equipment_id": model.ids,
            "initiating_per_year": own,
            "total_per_year": own + added,
            "increase_percent": 100 * added / np.where(own > 0, own, np.nan),
            "error_per_year": error,
            "solver": np.where(exact, "exact", "sampled"),
        }
        yield pd.DataFrame(columns).sort_values("equipment_id")
