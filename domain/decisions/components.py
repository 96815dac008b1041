"""Completes a price or a quantity from what the ledger already holds of its component."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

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
from domain.values.years import Year, parse_year

Details = dict[str, Any]


def _year_and_file_path(entry: Entry) -> tuple[str, str | None]:
    return entry.year, entry.origin.path if entry.origin else None


def _is_same_quantity_and_either_lacks_unit(
    old: QuantityRecorded, entry: Entry, details: Details
) -> bool:
    """Tells whether an entry repeats a recorded quantity, and one of the two has no price unit."""
    new = entry.value, details.get("measure"), details.get("days"), details.get("months")
    return (
        bool(old.measure)
        and new == (old.value, old.measure, old.days, old.months)
        and fold(old.tariff_class) == fold(details["tariff_class"])
        and not (old.unit and details["unit"])
    )


class ComponentCompleter:
    def __init__(
        self,
        distributor: Distributor,
        entries: Sequence[Entry],
        replaced_accounts: Mapping[int, Collection[str]] | None = None,
    ) -> None:
        """`replaced_accounts` gives, for a price's event, the accounts whose file is replaced."""
        self._replaced_accounts = replaced_accounts or {}
        self._accounts_by_year_and_file: dict[object, set[str]] = defaultdict(set)
        for entry in entries:
            if entry.item == TARIFF and entry.details:
                accounts = self._accounts_by_year_and_file[_year_and_file_path(entry)]
                accounts.update(entry.details["prices"])
        self._recorded_components: dict[tuple[str, ...], list[ComponentEvent]] = {}
        for old in distributor.current_figures():
            if isinstance(old, ComponentEvent):
                key = old.year, old.item, old.status, fold(old.tariff), fold(old.component)
                self._recorded_components.setdefault(key, []).append(old)
        self.faults: list[tuple[Entry, Finding]] = []

    def _with_other_accounts_prices(
        self, entry: Entry, details: Details, old: TariffPriced
    ) -> Details:
        """Adds the recorded prices of the accounts that this file omits, in their own unit."""
        replaced = self._accounts_by_year_and_file[_year_and_file_path(entry)].union(
            self._replaced_accounts.get(old.number, ())
        )
        kept = {account: price for account, price in old.prices.items() if account not in replaced}
        if not kept:
            return details
        converted = {
            account: convert_price_exactly(old.unit, price, details["unit"], parse_year(old.year))
            for account, price in details["prices"].items()
        }
        if None in converted.values():
            if charged := [ACCOUNT_LABELS[account] for account, price in kept.items() if price]:
                text = (
                    f"{old.name} is priced in {details['unit']} here, but in {old.unit} for "
                    f"{listed(charged)} (event {old.number}). Give every account's price in one "
                    "unit and one import, or retract that event first."
                )
                self.faults.append((entry, error(text, code="unit-mismatch")))
            return details | {"prices": kept | details["prices"]}
        if not (details.get("days") or details.get("months")):
            details = details | {"days": old.days, "months": old.months, "season": old.season}
        return {"title": old.title} | details | {"unit": old.unit, "prices": kept | converted}

    def fitted(self, entry: Entry) -> Entry:
        """Fills in the class that an entry's file left out, and the other accounts' prices."""
        details = entry.details
        if not (self._recorded_components and details and entry.item in COMPONENT_ITEMS):
            return entry
        names = fold(details["tariff"]), fold(details["component"])
        matches = self._recorded_components.get((entry.year, entry.item, entry.status, *names), [])
        if given_class := fold(details["tariff_class"]):
            matches = [old for old in matches if fold(old.tariff_class) in (given_class, "")]
        if not matches or len({old.tariff_class for old in matches} - {""}) > 1:
            return entry
        old = max(matches, key=lambda event: event.number)
        if not given_class:
            details = details | {"tariff_class": old.tariff_class}
            entry = replace(entry, name=old.name)
        if isinstance(old, TariffPriced):
            details = self._with_other_accounts_prices(entry, details, old)
        elif isinstance(old, QuantityRecorded) and _is_same_quantity_and_either_lacks_unit(
            old, entry, details
        ):
            details = details | {"unit": old.unit}
        return replace(entry, details=details)


def _price_and_quantity_unit_conflicts(books: Books, year: Year) -> Iterator[Conflict]:
    if not books.has(year, None, QUANTITY):
        return
    for status in STATUSES:
        for line, quantity in quantities(books, year, status).items():
            if quantity.measure and (price := schedule(books, year).get(line)):
                try:
                    parse_unit(price.unit).factor_from(quantity.measure)
                except ValueError as fault:
                    yield Conflict(f"{quantity.name}, {year}: {fault}", (quantity, price))


def component_conflicts(
    distributor: Distributor, reference: ReferenceData, new: Sequence[FigureEvent]
) -> Iterator[Conflict]:
    """Finds units that don't convert, and each was_price that last year's price contradicts."""
    changed = {parse_year(event.year) for event in new if event.item in COMPONENT_ITEMS}
    if not changed:
        return
    books = Books(distributor, reference)
    for year in sorted(changed):
        yield from _price_and_quantity_unit_conflicts(books, year)
    for year in books.timeline.years:
        is_affected = year in changed or books.timeline.previous(year) in changed
        if is_affected and books.has(year, None, PREDECESSOR):
            for text, named, last_price in was_price_contradictions(books, year):
                yield Conflict(text, (named, last_price))
