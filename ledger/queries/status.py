"""Answers `status`: whether a year is ready to approve, and what stands in the way."""

from domain.model.aggregates import Distributor, ReferenceData
from domain.model.books import Books
from domain.review.adoption import list_setup_steps
from domain.review.doubts import doubts
from domain.review.evidence import ask_for_missing_audit_report
from domain.review.readiness import check_readiness
from domain.review.signatures import Signature, signatures, warn_of_lapsed_signatures
from domain.values.findings import InputError, errors
from domain.values.years import parse_year
from ledger.boundary.arguments import parsed
from ledger.queries.snapshot import Snapshot
from ledger.results import accounts as results


def signature_result(signature: Signature) -> results.Signature:
    return {
        "event": signature.event.number,
        "by": signature.event.by,
        "role": signature.event.role,
        "note": signature.event.note,
        "stands": signature.stands,
        "independent": signature.independent,
    }


def status(snapshot: Snapshot, name: str, year: object) -> results.Status:
    books, wanted = snapshot.books_for(name, year)
    findings = check_readiness(books, wanted)
    findings += ask_for_missing_audit_report(books, wanted, snapshot.history.attachments)
    signed = signatures(books, wanted)
    findings += warn_of_lapsed_signatures(books, wanted, signed)
    in_doubt = {each.finding for each in doubts(books)} | {f for f in findings if f.is_doubt}
    return {
        "approved": wanted in books.approvals,
        "ready": not errors(findings),
        "doubts": len(in_doubt),
        "signatures": list(map(signature_result, signed)),
        **snapshot.year_answer(books, wanted, findings),
    }


def with_setup_steps(absent: InputError, name: str, year: object) -> InputError:
    """Adds the steps for starting a ledger to the error that a distributor has nothing recorded."""
    wanted = parsed("year", parse_year, year)
    steps = list_setup_steps(Books(Distributor(name), ReferenceData(), wanted), wanted)
    cause = absent.findings[0]
    text = f"{cause.text} To start {name} in mid-period, take these steps."
    return InputError(cause._replace(text=text, cure=None), *steps)
