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

    named: PredecessorNamed | None  # This holds its was_ columns.
    before: TariffPriced | None  # This is last year's component.
    is_new: bool = False  # It is a new kind of charge, or one whose was_price is 0.

    @property
    def names_another(self) -> bool:
        return bool(self.named and (self.named.was_tariff or self.named.was_component))


def _drop_tariffs_still_in_old_class(
    books: Books, year: Year, found: list[TariffPriced]
) -> list[TariffPriced]:
    """Drops last year's tariffs that are still in their old class, as those are only namesakes."""
    staying = {each.line.whole_tariff for each in found if each.line in schedule(books, year)}
    return [each for each in found if each.line.whole_tariff not in staying]


@cached_by_year
def _last_years_components_of_tariff(
    books: Books, year: Year, tariff_class: str, names: tuple[str, ...], is_named: bool
) -> dict[str, TariffPriced]:
    """Finds the components of last year's one tariff with any of these
    names, preferring this class.
    """
    tariffs = prices_by_tariff(books, books.timeline.previous(year))
    found = next((tariffs[fold(name)] for name in names if fold(name) in tariffs), [])
    if own := [e for e in found if fold(e.tariff_class) in ("", fold(tariff_class))]:
        found = own
    elif not is_named:
        found = _drop_tariffs_still_in_old_class(books, year, found)
    is_one = len({e.line.whole_tariff for e in found}) == 1
    return {fold(each.component): each for each in found} if is_one else {}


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
    now, names = schedule(books, year), named_predecessors(books, year)
    found = {
        line: Lineage(names.get(line), predecessor(books, year, component, names.get(line)))
        for line, component in now.items()
    }
    kept = {each.before.number for each in found.values() if each.before}
    for line, (named, before, _) in found.items():
        if before or (named and named.was_component):
            continue
        if tariff := last_years_tariff(books, year, now[line], named).values():
            kind, is_said = parse_unit(now[line].unit).kind, named and named.was_price == 0
            is_new = all(
                e.number in kept and (is_said or parse_unit(e.unit).kind != kind) for e in tariff
            )
            found[line] = Lineage(named, None, is_new)
    return found


def _account_of_was_price(component: TariffPriced) -> str:
    """Gives the account that a was_price is for: DUoS,
    unless the component is only for metering.
    """
    return METERING if METERING in component.prices and DUOS not in component.prices else DUOS


def _was_price_differs_from_last_years(
    component: TariffPriced, was_price: Decimal, before: TariffPriced, year: Year
) -> bool:
    """Tells whether a was_price differs from last year's price,
    allowing for a converted unit's rounding.
    """
    price = price_of(before, _account_of_was_price(component))
    found = price_in_unit(price, component.unit, year).value
    rounding = rounding_error(
        20 if price.unit == component.unit else max(decimal_places(was_price), 2)
    )
    return found is not None and differ(found, was_price, rounding)


def _was_price_overrides_last_years_price(
    component: TariffPriced, lineage: Lineage, was: Decimal, year: Year
) -> bool:
    """Tells whether a was_price is used.

    It wins over the component's own price of last year, but not over a named predecessor's.
    """
    before = lineage.before
    if before is None or not parse_unit(before.unit).converts_to(parse_unit(component.unit)):
        return True
    return not lineage.names_another and _was_price_differs_from_last_years(
        component, was, before, year
    )


def last_years_price(books: Books, account: str, year: Year, line: LineKey) -> Price | None:
    """Gives last year's price: the predecessor's, or the was_price,
    or 0 for a new charge, or None.
    """
    component, lineage = schedule(books, year)[line], lineages(books, year)[line]
    named, last = lineage.named, str(books.timeline.previous(year))
    stated = named.was_price if named and account == _account_of_was_price(component) else None
    if (
        named
        and stated is not None
        and _was_price_overrides_last_years_price(component, lineage, stated, year)
    ):
        label = f"Last year's price ({component.unit}): {component.name}"
        return Price(input_figure(stated, label, last, NUMBER, named.number), component.unit, last)
    if lineage.before:
        return price_of(lineage.before, account)
    if lineage.is_new:
        label = f"No such charge: {component.name}"
        return Price(input_figure(Decimal(0), label, last, NUMBER, None), component.unit, last)
    return None


def dropped_components(books: Books, account: str, year: Year) -> list[TariffPriced]:
    """Finds last year's components that this year neither lists nor names."""
    kept = {each.before.number for each in lineages(books, year).values() if each.before}
    listed = quantities(books, year, FORECAST)
    return [
        each
        for line, each in schedule(books, books.timeline.previous(year)).items()
        if each.number not in kept and line not in listed and price_of(each, account).figure.value
    ]


def price_in_unit(price: Price, unit: str, year: Year) -> Figure:
    """Converts a price, which then lacks a value if the units don't convert."""
    ours, theirs = parse_unit(unit), parse_unit(price.unit)
    if ours == theirs:
        return price.figure
    if not theirs.converts_to(ours):
        return lacking()
    one = constant(1)
    amount = price_times_quantity(price.figure, theirs, one, ours, year, Season())
    return amount / price_times_quantity(one, ours, one, ours, year, Season())


def convert_price_exactly(unit: str, price: Decimal, its_unit: str, year: Year) -> Decimal | None:
    """Converts a price only where that is exact, as between $ and c, or kWh and MWh."""
    if parse_unit(unit).time != parse_unit(its_unit).time:
        return None
    return price_in_unit(Price(Figure(price), its_unit, str(year)), unit, year).value


def was_price_contradictions(
    books: Books, year: Year
) -> Iterator[tuple[str, PredecessorNamed, TariffPriced]]:
    """Finds each was_price that disagrees with the price of the predecessor named beside it."""
    for line, lineage in lineages(books, year).items():
        named, before, _ = lineage
        if not (named and before and lineage.names_another) or named.was_price is None:
            continue
        component = schedule(books, year)[line]
        if _was_price_differs_from_last_years(component, named.was_price, before, year):
            paid = price_of(before, _account_of_was_price(component)).figure.value
            text = (
                f"{component.name} has a was_price of {all_digits(named.was_price)} "
                f"{component.unit} in "
                f"{year}, but {before.name} was priced at {all_digits(paid or Decimal(0))} "
                f"{before.unit} in {before.year} (event {before.number}). Correct one of them, or "
                "name another predecessor with was_tariff and was_component."
            )
            yield text, named, before
