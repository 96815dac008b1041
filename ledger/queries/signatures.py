"""Describes a signature, as `status` and the report give it."""

from domain.review.signatures import Signature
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
