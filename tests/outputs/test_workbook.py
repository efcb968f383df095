"""The results workbook, read back by two readers and compared with the database."""

import math

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from python_calamine import CalamineWorkbook

import plantrisk
from plantrisk.outputs.workbook.xlsx import Sheet, write_xlsx
from plantrisk.stages import workbook
from support import event, item, staged, write_study

CASCADE = "initiating_per_year total_per_year increase_percent error_per_year solver"
RISK = (
    "initiating_per_year domino_per_year total_per_year fire_per_year dispersion_per_year "
    "burnt_kg_per_year contamination_kg_per_year"
)
IN_RELEASE_0_1_0 = {
    "Ranking": f"rank equipment_id name kind substance risk_value {RISK}",
    "Risk by hazard": f"equipment_id name hazard risk_value {RISK} error_per_year",
    "Fire cascade": f"hazard equipment_id name {CASCADE}",
    "Fall cascade": f"hazard equipment_id name {CASCADE}",
    "Findings": "level message equipment_ids",
}


@pytest.fixture(scope="module")
def sheets(plant_a_out):
    return pd.read_excel(plant_a_out / "results.xlsx", sheet_name=None, engine="openpyxl")


@pytest.fixture(scope="module")
def ask(plant_a_out):
    return plantrisk.open_results(plant_a_out).query


def test_the_sheets_and_columns_of_the_first_release_keep_their_places(sheets):
    assert list(sheets)[:5] == list(IN_RELEASE_0_1_0) and "About" in sheets
    for name, columns in IN_RELEASE_0_1_0.items():
        assert list(sheets[name])[: len(columns.split())] == columns.split()


@pytest.mark.parametrize(
    ("sheet", "column", "table"),
    [
        ("Ranking", "risk_value", "equipment_risk"),
        ("Fire cascade", "total_per_year", "cascade WHERE vector = 'fire'"),
        ("Fall cascade", "total_per_year", "cascade WHERE vector = 'fall'"),
        ("Findings", "message", "findings"),
        ("Criteria", "value_per_year", "criteria"),
        ("Not assessed", "what", "not_assessed"),
        ("Deaths", "deaths_per_year", "equipment_risk"),
        (
            "Deaths",
            "p95",
            "risk_percentiles WHERE measure = 'deaths_per_year' AND equipment_id > ''",
        ),
        ("Receptors", "individual_risk_per_year", "receptors"),
        ("Receptors", "p05", "risk_percentiles WHERE receptor_id IS NOT NULL"),
        ("FN curve", "frequency_per_year", "fn_curve"),
        ("FN curve", "p95", "fn_percentiles"),
        ("Scenarios", "frequency_per_year", "releases WHERE file > '' AND frequency_per_year > 0"),
        ("Measures", "description", "(FROM improvements UNION ALL BY NAME FROM improvement_set)"),
    ],
)
def test_a_sheet_has_the_figures_of_the_database(sheets, ask, sheet, column, table):
    stored = sorted(ask(f"FROM {table}")[column].dropna())
    shown = sheets[sheet].dropna(thresh=2)[column].dropna()
    assert stored and sorted(shown) == (
        stored if isinstance(stored[0], str) else pytest.approx(stored, rel=1e-14, abs=0)
    )


def test_the_effect_distances_are_by_weather_class(sheets, ask):
    keys = ["equipment_id", "release", "outcome", "stability", "wind_m_s"]
    shown = sheets["Effect distances"].groupby(keys)
    for column, level in {
        "heat_12_5_kw_m2_m": "quantity = 'heat_kw_m2' AND threshold = 12.5",
        "lfl_m": "quantity = 'lfl'",
        "toxic_lethal_m": "criterion = '1% lethality'",
        "toxic_endpoint_m": "criterion = 'AEGL-2'",
    }.items():
        stored = ask(
            "FROM effect_distances JOIN outcomes o USING (release_id, outcome) "
            f"JOIN releases USING (release_id) WHERE o.frequency_per_year > 0 AND {level}"
        )
        farthest = stored.groupby(keys)["distance_m"].max().to_dict()
        assert farthest and shown[column].max().dropna().to_dict() == pytest.approx(farthest)


def test_about_names_the_run(sheets, ask):
    assert ask("SELECT run_id FROM runs").iat[0, 0] in sheets["About"].to_numpy()


