"""Numbers are never lost by being taken for a row's label."""

from pathlib import Path

from tests.support.commands import write
from tests.support.readings import read, warned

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
