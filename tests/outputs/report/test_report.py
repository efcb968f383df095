"""The printable report, read in Chromium and compared with the database."""

import re
from itertools import combinations

import pytest

import plantrisk
from browser_support import open_page
from plantrisk.outputs.colours import CONTOUR_COLOURS
from plantrisk.outputs.report.numbers import percent
from plantrisk.outputs.report.sections.summary import OMISSION_LINES
from support import event, item, staged, write_study

MARKUP = "<img src=x onerror=alert(1)>{{7*7}}${x}</svg>{% x"
LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--", ", %\xa0<≥")
# A4, between the margins.
PRINTED_PX = 680
FILL_THE_SUMMARY = """([omissions, long]) => {
  const lists = { "#summary-omissions ul": omissions + 1, "#summary .terms": 5 };
  for (const [selector, most] of Object.entries(lists)) {
    const list = document.querySelector(selector);
    while (list.children.length < most) list.append(list.firstElementChild.cloneNode(true));
    list.querySelectorAll("span").forEach((span) => { span.append(long); span.className = ""; });
  }
  const items = document.querySelector("#leading-items tbody");
  while (items.rows.length < 5) items.append(items.rows[0].cloneNode(true));
  document.querySelector("#verdict").append(" That for the environment is incomplete.");
}"""


@pytest.fixture(scope="module")
def page(browser, plant_a_out):
    with open_page(browser, plant_a_out / "report.html", width=800) as opened:
        yield opened


@pytest.fixture(scope="module")
def ask(plant_a_out):
    return plantrisk.open_results(plant_a_out).query


def report_of(folder, settings=None, skipped=("stories",), **tables):
    study = write_study(folder / "study", settings, **tables)
    with staged(study, "report", [*skipped, "workbook"]) as store:
        return store.folder / "report.html"


@pytest.fixture(scope="module")
def crowded(browser, tmp_path_factory):
    """More of everything than the report has room for, with long names and markup in them."""
    long = f"{MARKUP} " * 20
    names = [f"Tank {n} of the northern tank farm by the jetty" for n in range(59)]
    report = report_of(
        tmp_path_factory.mktemp("crowded"),
        {"name": long, "illustrative": long, "notes": [f"Note {MARKUP}"]},
        skipped=("stories", "priorities"),
        equipment=[
            item(MARKUP, substance="propane", pressure_barg=7),
            *(item(name, 15 + 300 * n, name=MARKUP) for n, name in enumerate(names[:-1])),
            item(names[-1], -300, substance="methanol"),
        ],
        other_events=[
            event(MARKUP, "rupture", 1e-3, hazard=MARKUP, source=MARKUP),
            event(names[1], "25mm", 1e-3, hazard="lightning"),
        ],
        flood=[{"equipment": names[0], "floatation_per_year": 1e-4, "buckling_per_year": 0}],
        population=[{"id": MARKUP, "x": 100, "y": 0, "people": 50}],
        risk_criteria=[
            {"name": f"{n} {long}", "frequency_per_year": 10.0**-n, "applies_to": "public"}
            for n in range(1, 13)
        ],
    )
    with open_page(browser, report) as opened:
        yield opened


def rows(scope):
    return scope.locator("tbody tr").evaluate_all(
        "r => r.map(x => [...x.cells].map(c => c.textContent))"
    )


def value(cell):
    return float(re.sub("^10(?=[⁻⁶⁷])", "1×10", cell).replace("×10", "e").translate(LOWERED))


def rounds(cell, stored):
    """Whether the cell is the figure to one or two digits."""
    return value(cell) in (float(f"{stored:.0e}"), float(f"{stored:.1e}"))


def pages_of_summary(page):
    hiding = page.add_style_tag(content="body > :not(#summary) { display: none }")
    pdf = page.pdf(prefer_css_page_size=True)
    hiding.evaluate("style => style.remove()")
    assert re.search(rb"/MediaBox \[0 0 59[45]\.?\d* 84[12]\.?\d*\]", pdf)
    return len(re.findall(rb"/Type /Page\b", pdf))


def test_the_summary_is_one_page_of_a4(page, crowded):
    # No one study has every list full and every entry long.
    crowded.evaluate(FILL_THE_SUMMARY, [OMISSION_LINES, "Words without end. " * 50])
    assert pages_of_summary(page) == pages_of_summary(crowded) == 1
    crowded.reload()
    shown = [row[1] for row in rows(crowded.locator("#summary-criteria"))]
    assert shown == sorted(shown, reverse=True) and len(shown) == 8
    assert re.match(r"Also \d", crowded.inner_text("#summary-criteria .cut"))
    assert len(rows(crowded.locator("#criteria"))) == 12


