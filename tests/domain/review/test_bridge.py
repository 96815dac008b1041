"""Why caps and bills moved. The figures are made up, and the answers are worked out here."""

from collections import defaultdict
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.pricing.bills import average_bills
from domain.revenue.caps import revenue_cap
from domain.review.bridge import bill_bridges, cap_bridges
from tests.support.books import MadeUpBooks, findings_text
from tests.support.commands import codes, near
from tests.support.proposals import PRICED, of_year

LAST, YEAR = "2024-25", "2025-26"
# At a WACC of 21%, half a year's growth is 1.1. So b is 1,100 and then -(100 × 1.1) × 1.1.
CAPS = f"""
    {LAST},,rules,,,aer-2024
    {LAST},,wacc,,,21%
    {YEAR},,wacc,,,21%
    {YEAR},,cpi_change,,,3%
    {LAST},duos,opening_balance,,,-1000
    {LAST},duos,annual_revenue,,,100000
    {LAST},duos,incentive,,,900
    {LAST},duos,revenue,,estimate,102100
    {YEAR},duos,x_factor,,,-2%
    {YEAR},duos,pass_through,Storm,,2000
    {YEAR},duos,pass_through,Fire,,500
"""
CAUSES = {
    "cpi": 3000,
    "x_factor": 2060,
    "aar": 0,
    "incentive": -900,
    "pass_through": 2500,
    "balancing": -121 - 1100,
}


def amounts(causes):
    return {cause.cause: cause.amount.value for cause in causes}


def cap_causes(books, account="duos", year=YEAR):
    return amounts(cap_bridges(*books.at(year))[0][account].causes)


def bridged(books, year=YEAR):
    caps, _ = cap_bridges(*books.at(year))
    return bill_bridges(*books.at(year), average_bills(*books.at(year))[0], caps)


def price(books, year, rows):
    books.load(of_year(year, rows), PRICED)


@pytest.fixture
def priced():
    """At last year's prices, 100 homes pay $400 each and 10 shops $6,000: $100,000 in all."""
    books = MadeUpBooks(CAPS, f"    {LAST},duos,deliberate_under_recovery,,forecast,0")
    price(books, LAST, "H,Home,Supply,$/year,90,400\nS,Shop,Supply,$/year,11,6000")
    price(books, YEAR, "H,Home,Supply,$/year,100,440\nS,Shop,Supply,$/year,10,6300")
    return books


def test_a_caps_change_splits_by_its_terms():
    assert cap_causes(MadeUpBooks(CAPS)) == CAUSES


def test_last_year_is_as_approved_and_so_is_an_approved_years_cpi():
    books = MadeUpBooks(CAPS)
    books.approve(LAST, YEAR)
    books.load(f"{YEAR},,cpi_change,,,4%\n{LAST},,wacc,,,5%", correct="Made up")
    assert cap_causes(books) == CAUSES


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("{0},duos,aar,,,106000", {"cpi": 3000, "x_factor": 2060, "aar": 940}),
        ("{0},,rules,,,sa-2020\n{0},duos,annual_revenue,,,90000", {"cpi": 3000, "aar": -13000}),
    ],
)
def test_what_the_cpi_and_x_do_not_explain_is_the_aars(rows, expected):
    base = CAPS if "x_factor" in expected else CAPS.replace(f"{YEAR},duos,x_factor,,,-2%", "")
    books = MadeUpBooks(base)
    books.load(rows.format(YEAR))
    found = cap_causes(books)
    assert {key: found[key] for key in found.keys() & {"cpi", "x_factor", "aar"}} == expected


@pytest.mark.parametrize("is_approved", [False, True])
def test_expenditure_moves_from_the_forecast_that_prices_were_set_on(is_approved):
    books = MadeUpBooks(f"""
        {LAST},,wacc,,,21%
        {YEAR},,wacc,,,21%
        {LAST},dppc,opening_balance,,,0
        {LAST},dppc,expenditure,,forecast,1000
    """)
    if is_approved:
        books.approve(LAST)
        books.load(f"{LAST},dppc,expenditure,,forecast,1050")
    books.load(f"""
        {LAST},dppc,expenditure,,estimate,1100
        {LAST},dppc,revenue,,estimate,1000
        {YEAR},dppc,expenditure,,forecast,1300
    """)
    assert cap_causes(books, "dppc") == {"expenditure": 300, "balancing": 121}
    books.approve(YEAR)
    books.load(f"{YEAR},dppc,expenditure,,forecast,1400")
    assert cap_causes(books, "dppc") == {"expenditure": 300, "balancing": 121}


def test_an_ended_schemes_residue_moves_from_one_cap_to_the_other():
    books = MadeUpBooks(f"""{CAPS}
    {LAST},jsa,opening_balance,,,0
    {LAST},jsa,expenditure,,forecast,500
    {LAST},jsa,revenue,,forecast,400
    {YEAR},jsa,ceased,,,yes
    """)
    assert cap_causes(books)["residue"] == 121
    assert cap_causes(books, "jsa") == {"expenditure": -500, "balancing": 0}


def test_a_cap_that_is_lacking_is_named_and_left_out():
    caps, findings = cap_bridges(*MadeUpBooks(CAPS.replace(f"{YEAR},,wacc,,,21%", "")).at(YEAR))
    assert caps == {}
    assert "DUoS 2025-26 cap can't be split. Test has no WACC for 2025-26" in findings_text(
        findings
    )


def test_a_bill_takes_its_share_of_each_cause(priced):
    (home, shop), findings = bridged(priced)
    # Last year's cap was 102,000. This year's is 107,439, and the tariffs raise 107,000.
    whole = CAUSES | {"volumes": 2000, "other": -439}
    assert amounts(home.causes) == {k: v * D("0.004") for k, v in whole.items()} | {
        "rebalancing": 440 - 428
    }
    assert (amounts(shop.causes)["rebalancing"], findings) == (6300 - 6420, [])


