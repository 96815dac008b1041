"""Doubts a price that is far below last year's, as it would make false room under the cap."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple, cast

from domain.model.books import Books
from domain.model.events import Account, TariffPriced
from domain.pricing.predecessors import lineages, price_in_unit
from domain.revenue.schedules import priced_components
from domain.revenue.tariff_revenue import component_revenues, price_of, tariff_revenue
from domain.review.doubts.inquiry import Inquiry
from domain.values.decimals import all_digits
from domain.values.figures import value_of
from domain.values.items import ACCOUNT_LABELS, FORECAST, TARIFF
from domain.values.names import listed
from domain.values.years import Year

_MOST_TIMES_LOWER = 5
_SHARE_THAT_MATTERS = Decimal("0.0001")  # This is a share of the account's revenue from tariffs.


class _PriceChange(NamedTuple):
    now: TariffPriced
    before: TariffPriced
    ratio: Decimal  # This is this year's price over last year's, in one unit.


def _last_years_price_in_this_years_unit(
    now: TariffPriced, before: TariffPriced, account: str, year: Year
) -> Decimal | None:
    if before.unit == now.unit:
        return before.prices.get(cast(Account, account))
    return price_in_unit(price_of(before, account), now.unit, year).value


def _price_ratios_to_last_year(books: Books, account: str, year: Year) -> Iterator[_PriceChange]:
    """Compares each price with last year's. A 0 is skipped, as it marks an abolished charge."""
    lineage_by_line = lineages(books, year)
    for line, now in priced_components(books, account, year).items():
        if before := lineage_by_line[line].before:
            price = now.prices.get(cast(Account, account))
            was = _last_years_price_in_this_years_unit(now, before, account, year)
            if price and was and was > 0:
                yield _PriceChange(now, before, price / was)


def _revenue_lost_by_price_fall(
    books: Books, account: str, year: Year, move: _PriceChange
) -> Decimal:
    raised = value_of(component_revenues(books, account, year, FORECAST).get(move.now.line))
    return raised / move.ratio - raised if raised else Decimal(0)


def _unusual_price_falls(books: Books, account: str, year: Year) -> list[_PriceChange]:
    """Finds the prices that fell far more than the account's median, as a whole scheme may fall."""
    had_prices = books.has(books.timeline.previous(year), None, TARIFF)
    if not (had_prices and (moves := list(_price_ratios_to_last_year(books, account, year)))):
        return []
    usual = sorted(each.ratio for each in moves)[len(moves) // 2]
    return [each for each in moves if each.ratio * _MOST_TIMES_LOWER < usual and usual > 0]


def prices_far_below_last_years(inquiry: Inquiry, account: str, year: Year) -> None:
    books = inquiry.books
    fallen = _unusual_price_falls(books, account, year)
    whole = tariff_revenue(books, account, year, FORECAST) if fallen else None
    if whole is None or whole.value is None or inquiry.explains(whole):
        return
    lost = [(_revenue_lost_by_price_fall(books, account, year, each), each) for each in fallen]
    if sum(amount for amount, _ in lost) <= abs(whole.value) * _SHARE_THAT_MATTERS:
        return
    first, *others = (each for _, each in sorted(lost, key=lambda pair: -pair[0]))
    was = price_of(first.before, account)
    why = (
        f"Its {ACCOUNT_LABELS[account]} price in {was.year} was "
        f"{all_digits(was.figure.value or Decimal(0))} {was.unit}, so it has fallen far more than "
        "the other prices. Check its digits, its unit and its sign."
    )
    if others:
        why += f" Check these too: {listed(each.now.name for each in others)}."
    also = [each.now.number for each in others]
    inquiry.doubt(first.now.number, why, also=also, code="unusual-price")
