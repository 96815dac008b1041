"""Doubts each recorded figure that replaces a derived one and so turns a breach into a pass."""

from domain.review.differences import is_an_earlier_years_b
from domain.review.doubts.collector import DoubtCollector
from domain.values.items import PRICE, TARIFF


def overrides_that_hide_a_breach(collector: DoubtCollector) -> None:
    """Retests each unapproved year. A past year's b is left to that year's own tests."""
    books = collector.books
    to_retest = [
        (year, item)
        for year in books.timeline.years
        for item in (TARIFF, PRICE)
        if year not in books.approvals and books.has(year, None, item)
    ]
    if not to_retest:
        return
    # Most writes need none of these tests, which are slow to import.
    from domain.pricing.compliance import PRICE_CAP_TESTS, TARIFF_TESTS
    from domain.pricing.overrides.retesting import retest_without_overrides

    for year, item in to_retest:
        tests = TARIFF_TESTS if item == TARIFF else PRICE_CAP_TESTS
        for finding in retest_without_overrides(books, year, tests).findings:
            if finding.event and not is_an_earlier_years_b(books, collector.event(finding.event)):
                collector.add(finding)
