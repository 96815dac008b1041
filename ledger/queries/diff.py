"""`diff`: the move in a closing balance, split among the events that caused it."""

from decimal import Decimal

from domain.model import events
from domain.model.books import Books
from domain.revenue.accounts import account_year, balance
from domain.review.doubts import doubts_on
from domain.values.figures import Figure
from domain.values.findings import InputError, errors
from domain.values.items import DUOS, JSA, place_in_books
from domain.values.names import counted
from domain.values.years import Year
from ledger.queries.accounts import locate, refuse
from ledger.queries.as_of import Point
from ledger.queries.completed_years import CompletedYears
from ledger.queries.log import summary_in
from ledger.queries.replay import Measure, Replay, Tally, in_order, steps
from ledger.queries.snapshot import Snapshot
from ledger.results import audit as results
from ledger.results.common import mark


def _proposed(books: Books, account: str, year: Year) -> Figure:
    return account_year(books, account, year).closing


def _bears_on(event: events.Event, account: str) -> bool:
    other = getattr(event, "account", None) not in (None, account, JSA if account == DUOS else None)
    return not (other or isinstance(event, events.ServiceEvent | events.BalancingApproved))


def _effect(
    causes: list[events.Event],
    effect: Decimal,
    snapshot: Snapshot,
    months: list[int],
    of_months: str,
) -> results.Effect:
    others = [event.number for event in causes if event.number not in months]
    last, text = snapshot.head.number, of_months or summary_in(snapshot.history, causes[-1])
    if more := len(others) - (not of_months):
        text += f", with {counted(more, 'other event')}"
    numbers = [number for number in sorted([*months, *others]) if number <= last]
    return results.Effect(
        event=causes[-1].number if causes[-1].number <= last else None,
        events=numbers,
        summary=text,
        effect=effect,
    )


def diff(snapshot: Snapshot, name: str, account: str, year: object, since: Point) -> results.Diff:
    _, account, wanted = locate(snapshot, name, account, year)
    books, start = snapshot.books(name, wanted), snapshot.start_of(since, name)
    history, replay = in_order(books), Replay(books.name, wanted)
    replay.apply([event for event in history if event.number <= start.number])

    carries = None not in (
        replay.figure(balance, account, wanted).value,
        balance(books, account, wanted).value,
    )
    lagged = account_year(books, account, wanted).interest_on_opening is None
    closing: Measure = balance if carries and lagged else _proposed
    before, after = replay.figure(closing, account, wanted), closing(books, account, wanted)
    if after.value is None:
        refuse(after.notes)
    if before.value is None:
        text = f"{place_in_books(account, wanted)} had no closing balance at event {start.number}."
        raise InputError(
            f"{text} {errors(before.notes)[0].text} Give a later --since.", code="bad-moment"
        )

    changes, tally, years = [], Tally(before.value), CompletedYears(replay)
    later = [event for event in history if event.number > start.number]
    for step in steps(later, lambda event: _bears_on(event, account)):
        causes = [event for event in step if _bears_on(event, account)]
        years.before(causes)
        replay.apply(step)
        months = years.completed(causes)
        move = tally.move(causes, replay.figure(closing, account, wanted).value)
        if move and move.amount:
            changes.append(_effect(move.causes, move.amount, snapshot, *months))
    return results.Diff(
        distributor=books.name,
        account=account,
        year=str(wanted),
        since=mark(start.number, start.hash),
        before=before.value,
        after=after.value,
        changes=changes,
        **snapshot.answer([*doubts_on(books, [after]), *after.notes]),
    )