def test_it_fits_the_width_of_a4(page, crowded):
    for shown in (page, crowded):
        size = shown.viewport_size
        shown.set_viewport_size({"width": PRINTED_PX, "height": 900})
        shown.emulate_media(media="print")
        width = shown.evaluate("document.documentElement.scrollWidth")
        shown.emulate_media(media="null")
        shown.set_viewport_size(size)
        assert width == PRINTED_PX


def test_the_summary_has_every_verdict_and_every_gap(page, ask):
    criteria = ask("FROM criteria").set_index("name")
    printed = rows(page.locator("#summary-criteria"))
    assert {row[0]: row[1].lower() for row in printed} == criteria["verdict"].to_dict()
    for name, verdict, figure, limit, band, *_ in printed:
        assert (value(figure) > value(limit)) == (verdict == "Missed")
        low, high = map(value, band.split(" to "))
        assert low < criteria["value_per_year"][name] < high
    missed = (criteria["verdict"] == "missed").sum()
    assert page.inner_text("#verdict").startswith(f"{missed} of {len(criteria)} risk criteria")
    for what in ask("SELECT DISTINCT what FROM not_assessed")["what"]:
        assert what in page.inner_text("#summary-omissions")
        assert what in page.inner_text("#not-assessed")
    deadliest = ask("FROM equipment_risk ORDER BY deaths_per_year DESC")["equipment_id"][0]
    assert f"Most expected deaths: {deadliest} (" in page.inner_text("#summary")


def test_the_ranking_and_the_totals_are_the_database_s(page, ask):
    columns = "risk_value, burnt_kg_per_year, total_per_year, fire_per_year, domino_per_year"
    stored = ask(f"SELECT equipment_id, rank, {columns} FROM equipment_risk")
    stored = stored.set_index("equipment_id")
    printed = rows(page.locator("#ranking"))
    assert [int(row[0]) for row in printed] == sorted(stored["rank"])
    for _, name, _, *cells in printed:
        assert all(map(rounds, cells, stored.loc[name.split()[0]].iloc[1:]))
    leading = [value(row[3]) for row in printed]
    assert leading == sorted(leading, reverse=True)
    deaths = ask("SELECT sum(deaths_per_year) FROM societal_risk").iat[0, 0]
    _, *totals = rows(page.locator("#by-hazard"))[-1]
    assert list(map(rounds, totals, [*stored.sum().iloc[1:], deaths])) == [True] * 6


def test_the_inventories_add_up(page, ask):
    total_t = ask("SELECT sum(inventory_kg) / 1e3 FROM equipment").iat[0, 0]
    by_item = sum(value(row[4]) for row in rows(page.locator("#inventory")))
    assert by_item == pytest.approx(total_t, rel=5e-3)
    pure_t = ask("SELECT sum(inventory_kg * mass_fraction) / 1e3 FROM equipment").iat[0, 0]
    by_substance = sum(value(row[-1]) for row in rows(page.locator("#substances")))
    assert by_substance == pytest.approx(pure_t, rel=5e-3)


def test_every_scenario_has_its_frequency_and_its_source(page, ask):
    stored = ask("FROM releases WHERE origin = 'initiating' AND frequency_per_year > 0")
    printed = rows(page.locator("#scenario-list"))
    assert sorted(value(row[5]) for row in printed) == sorted(
        float(f"{per_year:.1e}") for per_year in stored["frequency_per_year"]
    )
    sources = dict(t.split(" ", 1) for t in page.locator("#scenarios li").all_inner_texts())
    cited = {sources[row[-1]] for row in printed if row[1].startswith("Earthquake")}
    assert cited == set(ask("FROM input_seismic")["source"])


def test_what_a_flood_might_ignite_is_unknown_and_not_zero(page):
    scenarios = rows(page.locator("#scenario-list"))
    assert {row[6] for row in scenarios if row[0] == "T1" and "Flood" in row[1]} == {"no data"}
    [flood] = [row for row in rows(page.locator("#by-hazard")) if row[0] == "Flood"]
    assert "0" not in flood and "no data" in flood


