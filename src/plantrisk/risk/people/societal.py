"""Deaths in each accident, over every weather, direction and period. Nobody dies twice."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.cascade.exposure import SECTORS
from plantrisk.cascade.model import offsets
from plantrisk.physics.compiled import as_int, compiled, lean
from plantrisk.physics.cores import on_all_cores
from plantrisk.plant.arrays import Floats, Ints
from plantrisk.risk.people.harms import JET, Harms
from plantrisk.risk.people.population import People
from plantrisk.risk.people.rings import ring, total
from plantrisk.risk.people.wind import downwind_shares, half_turn

# The finest of these that the work allows. Expected deaths hardly depend on it.
_STEPS = (360, 180, 108, 72, 36)
_MOST_WORK = 4e9
# Shares no factor with any number of steps, so a jet's directions scatter evenly in each sector.
_JET_STRIDE = 139
_CHUNKS = 16

# Every N to 100, then those of two significant digits.
DEATH_COUNTS = np.concatenate([np.arange(1, 10), *(np.arange(10, 100) * 10**k for k in range(8))])


class HarmSets(NamedTuple):
    """Runs of harms that happen together. `condition` is as in `cascade.accidents.Accidents`."""

    first_member: Ints
    member: Ints
    condition: Ints


class _Frequencies(NamedTuple):
    """A sparse matrix of (accident, column), as a kernel takes it."""

    first: Ints
    column: Ints
    per_year: Floats


@dataclass(frozen=True)
class Deaths:
    """`band_per_year` is (column, DEATH_COUNTS): how often that many die, and fewer than the next.
    `in_all` is each accident's expected deaths in its own weather and wind.

    The others are expected deaths by member, over the whole rose: of the few kept accidents with a
    given loss, hardly any have the wind towards the people. At least `sure` of them would be spared
    without that member.
    """

    band_per_year: sparse.csr_array
    in_all: Floats
    alone: Floats
    shared: Floats
    sure: Floats

    def at_least_per_year(self, columns: int) -> Floats:
        """The FN curves of the first columns."""
        return np.cumsum(self.band_per_year[:columns].toarray()[:, ::-1], axis=1)[:, ::-1]


@compiled
def points_in_reach(harms: Harms, people: People) -> Ints:
    counts = np.zeros(len(harms.x_m), np.int64)
    for harm in range(len(counts)):
        x_m, y_m, reach_m, count = harms.x_m[harm], harms.y_m[harm], harms.reach_m[harm], 0
        for point in range(len(people.x_m)):
            count += (people.x_m[point] - x_m) ** 2 + (people.y_m[point] - y_m) ** 2 <= reach_m**2
        counts[harm] = count
    return counts


def death_shares(
    harms: Harms,
    near: Ints,
    people: People,
    rose: pd.DataFrame,
    harm: Ints,
    size: Ints,
    condition: Ints,
) -> Floats:
    """For each harm (or -1) of some accidents, its share of their deaths over its deaths alone."""
    counted = np.append(near, 0)[harm] > 0
    owner = np.repeat(np.arange(len(size)), size)
    counted &= np.bincount(owner, counted, len(size))[owner] > 1
    first = offsets(owner[counted], len(size))
    accidents = HarmSets(first, harm[counted], condition.copy())
    never = sparse.csr_array((len(size), 1))
    found = count_deaths(harms, accidents, never, people, rose, near, _MOST_WORK / 1000)
    shares = np.ones(len(harm))
    shares[counted] = np.divide(found.shared, found.alone, shares[counted], where=found.alone > 0)
    return shares


def count_deaths(
    harms: Harms,
    accidents: HarmSets,
    per_year: sparse.csr_array,
    people: People,
    rose: pd.DataFrame,
    near: Ints,
    most_work: float = _MOST_WORK,
) -> Deaths:
    """`per_year` is (accident, column), such as a hazard. `near` is from `points_in_reach`."""
    rings = near[accidents.member].sum() * harms.part_footprint.shape[1]
    steps = next((count for count in _STEPS if count * rings <= most_work), _STEPS[-1])
    wind, turn = downwind_shares(rose, steps), half_turn(steps)
    alone, shared, sure = np.zeros((3, len(accidents.member)))
    in_all = np.zeros(len(accidents.condition))
    # Sums of shares of people fall a rounding error short of a whole number.
    thresholds = DEATH_COUNTS * (1 - 1e-6)
    thresholds = thresholds[: 1 + np.searchsorted(thresholds, people.present.sum())]
    places = (np.array(index, np.int64) for index in (per_year.indptr, per_year.indices))
    often = _Frequencies(next(places), next(places), np.array(per_year.data, float))

    def chunk(first: int) -> sparse.csr_array:
        bands = np.zeros((per_year.shape[1], len(thresholds)))
        results = bands, in_all, alone, shared, sure
        _count(harms, accidents, often, first, people, wind, turn, thresholds, *results)
        return sparse.csr_array(bands)

    bands, *others = on_all_cores(chunk, range(_CHUNKS))
    bands = sum(others, bands)
    bands.resize(per_year.shape[1], len(DEATH_COUNTS))
    return Deaths(bands, in_all, alone, shared, sure)


def fn_factors(per_year: Floats, found: Deaths, expected_per_year: Floats) -> Floats:
    """A factor on each column, so that a hazard's FN curve has its expected deaths as its integral.

    `per_year` has two columns for each hazard: accidents of one loss, which are exact,
    and of several. A sample of those is scaled to the deaths that remain, which are known from far
    more accidents: a ratio estimator.
    """
    integral = found.in_all @ per_year
    one, several = integral[::2], integral[1::2]
    # A smaller part would be lost in the rounding of the difference.
    counts = several > 1e-9 * one
    factor = np.divide(expected_per_year - one, several, np.ones(len(one)), where=counts)
    return np.column_stack([np.ones(len(one)), factor]).ravel()


@lean
def _strike(
    harms: Harms,
    harm: int,
    weather: int,
    east_m: float,
    north_m: float,
    shuffle: int,
    turn: Floats,
    work: Floats,
    out: Floats,
) -> bool:
    """Fill `out[indoors | outdoors, wind step]` with the share that one harm kills at a point.

    A jet's direction has nothing to do with the wind's or another jet's, so its steps are
    shuffled, differently for each `shuffle`.
    """
    steps = out.shape[1]
    radius_m = np.sqrt(east_m**2 + north_m**2)
    bearing = round(np.arctan2(east_m, north_m) / (2 * np.pi) * steps)
    struck = False
    for part in range(harms.first_part[harm], harms.first_part[harm + 1]):
        footprint = harms.part_footprint[part, weather]
        if not ring(harms, footprint, radius_m, turn, work):
            continue
        if not struck:
            out.fill(0.0)
        struck = True
        is_jet = harms.shape[footprint] == JET
        stride = _JET_STRIDE % steps if is_jet else 1
        off = (bearing - 1 - (shuffle if is_jet else 0)) % steps
        for step in range(steps):
            side = min(off, steps - 1 - off)
            out[0, step] += (1 - out[0, step]) * work[1, side]
            out[1, step] += (1 - out[1, step]) * work[2, side]
            off += steps - stride if off < stride else -stride
    return struck


@lean
def _expected(killed: Floats, count: Floats, wind: Floats) -> float:
    deaths = 0.0
    for period in range(2):
        for step in range(killed.shape[1]):
            dead = killed[0, step] * count[0, period] + killed[1, step] * count[1, period]
            deaths += wind[period, step] * dead
    return deaths


@lean
def _follows_wind(harms: Harms, members: Ints, weather: int) -> bool:
    for harm in members:
        for part in range(harms.first_part[harm], harms.first_part[harm + 1]):
            footprint = harms.part_footprint[part, weather]
            if footprint >= 0 and harms.follows_wind[footprint]:
                return True
    return False


@compiled
def _weigh(harms: Harms, members: Ints, condition: int, wind: Floats, out: Floats) -> None:
    """The chance of each class, period and step, given the accident's condition if it has one."""
    classes, _, steps = wind.shape
    for weather, period, step in np.ndindex(wind.shape):
        holds = condition < 0 or condition == weather * SECTORS + step * SECTORS // steps
        out[weather, period, step] = wind[weather, period, step] * holds
    whole = out.sum()
    for weather in range(classes):
        # Where the wind plays no part, the steps are a jet's directions, all alike.
        windy = _follows_wind(harms, members, weather)
        for period in range(2):
            mean = out[weather, period].sum() / steps
            for step in range(steps):
                out[weather, period, step] = (out[weather, period, step] if windy else mean) / whole


