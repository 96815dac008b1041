"""Finds the recorded figure that is most to blame for a result that looks wrong."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import cast

from domain.model.books import Books
from domain.model.counting import CountedAmount
from domain.model.events import (
    Account,
    BalancingApproved,
    FigureEvent,
    MonthRecorded,
    NumberEvent,
    TariffPriced,
    YearApproved,
)
from domain.model.line_keys import LineKey
from domain.revenue.schedules import quantities, schedule
from domain.revenue.tariff_revenue import component_revenues
from domain.review.doubts.sizes import median_size, nearby_years, same_line_elsewhere, times_apart
from domain.values.decimals import ZERO
from domain.values.figures import SUM, Figure
from domain.values.items import FORECAST
from domain.values.years import Year

_MAX_USUAL_GROWTH_OR_PRICE_RATIO = Decimal("1.5")


def recorded_inputs(*figures: Figure) -> Iterator[Figure]:
    """Finds the recorded figures that these rest on."""
    seen, stack = set(figures), list(figures)
    while stack:
        figure = stack.pop()
        if figure.event:
            yield figure
        for part in figure.inputs:
            if part not in seen:
                seen.add(part)
                stack.append(part)


def events_behind(figures: Iterable[Figure]) -> set[int]:
    return {recorded.event for recorded in recorded_inputs(*figures) if recorded.event}


def _absolute_value(figure: Figure) -> Decimal:
    return (figure.value or ZERO).copy_abs()


def _input_most_likely_wrong(figure: Figure) -> Figure:
    parts = [part for part in figure.inputs if part.inputs or part.event] or figure.inputs
    largest = max(parts, key=_absolute_value)
    if figure.op == "*" and len(parts) == 2:  # The parts are an amount and its growth factor.
        factor = min(parts, key=_absolute_value)
        if not 0 <= (factor.value or 0) <= _MAX_USUAL_GROWTH_OR_PRICE_RATIO:
            return factor
    if figure.op == "-" and _absolute_value(parts[0]) * 3 > _absolute_value(largest):
        return parts[0]  # In revenue less its cap, the revenue is the likelier to be wrong.
    return largest


def _has_been_replaced(books: Books, recorded: Figure) -> bool:
    event = books.distributor.events.get(recorded.event or 0)
    return isinstance(event, FigureEvent) and books.distributor.current_event(event) is not event


def largest_input(books: Books, figure: Figure) -> int | None:
    """Follows the largest part of each formula down to an event, and through an approval."""
    while figure.inputs and not figure.event:
        figure = _input_most_likely_wrong(figure)
    event = books.distributor.events.get(figure.event or 0)
    if isinstance(event, YearApproved | BalancingApproved):
        from domain.review.workings import ApprovalWorkings  # Few writes get this far.

        working = ApprovalWorkings(books).of(figure)
        as_derived = working.figure if working else None
        # Where a figure behind it has since been corrected, only the approval is left to blame.
        if as_derived and not any(
            _has_been_replaced(books, f) for f in recorded_inputs(as_derived)
        ):
            return largest_input(books, as_derived)
    return figure.event


def _event_number_of_most_unusual_month(line: Figure) -> int | None:
    months = line.inputs if line.op == SUM else (line,)
    usual = median_size(month.value or ZERO for month in months) or ZERO
    return max(months, key=lambda month: abs((month.value or ZERO) - usual)).event


def most_unusual_line(books: Books, counted: CountedAmount, year: Year) -> int | None:
    """Gives the event of the line that is furthest from its value at other statuses and times."""

    def gap_from_usual(event: NumberEvent, figure: Figure) -> Decimal:
        usual = median_size(other.value for other in same_line_elsewhere(books, event, year))
        return abs((figure.value or ZERO) - (usual or ZERO))

    event, figure = max(counted.lines, key=lambda line: gap_from_usual(*line))
    if isinstance(event, MonthRecorded):
        return _event_number_of_most_unusual_month(figure)
    return event.number


def _is_unusual_price(books: Books, account: str, year: Year, price: TariffPriced) -> bool:
    other_years = [other for other in nearby_years(books, year) if other != year]
    others = [event for other in other_years if (event := schedule(books, other).get(price.line))]
    key = cast(Account, account)
    usual = median_size(other.prices.get(key, ZERO) for other in others)
    return (
        usual is not None
        and times_apart(price.prices[key], usual) > _MAX_USUAL_GROWTH_OR_PRICE_RATIO
    )


def most_unusual_component(
    books: Books, account: str, year: Year, status: str, excess: Decimal
) -> int | None:
    """Gives the event of the price or quantity that best explains the tariffs' excess revenue."""
    revenues = {
        line: figure.value
        for line, figure in component_revenues(books, account, year, status).items()
        if figure.value is not None
    }
    if not revenues:
        return None
    other_years = [
        component_revenues(books, account, other, FORECAST)
        for other in nearby_years(books, year)
        if other != year
    ]

    def excess_left_if_corrected(line: LineKey) -> Decimal:
        revenue = revenues[line]
        usual = median_size(other[line].value or ZERO for other in other_years if line in other)
        corrections = [usual] if usual else [revenue * 1000, revenue / 1000, -revenue]
        return min(abs(excess - (revenue - corrected)) for corrected in corrections)

    worst = min(revenues, key=lambda line: (excess_left_if_corrected(line), -revenues[line]))
    price, quantity = schedule(books, year)[worst], quantities(books, year, status)[worst]
    return price.number if _is_unusual_price(books, account, year, price) else quantity.number
