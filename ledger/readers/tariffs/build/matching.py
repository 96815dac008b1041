"""Gathers each component's prices and quantities, from whichever table, sheet or file."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from domain.values import spelling
from domain.values.items import FORECAST
from domain.values.names import fold
from domain.values.spelling import matching_key, words_only
from domain.values.tariff_units import CUSTOMERS
from domain.values.years import Year
from ledger.readers.layout.model import Block
from ledger.readers.tariffs.build.model import Component, Listing, Tariff
from ledger.readers.tariffs.guess.headings import default_component_name, role_of_column
from ledger.readers.tariffs.terms import label_column
from ledger.readers.words.accounts import NUOS
from ledger.readers.words.periods import period_in
from ledger.readers.words.units import quantity_unit_of

TariffKey = tuple[str, Year, str]


def _tariff_key_without_class(tariff: Tariff, name: str = "") -> TariffKey:
    return fold(tariff.distributor), tariff.year, fold(name or tariff.name)


def _tariff_codes_by_title_or_unpadded_code(listings: Sequence[Listing]) -> dict[TariffKey, str]:
    """Another table may call a tariff by its title, or by 10 where Excel has shortened 010."""
    key = _tariff_key_without_class
    by_title = defaultdict(set)
    for listing in (listing for listing in listings if listing.title):
        by_title[key(listing.tariff, listing.title)].add(listing.tariff.name)
    taken = {key(e.tariff) for e in listings if e.title or (e.prices and not e.is_grid)}
    codes = {name: min(c) for name, c in by_title.items() if len(c) == 1 and name not in taken}
    priced = {key(listing.tariff): listing.tariff for listing in listings if listing.prices}
    for tariff in priced.values():
        if (short := key(tariff, spelling.without_leading_zeros(tariff.name))) not in priced:
            codes[short] = tariff.name
    return codes


def _has_explicit_tariff_class(listing: Listing) -> bool:
    """A class from a grid's sub-heading or sheet is only a guess, and yields to a column's."""
    block = listing.block
    is_explicit = not listing.is_grid or block.column_is or label_column(block, "class")
    return bool(listing.tariff.tariff_class and is_explicit)


def _has_tariff_codes(block: Block) -> bool:
    column = label_column(block, "tariff")
    return not column or role_of_column(column) == "code" or bool(label_column(block, "title"))


def _fill_class_and_code_from_other_tables(listings: Sequence[Listing]) -> list[Tariff]:
    """Gives each listing's tariff, with the class or the code that only another table gives."""
    codes, coded = _tariff_codes_by_title_or_unpadded_code(listings), []
    explicit_classes: dict[TariffKey, dict[str, str]] = defaultdict(dict)
    for listing in listings:
        tariff = listing.tariff
        if code := codes.get(_tariff_key_without_class(tariff)):
            tariff = tariff._replace(name=code)
        key = _tariff_key_without_class(tariff)
        if _has_explicit_tariff_class(listing):
            explicit_classes[key].setdefault(fold(tariff.tariff_class), tariff.tariff_class)
        coded.append((listing.block, key, tariff))
    first_classes: dict[TariffKey, str] = {}
    first_spellings: dict[tuple[TariffKey, str], Tariff] = {}
    filled = []
    for block, key, tariff in coded:
        its_class, classes = tariff.tariff_class, explicit_classes[key]
        first_class = first_classes.setdefault(key, its_class)
        if len(classes) == 1:
            (its_class,) = classes.values()
        elif not classes and (_has_tariff_codes(block) or not its_class):
            its_class = first_class
        with_class = tariff._replace(tariff_class=its_class)
        filled.append(first_spellings.setdefault((key, fold(its_class)), with_class))
    return filled


def _component_names_by_heading_and_measure(
    listings: Sequence[Listing],
) -> dict[tuple[str, str], str]:
    """Names each column of the grids, by its heading and its measure.

    Two columns with one name, such as Peak in kWh and in kW, have their measures added to it.
    """
    columns = dict.fromkeys(
        (e.block, bool(e.prices), e.component, e.base_measure) for e in listings
    )
    measures = defaultdict(set)
    for block, is_priced, name, measure in columns:
        if measure:
            measures[block, is_priced, matching_key(name)].add(measure)
    clashing = {name for (*_, name), used in measures.items() if len(used) > 1}
    first_spellings: dict[str, str] = {}
    names = {}
    for *_, name, measure in columns:
        full = f"{name} ({measure})" if measure and matching_key(name) in clashing else name
        names[name, measure] = first_spellings.setdefault(matching_key(full), full)
    return names


