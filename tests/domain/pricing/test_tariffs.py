"""Tariff revenue, and the side constraints."""

from decimal import Decimal as D

import pytest

from tests.support.commands import NAME, TARIFFS, messages, near
from tests.support.examples import CPI, WATTLE, made_up

RULES = {
    "vic-2016": ("2016", "2017"),
    "sa-2020": ("2020-21", "2021-22"),
    "aer-2024": ("2024-25", "2025-26"),
}


def tariffs(unders, rows, *options):
    return unders.load(rows, *options, headings=TARIFFS)


def forecast_of(unders, year, rows):
    unders.load(f"{year},duos,allowed_revenue,,,100000000")
    tariffs(unders, "\n".join(f"{year},Homes,Flat,{row}" for row in rows.splitlines()))
    return D(unders.json("tariffs", NAME, year)["revenue"][0]["forecast"])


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
def test_revenue_is_price_times_quantity_in_real_units(unders, year, row, dollars):
    assert forecast_of(unders, year, row) == D(dollars)


def two_years(unders, rules, x="-2%", homes="10", extra=""):
    """Last year's prices give an SCR of $1,000,000. b moves from -$11,000 to $22,000."""
    first, second = RULES[rules]
    unders.load(f"""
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
        unders,
        f"""
        {first},Homes,Flat,Energy,c/kWh,10,900000
        {first},Shops,Flat,Energy,c/kWh,20,4000000
        {second},Homes,Flat,Energy,c/kWh,{homes},1000000
        {second},Shops,Flat,Energy,c/kWh,20,4500000
    """,
    )
    unders("approve", NAME, first)
    return second


def limit_of(unders, year, exits=0):
    [limit] = {
        c["limit"] for c in unders.json("tariffs", NAME, year, exits=exits)["side_constraints"]
    }
    return D(limit)


# 1.03 × 1.02 × 1.02 = 1.071612. Beyond the AAR, the cap moves from -7,000 to 33,000.
@pytest.mark.parametrize(
    ("rules", "extra", "limit"),
    [
        ("vic-2016", "2017,duos,s_factor,,,1%", D("1.071612") * D("1.01") + D("0.04")),
        ("sa-2020", "", D("1.071612") + D("0.035")),
        ("aer-2024", "", D("0.071612") * D("0.95") + D("0.04") + (D("0.943") - 1) + 1),
    ],
)
def test_each_limit_matches_a_worked_calculation(unders, rules, extra, limit):
    assert limit_of(unders, two_years(unders, rules, extra=extra)) == near(limit)


def test_the_half_years_limit_is_the_cpi_and_two_per_cent(unders):
    unders.load("""
        2020,duos,allowed_revenue,,,1000
        2021-H1,,rules,,,vic-2021-half
        2021-H1,,cpi_change,,,-0.5%
        2021-H1,duos,annual_revenue,,,1000
    """)
    tariffs(unders, "2020,Homes,Flat,Supply,c/day,100,2\n2021-H1,Homes,Flat,Supply,c/day,101,2")
    [test] = unders.json("tariffs", NAME, "2021-H1")["side_constraints"]
    assert (D(test["ratio"]), D(test["limit"])) == (D("1.01"), D("0.995") * D("1.02"))


def test_without_its_two_per_cent_the_2024_limit_recovers_exactly_the_cap(unders):
    year = two_years(unders, "aer-2024")
    two_per_cent = D("0.02") * 950_000 * D("1.03") * D("1.02")
    assert limit_of(unders, year) * 1_000_000 - two_per_cent == near(unders.cap(year)["total"])


def test_an_x_above_zero_does_not_tighten_the_limit(unders):
    year = two_years(unders, "sa-2020", x="1%")
    assert limit_of(unders, year) == near(D("1.03") * D("1.02") + D("0.035"))


def test_a_periods_first_year_has_no_side_constraint(unders):
    two_years(unders, "aer-2024")
    result = unders.json("tariffs", NAME, "2024-25")
    assert result["side_constraints"] == []
    assert "first year" in messages(result)


@pytest.mark.parametrize(("price", "exits"), [("11.06612", 0), ("11.066121", 0), ("11.066122", 1)])
def test_a_class_may_pass_its_limit_by_one_cent_and_no_more(unders, price, exits):
    result = unders.json("tariffs", NAME, two_years(unders, "sa-2020", homes=price), exits=exits)
    assert [c["complies"] for c in result["side_constraints"]] == [not exits, True]
    assert ("side constraint by $0.02" in messages(result)) == bool(exits)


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


def test_victorian_metering_is_tested_price_by_price(unders):
    unders.load("""
        2016,,rules,,,vic-2016
        2016,,wacc,,,5%
        2017,,wacc,,,5%
        2017,,cpi_change,,,0%
        2016,metering,annual_revenue,,,3000
        2016,metering,revenue,,actual,3000
        2017,metering,x_factor,,,0%
    """)
    tariffs(
        unders,
        """
        2016,Meters,Single phase,Charge,$/year,,10,,,100
        2016,Meters,Three phase,Charge,$/year,,10,,,200
        2017,Meters,Single phase,Charge,$/year,,10,,,103
        2017,Meters,Three phase,Charge,$/year,,10,,,190
    """,
    )
    tests = unders.json("tariffs", NAME, "2017", exits=1)["side_constraints"]
    assert [(t["account"], t["ratio"], t["limit"], t["complies"]) for t in tests] == [
        ("metering", "1.03", "1.02", False),
        ("metering", "0.95", "1.02", True),
    ]


def test_a_unit_that_changed_is_converted_if_it_can_be_and_else_refused(unders):
    year = two_years(unders, "sa-2020")
    tariffs(unders, "2021-22,Homes,Flat,Energy,$/MWh,105,1000")
    assert unders.json("tariffs", NAME, year)["side_constraints"][0]["ratio"] == "1.05"
    tariffs(unders, "2021-22,Homes,Flat,Energy,c/day,10,1000")
    assert "can't be converted" in unders.refuses("tariffs", NAME, year)


def test_a_missing_previous_year_is_named(unders):
    unders.load("2020-21,,rules,,,sa-2020\n2021-22,duos,allowed_revenue,,,100")
    tariffs(unders, "2021-22,Homes,Flat,Energy,c/kWh,5,10")
    assert "no DUoS tariffs for 2020-21" in messages(unders.json("tariffs", NAME, "2021-22"))


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("c/furlong,5,10", "not a known unit"),
        ("c/kWh,5,", "A price needs a quantity"),
        ("c/kWh,5,-10", "can't be negative"),
        ("c/day,5,10,,400", "whole days from 1 to 365"),
    ],
)
def test_a_faulty_component_is_refused(unders, row, said):
    assert said in unders.refuses_rows(f"2024-25,Homes,Flat,Energy,{row}", headings=TARIFFS)


def test_approval_freezes_prices_while_quantities_still_feed_the_account(unders):
    two_years(unders, "aer-2024")
    changed = "2024-25,Homes,Flat,Energy,c/kWh,11,900000"
    assert "frozen" in unders.refuses_rows(changed, "--correct", "why", headings=TARIFFS)
    tariffs(unders, "2024-25,Homes,Flat,Energy,c/kWh,10,1000000,actual")
    assert unders.column("2024-25")["revenue"] == 890_000  # the actuals are incomplete
    tariffs(unders, "2024-25,Shops,Flat,Energy,c/kWh,,4100000,actual")
    assert (unders.column("2024-25")["revenue"], unders.column("2024-25")["status"]) == (
        920_000,
        "actual",
    )
    unders.load("2024-25,duos,revenue,,actual,919000")
    assert unders.column("2024-25")["revenue"] == 919_000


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


def test_a_metering_price_with_no_quantity_is_still_tested(unders):
    unders.load("""
        2016,,rules,,,vic-2016
        2016,,wacc,,,5%
        2016,metering,annual_revenue,,,1000
        2017,,wacc,,,5%
        2017,,cpi_change,,,1%
        2017,metering,x_factor,,,0%
    """)
    rows = [f"{year},Meters,Old,Fee,$/year,,10,,,100" for year in (2016, 2017)]
    rows += ["2016,Meters,New,Fee,$/year,,0,,,100", "2017,Meters,New,Fee,$/year,,0,,,200"]
    tariffs(unders, "\n".join(rows))
    tests = unders.json("tariffs", NAME, "2017", exits=1)["side_constraints"]
    assert [(t["ratio"], t["limit"], t["complies"]) for t in tests] == [
        ("1", "1.0302", True),
        ("2", "1.0302", False),
    ]
