"""Matches up a year's prices, quantities and predecessors, by component.

They may come in separate files, and a file may leave out a tariff's class or give its name in
place of its code. Each is keyed here by class, tariff and component, in the user's order.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TypeVar, cast

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.events import ComponentEvent, PredecessorNamed, QuantityRecorded, TariffPriced
from domain.model.line_keys import LineKey
from domain.values.items import COMPONENT_ITEMS, PREDECESSOR, QUANTITY, TARIFF
from domain.values.names import fold
from domain.values.spelling import significant_words
from domain.values.tariff_units import (
    CUSTOMERS,
    DEFAULT_COMPONENT_NAMES,
    kind_of_measure,
    parse_unit,
)
from domain.values.years import Year

C = TypeVar("C", bound=ComponentEvent)


def _component_events(books: Books, year: Year) -> Iterator[ComponentEvent]:
    for item in COMPONENT_ITEMS:
        for lines in books.distributor.recorded(year, None, item).values():
            yield from cast(Iterable[ComponentEvent], lines.values())


@cached_by_year
def _classes_by_tariff(books: Books, year: Year) -> dict[str, dict[str, str]]:
    """Finds each tariff's classes, as this year or else the latest earlier year gives them."""
    found: dict[str, dict[str, str]] = {}
    for event in _component_events(books, year):
        if event.tariff_class:
            for name in filter(None, (event.tariff, getattr(event, "title", None))):
                classes = found.setdefault(fold(name), {})
                classes.setdefault(fold(event.tariff_class), event.tariff_class)
    earlier = [
        each for each in books.timeline.years if each < year and books.has(each, None, TARIFF)
    ]
    return _classes_by_tariff(books, earlier[-1]) | found if earlier else found


def _copy_event_with_class_and_tariff(event: C, tariff_class: str, tariff: str) -> C:
    name = " / ".join(filter(None, (tariff_class, tariff, event.component)))
    return event.model_copy(update={"tariff_class": tariff_class, "tariff": tariff, "name": name})


def _latest_event_of_each_line(events: Iterable[C]) -> dict[LineKey, C]:
    found: dict[LineKey, C] = {}
    for event in events:
        if event.line not in found or found[event.line].number < event.number:
            found[event.line] = event
    return found


def _fill_in_tariff_class_if_known(books: Books, year: Year, event: C) -> C:
    if event.tariff_class:
        return event
    known = _classes_by_tariff(books, year)
    title = getattr(event, "title", None) or ""
    classes = list((known.get(fold(event.tariff)) or known.get(fold(title), {})).values())
    return (
        _copy_event_with_class_and_tariff(event, classes[0], event.tariff)
        if len(classes) == 1
        else event
    )


def _prices_in_order_of_main_file(
    prices: dict[LineKey, TariffPriced],
) -> dict[LineKey, TariffPriced]:
    """Orders the prices as the file that gave most of them does."""
    files = Counter(each.sha256 for each in prices.values())
    whole = next((file for file, count in files.items() if count * 2 > len(prices)), None)
    its = iter(sorted((e for e in prices.values() if e.sha256 == whole), key=lambda e: e.number))
    ordered = (next(its) if each.sha256 == whole else each for each in prices.values())
    return {each.line: each for each in ordered}


@cached_by_year
def schedule(books: Books, year: Year) -> dict[LineKey, TariffPriced]:
    prices = cast(dict[LineKey, TariffPriced], books.distributor.latest(year, None, TARIFF))
    if any(one.number > other.number for one, other in pairwise(prices.values())):
        prices = _prices_in_order_of_main_file(prices)
    if all(each.tariff_class for each in prices.values()):
        return prices
    return _latest_event_of_each_line(
        _fill_in_tariff_class_if_known(books, year, each) for each in prices.values()
    )


@cached_by_year
def prices_by_tariff(books: Books, year: Year) -> dict[str, list[TariffPriced]]:
    """Groups the priced components under their tariff's code, and also under its name."""
    codes: dict[str, list[TariffPriced]] = {}
    titles: dict[str, list[TariffPriced]] = {}
    for each in schedule(books, year).values():
        codes.setdefault(fold(each.tariff), []).append(each)
        if each.title:
            titles.setdefault(fold(each.title), []).append(each)
    return titles | codes


