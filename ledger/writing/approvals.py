"""Plans an approval or a reopening."""

from domain.decisions import recording
from domain.model.books import Books
from domain.review.approvals import warn_if_b_uses_hindsight
from domain.review.effects import all_revenue_caps, report_moved_caps
from domain.review.readiness import check_readiness
from domain.review.submissions import report_version_being_approved, submissions
from domain.values.decimals import dollars
from domain.values.items import account_and_year
from ledger.boundary.arguments import year_of
from ledger.results.recording import Change
from ledger.writing.transaction import PendingWrite, WriteReport


def approve(pending: PendingWrite, name: str, year: object, note: str | None) -> WriteReport:
    distributor = pending.history.distributor(name)
    wanted = year_of(distributor.name, distributor.timeline, year)
    books = Books(distributor, pending.history.reference, wanted)
    # The AER has already approved the year, so a breach only warns that a figure may be wrong.
    doubts = [f for f in check_readiness(books, wanted, approving=True) if f.severity != "note"]
    warnings = [finding._replace(severity="warning") for finding in doubts]
    warnings += warn_if_b_uses_hindsight(books, wanted)
    lodged = submissions(distributor, wanted)
    warnings += report_version_being_approved(books, wanted, lodged[-1]) if lodged else ()
    version = lodged[-1].version if lodged else None
    warnings += recording.approve(books, wanted, pending.clerk, note, version)
    pending.save(distributor)
    entries = distributor.approvals[wanted].balancing
    return WriteReport(
        changes=[
            Change(
                distributor=distributor.name,
                figure=f"{account_and_year(account, wanted)} balancing",
                old=None,
                new=dollars(entry.value),
            )
            for account, entry in entries.items()
        ],
        findings=warnings,
    )


def reopen(pending: PendingWrite, name: str, year: object, reason: str) -> WriteReport:
    distributor = pending.history.distributor(name)
    wanted = year_of(distributor.name, distributor.timeline, year)
    caps = all_revenue_caps(Books(distributor, pending.history.reference))
    recording.reopen(distributor, wanted, pending.clerk, reason)
    books = Books(distributor, pending.history.reference)
    pending.save(distributor, books)
    return WriteReport(findings=list(report_moved_caps(books, caps)))
