"""What goes into the page, without a browser."""

import itertools
import json
import re

import numpy as np
import pandas as pd
import shapely

from maps_support import HOSTILE, sql
from plantrisk.outputs.map.offline import json_element
from plantrisk.outputs.map.packing import columns
from plantrisk.outputs.map.page.links import neighbours
from plantrisk.outputs.map.page.plan import Plan
from plantrisk.outputs.wording import WORDS
from plantrisk.plant.settings.risk import Measure


def test_embedded_text_cannot_leave_its_element():
    inside = re.fullmatch(r"<script[^>]*>([^<>]*)</script>", json_element("x", HOSTILE))
    assert json.loads(inside[1]) == HOSTILE


def test_packing_keeps_zero_tiny_and_missing_apart():
    frame = pd.DataFrame({"f": [0.0, 1.23456789e-60, np.nan], "t": ["a", None, "a"]})
    assert columns(frame) == {
        "f": {"digits": [0, 123457, 0], "powers": [0, -65, 1]},
        "t": {"distinct": ["a"], "codes": [0, -1, 0]},
    }


def test_every_measure_that_can_rank_has_its_words():
    assert set(WORDS) >= set(Measure.__args__)


def test_the_page_names_its_run_and_links_to_no_other_file(plant_a_out):
    page = (plant_a_out / "map.html").read_text(encoding="utf-8")
    [(run_id,)] = sql(plant_a_out, "SELECT run_id FROM runs")
    assert f'<meta name="plantrisk-run" content="{run_id}">' in page
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"}


def overview(centres):
    """The pairs that the overview draws when every item is linked to every other."""
    items = pd.DataFrame(centres, columns=["x_m", "y_m"], dtype=float)
    plan = Plan(items, shapely.buffer(shapely.points(centres), 1), (0, 0), [])
    pairs = np.array(list(itertools.combinations(range(len(centres)), 2)))
    return pairs[neighbours(plan, pairs[:, 0], pairs[:, 1])]


def test_the_overview_of_a_square_is_its_sides():
    sides = [[0, 1], [0, 3], [1, 2], [2, 3]]
    assert overview([(0, 0), (9, 0), (9, 9), (0, 9)]).tolist() == sides


def test_arrows_of_the_overview_never_cross():
    centres = np.random.default_rng(1).uniform(0, 500, (80, 2))
    lines = shapely.linestrings(centres[overview(centres)])
    assert len(lines) > 80
    assert not shapely.crosses(lines[:, None], lines[None, :]).any()
