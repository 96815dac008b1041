"""Defines the results of `bridge`, which says why the caps and bills moved."""

from typing import TypedDict

from ledger.results.common import Amount, YearAnswer


class Cause(TypedDict):
    account: str
    cause: str
    label: str
    amount: Amount


class CapChange(TypedDict):
    """Holds an account's cap last year and this year, both at an annual rate."""

    account: str
    before: Amount
    after: Amount


class BillCauses(TypedDict):
    name: str
    tariff: str
    before: Amount
    after: Amount
    causes: list[Cause]


class Bridge(YearAnswer):
    caps: list[Cause]
    totals: list[CapChange]
    bills: list[BillCauses]
