"""A failed attempt shows in the output, until one succeeds."""

import json

from browser_support import open_page
from ops_support import contents, depot
from plantrisk.runner import attempts
from plantrisk.runner import run as steps
from plantrisk.store.publishing.output import PAGES, Output, take_turn

ODD = "</pre><!--/stale--><img src=x onerror=alert(1)> \\1 Forlì"


def last_attempt(out):
    return json.loads((out / "last_attempt.json").read_text(encoding="utf-8"))


def results_of(out):
    return {n: h for n, h in contents(out).items() if n[0] != "." and n != "last_attempt.json"}


def test_a_failure_shows_on_the_pages_until_a_tick_succeeds(browser, out, tmp_path):
    study, before = depot(tmp_path / "study"), results_of(out)
    run_id = last_attempt(out)["run_id"]
    for error in ("an earlier fault", ODD):
        steps.mark_failed(study, out, error)

    attempt = last_attempt(out)
    assert (attempt["status"], attempt["error"], attempt["run_id"]) == ("failed", ODD, run_id)
    assert {name for name, _ in results_of(out).items() - before.items()} == set(PAGES)
    with open_page(browser, out / "report.html") as page:
        assert "may be out of date" in page.inner_text("#stale")
    with open_page(browser, out / "map.html", ready="[data-ready]") as page:
        assert attempt["ended_at"][:10] in page.inner_text("#stale")
        page.click("#stale summary")
        assert page.inner_text("#stale pre") == ODD
        notice, app = (page.locator(name).bounding_box() for name in ("#stale", "#app"))
        assert (notice["y"], app["y"], app["y"] + app["height"]) == (0, notice["height"], 900)

    assert steps.refresh(study, out) == steps.Outcome(out, run_id, unchanged=True)
    assert last_attempt(out)["status"] == "unchanged" and results_of(out) == before


def test_a_study_that_has_vanished_marks_its_output(out, tmp_path):
    steps.mark_failed(tmp_path / "study", out, "The drive is gone")

    assert b"The drive is gone" in (out / "map.html").read_bytes()


def test_a_marked_page_is_still_ours_unless_someone_has_edited_it(edited, out, publish):
    with (out / "report.html").open("a") as report:
        report.write("my remark")
    steps.mark_failed(edited, out, "fault")
    [note] = publish(edited, out).notes

    assert "report.html" in note and "my remark" in next(out.glob("set-aside/*/*")).read_text()
    assert b'id="stale"' not in (out / "map.html").read_bytes()
    assert last_attempt(out)["status"] == "computed" and last_attempt(out)["notes"] == [note]


def test_a_run_under_way_is_not_disturbed(edited, out, monkeypatch):
    monkeypatch.setattr(attempts, "TURN_WAIT_S", 0)
    with take_turn(Output(out), steps.silent):
        before = contents(out)
        steps.mark_failed(edited, out, "fault")
        assert contents(out) == before
