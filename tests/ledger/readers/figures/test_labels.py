"""A figure is never lost, or put in another year, by a heading that is taken wrongly."""

from pathlib import Path

import pytest

from tests.support.commands import write
from tests.support.readings import read, refusal, warned

TITLE = "DUoS unders and overs ($'000)"
ROWS = """
    ,Revenue,,Account,
    Year,Revenue,Allowed revenue,WACC,Note
    2023-24 actual,512300,508100,5.62%,1
    2024-25 estimate,529850,534400,5.91%,2
"""


def test_a_heading_over_a_group_of_columns_does_not_make_one_of_them_labels():
    figures = read(write(ROWS, TITLE), "year", "item")
    assert {("2023-24", "wacc", "0.0562"), ("2024-25", "wacc", "0.0591")} <= set(figures)


def test_amounts_in_a_column_of_labels_are_named_but_footnotes_are_not():
    file = write(ROWS, TITLE)
    Path(f"{file}.layout.toml").write_text("""
        kind = "figures"
        [[block]]
        heading = "Allowed revenue"
        labels = "A,D,E"
        columns = "B:"
        column_is = "item"
        row_is = "year"
        row."2023-24 actual" = { year = "2023-24", status = "actual" }
        row."2024-25 estimate" = { year = "2024-25", status = "estimate" }
    """)
    [unread] = [line for line in warned(file).splitlines() if "taken for labels" in line]
    assert 'column "WACC"' in unread


def two_years(first, second):
    return write(f",{first},{second}\nRevenue,100,200\nAllowed revenue,90,190", TITLE)


@pytest.mark.parametrize("years", [("Year t-1", "Year t"), ("2023-24", "2024-25")])
@pytest.mark.parametrize("brackets", ["({})", "[{}]", "（{}）"])
def test_a_years_status_may_be_in_any_brackets(years, brackets):
    statuses = map(brackets.format, ("estimate", "forecast"))
    file = two_years(*(f"{year} {status}" for year, status in zip(years, statuses, strict=True)))
    figures = read(file, "year", "item", "status", year="2024-25")
    assert {each for each in figures if each[1] == "revenue"} == {
        ("2023-24", "revenue", "estimate", "100000"),
        ("2024-25", "revenue", "forecast", "200000"),
    }


def test_headings_with_years_that_are_not_understood_are_not_given_one_year():
    assert refusal(two_years("t-1 | estimate", "t | forecast"), year="2024-25")
