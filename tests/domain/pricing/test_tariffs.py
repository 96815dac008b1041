"""Tariff revenue, and the side constraints."""

from decimal import Decimal as D

import pytest

from domain.pricing.compliance import tariff_compliance
from domain.pricing.side_constraints import complies
from domain.revenue.accounts import account_year
from domain.revenue.caps import revenue_cap
from tests.support.books import findings_text, refused
from tests.support.commands import NAME, TARIFFS, messages, near
from tests.support.examples import CPI, WATTLE, made_up

RULES = {
    "vic-2016": ("2016", "2017"),
    "sa-2020": ("2020-21", "2021-22"),
    "aer-2024": ("2024-25", "2025-26"),
}


def tariffs(books, rows):
    return books.load(rows, headings=TARIFFS)


def judged(books, year):
    return tariff_compliance(*books.at(year))


def verdicts(classes):
    return [(test.ratio.value, test.limit.value, complies(test.headroom)) for test in classes]


def forecast_of(books, year, rows):
    books.load(f"{year},duos,allowed_revenue,,,100000000")
    tariffs(books, "\n".join(f"{year},Homes,Flat,{row}" for row in rows.splitlines()))
    return judged(books, year).revenue[0].forecast.value


@pytest.mark.parametrize(
    ("year", "row", "dollars"),
    [
        ("2024-25", "Energy,c/kWh,7.5,1000", "75"),
        ("2024-25", "Energy,$/MWh,75,2", "150"),
        ("2024-25", "Supply,c/day,40,10", "1460"),
        ("2023-24", "Supply,c/day,40,10", "1464"),
        ("2020", "Supply,c/day,40,10", "1464"),
        ("2021-H1", "Supply,c/day,40,10", "724"),
        ("2024-25", "Supply,$/year,260,10", "2600"),
        ("2021-H1", "Supply,$/year,260,10", "1300"),
        ("2024-25", "Demand,$/kVA/month,6,100", "7200"),
        ("2021-H1", "Demand,$/kVA/month,6,100", "3600"),
        ("2024-25", "Summer,c/kW/day,18,100,,121", "2178"),
        ("2024-25", "Summer,$/kW/month,6,100,,73", "1440"),
        ("2024-25", "Export,c/kWh,-2,1000", "-20"),
    ],
)
def test_revenue_is_price_times_quantity_in_real_units(books, year, row, dollars):
    assert forecast_of(books, year, row) == D(dollars)


def two_years(books, rules, x="-2%", homes="10", extra=""):
    """Last year's prices give an SCR of $1,000,000. b moves from -$11,000 to $22,000."""
    first, second = RULES[rules]
    books.load(f"""
        {first},,rules,,,{rules}
        {first},,wacc,,,21%
        {second},,wacc,,,21%
        {second},,cpi_change,,,3%
        {first},duos,opening_balance,,,10000
        {second},duos,opening_balance,,,-20000
        {first},duos,annual_revenue,,,950000
        {first},duos,incentive,,,4000
        {second},duos,x_factor,,,{x}
        {second},duos,incentive,,,9000
        {second},duos,bespoke,,,2000
        {extra}
    """)
    tariffs(
        books,
        f"""
        {first},Homes,Flat,Energy,c/kWh,10,900000
        {first},Shops,Flat,Energy,c/kWh,20,4000000
        {second},Homes,Flat,Energy,c/kWh,{homes},1000000
        {second},Shops,Flat,Energy,c/kWh,20,4500000
    """,
    )
    books.approve(first)
    return second


def limit_of(books, year):
    result = judged(books, year)
    [limit] = {test.limit.value for test in result.classes}
    assert result.verdict == "complies"
    return limit


# 1.03 × 1.02 × 1.02 = 1.071612. Beyond the AAR, the cap moves from -7,000 to 33,000.
@pytest.mark.parametrize(
    ("rules", "extra", "limit"),
    [
        ("vic-2016", "2017,duos,s_factor,,,1%", D("1.071612") * D("1.01") + D("0.04")),
        ("sa-2020", "", D("1.071612") + D("0.035")),
        ("aer-2024", "", D("0.071612") * D("0.95") + D("0.04") + (D("0.943") - 1) + 1),
    ],
)
def test_each_limit_matches_a_worked_calculation(books, rules, extra, limit):
    assert limit_of(books, two_years(books, rules, extra=extra)) == near(limit)


def test_the_half_years_limit_is_the_cpi_and_two_per_cent(books):
    books.load("""
        2020,duos,allowed_revenue,,,1000
        2021-H1,,rules,,,vic-2021-half
        2021-H1,,cpi_change,,,-0.5%
        2021-H1,duos,annual_revenue,,,1000
    """)
    tariffs(books, "2020,Homes,Flat,Supply,c/day,100,2\n2021-H1,Homes,Flat,Supply,c/day,101,2")
    [test] = judged(books, "2021-H1").classes
    assert (test.ratio.value, test.limit.value) == (D("1.01"), D("0.995") * D("1.02"))


def test_without_its_two_per_cent_the_2024_limit_recovers_exactly_the_cap(books):
    year = two_years(books, "aer-2024")
    two_per_cent = D("0.02") * 950_000 * D("1.03") * D("1.02")
    assert limit_of(books, year) * 1_000_000 - two_per_cent == near(
        revenue_cap(*books.at("duos", year)).total.value
    )


def test_an_x_above_zero_does_not_tighten_the_limit(books):
    year = two_years(books, "sa-2020", x="1%")
    assert limit_of(books, year) == near(D("1.03") * D("1.02") + D("0.035"))


