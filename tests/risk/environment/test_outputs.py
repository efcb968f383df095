import geopandas as gpd
from pytest import approx

import plantrisk
from browser_support import open_page
from ops_support import invoke


def test_the_map_shows_the_river_its_intake_and_each_items_spills(browser, plant_b_out):
    major = plantrisk.open_results(plant_b_out).query(
        "SELECT max(major_per_year) FROM equipment_risk"
    )
    with open_page(browser, plant_b_out / "map.html", ready="body[data-ready]") as page:
        page.click("#tab-environment")
        assert "Town waterworks" in page.inner_text("#view")
        assert "Water harmed" in page.inner_text("#legend")
        page.click('[data-table="environment items"] button')
        page.click("#tab-item")
        page.select_option('[data-key="measure"]', "major_per_year")
        shown = page.get_attribute("#release-total data", "value")
    assert float(shown) == approx(major.iat[0, 0], rel=1e-3)


def test_the_report_the_layers_and_explain_name_the_intake(plant_b_out, capsys):
    report = (plant_b_out / "report.html").read_text("utf-8")
    section = report.partition('<section id="environment">')[2].partition("</section>")[0]
    assert "Town waterworks" in section and "screening" in section
    waters, intakes = (
        gpd.read_file(plant_b_out / "layers.gpkg", layer=name) for name in ("waters", "intakes")
    )
    [stretch] = waters[waters.distance(intakes.geometry.item()) < 1].itertuples()
    assert stretch.from_m <= 9000 <= stretch.to_m and stretch.harmed_per_year > 0
    said = invoke(capsys, "explain", plant_b_out, "T1", "--all").out
    assert "Where its releases go" in said and "\ntown " in said
