"""Sets a year's prices beside the indicative ones that an earlier proposal gave for it."""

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
from domain.pricing.predecessors import price_in_unit
from domain.revenue.schedules import named_predecessors, schedule
from domain.revenue.tariff_revenue import Price
from domain.values.figures import Figure
from domain.values.names import fold
from domain.values.spelling import key_without_charge_word
from domain.values.years import Year, parse_year


class Difference(NamedTuple):
    """Holds a component's indicative and real prices,
    each summed over the accounts, or None if absent.
    """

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


def _possible_names_in_indicative_list(
    now: TariffPriced, was: PredecessorNamed | None
) -> list[tuple[str, str]]:
    """Gives the names that a component may have had in the indicative
    list, its predecessor's too.
    """
    names = [(now.tariff, now.component), (now.title or now.tariff, now.component)]
    if was:
        names.append((was.was_tariff or now.tariff, was.was_component or now.component))
    return names


def _differences_from_indicative_prices(
    books: Books, year: Year, given: IndicativePricesRecorded
) -> Iterator[Difference]:
    by_name: dict[tuple[str, str], list[IndicativePrice]] = {}
    for each in given.prices:
        for name in {fold(each.tariff), fold(each.title or each.tariff)}:
            by_name.setdefault((name, key_without_charge_word(each.component)), []).append(each)
    predecessors, matched = named_predecessors(books, year), set[int]()
    for line, now in schedule(books, year).items():
        names = _possible_names_in_indicative_list(now, predecessors.get(line))
        found = next(
            filter(None, (by_name.get((fold(t), key_without_charge_word(c))) for t, c in names)), []
        )
        found = (
            found if len(found) < 2 else [e for e in found if fold(e.tariff_class) == line.group]
        )
        indicative = None
        if found:
            matched.add(id(found[0]))
            price = Price(Figure(_price_summed_over_accounts(found[0])), found[0].unit, given.year)
            indicative = price_in_unit(price, now.unit, year).value
        yield Difference(
            now.tariff, now.component, now.unit, indicative, _price_summed_over_accounts(now)
        )
    for each in given.prices:
        if id(each) not in matched:
            yield Difference(
                each.tariff, each.component, each.unit, _price_summed_over_accounts(each), None
            )


def _sort_key_by_size_of_difference(difference: Difference) -> tuple[bool, Decimal]:
    """Gives a key that sorts differences by size.

    A rise from 0 is largest, and a missing price least.
    """
    if difference.indicative is None or difference.price is None:
        return False, Decimal(-1)
    return not difference.indicative and bool(difference.price), abs(
        difference.change or Decimal(0)
    )


def differences_from(books: Books, year: Year, given: IndicativePricesRecorded) -> list[Difference]:
    """Lists how each price differs from its indicative one, with the largest percentage first."""
    return sorted(
        _differences_from_indicative_prices(books, year, given),
        key=_sort_key_by_size_of_difference,
        reverse=True,
    )
