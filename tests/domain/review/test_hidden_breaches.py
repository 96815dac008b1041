"""Slips that would let a breach pass in silence, each beside right input that looks like it."""

import pytest

from domain.pricing.compliance import price_compliance, tariff_compliance
from domain.review.doubts import doubts
from domain.review.readiness import check_readiness
from domain.review.statuses import warn_of_unexpected_statuses
from tests.support.books import findings_text
from tests.support.commands import NAME, codes, write
from tests.support.two_classes import BOOKS, TARIFFS, both_at, energy, load_first_year

YEAR = "2025-26"
SERVICES = "year,group,service,unit,cap,price,x_factor,adjustment"
QUANTITIES = "year,class,tariff,component,unit,quantity,status"


@pytest.fixture
def gum(books):
    load_first_year(books)
    books.approve("2024-25")
    return books


def doubts_in(books):
    return [each.finding for each in doubts(books.now())]


def warnings_in(findings):
    return [each.code for each in findings if each.severity != "note"]


@pytest.mark.parametrize(
    ("row", "is_doubted"),
    [
        ("2025-26,,cpi_change,,,28%", True),
        ("2025-26,,cpi_change,,,7.8%", False),
        ("2025-26,duos,x_factor,,,-11%", True),
        ("2025-26,duos,x_factor,,,-9%", False),
        ("2025-26,duos,x_factor,,,11%", False),
        ("2029-30,duos,x_factor,,,-11%\n2029-30,,rules,,,aer-2024", False),
    ],
)
def test_a_rate_that_inflates_a_revenue_cap_is_doubted(gum, row, is_doubted):
    gum.load(row, correct="Made up")
    assert ["decimal point" in each.text for each in doubts_in(gum)] == [True] * is_doubted


@pytest.mark.parametrize(
    ("factors", "is_doubted"), [("-80%,", True), ("0%,50%", True), ("-0.8%,0.5%", False)]
)
def test_a_rate_that_inflates_a_price_cap_is_doubted(gum, factors, is_doubted):
    gum.load("2024-25,ancillary,Read,$/service,100,100,,", SERVICES)
    gum.load(f"2025-26,ancillary,,,,,{factors}", SERVICES)
    found = gum.saved().json("prices", NAME, YEAR)["findings"]
    assert [each["code"] for each in found] == ["doubtful-figure"] * is_doubted


def test_an_adjustment_in_dollars_is_not_taken_for_a_rate(books):
    books.load("2020-21,,rules,,,sa-2020")
    books.load("2021-22,ancillary,Read,$/service,100,100,0%,2", SERVICES)
    assert doubts_in(books) == []


@pytest.mark.parametrize(
    ("figure", "is_doubted"),
    [
        (",cpi_change,,,2.425%", True),
        (",cpi_change,,,2.5%", False),
        ("duos,incentive,STPIS,,1234000", True),
        ("duos,incentive,STPIS,,1200000", False),
        ("duos,pass_through,Storm,,1234000", False),
    ],
)
def test_a_precise_figure_that_repeats_last_years_is_doubted(books, figure, is_doubted):
    books.load(BOOKS)
    books.load(f"2024-25,{figure}\n2025-26,{figure}", correct="Made up")
    assert [each.event for each in doubts_in(books)] == [books.events()] * is_doubted


@pytest.mark.parametrize(
    ("writes", "is_doubted"),
    [
        (["pass_through,Storm,,3000000 bespoke,Storm,,3000000"], True),
        (["pass_through,Storm,,3000000 bespoke,Licence,,3000000"], False),
        (["incentive,,,2000000", "incentive,STPIS,,1500000 incentive,DMIS,,500000"], True),
        (["incentive,,,2000000 incentive,DMIS,,500000"], False),
        (["incentive,STPIS,,2000000", "incentive,Reliability,,2000000"], True),
        (["incentive,STPIS,,2000000", "incentive,DMIS,,500000"], False),
        (["incentive,DMIS,,500000 incentive,CSIS,,500000"], False),
    ],
)
def test_a_term_counted_twice_is_said_once_and_stays_with_the_cap(gum, writes, is_doubted):
    for rows in writes:
        written = gum.load("\n".join(f"{YEAR},duos,{row}" for row in rows.split()))
    expected = ["counted-twice"] * is_doubted
    assert [code for code in warnings_in(written) if code == "counted-twice"] == expected
    assert warnings_in(gum.cap_findings("duos", YEAR)) == expected


