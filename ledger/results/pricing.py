"""Defines the results of `tariffs`, `propose`, `bills`, `prices` and `quote`."""

from decimal import Decimal
from typing import TypedDict

from ledger.results.accounts import Term
from ledger.results.ahead import Assumption
from ledger.results.common import Amount, Node, YearAnswer


class RevenueTest(TypedDict):
    account: str
    lines: list[Term]  # The lines add up to the forecast.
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


class RuleTest(TypedDict):
    rule: str
    state: str | None  # A rule is met, binding or broken. None means that it couldn't be tested.
    sentence: str


class BesideIndicative(TypedDict):
    """Compares a price with its indicative one. Both are summed over the accounts, in one unit."""

    tariff: str
    component: str
    unit: str
    indicative: Amount
    price: Amount
    change: Amount  # The difference is given as a fraction of the indicative price's size.
    proposal: str  # The proposal for this year gave the indicative price.


class CapTests(YearAnswer):
    revenue: list[RevenueTest]
    side_constraints: list[ClassTest]
    limits: list[Limit]
    verdict: str  # The verdict is "complies", "breach", "no verdict" or "partial".


class Tariffs(CapTests):
    rules: list[RuleTest]
    indicative: list[BesideIndicative]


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


# A class's revenue in one account is given at last year's prices (`start`) and at those proposed.
ClassChange = TypedDict(
    "ClassChange",
    {"account": str, "class": str, "start": Amount, "proposed": Decimal, "change": Amount},
)
Binding = TypedDict("Binding", {"account": str, "class": str})


class IndicativeYear(TypedDict):
    year: str
    prices: list[ProposedPrice]
    revenue: list[RevenueTest]
    rules: list[RuleTest]
    changes: list[ClassChange]
    quantities: str  # The prices are set on this year's forecast quantities.


class ProposedPrices(CapTests):
    option: str | None
    prices: list[ProposedPrice]
    starts_from: list[str]  # The prices start from this year's, last year's or both.
    seasons: list[Season]
    changes: list[ClassChange]
    binding: list[Binding]  # A class stopped at each of these side constraints.
    rules: list[RuleTest]
    indicative: list[IndicativeYear]
    assumptions: list[Assumption]  # The indicative prices rest on these.
    files: list[str]


class Change(TypedDict):
    before: Amount
    after: Amount
    change: Amount
    rate: Amount  # The rate is the change as a fraction of `before`.


class AccountBill(Change):
    account: str


Classed = TypedDict("Classed", {"class": str})


class Bill(Change, Classed):
    name: str
    tariff: str
    typical: bool
    customers: Amount  # The average is taken over this many customers.
    accounts: list[AccountBill]


class Bills(YearAnswer):
    bills: list[Bill]


class Option(TypedDict):
    """Holds one policy option's outcome. If it has no prices, only `conflict` is filled in."""

    option: str | None  # None stands for the rules that name no option.
    prices: list[ProposedPrice]
    revenue: list[RevenueTest]
    changes: list[ClassChange]
    bills: list[Bill]
    rules: list[RuleTest]
    binding: list[Binding]
    conflict: list[str]


class MainPrice(Component):
    unit: str
    before: Amount  # Last year's price is summed over the accounts.


class Comparison(YearAnswer):
    options: list[Option]
    main_prices: list[MainPrice]  # The components that raise the most come first.
    files: list[str]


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
