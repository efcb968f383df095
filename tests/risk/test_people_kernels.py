"""The grid, the receptors and the FN curve on made-up footprints that have closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import sparse

from plantrisk.reference.risk_criteria import default_criteria
from plantrisk.risk.people.contours import contours
from plantrisk.risk.people.criteria import verdicts
from plantrisk.risk.people.grid import RiskGrid, risk_grid
from plantrisk.risk.people.harms import pack
from plantrisk.risk.people.overlap import Company, shares_at, shares_on_grid
from plantrisk.risk.people.population import People, receptor_risk
from plantrisk.risk.people.societal import DEATH_COUNTS, HarmSets, count_deaths, points_in_reach


def circle(radius_m, death=1.0, shift_m=0.0):
    return "radial", [[r, shift_m, 0, death, death, death] for r in (0, radius_m)]


def strip(length_m, half_width_m, death=1.0, shape="plume"):
    return shape, [[x, 0, half_width_m, death, death / 10, death] for x in (0, length_m)]


def harms_of(*harms):
    """Each harm is (x, y, footprint, ...), in one weather class."""
    footprints = [footprint for harm in harms for footprint in harm[2:]]
    numbers = range(len(footprints))
    return pack(
        pd.DataFrame([(h[0], h[1], len(h) - 2) for h in harms], columns=["x_m", "y_m", "parts"]),
        pd.DataFrame({"part": numbers, "weather_class": 0, "footprint": numbers}),
        pd.DataFrame([(s, len(rows)) for s, rows in footprints], columns=["shape", "stations"]),
        np.array([row for _, rows in footprints for row in rows], np.float32),
        1,
    )


def rose(from_deg=0.0, sector_deg=360.0, day=0.5):
    wind = {"from_deg": from_deg, "sector_deg": sector_deg, "weather_class": 0}
    return pd.DataFrame({**wind, "period": ["day", "night"], "probability": [day, 1 - day]})


def outdoors(*places):
    """Each place is (x, y, people)."""
    x_m, y_m, count = np.array(places, float).T.copy()
    present = np.zeros((len(places), 2, 2))
    present[:, 1, :] = count[:, None]
    return People(np.arange(len(places)), x_m, y_m, present)


def company_of(harms, members):
    """One accident of these harms, once a year."""
    members, one = np.array(members, int), np.ones(1, int)
    return Company.of(members, 0 * members, 0 * one, one, (len(harms.x_m), 1))


def chance_at(harms, wind, x_m, y_m):
    sources = pd.DataFrame({"harm": [0], "contributor": 0, "frequency_per_year": 1.0})
    sources = sources.assign(layer=0, mix=0, alone_per_year=1.0)
    people, mixes = outdoors((x_m, y_m, 1)), sparse.csr_array([[1.0]])
    places, *_ = receptor_risk(harms, sources, company_of(harms, []), wind, people, mixes)
    return places["individual_risk_per_year"][0]


def grid_of(harms, wind, per_year, cell_m=None):
    return risk_grid(harms, np.arange(len(per_year)), np.array(per_year)[:, None], wind, cell_m)


def fn(harms, people, wind, *accidents, condition=-1):
    """Each accident is (members, frequency)."""
    first = np.cumsum([0, *(len(members) for members, _ in accidents)])
    members = np.concatenate([members for members, _ in accidents])
    per_year = sparse.csr_array([[float(f)] for _, f in accidents])
    sets = HarmSets(first, members, np.full(len(accidents), condition))
    found = count_deaths(harms, sets, per_year, people, wind, points_in_reach(harms, people))
    return dict(zip(DEATH_COUNTS, found.at_least_per_year(1)[0], strict=True)), found


def test_purple_book_appendix_6b_from_its_printed_cloud():
    """Death 0.835 over an effective width of 86.2 m at 361 m, in one of twelve sectors."""
    harms = harms_of((0, 0, strip(1000, 86.2 / 2, death=0.835)))
    assert 5e-7 * 0.0368 * chance_at(harms, rose(270, 30), 361, 0) == pytest.approx(
        7.0e-9, rel=0.02
    )


@pytest.mark.parametrize("half_width_m", [0.5, 5, 60])
def test_a_plume_counts_for_its_own_width_however_narrow(half_width_m):
    harms = harms_of((0, 0, strip(1000, half_width_m)))
    expected = math.asin(half_width_m / 300) / math.pi
    assert chance_at(harms, rose(), 0, -300) == pytest.approx(expected, rel=1e-3)
    grid = grid_of(harms, rose(), [1.0])
    node = np.abs(grid.y_m + 300).argmin()
    on_grid = grid.per_year[node, np.abs(grid.x_m).argmin(), 0]
    assert on_grid == pytest.approx(math.asin(half_width_m / -grid.y_m[node]) / math.pi, rel=5e-3)


@pytest.mark.parametrize("from_deg", [0, 90, 180, 225, 355])
def test_a_plume_goes_downwind_and_a_jet_any_way(from_deg):
    wind = rose(from_deg, 30)
    east, north = -200 * math.sin(math.radians(from_deg)), -200 * math.cos(math.radians(from_deg))
    plume, jet = (harms_of((0, 0, strip(500, 10, shape=shape))) for shape in ("plume", "jet"))
    share = math.asin(10 / 200) / math.pi
    assert chance_at(plume, wind, east, north) == pytest.approx(12 * share, rel=1e-3)
    assert chance_at(plume, wind, -east, -north) == 0
    assert chance_at(jet, wind, -east, -north) == pytest.approx(share, rel=1e-3)
    grid = grid_of(plume, wind, [1e-5])
    centre = dict(contours(grid, grid.per_year[:, :, 0]))[1e-6].centroid
    assert abs(np.angle(complex(centre.x, centre.y) / complex(east, north), deg=True)) < 0.5


def test_a_shifted_circle_by_the_cosine_rule():
    expected = math.acos((90**2 + 60**2 - 50**2) / (2 * 90 * 60)) / math.pi
    harms = harms_of((0, 0, circle(50, shift_m=60)))
    assert chance_at(harms, rose(), 90, 0) == pytest.approx(expected, rel=0.02)


def test_two_outcomes_of_one_branch_kill_once():
    harms = harms_of((0, 0, circle(50, 0.5), circle(80, 0.4)))
    assert chance_at(harms, rose(), 30, 0) == pytest.approx(0.7)


def test_contours_of_a_cone_are_its_circles_and_none_is_cut_off():
    cone = "radial", [[0, 0, 0, 1, 1, 1], [20_000, 0, 0, 0, 0, 0]]
    grid = grid_of(harms_of((500, -300, cone)), rose(), [4e-6])
    areas = dict(contours(grid, grid.per_year[:, :, 0]))
    assert list(areas) == [1e-6, 1e-7, 1e-8]
    for level, area in areas.items():
        assert area.area == pytest.approx(math.pi * (20_000 * (1 - level / 4e-6)) ** 2, rel=0.03)
        assert area.centroid.distance(shapely.Point(500, -300)) < 20
    rim = grid.per_year.copy()
    rim[1:-1, 1:-1] = 0
    assert not rim.any()


@pytest.mark.parametrize("level", [1e-4, 1e-5, 1e-6, 1e-7, 1e-8])
def test_a_risk_that_equals_a_level_has_its_contour(level):
    grid = grid_of(harms_of((0, 0, circle(200))), rose(), [level])
    area = dict(contours(grid, grid.per_year[:, :, 0]))[level]
    assert area.area == pytest.approx(math.pi * 200**2, rel=0.15)
    assert shapely.get_num_geometries(area) == 1


def test_a_contour_keeps_an_island_that_is_smaller_than_its_tolerance():
    at_m, per_year = np.arange(20.0), np.zeros((20, 20), np.float32)
    per_year[2:8, 2:8], per_year[15, 15] = 1e-5, 1.01e-6
    area = dict(contours(RiskGrid(at_m, at_m, per_year[..., None], 1.0), per_year))[1e-6]
    assert shapely.get_num_geometries(area) == 2
    assert area.distance(shapely.Point(15, 15)) < 0.01


def test_nobody_dies_twice_in_a_cascade():
    harms = harms_of((0, 0, circle(100)), (20, 0, circle(100)))
    people = outdoors((10, 50, 10), (115, 0, 30))
    curve, found = fn(harms, people, rose(), ([0], 1e-4), ([0, 1], 1e-5))
    assert [curve[n] for n in (10, 11, 40, 41)] == pytest.approx([1.1e-4, 1e-5, 1e-5, 0])
    assert list(found.alone) == pytest.approx([10, 10, 40])
    assert list(found.shared) == pytest.approx([10, 5, 35])
    assert list(found.sure) == pytest.approx([10, 0, 30])


def test_a_plume_kills_one_village_or_the_other_by_period_and_shelter():
    harms = harms_of((0, 0, strip(1000, 300 * math.sin(math.radians(9)))))
    people = outdoors((300, 0, 20), (-300, 0, 0))
    people.present[1, 0] = [0, 500]  # indoors, at night only, where a tenth die
    curve, found = fn(harms, people, rose(day=0.4), ([0], 1.0))
    assert [curve[n] for n in (20, 21, 50, 51)] == pytest.approx([0.08, 0.03, 0.03, 0], abs=1e-6)
    assert found.alone[0] == pytest.approx(0.05 * 20 + 0.03 * 50, rel=1e-4)


def test_jets_of_one_accident_point_independently_of_each_other_and_the_wind():
    jet = strip(500, 100 * math.sin(math.radians(45)), shape="jet")
    harms = harms_of((0, 0, jet), (0, 0, jet), (5000, 0, strip(10, 1)))
    curve, found = fn(harms, outdoors((100, 0, 1)), rose(90, 30), *[([0, 1, 2], 1 / 200)] * 200)
    assert found.shared[:3].sum() == pytest.approx(1 - 0.75**2, rel=1e-3)
    assert curve[1] == pytest.approx(1 - 0.75**2, rel=0.06)


def test_an_accident_that_needed_one_wind_kills_only_downwind():
    harms, people = harms_of((0, 0, strip(1000, 200))), outdoors((300, 0, 20), (-300, 0, 50))
    east, west = (fn(harms, people, rose(), ([0], 1.0), condition=c)[1] for c in (9, 27))
    assert (*east.in_all, *west.in_all) == pytest.approx((20, 50))
    # The dead are shared out over the whole rose, whichever wind the accident was drawn in.
    assert east.alone == west.alone == pytest.approx(70 * math.asin(2 / 3) / math.pi, rel=1e-3)


def test_the_share_of_summed_risk_that_one_accident_leaves():
    harms = harms_of((0, 0, circle(100, 0.5)), (20, 0, circle(100, 0.5)))
    both, at_m = company_of(harms, [0, 1]), np.array([10.0, 110.0, 500.0])
    grid = shares_on_grid(harms, np.zeros(2, int), both, at_m, np.zeros(1), np.ones(1))
    wind = np.full((1, 180), 1 / 180)
    assert list(grid.ravel()) == pytest.approx([0.75, 1, 1])
    assert [shares_at(harms, both, x, 0.0, wind)[0] for x in at_m] == pytest.approx([0.75, 1, 1])
    # One wind carries both plumes over the same people.
    plumes = harms_of((0, 0, strip(1000, 100)), (0, 0, strip(1000, 100)))
    assert shares_at(plumes, both, 300.0, 0.0, wind)[0] == pytest.approx(0.5, rel=0.02)


@pytest.mark.parametrize(("members", "alone", "both"), [([0, 1], 1, 0.75), ([0, 0], 0.75, 0.75)])
def test_the_share_that_is_left_over_many_tiles(members, alone, both):
    harms = harms_of((0, 0, circle(1000, 0.5)), (900, 0, circle(300, 0.5)))
    company, x_m = company_of(harms, members), np.arange(-1500.0, 1500.0, 5.0)
    shares = shares_on_grid(harms, np.arange(2), company, x_m, np.zeros(1), np.ones(1)).ravel()
    for west_m, east_m, share in ((-1500, -1100, 1), (-900, 550, alone), (650, 900, both)):
        assert shares[(x_m >= west_m) & (x_m < east_m)] == pytest.approx(share)


def test_criteria_are_judged_where_the_site_comes_nearest():
    receptors = pd.DataFrame(
        {
            "id": ["office", "farm", "town"],
            "workers": [True, False, False],
            "individual_risk_per_year": [5e-4, 3e-6, 1e-8],
        }
    )
    deaths = np.arange(1, 41)
    curve = pd.DataFrame(
        {"deaths": deaths, "frequency_per_year": np.where(deaths < 10, 1e-2, 1e-6)}
    )
    judged = verdicts(default_criteria(), receptors, curve).set_index("name")
    assert judged["met"].to_dict() == {
        "UK: tolerable for workers": True,
        "UK: tolerable for the public": True,
        "UK: broadly acceptable": False,
        "Dutch: vulnerable objects": False,
        "UK: 50 or more deaths": True,
        "Dutch: guide line": False,
    }
    assert judged.loc["Dutch: vulnerable objects", "receptor_id"] == "farm"
    line = judged.loc["Dutch: guide line"]
    assert (line.deaths, line.limit_per_year) == (40, pytest.approx(1e-3 / 40**2))
