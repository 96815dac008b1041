"""Gives the verdicts on a year's tariffs and prices, allowing for overrides and approval."""

from decimal import Decimal

from domain.model.books import Books
from domain.pricing.approved_verdicts import compliance_as_approved
from domain.pricing.overrides.kinds import overrides_behind_price_caps, overrides_behind_tariffs
from domain.pricing.overrides.retesting import PassedTest, TestKind, retest_without_overrides
from domain.pricing.price_tests import PriceTest, price_tests, warn_of_renamed_services
from domain.pricing.side_constraints import complies
from domain.pricing.tariff_tests import (
    Compliance,
    RevenueTest,
    TariffTest,
    compliance_as_recorded,
    key_of_test,
    name_of_test,
)
from domain.values.decimals import CENT, ZERO, all_digits, dollars
from domain.values.figures import lacking
from domain.values.findings import Finding, InputError, errors
from domain.values.years import Year


def _revenue_allowed_by_cap_or_side_constraint(test: TariffTest) -> Decimal:
    allowed = test.cap if isinstance(test, RevenueTest) else test.limit * test.before
    return allowed.value or ZERO


def _tariff_tests_passed_as_recorded(books: Books, year: Year) -> list[PassedTest]:
    try:
        tests = compliance_as_recorded(books, year).tests
    except InputError:
        return []  # A price list that can't be tested passes nothing.
    return [
        PassedTest(
            key=key_of_test(test),
            name=name_of_test(test, year),
            headroom=test.headroom,
            limit=_revenue_allowed_by_cap_or_side_constraint(test),
            tolerance=CENT,
            format_amount=dollars,
        )
        for test in tests
        if complies(test.headroom)
    ]


def _passed_price_cap_tests(books: Books, year: Year) -> list[PassedTest]:
    tests, _ = price_tests(books, year)
    return [
        PassedTest(
            key=test.service.line,
            name=f"the {year} {test.service.group} price cap of {test.service.name}",
            headroom=test.ceiling - test.price,
            limit=test.ceiling.value or ZERO,
            tolerance=ZERO,
            format_amount=all_digits,
        )
        for test in tests
        if test.price and test.complies
    ]


TARIFF_TESTS = TestKind(overrides_behind_tariffs, _tariff_tests_passed_as_recorded)
PRICE_CAP_TESTS = TestKind(overrides_behind_price_caps, _passed_price_cap_tests)


def tariff_compliance(books: Books, year: Year) -> Compliance:
    """Tests the tariffs, and withholds a "complies" that rests on an unconfirmed override."""
    if year in books.approvals:
        tested = compliance_as_approved(books, year)
    else:
        tested = compliance_as_recorded(books, year)
    in_doubt, findings = retest_without_overrides(books, year, TARIFF_TESTS)
    unknown = lacking(*errors(findings)).named("Headroom", str(year))
    return Compliance(
        [t._replace(headroom=unknown) if key_of_test(t) in in_doubt else t for t in tested.revenue],
        [t._replace(headroom=unknown) if key_of_test(t) in in_doubt else t for t in tested.classes],
        [*findings, *tested.findings],
    )


def price_compliance(books: Books, year: Year) -> tuple[list[PriceTest], list[Finding]]:
    """Tests the services' prices, and marks each that passes only on an unconfirmed override."""
    tests, findings = price_tests(books, year)
    if not any(test.price for test in tests):
        return tests, findings
    in_doubt, doubts = retest_without_overrides(books, year, PRICE_CAP_TESTS)
    tests = [test._replace(in_doubt=test.service.line in in_doubt) for test in tests]
    return tests, [*doubts, *findings, *warn_of_renamed_services(books, year, tests)]
