"""Defines the results of `balance`, `account`, `cap` and `status`."""

from typing import TypedDict

from ledger.results.common import AccountAnswer, Amount, Answer, YearAnswer


class Unreturned(TypedDict):
    year: str
    value: Amount


class Balance(TypedDict):
    distributor: str
    account: str
    year: str
    status: str | None
    closing: Amount
    outstanding: Amount
    # Under the two-year lag, what is outstanding comes from up to two years.
    unreturned: list[Unreturned]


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


class Signature(TypedDict):
    event: int
    by: str
    role: str | None
    note: str | None
    stands: bool
    independent: bool


class Status(YearAnswer):
    approved: bool
    doubts: int  # This many figures are in doubt.
    ready: bool
    signatures: list[Signature]
