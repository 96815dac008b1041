"""The position at a month's end, against a separate calculation. All figures are made up."""

from calendar import monthrange
from decimal import Decimal as D

from hypothesis import example, given, settings
from hypothesis import strategies as st

from domain.revenue.accounts import account_year
from domain.revenue.position import position
from domain.values.years import parse_year
from tests.support.books import MadeUpBooks, why_no_value
from tests.support.commands import codes, near
from tests.support.months import HEADINGS, months

CALENDARS = {
    "2018": [(2018, month) for month in range(1, 13)],
    "2021-H1": [(2021, month) for month in range(1, 7)],
    "2023-24": [(2023 + (month < 7), month) for month in (*range(7, 13), *range(1, 7))],
}
amounts = st.integers(0, 10**8)
signed = st.integers(-(10**7), 10**7)
twelve = st.lists(amounts, min_size=12, max_size=12)


def values(parts):
    return {name: figure.value for name, figure in parts._asdict().items()}


@settings(max_examples=15)
@given(
    st.sampled_from(list(CALENDARS)),
    st.sampled_from(["duos", "dppc"]),
    st.integers(0, 1500),
    st.tuples(signed, signed, amounts, amounts),
    twelve,
    st.none() | twelve,
)
@example("2021-H1", "duos", 2100, (1000, 70, 30, 6000), [900] * 12, None)
@example("2021-H1", "dppc", 500, (-1000, 0, 0, 6000), [900] * 12, [800] * 12)
def test_the_parts_add_up_in_every_month_and_the_year_ends_at_its_closing_balance(
    year, account, basis_points, figures, billed, spent
):
    (opening, adjustment, unpaid, allowed), calendar = figures, CALENDARS[year]
    rows = [
        f"{year},,wacc,,,{D(basis_points) / 100}%,",
        f"{year},{account},opening_balance,,,{opening},",
        f"{year},{account},adjustment,,,{adjustment},",
        f"{year},{account},unpaid_rolr,,,{unpaid},",
        f"{year},duos,allowed_revenue,,,{allowed},"
        if account == "duos"
        else f"{year},dppc,expenditure,,forecast,{allowed},",
    ]
    spent = spent if account == "dppc" else None
    for item, series in (("revenue", billed), ("expenditure", spent or ())):
        rows += [
            f"{year},{account},{item},,actual,{amount},{y}-{m:02}"
            for (y, m), amount in zip(calendar, series, strict=False)
        ]
    books = MadeUpBooks()
    books.load("\n".join(rows), HEADINGS)

    growth, days = 1 + D(basis_points) / 10000, [monthrange(*month)[1] for month in calendar]
    b = 0 if year == "2021-H1" else -opening * growth.sqrt()
    for m in range(1, len(calendar) + 1):
        share = D(sum(days[:m])) / sum(days)
        to_date = sum(spent[:m]) if spent else share * allowed
        moved = sum(billed[:m]) + share * (adjustment - unpaid) - to_date
        interest = opening * (growth ** (D(m) / 12) - 1) + moved * (growth ** (D(m) / 24) - 1)
        found = values(position(*books.at(account, year), m))
        assert found == {
            "opening": opening,
            "restated": 0,
            "arising": near(moved - share * b),
            "returned": near(share * b),
            "interest": near(interest),
            "closing": near(opening + moved + interest),
        }
        assert sum(list(found.values())[:-1]) == near(found["closing"], "1e-15")
    assert found["closing"] == near(account_year(*books.at(account, year)).closing.value, "1e-17")


def duos(*monthly):
    books = MadeUpBooks("2026-27,,wacc,,,0%", "2026-27,duos,allowed_revenue,,,1200")
    books.load("".join(monthly), HEADINGS)
    return books


def test_the_share_follows_the_monthly_forecasts():
    books = duos(months([300, 300, *[60] * 10], "forecast"), months([350, 260]))
    assert position(*books.at("duos", "2026-27"), 2).closing.value == 610 - 600


def test_a_month_that_is_lacking_is_named_and_so_is_a_line_that_a_month_lacks():
    books = duos(months([5, None, 5, 5], name="Homes"), months([5, None, 5], name="Shops"))
    said = why_no_value(position(*books.at("duos", "2026-27"), 4).closing)
    assert "Aug 2026 and Oct 2026 (Shops)" in said
    assert position(*books.at("duos", "2026-27"), 1).closing.value is not None


def test_at_the_years_end_an_estimate_is_used_with_a_warning_but_a_cap_is_not_assumed_met():
    books = duos(months([100] * 11))
    assert "has no revenue" in why_no_value(position(*books.at("duos", "2026-27"), 12).closing)
    books.load("2026-27,duos,revenue,,estimate,1250")
    closing = position(*books.at("duos", "2026-27"), 12).closing
    assert closing.value == 50
    assert "stale-status" in codes(closing.notes)


def test_a_ceased_account_needs_no_months_and_runs_down_to_nothing():
    books = MadeUpBooks("""
        2026-27,,wacc,,,0%
        2026-27,duos,allowed_revenue,,,1200
        2026-27,jsa,opening_balance,,,365
        2026-27,jsa,ceased,,,yes
    """)
    closings = [position(*books.at("jsa", "2026-27"), m).closing.value for m in (1, 12)]
    assert closings == [near(365 - 31), 0]


def test_what_is_restated_is_the_rest_of_the_opening_balance():
    books = duos(months([100]))
    books.load("2026-27,duos,opening_balance,,,70")
    then = account_year(books.now().at_event(3), "duos", parse_year("2026-27")).opening + 20
    found = values(position(*books.at("duos", "2026-27"), 1, then))
    assert (found["opening"], found["restated"]) == (20, 50)
