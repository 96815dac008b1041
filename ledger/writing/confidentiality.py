"""Plans a claim that a tariff is confidential, or the lifting of one."""

from domain.model.aggregates import Distributor
from domain.model.books import Books
from domain.model.events import ConfidentialityClaimed, ProposalSubmitted, Retracted
from domain.review.confidential import (
    codes_as_typed,
    confidential_tariffs,
    confidentiality_claims,
    find_tariff_code,
)
from domain.values.findings import InputError, note, warning
from domain.values.names import fold, listed
from ledger.results.recording import Change
from ledger.writing.transaction import PendingWrite, WriteReport


def _claim_as_change(claim: ConfidentialityClaimed, old: str | None, new: str) -> Change:
    return Change(distributor=claim.distributor, figure=f"tariff {claim.tariff}", old=old, new=new)


def claim(pending: PendingWrite, name: str, tariff: str, reason: str) -> WriteReport:
    """Claims that a tariff is confidential, in place of any earlier claim with another reason."""
    distributor = pending.history.distributor(name)
    code = find_tariff_code(distributor, tariff)
    was_covered = fold(code) in confidential_tariffs(Books(distributor, pending.history.reference))
    for earlier in confidentiality_claims(distributor):
        if fold(earlier.tariff) == fold(code):
            if earlier.reason == reason:
                return WriteReport(unchanged=1)
            pending.clerk.write(distributor, Retracted, retracts=earlier.number, reason=reason)
    made = pending.clerk.write(distributor, ConfidentialityClaimed, tariff=code, reason=reason)
    books = Books(distributor, pending.history.reference)
    pending.save(distributor, books)
    report = WriteReport(changes=[_claim_as_change(made, None, "confidential")])
    if others := confidential_tariffs(books, [made]).keys() - {fold(code)}:
        codes = listed(codes_as_typed(distributor, others))
        text = f"The claim also covers {codes}, which is the same tariff under another code."
        report.findings.append(note(text, code="tariff-recoded", event=made.number))
    lodged = [e for e in distributor.effective_events() if isinstance(e, ProposalSubmitted)]
    if lodged and not was_covered:
        text = (
            f"The public files of v{lodged[-1].version} of the {lodged[-1].year} proposal were "
            f"written before this claim, so they may show {code}. Submit it again for new ones."
        )
        report.findings.append(warning(text, code="claimed-after-submitting", event=made.number))
    return report


def lift(
    pending: PendingWrite, aggregate: Distributor, made: ConfidentialityClaimed, why: str
) -> WriteReport:
    if made.number not in {each.number for each in confidentiality_claims(aggregate)}:
        text = f"The claim of event {made.number} is already lifted."
        raise InputError(text, code="not-retractable")
    pending.clerk.write(aggregate, Retracted, retracts=made.number, reason=why)
    pending.save(aggregate)
    return WriteReport(changes=[_claim_as_change(made, "confidential", "public")])
