"""What the samples say: percentiles, the chance of a high rank and of missing a criterion."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.plant.arrays import Flags, Floats
from plantrisk.risk.people.criteria import frequency_at, limits_along

PERCENTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
TOP = 5
# Samples of figures in memory at once, however large the site.
AT_ONCE = 250_000
# Like items differ in the last digits of a sum, which must not decide their order.
_TIE = 1e-11


def percentiles(samples: Floats) -> dict[str, Floats]:
    """Of each row. The k-th of n sorted samples stands at (k - 1/2) / n, as its stratum does."""
    ordered, count, found = np.sort(samples, axis=1), samples.shape[1], {}
    for name, share in PERCENTILES.items():
        below, part = divmod(share * count - 0.5, 1)
        low, high = ordered[:, int(below)], ordered[:, int(below) + 1]
        found[name] = low + part * (high - low)
    return found


def in_blocks(figures: sparse.csr_array, terms: Floats) -> Iterator[Floats]:
    """The samples of (figure, term), a few figures at a time."""
    count, step = figures.shape[0], max(1, AT_ONCE // terms.shape[1])
    for first in range(0, count, step):
        yield (figures if count <= step else figures[first : first + step]) @ terms


def percentiles_of(figures: sparse.csr_array, terms: Floats) -> dict[str, Floats]:
    blocks = [percentiles(samples) for samples in in_blocks(figures, terms)]
    return {name: np.concatenate([block[name] for block in blocks]) for name in PERCENTILES}


def chance_of_top(measures: Iterable[Floats]) -> Floats:
    """For each item, the share of the samples in which its rank is TOP or higher.

    Each measure is (item, sample), and later ones break ties, as in `risk.ranking`.
    """
    inside: Flags = np.zeros((1, 1), bool)
    harmful, tied = inside, ~inside
    for samples in measures:
        values = np.where(tied, samples, -1.0)
        most = min(TOP, len(values))
        leading = np.sort(np.partition(values, -most, axis=0)[-most:], axis=0)
        last = np.take_along_axis(leading, inside.sum(axis=0, keepdims=True), axis=0)
        ahead = values > last * (1 + _TIE)
        inside, tied = inside | ahead, ~ahead & (values >= last * (1 - _TIE))
        harmful = harmful | (samples > 0)
    return np.asarray(((inside | tied) & harmful).mean(axis=1))


def chances_missed(
    criteria: pd.DataFrame, worst: dict[bool, Floats], deaths: Floats, curve: Floats
) -> Iterator[tuple[str, str, float]]:
    """Name, measure and chance. `worst` is the highest individual risk in each sample, of workers
    (True) and of the public; `curve` is (deaths, sample)."""
    for limit in criteria[criteria["deaths"].isna()].itertuples():
        if (risk := worst.get(limit.applies_to == "workers")) is not None:
            yield limit.name, "individual", float(np.mean(risk > limit.frequency_per_year))
    lines = criteria.dropna(subset="deaths").sort_values("deaths", kind="stable")
    for name, line in lines.groupby("name", sort=False):
        at, limits = limits_along(line, deaths)
        passed = frequency_at(at, deaths, curve) > limits[:, None]
        yield str(name), "societal", float(passed.any(axis=0).mean())
