"""A cap that rests on a forecast rate says so. All figures are made up."""

from pathlib import Path

import pytest

from tests.support.commands import NAME, messages, write

BOOKS = """
2024-25,,rules,,,aer-2024
2024-25,duos,annual_revenue,,,1000
2024-25,duos,opening_balance,,,10
"""


@pytest.mark.parametrize(
    ("rates", "said"),
    [
        (["wacc,,forecast,6%"], "a forecast WACC for 2024-25, 6.00%"),
        (["real_wacc,,estimate,3%", "cpi_change,,,2%"], "an estimated real WACC for 2024-25"),
        (["real_wacc,,,3%", "cpi_change,,forecast,2%"], "a forecast CPI change for 2024-25"),
        (["wacc,,forecast,6%", "wacc,,actual,7%"], None),
        (["wacc,,,6%", "cpi_change,,forecast,2%"], None),
    ],
)
def test_status_the_report_and_the_outlook_name_the_rate(unders, rates, said):
    unders.load(BOOKS + "".join(f"2024-25,,{each}\n" for each in rates))
    status = unders.json("status", NAME, "2024-25")
    outlook = unders.json("outlook", NAME, "2024-25", "--to", "2024-25")
    unders("report", NAME, "2024-25", "-o", "page.html")
    assert status["ready"]
    if said is None:
        assert "rests on" not in messages(status) + messages(outlook)
    else:
        assert f"2024-25 cap rests on {said}" in messages(status)
        assert f"2024-25 cap rests on {said}" in Path("page.html").read_text("utf-8")
        assert said in messages(outlook)


def test_a_forecast_index_is_named_by_its_quarter(unders):
    unders.load(f"{BOOKS}2024-25,,real_wacc,,,3%")
    unders(
        "import",
        write("2022-Q4,cpi,actual,130\n2023-Q4,cpi,forecast,134", "year,item,status,value"),
    )
    assert "rests on a forecast CPI for 2023-Q4" in messages(unders.json("status", NAME, "2024-25"))


def test_after_approval_only_the_balance_rests_on_it(unders):
    unders.load(f"{BOOKS}2024-25,,wacc,,forecast,6%")
    unders("approve", NAME, "2024-25")
    assert "balance rests on a forecast WACC" in messages(unders.json("status", NAME, "2024-25"))
