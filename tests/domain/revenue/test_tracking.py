"""A year in progress. All figures are made up, and a WACC of 21% makes half a year's 10%."""

import shlex
from decimal import Decimal

import pytest

from domain.revenue.tracking import track
from domain.review.tracking import commands_to_record_estimate, tracking_findings
from tests.support.books import doubted_events, findings_text
from tests.support.commands import NAME, TARIFFS, near
from tests.support.months import bill, months

YEAR = "2026-27"
RATES = "2026-27,,wacc,,,21%\n2027-28,,wacc,,,21%\n"
DUOS = f"{RATES}2026-27,duos,allowed_revenue,,,3650\n2026-27,duos,opening_balance,,,0\n"
DPPC = f"{RATES}2026-27,dppc,expenditure,Grid,forecast,3650\n2026-27,dppc,opening_balance,,,0\n"


def asked(unders, account="duos", *options):
    return unders.json("track", NAME, account, YEAR, *options)


def number(result, *keys):
    return [None if result[key] is None else Decimal(result[key]) for key in keys]


def tracked(books, account="duos", year=YEAR):
    found = track(*books.at(account, year))
    return found, tracking_findings(books.at(year)[0], found)


def values(tracking, *names):
    """Figures of the account, or else of its revenue."""
    figures = tracking.revenue._asdict() | tracking._asdict()
    return [figures[name].value for name in names]


def to_record(books, tracking):
    return [
        cure
        for each in tracking.items
        for cure in commands_to_record_estimate(books.now(), tracking, each)
    ]


def paste(unders, account="duos"):
    """The commands that the terminal's answer ends with."""
    commands = unders("track", NAME, account, YEAR).stdout.partition("the estimate:\n")[2]
    assert commands
    for line in commands.splitlines():
        unders(*shlex.split(line)[1:])


def test_the_rest_of_the_cap_is_shared_by_days(unders):
    unders.load(DUOS)
    bill(unders, months([360, 360]))
    result = asked(unders)
    assert [Decimal(each["expected"]) for each in result["months"][6:8]] == [near(310), near(280)]
    assert number(result, "to_date", "expected_to_date", "implied") == [720, near(620), near(3750)]
    assert number(result, "closing", "next_balancing") == [near(110), near(-121)]
    assert (result["expected_from"], result["shares_from"]) == ("cap", "days")
    assert result["findings"] == []


def test_the_cap_leaves_room_for_other_revenue(books):
    books.load(f"{DPPC}2026-27,dppc,cross_boundary_revenue,,forecast,365")
    bill(books, months([279], account="dppc"))
    assert values(tracked(books, "dppc")[0], "implied", "closing") == [near(3285), near(0)]


def test_a_forecast_comes_before_the_cap_and_tariffs_may_supply_it(books):
    books.load(DUOS)
    books.load("2026-27,Homes,Flat,Energy,$/kWh,1,730,forecast", headings=TARIFFS)
    bill(books, months([100]))
    assert values(tracked(books)[0], "implied") == [near(100 + 2 * 334)]


LAST_YEAR = months([30, *[10] * 10, 20], year="2025-26")


@pytest.mark.parametrize(
    ("others", "source", "july"),
    [
        (months([90, *[10] * 11], "forecast") + LAST_YEAR, "monthly forecasts", Decimal("0.45")),
        (months([90, *[10] * 10], "forecast") + LAST_YEAR, "last year's actuals", Decimal("0.2")),
        (months([30, *[10] * 10], year="2025-26"), "days", Decimal(31) / 365),
        (months([0] * 12, "forecast"), "days", Decimal(31) / 365),
    ],
)
def test_shares_come_from_the_best_whole_year_of_months(books, others, source, july):
    books.load(f"{DUOS}2026-27,duos,revenue,,forecast,1000")
    bill(books, others, months([50]))
    result, _ = tracked(books)
    assert result.revenue.shares_from == source
    assert values(result, "implied") == [near(50 + 1000 * (1 - july))]


def test_a_skipped_month_is_still_to_come(books):
    books.load(DUOS)
    bill(books, months([310, None, 300]))
    result, findings = tracked(books)
    assert values(result, "to_date", "implied") == [610, near(3650)]
    assert "skips Aug 2026" in findings_text(findings)


def test_a_month_counts_only_with_all_of_its_lines(books):
    books.load(DUOS)
    bill(books, months([200, 200], name="Homes"), months([120], name="Shops"))
    result, findings = tracked(books)
    assert [each.billed for each in result.revenue.months[:2]] == [True, False]
    assert values(result, "to_date", "implied") == [320, near(3660)]
    assert "--name Shops --month 2026-08" in findings_text(findings)


def test_some_of_the_forecasts_lines_are_not_a_months_billing(books):
    books.load(
        f"{DUOS}2026-27,duos,revenue,Homes,forecast,9\n2026-27,duos,revenue,Shops,forecast,7"
    )
    bill(books, months([1, 1], name="Homes"))
    result, findings = tracked(books)
    assert (*values(result, "to_date", "implied"), to_record(books, result)) == (0, 16, [])
    assert '"Shops"' in findings_text(findings)


def test_estimates_are_shown_and_never_used(unders):
    unders.load(f"{DUOS}2026-27,duos,revenue,,estimate,3000")
    bill(unders, months([320]), months([1, 2], "estimate"))
    result = asked(unders)
    assert number(result, "implied", "estimate", "closing") == [near(3660), 3000, near(11)]
    assert [each["estimate"] for each in result["months"][:3]] == ["1", "2", None]


