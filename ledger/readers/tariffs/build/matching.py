"""Gathers each component's prices and quantities, from whichever table, sheet or file."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from domain.values.items import FORECAST
from domain.values.names import fold
from domain.values.spelling import (
    key_without_charge_word,
    matching_key,
    significant_words,
    without_leading_zeros,
    words_only,
)
from domain.values.tariff_units import CUSTOMERS, DEFAULT_COMPONENT_NAMES, kind_of_measure
from ledger.readers.layout.model import Block
from ledger.readers.tariffs.build.figures import Figure, Listing, Tariff
from ledger.readers.tariffs.guess.labels import headed_role
from ledger.readers.tariffs.terms import label_column
from ledger.readers.words.accounts import NUOS
from ledger.readers.words.periods import period_in
from ledger.readers.words.units import quantity_unit_of

Identity = tuple[object, ...]  # It tells a tariff from all others but those of another class.


@dataclass(eq=False, slots=True)
class Component:
    tariff: Tariff
    name: str
    is_grid: bool
    listings: list[Listing] = field(default_factory=list)
    prices: list[Figure] = field(default_factory=list)
    quantities: list[Figure] = field(default_factory=list)
    title: str = ""
    applies: bool = True  # Otherwise a grid's cells say only that the tariff has no such charge.

    def __str__(self) -> str:
        return f"{self.tariff.name} / {self.name}"

    @property
    def counts_in(self) -> str:
        return next(filter(None, (each.counts_in for each in self.prices + self.quantities)), "")

    def take(self, listing: Listing) -> None:
        self.listings.append(listing)
        self.prices += listing.prices
        self.quantities += listing.quantities


def _tariff_identity(tariff: Tariff, name: str = "") -> Identity:
    return fold(tariff.distributor), tariff.year, fold(name or tariff.name)


def _codes_by_title(listings: Sequence[Listing]) -> dict[Identity, str]:
    """Gives each tariff's code by its name, as one table may give the name and another the code."""
    codes = defaultdict(set)
    for each in (each for each in listings if each.title):
        codes[_tariff_identity(each.tariff, each.title)].add(each.tariff.name)
    own = {_tariff_identity(e.tariff) for e in listings if e.title or (e.prices and not e.is_grid)}
    return {name: min(its) for name, its in codes.items() if len(its) == 1 and name not in own}


def _leading_zero_codes_by_unpadded_code(listings: Sequence[Listing]) -> dict[Identity, str]:
    """Gives the priced codes that start with 0, each by its spelling without the zeros.

    Excel turns the code 010 into 10, so a quantity of 10 is for the price of 010.
    """
    priced = {_tariff_identity(each.tariff): each.tariff for each in listings if each.prices}
    codes = {
        _tariff_identity(tariff, without_leading_zeros(tariff.name)): tariff.name
        for tariff in priced.values()
    }
    return {name: code for name, code in codes.items() if name not in priced}


def _has_explicit_tariff_class(listing: Listing) -> bool:
    """Says whether a listing's class is firmly given.

    A class from a grid's sub-heading or sheet yields to one from a column.
    """
    is_headed = label_column(listing.block, "class") or listing.block.column_is
    return bool(listing.tariff.tariff_class and (is_headed or not listing.is_grid))


def _has_tariff_codes(block: Block) -> bool:
    column = label_column(block, "tariff")
    return not column or headed_role(column) == "code" or bool(label_column(block, "title"))


def _tariffs_with_class_and_code_filled(listings: Sequence[Listing]) -> list[Tariff]:
    """Gives each listing's tariff, with the class or the code that only another table gives."""
    codes = _codes_by_title(listings) | _leading_zero_codes_by_unpadded_code(listings)
    classes: dict[Identity, dict[str, str]] = defaultdict(dict)
    tariffs = [
        e.tariff._replace(name=codes.get(_tariff_identity(e.tariff), e.tariff.name))
        for e in listings
    ]
    for listing, tariff in zip(listings, tariffs, strict=True):
        if _has_explicit_tariff_class(listing):
            classes[_tariff_identity(tariff)].setdefault(
                fold(tariff.tariff_class), tariff.tariff_class
            )
    first: dict[Identity, Tariff] = {}
    settled = []
    for listing, tariff in zip(listings, tariffs, strict=True):
        identity, its_class = _tariff_identity(tariff), tariff.tariff_class
        first_class, given = first.setdefault(identity, tariff).tariff_class, classes[identity]
        if len(given) == 1:
            (its_class,) = given.values()
        elif not given and (_has_tariff_codes(listing.block) or not its_class):
            its_class = first_class
        tariff = tariff._replace(tariff_class=its_class)
        settled.append(first.setdefault((*identity, fold(its_class)), tariff))
    return settled


