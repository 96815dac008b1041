"""Defines the results of `track` and `outlook`."""

from typing import TypedDict

from ledger.results.common import AccountAnswer, Amount, YearAnswer


class Month(TypedDict):
    month: str
    share: Amount  # The months' shares add up to 1.
    expected: Amount
    actual: Amount
    estimate: Amount
    billed: bool  # The month has the actual of every line, so it counts to date.
    difference: Amount  # Once the month is billed, its difference is actual less expected.


class Progress(TypedDict):
    months: list[Month]
    expected: Amount  # The expected, implied and estimated figures are for the whole year.
    expected_from: str  # The source is "forecast" or "cap".
    shares_from: str  # The source is "monthly forecasts", "last year's actuals" or "days".
    to_date: Amount
    expected_to_date: Amount
    difference: Amount
    implied: Amount
    estimate: Amount  # The estimate is None unless one is recorded.


class Track(AccountAnswer, Progress):
    """The fields that this result inherits from Progress are about the revenue."""

    expenditure: Progress | None  # Expenditure is tracked only if it has actual months.
    closing: Amount
    next_year: str  # The balance is returned in this year, which under the lag is two years on.
    next_balancing: Amount
    commands: list[str]  # Run in order, these record the implied figures as the estimates.


class YearAhead(TypedDict):
    year: str
    account: str
    approved: bool
    allowed: Amount
    balancing: Amount
    total: Amount
    closing: Amount
    change: Amount  # The total has changed by this fraction since last year.
    assumed: list[str]  # The figures under these keys rest on an assumption.
    # With no scenario, the rest are None. A difference is the scenario less the base case.
    base_total: Amount
    base_closing: Amount
    difference: Amount
    closing_difference: Amount


class Assumption(TypedDict):
    year: str
    account: str | None
    item: str
    value: Amount
    basis: str


class Outlook(YearAnswer):
    to: str
    scenario: bool
    years: list[YearAhead]
    assumptions: list[Assumption]
    base_assumptions: list[Assumption]  # The list is empty unless there is a scenario.
