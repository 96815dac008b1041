"""One transaction's events and projections: planned in memory, then committed together."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime

from sqlalchemy import Connection

from domain.decisions.recording import Clerk
from domain.model.aggregates import Aggregate, Distributor
from domain.model.books import Books
from domain.values.findings import Finding
from ledger.application import MAPPER, History
from ledger.boundary.progress import Track
from ledger.projections import stored as projection
from ledger.projections.documents import project
from ledger.results.common import as_messages, mark
from ledger.results.recording import Change, Written
from ledger.store.chain import Head, chained, read_head
from ledger.store.database import Database
from ledger.store.recorder import ChainedEvent, ChainRecorder


@dataclass
class Report:
    """What a plan has to tell the user."""

    unchanged: int = 0
    changes: list[Change] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


class Changes:
    def __init__(self, history: History, by: str) -> None:
        self.history = history
        self.head = history.head
        # Never earlier than the last event, so that a time always means one point in the chain.
        now = max(datetime.now(UTC).isoformat(timespec="microseconds"), self.head.recorded_at)
        self.clerk = Clerk(self.head.number, now, by)
        self.events: list[ChainedEvent] = []
        self.projections: dict[str, projection.Projected] = {}
        self.reference_changed = False

    def keep(self, aggregate: Aggregate) -> None:
        """Turns what the clerk wrote on this aggregate into bytes, so that it can be let go."""
        if not self.clerk.written:
            return
        previous, now = self.head.hash, self.clerk.recorded_at
        for event in self.clerk.written:
            stored = MAPPER.to_stored_event(event)
            previous = chained(previous, stored.topic, stored.state)
            self.events.append(
                ChainedEvent(
                    aggregate.id,
                    stored.originator_version,
                    stored.topic,
                    stored.state,
                    event.number,
                    now,
                    previous,
                )
            )
        self.head = Head(self.clerk.head, previous, now)
        self.clerk.written.clear()
        self.reference_changed |= aggregate is self.history.reference
        if isinstance(aggregate, Distributor):
            self.projections[aggregate.id] = project(Books(aggregate, self.history.reference))

    def commit(self, connection: Connection, stale: bool, track: Track) -> None:
        if not self.events:
            return
        events = track(self.events, "Writing", len(self.events))
        ChainRecorder(connection, self.head.number).insert_events(events)
        if stale or self.reference_changed:
            project_all(connection, self.head, track, self.projections)
            return
        for projected in self.projections.values():
            projection.save(connection, projected)
        projection.mark(connection, self.head)


def project_all(
    connection: Connection,
    head: Head,
    track: Track,
    ready: dict[str, projection.Projected] | None = None,
) -> None:
    history = History(connection, head)
    projection.clear(connection)
    names = history.distributor_names
    for name in track(names, "Projecting", len(names)):
        distributor = Distributor(name)
        projected = (ready or {}).get(distributor.id)
        projection.save(
            connection, projected or project(Books(history.replay(distributor), history.reference))
        )
    projection.mark(connection, head)


Plan = Callable[[Changes], Report | None]


def transact(database: Database, by: str, track: Track, plan: Plan, dry_run: bool) -> Written:
    """Plans under the write lock, so that what `plan` read still holds when it commits."""

    def planned(connection: Connection | None, head: Head) -> tuple[Changes, Report]:
        changes = Changes(History(connection, head), by)
        return changes, plan(changes) or Report(unchanged=int(not changes.events))

    # A refused first write must leave no file behind, so it is planned before there is one.
    made = None if database.exists() else planned(None, Head())
    if made is None or (made[0].events and not dry_run):
        with database.reading() if dry_run else database.writing() as connection:
            head = read_head(connection)
            stale = not projection.is_current(connection, head)
            made = made if made and head.number == 0 else planned(connection, head)
            if not dry_run:
                made[0].commit(connection, stale, track)
    changes, report = made
    head = changes.history.head if dry_run else changes.head
    return Written(
        recorded=len(changes.events),
        unchanged=report.unchanged,
        head=mark(head.number, head.hash),
        changes=report.changes,
        findings=as_messages(report.findings),
    )
