"""Notices when a write moves the balance of a year with actuals that an approval relied on."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from domain.model import events
from domain.model.books import Books
from domain.revenue.accounts import account_year, carried_balance
from domain.revenue.openings import OPENING_TOLERANCE
from domain.values.decimals import EXACT, differ, dollars, rounded
from domain.values.figures import value_of
from domain.values.findings import Finding, account_place, note, warning
from domain.values.items import ACCOUNT_LABELS, ACTUAL
from domain.values.names import listed
from domain.values.years import Year, parse_year

_EVENTS_THAT_MOVE_NO_BALANCE = (
    events.ServiceEvent,
    events.Confirmed,
    events.Renamed,
    events.FiguresRepeated,
)


class BalanceMove(NamedTuple):
    account: str
    year: Year
    before: Decimal | None  # None means that the balance couldn't be worked out.
    after: Decimal | None
    approval: events.YearApproved
    was_audited: bool  # The approval had this year as t-2 or earlier, and not as an estimate.
    is_opening: bool = False  # A restart moves the opening balance, and not the closing one.


def last_approval(history: Iterable[events.Event]) -> events.YearApproved | None:
    """Finds the latest year's approval, even if reopened, so that reopening hides no change."""
    approvals = (event for event in history if type(event) is events.YearApproved)
    return max(approvals, key=lambda event: (parse_year(event.year), event.number), default=None)


def could_move_balance_of(event: events.Event, year: Year) -> bool:
    """Tells quickly whether an event could move the balance of this year or an earlier one.

    A balance uses no later figure than next year's WACC, under the two-year lag.
    """
    if isinstance(event, events.Retracted | events.Undone):
        return True
    its_year = getattr(event, "year", None)
    if its_year is None or isinstance(event, _EVENTS_THAT_MOVE_NO_BALANCE):
        return False
    return int(its_year[:4] or 0) <= year.number + 1  # A rule set's year is blank.


def _closing_balance_and_is_actual(
    books: Books, account: str, year: Year
) -> tuple[Decimal | None, bool]:
    if account not in books.accounts_in(year):
        return None, False
    is_actual = account_year(books, account, year).status == ACTUAL
    return carried_balance(books, account, year).value, is_actual


def _opening_balance_used_and_recorded(
    books: Books, account: str, year: Year
) -> tuple[Decimal | None, Decimal | None]:
    if account not in books.accounts_in(year):
        return None, None
    recorded = books.figure(year, account, "opening_balance")
    return account_year(books, account, year).opening.value, value_of(recorded)


def _differ_by_a_cent(before: Decimal | None, after: Decimal | None) -> bool:
    if before is None or after is None:
        return before != after
    return bool(rounded(EXACT.subtract(after, before), 2))


class SettledBalances:
    """Notes the approved years' balances before a write, to tell afterwards which it has moved."""

    def __init__(self, books: Books, approval: events.YearApproved) -> None:
        self._approval, approved_year = approval, parse_year(approval.year)
        self._last_audited_year = books.timeline.previous(approved_year, 2)
        places: list[tuple[str, Year]] = [
            (account, parse_year(year))
            for account, closings in approval.fixed.closings.items()
            for year in closings
        ]
        self._openings = {p: _opening_balance_used_and_recorded(books, *p) for p in places}
        self._closings = {
            (account, year): _closing_balance_and_is_actual(books, account, year)
            for account, year in places
            if year < approved_year
        }

    def _opening_balance_move_from_restart(
        self, books: Books, account: str, year: Year
    ) -> BalanceMove | None:
        """Finds a restart of the account that drops what earlier actuals carried forward."""
        before, recorded_before = self._openings[account, year]
        after, recorded_after = _opening_balance_used_and_recorded(books, account, year)
        if recorded_before == recorded_after or before is None or after is None:
            return None
        years_with_actuals = [
            earlier
            for (its_account, earlier), (_, was_actual) in self._closings.items()
            if was_actual and its_account == account and earlier < year
        ]
        if not (years_with_actuals and differ(before, after, OPENING_TOLERANCE)):
            return None
        was_audited = min(years_with_actuals) <= self._last_audited_year
        return BalanceMove(
            account, year, before, after, self._approval, was_audited, is_opening=True
        )

    def _move_in_closing_balance(
        self, books: Books, account: str, year: Year
    ) -> BalanceMove | None:
        """Finds a change in a closing balance that was already settled.

        It ignores the first actuals of a year that the approval had as an estimate.
        """
        if (account, year) not in self._closings:
            return None
        before, was_actual = self._closings[account, year]
        after, is_actual = _closing_balance_and_is_actual(books, account, year)
        was_audited = year <= self._last_audited_year
        if (was_actual or (is_actual and was_audited)) and _differ_by_a_cent(before, after):
            return BalanceMove(account, year, before, after, self._approval, was_audited)
        return None

    def moves(self, books: Books) -> list[BalanceMove]:
        return [
            move
            for account, year in self._openings
            for find in (self._opening_balance_move_from_restart, self._move_in_closing_balance)
            if (move := find(books, account, year))
        ]


def approval_at_stake(
    approval: events.YearApproved | None, write: Iterable[events.Event]
) -> events.YearApproved | None:
    """Returns the approval if the write could move the balance of a year before it, or None."""
    if approval is None:
        return None
    last_settled = Year(parse_year(approval.year).start - 12, 12)
    return approval if any(could_move_balance_of(event, last_settled) for event in write) else None


def find_moved_settled_balances(books: Books, after_event: int) -> list[BalanceMove]:
    """Finds the balances that an approval relied on, and that later events have moved."""
    distributor = books.distributor
    if not (distributor.approvals or distributor.reopened_approvals):
        return []
    history = [*distributor.events.values(), *books.reference.events.values()]
    earlier = (event for event in distributor.effective_events() if event.number <= after_event)
    later = (event for event in history if event.number > after_event)
    if not (approval := approval_at_stake(last_approval(earlier), later)):
        return []
    return SettledBalances(books.at_event(after_event), approval).moves(books)


def _balance_movement_in_words(move: BalanceMove) -> str:
    when = f"at the {'start' if move.is_opening else 'end'} of {move.year}"
    if move.after is None:
        return f"{when} was {dollars(move.before or Decimal(0))}, and now lacks a figure"
    if move.before is None:
        return f"{when} lacked a figure, and is now {dollars(move.after)}"
    change = EXACT.subtract(move.after, move.before)
    direction = "rises" if change > 0 else "falls"
    return f"{when} {direction} by {dollars(change.copy_abs())}, to {dollars(move.after)}"


def warn_of_moved_settled_balances(name: str, moves: Sequence[BalanceMove]) -> Iterator[Finding]:
    for account, (first, *later) in groupby(moves, lambda move: move.account):
        what = "what earlier actuals carry forward" if first.is_opening else "a year with actuals"
        relied = "relied on it" if first.was_audited else "relied on its estimate"
        text = (
            f"This changes {what}. {name}'s {ACCOUNT_LABELS[account]} balance "
            f"{_balance_movement_in_words(first)}. "
            f"The approval of {first.approval.year} (event {first.approval.number}) {relied}."
        )
        if later:
            text += f" The balance {listed(map(_balance_movement_in_words, later), most=4)}."
        make_finding = warning if first.was_audited else note
        place = account_place(account, first.year)
        yield make_finding(text, code="settled-year-changed", place=place)
