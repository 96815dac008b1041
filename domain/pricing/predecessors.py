"""Finds last year's price for each of this year's components: p(t-1) in the side constraint."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.events import ComponentEvent, PredecessorNamed, TariffPriced
from domain.model.line_keys import LineKey
from domain.revenue.schedules import named_predecessors, prices_by_tariff, quantities, schedule
from domain.revenue.tariff_revenue import Price, price_of, price_times_quantity
from domain.values.decimals import all_digits, decimal_places, differ, rounding_error
from domain.values.figures import NUMBER, Figure, constant, input_figure, lacking
from domain.values.items import DUOS, FORECAST, METERING
from domain.values.names import fold
from domain.values.seasons import Season
from domain.values.tariff_units import parse_unit
from domain.values.years import Year


class Lineage(NamedTuple):
    """A component's lineage says what its customers were on last year."""

    named: PredecessorNamed | None  # This event holds the component's was_ columns.
    before: TariffPriced | None  # The customers paid this component last year.
    is_new: bool = False  # A new charge on an old tariff had a price of 0 last year.

    @property
    def names_predecessor(self) -> bool:
        return bool(self.named and (self.named.was_tariff or self.named.was_component))


def _without_tariffs_continuing_in_own_class(
    books: Books, year: Year, old: list[TariffPriced]
) -> list[TariffPriced]:
    """Drops last year's tariffs that carry on in their own class, as those only share a name."""
    continuing = {c.line.whole_tariff for c in old if c.line in schedule(books, year)}
    return [component for component in old if component.line.whole_tariff not in continuing]


@cached_by_year
def _last_years_components_of_tariff(
    books: Books, year: Year, tariff_class: str, names: tuple[str, ...], is_was_tariff: bool
) -> dict[str, TariffPriced]:
    """Finds the components of last year's tariff with one of these names, by folded name.

    A tariff in the same class is preferred. If several tariffs still fit, none is chosen.
    """
    tariffs = prices_by_tariff(books, books.timeline.previous(year))
    old = next((tariffs[fold(name)] for name in names if fold(name) in tariffs), [])
    if same_class := [c for c in old if fold(c.tariff_class) in ("", fold(tariff_class))]:
        old = same_class
    elif not is_was_tariff:
        old = _without_tariffs_continuing_in_own_class(books, year, old)
    is_one_tariff = len({component.line.whole_tariff for component in old}) == 1
    return {fold(component.component): component for component in old} if is_one_tariff else {}


def last_years_tariff(
    books: Books, year: Year, component: ComponentEvent, named: PredecessorNamed | None
) -> dict[str, TariffPriced]:
    """Finds last year's components of this one's tariff, or of its was_tariff."""
    was = named.was_tariff if named else None
    names = (was,) if was else (component.tariff, getattr(component, "title", None) or "")
    return _last_years_components_of_tariff(books, year, component.tariff_class, names, bool(was))


def predecessor(
    books: Books, year: Year, component: ComponentEvent, named: PredecessorNamed | None
) -> TariffPriced | None:
    """Finds last year's component, for one that may have only a quantity so far."""
    wanted = fold((named and named.was_component) or component.component)
    return last_years_tariff(books, year, component, named).get(wanted)


@cached_by_year
def lineages(books: Books, year: Year) -> dict[LineKey, Lineage]:
    """Gives the lineage of each of the year's priced components.

    One with no predecessor is new only if all its tariff's old components carry on. Unless its
    was_price is 0, they must also all charge for another kind of quantity than it does.
    """
    components, was_columns = schedule(books, year), named_predecessors(books, year)
    by_line = {}
    for line, component in components.items():
        named = was_columns.get(line)
        by_line[line] = Lineage(named, predecessor(books, year, component, named))
    continued = {lineage.before.number for lineage in by_line.values() if lineage.before}
    for line, (named, before, _) in by_line.items():
        if before or (named and named.was_component):
            continue
        if old_components := last_years_tariff(books, year, components[line], named).values():
            kind = parse_unit(components[line].unit).kind
            has_zero_was_price = named and named.was_price == 0
            is_new = all(
                old.number in continued
                and (has_zero_was_price or parse_unit(old.unit).kind != kind)
                for old in old_components
            )
            by_line[line] = Lineage(named, None, is_new)
    return by_line


def _account_of_was_price(component: TariffPriced) -> str:
    """Gives metering if the component has a metering price and no DUoS one, and otherwise DUoS."""
    return METERING if METERING in component.prices and DUOS not in component.prices else DUOS


