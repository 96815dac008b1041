"""Finds a year's opening balance: as recorded, or as brought forward from earlier years."""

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

_ClosingBalanceFormula = Callable[[Books, str, Year], Figure]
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
    """Finds one year's opening balance, and says how it relates to the earlier years.

    The closing-balance functions are passed in, because they and this class call each other.
    """

    books: Books
    account: str
    year: Year
    carried_balance: _ClosingBalanceFormula
    closing_before_carry: _ClosingBalanceFormula

    def _used_lag_method(self, years_back: int) -> bool:
        year = self.books.timeline.previous(self.year, years_back)
        return self.books.framework.method(self.account, year) == LAG

    def _earlier_closing_balance(self, years_back: int) -> Figure:
        """Gives an earlier year's closing balance, which has no value if that year is a gap."""
        books, account, year = self.books, self.account, self.year
        earlier = books.timeline.previous(year, years_back)
        known = earlier in books.account_years[account] or earlier in books.approvals
        if known or books.has_ceased(account, earlier) or charges_revenue(books, account, earlier):
            return self.carried_balance(books, account, earlier)
        gap = error(
            f"{books.name} has no revenue for {account_and_year(account, earlier)}, so the balance "
            f"can't be carried across that gap to {year}. Record that year's figures, or restart "
            f"the account with an opening_balance in {year}.",
            books.record_cure(earlier, account, "revenue", ESTIMATE),
            code="figure-lacking",
        )
        return lacking(gap)

    def _balance_brought_forward(self) -> Figure | None:
        books, account, year = self.books, self.account, self.year
        if year <= books.first_years.get(account, year):
            return None
        if not self._used_lag_method(years_back=1):
            return self._earlier_closing_balance(years_back=1)
        from_t_2 = None
        if follows_two_lagged_years(books, account, year):
            from_t_2 = self._earlier_closing_balance(years_back=2)
        if self._used_lag_method(years_back=0):
            return from_t_2
        # The lag ends here, so both of its unreturned years come in.
        last = books.timeline.previous(year)
        from_t_1 = self.closing_before_carry(books, account, last) * growth(books, last)
        return total([from_t_2, from_t_1])

    def _is_first_opening_guessed(self, first: Year) -> bool:
        """Tells whether starting the account's first year at 0 is only a guess.

        It is a guess if a balancing adjustment or a start in mid-period shows that the account is
        older than the books, or if that year has no revenue beyond a forecast.
        """
        books, account = self.books, self.account
        if books.has(first, account, "opening_balance"):
            return False
        billed, period = charges_revenue(books, account, first), books.framework.period(first)
        is_older = bool(value_of(books.figure(first, account, "balancing")))
        is_older |= period is not None and first > period.first
        return is_older or billed is None or billed.status == FORECAST

    def last_closing(self) -> Figure | None:
        """Finds what the earlier years close at, where that is known."""
        brought, last = self._balance_brought_forward(), self.books.timeline.previous(self.year)
        if brought is None or brought.value is None:
            return None
        if last == self.books.first_years[self.account] and self._is_first_opening_guessed(last):
            return None
        return brought

    def replaces_unknown_closing(self) -> bool:
        is_recorded = self.books.has(self.year, self.account, "opening_balance")
        return is_recorded and self.last_closing() is None

    def restarts(self) -> bool:
        """Tells whether a recorded opening balance differs from the one that earlier years give."""
        recorded = value_of(self.books.figure(self.year, self.account, "opening_balance"))
        brought = value_of(self._balance_brought_forward())
        if recorded is None or brought is None:
            return False
        return differ(recorded, brought, OPENING_TOLERANCE)

    def _opening_needed_after_lag_error(self, left: Figure) -> Finding:
        text = (
            f"{self.books.name} changes {account_and_year(self.account, self.year)} to the running "
            "method, so it needs an opening_balance."
        )
        if left.value is not None:
            text += f" The lag account leaves {dollars(left.value)}."
        cure = self.books.record_cure(self.year, self.account, "opening_balance")
        return error(text, cure, code="figure-lacking")

    def find(self) -> Figure | None:
        """Gives the opening balance, or None if it is neither recorded nor brought forward."""
        if recorded := self.books.figure(self.year, self.account, "opening_balance"):
            return recorded
        if not (brought := self._balance_brought_forward()):
            return None
        if self._used_lag_method(years_back=1) and not self._used_lag_method(years_back=0):
            return lacking(self._opening_needed_after_lag_error(brought))
        return brought.named("Opening balance", account_and_year(self.account, self.year))
