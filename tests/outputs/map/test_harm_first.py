"""How a study that ranks by harm to people, and has a pipe and a gap, is shown."""

from datetime import UTC, datetime

import geopandas as gpd
import numpy as np
import openpyxl
import pytest
import rasterio

import plantrisk
from browser_support import open_page
from maps_support import (
    close,
    colour_at,
    figures,
    open_map,
    painted,
    position,
    ranking,
    shown_number,
    sql,
    table_rows,
)
from ops_support import invoke
from plantrisk.cli.running import report
from plantrisk.runner.run import Outcome
from plantrisk.runner.summary import site_ranking
from plantrisk.store.publishing.portfolio import open_portfolio
from support import event, item, write_study

PIPE = {"id": "P", "kind": "pipe", "substance": "gasoline", "bore_mm": 200}
LINE = "LINESTRING (0 -40, 100 -40, 100 -1540)"
CAN_KILL, WHITE = "#e3d0ee", "#ffffff"


def terminal(folder):
    """FAR has nobody within reach. The cloud of TOXIC has no probit."""
    return write_study(
        folder,
        {"format": 2, "method": {"improvement_measures": 0}},
        equipment=[
            item("NEAR", 0, 100, substance="diesel", bund_id="B1"),
            item("NEXT", -14, 100, substance="diesel", bund_id="B1"),
            item("FAR", 200, 0, substance="diesel", bund_area_m2=200),
            item("TOXIC", 100, 0, substance="dimethyl sulphate", bund_area_m2=200),
            item("WATER", 200, 100, substance="water"),
            PIPE | {"geometry": LINE},
        ],
        bunds=[{"id": "B1", "area_m2": 900, "height_m": 1.5}],
        human_error=[event("NEAR", "rupture", 1e-8, ignition_probability=1)],
        population=[{"id": "hut", "x": 0, "y": 110, "people": 2, "workers": True}],
    )


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("terminal")
    plantrisk.run(terminal(folder / "study"), folder / "out")
    return folder / "out"


def test_the_terminal_says_first_what_is_missing_and_leads_with_deaths(out, capsys):
    report(Outcome(out, plantrisk.open_results(out).run_id))
    text = " ".join(capsys.readouterr().out.split())
    assert text.startswith("Incomplete")
    assert text.index("dimethyl sulphate (TOXIC)") < text.index("Rank")
    assert "Substance Deaths/y 90 % band Lethal m2/y" in text
    assert "parts count" not in text


@pytest.fixture(scope="module")
def desktop(browser, out):
    with open_map(browser, out) as page:
        yield page


@pytest.fixture
def page(desktop):
    """The shared page, back in its opening view."""
    desktop.evaluate("location.hash = ''")
    desktop.get_by_role("button", name="Surroundings").click()
    return desktop


def labels(page):
    return {label["text"] for label in painted(page, "labels", "m.placed")}


def test_the_map_opens_on_the_verdicts_the_people_and_labelled_contours(page, out):
    assert page.inner_text("#view > :first-child").startswith("Incomplete")
    assert set(page.locator(".verdicts .verdict").all_text_contents()) == {"Incomplete"}
    assert page.inner_text("#legend").startswith("Expected deaths")
    assert {"hut", "10⁻⁶"} <= labels(page)
    colours = page.locator("#contour-key path").evaluate_all(
        "(all) => all.map((path) => path.getAttribute('stroke'))"
    )
    assert len(set(colours)) == len(colours) > 2
    [(risk,)] = sql(out, "SELECT individual_risk_per_year FROM receptors")
    assert shown_number(page.text_content(".lead data")) == float(f"{risk:.1e}")
    assert "Parts count" not in page.inner_text("#controls")
    assert painted(page, "ground", "m.fence[0].name") == "Assumed site boundary"
    page.get_by_role("button", name="See what is not assessed").click()
    assert "Give the substance a probit" in page.inner_text("#view")


