"""Whatever stands beside a figure and could change it is used or refused. All are made up."""

import pytest

from tests.support.commands import messages, write
from tests.support.readings import read, refusal, warned
from tests.support.workbooks import edited, workbook

START, ROW = "year,account,item,status", "2024-25,duos,revenue,actual"
SERVICE, FEE = "year,group,service", "2024-25,ancillary,Reconnection"


def test_a_second_row_of_headings_holds_for_the_rows_below_it(unders):
    rows = """
        Gum Power,2024-25,ancillary,Reconnection,$/service,61.40,60.00
        distributor,year,group,service,unit,price,cap
        Gum Power,2024-25,ancillary,Meter test,$/service,320.00,300.00
    """
    unders("import", write(rows, "distributor,year,group,service,unit,cap,price"))
    said = messages(unders.json("prices", "Gum Power", "2024-25", exits=1))
    assert "Meter test" in said
    assert "Reconnection" not in said


def test_a_second_row_of_headings_brings_its_own_unit():
    rows = f"{ROW},5\nValue ($'000),item,year,account,status\n7,adjustment,2024-25,duos,"
    assert read(write(rows, f"{START},Value ($m)")) == [("5000000",), ("7000",)]


@pytest.mark.parametrize(
    "title",
    ["Value ($m)", "Amount $M", "Value (AUD m)", "Value [millions]", "Value ($m ex GST)"],
)
def test_a_unit_in_a_heading_is_used(title):
    file = write(f"{ROW},5", f"{START},{title}")
    assert (read(file), warned(file)) == ([("5000000",)], "")


@pytest.mark.parametrize("unit", ["$'000", "($000s)", "000s"])
def test_a_row_of_units_is_part_of_the_headings(unit):
    assert read(write(f",,,,{unit}\n{ROW},5", f"{START},value")) == [("5000",)]


def test_a_per_cent_sign_in_the_heading_makes_rates_and_never_dollars():
    assert read(write("2024-25,duos,x_factor,,0.8", f"{START},Value (%)")) == [("0.008",)]
    assert "is money" in refusal(write(f"{ROW},5", f"{START},Value (%)"))


@pytest.mark.parametrize(
    ("title", "said"),
    [
        ("Value (inc GST)", "GST"),
        ("Value incl. GST", "GST"),
        ("Value ($m real 2023-24)", "real terms"),
        ("Value ($2024)", "real terms"),
        ("Value (USD)", "currency"),
        ("Value ($b)", "Billions"),
        ("Value (MWh)", "not money"),
        ("Value (cents)", "cents"),
        ("Value (Cr)", "either sign"),
        ("Value ($m or $'000)", "Say which"),
        ("Value ($m),Amount ($)", "appears twice"),
    ],
)
def test_a_heading_that_changes_the_figures_is_refused(title, said):
    assert said in refusal(write(f"{ROW},5", f"{START},{title}"))


def test_other_words_in_a_heading_draw_a_warning():
    assert "per quarter" in warned(write(f"{ROW},5", f"{START},Value (per quarter)"))


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Scale", "$m"),
        ("Multiplier", "1000"),
        ("Currency", "USD"),
        ("Side", "Cr"),
        ("Period", "Q1"),
        ("Period", "Jul-24"),
        ("GST", "Inclusive"),
        ("Basis", "real"),
        ("", "$'000"),
    ],
)
def test_an_unread_column_that_could_change_a_figure_is_refused(title, cell):
    assert "F2: found" in refusal(write(f"{ROW},5,{cell}", f"{START},value,{title}"))


@pytest.mark.parametrize(
    ("title", "cell"),
    [("Currency", "AUD"), ("Scale", "1"), ("Period", "2024-29"), ("GST", "excl"), ("By", "May")],
)
def test_a_harmless_column_is_only_named(title, cell):
    assert "not read" in warned(write(f"{ROW},5,{cell}", f"{START},value,{title}"))


def test_a_cell_under_no_heading_is_named():
    rows = [[*START.split(","), "value"], [*ROW.split(","), 5, None, 7]]
    assert "G2" in warned(workbook(Figures=rows))


@pytest.mark.parametrize("note", ["Note: all amounts in $'000", "All amounts include GST"])
def test_a_note_that_changes_the_figures_is_refused_above_or_below(note):
    assert refusal(write(f"{ROW},5\n{note}", f"{START},value"))
    assert refusal(write(f"{ROW},5", f"{note}\n{START},value"))


def test_a_title_gives_its_unit_only_to_the_rows_below_it():
    assert read(write(f"{ROW},5", f"Figures in millions\n{START},value")) == [("5000000",)]
    assert "$m" in refusal(write(f"{ROW},5\nFigures in millions", f"{START},value"))


def test_an_amount_in_a_note_is_no_unit():
    file = write(f"{ROW},5\nNote: after a $2 million refund", f"{START},value")
    assert read(file) == [("5",)]


def test_a_unit_in_a_name_or_a_sheets_name_is_not_dropped():
    assert "$m" in refusal(write(f"{ROW},5,Homes ($m)", f"{START},value,name"))
    rows = [[*START.split(","), "value"], [*ROW.split(","), 5]]
    assert read(workbook(**{"Revenue $m": rows})) == [("5000000",)]


def test_a_default_unit_that_the_title_contradicts_draws_a_warning():
    assert "$'000" in warned(write(f"{ROW},5", f"In $'000\n{START},value"), unit="$m")


def test_a_rate_is_no_index():
    assert "cpi_change" in refusal(write("2024-Q4,cpi,2.4,%", "year,item,value,unit"))


def test_of_prices_with_and_without_gst_those_without_are_read():
    file = write(f"{FEE},66,60", f"{SERVICE},Price inc GST,Price (ex GST)")
    assert read(file, "item") == [("price", "60")]
    assert "GST" in refusal(write(f"{FEE},66", f"{SERVICE},Price (inc GST)"))


def test_a_price_takes_its_headings_unit():
    [(details, _)] = read(write(f"{FEE},8.5", f"{SERVICE},Price (cents per day)"), "details")
    assert details["unit"] == "c/day"


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Cap ($/year),Price ($/day)", "31,0.08"),
        ("unit,Price (c)", "$/day,8"),
        ("Price (cents)", "8"),
        ("Cap ($'000)", "8"),
    ],
)
def test_a_price_whose_heading_has_another_unit_is_refused(titles, cells):
    assert "heading says" in refusal(write(f"{FEE},{cells}", f"{SERVICE},{titles}"))


def test_a_price_merged_across_holds_for_each_column():
    rows = [[*SERVICE.split(","), "cap", "price"], [*FEE.split(","), 60]]
    assert read(edited(workbook(Fees=rows), "D2:E2"), "item") == [
        ("price_cap", "60"),
        ("price", "60"),
    ]


def test_words_are_passed_on_for_the_ledger_to_judge():
    rows = "2026-27,rules, VIC-2026 \n2024-25,rules,AER 2024\n2026-27,ceased,No\n2025-26,ceased,Y"
    assert read(write(rows, "year,item,value")) == [("vic-2026",), ("aer-2024",), ("no",), ("yes",)]


def test_a_rule_of_dashes_is_no_row_and_a_total_is_left_out():
    rows = "---,---,---\n2024-25,wacc,5%"
    assert read(write(rows, "year,item,value")) == [("0.05",)]
    file = write(f"{rows}\nTotal,,5%", "year,item,value")
    assert read(file) == [("0.05",)]
    assert "row 4: it is not read: a total" in warned(file)
