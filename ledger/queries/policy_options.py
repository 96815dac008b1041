"""Answers `propose --compare`, which tries the policy with no option and with each in turn."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.pricing.earnings import forecast_earnings
from domain.pricing.policy.rules import options_of, rules_of_year
from domain.pricing.proposing.clashes import ClashError
from domain.pricing.proposing.proposal import ProposalRequest, ProposedPrices
from domain.pricing.typical_customers import average_and_typical_bills
from domain.pricing.year_on_year import accounts_priced, price_change
from domain.revenue.schedules import schedule
from domain.values.figures import total
from domain.values.findings import Finding, InputError, note
from domain.values.years import Year
from ledger.queries.bills import traced_bill
from ledger.queries.commitments import rule_results
from ledger.queries.proposed_prices import (
    ProposeArguments,
    binding_in,
    changes_in,
    component_of,
    prices_in,
    proposal_for,
    request_of,
    revenue_in,
)
from ledger.queries.snapshot import Snapshot
from ledger.queries.untraced import untraced
from ledger.results import pricing as results

_MAIN_PRICES_SHOWN = 12


def _last_years_prices_of_top_earning_components(
    books: Books, year: Year
) -> list[results.MainPrice]:
    """Gives last year's prices of the components that raise the most revenue this year."""
    earnings, accounts = forecast_earnings(books, year), accounts_priced(books, year)
    components = schedule(books, year)
    raised = {
        line: abs(earnings.get(line, Decimal(0)) * sum(component.prices.values()))
        for line, component in components.items()
    }
    prices: list[results.MainPrice] = []
    for line in sorted(raised, key=lambda each: -raised[each])[:_MAIN_PRICES_SHOWN]:
        component = components[line]
        changes = (price_change(books, account, year, component) for account in accounts)
        before = total(change.before for change in changes if change).value
        prices.append({**component_of(component), "unit": component.unit, "before": before})
    return prices


class _OptionOutcome(NamedTuple):
    result: results.Option
    findings: list[Finding]
    proposal: ProposedPrices | None = None
    fault: InputError | None = None  # An option has either a proposal or a fault.


def _propose_under_option(books: Books, year: Year, request: ProposalRequest) -> _OptionOutcome:
    try:
        proposal = proposal_for(books, year, request)
    except InputError as fault:
        empty = results.Option(
            option=request.option,
            prices=[],
            revenue=[],
            changes=[],
            bills=[],
            rules=[],
            binding=[],
            conflict=fault.rules if isinstance(fault, ClashError) else [],
        )
        warnings = [finding._replace(severity="warning") for finding in fault.findings]
        return _OptionOutcome(empty, warnings, fault=fault)
    bills, bill_findings = average_and_typical_bills(proposal.books, year)
    result = results.Option(
        option=request.option,
        prices=prices_in(proposal, year),
        revenue=revenue_in(proposal),
        changes=changes_in(proposal),
        bills=[untraced(traced_bill(bill)) for bill in bills],
        rules=rule_results(proposal.set_prices.rules),
        binding=binding_in(proposal),
        conflict=[],
    )
    findings = [*proposal.findings, *proposal.tested.findings, *bill_findings]
    return _OptionOutcome(result, findings, proposal)


def _findings_with_option_names(outcomes: list[_OptionOutcome]) -> Iterator[Finding]:
    """Puts its option's name before each finding, unless every option with prices has it."""
    with_prices = [outcome for outcome in outcomes if outcome.proposal]
    counts = Counter(finding for outcome in with_prices for finding in set(outcome.findings))
    for outcome in outcomes:
        option = outcome.result["option"]
        prefix = f"Option {option}" if option else "With no option"
        for finding in outcome.findings:
            is_shared = outcome.proposal and counts[finding] == len(with_prices)
            yield finding if is_shared else finding._replace(text=f"{prefix}: {finding.text}")


def comparison(
    snapshot: Snapshot, name: str, year: object, arguments: ProposeArguments
) -> tuple[results.Comparison, list[Finding]]:
    if arguments.option is not None or arguments.to is not None:
        text = "--compare shows every option for one year. Leave out --option and --to."
        raise InputError(text, code="bad-argument")
    books, wanted = snapshot.books_for(name, year)
    request, options = request_of(books, arguments), options_of(rules_of_year(books, wanted))
    outcomes = [
        _propose_under_option(books, wanted, request._replace(option=option))
        for option in (None, *options)
    ]
    first = next((outcome.proposal for outcome in outcomes if outcome.proposal), None)
    if first is None and (fault := outcomes[0].fault) and not isinstance(fault, ClashError):
        raise fault
    findings = list(dict.fromkeys(_findings_with_option_names(outcomes)))
    if not options:
        text = f"There are no options for {wanted}. Import a policy that has an option column."
        findings.append(note(text, code="nothing-recorded"))
    result: results.Comparison = {
        "distributor": books.name,
        "year": str(wanted),
        "options": [outcome.result for outcome in outcomes],
        "main_prices": _last_years_prices_of_top_earning_components(first.books, wanted)
        if first
        else [],
        "files": [],
        **snapshot.answer(findings),
    }
    return result, [*snapshot.findings, *findings]
