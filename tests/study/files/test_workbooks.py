"""Excel, in and out."""

from datetime import date

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from plantrisk.plant.errors import UserError
from plantrisk.study import load_study, write_template
from plantrisk.study.schema.declarations import input_tables
from study_support import TWO_TANKS, faults_of, place, said
from support import event, item, write_study

FLOOD = ["equipment", "floatation_per_year", "buckling_per_year"]


def write_sheet(path, rows, formats=None, merge=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for address, code in (formats or {}).items():
        book.active[address].number_format = code
    if merge:
        book.active.merge_cells(merge)
    book.save(path)


def as_rows(records):
    return [list(records[0]), *(list(record.values()) for record in records)]


def flood_of(folder, ids, typed, formats=None):
    write_study(folder, equipment=[item(id, 30 * n) for n, id in enumerate(ids)])
    write_sheet(folder / "flood.xlsx", [FLOOD, *([t, 0, 0] for t in typed)], formats)
    return folder


def test_ids_that_excel_made_numbers_still_match(tmp_path):
    ids = ["101", "007", "1.10", "2E3", "TRUE"]
    study = load_study(flood_of(tmp_path, ids, [101, 7, 1.1, 2000, True]))
    assert study.tables["flood"]["equipment"].tolist() == ids


def test_a_number_that_fits_two_ids_is_refused(tmp_path):
    (fault,) = faults_of(flood_of(tmp_path, ["1.1", "1.10"], [1.1]))
    assert "1.1 or 1.10" in fault.problem


def test_an_id_is_what_its_cell_shows(tmp_path):
    write_study(tmp_path, human_error=[event(id, "5mm", 1e-4) for id in ("007", "T-012", "0101")])
    rows = as_rows([item(7), item(12, 30), item(101, 60)])
    write_sheet(tmp_path / "equipment.xlsx", rows, {"A2": "000", "A3": '"T-"000'})
    study = load_study(tmp_path)
    assert study.equipment["id"].tolist() == ["007", "T-012", "101"]
    assert study.tables["human_error"]["equipment"].tolist() == ["007", "T-012", "101"]


def test_ids_from_parquet_match_too(tmp_path):
    write_study(tmp_path, equipment=[item("101"), item("102", 30)])
    rows = pd.DataFrame({"equipment": [101.0, 102.0], FLOOD[1]: 0.1, FLOOD[2]: 0})
    rows.astype({FLOOD[1]: "float32"}).to_parquet(tmp_path / "flood.parquet")
    flood = load_study(tmp_path).tables["flood"]
    assert flood[FLOOD[:2]].to_numpy().tolist() == [["101", 0.1], ["102", 0.1]]


@pytest.mark.parametrize(
    ("header", "value", "code"),
    [
        ("mass_fraction", 0.005, "0.0%"),
        ("Mass fraction [%]", 0.005, "0.00%"),
        ("Mass fraction [%]", 0.5, "General"),
        ("mass_fraction", 0.5, '0.0"%"'),
    ],
)
def test_a_percentage_is_what_its_cell_shows(tmp_path, header, value, code):
    write_study(tmp_path)
    write_sheet(tmp_path / "equipment.xlsx", as_rows([item("T1") | {header: value}]), {"I2": code})
    assert load_study(tmp_path).equipment["mass_fraction"][0] == 0.005


@pytest.mark.parametrize(
    ("header", "code", "column", "value"),
    [
        ("empty_mass_kg", '0 "t"', "empty_mass_kg", 45_000),
        ("Empty mass", "#,##0.0\\ \\t", "empty_mass_kg", 45_000),
        ("Empty mass [t]", 'General" t"', "empty_mass_kg", 45_000),
        ("empty_mass_kg", '0.000," t"', "empty_mass_kg", 45),
        ("pressure_barg", '0" bar"', "pressure_barg", 45),
        ("temperature_c", '0" °F"', "temperature_c", 7.2222222),
    ],
)
def test_a_unit_that_a_format_prints(tmp_path, header, code, column, value):
    write_study(tmp_path)
    write_sheet(tmp_path / "equipment.xlsx", as_rows([item("T1") | {header: 45}]), {"I2": code})
    assert load_study(tmp_path).equipment[column][0] == pytest.approx(value)


def test_a_percent_column_formatted_as_percent(tmp_path):
    write_study(tmp_path, equipment=TWO_TANKS)
    rows = [["class", "PL1 [1/yr]", "PL2 [1/yr]", "PL1 [%]"], ["tank_1", 3e-3, 1e-3, 0.003]]
    write_sheet(tmp_path / "seismic.xlsx", rows, {"D2": "0.00%"})
    assert load_study(tmp_path).tables["seismic"]["pl1_percent"][0] == 0.3


def test_a_merged_cell_speaks_for_all_its_rows(tmp_path):
    write_study(tmp_path)
    rows = as_rows([item("T1", temperature_c=40), item("T2", 30), item("T3", 60)])
    write_sheet(tmp_path / "equipment.xlsx", rows, merge="I2:I3")
    assert load_study(tmp_path).equipment["temperature_c"].tolist() == [40, 40, 15]


@pytest.mark.parametrize(
    ("cell", "words"),
    [("=1+2", "no saved value"), ("#REF!", "holds an error"), (date(2024, 5, 1), "date")],
)
def test_an_optional_cell_without_a_value_is_not_taken_as_empty(tmp_path, cell, words):
    write_study(tmp_path)
    write_sheet(
        tmp_path / "equipment.xlsx",
        as_rows([item("T1", pressure_barg=cell, note=date.min.replace(2020))]),
    )
    (fault,) = faults_of(tmp_path)
    assert place(fault) == ("equipment.xlsx", 2, "pressure_barg")
    assert words in fault.problem


def test_a_formula_counts_only_if_it_was_worked_out(tmp_path):
    write_study(tmp_path, equipment=TWO_TANKS)

    def save(**result):
        with xlsxwriter.Workbook(tmp_path / "study.xlsx") as book:
            sheet = book.add_worksheet("Flood")
            sheet.write_row("B3", FLOOD)
            sheet.write_row("B4", ["T1", 0])
            sheet.write_formula("D4", "=1/500", **result)

    save(value=0.002)
    assert load_study(tmp_path).tables["flood"]["buckling_per_year"][0] == 0.002
    save()  # This library then stores a 0.
    (fault,) = faults_of(tmp_path)
    assert (*place(fault), fault.value) == ("study.xlsx [Flood]", 4, "buckling_per_year", "=1/500")


def test_two_sheets_that_could_be_the_table(tmp_path):
    write_study(tmp_path)
    with pd.ExcelWriter(tmp_path / "equipment.xlsx") as book:
        for name in ("North", "South"):
            pd.DataFrame(TWO_TANKS).to_excel(book, sheet_name=name, index=False)
    (fault,) = faults_of(tmp_path)
    assert "North, South" in fault.problem


def test_a_workbook_too_long_or_too_wide_is_refused(tmp_path):
    write_study(tmp_path, equipment=TWO_TANKS)
    with xlsxwriter.Workbook(tmp_path / "typicals.xlsx") as book:
        book.add_worksheet().write_column("A1", range(12_000))
    with xlsxwriter.Workbook(tmp_path / "flood.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", FLOOD)
        sheet.write("XFD1048576", "stray")
    problems = [fault.problem for fault in faults_of(tmp_path)]
    assert len(problems) == 2
    assert "row 1048576" in problems[0]
    assert "10,000 rows" in problems[1]


def test_the_template_has_every_table_with_help_and_lists(tmp_path):
    assert {path.name for path in write_template(tmp_path, xlsx=True)} == {
        "study.toml",
        "study.xlsx",
    }
    book = openpyxl.load_workbook(tmp_path / "study.xlsx")
    assert book.sheetnames == ["help", *input_tables()]
    assert all(cell.comment.text for name in input_tables() for cell in book[name][1])
    sheet = book["equipment"]
    rules = {rule.promptTitle: rule for rule in sheet.data_validations.dataValidation}
    assert "vertical_vessel" in rules["kind"].formula1
    assert rules["substance"].formula1.startswith("help!")
    assert (sheet["A1"].value, sheet.column_dimensions["A"].number_format) == ("id", "@")
    assert [f for f in load_study(tmp_path).findings if "xlsx" in f.message] == []
    with pytest.raises(UserError):
        write_template(tmp_path, xlsx=True)


def test_a_file_may_stand_beside_a_blank_sheet_but_not_a_filled_one(tmp_path):
    write_template(tmp_path, xlsx=True)
    (tmp_path / "escalation.csv").write_text("vector,source_id,target_id,probability\nfire,T1,T2,1")
    assert len(load_study(tmp_path).tables["escalation"]) == 1
    (tmp_path / "flood.csv").write_text(",".join(FLOOD))
    (fault,) = faults_of(tmp_path)
    assert "study.xlsx [flood], flood.csv" in fault.problem


def test_a_misnamed_sheet_is_warned_of(tmp_path):
    write_study(tmp_path, equipment=TWO_TANKS)
    pd.DataFrame([["T1", 0, 0]], columns=FLOOD).to_excel(
        tmp_path / "study.xlsx", sheet_name="Floods"
    )
    assert said(load_study(tmp_path), "[Floods]", '"flood"')


RAISED, STRUCK, PLAIN = {"font_script": 1}, {"font_strikeout": True}, {"bold": True}


def write_rich(path, rows, inline=False, cell_font=None):
    """A tuple is one cell of text, in which a font applies to the piece after it."""
    with xlsxwriter.Workbook(path, {"constant_memory": inline}) as book:
        sheet = book.add_worksheet()
        for r, row in enumerate(rows):
            font = [book.add_format(cell_font)] if cell_font and r == len(rows) - 1 else []
            for c, cell in enumerate(row):
                if isinstance(cell, tuple):
                    pieces = [book.add_format(p) if isinstance(p, dict) else p for p in cell]
                    sheet.write_rich_string(r, c, *pieces, *font)
                else:
                    sheet.write(r, c, cell, *font)


def tank_with(folder, inventory, **options):
    write_study(folder, human_error=[event("T1", "5mm", 1e-4)])
    rows = as_rows([item("T1") | {"inventory_kg": inventory}])
    write_rich(folder / "equipment.xlsx", rows, **options)
    return folder


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize("text", [("4.5 x 10", RAISED, "5"), ("4500000E", RAISED, "-1")])
def test_a_raised_exponent_is_an_exponent(tmp_path, text, inline):
    study = load_study(tank_with(tmp_path, text, inline=inline))
    assert study.equipment["inventory_kg"].tolist() == [450_000]


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize("text", [("10", RAISED, "5"), ("45000", RAISED, "1"), (RAISED, "1", "45")])
def test_raised_digits_never_join_a_number(tmp_path, text, inline):
    (fault,) = faults_of(tank_with(tmp_path, text, inline=inline))
    assert (fault.column, fault.problem) == ("inventory_kg", "This is not a number")


def test_a_footnote_mark_does_not_name_another_item_or_hole(tmp_path):
    write_study(tmp_path, equipment=[item("T1"), item("T11", 30)])
    events = [event("T1", "5mm", 1e-4) | {"id": id} for id in "ab"]
    events[0]["equipment"] = ("T1", RAISED, "1")
    events[1]["release"] = ("5", RAISED, "1", " mm")
    write_rich(tmp_path / "human_error.xlsx", as_rows(events))
    assert {fault.column for fault in faults_of(tmp_path)} == {"equipment", "release"}


@pytest.mark.parametrize(
    ("text", "cell_font"),
    [((STRUCK, "450", " 500"), None), (("450", PLAIN, " 500"), STRUCK), (500, STRUCK)],
)
def test_what_is_struck_through_is_warned_of_and_never_joins_a_number(tmp_path, text, cell_font):
    study = load_study(tank_with(tmp_path, text, cell_font=cell_font))
    assert study.equipment["inventory_kg"].tolist() == [500]
    assert said(study, "equipment.xlsx", "struck through in row 2")


def test_other_fonts_change_nothing(tmp_path):
    study = load_study(tank_with(tmp_path, ("450", PLAIN, " 500")))
    assert study.equipment["inventory_kg"].tolist() == [450_500]
    assert not said(study, "struck")
