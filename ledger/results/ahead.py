"""The year in progress, and the years ahead."""

from typing import TypedDict

from ledger.results.common import AccountAnswer, Amount, YearAnswer


class Month(TypedDict):
    month: str
    share: Amount  # of the year's figure
    expected: Amount
    actual: Amount
    estimate: Amount
    billed: bool  # it has the actual of every line, so it counts to date
    difference: Amount  # actual less expected, once it is billed


class Progress(TypedDict):
    months: list[Month]
    expected: Amount  # the year's figure
    expected_from: str  # forecast or cap
    shares_from: str  # monthly forecasts, last year's actuals, or days
    to_date: Amount
    expected_to_date: Amount
    difference: Amount
    implied: Amount
    estimate: Amount  # as recorded


class Track(AccountAnswer, Progress):
    """Its progress is that of the revenue."""

    expenditure: Progress | None  # where it has actual months
    closing: Amount
    next_year: str  # under the two-year lag, the year after next
    next_balancing: Amount
    commands: list[str]  # in order, they record the implied figures as the estimates


class YearAhead(TypedDict):
    year: str
    account: str
    approved: bool
    allowed: Amount
    balancing: Amount
    total: Amount
    closing: Amount
    change: Amount  # in the total since last year, as a fraction
    assumed: list[str]  # the keys whose figures rest on an assumption
    base_total: Amount  # these four are null unless there is a scenario
    base_closing: Amount
    difference: Amount  # total less base_total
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
    base_assumptions: list[Assumption]  # empty unless there is a scenario
