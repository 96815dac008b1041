"""Plans a retraction."""

from domain.decisions import withdrawing
from domain.decisions.attachments import Attachments
from domain.decisions.customers import CustomerRegister
from domain.model.aggregates import Distributor, FigureAggregate
from domain.model.books import Books
from domain.model.describe import amount, subject
from domain.model.events import ConfidentialityClaimed, TableEvent
from domain.review.effects import all_revenue_caps, report_fallback_figures, report_moved_caps
from domain.values.findings import InputError
from ledger.results.recording import Change
from ledger.writing.confidentiality import lift
from ledger.writing.rule_sets import faults_of_changing_rule_sets
from ledger.writing.transaction import PendingWrite, WriteReport
from ledger.writing.whole_tables import retract_table


def retract(changes: PendingWrite, number: int, reason: str) -> WriteReport:
    history, report = changes.history, WriteReport()
    holder = history.aggregate_of(event := history.event(number))
    if isinstance(event, ConfidentialityClaimed) and isinstance(holder, Distributor):
        return lift(changes, holder, event, reason)
    if isinstance(event, TableEvent) and isinstance(holder, Distributor):
        return retract_table(changes, holder, event, reason)
    if isinstance(holder, CustomerRegister | Attachments):
        holder.retract(changes.clerk, number, reason)
    elif isinstance(holder, FigureAggregate):
        books = Books(holder, history.reference) if isinstance(holder, Distributor) else None
        caps = all_revenue_caps(books) if books else {}
        gone = withdrawing.retract(holder, history.reference, number, changes.clerk, reason)
        if faults := list(faults_of_changing_rule_sets(history, gone)):
            raise InputError(*faults)
        name = holder.name or None
        report.changes = [
            Change(distributor=name, figure=subject(e), old=amount(e), new=None) for e in gone
        ]
        if books:
            books.catch_up()
            report.findings = [
                *report_fallback_figures(books, gone),
                *report_moved_caps(books, caps),
            ]
    changes.save(holder)
    return report
