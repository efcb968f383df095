"""The shape of a cloud, and how fast it changes.

A cloud is a box whose uniform concentration is the real one's peak. Its core has the half-width b,
which jets and gravity widen, and the air's turbulence blurs its edges. Along the wind it is what
passes in the time of the release, blurred by the same spread. So a long release is a plume, a short
one a puff, and there is no switch between them. Nor is there one between jet, dense and passive
cloud: every term is always present, and fades by itself.

Constants are recalled from the papers named and unchecked, but for those of DEGADIS 2.1 (Spicer and
Havens 1989), which were read in a port of it.
"""

import math
from typing import NamedTuple

from plantrisk.physics.compiled import compiled, lean
from plantrisk.physics.constants import GRAVITY_M_S2
from plantrisk.physics.dispersion import atmosphere
from plantrisk.physics.dispersion.atmosphere import INSTANT_S, KARMAN, Air
from plantrisk.physics.dispersion.mixture import equilibrium
from plantrisk.physics.dispersion.release import Release
from plantrisk.plant.arrays import Floats

ROOT_2PI = math.sqrt(2 * math.pi)
# The vertical profile is exp(-(z / s)^1.5). Its depth, column over peak, is 1.37 times its mean
# height, and it travels with the wind at 0.6 of that height (van Ulden 1978).
PROFILE_POWER, DEPTH_PER_MEAN_HEIGHT, CARRYING_HEIGHT = 1.5, 1.37, 0.6
# A round jet's peak mass fraction is 5 d sqrt(rho0 / rho) / x (Chen and Rodi 1980), and its mean
# is 0.62 of that (Ricou and Spalding 1961). The inflow, over the speed, follows for a square box.
JET_MEAN_SHARE, JET_INFLOW = 0.62, 0.056
# Briggs (1984): the inflow to a bent-over plume over its speed of rise, 0.4, for a square box.
RISE_INFLOW = 0.35
# DEGADIS: a gravity front moves at 1.15 sqrt(g' H). Box models of puffs take 0.6 to 0.9 of that
# speed as the inflow at its edge.
FRONT_FROUDE, EDGE_INFLOW = 1.15, 0.7
# Robins et al. (2001), read in a port of SLAB: stratification divides the inflow at the top by
# 1 + 0.2 Ri*. That was measured up to Ri* = 15, and we extend it.
DAMPING = 0.2
# Briggs (1973): a light cloud leaves the ground once -Ri* is over about 20.
LIFT_OFF = 20.0
# Our assumption: no cloud rises beyond this.
HIGHEST_M = 1500.0
# Hanna and Franzese (2000): sigma x = 2 u* t.
ALONG_WIND_SPREAD = 2.0

# The state. LOG_MASS is of the mixture that holds 1 kg of the substance, and the amounts of heat
# and upward momentum are its too. BRAKING is the log of what friction has left of the momentum of
# the release, and JET_WIDTH the part of the core that has a jet's Gaussian profile.
AGE, LOG_MASS, CORE, JET_WIDTH, DISTANCE, HEIGHT, RISING, ENTHALPY, BRAKING = range(9)
STATE = 9


class Box(NamedTuple):
    """`grounded` is 0 aloft and 1 on the ground; `puff` is 0 for a plume and 1 for a puff.

    `blurred_y` and `blurred_x` are the shares of width and length that answer to turbulence, and
    not to the core. `ends_m` is the length that the cloud would have if released at once. It
    travels with the wind at the height `carried_m`.
    """

    kelvin: float
    volume_m3_kg: float
    width_m: float
    length_m: float
    ends_m: float
    depth_m: float
    carried_m: float
    wind_m_s: float
    speed_m_s: float
    jet_m_s: float
    grounded: float
    puff: float
    blurred_y: float
    blurred_x: float
    sigma_y_m: float
    widening_per_s: float


@compiled
def norm(a: float, b: float) -> float:
    """`math.hypot` without its guard against overflow, which makes that ten times slower."""
    return math.sqrt(a * a + b * b)


@compiled
def blurred(span: float, sigma: float) -> tuple[float, float]:
    """Area over peak of a top hat smoothed by a Gaussian, and its d ln / d ln sigma."""
    if span > 12 * sigma:
        return span, 0.0
    edge = max(span / (math.sqrt(8.0) * sigma), 1e-9)
    ratio = edge / math.erf(edge)
    return math.sqrt(8.0) * sigma * ratio, 2 / math.sqrt(math.pi) * ratio * math.exp(-edge * edge)