def test_nothing_that_can_kill_is_drawn_as_harmless(page, out):
    page.get_by_role("tab", name="Ranking").click()
    deaths = sql(out, "SELECT equipment_id, deaths_per_year FROM equipment_risk ORDER BY rank")
    assert list(ranking(page)) == [name for name, _ in deaths]
    assert shown_number(page.text_content("[data-item=NEAR] .value")) == float(
        f"{dict(deaths)['NEAR']:.1e}"
    )
    assert ranking(page)["TOXIC"] is None
    for name, colour in [("FAR", CAN_KILL), ("WATER", WHITE)]:
        x, y, scale = position(page, name)
        assert colour_at(page, x, y + 3.5 * scale) == colour
    white = """m.items.id.filter((_, item) =>
        risk.current().colourOf(item) === "#ffffff" && !risk.current().partly(item))"""
    page.evaluate("async () => { globalThis.risk = await import('risk'); }")
    for column in painted(page, "data", "[...m.measures.keys()]"):
        page.get_by_label("Measure", exact=True).select_option(column)
        assert set(painted(page, "data", white)) <= {"WATER"}, column


def test_the_risk_at_a_point_agrees_with_the_geotiff_and_the_receptors(page, out):
    with rasterio.open(out / "individual_risk.tif") as raster:
        image = raster.read(1)
        row, column = np.argwhere(image > 1e-8)[::499].T
        points = np.column_stack(raster.xy(row, column))
    origin = page.evaluate("JSON.parse(document.getElementById('data-surface').text).origin_m")
    read = f"{(points - origin).tolist()}.map((point) => m.riskAt(...point).perYear)"
    assert len(points) > 10
    assert painted(page, "surface", read) == pytest.approx(image[row, column], rel=0.025)

    [(risk,)] = sql(out, "SELECT individual_risk_per_year FROM receptors")
    page.get_by_role("button", name="Plant", exact=True).click()
    x, y, scale = position(page, "NEAR")
    page.mouse.click(x, y - 10 * scale)
    assert page.text_content("#probe strong") == "hut"
    assert figures(page, "#probe-risk") == close([risk])
    assert "may be higher" in page.text_content("#probe")
    page.get_by_role("checkbox", name="People").uncheck()
    page.mouse.click(x, y - 10 * scale)
    assert page.text_content("#probe strong") == "Individual risk here"
    assert figures(page, "#probe-risk") == pytest.approx([risk], rel=0.1)
    assert "Equipment failure" in page.text_content("#probe .shares")


def test_the_keyboard_reads_the_risk_and_beyond_the_grid_it_is_not_zero(page):
    page.locator("#skip").press("Enter")
    assert page.locator("#crosshair").is_visible()
    painted(page, "plan", "m.map.setView([0, 50000], 0, {animate: false}) && null")
    page.keyboard.press("Enter")
    assert page.text_content("#probe-risk") == "under 10−9"
    assert "minus 9" in page.text_content("#spoken")
    page.keyboard.press("Escape")
    assert page.locator("#probe").is_hidden()


def test_an_accident_is_stepped_through_as_it_is_stored(page, out):
    page.get_by_role("button", name="Step through a leading domino accident").click()
    accident = painted(page, "state", "m.state.story")
    query = "SELECT equipment_id, source_id FROM accident_steps WHERE accident_id = ? ORDER BY step"
    (first, _), (second, source), *_ = sql(out, query, accident)
    assert page.text_content("#map-note strong").startswith(f"0 min, {first} ")
    page.keyboard.press("ArrowRight")
    assert second in page.text_content(".timeline [aria-current]")
    ids = painted(page, "data", "m.items.id")
    arrow, *_ = painted(page, "stepper", "m.storyArrows()")
    assert (ids[arrow["source"]], ids[arrow["target"]]) == (source, second)


