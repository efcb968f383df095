"""Following a cloud in time, by the midpoint rule. Its path has a row for each step."""

import math

import numpy as np

from plantrisk.physics.compiled import compiled, lean
from plantrisk.physics.constants import GRAVITY_M_S2
from plantrisk.physics.dispersion import atmosphere
from plantrisk.physics.dispersion.atmosphere import INSTANT_S, Air
from plantrisk.physics.dispersion.growth import (
    AGE,
    CORE,
    DAMPING,
    DISTANCE,
    ENTHALPY,
    HEIGHT,
    JET_WIDTH,
    LOG_MASS,
    ROOT_2PI,
    STATE,
    Box,
    box_of,
    norm,
    rates,
)
from plantrisk.physics.dispersion.mixture import AIR_J_MOL_K, released_j_kg
from plantrisk.physics.dispersion.release import Release, Releases
from plantrisk.plant.arrays import Floats

# A step is this share of the time that the cloud takes to change by a factor of e.
STEP, MOST_STEPS = 0.25, 400
# Half the side of a square, over the radius of a circle of the same area.
SQUARE = math.sqrt(math.pi) / 2
LEAST_AIR_KG = 0.01

PATH = np.dtype(
    [
        (name, float)
        for name in (
            "age_s",
            # Of the cloud's middle, and of where its peak first arrives: a puff's leading edge.
            "middle_m",
            "front_m",
            # The peak mole fraction of a cloud on the ground, counting droplets as vapour.
            "fraction",
            "kelvin",
            "core_m",
            "width_m",
            "length_m",
            "depth_m",
            "height_m",
            "grounded",
            "speed_m_s",
            # Over ten minutes; and of the edges, at an instant.
            "sigma_y_m",
            "edge_m",
            # How long a puff of this size would take to pass, and to thin by a factor of e.
            "passing_s",
            "thinning_s",
        )
    ]
)
Path = Releases


@lean
def _start(release: Release, air: Air, state: Floats, change: Floats) -> tuple[Box, float]:
    """Fill `state` with the cloud as it leaves its source. Also say how much it starts at rest."""
    molar_ratio = atmosphere.molar_mass_kg_mol(air) / release["molar_mass_kg_mol"]
    least_kg = max((1 / release["fraction"] - 1) * molar_ratio, LEAST_AIR_KG)
    radius_m, rate_kg_s = release["radius_m"], release["mass_kg"] / release["duration_s"]
    area_m2 = math.pi * radius_m**2 if release["duration_s"] > 0 else 0.0
    state[:] = 0.0
    state[ENTHALPY] = released_j_kg(release, air)
    if release["fraction"] < 1:
        # The richer the vapour over a pool, the nearer its air is to the pool's temperature.
        colder_k = (air.kelvin - release["temperature_k"]) * release["fraction"]
        state[ENTHALPY] -= least_kg / atmosphere.molar_mass_kg_mol(air) * AIR_J_MOL_K * colder_k
    state[HEIGHT] = release["height_m"]
    state[DISTANCE] = radius_m if release["duration_s"] > 0 else 0.0
    if release["blocked"] and release["speed_m_s"] > 0:
        # A radial wall jet, 0.09 r deep, until it is as slow as the wind or as its own slumping.
        thrust = math.sqrt(rate_kg_s * release["speed_m_s"] / atmosphere.density_kg_m3(air))
        slumping = math.sqrt(0.12 * GRAVITY_M_S2 * thrust / release["speed_m_s"])
        spent_m_s = norm(atmosphere.wind_m_s(air, 2.0), slumping)
        least_kg = max(least_kg, release["speed_m_s"] / spent_m_s - 1)
        radius_m = max(radius_m, 1.3 * thrust / spent_m_s)
        state[HEIGHT], state[DISTANCE] = 0.0, radius_m

    state[CORE], air_kg, at_rest = max(SQUARE * radius_m, 1e-4), least_kg, 0.0
    kelvin, depth_m = release["temperature_k"], 1.0
    turns = 0
    while True:
        state[LOG_MASS] = math.log1p(air_kg)
        box = box_of(release, air, state, at_rest, kelvin, depth_m)
        kelvin, depth_m = box.kelvin, box.depth_m
        # The wind mixes air in all the way across a pool.
        inflow_m3_s = rates(release, air, state, box, change)[1] * area_m2 if area_m2 else 0.0
        taken_kg = atmosphere.density_kg_m3(air) * inflow_m3_s * box.length_m / box.wind_m_s
        more_air = max(least_kg, taken_kg / release["mass_kg"]) / air_kg
        wider = max((depth_m / box.width_m) ** (1 / 3), SQUARE * radius_m / state[CORE])
        stiller = box.puff - at_rest
        turns += 1
        if max(abs(more_air - 1), abs(wider - 1), abs(stiller)) < 1e-4 or turns > 80:
            return box, at_rest
        # Whole steps settle most clouds. The others swing, and are damped.
        air_kg *= more_air if turns < 7 else more_air**0.7
        state[CORE] *= wider
        at_rest += stiller if turns < 7 else stiller / 2


