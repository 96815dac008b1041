"""Plans a reviewer's signature on a proposal."""

from domain.model.books import Books
from domain.model.events import ProposalSigned
from domain.review.readiness import check_readiness
from domain.review.signatures import UNVERIFIED_NAME_CAVEAT, Signature, signatures
from domain.values.cures import ForYear
from domain.values.findings import Finding, InputError, account_place, error, note, warning
from domain.values.names import counted, fold, listed
from domain.values.years import Year
from ledger.boundary.arguments import year_of
from ledger.results.recording import Change
from ledger.writing.transaction import PendingWrite, WriteReport


def _signature_warnings(books: Books, year: Year, signature: Signature) -> list[Finding]:
    """Warns of what weakens a signature, but never refuses one, as it only records a review."""
    signed, place, findings = signature.event, account_place(None, year), []
    if faults := [f for f in check_readiness(books, year) if f.severity == "error" or f.is_doubt]:
        text = (
            f"The {year} proposal still has {counted(len(faults), 'thing')} to mend or confirm. "
            "A changed figure will end this signature."
        )
        look = ForYear("status", books.name, str(year))
        findings.append(warning(text, look, code="not-ready", place=place))
    if own := sorted(event.number for event in signature.own_work):
        text = (
            f"This signature is not independent: since the last approval, {signed.by} has recorded "
            f"or confirmed figures that the proposal depends on (event {listed(own, most=3)}). Ask "
            "someone else to review it and sign too."
        )
        findings.append(warning(text, code="not-independent", event=signed.number, place=place))
    if not signed.role:
        findings.append(note(UNVERIFIED_NAME_CAVEAT, code="name-unverified", event=signed.number))
    return findings


def sign(pending: PendingWrite, name: str, year: object, remark: str | None) -> WriteReport:
    distributor = pending.history.distributor(name)
    wanted = year_of(distributor.name, distributor.timeline, year)
    if wanted not in distributor.timeline.years:
        raise InputError(
            error(
                f"{distributor.name} has no figures for {wanted}, so there is no proposal to sign. "
                f"Its latest year is {max(distributor.timeline.years, default='none')}.",
                code="nothing-recorded",
                place=account_place(None, wanted),
            )
        )
    books = Books(distributor, pending.history.reference)
    signer = fold(pending.clerk.by), pending.clerk.role
    for earlier in signatures(books, wanted):
        is_own = (fold(earlier.event.by), earlier.event.role) == signer
        if is_own and earlier.stands and remark in (None, earlier.event.note):
            return WriteReport(unchanged=1, findings=_signature_warnings(books, wanted, earlier))
    signed = pending.clerk.write(distributor, ProposalSigned, year=str(wanted), note=remark)
    books.catch_up()
    pending.save(distributor, books)
    change = Change(
        distributor=distributor.name, figure=f"{wanted} signature", old=None, new=signed.author
    )
    return WriteReport(
        changes=[change], findings=_signature_warnings(books, wanted, signatures(books, wanted)[-1])
    )
