"""Fits a price or a quantity to what the ledger already holds of its component."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import cast

from domain.decisions.guards import Conflict
from domain.model.aggregates import Distributor, Reference
from domain.model.books import Books
from domain.model.entries import Entry
from domain.model.events import ComponentEvent, FigureEvent, TariffPriced
from domain.pricing.predecessors import contradictions
from domain.revenue.schedules import quantities, schedule
from domain.values.items import COMPONENT_ITEMS, PREDECESSOR, QUANTITY, STATUSES, TARIFF
from domain.values.names import fold
from domain.values.tariff_units import parse_unit
from domain.values.years import parse_year


class Fitter:
    def __init__(
        self,
        distributor: Distributor,
        entries: Sequence[Entry],
        leaving: Mapping[int, Collection[str]] | None = None,
    ) -> None:
        self._leaving = leaving or {}  # by event, the accounts whose file is being replaced
        self._held: dict[tuple[str, ...], list[ComponentEvent]] = {}
        self._accounts: dict[str, set[str]] = {}  # those that the entries price, in each year
        for entry in entries:
            if entry.item == TARIFF and entry.details:
                self._accounts.setdefault(entry.year, set()).update(entry.details["prices"])
        if any(entry.item in COMPONENT_ITEMS for entry in entries):
            for e in distributor.all_standing():
                if isinstance(e, ComponentEvent):
                    key = e.year, e.item, e.status, fold(e.tariff), fold(e.component)
                    self._held.setdefault(key, []).append(e)

    def fitted(self, entry: Entry) -> Entry:
        """With the class that its file left out, and the prices of accounts that it left out."""
        if not self._held or entry.item not in COMPONENT_ITEMS or not (details := entry.details):
            return entry
        names = fold(details["tariff"]), fold(details["component"])
        held = self._held.get((entry.year, entry.item, entry.status, *names), [])
        if own_class := fold(details["tariff_class"]):
            held = [each for each in held if fold(each.tariff_class) in (own_class, "")]
        classes = {each.tariff_class for each in held} - {""}
        if not held or len(classes) > 1:
            return entry
        old = max(held, key=lambda each: each.number)
        if not own_class:
            details = details | {"tariff_class": old.tariff_class}
            entry = replace(entry, name=old.name, details=details)
        if isinstance(old, TariffPriced) and old.unit == details["unit"]:
            gone = self._accounts[entry.year].union(self._leaving.get(old.number, ()))
            kept = {a: price for a, price in old.prices.items() if a not in gone}
            entry = replace(entry, details=details | {"prices": kept | details["prices"]})
        return entry


def _wrong_measures(books: Books, label: str) -> Iterator[Conflict]:
    year = parse_year(label)
    for status in STATUSES if books.has(year, None, QUANTITY) else ():
        for line, quantity in quantities(books, year, status).items():
            if quantity.measure and (price := schedule(books, year).get(line)):
                try:
                    parse_unit(price.unit).factor_from(quantity.measure)
                except ValueError as fault:
                    yield Conflict(f"{quantity.name}, {year}: {fault}", (quantity, price))


def component_conflicts(
    distributor: Distributor, reference: Reference, new: Sequence[FigureEvent]
) -> Iterator[Conflict]:
    changed = {each.year for each in new if isinstance(each, ComponentEvent)}
    if not changed:
        return
    books = Books(distributor, reference)
    for label in sorted(changed):
        yield from _wrong_measures(books, label)
    for year in books.timeline.years:
        is_touched = {str(year), str(books.timeline.previous(year))} & changed
        if is_touched and books.has(year, None, PREDECESSOR):
            for text, *between in contradictions(books, year):
                yield Conflict(text, cast(tuple[FigureEvent, ...], tuple(between)))
