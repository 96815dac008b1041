"""`verify` checks the chain, guards, files, projections and approvals. `rebuild` projects anew."""

from collections.abc import Iterator
from contextlib import closing

from domain.values.cures import Rebuild
from domain.values.findings import Finding, StoreError, error, note
from domain.values.items import account_and_year
from domain.values.names import listed
from ledger.application import History
from ledger.audit.files import FileAudit
from ledger.audit.replays import WorkerPool, replays
from ledger.boundary.progress import ProgressTracker
from ledger.projections import stored as projection
from ledger.projections.updating import project_all
from ledger.results.audit import Verified
from ledger.results.common import as_messages, mark
from ledger.store.chain import BrokenChain, Head, checked, projected_up_to, read_head
from ledger.store.database import Database
from ledger.store.kept_head import KeptHead
from ledger.store.mapper import unreadable
from ledger.store.recorder import links
from ledger.store.transactions import Transaction


def _damaged_projection_error(text: str) -> Finding:
    return error(text, Rebuild(), code="projection-damaged")


def check_chain(transaction: Transaction, head: Head, track: ProgressTracker) -> None:
    with closing(links(transaction)) as chain:
        for _ in checked(track(chain, "Checking hashes", head.number)):
            pass


def _compare_projection_with_replay(
    transaction: Transaction, name: str, fresh: projection.Projection
) -> Iterator[Finding]:
    stored = projection.read_stored(transaction, fresh.id)
    keys = sorted(stored.years.keys() | fresh.years.keys())
    wrong = [
        account_and_year(*key) if key in fresh.years else " ".join(key)
        for key in keys
        if stored.years.get(key) != fresh.years.get(key)
    ]
    wrong += ["its balances"] if stored.summary != fresh.summary else []
    if wrong:
        text = (
            f"The projection (stored results) of {name} differs from a fresh replay of its "
            f"events, in {listed(wrong)}."
        )
        yield _damaged_projection_error(text)


def _error_for_event_in_no_aggregate(history: History) -> BrokenChain:
    """Blames the first event that no aggregate replays."""
    streams = {first.originator_id for first in history.first_events()}
    events = map(history.mapper.to_domain_event, history.oldest_first())
    return unreadable(next((e.number for e in events if e.originator_id not in streams), 1))


def replay_all(
    transaction: Transaction,
    head: Head,
    track: ProgressTracker,
    compare: bool,
    workers: WorkerPool | None = None,
) -> list[Finding]:
    """Replays every aggregate, and lists the faults in its approvals, projections and files.

    It raises BrokenChain at an event that can't be replayed.
    """
    history = History(transaction, head)
    unseen = projection.stored_ids(transaction) if compare else set()
    faults: list[Finding] = []
    files, files_at_fault = FileAudit(transaction, history), []
    replayed, first_events = 0, history.first_events()
    for each in track(replays(history, first_events, workers), "Replaying", len(first_events)):
        faults += (f._replace(event=number) for number, f in each.approvals)
        if each.projected and compare:
            faults += _compare_projection_with_replay(transaction, each.name, each.projected)
            unseen.discard(each.projected.id)
        replayed += each.events
        files_at_fault += files.lost(each.with_kept_files)
    if replayed != head.number:
        raise _error_for_event_in_no_aggregate(history)
    faults += (each.findings[0] for each in (*files_at_fault, *files.altered()))
    if unseen:
        text = "The projections (stored results) hold a distributor that has no events."
        faults.append(_damaged_projection_error(text))
    return sorted(faults, key=lambda each: each.event or head.number + 1)


def _can_compare_projections_and_why_not(
    transaction: Transaction, head: Head
) -> tuple[bool, list[Finding]]:
    """Says whether the projections can be compared with a replay, and if not, why."""
    state = projected_up_to(transaction, head)
    if state == (projection.VERSION, head.number) or head.number == 0:
        return True, []
    if state and state[0] == projection.VERSION:
        text = f"The projections (stored results) stop at event {state[1]}, before the last event."
        return False, [_damaged_projection_error(text)]
    text = (
        "The projections (stored results) are absent or from another release, so queries replay "
        "the events."
    )
    return False, [note(text, Rebuild(), code="projection-stale")]


def _verify_chain_and_replay(
    transaction: Transaction,
    head: Head,
    track: ProgressTracker,
    projections: bool,
    workers: WorkerPool,
) -> list[Finding]:
    """Lists the faults in the history.

    A replay checks each hash anyway. So the chain is walked in order only when something is wrong,
    to name the first event at fault.
    """
    [numbers] = transaction.select("SELECT count(*), coalesce(min(number), 1) FROM stored_events")
    if tuple(numbers) != (head.number, 1):
        check_chain(transaction, head, track)
    try:
        compare, stale = (
            _can_compare_projections_and_why_not(transaction, head) if projections else (False, [])
        )
        return replay_all(transaction, head, track, compare, workers) + stale
    except StoreError:
        check_chain(transaction, head, track)
        raise


def verify(
    database: Database,
    kept: KeptHead | None,
    track: ProgressTracker,
    projections: bool = True,
    processes: int = 1,
) -> Verified:
    with database.reading() as transaction:
        head, guards = read_head(transaction), database.missing_guards(transaction)
        faults = list(transaction.warnings)
        try:
            faults += _verify_chain_and_replay(
                transaction, head, track, projections, WorkerPool(database.address, processes)
            )
        except BrokenChain as broken:
            faults += broken.findings
        faults += kept.faults(transaction, head) if kept else []
        if guards:
            text = f"The append-only guard {listed(guards)} is missing or altered, so the database"
            text += " no longer protects history. Export it, and restore it to a new ledger."
            faults.append(error(text, code="guard-missing"))
    return Verified(
        events=head.number, head=mark(head.number, head.hash), findings=as_messages(faults)
    )


def rebuild(database: Database, track: ProgressTracker) -> Head:
    with database.reading():
        pass  # A rebuild never creates a ledger.
    with database.writing() as transaction:
        head = read_head(transaction)
        check_chain(transaction, head, track)
        projection.is_current(transaction, head)  # This raises if the history was cut short.
        project_all(transaction, head, track)
    return head
