"""Works out each class's revenue in each account, at last year's prices and at those proposed."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.pricing.earnings import PriceKey, earned_at_last_years_price
from domain.pricing.proposing.weighted_sums import Charges
from domain.revenue.schedules import quantities, schedule
from domain.values.decimals import ZERO
from domain.values.items import FORECAST
from domain.values.years import Year


class ClassRevenue(NamedTuple):
    """Holds a class's revenue at both years' prices, on this year's forecast quantities."""

    account: str
    tariff_class: str
    before: Decimal | None  # None means that some price of last year is unknown.
    proposed: Decimal


def class_revenues(
    books: Books, year: Year, charges: Charges, prices: Mapping[PriceKey, Decimal]
) -> list[ClassRevenue]:
    """Adds up revenue by account and class. A dropped charge still counts at last year's prices."""
    forecasts, sums = quantities(books, year, FORECAST), dict[tuple[str, str], ClassRevenue]()
    earnings = {line: charge.earns for lines in charges.values() for line, charge in lines.items()}
    for line, component in schedule(books, year).items():
        if (earns := earnings.get(line)) is None:
            continue
        for account in charges:
            old = earned_at_last_years_price(books, account, year, forecasts[line], earns)
            if line not in charges[account] and not old:
                continue
            key = account, line.group
            _, name, before, now = sums.get(key, (account, component.tariff_class, ZERO, ZERO))
            before = None if before is None or old is None else before + old
            now += prices.get((line, account), ZERO) * earns
            sums[key] = ClassRevenue(account, name, before, now)
    return list(sums.values())