@lean
def box_of(
    release: Release, air: Air, state: Floats, at_rest: float, guess_k: float, guess_m: float
) -> Box:
    """`at_rest` is 1 for what starts still, and 0 for what starts with the wind."""
    mass_kg, age_s, height_m = math.exp(state[LOG_MASS]), state[AGE], state[HEIGHT]
    kelvin, volume = equilibrium(release, air, mass_kg - 1, state[ENTHALPY], guess_k)
    sigma_y_m, widening_m_s = atmosphere.crosswind_spread(air, age_s)
    width_m, blurred_y = blurred(2 * state[CORE], atmosphere.spread_share(INSTANT_S) * sigma_y_m)
    ends_m, blurred_x = blurred(2 * state[CORE], ALONG_WIND_SPREAD * air.friction_m_s * age_s)

    # The share of the cloud that still has the speed of the release.
    own = math.exp(state[BRAKING]) / mass_kg
    jet_m_s = JET_MEAN_SHARE * own * release["speed_m_s"] * (1 - release["blocked"])
    depth_m = guess_m
    carried_m = wind = speed = length_m = grounded = puff = 0.0
    # Depth, wind and length depend on each other, but weakly.
    for _ in range(20):
        grounded = math.exp(-2 * math.pi * (height_m / depth_m) ** 2) if height_m else 1.0
        mean_m = depth_m * (1 + grounded) / (2 * DEPTH_PER_MEAN_HEIGHT)
        carried_m = norm(height_m, CARRYING_HEIGHT * mean_m)
        wind = atmosphere.wind_m_s(air, carried_m)
        speed = wind + max(jet_m_s - own * wind, -at_rest * own * wind)
        run_m = norm(speed, state[RISING] / mass_kg) * release["duration_s"]
        length_m, puff = blurred(run_m, ends_m / ROOT_2PI)
        last_m, depth_m = depth_m, release["mass_kg"] * volume / (width_m * length_m)
        if abs(depth_m - last_m) < 2e-3 * depth_m:
            break
    widening_per_s = widening_m_s / sigma_y_m if age_s > 0 else 0.0
    return Box(
        *(kelvin, volume, width_m, length_m, ends_m, depth_m, carried_m, wind, speed),
        *(max(speed - wind, 0.0), grounded, puff, blurred_y, blurred_x, sigma_y_m, widening_per_s),
    )


@compiled
def _ground_heat(air: Air, box: Box, density: float) -> tuple[float, float]:
    """DEGADIS: the heat transfer over rho cp, in m/s, forced or free; and the stirring, which is
    u* with the convection that the heat drives."""
    colder_k = max(air.kelvin - box.kelvin, 0.0)
    forced = 1.22 * air.friction_m_s**2 / box.wind_m_s
    if colder_k == 0:
        return box.grounded * forced, air.friction_m_s
    free = 18 * ((12.19 / box.kelvin) ** 2 * colder_k) ** (1 / 3) / (1005 * density)
    transfer_m_s = box.grounded * max(forced, free)
    cubed = GRAVITY_M_S2 * transfer_m_s * colder_k / box.kelvin * box.depth_m
    return transfer_m_s, math.sqrt(air.friction_m_s**2 + 0.25 * cubed ** (2 / 3))


@compiled
def _top_inflow_m_s(
    air: Air, box: Box, height_m: float, stirring: float, heavy: float
) -> tuple[float, float]:
    """The air's turbulence deepens the cloud as van Ulden's (1978) dz/dt = k u* / phi(1.55 z / L),
    unless the cloud's own weight, `heavy` = g' H, damps it. Aloft, sigma z grows at 1.25 u* at
    first, and then by the diffusivity at that height.

    The second figure holds over a pool, which gives the air no heat to drive convection.
    """
    half_m = box.depth_m * (1 + box.grounded) / 2
    mean_m = half_m / DEPTH_PER_MEAN_HEIGHT
    aloft = math.pi / 2 * height_m / norm(half_m / KARMAN, height_m)
    eddies = max(DEPTH_PER_MEAN_HEIGHT * KARMAN, aloft)
    gradient = atmosphere.heat_gradient(air, max(1.55 * mean_m, height_m))
    # A plume that deepens into faster wind is also drawn out.
    shear = (atmosphere.wind_m_s(air, 1.1 * box.carried_m) / box.wind_m_s - 1) / 0.1
    drawn = 1 + max(shear, 0.0) * (1 - box.puff) * (1 - (height_m / box.carried_m) ** 2)
    room = max(1 - (box.depth_m / air.mixing_m) ** 2, 0.0)
    free_m_s, damping = eddies * stirring * drawn * room, DAMPING * heavy / stirring**2
    return free_m_s / (gradient + damping), free_m_s / (max(gradient, 1.0) + damping)


@compiled
def _front_m_s(heavy: float, drag_m_s: float) -> float:
    """The speed v of sideways slumping, from the balance of forces on half of the cloud:

        g' H = (v / 1.15)^2 + v (inflow + u*^2 / u) b / H

    Its weight drives the front, and is spent on the ground and on the air that it takes in.
    """
    return 2 * heavy / (drag_m_s + math.sqrt(drag_m_s**2 + 4 * heavy / FRONT_FROUDE**2))


