"""How a study that ranks by harm to people, and has a pipe and a gap, is shown."""

from datetime import UTC, datetime

import geopandas as gpd
import openpyxl
import pytest

import plantrisk
from browser_support import open_page
from maps_support import (
    close,
    colour_at,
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
        {"format": 2},
        equipment=[
            item("NEAR", 0, 100, substance="diesel", bund_id="B1"),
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
    text = capsys.readouterr().out.strip()
    assert text.startswith("Incomplete")
    assert text.index("dimethyl sulphate (TOXIC)") < text.index("Rank")
    assert "Substance Deaths/y Lethal m2/y" in " ".join(text.split())
    assert "parts count" not in text


def test_the_map_opens_on_the_verdict_the_deaths_and_the_contours(browser, out):
    with open_map(browser, out) as page:
        assert page.inner_text("#view > :first-child").startswith("Incomplete")
        assert page.inner_text("#legend").startswith("Expected deaths")
        assert page.locator("#contour-key").count() == 1
        assert "Parts count" not in page.inner_text("#controls")
        assert painted(page, "ground", "m.fence[0].name") == "Assumed site boundary"
        deaths = sql(out, "SELECT equipment_id, deaths_per_year FROM equipment_risk ORDER BY rank")
        assert list(ranking(page)) == [name for name, _ in deaths]
        assert ranking(page)["NEAR"] == close(dict(deaths)["NEAR"])
        assert ranking(page)["TOXIC"] is None
        for name, colour in [("FAR", CAN_KILL), ("WATER", WHITE)]:
            x, y, scale = position(page, name)
            assert colour_at(page, x, y + 3.5 * scale) == colour
        page.get_by_role("tab", name="People").click()
        assert {row[2] for row in table_rows(page, "[data-table=criteria]")} == {"Incomplete"}
        page.get_by_role("button", name="See what is not assessed").click()
        assert "Give the substance a probit" in page.inner_text("#view")


def test_a_pipe_is_a_line_to_click_with_each_release_once(browser, out):
    with open_map(browser, out, "measure=total_per_year") as page:
        x, y, scale = position(page, "TOXIC")
        assert scale > 1.5
        page.mouse.click(x - 80 * scale, y + 40 * scale + 2)
        page.wait_for_selector("#release-total")
        assert page.inner_text(".item-heading h2") == "P"
        [(total,)] = sql(out, "SELECT total_per_year FROM equipment_risk WHERE equipment_id = 'P'")
        assert shown_number(page.text_content("#release-total")) == close(total)
        assert page.text_content("#view").count("Summed over 160 points") == 2
        assert "Purple Book" in page.text_content("#view")


def test_explain_sums_a_pipes_points_and_cites_source_and_row(out, capsys):
    text = invoke(capsys, "explain", out, "P", "--all").out
    lines = [line for line in text.splitlines() if line.startswith("P/equipment_failure/")]
    own = [line for line in lines if "equipment.csv row 6 [" in line]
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
