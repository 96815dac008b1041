"""A year's revenue or expenditure month by month, and each month's share of the year."""

from typing import NamedTuple

from domain.model.books import Books
from domain.model.counting import Recorded, traced
from domain.model.events import FigureEvent
from domain.model.line_keys import UNNAMED_LINE, line_key
from domain.values.figures import RATE, Figure, constant, total
from domain.values.items import ACTUAL, FORECAST, ITEMS, place_in_books
from domain.values.months import days_in, month_in_words, months_of
from domain.values.years import Year

FORECASTS, LAST_YEAR, DAYS = "monthly forecasts", "last year's actuals", "days"


class Month(NamedTuple):
    amount: Figure
    lines: list[FigureEvent]
    absent: list[str]  # the names of the lines that it lacks


def by_month(books: Books, year: Year, account: str, item: str, status: str) -> dict[str, Month]:
    """Those that have anything at this status. As in a year, a lone unnamed line is a total."""
    recorded = Recorded(books.distributor, year, account, item)
    events, known = recorded.months.get(status, {}), recorded.known_lines(status)
    found = {}
    for month in months_of(year):
        lines = {line_key(key.name): e for key, e in events.items() if key.month == month}
        if not lines:
            continue
        amount = total(traced(lines[line], year)[1] for line in sorted(lines))
        if len(lines) > 1:
            where = f"{place_in_books(account, month_in_words(month))} {status}"
            amount = amount.named(ITEMS[item].label, where)
        absent = [e.name for line, e in known.items() if line.name and line not in lines]
        found[month] = Month(
            amount, list(lines.values()), [] if list(lines) == [UNNAMED_LINE] else absent
        )
    return found


def _weights(months: dict[str, Month], year: Year) -> list[Figure] | None:
    """One for each of this year's months, by the month of the same name, if all are there."""
    whole = {month[5:]: each.amount for month, each in months.items() if not each.absent}
    weights = [whole[month[5:]] for month in months_of(year) if month[5:] in whole]
    return weights if len(weights) == year.months and (total(weights).value or 0) > 0 else None


def shares(books: Books, year: Year, account: str, item: str) -> tuple[list[Figure], str]:
    """Each month's share, and where the shares come from."""
    last = books.timeline.previous(year)
    if weights := _weights(by_month(books, year, account, item, FORECAST), year):
        source = FORECASTS
    elif weights := _weights(by_month(books, last, account, item, ACTUAL), year):
        source = LAST_YEAR
    else:
        weights, source = [constant(days_in(month)) for month in months_of(year)], DAYS
    whole = total(weights).named(f"Sum of the {item}'s {source}", place_in_books(account, year))
    whole = constant(year.days) if source == DAYS else whole
    return [
        (weight / whole).named(
            f"Share of the year's {item}", place_in_books(account, month_in_words(month)), RATE
        )
        for month, weight in zip(months_of(year), weights, strict=True)
    ], source