def test_a_periods_first_year_has_no_side_constraint(books):
    two_years(books, "aer-2024")
    result = judged(books, "2024-25")
    assert result.classes == []
    assert "first year" in findings_text(result.findings)


@pytest.mark.parametrize(
    ("price", "passes"), [("11.06612", True), ("11.066121", True), ("11.066122", False)]
)
def test_a_class_may_pass_its_limit_by_one_cent_and_no_more(books, price, passes):
    result = judged(books, two_years(books, "sa-2020", homes=price))
    assert [complies(c.headroom) for c in result.classes] == [passes, True]
    assert ("side constraint by $0.02" in findings_text(result.findings)) != passes
    assert (result.verdict == "breach") != passes


def test_revenue_above_the_cap_exits_1_and_says_by_how_much(unders):
    unders.load(
        "2024-25,dppc,expenditure,,forecast,100\n2024-25,dppc,cross_boundary_revenue,,forecast,30"
    )
    tariffs(unders, "2024-25,Homes,Flat,Energy,c/kWh,,1000,,,,7.5")
    result = unders.json("tariffs", NAME, "2024-25", exits=1)
    assert [(r["forecast"], r["cap"], r["complies"]) for r in result["revenue"]] == [
        ("105", "100", False)
    ]
    assert "$5.00 above the cap" in messages(result)


def test_victorian_metering_is_tested_price_by_price(books):
    books.load("""
        2016,,rules,,,vic-2016
        2016,,wacc,,,5%
        2017,,wacc,,,5%
        2017,,cpi_change,,,0%
        2016,metering,annual_revenue,,,3000
        2016,metering,revenue,,actual,3000
        2017,metering,x_factor,,,0%
    """)
    tariffs(
        books,
        """
        2016,Meters,Single phase,Charge,$/year,,10,,,100
        2016,Meters,Three phase,Charge,$/year,,10,,,200
        2017,Meters,Single phase,Charge,$/year,,10,,,103
        2017,Meters,Three phase,Charge,$/year,,10,,,190
    """,
    )
    tests = judged(books, "2017").classes
    assert {test.account for test in tests} == {"metering"}
    assert verdicts(tests) == [(D("1.03"), D("1.02"), False), (D("0.95"), D("1.02"), True)]


def test_a_unit_that_changed_is_converted_if_it_can_be_and_else_refused(books):
    year = two_years(books, "sa-2020")
    tariffs(books, "2021-22,Homes,Flat,Energy,$/MWh,105,1000")
    assert judged(books, year).classes[0].ratio.value == D("1.05")
    tariffs(books, "2021-22,Homes,Flat,Energy,c/day,10,1000")
    assert "can't be converted" in findings_text(refused(judged, books, year))


def test_a_missing_previous_year_is_named(books):
    books.load("2020-21,,rules,,,sa-2020\n2021-22,duos,allowed_revenue,,,100")
    tariffs(books, "2021-22,Homes,Flat,Energy,c/kWh,5,10")
    assert "no DUoS tariffs for 2020-21" in findings_text(judged(books, "2021-22").findings)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("c/furlong,5,10", "not a known unit"),
        ("c/kWh,5,", "A price needs a quantity"),
        ("c/kWh,5,-10", "can't be negative"),
        ("c/day,5,10,,400", "whole days from 1 to 365"),
    ],
)
def test_a_faulty_component_is_refused(books, row, cause):
    assert cause in books.refuses_rows(f"2024-25,Homes,Flat,Energy,{row}", headings=TARIFFS)


def test_approval_freezes_prices_while_quantities_still_feed_the_account(books):
    def revenue():
        row = account_year(*books.at("duos", "2024-25"))
        return row.revenue.total.value, row.status

    two_years(books, "aer-2024")
    changed = "2024-25,Homes,Flat,Energy,c/kWh,11,900000"
    assert "frozen" in books.refuses_rows(changed, correct="why", headings=TARIFFS)
    tariffs(books, "2024-25,Homes,Flat,Energy,c/kWh,10,1000000,actual")
    assert revenue()[0] == 890_000  # the actuals are incomplete
    tariffs(books, "2024-25,Shops,Flat,Energy,c/kWh,,4100000,actual")
    assert revenue() == (920_000, "actual")
    books.load("2024-25,duos,revenue,,actual,919000")
    assert revenue()[0] == 919_000


def test_the_examples_show_a_breach_and_its_cure(unders):
    unders("import", CPI, *made_up("2024-25", "tariffs-2024-25"))
    unders("approve", WATTLE, "2024-25")
    unders("import", *made_up("2025-26", "tariffs-2025-26-draft"))
    draft = unders.json("tariffs", WATTLE, "2025-26", exits=1)
    assert [c["class"] for c in draft["side_constraints"] if not c["complies"]] == [
        "Small business"
    ]
    cured = unders.json("tariffs", WATTLE, "2025-26", "--with", *made_up("tariffs-2025-26"))
    assert all(test["complies"] for test in cured["revenue"] + cured["side_constraints"])


def test_a_metering_price_with_no_quantity_is_still_judged(books):
    books.load("""
        2016,,rules,,,vic-2016
        2016,,wacc,,,5%
        2016,metering,annual_revenue,,,1000
        2017,,wacc,,,5%
        2017,,cpi_change,,,1%
        2017,metering,x_factor,,,0%
    """)
    rows = [f"{year},Meters,Old,Fee,$/year,,10,,,100" for year in (2016, 2017)]
    rows += ["2016,Meters,New,Fee,$/year,,0,,,100", "2017,Meters,New,Fee,$/year,,0,,,200"]
    tariffs(books, "\n".join(rows))
    tests = judged(books, "2017").classes
    assert verdicts(tests) == [(1, D("1.0302"), True), (2, D("1.0302"), False)]
