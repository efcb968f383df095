"""The side panel of an item in Chromium, against the database."""

import pytest

from maps_support import (
    arrows,
    close,
    colour_at,
    depot,
    figures,
    open_map,
    painted,
    position,
    ranking,
    shown_number,
    sql,
    table_rows,
)
from plantrisk.outputs.map import page as map_page
from plantrisk.outputs.map.page import detail
from plantrisk.outputs.wording import DEATHS, MEASURES
from support import staged


def test_releases_and_their_outcomes_add_up_in_every_measure(browser, plant_a_out):
    with open_map(browser, plant_a_out, "item=C4") as page:
        page.wait_for_selector("#release-total")
        for measure in (*MEASURES, DEATHS):
            page.get_by_label("Measure", exact=True).select_option(measure.column)
            table = "societal_risk" if measure is DEATHS else "hazard_risk"
            query = f"SELECT sum({measure.column}) FROM {table} WHERE equipment_id = 'C4'"
            [(total,)] = sql(plant_a_out, query)
            assert total > 0
            assert figures(page, "#item-total") == close([total])
            assert figures(page, "#release-total") == close([total])
            assert sum(figures(page, "[data-table=hazards] data")) == close(total)
            assert sum(figures(page, ".releases > .release > summary .value")) == close(total)
            assert sum(figures(page, "[data-table=outcomes] data")) == close(total)


def test_an_item_that_is_not_toxic_does_not_look_harmless(browser, plant_a_out):
    [(fires,)] = sql(
        plant_a_out, "SELECT fire_per_year FROM equipment_risk WHERE equipment_id = 'R1'"
    )
    with open_map(browser, plant_a_out, "item=R1") as page:
        assert figures(page, "#item-total data") == [0]
        assert figures(page, "#other-harm data")[0] == close(fires)
        page.locator("#other-harm button").first.click()
        assert figures(page, "#item-total") == close([fires])
        assert page.locator("#other-harm").count() == 0


def test_an_item_left_out_of_a_table_has_no_data_and_one_with_zeros_has_zero(browser, plant_a_out):
    with open_map(browser, plant_a_out, "item=L1&measure=total_per_year") as page:
        hazards = {row[0]: row[2] for row in table_rows(page, "[data-table=hazards]")}
        assert hazards["Flood"] == "no data"
        assert shown_number(hazards["Earthquakeown releases unknown"]) > 0
        page.locator("[data-hazard=flood]").get_by_text("only").click()
        assert page.text_content("#item-total") == "no data"
        assert "toxicity" not in page.inner_text(".headline")
        page.get_by_label("Clear the selection").click()
        page.get_by_role("tab", name="Ranking").click()
        assert (ranking(page)["L1"], ranking(page)["C4"]) == (None, 0)


def test_fuel_that_a_flood_releases_is_not_shown_as_harmless(browser, plant_a_out):
    [(fuel,)] = sql(
        plant_a_out,
        "SELECT equipment_id FROM not_assessed JOIN hazard_risk USING (equipment_id, hazard) "
        "WHERE what LIKE 'Ignition%' AND lethal_area_m2_per_year = 0 ORDER BY 1 LIMIT 1",
    )
    with open_map(browser, plant_a_out, f"item={fuel}&measure=fire_per_year") as page:
        hazards = {row[0]: row[2] for row in table_rows(page, "[data-table=hazards]")}
        assert hazards["Flood"] == "no data" == page.inner_text("[data-hazard=flood] .share")
        page.locator("[data-hazard=flood]").get_by_text("only").click()
        page.get_by_label("Measure", exact=True).select_option("lethal_area_m2_per_year")
        assert page.text_content("#item-total") == "no data"
        page.get_by_label("Measure", exact=True).select_option("total_per_year")
        assert page.inner_text("[data-hazard=flood] .share") == "100%"


def test_a_release_names_its_input_row(browser, depot_out):
    with open_map(browser, depot_out, "item=C&measure=total_per_year") as page:
        page.locator(".release summary").first.click()
        assert page.locator(".release .source").inner_text() == "From other_events.csv, row 2."
        assert figures(page, ".release summary .value") == close([2e-3, 1e-5])
        assert "another item's fire" in page.locator(".release summary").last.inner_text()


@pytest.mark.parametrize(
    ("side", "own", "other"),
    [("suffers", "target_id", "source_id"), ("starts", "source_id", "target_id")],
)
def test_who_endangers_an_item_and_whom_it_endangers(browser, plant_a_out, side, own, other):
    query = (
        f"SELECT {other}, sum(frequency_per_year) AS f FROM domino_sources "
        f"WHERE {own} = 'T3' AND hazard <> 'terrorism' GROUP BY 1 HAVING f > 0"
    )
    expected = dict(sql(plant_a_out, query))
    with open_map(browser, plant_a_out, "item=T3&without=terrorism") as page:
        page.wait_for_selector("#release-total")
        shown = {r[0]: shown_number(r[2]) for r in table_rows(page, f"[data-table={side}]")}
    assert sum(shown.values()) == close(sum(expected.values()))
    named = [id for id in shown if id != "All others"]
    assert named == sorted(expected, key=expected.get, reverse=True)[: len(named)]
    assert [shown[id] for id in named] == close([expected[id] for id in named])