@pytest.mark.parametrize(
    "before",
    [
        [],
        ["revenue,,estimate,3000"],
        ["revenue,Homes,estimate,3000"],
        ["revenue,Homes,estimate,2000", "revenue,Shops,estimate,1000"],
        ["revenue,Homes,estimate,2000", "revenue,,estimate,1000"],
        ["revenue,Jul,estimate,300"],
        ["revenue,A,forecast,3000", "revenue,B,forecast,650", "revenue,A,estimate,3000"],
    ],
)
@pytest.mark.parametrize("estimated_months", [0, 3, 12])
def test_the_last_commands_make_the_implied_figure_the_estimate(unders, before, estimated_months):
    unders.load(DUOS + "".join(f"2026-27,duos,{row}\n" for row in before))
    bill(unders, months([410]), months([5] * estimated_months, "estimate"))
    paste(unders)
    column = unders.column(YEAR)
    assert (column["revenue"], column["status"], column["closing"]) == (3750, "estimate", near(110))
    assert number(asked(unders), "implied", "estimate") == [near(3750), 3750]


def test_expenditure_by_month_is_tracked_beside_the_revenue(unders):
    unders.load(DPPC)
    spent = months([350, 370], name="Grid", account="dppc", item="expenditure")
    bill(unders, months([300], account="dppc"), spent)
    for _ in range(2):  # recording the estimates moves nothing
        result = asked(unders, "dppc")
        assert number(result["expenditure"], "to_date", "implied") == [720, near(3750)]
        assert number(result, "implied", "closing") == [near(3640), near(-121)]
        paste(unders, "dppc")
    assert unders.column(YEAR, "dppc")["closing"] == near(-121)


def test_expenditure_with_no_forecast_implies_nothing(books):
    books.load(DPPC.replace("forecast", "estimate"))
    bill(books, months([9], account="dppc"), months([9], "actual", "Grid", "dppc", "expenditure"))
    result, findings = tracked(books, "dppc")
    assert result.expenditure.implied.value is None
    assert "has no forecast expenditure" in findings_text(findings)


def test_next_years_b_waits_for_its_wacc(books):
    books.load(DUOS.replace("2027-28,,wacc,,,21%\n", ""))
    bill(books, months([410]))
    result, findings = tracked(books)
    assert values(result, "closing", "next_balancing") == [near(110), None]
    assert "no WACC for 2027-28" in findings_text(findings)


def test_under_the_lag_the_miss_comes_back_in_two_years(books):
    books.load(f"{DUOS}2026-27,duos,method,,,two-year-lag")
    bill(books, months([410]))
    result, _ = tracked(books)
    assert (str(result.next_year), *values(result, "next_balancing")) == (
        "2028-29",
        near("-146.41"),
    )


def test_an_approved_b_stands_still(books):
    books.load(f"{DUOS}2026-27,duos,revenue,,estimate,3550\n2027-28,duos,allowed_revenue,,,3700")
    books.approve("2027-28")
    bill(books, months([410]))
    result, findings = tracked(books)
    assert values(result, "next_balancing") == [near(121)]
    assert "b for 2027-28 is approved" in findings_text(findings)


def test_there_is_nothing_to_record_before_the_first_month_or_after_the_last(books):
    books.load(DUOS)
    result, findings = tracked(books)
    assert (*values(result, "to_date", "implied"), to_record(books, result)) == (0, 3650, [])
    assert "has no months" in findings_text(findings)
    bill(books, months([300] * 12))
    result, _ = tracked(books)
    assert (*values(result, "implied", "closing"), to_record(books, result)) == (
        3600,
        near(-55),
        [],
    )


def test_an_audited_year_is_not_passed_off_as_implied(books):
    books.load(f"{DUOS}2026-27,duos,revenue,,actual,3333")
    bill(books, months([410]))
    assert "is known: $3,333.00" in findings_text(tracked(books)[1])


def test_a_year_with_no_forecast_and_no_cap_is_refused(unders):
    unders.load(f"{RATES}2026-27,duos,opening_balance,,,0")
    bill(unders, months([410]))
    assert "has no cap for DUoS 2026-27" in unders.refuses("track", NAME, "duos", YEAR)


def test_the_half_year_takes_its_shares_from_the_same_months(books):
    books.load("2020,,wacc,,,5%\n2021-H1,,wacc,,,5%\n2021-H1,duos,revenue,,forecast,600")
    bill(books, months([9] * 6 + [5, 1, 1, 1, 1, 1], year="2020"))
    bill(books, months([None] * 6 + [280], year="2021-H1"))
    result, _ = tracked(books, year="2021-H1")
    assert (len(result.revenue.months), *values(result, "implied")) == (6, near(580))


@pytest.mark.parametrize(
    ("billed", "words"),
    [
        ([310, 310, "0.3", 310, 300], "expected in Sep 2026"),
        ([310, 620], "expected in Aug 2026"),
        ([200, 200], "expected to date"),
    ],
)
def test_billing_that_is_far_from_what_was_expected_draws_a_warning(books, billed, words):
    books.load(DUOS)
    bill(books, months(billed))
    assert words in findings_text(tracked(books)[1])


def test_a_doubt_about_a_figure_that_it_rests_on_is_carried(books):
    books.load(f"{DUOS}2026-27,duos,adjustment,,,3000")
    bill(books, months([310]))
    assert 5 in doubted_events(tracked(books)[1])
