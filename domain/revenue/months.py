"""Splits a year's revenue or expenditure into its months, and finds each month's share."""

from typing import NamedTuple

from domain.model.books import Books
from domain.model.counting import RecordedItem, traced
from domain.model.events import FigureEvent
from domain.model.line_keys import UNNAMED_LINE, line_key
from domain.values.figures import RATE, Figure, constant, total
from domain.values.items import ACTUAL, FORECAST, ITEMS, account_and_year
from domain.values.months import days_in, month_in_words, months_of
from domain.values.years import Year


class Month(NamedTuple):
    amount: Figure
    lines: list[FigureEvent]
    absent: list[str]  # The month has no figure for the lines with these names.


def figures_by_month(
    books: Books, year: Year, account: str, item: str, status: str
) -> dict[str, Month]:
    """Gives each month that has a figure at this status. A lone unnamed line is its total."""
    recorded = RecordedItem(books.distributor, year, account, item)
    events, known_lines = recorded.months.get(status, {}), recorded.known_lines(status)
    by_month = {}
    for month in months_of(year):
        lines = {line_key(key.name): event for key, event in events.items() if key.month == month}
        if not lines:
            continue
        amount = total(traced(lines[line], year)[1] for line in sorted(lines))
        if len(lines) > 1:
            where = f"{account_and_year(account, month_in_words(month))} {status}"
            amount = amount.named(ITEMS[item].label, where)
        absent = [e.name for line, e in known_lines.items() if line.name and line not in lines]
        is_total = list(lines) == [UNNAMED_LINE]
        by_month[month] = Month(amount, list(lines.values()), [] if is_total else absent)
    return by_month


def _monthly_weights_if_year_is_complete(
    months: dict[str, Month], year: Year
) -> list[Figure] | None:
    """Gives these months' amounts as weights for the year's months, or None if any is missing.

    The amounts may be another year's, so they are matched by the month's number.
    """
    complete = {month[5:]: each.amount for month, each in months.items() if not each.absent}
    weights = [complete[month[5:]] for month in months_of(year) if month[5:] in complete]
    return weights if len(weights) == year.months and (total(weights).value or 0) > 0 else None


def monthly_shares(books: Books, year: Year, account: str, item: str) -> tuple[list[Figure], str]:
    """Gives each month's share of the year, and says in words where the shares come from."""
    for source, source_year, status in (
        ("monthly forecasts", year, FORECAST),
        ("last year's actuals", books.timeline.previous(year), ACTUAL),
    ):
        months = figures_by_month(books, source_year, account, item, status)
        if weights := _monthly_weights_if_year_is_complete(months, year):
            where = account_and_year(account, year)
            whole = total(weights).named(f"Sum of the {item}'s {source}", where)
            break
    else:
        weights = [constant(days_in(month)) for month in months_of(year)]
        source, whole = "days", constant(year.days)
    label = f"Share of the year's {item}"
    shares = [
        (weight / whole).named(label, account_and_year(account, month_in_words(month)), RATE)
        for month, weight in zip(months_of(year), weights, strict=True)
    ]
    return shares, source
