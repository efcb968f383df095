"""The page's tabs in Chromium, against the database."""

import math

import pytest

import plantrisk
from maps_support import (
    close,
    figures,
    open_map,
    painted,
    position,
    ranking,
    shown_number,
    sql,
    table_rows,
)
from support import ADVICE, DATA, skipping


def test_the_ranking_is_searched_sorted_and_tied_to_the_map(browser, plant_a_out):
    holding = sql(plant_a_out, "SELECT id FROM equipment WHERE substance = 'acrylonitrile'")
    ids = sorted(id for (id,) in holding)
    with open_map(browser, plant_a_out) as page:
        page.get_by_role("searchbox").fill("ACRYLO")
        page.locator("[data-key='sort id']").click()
        assert list(ranking(page)) == ids
        page.locator("th[aria-sort] button").click()
        assert list(ranking(page)) == ids[::-1]

        page.locator("[data-item=V1]").hover()
        assert painted(page, "pointer", "m.hovered") == painted(
            page, "data", "[m.itemNumber.get('V1')]"
        )
        page.mouse.click(*position(page, "T6")[:2])
        page.get_by_role("tab", name="Ranking").click()
        assert page.get_attribute("[aria-current]", "data-item") == "T6"


def test_the_second_ranking_is_the_risk_that_each_item_starts(browser, plant_a_out, depot_out):
    with open_map(browser, depot_out, "measure=total_per_year&without=lightning") as page:
        assert [ranking(page)[id] for id in "ABC"] == close([1e-4, 5e-5, 1e-5])
        page.get_by_role("button", name="Starts").click()
        assert [ranking(page)[id] for id in "AC"] == close([1.6e-4, 0])
        assert ranking(page)["B"] is None, "It has no failure data, so what it starts is unknown"
        assert "started" in page.text_content("#legend")
    rows = sql(plant_a_out, "SELECT equipment_id, risk_value, rank FROM started_risk")
    with open_map(browser, plant_a_out, "basis=starts") as page:
        assert ranking(page) == close({id: value for id, value, _ in rows})
        ranks = [int(row[0]) for row in table_rows(page, ".ranking")]
        assert ranks == sorted(rank for *_, rank in rows)
        assert dict(zip(ranking(page), ranks, strict=True)) == {id: rank for id, _, rank in rows}


def test_the_matrix_puts_each_item_in_the_cell_of_its_decades(browser, plant_a_out):
    cells = {}
    query = (
        "SELECT equipment_id, total_per_year, risk_value FROM equipment_risk WHERE risk_value > 0"
    )
    for id, frequency, risk in sql(plant_a_out, query):
        row, column = (math.floor(math.log10(value)) for value in (frequency, risk / frequency))
        cells.setdefault(f"cell {row} {column}", set()).add(id)
    with open_map(browser, plant_a_out, "view=matrix") as page:
        assert page.locator(".matrix button").count() == len(cells)
        for key, ids in cells.items():
            page.locator(f"[data-key='{key}']").click()
            assert set(ranking(page)) == ids


def test_improvements_are_ordered_by_what_they_remove(browser, plant_a_out):
    def shown():
        ids = page.locator("[data-improvement]").evaluate_all(
            "(all) => all.map((row) => +row.dataset.improvement)"
        )
        return dict(zip(ids, figures(page, "[data-improvement] .value"), strict=True))

    def check(query):
        removed, listed = dict(sql(plant_a_out, query)), shown()
        assert len(listed) >= 5
        assert listed == close({id: removed[id] for id in listed})
        assert list(listed.values()) == close(sorted(removed.values(), reverse=True)[: len(listed)])

    with open_map(browser, plant_a_out, "tab=improve") as page:
        for button, column in [
            ("Toxic risk", "risk_value_removed"),
            ("Deaths", "deaths_removed_per_year"),
            ("Fires", "fire_removed_per_year"),
        ]:
            page.get_by_role("button", name=button, exact=True).click()
            check(f"SELECT improvement_id, {column} FROM improvements")
        page.get_by_role("checkbox", name="Terrorism").uncheck()
        check(
            "SELECT improvement_id, sum(fire_removed_per_year) FROM improvement_hazards "
            "WHERE hazard <> 'terrorism' GROUP BY 1"
        )


def test_contours_follow_the_hazard_and_the_domino_switch(browser, plant_a_out):
    def check(hazard, domino):
        query = (
            "SELECT level_per_year, area_m2 FROM risk_contours "
            "WHERE hazard IS NOT DISTINCT FROM ? AND domino = ?"
        )
        expected = dict(sql(plant_a_out, query, hazard, domino))
        drawn = painted(page, "contours", "m.chosenContours()")
        assert expected
        assert {c["level_per_year"]: c["area_m2"] for c in drawn} == pytest.approx(
            expected, rel=1e-5
        )

    with open_map(browser, plant_a_out) as page:
        page.get_by_role("tab", name="People").click()
        check(None, True)
        assert "10⁻⁶" in [label["text"] for label in painted(page, "labels", "m.placed")]
        page.get_by_role("checkbox", name="Flood").uncheck()
        assert "ticked or not" in page.text_content("#contour-key")
        page.get_by_role("button", name="Only Terrorism").click()
        check("terrorism", True)
        page.get_by_label("Individual risk contours").select_option("own")
        check("terrorism", False)


