"""A cap that rests on a forecast rate says so. All figures are made up."""

from pathlib import Path

import pytest

from domain.review.readiness import check_readiness
from domain.values.findings import errors
from tests.support.books import findings_text
from tests.support.commands import NAME, codes, write
from tests.support.outlooks import looking_ahead

BOOKS = """
2024-25,,rules,,,aer-2024
2024-25,duos,annual_revenue,,,1000
2024-25,duos,opening_balance,,,10
"""


@pytest.mark.parametrize(
    ("rates", "words"),
    [
        (["wacc,,forecast,6%"], "a forecast WACC for 2024-25, 6.00%"),
        (["real_wacc,,estimate,3%", "cpi_change,,,2%"], "an estimated real WACC for 2024-25"),
        (["real_wacc,,,3%", "cpi_change,,forecast,2%"], "a forecast CPI change for 2024-25"),
        (["wacc,,forecast,6%", "wacc,,actual,7%"], None),
        (["wacc,,,6%", "cpi_change,,forecast,2%"], None),
    ],
)
def test_status_and_the_outlook_name_the_rate(books, rates, words):
    books.load(BOOKS + "".join(f"2024-25,,{each}\n" for each in rates))
    status = check_readiness(*books.at("2024-25"))
    _, outlook = looking_ahead(books, "2024-25", to="2024-25")
    assert errors(status) == []
    if words is None:
        assert "forecast-rate" not in codes(status + outlook)
    else:
        assert f"2024-25 cap is based on {words}" in findings_text(status)
        assert words in findings_text(outlook)


def test_the_report_names_the_rate_too(unders):
    unders.load(f"{BOOKS}2024-25,,wacc,,forecast,6%")
    unders("report", NAME, "2024-25", "-o", "page.html")
    assert "2024-25 cap is based on a forecast WACC" in Path("page.html").read_text("utf-8")


def test_a_forecast_index_is_named_by_its_quarter(books):
    books.load(f"{BOOKS}2024-25,,real_wacc,,,3%")
    books.import_files(
        write("2022-Q4,cpi,actual,130\n2023-Q4,cpi,forecast,134", "year,item,status,value"),
    )
    assert "is based on a forecast CPI for 2023-Q4" in findings_text(
        check_readiness(*books.at("2024-25"))
    )


def test_after_approval_only_the_balance_rests_on_it(books):
    books.load(f"{BOOKS}2024-25,,wacc,,forecast,6%")
    books.approve("2024-25")
    assert "balance is based on a forecast WACC" in findings_text(
        check_readiness(*books.at("2024-25"))
    )


@pytest.mark.parametrize("is_marked", [True, False], ids=["this release", "an earlier release"])
def test_a_rate_from_a_tables_forecast_column_passes(books, monkeypatch, is_marked):
    if not is_marked:
        monkeypatch.setattr("domain.model.entries._CPI_CHANGE_AND_WACC_ITEMS", ())
    books.load(BOOKS)
    table = write(
        "CPI,2%,3%\nNominal WACC,6%,6.1%\n"
        "Adjusted annual revenue (AAR),1000,1030\nRevenue,1000,1020",
        "DUoS ($),2024-25 estimate,2025-26 forecast",
    )
    books.import_files(table, distributor=NAME)
    [(rate, _)] = books.now().get(books.at("2025-26")[1], None, "wacc").lines
    assert (rate.status, bool(rate.status_of_column)) == ("forecast", is_marked)
    assert "forecast-rate" not in codes(check_readiness(*books.at("2025-26")))
