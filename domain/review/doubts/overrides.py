"""Doubts each recorded figure that replaces a derived one and so turns a breach into a pass."""

from domain.pricing.compliance import PRICE_CAP_TESTS, TARIFF_TESTS
from domain.pricing.overrides.retesting import retest_without_overrides
from domain.review.differences import is_an_earlier_years_b
from domain.review.doubts.inquiry import Inquiry
from domain.values.items import PRICE, TARIFF

_ITEMS_AND_THEIR_TESTS = ((TARIFF, TARIFF_TESTS), (PRICE, PRICE_CAP_TESTS))


def overrides_that_hide_a_breach(inquiry: Inquiry) -> None:
    """Raises those doubts for each unapproved year.

    A past year's b is left to that year's own tests.
    """
    books = inquiry.books
    findings = (
        finding
        for year in books.timeline.years
        if year not in books.approvals
        for item, subject in _ITEMS_AND_THEIR_TESTS
        if books.has(year, None, item)
        for finding in retest_without_overrides(books, year, subject).findings
    )
    for each in findings:
        if each.event and not is_an_earlier_years_b(books, inquiry.event(each.event)):
            inquiry.add(each)
