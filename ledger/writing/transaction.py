"""Plans one transaction's events and projections in memory, and then commits them together."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from domain.decisions.recording import Clerk
from domain.model.aggregates import Aggregate, Distributor
from domain.model.books import Books
from domain.model.events import FiguresRepeated, Renamed, Undone, YearApproved
from domain.review.settled_years import find_moved_settled_balances, warn_of_moved_settled_balances
from domain.values.cures import Undo
from domain.values.findings import Finding
from ledger.application import History, Unsaved
from ledger.boundary.commands import command_for
from ledger.boundary.progress import ProgressTracker
from ledger.projections import stored as projection
from ledger.projections.documents import project
from ledger.projections.updating import project_all, save_projections
from ledger.results.common import as_messages, mark
from ledger.results.recording import Change, Written
from ledger.store import kept_files
from ledger.store.chain import BrokenChain, Head, read_head
from ledger.store.database import Database
from ledger.store.transactions import Transaction
from ledger.writing.keeping import FilesToKeep


@dataclass
class WriteReport:
    """A plan returns a report of what it has to tell the user."""

    unchanged: int = 0
    changes: list[Change] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)


def _timestamp_later_than_last_write(head: Head) -> str:
    """Keeps each write's time unique, even if the clock has been put back."""
    moment = datetime.now(UTC)
    if head.number:
        try:
            last = datetime.fromisoformat(head.recorded_at)
            moment = max(moment, last + timedelta(microseconds=1))
        except (ValueError, TypeError, OverflowError):
            text = f"The time of event {head.number} was altered. Run `unders verify`."
            raise BrokenChain(head.number, text) from None
    return moment.isoformat(timespec="microseconds")


class PendingWrite:
    """Holds the events, files and projections that a write has planned, until they are stored."""

    def __init__(self, history: History, by: str, role: str | None = None) -> None:
        self.history = history
        self.clerk = Clerk(
            history.head.number, _timestamp_later_than_last_write(history.head), by, role
        )
        self.files = FilesToKeep(history.transaction, history.head.number)
        self._projections: dict[str, projection.Projection] = {}
        self._reference_changed = False
        self._settled_year_findings: list[Finding] = []
        self.recorded = 0  # The count leaves out events that only list a file's repeats.

    @property
    def is_empty(self) -> bool:
        return not self.files.new and self.history.recorder.head == self.history.head

    def save(self, aggregate: Aggregate, books: Books | None = None) -> None:
        """Saves and projects the aggregate's new events, so that it needn't stay in memory.

        A caller that will go on to read the distributor's books passes them, to share the work.
        """
        self.files.mark_events(aggregate, self.clerk.written)
        self.recorded += sum(type(event) is not FiguresRepeated for event in self.clerk.written)
        may_rename = any(isinstance(event, Undone | Renamed) for event in self.clerk.written[:1])
        if not self.history.save(Unsaved(aggregate, self.clerk)):
            return
        if may_rename:
            self.history.forget_names()
        if isinstance(aggregate, Distributor):
            books = books or Books(aggregate, self.history.reference)
            self._projections[aggregate.name] = project(books)
            if not self._reference_changed:
                self._settled_year_findings += self._warnings_on_moved_settled_balances(books)
        elif aggregate is self.history.reference:
            self._reference_changed = True
            self._projections.clear()

    def _warnings_on_moved_settled_balances(self, books: Books) -> Iterator[Finding]:
        moved = find_moved_settled_balances(books, self.history.head.number)
        return warn_of_moved_settled_balances(books.name, moved)

    def warn_of_moved_settled_years(self) -> list[Finding]:
        """Warns of each settled year that the write moves. A new CPI can move any distributor's."""
        if not self._reference_changed:
            return self._settled_year_findings
        history = self.history
        return [
            finding
            for distributor in history.distributors_with(YearApproved.TOPIC)
            for finding in self._warnings_on_moved_settled_balances(
                Books(distributor, history.reference)
            )
        ]

    def store(self, transaction: Transaction, is_stale: bool, track: ProgressTracker) -> None:
        recorder = self.history.recorder
        recorder.flush(transaction, track)
        kept_files.add(transaction, self.files.new)
        if is_stale or self._reference_changed:
            project_all(transaction, recorder.head, track, self._projections)
        else:
            save_projections(transaction, recorder.head, self._projections)


# A plan adds events to a pending write. It may be run twice, so it changes nothing else.
Plan = Callable[[PendingWrite], WriteReport | None]


def _plan_and_store_write(
    database: Database, by: str, track: ProgressTracker, plan: Plan, dry_run: bool
) -> tuple[PendingWrite, WriteReport]:
    """Runs a plan and, unless this is a dry run, stores its events.

    The write lock is held from the plan to the commit, so that what the plan read still holds.
    """

    def run_plan(transaction: Transaction | None, head: Head) -> tuple[PendingWrite, WriteReport]:
        pending = PendingWrite(History(transaction, head), by, database.role(transaction))
        report = plan(pending) or WriteReport(unchanged=int(not pending.recorded))
        report.findings += pending.warn_of_moved_settled_years()
        return pending, report

    # A refused first write must leave no file behind, so it is planned before there is one.
    first = None if database.exists() else run_plan(None, Head())
    if first and (dry_run or first[0].is_empty):
        return first
    with database.reading() if dry_run else database.writing() as transaction:
        head = read_head(transaction)
        is_stale = not projection.is_current(transaction, head)
        pending, report = first if first and head.number == 0 else run_plan(transaction, head)
        if not (pending.is_empty or dry_run):
            pending.store(transaction, is_stale, track)
            report.findings += database.first_write_warnings(transaction)
    report.findings += transaction.warnings
    return pending, report


def transact(
    database: Database, by: str, track: ProgressTracker, plan: Plan, dry_run: bool
) -> Written:
    """Runs a plan as one write, all or nothing, and gives the write's result."""
    pending, report = _plan_and_store_write(database, by, track, plan, dry_run)
    report.findings += pending.files.findings(dry_run)
    head = pending.history.head if dry_run else pending.history.recorder.head
    written = Written(
        recorded=pending.recorded,
        unchanged=report.unchanged,
        head=mark(head.number, head.hash),
        changes=report.changes,
        undo=command_for(Undo(head.number)) if pending.recorded and not dry_run else None,
        findings=as_messages(report.findings),
    )
    if dry_run or report.understood:
        written["understood"] = report.understood
    return written
