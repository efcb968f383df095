"""Best-first search for stories.

A story so far is at least as frequent as any way to end it. So if the most frequent unfinished
story is always taken further first, the finished ones come out in order of frequency.
"""

import gc
import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import count, pairwise
from typing import Any

import numpy as np

from plantrisk.cascade.model import linked_groups, offsets
from plantrisk.cascade.pec.graph import Graph, Starts
from plantrisk.cascade.pec.outcomes import Items, Mixture, Outcomes
from plantrisk.cascade.pec.site import first_links, tidy
from plantrisk.plant.arrays import Floats

Story = tuple[Items, ...]

# Where a cascade is likely to run far, it has very many stories and each is very rare. The search
# gives up after this many steps.
STEPS_PER_STORY = 30
SPARE_STEPS = 100_000
REMEMBERED = 20_000


@dataclass(frozen=True)
class Stories:
    """Most frequent first. `total` is that of all stories, and none left out exceeds `cutoff`."""

    found: list[tuple[float, Story]]
    total: float
    cutoff: float
    gave_up: bool


@dataclass(frozen=True)
class _Beginning:
    """The stories that open alike, with their summed frequency and their next generation."""

    story: Story
    total: float
    mixture: Callable[[], Mixture]


def start_stories(graph: Graph, starts: Starts, most: int, cutoff: float = 0.0) -> Stories:
    """For starts with one column. Those of one item that go the same way are one story."""
    per_year = starts.per_year[:, 0]
    live = np.flatnonzero(per_year > 0)
    live = live[np.argsort(starts.item[live], kind="stable")]
    links = first_links(graph, starts)
    first = offsets(links.source, len(per_year))

    def mixture(low: int, high: int) -> Mixture:
        own = [links.take(slice(first[start], first[start + 1])) for start in live[low:high]]
        items = np.unique(np.concatenate([part.target for part in own]))
        hit = np.zeros((len(own), len(items)))
        for row, part in zip(hit, own, strict=True):
            row[np.searchsorted(items, part.target)] = part.probability
        return Mixture(per_year[live[low:high]], items, hit, with_empty=True)

    beginnings = [
        _Beginning(
            (frozenset([item]),), per_year[live[low:high]].sum(), partial(mixture, low, high)
        )
        for item, (low, high) in enumerate(pairwise(offsets(starts.item[live], graph.size)))
        if low < high
    ]
    return _search(graph, beginnings, most, cutoff)


def seed_stories(
    graph: Graph, probability: Floats, weight: Floats, most: int, cutoff: float = 0.0
) -> Stories:
    """For independent seeds, with `probability` (levels, items) and a `weight` for each level.

    Each linked group has stories of its own, whatever happens in the others.
    """
    links, rules = graph.links.take(graph.links.probability > 0), graph.rules
    label = linked_groups(
        graph.size,
        np.concatenate([links.source, rules.source, rules.when_failed]),
        np.concatenate([links.target, rules.target, rules.target]),
    )
    order = np.argsort(label, kind="stable")
    with np.errstate(divide="ignore"):
        spared = np.log1p(-probability)
    beginnings = []
    for low, high in pairwise(offsets(label, 0)):
        items = order[low:high]
        total = float(weight @ -np.expm1(spared[:, items].sum(axis=1)))
        mixture = partial(Mixture, weight, items, probability[:, items], with_empty=False)
        beginnings.append(_Beginning((), total, mixture))
    return _search(graph, beginnings, most, cutoff)


