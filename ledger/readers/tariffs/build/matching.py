"""Gathers each component's prices and quantities, from whichever table, sheet or file."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from domain.values.items import FORECAST
from domain.values.names import fold
from domain.values.spelling import gist, key, stem, unpadded, words
from domain.values.tariff_units import CUSTOMERS, UNNAMED, kind_of_measure
from domain.values.years import Year
from ledger.readers.layout.model import Block
from ledger.readers.tariffs.build.figures import Figure, Listing
from ledger.readers.tariffs.guess.headings import counts_in
from ledger.readers.tariffs.guess.labels import headed_role
from ledger.readers.tariffs.terms import label_column
from ledger.readers.words.accounts import NUOS


class Tariff(NamedTuple):
    distributor: str
    year: Year
    tariff_class: str
    name: str


@dataclass(eq=False, slots=True)
class Component:
    tariff: Tariff
    name: str
    listings: list[Listing] = field(default_factory=list)
    prices: list[Figure] = field(default_factory=list)
    quantities: list[Figure] = field(default_factory=list)
    title: str = ""
    applies: bool = True  # Otherwise a grid's cells say only that the tariff has no such charge.

    def __str__(self) -> str:
        return f"{self.tariff.name} / {self.name}"

    @property
    def is_grid(self) -> bool:
        return self.listings[0].is_grid

    @property
    def counts_in(self) -> str:
        named = (each.measure or str(each.unit or "") for each in (*self.prices, *self.quantities))
        return counts_in(next(filter(None, named), ""))

    def take(self, listing: Listing) -> None:
        self.listings.append(listing)
        self.prices += listing.prices
        self.quantities += listing.quantities


def _grid_names(listings: Sequence[Listing]) -> dict[tuple[str, str], str]:
    """Two columns of one name, such as Peak in kWh and in kW, are told apart by their units."""
    columns = dict.fromkeys((e.block, bool(e.prices), e.component, e.counts_in) for e in listings)
    units: dict[tuple[object, ...], set[str]] = defaultdict(set)
    for block, is_priced, name, unit in columns:
        units[block, is_priced, key(name)] |= {unit} - {""}
    clashing = {name for (*_, name), each in units.items() if len(each) > 1}
    spelt: dict[str, str] = {}
    names = {(n, u): f"{n} ({u})" if u and key(n) in clashing else n for *_, n, u in columns}
    return {column: spelt.setdefault(key(name), name) for column, name in names.items()}


def _is_coded(block: Block) -> bool:
    column = label_column(block, "tariff")
    return not column or headed_role(column) == "code" or bool(label_column(block, "title"))


class _Tariffs:
    """One table may give the class or the code that another leaves out."""

    def __init__(self, listings: Sequence[Listing]) -> None:
        self.codes: dict[tuple[object, ...], set[str]] = defaultdict(set)
        self.classes: dict[tuple[object, ...], dict[str, str]] = defaultdict(dict)
        self.first_class: dict[tuple[object, ...], str] = {}
        self.known: dict[tuple[object, ...], Tariff] = {}
        self.has_classes = cache(lambda block: label_column(block, "class") or block.column_is)
        self.is_coded = cache(_is_coded)
        self.named = {
            (e.block, e.distributor, e.year, e.tariff_class, e.tariff, e.title, bool(e.prices)): e
            for e in listings
        }
        for each in (each for each in self.named.values() if each.prices or each.title):
            for name in {each.title, unpadded(each.tariff), each.tariff} - {""}:
                self.codes[self._key(each, name)].add(each.tariff)
        for each in self.named.values():
            if each.tariff_class and (self.has_classes(each.block) or not each.is_grid):
                classes = self.classes[self._key(each, self._name(each))]
                classes.setdefault(fold(each.tariff_class), each.tariff_class)
        self.found = {said: self._tariff(each) for said, each in self.named.items()}

    @staticmethod
    def _key(listing: Listing, name: str) -> tuple[object, ...]:
        return fold(listing.distributor), listing.year, fold(name)

    def _name(self, listing: Listing) -> str:
        """A list may give a tariff's name for its code, and Excel turns the code 010 into 10."""
        codes = self.codes[self._key(listing, listing.tariff)] - {listing.tariff}
        is_own = listing.title or (listing.prices and not listing.is_grid)
        is_priced = listing.tariff in self.codes[self._key(listing, listing.tariff)]
        if len(codes) != 1 or (is_priced and not listing.prices and not listing.title):
            return listing.tariff
        is_padded = unpadded(min(codes)) == listing.tariff and not listing.prices
        return (
            min(codes)
            if is_padded or (not is_own and not listing.tariff.isdigit())
            else listing.tariff
        )

    def _tariff(self, listing: Listing) -> Tariff:
        name, its_class = self._name(listing), listing.tariff_class
        place = self._key(listing, name)
        is_given = its_class and (self.has_classes(listing.block) or not listing.is_grid)
        if not is_given and len(classes := self.classes[place]) == 1:
            (its_class,) = classes.values()
        elif not is_given and not classes and (self.is_coded(listing.block) or not its_class):
            its_class = self.first_class.get(place, its_class)  # It is where it is first listed.
        self.first_class.setdefault(place, its_class)
        tariff = Tariff(listing.distributor, listing.year, its_class, name)
        return self.known.setdefault((*place, fold(its_class)), tariff)

    def of(self, e: Listing) -> Tariff:
        return self.found[
            e.block, e.distributor, e.year, e.tariff_class, e.tariff, e.title, bool(e.prices)
        ]


