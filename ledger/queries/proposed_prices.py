"""Answers `propose`, which finds prices for a year that pass the tests of `tariffs`."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from domain.decisions.approval import is_only_price_capped
from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.pricing.compliance import tariff_compliance
from domain.pricing.policy.rules import option_named
from domain.pricing.proposing.problem import Solver
from domain.pricing.proposing.proposal import ProposalRequest, ProposedPrices, proposed_prices
from domain.pricing.proposing.scaling_inputs import HoldsAndTilts
from domain.pricing.revenue_targets import revenue_target
from domain.revenue.schedules import quantities, schedule
from domain.revenue.tariff_revenue import season_of, tariff_revenue
from domain.review.doubts import doubts_on
from domain.values.findings import Finding, InputError
from domain.values.items import FORECAST
from domain.values.names import fold
from domain.values.years import Year
from ledger.boundary.arguments import Number, number_text, pairs_of, parsed, required_text
from ledger.queries.commitments import rule_results
from ledger.queries.snapshot import Snapshot
from ledger.queries.tariffs import provisional_figures, tariff_tests, traced_revenue_test
from ledger.queries.untraced import untraced
from ledger.readers.numbers import parse_number, parse_rate
from ledger.readers.words.units import FRACTION
from ledger.results import pricing as results

Tilts = Mapping[str, Number] | Iterable[tuple[str, Number]]
_MAX_PRICE_DECIMALS = 12


class ProposeArguments(NamedTuple):
    """Holds the arguments of `propose`, as the caller gave them."""

    decimals: int
    hold: str | Iterable[str]
    tilt: Tilts
    option: str | None
    to: object
    cpi: str | None
    real_wacc: str | None


def _parse_class_tilt_rate(text: str, is_fraction: bool) -> Decimal:
    number, is_percent = parse_number(text)
    if number and not (is_percent or is_fraction):
        raise ValueError("A tilt needs its % sign, as in 2% or -1.5%.")
    return parse_rate(text, FRACTION if is_fraction else None)


def _parse_holds_and_tilts(hold: str | Iterable[str], tilt: Tilts) -> HoldsAndTilts:
    """Parses the held tariffs and tilted classes. A rate given as a Decimal is a fraction."""
    names = [hold] if isinstance(hold, str) else hold
    held, tilts = [required_text("A held tariff", name) for name in names], []
    for name, rate in pairs_of("tilt", tilt):
        name = required_text("A tilted class", name)
        parse = partial(_parse_class_tilt_rate, is_fraction=isinstance(rate, Decimal))
        tilts.append((name, parsed(f"tilt of {name}", parse, number_text(rate))))
    return HoldsAndTilts(held, tilts)


def _doubts_behind_proposal(books: Books, year: Year, proposal: ProposedPrices) -> list[Finding]:
    """Gives the doubts behind a proposal and its starting prices, where scaling may hide a slip."""
    doubts = doubts_on(proposal.books, proposal.tested.figures)
    if proposal.starts_from == [year]:
        doubts += doubts_on(
            books, [tariff_revenue(books, a, year, FORECAST) for a in proposal.set_prices.scales]
        )
    recorded = books.distributor.events.keys() | books.reference.events.keys()
    return list({each.event: each for each in doubts if each.event in recorded}.values())


def _load_solver() -> Solver:
    from ledger.solver import ClarabelSolver

    return ClarabelSolver()


def request_of(books: Books, arguments: ProposeArguments) -> ProposalRequest:
    if not (isinstance(arguments.decimals, int) and 0 <= arguments.decimals <= _MAX_PRICE_DECIMALS):
        text = f"The decimals billed must be a whole number from 0 to {_MAX_PRICE_DECIMALS}."
        raise InputError(text, code="bad-argument")
    if arguments.to is None and (arguments.cpi, arguments.real_wacc) != (None, None):
        text = "--cpi and --real-wacc are assumed only for indicative prices. Add --to and a year."
        raise InputError(text, code="bad-argument")
    option = None
    if arguments.option is not None:
        option = option_named(books, required_text("The option", arguments.option))
    holds_and_tilts = _parse_holds_and_tilts(arguments.hold, arguments.tilt)
    return ProposalRequest(holds_and_tilts, arguments.decimals, option, _load_solver)


def capped_accounts(books: Books, year: Year) -> list[str]:
    return [a for a in books.accounts_in(year) if not is_only_price_capped(books, a, year)]


def _refuse_if_cap_inputs_in_doubt(books: Books, year: Year) -> None:
    """Refuses to propose while a figure that sets a cap or a limit is in doubt."""
    findings = tariff_compliance(books, year).findings if schedule(books, year) else []
    if doubts := [each for each in findings if each.is_doubt and each.code == "second-reading"]:
        text = f"No prices are proposed for {year} while a figure behind its tests is in doubt."
        raise InputError(text, *doubts, code="no-verdict")


def proposal_for(books: Books, year: Year, request: ProposalRequest) -> ProposedPrices:
    _refuse_if_cap_inputs_in_doubt(books, year)
    capped = capped_accounts(books, year)
    try:
        proposal = proposed_prices(books, year, capped, request)
    except InputError as fault:
        caps = [revenue_target(books, account, year).cap for account in capped]
        doubted = {each.event for each in fault.findings if each.is_doubt}
        others = [each for each in doubts_on(books, caps) if each.event not in doubted]
        fault.findings = InputError(*fault.findings, *others).findings
        raise
    doubts = _doubts_behind_proposal(books, year, proposal)
    doubts += provisional_figures(books, year, proposal.tested.revenue)
    return proposal._replace(findings=[*doubts, *proposal.findings])


def component_of(each: TariffPriced) -> results.Component:
    return {"class": each.tariff_class, "tariff": each.tariff, "component": each.component}


def _price_as_result(each: TariffPriced) -> results.ProposedPrice:
    return {
        **component_of(each),
        "unit": each.unit,
        "duos": each.prices.get("duos"),
        "dppc": each.prices.get("dppc"),
        "jsa": each.prices.get("jsa"),
        "metering": each.prices.get("metering"),
    }


def _days_or_months_of_seasonal_components(books: Books, year: Year) -> Iterator[results.Season]:
    for line, each in schedule(books, year).items():
        if any(season := season_of(books, year, quantities(books, year, FORECAST)[line])):
            yield {**component_of(each), "days": season.days, "months": season.months}


def prices_in(proposal: ProposedPrices, year: Year) -> list[results.ProposedPrice]:
    return [_price_as_result(each) for each in schedule(proposal.books, year).values()]


def revenue_in(proposal: ProposedPrices) -> list[results.RevenueTest]:
    return [untraced(traced_revenue_test(test)) for test in proposal.tested.revenue]


def changes_in(proposal: ProposedPrices) -> list[results.ClassChange]:
    return [
        {
            "account": account,
            "class": name,
            "start": before,
            "proposed": proposed,
            "change": proposed / before - 1 if before else None,
        }
        for account, name, before, proposed in proposal.class_revenues
    ]


def binding_in(proposal: ProposedPrices) -> list[results.Binding]:
    return [
        {"account": test.account, "class": test.tariff_class}
        for test in proposal.tested.classes
        if (test.account, fold(test.tariff_class)) in proposal.set_prices.at_their_limits
    ]


def proposed_prices_result(
    snapshot: Snapshot, year: Year, proposal: ProposedPrices, option: str | None
) -> results.ProposedPrices:
    books, tested = proposal.books, proposal.tested
    result = tariff_tests(snapshot, books, year, tested)
    result["findings"] = snapshot.answer([*proposal.findings, *tested.findings])["findings"]
    return {
        "option": option,
        "prices": prices_in(proposal, year),
        "starts_from": list(map(str, proposal.starts_from)),
        "seasons": list(_days_or_months_of_seasonal_components(books, year)),
        "changes": changes_in(proposal),
        "binding": binding_in(proposal),
        "rules": rule_results(proposal.set_prices.rules),
        "indicative": [],
        "assumptions": [],
        "files": [],
        **result,
    }
