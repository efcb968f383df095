"""The page takes vectors and improvements from the run, and knows none of them by name."""

import pytest

from maps_support import arrows, close, depot, figures, open_map, painted
from plantrisk.outputs.map.page import write_page
from support import staged

CHANGES = """
DELETE FROM improvements; DELETE FROM improvement_hazards; DELETE FROM improvement_set;
INSERT INTO improvements (improvement_id, action, equipment_ids, receptor_id, description, edit,
                          fire_removed_per_year, raises)
VALUES (1, 'paint', ['A', 'C'], NULL, 'Paint the tanks', 'Write <b>red</b>.', 1e-3, []),
       (2, 'bury', [], 'office', 'Bury the office', 'Dig.', 1e-4, ['burnt_kg_per_year']);
INSERT INTO improvement_set (improvement_ids, description, fire_removed_per_year, raises)
VALUES ([1, 2], 'Both', 1.05e-3, []);
"""


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    people = [{"id": "office", "x": 0, "y": 12, "people": 5}]
    study = depot(tmp_path_factory.mktemp("any") / "study", population=people)
    with staged(study, "uncertainty") as store:
        store.connection.execute(
            """UPDATE links SET vector = 'acid_spray' WHERE source_id = 'B';
            UPDATE releases SET origin = 'acid_spray' WHERE origin = 'fire' AND equipment_id = 'C';
            """
        )
        store.connection.execute(CHANGES)
        write_page(store)
    with open_map(browser, store.folder, "measure=total_per_year") as opened:
        yield opened


def test_a_new_vector_has_its_arrows_its_key_and_its_words(page):
    assert arrows(page) == {("A", "B"), ("B", "C")}
    drawn = painted(page, "arrows", "m.drawn.arrows")
    assert len({arrow["colour"] for arrow in drawn}) == 2
    assert sorted(page.locator("#link-key .key").all_text_contents()) == ["Acid spray", "Fire"]
    page.locator("[data-item=C]").click()
    page.wait_for_selector("#release-total")
    assert "another item's acid spray" in page.text_content(".releases")
    assert figures(page, "#release-total") == close([2.01e-3])
    page.get_by_role("button", name="Only Lightning").click()
    assert not arrows(page)
    page.get_by_role("button", name="show all").click()


def test_a_change_to_several_items_or_to_a_building_and_the_best_set(page):
    page.get_by_role("tab", name="Improve").click()
    assert figures(page, ".improvements .value") == close([1.05e-3, 1e-3, 1e-4])
    for summary in page.locator(".improvements summary").all():
        summary.click()
    assert page.locator("#best-set .edit").all_text_contents() == ["Write <b>red</b>.", "Dig."]
    assert page.locator("#best-set .touched button").all_text_contents() == ["A", "C", "office"]
    assert page.locator("[data-improvement='2'] .worse").all_text_contents() == ["Mass burnt up"]
    page.locator("[data-improvement='2'] .touched button").click()
    assert page.text_content("#probe strong") == "office"