def _fill_in_class_and_code_from_price(books: Books, year: Year, event: C) -> C:
    """Gives an event the class and code of its price, where its own file left them out."""
    if event.line in schedule(books, year):
        return event
    prices = [
        each
        for each in prices_by_tariff(books, year).get(fold(event.tariff), ())
        if fold(each.component) == fold(event.component)
        and (not event.tariff_class or fold(each.tariff_class) in ("", fold(event.tariff_class)))
    ]
    if len(prices) == 1:
        return _copy_event_with_class_and_tariff(event, prices[0].tariff_class, prices[0].tariff)
    return _fill_in_tariff_class_if_known(books, year, event)


def _unit_of_quantity(quantity: QuantityRecorded) -> str | None:
    """Gives a quantity's own unit, or else the one that its price's unit implies."""
    if quantity.measure or not quantity.unit:
        return quantity.measure
    return parse_unit(quantity.unit).measure or CUSTOMERS


def heading_matches_price(heading: str, measure: str | None, price: TariffPriced) -> bool:
    """Tells whether a quantity's heading names this price in other words.

    Their units must agree, to tell Peak energy from a demand charge that is headed Peak.
    """
    if not measure or kind_of_measure(measure) != parse_unit(price.unit).kind:
        return False
    is_count = measure == CUSTOMERS and fold(heading) in (
        fold(DEFAULT_COMPONENT_NAMES[CUSTOMERS]),
        CUSTOMERS,
    )
    return is_count or significant_words(heading) == significant_words(price.component)


@cached_by_year
def _prices_of_reworded_quantities(books: Books, year: Year) -> dict[LineKey, TariffPriced]:
    """Finds the price for each quantity that came first, under a heading worded otherwise."""
    recorded = books.distributor.recorded(year, None, QUANTITY)
    prices, found = schedule(books, year), {}
    for lines in recorded.values():
        placed = [
            _fill_in_class_and_code_from_price(books, year, cast(QuantityRecorded, e))
            for e in lines.values()
        ]
        taken = {each.line for each in placed}
        for each in (each for each in placed if each.line not in prices):
            fits = [
                price
                for price in prices_by_tariff(books, year).get(fold(each.tariff), ())
                if price.line not in taken
                and fold(each.tariff_class) in ("", fold(price.tariff_class))
                and heading_matches_price(each.component, _unit_of_quantity(each), price)
            ]
            if len(fits) == 1:
                found[each.line] = fits[0]
                taken.add(fits[0].line)
    return found


def _rekey_events_by_matching_price_line(
    books: Books, year: Year, lines: dict[LineKey, C]
) -> dict[LineKey, C]:
    """Keys quantities or was_ columns by the lines of the prices that they belong to."""
    prices = schedule(books, year)
    if lines.keys() <= prices.keys():
        return lines
    found = _latest_event_of_each_line(
        _fill_in_class_and_code_from_price(books, year, each) for each in lines.values()
    )
    if not prices or found.keys() <= prices.keys():
        return found
    for line, price in _prices_of_reworded_quantities(books, year).items():
        if line in found and price.line not in found:
            event = found.pop(line).model_copy(update={"component": price.component})
            found[price.line] = _copy_event_with_class_and_tariff(
                event, price.tariff_class, price.tariff
            )
    return found


@cached_by_year
def quantities(books: Books, year: Year, status: str) -> dict[LineKey, QuantityRecorded]:
    lines = books.distributor.recorded(year, None, QUANTITY).get(status, {})
    return _rekey_events_by_matching_price_line(
        books, year, cast(dict[LineKey, QuantityRecorded], lines)
    )


def named_predecessors(books: Books, year: Year) -> dict[LineKey, PredecessorNamed]:
    lines = books.distributor.latest(year, None, PREDECESSOR)
    return _rekey_events_by_matching_price_line(
        books, year, cast(dict[LineKey, PredecessorNamed], lines)
    )


@cached_by_year
def priced_components(books: Books, account: str, year: Year) -> dict[LineKey, TariffPriced]:
    components = schedule(books, year)
    return {
        line: components[line] for line in sorted(components) if account in components[line].prices
    }


def unpriced_quantities(books: Books, year: Year, status: str) -> list[QuantityRecorded]:
    prices = schedule(books, year)
    return [
        q for line, q in quantities(books, year, status).items() if q.value and line not in prices
    ]
