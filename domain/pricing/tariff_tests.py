"""Tests a year's tariffs against the revenue caps and the side constraints, on what is recorded."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books, at_status
from domain.model.cache import cached_by_year
from domain.pricing.revenue_targets import revenue_target
from domain.pricing.side_constraints import ClassTest, complies, side_constraints
from domain.pricing.slips import warn_of_slips
from domain.revenue.schedules import priced_components, quantities, schedule, unpriced_quantities
from domain.revenue.statement import StatementLine, net_revenue
from domain.revenue.tariff_revenue import IMPORT_TARIFFS, tariff_revenue
from domain.values.cures import ForYear, Retract
from domain.values.decimals import CENT, WORKING, differ, dollars
from domain.values.figures import Figure, lacking, notes_of
from domain.values.findings import Finding, InputError, account_place, error, errors, warning
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS, FORECAST, account_and_year
from domain.values.names import fold, listed
from domain.values.years import HALF, Year

# "No verdict" means that a gap in the price list, or a figure in doubt, could hide a breach.
# "Partial" means that some other figure is missing, such as a cap, the rules or last year's prices.
COMPLIES, BREACH, NO_VERDICT, PARTIAL = "complies", "breach", "no verdict", "partial"


class RevenueTest(NamedTuple):
    account: str
    from_tariffs: Figure
    forecast: Figure
    cap: Figure
    headroom: Figure
    # The forecast includes these other revenue items, besides the revenue from tariffs.
    others: tuple[StatementLine, ...] = ()


TariffTest = RevenueTest | ClassTest
TestKey = tuple[str, str | None]  # A key is an account and a folded class, or None for the cap.


class Compliance(NamedTuple):
    revenue: list[RevenueTest]
    classes: list[ClassTest]
    findings: list[Finding]

    @property
    def tests(self) -> list[TariffTest]:
        return [*self.revenue, *self.classes]

    @property
    def figures(self) -> list[Figure]:
        """Lists the figures that the verdict rests on."""
        amounts = [figure for test in self.revenue for figure in (test.forecast, test.cap)]
        return amounts + [figure for test in self.classes for figure in (test.ratio, test.limit)]

    @property
    def verdict(self) -> str:
        if any(complies(test.headroom) is False for test in self.tests):
            return BREACH
        codes = {finding.code for finding in self.findings}
        if "no-verdict" in codes:
            return NO_VERDICT
        has_untested_cap = any(complies(test.headroom) is None for test in self.revenue)
        if has_untested_cap or "duos-unpriced" in codes or errors(self.findings):
            return PARTIAL
        return COMPLIES


def key_of_test(test: TariffTest) -> TestKey:
    """Identifies a test among those of its year, in these books or in earlier ones."""
    return test.account, fold(test.tariff_class) if isinstance(test, ClassTest) else None


def name_of_test(test: TariffTest, year: Year) -> str:
    where = account_and_year(test.account, year)
    if isinstance(test, RevenueTest):
        return f"the {where} cap"
    return f"the {where} side constraint of {test.tariff_class}"


def findings_on_tests(tests: Iterable[TariffTest]) -> tuple[Finding, ...]:
    figures: list[Figure] = []
    for test in tests:
        figures += [test.limit, test.headroom] if isinstance(test, ClassTest) else [test.headroom]
    return notes_of(*figures)


def _warn_if_recorded_forecast_differs(
    books: Books, account: str, year: Year, from_tariffs: Figure
) -> Iterator[Finding]:
    recorded, calculated = at_status(books, year, account, "revenue", FORECAST), from_tariffs.value
    if recorded is None or calculated is None or (stated := recorded.figure.value) is None:
        return
    if differ(calculated, stated, max(recorded.rounding, CENT)):
        text = (
            f"{books.name}'s tariffs for {account_and_year(account, year)} raise "
            f"{dollars(calculated)}, but its recorded forecast revenue, which the account uses, is "
            f"{dollars(stated)}."
        )
        cure = Retract(recorded.lines[0][0].number)
        yield warning(text, cure, code="recorded-figure-wins", place=account_place(account, year))


def revenue_test(books: Books, account: str, year: Year) -> RevenueTest:
    where, (cap, others) = account_and_year(account, year), revenue_target(books, account, year)
    if account not in books.accounts_in(year):
        cap = lacking().named(cap.label, cap.where)  # One warning names every such account.
    from_tariffs = tariff_revenue(books, account, year, FORECAST)
    if from_tariffs is None:
        text = f"{books.name} has no forecast quantities for {year}."
        place = account_place(None, year)
        from_tariffs = lacking(error(text, IMPORT_TARIFFS, code="quantities-lacking", place=place))
    forecast = net_revenue([StatementLine("revenue", "", from_tariffs), *others])
    forecast = forecast.named("Forecast revenue", where)
    forecast = forecast.with_notes(
        *_warn_if_recorded_forecast_differs(books, account, year, from_tariffs)
    )
    headroom = (cap - forecast).named("Headroom", where)
    return RevenueTest(account, from_tariffs, forecast, cap, headroom, tuple(others))


def breach_errors(year: Year, tests: Iterable[TariffTest]) -> Iterator[Finding]:
    for test in tests:
        if complies(test.headroom) is not False:
            continue
        where = account_and_year(test.account, year)
        over = dollars(WORKING.minus(test.headroom.value or Decimal(0)))
        if isinstance(test, RevenueTest):
            text = f"Forecast revenue for {where} is {over} above the cap."
        else:
            text = (
                f"{test.tariff_class} breaches the {where} side constraint by {over}. Lower its "
                "prices by that much revenue."
            )
        yield error(text, code="breach", place=account_place(test.account, year))


def _warn_of_prices_with_no_revenue_cap(
    books: Books, year: Year, tests: list[RevenueTest]
) -> Iterator[Finding]:
    kept = books.accounts_in(year)
    if labels := [ACCOUNT_LABELS[test.account] for test in tests if test.account not in kept]:
        text = (
            f"{books.name} keeps no {listed(labels, 'or')} account in {year}, so there is no cap "
            "to test those prices against. To start one, record its cap or its expenditure."
        )
        yield warning(text, ForYear("status", books.name, str(year)), code="no-revenue-cap")


def _warn_if_adjustment_leaves_over_recovery(
    books: Books, year: Year, test: RevenueTest
) -> Iterator[Finding]:
    """Warns where prices are within the cap, but an adjustment leaves a closing balance above 0."""
    account, adjustment = test.account, books.figure(year, test.account, "adjustment")
    if year in books.approvals or year.kind == HALF or books.has_ceased(account, year):
        return
    if adjustment and complies(test.headroom) and complies(test.headroom - adjustment) is False:
        closes_at = (test.cap - adjustment).value or Decimal(0)
        text = (
            f"{books.name}'s adjustment leaves the closing balance for "
            f"{account_and_year(account, year)} above zero, though these prices are within the "
            f"cap. Revenue of {dollars(closes_at)} would close it."
        )
        yield warning(text, code="closing-not-zero", place=account_place(account, year))


def _require_prices(books: Books, year: Year) -> None:
    if not schedule(books, year):
        what = "quantities but no prices" if quantities(books, year, FORECAST) else "no tariffs"
        text, place = f"{books.name} has {what} for {year}.", account_place(None, year)
        raise InputError(error(text, IMPORT_TARIFFS, code="prices-lacking", place=place))


@cached_by_year
def compliance_as_recorded(books: Books, year: Year) -> Compliance:
    """Tests the tariffs, trusting every recorded figure and ignoring any approval."""
    _require_prices(books, year)
    revenue = [revenue_test(books, a, year) for a in ACCOUNTS if priced_components(books, a, year)]
    has_only_prices = not (books.accounts_in(year) or books.framework.periods)
    classes, class_findings = ([], []) if has_only_prices else side_constraints(books, year)
    tests: list[TariffTest] = [*revenue, *classes]
    findings = list(findings_on_tests(tests))
    findings += _warn_of_prices_with_no_revenue_cap(books, year, revenue)
    findings += class_findings
    for test in revenue:
        findings += _warn_if_adjustment_leaves_over_recovery(books, year, test)
    findings += warn_of_slips(books, year, classes)
    findings += breach_errors(year, tests)
    if unpriced_quantities(books, year, FORECAST):
        text = f"{books.name}'s tariffs for {year} have no verdict until each quantity has a price."
        findings.append(error(text, code="no-verdict", place=account_place(None, year)))
    return Compliance(revenue, classes, findings)
