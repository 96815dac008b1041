"""What a workbook knows of a cell is used or refused."""

import pytest

from tests.support.commands import NAME
from tests.support.workbooks import edited, workbook

HEADINGS = ["year", "account", "item", "name", "status", "value", "unit"]
AS_TEST = ("--distributor", NAME)


def revenue(value, unit=None, name=None):
    return ["2024-25", "duos", "revenue", name, "actual", value, unit]


def book(*rows):
    return workbook(Figures=[HEADINGS, *rows])


def values(unders, file, *options):
    unders("import", file, *AS_TEST, *options)
    return [event["value"] for event in unders.json("log")["events"]]


@pytest.mark.parametrize("value", [900, 2024, "900", "$1,057.20"])
def test_a_merged_amount_is_ambiguous(unders, value):
    file = edited(book(revenue(value, name="Homes"), revenue(None, name="Shops")), "F2:F3")
    said = unders.refuses("import", file, *AS_TEST)
    assert "(F3)" in said
    assert "merged" in said


def test_a_merged_rate_holds_for_each_row(unders):
    rows = [["2024-25", None, "wacc", None, None, (0.055, "0.0%")], ["2025-26", None, "wacc"]]
    assert values(unders, edited(book(*rows), "F2:F3")) == ["0.055", "0.055"]


@pytest.mark.parametrize("style", ['0.00"%"', r"0.00\%", '0.00" % p.a."'])
def test_a_literal_per_cent_sign_makes_a_rate_and_never_dollars(unders, style):
    assert "a rate" in unders.refuses("import", book(revenue((0.8, style))), *AS_TEST)
    assert values(unders, book(["2025-26", "duos", "x_factor", None, None, (0.8, style)])) == [
        "0.008"
    ]


@pytest.mark.parametrize(
    ("cell", "unit"),
    [
        ((845.85, '"$"#,##0.00"m"'), "$m"),
        ((845_850, '#,##0"k"'), "$'000"),
        ((845_850, '_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"??_);_(@_)'), "$'000"),
        ((845_850_000, "[$$-C09]#,##0.00;[Red]\\-[$$-C09]#,##0.00"), None),
        ((845_850_000, '"$"0.0,,"m"'), "$m"),
    ],
)
def test_a_format_that_agrees_with_the_unit_is_read(unders, cell, unit):
    [value] = values(unders, book(revenue(cell, unit)))
    assert float(value) == 845_850_000


@pytest.mark.parametrize(
    ("cell", "unit", "said"),
    [
        ((845.85, '"$"0.00"m"'), "$", '"$m"'),
        ((845.85, '0.00"k"'), "$m", '"k"'),
        ((845.85, '0" MWh"'), None, '"MWh"'),
        ((845.85, "[$€-2] 0.00"), None, '"€"'),
        ((-845.85, '0.00;0.00" Cr"'), None, '"Cr"'),
        ((845.85, "(0.00);0.00"), None, "opposite sign"),
        ((845_850, "#,##0,"), None, "hides thousands"),
    ],
)
def test_a_format_that_says_something_else_is_refused(unders, cell, unit, said):
    assert said in unders.refuses("import", book(revenue(cell, unit)), *AS_TEST)
