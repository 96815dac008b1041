"""Warns where a scenario doesn't do what its user would think."""

from collections.abc import Iterator

from domain.model.books import Books
from domain.revenue.assumptions import has_rate
from domain.revenue.outlook import Outlook
from domain.revenue.scenarios import Scenario, volume_share
from domain.revenue.statement import charges_revenue
from domain.review.forecast_rates import RATE_LABELS
from domain.review.outlooks import account_labels, accounts_shown
from domain.values.cures import TARIFF_FILE, Import
from domain.values.findings import Finding, account_place, error, note, warning
from domain.values.items import ACTUAL
from domain.values.names import listed
from domain.values.years import Year


def _warn_of_unused_scenario_rates(
    books: Books, outlook: Outlook, scenario: Scenario
) -> Iterator[Finding]:
    for item, rate in (("cpi_change", scenario.cpi), ("real_wacc", scenario.real_wacc)):
        used_in = {assumed.year for assumed in outlook.assumptions if assumed.item == item}
        other_years = sorted({row.year for row in outlook.rows} - used_in)
        recorded_in = [year for year in other_years if has_rate(books, year, item)]
        if rate is not None and recorded_in:
            text = (
                f"The scenario's {RATE_LABELS[item]} is not used in {listed(recorded_in)}, as "
                "recorded figures take priority."
            )
            make_finding = note if used_in else warning
            yield make_finding(text, code="recorded-figure-wins")


def _warn_if_scenario_changes_actual_revenue(
    books: Books, accounts: list[str], year: Year
) -> Iterator[Finding]:
    revenues = {account: charges_revenue(books, account, year) for account in accounts}
    if actual := [a for a, revenue in revenues.items() if revenue and revenue.status == ACTUAL]:
        text = f"The scenario moves {year}'s {account_labels(actual)} revenue, which is actual."
        yield warning(text, code="bad-argument", place=account_place(None, year))


def _flag_moved_actual_or_unmovable_revenue(
    books: Books, outlook: Outlook, scenario: Scenario, year: Year
) -> Iterator[Finding]:
    """Warns if the scenario's change in a year moves an actual, or can't move any revenue."""
    accounts = [a for a in accounts_shown(outlook, books, year) if not books.has_ceased(a, year)]
    place = account_place(None, year)
    yield from _warn_if_scenario_changes_actual_revenue(books, accounts, year)
    unmoved = [
        a for a in accounts if year in scenario.volume and volume_share(books, a, year) is None
    ]
    if unmoved:
        text = (
            f"The change in {year}'s volume can't move {books.name}'s {account_labels(unmoved)} "
            "revenue: no tariffs with quantities by then show what energy and demand charges raise."
        )
        make_finding = error if unmoved == accounts else warning
        yield make_finding(text, Import(TARIFF_FILE), code="quantities-lacking", place=place)
    elif not any(a.year == year and a.item == "revenue" for a in outlook.assumptions):
        text = f"{books.name} has no revenue for {year} that the outlook uses."
        yield warning(text, code="bad-argument", place=place)


def scenario_findings(books: Books, outlook: Outlook, scenario: Scenario) -> list[Finding]:
    findings = list(scenario.warn_of_unusual_rates())
    findings += _warn_of_unused_scenario_rates(books, outlook, scenario)
    for year in scenario.changed_years:
        findings += _flag_moved_actual_or_unmovable_revenue(books, outlook, scenario, year)
    return findings
