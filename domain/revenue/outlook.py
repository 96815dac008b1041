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
    change: Figure | None  # A change needs a positive cap last year, for the same months.


class Outlook(NamedTuple):
    years: list[Year]
    rows: list[YearAhead]  # The rows are in order of year, and then of account.
    assumptions: list[Assumption]  # Only those that some row rests on are listed.
    rates_without_basis: list[str]

    @property
    def figures(self) -> list[Figure]:
        return [figure for row in self.rows for figure in (row.total, row.closing)]


def _cap_change_on_last_year(books: Books, account: str, year: Year) -> Figure | None:
    last = books.timeline.previous(year)
    if last < books.first_years[account] or last.months != year.months:
        return None
    before, now = revenue_cap(books, account, last).total, revenue_cap(books, account, year).total
    if now.value is None or before.value is None or before.value <= 0:
        return None
    return (now / before - 1).named("Change in the cap", account_and_year(account, year), RATE)


def _outlook_row(books: Books, account: str, year: Year) -> YearAhead:
    cap, closing = revenue_cap(books, account, year), account_year(books, account, year).closing
    change = _cap_change_on_last_year(books, account, year)
    return YearAhead(
        year, account, cap.approved, cap.allowed.total, cap.balancing, cap.total, closing, change
    )


def _assume_expenditure_and_revenue(
    assumed: AssumedBooks, accounts: list[str], year: Year, scenario: Scenario
) -> None:
    for account in accounts:
        assume_expenditure(assumed, account, year)
    # An ended scheme comes first, because what it leaves over is a term of the DUoS cap.
    ceased = [account for account in accounts if assumed.books.has_ceased(account, year)]
    for group in (ceased, [account for account in accounts if account not in ceased]):
        assumed.catch_up()
        for account in group:
            assume_revenue(assumed, account, year, scenario)


def outlook(
    recorded: Books, accounts: Collection[str], first: Year, last: Year, scenario: Scenario
) -> Outlook:
    assumed = AssumedBooks(recorded, first, last)
    books = assumed.books
    years = books.timeline.span(first, last)

    def accounts_in(year: Year) -> list[str]:
        return [account for account in books.accounts_in(year) if account in accounts]

    for year in (each for each in scenario.changed_years if each < first):
        for account in accounts_in(year):
            assume_revenue(assumed, account, year, scenario, in_outlook=False)
    rates_without_basis = assume_rates(assumed, years, scenario)
    for year in years:
        assumed.catch_up()
        _assume_expenditure_and_revenue(assumed, accounts_in(year), year, scenario)
    assumed.catch_up()
    rows = [_outlook_row(books, account, year) for year in years for account in accounts_in(year)]
    result = Outlook(years, rows, [], rates_without_basis)
    notes = set(notes_of(*result.figures))
    used = [each for each in assumed.assumptions if each.mark in notes]
    return result._replace(assumptions=sorted(used, key=lambda each: each.year))
