"""`verify` checks the chain, guards, projections and approvals. `rebuild` mends projections."""

import re
from collections.abc import Iterator

from sqlalchemy import Connection

from domain.decisions.customers import Register
from domain.model.aggregates import Aggregate, Distributor, Reference
from domain.model.events import Event, YearApproved
from domain.values.cures import (
    Cure,
    Rebuild,
)
from domain.values.findings import Finding, InputError
from domain.values.items import place_in_books
from domain.values.names import listed
from ledger.application import MALFORMED, History, apply, numbered, unreadable
from ledger.audit.approvals import Recalculation
from ledger.boundary.progress import Track
from ledger.projections import stored as projection
from ledger.projections.documents import project
from ledger.results.audit import Fault, Verified
from ledger.results.common import as_messages, mark
from ledger.store.chain import BrokenChain, Head, checked, links, projected_up_to, read_head
from ledger.store.database import Database
from ledger.store.recorder import ChainRecorder
from ledger.writing.transaction import project_all

KeptHead = tuple[int, str]
_REBUILD = Rebuild()


def fault(
    text: str, event: int | None = None, mend: Cure | None = None, severity: str = "error"
) -> Fault:
    [message] = as_messages([Finding(severity, text, mend)])
    return {**message, "event": event}


def parse_head(text: str) -> KeptHead:
    if match := re.fullmatch(r"([0-9]{1,18}):([0-9a-f]{64})", text.strip().lower()):
        return int(match[1]), match[2]
    raise InputError(
        "Give --head as N:HASH, with all 64 characters of the hash, as approve printed it."
    )


def check_chain(connection: Connection, head: Head, track: Track) -> None:
    for _ in checked(track(links(connection), "Checking hashes", head.number)):
        pass


def _kept_head(connection: Connection, head: Head, kept: KeptHead) -> Iterator[Fault]:
    number, its_hash = kept
    if number > head.number:
        text = f"The history was cut short: it ends at event {head.number}, but the kept head is"
        yield fault(f"{text} event {number}.", head.number + 1)
    elif read_head(connection, number).hash != its_hash:
        text = f"Event {number} doesn't have the kept hash: the history up to it was rewritten, or"
        yield fault(f"{text} the head is another ledger's.", number)


class Auditor:
    """Replays one aggregate at a time, so its memory doesn't grow with the ledger."""

    def __init__(self, history: History) -> None:
        self.history = history
        self._recalculation: Recalculation
        self.replayed = 0

    def replay(self, first: Event, faults: list[Fault]) -> Aggregate:
        name = first.distributor or ""
        kinds: list[Aggregate] = [Distributor(name), Register(name)] if name else [Reference()]
        aggregate = next((each for each in kinds if each.id == first.originator_id), None)
        if aggregate is None:
            raise unreadable(first.number)
        if isinstance(aggregate, Distributor):
            self._recalculation = Recalculation(aggregate, self.history.reference)
        for event in self.history.events(aggregate.id):
            if isinstance(event, YearApproved) and isinstance(aggregate, Distributor):
                try:
                    faults += [
                        fault(f.text, event.number, severity=f.severity)
                        for f in self._recalculation.check(event)
                    ]
                except MALFORMED:
                    raise unreadable(event.number) from None
            apply(aggregate, event)
        self.replayed += aggregate.version
        return aggregate

    def project(self, distributor: Distributor) -> projection.Projected:
        try:
            return project(self._recalculation.books())
        except MALFORMED:
            raise unreadable(max(distributor.events)) from None


def _compare(connection: Connection, name: str, fresh: projection.Projected) -> Iterator[Fault]:
    stored = projection.read_stored(connection, fresh.id)
    keys = sorted(stored.years.keys() | fresh.years.keys())
    wrong = [
        place_in_books(*key) if key in fresh.years else " ".join(key)
        for key in keys
        if stored.years.get(key) != fresh.years.get(key)
    ]
    wrong += ["its balances"] if stored.summary != fresh.summary else []
    if wrong:
        yield fault(
            f"The projection of {name} differs from a fresh replay, in {listed(wrong)}.",
            mend=_REBUILD,
        )


def _stray_event(connection: Connection, history: History) -> BrokenChain:
    """The first event that no aggregate replays."""
    recorder = ChainRecorder(connection, history.head.number)
    streams = {first.originator_id for first in history.first_events}
    numbers = range(1, history.head.number + 1)
    return unreadable(
        next(n for n in numbers if numbered(recorder, n).originator_id not in streams)
    )


def replay_all(connection: Connection, head: Head, track: Track, compare: bool) -> list[Fault]:
    """Raises BrokenChain at an event that can't be replayed."""
    history = History(connection, head)
    auditor, unseen = Auditor(history), projection.stored_ids(connection) if compare else set()
    faults: list[Fault] = []
    for first in track(history.first_events, "Replaying", len(history.first_events)):
        aggregate = auditor.replay(first, faults)
        if isinstance(aggregate, Distributor):
            fresh = auditor.project(aggregate)
            faults += _compare(connection, aggregate.name, fresh) if compare else []
            unseen.discard(aggregate.id)
    if auditor.replayed != head.number:
        raise _stray_event(connection, history)
    if unseen:
        faults.append(
            fault("The projections hold a distributor that has no events.", mend=_REBUILD)
        )
    return sorted(faults, key=lambda each: each["event"] or head.number + 1)


def _projection_state(connection: Connection, head: Head) -> tuple[bool, list[Fault]]:
    """Whether the projections can be compared with a replay, and if not, why."""
    state = projected_up_to(connection, head)
    if state == (projection.VERSION, head.number) or head.number == 0:
        return True, []
    if state and state[0] == projection.VERSION:
        return False, [
            fault(f"The projections stop at event {state[1]}, before the head.", mend=_REBUILD)
        ]
    text = "The projections are absent or from another release, so queries replay the events."
    return False, [fault(text, mend=_REBUILD, severity="note")]


def verify(
    database: Database, kept: KeptHead | None, track: Track, projections: bool = True
) -> Verified:
    with database.reading() as connection:
        head, guards = read_head(connection), database.missing_guards(connection)
        faults: list[Fault] = []
        try:
            check_chain(connection, head, track)
            compare, stale = _projection_state(connection, head) if projections else (False, [])
            faults += replay_all(connection, head, track, compare) + stale
        except BrokenChain as broken:
            faults.append(fault(str(broken), broken.number))
        faults += _kept_head(connection, head, kept) if kept else []
        if guards:
            text = f"The append-only guard {listed(guards)} is missing or altered, so the database"
            faults.append(
                fault(
                    f"{text} no longer protects history. Export it, and restore it to a new ledger."
                )
            )
    return Verified(events=head.number, head=mark(head.number, head.hash), findings=faults)


def rebuild(database: Database, track: Track) -> Head:
    with database.reading():
        pass  # a rebuild never creates a ledger
    with database.writing() as connection:
        head = read_head(connection)
        check_chain(connection, head, track)
        projection.is_current(connection, head)  # the projections are evidence of a cut
        project_all(connection, head, track)
    return head