def _was_price_differs_from_last_years(
    component: TariffPriced, was_price: Decimal, before: TariffPriced, year: Year
) -> bool:
    """Compares the two prices, allowing for the was_price's rounding if the unit has changed."""
    old = price_of(before, _account_of_was_price(component))
    converted = price_in_unit(old, component.unit, year).value
    places = 20 if old.unit == component.unit else max(decimal_places(was_price), 2)
    return converted is not None and differ(converted, was_price, rounding_error(places))


def _should_use_was_price(
    component: TariffPriced, lineage: Lineage, was_price: Decimal, year: Year
) -> bool:
    """Tells whether the was_price stands in for the price recorded last year.

    It does if there is no old price in a comparable unit. Otherwise it wins over the component's
    own old price where they differ, but never over a named predecessor's.
    """
    before = lineage.before
    if before is None or not parse_unit(before.unit).converts_to(parse_unit(component.unit)):
        return True
    if lineage.names_predecessor:
        return False
    return _was_price_differs_from_last_years(component, was_price, before, year)


def last_years_price(books: Books, account: str, year: Year, line: LineKey) -> Price | None:
    """Gives the was_price, or the predecessor's price, or 0 for a new charge, or else None."""
    lineage = lineages(books, year)[line]
    named, before, is_new = lineage
    if before and not named:
        return price_of(before, account)
    component, last = schedule(books, year)[line], str(books.timeline.previous(year))
    if (
        named
        and named.was_price is not None
        and account == _account_of_was_price(component)
        and _should_use_was_price(component, lineage, named.was_price, year)
    ):
        label = f"Last year's price ({component.unit}): {component.name}"
        figure = input_figure(named.was_price, label, last, NUMBER, named.number)
        return Price(figure, component.unit, last)
    if before:
        return price_of(before, account)
    if is_new:
        label = f"No such charge: {component.name}"
        return Price(input_figure(Decimal(0), label, last, NUMBER, None), component.unit, last)
    return None


def dropped_components(books: Books, account: str, year: Year) -> list[TariffPriced]:
    """Finds last year's charges in an account that this year neither lists nor names."""
    continued = {before.number for _, before, _ in lineages(books, year).values() if before}
    forecasts = quantities(books, year, FORECAST)
    return [
        old
        for line, old in schedule(books, books.timeline.previous(year)).items()
        if old.number not in continued and line not in forecasts
        if price_of(old, account).figure.value
    ]


def price_in_unit(price: Price, unit: str, year: Year) -> Figure:
    """Converts a price to another unit. The result has no value if the units don't convert."""
    source, target = parse_unit(price.unit), parse_unit(unit)
    if source == target:
        return price.figure
    if not source.converts_to(target):
        return lacking()
    one = constant(1)
    amount = price_times_quantity(price.figure, source, one, target, year, Season())
    return amount / price_times_quantity(one, target, one, target, year, Season())


def convert_price(price: Decimal, unit: str, to_unit: str, year: Year) -> Decimal | None:
    if unit == to_unit:
        return price
    return price_in_unit(Price(Figure(price), unit, str(year)), to_unit, year).value


def convert_price_exactly(to_unit: str, price: Decimal, unit: str, year: Year) -> Decimal | None:
    """Converts a price only where that is exact, as between $ and c, or kWh and MWh."""
    if parse_unit(unit).time != parse_unit(to_unit).time:
        return None
    return convert_price(price, unit, to_unit, year)


def was_price_contradictions(
    books: Books, year: Year
) -> Iterator[tuple[str, PredecessorNamed, TariffPriced]]:
    """Finds each was_price that disagrees with the price of the predecessor named beside it."""
    for line, lineage in lineages(books, year).items():
        named, before, _ = lineage
        if not (named and before and lineage.names_predecessor) or named.was_price is None:
            continue
        component = schedule(books, year)[line]
        if _was_price_differs_from_last_years(component, named.was_price, before, year):
            paid = price_of(before, _account_of_was_price(component)).figure.value or Decimal(0)
            text = (
                f"{component.name} has a was_price of {all_digits(named.was_price)} "
                f"{component.unit} in {year}, but {before.name} was priced at {all_digits(paid)} "
                f"{before.unit} in {before.year} (event {before.number}). Correct one of them, or "
                "name another predecessor with was_tariff and was_component."
            )
            yield text, named, before
