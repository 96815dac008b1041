"""Tracks a year in progress: what is billed, the year that implies, and the balance it leaves."""

from typing import NamedTuple

from domain.model.books import Books
from domain.model.counting import RecordedItem
from domain.revenue.accounts import account_year
from domain.revenue.assumed_books import AssumedBooks, charges_to_meet
from domain.revenue.caps import revenue_cap
from domain.revenue.months import Month, figures_by_month, monthly_shares
from domain.revenue.tariff_revenue import tariff_revenue
from domain.values.figures import Figure, lacking, notes_of, total, value_of
from domain.values.items import (
    ACTUAL,
    CAPPED_ACCOUNTS,
    ESTIMATE,
    FORECAST,
    LAG,
    MONTHLY_ITEMS,
    account_and_year,
)
from domain.values.months import month_in_words, months_of
from domain.values.years import Year


class TrackedMonth(NamedTuple):
    month: str
    share: Figure
    expected: Figure
    actual: Month | None
    estimate: Month | None
    difference: Figure | None

    @property
    def billed(self) -> bool:
        return self.actual is not None and not self.actual.absent


class Progress(NamedTuple):
    item: str
    months: list[TrackedMonth]
    expected: Figure
    expected_from: str
    shares_from: str
    to_date: Figure
    expected_to_date: Figure
    difference: Figure
    implied: Figure  # The year comes to this if the remaining months are as expected.
    estimate: Figure | None  # The estimate and the actual are those recorded for the whole year.
    actual: Figure | None


class Tracking(NamedTuple):
    account: str
    year: Year
    revenue: Progress
    expenditure: Progress | None
    closing: Figure
    next_year: Year
    next_balancing: Figure

    @property
    def items(self) -> list[Progress]:
        return [self.revenue, *([self.expenditure] if self.expenditure else [])]


def has_actual_months(books: Books, account: str, year: Year, item: str) -> bool:
    return ACTUAL in books.distributor.recorded(year, account, MONTHLY_ITEMS[item])


def _whole_year_figure_at_status(
    books: Books, account: str, year: Year, item: str, status: str
) -> Figure | None:
    """Finds the year's figure at just this status. It has no value if that is incomplete."""
    recorded = RecordedItem(books.distributor, year, account, item)
    if counted := recorded.at_status(status):
        shortfall = recorded.shortfall(status)
        return lacking(shortfall) if shortfall else counted.figure
    return tariff_revenue(books, account, year, status) if item == "revenue" else None


def _expected_for_year_and_source(
    books: Books, account: str, year: Year, item: str
) -> tuple[Figure, str]:
    """Gives what is expected for the whole year, and whether that is the forecast or the cap."""
    forecast = _whole_year_figure_at_status(books, account, year, item, FORECAST)
    if forecast and forecast.value is not None:
        return forecast, FORECAST
    if item != "revenue":
        missing = books.missing_figure(year, account, item, f"forecast {item}", FORECAST)
        return missing.with_notes(*notes_of(forecast)), FORECAST
    cap = revenue_cap(books, account, year)
    target = cap.total
    # Prices were set on the forecast expenditure, so a later estimate of it must not move this.
    spent = _whole_year_figure_at_status(books, account, year, "expenditure", FORECAST)
    if spent and spent.value is not None and not books.has_ceased(account, year):
        target = spent + cap.balancing
    return charges_to_meet(books, account, year, target).with_notes(*notes_of(forecast)), "cap"


def progress(books: Books, account: str, year: Year, item: str) -> Progress:
    where = account_and_year(account, year)
    expected, expected_from = _expected_for_year_and_source(books, account, year, item)
    expected = expected.named(f"Expected {item}", where)
    shares, shares_from = monthly_shares(books, year, account, item)
    actuals = figures_by_month(books, year, account, item, ACTUAL)
    estimates = figures_by_month(books, year, account, item, ESTIMATE)
    months = []
    for month, share in zip(months_of(year), shares, strict=True):
        when, actual = account_and_year(account, month_in_words(month)), actuals.get(month)
        due, gap = (expected * share).named(f"Expected {item}", when), None
        if actual and not actual.absent:
            gap = (actual.amount - due).named(f"Actual less expected {item}", when)
        months.append(TrackedMonth(month, share, due, actual, estimates.get(month), gap))
    billed = [each for each in months if each.billed]
    to_date = total(actuals[each.month].amount for each in billed)
    to_date = to_date.named(f"Actual {item} to date", where)
    due_to_date = total(each.expected for each in billed).named(f"Expected {item} to date", where)
    shares_to_come = [each.share for each in months if not each.billed]
    to_come = expected * total(shares_to_come) if billed else expected
    return Progress(
        item=item,
        months=months,
        expected=expected,
        expected_from=expected_from,
        shares_from=shares_from,
        to_date=to_date,
        expected_to_date=due_to_date,
        difference=(to_date - due_to_date).named(f"Actual less expected {item} to date", where),
        implied=(to_date + to_come if shares_to_come else to_date).named(f"Implied {item}", where),
        estimate=_whole_year_figure_at_status(books, account, year, item, ESTIMATE),
        actual=_whole_year_figure_at_status(books, account, year, item, ACTUAL),
    )


def track(recorded: Books, account: str, year: Year) -> Tracking:
    revenue, spent = progress(recorded, account, year, "revenue"), None
    if account not in CAPPED_ACCOUNTS and has_actual_months(recorded, account, year, "expenditure"):
        spent = progress(recorded, account, year, "expenditure")
    next_year = recorded.timeline.following(year)
    if recorded.framework.method(account, next_year) == LAG:
        next_year = recorded.timeline.following(next_year)
    assumed = AssumedBooks(recorded, next_year)
    for side in filter(None, (revenue, spent)):
        if side.implied.value is not None:
            status = ESTIMATE if value_of(side.actual) is None else ACTUAL
            assumed.assume(year, account, side.item, side.implied, "implied", status)
    assumed.catch_up()
    closing = account_year(assumed.books, account, year).closing
    balancing = account_year(assumed.books, account, next_year).balancing
    return Tracking(account, year, revenue, spent, closing, next_year, balancing)
