"""Doubts a price that is far below last year's, as it would make false room under the cap."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple, cast

from domain.model.books import Books
from domain.model.events import Account, TariffPriced
from domain.pricing.predecessors import lineages, price_in_unit
from domain.revenue.schedules import priced_components
from domain.revenue.tariff_revenue import component_revenues, price_of, tariff_revenue
from domain.review.doubts.collector import DoubtCollector
from domain.values.decimals import all_digits
from domain.values.figures import value_of
from domain.values.items import ACCOUNT_LABELS, FORECAST, TARIFF
from domain.values.names import listed
from domain.values.years import Year

_MAX_FALL_RATIO_BEYOND_MEDIAN_CHANGE = 5
_MIN_REVENUE_SHARE_LOST_TO_DOUBT_PRICE_FALLS = Decimal("0.0001")


class _PriceChange(NamedTuple):
    new: TariffPriced
    old: TariffPriced
    ratio: Decimal  # The new price is divided by the old one, in the same unit.


def _price_changes_since_last_year(
    books: Books, account: str, year: Year
) -> Iterator[_PriceChange]:
    """Pairs each price with last year's, except a price of 0, which marks an abolished charge."""
    key, lineage_by_line = cast(Account, account), lineages(books, year)
    for line, new in priced_components(books, account, year).items():
        if not (old := lineage_by_line[line].before):
            continue
        new_price, old_price = new.prices.get(key), old.prices.get(key)
        if old.unit != new.unit:
            old_price = price_in_unit(price_of(old, account), new.unit, year).value
        if new_price and old_price and old_price > 0:
            yield _PriceChange(new, old, new_price / old_price)


def _unusual_price_falls(books: Books, account: str, year: Year) -> list[_PriceChange]:
    """Finds the prices that fell far more than the account's median, as a whole scheme may fall."""
    if not (changes := list(_price_changes_since_last_year(books, account, year))):
        return []
    median = sorted(change.ratio for change in changes)[len(changes) // 2]
    return [
        c for c in changes if median > 0 and c.ratio * _MAX_FALL_RATIO_BEYOND_MEDIAN_CHANGE < median
    ]


def prices_far_below_last_years(collector: DoubtCollector, account: str, year: Year) -> None:
    books = collector.books
    if not (
        books.has(year, None, TARIFF) and books.has(books.timeline.previous(year), None, TARIFF)
    ):
        return
    falls = _unusual_price_falls(books, account, year)
    revenue = tariff_revenue(books, account, year, FORECAST) if falls else None
    if revenue is None or revenue.value is None or collector.explains(revenue):
        return

    def revenue_lost(fall: _PriceChange) -> Decimal:
        raised = value_of(component_revenues(books, account, year, FORECAST).get(fall.new.line))
        return raised / fall.ratio - raised if raised else Decimal(0)

    if (
        sum(map(revenue_lost, falls))
        <= abs(revenue.value) * _MIN_REVENUE_SHARE_LOST_TO_DOUBT_PRICE_FALLS
    ):
        return
    first, *others = sorted(falls, key=revenue_lost, reverse=True)
    old = price_of(first.old, account)
    why = (
        f"Its {ACCOUNT_LABELS[account]} price in {old.year} was "
        f"{all_digits(old.figure.value or Decimal(0))} {old.unit}, so it has fallen far more than "
        "the other prices. Check its digits, its unit and its sign."
    )
    if others:
        why += f" Check these too: {listed(fall.new.name for fall in others)}."
    also = [fall.new.number for fall in others]
    collector.doubt(first.new.number, why, also=also, code="unusual-price")
