"""Writes the projections, in the same transaction as their events."""

from collections.abc import Mapping

from sqlalchemy import delete

from domain.model.books import Books
from ledger.application import History
from ledger.boundary.progress import ProgressTracker
from ledger.projections.documents import project
from ledger.projections.stored import VERSION, Projection, is_current
from ledger.store.chain import Head, read_head
from ledger.store.tables import account_years, distributors, projected_head
from ledger.store.transactions import Transaction


def _save_projection(transaction: Transaction, projection: Projection) -> None:
    execute = transaction.connection.execute
    execute(delete(account_years).where(account_years.c.distributor_id == projection.id))
    execute(delete(distributors).where(distributors.c.id == projection.id))
    if projection.summary:
        transaction.insert(distributors, [(projection.id, projection.summary)])
    rows = ((projection.id, *key, text) for key, text in projection.years.items())
    transaction.insert(account_years, rows)


def _store_last_projected_event(transaction: Transaction, head: Head) -> None:
    transaction.connection.execute(delete(projected_head))
    transaction.insert(projected_head, [(VERSION, head.number, head.hash)])


def save_projections(transaction: Transaction, head: Head, ready: Mapping[str, Projection]) -> None:
    for projection in ready.values():
        _save_projection(transaction, projection)
    _store_last_projected_event(transaction, head)


def project_all(
    transaction: Transaction,
    head: Head,
    track: ProgressTracker,
    ready: Mapping[str, Projection] | None = None,
) -> None:
    """Rewrites every distributor's projection. `ready` holds, by name, those already worked out."""
    history = History(transaction, head)
    transaction.connection.execute(delete(account_years))
    transaction.connection.execute(delete(distributors))
    names = history.distributor_names()
    for name in track(names, "Projecting", len(names)):
        projection = (ready or {}).get(name)
        if projection is None:
            projection = project(Books(history.distributor(name), history.reference))
        _save_projection(transaction, projection)
    _store_last_projected_event(transaction, head)


def bring_up_to_date(transaction: Transaction, track: ProgressTracker) -> None:
    if not is_current(transaction, head := read_head(transaction)):
        project_all(transaction, head, track)