def test_a_sheet_says_why_it_is_empty_or_cut(tmp_path, monkeypatch):
    monkeypatch.setattr("plantrisk.outputs.workbook.sheets.MOST_DETAILED_ITEMS", 1)
    study = write_study(
        tmp_path / "study",
        {"name": "=B2 <&>", "notes": ["=C3"]},
        equipment=[item("A"), item("B", 200)],
        human_error=[event(name, "5mm", 1e-4) for name in "AB"],
    )
    with staged(study, "risk") as store:
        workbook.run(store)
    book = openpyxl.load_workbook(store.folder / "results.xlsx")
    last = {sheet.title: sheet.cell(sheet.max_row, 1).value for sheet in book}
    assert all("no population" in last[name] for name in ("Deaths", "Receptors", "FN curve"))
    assert last["Scenarios"].startswith("Only 1 items of 2")
    assert book.properties.title == "=B2 <&>"
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {"=B2 <&>", "=C3"} <= {cell.value for cell in cells if cell.data_type == "s"}


def test_a_0_that_a_gap_could_add_to_reads_not_assessed(tmp_path, monkeypatch):
    monkeypatch.setattr("plantrisk.outputs.workbook.xlsx._BATCH_ROWS", 2)
    study = write_study(
        tmp_path / "study",
        equipment=[item("A"), item("B", 5000), item("unrated", 9000)],
        human_error=[event(name, "5mm", 1e-4) for name in "AB"],
        flood=[{"equipment": "A", "floatation_per_year": 1e-3, "buckling_per_year": 0}],
    )
    with staged(study, "ranking") as store:
        workbook.run(store)
    book = openpyxl.load_workbook(store.folder / "results.xlsx")

    def marked(sheet, column, keys=("equipment_id", "hazard")):
        header, *rows = book[sheet]
        rows = [dict(zip((cell.value for cell in header), row, strict=True)) for row in rows]
        found = [row for row in rows if row[column].number_format.endswith(';"not assessed"')]
        assert all(row[column].value == 0 for row in found)
        return {" ".join(row[key].value for key in keys) for row in found}

    unknown = {"B flood", "unrated flood", "unrated human_error"}
    assert marked("Risk by hazard", "total_per_year") == unknown
    assert marked("Risk by hazard", "fire_per_year") == unknown | {"A flood"}
    assert marked("Ranking", "total_per_year", ["equipment_id"]) == {"unrated"}


def test_no_text_becomes_a_formula_a_link_or_a_number(tmp_path):
    texts = ["=1+1", "+A1", "@SUM(A1)", "007", "https://example.org", "{=A1}", "<r>a&b</r>"]
    texts += ["é\x07", "_x0041_", " a\r\nb ", "]]>&amp;", "\uffff😀"]
    path, long = tmp_path / "book.xlsx", ["x" * 40_000, "😀" * 20_000]
    write_xlsx(path, [Sheet("Text", pa.table({"=id": [*texts, *long]}))], "Text", "", "")
    cells = openpyxl.load_workbook(path).active["A"]
    assert all(cell.data_type == "s" and not cell.hyperlink for cell in cells)
    assert [cell.value for cell in cells[:8]] == ["=id", *texts[:7]]
    # ECMA-376 part 1, 22.9.2.19: the escapes of a string, which openpyxl leaves to its caller.
    escaped = ["é_x0007_", "_x005F_x0041_", " a_x000D_\nb ", "]]>&amp;", "_xFFFF_😀", "x" * 32_767]
    assert [cell.value for cell in cells[8:]] == [*escaped, "😀" * 16_383]


def test_a_value_stays_in_its_column_and_an_unknown_one_is_empty(tmp_path, monkeypatch):
    monkeypatch.setattr("plantrisk.outputs.workbook.xlsx._BATCH_ROWS", 2)
    table = pa.table(
        {
            "figure": [1 / 3e7, None, math.nan, math.inf, 0.0],
            "flag": [True, None, False, None, None],
            "ids": [["a", "b"], None, [], None, None],
            **{f"count_{n}": [n] * 5 for n in range(25)},
        }
    )
    write_xlsx(tmp_path / "book.xlsx", [Sheet("Values", table)], "Values", "", "")
    _, *rows = CalamineWorkbook.from_path(tmp_path / "book.xlsx").get_sheet_by_index(0).to_python()
    assert [row[:3] for row in rows] == [
        [1 / 3e7, True, "a, b"],
        ["", "", ""],
        ["", False, ""],
        ["", "", ""],
        [0, "", ""],
    ]
    assert all(row[3:] == list(range(25)) for row in rows)
    assert openpyxl.load_workbook(tmp_path / "book.xlsx").active.auto_filter.ref == "A1:AB6"
