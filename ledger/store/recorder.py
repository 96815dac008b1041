"""Stores and reads events for the eventsourcing library, with each chained to the one before."""

from collections.abc import Generator, Sequence
from contextlib import closing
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

from ledger.boundary.progress import ProgressTracker, untracked
from ledger.store.chain import GENESIS, BrokenChain, Head, Link, chained
from ledger.store.transactions import Transaction

# Events are read with plain SQL, so that a query on a SQLite file needn't load SQLAlchemy.
# The cast is there because SQLite gives text if someone stored text. The + 0 stops the query
# planner from choosing the index on `number` for that condition.
_SELECT_WITH_PREVIOUS_HASH = """
    SELECT this.number, this.originator_id, this.originator_version, this.topic, this.recorded_at,
        CAST(this.state AS {bytes_type}), this.hash, previous.hash, previous.recorded_at
    FROM stored_events AS this
    LEFT JOIN stored_events AS previous ON previous.number = this.number - 1
    WHERE this.number + 0 <= :last_stored AND {rest}
"""

Row = tuple[int, str, int, str, str, bytes, str]  # A row has the columns of stored_events.


@dataclass(frozen=True)
class ChainedEvent(Notification):
    """A stored event carries its time and hash. Its `id` is the number that users see."""

    recorded_at: str
    hash: str


def _event_from_row(row: Row) -> ChainedEvent:
    number, stream, version, topic, recorded_at, state, its_hash = row
    return ChainedEvent(stream, version, topic, state, number, recorded_at, its_hash)


def _altered_history_error(number: int, text: str) -> BrokenChain:
    return BrokenChain(number, f"{text} Run `unders verify`.")


class ChainRecorder(ApplicationRecorder):
    """The recorder sees the ledger up to `head`, and then the events that were inserted here.

    Those wait in memory for `flush`, so a what-if or a refused write needs no right to write, and a
    first write needs no ledger.
    """

    def __init__(self, transaction: Transaction | None, head: Head) -> None:
        self._transaction = transaction
        self._last_stored_number = head.number
        self._unflushed_rows: list[Row] = []
        self._unflushed_by_stream: dict[str, list[Row]] = {}
        self.head = head

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        number, previous, recorded_at = self.head
        rows: list[Row] = []
        for event in stored_events:
            number, hashed = number + 1, from_json(event.state)
            if hashed["number"] != number:
                text = f"Event {number} is out of order: it was made as event {hashed['number']}."
                raise BrokenChain(number, text)
            if hashed["recorded_at"] != recorded_at:  # A write's rows then share one string.
                recorded_at = hashed["recorded_at"]
            stream, version = str(event.originator_id), event.originator_version
            previous = chained(previous, event.topic, event.state)
            rows.append((number, stream, version, event.topic, recorded_at, event.state, previous))
        self._unflushed_rows += rows
        for row in rows:
            self._unflushed_by_stream.setdefault(row[1], []).append(row)
        self.head = Head(number, previous, recorded_at)
        return [row[0] for row in rows]

    def flush(self, transaction: Transaction, track: ProgressTracker = untracked) -> None:
        from ledger.store.tables import stored_events

        rows = track(self._unflushed_rows, "Writing", len(self._unflushed_rows))
        transaction.insert(stored_events, rows)
        self._transaction, self._last_stored_number = transaction, self.head.number
        self._unflushed_rows, self._unflushed_by_stream = [], {}

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> list[ChainedEvent]:
        """Reads all of an aggregate's events before it slices them, to see that none is missing."""
        events = self._select_events_checking_hash_and_time(
            "this.originator_id = :id ORDER BY this.originator_version", id=str(originator_id)
        )
        events += map(_event_from_row, self._unflushed_by_stream.get(str(originator_id), ()))
        for version, event in enumerate(events, 1):
            if event.originator_version != version:
                text = f"An event before event {event.id} is missing or was altered."
                raise _altered_history_error(event.id, text)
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
        named = {f"topic_{at}": topic for at, topic in enumerate(topics)}
        of_topics = f"AND this.topic IN (:{', :'.join(named)})" if topics else ""
        events = self._select_events_checking_hash_and_time(
            f"this.number BETWEEN :first AND :last {of_topics} ORDER BY this.number LIMIT :most",
            first=first,
            last=last,
            most=limit,
            **named,
        )
        waiting = self._unflushed_rows[
            max(0, first - 1 - self._last_stored_number) : max(0, last - self._last_stored_number)
        ]
        events += (e for e in map(_event_from_row, waiting) if not topics or e.topic in topics)
        if not topics and len(events) <= last - first:
            number = min(set(range(first, last + 1)) - {event.id for event in events})
            raise _altered_history_error(number, f"Event {number} is missing.")
        return events[:limit]

    def max_notification_id(self) -> int | None:
        return self.head.number or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> NoReturn:
        raise NotSupportedError("One transaction never sees another's new events.")

    def first_events(self) -> list[ChainedEvent]:
        """Gives each aggregate's first event.

        The version is written into the SQL, as the partial index isn't used for a parameter.
        """
        waiting = [
            _event_from_row(rows[0])
            for rows in self._unflushed_by_stream.values()
            if rows[0][2] == 1
        ]
        return (
            self._select_events_checking_hash_and_time(
                "this.originator_version = 1 ORDER BY this.number"
            )
            + waiting
        )

    def _select_events_checking_hash_and_time(
        self, rest: str, **values: object
    ) -> list[ChainedEvent]:
        """Selects events by the rest of a query, and checks each against the event before it."""
        if not (self._transaction and self._last_stored_number):
            return []
        events = []
        query = _SELECT_WITH_PREVIOUS_HASH.format(
            bytes_type=self._transaction.bytes_type, rest=rest
        )
        rows = self._transaction.select(query, last_stored=self._last_stored_number, **values)
        for number, stream, version, topic, at, state, its_hash, previous, earlier in rows:
            if its_hash != chained(previous or GENESIS, topic, state):
                text = f"Event {number} doesn't match its hash, so the history was altered."
                raise _altered_history_error(number, text)
            if earlier and at < earlier:
                raise _altered_history_error(
                    number, f"Event {number} is dated before event {number - 1}."
                )
            events.append(ChainedEvent(stream, version, topic, state, number, at, its_hash))
        return events


def links(transaction: Transaction) -> Generator[Link, None, None]:
    """Reads the table unchecked, so that a caller can find where the chain first breaks."""
    query = (
        f"SELECT number, topic, CAST(state AS {transaction.bytes_type}), hash, recorded_at "
        "FROM stored_events ORDER BY number"
    )
    with closing(transaction.stream(query)) as rows:
        yield from map(Link._make, rows)
