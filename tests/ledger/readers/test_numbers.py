"""Numbers and years as people write them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger.readers.numbers import COMMA, parse_amount
from tests.support.commands import NAME, write
from tests.support.workbooks import workbook

SPACES = " \u00a0\u2009\u202f"


def last_event(unders):
    return unders.json("log")["events"][-1]


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("1,057", "1057"),
        *((f"1{space}057", "1057") for space in SPACES),
        ("$1,057.20", "1057.2"),
        ("(50)", "-50"),
        ("($67.00)", "-67"),
        ("-$67", "-67"),
        ("–33", "-33"),
        ("−1 113", "-1113"),
        ("-", "0"),
        ("–", "0"),
        ("$ -", "0"),
        ("0.30000000000000004", "0.3"),
        ("1.057", "1.057"),
        ("999999999999999.99", "999999999999999.99"),
    ],
)
def test_an_amount_as_people_write_it(unders, written, value):
    unders.load(f'2024-25,duos,adjustment,,,"{written}"')
    assert last_event(unders)["value"] == value


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("-0.0.5", "not a number"),
        ("NaN", "not a number"),
        ("Infinity", "not a number"),
        ("(-50)", "not a number"),
        ("12 34", "not a number"),
        ("#REF!", "spreadsheet error"),
        ("1,05", "misplaced separator"),
        ("1.23457E+11", "scientific notation drops digits"),
        ("5%", "an amount is needed"),
        ("1000000000000000", "under 10^15"),
        ("", "Write 0 if it is nil"),
    ],
)
def test_a_doubtful_amount_is_refused_with_its_address(unders, written, said):
    message = unders.refuses_rows(f'2024-25,duos,adjustment,,,"{written}"')
    assert "row 2, column value (F2)" in message
    assert said in message


def test_the_limit_on_amounts_counts_the_unit(unders):
    assert "under 10^15" in unders.refuses_rows("2024-25,duos,adjustment,,,1000000000,$m")


def with_semicolons(*values):
    rows = (f"{NAME};2024-25;duos;adjustment;{n};{value}" for n, value in enumerate(values))
    return write("\n".join(rows), "distributor;year;account;item;name;value")


@pytest.mark.parametrize(("other", "value"), [("2,5", "1.057"), ("2.5", "1057")])
def test_a_comma_is_read_as_the_rest_of_the_file_shows(unders, other, value):
    unders("import", with_semicolons(other, "1,057"))
    assert last_event(unders)["value"] == value


def test_a_comma_that_nothing_explains_is_not_guessed(unders):
    assert "could be 1057 or 1.057" in unders.refuses("import", with_semicolons("1,057"))


@pytest.mark.parametrize(
    ("row", "value"),
    [
        ("wacc,,,5.5%", "0.055"),
        ("wacc,,,5.5", "0.055"),
        ("wacc,,,0.055", "0.055"),
        ("cpi_change,,,2.4,%", "0.024"),
        ("cpi_change,,,0.024,fraction", "0.024"),
        ("cpi_change,,,(0.3%)", "-0.003"),
        ("cpi_change,,,0", "0"),
    ],
)
def test_a_rate_with_one_reading(unders, row, value):
    unders.load(f"2024-25,,{row}")
    assert last_event(unders)["value"] == value


def test_a_rate_with_two_readings_is_refused_naming_both(unders):
    message = unders.refuses_rows("2024-25,duos,x_factor,,,-0.1193")
    assert "(F2)" in message
    assert "-0.1193% or -11.93%" in message


def test_a_workbooks_format_says_whether_a_number_is_a_rate(unders):
    def x_factor(cell):
        headings = ["distributor", "year", "account", "item", "value"]
        return workbook(Figures=[headings, [NAME, "2024-25", "duos", "x_factor", cell]])

    assert "(E2)" in unders.refuses("import", x_factor(-0.001193))
    unders("import", x_factor((-0.001193, "0.00%")))
    assert last_event(unders)["value"] == "-0.001193"


@pytest.mark.parametrize(
    ("written", "year"),
    [
        *((each, "2024-25") for each in ("2024–25", "2024/25", "2024-2025", "FY2024-25")),
        *((each, "2011-12") for each in ("Dec-11", "1/12/2011", "2011-12-01")),
        ("2018", "2018"),
        ("2021 H1", "2021-H1"),
    ],
)
def test_a_year_as_people_or_excel_write_it(unders, written, year):
    unders.load(f"{written},,wacc,,,5%")
    assert last_event(unders)["year"] == year


@pytest.mark.parametrize(
    ("written", "said"),
    [("FY2025", "2024-25 or 2025-26"), ("2024-26", "spans two years"), ("45474", "is a date")],
)
def test_an_unclear_year_is_not_guessed(unders, written, said):
    assert said in unders.refuses_rows(f"{written},,wacc,,,5%")


@settings(max_examples=500)
@given(
    st.decimals("-999999999999.99", "999999999999.99", places=2),
    st.sampled_from([(gap, ".") for gap in ["", ",", *SPACES]] + [(g, ",") for g in ["", *". "]]),
    st.sampled_from(["-{}", "–{}", "−{}", "({})", "{}-"]),
    st.sampled_from(["", "$", "$ "]),
    st.sampled_from(["{}", " {} "]),
)
def test_an_amount_comes_back_from_every_spelling(amount, marks, negative, dollar, padding):
    digits = f"{abs(amount):,}".translate({ord(","): marks[0], ord("."): marks[1]})
    written = padding.format((negative if amount < 0 else "{}").format(dollar + digits))
    style = [lambda: COMMA] if marks[1] == "," else []
    assert parse_amount(written, *style) == amount
