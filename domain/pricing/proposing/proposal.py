"""Proposes prices that meet every cap and side constraint, and the policy if there is one."""

from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.pricing.compliance import tariff_compliance
from domain.pricing.earnings import PriceKey
from domain.pricing.policy.rules import rules_in_force
from domain.pricing.proposing import explanations
from domain.pricing.proposing.class_revenues import ClassRevenue, class_revenues
from domain.pricing.proposing.price_setter import PriceSetter, SetPrices
from domain.pricing.proposing.problem import Solver
from domain.pricing.proposing.scaling import Bounds, OutOfReachError, Scaled, scaled
from domain.pricing.proposing.scaling_inputs import HoldsAndTilts, bounds_of, charges_of
from domain.pricing.proposing.starting_prices import Start, starting_prices, with_prices
from domain.pricing.proposing.weighted_sums import Charges
from domain.pricing.revenue_targets import approved_with_tariffs
from domain.pricing.tariff_tests import Compliance, compliance_as_recorded
from domain.values.cures import to_reopen
from domain.values.findings import NO_VERDICT, Finding, InputError, error
from domain.values.items import CAPPED_ACCOUNTS
from domain.values.years import Year

# A limit is tightened by these dollars where a division's last digit breaks it.
_TIE_BREAK_DOLLARS = Decimal("1e-15")
_MOST_ROUNDS = 4


class ProposalRequest(NamedTuple):
    """This is what the user asks of a proposal, and the solver that a policy would need."""

    steering: HoldsAndTilts
    places: int  # Prices are billed to this many decimals.
    option: str | None
    load_solver: Callable[[], Solver]


class ProposedPrices(NamedTuple):
    books: Books  # These books have the proposed prices, as if they were recorded.
    tested: Compliance
    starts_from: list[Year]
    class_revenues: list[ClassRevenue]
    set_prices: SetPrices
    findings: list[Finding]


def _components_with_new_prices(
    components: Sequence[TariffPriced], prices: Mapping[PriceKey, Decimal]
) -> list[TariffPriced]:
    repriced = []
    for each in components:
        line = each.line
        new = {account: prices.get((line, account), old) for account, old in each.prices.items()}
        repriced.append(each.model_copy(update={"prices": new}))
    return repriced


def _accounts_over_a_limit(tested: Compliance) -> set[str]:
    """Finds the accounts that fail a test without the cent that it allows."""
    return {test.account for test in tested.tests if (test.headroom.value or 0) < 0}


def _bounds_less_tie_break_margin(bounds: Bounds) -> Bounds:
    ceilings = {name: most - _TIE_BREAK_DOLLARS for name, most in bounds.ceilings.items()}
    return Bounds(bounds.room - _TIE_BREAK_DOLLARS, ceilings)


def _refuse_if_prices_are_approved(books: Books, year: Year) -> None:
    if approved_with_tariffs(books, year):
        text = (
            f"{books.name}'s prices for {year} are approved (event {books.approvals[year].event}), "
            f"so no others can be recorded. Propose for {books.timeline.following(year)}, or "
            "reopen the year."
        )
        raise InputError(error(text, to_reopen(books.name, year), code="year-approved"))


def _refuse_unless_it_complies(year: Year, tested: Compliance) -> None:
    text = f"No prices were found for {year} that can be shown to comply."
    if any(each.code == NO_VERDICT for each in tested.findings):
        reasons = [each for each in tested.findings if each.code == NO_VERDICT or each.is_doubt]
        raise InputError(text, *reasons, code="no-verdict")
    if _accounts_over_a_limit(tested):
        raise InputError(text, *tested.findings, code="cap-out-of-reach")


def _scale_each_accounts_prices_to_cap(
    charges: Charges, bounds: Mapping[str, Bounds], year: Year, tested: Compliance
) -> dict[str, Scaled]:
    scales = {}
    for account, lines in charges.items():
        try:
            scales[account] = scaled(
                list(lines.values()), bounds[account], account not in CAPPED_ACCOUNTS
            )
        except OutOfReachError as fault:
            raise InputError(explanations.out_of_reach(account, year, tested, fault)) from None
    return scales


def _choose_price_setter(
    books: Books, year: Year, start: Start, request: ProposalRequest
) -> PriceSetter:
    trial = books if start.years == [year] else with_prices(books, year, start.components)
    if not (rules := rules_in_force(books, year, request.option)):
        return PriceSetter(trial, year, request.places)
    from domain.pricing.proposing.policy_price_setter import PolicyPriceSetter

    return PolicyPriceSetter(trial, year, request.places, rules, request.load_solver)


def proposed_prices(
    books: Books, year: Year, capped: Collection[str], request: ProposalRequest
) -> ProposedPrices:
    """Proposes a year's prices. Those of an account that is not in `capped` stay as they are."""
    _refuse_if_prices_are_approved(books, year)
    start = starting_prices(books, year, capped)
    setter = _choose_price_setter(books, year, start, request)
    tested = compliance_as_recorded(setter.books, year)
    bounds = bounds_of(setter.books, year, tested, capped)
    charges, tied = charges_of(setter.books, year, bounds, request.steering), set[str]()
    for _ in range(_MOST_ROUNDS):
        within = {
            a: _bounds_less_tie_break_margin(each) if a in tied else each
            for a, each in bounds.items()
        }
        found = setter.prices(
            charges, within, _scale_each_accounts_prices_to_cap(charges, within, year, tested)
        )
        trial = with_prices(
            books, year, _components_with_new_prices(setter.components, found.prices)
        )
        tested = compliance_as_recorded(trial, year)
        # An ended scheme's revenue moves the DUoS cap, so the bounds can move with the prices.
        used, bounds = bounds, bounds_of(trial, year, tested, capped)
        if bounds == used and not _accounts_over_a_limit(tested):
            break
        tied |= _accounts_over_a_limit(tested) if bounds == used else set()
    _refuse_unless_it_complies(year, tested := tariff_compliance(trial, year))
    findings = [
        *start.findings,
        *explanations.left_out(books, year, start.left_out, tested),
        *explanations.findings_on_accounts(trial, year, capped, charges, found.scales, tested),
        *found.findings,
    ]
    revenues = class_revenues(setter.books, year, charges, found.prices)
    return ProposedPrices(trial, tested, start.years, revenues, found, findings)
