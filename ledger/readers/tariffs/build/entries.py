"""Turns each component's figures into its entries."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from domain.model.entries import Entry
from domain.values.items import DUOS, FORECAST, PREDECESSOR, QUANTITY, TARIFF
from domain.values.tariff_units import TariffUnit
from ledger.readers.extract import Fact
from ledger.readers.tariffs.build.attributes import merge_attributes
from ledger.readers.tariffs.build.faults import GroupedFindings, file_and_row, refuse
from ledger.readers.tariffs.build.model import Attribute, Component, Listing, PriceOrQuantity
from ledger.readers.tariffs.build.prices import Pricer
from ledger.readers.tariffs.build.seasons import PriceSeasons, stated_season
from ledger.readers.tariffs.terms import WAS_KEYS
from ledger.readers.words.accounts import NUOS
from ledger.readers.words.notes import NIL, why_no_figure

Details = Mapping[str, Any]


def _make_entry_with_common_details(
    component: Component, item: str, unit: TariffUnit | None, fact: Fact, more: Details
) -> Entry:
    distributor, year, its_class, tariff = component.tariff
    names = {"tariff_class": its_class, "tariff": tariff, "component": component.name}
    name = " / ".join(filter(None, names.values()))
    details = {**names, "unit": str(unit or ""), **more}
    source = fact.block.sheet.origin, fact.row.at
    return Entry(distributor, str(year), None, item, name, FORECAST, None, details, None, *source)


def _make_price_entry(component: Component, price: PriceOrQuantity, details: Details) -> Entry:
    if component.title:
        details = {**details, "title": component.title}
    return _make_entry_with_common_details(component, TARIFF, price.unit, price.fact, details)


def _make_quantity_entry(
    component: Component, quantity: PriceOrQuantity, unit: TariffUnit | None, season: Details
) -> Entry:
    details = {"days": None, **season}
    if quantity.quantity_unit:
        details["measure"] = quantity.quantity_unit
    if component.title and not component.prices:
        details["title"] = component.title
    entry = _make_entry_with_common_details(component, QUANTITY, unit, quantity.fact, details)
    entry.status, entry.value = quantity.status, quantity.value
    return entry


def zero_and_blank_entries(component: Component) -> Iterator[Entry]:
    """Makes entries of a grid's zeros and empty cells, which may end an earlier list's charge."""
    blanks_first = sorted(component.prices, key=lambda price: price.value is not None)
    prices = {price.account: price.value for price in blanks_first if price.account != NUOS}
    if prices and not (component.is_charged and blanks_first[-1].value is not None):
        yield _make_price_entry(component, component.prices[0], {"prices": prices})
    if not component.is_charged:
        for quantity in component.quantities:
            if quantity.status == FORECAST and why_no_figure(quantity.fact.cell) != NIL:
                yield _make_quantity_entry(component, quantity, None, {})


def _accounts_priced_in(listing: Listing) -> set[str]:
    return {price.account for price in listing.prices if price.value is not None}


def _quantities_without_per_account_repeats(
    component: Component,
) -> Iterator[tuple[Listing, PriceOrQuantity]]:
    """Yields a component's quantities, without those repeated beside each account's price.

    Any other repeat is refused in a grid. With one component a row, it is yielded for the ledger to
    check.
    """
    first_by_status: dict[str, tuple[Listing, PriceOrQuantity]] = {}
    for listing in component.listings:
        for quantity in listing.quantities:
            earlier, first = first_by_status.setdefault(quantity.status, (listing, quantity))
            if first is not quantity:
                new_accounts = _accounts_priced_in(listing) - _accounts_priced_in(earlier)
                if new_accounts and first.value == quantity.value:
                    continue
                if listing.is_grid:
                    other = f"another {quantity.status} quantity in {file_and_row(first.fact)}"
                    why = f"{component} has {other}. Keep one, or add them up."
                    refuse(quantity.fact, why, code="repeated-row")
                    continue
            yield listing, quantity


def _read_was_price_beside_duos_price(
    component: Component, named: Sequence[Listing]
) -> dict[str, Attribute]:
    # The side constraint is on DUoS, so that is the account of a was_price.
    on_duos = [each for each in component.listings if any(p.account == DUOS for p in each.prices)]
    price = merge_attributes(on_duos if component.is_grid and on_duos else named, ["was_price"])
    if not price and (stray := merge_attributes(named, ["was_price"])):
        refuse(stray["was_price"].fact, "A was_price belongs beside the DUoS price.")
    return price


def _make_predecessor_entry(component: Component, unit: TariffUnit | None) -> Entry | None:
    named = [listing for listing in component.listings if listing.attributes.keys() & WAS_KEYS]
    if not named:
        return None
    price = _read_was_price_beside_duos_price(component, named)
    if not (was := merge_attributes(named, ["was_tariff", "was_component"]) | price):
        return None
    first, fact = named[0], next(iter(was.values())).fact
    if first.quantities and not first.is_grid:
        unit = first.quantities[0].unit or unit
    details = {key: was[key].value if key in was else None for key in WAS_KEYS}
    entry = _make_entry_with_common_details(component, PREDECESSOR, unit, fact, details)
    entry.note = first.note
    return entry


def _price_that_sets_unit(component: Component) -> PriceOrQuantity | None:
    """Gives the price, usually DUoS, to whose unit a component's other prices are converted."""
    prices = [price for price in component.prices if price.value is not None]
    if prices and (component.is_grid or prices[0].account == NUOS):
        return min(prices, key=lambda p: (p.account == NUOS, not p.value, p.account != DUOS))
    return prices[0] if prices else None


