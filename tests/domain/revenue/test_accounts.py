"""The statement, the running account and the two-year-lag account."""

import csv
from collections import defaultdict
from decimal import Decimal as D

import pytest

from domain.revenue.accounts import account_year, carried_balance
from domain.revenue.balances import latest_year
from domain.revenue.caps import revenue_cap
from domain.review.doubts import doubts_on
from tests.support.books import findings_text, refused, why_no_value
from tests.support.commands import NAME, cents, messages, near
from tests.support.examples import ACCOUNTS, DATA, EXAMPLES

PUBLISHED = defaultdict(list)
for row in csv.DictReader((DATA / "accounts-expected.csv").read_text("utf-8").splitlines()):
    PUBLISHED[row["file"], row["distributor"], row["account"], row["proposal"]].append(row)

# At 21% a year, half a year's growth is exactly 1.1.
FIRST_YEAR = """
2024-25,,wacc,,,21%
2024-25,duos,opening_balance,,,1000
2024-25,duos,allowed_revenue,,,5000
2024-25,duos,revenue,,actual,5200
"""


def latest_balance(books, account="duos"):
    return carried_balance(*books.at(account, latest_year(books.now(), account)))


def test_the_regulator_worked_eight_accounts_with_91_figures():
    assert (len(PUBLISHED), sum(map(len, PUBLISHED.values()))) == (8, 91)


@pytest.mark.parametrize("case", PUBLISHED, ids=lambda case: f"{case[1]} {case[2]}")
def test_a_worked_account_comes_out_to_the_cent(unders, case):
    file, *proposal = case
    unders("import", EXAMPLES / "accounts" / file)
    years = {each["year"]: each for each in unders.json("account", *proposal)["years"]}
    assert [cents(years[row["year"]][row["figure"]]) for row in PUBLISHED[case]] == [
        D(row["exact_dollars"]) for row in PUBLISHED[case]
    ]


def test_a_cent_is_exact_from_file_to_json(unders):
    unders.load("""
        2024-25,,wacc,,,5%
        2024-25,duos,allowed_revenue,,,0
        2024-25,duos,revenue,Energy,actual,"1,234,567,890.12"
        2024-25,duos,revenue,Supply,actual,0.01
    """)
    assert unders.json("account", NAME, "duos", "2024-25")["years"][0]["revenue"] == "1234567890.13"


def test_an_adjustment_earns_half_a_year_like_the_recovery(books):
    books.load(FIRST_YEAR + "2024-25,duos,adjustment,,,-50")
    year = account_year(*books.at("duos", "2024-25"))
    assert (year.interest_on_opening.value, year.interest_on_recovery.value) == (210, 15)
    assert year.closing.value == 1000 + 210 + 200 - 50 + 15


def test_other_revenue_counts_with_its_own_sign(books):
    books.load("""
        2024-25,,wacc,,,5%
        2024-25,dppc,revenue,,actual,1000
        2024-25,dppc,cross_boundary_revenue,,,200
        2024-25,dppc,deliberate_under_recovery,,,30
        2024-25,dppc,unpaid_rolr,,,4
        2024-25,tuos,expenditure,,actual,900
        2024-25,jsa,revenue,,actual,70
        2024-25,jsa,subsidy,,,5
        2024-25,jsa,expenditure,,estimate,80
    """)
    dppc, jsa = (account_year(*books.at(account, "2024-25")) for account in ("dppc", "jsa"))
    assert (dppc.recovery.value, dppc.status) == (326, "actual")
    assert (jsa.recovery.value, jsa.status) == (-5, "estimate")


def test_with_no_revenue_in_year_t_the_cap_is_taken_as_met_and_it_says_so(books):
    books.load(FIRST_YEAR + "2025-26,,wacc,,,21%\n2025-26,duos,allowed_revenue,,,6000")
    year = account_year(*books.at("duos", "2025-26"))
    assert year.revenue.total.value == 6000 - D(1430) * D("1.1")
    assert year.closing.value == 0
    assert "assumed" in findings_text(year.closing.notes)


def test_an_earlier_year_without_revenue_is_never_assumed(books):
    books.load("""
        2024-25,,wacc,,,5%
        2025-26,,wacc,,,5%
        2024-25,duos,allowed_revenue,,,5000
        2025-26,duos,allowed_revenue,,,5000
        2025-26,duos,revenue,,forecast,5000
    """)
    closing = account_year(*books.at("duos", "2025-26")).closing
    assert "unders record Test 2024-25 revenue" in why_no_value(closing)


