"""Why the caps and bills moved."""

from typing import TypedDict

from ledger.results.common import Amount, YearAnswer


class Cause(TypedDict):
    account: str
    cause: str
    label: str
    amount: Amount


class CapChange(TypedDict):
    """Both caps are at an annual rate."""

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
