"""An outlook is what `cap` gives once its assumptions are recorded. The books are made up."""

from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.revenue.accounts import account_year
from domain.revenue.caps import revenue_cap
from ledger import InputError
from tests.support.books import MadeUpBooks
from tests.support.commands import near
from tests.support.outlooks import looking_ahead

YEARS = ["2024-25", "2025-26", "2026-27", "2027-28", "2028-29"]
ACCOUNTS = ("duos", "dppc", "jsa")
AMOUNTS = st.integers(900, 1100)


def rates(low, high):
    return st.integers(low * 10, high * 10).map(lambda tenths: f"{Decimal(tenths) / 10}%")


def history(draw, method, ceased, first):
    """Complete before the outlook's first year, and full of holes from then on."""
    rows = ["2024-25,,rules,,,aer-2024", "2024-25,duos,annual_revenue,,,10000"]
    for account in ACCOUNTS:
        rows += [f"2024-25,{account},method,,,{method}"]
        rows += [f"2024-25,{account},opening_balance,,,{draw(st.integers(-50, 50))}"]
    for at, year in enumerate(YEARS):
        ended = ceased is not None and at >= ceased
        each = [f",cpi_change,,,{draw(rates(0, 5))}", f",real_wacc,,,{draw(rates(1, 5))}"]
        for account in ACCOUNTS[: 3 - ended]:
            status = draw(st.sampled_from(["forecast", "estimate"])) if at >= first else "actual"
            amount = draw(AMOUNTS) * (10 if account == "duos" else 1)
            each += [f"{account},revenue,,{status},{amount}"]
            each += [f"{account},expenditure,,forecast,{draw(AMOUNTS)}"] * (account != "duos")
        each = [row for row in each if at < first or draw(st.booleans())]
        each += [f"duos,x_factor,,,{draw(rates(-2, 2))}"] * (at > 0)
        each += ["jsa,ceased,,,yes"] * (at == ceased)
        rows += [f"{year},{row}" for row in each]
    return "\n".join(rows)


def recording(assumption, recorded):
    year, account, item, value = *assumption[:3], assumption.figure.value
    if account is None:
        return f"{year},,{item},,,{value:f},fraction"
    status = "estimate" if f"{year},{account},{item},,estimate" in recorded else "forecast"
    return f"{year},{account},{item},,{status},{value:.20f}"


@pytest.mark.parametrize("method", ["running", "two-year-lag"])
@pytest.mark.parametrize("ceases", [False, True])
@settings(max_examples=8)
@given(data=st.data())
def test_an_outlook_equals_recording_its_assumptions(method, ceases, data):
    draw = data.draw
    first = draw(st.integers(1, 2))
    recorded = history(draw, method, draw(st.integers(1, 4)) if ceases else None, first)
    books = MadeUpBooks(recorded)
    if draw(st.booleans()):
        with suppress(InputError):  # It may lack a rate.
            books.approve(YEARS[first])
    scenario = {
        "cpi": draw(st.none() | rates(0, 5)),
        "real_wacc": draw(st.none() | rates(1, 5)),
        "revenue": draw(st.dictionaries(st.sampled_from(YEARS[first:]), rates(-5, 5), max_size=2)),
    }

    def base_case():
        return [row.total.value for row in looking_ahead(books, YEARS[first])[0].rows]

    base = base_case()
    found, _ = looking_ahead(books, YEARS[first], **scenario)
    assert len(found.rows) == len(ACCOUNTS) * len(YEARS[first:])
    assert base_case() == base

    books.load("\n".join(recording(each, recorded) for each in found.assumptions))
    for row in found.rows:
        place = books.at(row.account, row.year)
        cap, closing = revenue_cap(*place), account_year(*place).closing
        expected = [cap.allowed.total, cap.balancing, cap.total, closing]
        assert [each.value for each in (row.allowed, row.balancing, row.total, row.closing)] == [
            near(each.value) for each in expected
        ], (row.year, row.account)
