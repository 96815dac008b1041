"""The years ahead. It assumes what they lack, and asks the formulas that any cap asks."""

from collections.abc import Collection
from typing import NamedTuple

from domain.model.books import Books
from domain.revenue.accounts import account_year
from domain.revenue.assumptions import assume_expenditure, assume_rates, assume_revenue
from domain.revenue.caps import revenue_cap
from domain.revenue.scenarios import Scenario
from domain.revenue.supposing import Assumption, Supposed
from domain.values.figures import RATE, Figure, notes_of
from domain.values.items import JSA, place_in_books
from domain.values.years import Year


class YearAhead(NamedTuple):
    year: Year
    account: str
    approved: bool
    allowed: Figure
    balancing: Figure
    total: Figure
    closing: Figure
    change: Figure | None  # in the total, where last year has one for as many months


class Outlook(NamedTuple):
    years: list[Year]
    rows: list[YearAhead]  # by year, then account
    assumptions: list[Assumption]  # those that some row rests on
    unknown_rates: list[str]

    @property
    def figures(self) -> list[Figure]:
        return [figure for row in self.rows for figure in (row.total, row.closing)]


def _change(books: Books, account: str, year: Year, now: Figure) -> Figure | None:
    last = books.timeline.previous(year)
    if last < books.first_years[account] or last.months != year.months:
        return None
    before = revenue_cap(books, account, last).total
    if now.value is None or before.value is None or before.value <= 0:
        return None
    return (now / before - 1).named("Change in the cap", place_in_books(account, year), RATE)


def _row(books: Books, account: str, year: Year) -> YearAhead:
    cap, closing = revenue_cap(books, account, year), account_year(books, account, year).closing
    change = _change(books, account, year, cap.total)
    return YearAhead(
        year, account, cap.approved, cap.allowed.total, cap.balancing, cap.total, closing, change
    )


def outlook(
    recorded: Books, accounts: Collection[str], first: Year, last: Year, scenario: Scenario
) -> Outlook:
    supposed = Supposed(recorded, first, last)
    books = supposed.books
    years = books.timeline.span(first, last)

    def kept(year: Year) -> list[str]:
        return [account for account in books.accounts_in(year) if account in accounts]

    for year in (each for each in scenario.moved_years if each < first):
        for account in kept(year):
            assume_revenue(supposed, account, year, scenario, within=False)
    unknown = assume_rates(supposed, years, scenario)
    for year in years:
        supposed.catch_up()
        for account in kept(year):
            assume_expenditure(supposed, account, year)
        ended = [JSA] if JSA in kept(year) and books.has_ceased(JSA, year) else []
        for together in (ended, [account for account in kept(year) if account not in ended]):
            supposed.catch_up()  # what an ended scheme leaves over is a term of the DUoS cap
            for account in together:
                assume_revenue(supposed, account, year, scenario)
    supposed.catch_up()
    rows = [_row(books, account, year) for year in years for account in kept(year)]
    found = Outlook(years, rows, [], unknown)
    marks = set(notes_of(*found.figures))
    used = [each for each in supposed.assumptions if each.mark in marks]
    return found._replace(assumptions=sorted(used, key=lambda each: each.year))
