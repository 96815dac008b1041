"""Works out revenue from tariffs, as price × quantity."""

from typing import NamedTuple, cast

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.events import Account, QuantityRecorded, TariffPriced
from domain.model.line_keys import LineKey
from domain.revenue.schedules import priced_components, quantities, schedule, unpriced_quantities
from domain.values.cures import TARIFF_FILE, Import
from domain.values.decimals import ZERO
from domain.values.figures import NUMBER, Figure, constant, input_figure, lacking, total
from domain.values.findings import Finding, account_place, error, warning
from domain.values.items import ACCOUNT_LABELS, FORECAST, account_and_year
from domain.values.names import fold, listed
from domain.values.seasons import Season
from domain.values.tariff_units import TariffUnit, parse_unit
from domain.values.years import HALF, Year

IMPORT_TARIFFS = Import(TARIFF_FILE)
_ALL_YEAR_SEASON = Season()


class Price(NamedTuple):
    figure: Figure
    unit: str
    year: str


def price_figure(component: TariffPriced, account: str) -> Figure:
    label = f"{ACCOUNT_LABELS[account]} price ({component.unit}): {component.name}"
    price = component.prices.get(cast(Account, account), ZERO)
    return input_figure(price, label, component.year, NUMBER, component.number)


def price_of(component: TariffPriced, account: str) -> Price:
    return Price(price_figure(component, account), component.unit, component.year)


def quantity_figure(quantity: QuantityRecorded) -> Figure:
    where = f"{quantity.year} {quantity.status}"
    label = f"Quantity ({quantity.measure})" if quantity.measure else "Quantity"
    return input_figure(quantity.value, f"{label}: {quantity.name}", where, NUMBER, quantity.number)


def _multiply_by_days_billed(amount: Figure, year: Year, season: Season) -> Figure:
    if season.months and not season.days:  # Last year's price was by the day, and this is not.
        return amount * year.days * season.months / year.months
    return amount * (season.days or year.days)


def _multiply_by_months_billed(amount: Figure, year: Year, season: Season) -> Figure:
    if season.days and not season.months:
        return amount * year.months * season.days / year.days
    return amount * (season.months or year.months)


def _multiply_by_share_of_year(amount: Figure, year: Year, season: Season) -> Figure:
    if season.days:
        return amount * season.days / year.days_in_full_year
    if season.months:
        return amount * season.months / 12
    return amount * constant("0.5") if year.kind == HALF else amount


_SCALING_BY_TIME_UNIT = {
    "day": _multiply_by_days_billed,
    "month": _multiply_by_months_billed,
    "year": _multiply_by_share_of_year,
}


def price_times_quantity(
    price: Figure,
    unit: TariffUnit,
    quantity: Figure,
    measured_in: TariffUnit,
    year: Year,
    season: Season,
) -> Figure:
    """Works out price × quantity in dollars. The quantity suits a price in `measured_in`."""
    amount = price * quantity
    if unit.measure != measured_in.measure:
        amount = amount * 1000 if unit.measure.startswith("k") else amount / 1000
    if unit.time:
        amount = _SCALING_BY_TIME_UNIT[unit.time](amount, year, season)
    return amount / 100 if unit.money == "c" else amount


@cached_by_year
def _stated_season_by_line(books: Books, year: Year) -> dict[LineKey, Season]:
    stated: list[tuple[LineKey, TariffPriced | QuantityRecorded]]
    stated = [*schedule(books, year).items(), *quantities(books, year, FORECAST).items()]
    return {line: Season(e.days, e.months) for line, e in stated if e.days or e.months}


def season_of(books: Books, year: Year, quantity: QuantityRecorded) -> Season:
    """Finds a quantity's season: its own, or else its forecast's, or else its price's."""
    if quantity.days or quantity.months:
        return Season(quantity.days, quantity.months)
    seasons = _stated_season_by_line(books, year)
    return seasons.get(quantity.line, _ALL_YEAR_SEASON) if seasons else _ALL_YEAR_SEASON


def _unit_mismatch_error(
    books: Books, price: Price, quantity: QuantityRecorded, measured_in: object
) -> Finding:
    advice = "Correct the unit."
    if price.year != quantity.year:
        advice = "Correct the unit, or give the new component a new name and a was_price."
    text = (
        f"{books.name}'s {quantity.name} is priced in {price.unit} in {price.year}, but its "
        f"{quantity.status} quantity for {quantity.year} is in {measured_in}. One can't be "
        f"converted to the other. {advice}"
    )
    return error(text, code="unit-mismatch")


class _BillableQuantity(NamedTuple):
    event: QuantityRecorded
    unit: TariffUnit  # The quantity was measured for a price in this unit.
    figure: Figure | None  # There is none if the quantity's measure doesn't convert to `unit`.
    season: Season


