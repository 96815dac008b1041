"""Replays aggregates from the events up to some point."""

from collections.abc import Iterator
from functools import cached_property
from typing import TypeVar

from sqlalchemy import Connection

from domain.model.aggregates import Aggregate, Distributor, Reference
from domain.model.events import Event
from domain.values.findings import InputError
from domain.values.names import stream_id
from ledger.store.chain import BrokenChain, Head
from ledger.store.mapper import EventMapper
from ledger.store.recorder import EVENTS, ChainedEvent, ChainRecorder

A = TypeVar("A", bound=Aggregate)

MAPPER = EventMapper()
# What bytes that were never written by Unders can raise on their way into an aggregate.
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


def unreadable(number: int) -> BrokenChain:
    return BrokenChain(
        number, f"Event {number} is not one that Unders wrote: it can't be replayed."
    )


def decode(stored: ChainedEvent) -> Event:
    try:
        event = MAPPER.to_domain_event(stored)
    except MALFORMED:
        raise unreadable(stored.number) from None
    if (event.number, event.originator_id, event.originator_version, event.recorded_at) != (
        stored.number,
        stored.originator_id,
        stored.originator_version,
        stored.recorded_at,
    ):
        text = f"Event {stored.number} was altered: its columns disagree with its hashed bytes."
        raise BrokenChain(stored.number, text)
    return event


class History:
    """With no connection, it is the history of a ledger that doesn't exist yet."""

    def __init__(self, connection: Connection | None, head: Head) -> None:
        self.head = head
        self.recorder = ChainRecorder(connection, head.number) if connection else None

    def events(self, originator_id: str) -> Iterator[Event]:
        stream = (
            self.recorder.select_events(originator_id) if self.recorder and self.head.number else []
        )
        for version, stored in enumerate(stream, 1):
            if stored.originator_version != version:
                text = f"An event before event {stored.number} is missing or was altered."
                raise BrokenChain(stored.number, f"{text} Run `unders verify`.")
            yield decode(stored)

    def replay(self, aggregate: A) -> A:
        for event in self.events(aggregate.id):
            apply(aggregate, event)
        return aggregate

    @cached_property
    def reference(self) -> Reference:
        return self.replay(Reference())

    @cached_property
    def first_events(self) -> list[Event]:
        return [decode(stored) for stored in self.recorder.first_events()] if self.recorder else []

    @cached_property
    def distributor_names(self) -> list[str]:
        return [
            event.distributor
            for event in self.first_events
            if event.distributor
            and event.originator_id == stream_id(Distributor.KIND, event.distributor)
        ]


def apply(aggregate: Aggregate, event: Event) -> None:
    try:
        aggregate.apply(event)
    except MALFORMED:
        raise unreadable(event.number) from None


def numbered(recorder: ChainRecorder, number: int) -> Event:
    found = (
        recorder.where([EVENTS.c.number == number], EVENTS.c.number)
        if 0 < number <= recorder.last
        else []
    )
    if not found:
        raise InputError(
            f"There is no event {number}: the ledger has {recorder.last}. `unders log` lists them."
        )
    return decode(found[0])
