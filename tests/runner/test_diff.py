"""`plantrisk diff`, and its map."""

from dataclasses import replace

import duckdb
import pytest

import plantrisk
from browser_support import open_page
from ops_support import invoke
from plantrisk.runner.comparing import change_text
from plantrisk.store.queries.changes import Move, compare, read_snapshot
from support import ADVICE, PAGES, event, item, skipping, write_study

ODD = "</script>{{x}}${x}<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def variant(tmp_path_factory):
    """The depot with T1 at 5e-4, T2 gone, a new item at 3e-4, and another seed."""
    folder = tmp_path_factory.mktemp("variant")
    study = write_study(
        folder / "study",
        {"name": "Variant", "method": {"seed": 2}},
        equipment=[item("T1"), item(ODD, x=300)],
        human_error=[event(ODD, "rupture", 3e-4), event("T1", "rupture", 5e-4)],
    )
    with skipping(*ADVICE, *PAGES):
        plantrisk.run(study, folder / "out")
    return folder / "out"


def row(said, first):
    [line] = [line for line in said.out.splitlines() if line.startswith(f"{first} ")]
    return line.removeprefix(first).split()


def test_diff_shows_which_inputs_changed_and_whose_risk_and_rank_moved(
    edited, out, capsys, publish
):
    assert "no earlier run" in invoke(capsys, "diff", out).out
    publish(edited, out)
    said = invoke(capsys, "diff", out)

    assert said.status == 0
    assert "human_error.csv: edited" in said.out and "equipment.csv" not in said.out
    assert "human_error, row 2 (T1 rupture): frequency_per_year 0.0001 to 0.0005" in said.out
    assert row(said, "total_per_year") == ["3.00e-04", "7.00e-04", "+133%"]
    assert row(said, "T1")[:4] == ["2", ">", "1", "+400%"]
    assert row(said, "T2")[:4] == ["1", ">", "2", "="]
    measures = plantrisk.open_results(out).equipment_risk.select_dtypes(float).dropna(axis=1)
    assert all(row(said, measure) for measure in set(measures) - {"error_per_year"})


def test_a_run_against_itself_has_no_change(out, capsys):
    [kept] = (out / "runs").iterdir()
    said = invoke(capsys, "diff", out, kept)

    assert "are the same" in said.out and "No item's risk or rank moved" in said.out


def test_a_variant_is_compared_with_its_base(variant, out, tmp_path, capsys):
    said = invoke(capsys, "diff", variant, out, "--map", tmp_path / "change.html")

    assert "Before: Depot" in said.out and "After:  Variant" in said.out
    assert "method.seed 1 to 2" in said.out and "equipment, row 3 (T2): removed" in said.out
    assert row(said, "T2")[:3] == ["1", ">", "gone"] and row(said, ODD)[:3] == ["new", ">", "2"]
    assert row(said, "total_per_year") == ["3.00e-04", "8.00e-04", "+167%"]


def test_verdicts_deaths_and_contours_lead_and_a_new_origin_moves_nothing(tmp_path, capsys):
    def placed(id, lon):
        return {k: v for k, v in item(id).items() if k not in "xy"} | {"lon": lon, "lat": 38.0}

    def output(name, items, per_year):
        houses = "POLYGON ((23.5995 38.0002, 23.6007 38.0002, 23.6 38.0006, 23.5995 38.0002))"
        study = write_study(
            tmp_path / name,
            {"site": {"crs": "EPSG:4326"}},
            equipment=items,
            human_error=[event("T1", "fire", per_year)],
            population=[{"id": "houses", "people": 30, "geometry": houses}],
        )
        with skipping(*ADVICE, *PAGES, "accidents"):
            return plantrisk.run(study, tmp_path / f"{name}_out").out

    base = output("base", [placed("T1", 23.6)], 1e-2)
    wider = output("wider", [placed("T1", 23.6), placed("T2", 23.61)], 1e-2)
    before, after = (read_snapshot(out / "results.duckdb") for out in (base, wider))
    assert abs(before.inputs["equipment"][0]["x_m"] - after.inputs["equipment"][0]["x_m"]) > 800
    changes = compare(before, after)
    assert [cause for cause in changes.causes if ", row " in cause] == [
        "equipment, row 3 (T2): added"
    ]
    assert [moved.equipment_id for moved in changes.moved] == ["T2"]

    safer = output("safer", [placed("T1", 23.60001)], 1e-9)
    said = invoke(capsys, "diff", safer, base)
    lead = said.out[: said.out.index("Before: ")]
    assert "UK: broadly acceptable: missed to " in lead and "times the limit" in " ".join(
        lead.split()
    )
    assert "Expected deaths" in lead and row(said, "Contour of 1e-6 a year, ha")[-2:] == ["to", "0"]
    assert "(T1): lon 23.6 to 23.60001\n" in said.out


