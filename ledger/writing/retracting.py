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


def retract(pending: PendingWrite, number: int, reason: str) -> WriteReport:
    history, report = pending.history, WriteReport()
    aggregate = history.aggregate_of(event := history.event(number))
    if isinstance(event, ConfidentialityClaimed) and isinstance(aggregate, Distributor):
        return lift(pending, aggregate, event, reason)
    if isinstance(event, TableEvent) and isinstance(aggregate, Distributor):
        return retract_table(pending, aggregate, event, reason)
    if isinstance(aggregate, CustomerRegister | Attachments):
        aggregate.retract(pending.clerk, number, reason)
    elif isinstance(aggregate, FigureAggregate):
        books = Books(aggregate, history.reference) if isinstance(aggregate, Distributor) else None
        caps = all_revenue_caps(books) if books else {}
        gone = withdrawing.retract(aggregate, history.reference, number, pending.clerk, reason)
        if faults := list(faults_of_changing_rule_sets(history, gone)):
            raise InputError(*faults)
        name = aggregate.name or None
        report.changes = [
            Change(distributor=name, figure=subject(e), old=amount(e), new=None) for e in gone
        ]
        if books:
            books.catch_up()
            report.findings = [
                *report_fallback_figures(books, gone),
                *report_moved_caps(books, caps),
            ]
    pending.save(aggregate)
    return report
