"""A cell is read as Excel shows it. All figures are made up."""

import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

from ledger.readers.formats.files import open_sheets
from tests.support.commands import NAME, write
from tests.support.libreoffice import saved_by_libreoffice
from tests.support.readings import read, refusal, warned
from tests.support.workbooks import workbook

HEADINGS = ["year", "account", "item", "name", "status", "value"]
REVENUE = ["2024-25", "duos", "revenue", "", "actual"]


def cells(file):
    with open_sheets(file) as sheets:
        return [cell for _, row in sheets[0].rows() for cell in row]


@pytest.mark.parametrize(
    ("value", "style", "shown"),
    [
        (10, "000", "010"),
        (1234, "000", "1234"),
        (7, '"N"00', "N07"),
        (10020, "000\\-000", "010-020"),
        (10.5, "000", "10.5"),
        (0.025, '[=0]"";0.00%', "2.50%"),
        (-0.025, '[=0]"-";[<0](0.0%);0.0%', "-2.5%"),
        (-0.025, "[<0](0.0%);0.0%", "-2.5%"),
        (0.5, "[>=1]0.00;0%", "50%"),
        (1.5, "[>=1]0.00;0%", "1.50"),
        (0, '0.0%;-0.0%;"-"', "0.0%"),
        (5, ";;;", "5"),
    ],
)
def test_a_number_is_read_by_the_part_of_its_format_that_shows_it(value, style, shown):
    assert cells(workbook(Sheet=[[(value, style)]])) == [shown]


def test_an_old_workbook_keeps_its_formats_too():
    file = workbook(Sheet=[[(10, "000"), (0.025, '[=0]"";0.00%')]])
    assert cells(*saved_by_libreoffice(file, kind="xls")) == ["010", "2.50%"]


@pytest.mark.parametrize("built_in", [5, 6, 7, 8, 37, 38, 39, 40, 41, 42, 43, 44])
def test_each_built_in_format_of_money_is_read(built_in):
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": built_in})
        sheet.write_row(0, 0, HEADINGS)
        for row, value in enumerate((1057.2, -50, 0), 1):
            sheet.write_row(row, 0, [*REVENUE[:3], f"Line {row}", "actual"])
            sheet.write(row, 5, value, style)
    assert read("book.xlsx") == [("1057.2",), ("-50",), ("0",)]


@pytest.mark.parametrize("kind", ["xlsx", "inline", "xls"])
def test_a_raised_mark_joins_no_heading_name_or_figure(kind):
    with xlsxwriter.Workbook("book.xlsx", {"constant_memory": kind == "inline"}) as book:
        sheet, raised = book.add_worksheet(), book.add_format({"font_script": 1})
        sheet.write_row(0, 0, HEADINGS[:5])
        sheet.write_rich_string(0, 5, "value", raised, "1, 2")
        sheet.write_row(1, 0, REVENUE)
        sheet.write_rich_string(1, 3, "A10", raised, "3", " from the 1", raised, "st")
        sheet.write_rich_string(1, 5, "–34", raised, "1")
        sheet.write_rich_string(2, 0, raised, "1", "Provisional")
    [file] = saved_by_libreoffice("book.xlsx", kind="xls") if kind == "xls" else ["book.xlsx"]
    assert read(file, "name") == [("A10 from the 1st", "-34")]
    assert "footnote mark is left out of the figure in F2" in warned(file)
    assert cells(file)[-1] == "¹Provisional"


@pytest.mark.parametrize("kind", ["n", "str", "b", "e"])
def test_a_formula_with_no_stored_value_is_refused_whatever_its_type(kind):
    file = workbook(Figures=[HEADINGS, [*REVENUE, "=300+400"]])
    with zipfile.ZipFile(file) as old, zipfile.ZipFile("typed.xlsx", "w") as new:
        for name in old.namelist():
            cell = f'<c r="F2" t="{kind}"><f>300+400</f></c>'
            new.writestr(name, re.sub('<c r="F2".*?</c>', cell, old.read(name).decode()))
    assert "no saved value" in refusal("typed.xlsx")


def test_a_formula_whose_result_is_empty_text_is_blank():
    file = workbook(Figures=[HEADINGS, [*REVENUE[:3], '=IF(1=1,"","x")', "actual", 5]])
    assert read(*saved_by_libreoffice(file), "name") == [("", "5")]


def test_an_indent_is_shown_by_spaces():
    with xlsxwriter.Workbook("book.xlsx") as book:
        book.add_worksheet().write_row(0, 0, ["Wind farm", 5], book.add_format({"indent": 2}))
    [old] = saved_by_libreoffice("book.xlsx", kind="xls")
    assert cells("book.xlsx") == cells(old) == ["    Wind farm", "5"]


def test_a_long_cell_on_a_sheet_that_is_not_read_stops_nothing():
    assert read(workbook(Figures=[HEADINGS, [*REVENUE, 5]], AddIn=[["QUJD" * 8000]])) == [("5",)]


@pytest.mark.parametrize(
    "rows",
    [
        ['2024-25,dppc,expenditure,A,actual,4,"', '2024-25,dppc,expenditure,B,actual,2,"'],
        ['2024-25,dppc,expenditure,A,actual,4,"as said', '2024-25,dppc,expenditure,12",actual,2,'],
        ['2024-25,dppc,expenditure,"A,actual,4,', '2024-25,dppc,expenditure,B",actual,2,'],
    ],
)
def test_stray_quotation_marks_swallow_no_row(rows):
    said = refusal(write("entries.csv", "\n".join([",".join([*HEADINGS, "note"]), *rows])))
    assert "row 2: a quotation mark runs on" in said


def test_a_note_may_have_several_lines():
    row = '2024-25,dppc,expenditure,A,actual,4,"Paid 1,200,000 in May,\nand 3,000 in June"'
    assert read(write("entries.csv", f"{','.join(HEADINGS)},note\n{row}")) == [("4",)]


def test_a_codes_zeros_are_kept_from_the_list_to_the_csv_that_is_proposed(unders):
    unders.load("2024-25,,rules,,,aer-2024\n2024-25,,wacc,,,5%\n2024-25,duos,allowed_revenue,,,100")
    headings = ["year", "class", "tariff", "component", "unit", "duos", "quantity"]
    row = ["2024-25", "Homes", (10, "000"), "Energy", "c/kWh", 10, 1000]
    unders("import", workbook(Prices=[headings, row]), "--distributor", NAME)
    unders("propose", NAME, "2024-25", "-o", "prices.csv")
    [opened] = saved_by_libreoffice("prices.csv")
    assert openpyxl.load_workbook(opened, data_only=True).active["D2"].value == "010"