def test_a_base_that_lacks_a_table_is_named(variant, out, capsys):
    with duckdb.connect(out / "results.duckdb") as connection:
        connection.execute("DROP TABLE hazards")
    said = invoke(capsys, "diff", variant, out)

    assert said.status == 2 and str(out) in said.err and "hazards" in said.err


def test_deaths_are_compared_where_there_is_a_population(plant_a_out, out, tmp_path, capsys):
    deaths = plantrisk.open_results(plant_a_out).societal_risk.deaths_per_year.sum()
    said = invoke(capsys, "diff", plant_a_out, out, "--map", tmp_path / "change.html")

    before, after, *_ = row(said, "deaths_per_year")
    assert before == "unknown" and float(after) == pytest.approx(deaths, rel=0.005) and deaths > 0


def test_a_file_of_the_users_is_not_overwritten(variant, out, capsys):
    (out / "diff.html").write_text("mine")

    assert invoke(capsys, "diff", out, variant).status == 2
    assert (out / "diff.html").read_text() == "mine"


def test_lost_data_and_sampling_noise_are_not_taken_for_improvements(out):
    base = read_snapshot(out / "results.duckdb")

    def sampled(domino_per_year, **changes):
        t1 = base.items["T1"] | {"domino_per_year": domino_per_year, "error_per_year": 1e-7}
        return replace(base, items={"T1": t1}, **changes)

    assert compare(sampled(1e-5), sampled(0.98e-5)).items[0].within_sampling_error
    assert not compare(sampled(1e-5), sampled(0.97e-5)).items[0].within_sampling_error
    [cause] = compare(sampled(0), sampled(0, hazards=set())).causes
    assert cause.startswith("human_error no longer has data")


@pytest.mark.parametrize(
    ("before", "after", "text"),
    [
        (0, 0, "="),
        (1e-20, 2e-20, "+100%"),
        (0.3, 0.1 + 0.2, "="),
        (0, 1, "from 0"),
        (1, 0, "to 0"),
        (1, 50, "x50"),
        (1, 1e-4, "/1e+04"),
        (1, None, "unknown"),
        (None, 1, "was unknown"),
    ],
)
def test_no_change_divides_by_nothing(before, after, text):
    assert change_text(Move(before, after)) == text


def test_the_map_shows_the_same_figures_offline(browser, variant, out, tmp_path, capsys):
    invoke(capsys, "diff", variant, out, "--map", tmp_path / "change.html")
    ready = "body[data-ready]"
    with open_page(browser, tmp_path / "change.html", ready=ready) as page:
        page.select_option("#measure", "total_per_year")
        rows = page.locator("#moved tbody tr")
        assert rows.locator("button").all_inner_texts() == ["T1", ODD, "T2"]
        values = rows.locator("data").evaluate_all("all => all.map(data => +data.value)")
        assert values == pytest.approx([1e-4, 5e-4, 0, 3e-4, 2e-4, 0])
        rows.locator("button").first.click()
        assert "+400%" in page.inner_text("#selected")
        assert ODD in page.locator(".labels span").all_text_contents()
