"""Finds the prices that a proposal starts from: the year's own, or else last year's."""

from collections.abc import Collection, Iterable, Sequence
from copy import copy
from typing import Any, NamedTuple

from domain.model.books import Books
from domain.model.events import ComponentEvent, PredecessorNamed, QuantityRecorded, TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.carried_seasons import season_carried_forward
from domain.pricing.predecessors import convert_price_exactly, predecessor
from domain.revenue.schedules import named_predecessors, quantities, schedule
from domain.revenue.tariff_revenue import IMPORT_TARIFFS
from domain.values.findings import Finding, InputError, account_place, error, note, warning
from domain.values.items import DUOS, FORECAST, TARIFF
from domain.values.names import fold, listed
from domain.values.tariff_units import parse_unit
from domain.values.years import Year


class _PriceAndPredecessor(NamedTuple):
    price: TariffPriced
    before: TariffPriced | None


_PRICE_EVENT_FIELDS = frozenset(TariffPriced.model_fields)


class Start(NamedTuple):
    components: list[TariffPriced]  # The components are in the user's order.
    years: list[Year]  # The prices come from these years.
    left_out: list[TariffPriced]  # These components of last year have no quantity this year.
    findings: list[Finding]


def with_events(books: Books, year: Year, item: str, events: Iterable[ComponentEvent]) -> Books:
    """Copies the books, with these events in place of all that the year has for the item."""
    distributor = copy(books.distributor)
    distributor.events = dict(distributor.events)
    distributor.figures = dict(distributor.figures)
    distributor.figures.pop((year, None, item), None)
    last = max((*distributor.events, *books.reference.events))
    for number, event in enumerate(events, last + 1):
        distributor.apply(event.model_copy(update={"number": number}))
    return Books(distributor, books.reference, year)


def with_prices(books: Books, year: Year, components: Iterable[TariffPriced]) -> Books:
    return with_events(books, year, TARIFF, components)


def _build_price_event_from_quantity(quantity: QuantityRecorded, **given: Any) -> TariffPriced:
    fields = {name: value for name, value in quantity if name in _PRICE_EVENT_FIELDS}
    fields |= {"item": TARIFF, **given}
    names = (fields["tariff_class"], fields["tariff"], fields["component"])
    return TariffPriced.model_validate(fields | {"name": " / ".join(filter(None, names))})


def _price_carried_forward(
    books: Books, year: Year, quantity: QuantityRecorded, before: TariffPriced
) -> TariffPriced:
    """Copies last year's price to this year's quantity, with last year's spellings and code."""
    fields: dict[str, Any] = {"unit": before.unit, "prices": before.prices}
    fields["tariff_class"] = quantity.tariff_class or before.tariff_class
    if fold(quantity.tariff) in (fold(before.tariff), fold(before.title or "")):
        fields |= {"tariff": before.tariff, "title": before.title or quantity.title}
    if fold(quantity.component) == fold(before.component):
        fields["component"] = before.component
    if not (quantity.days or quantity.months):
        fields |= season_carried_forward(books, year, before)._asdict()
    return _build_price_event_from_quantity(quantity, **fields)


def _starting_price(
    books: Books,
    year: Year,
    quantity: QuantityRecorded,
    named: PredecessorNamed | None,
    before: TariffPriced | None,
) -> TariffPriced | None:
    """Starts from the predecessor's prices, or from a was_price if its unit doesn't fit those."""
    was_unit = named and named.was_price is not None and (named.unit or quantity.unit)
    if before and (not was_unit or parse_unit(before.unit).converts_to(parse_unit(was_unit))):
        return _price_carried_forward(books, year, quantity, before)
    if named and was_unit:
        tariff_class = quantity.tariff_class or (before.tariff_class if before else "")
        return _build_price_event_from_quantity(
            quantity, tariff_class=tariff_class, unit=was_unit, prices={DUOS: named.was_price}
        )
    return None


def _components_in_last_years_order(
    pairs: Sequence[_PriceAndPredecessor], old_lines: Iterable[LineKey]
) -> list[TariffPriced]:
    """Orders components as their predecessors were. A new one joins its tariff, or comes last."""
    positions = {line: index for index, line in enumerate(old_lines)}

    def position(pair: _PriceAndPredecessor) -> int:
        return positions[pair.before.line] if pair.before else len(positions)

    tariffs: dict[LineKey, list[TariffPriced]] = {}
    for price, _ in sorted(pairs, key=position):
        tariffs.setdefault(price.line.whole_tariff, []).append(price)
    return [price for tariff in tariffs.values() for price in tariff]


