"""Replays a distributor a step at a time, to find what each step did to a figure."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import groupby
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
Measure = Callable[[Books, str, Year], Figure]
_KINDS_REPLAYED_TOGETHER = (events.ComponentEvent, events.MonthRecorded)


def events_in_order(books: Books) -> list[events.Event]:
    """Lists the distributor's events with those that all distributors share."""
    return [
        event for _, event in sorted((books.reference.events | books.distributor.events).items())
    ]


def as_writes(history: Iterable[events.Event]) -> Iterator[Step]:
    """Groups events into writes, whose events are consecutive and share a time and an author."""
    return (list(write) for _, write in groupby(history, attrgetter("recorded_at", "by")))


def _are_replayed_as_one_step(event: events.Event, following: events.Event) -> bool:
    """Tells whether two events are replayed as one step: one file's tariffs or months, of which
    half mean nothing, or approvals under today's formulas, which move no balance.
    """
    if type(event) is events.YearApproved and event.formulas == FORMULAS:
        return type(following) in (events.BalancingApproved, events.YearApproved)
    return following.recorded_at == event.recorded_at and any(
        isinstance(event, kind) and isinstance(following, kind) for kind in _KINDS_REPLAYED_TOGETHER
    )


def steps(later: list[events.Event], matters: Callable[[events.Event], bool]) -> Iterator[Step]:
    """Splits events into steps,
    each ending at an event that `matters` to the figure being followed.
    """
    step: Step = []
    for event, following in zip(later, [*later[1:], None], strict=False):
        step.append(event)
        if following is None or (
            matters(event) and not _are_replayed_as_one_step(event, following)
        ):
            yield step
            step = []


def as_proposed(books: Books, account: str, year: Year) -> Figure:
    """Measures the closing balance as a proposal shows it, which may assume that the cap is met."""
    return account_year(books, account, year).closing


def closing_measure(account: str, year: Year, *moments: Books) -> Measure:
    """Chooses how to measure a closing balance: with the lag's interest,
    if every moment has that.
    """
    if moments[-1].framework.method(account, year) != LAG:
        return as_proposed
    values = (measured(books, carried_balance, account, year).value for books in moments)
    return as_proposed if None in values else carried_balance


def measured(books: Books, measure: Measure, account: str, year: Year) -> Figure:
    if account not in books.accounts_in(year):
        return lacking(error("Nothing was recorded for the account.", code="no-account"))
    return measure(books, account, year)


class Replay:
    """Rebuilds a distributor's books a step at a time. They always include `years`."""

    def __init__(self, name: str, *years: Year) -> None:
        self._years = years
        self._books, self._needs_catch_up = Books(Distributor(name), ReferenceData(), *years), False

    def aggregate_of(self, event: events.Event) -> FigureAggregate[Any]:
        shared = self._books.reference
        return shared if event.originator_id == shared.id else self._books.distributor

    def apply(self, step: Iterable[events.Event]) -> None:
        for event in step:
            self.aggregate_of(event).apply(event)
        self._needs_catch_up = True

    @property
    def books(self) -> Books:
        if self._needs_catch_up:
            self._books.catch_up(*self._years)
            self._needs_catch_up = False
        return self._books

    def figure(self, measure: Measure, account: str, year: Year) -> Figure:
        return measured(self.books, measure, account, year)

    def each_write(self, later: Step) -> Iterator[tuple[Step, list[BalanceMove]]]:
        """Applies each write in turn, and then gives it with what it did to settled years."""
        approval = last_approval(self._books.distributor.effective_events())
        for write in as_writes(later):
            at_stake = approval_at_stake(approval, write)
            before = at_stake and SettledBalances(self.books, at_stake)
            self.apply(write)
            yield write, before.moves(self.books) if before else []
            approval = last_approval([*write, *filter(None, [approval])])


class Move(NamedTuple):
    causes: Step
    amount: Decimal


class Tally:
    """Follows one figure. While it can't be worked out, its causes wait for the next value."""

    def __init__(self, reached: Decimal) -> None:
        self.reached = reached
        self.waiting: Step = []

    def move(self, causes: Step, value: Decimal | None) -> Move | None:
        self.waiting += causes
        if value is None:
            return None
        move = Move(self.waiting, EXACT.subtract(value, self.reached))
        self.waiting, self.reached = [], value
        return move
