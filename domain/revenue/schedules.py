"""Matches up a year's prices, quantities and predecessors, by component.

They may come in separate files, and a file may leave out a tariff's class or give its name in
place of its code. Each is keyed here by class, tariff and component, in the user's order.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import itemgetter
from typing import TypeVar, cast

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.events import ComponentEvent, PredecessorNamed, QuantityRecorded, TariffPriced
from domain.model.line_keys import LineKey
from domain.values.items import ACCOUNTS, COMPONENT_ITEMS, PREDECESSOR, QUANTITY, TARIFF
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
    """Finds each tariff's classes, as this year or else the latest earlier year gives them.

    A tariff is keyed by its folded code and its folded name, and a class by its folded name.
    """
    by_tariff: dict[str, dict[str, str]] = {}
    for event in _component_events(books, year):
        if event.tariff_class:
            for name in filter(None, (event.tariff, getattr(event, "title", None))):
                classes = by_tariff.setdefault(fold(name), {})
                classes.setdefault(fold(event.tariff_class), event.tariff_class)
    earlier = [y for y in books.timeline.years if y < year and books.has(y, None, TARIFF)]
    return _classes_by_tariff(books, earlier[-1]) | by_tariff if earlier else by_tariff


def _with_class_and_tariff(event: C, tariff_class: str, tariff: str) -> C:
    name = " / ".join(filter(None, (tariff_class, tariff, event.component)))
    return event.model_copy(update={"tariff_class": tariff_class, "tariff": tariff, "name": name})


def _latest_event_of_each_line(events: Iterable[C]) -> dict[LineKey, C]:
    latest: dict[LineKey, C] = {}
    for event in events:
        if event.line not in latest or latest[event.line].number < event.number:
            latest[event.line] = event
    return latest


def _fill_in_tariff_class_if_known(books: Books, year: Year, event: C) -> C:
    if event.tariff_class:
        return event
    known = _classes_by_tariff(books, year)
    title = getattr(event, "title", None) or ""
    classes = list((known.get(fold(event.tariff)) or known.get(fold(title), {})).values())
    return _with_class_and_tariff(event, classes[0], event.tariff) if len(classes) == 1 else event


def _prices_in_order_of_main_file(
    prices: dict[LineKey, TariffPriced],
) -> dict[LineKey, TariffPriced]:
    """Orders the prices as the file that gave over half of them does. The others stay put."""
    counts = Counter(price.sha256 for price in prices.values())
    main_file = next((file for file, count in counts.items() if count * 2 > len(prices)), None)
    from_main = [price for price in prices.values() if price.sha256 == main_file]
    in_file_order = iter(sorted(from_main, key=lambda price: price.number))
    ordered = (next(in_file_order) if p.sha256 == main_file else p for p in prices.values())
    return {price.line: price for price in ordered}


@cached_by_year
def schedule(books: Books, year: Year) -> dict[LineKey, TariffPriced]:
    """Gives the year's priced components."""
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
        return _with_class_and_tariff(event, prices[0].tariff_class, prices[0].tariff)
    return _fill_in_tariff_class_if_known(books, year, event)


def _stated_or_implied_unit_of_quantity(quantity: QuantityRecorded) -> str | None:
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
    count_headings = (fold(DEFAULT_COMPONENT_NAMES[CUSTOMERS]), CUSTOMERS)
    is_count = measure == CUSTOMERS and fold(heading) in count_headings
    return is_count or significant_words(heading) == significant_words(price.component)


@cached_by_year
def _prices_of_reworded_quantities(books: Books, year: Year) -> dict[LineKey, TariffPriced]:
    """Finds the price of each quantity whose heading names its component in other words."""
    prices, price_by_line = schedule(books, year), {}
    for lines in books.distributor.recorded(year, None, QUANTITY).values():
        recorded = [
            _fill_in_class_and_code_from_price(books, year, cast(QuantityRecorded, event))
            for event in lines.values()
        ]
        taken = {quantity.line for quantity in recorded}
        for quantity in (each for each in recorded if each.line not in prices):
            matches = [
                price
                for price in prices_by_tariff(books, year).get(fold(quantity.tariff), ())
                if price.line not in taken
                and fold(quantity.tariff_class) in ("", fold(price.tariff_class))
                and heading_matches_price(
                    quantity.component, _stated_or_implied_unit_of_quantity(quantity), price
                )
            ]
            if len(matches) == 1:
                price_by_line[quantity.line] = matches[0]
                taken.add(matches[0].line)
    return price_by_line


def _rekey_to_match_this_years_price_lines(
    books: Books, year: Year, lines: dict[LineKey, C]
) -> dict[LineKey, C]:
    """Keys quantities or predecessors by the lines of the prices that they belong to."""
    prices = schedule(books, year)
    if lines.keys() <= prices.keys():
        return lines
    keyed = _latest_event_of_each_line(
        _fill_in_class_and_code_from_price(books, year, event) for event in lines.values()
    )
    if not prices or keyed.keys() <= prices.keys():
        return keyed
    for line, price in _prices_of_reworded_quantities(books, year).items():
        if line in keyed and price.line not in keyed:
            event = keyed.pop(line).model_copy(update={"component": price.component})
            keyed[price.line] = _with_class_and_tariff(event, price.tariff_class, price.tariff)
    return keyed


@cached_by_year
def quantities(books: Books, year: Year, status: str) -> dict[LineKey, QuantityRecorded]:
    lines = books.distributor.recorded(year, None, QUANTITY).get(status, {})
    return _rekey_to_match_this_years_price_lines(
        books, year, cast(dict[LineKey, QuantityRecorded], lines)
    )


def named_predecessors(books: Books, year: Year) -> dict[LineKey, PredecessorNamed]:
    lines = books.distributor.latest(year, None, PREDECESSOR)
    return _rekey_to_match_this_years_price_lines(
        books, year, cast(dict[LineKey, PredecessorNamed], lines)
    )


@cached_by_year
def _priced_components_by_account(
    books: Books, year: Year
) -> dict[str, dict[LineKey, TariffPriced]]:
    by_account: dict[str, dict[LineKey, TariffPriced]] = {account: {} for account in ACCOUNTS}
    for line, component in sorted(schedule(books, year).items(), key=itemgetter(0)):
        for account in component.prices:
            by_account[account][line] = component
    return by_account


def priced_components(books: Books, account: str, year: Year) -> dict[LineKey, TariffPriced]:
    return _priced_components_by_account(books, year).get(account, {})


def unpriced_quantities(books: Books, year: Year, status: str) -> list[QuantityRecorded]:
    prices = schedule(books, year)
    return [
        q for line, q in quantities(books, year, status).items() if q.value and line not in prices
    ]
