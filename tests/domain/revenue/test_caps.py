"""Rates, revenue caps and what an approval freezes."""

from decimal import Decimal as D
from math import prod

import pytest

from domain.revenue.accounts import account_year
from domain.revenue.caps import revenue_cap
from domain.revenue.rates import cpi_change, wacc
from domain.review.readiness import check_readiness
from ledger.boundary.commands import as_printable
from tests.support.books import findings_text, refused, why_no_value
from tests.support.commands import NAME, cents, messages, near, write
from tests.support.examples import CPI, EXAMPLES

PERIOD = """
2024-25,,rules,,,aer-2024
2024-25,duos,annual_revenue,,,1000000
2025-26,duos,x_factor,,,-1%
2026-27,duos,x_factor,,,2%
"""


def cap_of(books, year, account="duos"):
    return revenue_cap(*books.at(account, year))


def test_citipowers_metering_revenue_escalates_on_the_real_cpi(unders):
    unders("import", CPI, EXAMPLES / "prices" / "citipower-determination.csv")
    caps = [unders.json("cap", "CitiPower", "metering", year) for year in range(2017, 2021)]
    assert [str(cents(cap["aar"])) for cap in caps] == [
        "28727074.05",
        "27086377.21",
        "25575461.41",
        "24034143.78",
    ]
    assert caps[0]["total"] is None
    assert "no WACC" in messages(caps[0])


@pytest.mark.parametrize("order", [("2011-12", "September"), ("September", "2011-12")])
def test_each_year_takes_the_cpi_base_that_the_regulator_had(books, order):
    headings, *rows = CPI.read_text().splitlines()
    for base in order:
        books.import_files(write("\n".join(row for row in rows if base in row), headings))
    books.load(PERIOD)
    old, new = cpi_change(*books.at("2025-26")), cpi_change(*books.at("2026-27"))
    assert (old.figure.value, old.base) == (
        near(D("139.4") / D("136.1") - 1),
        "2011-12 = 100",
    )
    assert new.figure.value == near(D("100.32") / D("96.81") - 1)
    assert new.base == "September 2025 = 100"


def cpi(*rows):
    return write("\n".join(rows), "item,year,name,value")


def test_the_cpi_is_never_divided_across_bases(books):
    books.import_files(
        cpi("cpi,2023-Q4,2011-12 = 100,136.1", "cpi,2024-Q4,September 2025 = 100,96.81")
    )
    books.load(PERIOD)
    assert "only on different bases" in why_no_value(cap_of(books, "2025-26").allowed.total)
    books.import_files(cpi("cpi,2023-Q4,September 2025 = 100,94.53"))
    change = cpi_change(*books.at("2025-26"))
    assert change.figure.value == near(D("96.81") / D("94.53") - 1)
    assert "uses the base September 2025 = 100" in findings_text(
        cap_of(books, "2025-26").total.notes
    )


def test_a_recorded_figure_wins(books):
    books.load(PERIOD + "2025-26,,cpi_change,,,3%\n2025-26,duos,aar,,,1041,$'000")
    assert cap_of(books, "2025-26").aar.value == 1_041_000
    assert "its formula gives $1,040,300.00" in findings_text(books.cap_findings("duos", "2025-26"))


def test_the_nominal_wacc_compounds_the_real_one_with_the_cpi(books):
    books.load(PERIOD + "2024-25,,real_wacc,,,3%\n2024-25,,cpi_change,,,4%")
    assert wacc(*books.at("2024-25")).value == D("0.0712")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("2024,,wacc,,,5%", "2023-24 or 2024-25"),
        ("FY2025,,wacc,,,5%", "2024-25 or 2025-26"),
        ("2024-26,,wacc,,,5%", "spans two years"),
        ("2029-30,,rules,,,vic-2016", "runs on calendar years"),
        ("2025-26,duos,s_factor,,,1%", "aer-2024 has no s_factor"),
        ("2025-26,duos,transitional,,,5", "aer-2024 has no transitional"),
        (
            "2025-26,duos,allowed_revenue,,,5\n2025-26,duos,incentive,,,5",
            "would hide its incentive",
        ),
    ],
)
def test_a_figure_that_cannot_belong_is_refused_with_its_cause(books, rows, cause):
    books.load(PERIOD)
    assert cause in books.refuses_rows(rows)


def test_years_that_overlap_are_refused(books):
    assert "overlap" in books.refuses_rows("2021,,wacc,,,5%\n2021-H1,,wacc,,,5%")


