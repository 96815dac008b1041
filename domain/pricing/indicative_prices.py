"""Compares a year's prices with the indicative ones that an earlier proposal gave for it."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import (
    IndicativePrice,
    IndicativePricesRecorded,
    PredecessorNamed,
    TariffPriced,
)
from domain.pricing.predecessors import convert_price
from domain.revenue.schedules import named_predecessors, schedule
from domain.values.names import fold
from domain.values.spelling import key_without_charge_word
from domain.values.years import Year, parse_year


class Difference(NamedTuple):
    """Holds a component's indicative and actual prices, each summed over the accounts."""

    tariff: str
    component: str
    unit: str
    indicative: Decimal | None
    price: Decimal | None

    @property
    def change(self) -> Decimal | None:
        if not self.indicative or self.price is None:
            return None
        return (self.price - self.indicative) / abs(self.indicative)


def latest_indicative(books: Books, year: Year) -> IndicativePricesRecorded | None:
    tables = books.distributor.tables.values()
    given = [e for e in tables if isinstance(e, IndicativePricesRecorded) and e.year == str(year)]
    return max(given, key=lambda each: parse_year(each.proposal), default=None)


def _price_summed_over_accounts(component: TariffPriced | IndicativePrice) -> Decimal:
    return sum(component.prices.values(), Decimal(0))


def _name_lookup_key(tariff: str, component: str) -> tuple[str, str]:
    return fold(tariff), key_without_charge_word(component)


def _current_and_former_name_keys(
    component: TariffPriced, named: PredecessorNamed | None
) -> Iterator[tuple[str, str]]:
    yield _name_lookup_key(component.tariff, component.component)
    yield _name_lookup_key(component.title or component.tariff, component.component)
    if named:
        tariff = named.was_tariff or component.tariff
        yield _name_lookup_key(tariff, named.was_component or component.component)


def _unsorted_price_differences(
    books: Books, year: Year, given: IndicativePricesRecorded
) -> Iterator[Difference]:
    by_name: dict[tuple[str, str], list[IndicativePrice]] = {}
    for row in given.prices:
        for key in {
            _name_lookup_key(t, row.component) for t in (row.tariff, row.title or row.tariff)
        }:
            by_name.setdefault(key, []).append(row)
    predecessors, matched_ids = named_predecessors(books, year), set[int]()
    for line, component in schedule(books, year).items():
        keys = _current_and_former_name_keys(component, predecessors.get(line))
        rows = next((by_name[key] for key in keys if key in by_name), [])
        if len(rows) > 1:
            rows = [row for row in rows if fold(row.tariff_class) == line.group]
        indicative = None
        if rows:
            matched_ids.add(id(rows[0]))
            summed = _price_summed_over_accounts(rows[0])
            indicative = convert_price(summed, rows[0].unit, component.unit, year)
        price = _price_summed_over_accounts(component)
        yield Difference(component.tariff, component.component, component.unit, indicative, price)
    for row in given.prices:
        if id(row) not in matched_ids:
            indicative = _price_summed_over_accounts(row)
            yield Difference(row.tariff, row.component, row.unit, indicative, None)


def _sort_key_by_gap_from_indicative_price(difference: Difference) -> tuple[bool, Decimal]:
    """Ranks a change from 0 as the largest difference, and a missing price as the smallest."""
    if difference.indicative is None or difference.price is None:
        return False, Decimal(-1)
    is_from_zero = not difference.indicative and bool(difference.price)
    return is_from_zero, abs(difference.change or Decimal(0))


def differences_from(books: Books, year: Year, given: IndicativePricesRecorded) -> list[Difference]:
    """Lists how each price differs from its indicative one, with the largest percentage first."""
    differences = _unsorted_price_differences(books, year, given)
    return sorted(differences, key=_sort_key_by_gap_from_indicative_price, reverse=True)
