"""Months, from import to audit. All figures are made up."""

from decimal import Decimal

import pytest

from tests.support.commands import NAME, messages, near, write
from tests.support.months import NAMES, bill, months, months_file

YEAR = "2026-27"
BOOKS = """
2026-27,,wacc,,,21%
2026-27,duos,allowed_revenue,,,1200
2026-27,duos,opening_balance,,,0
2026-27,duos,revenue,,forecast,1200
"""


def revenue(unders, *options):
    column = unders.column(YEAR, "duos", *options)
    return column["revenue"], column["status"]


def leaves(node):
    return [leaf for each in node["inputs"] for leaf in leaves(each)] or [node]


def test_months_count_from_the_twelfth_and_history_holds(on_both):
    on_both.load(BOOKS)
    bill(on_both, months([110] * 11))
    eleven = on_both.events()
    assert revenue(on_both) == (1200, "forecast")
    last = ("--account", "duos", "--status", "actual", "--month", "Jun-27")
    on_both("record", NAME, YEAR, "revenue", 90, *last)
    assert revenue(on_both) == (1300, "actual")
    assert revenue(on_both, "--as-of", eleven) == (1200, "forecast")
    assert on_both.json("track", NAME, "duos", YEAR, "--as-of", eleven - 9)["to_date"] == "220"
    on_both("approve", NAME, YEAR)
    on_both("retract", eleven, "--reason", "Rebilled")
    assert revenue(on_both) == (1200, "forecast")
    assert on_both.json("verify")["findings"] == []
    on_both("export", "pack.zip")
    assert on_both.json("verify", "pack.zip")["findings"] == []


def test_explain_leads_to_each_months_event(unders):
    unders.load(BOOKS)
    bill(unders, months(range(101, 113)))
    found = leaves(unders.json("explain", NAME, "duos", YEAR, "revenue")["figure"])
    assert [(each["event"], each["value"]) for each in found] == [
        (5 + at, str(101 + at)) for at in range(12)
    ]
    assert "Jan 2027" in found[6]["label"]
    assert "row 8" in found[6]["source"]


def test_diff_gives_a_years_months_one_effect_and_a_correction_its_own(unders):
    unders.load(BOOKS)
    bill(unders, months([110] * 6))
    unders.load("2026-27,duos,adjustment,,,10")
    bill(unders, months([110] * 12))
    fix = ("--account", "duos", "--status", "actual", "--month", "2026-08", "--correct", "Rebilled")
    unders("record", NAME, YEAR, "revenue", 100, *fix)
    adjusted, year, corrected = unders.json("diff", NAME, "duos", YEAR, "--since", 4)["changes"]
    assert [Decimal(each["effect"]) for each in (adjusted, year, corrected)] == [11, 132, -11]
    assert (adjusted["events"], corrected["events"]) == ([11], [18])
    assert year["events"] == [*range(5, 11), *range(12, 18)]
    assert "DUoS 2026-27 actual revenue" in year["summary"]
    assert "$1,320.00" in year["summary"]


def test_diff_never_takes_a_reports_first_line_for_the_year(unders):
    unders.load(BOOKS)
    bill(unders, months([70] * 12, name="Homes"), months([40] * 12, name="Shops"))
    [year] = unders.json("diff", NAME, "duos", YEAR, "--since", 4)["changes"]
    assert (Decimal(year["effect"]), len(year["events"])) == (132, 24)


@pytest.mark.parametrize(
    "rows",
    [
        months([110] * 11),
        months([110] * 6) + months([None] * 6 + [110] * 6, "estimate"),
        months([70] * 12, name="Homes") + months([40] * 11, name="Shops"),
        months([40] * 3, name="Shops") + "2026-27,duos,revenue,Homes,actual,840,\n",
        months([70] * 12, name="Homes") + months([110] * 3),
        "".join(f"2026-27,duos,revenue,{month},actual,110,\n" for month in NAMES[:5]),
        "2026-27,duos,revenue,Q1,actual,330,\n2026-27,duos,revenue,Q2,actual,330,\n",
        "2026-27,duos,revenue,YTD,actual,330,\n",
    ],
)
def test_part_of_a_year_never_stands_for_the_whole(unders, rows):
    unders.load(BOOKS)
    bill(unders, rows)
    assert revenue(unders) == (1200, "forecast")
    assert Decimal(unders.json("balance", NAME)["balances"][0]["closing"]) == 0


