"""Finds how large an account's figures usually are, to blame one of two that disagree."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import cast

from domain.model.books import Books
from domain.model.counting import CountedAmount, RecordedItem
from domain.model.events import NumberEvent
from domain.revenue.tariff_revenue import tariff_revenue
from domain.values.decimals import WORKING
from domain.values.items import MONTHLY_ITEMS, QUANTITY, STATUSES
from domain.values.years import Year

# A slip of unit is 1,000 times out. This leaves room for real change on top of it.
UNIT_SLIP = 300
SETS_THE_CAP = ("annual_revenue", "aar", "allowed_revenue")
_NEARBY_MONTHS = 24
_INFINITY = Decimal("Infinity")


def a_year_of(value: Decimal, year: Year) -> Decimal:
    return value if year.months == 12 else WORKING.multiply(value, 12 // year.months)


def times_apart(one: Decimal, other: Decimal) -> Decimal:
    """Gives the larger amount over the smaller, which is infinite for opposite signs or a 0."""
    if one == other:
        return Decimal(1)
    if not one or not other or (one < 0) != (other < 0):
        return _INFINITY
    return max(WORKING.divide(one, other), WORKING.divide(other, one))


def median_size(values: Iterable[Decimal]) -> Decimal | None:
    """Gives the median size of the values.

    Between two it takes the geometric mean, to favour neither.
    """
    sizes = sorted(value.copy_abs() for value in values if value)
    if not sizes:
        return None
    return WORKING.sqrt(WORKING.multiply(sizes[(len(sizes) - 1) // 2], sizes[len(sizes) // 2]))


def nearby_years(books: Books, year: Year) -> list[Year]:
    return [each for each in books.timeline.years if abs(each.start - year.start) <= _NEARBY_MONTHS]


def complete_statuses(books: Books, account: str, year: Year, item: str) -> Iterator[CountedAmount]:
    """Gives the item at each status that is complete, lowest first."""
    recorded = RecordedItem(books.distributor, year, account, item)
    supplied = item == "revenue" and books.has(year, None, QUANTITY)
    for status in STATUSES:
        if status in recorded.by_status:
            if not recorded.shortfall(status) and (counted := recorded.at_status(status)):
                yield counted
        elif supplied and (figure := tariff_revenue(books, account, year, status)):
            yield from () if figure.value is None else [CountedAmount(status, figure, ())]


def statuses_surely_agree(
    books: Books, account: str, year: Year, item: str, share: Decimal
) -> bool:
    """Tells quickly whether an item's statuses agree within a share. It may say no when they do."""
    if books.has(year, None, QUANTITY) or books.has(year, account, MONTHLY_ITEMS[item]):
        return False
    by_status = books.distributor.recorded(year, account, item)
    sums = [sum([cast(NumberEvent, e).value for e in each.values()]) for each in by_status.values()]
    return len(sums) < 2 or max(sums) < min(sums) * (1 + share)


def usual_size(books: Books, account: str, year: Year) -> Decimal | None:
    """Gives the median of nearby years' revenue, expenditure and caps,
    which are all of one size.
    """
    return median_size(
        a_year_of(counted.figure.value, each)
        for each in nearby_years(books, year)
        for item in ("revenue", "expenditure", *SETS_THE_CAP)
        for counted in complete_statuses(books, account, each, item)
        if counted.figure.value
    )


def same_line_elsewhere(books: Books, event: NumberEvent, year: Year) -> list[NumberEvent]:
    """Finds the same line at other statuses and in nearby years."""
    return [
        other
        for each in nearby_years(books, year)
        for lines in books.distributor.recorded(each, event.account, event.item).values()
        if isinstance(other := lines.get(event.line), NumberEvent) and other is not event
    ]