def test_a_bare_year_in_a_query_is_not_guessed(unders):
    unders.load(PERIOD)
    assert "2024-25 or 2025-26" in unders.refuses("cap", NAME, "duos", "2025")


def test_a_cap_is_not_derived_past_its_periods_end(books):
    books.load(
        PERIOD + "2028-29,duos,aar,,,5\n2029-30,duos,x_factor,,,1%\n2029-30,,cpi_change,,,2%"
    )
    assert "period ended with 2028-29" in why_no_value(cap_of(books, "2029-30").allowed.total)


def test_a_missing_x_factor_is_named(books):
    books.load(PERIOD.replace("2025-26,duos,x_factor,,,-1%", "2025-26,,cpi_change,,,2%"))
    assert "no X factor for DUoS 2025-26" in why_no_value(cap_of(books, "2025-26").allowed.total)


def test_the_half_year_takes_its_annual_revenue_and_no_other_term(books):
    books.load("2021-H1,,rules,,,vic-2021-half\n2021-H1,duos,annual_revenue,,,500")
    assert cap_of(books, "2021-H1").total.value == 500
    assert "has no incentive" in books.refuses_rows("2021-H1,duos,incentive,,,5")


@pytest.mark.parametrize(
    ("method", "recovered"),
    [("running", "1000 * 1.10 * 1.2"), ("two-year-lag", "1000 * 1.44 * 1.1")],
)
def test_the_licence_fee_earns_the_final_decisions_rates_but_for_the_lag(books, method, recovered):
    books.load(f"""
        2016,,rules,,,vic-2016
        2016,duos,method,,,{method}
        2016,,wacc,,,21%
        2017,,wacc,,,44%
        2018,,wacc,,,10%
        2017,duos,licence_fee,,,1000
        2018,duos,aar,,,1000000
    """)
    [fee] = [line for line in cap_of(books, "2018").allowed.lines if line.item == "licence_fee"]
    assert fee.figure.value == prod(map(D, recovered.split(" * ")))


def test_in_the_half_year_only_dppc_and_jsa_may_have_a_recorded_b(books):
    books.load("2021-H1,,rules,,,vic-2021-half\n2021-H1,dppc,expenditure,,forecast,900")
    books.load("2021-H1,dppc,balancing,,,100")
    assert revenue_cap(*books.at("dppc", "2021-H1")).total.value == 1000
    assert "has no balancing adjustment" in books.refuses_rows("2021-H1,duos,balancing,,,100")


def test_the_licence_fee_of_2020_points_to_bespoke(books):
    findings = books.load("2016,,rules,,,vic-2016\n2020,duos,licence_fee,,,25000")
    assert "record it as bespoke" in findings_text(findings)


TWO_YEARS = f"""{PERIOD}
2024-25,,wacc,,,21%
2025-26,,wacc,,,21%
2025-26,,cpi_change,,,3%
2024-25,duos,opening_balance,,,0
2024-25,duos,revenue,,estimate,1001000
"""


@pytest.fixture
def approved(books):
    books.load(TWO_YEARS)
    books.approve("2024-25", "2025-26")
    return books


@pytest.fixture
def stored(unders):
    """The same two approved years, in a ledger."""
    unders.load(TWO_YEARS)
    unders("approve", NAME, "2024-25")
    unders("approve", NAME, "2025-26")
    return unders


@pytest.mark.parametrize(
    "row",
    [
        "2025-26,duos,x_factor,,,5%",
        "2025-26,duos,incentive,,,5",
        "2025-26,duos,balancing,,,5",
        "2024-25,duos,annual_revenue,,,5",
        "2024-25,,rules,,,sa-2020",
        "2024-25,duos,method,,,two-year-lag",
    ],
)
def test_an_approved_term_cannot_change(approved, row):
    assert "unders reopen Test" in approved.refuses_rows(row, correct="because")


def test_an_approved_term_cannot_be_retracted(approved):
    assert "frozen" in findings_text(refused(approved.retract, 3))


def test_reopening_withdraws_the_balancing_entries_latest_year_first(stored):
    stored.load("2024-25,duos,revenue,,actual,1002000")
    assert stored.cap("2025-26")["balancing"] == -1210
    assert "2025-26 is approved" in stored.refuses("reopen", NAME, "2024-25", "--reason", "why")
    stored("reopen", NAME, "2025-26", "--reason", "why")
    cap = stored.cap("2025-26")
    assert (cap["balancing"], cap["approved"]) == (-2420, False)
    assert stored.cap("2025-26", "duos", "--as-of", "approved:2025-26")["balancing"] == -1210


