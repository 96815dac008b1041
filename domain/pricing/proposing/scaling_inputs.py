"""Puts a year's price list and its tests in the terms that scaling and rounding work in."""

from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple, cast

from domain.model.books import Books
from domain.model.events import Account, TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.earnings import earned_at_price_of_one, forecast_earnings
from domain.pricing.proposing.scaling import ZERO, Bounds, Charge
from domain.pricing.side_constraints import tested_as
from domain.pricing.tariff_tests import Compliance
from domain.revenue.schedules import quantities, schedule
from domain.values.figures import Figure, notes_of
from domain.values.findings import InputError, errors
from domain.values.items import FORECAST, METERING
from domain.values.names import fold, quoted, suggestion
from domain.values.years import Year


class HoldsAndTilts(NamedTuple):
    held: Sequence[str] = ()  # These tariffs, by code or by name, keep their starting prices.
    tilts: Sequence[tuple[str, Decimal]] = ()  # Each is a class and its rate.


def _tariff_code_and_title(component: TariffPriced) -> list[str]:
    return [name for name in (component.tariff, component.title) if name]


def _unknown_name_messages(
    what: str, names: Iterable[str], known: Iterable[str], year: Year
) -> list[str]:
    spelt = {fold(each): each for each in known if each}
    return [
        f"{year} has no {what} {quoted(name)}. {suggestion(name, spelt.values())}"
        for name in names
        if fold(name) not in spelt
    ]


def _refuse_bad_held_or_tilted_names(
    components: Collection[TariffPriced], steering: HoldsAndTilts, year: Year
) -> None:
    tilted = [name for name, _ in steering.tilts]
    faults = _unknown_name_messages(
        "tariff", steering.held, (n for c in components for n in _tariff_code_and_title(c)), year
    )
    faults += _unknown_name_messages(
        "tariff class", tilted, (c.tariff_class for c in components), year
    )
    faults += [
        f"{quoted(name)} is tilted twice. Give it one rate."
        for at, name in enumerate(tilted)
        if fold(name) in map(fold, tilted[:at])
    ]
    if faults:
        raise InputError(*faults, code="bad-argument")


def charges_of(
    books: Books, year: Year, accounts: Iterable[str], steering: HoldsAndTilts
) -> dict[str, dict[LineKey, Charge]]:
    """Gives each account's starting prices, with the tilts applied."""
    components, forecasts = schedule(books, year), quantities(books, year, FORECAST)
    _refuse_bad_held_or_tilted_names(components.values(), steering, year)
    tilts = {fold(name): rate for name, rate in steering.tilts}
    held = set(map(fold, steering.held))
    codes = held & {fold(each.tariff) for each in components.values()}

    earnings = forecast_earnings(books, year)
    found: dict[str, dict[LineKey, Charge]] = {account: {} for account in accounts}
    for line, each in components.items():
        is_held = fold(each.tariff) in codes or fold(each.title or "") in held - codes
        tilt = 1 if is_held else 1 + tilts.get(fold(each.tariff_class), ZERO)
        earns = earnings.get(line, ZERO)
        for account in found.keys() & each.prices.keys():
            counts = earns
            if account == METERING and not earns:
                counts = earned_at_price_of_one(books, year, forecasts[line], for_one=True) or ZERO
            price, group = each.prices[cast(Account, account)], fold(tested_as(each, account))
            found[account][line] = Charge(price * tilt, earns, group, counts, is_held)
    return found


def _refuse_missing_figures(books: Books, year: Year, needed: Iterable[Figure]) -> None:
    if lacking := [figure for figure in needed if figure.value is None]:
        notes = notes_of(*lacking)
        short = [each._replace(severity="error") for each in notes if each.code == "incomplete"]
        text = f"{books.name}'s prices for {year} can't be set yet."
        raise InputError(text, *errors(notes), *short, code="not-ready")


def bounds_of(
    books: Books, year: Year, tested: Compliance, capped: Collection[str]
) -> dict[str, Bounds]:
    """Gives the most that each capped account and class may raise.

    A cap that lacks a figure refuses.
    """
    tests = [t for t in tested.revenue if t.account in capped] or tested.revenue
    needed = [*(t.from_tariffs for t in tested.revenue), *(t.headroom for t in tests)]
    _refuse_missing_figures(books, year, needed)
    return {
        test.account: Bounds(
            (test.cap - (test.forecast - test.from_tariffs)).to_18_places().value or ZERO,
            {
                fold(each.tariff_class): most
                for each in tested.classes
                if each.account == test.account and (each.before.value or 0) > 0
                if (most := (each.limit * each.before).value) is not None
            },
        )
        for test in tests
    }
