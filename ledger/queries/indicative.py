"""Answers `propose --to`, which gives indicative prices for the years after a proposal's own."""

from collections.abc import Iterator
from typing import NamedTuple

from domain.model.books import Books
from domain.pricing.proposing.indicative import IndicativeYear, indicative_years
from domain.pricing.proposing.proposal import ProposalRequest, ProposedPrices
from domain.values.findings import Finding, InputError, account_place, note
from domain.values.years import Year
from ledger.queries.commitments import rule_results
from ledger.queries.outlook import end_of_outlook, traced_assumptions
from ledger.queries.proposed_prices import (
    ProposeArguments,
    capped_accounts,
    changes_in,
    prices_in,
    revenue_in,
)
from ledger.queries.scenarios import scenario_of
from ledger.queries.untraced import untraced
from ledger.results import pricing
from ledger.results.ahead import Assumption


class LaterYears(NamedTuple):
    years: list[IndicativeYear]
    findings: list[Finding]

    def results(self) -> list[pricing.IndicativeYear]:
        return [
            {
                "year": str(year),
                "prices": prices_in(proposal, year),
                "revenue": revenue_in(proposal),
                "rules": rule_results(proposal.set_prices.rules),
                "changes": changes_in(proposal),
                "quantities": str(quantities_of),
            }
            for year, proposal, quantities_of, _ in self.years
        ]

    def assumptions(self) -> list[Assumption]:
        assumptions = [each for year in self.years for each in year.assumptions]
        assumptions.sort(key=lambda each: each.year)
        return [untraced(each) for each in traced_assumptions(assumptions)]


def _findings_on_indicative_year(indicative: IndicativeYear) -> Iterator[Finding]:
    year, quantities_of = indicative.year, indicative.quantities_of
    for finding in indicative.proposal.findings:
        if finding.severity != "note":
            yield finding._replace(text=f"Indicative prices for {year}: {finding.text}")
    if quantities_of != year:
        text = f"{year} has no forecast quantities, so those of {quantities_of} are used."
        yield note(text, code="assumed", place=account_place(None, year))


def later_years(
    books: Books,
    year: Year,
    proposal: ProposedPrices,
    request: ProposalRequest,
    arguments: ProposeArguments,
) -> LaterYears:
    scenario = scenario_of(books, arguments.cpi, arguments.real_wacc, (), ())
    years = books.timeline.span(year, end_of_outlook(books, year, arguments.to, scenario))
    later = LaterYears([], list(scenario.warn_of_unusual_rates()))
    try:
        for each in indicative_years(proposal, years, scenario, capped_accounts, request):
            later.years.append(each)
            later.findings.extend(_findings_on_indicative_year(each))
    except InputError as fault:
        reached, failed = years[len(later.years)], years[len(later.years) + 1]
        text = (
            f"No indicative prices were found for {failed}. To do without them, stop at {reached}."
        )
        raise InputError(text, *fault.findings, code="not-ready") from None
    return later
