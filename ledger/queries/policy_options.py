"""Answers `propose --compare`, which tries the policy with no option and with each in turn."""

from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal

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
from ledger.queries import proposed_prices as single
from ledger.queries.bills import traced_bill
from ledger.queries.commitments import rule_results
from ledger.queries.snapshot import Snapshot
from ledger.queries.untraced import untraced
from ledger.results import pricing as results

_MAIN_PRICES_SHOWN = 12


def _last_prices_of_top_earning_components(books: Books, year: Year) -> Iterator[results.MainPrice]:
    earnings, accounts = forecast_earnings(books, year), accounts_priced(books, year)
    raised = {
        line: abs(earnings.get(line, Decimal(0)) * sum(each.prices.values()))
        for line, each in schedule(books, year).items()
    }
    for line in sorted(raised, key=lambda each: -raised[each])[:_MAIN_PRICES_SHOWN]:
        component = schedule(books, year)[line]
        changes = (price_change(books, account, year, component) for account in accounts)
        before = total(each.before for each in changes if each).value
        yield {**single.component_of(component), "unit": component.unit, "before": before}


class _OptionProposalOrError:
    """Holds one option's proposal, or else the error that stopped it."""

    def __init__(self, books: Books, year: Year, request: ProposalRequest) -> None:
        self.proposal: ProposedPrices | None = None
        self.fault: InputError | None = None
        self.result = results.Option(
            option=request.option,
            prices=[],
            revenue=[],
            changes=[],
            bills=[],
            rules=[],
            binding=[],
            conflict=[],
        )
        try:
            self.proposal = proposal = single.proposal_for(books, year, request)
        except InputError as fault:
            self.fault = fault
            self.findings = [each._replace(severity="warning") for each in fault.findings]
            self.result["conflict"] = fault.rules if isinstance(fault, ClashError) else []
            return
        bills, about_bills = average_and_typical_bills(proposal.books, year)
        self.findings = [*proposal.findings, *proposal.tested.findings, *about_bills]
        self.result |= {
            "prices": single.prices_in(proposal, year),
            "revenue": single.revenue_in(proposal),
            "changes": single.changes_in(proposal),
            "bills": [untraced(traced_bill(bill)) for bill in bills],
            "rules": rule_results(proposal.set_prices.rules),
            "binding": single.binding_in(proposal),
        }


def _findings_prefixed_with_option_name(
    trials: Mapping[str | None, _OptionProposalOrError],
) -> Iterator[Finding]:
    """Puts its option's name before each finding,
    unless every option with prices has that finding.
    """
    with_prices = [each for each in trials.values() if each.proposal]
    counts = Counter(finding for each in with_prices for finding in set(each.findings))
    for option, trial in trials.items():
        for finding in trial.findings:
            is_shared = trial.proposal and counts[finding] == len(with_prices)
            whose = f"Option {option}" if option else "With no option"
            yield finding if is_shared else finding._replace(text=f"{whose}: {finding.text}")


def comparison(
    snapshot: Snapshot, name: str, year: object, asked: single.ProposeArguments
) -> tuple[results.Comparison, list[Finding]]:
    if asked.option is not None or asked.to is not None:
        text = "--compare shows every option for one year. Leave out --option and --to."
        raise InputError(text, code="bad-argument")
    books, wanted = snapshot.books_for(name, year)
    request, options = single.request_of(books, asked), options_of(rules_of_year(books, wanted))
    trials = {
        option: _OptionProposalOrError(books, wanted, request._replace(option=option))
        for option in (None, *options)
    }
    first = next((each.proposal for each in trials.values() if each.proposal), None)
    if first is None and (fault := trials[None].fault) and not isinstance(fault, ClashError):
        raise fault
    findings = list(dict.fromkeys(_findings_prefixed_with_option_name(trials)))
    if not options:
        text = f"There are no options for {wanted}. Import a policy that has an option column."
        findings.append(note(text, code="nothing-recorded"))
    result: results.Comparison = {
        "distributor": books.name,
        "year": str(wanted),
        "options": [each.result for each in trials.values()],
        "main_prices": list(_last_prices_of_top_earning_components(first.books, wanted))
        if first
        else [],
        "files": [],
        **snapshot.answer(findings),
    }
    return result, [*snapshot.findings, *findings]
