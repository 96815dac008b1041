"""Builds the table of who has signed a proposal, and whether each signature stands."""

from collections.abc import Sequence

from domain.review.signatures import UNVERIFIED_NAME_CAVEAT
from domain.values.names import format_author
from ledger.reports.table import Table, row
from ledger.results.accounts import Signature


def signature_table(signatures: Sequence[Signature]) -> Table:
    rows = [
        row(
            format_author(each["by"], each["role"]),
            each["event"],
            "stands" if each["stands"] else "has lapsed",
            "yes" if each["independent"] else "no",
            each["note"],
        )
        for each in signatures
    ]
    notes = [UNVERIFIED_NAME_CAVEAT] if any(each["role"] is None for each in signatures) else []
    headings = ["Signed by", "Event", "Signature", "Independent", "Note"]
    if any(each["note"] for each in signatures):
        return Table(headings, rows, notes, wrapped_column=len(headings) - 1)
    return Table(headings, rows, notes).without("Note")
