"""The history, explanations, and what `verify` and `check` find."""

from decimal import Decimal
from typing import TypedDict

from ledger.results.common import (
    AccountAnswer,
    Answer,
    Mark,
    Message,
    Node,
    Provenance,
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


class Log(Answer):
    events: list[Logged]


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
