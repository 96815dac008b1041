"""Tariffs, price caps and quotes."""

from decimal import Decimal
from typing import TypedDict

from ledger.results.common import (
    Amount,
    Node,
    YearAnswer,
)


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
    verdict: str  # complies, breach, no verdict or partial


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
