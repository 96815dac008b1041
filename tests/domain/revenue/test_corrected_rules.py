"""Assumed charges, ended schemes, the lag's two chains, and parts of a year. All made up."""

from decimal import Decimal

import pytest

from domain.revenue.accounts import account_year
from domain.revenue.caps import revenue_cap
from tests.support.books import findings_text
from tests.support.commands import cents, codes

SCHEME = """
    2024-25,,wacc,,,5%
    2025-26,,wacc,,,5%
    2026-27,,wacc,,,5%
    2024-25,duos,allowed_revenue,,,1000000
    2024-25,duos,revenue,,estimate,1000000
    2025-26,duos,aar,,,1000000
    2024-25,jsa,opening_balance,,,0
    2024-25,jsa,revenue,,estimate,100000
    2024-25,jsa,expenditure,Old,estimate,100000
    2025-26,jsa,ceased,,,yes
    2025-26,jsa,expenditure,New scheme,forecast,80000
"""
LAGGED = """
    2016,,wacc,,,5%
    2017,,wacc,,,5%
    2018,,wacc,,,5%
    2016,duos,method,,,two-year-lag
    2016,duos,allowed_revenue,,,43039000
    2016,duos,revenue,,actual,46779000
    2017,duos,allowed_revenue,,,44000000
    2017,duos,revenue,,actual,43900000
"""
YEAR = """
    2026-27,,wacc,,,6%
    2026-27,duos,opening_balance,,,0
    2026-27,duos,allowed_revenue,,,1200
    2026-27,duos,revenue,,estimate,1200
"""
MONTHS = ["Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun"]


@pytest.mark.parametrize(
    ("subsidy", "charges", "closing"), [(100000, 0, "10246.95"), (30000, 60000, "0")]
)
def test_assumed_charges_leave_room_for_other_revenue_and_are_never_negative(
    books, subsidy, charges, closing
):
    books.load(f"""
        2020-21,,wacc,,,5%
        2020-21,jsa,opening_balance,,,0
        2020-21,jsa,expenditure,,actual,90000
        2020-21,jsa,subsidy,,actual,{subsidy}
    """)
    column = account_year(*books.at("jsa", "2020-21"))
    assert [line.figure.value for line in column.revenue.lines] == [charges, subsidy]
    assert cents(column.closing.value) == Decimal(closing)


def test_what_is_spent_after_the_schemes_end_is_recovered_once(books):
    books.load(SCHEME)
    jsa = revenue_cap(*books.at("jsa", "2025-26"))
    assert (jsa.total.value, revenue_cap(*books.at("duos", "2025-26")).total.value) == (0, 1080000)
    assert "marked as ceased" in findings_text(jsa.total.notes)


def test_a_later_no_starts_the_account_again(books):
    books.load(
        SCHEME
        + """    2026-27,jsa,ceased,,,no
    2026-27,jsa,expenditure,New scheme,forecast,70000"""
    )
    assert cents(revenue_cap(*books.at("jsa", "2026-27")).total.value) == 70000


def test_an_ended_scheme_with_no_figures_is_as_far_along_as_duos(books):
    books.load(SCHEME.replace("2025-26,jsa,expenditure,New scheme,forecast,80000", ""))
    assert account_year(*books.at("jsa", "2025-26")).status == "forecast"
    books.load("2025-26,duos,revenue,,actual,1000000")
    assert account_year(*books.at("jsa", "2025-26")).status == "actual"


def outstanding(unders, *options):
    [row] = unders.json("balance", *options)["balances"]
    return Decimal(row["closing"]), Decimal(row["outstanding"])


def test_both_chains_of_the_lag_are_outstanding(unders):
    unders.load(LAGGED)
    assert outstanding(unders) == (-110250, 4013100)  # 3,740,000 and -100,000, each × 1.05²
    assert outstanding(unders, "--year", "2016") == (4123350, 4123350)
    shown = unders("balance").stdout
    assert "4,123,350" in shown
    [total] = [line for line in shown.splitlines() if line.split()[:1] == ["outstanding"]]
    assert "owed to customers" in total


def test_a_billed_year_has_returned_its_chain(unders):
    unders.load(
        LAGGED
        + """    2018,duos,allowed_revenue,,,45000000
    2018,duos,revenue,,estimate,40877650"""
    )
    assert outstanding(unders) == (-110250, -110250 + 1000)


def test_an_opening_balance_sets_b_in_the_lags_first_year(books):
    books.load("""
        2018,,wacc,,,5%
        2018,duos,method,,,two-year-lag
        2018,duos,opening_balance,,,4123000
        2018,duos,allowed_revenue,,,44429000
    """)
    assert revenue_cap(*books.at("duos", "2018")).total.value == 40306000


@pytest.mark.parametrize(
    "lines",
    [
        ["Jul"],
        MONTHS[:11],
        ["July 2026", "August 2026"],
        ["Q1", "Q2", "Q3"],
        ["Jul-Nov"],
        ["2026-07"],
        ["YTD"],
        ["Residential Jul", "Business Jul"],
        [f"Homes {month}" for month in MONTHS] + ["Shops Jul", "Shops Aug"],
    ],
)
def test_lines_named_as_part_of_the_year_do_not_stand_for_it(books, lines):
    books.load(YEAR + "\n".join(f"    2026-27,duos,revenue,{line},actual,99" for line in lines))
    year = account_year(*books.at("duos", "2026-27"))
    assert (year.closing.value, year.status) == (0, "estimate")
    assert "only part of the year" in findings_text(year.closing.notes)
    assert "--month" in findings_text(year.closing.notes)


@pytest.mark.parametrize(
    "lines",
    [
        MONTHS,
        ["Q1", "Q2", "Q3", "Q4"],
        ["Jul-Dec", "Jan-Jun"],
        ["YTD", "Rest of year"],
        ["Homes", "March storm levy"],
    ],
)
def test_lines_that_cover_the_year_count(books, lines):
    rows = (f"    2026-27,duos,revenue,{line},actual,{1212 // len(lines)}" for line in lines)
    books.load(YEAR + "\n".join(rows))
    assert account_year(*books.at("duos", "2026-27")).recovery.value == 12


def test_an_approval_warns_of_a_b_that_the_aer_cannot_have_fixed(books):
    books.load(
        YEAR
        + """    2027-28,,wacc,,,6%
    2027-28,duos,allowed_revenue,,,1200"""
    )
    assert "hindsight" not in codes(books.approve("2027-28"))
    books.reopen("2027-28")
    books.load("2026-27,duos,revenue,,actual,1210")
    warned = findings_text(books.approve("2027-28"))
    assert "b for DUoS 2027-28, -$10.60, is worked out with actuals for 2026-27" in warned
    assert "differs from the $0.00 that was approved before" in warned
    books.reopen("2027-28")
    books.load("2027-28,duos,balancing,,,0")
    assert "hindsight" not in codes(books.approve("2027-28"))
