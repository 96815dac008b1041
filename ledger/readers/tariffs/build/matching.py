"""Gathers each component's prices and quantities, from whichever table, sheet or file."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from domain.values.items import FORECAST
from domain.values.names import fold
from domain.values.spelling import gist, key, stem, unpadded, words
from domain.values.tariff_units import CUSTOMERS, UNNAMED, kind_of_measure
from ledger.readers.layout.model import Block
from ledger.readers.tariffs.build.figures import Figure, Listing, Tariff
from ledger.readers.tariffs.guess.headings import counts_in
from ledger.readers.tariffs.guess.labels import headed_role
from ledger.readers.tariffs.terms import label_column
from ledger.readers.words.accounts import NUOS
from ledger.readers.words.periods import period_in
from ledger.readers.words.units import measure_of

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
        named = (each.measure or str(each.unit or "") for each in (*self.prices, *self.quantities))
        return counts_in(next(filter(None, named), ""))

    def take(self, listing: Listing) -> None:
        self.listings.append(listing)
        self.prices += listing.prices
        self.quantities += listing.quantities


def _identity(tariff: Tariff, name: str = "") -> Identity:
    return fold(tariff.distributor), tariff.year, fold(name or tariff.name)


def _codes(listings: Sequence[Listing]) -> dict[Identity, str]:
    """A table may give a tariff's name for its code, and Excel turns the code 010 into 10."""
    by_title, padded = defaultdict(set), {}
    for each in listings:
        by_title[_identity(each.tariff, each.title)].add(each.tariff.name if each.title else "")
        if each.prices:
            padded[_identity(each.tariff, unpadded(each.tariff.name))] = each.tariff.name
    titled = {_identity(e.tariff) for e in listings if e.title or (e.prices and not e.is_grid)}
    priced = {_identity(each.tariff) for each in listings if each.prices}
    codes = {name: its - {""} for name, its in by_title.items() if name not in titled}
    found = {name: min(its) for name, its in codes.items() if len(its) == 1}
    return found | {name: code for name, code in padded.items() if name not in priced}


def _has_own_class(listing: Listing) -> bool:
    """A class from a grid's sub-heading or sheet yields to one from a column."""
    is_headed = label_column(listing.block, "class") or listing.block.column_is
    return bool(listing.tariff.tariff_class and (is_headed or not listing.is_grid))


def _is_coded(block: Block) -> bool:
    column = label_column(block, "tariff")
    return not column or headed_role(column) == "code" or bool(label_column(block, "title"))


def _settled_tariffs(listings: Sequence[Listing]) -> list[Tariff]:
    """Gives each listing's tariff, with the class or the code that only another table gives."""
    codes = _codes(listings)
    classes: dict[Identity, dict[str, str]] = defaultdict(dict)
    tariffs = [
        e.tariff._replace(name=codes.get(_identity(e.tariff), e.tariff.name)) for e in listings
    ]
    for listing, tariff in zip(listings, tariffs, strict=True):
        if _has_own_class(listing):
            classes[_identity(tariff)].setdefault(fold(tariff.tariff_class), tariff.tariff_class)
    first: dict[Identity, Tariff] = {}
    settled = []
    for listing, tariff in zip(listings, tariffs, strict=True):
        identity, its_class = _identity(tariff), tariff.tariff_class
        first_class, given = first.setdefault(identity, tariff).tariff_class, classes[identity]
        if len(given) == 1:
            (its_class,) = given.values()
        elif not given and (_is_coded(listing.block) or not its_class):
            its_class = first_class
        tariff = tariff._replace(tariff_class=its_class)
        settled.append(first.setdefault((*identity, fold(its_class)), tariff))
    return settled


def _grid_names(listings: Sequence[Listing]) -> dict[tuple[str, str], str]:
    """Two columns of one name, such as Peak in kWh and in kW, are told apart by their units."""
    columns = dict.fromkeys((e.block, bool(e.prices), e.component, e.counts_in) for e in listings)
    units: dict[tuple[object, ...], set[str]] = defaultdict(set)
    for block, is_priced, name, unit in columns:
        units[block, is_priced, key(name)] |= {unit} - {""}
    clashing = {name for (*_, name), each in units.items() if len(each) > 1}
    names = {
        (name, unit): f"{name} ({unit})" if unit and key(name) in clashing else name
        for *_, name, unit in columns
    }
    spellings: dict[str, str] = {}
    return {column: spellings.setdefault(key(name), name) for column, name in names.items()}


