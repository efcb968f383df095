"""Who dies across the wind, where the cloud of a release and that of its pool come together."""

import numpy as np

from plantrisk.physics import toxic
from plantrisk.plant.arrays import Floats


def lethal_section(sections: Floats, steepness: Floats) -> tuple[Floats, Floats, Floats]:
    """The strength, the probability of death and the effective half-width, by scenario and station.

    `sections` is (scenario, cloud, station, 3): strength, flat half-width and sigma of the edges.
    The first cloud is added to each of the others in turn, and the worst sum counts. `steepness`
    is the probit's b n, or 0 for a flame.
    """
    row, cloud = np.nonzero(sections[:, 1:, :, 0].any(axis=2))
    own, pool = sections[row, 0], sections[row, 1 + cloud]
    # Where only their sum harms, it has the clouds' mean shape. Fourth powers favour the strong.
    summed = own[..., 0] + pool[..., 0]
    of_own, of_pool = (((c[..., :1] / (summed[..., None] + 1e-300)) ** 2) ** 2 for c in (own, pool))
    both = (of_own * own + of_pool * pool) / np.maximum(of_own + of_pool, 1e-300)
    both[..., 0] = summed

    strength, lethal_m = sections[:, 0, :, 0].copy(), _lethal_m(sections[:, 0], steepness)
    np.maximum.at(strength, row, summed)
    np.maximum.at(lethal_m, row, np.maximum(*(_lethal_m(c, steepness[row]) for c in (pool, both))))
    death = _death(strength, steepness[:, None])
    return strength, death, np.divide(lethal_m, death, out=np.zeros_like(death), where=death > 0)


def _probit(strength: Floats, steepness: Floats) -> Floats:
    return np.asarray(toxic.LEAST_PROBIT + steepness * np.log(np.maximum(strength, 1)))


def _death(strength: Floats, steepness: Floats) -> Floats:
    harmful = strength >= 1 - 1e-9
    if not steepness.any():
        return harmful.astype(float)
    return np.asarray(harmful * toxic.lethality(_probit(strength, steepness)))


def _lethal_m(sections: Floats, steepness: Floats) -> Floats:
    """The probability of death, integrated across half of a cloud."""
    strength, flat_m, sigma_m = np.moveaxis(sections, -1, 0)
    slope = steepness[:, None]
    if slope.any():
        slope = np.maximum(slope, 1e-9)
        edge_m = toxic.effective_width_m(_probit(strength, slope), sigma_m, slope, np.ones(1)) / 2
    else:
        edge_m = sigma_m * np.sqrt(2 * np.log(np.maximum(strength, 1)))
    return np.asarray(_death(strength, slope) * (flat_m + edge_m))