def test_last_years_other_revenue_is_not_taken_for_a_change_in_volumes(priced):
    priced.load(f"{LAST},duos,deliberate_under_recovery,,forecast,1500")
    found = amounts(bridged(priced)[0][0].causes)
    assert (found["volumes"], found["other"]) == (2, D("0.004") * (-439 + 1500 + 1815))


def test_an_account_with_no_cap_is_all_rebalancing(priced):
    price(priced, LAST, "H,Home,Meter,$/meter/year,90,,,,30")
    price(priced, YEAR, "H,Home,Meter,$/meter/year,100,,,,33")
    [home, _], findings = bridged(priced)
    assert amounts(c for c in home.causes if c.account == "metering") == {"rebalancing": 3}
    assert findings == []


def test_one_unknown_price_of_last_year_is_never_taken_as_zero(priced):
    price(priced, YEAR, "S,New,Supply,$/year,1,100")
    (home, _, new), findings = bridged(priced)
    assert (amounts(home.causes), new.causes) == ({"rebalancing": 40}, [])
    assert codes(findings) == ["not-split"]


# Each has last year's rules and this year's, the two years, and the terms that the cap may have.
PERIODS = [
    ("vic-2016", "", "2016", "2017", ("incentive", "transitional", "pass_through")),
    ("vic-2016", "vic-2021-half", "2020", "2021-H1", ()),
    ("vic-2021-half", "sa-2020", "2021-H1", "2021-22", ()),
    ("sa-2020", "", "2020-21", "2021-22", ("incentive", "pass_through", "bespoke")),
    ("aer-2024", "", "2024-25", "2025-26", ("incentive", "pass_through", "bespoke")),
]


def drawn_books(draw, first_rules, next_rules, last, year, terms):
    def between(low, high, places=0):
        return D(draw(st.integers(low * 10**places, high * 10**places))).scaleb(-places)

    rows = [f"{last},,rules,,,{first_rules}", f"{last},duos,annual_revenue,,,{between(800, 1200)}"]
    if next_rules:
        rows += [
            f"{year},,rules,,,{next_rules}",
            f"{year},duos,annual_revenue,,,{between(400, 900)}",
        ]
    else:
        rows += [f"{year},duos,x_factor,,,{between(-4, 4, 2)}%"]
    if first_rules == "vic-2016" and not next_rules:
        rows += [f"{year},duos,s_factor,,,{between(-2, 2, 1)}%"]
    rows += [f"{last},dppc,cross_boundary_revenue,,forecast,{between(0, 20)}"]
    for account in ("duos", "dppc"):
        rows += [f"{last},{account},opening_balance,,,{between(-50, 50)}"]
        rows += [f"{last},{account},revenue,,estimate,{between(700, 1300)}"]
    for each in (last, year):
        rows += [f"{each},,wacc,,,{between(2, 9, 2)}%", f"{each},,cpi_change,,,{between(0, 7, 2)}%"]
        rows += [f"{each},dppc,expenditure,,forecast,{between(700, 1300)}"]
        rows += [f"{each},duos,{t},,,{between(-40, 40)}" for t in terms if draw(st.booleans())]
    books = MadeUpBooks(*rows)
    for each in (last, year):
        components = [
            f"{tariff},{tariff},{component},{between(1, 99)},{between(1, 60, 4)},{between(0, 9, 4)}"
            for tariff in "AB"
            for component in ("Supply,c/day", "Use,c/kWh", "Demand,$/kW/month")
        ]
        price(books, each, "\n".join(components))
    if draw(st.booleans()):
        books.approve(last)
    return books


@pytest.mark.parametrize("period", PERIODS, ids=lambda period: f"{period[0]} {period[3]}")
@settings(max_examples=10)
@given(data=st.data())
def test_the_causes_add_up_under_each_rule_set(period, data):
    books, (last, year) = drawn_books(data.draw, *period), period[2:4]
    for account in ("duos", "dppc"):
        before, after = (
            revenue_cap(*books.at(account, each)).total.value * (2 if "H1" in each else 1)
            for each in (last, year)
        )
        assert sum(cap_causes(books, account, year).values()) == near(after - before, "1e-15")
    bridges, findings = bridged(books, year)
    assert (len(bridges), findings) == (2, [])
    rebalanced = defaultdict(D)
    for bill, causes in bridges:
        for account, change in bill.accounts.items():
            own = amounts(cause for cause in causes if cause.account == account)
            assert sum(own.values()) == near(change.after.value - change.before.value, "1e-15")
            if len(own) > 1:
                rebalanced[account] += own["rebalancing"] * bill.customers.value
    # Rebalancing only moves revenue between customers.
    assert rebalanced["duos"] == near(0, "1e-12")


def test_a_half_year_at_last_years_prices_and_rate_of_revenue_has_no_causes():
    books = MadeUpBooks("""
        2016,,rules,,,vic-2016
        2020,,wacc,,,5%
        2020,duos,opening_balance,,,0
        2020,duos,aar,,,1200
        2020,duos,revenue,,estimate,1200
        2021-H1,,rules,,,vic-2021-half
        2021-H1,duos,annual_revenue,,,600
    """)
    for year in ("2020", "2021-H1"):
        price(books, year, "H,Home,Supply,$/month,10,10")
    [home], _ = bridged(books, "2021-H1")
    assert amounts(home.causes) == dict.fromkeys(
        ("aar", "balancing", "volumes", "other", "rebalancing"), 0
    )
