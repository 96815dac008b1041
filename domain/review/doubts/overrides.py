"""Doubts each override without which a test of an unapproved year would breach."""

from domain.pricing.compliance import PRICE_CAPS, TARIFFS
from domain.pricing.second_readings.retesting import retested
from domain.review.doubts.inquiry import Inquiry
from domain.values.items import PRICE, TARIFF

_TESTED = ((TARIFF, TARIFFS), (PRICE, PRICE_CAPS))


def overrides_that_hide_a_breach(inquiry: Inquiry) -> None:
    """An earlier year's b is meant to stand still, so only that year's own tests doubt it."""
    books = inquiry.books
    findings = (
        (year, finding)
        for year in books.timeline.years
        if year not in books.approvals
        for item, subject in _TESTED
        if books.has(year, None, item)
        for finding in retested(books, year, subject).findings
    )
    for year, finding in findings:
        if finding.stands and finding.event:
            is_b = getattr(inquiry.event(finding.event), "item", "") == "balancing"
            if not is_b or year == books.timeline.years[-1]:
                inquiry.add(finding)
