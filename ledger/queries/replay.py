"""Replays a distributor a step at a time, to find what each step did to a figure.

A step is a list of consecutive events that are applied together.
"""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import groupby, zip_longest
from operator import attrgetter
from typing import Any, NamedTuple

from domain.decisions.approval import FORMULAS
from domain.model import events
from domain.model.aggregates import Distributor, FigureAggregate, ReferenceData
from domain.model.books import Books
from domain.revenue.accounts import account_year, carried_balance
from domain.review.settled_years import (
    BalanceMove,
    SettledBalances,
    approval_at_stake,
    last_approval,
)
from domain.values.decimals import EXACT
from domain.values.figures import Figure, lacking
from domain.values.findings import error
from domain.values.items import LAG
from domain.values.years import Year

Step = list[events.Event]
Formula = Callable[[Books, str, Year], Figure]  # A formula takes an account and a year.
_EVENT_TYPES_WHOSE_RUNS_ARE_ONE_STEP = (events.ComponentEvent, events.MonthRecorded)


def events_in_order(books: Books) -> list[events.Event]:
    """Lists the distributor's events with those that all distributors share."""
    by_number = books.reference.events | books.distributor.events
    return [by_number[number] for number in sorted(by_number)]


def as_writes(history: Iterable[events.Event]) -> Iterator[Step]:
    """Groups events into writes, whose events are consecutive and share a time and an author."""
    return (list(write) for _, write in groupby(history, attrgetter("recorded_at", "by")))


def _belong_in_one_step(event: events.Event, following: events.Event) -> bool:
    """Tells whether nothing is learnt by stopping between two events.

    Half of a file's tariffs or months means nothing, and an approval under the current formulas
    moves no balance.
    """
    if type(event) is events.YearApproved and event.formulas == FORMULAS:
        return type(following) in (events.BalancingApproved, events.YearApproved)
    return following.recorded_at == event.recorded_at and any(
        isinstance(event, kind) and isinstance(following, kind)
        for kind in _EVENT_TYPES_WHOSE_RUNS_ARE_ONE_STEP
    )


def as_steps(history: Step, may_move_figure: Callable[[events.Event], bool]) -> Iterator[Step]:
    """Splits events into steps, each ending at an event that may move the figure being followed."""
    step: Step = []
    for event, following in zip_longest(history, history[1:]):
        step.append(event)
        if not following or (may_move_figure(event) and not _belong_in_one_step(event, following)):
            yield step
            step = []


def _closing_balance_in_years_own_statement(books: Books, account: str, year: Year) -> Figure:
    return account_year(books, account, year).closing


def closing_formula(account: str, year: Year, then: Books, now: Books) -> Formula:
    """Chooses the closing balance to compare. It has the lag's interest if both books have that."""
    is_carried = now.framework.method(account, year) == LAG and all(
        figure_if_account_exists(books, carried_balance, account, year).value is not None
        for books in (then, now)
    )
    return carried_balance if is_carried else _closing_balance_in_years_own_statement


def figure_if_account_exists(books: Books, formula: Formula, account: str, year: Year) -> Figure:
    if account not in books.accounts_in(year):
        return lacking(error("Nothing was recorded for the account.", code="no-account"))
    return formula(books, account, year)


class Replay:
    """Rebuilds a distributor's books a step at a time. They always include `years`."""

    def __init__(self, name: str, *years: Year) -> None:
        self._years = years
        self._books = Books(Distributor(name), ReferenceData(), *years)
        self._books_are_stale = False

    def aggregate_of(self, event: events.Event) -> FigureAggregate[Any]:
        shared = self._books.reference
        return shared if event.originator_id == shared.id else self._books.distributor

    def apply(self, step: Iterable[events.Event]) -> None:
        for event in step:
            self.aggregate_of(event).apply(event)
        self._books_are_stale = True

    @property
    def books(self) -> Books:
        if self._books_are_stale:
            self._books.catch_up(*self._years)
            self._books_are_stale = False
        return self._books

    def figure(self, formula: Formula, account: str, year: Year) -> Figure:
        return figure_if_account_exists(self.books, formula, account, year)

    def apply_each_write(self, history: Step) -> Iterator[tuple[Step, list[BalanceMove]]]:
        """Applies each write in turn, and then gives it with what it did to settled years."""
        approval = last_approval(self._books.distributor.effective_events())
        for write in as_writes(history):
            at_stake = approval_at_stake(approval, write)
            before = SettledBalances(self.books, at_stake) if at_stake else None
            self.apply(write)
            yield write, before.moves(self.books) if before else []
            approval = last_approval([*write, approval] if approval else write)


class Move(NamedTuple):
    causes: Step
    amount: Decimal


class FollowedFigure:
    """Follows one figure through a replay.

    While the figure can't be worked out, its causes are kept, and share the next move.
    """

    def __init__(self, value: Decimal) -> None:
        self._last_known_value = value
        self.pending_causes: Step = []

    def move_to(self, value: Decimal | None, causes: Step) -> Move | None:
        self.pending_causes += causes
        if value is None:
            return None
        move = Move(self.pending_causes, EXACT.subtract(value, self._last_known_value))
        self.pending_causes, self._last_known_value = [], value
        return move
