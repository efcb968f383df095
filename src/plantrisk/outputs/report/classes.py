"""The classes of risk by which a plan colours the items."""

import math
from itertools import pairwise

import numpy as np

from plantrisk.outputs.colours import RISK_RAMP
from plantrisk.outputs.report.numbers import NO_DATA, given
from plantrisk.outputs.wording import CAN_KILL
from plantrisk.plant.arrays import Flags, Floats

_ZERO, _CAN_KILL, _UNKNOWN = "#ffffff", "#e3d0ee", "#c9ced6"
_MOST_CLASSES = 7
# Fewer classes take only the middle of the ramp, so that close values do not look far apart.
_WHOLE_RAMP_CLASSES = 5


def risk_classes(values: Floats, lethal: Flags | bool = False) -> list[tuple[str, str, Flags]]:
    """Colour, words and members of each class, highest first.

    As on the map page, classes are a decade wide, or 1-3-10 where the values are close.
    """
    classes = []
    # A sum that rounding left just under an edge belongs above it.
    lifted = values * (1 + 1e-5)
    if len(positive := lifted[lifted > 0]):
        least, most = positive.min(), positive.max()
        powers = range(math.floor(math.log10(least)), math.floor(math.log10(most)) + 2)
        steps = (1, 3) if most < 300 * least else (1,)
        edges = [float(f"{step}e{power}") for power in powers for step in steps]
        bands = [(a, b) for a, b in pairwise(edges) if b > least and a <= most][::-1]
        shown = bands[:_MOST_CLASSES]
        for place, (low, high) in enumerate(shown):
            share = 0.5 + ((len(shown) - 1) / 2 - place) / (
                max(len(shown), _WHOLE_RAMP_CLASSES) - 1
            )
            words = f"{given(low)} to {given(high)}"
            if place + 1 == len(shown) < len(bands):
                low, words = math.ulp(0), f"under {given(high)}"
            colour = RISK_RAMP[int(share * (len(RISK_RAMP) - 1) + 0.5)]
            classes.append((colour, words, (lifted >= low) & (lifted < high)))
    others = [
        (_CAN_KILL, CAN_KILL, (values == 0) & lethal),
        (_ZERO, "0", (values == 0) & np.logical_not(lethal)),
        (_UNKNOWN, NO_DATA, np.isnan(values)),
    ]
    return classes + [entry for entry in others if entry[2].any()]
