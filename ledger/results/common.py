"""Defines the parts that many results share."""

from collections.abc import Iterable
from decimal import Decimal
from typing import TypedDict

from domain.values.findings import Finding
from ledger.boundary.commands import PrintableFinding, as_printable

Amount = Decimal | None


class Mark(TypedDict):
    """Identifies a point in the ledger's history."""

    event: int
    hash: str


class Message(TypedDict):
    severity: str
    message: str
    command: str | None
    code: str
    event: int | None
    place: str | None


def mark(event: int, hash: str) -> Mark:
    return Mark(event=event, hash=hash)


def as_messages(findings: Iterable[Finding | PrintableFinding]) -> list[Message]:
    """Converts findings for a result, and drops repeats."""
    unique = {each.message: each for each in map(as_printable, findings)}
    return [
        Message(
            severity=f.severity,
            message=text,
            command=f.command,
            code=f.code,
            event=f.event,
            place=f.place,
        )
        for text, f in unique.items()
    ]


class Answer(TypedDict):
    as_of: Mark
    findings: list[Message]


class YearAnswer(Answer):
    distributor: str
    year: str


class AccountAnswer(YearAnswer):
    account: str


class Provenance(TypedDict):
    event: int | None
    recorded_at: str | None
    by: str | None
    role: str | None  # PostgreSQL authenticated the writer as this role.
    source: str | None
    reason: str | None
    note: str | None


class Node(Provenance):
    """A node is one figure of an explanation, with the figures that it is worked out from."""

    label: str
    value: Amount
    unit: str
    formula: str | None
    approved: str | None  # The approval of this year fixed the figure, and its working.
    caveat: str | None  # The caveat says why an approved figure has no working.
    attachments: list[Provenance]
    cut: bool  # The inputs are left out, or are shown earlier in the tree.
    inputs: list["Node"]
