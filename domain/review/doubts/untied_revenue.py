"""Doubts a year's recorded revenue that doesn't tie out to its months, or to its quantities."""

from domain.model.books import Books
from domain.model.counting import TIES_OUT_WITHIN, CountedAmount, RecordedItem
from domain.revenue.schedules import quantities
from domain.revenue.tariff_revenue import tariff_revenue
from domain.review.doubts.blame import odd_line, recorded_inputs
from domain.review.doubts.inquiry import Inquiry
from domain.values.decimals import dollars, percent
from domain.values.figures import Figure
from domain.values.items import ACTUAL, ESTIMATE, MONTHLY_ITEMS, QUANTITY
from domain.values.years import Year


def _revenue_predates_its_quantities(books: Books, year: Year, revenue: CountedAmount) -> bool:
    recorded_at = max(event.recorded_at for event, _ in revenue.lines)
    return any(q.recorded_at > recorded_at for q in quantities(books, year, ESTIMATE).values())


def _revenue_from_months_or_tariffs(
    books: Books, account: str, year: Year, revenue: CountedAmount
) -> dict[str, Figure | None]:
    """Gives the other ways to reach a revenue, under words for each.

    An estimate is compared only with quantities that are newer than it.
    """
    found: dict[str, Figure | None] = {}
    if revenue.status == ACTUAL:
        recorded = RecordedItem(books.distributor, year, account, "revenue")
        found["its months add up to"] = recorded.months_behind(revenue)
    elif revenue.status != ESTIMATE or not _revenue_predates_its_quantities(books, year, revenue):
        return found
    words = f"its {revenue.status} quantities at their prices come to"
    return found | {words: tariff_revenue(books, account, year, revenue.status)}


def revenue_untied(inquiry: Inquiry, account: str, year: Year) -> None:
    books = inquiry.books
    if not (books.has(year, account, MONTHLY_ITEMS["revenue"]) or books.has(year, None, QUANTITY)):
        return
    revenue = books.get(year, account, "revenue")
    if revenue is None or (amount := revenue.figure.value) is None:
        return
    for words, working in _revenue_from_months_or_tariffs(books, account, year, revenue).items():
        if working is None or working.value is None:
            continue
        is_far = abs(amount - working.value) > abs(working.value) * TIES_OUT_WITHIN
        if is_far and not inquiry.explains(revenue.figure, working):
            gap = f"which is over {percent(TIES_OUT_WITHIN)} away"
            why = f"But {words} {dollars(working.value)}, {gap}."
            if len(revenue.lines) > 1:
                why = f"With its other lines, the revenue is {dollars(amount)}. {why}"
            lines = [each.event for each in recorded_inputs(revenue.figure)]
            inquiry.doubt(odd_line(books, revenue, year), why, also=lines, code="revenue-untied")