def test_some_months_are_no_revenue_to_build_the_next_cap_on(unders):
    unders.load(BOOKS.replace("2026-27,duos,revenue,,forecast,1200", "2027-28,duos,aar,,,1300"))
    bill(unders, months([110] * 11))
    cap = unders.json("cap", NAME, "duos", "2027-28")
    assert cap["total"] is None
    assert "no revenue for DUoS 2026-27" in messages(cap)


def test_one_lines_twelve_months_do_not_stand_for_two_lines(unders):
    lines = "revenue,Homes,forecast,800\n2026-27,duos,revenue,Shops,forecast,400"
    unders.load(BOOKS.replace("revenue,,forecast,1200", lines))
    bill(unders, months([70] * 12, name="Homes"))
    assert revenue(unders) == (1200, "forecast")
    bill(unders, months([40] * 12, name="Shops"))
    assert revenue(unders) == (1320, "actual")


def test_expenditure_counts_by_whole_years_too(unders):
    unders.load("2026-27,,wacc,,,21%\n2026-27,jsa,expenditure,,forecast,100")
    bill(unders, months([10] * 11, account="jsa", item="expenditure"))
    assert unders.cap(YEAR, "jsa")["total"] == 100
    bill(unders, months([10] * 12, account="jsa", item="expenditure"))
    assert unders.cap(YEAR, "jsa")["total"] == 120


def test_lines_named_as_months_are_told_to_be_months(unders):
    unders.load(f"{BOOKS}2026-27,duos,revenue,July,actual,110")
    assert "--month MONTH" in messages(unders.json("account", NAME, "duos", YEAR))


def test_a_recorded_year_wins_over_its_months(unders):
    unders.load(f"{BOOKS}2026-27,duos,revenue,,actual,1250")
    bill(unders, months([110] * 12))
    assert revenue(unders) == (1250, "actual")
    assert "add up to $1,320.00" in messages(unders.json("account", NAME, "duos", YEAR))


@pytest.mark.parametrize("status", ["estimate", "actual"])
def test_the_later_supposed_file_wins(unders, status):
    unders.load(f"{BOOKS}2026-27,duos,revenue,,{status},1100")
    low, high, same = (write(f"2026-27,duos,revenue,,{status},{n}") for n in (1000, 1300, 1100))
    for files, expected in (
        ([low, high], 1300),
        ([high, low], 1000),
        ([low, same], 1100),
        ([low, high, low], 1000),
    ):
        options = [word for file in files for word in ("--with", file)]
        assert revenue(unders, *options) == (expected, status)


def test_supposed_months_layer_too(unders):
    unders.load(BOOKS)
    files = months_file(months([110] * 12)), months_file(months([10]))
    assert unders.column(YEAR, "duos", "--with", files[0], "--with", files[1])["closing"] == near(
        22
    )


def _totals_then_lines(*more):
    later = [None] * 3
    return (
        months([110] * 3),
        months([*later, *[60] * 9], name="Homes"),
        months([*later, *[40] * 9], name="Shops"),
        *more,
    )


def test_months_may_be_totals_at_first_and_then_have_lines(unders):
    unders.load(BOOKS)
    bill(unders, *_totals_then_lines())
    assert revenue(unders) == (3 * 110 + 9 * 100, "actual")


def test_such_months_still_need_every_line_that_the_estimate_has(unders):
    unders.load(
        BOOKS + "2026-27,duos,revenue,Homes,estimate,700\n2026-27,duos,revenue,Farms,estimate,9"
    )
    bill(unders, *_totals_then_lines())
    assert revenue(unders) == (709, "estimate")
    assert 'It lacks "Farms"' in messages(unders.json("account", NAME, "duos", YEAR))


def test_a_line_that_starts_late_is_named_once_every_month_is_billed(unders):
    unders.load(BOOKS)
    bill(unders, *_totals_then_lines(months([None] * 10 + [1, 1], name="Farms")))
    assert revenue(unders) == (1200, "forecast")
    assert 'some months lack "Farms"' in messages(unders.json("account", NAME, "duos", YEAR))
    bill(unders, months([None] * 3 + [0] * 7, name="Farms"))
    assert revenue(unders) == (1232, "actual")