@compiled
def march(release: Release, air: Air, least_fraction: float, farthest_m: float, path: Path) -> int:
    """Fill `path` until the cloud is this lean or this far. Give the number of rows."""
    state, midway, change = np.empty(STATE), np.empty(STATE), np.empty(STATE)
    box, at_rest = _start(release, air, state, change)
    molar_ratio = release["molar_mass_kg_mol"] / atmosphere.molar_mass_kg_mol(air)
    front_m, step_s, last_layering = 0.0, math.inf, 0.0
    # A pool's cloud starts at the pool's far edge, so only what its core gains lies ahead of that.
    behind_m = release["pool"] * state[CORE]
    for step in range(MOST_STEPS):
        # Mixing speeds up sharply where a cold cloud turns light, so steps shorten before that.
        mass_kg = math.exp(state[LOG_MASS])
        excess = mass_kg / (box.volume_m3_kg * atmosphere.density_kg_m3(air)) - 1
        layering = math.asinh(DAMPING * GRAVITY_M_S2 * excess * box.depth_m / air.friction_m_s**2)
        turning = (layering - last_layering) / step_s
        step_s = STEP / norm(rates(release, air, state, box, change)[0], turning)
        last_layering = layering
        row = path[step]
        speed_m_s = max(box.speed_m_s, box.wind_m_s / 2)
        spread = max(1 - speed_m_s * release["duration_s"] / box.length_m, 0.0)
        ahead_m = spread**2 * (state[CORE] - behind_m)
        front_m = max(state[DISTANCE] + ahead_m, front_m * (1 + 1e-9), 1e-3)
        row["age_s"], row["middle_m"], row["front_m"] = state[AGE], state[DISTANCE], front_m
        row["fraction"] = 1 / (1 + (mass_kg - 1) * molar_ratio)
        row["kelvin"], row["core_m"], row["width_m"] = box.kelvin, state[CORE], box.width_m
        row["length_m"], row["depth_m"] = box.length_m, box.depth_m
        row["height_m"], row["grounded"] = state[HEIGHT], box.grounded
        row["speed_m_s"], row["sigma_y_m"] = speed_m_s, box.sigma_y_m
        blur_m = atmosphere.spread_share(INSTANT_S) * box.sigma_y_m
        row["edge_m"] = norm(blur_m, 0.8 * state[JET_WIDTH])
        row["passing_s"], row["thinning_s"] = box.ends_m / speed_m_s, 1 / change[LOG_MASS]
        if step and (row["fraction"] < least_fraction or state[DISTANCE] > farthest_m):
            return step + 1
        for i in range(STATE):
            midway[i] = state[i] + step_s / 2 * change[i]
        midway[HEIGHT] = max(midway[HEIGHT], 0.0)
        box = box_of(release, air, midway, at_rest, box.kelvin, box.depth_m)
        rates(release, air, midway, box, change)
        for i in range(STATE):
            state[i] += step_s * change[i]
        state[HEIGHT] = max(state[HEIGHT], 0.0)
        box = box_of(release, air, state, at_rest, box.kelvin, box.depth_m)
    return MOST_STEPS


@compiled
def mingling_s(clouds: Releases, air: Air, fractions: Floats, farthest_m: float) -> Floats:
    """The span of each release that makes up its cloud's peak, where that has thinned to a
    fraction: 4 sigma of its spread along the wind, and no more than its travel time."""
    path, spans_s = np.empty(MOST_STEPS, dtype=PATH), np.zeros(len(clouds))
    for row in range(len(clouds)):
        steps = march(clouds[row], air, fractions[row], farthest_m, path)
        near, far = path[steps - 2], path[steps - 1]
        share = math.log(fractions[row] / near["fraction"])
        share = min(max(share / math.log(far["fraction"] / near["fraction"]), 0.0), 1.0)
        passing_s = near["passing_s"] + share * (far["passing_s"] - near["passing_s"])
        age_s = near["age_s"] + share * (far["age_s"] - near["age_s"])
        spans_s[row] = min(4 * passing_s / ROOT_2PI, age_s)
    return spans_s