@pytest.mark.parametrize(
    ("absent", "named"),
    [("wacc", "no WACC"), ("allowed_revenue", "no cap"), ("revenue", "no revenue")],
)
def test_a_required_figure_is_named_and_never_taken_as_zero(books, absent, named):
    books.load("\n".join(row for row in FIRST_YEAR.splitlines() if f",{absent}," not in row))
    assert named in why_no_value(latest_balance(books))


def test_other_accounts_still_show_beside_one_that_lacks_a_figure(unders):
    unders.load(FIRST_YEAR + "2024-25,dppc,revenue,,actual,10")
    result = unders.json("balance")
    assert [(b["account"], b["closing"]) for b in result["balances"]] == [
        ("duos", "1430"),
        ("dppc", None),
    ]
    assert "unders record Test 2024-25 expenditure" in messages(result)


def test_a_first_year_with_no_opening_balance_starts_at_zero_with_a_warning(books):
    books.load(FIRST_YEAR.replace("2024-25,duos,opening_balance,,,1000\n", ""))
    closing = latest_balance(books)
    assert closing.value == 220
    assert "no opening balance" in findings_text(closing.notes)


def test_a_later_opening_balance_restarts_the_account_with_a_warning(books):
    books.load(FIRST_YEAR + FIRST_YEAR.replace("2024-25", "2025-26"))
    closing = latest_balance(books)
    assert closing.value == 1430
    warned = findings_text(doubts_on(books.now(), [closing]))
    assert "$1,000.00, but the years before it close at $1,430.00" in warned


def test_a_balance_is_not_carried_across_a_gap(books):
    later = FIRST_YEAR.replace("2024-25,duos,opening_balance,,,1000\n", "")
    books.load(FIRST_YEAR + later.replace("2024-25", "2026-27"))
    lack = why_no_value(latest_balance(books))
    assert "DUoS 2025-26, so the balance can't be carried across that gap" in lack


LINES = """
2024-25,,wacc,,,5%
2024-25,dppc,revenue,,actual,1000
2024-25,dppc,expenditure,Transmission,estimate,900
2024-25,dppc,expenditure,Avoided,estimate,60
"""


@pytest.mark.parametrize(
    ("actuals", "allowed", "status"),
    [
        ({"Transmission": 910, "Avoided": 0}, 910, "actual"),
        ({"Transmission": 910, "avoided ": 50, "New": 5}, 965, "actual"),
        ({"": 975}, 975, "actual"),
        ({"Transmission": 910}, 960, "estimate"),
    ],
)
def test_the_highest_complete_status_counts(books, actuals, allowed, status):
    books.load(
        LINES + "\n".join(f"2024-25,dppc,expenditure,{n},actual,{v}" for n, v in actuals.items())
    )
    year = account_year(*books.at("dppc", "2024-25"))
    assert (year.allowed.total.value, year.status) == (allowed, status)


def test_an_incomplete_status_names_its_lines_and_blocks_the_approval_that_rests_on_it(books):
    books.load(LINES + "2024-25,dppc,expenditure,Transmission,actual,910\n2025-26,,wacc,,,5%")
    assert 'It lacks "Avoided"' in findings_text(latest_balance(books, "dppc").notes)
    assert "incomplete" in findings_text(refused(books.approve, "2025-26"))


def test_the_lag_balance_is_that_of_the_latest_year_with_two_years_of_interest(books):
    books.import_files(*ACCOUNTS)
    books.name = "Lag example"
    assert str(latest_year(books.now(), "duos")) == "2016"
    assert latest_balance(books).value == 3_740_000 * D("1.05") ** 2


def test_a_change_to_the_running_method_needs_an_opening_balance(books):
    books.load("""
        2016,duos,method,,,two-year-lag
        2016,,wacc,,,10%
        2017,,wacc,,,21%
        2016,duos,allowed_revenue,,,100
        2016,duos,revenue,,actual,110
        2017,duos,method,,,running
        2017,duos,allowed_revenue,,,100
    """)
    assert "needs an opening_balance" in why_no_value(
        account_year(*books.at("duos", "2017")).closing
    )
    books.load("2017,duos,opening_balance,,,11")
    assert revenue_cap(*books.at("duos", "2017")).balancing.value == D("-12.1")


def test_the_half_year_halves_the_exponents_and_has_no_b(books):
    books.load("""
        2021-H1,,rules,,,vic-2021-half
        2021-H1,,wacc,,,4.060401%
        2021-H1,duos,opening_balance,,,10000
        2021-H1,duos,annual_revenue,,,5000
        2021-H1,duos,revenue,,actual,6000
    """)  # 1.04060401 is 1.01 to the fourth power
    year = account_year(*books.at("duos", "2021-H1"))
    assert year.balancing.value == 0
    assert year.closing.value == near(10000 * D("1.0201") + 1000 * D("1.01"))