def _report_or_refuse_carried_seasons(
    books: Books, year: Year, carried: Sequence[TariffPriced]
) -> list[Finding]:
    """Reports the seasons that are carried forward, and refuses any longer than the year."""
    last, place = books.timeline.previous(year), account_place(None, year)
    if long := [c for c in carried if (c.days or 0) > year.days or (c.months or 0) > year.months]:
        text = (
            f"{listed(each.name for each in long)}: the season of {last} is longer than {year}. "
            "Give its days or months with the quantities."
        )
        raise InputError(error(text, IMPORT_TARIFFS, code="season", place=place))
    seasons = [
        f"{each.name} ({each.days} days)" if each.days else f"{each.name} ({each.months} months)"
        for each in carried
        if each.days or each.months
    ]
    text = f"The seasons of {last} are carried into {year} for {listed(seasons)}."
    if year.days != last.days:
        text += (
            f" {year} has {year.days} days, not {last.days}. A season that was given by its months "
            "or dates is counted anew, but check any that was given as a number of days."
        )
    make = note if year.kind == last.kind else warning
    return [make(text, code="season", place=place)] if seasons else []


def _no_starting_price_error(
    books: Books, year: Year, unpriced: Sequence[QuantityRecorded]
) -> Finding:
    last = books.timeline.previous(year)
    if not (schedule(books, year) or schedule(books, last)):
        text = (
            f"{books.name} has no prices for {year} or {last}, so a proposal has no starting "
            "prices."
        )
    else:
        text = (
            f"{books.name} has no price in {year} or {last} for "
            f"{listed((each.name for each in unpriced), most=20)}. If it is renamed, name its "
            "predecessor in the columns was_tariff and was_component. If it is new, give it a "
            "price to start from, and name the tariff that its customers come from. If it is "
            "misspelt, retract its quantity (event "
            f"{listed((each.number for each in unpriced), most=20)})."
        )
    return error(text, IMPORT_TARIFFS, code="prices-lacking", place=account_place(None, year))


def _prices_with_unpriced_accounts_carried(
    books: Books, year: Year, capped: Collection[str]
) -> list[_PriceAndPredecessor]:
    """Gives the year's own prices, with last year's for any capped account that has none yet."""
    recorded, was_columns = schedule(books, year), named_predecessors(books, year)
    priced = {account for price in recorded.values() for account in price.prices}
    unpriced = {a for a in capped if a not in priced and not books.has_ceased(a, year)}
    pairs = []
    for line, price in recorded.items():
        before, filled = predecessor(books, year, price, was_columns.get(line)), price
        if before and not unpriced.isdisjoint(before.prices):
            carried = {
                account: converted
                for account, old in before.prices.items()
                if account in unpriced
                if (converted := convert_price_exactly(price.unit, old, before.unit, year))
                is not None
            }
            filled = price.model_copy(update={"prices": price.prices | carried})
        pairs.append(_PriceAndPredecessor(filled, before))
    return pairs


def _starting_prices_for_unpriced_quantities(
    books: Books, year: Year, unpriced: Iterable[QuantityRecorded]
) -> tuple[list[_PriceAndPredecessor], list[Finding]]:
    was_columns = named_predecessors(books, year)
    pairs, without_start, duos_only, season_not_given = [], [], [], []
    for quantity in unpriced:
        named = was_columns.get(quantity.line)
        before = predecessor(books, year, quantity, named)
        if price := _starting_price(books, year, quantity, named, before):
            pairs.append(_PriceAndPredecessor(price, before))
            if not (quantity.days or quantity.months):
                season_not_given.append(price)
            if not (before and price.unit == before.unit):
                duos_only.append(price.name)
        elif quantity.value:
            without_start.append(quantity)
    if without_start:
        raise InputError(_no_starting_price_error(books, year, without_start))
    findings = _report_or_refuse_carried_seasons(books, year, season_not_given)
    if duos_only:
        text = (
            f"{listed(duos_only)}: a was_price gives a starting price only for DUoS. If other "
            "accounts charge for it, give it prices to start from."
        )
        place = account_place(None, year)
        findings.append(warning(text, IMPORT_TARIFFS, code="prices-lacking", place=place))
    return pairs, findings


def starting_prices(books: Books, year: Year, capped: Collection[str]) -> Start:
    recorded, forecasts = schedule(books, year), quantities(books, year, FORECAST)
    if not forecasts:
        text = f"{books.name} has no forecast quantities for {year}, and prices are set on them."
        place = account_place(None, year)
        raise InputError(error(text, IMPORT_TARIFFS, code="quantities-lacking", place=place))
    last = books.timeline.previous(year)
    pairs = _prices_with_unpriced_accounts_carried(books, year, capped)
    unpriced = [quantity for line, quantity in forecasts.items() if line not in recorded]
    added, findings = _starting_prices_for_unpriced_quantities(books, year, unpriced)
    if not (pairs or added):
        raise InputError(_no_starting_price_error(books, year, list(forecasts.values())))
    if not added:
        components = [pair.price for pair in pairs]
        is_as_recorded = components == list(recorded.values())
        return Start(components, [year] if is_as_recorded else [year, last], [], [])
    pairs += added
    old, continued = schedule(books, last), {before.line for _, before in pairs if before}
    left_out = [price for line, price in old.items() if line not in continued]
    years = [year, last] if recorded else [last]
    return Start(_components_in_last_years_order(pairs, old), years, left_out, findings)
