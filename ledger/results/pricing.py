"""Tariffs, price caps and quotes."""

from decimal import Decimal
from typing import TypedDict

from ledger.results.accounts import Term
from ledger.results.common import (
    Amount,
    Node,
    YearAnswer,
)


class RevenueTest(TypedDict):
    account: str
    lines: list[Term]  # These add up to the forecast.
    forecast: Amount
    cap: Amount
    headroom: Amount
    complies: bool | None
    no_verdict: bool  # Something could hide a breach, so `complies` is None.


ClassTest = TypedDict(
    "ClassTest",
    {
        "account": str,
        "class": str,
        "ratio": Amount,
        "limit": Amount,
        "headroom": Amount,
        "complies": bool | None,
        "no_verdict": bool,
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


Component = TypedDict("Component", {"class": str, "tariff": str, "component": str})


class ProposedPrice(Component):
    unit: str
    duos: Amount
    dppc: Amount
    jsa: Amount
    metering: Amount


class Season(Component):
    days: int | None
    months: int | None


# A class's revenue in one account, at the starting prices and at those proposed.
ClassChange = TypedDict(
    "ClassChange",
    {"account": str, "class": str, "start": Decimal, "proposed": Decimal, "change": Amount},
)
Binding = TypedDict("Binding", {"account": str, "class": str})


class ProposedPrices(Tariffs):
    prices: list[ProposedPrice]
    starts_from: list[str]  # this year, last year or both
    seasons: list[Season]
    changes: list[ClassChange]
    binding: list[Binding]  # the side constraints at which a class stopped
    files: list[str]


class Change(TypedDict):
    before: Amount
    after: Amount
    change: Amount
    rate: Amount  # the change, as a fraction of before


class AccountBill(Change):
    account: str


Classed = TypedDict("Classed", {"class": str})


class Bill(Change, Classed):
    name: str
    tariff: str
    customers: Amount  # how many the average is of
    accounts: list[AccountBill]


class Bills(YearAnswer):
    bills: list[Bill]


class Price(TypedDict):
    group: str
    service: str
    unit: str | None
    cap: Amount
    daily: Amount
    price: Amount
    price_unit: str | None
    complies: bool | None
    no_verdict: bool  # Something could hide a breach, so `complies` is None.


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
