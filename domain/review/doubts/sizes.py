"""Finds how large an account's figures usually are, to blame one of two that disagree."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import cast

from domain.model.books import Books
from domain.model.counting import CountedAmount, RecordedItem
from domain.model.events import NumberEvent
from domain.model.line_keys import LineKey
from domain.revenue.tariff_revenue import tariff_revenue
from domain.values.decimals import WORKING
from domain.values.items import QUANTITY, STATUSES
from domain.values.years import Year

# A figure in the wrong unit is 1,000 times out. This leaves room for real change on top of that.
WRONG_UNIT_RATIO = 300
WRONG_UNIT_QUESTION = "Is one in the wrong unit, and so a thousand times out or more?"
CAP_BASE_ITEMS = ("annual_revenue", "aar", "allowed_revenue")
# In one account, each of these items is of about the same size.
TOTAL_ITEMS = ("revenue", "expenditure", *CAP_BASE_ITEMS)
_MAX_MONTHS_TO_NEARBY_YEAR = 24

AmountsByStatus = dict[str, dict[LineKey, NumberEvent]]


def annualised(value: Decimal, year: Year) -> Decimal:
    return value if year.months == 12 else WORKING.multiply(value, 12 // year.months)


def times_apart(one: Decimal, other: Decimal) -> Decimal:
    """Gives the larger amount over the smaller, which is infinite for opposite signs or a 0."""
    if one == other:
        return Decimal(1)
    if not one or not other or (one < 0) != (other < 0):
        return Decimal("Infinity")
    is_larger = (one > other) == (one > 0)
    return WORKING.divide(one, other) if is_larger else WORKING.divide(other, one)


def median_size(values: Iterable[Decimal]) -> Decimal | None:
    """Gives the median size of the values that aren't 0.

    Between two middle values it takes the geometric mean, to favour neither.
    """
    sizes = sorted(value.copy_abs() for value in values if value)
    if not sizes:
        return None
    lower, upper = sizes[(len(sizes) - 1) // 2], sizes[len(sizes) // 2]
    return lower if lower is upper else WORKING.sqrt(WORKING.multiply(lower, upper))


def nearby_years(books: Books, year: Year) -> list[Year]:
    """Gives the year itself, and those that start within two years of it."""
    return [
        other
        for other in books.timeline.years
        if abs(other.start - year.start) <= _MAX_MONTHS_TO_NEARBY_YEAR
    ]


def recorded_totals(books: Books, year: Year, account: str, item: str) -> dict[str, Decimal]:
    """Adds up an item's yearly lines at each status, complete or not, without tracing them."""
    by_status = cast(AmountsByStatus, books.distributor.recorded(year, account, item))
    totals = {}
    for status, lines in by_status.items():
        total = Decimal(0)
        for event in lines.values():
            total += event.value
        totals[status] = total
    return totals


def complete_statuses(books: Books, account: str, year: Year, item: str) -> Iterator[CountedAmount]:
    """Gives the item at each status that is complete, lowest first."""
    recorded = RecordedItem(books.distributor, year, account, item)
    tariffs_can_supply = item == "revenue" and books.has(year, None, QUANTITY)
    for status in STATUSES:
        if status in recorded.by_status:
            if not recorded.shortfall(status) and (counted := recorded.at_status(status)):
                yield counted
        elif tariffs_can_supply:
            figure = tariff_revenue(books, account, year, status)
            if figure and figure.value is not None:
                yield CountedAmount(status, figure, ())


def usual_size(books: Books, account: str, year: Year) -> Decimal | None:
    """Gives the median of nearby years' revenue, expenditure and caps."""
    return median_size(
        annualised(counted.figure.value, nearby)
        for nearby in nearby_years(books, year)
        for item in TOTAL_ITEMS
        for counted in complete_statuses(books, account, nearby, item)
        if counted.figure.value
    )


def same_line_elsewhere(books: Books, event: NumberEvent, year: Year) -> list[NumberEvent]:
    """Finds the same line at other statuses and in nearby years."""
    return [
        other
        for nearby in nearby_years(books, year)
        for lines in books.distributor.recorded(nearby, event.account, event.item).values()
        if isinstance(other := lines.get(event.line), NumberEvent) and other is not event
    ]
