"""Proposes prices that meet every cap and side constraint, and the policy if there is one."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.pricing.compliance import tariff_compliance
from domain.pricing.earnings import PriceKey
from domain.pricing.policy.rules import rules_in_force
from domain.pricing.proposing import explanations
from domain.pricing.proposing.class_revenues import ClassRevenue, class_revenues
from domain.pricing.proposing.price_setter import BilledPrices, PriceSetter
from domain.pricing.proposing.problem import Solver
from domain.pricing.proposing.scaling import Bounds, NoScalingError, Scaling, scale_to_cap
from domain.pricing.proposing.scaling_inputs import HoldsAndTilts, bounds_of, charges_of
from domain.pricing.proposing.starting_prices import Start, starting_prices, with_prices
from domain.pricing.proposing.weighted_sums import Charges
from domain.pricing.tariff_tests import Compliance, compliance_as_recorded
from domain.revenue.schedules import schedule
from domain.values.cures import to_reopen
from domain.values.findings import NO_VERDICT, Finding, InputError, error
from domain.values.items import CAPPED_ACCOUNTS
from domain.values.years import Year

# If an inexact division puts revenue just over a limit, the next attempt aims this much lower.
_RETRY_MARGIN_DOLLARS = Decimal("1e-15")
_MAX_PRICING_ATTEMPTS = 4


class ProposalRequest(NamedTuple):
    """Holds the user's options for a proposal, and the solver that a policy would need."""

    holds_and_tilts: HoldsAndTilts
    places: int  # Prices are billed to this many decimals.
    option: str | None
    load_solver: Callable[[], Solver]


class ProposedPrices(NamedTuple):
    books: Books  # These books have the proposed prices, as if they were recorded.
    tested: Compliance
    starts_from: list[Year]
    class_revenues: list[ClassRevenue]
    set_prices: BilledPrices
    findings: list[Finding]


def _components_with_new_prices(
    components: Iterable[TariffPriced], prices: Mapping[PriceKey, Decimal]
) -> Iterator[TariffPriced]:
    for component in components:
        line = component.line
        new = {a: prices.get((line, a), old) for a, old in component.prices.items()}
        yield component.model_copy(update={"prices": new})


def _accounts_over_a_limit(tested: Compliance) -> set[str]:
    """Finds the accounts that exceed a cap or limit at all, even by the cent that tests allow."""
    return {test.account for test in tested.tests if (test.headroom.value or 0) < 0}


def _bounds_less_margin(bounds: Bounds) -> Bounds:
    ceilings = {name: most - _RETRY_MARGIN_DOLLARS for name, most in bounds.ceilings.items()}
    return Bounds(bounds.room - _RETRY_MARGIN_DOLLARS, ceilings)


def _refuse_if_prices_are_approved(books: Books, year: Year) -> None:
    approval = books.approvals.get(year)
    if approval and any(price.number < approval.event for price in schedule(books, year).values()):
        text = (
            f"{books.name}'s prices for {year} are approved (event {approval.event}), so no others "
            f"can be recorded. Propose for {books.timeline.following(year)}, or reopen the year."
        )
        raise InputError(error(text, to_reopen(books.name, year), code="year-approved"))


def _refuse_unless_compliant(year: Year, tested: Compliance) -> None:
    text = f"No prices were found for {year} that can be shown to comply."
    if any(each.code == NO_VERDICT for each in tested.findings):
        reasons = [each for each in tested.findings if each.code == NO_VERDICT or each.is_doubt]
        raise InputError(text, *reasons, code="no-verdict")
    if _accounts_over_a_limit(tested):
        raise InputError(text, *tested.findings, code="cap-out-of-reach")


def _scale_each_account_to_its_cap(
    charges: Charges, bounds: Mapping[str, Bounds], year: Year, tested: Compliance
) -> dict[str, Scaling]:
    scales = {}
    for account, lines in charges.items():
        may_change_sign = account not in CAPPED_ACCOUNTS
        try:
            scales[account] = scale_to_cap(list(lines.values()), bounds[account], may_change_sign)
        except NoScalingError as fault:
            raise InputError(explanations.no_scaling_error(account, year, tested, fault)) from None
    return scales


def _plain_or_policy_price_setter(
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
    setter = _plain_or_policy_price_setter(books, year, start, request)
    components = schedule(setter.books, year).values()
    tested = compliance_as_recorded(setter.books, year)
    bounds = bounds_of(setter.books, year, tested, capped)
    charges = charges_of(setter.books, year, bounds, request.holds_and_tilts)
    needing_margin: set[str] = set()
    for _ in range(_MAX_PRICING_ATTEMPTS):
        targets = bounds | {
            a: _bounds_less_margin(bounds[a]) for a in needing_margin & bounds.keys()
        }
        scales = _scale_each_account_to_its_cap(charges, targets, year, tested)
        billed = setter.prices(charges, targets, scales)
        trial = with_prices(books, year, _components_with_new_prices(components, billed.prices))
        tested = compliance_as_recorded(trial, year)
        new_bounds = bounds_of(trial, year, tested, capped)
        if new_bounds != bounds:  # An ended scheme's revenue moves the DUoS cap.
            bounds = new_bounds
        elif over := _accounts_over_a_limit(tested):
            needing_margin |= over
        else:
            break
    tested = tariff_compliance(trial, year)
    _refuse_unless_compliant(year, tested)
    findings = [
        *start.findings,
        *explanations.warn_of_components_left_out(books, year, start.left_out, tested),
        *explanations.findings_on_accounts(trial, year, capped, charges, billed.scales, tested),
        *billed.findings,
    ]
    revenues = class_revenues(setter.books, year, charges, billed.prices)
    return ProposedPrices(trial, tested, start.years, revenues, billed, findings)
