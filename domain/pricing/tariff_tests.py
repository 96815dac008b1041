"""Tests a year's tariffs against the revenue caps and the side constraints, on what is recorded."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books, at_status
from domain.model.cache import cached_by_year
from domain.pricing.revenue_targets import revenue_target
from domain.pricing.side_constraints import ClassTest, complies, side_constraints
from domain.pricing.slips import slips
from domain.revenue.schedules import priced_components, quantities, schedule, unpriced_quantities
from domain.revenue.statement import StatementLine, net_revenue
from domain.revenue.tariff_revenue import IMPORT_TARIFFS, tariff_revenue
from domain.values.cures import ForYear, Retract
from domain.values.decimals import CENT, WORKING, differ, dollars
from domain.values.figures import Figure, lacking, notes_of
from domain.values.findings import Finding, InputError, account_place, error, errors, warning
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS, FORECAST, account_and_year
from domain.values.names import listed
from domain.values.years import HALF, Year

# With no verdict, the price list or a figure in doubt could hide a breach. A partial answer lacks
# another figure, such as a cap, the rules or last year's prices.
COMPLIES, BREACH, NO_VERDICT, PARTIAL = "complies", "breach", "no verdict", "partial"


class RevenueTest(NamedTuple):
    account: str
    from_tariffs: Figure
    forecast: Figure
    cap: Figure
    headroom: Figure
    others: tuple[
        StatementLine, ...
    ] = ()  # These revenue items are in the forecast, besides the tariffs.


TariffTest = RevenueTest | ClassTest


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
        is_untested = any(complies(test.headroom) is None for test in self.revenue)
        return (
            PARTIAL
            if is_untested or "duos-unpriced" in codes or errors(self.findings)
            else COMPLIES
        )


def name_of_test(test: TariffTest, year: Year) -> str:
    """Names a test for a message, in words that no other test of the year shares."""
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
    recorded, ours = at_status(books, year, account, "revenue", FORECAST), from_tariffs.value
    if recorded is None or ours is None or (theirs := recorded.figure.value) is None:
        return
    if differ(ours, theirs, max(recorded.rounding, CENT)):
        text = (
            f"{books.name}'s tariffs for {account_and_year(account, year)} raise {dollars(ours)}, "
            f"but its recorded forecast revenue, which the account uses, is {dollars(theirs)}."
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
        if complies(test.headroom) is False:
            where = account_and_year(test.account, year)
            over = dollars(WORKING.minus(test.headroom.value or Decimal(0)))
            yield error(
                f"Forecast revenue for {where} is {over} above the cap."
                if isinstance(test, RevenueTest)
                else f"{test.tariff_class} breaches the {where} side constraint by {over}. Lower "
                "its prices by that much revenue.",
                code="breach",
                place=account_place(test.account, year),
            )


def _warn_of_prices_for_accounts_not_kept(
    books: Books, year: Year, tests: list[RevenueTest]
) -> Iterator[Finding]:
    kept = books.accounts_in(year)
    if labels := [ACCOUNT_LABELS[test.account] for test in tests if test.account not in kept]:
        text = (
            f"{books.name} keeps no {listed(labels, 'or')} account in {year}, so there is no cap "
            "to test those prices against. To start one, record its cap or its expenditure."
        )
        yield warning(text, ForYear("status", books.name, str(year)), code="no-revenue-cap")


def _warn_if_account_closes_above_zero(
    books: Books, year: Year, test: RevenueTest
) -> Iterator[Finding]:
    """Warns where an adjustment leaves the closing balance above zero,
    though prices are within the cap.
    """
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
    """Tests the tariffs, taking every recorded figure at its word and ignoring any approval."""
    _require_prices(books, year)
    revenue = [revenue_test(books, a, year) for a in ACCOUNTS if priced_components(books, a, year)]
    is_bare_list = not (books.accounts_in(year) or books.framework.periods)
    classes, remarks = ([], []) if is_bare_list else side_constraints(books, year)
    tests: list[TariffTest] = [*revenue, *classes]
    findings = [
        *findings_on_tests(tests),
        *_warn_of_prices_for_accounts_not_kept(books, year, revenue),
        *remarks,
    ]
    findings += [
        each for test in revenue for each in _warn_if_account_closes_above_zero(books, year, test)
    ]
    findings += [*slips(books, year, classes), *breach_errors(year, tests)]
    if unpriced_quantities(books, year, FORECAST):
        text = f"{books.name}'s tariffs for {year} have no verdict until each quantity has a price."
        findings.append(error(text, code="no-verdict", place=account_place(None, year)))
    return Compliance(revenue, classes, findings)