def _name_ends_with_shorter_name(name: str, shorter: str) -> bool:
    """Says whether a name is a shorter one with words in front, as Usage Peak is of Peak.

    Off-peak, Non-peak and Super peak are other times than Peak, so they don't count.
    """
    return bool(re.search(rf"(?<!off)(?<!non)(?<!super) {words_only(shorter)}$", words_only(name)))


def _score_quantity_name_against_price(quantity: Component, price: str, is_only_price: bool) -> int:
    """A higher score is a better fit, and 0 is none."""
    name, measure = quantity.name, quantity.base_measure
    if spelling.key_without_charge_word(price) == spelling.key_without_charge_word(name):
        return 4
    if measure and spelling.significant_words(price) == spelling.significant_words(name):
        return 3
    # A quantity whose longer name has dates may be for only a part of the year.
    is_longer_name = _name_ends_with_shorter_name(name, price) and not period_in(name)
    if is_longer_name or _name_ends_with_shorter_name(price, name):
        return 2
    is_unnamed = measure and (name == default_component_name(measure) or quantity_unit_of(name))
    return 1 if is_unnamed and (measure == CUSTOMERS or is_only_price) else 0


def _best_price_for_quantity(quantity: Component, others: Iterable[Component]) -> Component | None:
    """Gives the one priced component that best fits a quantity's name, or None if there is a tie.

    Volumes may be headed Peak where the price is headed Usage Peak, or be headed only Customers.
    """
    priced = (other for other in others if any(price.value for price in other.prices))
    same_measure = [other for other in priced if quantity.base_measure in ("", other.base_measure)]
    block, by_score = quantity.listings[0].block, defaultdict(list)
    for other in same_measure:
        if not other.quantities and (other.is_grid or other.listings[0].block is not block):
            score = _score_quantity_name_against_price(quantity, other.name, len(same_measure) == 1)
            by_score[score].append(other)
    best = max(by_score, default=0)
    return by_score[best][0] if best and len(by_score[best]) == 1 else None


def _pair_quantities_with_prices(components: dict[str, Component]) -> None:
    for name in [name for name, c in components.items() if c.quantities and not c.prices]:
        if priced := _best_price_for_quantity(components[name], components.values()):
            for listing in components.pop(name).listings:
                priced.add(listing)


def _is_charged_on_tariff(component: Component, has_forecast: bool) -> bool:
    """A price or a quantity of 0 in a grid may say only that the tariff has no such component."""
    for listing in component.listings:
        if not listing.is_grid or any(figure.value for figure in listing.figures):
            return True
    has_zero = any(p.value == 0 and not p.is_filler and p.account != NUOS for p in component.prices)
    return has_zero and (bool(component.quantities) or not has_forecast)


def _set_tariff_title_and_mark_uncharged(components: Collection[Component]) -> None:
    """Gives one tariff's components its title, and marks those that it doesn't charge."""
    title = next((each.title for c in components for each in c.listings if each.title), "")
    has_prices = any(component.prices for component in components)
    has_forecast = any(q.status == FORECAST for c in components for q in c.quantities)
    for component in components:
        component.title = title
        component.is_charged = not has_prices or _is_charged_on_tariff(component, has_forecast)


def gather_components(listings: Sequence[Listing]) -> list[Component]:
    """Gives the components in the order of their rows, and then the grids' by tariff and column."""
    prices_first = sorted(listings, key=lambda listing: not listing.prices)
    names = _component_names_by_heading_and_measure(
        [listing for listing in prices_first if listing.is_grid]
    )
    # A table lists a tariff many times, but its class and code need be worked out only once.
    keys = [(e.block, e.tariff, e.title, bool(e.prices)) for e in prices_first]
    samples = dict(zip(keys, prices_first, strict=True))
    filled = _fill_class_and_code_from_other_tables(list(samples.values()))
    tariffs = dict(zip(samples, filled, strict=True))
    by_tariff: dict[Tariff, dict[str, Component]] = defaultdict(dict)
    for key, each in zip(keys, prices_first, strict=True):
        tariff = tariffs[key]
        name = names[each.component, each.base_measure] if each.is_grid else each.component
        by_tariff[tariff].setdefault(fold(name), Component(tariff, name, each.is_grid)).add(each)
    row = {listing: n for n, listing in enumerate(listings)}
    column = {name: n for n, name in enumerate(dict.fromkeys(names.values()))}
    order = {}
    for n, components in enumerate(by_tariff.values()):
        _pair_quantities_with_prices(components)
        _set_tariff_title_and_mark_uncharged(components.values())
        for c in components.values():
            order[c] = (n, column[c.name]) if c.is_grid else (-1, row[c.listings[0]])
    return sorted(order, key=order.__getitem__)
