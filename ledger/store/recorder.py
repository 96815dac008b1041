"""eventsourcing's recorder on SQLAlchemy Core, with each event chained to the one before."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn
from uuid import UUID

from eventsourcing.persistence import (
    ApplicationRecorder,
    Notification,
    NotSupportedError,
    StoredEvent,
)
from pydantic_core import from_json
from sqlalchemy import LargeBinary, Select, bindparam, cast, literal_column, select

from ledger.boundary.progress import Track, untracked
from ledger.store.chain import GENESIS, BrokenChain, Head, Link, chained
from ledger.store.tables import stored_events as table
from ledger.store.transactions import Transaction

_THIS, _PREVIOUS = table.c, table.alias()
_STATE = cast(_THIS.state, LargeBinary)  # SQLite gives text if someone stored text.
_WITH_THE_ONE_BEFORE = (
    select(*(_STATE if column is _THIS.state else column for column in _THIS))
    .add_columns(_PREVIOUS.c.hash, _PREVIOUS.c.recorded_at)
    .outerjoin(_PREVIOUS, _PREVIOUS.c.number == _THIS.number - 1)
    .where(_THIS.number + 0 <= bindparam("last"))  # The + 0 keeps the planner off this index.
)

Row = tuple[int, str, int, str, str, bytes, str]  # These are the table's columns.


@dataclass(frozen=True)
class ChainedEvent(Notification):
    """A stored event's `id` is the number that users see."""

    recorded_at: str
    hash: str


def _event(row: Row) -> ChainedEvent:
    number, stream, version, topic, recorded_at, state, its_hash = row
    return ChainedEvent(stream, version, topic, state, number, recorded_at, its_hash)


def _altered(number: int, text: str) -> BrokenChain:
    return BrokenChain(number, f"{text} Run `unders verify`.")


class ChainRecorder(ApplicationRecorder):
    """Sees the ledger up to `head`, and then the events inserted here.

    Those wait in memory for `flush`, so a what-if or a refused write needs no right to write, and
    a first write needs no ledger.
    """

    def __init__(self, transaction: Transaction | None, head: Head) -> None:
        self._transaction = transaction
        self._flushed = head.number
        self._waiting: list[Row] = []
        self._waiting_in: dict[str, list[Row]] = {}
        self.head = head

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        number, previous, recorded_at = self.head
        rows: list[Row] = []
        for event in stored_events:
            number, signed = number + 1, from_json(event.state)
            if signed["number"] != number:
                text = f"Event {number} is out of order: it was made as event {signed['number']}."
                raise BrokenChain(number, text)
            if signed["recorded_at"] != recorded_at:  # A write's rows then share one string.
                recorded_at = signed["recorded_at"]
            stream, version = str(event.originator_id), event.originator_version
            previous = chained(previous, event.topic, event.state)
            rows.append((number, stream, version, event.topic, recorded_at, event.state, previous))
        self._waiting += rows
        for row in rows:
            self._waiting_in.setdefault(row[1], []).append(row)
        self.head = Head(number, previous, recorded_at)
        return [row[0] for row in rows]

    def flush(self, transaction: Transaction, track: Track = untracked) -> None:
        transaction.insert(table, track(self._waiting, "Writing", len(self._waiting)))
        self._transaction, self._flushed = transaction, self.head.number
        self._waiting, self._waiting_in = [], {}

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> list[ChainedEvent]:
        """Reads the whole stream, as only that shows that none of it is missing."""
        stream = _WITH_THE_ONE_BEFORE.where(_THIS.originator_id == originator_id)
        events = self._checked(stream.order_by(_THIS.originator_version))
        events += map(_event, self._waiting_in.get(str(originator_id), ()))
        for version, event in enumerate(events, 1):
            if event.originator_version != version:
                text = f"An event before event {event.id} is missing or was altered."
                raise _altered(event.id, text)
        return events[gt:lte][:: -1 if desc else 1][:limit]

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> list[ChainedEvent]:
        first = 1 if start is None else max(1, start + (not inclusive_of_start))
        last = self.head.number if stop is None else min(stop, self.head.number)
        last = last if topics else min(last, first + limit - 1)
        query = _WITH_THE_ONE_BEFORE.where(_THIS.number.between(first, last))
        query = query.where(_THIS.topic.in_(topics)) if topics else query
        events = self._checked(query.order_by(_THIS.number).limit(limit))
        waiting = self._waiting[max(0, first - 1 - self._flushed) : max(0, last - self._flushed)]
        events += (e for e in map(_event, waiting) if not topics or e.topic in topics)
        if not topics and len(events) <= last - first:
            number = min(set(range(first, last + 1)) - {event.id for event in events})
            raise _altered(number, f"Event {number} is missing.")
        return events[:limit]

    def max_notification_id(self) -> int | None:
        return self.head.number or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> NoReturn:
        raise NotSupportedError("One transaction never sees another's new events.")

    def first_events(self) -> list[ChainedEvent]:
        """Gives each aggregate's first event. The literal 1 lets the partial index serve."""
        first = _WITH_THE_ONE_BEFORE.where(_THIS.originator_version == literal_column("1"))
        waiting = [_event(rows[0]) for rows in self._waiting_in.values() if rows[0][2] == 1]
        return self._checked(first.order_by(_THIS.number)) + waiting

    def _checked(self, query: Select[Any]) -> list[ChainedEvent]:
        """Each event is held to the one before it, so an altered one never enters an answer."""
        if not (self._transaction and self._flushed):
            return []
        events = []
        rows = self._transaction.connection.execute(query, {"last": self._flushed}).all()
        for number, stream, version, topic, at, state, its_hash, previous, earlier in rows:
            if its_hash != chained(previous or GENESIS, topic, state):
                text = f"Event {number} doesn't match its hash, so the history was altered."
                raise _altered(number, text)
            if earlier and at < earlier:
                raise _altered(number, f"Event {number} is dated before event {number - 1}.")
            events.append(ChainedEvent(stream, version, topic, state, number, at, its_hash))
        return events


def links(transaction: Transaction) -> Generator[Link, None, None]:
    """Reads the table unchecked, so that a caller can find where the chain first breaks."""
    query = select(_THIS.number, _THIS.topic, _STATE, _THIS.hash, _THIS.recorded_at)
    query = query.order_by(_THIS.number).execution_options(yield_per=2000)
    with transaction.connection.execute(query) as rows:
        yield from map(Link._make, rows)
