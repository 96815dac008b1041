"""Warns where a scenario doesn't do what its user would think."""

from collections.abc import Iterator

from domain.model.books import Books
from domain.revenue.assumptions import has_rate
from domain.revenue.outlook import Outlook
from domain.revenue.scenarios import Scenario, volume_share
from domain.revenue.statement import charges_revenue
from domain.review.outlooks import RATES, accounts_shown, labels
from domain.values.cures import TARIFF_FILE, Import
from domain.values.findings import Finding, account_place, error, note, warning
from domain.values.items import ACTUAL
from domain.values.names import listed
from domain.values.years import Year


def _warn_of_unused_scenario_rates(
    books: Books, found: Outlook, scenario: Scenario
) -> Iterator[Finding]:
    for item, rate in zip(RATES, (scenario.cpi, scenario.real_wacc), strict=True):
        used = {each.year for each in found.assumptions if each.item == item}
        shown = sorted({row.year for row in found.rows} - used)
        others = [str(year) for year in shown if has_rate(books, year, item)]
        if rate is not None and others:
            text = (
                f"The scenario's {RATES[item][0]} is not used in {listed(others)}, as recorded "
                "figures win."
            )
            yield (
                note(text, code="recorded-figure-wins")
                if used
                else warning(text, code="recorded-figure-wins")
            )


def _accounts_not_ceased(books: Books, found: Outlook, year: Year) -> list[str]:
    return [a for a in accounts_shown(found, books, year) if not books.has_ceased(a, year)]


def _warn_if_scenario_moves_actuals(books: Books, found: Outlook, year: Year) -> Iterator[Finding]:
    counted = {a: charges_revenue(books, a, year) for a in _accounts_not_ceased(books, found, year)}
    if audited := [a for a, own in counted.items() if own and own.status == ACTUAL]:
        text = f"The scenario moves {year}'s {labels(audited)} revenue, which is actual."
        yield warning(text, code="bad-argument", place=account_place(None, year))


def _warn_if_scenario_cannot_move_revenue(
    books: Books, found: Outlook, scenario: Scenario, year: Year
) -> Iterator[Finding]:
    accounts, place = _accounts_not_ceased(books, found, year), account_place(None, year)
    if year in scenario.volume and (
        unknown := [a for a in accounts if volume_share(books, a, year) is None]
    ):
        text = (
            f"The change in {year}'s volume can't move {books.name}'s {labels(unknown)} revenue: "
            "no tariffs with quantities by then show what energy and demand charges raise."
        )
        say = error if unknown == accounts else warning
        yield say(text, Import(TARIFF_FILE), code="quantities-lacking", place=place)
    elif not any(each.year == year and each.item == "revenue" for each in found.assumptions):
        text = f"{books.name} has no revenue for {year} that reaches the outlook."
        yield warning(text, code="bad-argument", place=place)


def scenario_findings(books: Books, found: Outlook, scenario: Scenario) -> list[Finding]:
    findings = [
        *scenario.warn_of_unusual_rates(),
        *_warn_of_unused_scenario_rates(books, found, scenario),
    ]
    for year in scenario.changed_years:
        findings += [
            *_warn_if_scenario_moves_actuals(books, found, year),
            *_warn_if_scenario_cannot_move_revenue(books, found, scenario, year),
        ]
    return findings
