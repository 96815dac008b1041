"""A recorded figure that differs from its formula says what that does. All is made up."""

import pytest

from domain.pricing.compliance import tariff_compliance
from domain.review.doubts import differences_in
from domain.review.readiness import check_readiness
from tests.support.books import findings_text
from tests.support.commands import NAME, codes, write
from tests.support.examples import ACCOUNTS
from tests.support.months import HEADINGS, months
from tests.support.two_classes import BOOKS, TARIFFS, THIRD_YEAR, both_at, load_first_year


def differences(books, year="2025-26"):
    return differences_in(*books.at(year))


def warned(findings):
    return [each.code for each in findings if each.severity != "note"]


@pytest.mark.parametrize(
    ("aar", "severity", "words"),
    [
        ("103001,$'000", "note", "makes the DUoS 2025-26 cap $1,000.00 higher"),
        ("102998,$'000", "warning", "makes the DUoS 2025-26 cap $2,000.00 lower"),
        ("100,$m", "warning", "cap $3,000,000.00 lower"),
    ],
)
def test_it_warns_from_one_part_in_100_000_of_the_cap(books, aar, severity, words):
    books.load(f"{BOOKS}2025-26,duos,aar,,,{aar}")
    [finding] = differences(books)
    assert (finding.severity, words in finding.text) == (severity, True)


def test_rounding_is_no_excuse_where_it_moves_the_cap(books):
    books.load(BOOKS.replace(",3%", ",3.2%") + "2025-26,duos,aar,,,103,$m")
    assert warned(differences(books)) == ["recorded-figure-wins"]


def test_two_rates_are_written_with_the_decimals_that_tell_them_apart(books):
    books.load(BOOKS + "2025-26,,real_wacc,,,2.912621%")
    [finding] = differences(books)
    assert "is 6.00%, but the real WACC with the CPI gives 5.99999963%" in finding.text
    assert finding.severity == "note"


def test_the_warning_ends_with_the_retraction_even_in_an_approved_year(books):
    load_first_year(books)
    books.load("2025-26,,real_wacc,,,4%\n2025-26,duos,revenue,,estimate,110000000")
    books.load(both_at(10.3), TARIFFS)
    books.approve("2024-25", "2025-26")
    [finding] = differences(books)
    assert (finding.severity, "closing balance" in finding.text) == ("warning", True)
    books.retract(finding.event)
    findings = [
        *check_readiness(*books.at("2025-26")),
        *tariff_compliance(*books.at("2025-26")).findings,
    ]
    assert "recorded-figure-wins" not in codes(findings)


def test_the_b_of_an_earlier_year_and_an_approved_figure_are_exempt(books):
    books.load(f"{BOOKS}2025-26,duos,balancing,,,900000\n2025-26,duos,aar,,,104000000")
    assert len(warned(differences(books))) == 2
    books.load(THIRD_YEAR)
    assert codes(check_readiness(*books.at("2026-27"))).count("recorded-figure-wins") == 1
    books.approve("2024-25", "2025-26")
    assert differences(books) == []


def test_no_year_of_the_worked_accounts_warns_of_its_b(books):
    books.import_files(*ACCOUNTS)
    books.name = "AER example"
    assert [warned(differences(books, year)) for year in ("2024-25", "2025-26")] == [[], []]


@pytest.mark.parametrize(
    ("last_year", "opening", "severities"),
    [
        ("opening_balance,,,0 revenue,,estimate,101000", "1029.56", []),
        ("opening_balance,,,0 revenue,,estimate,101000", "1030", []),
        ("opening_balance,,,0 revenue,,estimate,100001", "2", ["warning"]),
        ("revenue,,forecast,101000", "5000", []),
        ("balancing,,,0", "5000", []),
    ],
)
def test_an_opening_balance_restarts_only_a_known_and_different_one(
    books, last_year, opening, severities
):
    books.load("2024-25,,wacc,,,6%\n2024-25,duos,allowed_revenue,,,100000")
    books.load("\n".join(f"2024-25,duos,{row}" for row in last_year.split()))
    books.load(f"2025-26,duos,opening_balance,,,{opening}")
    assert [each.severity for each in differences(books)] == severities


def test_status_names_each_item_that_holds_an_earlier_year_down(books):
    books.load(BOOKS + THIRD_YEAR)
    books.load("""
        2024-25,duos,unpaid_rolr,,estimate,500
        2024-25,duos,deliberate_under_recovery,,estimate,0
        2025-26,duos,deliberate_under_recovery,,forecast,700
    """)
    stale = [f.cure for f in check_readiness(*books.at("2026-27")) if f.code == "stale-status"]
    assert [(cure.year, cure.item, cure.status) for cure in stale] == [
        ("2024-25", "unpaid_rolr", "actual"),
        ("2025-26", "deliberate_under_recovery", "estimate"),
    ]


def test_revenue_that_is_only_incomplete_is_not_said_to_be_the_forecast(books):
    books.load(BOOKS.replace("revenue,,estimate", "revenue,July,estimate"))
    assert set(codes(check_readiness(*books.at("2025-26")))) & {"stale-status", "incomplete"} == {
        "incomplete"
    }


def test_tracking_does_not_take_its_implied_revenue_for_an_estimate(unders):
    unders.load(f"{BOOKS}2025-26,duos,deliberate_under_recovery,,forecast,700")
    unders.load(months([8_700_000] * 3, year="2025-26"), headings=HEADINGS)
    assert "stale-status" not in codes(unders.json("track", NAME, "duos", "2025-26"))


def test_a_rate_in_a_tables_forecast_column_is_not_called_a_forecast(books):
    rows = "CPI,3%\nWACC,6%\nAllowed revenue,1000\nRevenue,1000\nOpening balance,10"
    table = write(rows, "DUoS ($'000),2025-26 forecast")
    books.import_files(table, distributor=NAME)
    assert books.now().get(*books.at("2025-26")[1:], None, "wacc").status == "forecast"
    assert "forecast-rate" not in codes(check_readiness(*books.at("2025-26")))


def test_an_adjustment_that_the_cap_leaves_over_names_the_revenue_that_closes_it(books):
    load_first_year(books)
    books.load(both_at(10.3), TARIFFS)
    books.load("2025-26,duos,adjustment,,,400000")
    tested = tariff_compliance(*books.at("2025-26"))
    assert tested.verdict == "complies"
    assert "Revenue of $102,600,000.00 would close it" in findings_text(tested.findings)
    assert "less the adjustment, $102,600,000.00" in findings_text(
        check_readiness(*books.at("2025-26"))
    )
