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

FORECASTS, LAST_YEAR, DAYS = "monthly forecasts", "last year's actuals", "days"


class Month(NamedTuple):
    amount: Figure
    lines: list[FigureEvent]
    absent: list[str]  # The month lacks the lines of these names.


def figures_by_month(
    books: Books, year: Year, account: str, item: str, status: str
) -> dict[str, Month]:
    """Gives each month that has a figure at this status. A lone unnamed line is its total."""
    recorded = RecordedItem(books.distributor, year, account, item)
    events, known = recorded.months.get(status, {}), recorded.known_lines(status)
    found = {}
    for month in months_of(year):
        lines = {line_key(key.name): e for key, e in events.items() if key.month == month}
        if not lines:
            continue
        amount = total(traced(lines[line], year)[1] for line in sorted(lines))
        if len(lines) > 1:
            where = f"{account_and_year(account, month_in_words(month))} {status}"
            amount = amount.named(ITEMS[item].label, where)
        absent = [e.name for line, e in known.items() if line.name and line not in lines]
        found[month] = Month(
            amount, list(lines.values()), [] if list(lines) == [UNNAMED_LINE] else absent
        )
    return found


def _monthly_weights(months: dict[str, Month], year: Year) -> list[Figure] | None:
    """Gives these months' amounts as weights for the year's months, or None if any is missing."""
    whole = {month[5:]: each.amount for month, each in months.items() if not each.absent}
    weights = [whole[month[5:]] for month in months_of(year) if month[5:] in whole]
    return weights if len(weights) == year.months and (total(weights).value or 0) > 0 else None


def monthly_shares(books: Books, year: Year, account: str, item: str) -> tuple[list[Figure], str]:
    """Gives each month's share of the year, and says in words where the shares come from."""
    last = books.timeline.previous(year)
    if weights := _monthly_weights(figures_by_month(books, year, account, item, FORECAST), year):
        source = FORECASTS
    elif weights := _monthly_weights(figures_by_month(books, last, account, item, ACTUAL), year):
        source = LAST_YEAR
    else:
        weights, source = [constant(days_in(month)) for month in months_of(year)], DAYS
    whole = total(weights).named(f"Sum of the {item}'s {source}", account_and_year(account, year))
    whole = constant(year.days) if source == DAYS else whole
    return [
        (weight / whole).named(
            f"Share of the year's {item}", account_and_year(account, month_in_words(month)), RATE
        )
        for month, weight in zip(months_of(year), weights, strict=True)
    ], source