def test_criteria_receptors_and_the_fn_curve(browser, plant_a_out, depot_out):
    with open_map(browser, plant_a_out, "tab=people") as page:
        verdicts = [row[2].lower() for row in table_rows(page, "[data-table=criteria]")]
        assert verdicts == [v for (v,) in sql(plant_a_out, "SELECT verdict FROM criteria")]
        texts = page.locator(".receptor .value > data").all_text_contents()
        risks = [shown_number(text) for text in texts]
        query = "SELECT individual_risk_per_year FROM receptors ORDER BY 1 DESC"
        assert risks == close([float(f"{risk:.1e}") for (risk,) in sql(plant_a_out, query)])
        page.locator(".receptor summary").first.click()
        page.wait_for_selector("[data-table=contributors]")
        assert "Deaths in one accident" in page.text_content(".chart svg")
    with open_map(browser, depot_out, "tab=people") as page:
        assert "no population table" in page.text_content("#view")
        assert "Expected deaths" not in page.text_content("#controls")


def test_the_map_of_sequences_carries_the_plants_frequencies(browser, plant_a_out, depot_out):
    def steps():
        return dict(
            page.locator("[data-step]").evaluate_all(
                "(all) => all.map((g) => [g.dataset.step, +g.dataset.value])"
            )
        )

    with open_map(browser, depot_out, "tab=hazards") as page:
        assert steps()["fire structural_damage"] == close(6e-5)
        assert steps()["structural_damage dispersion"] == 0
        assert steps()["hazard fire"] + steps()["hazard dispersion"] == close(2.131e-3)
    with open_map(browser, plant_a_out, "tab=hazards") as page:
        query = "SELECT sum(frequency_per_year) FROM releases WHERE origin = 'fall'"
        assert steps()["hazard mechanical_impact"] == close(sql(plant_a_out, query)[0][0])
        page.get_by_role("button", name="Only Flood").click()
        query = "SELECT sum(frequency_per_year) FROM releases WHERE hazard = 'flood'"
        assert steps() == close({"hazard dispersion": sql(plant_a_out, query)[0][0]})


def test_a_hazard_with_a_curve_has_its_three_charts(browser, tmp_path):
    with skipping(*ADVICE, "workbook", "report", "layers"):
        plantrisk.run(DATA / "plant_a_curves", tmp_path)
    with open_map(browser, tmp_path, "tab=hazards&without=flood") as page:
        assert page.locator(".chart > svg").count() == 3
        assert "Flood" not in page.locator("#view h3").all_text_contents()[-1]


def test_the_url_keeps_the_selection_and_survives_nonsense(browser, depot_out):
    with open_map(browser, depot_out) as page:
        page.get_by_label("Measure", exact=True).select_option("fire_per_year")
        page.get_by_role("checkbox", name="Lightning").uncheck()
        page.locator("[data-item=C]").click()
        fragment = page.url.partition("#")[2]
        page.go_back()
        assert page.locator(".ranking").is_visible()
    with open_map(browser, depot_out, fragment) as page:
        assert page.text_content("#view h2") == "C"
        assert figures(page, "#item-total")[0] == close(1e-5)
    nonsense = "item=gone&measure=x&tab=y&story=99&step=z&without=w&links=%&basis=b&view=v"
    with open_map(browser, depot_out, nonsense) as page:
        assert len(ranking(page)) == 6


def test_the_page_works_by_keyboard_alone(browser, depot_out):
    def tab_to(key):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.dataset.key") == key:
                return
        pytest.fail(f"Tab never reaches {key}")

    with open_map(browser, depot_out, "measure=total_per_year") as page:
        tab_to("hazard lightning")
        page.keyboard.press("Space")
        assert ranking(page)["C"] == close(1e-5)
        tab_to("search")
        page.keyboard.type("gate")
        tab_to(f"item {painted(page, 'data', 'm.itemNumber.get(`A`)')}")
        page.keyboard.press("Enter")
        assert page.text_content("#view h2") == "A"
        page.keyboard.press("Shift+Tab")
        page.keyboard.press("ArrowRight")
        assert page.text_content("[aria-selected=true]") == "Improve"
        page.keyboard.press("Escape")
        assert "item=" not in page.url


def test_a_finger_selects_a_small_item_on_a_tablet(browser, depot_out):
    with open_map(browser, depot_out, width=800, height=1100, has_touch=True) as page:
        x, y, _ = position(page, "IDLE")
        page.touchscreen.tap(x + 7, y - 7)
        assert page.text_content("#view h2") == "IDLE"
