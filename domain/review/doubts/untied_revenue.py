"""Doubts a year's recorded revenue that doesn't tie out to its months, or to its quantities."""

from collections.abc import Iterator

from domain.model.books import Books
from domain.model.counting import TIES_OUT_WITHIN, CountedAmount, RecordedItem
from domain.revenue.schedules import quantities
from domain.revenue.tariff_revenue import tariff_revenue
from domain.review.doubts.amounts import is_far_from
from domain.review.doubts.blame import events_behind, most_unusual_line
from domain.review.doubts.collector import DoubtCollector
from domain.values.decimals import dollars, percent
from domain.values.figures import Figure
from domain.values.items import ACTUAL, ESTIMATE, MONTHLY_ITEMS, QUANTITY
from domain.values.years import Year


def _is_estimate_older_than_quantities(books: Books, year: Year, revenue: CountedAmount) -> bool:
    if revenue.status != ESTIMATE:
        return False
    recorded_at = max(event.recorded_at for event, _ in revenue.lines)
    return any(q.recorded_at > recorded_at for q in quantities(books, year, ESTIMATE).values())


def _labelled_cross_checks_of_revenue(
    books: Books, account: str, year: Year, revenue: CountedAmount
) -> Iterator[tuple[str, Figure | None]]:
    """Gives each other way to work out the revenue, with the words that introduce its result."""
    if revenue.status == ACTUAL:
        recorded = RecordedItem(books.distributor, year, account, "revenue")
        yield "its months add up to", recorded.months_behind(revenue)
    if revenue.status == ACTUAL or _is_estimate_older_than_quantities(books, year, revenue):
        words = f"its {revenue.status} quantities at their prices come to"
        yield words, tariff_revenue(books, account, year, revenue.status)


def revenue_that_does_not_tie_out(collector: DoubtCollector, account: str, year: Year) -> None:
    books = collector.books
    if not (books.has(year, account, MONTHLY_ITEMS["revenue"]) or books.has(year, None, QUANTITY)):
        return
    revenue = books.get(year, account, "revenue")
    if revenue is None or (amount := revenue.figure.value) is None:
        return
    for words, derived in _labelled_cross_checks_of_revenue(books, account, year, revenue):
        if derived is None or derived.value is None:
            continue
        is_far = is_far_from(amount, derived.value, TIES_OUT_WITHIN)
        if is_far and not collector.explains(revenue.figure, derived):
            gap = f"which is over {percent(TIES_OUT_WITHIN)} away"
            why = f"But {words} {dollars(derived.value)}, {gap}."
            if len(revenue.lines) > 1:
                why = f"With its other lines, the revenue is {dollars(amount)}. {why}"
            blamed = most_unusual_line(books, revenue, year)
            lines = events_behind([revenue.figure])
            collector.doubt(blamed, why, also=lines, code="revenue-untied")