@lean
def rates(
    release: Release, air: Air, state: Floats, box: Box, change: Floats
) -> tuple[float, float]:
    """Fill `change` with the state's rate of change. Give the pace, in 1/s, of the fastest
    processes together, and the inflow at the top while over a pool."""
    mass_kg, age_s, height_m = math.exp(state[LOG_MASS]), state[AGE], state[HEIGHT]
    density, air_density = mass_kg / box.volume_m3_kg, atmosphere.density_kg_m3(air)
    gravity = GRAVITY_M_S2 * (density - air_density) / max(density, air_density)
    width_m, depth_m, aloft = box.width_m, box.depth_m, 1 - box.grounded
    heavy = max(gravity, 0.0) * depth_m * box.grounded
    transfer_m_s, stirring = _ground_heat(air, box, density)
    # How the plan area answers to the core: across the wind, and for a puff along it too.
    sides = (1 - box.blurred_y) + box.puff * (1 - box.blurred_x)

    top_m_s, over_pool_m_s = _top_inflow_m_s(air, box, height_m, stirring, heavy)
    if release["pool"] and not release["toxic"] and gravity < 0:
        # DEGADIS: light vapour on the ground mixes upwards faster.
        lightness = -gravity * depth_m / stirring**2
        faster_m_s = DEPTH_PER_MEAN_HEIGHT * KARMAN * stirring * 0.65 * lightness**0.6
        top_m_s, over_pool_m_s = top_m_s + faster_m_s, over_pool_m_s + faster_m_s
    settling = 4 * math.pi * (height_m / depth_m) ** 2 * box.grounded / (1 + box.grounded)
    deepening = top_m_s * 2 / (depth_m * (1 + box.grounded) * (1 + settling))
    by_air = box.blurred_y * box.widening_per_s
    by_air += box.puff * box.blurred_x / age_s if age_s > 0 else 0.0

    rise_m_s = state[RISING] / mass_kg
    rise_m_s *= aloft if rise_m_s < 0 else max(1 - height_m / HIGHEST_M, 0.0)
    jet_m_s = JET_INFLOW * box.jet_m_s * math.sqrt(density / air_density)
    side_m_s = jet_m_s + RISE_INFLOW * abs(rise_m_s)
    # A jet's own turbulence is damped as the air's is, for the u* that gives the same inflow.
    damped = 1 + DAMPING * heavy / (stirring**2 + (jet_m_s / (DEPTH_PER_MEAN_HEIGHT * KARMAN)) ** 2)
    # The two kinds of turbulence add as energies.
    deepening = norm(deepening, side_m_s * (1 + aloft) / (depth_m * damped))
    by_motion = side_m_s * sides / state[CORE]

    friction_m_s = air.friction_m_s**2 / box.wind_m_s
    drag_m_s = (norm(top_m_s, side_m_s / damped) + friction_m_s) * state[CORE] / depth_m
    front_m_s = _front_m_s(heavy * box.grounded, drag_m_s)
    # A plume's front takes in little air, unless it outruns the wind as a puff's does.
    slumping = max(box.puff, front_m_s**2 / (front_m_s**2 + max(box.speed_m_s, box.wind_m_s) ** 2))
    by_front = EDGE_INFLOW * slumping * sides * front_m_s / state[CORE]

    dilution = (deepening + by_air + by_motion + by_front) * air_density / density
    # A jet that slows down also thickens, as much across as upwards.
    slowing = box.jet_m_s / max(box.speed_m_s, box.wind_m_s) * (1 - box.puff) * dilution
    thickening_m_s = side_m_s + slowing * state[CORE] / 2
    braking_m_s = friction_m_s * (box.speed_m_s / box.wind_m_s + 1)

    # Buoyancy also has to move the air around the cloud, and stable air ends the rise.
    lift = max(1 - LIFT_OFF * air.friction_m_s**2 / (-gravity * depth_m), 0.0) if gravity < 0 else 0
    buoyancy_per_s = 2.24 * air.friction_m_s * max(air.inverse_obukhov_per_m, 0.0) / KARMAN
    upwards = GRAVITY_M_S2 * (air_density - density) / (density + air_density * width_m / depth_m)
    upwards *= (aloft + box.grounded * lift * (1 - release["pool"])) * math.exp(
        -buoyancy_per_s * age_s / math.pi
    )
    stopping_per_s = buoyancy_per_s / (1 + buoyancy_per_s * age_s / math.pi)

    warming_per_s = transfer_m_s / depth_m
    change[AGE] = 1.0
    change[LOG_MASS] = dilution
    change[CORE] = thickening_m_s + front_m_s
    change[JET_WIDTH] = thickening_m_s
    change[DISTANCE] = box.speed_m_s
    change[HEIGHT] = rise_m_s
    change[RISING] = mass_kg * upwards - stopping_per_s * state[RISING]
    capacity_j_k = (mass_kg - 1) * 1005 + release["vapour_j_kg_k"]
    change[ENTHALPY] = warming_per_s * capacity_j_k * (air.kelvin - box.kelvin)
    change[BRAKING] = -box.grounded * braking_m_s / depth_m * air_density / density

    spreading = 2 * change[CORE] / width_m
    moving = box.wind_m_s / (state[DISTANCE] + width_m)
    climbing = rise_m_s / (depth_m + height_m / 2)
    pace = dilution**2 + spreading**2 + moving**2 + climbing**2 + (warming_per_s / 2) ** 2
    return math.sqrt(pace + abs(upwards) / (depth_m + height_m)), over_pool_m_s
