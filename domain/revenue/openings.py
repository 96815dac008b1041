"""Finds a year's opening balance: as recorded, or as the earlier years hand it on."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.revenue.rates import growth
from domain.revenue.statement import charges_revenue
from domain.values.decimals import differ, dollars
from domain.values.figures import Figure, lacking, total, value_of
from domain.values.findings import Finding, error, warning
from domain.values.items import ESTIMATE, FORECAST, LAG, account_and_year
from domain.values.years import Year

Closings = Callable[[Books, str, Year], Figure]
# An opening balance within this many dollars of last year's closing one counts as the same.
OPENING_TOLERANCE = Decimal("0.5")


def follows_two_lagged_years(books: Books, account: str, year: Year) -> bool:
    """Tells whether t-2 and t-1 were both kept by the two-year-lag method."""
    first = books.first_years.get(account, year)
    earlier = [books.timeline.previous(year, steps) for steps in (1, 2)]
    return all(each >= first and books.framework.method(account, each) == LAG for each in earlier)


def warn_of_no_opening(books: Books, account: str, year: Year) -> Finding:
    return warning(
        f"{books.name} has no opening balance for {account_and_year(account, year)}, the account's "
        "first year, so it starts at 0.",
        books.record_cure(year, account, "opening_balance"),
        code="opening-lacking",
    )


class OpeningBalance(NamedTuple):
    books: Books
    account: str
    year: Year
    balance: Closings  # This gives an earlier year's closing balance, as later years build on it.
    closed: Closings  # This gives the same, before any interest for the lag.

    def _year_uses_lag_method(self, years_back: int) -> bool:
        year = self.books.timeline.previous(self.year, years_back)
        return self.books.framework.method(self.account, year) == LAG

    def _balance_of_earlier_year(self, years_back: int) -> Figure:
        """Gives an earlier year's closing balance,
        which lacks a value if that year has no revenue.
        """
        books, account, year = self[:3]
        earlier = books.timeline.previous(year, years_back)
        known = earlier in books.account_years[account] or earlier in books.approvals
        if known or books.has_ceased(account, earlier) or charges_revenue(books, account, earlier):
            return self.balance(books, account, earlier)
        gap = error(
            f"{books.name} has no revenue for {account_and_year(account, earlier)}, so the balance "
            f"can't be carried across that gap to {year}. Record that year's figures, or restart "
            f"the account with an opening_balance in {year}.",
            books.record_cure(earlier, account, "revenue", ESTIMATE),
            code="figure-lacking",
        )
        return lacking(gap)

    def _balance_brought_forward(self) -> Figure | None:
        books, account, year = self[:3]
        if year <= books.first_years.get(account, year):
            return None
        if not self._year_uses_lag_method(1):
            return self._balance_of_earlier_year(1)
        older = (
            self._balance_of_earlier_year(2)
            if follows_two_lagged_years(books, account, year)
            else None
        )
        if self._year_uses_lag_method(0):
            return older
        # The lag ends here, so both of its unreturned years come in.
        last = books.timeline.previous(year)
        return total([older, self.closed(books, account, last) * growth(books, last)])

    def _zero_opening_balance_is_a_guess(self, first: Year) -> bool:
        """Tells whether starting the first year at 0 is only a guess. It is if a b or a start in
        mid-period shows that the account is older than the books, or if the year is recorded only
        for its prices.
        """
        books, account, _ = self[:3]
        if books.has(first, account, "opening_balance"):
            return False
        billed, period = charges_revenue(books, account, first), books.framework.period(first)
        is_older = bool(value_of(books.figure(first, account, "balancing")))
        is_older |= period is not None and first > period.first
        return is_older or billed is None or billed.status == FORECAST

    def last_closing(self) -> Figure | None:
        """Finds what the earlier years close at, where that is known."""
        books, account, year = self[:3]
        brought, last = self._balance_brought_forward(), books.timeline.previous(year)
        if brought is None or brought.value is None:
            return None
        is_guess = last == books.first_years[account] and self._zero_opening_balance_is_a_guess(
            last
        )
        return None if is_guess else brought

    def replaces_unknown_closing(self) -> bool:
        """Tells whether the opening balance is recorded in place of an unknown closing one."""
        is_recorded = self.books.has(self.year, self.account, "opening_balance")
        return is_recorded and self.last_closing() is None

    def restarts(self) -> bool:
        """Tells whether a recorded opening balance differs from the one that earlier years give."""
        recorded = value_of(self.books.figure(self.year, self.account, "opening_balance"))
        brought = value_of(self._balance_brought_forward())
        return (
            recorded is not None
            and brought is not None
            and differ(recorded, brought, OPENING_TOLERANCE)
        )

    def _error_figure_for_opening_after_lag(self, left: Figure) -> Figure:
        books, account, year = self[:3]
        text = (
            f"{books.name} changes {account_and_year(account, year)} to the running method, so it "
            "needs an opening_balance."
        )
        if left.value is not None:
            text += f" The lag account leaves {dollars(left.value)}."
        cure = books.record_cure(year, account, "opening_balance")
        return lacking(error(text, cure, code="figure-lacking"))

    def find(self) -> Figure | None:
        """Gives the opening balance,
        or None if none is recorded and no earlier year hands one on.
        """
        books, account, year = self[:3]
        if recorded := books.figure(year, account, "opening_balance"):
            return recorded
        brought = self._balance_brought_forward()
        if brought and self._year_uses_lag_method(1) and not self._year_uses_lag_method(0):
            return self._error_figure_for_opening_after_lag(brought)
        return brought and brought.named("Opening balance", account_and_year(account, year))
