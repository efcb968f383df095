"""A cloud's blast on equipment, against a sum over every degree of wind."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely

from plantrisk.cascade.vectors import blast
from plantrisk.effects.links.layout import Layout
from plantrisk.physics.blast import Blasts, damage_probability

PLACES = {"source": (0, 0), "east": (260, 0), "north-east": (150, 150), "west": (-260, 0)}


def test_a_drifting_cloud_holes_what_lies_downwind(monkeypatch):
    items = pd.DataFrame(PLACES, index=["x_m", "y_m"], dtype=float).T
    tanks = shapely.buffer(shapely.points(items.to_numpy()), 10)
    items = items.assign(kind="tank", diameter_m=20.0, height_m=10.0, length_m=np.nan)
    items["footprint_wkb"] = shapely.to_wkb(tanks)
    cloud = Blasts(np.array([1e10]), np.array([200.0]), np.zeros(1), 7)
    eastwards = np.repeat([1 / 18, 0], 18)
    monkeypatch.setattr(blast, "_blasts", lambda *_: [(eastwards, cloud)])
    loads = pd.DataFrame([{"load": 0, "scenario_id": 0, "equipment_id": "source"}])
    plant = SimpleNamespace(items=items, layout=Layout(items))
    found = blast._damage(loads.assign(x_m=0.0, y_m=0.0), np.full(4, "atmospheric"), plant)

    angles = np.radians(np.arange(0.5, 180))
    paths = shapely.linestrings([[(0, 0), (200 * np.sin(a), 200 * np.cos(a))] for a in angles])
    pressures_pa = cloud.overpressure_pa(0, shapely.distance(paths, tanks[1:3, None]))
    holed = (pressures_pa >= 7e3) * damage_probability(pressures_pa, "atmospheric")
    assert list(found["target"]) == [1, 2]
    assert list(found["probability"]) == pytest.approx(holed.mean(axis=1), rel=0.1)
