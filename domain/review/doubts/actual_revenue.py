"""Doubts a year's actual revenue that doesn't tie out to its months, or to its quantities."""

from domain.model.counting import TIES_OUT_WITHIN, Recorded
from domain.revenue.tariff_revenue import tariff_revenue
from domain.review.doubts.blame import odd_line, recorded_inputs
from domain.review.doubts.inquiry import Inquiry
from domain.values.decimals import dollars, percent
from domain.values.items import ACTUAL, BY_MONTH, QUANTITY, place_in_books
from domain.values.years import Year


def actual_revenue_untied(inquiry: Inquiry, account: str, year: Year) -> None:
    books = inquiry.books
    if not (books.has(year, account, BY_MONTH["revenue"]) or books.has(year, None, QUANTITY)):
        return
    revenue = books.get(year, account, "revenue")
    if revenue is None or revenue.status != ACTUAL or (actual := revenue.figure.value) is None:
        return
    workings = {
        "its months add up to": Recorded(books.distributor, year, account, "revenue").months_behind(
            revenue
        ),
        "its actual quantities at their prices come to": tariff_revenue(
            books, account, year, ACTUAL
        ),
    }
    for words, working in workings.items():
        if working is None or working.value is None:
            continue
        gap = abs(actual - working.value)
        if gap > abs(working.value) * TIES_OUT_WITHIN and not inquiry.explains(
            revenue.figure, working
        ):
            why = (
                f"The actual revenue for {place_in_books(account, year)} is {dollars(actual)}, but "
                f"{words} {dollars(working.value)}, which is over "
                f"{percent(TIES_OUT_WITHIN)} away."
            )
            lines = [each.event for each in recorded_inputs(revenue.figure)]
            inquiry.doubt(odd_line(books, revenue, year), why, also=lines, code="revenue-untied")
