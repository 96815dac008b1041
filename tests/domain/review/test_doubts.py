"""Slips that can be recorded are pointed out."""

import pytest

from domain.review.readiness import check_readiness
from tests.support.books import MadeUpBooks, doubted_events, findings_text
from tests.support.commands import NAME, TARIFFS


@pytest.fixture
def books():
    return MadeUpBooks("""
        2024-25,,rules,,,aer-2024
        2024-25,,wacc,,,5%
        2024-25,duos,opening_balance,,,0
        2024-25,duos,annual_revenue,,,1000000
        2024-25,duos,revenue,,estimate,1100000
        2024-25,dppc,opening_balance,,,0
        2024-25,dppc,revenue,,estimate,500
        2024-25,dppc,expenditure,TNSP,estimate,500
        2025-26,,real_wacc,,,3%
        2025-26,,cpi_change,,,2%
        2025-26,duos,x_factor,,,0%
        2025-26,dppc,expenditure,TNSP,forecast,500
    """)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2024-25,duos,revenue,,actual,1.4", "wrong unit"),
        ("2024-25,dppc,expenditure,TNSP,estimate,-500", "recorded as positive"),
        ("2025-26,,rules,,,aer-2024", "cuts short"),
    ],
)
def test_a_slip_is_pointed_out_on_import_and_by_status(books, row, words):
    assert doubted_events(check_readiness(*books.at("2025-26"))) == set()
    assert words in findings_text(each for each in books.load(row) if each.is_doubt)
    assert words in findings_text(check_readiness(*books.at("2025-26")))


@pytest.mark.parametrize(
    ("line", "is_doubted"), [("TSNP", True), ("TNSP 2", False), ("AEMO", False)]
)
def test_a_new_line_is_doubted_if_it_could_be_a_typo(books, line, is_doubted):
    words = findings_text(books.load(f"2024-25,dppc,expenditure,{line},estimate,500"))
    assert ('adds to "TNSP"' in words) == is_doubted


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("2025-26,,cpi_change,,,24%", "CPI change for 2025-26 is 24.00%, which is unusual"),
        ("2025-26,,real_wacc,,,30%", "WACC for 2025-26 is 32.60%, which is unusual"),
        ("2025-26,duos,opening_balance,,,0,$m", "The difference is not carried"),
        ("2025-26,duos,aar,,,1200000\n2025-26,duos,allowed_revenue,,,1200000", "$1,020,000.00"),
    ],
)
def test_a_cap_warns_of_a_doubtful_figure_behind_it(books, rows, words):
    books.load(rows, correct="why")
    assert words in findings_text(books.cap_findings("duos", "2025-26"))


def test_an_approval_repeats_what_looks_wrong(books):
    books.load("2025-26,Homes,Flat,Energy,$/kWh,9,1000000", headings=TARIFFS)
    assert "above the cap" in findings_text(books.approve("2025-26"))


def test_a_recorded_forecast_does_not_hide_what_the_tariffs_raise(books):
    books.load("2025-26,Homes,Flat,Energy,c/kWh,88,1000000", headings=TARIFFS)
    assert "Change the prices" in findings_text(check_readiness(*books.at("2025-26")))
    books.load("2025-26,duos,revenue,,forecast,900000")
    assert "raise $880,000.00, but" in findings_text(check_readiness(*books.at("2025-26")))


def test_a_unit_that_the_shell_emptied_is_not_taken_as_dollars(books):
    words = books.saved().refuses(
        "record", NAME, "2025-26", "incentive", "1.3", "--account=duos", "--unit="
    )
    assert "Give dollars, thousands or millions." in words
