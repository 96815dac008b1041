"""Finds a year's opening balance: as recorded, or as the earlier years hand it on."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.revenue.rates import growth
from domain.revenue.statement import charges
from domain.values.decimals import differ, dollars
from domain.values.figures import Figure, lacking, total, value_of
from domain.values.findings import Finding, error, warning
from domain.values.items import ESTIMATE, LAG, place_in_books
from domain.values.years import Year

Closings = Callable[[Books, str, Year], Figure]
_HALF_A_DOLLAR = Decimal("0.5")


def follows_two_lagged_years(books: Books, account: str, year: Year) -> bool:
    """Whether t-2 and t-1 were both kept by the two-year-lag method."""
    first = books.first_years.get(account, year)
    earlier = [books.timeline.previous(year, steps) for steps in (1, 2)]
    return all(each >= first and books.outline.method(account, each) == LAG for each in earlier)


def no_opening(books: Books, account: str, year: Year) -> Finding:
    return warning(
        f"{books.name} has no opening balance for {place_in_books(account, year)}, the account's "
        "first year, so it starts at 0.",
        books.to_record(year, account, "opening_balance"),
        code="opening-lacking",
    )


class Opening(NamedTuple):
    books: Books
    account: str
    year: Year
    balance: Closings  # of an earlier year, as later years build on it
    closed: Closings  # the same, before any interest for the lag

    def _is_lagged(self, years_back: int) -> bool:
        year = self.books.timeline.previous(self.year, years_back)
        return self.books.outline.method(self.account, year) == LAG

    def _from(self, years_back: int) -> Figure:
        """Unlike year t's, an earlier year's balance can't rest on an assumed revenue."""
        books, account, year = self[:3]
        earlier = books.timeline.previous(year, years_back)
        known = earlier in books.account_years[account] or earlier in books.approvals
        if known or books.has_ceased(account, earlier) or charges(books, account, earlier):
            return self.balance(books, account, earlier)
        gap = error(
            f"{books.name} has no revenue for {place_in_books(account, earlier)}, so the balance "
            f"can't be carried across that gap to {year}. Record that year's figures, or restart "
            f"the account with an opening_balance in {year}.",
            books.to_record(earlier, account, "revenue", ESTIMATE),
            code="figure-lacking",
        )
        return lacking(gap)

    def _brought_forward(self) -> Figure | None:
        books, account, year = self[:3]
        if year <= books.first_years.get(account, year):
            return None
        if not self._is_lagged(1):
            return self._from(1)
        older = self._from(2) if follows_two_lagged_years(books, account, year) else None
        if self._is_lagged(0):
            return older
        last = books.timeline.previous(year)  # the lag ends here, so both of its chains do
        return total([older, self.closed(books, account, last) * growth(books, last)])

    def find(self) -> Figure | None:
        """None when nothing is recorded, and no earlier year hands anything on."""
        books, account, year = self[:3]
        brought, where = self._brought_forward(), place_in_books(account, year)
        if recorded := books.get(year, account, "opening_balance"):
            ours, theirs = recorded.figure.value, value_of(brought)
            allowance = min(recorded.rounding, _HALF_A_DOLLAR)  # what a restart drops is gone
            if ours is None or theirs is None or not differ(ours, theirs, allowance):
                return recorded.figure
            text = (
                f"{books.name}'s opening_balance restarts {where} at {dollars(ours)}, but the "
                f"years before it close at {dollars(theirs)}. The difference is not carried."
            )
            return recorded.figure.noting(warning(text, code="account-restarted"))
        if brought and self._is_lagged(1) and not self._is_lagged(0):
            text = f"{books.name} changes {where} to the running method, so it needs an "
            text += "opening_balance."
            if brought.value is not None:
                text += f" The lag account leaves {dollars(brought.value)}."
            return lacking(
                error(
                    text, books.to_record(year, account, "opening_balance"), code="figure-lacking"
                )
            )
        return brought and brought.named("Opening balance", where)
