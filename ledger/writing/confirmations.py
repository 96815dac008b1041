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


def _unconfirmed_doubt_events_of_import(history: History, event: Event) -> list[Event]:
    """Finds a file's unconfirmed doubts in every distributor, as one confirmation ends them all."""
    distributors = map(history.distributor, history.distributor_names())
    aggregates: Iterable[FigureAggregate[Any]] = chain([history.reference], distributors)
    return [
        first
        for aggregate in aggregates
        for first in aggregate.with_doubts
        if first.import_id == event.import_id and first.number not in aggregate.confirmed
    ]


def _overrides_a_derived_figure(history: History, event: Event) -> bool:
    """Tells whether a figure replaces a derived one, and so needs no doubt to be confirmed."""
    aggregate = history.aggregate_of(event)
    return isinstance(aggregate, Distributor) and is_override(
        Books(aggregate, history.reference), event
    )


def _events_to_confirm(
    history: History, event: Event, open_doubts: list[Doubt]
) -> dict[int, Event]:
    """Gives the event itself, if it is doubted or overrides a derived figure.

    If the doubt is about how its file was read, this adds that import's first event in each
    distributor.
    """
    is_doubted = any(each.event.number == event.number for each in open_doubts)
    confirmed = (
        {event.number: event} if is_doubted or _overrides_a_derived_figure(history, event) else {}
    )
    from_a_doubted_file = any(
        each.event.doubts and event.number in each.affected_events for each in open_doubts
    )
    if event.doubts or (from_a_doubted_file and not confirmed):
        confirmed |= {
            first.number: first for first in _unconfirmed_doubt_events_of_import(history, event)
        }
    return confirmed


def confirm(pending: PendingWrite, number: int, reason: str) -> WriteReport:
    history = pending.history
    event = history.event(number)
    aggregate = history.aggregate_of(event)
    if isinstance(aggregate, FigureAggregate) and number in aggregate.confirmed:
        return WriteReport(unchanged=1)
    names = [aggregate.name] if aggregate.name and aggregate.exists else history.distributor_names()
    all_books = (Books(history.distributor(name), history.reference) for name in names)
    open_doubts = [doubt for books in all_books for doubt in doubts(books)]
    if not (confirmed := _events_to_confirm(history, event, open_doubts)):
        doubted = dict.fromkeys(doubt.event.number for doubt in open_doubts)
        others = f"In doubt: event {listed(doubted)}." if doubted else "Nothing is."
        raise InputError(
            f"Event {number} ({summary(event)}) is not in doubt. {others}", code="not-in-doubt"
        )
    for each in confirmed.values():
        aggregate = history.aggregate_of(each)
        pending.clerk.write(aggregate, Confirmed, confirms=each.number, reason=reason)
        pending.save(aggregate)
    return WriteReport()
