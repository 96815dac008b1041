"""Replays a distributor a step at a time, to find what each step did to a figure."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from domain.model import events
from domain.model.aggregates import Distributor, FigureAggregate, Reference
from domain.model.books import Books
from domain.values.decimals import EXACT
from domain.values.figures import Figure, lacking
from domain.values.findings import error
from domain.values.years import Year

Step = list[events.Event]
Measure = Callable[[Books, str, Year], Figure]
_IN_ONE_STEP = (events.ComponentEvent, events.MonthRecorded)


def in_order(books: Books) -> list[events.Event]:
    """The distributor's events, and those that all share."""
    return [
        event for _, event in sorted((books.reference.events | books.distributor.events).items())
    ]


def steps(later: list[events.Event], matters: Callable[[events.Event], bool]) -> Iterator[Step]:
    """One event that matters a step, but a file's tariffs or months are one: half means nothing."""
    step: Step = []
    for event, following in zip(later, [*later[1:], None], strict=False):
        step.append(event)
        together = any(isinstance(event, k) and isinstance(following, k) for k in _IN_ONE_STEP)
        if following is None or (
            matters(event) and not (together and following.recorded_at == event.recorded_at)
        ):
            yield step
            step = []


class Replay:
    def __init__(self, name: str, year: Year) -> None:
        self._year = year
        self._books, self._behind = Books(Distributor(name), Reference(), year), False

    def holder(self, event: events.Event) -> FigureAggregate[Any]:
        shared = self._books.reference
        return shared if event.originator_id == shared.id else self._books.distributor

    def apply(self, step: Step) -> None:
        for event in step:
            self.holder(event).apply(event)
        self._behind = True

    def figure(self, of: Measure, account: str, year: Year) -> Figure:
        if self._behind:
            self._books.catch_up(self._year)
            self._behind = False
        if account not in self._books.accounts_in(year):
            return lacking(error("Nothing was recorded for the account.", code="nothing-recorded"))
        return of(self._books, account, year)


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
