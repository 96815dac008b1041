"""Finds the was_ columns and seasons in a year's tariffs that override
what the ledger would use.
"""

from collections.abc import Iterator
from decimal import Decimal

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
from domain.values.decimals import all_digits, dollars
from domain.values.figures import Figure, total
from domain.values.items import FORECAST, PREDECESSOR
from domain.values.recalculation import Replacements
from domain.values.tariff_units import ENERGY, parse_unit
from domain.values.years import Year

_MOST_TIMES_APART = 10  # No new tariff truly raises a tenth, or ten times, what its customers paid.
_ZERO = Decimal(0)

Tariff = list[tuple[TestedComponent, PredecessorNamed | None]]


def _tariffs_with_was_columns(books: Books, year: Year) -> Iterator[tuple[str, Tariff]]:
    """Finds each tariff that has was_ columns, in each account that has a side constraint."""
    if not books.has(year, None, PREDECESSOR):
        return
    named = named_predecessors(books, year)
    wanted = {line.whole_tariff for line in named}
    for account in constrained_accounts(books, year):
        tariffs: dict[LineKey, Tariff] = {}
        for line, tested in tested_components(books, account, year).items():
            if line.whole_tariff in wanted:
                tariffs.setdefault(line.whole_tariff, []).append((tested, named.get(line)))
        yield from ((account, tariff) for tariff in tariffs.values())


def _was_column_events_of_same_import(event: PredecessorNamed, tariff: Tariff) -> frozenset[int]:
    """Gives the events of a tariff's was_ columns from one import,
    which one confirmation settles.
    """
    return frozenset(
        named.number for _, named in tariff if named and named.write_id == event.write_id
    )


def _was_columns_in_words(named: PredecessorNamed) -> str:
    price = None if named.was_price is None else all_digits(named.was_price)
    columns = {"was_tariff": named.was_tariff, "was_component": named.was_component}
    columns["was_price"] = price
    return " and ".join(f"{name} {value}" for name, value in columns.items() if value)


def _was_columns_overriding_own_last_price(
    books: Books, account: str, year: Year, tested: TestedComponent, named: PredecessorNamed
) -> Override | None:
    component, before = tested.component, tested.before
    own = predecessor(books, year, component, None)
    if own is None or before is None or before.value is None:
        return None
    price, quantity = price_of(own, account), quantities(books, year, FORECAST)[component.line]
    second = bill_quantity(books, account, year, price, quantity, tested.for_one)
    if second.value is None:
        return None
    text = (
        f"{books.name}'s {component.name} has {_was_columns_in_words(named)} in {year}"
        f"{books.cite(named)}, but it had a price of its own in {own.year}, "
        f"{all_digits(price.figure.value or _ZERO)} {own.unit}. If the file was copied from last "
        "year's, empty its was_ columns and import it with --replace."
    )
    return Override(named, text, before.value, second.value, {before: second})


def was_columns_beside_own_price(books: Books, year: Year) -> Iterator[Override]:
    for account, tariff in _tariffs_with_was_columns(books, year):
        for tested, named in tariff:
            if named and (
                found := _was_columns_overriding_own_last_price(books, account, year, tested, named)
            ):
                yield found._replace(
                    confirmed_with=_was_column_events_of_same_import(named, tariff)
                )


def _revenue_at_last_and_this_years_prices(components: Tariff) -> tuple[Decimal, Decimal]:
    """Gives the revenue at last year's prices, and at this year's."""
    before = total(tested.before for tested, _ in components).value
    return before or _ZERO, total(tested.proposed for tested, _ in components).value or _ZERO


def _try_current_prices_as_was_prices(
    books: Books, year: Year, what: str, components: Tariff
) -> Iterator[Override]:
    """Tries this year's prices in place of was_prices that can't be believed."""
    stated = [
        (named, tested.before, tested.proposed)
        for tested, named in components
        if named and named.was_price is not None and tested.before and tested.proposed
        if not predecessor(books, year, tested.component, None)
    ]
    if stated:
        named, (before, now) = stated[0][0], _revenue_at_last_and_this_years_prices(components)
        text = (
            f"{books.name}'s {what} raises {dollars(now)} in {year}, but {dollars(before)} at its "
            f"was_price{books.cite(named)}. Name what its customers were on last year, as "
            "was_tariff or was_component, or give what they paid."
        )
        changes: Replacements = {old: new for _, old, new in stated}
        together = _was_column_events_of_same_import(named, components)
        yield Override(
            named, text, before, now, changes, confirmed_with=together, other_cure=IMPORT_TARIFFS
        )


def _zero_was_price_overrides(
    books: Books, year: Year, tariff: Tariff, kinds: set[str]
) -> Iterator[Override]:
    for kind in sorted(kinds):
        its = [each for each in tariff if parse_unit(each[0].component.unit).kind == kind]
        before, now = _revenue_at_last_and_this_years_prices(its)
        if now > 0 and not before:
            what = f"charge for {kind} on {its[0][0].component.tariff}"
            yield from _try_current_prices_as_was_prices(books, year, what, its)


def implausible_was_prices(books: Books, year: Year) -> Iterator[Override]:
    """Finds was_prices that can't be believed.

    A new tariff's customers paid something like it. Nor did they pay 0 for all of a tariff's
    energy, or for all of any other kind of quantity that it charged for last year.
    """
    for account, tariff in _tariffs_with_was_columns(books, year):
        first, (before, now) = (
            tariff[0][0].component,
            _revenue_at_last_and_this_years_prices(tariff),
        )
        if last_year := last_years_tariff(books, year, first, None).values():
            kinds = {
                parse_unit(each.unit).kind
                for each in last_year
                if price_of(each, account).figure.value
            }
            yield from _zero_was_price_overrides(books, year, tariff, kinds)
        elif (
            now and not abs(now) / _MOST_TIMES_APART <= abs(before) <= abs(now) * _MOST_TIMES_APART
        ):
            yield from _try_current_prices_as_was_prices(
                books, year, f"new tariff {first.tariff}", tariff
            )
        else:
            yield from _zero_was_price_overrides(books, year, tariff, {ENERGY})


def _revenues_at_other_quantity(
    books: Books, year: Year, price: TariffPriced, quantity: QuantityRecorded
) -> Iterator[tuple[Figure, Figure]]:
    """Pairs each figure that bills a component with the same for another quantity."""
    for account in price.prices:
        now = component_revenues(books, account, year, FORECAST)[price.line]
        yield now, bill_quantity(books, account, year, price_of(price, account), quantity)
    for its_account in constrained_accounts(books, year):
        tested = tested_components(books, its_account, year).get(price.line)
        old = last_years_price(books, its_account, year, price.line)
        if tested and tested.before and old and not tested.for_one:
            yield tested.before, bill_quantity(books, its_account, year, old, quantity)


def days_copied_from_last_year(books: Books, year: Year) -> Iterator[Override]:
    """Finds a season whose days were copied from last year, though 29 February now adds one."""
    last, forecasts = books.timeline.previous(year), quantities(books, year, FORECAST)
    if year.days <= last.days or year.months != last.months:
        return
    for line, price in schedule(books, year).items():
        days, before = season_billed(books, year, price).days, lineages(books, year)[line].before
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
            changes: Replacements = dict(_revenues_at_other_quantity(books, year, price, quantity))
            yield Override(
                event, text, Decimal(days), Decimal(counted), changes, other_cure=IMPORT_TARIFFS
            )


IN_TARIFFS = (was_columns_beside_own_price, implausible_was_prices, days_copied_from_last_year)
