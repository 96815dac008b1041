"""Defines the results of the auditor's commands, such as `log`, `explain` and `verify`."""

from decimal import Decimal
from typing import NotRequired, TypedDict

from ledger.results.common import (
    AccountAnswer,
    Answer,
    Mark,
    Message,
    Node,
    Provenance,
    YearAnswer,
)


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
    hash: str | None


class ChangeMade(TypedDict):
    event: int | None
    action: str
    subject: str
    was: str | None
    now: str | None


class BalanceMoved(TypedDict):
    distributor: str
    account: str
    year: str
    effect: Decimal | None  # None means that the write left the balance lacking a figure.


class Write(Provenance):
    """A write is all that one command recorded. `event` is its first event."""

    distributor: str | None
    events: list[int]
    changes: list[ChangeMade]
    effects: list[BalanceMoved]
    settled: bool  # The write moved a balance, based on actuals, that an approval relied on.
    same_person: list[str]  # Each says that the writer also confirmed or approved the write.


class Log(Answer):
    events: list[Logged]
    since: NotRequired[Mark]
    writes: NotRequired[list[Write]]


class Explanation(AccountAnswer):
    figure: Node


class Effect(Provenance):
    events: list[int]
    summary: str
    effect: Decimal


class AccountDiff(TypedDict):
    account: str
    before: Decimal | None
    after: Decimal | None
    changes: list[Effect]


class Diff(YearAnswer, AccountDiff):
    since: Mark


class DiffOfAll(YearAnswer):
    since: Mark
    accounts: list[AccountDiff]
    writes: list[Write]


class Parts(TypedDict):
    opening: Decimal
    restated: Decimal | None  # None means that there was no opening balance at `since`.
    arising: Decimal
    returned: Decimal
    interest: Decimal
    closing: Decimal


class AccountPosition(Parts):
    account: str


class TieOut(TypedDict):
    account: str
    year: str
    revenue: Decimal | None
    months: Decimal | None
    months_recorded: int
    months_difference: Decimal | None
    quantities: Decimal | None
    quantities_difference: Decimal | None


class Actual(TypedDict):
    """Describes one actual figure, or all the months or quantities of an item from one write."""

    events: list[int]
    year: str
    summary: str
    rests_on: list[str]  # Each is "kept file", "file not kept", "attachment" or "typing".
    source: str | None
    attachments: list[str]


class Position(YearAnswer):
    on: str
    since: Mark | None
    accounts: list[AccountPosition]
    total: Parts | None
    tie_outs: list[TieOut]
    actuals: list[Actual]
    writes: list[Write]
    files: list[str]


class Sources(Answer):
    files: list[str]


class Verified(TypedDict):
    events: int
    head: Mark
    findings: list[Message]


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
