"""Each format of workbook, and what its cells hide. All figures are made up."""

import decimal
import warnings
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter
from openpyxl.styles import Font

from ledger.readers.pipeline import read_files
from ledger.readers.reading import Defaults
from tests.support.commands import NAME
from tests.support.examples import EXAMPLES
from tests.support.libreoffice import saved_by_libreoffice
from tests.support.readings import read, refusal, warned
from tests.support.workbooks import edited, workbook

HEADINGS = ["year", "account", "item", "name", "status", "value"]
REVENUE = ["2024-25", "duos", "revenue", None, "actual"]


def book(*rows):
    return workbook(Figures=[HEADINGS, *rows])


def by_a_script(*values):
    """As a program writes it that can't calculate: each formula has a saved 0, unless given."""
    with xlsxwriter.Workbook("script.xlsx") as made:
        sheet = made.add_worksheet()
        sheet.write_row(0, 0, HEADINGS)
        for row, (formula, saved) in enumerate(values, 1):
            sheet.write_row(row, 0, [*REVENUE[:3], f"Line {row}", "actual"])
            sheet.write_formula(row, 5, formula, None, saved)
    return "script.xlsx"


def repacked(file, *changes):
    with zipfile.ZipFile(file) as old, zipfile.ZipFile("repacked.xlsx", "w") as new:
        for name in old.namelist():
            part = old.read(name)
            for change in changes:
                part = part.replace(*change)
            new.writestr(name, part)
    return "repacked.xlsx"


def test_a_formula_that_was_never_calculated_is_not_nil(unders):
    said = unders.refuses("import", by_a_script(("=60000000+40400000", 0)), "--distributor", NAME)
    assert "(F2)" in said
    assert "save it again" in " ".join(said.split())


def test_a_saved_nil_among_saved_results_is_read_with_a_warning():
    file = by_a_script(("=5+2", 7), ("=5-5", 0))
    assert read(file) == [("7",), ("0",)]
    assert "in F3" in warned(file)


def test_a_workbook_saved_without_calculating_draws_a_warning():
    manual = (b'fullCalcOnLoad="1"', b'calcMode="manual" calcOnSave="0"')
    assert "out of date" in warned(repacked(by_a_script(("=5+2", 7)), manual))


def test_escapes_in_text_are_undone():
    file = book([*REVENUE[:3], "Small_x000D_\nbusiness _x005F_x0031_", "actual", 5])
    assert read(file, "name") == [("Small business _x0031_", "5")]


@pytest.mark.parametrize("cell", ["F2", "C2", "F1"])
def test_a_struck_cell_is_refused(cell):
    def strike(sheet):
        sheet[cell].font = Font(strike=True)

    assert "struck through" in refusal(edited(book([*REVENUE, 5]), change=strike))


def test_a_struck_cell_is_refused_where_the_layout_fills_its_columns_blanks():
    def strike(sheet):
        sheet["C2"].font = Font(strike=True)

    file = edited(book([*REVENUE, 5]), change=strike)
    Path(f"{file}.layout.toml").write_text('all.item = "revenue"', encoding="utf-8")
    assert "struck through" in refusal(file)


@pytest.mark.parametrize("error", ["#REF!", "#N/A", "#DIV/0!"])
def test_an_error_is_no_figure(error):
    assert "spreadsheet error" in refusal(book([*REVENUE, error]))


def test_a_hidden_column_is_read_with_a_warning():
    def hide(sheet):
        sheet.column_dimensions["F"].hidden = True

    assert "hidden, and are read too: F" in warned(edited(book([*REVENUE, 5]), change=hide))


@pytest.mark.parametrize("kind", ["xls", "xlsm"])
def test_other_formats_keep_per_cents_dates_formulas_and_merged_cells(kind):
    rows = [
        ["2024-25", None, "wacc", None, None, (0.055, "0.0%")],
        [datetime(2011, 12, 1), None, "wacc"],
        ["2025-26", "duos", "x_factor", None, None, (0.8, '0.00"%"')],
        [*REVENUE, "=1000+57.2"],
    ]
    [file] = saved_by_libreoffice(edited(book(*rows), "F2:F3"), kind=kind)
    assert read(file, "year") == [
        ("2024-25", "0.055"),
        ("2011-12", "0.055"),
        ("2025-26", "0.008"),
        ("2024-25", "1057.2"),
    ]


def test_a_strict_workbook_is_read():
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    changes = [
        (usual + b"spreadsheetml/2006/main", strict + b"spreadsheetml/main"),
        (usual + b"officeDocument/2006/relationships", strict + b"officeDocument/relationships"),
    ]
    file = book(["2024-25", "duos", "x_factor", None, None, (0.012, "0.0%")])
    assert read(repacked(file, *changes), "item") == [("x_factor", "0.012")]


@pytest.mark.parametrize(("part", "kind"), [("xl/workbook.bin", ".xlsb"), ("content.xml", "Open")])
def test_a_format_that_is_not_read_is_named(part, kind):
    with zipfile.ZipFile("book.zip", "w") as archive:
        archive.writestr(part, "")
    said = refusal("book.zip")
    assert kind in said
    assert "Save As" in said


def test_reading_leaves_the_warning_filters_alone(monkeypatch):
    file = book([*REVENUE, 5])
    read(file)
    with monkeypatch.context() as patch:
        for name in ("catch_warnings", "simplefilter", "filterwarnings"):
            patch.delattr(warnings, name)
        assert read(file) == [("5",)]


@pytest.mark.parametrize("file", sorted(EXAMPLES.rglob("*.[cx]*")), ids=lambda file: file.name)
def test_no_reading_depends_on_the_callers_decimal_context(file):

    def reading():
        return read_files([file], Defaults.parse(None, NAME, None, "2022-23"), lambda _: [])

    usual = reading()
    traps = [decimal.FloatOperation, decimal.Inexact, decimal.Rounded]
    with decimal.localcontext(decimal.Context(prec=2, traps=traps)):
        assert reading() == usual
