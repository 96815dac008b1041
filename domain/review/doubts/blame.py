"""Finds the recorded figure that is most to blame for one that looks wrong."""

from collections.abc import Iterator
from decimal import Decimal

from domain.model.books import Books
from domain.model.counting import CountedAmount
from domain.model.events import (
    BalancingApproved,
    FigureEvent,
    MonthRecorded,
    QuantityRecorded,
    TariffPriced,
    YearApproved,
)
from domain.model.line_keys import LineKey
from domain.revenue.schedules import quantities, schedule
from domain.revenue.tariff_revenue import component_revenues
from domain.review.doubts.sizes import median_size, nearby_years, same_line_elsewhere, times_apart
from domain.review.workings import ApprovalWorkings
from domain.values.figures import SUM, Figure
from domain.values.items import FORECAST
from domain.values.years import Year

_ORDINARY_GROWTH = Decimal("1.5")
_ZERO = Decimal(0)


def recorded_inputs(*figures: Figure) -> Iterator[Figure]:
    """Finds each recorded figure that these rest on, once."""
    seen, waiting = set(figures), list(figures)
    while waiting:
        figure = waiting.pop()
        if figure.event:
            yield figure
        for part in figure.inputs:
            if part not in seen:
                seen.add(part)
                waiting.append(part)


def _magnitude(figure: Figure) -> Decimal:
    return (figure.value or _ZERO).copy_abs()


def _most_influential_input_figure(figure: Figure) -> Figure:
    parts = [part for part in figure.inputs if part.inputs or part.event] or figure.inputs
    largest = max(parts, key=_magnitude)
    if figure.op == "*" and len(parts) == 2:  # These are an amount and its growth.
        factor = min(parts, key=_magnitude)
        return (
            factor if _magnitude(factor) > _ORDINARY_GROWTH or (factor.value or 0) < 0 else largest
        )
    if figure.op == "-" and _magnitude(parts[0]) * 3 > _magnitude(largest):
        return parts[0]  # Of revenue and its cap, revenue is the one that strays.
    return largest


def _figure_has_since_been_replaced(books: Books, given: Figure) -> bool:
    event = books.distributor.events.get(given.event or 0)
    return isinstance(event, FigureEvent) and books.distributor.current_event(event) is not event


def largest_input(books: Books, figure: Figure) -> int | None:
    """Follows the largest part of each formula down to an event, and through an approval."""
    while figure.inputs and not figure.event:
        figure = _most_influential_input_figure(figure)
    if isinstance(
        books.distributor.events.get(figure.event or 0), YearApproved | BalancingApproved
    ):
        working = ApprovalWorkings(books).of(figure)
        then = working.figure if working else None
        # Where a figure behind it has since been mended, only the approval is left to blame.
        if then and not any(
            _figure_has_since_been_replaced(books, given) for given in recorded_inputs(then)
        ):
            return largest_input(books, then)
    return figure.event


def _event_of_most_unusual_month(line: Figure) -> int | None:
    months = line.inputs if line.op == SUM else (line,)
    usual = median_size(month.value or _ZERO for month in months) or _ZERO
    return max(months, key=lambda month: abs((month.value or _ZERO) - usual)).event


def odd_line(books: Books, counted: CountedAmount, year: Year) -> int | None:
    """Finds the line that is furthest from what it is at other times."""

    def departure(at: int) -> Decimal:
        event, figure = counted.lines[at]
        usual = median_size(peer.value for peer in same_line_elsewhere(books, event, year)) or _ZERO
        return abs((figure.value or _ZERO) - usual)

    event, figure = counted.lines[max(range(len(counted.lines)), key=departure)]
    return (
        _event_of_most_unusual_month(figure) if isinstance(event, MonthRecorded) else event.number
    )


def _odder_of_price_and_quantity(
    books: Books, account: str, year: Year, price: TariffPriced, quantity: QuantityRecorded
) -> int:
    others = [each for each in nearby_years(books, year) if each != year]
    prices = [e for each in others if (e := schedule(books, each).get(price.line))]
    usual = median_size(v for e in prices for a, v in e.prices.items() if a == account)
    own = next(value for its_account, value in price.prices.items() if its_account == account)
    is_odd = usual is not None and times_apart(own, usual) > _ORDINARY_GROWTH
    return price.number if is_odd else quantity.number


def odd_component(books: Books, account: str, year: Year, status: str, gap: Decimal) -> int | None:
    """Finds the price or quantity that best explains why tariffs raise `gap` too much."""
    revenues = {
        line: figure.value
        for line, figure in component_revenues(books, account, year, status).items()
        if figure.value is not None
    }
    others = [
        component_revenues(books, account, each, FORECAST)
        for each in nearby_years(books, year)
        if each != year
    ]

    def left_unexplained(line: LineKey) -> Decimal:
        own = revenues[line]
        usual = median_size(each[line].value or _ZERO for each in others if line in each)
        mended = [usual] if usual else [own * 1000, own / 1000, -own]
        return min(abs(gap - (own - each)) for each in mended)

    if not revenues:
        return None
    line = min(revenues, key=lambda each: (left_unexplained(each), -revenues[each]))
    price, quantity = schedule(books, year)[line], quantities(books, year, status)[line]
    return _odder_of_price_and_quantity(books, account, year, price, quantity)
