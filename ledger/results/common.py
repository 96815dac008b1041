"""These types are parts of every result."""

from collections.abc import Iterable
from decimal import Decimal
from typing import TypedDict

from domain.values.findings import Finding
from ledger.boundary.commands import PrintableFinding, as_printable

Amount = Decimal | None


class Mark(TypedDict):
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
    label: str
    value: Amount
    unit: str
    formula: str | None
    approved: str | None  # This year's approval fixed the figure, so its working is as of then.
    caveat: str | None  # This says why an approved figure has no working.
    attachments: list[Provenance]
    cut: bool  # The inputs are left out, or stand earlier in the tree.
    inputs: list["Node"]