@pytest.mark.parametrize(
    ("price", "is_doubted"),
    [
        ("$/kW/year,5.15", True),
        ("c/kW/month,5.15", True),
        ("$/kW/month,-1", True),
        ("$/kW/year,61.8", False),
        ("$/kW/month,2", False),
        ("$/kW/month,0", False),
    ],
)
def test_a_price_far_below_last_years_is_doubted(books, price, is_doubted):
    demand = "{},Bus,B1,Demand,{},5000"
    load_first_year(books)
    books.load(demand.format("2024-25", "$/kW/month,5"), TARIFFS)
    books.load(f"{both_at(10.2)}\n{demand.format(YEAR, price)}", TARIFFS)
    assert warnings_in(doubts_in(books)) == ["unusual-price"] * is_doubted
    assert ("Bus / B1 / Demand" in findings_text(doubts_in(books))) == is_doubted


def test_prices_that_all_fall_with_their_cap_are_not_doubted(books):
    books.load("2024-25,jsa,expenditure,,forecast,1000000")
    for year, price in (("2024-25", "0.1"), (YEAR, "0.01")):
        books.load(both_at(price, year), TARIFFS.replace("duos", "jsa"))
    assert "unusual-price" not in warnings_in(doubts_in(books))


def test_an_old_draft_that_is_imported_again_is_doubted_until_it_is_undone(gum):
    draft, final = (write(both_at(price), TARIFFS) for price in (10.2, 10.3))
    for file in (draft, final, final):
        gum.import_files(file, distributor=NAME)
    assert doubts_in(gum) == []
    assert gum.saved().json("tariffs", NAME, YEAR, "--with", draft)["verdict"] == "complies"
    gum.import_files(draft, distributor=NAME)
    [found] = doubts_in(gum)
    assert found.code == "older-file"
    gum.ledger.undo(found.cure.event, reason="Made up")
    assert doubts_in(gum) == []


@pytest.mark.parametrize(("gigawatt_hours", "is_doubted"), [(540, True), (502, False)])
def test_an_estimate_is_tied_to_newer_quantities_only(gum, gigawatt_hours, is_doubted):
    rows = (("Res,R1", gigawatt_hours), ("Bus,B1", 500))
    gum.load("\n".join(f"2024-25,{t},Energy,c/kWh,{q}000000,estimate" for t, q in rows), QUANTITIES)
    assert warnings_in(doubts_in(gum)) == ["revenue-untied"] * is_doubted
    gum.load("2024-25,duos,revenue,,estimate,101000000")
    assert doubts_in(gum) == []


@pytest.mark.parametrize(
    ("rows", "is_out_of_turn"),
    [
        ("2025-26,duos,revenue,,estimate,104000000", True),
        ("2025-26,duos,revenue,,estimate,104000000\n2024-25,duos,revenue,,actual,100000000", False),
        ("2025-26,duos,revenue,,forecast,103000000", False),
        ("2024-25,duos,revenue,,forecast,104000000", True),
        ("2024-25,duos,revenue,,forecast,99000000\n2024-25,duos,revenue,,estimate,99500000", False),
    ],
)
def test_a_figure_that_its_status_leaves_out_of_the_tests_is_named(gum, rows, is_out_of_turn):
    gum.load(rows)
    expected = ["status-out-of-turn"] * is_out_of_turn
    assert warnings_in(warn_of_unexpected_statuses(*gum.at(YEAR))) == expected
    assert set(expected) <= set(codes(check_readiness(*gum.at(YEAR))))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("", "", []),
        ("revenue,,estimate", "revenue,,forecast", ["stale-status"]),
        ("cpi_change,,,", "cpi_change,,forecast,", ["forecast-rate"]),
        ("2024-25,duos,revenue,,estimate,100000000", "2025-26,duos,balancing,,,0", []),
        ("x_factor,,,0", "x_factor,,,0\n2024-25,duos,revenue,,forecast,99999999", []),
    ],
)
def test_a_verdict_names_the_forecasts_that_its_cap_rests_on(books, old, new, expected):
    books.load(BOOKS.replace(old, new))
    books.load(f"{both_at(10, '2024-25')}\n{both_at(10.3)}", TARIFFS)
    unders = books.saved()
    for command in ("tariffs", "propose"):
        found = unders.json(command, NAME, YEAR)["findings"]
        assert [each["code"] for each in found if each["severity"] != "note"] == expected