def _billable_quantity(
    books: Books, year: Year, quantity: QuantityRecorded, price_unit: str
) -> _BillableQuantity:
    unit, season = parse_unit(quantity.unit or price_unit), season_of(books, year, quantity)
    try:
        factor = unit.factor_from(quantity.measure)
    except ValueError:
        return _BillableQuantity(quantity, unit, None, season)
    count = quantity_figure(quantity)
    if factor != 1:
        count = count * Figure(factor)
    return _BillableQuantity(quantity, unit, count, season)


@cached_by_year
def _billable_quantities(books: Books, year: Year, status: str) -> dict[LineKey, _BillableQuantity]:
    """Prepares each priced quantity once, for all the accounts that bill it."""
    prices = schedule(books, year)
    return {
        line: _billable_quantity(books, year, quantity, prices[line].unit)
        for line, quantity in quantities(books, year, status).items()
        if line in prices
    }


def _revenue_at_price(
    books: Books,
    account: str,
    year: Year,
    price: Price,
    billable: _BillableQuantity,
    for_one: bool = False,
) -> Figure:
    quantity, measured_in, count, season = billable
    unit = parse_unit(price.unit)
    if unit is not measured_in and not unit.converts_to(measured_in):
        return lacking(_unit_mismatch_error(books, price, quantity, measured_in))
    if count is None:
        return lacking(_unit_mismatch_error(books, price, quantity, quantity.measure))
    if for_one:
        count = constant(1)
    amount = price_times_quantity(price.figure, unit, count, measured_in, year, season)
    if unit.time == "year" and year.kind == HALF and not any(season):
        text = f"Prices per year are charged for half a year in {year}."
        amount = amount.with_notes(warning(text, code="season", place=account_place(account, year)))
    prices = "" if price.year == quantity.year else f" at {price.year} prices"
    label = f"{'Revenue from one' if for_one else 'Revenue'}{prices}: {quantity.name}"
    return amount.named(label, account_and_year(account, year))


def bill_quantity(
    books: Books,
    account: str,
    year: Year,
    price: Price,
    quantity: QuantityRecorded,
    for_one: bool = False,
) -> Figure:
    """Bills this year's quantity, or one unit, at a price that may be last year's."""
    line = quantity.line
    billable = _billable_quantities(books, year, FORECAST).get(line)
    if billable is None or billable.event is not quantity:
        price_unit = schedule(books, year).get(line, price).unit
        billable = _billable_quantity(books, year, quantity, price_unit)
    return _revenue_at_price(books, account, year, price, billable, for_one)


@cached_by_year
def component_revenues(
    books: Books, account: str, year: Year, status: str
) -> dict[LineKey, Figure]:
    billable = _billable_quantities(books, year, status)
    return {
        line: _revenue_at_price(books, account, year, price_of(component, account), billable[line])
        for line, component in priced_components(books, account, year).items()
        if line in billable
    }


def _unpriced_quantities_message(
    books: Books, year: Year, status: str, without_quantity: list[TariffPriced]
) -> str:
    unpriced = unpriced_quantities(books, year, status)
    text = (
        f"{books.name}'s {status} quantities for {year} are not used, because some have no "
        f"price: {listed(f'{q.name} (event {q.number})' for q in unpriced)}. Import each price, "
        "even as 0, or retract its quantity."
    )
    tariffs = {fold(each.tariff) for each in unpriced}
    if alike := [each.name for each in without_quantity if fold(each.tariff) in tariffs]:
        text += (
            f" These prices have no quantity: {listed(alike)}. If they belong together, give "
            "the quantities the same headings, and replace their file."
        )
    return text


@cached_by_year
def tariff_revenue(books: Books, account: str, year: Year, status: str) -> Figure | None:
    """Adds up price × quantity.

    The result is None if there are no quantities, and a figure with no value if some are missing.
    """
    revenues = component_revenues(books, account, year, status)
    if not revenues:
        return None
    where = account_and_year(account, year)
    without_quantity = [
        each
        for line, each in priced_components(books, account, year).items()
        if line not in revenues
    ]
    if unpriced_quantities(books, year, status):
        text = _unpriced_quantities_message(books, year, status, without_quantity)
    elif without_quantity:
        text = (
            f"{books.name}'s {status} quantities for {where} are incomplete, so they are not used."
            f" They lack {listed(each.name for each in without_quantity)}. Import each, even as 0, "
            "or retract its price."
        )
    else:
        return total(revenues.values()).named("Revenue from tariffs", f"{where} {status}")
    return lacking(
        warning(text, IMPORT_TARIFFS, code="incomplete", place=account_place(account, year))
    )
