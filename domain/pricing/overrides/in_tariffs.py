"""Finds the was_ columns and seasons that override what the ledger would use in a tariff."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import PredecessorNamed, QuantityRecorded, TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.carried_seasons import season_billed, season_carried_forward
from domain.pricing.overrides.override import Override
from domain.pricing.predecessors import last_years_price, last_years_tariff, lineages, predecessor
from domain.pricing.side_constraints import TestedComponent, constrained_accounts, tested_components
from domain.revenue.schedules import named_predecessors, quantities, schedule
from domain.revenue.tariff_revenue import (
    IMPORT_TARIFFS,
    bill_quantity,
    component_revenues,
    price_of,
)
from domain.values.decimals import ZERO, all_digits, dollars
from domain.values.figures import Figure, total
from domain.values.items import FORECAST, PREDECESSOR
from domain.values.recalculation import Replacements
from domain.values.tariff_units import ENERGY, parse_unit
from domain.values.years import Year

# No new tariff really raises ten times, or a tenth of, what its customers paid last year.
_MAX_PLAUSIBLE_REVENUE_RATIO = 10


class _TestedComponentWithStatedPredecessor(NamedTuple):
    tested: TestedComponent
    named: PredecessorNamed | None


_TariffComponents = list[_TestedComponentWithStatedPredecessor]


def _tariffs_naming_predecessors(
    books: Books, year: Year
) -> Iterator[tuple[str, _TariffComponents]]:
    """Finds each tariff that has was_ columns, once for each account with a side constraint."""
    if not books.has(year, None, PREDECESSOR):
        return
    was_columns = named_predecessors(books, year)
    wanted = {line.whole_tariff for line in was_columns}
    for account in constrained_accounts(books, year):
        tariffs: dict[LineKey, _TariffComponents] = {}
        for line, tested in tested_components(books, account, year).items():
            if line.whole_tariff in wanted:
                component = _TestedComponentWithStatedPredecessor(tested, was_columns.get(line))
                tariffs.setdefault(line.whole_tariff, []).append(component)
        for tariff in tariffs.values():
            yield account, tariff


def _predecessor_events_of_same_import(
    event: PredecessorNamed, tariff: _TariffComponents
) -> frozenset[int]:
    """Gives the event numbers of all the was_ columns that this event's import gave a tariff.

    One confirmation settles them all.
    """
    return frozenset(
        named.number for _, named in tariff if named and named.write_id == event.write_id
    )


def _was_columns_and_values_as_text(named: PredecessorNamed) -> str:
    columns = {
        "was_tariff": named.was_tariff,
        "was_component": named.was_component,
        "was_price": None if named.was_price is None else all_digits(named.was_price),
    }
    return " and ".join(f"{name} {value}" for name, value in columns.items() if value)


def _override_of_last_price_by_named_predecessor(
    books: Books, account: str, year: Year, tested: TestedComponent, named: PredecessorNamed
) -> Override | None:
    component, before = tested.component, tested.before
    old = predecessor(books, year, component, None)
    if old is None or before is None or before.value is None:
        return None
    price, quantity = price_of(old, account), quantities(books, year, FORECAST)[component.line]
    derived = bill_quantity(books, account, year, price, quantity, tested.for_one)
    if derived.value is None:
        return None
    text = (
        f"{books.name}'s {component.name} has {_was_columns_and_values_as_text(named)} in {year}"
        f"{books.cite(named)}, but it had a price of its own in {old.year}, "
        f"{all_digits(price.figure.value or ZERO)} {old.unit}. If the file was copied from last "
        "year's, empty its was_ columns and import it with --replace."
    )
    return Override(named, text, before.value, derived.value, {before: derived})


def _overrides_of_continuing_components_old_price(books: Books, year: Year) -> Iterator[Override]:
    """Finds was_ columns on a component that had a price under its own name last year."""
    for account, tariff in _tariffs_naming_predecessors(books, year):
        for tested, named in tariff:
            if named and (
                override := _override_of_last_price_by_named_predecessor(
                    books, account, year, tested, named
                )
            ):
                together = _predecessor_events_of_same_import(named, tariff)
                yield override._replace(confirmed_with=together)


def _revenue_at_old_and_new_prices(components: _TariffComponents) -> tuple[Decimal, Decimal]:
    before = total(tested.before for tested, _ in components).value or ZERO
    now = total(tested.proposed for tested, _ in components).value or ZERO
    return before, now


def _override_for_implausible_was_prices(
    books: Books, year: Year, description: str, components: _TariffComponents
) -> Iterator[Override]:
    """Makes an override that puts this year's prices in place of implausible was_prices."""
    first: PredecessorNamed | None = None
    changes: dict[Figure | int, Figure] = {}
    for (component, old, new, _), named in components:
        has_was_price = named and named.was_price is not None
        if has_was_price and old and new and not predecessor(books, year, component, None):
            first = first or named
            changes[old] = new
    if first:
        before, now = _revenue_at_old_and_new_prices(components)
        text = (
            f"{books.name}'s {description} raises {dollars(now)} in {year}, but {dollars(before)} "
            f"at its was_price{books.cite(first)}. Name what its customers were on last year, as "
            "was_tariff or was_component, or give what they paid."
        )
        together = _predecessor_events_of_same_import(first, components)
        yield Override(
            first, text, before, now, changes, confirmed_with=together, other_cure=IMPORT_TARIFFS
        )