def test_no_effect_distance_reads_shorter_than_it_is(page, ask):
    stored = ask(
        "SELECT equipment_id, threshold, max(distance_m) AS m FROM effect_distances "
        "JOIN releases USING (release_id) WHERE outcome = 'fireball' GROUP BY ALL ORDER BY 2 DESC"
    )
    printed = [row for row in rows(page.locator("#heat-distances")) if row[2] == "Fireball"]
    assert {row[0] for row in printed} == set(stored["equipment_id"]) != set()
    for name, *cells in printed:
        for cell, metres in zip(
            cells[3:], stored["m"][stored["equipment_id"] == name], strict=True
        ):
            assert metres <= value(cell) <= 1.1 * metres + 1
    assert "≥10,000" in page.inner_text("#cloud-distances")


def test_a_cascade_table_is_the_database_s(page, ask):
    stored = ask(
        "FROM cascade WHERE hazard = 'earthquake' AND vector = 'fall' AND total_per_year > 0"
    ).set_index("equipment_id")
    printed = rows(page.locator("#cascades table", has_text="Earthquake: failures"))
    assert len(printed) == len(stored) == 13
    for name, initiating, total, increase, *_ in printed:
        row = stored.loc[name]
        assert rounds(initiating, row["initiating_per_year"])
        assert rounds(total, row["total_per_year"])
        assert value(increase) == pytest.approx(row["increase_percent"], abs=0.5)


def test_the_threshold_rule_gets_no_clock(page):
    assert set(page.locator(".timeline b").all_inner_texts()) == {"First", "Then"}
    assert page.locator("#times-to-failure").count() == 0


def test_the_charts_the_findings_and_the_settings_are_all_there(page, ask):
    assert set(ask("FROM findings")["message"]) <= set(
        page.locator("#assumptions li").all_text_contents()
    )
    settings = [row[:3] for row in rows(page.locator("#settings"))]
    assert ["discharge_coefficient", "0.62", ""] in settings
    assert ["site.soil", "sandy_loam", "changed"] in settings
    assert ask("SELECT run_id FROM runs").iat[0, 0] in page.inner_text("#summary")
    assert page.locator("#wind-rose .day, #wind-rose .night").count() == 2
    for name in ("All hazards", "90 % band", "Dutch: guide line"):
        assert name in page.text_content("#fn-curve").replace("\xa0", " ")
    assert page.locator("nav a").count() == page.locator("section > h2").count()


@pytest.mark.parametrize("measure", ["risk_value", "fire", "deaths"])
def test_the_best_changes_of_every_measure_are_listed(page, ask, measure):
    best = ask(f"FROM improvements ORDER BY {measure}_percent DESC, improvement_id LIMIT 3")
    assert set(best["description"]) <= {row[1] for row in rows(page.locator("#improvements"))}


def test_a_measure_comes_with_its_share_its_error_and_its_edit(page, ask):
    stored = ask("FROM improvements ORDER BY improvement_id").set_index("description")
    total = ask("SELECT sum(risk_value) FROM equipment_risk").iat[0, 0]
    for _, description, cell, *_ in rows(page.locator("#improvements")):
        row, (share, _, error) = stored.loc[description], cell.partition(" ± ")
        assert share == percent(row["measure_percent"])
        assert float(error or 0) == pytest.approx(100 * row["measure_error"] / total, 0.34, 0.05)
    assert stored["edit"].iloc[0] in page.inner_text("#measures ul")
    assert stored.index[0] in page.inner_text("#summary")


