"""Prices are scaled to meet the cap on any volumes, so only last year's can show a slip."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from domain.model.books import Books
from domain.model.events import QuantityRecorded, TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.carried_seasons import season_carried
from domain.pricing.predecessors import predecessor
from domain.revenue.schedules import named_predecessors, quantities, schedule
from domain.revenue.tariff_revenue import billed, component_revenues, price_of, season_of
from domain.review.doubts.inquiry import Inquiry
from domain.review.doubts.sizes import times_apart
from domain.values.decimals import dollars
from domain.values.figures import Figure, total
from domain.values.items import DUOS, FORECAST
from domain.values.names import listed
from domain.values.years import Year

_FAR = 3  # times
_MATTERS = Decimal("0.005")  # of last year's revenue
_ZERO, _HALF = Decimal(0), Decimal("0.5")

Heirs = dict[LineKey, list[QuantityRecorded]]  # by last year's line


def _as_proposed(
    books: Books, year: Year, now: QuantityRecorded, before: TariffPriced
) -> QuantityRecorded:
    """A quantity that has no price yet will take last year's season with it."""
    if now.line in schedule(books, year) or now.days or now.months:
        return now
    season = season_carried(books, year, before)
    return now.model_copy(update=season._asdict()) if any(season) else now


def _heirs(books: Books, year: Year, last: Year) -> Heirs:
    heirs: Heirs = defaultdict(list)
    names, earlier = named_predecessors(books, year), quantities(books, last, FORECAST)
    for line, quantity in quantities(books, year, FORECAST).items():
        before = predecessor(books, year, quantity, names.get(line))
        if before and before.line in earlier:
            heirs[before.line].append(_as_proposed(books, year, quantity, before))
    return heirs


def _is_steady(books: Books, year: Year, last: Year, line: LineKey, now: QuantityRecorded) -> bool:
    """Most are, which saves billing them."""
    then = quantities(books, last, FORECAST)[line]
    return (
        (now.unit, now.measure) == (then.unit, then.measure)
        and season_of(books, year, now) == season_of(books, last, then)
        and times_apart(now.value, then.value) <= _FAR
    )


def _at_last_prices(books: Books, year: Year, last: Year, heirs: Heirs) -> dict[LineKey, Figure]:
    then, prices = component_revenues(books, DUOS, last, FORECAST), schedule(books, last)
    now = {
        line: total(billed(books, DUOS, year, price_of(prices[line], DUOS), q) for q in its)
        for line, its in heirs.items()
        if line in then and then[line].value
    }
    return {line: figure for line, figure in now.items() if figure.value is not None}


def _sum(figures: Iterable[Figure]) -> Decimal:
    return sum((figure.value or _ZERO for figure in figures), _ZERO)


def _of_new_charges(books: Books, year: Year, heirs: Heirs) -> Decimal:
    """At their own prices, as they had none last year."""
    old = {quantity.line for its in heirs.values() for quantity in its}
    revenues = component_revenues(books, DUOS, year, FORECAST)
    return _sum(figure for line, figure in revenues.items() if line not in old)


def volumes_unlike_last_years(inquiry: Inquiry, account: str, year: Year) -> None:
    books, last = inquiry.books, inquiry.books.timeline.previous(year)
    if account != DUOS or year.months != last.months or not quantities(books, last, FORECAST):
        return
    heirs = _heirs(books, year, last)
    if all(_is_steady(books, year, last, line, q) for line in heirs for q in heirs[line]):
        return
    now = _at_last_prices(books, year, last, heirs)
    then = component_revenues(books, DUOS, last, FORECAST)
    pairs = {line: (now[line].value or _ZERO, then[line].value or _ZERO) for line in now}
    gaps = {line: ours - theirs for line, (ours, theirs) in pairs.items()}
    far = [line for line in pairs if times_apart(*pairs[line]) > _FAR]
    far = [line for line in far if not inquiry.explains(now[line], then[line])]
    gap, whole = sum((gaps[line] for line in far), _ZERO), _sum(then.values())
    if abs(gap) <= abs(whole) * _MATTERS:
        return
    if (_sum(now.values()) + _of_new_charges(books, year, heirs) - whole) / gap < _HALF:
        return  # customers who move to another tariff leave the total much as it was
    first, *others = sorted(far, key=lambda line: -abs(gaps[line]))
    why = (
        f"At the DUoS price of {last} that comes to {dollars(pairs[first][0])}, where that year's "
        f"quantity came to {dollars(pairs[first][1])}. Check its digits, its unit and its season."
    )
    if others:
        why += f" Check these too: {listed(heirs[line][0].name for line in others)}."
    also = [quantity.number for line in far for quantity in heirs[line]]
    inquiry.doubt(heirs[first][0].number, why, also=also)
