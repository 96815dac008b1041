"""What a proposal says of itself: what it left alone, what it couldn't raise, and why."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal

from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.as_set import target
from domain.pricing.compliance import Compliance
from domain.pricing.proposing.scaling import ZERO, Charge, OutOfReachError, Scaled, revenue
from domain.revenue.tariff_revenue import IMPORT_TARIFFS
from domain.values.decimals import CENT, dollars
from domain.values.findings import Finding, error, in_books, warning
from domain.values.items import ACCOUNT_LABELS, DUOS, place_in_books
from domain.values.names import fold, listed
from domain.values.years import Year

_FAR = Decimal("0.25")  # scaling hides a slip in the quantities, which no test would then find


def out_of_reach(account: str, year: Year, tested: Compliance, fault: OutOfReachError) -> Finding:
    start, least = f"No prices comply for {place_in_books(account, year)}", dollars(fault.least)
    most, cure = dollars(fault.most), "Hold fewer tariffs, or import lower prices for them."
    if fault.group is not None:
        name = next(t.tariff_class for t in tested.classes if fold(t.tariff_class) == fault.group)
        if fault.most < 0:
            return error(
                f"{start}: the side constraint allows {name} only {most}. Check the cap.",
                code="cap-out-of-reach",
                place=in_books(account, year),
            )
        return error(
            f"{start}: the held tariffs of {name} raise {least}, and its side constraint allows "
            f"{most}. {cure}",
            code="cap-out-of-reach",
            place=in_books(account, year),
        )
    if fault.most < 0 and not fault.least:
        return error(
            f"{start}: the cap, less any other revenue, is {most}, and scaling these prices can't "
            "bring revenue below 0. Check the cap, or import negative prices to start from.",
            code="cap-out-of-reach",
            place=in_books(account, year),
        )
    return error(
        f"{start}: the held tariffs raise {least}, and the cap leaves {most} for all. {cure}",
        code="cap-out-of-reach",
        place=in_books(account, year),
    )


def left_out(
    books: Books, year: Year, components: Sequence[TariffPriced], tested: Compliance
) -> list[Finding]:
    """The side constraint names those that it misses itself."""
    is_tested = any(test.account == DUOS for test in tested.classes)
    names = [c.name for c in components if not (is_tested and c.prices.get("duos"))]
    text = (
        f"{listed(names)}: priced in {books.timeline.previous(year)}, but left out, having no "
        f"forecast quantity for {year}. To keep one, give its quantity, even as 0."
    )
    return (
        [warning(text, IMPORT_TARIFFS, code="component-dropped", place=in_books(None, year))]
        if names
        else []
    )


def _raised(charges: Collection[Charge], scale: Scaled) -> Decimal:
    """Before rounding."""
    return sum((scale.price(each) * each.earns for each in charges), ZERO)


def _why_short(charges: Collection[Charge], scale: Scaled) -> str:
    if scale.stopped:
        return "every class that could raise more is at its side constraint's limit"
    if any(each.is_held for each in charges):
        return "the tariffs that are not held raise nothing"
    return "its starting prices raise nothing on the forecast quantities"


def of_accounts(
    books: Books,
    year: Year,
    capped: Collection[str],
    charges: Mapping[str, Mapping[LineKey, Charge]],
    scales: Mapping[str, Scaled],
    tested: Compliance,
) -> Iterator[Finding]:
    for test in tested.revenue:
        where, left = place_in_books(test.account, year), test.headroom.value or ZERO
        if test.account not in scales:
            yield warning(
                f"{where} has no revenue cap, so its prices stay as they start.",
                code="no-revenue-cap",
                place=in_books(None, year),
            )
            continue
        scale, its = scales[test.account], charges[test.account].values()
        if left + (test.from_tariffs.value or ZERO) - _raised(its, scale) > CENT:
            yield warning(
                f"{dollars(left)} of the cap for {where} can't be raised, because "
                f"{_why_short(its, scale)}. The account carries it forward.",
                code="revenue-uncollected",
                place=in_books(None, year),
            )
        if scale.factor < 0:
            yield warning(
                f"The total to recover for {where} is {dollars(test.cap.value or ZERO)}, so its "
                "prices change sign: charges become credits, and credits charges.",
                code="large-price-move",
                place=in_books(None, year),
            )
        elif not scale.factor:
            yield warning(
                f"The cap for {where} leaves nothing to raise, so its prices are 0.",
                code="large-price-move",
                place=in_books(None, year),
            )
        elif (start := revenue(its)) and abs((raised := _raised(its, scale)) / start - 1) > _FAR:
            yield warning(
                f"The starting prices for {where} raise {dollars(start)}, and are scaled to raise "
                f"{dollars(raised)}. If so large a move is not expected, look for a missing "
                "tariff, a quantity in MWh for kWh, or a slip in the cap.",
                code="large-price-move",
                place=in_books(None, year),
            )
    for account in capped:
        if account not in scales and (cap := target(books, account, year).cap.value):
            yield warning(
                f"{ACCOUNT_LABELS[account]} has {dollars(cap)} to recover in {year}, but no prices "
                "to start from, so none is proposed.",
                IMPORT_TARIFFS,
                code="prices-lacking",
                place=in_books(None, year),
            )
