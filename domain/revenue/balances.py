"""Looks across an account's years for its latest balance, and what is unreturned or restated."""

from decimal import Decimal

from domain.model.books import Books
from domain.revenue.accounts import carried_balance, carried_year, closing_before_carry
from domain.revenue.statement import charges_revenue
from domain.values.figures import Figure
from domain.values.items import DUOS, FORECAST, LAG
from domain.values.years import Year


def latest_year(books: Books, account: str) -> Year:
    """Finds the latest year with revenue. Under the two-year lag, it needs its interest too."""

    def has_revenue(year: Year) -> bool:
        ended = books.has_ceased(account, year)
        moved_on = ended and (
            year in books.approvals or charges_revenue(books, DUOS, year) is not None
        )
        just_ended = ended and not books.has_ceased(account, books.timeline.previous(year))
        return moved_on or just_ended or charges_revenue(books, account, year) is not None

    first = books.first_years[account]
    years = [year for year in reversed(books.timeline.years) if year >= first and has_revenue(year)]
    for year in years:
        if (
            books.framework.method(account, year) != LAG
            or carried_balance(books, account, year).value is not None
        ):
            return year
    return years[-1] if years else first


def unreturned_balances(
    books: Books, account: str, year: Year, to_date: bool
) -> dict[Year, Figure]:
    """Finds the balances that the two-year lag has yet to return: one from the odd years, and one
    from the even. With `to_date`, later years that have been billed count too.
    """
    found: dict[int, Year] = {}
    last = books.timeline.years[-1] if to_date else year
    for position, each in enumerate(books.timeline.span(books.first_years[account], last)):
        billed = charges_revenue(books, account, each)
        if each > year and not (billed and billed.status != FORECAST):
            continue
        if books.framework.method(account, each) != LAG:
            found.clear()
        elif billed or books.has_ceased(account, each):
            found[position % 2] = each
    amounts = {each: carried_balance(books, account, each) for each in sorted(found.values())}
    return {
        each: closing_before_carry(books, account, each)
        if each > year and amount.value is None
        else amount
        for each, amount in amounts.items()
    }


def first_restated_year(books: Books, account: str, year: Year) -> Year | None:
    """Finds the earliest year, t-3 or before, whose balance has moved since the last approval."""
    last = max((each for each in books.approvals if each <= year), default=None)
    closings: dict[str, Decimal] = {}
    for its_account, its_closings in books.approvals[last].fixed.closings.items() if last else ():
        closings = its_closings if its_account == account else closings
    t_3 = books.timeline.previous(year, 3)
    for each in books.timeline.years if closings else ():
        if each > t_3:
            break
        then = closings.get(str(each))
        if then is not None and then != carried_year(books, account, each).closing.value:
            return each
    return None
