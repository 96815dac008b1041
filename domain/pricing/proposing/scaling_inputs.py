"""Turns a year's price list and its tests into the charges and bounds that scaling works on."""

from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.earnings import earned_at_price_of_one, forecast_earnings
from domain.pricing.proposing.scaling import Bounds, Charge
from domain.pricing.side_constraints import tested_as
from domain.pricing.tariff_tests import Compliance
from domain.revenue.schedules import quantities, schedule
from domain.values.decimals import ZERO
from domain.values.figures import Figure, notes_of
from domain.values.findings import InputError, errors
from domain.values.items import FORECAST, METERING
from domain.values.names import fold, quoted, suggestion
from domain.values.years import Year


class HoldsAndTilts(NamedTuple):
    held: Sequence[str] = ()  # These tariffs, by code or by name, keep their starting prices.
    tilts: Sequence[tuple[str, Decimal]] = ()  # Each class's prices are multiplied by 1 + its rate.


def _unknown_name_messages(
    what: str, names: Iterable[str], known: Iterable[str | None], year: Year
) -> list[str]:
    spellings = {fold(name): name for name in known if name}
    return [
        f"{year} has no {what} {quoted(name)}. {suggestion(name, spellings.values())}"
        for name in names
        if fold(name) not in spellings
    ]


def _refuse_bad_holds_and_tilts(
    components: Collection[TariffPriced], holds_and_tilts: HoldsAndTilts, year: Year
) -> None:
    tilted = [name for name, _ in holds_and_tilts.tilts]
    tariffs = (name for component in components for name in (component.tariff, component.title))
    classes = (component.tariff_class for component in components)
    faults = _unknown_name_messages("tariff", holds_and_tilts.held, tariffs, year)
    faults += _unknown_name_messages("tariff class", tilted, classes, year)
    faults += [
        f"{quoted(name)} is tilted twice. Give it one rate."
        for index, name in enumerate(tilted)
        if fold(name) in map(fold, tilted[:index])
    ]
    if faults:
        raise InputError(*faults, code="bad-argument")


def charges_of(
    books: Books, year: Year, accounts: Iterable[str], holds_and_tilts: HoldsAndTilts
) -> dict[str, dict[LineKey, Charge]]:
    """Gives each account's starting prices, with the tilts applied."""
    components, forecasts = schedule(books, year), quantities(books, year, FORECAST)
    _refuse_bad_holds_and_tilts(components.values(), holds_and_tilts, year)
    tilts = {fold(name): rate for name, rate in holds_and_tilts.tilts}
    held = set(map(fold, holds_and_tilts.held))
    held_codes = held & {fold(component.tariff) for component in components.values()}
    held_titles = held - held_codes

    earnings = forecast_earnings(books, year)
    charges: dict[str, dict[LineKey, Charge]] = {account: {} for account in accounts}
    for line, component in components.items():
        is_held = fold(component.tariff) in held_codes or fold(component.title or "") in held_titles
        tilt = 1 if is_held else 1 + tilts.get(fold(component.tariff_class), ZERO)
        earns = earnings.get(line, ZERO)
        for account, price in component.prices.items():
            if account not in charges:
                continue
            weight = earns
            if account == METERING and not earns:
                weight = earned_at_price_of_one(books, year, forecasts[line], for_one=True) or ZERO
            group = fold(tested_as(component, account))
            charges[account][line] = Charge(price * tilt, earns, group, weight, is_held)
    return charges


def _refuse_missing_figures(books: Books, year: Year, needed: Iterable[Figure]) -> None:
    if missing := [figure for figure in needed if figure.value is None]:
        notes = notes_of(*missing)
        incomplete = [n._replace(severity="error") for n in notes if n.code == "incomplete"]
        text = f"{books.name}'s prices for {year} can't be set yet."
        raise InputError(text, *errors(notes), *incomplete, code="not-ready")


def _class_revenue_ceilings(tested: Compliance, account: str) -> dict[str, Decimal]:
    return {
        fold(test.tariff_class): ceiling
        for test in tested.classes
        if test.account == account and (test.before.value or 0) > 0
        if (ceiling := (test.limit * test.before).value) is not None
    }


def bounds_of(
    books: Books, year: Year, tested: Compliance, capped: Collection[str]
) -> dict[str, Bounds]:
    """Gives the most that each capped account and class may raise. A missing figure refuses."""
    tests = [test for test in tested.revenue if test.account in capped] or tested.revenue
    needed = [*(test.from_tariffs for test in tested.revenue), *(test.headroom for test in tests)]
    _refuse_missing_figures(books, year, needed)
    bounds = {}
    for test in tests:
        other_revenue = test.forecast - test.from_tariffs
        room = (test.cap - other_revenue).to_18_places().value or ZERO
        bounds[test.account] = Bounds(room, _class_revenue_ceilings(tested, test.account))
    return bounds