def _names_told_apart_by_unit(listings: Sequence[Listing]) -> dict[tuple[str, str], str]:
    """Gives distinct names to a grid's components.

    Two columns of one name, such as Peak in kWh and in kW, are told apart by their units.
    """
    columns = dict.fromkeys((e.block, bool(e.prices), e.component, e.counts_in) for e in listings)
    units: dict[tuple[object, ...], set[str]] = defaultdict(set)
    for block, is_priced, name, unit in columns:
        units[block, is_priced, matching_key(name)] |= {unit} - {""}
    clashing = {name for (*_, name), each in units.items() if len(each) > 1}
    names = {
        (name, unit): f"{name} ({unit})" if unit and matching_key(name) in clashing else name
        for *_, name, unit in columns
    }
    spellings: dict[str, str] = {}
    return {
        column: spellings.setdefault(matching_key(name), name) for column, name in names.items()
    }


def _name_ends_in_time_band(name: str, band: str) -> bool:
    """Says whether a name ends in a time band.

    Peak is a band of Usage Peak, but not of Off-peak.
    """
    return bool(re.search(rf"(?<!off)(?<!non)(?<!super) {words_only(band)}$", words_only(name)))


def _score_quantity_name_against_price(
    lone: Component, name: str, is_only_of_its_kind: bool
) -> int:
    """Says how well a quantity's name fits a price's, from 0 for not at all."""
    unit = lone.counts_in
    if key_without_charge_word(name) == key_without_charge_word(lone.name):
        return 4
    if unit and significant_words(name) == significant_words(lone.name):
        return 3
    # A quantity whose longer name has dates may be for only a part of the year.
    if _name_ends_in_time_band(name, lone.name) or (
        _name_ends_in_time_band(lone.name, name) and not period_in(lone.name)
    ):
        return 2
    is_unnamed = unit and (
        lone.name == DEFAULT_COMPONENT_NAMES[kind_of_measure(unit)] or quantity_unit_of(lone.name)
    )
    return 1 if is_unnamed and (unit == CUSTOMERS or is_only_of_its_kind) else 0


def _priced_component_for_unpriced_quantity(
    lone: Component, others: Iterable[Component]
) -> Component | None:
    """Finds the priced component that a lone quantity is for.

    Volumes may be headed Peak for Usage Peak, or just Customers. One price must fit best.
    """
    priced = (each for each in others if any(price.value for price in each.prices))
    alike = [each for each in priced if lone.counts_in in ("", each.counts_in)]
    block, fits = lone.listings[0].block, defaultdict(list)
    for each in alike:
        if not each.quantities and (each.is_grid or each.listings[0].block is not block):
            fits[_score_quantity_name_against_price(lone, each.name, len(alike) == 1)].append(each)
    best = max(fits, default=0)
    return fits[best][0] if best and len(fits[best]) == 1 else None


def _component_applies_to_tariff(component: Component, has_forecast: bool) -> bool:
    """Says whether the tariff really has this component.

    A price or a quantity of 0 in a grid may say only that the tariff has no such component.
    """
    if any(not each.is_grid or any(f.value for f in each.figures) for each in component.listings):
        return True
    is_meant = any(p.value == 0 and not p.is_filler and p.account != NUOS for p in component.prices)
    return is_meant and (bool(component.quantities) or not has_forecast)


def _pair_quantities_with_prices(components: dict[str, Component]) -> None:
    """Gives each of a tariff's lone quantities to the price that it is for."""
    for name in [name for name, each in components.items() if each.quantities and not each.prices]:
        if price := _priced_component_for_unpriced_quantity(components[name], components.values()):
            for listing in components.pop(name).listings:
                price.take(listing)


def _set_component_titles_and_applicability(components: Collection[Component]) -> None:
    """Gives one tariff's components its title, and says which of them apply."""
    title = next((e.title for each in components for e in each.listings if e.title), "")
    has_prices = any(each.prices for each in components)
    has_forecast = any(q.status == FORECAST for each in components for q in each.quantities)
    for each in components:
        each.title, each.applies = (
            title,
            not has_prices or _component_applies_to_tariff(each, has_forecast),
        )


def components_of(listings: Sequence[Listing]) -> list[Component]:
    """Gathers listings into components.

    They come in the order of their rows, and a grid's then in the order of its columns.
    """
    by_prices = sorted(listings, key=lambda each: not each.prices)
    names = _names_told_apart_by_unit([each for each in by_prices if each.is_grid])
    samples = {(e.block, e.tariff, e.title, bool(e.prices)): e for e in by_prices}
    tariffs = dict(
        zip(samples, _tariffs_with_class_and_code_filled(list(samples.values())), strict=True)
    )
    found: dict[Tariff, dict[str, Component]] = defaultdict(dict)
    for each in by_prices:
        tariff = tariffs[each.block, each.tariff, each.title, bool(each.prices)]
        name = names[each.component, each.counts_in] if each.is_grid else each.component
        found[tariff].setdefault(fold(name), Component(tariff, name, each.is_grid)).take(each)
    row = {listing: n for n, listing in enumerate(listings)}
    column = {name: n for n, name in enumerate(dict.fromkeys(names.values()))}
    places = {}
    for n, components in enumerate(found.values()):
        _pair_quantities_with_prices(components)
        _set_component_titles_and_applicability(components.values())
        for c in components.values():
            places[c] = (n, column[c.name]) if c.is_grid else (-1, row[c.listings[0]])
    return sorted(places, key=places.__getitem__)