def test_an_item_shows_the_findings_that_touch_it(browser, plant_a_out):
    query = (
        "SELECT message FROM findings WHERE list_contains(equipment_ids, 'L1') UNION ALL "
        "SELECT what || '. ' || remedy FROM not_assessed WHERE equipment_id = 'L1'"
    )
    expected = [message for (message,) in sql(plant_a_out, query)]
    with open_map(browser, plant_a_out, "item=L1") as page:
        assert expected
        assert sorted(page.locator(".findings li").all_text_contents()) == sorted(expected)


def test_effect_zones_are_the_farthest_reach_and_drawn_to_scale(browser, depot_out):
    query = (
        "SELECT max(distance_m) AS m FROM effect_distances JOIN releases USING (release_id) "
        "WHERE equipment_id = 'C' AND outcome = 'pool_fire' GROUP BY threshold HAVING m > 0"
    )
    expected_m = sorted(m for (m,) in sql(depot_out, query))
    with open_map(browser, depot_out, "item=C&zone=pool_fire") as page:
        page.get_by_role("button", name="fit on the map").click()
        assert sorted(figures(page, "[data-table=zones] data")) == pytest.approx(
            expected_m, rel=0.01
        )
        x, y, px_per_m = position(page, "C")
        edge = y + expected_m[-1] * px_per_m

        def on_line():
            return any(colour_at(page, x, edge + step, solid=90) for step in (-1, 0, 1))

        assert on_line()
        assert colour_at(page, x, edge + 6, solid=90) is None
        page.get_by_label("Effect zones of the selection").uncheck()
        assert not on_line()


def test_a_cloud_that_outruns_its_model_reaches_at_least_that_far(browser, plant_a_out):
    with open_map(browser, plant_a_out, "item=T6&zone=dispersion") as page:
        page.wait_for_selector("[data-table=zones]")
        reaches = [row[2] for row in table_rows(page, "[data-table=zones]")]
        assert [reach for reach in reaches if "at least" in reach] == ["at least 10 km"]
        assert "to at least 10 km" in page.text_content("#legend")


def test_a_story_is_stepped_through_on_the_map(browser, depot_out):
    def reached():
        ids = painted(page, "data", "m.items.id")
        return [ids[item] for item in painted(page, "stepper", "[...m.reached()]")]

    with open_map(browser, depot_out, "tab=stories") as page:
        assert page.locator(".stories .sequence").all_text_contents() == ["A → B", "A → B → C"]
        assert figures(page, ".stories data") == close([1e-4 * 0.5 * 0.8, 1e-4 * 0.5 * 0.2])
        page.get_by_text("A → B → C").click()
        assert (page.text_content("#map-note strong"), reached()) == ("Fire at A", ["A"])
        assert not arrows(page)
        page.get_by_role("button", name="Next step").click()
        assert reached() == ["A", "B"]
        page.keyboard.press("Enter")
        page.reload()
        assert page.text_content("#map-note strong") == "The fire ruins C"
        assert len(painted(page, "stepper", "m.storyArrows()")) == 2
        page.keyboard.press("Escape")
        assert page.locator("#map-note").is_hidden()
        assert arrows(page)


def test_a_page_with_no_room_for_all_detail_says_so_and_still_adds_up(
    browser, tmp_path, monkeypatch
):
    monkeypatch.setattr(map_page, "DATA_BYTES", 0)
    monkeypatch.setattr(detail, "BLOCK_ITEMS", 2)
    monkeypatch.setattr(detail, "_MOST_NAMED", 1)
    with (
        staged(depot(tmp_path / "study"), "map", ["workbook", "report", "layers"]) as store,
        open_map(browser, store.folder, "measure=total_per_year") as page,
    ):
        assert ranking(page)["X"] == close(1e-6)
        page.locator("[data-item=X]").click()
        assert "plantrisk explain" in page.text_content("#view .callout")
        assert sum(figures(page, "[data-table=hazards] data")) == close(1e-6)
        page.get_by_role("tab", name="Findings").click()
        assert "for 2 of 6 items" in page.text_content("#view")

        page.get_by_role("button", name="Plant", exact=True).click()
        page.mouse.click(*position(page, "A")[:2])
        page.wait_for_selector("#release-total")
        shown = {r[0]: shown_number(r[2]) for r in table_rows(page, "[data-table=starts]")}
        assert shown == close({"B": 5e-5, "All others": 1e-5})
