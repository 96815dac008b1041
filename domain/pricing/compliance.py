"""Gives the verdicts on a year's tariffs and prices, allowing for overrides and approval."""

from decimal import Decimal

from domain.model.books import Books
from domain.pricing.approved_verdicts import compliance_as_approved
from domain.pricing.overrides.kinds import behind_price_caps, behind_tariffs
from domain.pricing.overrides.retesting import PassedTest, TestKind, retest_without_overrides
from domain.pricing.price_tests import PriceTest, possibly_renamed, price_tests
from domain.pricing.side_constraints import complies
from domain.pricing.tariff_tests import (
    Compliance,
    RevenueTest,
    TariffTest,
    compliance_as_recorded,
    name_of_test,
)
from domain.values.decimals import CENT, all_digits, dollars
from domain.values.figures import lacking
from domain.values.findings import Finding, InputError, errors
from domain.values.years import Year

_ZERO = Decimal(0)


def _most_revenue_the_test_allows(test: TariffTest) -> Decimal:
    most = test.cap if isinstance(test, RevenueTest) else test.limit * test.before
    return most.value or _ZERO


def _tariff_tests_passed(books: Books, year: Year) -> list[PassedTest]:
    try:
        tests = compliance_as_recorded(books, year).tests
    except InputError:
        return []  # A price list that can't be tested passes nothing.
    return [
        PassedTest(
            name_of_test(test, year),
            test.headroom,
            _most_revenue_the_test_allows(test),
            CENT,
            dollars,
        )
        for test in tests
        if complies(test.headroom)
    ]


def _price_test_name(test: PriceTest, year: Year) -> str:
    return f"the {year} {test.service.group} price cap of {test.service.name}"


def _price_tests_passed(books: Books, year: Year) -> list[PassedTest]:
    return [
        PassedTest(
            _price_test_name(test, year),
            test.ceiling - test.price,
            test.ceiling.value or _ZERO,
            _ZERO,
            all_digits,
        )
        for test in price_tests(books, year)[0]
        if test.price and test.complies
    ]


TARIFF_TESTS = TestKind(behind_tariffs, _tariff_tests_passed)
PRICE_CAP_TESTS = TestKind(behind_price_caps, _price_tests_passed)


def tariff_compliance(books: Books, year: Year) -> Compliance:
    is_approved = year in books.approvals
    tested = (compliance_as_approved if is_approved else compliance_as_recorded)(books, year)
    unsure, findings = retest_without_overrides(books, year, TARIFF_TESTS)
    unknown = lacking(*errors(findings)).named("Headroom", str(year))
    return Compliance(
        [
            t._replace(headroom=unknown) if name_of_test(t, year) in unsure else t
            for t in tested.revenue
        ],
        [
            t._replace(headroom=unknown) if name_of_test(t, year) in unsure else t
            for t in tested.classes
        ],
        [*findings, *tested.findings],
    )


def price_compliance(books: Books, year: Year) -> tuple[list[PriceTest], list[Finding]]:
    tests, findings = price_tests(books, year)
    if not any(test.price for test in tests):
        return tests, findings
    unsure, doubts = retest_without_overrides(books, year, PRICE_CAP_TESTS)
    tests = [test._replace(in_doubt=_price_test_name(test, year) in unsure) for test in tests]
    return tests, [*doubts, *findings, *possibly_renamed(books, year, tests)]
