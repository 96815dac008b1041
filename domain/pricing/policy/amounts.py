"""States a price, a bill or a revenue as a weighted sum of this year's prices."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import QuantityRecorded, TariffPriced
from domain.pricing.bills import Tariff, customer_count
from domain.pricing.earnings import (
    PriceKey,
    earned_at_last_years_price,
    earned_at_price_of_one,
    forecast_earnings,
)
from domain.pricing.policy.choosing import short_name
from domain.pricing.policy.rules import RuleError
from domain.pricing.predecessors import last_years_price, price_in_unit
from domain.pricing.typical_customers import TypicalCustomer
from domain.pricing.year_on_year import accounts_priced
from domain.revenue.schedules import quantities, unpriced_quantities
from domain.values.decimals import ONE, ZERO
from domain.values.items import FORECAST
from domain.values.names import listed
from domain.values.years import Year

Terms = Mapping[PriceKey, Decimal]  # Each price is multiplied by its weight, and all are added up.


def value_of_terms(terms: Terms, prices: Mapping[PriceKey, Decimal]) -> Decimal:
    return sum((weight * prices.get(key, ZERO) for key, weight in terms.items()), ZERO)


class Part(NamedTuple):
    """A part is one component's share of an amount."""

    component: TariffPriced
    weight: Decimal  # The amount rises by this much when the price rises by 1.
    quantity: QuantityRecorded | None = None  # A rule on a price alone has no quantity.


class Amount(NamedTuple):
    """An amount is a price, a bill or a revenue that a rule can limit."""

    name: str
    unit: str
    parts: Sequence[Part]
    # An average bill is divided by this count, which is None if its tariff counts no customers.
    customer_count: Decimal | None = ONE

    def terms(self, account: str | None) -> dict[PriceKey, Decimal]:
        """Gives each price's weight in the amount, in one account or, with None, in all of them."""
        return {
            (part.component.line, each): part.weight / (self.customer_count or ONE)
            for part in self.parts
            for each in ([account] if account else part.component.prices)
        }


def price_amount(component: TariffPriced) -> Amount:
    return Amount(short_name(component), component.unit, [Part(component, ONE)])


def missing_figure_error(text: str) -> RuleError:
    return RuleError("", text, code="rule-lacks-figure")


class Amounts:
    """Works out one year's bills and revenues, on its forecast quantities."""

    def __init__(self, books: Books, year: Year) -> None:
        self.books, self.year = books, year
        self._priced_accounts = accounts_priced(books, year)
        self._unpriced_quantities = unpriced_quantities(books, year, FORECAST)
        self._last_year_cache: dict[tuple[PriceKey, Decimal, bool], Decimal | None] = {}

    def revenue(self, name: str, components: Iterable[TariffPriced]) -> Amount:
        earnings, components = forecast_earnings(self.books, self.year), list(components)
        no_quantity = [short_name(each) for each in components if each.line not in earnings]
        if gaps := no_quantity or [quantity.name for quantity in self._unpriced_quantities]:
            text = f"The rule needs both a price and a forecast quantity for {listed(gaps)}."
            raise missing_figure_error(text)
        forecasts = quantities(self.books, self.year, FORECAST)
        return Amount(name, "$", [Part(c, earnings[c.line], forecasts[c.line]) for c in components])

    def average_bill(self, tariff: Tariff, components: Iterable[TariffPriced]) -> Amount:
        count = customer_count(self.books, self.year, tariff)
        name = f"{tariff[0].tariff}'s {'average bill' if count else 'revenue'}"
        return self.revenue(name, components)._replace(
            customer_count=count.value if count else None
        )

    def typical_bill(self, customer: TypicalCustomer, components: Iterable[TariffPriced]) -> Amount:
        parts = []
        for each in components:
            quantity = customer.quantity_of(each)
            earned = earned_at_price_of_one(self.books, self.year, quantity)
            parts.append(Part(each, earned or ZERO, quantity))
        return Amount(f"{customer.name}'s bill", "$", parts)

    def _part_at_last_years_price(self, part: Part, account: str) -> Decimal | None:
        books, year, (component, weight, quantity) = self.books, self.year, part
        if quantity is not None:
            return earned_at_last_years_price(books, account, year, quantity, weight)
        old = last_years_price(books, account, year, component.line)
        if old is None:
            return None
        return old.figure.value and price_in_unit(old, component.unit, year).value

    def last_year(self, amount: Amount, account: str | None) -> Decimal:
        """Works out an amount at last year's prices, on this year's quantities.

        With no `account` it adds up all of them. It skips any in which a component has no price
        this year and an unknown one last year.
        """
        total, cache = ZERO, self._last_year_cache
        for part, in_account in product(
            amount.parts, [account] if account else self._priced_accounts
        ):
            key = (part.component.line, in_account), part.weight, part.quantity is None
            if key not in cache:
                cache[key] = self._part_at_last_years_price(part, in_account)
            if cache[key] is None and (account or in_account in part.component.prices):
                raise missing_figure_error(
                    f"Last year's price of {short_name(part.component)} is unknown. Name what its "
                    "customers were on in the columns was_tariff and was_component."
                )
            total += cache[key] or ZERO
        return total / (amount.customer_count or ONE)