def test_a_year_is_approved_once(approved):
    assert "already approved" in findings_text(refused(approved.approve, "2025-26"))


def test_an_approval_that_lacks_a_figure_is_refused(approved):
    assert "no WACC for 2026-27" in findings_text(refused(approved.approve, "2026-27"))


def test_with_answers_a_what_if_and_records_nothing(stored):
    stored("reopen", NAME, "2025-26", "--reason", "why")
    before, low = stored.events(), write("2024-25,duos,revenue,,estimate,980000")
    assert stored.cap("2025-26", "duos", "--with", low)["balancing"] == 20000 * D("1.21")
    assert (stored.events(), stored.cap("2025-26")["balancing"]) == (before, -1210)


def test_a_restated_t_3_is_shown_with_a_warning(unders):
    years = [f"{n}-{n % 100 + 1}" for n in range(2020, 2024)]
    for year in years:
        unders.load(
            f"{year},,wacc,,,5%\n{year},duos,allowed_revenue,,,100\n{year},duos,revenue,,actual,90"
        )
    unders("approve", NAME, years[2])
    assert [y["year"] for y in unders.json("account", NAME, "duos", years[3])["years"]] == years[1:]
    unders.load("2020-21,duos,revenue,,actual,95", "--correct", "audit")
    result = unders.json("account", NAME, "duos", years[3])
    assert [y["year"] for y in result["years"]] == years
    assert "needs the AER's approval" in messages(result)


@pytest.mark.parametrize(
    ("row", "words", "mend"),
    [
        (
            "",
            "(t-2) is still the estimate",
            "2024-25 revenue DOLLARS --account duos --status actual",
        ),
        ("2026-27,duos,revenue,,forecast,1100000", "must be zero or below", "2026-27 revenue"),
        ("2024-25,duos,revenue,,actual,1001", "a thousand times out", "--correct WHY"),
    ],
)
def test_status_says_what_looks_wrong_and_the_command_that_mends_it(approved, row, words, mend):
    approved.load(
        f"2026-27,,wacc,,,5%\n2026-27,,cpi_change,,,2%\n2025-26,duos,revenue,,estimate,1039090\n{row}"
    )
    findings = list(map(as_printable, check_readiness(*approved.at("2026-27"))))
    assert any(words in f.message and mend in f.command for f in findings), findings


def test_a_metering_cap_approved_without_an_account_does_not_move_when_it_gets_one(books):
    books.load("2024-25,,rules,,,aer-2024")
    for year in ("2024-25", "2025-26"):
        books.load(f"{year},,wacc,,,5%\n{year},metering,aar,,,1000")
    assert "b for 2025-26 is fixed at 0" in findings_text(books.approve("2025-26"))
    books.load("2024-25,metering,revenue,,actual,1500")
    assert cap_of(books, "2025-26", "metering").total.value == 1000


def test_the_half_year_inside_a_calendar_period_is_told_to_start_its_own(books):
    books.load("2019,,rules,,,vic-2016\n2019,duos,annual_revenue,,,100")
    assert "2021-H1 rules" in why_no_value(cap_of(books, "2021-H1").allowed.total)
    assert "rules as vic-2021-half" in books.refuses_rows("2021-H1,,wacc,,,5%")


def test_a_bare_wacc_of_nought_needs_no_per_cent_sign(books):
    books.load("2024-25,,wacc,,,0\n2024-25,duos,aar,,,100\n2024-25,duos,revenue,,actual,110")
    assert account_year(*books.at("duos", "2024-25")).closing.value == 10
    assert "%" in books.refuses_rows("2025-26,,wacc,,,50")


@pytest.mark.parametrize(
    ("year", "rules", "term", "has"),
    [
        ("2021-H1", "vic-2021-half", "duos,incentive", "only annual_revenue."),
        ("2016", "vic-2016", "metering,incentive", "annual_revenue, transitional and x_factor."),
        ("2024-25", "aer-2024", "duos,transitional", "incentive, levy, pass_through and x_factor."),
    ],
)
def test_a_refused_term_lists_those_that_the_cap_has(books, year, rules, term, has):
    assert has in books.refuses_rows(f"{year},,rules,,,{rules}\n{year},{term},,,5")
