"""Turns each component's figures into its entries."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from domain.model.entries import Entry
from domain.values.items import DUOS, FORECAST, PREDECESSOR, QUANTITY, TARIFF
from domain.values.tariff_units import TariffUnit
from ledger.readers.extract import Fact
from ledger.readers.tariffs.build.attributes import agreed
from ledger.readers.tariffs.build.figures import Attribute, Figure, Listing, Remarks, refuse, where
from ledger.readers.tariffs.build.matching import Component
from ledger.readers.tariffs.build.prices import Pricer
from ledger.readers.tariffs.build.seasons import PriceSeasons, season_given
from ledger.readers.tariffs.terms import WAS_KEYS
from ledger.readers.words.accounts import NUOS
from ledger.readers.words.notes import NIL, why_no_figure

Details = Mapping[str, Any]


def _component_entry(
    of: Component, item: str, unit: TariffUnit | None, fact: Fact, more: Details
) -> Entry:
    distributor, year, its_class, tariff = of.tariff
    name = f"{its_class} / {of}" if its_class else str(of)
    details = {"tariff_class": its_class, "tariff": tariff, "component": of.name}
    details |= {"unit": str(unit or ""), **more}
    source = fact.block.sheet.origin, fact.row.at
    return Entry(distributor, str(year), None, item, name, FORECAST, None, details, None, *source)


def _price_entry(of: Component, price: Figure, prices: Details, season: Details) -> Entry:
    more = {"prices": prices, **season} | ({"title": of.title} if of.title else {})
    return _component_entry(of, TARIFF, price.unit, price.fact, more)


def _quantity_entry(
    of: Component, figure: Figure, unit: TariffUnit | None, season: Details
) -> Entry:
    more = {"days": None, **season} | ({"measure": figure.measure} if figure.measure else {})
    more |= {"title": of.title} if of.title and not of.prices else {}
    entry = _component_entry(of, QUANTITY, unit, figure.fact, more)
    entry.status, entry.value = figure.status, figure.value
    return entry


def idle_entries(component: Component) -> Iterator[Entry]:
    """Makes entries of a component's zeros and empty cells.

    A grid's zeros and empty cells are not recorded, but may yet end an earlier list's charge.
    """
    given_last = sorted(component.prices, key=lambda each: each.value is not None)
    prices = {each.account: each.value for each in given_last if each.account != NUOS}
    if prices and not (component.applies and given_last[-1].value is not None):
        yield _price_entry(component, component.prices[0], prices, {})
    for quantity in () if component.applies else component.quantities:
        if quantity.status == FORECAST and why_no_figure(quantity.fact.cell) != NIL:
            yield _quantity_entry(component, quantity, None, {})


def _has_account_earlier_listing_lacks(listing: Listing, earlier: Listing) -> bool:
    ours, theirs = (
        {p.account for p in e.prices if p.value is not None} for e in (listing, earlier)
    )
    return bool(ours - theirs)


def _drop_or_refuse_repeated_quantities(component: Component) -> Iterator[tuple[Listing, Figure]]:
    """Yields a component's quantities, without those that only repeat another.

    A quantity may be repeated beside each account's price. The ledger judges a repeated row.
    """
    first: dict[str, tuple[Listing, Figure]] = {}
    for listing in component.listings:
        for quantity in listing.quantities:
            earlier, same = first.setdefault(quantity.status, (listing, quantity))
            if same is quantity:
                yield listing, quantity
            elif same.value == quantity.value and _has_account_earlier_listing_lacks(
                listing, earlier
            ):
                continue
            elif listing.is_grid:
                other = f"another {quantity.status} quantity in {where(same.fact)}"
                why = f"{component} has {other}. Keep one, or add them up."
                refuse(quantity.fact, why, code="repeated-row")
            else:
                yield listing, quantity


def _details_of_replaced_component(
    component: Component, named: Sequence[Listing]
) -> dict[str, Attribute]:
    """Gives what the file says of the component that this one replaces.

    The side constraint is on DUoS, so that is the account of a was_price.
    """
    on_duos = [e for e in component.listings if any(p.account == DUOS for p in e.prices)]
    price = agreed(on_duos if component.is_grid and on_duos else named, WAS_KEYS[2:])
    for stray in () if price else agreed(named, WAS_KEYS[2:]).values():
        refuse(stray.fact, "It belongs beside the DUoS price.")
    return agreed(named, WAS_KEYS[:2]) | price


def _predecessor_entries(component: Component, unit: TariffUnit | None) -> Iterator[Entry]:
    named = [each for each in component.listings if each.attributes.keys() & WAS_KEYS]
    if named and (was := _details_of_replaced_component(component, named)):
        more = dict.fromkeys(WAS_KEYS) | {name: each.value for name, each in was.items()}
        own = next((q.unit for q in named[0].quantities if not named[0].is_grid), None)
        entry = _component_entry(
            component, PREDECESSOR, own or unit, next(iter(was.values())).fact, more
        )
        entry.note = named[0].note
        yield entry


class EntryWriter:
    def __init__(self, listings: Sequence[Listing], remarks: Remarks) -> None:
        self.remarks, self.pricer = remarks, Pricer(listings, remarks)
        self.seasons = PriceSeasons(remarks)
        self.priced_blocks = {listing.block for listing in listings if listing.prices}

    def _quantity_entries(
        self, component: Component, price_unit: TariffUnit | None
    ) -> Iterator[Entry]:
        for listing, quantity in _drop_or_refuse_repeated_quantities(component):
            unit = price_unit if listing.is_grid else quantity.unit or price_unit
            if listing.is_grid and not unit and listing.block in self.priced_blocks:
                text = "These have no price, and are not read as quantities: {}."
                self.remarks.add(text, component.name, quantity.fact, code="not-read")
                continue
            try:
                if unit and quantity.measure:
                    unit.factor_from(quantity.measure)
            except ValueError as fault:
                refuse(quantity.fact, fault, code="unit-mismatch")
            season = season_given([listing], unit) if listing.attributes else None
            entry = _quantity_entry(component, quantity, unit, season or {})
            entry.note = listing.note
            yield entry

    def _checked_price_entry(
        self, component: Component, price: Figure, unit: TariffUnit
    ) -> Entry | None:
        if not (prices := self.pricer.prices(component.prices, unit)):
            return None
        entry = _price_entry(component, price, prices, self.seasons.of(component, price, unit))
        entry.note = next((e.note for e in component.listings if e.prices and e.note), None)
        beside = [q.status for q in component.quantities if q.fact.block in self.priced_blocks]
        entry.repeated = FORECAST not in (
            beside or [FORECAST if component.is_grid else price.status]
        )
        for listing in () if component.quantities else component.listings:
            if listing.empty_quantity:
                why = "A price needs a quantity. Write 0 if none is expected, or drop the column."
                refuse(listing.empty_quantity, why)
        return entry

    def entries(self, component: Component) -> Iterator[Entry]:
        """Yields the entries for one component.

        The DUoS price gives the unit, into which the others are converted.
        """
        given = [price for price in component.prices if price.value is not None]
        if component.is_grid or (given and given[0].account == NUOS):
            given.sort(
                key=lambda price: (price.account == NUOS, not price.value, price.account != DUOS)
            )
        unit = given[0].unit if given else None
        if entry := self._checked_price_entry(component, given[0], unit) if unit else None:
            yield entry
        yield from self._quantity_entries(component, unit if entry else None)
        yield from _predecessor_entries(component, unit if entry else None)
