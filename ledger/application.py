"""The eventsourcing application replays aggregates, saves their events, and lists the history."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

from eventsourcing.application import Application
from eventsourcing.utils import Environment, EnvType

from domain.decisions.attachments import Attachments
from domain.decisions.customers import CustomerRegister
from domain.decisions.recording import Clerk
from domain.model.aggregates import Aggregate, Distributor, ReferenceData
from domain.model.events import Event, Renamed, Undone
from domain.values.findings import InputError
from domain.values.names import fold, stream_id
from ledger.boundary.arguments import unknown_distributor
from ledger.store.chain import Head, read_head
from ledger.store.mapper import MALFORMED, MAPPER, EventMapper, unreadable
from ledger.store.recorder import ChainedEvent, ChainRecorder
from ledger.store.transactions import Transaction

A = TypeVar("A", bound=Aggregate)


def empty_aggregate(first: Event) -> Aggregate:
    """Makes the empty aggregate whose stream starts with this event."""
    name = first.distributor or ""
    kinds: list[Aggregate] = (
        [Distributor(name), CustomerRegister(name)] if name else [ReferenceData()]
    )
    aggregate = next(
        (each for each in (*kinds, Attachments()) if each.id == first.originator_id), None
    )
    if aggregate is None:
        raise unreadable(first.number)
    return aggregate


class Unsaved(NamedTuple):
    """Pairs an aggregate with the clerk's new events, in the shape that `History.save` needs."""

    aggregate: Aggregate
    clerk: Clerk

    @property
    def id(self) -> str:
        return self.aggregate.id

    @property
    def version(self) -> int:
        return self.aggregate.version

    def collect_events(self) -> list[Event]:
        events, self.clerk.written = self.clerk.written, []
        return events


class History(Application[str]):
    """Reads the ledger up to `head`, in one transaction.

    The transaction is None if the ledger doesn't exist yet. What is saved can be read back at once,
    and is stored only if the recorder is flushed.
    """

    log_section_size = 1000
    mapper: EventMapper
    recorder: ChainRecorder

    def __init__(self, transaction: Transaction | None, head: Head) -> None:
        self.transaction, self.head = transaction, head
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """Gives an empty environment, so that no variable can add a cipher, a cache or a store."""
        return Environment(name, {})

    def construct_mapper(self) -> EventMapper:
        return MAPPER

    def construct_recorder(self) -> ChainRecorder:
        return ChainRecorder(self.transaction, self.head)

    def replay(self, aggregate: A, before_each: Callable[[Event], None] | None = None) -> A:
        """Fills an empty aggregate. One that has no events stays at version 0."""

        def project(_: A | None, events: Iterable[Any]) -> A:
            for event in events:
                try:
                    if before_each:
                        before_each(event)
                    aggregate.apply(event)
                except MALFORMED:
                    raise unreadable(event.number) from None
            return aggregate

        return self.repository.get(aggregate.id, projector_func=project)

    @cached_property
    def reference(self) -> ReferenceData:
        return self.replay(ReferenceData())

    @cached_property
    def attachments(self) -> Attachments:
        return self.replay(Attachments())

    @cached_property
    def _distributors_whose_name_may_have_changed(self) -> dict[str, Distributor]:
        """Maps ids to the distributors whose first event may no longer give their name."""
        return {each.id: each for each in self.distributors_with(Renamed.TOPIC, Undone.TOPIC)}

    @cached_property
    def _first_name_by_later_name(self) -> dict[str, str]:
        """Maps each later name to the first. Even one given after `head` finds its distributor."""
        latest = read_head(self.transaction) if self.transaction else self.head
        today = self if latest == self.head else History(self.transaction, latest)
        return {
            fold(event.to): distributor.first_name
            for history in dict.fromkeys((today, self))
            for distributor in history._distributors_whose_name_may_have_changed.values()
            for event in distributor.effective_events()
            if isinstance(event, Renamed)
        }

    def forget_names(self) -> None:
        """Clears the cached names, after an event that renames or may end a distributor."""
        for cached in ("_distributors_whose_name_may_have_changed", "_first_name_by_later_name"):
            vars(self).pop(cached, None)

    def first_name(self, name: str) -> str:
        """Gives the name under which a distributor was first recorded, from any name of it."""
        return self._first_name_by_later_name.get(fold(name), name)

    def distributor(self, name: str, *, or_new: bool = False) -> Distributor:
        """Replays a distributor, which is found by any name that it has had."""
        found = self.replay(Distributor(name))
        if not found.exists and fold(name) in self._first_name_by_later_name:
            found = self.replay(Distributor(self.first_name(name)))
        if not found.exists:
            if not or_new:
                raise unknown_distributor(name, self.distributor_names())
            found.name = name
        return found

    def distributor_names(self) -> list[str]:
        """Lists the distributors' names, in the order in which they were first recorded."""
        names = {
            event.originator_id: event.distributor
            for event in self.first_events()
            if event.distributor
            and event.originator_id == stream_id(Distributor.KIND, event.distributor)
        }
        names |= {
            key: each.name if each.exists else ""
            for key, each in self._distributors_whose_name_may_have_changed.items()
        }
        return list(filter(None, names.values()))

    def register(self, name: str) -> CustomerRegister:
        """Replays the register of a distributor's customers."""
        return self.register_of(self.distributor(name))

    def register_of(self, distributor: Distributor) -> CustomerRegister:
        return self.replay(CustomerRegister(distributor.first_name))

    def aggregate_of(self, event: Event) -> Aggregate:
        """Replays the aggregate that an event belongs to."""
        if event.originator_id == ReferenceData().id:
            return self.reference
        if event.originator_id == Attachments().id:
            return self.attachments
        [first] = self.recorder.select_events(event.originator_id, limit=1)
        return self.replay(empty_aggregate(self.mapper.to_domain_event(first)))

    def distributors_with(self, *topics: str) -> Iterator[Distributor]:
        """Replays each distributor that has an event of one of these kinds."""
        events = map(self.mapper.to_domain_event, self.oldest_first(*topics))
        for event in {event.originator_id: event for event in events}.values():
            if isinstance(aggregate := self.aggregate_of(event), Distributor):
                yield aggregate

    def first_events(self) -> list[Event]:
        """Gives the first event of each aggregate."""
        return list(map(self.mapper.to_domain_event, self.recorder.first_events()))

    def _read_log_section(
        self, start: int, stop: int, topics: Sequence[str] = ()
    ) -> list[ChainedEvent]:
        found = self.notification_log.select(start, self.log_section_size, stop, topics)
        return cast(list[ChainedEvent], found)

    def oldest_first(self, *topics: str, start: int = 1) -> Iterator[ChainedEvent]:
        """Streams the events from `start` on. With topics, it gives only those kinds."""
        while section := self._read_log_section(start, self.recorder.head.number, topics):
            yield from section
            start = section[-1].id + 1

    def newest_first(self, before: int | None = None) -> Iterator[ChainedEvent]:
        last = before - 1 if before else self.recorder.head.number
        for stop in range(last, 0, -self.log_section_size):
            yield from reversed(self._read_log_section(stop - self.log_section_size + 1, stop))

    def event(self, number: int) -> Event:
        if self.transaction is None and not self.recorder.head.number:
            raise InputError(
                f"There is no ledger yet, so there is no event {number}. Check --db.",
                code="no-such-event",
            )
        last = self.recorder.head.number
        if not 0 < number <= last:
            raise InputError(
                f"There is no event {number}: the ledger has {last}. `unders log` lists them.",
                code="no-such-event",
            )
        return self.mapper.to_domain_event(*self._read_log_section(number, number))
