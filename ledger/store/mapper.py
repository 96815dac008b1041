"""Turns events into stored bytes and back, upcasting older versions."""

import json
from collections.abc import Mapping
from typing import Any

from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent

from domain.model.events import TOPICS, Event
from domain.values.findings import StoreError
from ledger.store.chain import BrokenChain
from ledger.store.recorder import ChainedEvent

# Bytes that Unders never wrote can raise any of these on their way into an aggregate.
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


def unreadable(number: int) -> BrokenChain:
    return BrokenChain(
        number, f"Event {number} is not one that Unders wrote: it can't be replayed."
    )


class NewerRelease(StoreError):
    def __init__(self, what: str) -> None:
        super().__init__(
            f"{what} is unknown to this release of Unders. Upgrade to a newer one.",
            code="newer-format",
        )


class EventMapper(Mapper[str]):
    """Looks topics up in our own table: the library's way imports any name that it is given."""

    def __init__(self, topics: Mapping[str, type[Event]] = TOPICS) -> None:
        super().__init__(JSONTranscoder())
        self._class_and_version_by_topic = {
            topic: (kind, kind.model_fields["class_version"].default)
            for topic, kind in topics.items()
        }

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        state = domain_event.model_dump_json(exclude_none=True).encode()
        return StoredEvent(
            domain_event.originator_id, domain_event.originator_version, domain_event.TOPIC, state
        )

    def to_domain_event(self, stored_event: StoredEvent) -> Event:
        """Decodes an event, and checks that its row's columns agree with its hashed bytes."""
        stored = stored_event
        if not isinstance(stored, ChainedEvent):
            return self.decode(stored.topic, stored.state)
        try:
            event = self.decode(stored.topic, stored.state)
        except MALFORMED:
            raise unreadable(stored.id) from None
        if (
            event.number != stored.id
            or event.originator_id != stored.originator_id
            or event.originator_version != stored.originator_version
            or event.recorded_at != stored.recorded_at
        ):
            text = f"Event {stored.id} was altered: its columns disagree with its hashed bytes."
            raise BrokenChain(stored.id, text)
        return event

    def decode(self, topic: str, state: bytes) -> Event:
        if topic not in self._class_and_version_by_topic:
            raise NewerRelease(f"The kind of event {topic[:80]!r}")
        kind, current = self._class_and_version_by_topic[topic]
        if state.startswith(b'{"class_version":%d,' % current):
            event = kind.model_validate_json(state)
            # pydantic's record of which fields were given is half an event's memory, and unused.
            event.model_fields_set.clear()
            return event
        fields = json.loads(state)
        version = fields["class_version"]
        if version > current:
            raise NewerRelease(f"Version {version} of the event {topic}")
        for step in range(version, current):
            getattr(kind, f"upcast_v{step}_v{step + 1}")(fields)
        return kind.model_validate(fields | {"class_version": current})


MAPPER = EventMapper()
