"""Writes a proposal's findings: what it left alone, what it couldn't raise, and why."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal

from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.pricing.earnings import PriceKey
from domain.pricing.proposing.scaling import Bounds, Charge, NoScalingError, Scaling, revenue
from domain.pricing.proposing.weighted_sums import Charges
from domain.pricing.revenue_targets import revenue_target
from domain.pricing.tariff_tests import Compliance
from domain.revenue.tariff_revenue import IMPORT_TARIFFS
from domain.values.decimals import CENT, ZERO, dollars
from domain.values.findings import Finding, account_place, error, warning
from domain.values.items import ACCOUNT_LABELS, DUOS, account_and_year
from domain.values.names import fold, listed
from domain.values.years import Year

# Scaling hides a mistake in the quantities from every test, so a larger move draws a warning.
_MAX_USUAL_PRICE_MOVE = Decimal("0.25")


def _why_no_prices_can_comply(tested: Compliance, fault: NoScalingError) -> str:
    least, most = dollars(fault.least), dollars(fault.most)
    cure = "Hold fewer tariffs, or import lower prices for them."
    if fault.group is not None:
        name = next(t.tariff_class for t in tested.classes if fold(t.tariff_class) == fault.group)
        if fault.most < 0:
            return f"the side constraint allows {name} only {most}. Check the cap."
        return (
            f"the held tariffs of {name} raise {least}, and its side constraint allows {most}. "
            f"{cure}"
        )
    if fault.most < 0 and not fault.least:
        return (
            f"the cap, less any other revenue, is {most}, and scaling these prices can't bring "
            "revenue below 0. Check the cap, or import negative prices to start from."
        )
    return f"the held tariffs raise {least}, and the cap leaves {most} for all. {cure}"


def no_scaling_error(
    account: str, year: Year, tested: Compliance, fault: NoScalingError
) -> Finding:
    why = _why_no_prices_can_comply(tested, fault)
    text = f"No prices comply for {account_and_year(account, year)}: {why}"
    return error(text, code="cap-out-of-reach", place=account_place(account, year))


def warn_of_components_left_out(
    books: Books, year: Year, components: Sequence[TariffPriced], tested: Compliance
) -> Iterator[Finding]:
    """Warns of last year's components that are left out, unless the side constraint does."""
    is_duos_tested = any(test.account == DUOS for test in tested.classes)
    if names := [c.name for c in components if not (is_duos_tested and c.prices.get("duos"))]:
        text = (
            f"{listed(names)}: priced in {books.timeline.previous(year)}, but left out, having no "
            f"forecast quantity for {year}. To keep one, give its quantity, even as 0."
        )
        place = account_place(None, year)
        yield warning(text, IMPORT_TARIFFS, code="component-dropped", place=place)


def _revenue_at_unrounded_prices(charges: Collection[Charge], scale: Scaling) -> Decimal:
    return sum((scale.price(each) * each.earns for each in charges), ZERO)


def _why_revenue_falls_short(charges: Collection[Charge], scale: Scaling) -> str:
    if scale.class_factors:
        return "every class that could raise more is at its side constraint's limit"
    if any(each.is_held for each in charges):
        return "the tariffs that are not held raise nothing"
    return "its starting prices raise nothing on the forecast quantities"


def warn_of_uncollected_revenue(
    year: Year,
    charges: Charges,
    bounds: Mapping[str, Bounds],
    scales: Mapping[str, Scaling],
    prices: Mapping[PriceKey, Decimal],
) -> Iterator[Finding]:
    """Warns where prices can't raise the whole cap, unless only rounding leaves it uncollected."""
    for account, lines in charges.items():
        room, scale = bounds[account].room, scales[account]
        if room - _revenue_at_unrounded_prices(lines.values(), scale) > CENT:
            left = room - sum(prices[line, account] * each.earns for line, each in lines.items())
            text = (
                f"{dollars(left)} of the cap for {account_and_year(account, year)} can't be "
                f"raised, because {_why_revenue_falls_short(lines.values(), scale)}. "
                "The account carries it forward."
            )
            yield warning(text, code="revenue-uncollected", place=account_place(account, year))


def _message_if_scaling_is_drastic(
    where: str, cap: Decimal, charges: Collection[Charge], scale: Scaling
) -> str | None:
    if scale.factor < 0:
        return (
            f"The total to recover for {where} is {dollars(cap)}, so its prices change sign: "
            "charges become credits, and credits charges."
        )
    if not scale.factor:
        return f"The cap for {where} leaves nothing to raise, so its prices are 0."
    start, raised = revenue(charges), _revenue_at_unrounded_prices(charges, scale)
    if start and abs(raised / start - 1) > _MAX_USUAL_PRICE_MOVE:
        return (
            f"The starting prices for {where} raise {dollars(start)}, and are scaled to raise "
            f"{dollars(raised)}. If so large a move is not expected, look for a missing "
            "tariff, a quantity in MWh for kWh, or a slip in the cap."
        )
    return None


def findings_on_accounts(
    books: Books,
    year: Year,
    capped: Collection[str],
    charges: Charges,
    scales: Mapping[str, Scaling],
    tested: Compliance,
) -> Iterator[Finding]:
    for test in tested.revenue:
        account, cap = test.account, test.cap.value or ZERO
        where, place = account_and_year(account, year), account_place(account, year)
        if account not in scales:
            text = f"{where} has no revenue cap, so its starting prices are left unchanged."
            yield warning(text, code="no-revenue-cap", place=place)
            continue
        lines = charges[account].values()
        if move := _message_if_scaling_is_drastic(where, cap, lines, scales[account]):
            yield warning(move, code="large-price-move", place=place)
    for account in capped:
        if account not in scales and (to_recover := revenue_target(books, account, year).cap.value):
            text = (
                f"{ACCOUNT_LABELS[account]} has {dollars(to_recover)} to recover in {year}, but no "
                "prices to start from, so none is proposed."
            )
            place = account_place(account, year)
            yield warning(text, IMPORT_TARIFFS, code="prices-lacking", place=place)