class _Generations:
    """What can come after a story so far."""

    def __init__(self, graph: Graph) -> None:
        self._sorted = tidy(graph.links, graph.size)
        self._first = offsets(self._sorted.source, graph.size)
        self._rules = defaultdict(list)
        rules = graph.rules
        columns = (rules.source, rules.target, rules.probability, rules.when_failed)
        for source, *rule in zip(*(column.tolist() for column in columns), strict=True):
            self._rules[source].append(rule)
        self._links: dict[int, dict[int, float]] = {}
        self._triggers = frozenset(rules.when_failed.tolist())
        # Many stories pass through the same generation.
        self._tried = lru_cache(REMEMBERED)(self._try)
        self.outcomes = lru_cache(REMEMBERED)(self._outcomes)

    def likeliest(self, failed: Items, newest: Items) -> float:
        tried = self._tried(failed & self._triggers, newest)
        return math.prod(
            [hit if hit > miss else miss for item, hit, miss in tried if item not in failed]
        )

    def _outcomes(self, failed: Items, newest: Items) -> Outcomes:
        tried = self._tried(failed & self._triggers, newest)
        return Outcomes([chances for chances in tried if chances[0] not in failed])

    def _try(self, failed: Items, newest: Items) -> list[tuple[int, float, float]]:
        """Each target, with the chances that some link into it is open and that none is."""
        chances: dict[int, tuple[int, float, float]] = {}
        for source in sorted(newest):
            for target, p in self._links_of(source, failed).items():
                _, hit, miss = chances.get(target, (target, 0.0, 1.0))
                chances[target] = target, hit + miss * p, miss * (1.0 - p)
        return list(chances.values())

    def _links_of(self, source: int, failed: Items) -> dict[int, float]:
        if source not in self._links:
            own = self._sorted.take(slice(*self._first[source : source + 2]))
            pairs = zip(own.target.tolist(), own.probability.tolist(), strict=True)
            self._links[source] = dict(pairs)
        if source not in self._rules:
            return self._links[source]
        ruled = {target: p for target, p, when in self._rules[source] if when in failed}
        return self._links[source] | ruled


def _search(graph: Graph, beginnings: Sequence[_Beginning], most: int, cutoff: float) -> Stories:
    generations, ties = _Generations(graph), count()
    found: list[tuple[float, Story]] = []
    heap: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []

    def later(bound: float, step: Callable[..., None], *arguments: Any) -> None:
        if bound > 0:
            # Of equals the newest goes first, so that a story is finished before others begin.
            heapq.heappush(heap, (-bound, -next(ties), step, arguments))

    def begin(beginning: _Beginning) -> None:
        mixture = beginning.mixture()
        later(mixture.bound, draw, beginning.story, mixture)

    def draw(story: Story, mixture: Mixture) -> None:
        if outcome := mixture.take():
            later(outcome[0], extend, story, *outcome)
        later(mixture.bound, draw, story, mixture)

    def extend(story: Story, frequency: float, victims: Items) -> None:
        if victims:
            # Most of these are never taken further, so they hold no more than they must.
            likeliest = generations.likeliest(victims.union(*story), victims)
            later(frequency * likeliest, go_on, (*story, victims), frequency)
        else:
            found.append((frequency, story))

    def go_on(story: Story, frequency: float) -> None:
        branch(story, frequency, generations.outcomes(frozenset().union(*story), story[-1]), 0)

    def branch(story: Story, frequency: float, outcomes: Outcomes, place: int) -> None:
        chance, victims = outcomes.get(place)
        later(frequency * outcomes.get(place + 1)[0], branch, story, frequency, outcomes, place + 1)
        extend(story, frequency * chance, victims)

    for beginning in beginnings:
        later(beginning.total, begin, beginning)
    steps = STEPS_PER_STORY * most + SPARE_STEPS + 2 * len(beginnings)
    with _collector_paused():
        while heap and steps and len(found) < most and -heap[0][0] >= cutoff:
            _, _, step, arguments = heapq.heappop(heap)
            step(*arguments)
            steps -= 1
        left_out = -heap[0][0] if heap else 0.0
        heap.clear()
    total = float(sum(beginning.total for beginning in beginnings))
    return Stories(found, total, left_out, gave_up=not steps)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Looking for garbage among millions of live tuples would take more time than the search."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
