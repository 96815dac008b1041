"""Turns events into stored bytes and back, upcasting older versions."""

import json
from collections.abc import Mapping
from typing import Any

from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent

from domain.model.events import TOPICS, Event
from domain.values.findings import StoreError


class NewerRelease(StoreError):
    def __init__(self, what: str) -> None:
        super().__init__(f"{what} is unknown to this release of Unders. Upgrade to a newer one.")


class EventMapper(Mapper[str]):
    """Looks topics up in our own table: the library's way imports any name that it is given."""

    def __init__(self, topics: Mapping[str, type[Event]] = TOPICS) -> None:
        super().__init__(JSONTranscoder())
        self._kinds = {
            topic: (kind, kind.model_fields["class_version"].default)
            for topic, kind in topics.items()
        }

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        state = domain_event.model_dump_json(exclude_none=True).encode()
        return StoredEvent(
            domain_event.originator_id, domain_event.originator_version, domain_event.TOPIC, state
        )

    def to_domain_event(self, stored_event: StoredEvent) -> Event:
        return self.decode(stored_event.topic, stored_event.state)

    def decode(self, topic: str, state: bytes) -> Event:
        if topic not in self._kinds:
            raise NewerRelease(f"The kind of event {topic[:80]!r}")
        kind, current = self._kinds[topic]
        if state.startswith(b'{"class_version":%d,' % current):
            return kind.model_validate_json(state)
        fields = json.loads(state)
        version = fields["class_version"]
        if version > current:
            raise NewerRelease(f"Version {version} of the event {topic}")
        for step in range(version, current):
            getattr(kind, f"upcast_v{step}_v{step + 1}")(fields)
        return kind.model_validate(fields | {"class_version": current})
