"""Works out the years ahead, by assuming what they lack and asking the usual formulas."""

from collections.abc import Collection
from typing import NamedTuple

from domain.model.books import Books
from domain.revenue.accounts import account_year
from domain.revenue.assumed_books import AssumedBooks, Assumption
from domain.revenue.assumptions import assume_expenditure, assume_rates, assume_revenue
from domain.revenue.caps import revenue_cap
from domain.revenue.scenarios import Scenario
from domain.values.figures import RATE, Figure, notes_of
from domain.values.items import account_and_year
from domain.values.years import Year


class YearAhead(NamedTuple):
    year: Year
    account: str
    approved: bool
    allowed: Figure
    balancing: Figure
    total: Figure
    closing: Figure
    change: Figure | None  # This is None if the year before has another length.


class Outlook(NamedTuple):
    years: list[Year]
    rows: list[YearAhead]  # The rows are in order of year, and then of account.
    assumptions: list[Assumption]  # Only those that some row rests on are listed.
    rates_without_basis: list[str]

    @property
    def figures(self) -> list[Figure]:
        return [figure for row in self.rows for figure in (row.total, row.closing)]


def _cap_growth_rate_on_last_year(
    books: Books, account: str, year: Year, now: Figure
) -> Figure | None:
    last = books.timeline.previous(year)
    if last < books.first_years[account] or last.months != year.months:
        return None
    before = revenue_cap(books, account, last).total
    if now.value is None or before.value is None or before.value <= 0:
        return None
    return (now / before - 1).named("Change in the cap", account_and_year(account, year), RATE)


def _outlook_row_for_account_year(books: Books, account: str, year: Year) -> YearAhead:
    cap, closing = revenue_cap(books, account, year), account_year(books, account, year).closing
    change = _cap_growth_rate_on_last_year(books, account, year, cap.total)
    return YearAhead(
        year, account, cap.approved, cap.allowed.total, cap.balancing, cap.total, closing, change
    )


def _chosen_accounts_in(books: Books, accounts: Collection[str], year: Year) -> list[str]:
    return [account for account in books.accounts_in(year) if account in accounts]


def _assume_years_expenditure_and_revenue(
    supposed: AssumedBooks, accounts: list[str], year: Year, scenario: Scenario
) -> None:
    """Assumes a year's expenditure and revenue.

    A ceased scheme comes first, because what it leaves over is a term of the DUoS cap.
    """
    for account in accounts:
        assume_expenditure(supposed, account, year)
    ceased = [account for account in accounts if supposed.books.has_ceased(account, year)]
    for together in (ceased, [account for account in accounts if account not in ceased]):
        supposed.catch_up()
        for account in together:
            assume_revenue(supposed, account, year, scenario)


def outlook(
    recorded: Books, accounts: Collection[str], first: Year, last: Year, scenario: Scenario
) -> Outlook:
    supposed = AssumedBooks(recorded, first, last)
    books = supposed.books
    years = books.timeline.span(first, last)
    for year in (each for each in scenario.changed_years if each < first):
        for account in _chosen_accounts_in(books, accounts, year):
            assume_revenue(supposed, account, year, scenario, within=False)
    unknown = assume_rates(supposed, years, scenario)
    for year in years:
        supposed.catch_up()
        _assume_years_expenditure_and_revenue(
            supposed, _chosen_accounts_in(books, accounts, year), year, scenario
        )
    supposed.catch_up()
    rows = [
        _outlook_row_for_account_year(books, a, year)
        for year in years
        for a in _chosen_accounts_in(books, accounts, year)
    ]
    found = Outlook(years, rows, [], unknown)
    marks = set(notes_of(*found.figures))
    used = [each for each in supposed.assumptions if each.mark in marks]
    return found._replace(assumptions=sorted(used, key=lambda each: each.year))