@lean
def _add(killed: Floats, more: Floats) -> None:
    for where in range(2):
        for step in range(killed.shape[1]):
            killed[where, step] += (1 - killed[where, step]) * more[where, step]


@lean
def _even_out_jets(harms: Harms, harm: int, weather: int, killed: Floats) -> None:
    """Expected deaths need only a jet's mean, which keeps the shuffling out of them."""
    jets = False
    for part in range(harms.first_part[harm], harms.first_part[harm + 1]):
        footprint = harms.part_footprint[part, weather]
        if footprint >= 0 and harms.shape[footprint] != JET and harms.follows_wind[footprint]:
            return
        jets |= footprint >= 0 and harms.shape[footprint] == JET
    for where in range(2 * jets):
        killed[where].fill(total(killed[where]) / killed.shape[1])


@compiled
def _count(
    harms: Harms,
    accidents: HarmSets,
    often: _Frequencies,
    chunk: int,
    people: People,
    wind: Floats,
    turn: Floats,
    thresholds: Floats,
    bands: Floats,
    in_all: Floats,
    alone: Floats,
    shared: Floats,
    sure: Floats,
) -> None:
    """Add each accident's frequency to the band of its deaths, and share them among its members."""
    classes, _, steps = wind.shape
    work, one, killed = np.empty((3, steps // 2)), np.empty((2, steps)), np.empty((2, steps))
    deaths, weights = np.empty((classes, 2, steps)), np.empty((classes, 2, steps))
    whole_rose = np.empty((classes, 2, steps))
    expected, chance = np.empty((2, steps)), np.empty(len(thresholds))
    for accident in range(chunk, len(accidents.condition), _CHUNKS):
        first = accidents.first_member[accident]
        members = accidents.member[first : accidents.first_member[accident + 1]]
        if len(members) == 0:
            continue
        near, own_deaths = np.empty(len(members), np.int64), np.empty(len(members))
        deaths.fill(0.0)
        condition = accidents.condition[accident]
        _weigh(harms, members, condition, wind, weights)
        _weigh(harms, members, as_int(-1), wind, whole_rose)

        for point in range(len(people.x_m)):
            x_m, y_m, count = people.x_m[point], people.y_m[point], people.present[point]
            reaching = 0
            for place, harm in enumerate(members):
                square_m2 = (x_m - harms.x_m[harm]) ** 2 + (y_m - harms.y_m[harm]) ** 2
                if square_m2 <= harms.reach_m[harm] ** 2:
                    near[reaching] = place
                    reaching += 1
            for weather in range(classes if reaching else 0):
                killed.fill(0.0)
                expected.fill(0.0)
                apart = 0.0
                for k in range(reaching):
                    harm, own_deaths[k] = members[near[k]], 0.0
                    east_m, north_m = x_m - harms.x_m[harm], y_m - harms.y_m[harm]
                    shuffle = ((first + near[k]) * 2654435761 + weather * 40503) ** 2 % 1000003
                    if _strike(harms, harm, weather, east_m, north_m, shuffle, turn, work, one):
                        _add(killed, one)
                        _even_out_jets(harms, harm, weather, one)
                        _add(expected, one)
                        own_deaths[k] = _expected(one, count, whole_rose[weather])
                        apart += own_deaths[k]
                if apart == 0:
                    continue
                together = _expected(expected, count, whole_rose[weather])
                for k in range(reaching):
                    alone[first + near[k]] += own_deaths[k]
                    shared[first + near[k]] += own_deaths[k] * (together / apart)
                    sure[first + near[k]] += max(own_deaths[k] - (apart - together), 0.0)
                if condition >= 0 and weather != condition // SECTORS:
                    continue
                in_all[accident] += _expected(expected, count, weights[weather])
                for period in range(2):
                    for step in range(steps):
                        dead = (
                            killed[0, step] * count[0, period] + killed[1, step] * count[1, period]
                        )
                        deaths[weather, period, step] += dead

        chance.fill(0.0)
        for dead, weight in zip(deaths.ravel(), weights.ravel()):  # noqa: B905
            if dead >= thresholds[0]:
                chance[np.searchsorted(thresholds, dead, side="right") - 1] += weight
        for cell in range(often.first[accident], often.first[accident + 1]):
            for band in range(len(chance)):
                bands[often.column[cell], band] += chance[band] * often.per_year[cell]
