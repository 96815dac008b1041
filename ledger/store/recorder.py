"""eventsourcing's recorder on SQLAlchemy Core, with each event chained to the one before."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any
from uuid import UUID

from eventsourcing.persistence import AggregateRecorder, StoredEvent
from sqlalchemy import Connection, LargeBinary, Table, cast, literal_column, select

from ledger.store import tables
from ledger.store.chain import GENESIS, BrokenChain, chained

EVENTS = tables.stored_events
_EARLIER = EVENTS.alias()
_BATCH = 2000


@dataclass(frozen=True)
class ChainedEvent(StoredEvent):
    number: int
    recorded_at: str
    hash: str


def insert_rows(connection: Connection, table: Table, rows: Iterable[tuple[object, ...]]) -> None:
    """Rows are in the table's column order. Tuples skip Core's work on each row's parameters."""
    marks = ", ".join(["?" if connection.dialect.name == "sqlite" else "%s"] * len(table.columns))
    statement = f"INSERT INTO {table.name} ({', '.join(table.columns.keys())}) VALUES ({marks})"
    remaining = iter(rows)
    while batch := list(islice(remaining, _BATCH)):
        connection.exec_driver_sql(statement, batch)


class ChainRecorder(AggregateRecorder):
    """Works inside its caller's transaction, and sees no event after `last`."""

    def __init__(self, connection: Connection, last: int) -> None:
        self.connection = connection
        self.last = last

    def insert_events(self, stored_events: Iterable[Any], **kwargs: Any) -> None:
        """Takes ChainedEvents, which already have their numbers and hashes."""
        rows = (
            (
                e.number,
                e.originator_id,
                e.originator_version,
                e.topic,
                e.recorded_at,
                e.state,
                e.hash,
            )
            for e in stored_events
        )
        insert_rows(self.connection, EVENTS, rows)

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> list[ChainedEvent]:
        version = EVENTS.c.originator_version
        conditions = [EVENTS.c.originator_id == originator_id]
        conditions += [] if gt is None else [version > gt]
        conditions += [] if lte is None else [version <= lte]
        return self.where(conditions, version.desc() if desc else version, limit)

    def first_events(self) -> list[ChainedEvent]:
        """One from each aggregate. The literal lets the partial index serve."""
        first = EVENTS.c.originator_version == literal_column("1")
        return self.where([first], EVENTS.c.number)

    def where(
        self, conditions: list[Any], order: Any, limit: int | None = None
    ) -> list[ChainedEvent]:
        """Each event is checked against its hash, so an altered one never enters an answer."""
        own, before = EVENTS.c, _EARLIER
        query = (
            select(
                own.originator_id,
                own.originator_version,
                own.topic,
                cast(own.state, LargeBinary),
                own.number,
                own.recorded_at,
                own.hash,
                before.c.hash,
            )
            .outerjoin(before, before.c.number == own.number - 1)
            .where(own.number + 0 <= self.last, *conditions)  # + 0 keeps the planner off this index
            .order_by(order)
            .limit(limit)
        )
        events = []
        for *columns, previous in self.connection.execute(query).all():
            event = ChainedEvent(*columns)
            if event.hash != chained(previous or GENESIS, event.topic, event.state):
                text = f"Event {event.number} doesn't match its hash, so the history was altered."
                raise BrokenChain(event.number, f"{text} Run `unders verify`.")
            events.append(event)
        return events