def _ends_with(name: str, band: str) -> bool:
    """Peak is a band of Usage Peak, but not of Off-peak."""
    before, found, _ = f" {words(name)} ".rpartition(f" {words(band)} ")
    return (
        f" {words(name)}".endswith(f" {words(band)}")
        and not before.endswith(("off", "non", "on", "super"))
        and bool(found)
    )


def _price_of(lone: Component, priced: Sequence[Component]) -> Component | None:
    """Volumes may be headed Peak for Usage Peak, or just Customers."""
    unit, blocks = lone.counts_in, {each.block for each in lone.listings}
    alike = [
        c
        for c in priced
        if unit in ("", c.counts_in) and (c.is_grid or c.listings[0].block not in blocks)
    ]
    is_unnamed = unit and lone.name == UNNAMED[kind_of_measure(unit)]
    tests: tuple[Callable[[str], object], ...] = (
        lambda name: stem(name) == stem(lone.name),
        lambda name: unit and gist(name) == gist(lone.name),
        lambda name: _ends_with(name, lone.name) or _ends_with(lone.name, name),
        lambda name: is_unnamed and (unit == CUSTOMERS or len(alike) == 1),
    )
    for test in tests:
        if fits := [c for c in alike if not c.quantities and test(c.name)]:
            return fits[0] if len(fits) == 1 else None
    return None


def _applies(component: Component, has_prices: bool, has_forecast: bool) -> bool:
    """A price or a quantity of 0 in a grid may say only that the tariff has no such component."""
    figures = (*component.prices, *component.quantities)
    if not has_prices or any(each.value for each in figures):
        return True
    if not all(each.is_grid for each in component.listings):
        return True
    is_priced = any(
        p.value == 0 and not p.is_filler and p.account != NUOS for p in component.prices
    )
    return is_priced and (bool(component.quantities) or not has_forecast)


def _settle(components: dict[str, Component]) -> None:
    """Pairs one tariff's lone quantities with its prices, and says which components apply."""
    if lone := [name for name, each in components.items() if each.quantities and not each.prices]:
        priced = [each for each in components.values() if any(p.value for p in each.prices)]
        for name in lone:
            if price := _price_of(components[name], priced):
                for listing in components.pop(name).listings:
                    price.take(listing)
    its = components.values()
    title = next((listing.title for each in its for listing in each.listings if listing.title), "")
    has_prices = any(each.prices for each in its)
    has_forecast = any(q.status == FORECAST for each in its for q in each.quantities)
    for each in its:
        each.title, each.applies = title, _applies(each, has_prices, has_forecast)


def components_of(listings: Sequence[Listing]) -> list[Component]:
    """They come in the order of their rows, and a grid's then in the order of its columns."""
    by_prices = sorted(listings, key=lambda each: not each.prices)
    names, tariffs = _grid_names([e for e in by_prices if e.is_grid]), _Tariffs(by_prices)
    found: dict[Tariff, dict[str, Component]] = defaultdict(dict)
    for listing in by_prices:
        tariff = tariffs.of(listing)
        name = names[listing.component, listing.counts_in] if listing.is_grid else listing.component
        its, folded = found[tariff], fold(name)
        (its.get(folded) or its.setdefault(folded, Component(tariff, name))).take(listing)
    for its in found.values():
        _settle(its)
    position = {listing: n for n, listing in enumerate(listings)}
    column = {name: n for n, name in enumerate(dict.fromkeys(names.values()))}
    every = [(n, each) for n, its in enumerate(found.values()) for each in its.values()]
    every.sort(
        key=lambda e: (
            (e[0], column[e[1].name]) if e[1].is_grid else (-1, position[e[1].listings[0]])
        )
    )
    return [each for _, each in every]
