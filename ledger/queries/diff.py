"""`diff`: the move in a closing balance, split among the events that caused it."""

from collections.abc import Callable, Iterator
from decimal import Decimal

from domain.model import events
from domain.model.aggregates import Distributor, Reference
from domain.model.books import Books
from domain.model.describe import summary
from domain.revenue.accounts import account_year, balance
from domain.values.decimals import EXACT
from domain.values.figures import Figure, lacking
from domain.values.findings import InputError, error, errors
from domain.values.items import DUOS, JSA, place_in_books
from domain.values.names import counted
from domain.values.years import Year
from ledger.queries.accounts import locate, refuse
from ledger.queries.as_of import Point, find_point
from ledger.queries.snapshot import Snapshot
from ledger.results import audit as results
from ledger.results.common import mark

Closing = Callable[[Books, str, Year], Figure]


def _proposed(books: Books, account: str, year: Year) -> Figure:
    return account_year(books, account, year).closing


def _bears_on(event: events.Event, account: str) -> bool:
    other = getattr(event, "account", None) not in (None, account, JSA if account == DUOS else None)
    return not (other or isinstance(event, events.ServiceEvent | events.BalancingApproved))


def _steps(later: list[events.Event], account: str) -> Iterator[list[events.Event]]:
    """One event a step, but a tariff file is one step: half a schedule means nothing."""
    step: list[events.Event] = []
    for event, following in zip(later, [*later[1:], None], strict=False):
        step.append(event)
        in_schedule = all(isinstance(each, events.ComponentEvent) for each in (event, following))
        if following is None or (
            _bears_on(event, account)
            and not (in_schedule and following.recorded_at == event.recorded_at)
        ):
            yield step
            step = []


class _Replay:
    def __init__(self, name: str, account: str, year: Year) -> None:
        self.distributor, self.reference = Distributor(name), Reference()
        self.account, self.year = account, year

    def apply(self, step: list[events.Event]) -> None:
        for event in step:
            (
                self.reference if event.originator_id == self.reference.id else self.distributor
            ).apply(event)

    def closing(self, of: Closing) -> Figure:
        books = Books(self.distributor, self.reference, self.year)
        if self.account not in books.accounts_in(self.year):
            return lacking(error("Nothing was recorded for the account."))
        return of(books, self.account, self.year)


def _effect(causes: list[events.Event], effect: Decimal, last: int) -> results.Effect:
    text = summary(causes[-1])
    if len(causes) > 1:
        text += f", with {counted(len(causes) - 1, 'other event')}"
    numbers = [event.number for event in causes if event.number <= last]
    return results.Effect(
        event=causes[-1].number if causes[-1].number <= last else None,
        events=numbers,
        summary=text,
        effect=effect,
    )


def diff(snapshot: Snapshot, name: str, account: str, year: object, since: Point) -> results.Diff:
    _, account, wanted = locate(snapshot, name, account, year)
    books, start = (
        snapshot.books(name, wanted),
        find_point(snapshot.transaction, snapshot.latest, since, name),
    )
    if start.number > snapshot.head.number:
        raise InputError(
            f"--since comes to event {start.number}, after --as-of. Give an earlier point."
        )
    history = [
        event for _, event in sorted((books.reference.events | books.distributor.events).items())
    ]
    replay = _Replay(books.name, account, wanted)
    replay.apply([event for event in history if event.number <= start.number])

    carries = None not in (replay.closing(balance).value, balance(books, account, wanted).value)
    lagged = account_year(books, account, wanted).interest_on_opening is None
    closing: Closing = balance if carries and lagged else _proposed
    before, after = replay.closing(closing), closing(books, account, wanted)
    if after.value is None:
        refuse(after.notes)
    if before.value is None:
        text = f"{place_in_books(account, wanted)} had no closing balance at event {start.number}."
        raise InputError(f"{text} {errors(before.notes)[0].text} Give a later --since.")

    changes, reached = [], before.value
    causes: list[events.Event] = []
    for step in _steps([event for event in history if event.number > start.number], account):
        replay.apply(step)
        causes += [event for event in step if _bears_on(event, account)]
        if (value := replay.closing(closing).value) is not None:
            if value != reached:
                changes.append(
                    _effect(causes, EXACT.subtract(value, reached), snapshot.head.number)
                )
            causes, reached = [], value
    return results.Diff(
        distributor=books.name,
        account=account,
        year=str(wanted),
        since=mark(start.number, start.hash),
        before=before.value,
        after=after.value,
        changes=changes,
        **snapshot.answer(after.notes),
    )
