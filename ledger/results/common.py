"""What the ledger's methods return: the JSON of the same command, with figures as Decimal."""

from collections.abc import Iterable
from decimal import Decimal
from typing import TypedDict

from domain.values.findings import Finding

Amount = Decimal | None


class Mark(TypedDict):
    event: int
    hash: str


class Message(TypedDict):
    severity: str
    message: str
    command: str | None


def mark(event: int, hash: str) -> Mark:
    return Mark(event=event, hash=hash)


def as_messages(findings: Iterable[Finding]) -> list[Message]:
    unique = {finding.message: finding for finding in findings}
    return [
        Message(severity=f.severity, message=text, command=f.command) for text, f in unique.items()
    ]


class Change(TypedDict):
    distributor: str | None
    figure: str
    old: str | None
    new: str | None


class Written(TypedDict):
    recorded: int
    unchanged: int
    head: Mark
    changes: list[Change]
    findings: list[Message]


class Answer(TypedDict):
    as_of: Mark
    findings: list[Message]


class Balance(TypedDict):
    distributor: str
    account: str
    year: str
    status: str | None
    closing: Amount


class Balances(Answer):
    balances: list[Balance]


class Term(TypedDict):
    item: str
    label: str
    value: Amount


class Column(TypedDict):
    year: str
    status: str
    revenue: Amount
    allowed: Amount
    recovery: Amount
    balancing: Amount
    net_recovery: Amount
    wacc: Amount
    opening: Amount
    interest_on_opening: Amount
    adjustment: Amount
    interest_on_recovery: Amount
    closing: Amount
    method: str
    assumed: bool
    revenue_lines: list[Term]
    allowed_lines: list[Term]


class YearAnswer(Answer):
    distributor: str
    year: str


class AccountAnswer(YearAnswer):
    account: str


class Account(AccountAnswer):
    years: list[Column]


class Cap(AccountAnswer):
    rules: str | None
    aar: Amount
    allowed: Amount
    balancing: Amount
    total: Amount
    approved: bool
    terms: list[Term]
    wacc: Amount
    cpi_change: Amount
    cpi_base: str | None


class Status(YearAnswer):
    approved: bool
    ready: bool


class Provenance(TypedDict):
    event: int | None
    recorded_at: str | None
    by: str | None
    source: str | None


class Logged(Provenance):
    type: str
    summary: str
    distributor: str | None
    account: str | None
    year: str | None
    item: str | None
    name: str | None
    status: str | None
    value: Decimal | str | None
    reason: str | None
    note: str | None
    hash: str | None


class Log(Answer):
    events: list[Logged]


class Node(Provenance):
    label: str
    value: Amount
    unit: str
    formula: str | None
    cut: bool  # its inputs are left out, or stand earlier in the tree
    inputs: list["Node"]


class Explanation(AccountAnswer):
    figure: Node


class Effect(TypedDict):
    event: int | None
    events: list[int]
    summary: str
    effect: Decimal


class Diff(AccountAnswer):
    since: Mark
    before: Decimal
    after: Decimal
    changes: list[Effect]


class RevenueTest(TypedDict):
    account: str
    forecast: Amount
    cap: Amount
    headroom: Amount
    complies: bool | None


ClassTest = TypedDict(
    "ClassTest",
    {
        "account": str,
        "class": str,
        "ratio": Amount,
        "limit": Amount,
        "headroom": Amount,
        "complies": bool | None,
    },
)


class Limit(TypedDict):
    account: str
    figure: Node


class Tariffs(YearAnswer):
    revenue: list[RevenueTest]
    side_constraints: list[ClassTest]
    limits: list[Limit]


class Price(TypedDict):
    group: str
    service: str
    unit: str | None
    cap: Amount
    daily: Amount
    price: Amount
    price_unit: str | None
    complies: bool | None


class Prices(YearAnswer):
    prices: list[Price]


class Labour(TypedDict):
    name: str
    hours: Decimal
    rate: Amount
    amount: Amount


class Quote(YearAnswer):
    labour_lines: list[Labour]
    labour: Amount
    contractor: Amount
    materials: Amount
    margin: Amount
    tax: Amount
    total: Amount


Customer = TypedDict(
    "Customer", {"nmi": str, "class": str, "ground": str, "notice": str, "effective": str}
)


class Customers(Answer):
    on: str
    customers: list[Customer]


class Objection(TypedDict):
    nmi: str
    lodged: str
    updated: str
    forum: str
    state: str


class Objections(Answer):
    objections: list[Objection]


class Fault(Message):
    event: int | None


class Verified(TypedDict):
    events: int
    head: Mark
    findings: list[Fault]


class Headed(TypedDict):
    head: Mark


class CellFault(Message):
    cell: str
    row: str
    column: str
    printed: Decimal
    computed: Decimal


class Checked(TypedDict):
    tables: int
    cells: int
    findings: list[CellFault]
    warnings: list[Message]
