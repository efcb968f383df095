"""The map itself in Chromium: footprints, colours, switches, arrows and labels."""

import itertools

import numpy as np
import pytest

from maps_support import (
    HOSTILE,
    arrows,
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
from plantrisk.outputs.report.classes import risk_classes
from plantrisk.outputs.wording import MEASURES
from support import item, staged, write_study


def test_every_measure_and_hazard_shows_the_figures_of_the_database(browser, plant_a_out):
    hazards = [h for (h,) in sql(plant_a_out, "SELECT hazard FROM hazards WHERE has_data")]
    with open_map(browser, plant_a_out) as page:
        ranked = sql(plant_a_out, "SELECT equipment_id, rank FROM equipment_risk")
        assert [dict(ranked)[id] for id in ranking(page)] == sorted(rank for _, rank in ranked)
        for measure in MEASURES:
            page.get_by_label("Measure", exact=True).select_option(measure.column)
            query = f"SELECT equipment_id, {measure.column} FROM equipment_risk"
            assert ranking(page) == close(dict(sql(plant_a_out, query)))
        page.get_by_label("Measure", exact=True).select_option("total_per_year")
        for hazard in hazards:
            page.locator(f"[data-hazard={hazard}] button").click()
            query = (
                "SELECT equipment_id, total_per_year FROM hazard_risk "
                "LEFT JOIN missing_data m USING (equipment_id, hazard) "
                "WHERE hazard = ? AND (total_per_year > 0 OR m.rowid IS NULL)"
            )
            shown = {id: value for id, value in ranking(page).items() if value is not None}
            assert shown == close(dict(sql(plant_a_out, query, hazard)))
            assert list(shown.values()) == sorted(shown.values(), reverse=True)


def test_a_hazard_can_be_left_out_of_the_total(browser, plant_a_out):
    query = (
        "SELECT equipment_id, sum(risk_value) FROM hazard_risk WHERE hazard <> 'flood' GROUP BY 1"
    )
    expected = dict(sql(plant_a_out, query))
    with open_map(browser, plant_a_out) as page:
        page.get_by_role("checkbox", name="Flood").uncheck()
        assert ranking(page) == close(expected)
        assert figures(page, "#site-total")[0] == close(sum(expected.values()))
        assert "Without Flood" in page.text_content("#legend")
        assert page.get_by_role("button", name="Illustrative inputs").is_visible()


def test_footprints_and_the_scale_bar_are_to_scale(browser, depot_out):
    with open_map(browser, depot_out) as page:
        painted(page, "plan", "m.fit([-460, -460, -360, -440])")  # About tanks A to C.
        (ax, _, _), (cx, cy, _) = position(page, "A"), position(page, "C")
        px_per_m = (cx - ax) / 80
        assert colour_at(page, cx, cy - 9.5 * px_per_m) is not None
        assert colour_at(page, cx, cy - 10.5 * px_per_m) is None
        bar = page.locator(".leaflet-control-scale-line")
        metres = float(bar.text_content().removesuffix(" m"))
        assert bar.bounding_box()["width"] == pytest.approx(metres * px_per_m, abs=2)

        painted(page, "plan", "m.fit([-460, 440, -440, 460])")
        x, y, px_per_m = position(page, "LPG")  # 12 m long to the east, and 3 m wide.
        assert colour_at(page, x + 5.5 * px_per_m, y) is not None
        assert colour_at(page, x + 5.5 * px_per_m, y - 2 * px_per_m) is None


def test_colours_follow_the_legend_and_tell_zero_from_no_data(browser, depot_out):
    with open_map(browser, depot_out) as page:
        colours = {id: colour_at(page, *position(page, id)[:2]) for id in ranking(page)}
        classes = painted(page, "risk", "m.current().scale.classes")
        for id, value in sql(depot_out, "SELECT equipment_id, risk_value FROM equipment_risk"):
            if value:
                [entry] = [c for c in classes if c["from"] <= value * 1.000001 < c["to"]]
                assert colours[id] == entry["colour"]
        assert colours["IDLE"] == "#ffffff"
        assert colours["X"] not in {"#ffffff", None, *(c["colour"] for c in classes)}
        assert (ranking(page)["IDLE"], ranking(page)["X"]) == (0, None)
        assert "no data" in page.text_content("[data-hazard=earthquake]")
        assert page.get_by_role("checkbox", name="Earthquake").is_disabled()


def test_the_scale_is_logarithmic_and_darkens_steadily(browser, depot_out):
    with open_map(browser, depot_out) as page:
        classes = painted(page, "scale", "m.logScale([2e-30, 4e-5, 1e-2, 0, NaN]).classes")
    assert [c["from"] for c in classes] == [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 0]
    assert [c["count"] for c in classes] == [1, 0, 0, 1, 0, 0, 1]
    channels = [bytes.fromhex(c["colour"][1:]) for c in classes]
    lightness = [0.2126 * r + 0.7152 * g + 0.0722 * b for r, g, b in channels]
    assert all(a < b for a, b in itertools.pairwise(lightness))


def test_close_values_get_neighbouring_colours_as_in_the_report(browser, depot_out):
    values = [8e-4, 1.1e-3]
    with open_map(browser, depot_out) as page:
        classes = painted(page, "scale", f"m.logScale({values}).classes")
    in_report = [colour for colour, _, _ in risk_classes(np.array(values))]
    assert [c["colour"] for c in classes] == in_report == ["#fc4e2a", "#fd8d3c"]


def test_a_click_shows_the_breakdown_and_only_that_items_links(browser, depot_out):
    with open_map(browser, depot_out, "measure=total_per_year") as page:
        assert arrows(page) == {("A", "B"), ("B", "C")}
        page.mouse.click(*position(page, "C")[:2])
        assert page.text_content("#view h2") == "C"
        rows = {row[0]: shown_number(row[2]) for row in table_rows(page, "[data-table=hazards]")}
        assert rows["Human error"] == close(1e-4 * 0.5 * 0.2)
        assert rows["Lightning"] == close(2e-3)
        assert rows["Flood"] is None
        assert figures(page, "#item-total")[0] == close(2.0e-3)
        assert arrows(page) == {("B", "C")}


def test_a_flood_alone_has_no_domino_arrows(browser, plant_a_out):
    with open_map(browser, plant_a_out) as page:
        assert arrows(page)
        page.get_by_role("button", name="Only Flood").click()
        assert not arrows(page)


@pytest.mark.parametrize("width", [1440, 800])
@pytest.mark.parametrize("example", ["plant_a_out", "plant_b_out"])
def test_every_item_is_labelled_and_no_labels_overlap(browser, request, example, width):
    out = request.getfixturevalue(example)
    with open_map(browser, out, width=width, height=1000) as page:
        labels = painted(page, "labels", "m.placed")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert {label["text"] for label in labels} >= {
        id for (id,) in sql(out, "SELECT id FROM equipment")
    }
    for a, b in itertools.combinations([label["box"] for label in labels], 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


def test_names_are_shown_as_text_whatever_they_hold(browser, hostile_out):
    with open_map(browser, hostile_out) as page:
        assert page.text_content("h1") == " ".join(HOSTILE)
        assert page.title().startswith(" ".join(HOSTILE))
        assert sorted(ranking(page)) == sorted(HOSTILE)
        for id in HOSTILE:
            x, y, _ = position(page, id)
            page.mouse.move(x, y)
            assert f"name {id}" in page.text_content("#tooltip")
            page.mouse.click(x, y)
            assert page.text_content("#view h2") == id
        page.go_back()
        page.reload()
        assert page.text_content("#view h2") == HOSTILE[-2]
        page.wait_for_selector("#release-total")
        page.locator("[data-story]").first.click()
        assert any(id in page.text_content("#map-note") for id in HOSTILE)
        page.get_by_role("tab", name="Summary").click()
        page.locator(".rows .person").first.click()
        assert page.text_content("#probe strong") in HOSTILE
        for tab in page.get_by_role("tab").all():
            tab.click()
            page.locator("details").evaluate_all("(all) => all.forEach((d) => (d.open = true))")
            painted(page, "plan", "null")
            assert page.locator("#app :is(img, script, b)").count() == 0
            assert "{{" in page.text_content("#view")
        page.get_by_role("tab", name="Findings").click()
        assert " ".join(HOSTILE) in page.locator(".findings .assumption").all_text_contents()


def test_a_study_with_no_hazard_shows_no_data_and_not_zero(browser, tmp_path):
    study = write_study(tmp_path / "study", equipment=[item("A")])
    with staged(study, "map", ["report"]) as store, open_map(browser, store.folder) as page:
        assert ranking(page) == {"A": None}
        assert page.text_content("#site-total") == "no data"
        page.mouse.click(*position(page, "A")[:2])
        for tab in page.get_by_role("tab").all():
            tab.click()
            assert "NaN" not in page.text_content("#app")
