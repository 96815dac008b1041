"""Doubts a forecast quantity far from last year's, as prices would be scaled to hide the slip."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from domain.model.books import Books
from domain.model.events import QuantityRecorded, TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.carried_seasons import season_carried_forward
from domain.pricing.predecessors import predecessor
from domain.revenue.schedules import named_predecessors, quantities, schedule
from domain.revenue.tariff_revenue import bill_quantity, component_revenues, price_of, season_of
from domain.review.doubts.inquiry import Inquiry
from domain.review.doubts.sizes import times_apart
from domain.values.decimals import dollars
from domain.values.figures import Figure, total
from domain.values.items import DUOS, FORECAST
from domain.values.names import listed
from domain.values.years import Year

_MOST_TIMES_APART = 3
_SHARE_THAT_MATTERS = Decimal("0.005")  # This is a share of last year's revenue.
_ZERO, _HALF = Decimal(0), Decimal("0.5")

ByPredecessor = dict[
    LineKey, list[QuantityRecorded]
]  # This year's quantities are under last year's lines.


def _quantity_with_last_years_season(
    books: Books, year: Year, now: QuantityRecorded, before: TariffPriced
) -> QuantityRecorded:
    """Gives last year's season to a quantity that has no price or season yet."""
    if now.line in schedule(books, year) or now.days or now.months:
        return now
    season = season_carried_forward(books, year, before)
    return now.model_copy(update=season._asdict()) if any(season) else now


def _quantities_by_predecessor(books: Books, year: Year, last: Year) -> ByPredecessor:
    heirs: ByPredecessor = defaultdict(list)
    names, earlier = named_predecessors(books, year), quantities(books, last, FORECAST)
    for line, quantity in quantities(books, year, FORECAST).items():
        before = predecessor(books, year, quantity, names.get(line))
        if before and before.line in earlier:
            heirs[before.line].append(
                _quantity_with_last_years_season(books, year, quantity, before)
            )
    return heirs


def _quantity_is_close_to_last_years(
    books: Books, year: Year, last: Year, line: LineKey, now: QuantityRecorded
) -> bool:
    """Tells whether a quantity is close to last year's,
    so that it needn't be billed to check it.
    """
    then = quantities(books, last, FORECAST)[line]
    return (
        (now.unit, now.measure) == (then.unit, then.measure)
        and season_of(books, year, now) == season_of(books, last, then)
        and times_apart(now.value, then.value) <= _MOST_TIMES_APART
    )


def _revenue_at_last_years_prices(
    books: Books, year: Year, last: Year, heirs: ByPredecessor
) -> dict[LineKey, Figure]:
    then, prices = component_revenues(books, DUOS, last, FORECAST), schedule(books, last)
    now = {
        line: total(bill_quantity(books, DUOS, year, price_of(prices[line], DUOS), q) for q in its)
        for line, its in heirs.items()
        if line in then and then[line].value
    }
    return {line: figure for line, figure in now.items() if figure.value is not None}


def _sum_of_values(figures: Iterable[Figure]) -> Decimal:
    return sum((figure.value or _ZERO for figure in figures), _ZERO)


def _revenue_of_new_charges(books: Books, year: Year, heirs: ByPredecessor) -> Decimal:
    """Adds up the revenue of the charges that are new this year, at their own prices."""
    old = {quantity.line for its in heirs.values() for quantity in its}
    revenues = component_revenues(books, DUOS, year, FORECAST)
    return _sum_of_values(figure for line, figure in revenues.items() if line not in old)


def _doubt_quantity_that_moved_most(
    inquiry: Inquiry, last: Year, heirs: ByPredecessor, far: dict[LineKey, tuple[Decimal, Decimal]]
) -> None:
    """Doubts the quantity that moved most.

    `far` has each line's revenue at last year's price, on this year's quantity and on last year's.
    """
    first, *others = sorted(far, key=lambda line: -abs(far[line][0] - far[line][1]))
    why = (
        f"At the DUoS price of {last} that comes to {dollars(far[first][0])}, where that year's "
        f"quantity came to {dollars(far[first][1])}. Check its digits, its unit and its season."
    )
    if others:
        why += f" Check these too: {listed(heirs[line][0].name for line in others)}."
    also = [quantity.number for line in far for quantity in heirs[line]]
    inquiry.doubt(heirs[first][0].number, why, also=also)


def _doubt_volumes_far_from_last_years(
    inquiry: Inquiry, year: Year, last: Year, heirs: ByPredecessor
) -> None:
    books = inquiry.books
    now = _revenue_at_last_years_prices(books, year, last, heirs)
    then = component_revenues(books, DUOS, last, FORECAST)
    pairs = {line: (now[line].value or _ZERO, then[line].value or _ZERO) for line in now}
    far = {
        line: pair
        for line, pair in pairs.items()
        if times_apart(*pair) > _MOST_TIMES_APART and not inquiry.explains(now[line], then[line])
    }
    gap, whole = (
        sum((ours - theirs for ours, theirs in far.values()), _ZERO),
        _sum_of_values(then.values()),
    )
    if abs(gap) <= abs(whole) * _SHARE_THAT_MATTERS:
        return
    # Customers who move to another tariff leave the total much as it was.
    if (
        _sum_of_values(now.values()) + _revenue_of_new_charges(books, year, heirs) - whole
    ) / gap >= _HALF:
        _doubt_quantity_that_moved_most(inquiry, last, heirs, far)


def volumes_unlike_last_years(inquiry: Inquiry, account: str, year: Year) -> None:
    books, last = inquiry.books, inquiry.books.timeline.previous(year)
    if account != DUOS or year.months != last.months or not quantities(books, last, FORECAST):
        return
    heirs = _quantities_by_predecessor(books, year, last)
    if not all(
        _quantity_is_close_to_last_years(books, year, last, line, q)
        for line in heirs
        for q in heirs[line]
    ):
        _doubt_volumes_far_from_last_years(inquiry, year, last, heirs)
