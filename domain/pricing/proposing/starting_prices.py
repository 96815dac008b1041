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
from domain.values.items import ACCOUNTS, DUOS, FORECAST, TARIFF
from domain.values.names import fold, listed
from domain.values.tariff_units import parse_unit
from domain.values.years import Year

Pair = tuple[TariffPriced, TariffPriced | None]  # This is a component and its predecessor.
_PRICE_FIELDS = frozenset(TariffPriced.model_fields)


class Start(NamedTuple):
    components: list[TariffPriced]  # They are in the user's order.
    years: list[Year]  # The prices come from these years.
    left_out: list[TariffPriced]  # These are last year's components that have no quantity now.
    findings: list[Finding]


def with_events(books: Books, year: Year, item: str, events: Iterable[ComponentEvent]) -> Books:
    """Copies the books, with these in place of all that the year has recorded for the item."""
    own = copy(books.distributor)
    own.events = dict(own.events)
    own.figures = {key: each for key, each in own.figures.items() if key != (year, None, item)}
    last = max((*own.events, *books.reference.events))
    for number, event in enumerate(events, last + 1):
        own.apply(event.model_copy(update={"number": number}))
    return Books(own, books.reference, year)


def with_prices(books: Books, year: Year, components: Iterable[TariffPriced]) -> Books:
    return with_events(books, year, TARIFF, components)


def _build_price_event_for_quantity(quantity: QuantityRecorded, **fields: Any) -> TariffPriced:
    shared = {name: each for name, each in quantity if name in _PRICE_FIELDS}
    fields = shared | {"item": TARIFF} | fields
    names = (fields[each] for each in ("tariff_class", "tariff", "component"))
    return TariffPriced.model_validate(fields | {"name": " / ".join(filter(None, names))})


def _price_carried_forward(
    books: Books, year: Year, quantity: QuantityRecorded, before: TariffPriced
) -> TariffPriced:
    """Copies last year's price to this year's quantity,
    keeping last year's spellings and tariff code.
    """
    is_same = fold(quantity.tariff) in (fold(before.tariff), fold(before.title or ""))
    keeps_name = fold(quantity.component) == fold(before.component)
    has_season = quantity.days or quantity.months
    return _build_price_event_for_quantity(
        quantity,
        tariff_class=quantity.tariff_class or before.tariff_class,
        unit=before.unit,
        prices=before.prices,
        **({"tariff": before.tariff, "title": before.title or quantity.title} if is_same else {}),
        component=before.component if keeps_name else quantity.component,
        **({} if has_season else season_carried_forward(books, year, before)._asdict()),
    )


def _starting_price(
    books: Books,
    year: Year,
    quantity: QuantityRecorded,
    named: PredecessorNamed | None,
    before: TariffPriced | None,
) -> TariffPriced | None:
    unit = named and named.was_price is not None and (named.unit or quantity.unit)
    if before and (not unit or parse_unit(before.unit).converts_to(parse_unit(unit))):
        return _price_carried_forward(books, year, quantity, before)
    if named and unit:
        its_class = quantity.tariff_class or (before.tariff_class if before else "")
        return _build_price_event_for_quantity(
            quantity, tariff_class=its_class, unit=unit, prices={DUOS: named.was_price}
        )
    return None


def _components_in_last_years_order(
    components: Sequence[Pair], old: Iterable[LineKey]
) -> list[TariffPriced]:
    """Orders components as their predecessors were. A new one joins its tariff, or comes last."""
    places = {line: at for at, line in enumerate(old)}
    tariffs: dict[LineKey, list[TariffPriced]] = {}
    for each, _ in sorted(components, key=lambda p: places[p[1].line] if p[1] else len(places)):
        tariffs.setdefault(each.line.whole_tariff, []).append(each)
    return [each for tariff in tariffs.values() for each in tariff]