class EntryBuilder:
    def __init__(self, listings: Sequence[Listing], findings: GroupedFindings) -> None:
        self.findings = findings
        self.pricer, self.seasons = Pricer(listings, findings), PriceSeasons(findings)
        self.priced_blocks = {listing.block for listing in listings if listing.prices}

    def _build_quantity_entries(
        self, component: Component, price_unit: TariffUnit | None
    ) -> Iterator[Entry]:
        for listing, quantity in _quantities_without_per_account_repeats(component):
            unit = price_unit if listing.is_grid else quantity.unit or price_unit
            if listing.is_grid and not unit and listing.block in self.priced_blocks:
                text = "These have no price, and are not read as quantities: {}."
                self.findings.add(text, component.name, quantity.fact, code="not-read")
                continue
            try:
                if unit and quantity.quantity_unit:
                    unit.factor_from(quantity.quantity_unit)
            except ValueError as fault:
                refuse(quantity.fact, fault, code="unit-mismatch")
            season = stated_season([listing], unit) if listing.attributes else None
            entry = _make_quantity_entry(component, quantity, unit, season or {})
            entry.note = listing.note
            yield entry

    def _build_price_entry(self, component: Component, price: PriceOrQuantity) -> Entry | None:
        unit = price.unit
        if not (unit and (prices := self.pricer.prices_by_account(component.prices, unit))):
            return None
        season = self.seasons.of(component, price, unit)
        entry = _make_price_entry(component, price, {"prices": prices, **season})
        entry.note = next((e.note for e in component.listings if e.prices and e.note), None)
        # Prices that stand beside only estimated or actual quantities are being shown again.
        statuses = [q.status for q in component.quantities if q.fact.block in self.priced_blocks]
        own_status = FORECAST if component.is_grid else price.status
        entry.repeated = FORECAST not in (statuses or [own_status])
        for listing in component.listings:
            if listing.empty_quantity and not component.quantities:
                why = "A price needs a quantity. Write 0 if none is expected, or drop the column."
                refuse(listing.empty_quantity, why)
        return entry

    def build(self, components: Sequence[Component]) -> list[Entry]:
        entries = []
        for component in components:
            price, unit = _price_that_sets_unit(component), None
            if price and (entry := self._build_price_entry(component, price)):
                entries.append(entry)
                unit = price.unit
            entries += self._build_quantity_entries(component, unit)
            if entry := _make_predecessor_entry(component, unit):
                entries.append(entry)
        self.pricer.refuse_wrong_totals()
        return entries
