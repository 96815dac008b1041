"""Works out what each component earns at a price of 1, and at last year's price."""

from decimal import Decimal

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.events import QuantityRecorded
from domain.model.line_keys import LineKey
from domain.pricing.predecessors import last_years_price
from domain.revenue.schedules import quantities, schedule
from domain.revenue.tariff_revenue import Price, bill_quantity
from domain.values.figures import constant
from domain.values.items import DUOS, FORECAST
from domain.values.years import Year

PriceKey = tuple[LineKey, str]  # A component and an account identify one price.


def earned_at_price_of_one(
    books: Books, year: Year, quantity: QuantityRecorded, for_one: bool = False
) -> Decimal | None:
    """Gives the dollars that a quantity earns at a price of 1, which any account would earn."""
    price = Price(constant(1), schedule(books, year)[quantity.line].unit, str(year))
    return bill_quantity(books, DUOS, year, price, quantity, for_one).value


@cached_by_year
def forecast_earnings(books: Books, year: Year) -> dict[LineKey, Decimal]:
    """Gives what each priced component earns at a price of 1, if its quantity is known."""
    components = schedule(books, year)
    return {
        line: earned
        for line, quantity in quantities(books, year, FORECAST).items()
        if line in components
        if (earned := earned_at_price_of_one(books, year, quantity)) is not None
    }


def earned_at_last_years_price(
    books: Books, account: str, year: Year, quantity: QuantityRecorded, at_one: Decimal
) -> Decimal | None:
    """Gives what a quantity earns at last year's price, or None if that is unknown.

    `at_one` is what it earns at a price of 1.
    """
    if not at_one:
        return at_one
    old = last_years_price(books, account, year, quantity.line)
    if old is None or old.figure.value is None:
        return None
    if not old.figure.value or old.unit == schedule(books, year)[quantity.line].unit:
        return old.figure.value * at_one
    return bill_quantity(books, account, year, old, quantity).value