def _carried_season_findings(
    books: Books, year: Year, carried: Sequence[TariffPriced]
) -> list[Finding]:
    last = books.timeline.previous(year)
    if long := [c for c in carried if (c.days or 0) > year.days or (c.months or 0) > year.months]:
        text = (
            f"{listed(each.name for each in long)}: the season of {last} is longer than {year}. "
            "Give its days or months with the quantities."
        )
        raise InputError(
            error(text, IMPORT_TARIFFS, code="season", place=account_place(None, year))
        )
    seasons = [
        f"{each.name} ({f'{each.days} days' if each.days else f'{each.months} months'})"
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
    return [make(text, code="season", place=account_place(None, year))] if seasons else []


def _no_starting_price_error(
    books: Books, year: Year, lacking: Sequence[QuantityRecorded]
) -> Finding:
    last = books.timeline.previous(year)
    if not (schedule(books, year) or schedule(books, last)):
        text = f"{books.name} has no prices for {year} or {last}, so a proposal has no start."
    else:
        text = (
            f"{books.name} has no price in {year} or {last} for "
            f"{listed((each.name for each in lacking), most=20)}. If it is renamed, name its "
            "predecessor in the columns was_tariff and was_component. If it is new, give it a "
            "price to start from, and name the tariff that its customers come from. If it is "
            "misspelt, retract its quantity (event "
            f"{listed((each.number for each in lacking), most=20)})."
        )
    return error(text, IMPORT_TARIFFS, code="prices-lacking", place=account_place(None, year))


def _carry_last_prices_to_unpriced_accounts(
    year: Year, pairs: Sequence[Pair], capped: Collection[str]
) -> list[Pair]:
    """Fills in last year's prices for each account that has none yet, where the unit converts."""
    priced = {account for each, _ in pairs for account in each.prices}
    carried = [a for a in ACCOUNTS if a not in priced and a in capped]
    filled = []
    for each, before in pairs:
        own = each
        if before and (absent := [a for a in before.prices if a in carried]):
            old = {
                a: convert_price_exactly(each.unit, before.prices[a], before.unit, year)
                for a in absent
            }
            prices = {a: price for a, price in old.items() if price is not None}
            own = each.model_copy(update={"prices": each.prices | prices})
        filled.append((own, before))
    return filled


def _starting_prices_from_last_year(
    books: Books, year: Year, wanted: Iterable[QuantityRecorded]
) -> tuple[list[Pair], list[Finding]]:
    """Starts each component that has a quantity but no price of its own."""
    names, pairs = named_predecessors(books, year), list[Pair]()
    lacking, duos_only, carried = [], [], []
    for quantity in wanted:
        before = predecessor(books, year, quantity, named := names.get(quantity.line))
        if found := _starting_price(books, year, quantity, named, before):
            pairs.append((found, before))
            carried += [] if quantity.days or quantity.months else [found]
            duos_only += [] if before and found.unit == before.unit else [found.name]
        elif quantity.value:
            lacking.append(quantity)
    if lacking:
        raise InputError(_no_starting_price_error(books, year, lacking))
    findings = _carried_season_findings(books, year, carried)
    if duos_only:
        text = (
            f"{listed(duos_only)}: a was_price starts only the DUoS price. If other accounts "
            "charge for it, give it prices to start from."
        )
        place = account_place(None, year)
        findings.append(warning(text, IMPORT_TARIFFS, code="prices-lacking", place=place))
    return pairs, findings


def _years_own_prices_with_predecessors(
    books: Books, year: Year, capped: Collection[str]
) -> list[Pair]:
    """Pairs each of the year's own prices with its predecessor."""
    own, names = schedule(books, year), named_predecessors(books, year)
    pairs = [(each, predecessor(books, year, each, names.get(line))) for line, each in own.items()]
    open_accounts = [account for account in capped if not books.has_ceased(account, year)]
    return _carry_last_prices_to_unpriced_accounts(year, pairs, open_accounts)


def starting_prices(books: Books, year: Year, capped: Collection[str]) -> Start:
    own, forecasts = schedule(books, year), quantities(books, year, FORECAST)
    if not forecasts:
        text = f"{books.name} has no forecast quantities for {year}, and prices are set on them."
        place = account_place(None, year)
        raise InputError(error(text, IMPORT_TARIFFS, code="quantities-lacking", place=place))
    pairs, last = (
        _years_own_prices_with_predecessors(books, year, capped),
        books.timeline.previous(year),
    )
    added, findings = _starting_prices_from_last_year(
        books, year, (q for k, q in forecasts.items() if k not in own)
    )
    if not (pairs or added):
        raise InputError(_no_starting_price_error(books, year, list(forecasts.values())))
    if not added:
        components = [each for each, _ in pairs]
        is_own = components == list(own.values())
        return Start(components, [year] if is_own else [year, last], [], [])
    pairs += added
    old, kept = schedule(books, last), {before.line for _, before in pairs if before}
    left_out = [each for line, each in old.items() if line not in kept]
    years = [year, last] if own else [last]
    return Start(_components_in_last_years_order(pairs, old), years, left_out, findings)
