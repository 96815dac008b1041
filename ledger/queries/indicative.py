"""Answers `propose --to`, which gives indicative prices for the years after a proposal's own."""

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
        made = (each for year in self.years for each in year.assumptions)
        return list(map(untraced, traced_assumptions(sorted(made, key=lambda each: each.year))))


def _findings_on_indicative_year(each: IndicativeYear) -> list[Finding]:
    findings = [finding for finding in each.proposal.findings if finding.severity != "note"]
    findings = [f._replace(text=f"Indicative prices for {each.year}: {f.text}") for f in findings]
    if each.quantities_of != each.year:
        text = f"{each.year} has no forecast quantities, so those of {each.quantities_of} are used."
        findings.append(note(text, code="assumed", place=account_place(None, each.year)))
    return findings


def later_years(
    books: Books,
    year: Year,
    proposal: ProposedPrices,
    request: ProposalRequest,
    asked: ProposeArguments,
) -> LaterYears:
    scenario = scenario_of(books, asked.cpi, asked.real_wacc, (), ())
    years = books.timeline.span(year, end_of_outlook(books, year, asked.to, scenario))
    found: list[IndicativeYear] = []
    try:
        for each in indicative_years(proposal, years, scenario, capped_accounts, request):
            found.append(each)
    except InputError as fault:
        failed, reached = years[len(found) + 1], years[len(found)]
        text = (
            f"No indicative prices were found for {failed}. To do without them, stop at {reached}."
        )
        raise InputError(text, *fault.findings, code="not-ready") from None
    return LaterYears(
        found,
        [
            *scenario.warn_of_unusual_rates(),
            *(f for each in found for f in _findings_on_indicative_year(each)),
        ],
    )