def test_the_plans_are_to_scale_and_their_labels_are_apart(page, ask):
    plan = page.locator("#equipment-plan")
    items = ask(
        "SELECT id, diameter_m FROM equipment JOIN equipment_risk ON id = equipment_id "
        "ORDER BY rank"
    )
    assert sorted(plan.locator(".labels text").all_text_contents()) == sorted(items["id"])
    per_m = plan.locator("path.scale").evaluate("p => p.getBBox().width")
    per_m /= float(plan.locator("text.scale").text_content().removesuffix(" m"))
    # The first in the ranking is alone in the darkest class.
    darkest = plan.locator('path[fill="#800026"]').evaluate("p => p.getBBox().width")
    assert darkest / per_m == pytest.approx(items["diameter_m"][0], rel=0.01)
    for figure in page.locator(".sheet").all():
        assert figure.locator(".north").text_content() == "N"
        boxes = figure.locator(".labels text").evaluate_all(
            "t => t.map(x => x.getBBox())"
            ".map(b => [b.x, b.y + 2, b.x + b.width, b.y + b.height - 2])"
        )
        for a, b in combinations(boxes, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


def test_each_contour_has_its_own_colour_and_label_and_the_people_are_named(page):
    plan = page.locator("#contour-plan")
    labels = plan.locator(".labels text").all_text_contents()
    for power, colour in CONTOUR_COLOURS.items():
        assert plan.locator(f'path[stroke="{colour}"]').count() == 1
        label = plan.locator(f'rect[stroke="{colour}"] + text').text_content()
        assert value(label) == pytest.approx(10.0**power)
    assert "Village (700)" in labels


def test_names_stay_text(crowded):
    assert crowded.text_content("h1").startswith(MARKUP)
    assert MARKUP in {row[1] for row in rows(crowded.locator("#ranking"))}
    assert MARKUP in crowded.text_content("#scenarios ul")
    assert crowded.locator("img, script").count() == 0


def test_a_large_site_says_what_is_cut_and_a_hazard_with_no_data_says_so(crowded):
    assert len(rows(crowded.locator("#ranking"))) == 50
    assert "10 more in the table equipment_risk" in crowded.inner_text("#ranking")
    assert "10 more in the table equipment " in crowded.inner_text("#inventory")
    assert "Only 15 items of 60" in crowded.inner_text("#effects")
    assert "No data for a hazard (parts count, human error" in crowded.text_content("#summary")
    assert rows(crowded.locator("#by-hazard"))[0][1:3] == ["no data", "no data"]


def test_a_physical_study_with_no_population(browser, tmp_path):
    propane = {"substance": "propane", "pressure_barg": 7, "inventory_kg": 20_000}
    barrier = {"equipment": "P", "pfd": 0.01}
    report = report_of(
        tmp_path,
        {"format": 2, "method": {"standard_frequencies": False}},
        equipment=[item("P", **propane, kind="vertical_vessel", diameter_m=3), item("G", 12)],
        human_error=[event("P", "5mm", 1e-4), event("G", "fire", 1e-3)],
        loads=[{"source_id": "G", "target_id": "P", "quantity": "heat_kw_m2", "value": 90}],
        barriers=[
            {**barrier, "id": "ESD", "kind": "isolation", "isolation_s": 120, "lost_in": "flood"},
            {**barrier, "id": "spray", "kind": "deluge"},
        ],
        tree_overrides=[{"equipment": "P", "parameter": "p_delayed", "probability": 0.25}],
    )
    with open_page(browser, report) as shown:
        assert rows(shown.locator("#key-figures"))[0][:2] == ["Expected deaths", "no data"]
        assert "No population" in shown.inner_text("#summary-omissions")
        assert "societal risk are unknown" in shown.inner_text("#people")
        assert "lethal area" in shown.inner_text("#leading-items caption")
        timeline = " ".join(shown.locator(".timeline").first.inner_text().split())
        assert re.search(r"deaths unknown 0 min G .*fire \d+ min P BLEVE", timeline)
        assert ["G", "250", "P"] in [
            [r[0], *r[2:4]] for r in rows(shown.locator("#times-to-failure"))
        ]
        [(members, description, *_)] = rows(shown.locator("#best-set"))
        assert description in shown.text_content("#summary")
        edits = [term.split(".")[0] for term in shown.locator("#measures li b").all_inner_texts()]
        assert set(members.split(" + ")) <= set(edits)
        assert "do not escalate" not in shown.inner_text("body")
        assert rows(shown.locator("#overrides")) == [["P", "p_delayed", "0.25"]]
        assert [row[3:] for row in rows(shown.locator("#barriers"))] == [
            ["0.01", "ends a leak at 120 s", "flood"],
            ["0.01", "halves the heat", "–"],
        ]


def test_a_study_with_no_events_claims_no_safety(tmp_path):
    people = [{"id": "office", "x": 30, "y": 0, "people": 50}]
    text = report_of(tmp_path, equipment=[item("A")], population=people).read_text(encoding="utf-8")
    assert "No hazard has data, so the whole risk is unknown" in text
    assert ">Incomplete</td>" in text and ">Met<" not in text
    assert "below 10" not in text
    summary, people = (text.split(f'<section id="{name}">')[1] for name in ("summary", "people"))
    assert ">0</td>" not in summary.split("</section>")[0] + people.split('id="cascades"')[0]
    assert not re.search(r"\b(nan|inf|None)\b", text)
