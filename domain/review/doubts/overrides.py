"""Doubts each override without which a test of an unapproved year would breach."""

from domain.pricing.compliance import PRICE_CAPS, TARIFFS
from domain.pricing.second_readings.retesting import retested
from domain.review.differences import is_an_earlier_years_b
from domain.review.doubts.inquiry import Inquiry
from domain.values.items import PRICE, TARIFF

_TESTED = ((TARIFF, TARIFFS), (PRICE, PRICE_CAPS))


def overrides_that_hide_a_breach(inquiry: Inquiry) -> None:
    """An earlier year's b is doubted only by that year's own tests, and not in every answer."""
    books = inquiry.books
    findings = (
        finding
        for year in books.timeline.years
        if year not in books.approvals
        for item, subject in _TESTED
        if books.has(year, None, item)
        for finding in retested(books, year, subject).findings
    )
    for each in findings:
        if each.event and not is_an_earlier_years_b(books, inquiry.event(each.event)):
            inquiry.add(each)