def test_on_a_phone_nothing_covers_the_plan(browser, out):
    def plan_is_clear():
        plan = page.locator("#sheet").bounding_box()
        assert plan["height"] > 300 and plan["width"] == 390
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        for other in page.locator("#view:visible, #controls:visible, .card:visible").all():
            assert other.bounding_box()["y"] >= plan["y"] + plan["height"]

    with open_map(browser, out, width=390, height=844, has_touch=True) as page:
        assert page.locator("#verdict").bounding_box()["y"] < 700
        page.touchscreen.tap(70, 250)
        assert page.locator("#probe").is_visible()
        plan_is_clear()
        page.locator("#view [data-item=NEAR]").tap()
        page.wait_for_selector("[data-table=zones]")
        assert any("kW/m²" in text for text in labels(page))
        page.get_by_role("tab", name="Layers").tap()
        assert page.get_by_label("Measure", exact=True).is_visible()
        plan_is_clear()


def test_a_pipe_is_a_line_to_click_with_each_release_once(browser, out):
    with open_map(browser, out, "measure=total_per_year&tab=ranking") as page:
        x, y, scale = position(page, "TOXIC")
        assert scale > 1.5
        page.mouse.click(x - 80 * scale, y + 40 * scale + 2)
        page.wait_for_selector("#release-total")
        assert page.inner_text(".item-heading h2") == "P"
        [(total,)] = sql(out, "SELECT total_per_year FROM equipment_risk WHERE equipment_id = 'P'")
        assert figures(page, "#release-total")[0] == close(total)
        assert page.text_content("#view").count("Summed over 160 points") == 2
        assert "Purple Book" in page.text_content("#view")


def test_explain_sums_a_pipes_points_and_cites_source_and_row(out, capsys):
    text = invoke(capsys, "explain", out, "P", "--all").out
    lines = [line for line in text.splitlines() if line.startswith("P/equipment_failure/")]
    own = [line for line in lines if "equipment.csv row 7 [" in line]
    # Purple Book: over 150 mm, 1e-7 ruptures and 5e-7 leaks per metre and year.
    assert sorted(float(line.split()[6]) for line in own) == close([1600 * 1e-7, 1600 * 5e-7])
    assert "Purple Book" in text
    [point] = [line.split()[-1] for line in text.splitlines() if "name a point" in line]
    assert sql(out, "SELECT count(*) FROM releases WHERE release_id = ?", point) == [(1,)]


def test_the_report_the_workbook_and_the_layers_tell_the_same(browser, out):
    with open_page(browser, out / "report.html") as page:
        assert page.inner_text("#verdict").startswith("Incomplete")
        assert {row[1] for row in table_rows(page, "#criteria table")} == {"Incomplete"}
        assert "Where the verdict is incomplete" in page.text_content("#criteria")
        assert page.locator("#ranking th").nth(3).inner_text() == "Expected deaths"
        assert "can kill" in page.inner_text("#equipment-plan .legend")
        assert "P" in page.locator("#equipment-plan .labels text").all_text_contents()
    book = openpyxl.load_workbook(out / "results.xlsx")
    assert book.active.title == "Not assessed"
    assert [cell.value for cell in book.active[2]][:2] == [True, "TOXIC"]
    assert book["Ranking"]["F1"].value == "deaths_per_year"
    layer = gpd.read_parquet(out / "layers" / "equipment.parquet").set_index("id")
    assert layer.loc["FAR", "lethal_area_m2_per_year"] > 0 == layer.loc["FAR", "deaths_per_year"]


def test_a_portfolio_ranks_by_harm_where_a_site_does(out, depot_out, tmp_path):
    with open_portfolio(tmp_path / "all") as store:
        for name, folder in [("depot", depot_out), ("terminal", out)]:
            store.add(name, "computed", None, folder / "results.duckdb")
        store.finish("id", datetime.now(UTC), "0")
    header, rows = site_ranking(tmp_path / "all", 10)
    first = dict(zip(header, rows[0], strict=True))
    assert (first["Site"], first["Verdict"], header[3]) == ("terminal", "incomplete", "Deaths/y")
