"""Revenue as price × quantity."""

from typing import cast

from domain.model.books import Books
from domain.model.events import Account, QuantityRecorded, TariffPriced
from domain.model.memory import remembered
from domain.values.cures import (
    TARIFF_FILE,
    Import,
)
from domain.values.figures import NUMBER, Figure, constant, given, lacking, total
from domain.values.findings import INCOMPLETE, error, warning
from domain.values.items import ACCOUNT_LABELS, FORECAST, QUANTITY, TARIFF, place_in_books
from domain.values.names import listed
from domain.values.tariff_units import TariffUnit, parse_unit
from domain.values.years import HALF, Year

IMPORT_TARIFFS = Import(TARIFF_FILE)
UNIT_CHANGED = "unit changed"


def schedule(books: Books, year: Year) -> dict[str, TariffPriced]:
    return cast(dict[str, TariffPriced], books.distributor.latest(year, None, TARIFF))


def quantities(books: Books, year: Year, status: str) -> dict[str, QuantityRecorded]:
    by_status = books.distributor.recorded(year, None, QUANTITY)
    return cast(dict[str, QuantityRecorded], by_status.get(status, {}))


@remembered
def priced(books: Books, account: str, year: Year) -> dict[str, TariffPriced]:
    """The components that have a price for this account."""
    components = schedule(books, year)
    return {
        line: components[line] for line in sorted(components) if account in components[line].prices
    }


def price_figure(component: TariffPriced, account: str) -> Figure:
    label = f"{ACCOUNT_LABELS[account]} price ({component.unit}): {component.name}"
    price = component.prices[cast(Account, account)]
    return given(price, label, component.year, NUMBER, component.number)


def quantity_figure(quantity: QuantityRecorded) -> Figure:
    where = f"{quantity.year} {quantity.status}"
    return given(quantity.value, f"Quantity: {quantity.name}", where, NUMBER, quantity.number)


def charge(
    price: Figure, unit: TariffUnit, quantity: Figure, of: TariffUnit, year: Year, days: int | None
) -> Figure:
    """In dollars, for a quantity that was measured for a price in the unit `of`."""
    amount = price * quantity
    if unit.measure != of.measure:
        amount = amount * 1000 if unit.measure.startswith("k") else amount / 1000
    if unit.time == "day":
        amount = amount * (days or year.days)
    elif unit.time == "month":
        amount = amount * year.months * days / year.days if days else amount * year.months
    elif unit.time == "year" and days:
        amount = amount * days / year.days_in_full_year
    elif unit.time == "year" and year.kind == HALF:
        amount = amount * constant("0.5")
    return amount / 100 if unit.money == "c" else amount


def billed(
    books: Books,
    account: str,
    year: Year,
    component: TariffPriced,
    quantity: QuantityRecorded,
    for_one: bool = False,
) -> Figure:
    """What this year's quantity, or one unit, comes to at a price, which may be last year's."""
    unit, measured_in = parse_unit(component.unit), parse_unit(quantity.unit)
    if not unit.converts_to(measured_in):
        return lacking(
            error(
                f"{books.name}'s {component.name} is priced in {unit} in {component.year}, but its "
                f"{quantity.status} quantity for {year} is in {measured_in}. One can't be "
                "converted "
                "to the other. Correct the unit, or give the new component a new name.",
                code=UNIT_CHANGED,
            )
        )
    days = quantity.days
    if not days and quantity.status != FORECAST:  # a season is stated once
        days = quantities(books, year, FORECAST).get(quantity.line, quantity).days
    price = price_figure(component, account)
    count = constant(1) if for_one else quantity_figure(quantity)
    amount = charge(price, unit, count, measured_in, year, days)
    if year.kind == HALF and unit.time == "year" and not days:
        amount = amount.noting(warning(f"Prices per year are charged for half a year in {year}."))
    prices = "" if component.year == quantity.year else f" at {component.year} prices"
    label = f"Revenue{' from one' * for_one}{prices}: {quantity.name}"
    return amount.named(label, place_in_books(account, year))


@remembered
def component_revenues(books: Books, account: str, year: Year, status: str) -> dict[str, Figure]:
    known = quantities(books, year, status)
    return {
        line: billed(books, account, year, component, known[line])
        for line, component in priced(books, account, year).items()
        if line in known
    }


@remembered
def tariff_revenue(books: Books, account: str, year: Year, status: str) -> Figure | None:
    """None when there are no quantities at this status; lacking when there are only some."""
    revenues = component_revenues(books, account, year, status)
    if not revenues:
        return None
    where = place_in_books(account, year)
    if absent := [
        c.name for line, c in priced(books, account, year).items() if line not in revenues
    ]:
        text = (
            f"{books.name}'s {status} quantities for {where} are incomplete, so they are not used."
            f" They lack {listed(absent)}. Import each, even as 0, or retract its price."
        )
        return lacking(warning(text, IMPORT_TARIFFS, INCOMPLETE))
    return total(revenues.values()).named("Revenue from tariffs", f"{where} {status}")
