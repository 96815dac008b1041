"""Whether a year's tariffs meet the revenue caps and the side constraints."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books, at_status
from domain.pricing.as_set import target
from domain.pricing.side_constraints import ClassTest, complies, side_constraints
from domain.pricing.slips import slips
from domain.revenue.schedules import priced, quantities, schedule, unpriced
from domain.revenue.statement import Line, net_revenue
from domain.revenue.tariff_revenue import IMPORT_TARIFFS, tariff_revenue
from domain.values.cures import Retract
from domain.values.decimals import CENT, WORKING, differ, dollars
from domain.values.figures import Figure, lacking, notes_of
from domain.values.findings import Finding, InputError, error, errors, in_books, warning
from domain.values.items import ACCOUNTS, FORECAST, place_in_books
from domain.values.years import Year

# With no verdict, the price list itself could hide a breach. A partial answer lacks another
# figure, such as a cap, the rules or last year's prices.
COMPLIES, BREACH, PARTIAL = "complies", "breach", "partial"


class RevenueTest(NamedTuple):
    account: str
    from_tariffs: Figure
    forecast: Figure
    cap: Figure
    headroom: Figure


class Compliance(NamedTuple):
    revenue: list[RevenueTest]
    classes: list[ClassTest]
    findings: list[Finding]

    @property
    def figures(self) -> list[Figure]:
        """All that the verdict rests on."""
        movements = [figure for test in self.classes for figure in (test.ratio, test.limit)]
        return [test.headroom for test in self.revenue] + movements

    @property
    def verdict(self) -> str:
        on_revenue = [complies(test.headroom) for test in self.revenue]
        if False in (*on_revenue, *(complies(test.headroom) for test in self.classes)):
            return BREACH
        if any(finding.code == "no-verdict" for finding in self.findings):
            return "no verdict"
        is_untested = None in on_revenue or any(f.code == "duos-unpriced" for f in self.findings)
        return PARTIAL if is_untested or errors(self.findings) else COMPLIES


def _disagreement(books: Books, account: str, year: Year, from_tariffs: Figure) -> list[Finding]:
    recorded, ours = at_status(books, year, account, "revenue", FORECAST), from_tariffs.value
    if recorded is None or ours is None or (theirs := recorded.figure.value) is None:
        return []
    if not differ(ours, theirs, max(recorded.rounding, CENT)):
        return []
    text = (
        f"{books.name}'s tariffs for {place_in_books(account, year)} raise {dollars(ours)}, but "
        f"its recorded forecast revenue, which the account uses, is {dollars(theirs)}."
    )
    return [
        warning(
            text,
            Retract(recorded.lines[0][0].number),
            code="recorded-figure-wins",
            place=in_books(account, year),
        )
    ]


def revenue_test(books: Books, account: str, year: Year) -> RevenueTest:
    where, (cap, others) = place_in_books(account, year), target(books, account, year)
    from_tariffs = tariff_revenue(books, account, year, FORECAST) or lacking(
        error(
            f"{books.name} has no forecast quantities for {where}.",
            IMPORT_TARIFFS,
            code="quantities-lacking",
            place=in_books(account, year),
        )
    )
    forecast = net_revenue([Line("revenue", "", from_tariffs), *others])
    forecast = forecast.named("Forecast revenue", where)
    forecast = forecast.noting(*_disagreement(books, account, year, from_tariffs))
    headroom = (cap - forecast).named("Headroom", where)
    return RevenueTest(account, from_tariffs, forecast, cap, headroom)


def _breaches(
    year: Year, revenue: list[RevenueTest], classes: list[ClassTest]
) -> Iterator[Finding]:
    tests: list[RevenueTest | ClassTest] = [*revenue, *classes]
    for test in tests:
        if complies(test.headroom) is False:
            where = place_in_books(test.account, year)
            over = dollars(WORKING.minus(test.headroom.value or Decimal(0)))
            yield error(
                f"Forecast revenue for {where} is {over} above the cap."
                if isinstance(test, RevenueTest)
                else f"{test.tariff_class} breaches the {where} side constraint by {over}. Lower "
                "its prices by that much revenue.",
                code="breach",
                place=in_books(None, year),
            )


def tariff_compliance(books: Books, year: Year) -> Compliance:
    if not schedule(books, year):
        what = "quantities but no prices" if quantities(books, year, FORECAST) else "no tariffs"
        raise InputError(
            error(
                f"{books.name} has {what} for {year}.",
                IMPORT_TARIFFS,
                code="prices-lacking",
                place=in_books(None, year),
            )
        )
    revenue = [revenue_test(books, a, year) for a in ACCOUNTS if priced(books, a, year)]
    classes, findings = side_constraints(books, year)
    used = notes_of(
        *(t.headroom for t in revenue), *(f for t in classes for f in (t.limit, t.headroom))
    )
    findings += [*slips(books, year, classes), *_breaches(year, revenue, classes)]
    if unpriced(books, year, FORECAST):
        text = f"{books.name}'s tariffs for {year} have no verdict until each quantity has a price."
        findings.append(error(text, code="no-verdict", place=in_books(None, year)))
    return Compliance(revenue, classes, [*used, *findings])
