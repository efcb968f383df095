"""The page takes vectors and improvements from the run, and knows none of them by name."""

import pytest

from maps_support import arrows, close, depot, figures, open_map, painted
from plantrisk.outputs.map.page import write_page
from support import staged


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