def _is_band_of(name: str, band: str) -> bool:
    """Peak is a band of Usage Peak, but not of Off-peak."""
    return bool(re.search(rf"(?<!off)(?<!non)(?<!super) {words(band)}$", words(name)))


def _price_of(lone: Component, priced: Sequence[Component]) -> Component | None:
    """Volumes may be headed Peak for Usage Peak, or just Customers. The closest test decides."""
    unit, block = lone.counts_in, lone.listings[0].block
    alike = [each for each in priced if unit in ("", each.counts_in)]
    free = [c for c in alike if not c.quantities and (c.is_grid or c.listings[0].block != block)]
    is_unnamed = unit and (lone.name == UNNAMED[kind_of_measure(unit)] or measure_of(lone.name))
    is_dated = period_in(lone.name)  # It may be for only a part of the year.
    tests: tuple[Callable[[str], object], ...] = (
        lambda name: stem(name) == stem(lone.name),
        lambda name: unit and gist(name) == gist(lone.name),
        lambda name: (
            _is_band_of(name, lone.name) or (not is_dated and _is_band_of(lone.name, name))
        ),
        lambda _: is_unnamed and (unit == CUSTOMERS or len(alike) == 1),
    )
    fits = next(filter(None, ([each for each in free if test(each.name)] for test in tests)), [])
    return fits[0] if len(fits) == 1 else None


def _is_charged(component: Component, has_forecast: bool) -> bool:
    """A price or a quantity of 0 in a grid may say only that the tariff has no such component."""
    if any(not each.is_grid or any(f.value for f in each.figures) for each in component.listings):
        return True
    is_meant = any(p.value == 0 and not p.is_filler and p.account != NUOS for p in component.prices)
    return is_meant and (bool(component.quantities) or not has_forecast)


def _settle(components: dict[str, Component]) -> None:
    """Pairs one tariff's lone quantities with its prices, and says which components apply."""
    its = components.values()
    for name in [name for name, each in components.items() if each.quantities and not each.prices]:
        priced = [each for each in its if any(price.value for price in each.prices)]
        if price := _price_of(components[name], priced) if priced else None:
            for listing in components.pop(name).listings:
                price.take(listing)
    title = next((listing.title for each in its for listing in each.listings if listing.title), "")
    has_prices = any(each.prices for each in its)
    has_forecast = any(quantity.status == FORECAST for each in its for quantity in each.quantities)
    for each in its:
        each.title, each.applies = title, not has_prices or _is_charged(each, has_forecast)


def components_of(listings: Sequence[Listing]) -> list[Component]:
    """They come in the order of their rows, and a grid's then in the order of its columns."""
    by_prices = sorted(listings, key=lambda each: not each.prices)
    names = _grid_names([each for each in by_prices if each.is_grid])
    samples = {(e.block, e.tariff, e.title, bool(e.prices)): e for e in by_prices}
    tariffs = dict(zip(samples, _settled_tariffs(list(samples.values())), strict=True))
    found: dict[Tariff, dict[str, Component]] = defaultdict(dict)
    for each in by_prices:
        tariff = tariffs[each.block, each.tariff, each.title, bool(each.prices)]
        name = names[each.component, each.counts_in] if each.is_grid else each.component
        found[tariff].setdefault(fold(name), Component(tariff, name, each.is_grid)).take(each)
    row = {listing: n for n, listing in enumerate(listings)}
    column = {name: n for n, name in enumerate(dict.fromkeys(names.values()))}
    places = {}
    for n, components in enumerate(found.values()):
        _settle(components)
        for c in components.values():
            places[c] = (n, column[c.name]) if c.is_grid else (-1, row[c.listings[0]])
    return sorted(places, key=places.__getitem__)