def _zero_was_price_overrides(
    books: Books, year: Year, tariff: _TariffComponents, kinds: set[str]
) -> Iterator[Override]:
    for kind in sorted(kinds):
        of_kind = [c for c in tariff if parse_unit(c.tested.component.unit).kind == kind]
        before, now = _revenue_at_old_and_new_prices(of_kind)
        if now > 0 and not before:
            description = f"charge for {kind} on {of_kind[0].tested.component.tariff}"
            yield from _override_for_implausible_was_prices(books, year, description, of_kind)


def _overrides_with_implausible_was_prices(books: Books, year: Year) -> Iterator[Override]:
    """Finds was_prices that can't be believed.

    A new tariff's customers paid roughly as much last year, and paid something for energy. An old
    tariff's customers paid something for each kind of quantity that it charged for.
    """
    most = _MAX_PLAUSIBLE_REVENUE_RATIO
    for account, tariff in _tariffs_naming_predecessors(books, year):
        first = tariff[0].tested.component
        before, now = _revenue_at_old_and_new_prices(tariff)
        if old_tariff := last_years_tariff(books, year, first, None).values():
            charged = [old for old in old_tariff if price_of(old, account).figure.value]
            kinds = {parse_unit(old.unit).kind for old in charged}
            yield from _zero_was_price_overrides(books, year, tariff, kinds)
        elif now and not abs(now) / most <= abs(before) <= abs(now) * most:
            yield from _override_for_implausible_was_prices(
                books, year, f"new tariff {first.tariff}", tariff
            )
        else:
            yield from _zero_was_price_overrides(books, year, tariff, {ENERGY})


def _revenues_now_and_with_other_quantity(
    books: Books, year: Year, price: TariffPriced, quantity: QuantityRecorded
) -> Iterator[tuple[Figure, Figure]]:
    """Pairs each figure that bills a component with what it would be for another quantity."""
    for priced_in in price.prices:
        now = component_revenues(books, priced_in, year, FORECAST)[price.line]
        yield now, bill_quantity(books, priced_in, year, price_of(price, priced_in), quantity)
    for account in constrained_accounts(books, year):
        tested = tested_components(books, account, year).get(price.line)
        old = last_years_price(books, account, year, price.line)
        if tested and tested.before and old and not tested.for_one:
            yield tested.before, bill_quantity(books, account, year, old, quantity)


def _season_day_counts_not_updated_for_leap_year(books: Books, year: Year) -> Iterator[Override]:
    """Finds a season whose days were copied from last year, though 29 February now adds one."""
    last, forecasts = books.timeline.previous(year), quantities(books, year, FORECAST)
    if year.days <= last.days or year.months != last.months:
        return
    for line, (_, before, _) in lineages(books, year).items():
        price = schedule(books, year)[line]
        days = season_billed(books, year, price).days
        if not (days and before and line in forecasts):
            continue
        counted = season_carried_forward(books, year, before).days or year.days
        if days == season_billed(books, last, before).days == counted - 1:
            event = forecasts[line] if forecasts[line].days else price
            text = (
                f"{books.name}'s {price.name} is billed for {days} days in {year}"
                f"{books.cite(event)}, as in {last}. But 29 February makes that {counted} days."
            )
            quantity = forecasts[line].model_copy(update={"days": counted})
            changes: Replacements = dict(
                _revenues_now_and_with_other_quantity(books, year, price, quantity)
            )
            yield Override(
                event, text, Decimal(days), Decimal(counted), changes, other_cure=IMPORT_TARIFFS
            )


IN_TARIFFS = (
    _overrides_of_continuing_components_old_price,
    _overrides_with_implausible_was_prices,
    _season_day_counts_not_updated_for_leap_year,
)
