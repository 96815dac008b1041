"""Plans the confirmation of a doubted figure."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

from domain.model.aggregates import Distributor, FigureAggregate
from domain.model.books import Books
from domain.model.describe import summary
from domain.model.events import Confirmed, Event
from domain.pricing.overrides.kinds import is_override
from domain.review.doubts import Doubt, doubts
from domain.values.findings import InputError
from domain.values.names import listed
from ledger.application import History
from ledger.writing.transaction import PendingWrite, WriteReport


def _standing_doubts_of_distributors(history: History, names: list[str]) -> list[Doubt]:
    books = (Books(history.distributor(name), history.reference) for name in names)
    return [doubt for each in books for doubt in doubts(each)]


def _unconfirmed_imports_of_same_file(history: History, event: Event) -> list[Event]:
    """Finds a file's unconfirmed doubts in every distributor, as one confirmation ends them all."""
    distributors = map(history.distributor, history.distributor_names())
    holders: Iterable[FigureAggregate[Any]] = chain([history.reference], distributors)
    return [
        first
        for holder in holders
        for first in holder.with_doubts
        if first.import_id == event.import_id and first.number not in holder.confirmed
    ]


def _overrides_a_derived_figure(history: History, event: Event) -> bool:
    """Tells whether an event overrides a derived figure,
    which can be confirmed even if not in doubt.
    """
    holder = history.aggregate_of(event)
    return isinstance(holder, Distributor) and is_override(Books(holder, history.reference), event)


def _events_to_confirm(history: History, event: Event, standing: list[Doubt]) -> dict[int, Event]:
    """Finds what confirming an event settles: the figure itself,
    or the import that it came from.
    """
    is_doubted = any(each.event.number == event.number for each in standing)
    confirmed = (
        {event.number: event} if is_doubted or _overrides_a_derived_figure(history, event) else {}
    )
    from_a_doubted_file = any(
        each.event.doubts and event.number in each.affected_events for each in standing
    )
    if event.doubts or (from_a_doubted_file and not confirmed):
        confirmed |= {
            first.number: first for first in _unconfirmed_imports_of_same_file(history, event)
        }
    return confirmed


def confirm(changes: PendingWrite, number: int, reason: str) -> WriteReport:
    history = changes.history
    event = history.event(number)
    aggregate = history.aggregate_of(event)
    if isinstance(aggregate, FigureAggregate) and number in aggregate.confirmed:
        return WriteReport(unchanged=1)
    names = [aggregate.name] if aggregate.name and aggregate.exists else history.distributor_names()
    standing = _standing_doubts_of_distributors(history, names)
    if not (confirmed := _events_to_confirm(history, event, standing)):
        doubted = dict.fromkeys(doubt.event.number for doubt in standing)
        others = f"In doubt: event {listed(doubted)}." if doubted else "Nothing is."
        raise InputError(
            f"Event {number} ({summary(event)}) is not in doubt. {others}", code="not-in-doubt"
        )
    for each in confirmed.values():
        holder = history.aggregate_of(each)
        changes.clerk.write(holder, Confirmed, confirms=each.number, reason=reason)
        changes.save(holder)
    return WriteReport()
