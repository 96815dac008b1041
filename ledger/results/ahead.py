"""These are the results of `track` and `outlook`."""

from typing import TypedDict

from ledger.results.common import AccountAnswer, Amount, YearAnswer


class Month(TypedDict):
    month: str
    share: Amount  # This is the month's share of the year's figure.
    expected: Amount
    actual: Amount
    estimate: Amount
    billed: bool  # The month has the actual of every line, so it counts to date.
    difference: Amount  # This is actual less expected, once the month is billed.


class Progress(TypedDict):
    months: list[Month]
    expected: Amount  # This is the figure expected for the whole year.
    expected_from: str  # This is "forecast" or "cap".
    shares_from: str  # This is "monthly forecasts", "last year's actuals" or "days".
    to_date: Amount
    expected_to_date: Amount
    difference: Amount
    implied: Amount
    estimate: Amount  # This is the estimate that is recorded, if any.


class Track(AccountAnswer, Progress):
    """`track` returns this. The fields that it takes from Progress are about the revenue."""

    expenditure: Progress | None  # This is None unless the expenditure has actual months.
    closing: Amount
    next_year: str  # Under the two-year lag, this is the year after next.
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
    change: Amount  # This is the change in the total since last year, as a fraction.
    assumed: list[str]  # These are the keys whose figures rest on an assumption.
    base_total: Amount  # This and the next three are None unless there is a scenario.
    base_closing: Amount
    difference: Amount  # This is `total` less `base_total`.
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
    base_assumptions: list[Assumption]  # This is empty unless there is a scenario.
