"""Looks across an account's years for its latest balance, and what is unreturned or restated."""

from typing import cast

from domain.model.books import Books
from domain.model.events import Account
from domain.revenue.accounts import carried_balance, carried_year, closing_before_carry
from domain.revenue.statement import charges_revenue
from domain.values.figures import Figure
from domain.values.items import DUOS, FORECAST, LAG
from domain.values.years import Year


def _has_revenue_or_needs_none(books: Books, account: str, year: Year) -> bool:
    """Tells whether the year has revenue, or belongs to an ended scheme that needs none.

    An ended scheme needs none in the year that it ends, or in a later year that is approved or has
    DUoS revenue.
    """
    if charges_revenue(books, account, year) is not None:
        return True
    return books.has_ceased(account, year) and (
        not books.has_ceased(account, books.timeline.previous(year))
        or year in books.approvals
        or charges_revenue(books, DUOS, year) is not None
    )


def latest_year(books: Books, account: str) -> Year:
    """Finds the latest year with revenue. Under the two-year lag, it needs its interest too."""
    first = books.first_years[account]
    newest_first = [
        year
        for year in reversed(books.timeline.years)
        if year >= first and _has_revenue_or_needs_none(books, account, year)
    ]
    for year in newest_first:
        is_lagged = books.framework.method(account, year) == LAG
        if not is_lagged or carried_balance(books, account, year).value is not None:
            return year
    return newest_first[-1] if newest_first else first


def unreturned_balances(
    books: Books, account: str, year: Year, to_date: bool
) -> dict[Year, Figure]:
    """Finds the balances that the two-year lag has yet to return.

    One comes from the odd years, and one from the even. With `to_date`, later years that have been
    billed count too.
    """
    latest_by_parity: dict[int, Year] = {}
    last = books.timeline.years[-1] if to_date else year
    for position, each in enumerate(books.timeline.span(books.first_years[account], last)):
        billed = charges_revenue(books, account, each)
        if each > year and not (billed and billed.status != FORECAST):
            continue
        if books.framework.method(account, each) != LAG:
            latest_by_parity.clear()
        elif billed or books.has_ceased(account, each):
            latest_by_parity[position % 2] = each
    balances = {}
    for each in sorted(latest_by_parity.values()):
        balances[each] = carried_balance(books, account, each)
        if each > year and balances[each].value is None:  # Its interest isn't known yet.
            balances[each] = closing_before_carry(books, account, each)
    return balances


def first_restated_year(books: Books, account: str, year: Year) -> Year | None:
    """Finds the earliest year, t-3 or before, whose balance has moved since the last approval."""
    last_approved = max((each for each in books.approvals if each <= year), default=None)
    if last_approved is None:
        return None
    approved_closings = books.approvals[last_approved].fixed.closings.get(
        cast(Account, account), {}
    )
    t_3 = books.timeline.previous(year, 3)
    for each in books.timeline.years:
        if each > t_3:
            break
        approved = approved_closings.get(str(each))
        if approved is not None and approved != carried_year(books, account, each).closing.value:
            return each
    return None
