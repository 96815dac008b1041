"""Fits a price or a quantity to what the ledger already holds of its component."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

from domain.decisions.guards import Conflict
from domain.model.aggregates import Distributor, ReferenceData
from domain.model.books import Books
from domain.model.entries import Entry
from domain.model.events import ComponentEvent, FigureEvent, QuantityRecorded, TariffPriced
from domain.pricing.predecessors import convert_price_exactly, was_price_contradictions
from domain.revenue.schedules import quantities, schedule
from domain.values.findings import Finding, error
from domain.values.items import (
    ACCOUNT_LABELS,
    COMPONENT_ITEMS,
    PREDECESSOR,
    QUANTITY,
    STATUSES,
    TARIFF,
)
from domain.values.names import fold, listed
from domain.values.tariff_units import parse_unit
from domain.values.years import parse_year

Details = dict[str, Any]


def _year_and_file_path_of_entry(entry: Entry) -> tuple[str, object]:
    return entry.year, entry.origin and entry.origin.path


def _repeats_quantity_without_price_unit(
    old: QuantityRecorded, entry: Entry, details: Details
) -> bool:
    """Tells whether an entry repeats a recorded quantity,
    and differs only in whether its price's unit stands beside it.
    """
    said = entry.value, details.get("measure"), details.get("days"), details.get("months")
    is_same = said == (old.value, old.measure, old.days, old.months)
    is_placed = fold(old.tariff_class) == fold(details["tariff_class"])
    return bool(old.measure) and is_same and is_placed and not (old.unit and details["unit"])


class ComponentCompleter:
    def __init__(
        self,
        distributor: Distributor,
        entries: Sequence[Entry],
        leaving: Mapping[int, Collection[str]] | None = None,
    ) -> None:
        # `leaving` maps a price's event number to the accounts whose file is being replaced.
        self._accounts_being_replaced = leaving or {}
        self._recorded_components: dict[tuple[str, ...], list[ComponentEvent]] = {}
        # These are the accounts that each file prices in each year.
        self._accounts_priced_by_file: dict[object, set[str]] = {}
        self.faults: list[tuple[Entry, Finding]] = []
        for entry in entries:
            if entry.item == TARIFF and entry.details:
                self._accounts_priced_by_file.setdefault(
                    _year_and_file_path_of_entry(entry), set()
                ).update(entry.details["prices"])
        if any(entry.item in COMPONENT_ITEMS for entry in entries):
            for e in distributor.current_figures():
                if isinstance(e, ComponentEvent):
                    key = e.year, e.item, e.status, fold(e.tariff), fold(e.component)
                    self._recorded_components.setdefault(key, []).append(e)

    def _with_other_accounts_prices(
        self, entry: Entry, details: Details, old: TariffPriced
    ) -> Details:
        """Adds the recorded prices of the accounts that this file omits,
        keeping their unit and season.
        """
        gone = self._accounts_priced_by_file[_year_and_file_path_of_entry(entry)].union(
            self._accounts_being_replaced.get(old.number, ())
        )
        kept = {a: price for a, price in old.prices.items() if a not in gone}
        if not kept:
            return details
        prices = {
            account: convert_price_exactly(old.unit, price, details["unit"], parse_year(old.year))
            for account, price in details["prices"].items()
        }
        if None in prices.values():
            if charged := [ACCOUNT_LABELS[account] for account, price in kept.items() if price]:
                text = (
                    f"{old.name} is priced in {details['unit']} here, but in {old.unit} for "
                    f"{listed(charged)} (event {old.number}). Give every account's price in one "
                    "unit and one import, or retract that event first."
                )
                self.faults.append((entry, error(text, code="unit-mismatch")))
            return details | {"prices": kept | details["prices"]}
        has_season = details.get("days") or details.get("months")
        season = (
            {} if has_season else {"days": old.days, "months": old.months, "season": old.season}
        )
        own = {"unit": old.unit, "prices": kept | prices}
        return {"title": old.title} | details | season | own

    def fitted(self, entry: Entry) -> Entry:
        """Fills in the class that an entry's file left out, and the other accounts' prices."""
        if (
            not self._recorded_components
            or entry.item not in COMPONENT_ITEMS
            or not (details := entry.details)
        ):
            return entry
        names = fold(details["tariff"]), fold(details["component"])
        held = self._recorded_components.get((entry.year, entry.item, entry.status, *names), [])
        if own_class := fold(details["tariff_class"]):
            held = [each for each in held if fold(each.tariff_class) in (own_class, "")]
        classes = {each.tariff_class for each in held} - {""}
        if not held or len(classes) > 1:
            return entry
        old = max(held, key=lambda each: each.number)
        if not own_class:
            details = details | {"tariff_class": old.tariff_class}
            entry = replace(entry, name=old.name)
        if isinstance(old, TariffPriced):
            details = self._with_other_accounts_prices(entry, details, old)
        elif isinstance(old, QuantityRecorded) and _repeats_quantity_without_price_unit(
            old, entry, details
        ):
            details = details | {"unit": old.unit}
        return replace(entry, details=details)


def _price_and_quantity_unit_conflicts(books: Books, label: str) -> Iterator[Conflict]:
    year = parse_year(label)
    for status in STATUSES if books.has(year, None, QUANTITY) else ():
        for line, quantity in quantities(books, year, status).items():
            if quantity.measure and (price := schedule(books, year).get(line)):
                try:
                    parse_unit(price.unit).factor_from(quantity.measure)
                except ValueError as fault:
                    yield Conflict(f"{quantity.name}, {year}: {fault}", (quantity, price))


def component_conflicts(
    distributor: Distributor, reference: ReferenceData, new: Sequence[FigureEvent]
) -> Iterator[Conflict]:
    changed = {each.year for each in new if isinstance(each, ComponentEvent)}
    if not changed:
        return
    books = Books(distributor, reference)
    for label in sorted(changed):
        yield from _price_and_quantity_unit_conflicts(books, label)
    for year in books.timeline.years:
        is_touched = {str(year), str(books.timeline.previous(year))} & changed
        if is_touched and books.has(year, None, PREDECESSOR):
            for text, *between in was_price_contradictions(books, year):
                yield Conflict(text, cast(tuple[FigureEvent, ...], tuple(between)))
