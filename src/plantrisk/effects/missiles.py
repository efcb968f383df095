"""The pieces of an item that bursts or explodes: how far they fly, and whom they kill."""

import numpy as np
import pandas as pd

from plantrisk.effects import vessels
from plantrisk.effects.explosions import expansion_energy_j, item_blasts
from plantrisk.effects.harm import Effects, Footprints, threshold_rows
from plantrisk.effects.quantities import FRAGMENTS
from plantrisk.physics import fragments
from plantrisk.physics.fragments import Fragments
from plantrisk.physics.state import column
from plantrisk.plant.settings import Method

# The shares of the pieces that land beyond each published distance.
THRESHOLDS = (0.2, 0.01)
# In mean ranges of the farthest piece. The last leaves out at most 0.25 % of the pieces.
STATIONS = np.append(0, np.geomspace(0.005, 6, 27))


def fragments_of(sources: pd.DataFrame, method: Method) -> Fragments:
    """The shell breaks into equal pieces, each of which strikes half of its own area (ours)."""
    sphere = (sources["kind"] == "sphere").to_numpy()
    pieces = fragments.sphere_pieces(vessels.volume_m3(sources))
    count = np.where(sphere, pieces, fragments.CYLINDER_PIECES)
    shell_m2 = vessels.shell_m2(sources)
    shell_kg = shell_m2 * vessels.wall_m(sources) * vessels.STEEL_KG_M3
    energy_j = np.maximum(expansion_energy_j(sources), item_blasts(sources, method).energy_j)
    lying = sources["kind"].isin(["horizontal_vessel", "loading_bay"]) & sources["length_m"].notna()
    speed_m_s = fragments.launch_m_s(energy_j, shell_kg)
    flashing_kg = np.where(sources["phase"] == "two_phase", column(sources, "mass_kg"), 0)
    range_m, rocket_m = fragments.mean_ranges_m(sphere, flashing_kg, speed_m_s)
    return Fragments(
        count,
        range_m,
        shell_kg / count,
        shell_m2 / count / 2,
        column(sources, "diameter_m"),
        lying.to_numpy(dtype=bool),
        rocket_m,
        speed_m_s,
    )


def missile_effects(sources: pd.DataFrame, method: Method) -> Effects:
    """The same in every direction, indoors and out."""
    pieces = fragments_of(sources, method).take(np.arange(len(sources))[:, None])
    unknown = np.isnan(pieces.range_m[:, 0])
    radius_m = np.nan_to_num(pieces.rocket_m) * STATIONS
    death = np.nan_to_num(pieces.lethality(radius_m))
    return Effects(
        Footprints("radial", radius_m, death, death, death, shift_m=0 * radius_m),
        threshold_rows(FRAGMENTS, THRESHOLDS, pieces.passed_m(THRESHOLDS)),
        unknown=unknown,
    )