@pytest.mark.parametrize(
    ("homes", "shops", "expected"), [("All", "All", ["class-changed"]), ("Homes", "Shops", [])]
)
def test_classes_that_merge_are_named_but_not_those_only_renamed(gum, homes, shops, expected):
    gum.load(both_at(10.3).replace("Res", homes).replace("Bus", shops), TARIFFS)
    assert warnings_in(tariff_compliance(*gum.at(YEAR)).findings) == expected


def test_this_years_prices_filed_under_last_year_too_are_questioned(books):
    books.load(BOOKS)
    for year in ("2024-25", YEAR):
        books.load(energy(year, ("R1", 10, 500), ("B1", 10.6, 500)), TARIFFS)
    tested = tariff_compliance(*books.at(YEAR))
    assert warnings_in(tested.findings) == ["unusual-price"]
    assert "$3,000,000.00 over" in findings_text(tested.findings)


def test_a_term_under_metering_that_has_no_cap_is_named(gum):
    gum.load(both_at(10.3), TARIFFS)
    gum.load("2025-26,metering,incentive,STPIS,,-2000000")
    assert warnings_in(tariff_compliance(*gum.at(YEAR)).findings) == ["unrecovered-amount"]
    gum.load("2025-26,metering,aar,,,30000000")
    assert warnings_in(tariff_compliance(*gum.at(YEAR)).findings) == []


@pytest.mark.parametrize(
    ("rows", "is_named"),
    [
        ("Visit,$/service,110,110", True),
        ("Visit,$/service,103,103", False),
        ("Visit,$/hour,110,110", False),
        ("Visit,$/service,110,110 Read,$/service,,103", False),
    ],
)
def test_a_new_service_dearer_than_one_that_lost_its_price_may_be_that_one(gum, rows, is_named):
    gum.load("2024-25,ancillary,Read,$/service,100,100,,\n2025-26,ancillary,,,,,0%,", SERVICES)
    gum.load("\n".join(f"2025-26,ancillary,{row}" for row in rows.split()), SERVICES)
    assert warnings_in(price_compliance(*gum.at(YEAR))[1]) == ["possible-rename"] * is_named


@pytest.mark.parametrize("last_year", ["", "2026-27,,wacc,,,6%\n2026-27,duos,revenue,,estimate,98"])
def test_starting_from_this_years_opening_balance_draws_no_warning(books, last_year):
    books.load(f"""
        2024-25,,rules,,,aer-2024
        2026-27,duos,aar,,,100
        2026-27,duos,balancing,,,0
        2027-28,,wacc,,,6%
        2027-28,,cpi_change,,,3%
        2027-28,duos,x_factor,,,0
        2027-28,duos,opening_balance,,,5
        {last_year}
    """)
    assert warnings_in(books.approve("2026-27")) == []
    assert warnings_in(books.cap_findings("duos", "2027-28")) == []


@pytest.mark.parametrize(
    ("rules", "revenue", "severity"),
    [
        ("sa-2020", "1000,$'000", "note"),
        ("sa-2020", "1000000", "warning"),
        ("sa-2020", "1001,$'000", "warning"),
        ("aer-2024", "1000,$'000", "warning"),
    ],
)
def test_a_closing_balance_within_the_revenues_rounding_is_a_note(books, rules, revenue, severity):
    year = {"sa-2020": "2020-21", "aer-2024": "2024-25"}[rules]
    books.load(f"""
        {year},,rules,,,{rules}
        {year},,wacc,,,6%
        {year},duos,opening_balance,,,0
        {year},duos,annual_revenue,,,999900
        {year},duos,revenue,,forecast,{revenue}
    """)
    found = [each for each in check_readiness(*books.at(year)) if each.code == "closing-not-zero"]
    assert [each.severity for each in found] == [severity]


def test_last_years_forecast_expenditure_is_left_to_status(unders):
    unders.load("""
        2024-25,,wacc,,,5%
        2025-26,,wacc,,,5%
        2024-25,dppc,opening_balance,,,0
        2024-25,dppc,revenue,,estimate,101
        2024-25,dppc,expenditure,,forecast,100
        2025-26,dppc,expenditure,,forecast,100
    """)
    headings = "year,class,tariff,component,unit,dppc,quantity"
    unders.load("2025-26,Homes,Flat,Energy,c/kWh,10,980", headings=headings)
    assert "stale-status" not in codes(unders.json("tariffs", NAME, "2025-26"))
    assert "stale-status" in codes(unders.json("status", NAME, "2025-26"))
