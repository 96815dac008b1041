"""One transaction's events and projections: planned in memory, then committed together."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from domain.decisions.recording import Clerk
from domain.model.aggregates import Aggregate, Distributor
from domain.model.books import Books
from domain.model.events import Renamed, Undone
from domain.values.cures import Undo
from domain.values.findings import Finding
from ledger.application import History, Unsaved
from ledger.boundary.commands import command_for
from ledger.boundary.progress import Track
from ledger.projections import stored as projection
from ledger.projections.documents import project
from ledger.projections.updating import project_all, project_some
from ledger.results.common import as_messages, mark
from ledger.results.recording import Change, Written
from ledger.store import kept_files
from ledger.store.chain import BrokenChain, Head, read_head
from ledger.store.database import Database
from ledger.store.transactions import Transaction
from ledger.writing.keeping import Keeping


@dataclass
class Report:
    """What a plan has to tell the user."""

    unchanged: int = 0
    changes: list[Change] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)  # to ask first, if someone is there


def _time_after(head: Head) -> str:
    """Later than the last write, whatever the clock says, so that a time names one write."""
    moment = datetime.now(UTC)
    if head.number:
        try:
            last = datetime.fromisoformat(head.recorded_at)
            moment = max(moment, last + timedelta(microseconds=1))
        except (ValueError, TypeError, OverflowError):
            text = f"The time of event {head.number} was altered. Run `unders verify`."
            raise BrokenChain(head.number, text) from None
    return moment.isoformat(timespec="microseconds")


class Changes:
    def __init__(self, history: History, by: str) -> None:
        self.history = history
        self.clerk = Clerk(history.head.number, _time_after(history.head), by)
        self.files = Keeping(history.transaction, history.head.number)
        self._projections: dict[str, projection.Projected] = {}
        self._reference_changed = False

    @property
    def recorded(self) -> int:
        return self.history.recorder.head.number - self.history.head.number

    @property
    def to_store(self) -> bool:
        return bool(self.files.new or self.recorded)

    def keep(self, aggregate: Aggregate, books: Books | None = None) -> None:
        """Saves and projects what the clerk wrote on this aggregate, so that it can be let go.

        A caller that will go on to read the distributor's books passes them, to share the work.
        """
        self.files.notice(aggregate, self.clerk.written)
        mends = any(isinstance(event, Undone | Renamed) for event in self.clerk.written[:1])
        if not self.history.save(Unsaved(aggregate, self.clerk)):
            return
        if mends:
            self.history.forget_names()
        if isinstance(aggregate, Distributor):
            books = books or Books(aggregate, self.history.reference)
            self._projections[aggregate.name] = project(books)
        elif aggregate is self.history.reference:
            self._reference_changed = True
            self._projections.clear()

    def store(self, transaction: Transaction, stale: bool, track: Track) -> None:
        recorder = self.history.recorder
        recorder.flush(transaction, track)
        kept_files.add(transaction, self.files.new)
        if stale or self._reference_changed:
            project_all(transaction, recorder.head, track, self._projections)
        else:
            project_some(transaction, recorder.head, self._projections)


Plan = Callable[[Changes], Report | None]


def transact(database: Database, by: str, track: Track, plan: Plan, dry_run: bool) -> Written:
    """Plans under the write lock, so that what `plan` read still holds when it commits."""

    def planned(transaction: Transaction | None, head: Head) -> tuple[Changes, Report]:
        changes = Changes(History(transaction, head), by)
        return changes, plan(changes) or Report(unchanged=int(not changes.recorded))

    # A refused first write must leave no file behind, so it is planned before there is one.
    made = None if database.exists() else planned(None, Head())
    if made is None or (made[0].to_store and not dry_run):
        with database.reading() if dry_run else database.writing() as transaction:
            head = read_head(transaction)
            stale = not projection.is_current(transaction, head)
            made = made if made and head.number == 0 else planned(transaction, head)
            if made[0].to_store and not dry_run:
                made[0].store(transaction, stale, track)
        made[1].findings += transaction.warnings
    changes, report = made
    report.findings += changes.files.findings(dry_run)
    head = changes.history.head if dry_run else changes.history.recorder.head
    written = Written(
        recorded=changes.recorded,
        unchanged=report.unchanged,
        head=mark(head.number, head.hash),
        changes=report.changes,
        undo=command_for(Undo(head.number)) if changes.recorded and not dry_run else None,
        findings=as_messages(report.findings),
    )
    if dry_run:
        written["understood"] = report.understood
    return written
