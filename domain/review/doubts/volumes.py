"""Doubts a forecast quantity far from last year's, as scaled prices would hide the mistake."""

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
from domain.review.doubts.collector import DoubtCollector
from domain.review.doubts.sizes import times_apart
from domain.values.decimals import ZERO, dollars
from domain.values.figures import Figure, total
from domain.values.items import DUOS, FORECAST
from domain.values.names import listed
from domain.values.years import Year

_MAX_PLAUSIBLE_YEARLY_RISE_OR_FALL_FACTOR = 3
_MATERIAL_SHARE_OF_REVENUE = Decimal("0.005")

# This year's quantities are grouped under the components that their customers paid last year.
ByPredecessor = dict[LineKey, list[QuantityRecorded]]


def _with_last_years_season_if_missing(
    books: Books, year: Year, quantity: QuantityRecorded, last_price: TariffPriced
) -> QuantityRecorded:
    """Gives last year's season to a quantity that has no price or season yet."""
    if quantity.line in schedule(books, year) or quantity.days or quantity.months:
        return quantity
    season = season_carried_forward(books, year, last_price)
    return quantity.model_copy(update=season._asdict()) if any(season) else quantity


def _quantities_by_predecessor(books: Books, year: Year, last: Year) -> ByPredecessor:
    groups: ByPredecessor = defaultdict(list)
    named, last_quantities = named_predecessors(books, year), quantities(books, last, FORECAST)
    for line, quantity in quantities(books, year, FORECAST).items():
        before = predecessor(books, year, quantity, named.get(line))
        if before and before.line in last_quantities:
            groups[before.line].append(
                _with_last_years_season_if_missing(books, year, quantity, before)
            )
    return groups


def _quantities_are_plausible_beside_last_year(
    books: Books, year: Year, last: Year, groups: ByPredecessor
) -> bool:
    """Compares the bare quantities, which is quicker than billing each at last year's price."""
    last_quantities = quantities(books, last, FORECAST)
    pairs = ((new, last_quantities[line]) for line, group in groups.items() for new in group)
    return all(
        (new.unit, new.measure) == (old.unit, old.measure)
        and season_of(books, year, new) == season_of(books, last, old)
        and times_apart(new.value, old.value) <= _MAX_PLAUSIBLE_YEARLY_RISE_OR_FALL_FACTOR
        for new, old in pairs
    )


def _duos_revenues_at_last_years_prices(
    books: Books, year: Year, last: Year, groups: ByPredecessor
) -> dict[LineKey, Figure]:
    last_revenues, prices = component_revenues(books, DUOS, last, FORECAST), schedule(books, last)
    revenues = {}
    for line, group in groups.items():
        if line in last_revenues and last_revenues[line].value:
            price = price_of(prices[line], DUOS)
            revenues[line] = total(bill_quantity(books, DUOS, year, price, q) for q in group)
    return {line: revenue for line, revenue in revenues.items() if revenue.value is not None}


def _sum_of_values(figures: Iterable[Figure]) -> Decimal:
    return sum((figure.value or ZERO for figure in figures), ZERO)


def _duos_revenue_of_new_charges(books: Books, year: Year, groups: ByPredecessor) -> Decimal:
    """Adds up the revenue of the charges that are new this year, at their own prices."""
    continuing = {quantity.line for group in groups.values() for quantity in group}
    revenues = component_revenues(books, DUOS, year, FORECAST)
    return _sum_of_values(figure for line, figure in revenues.items() if line not in continuing)


def _doubt_quantity_jumps_that_distort_revenue(
    collector: DoubtCollector, year: Year, last: Year, groups: ByPredecessor
) -> None:
    books = collector.books
    new = _duos_revenues_at_last_years_prices(books, year, last, groups)
    old = component_revenues(books, DUOS, last, FORECAST)
    large_moves: dict[LineKey, Decimal] = {}
    for line in new:
        new_value, old_value = new[line].value or ZERO, old[line].value or ZERO
        is_far = times_apart(new_value, old_value) > _MAX_PLAUSIBLE_YEARLY_RISE_OR_FALL_FACTOR
        if is_far and not collector.explains(new[line], old[line]):
            large_moves[line] = new_value - old_value
    net_move, old_total = sum(large_moves.values(), ZERO), _sum_of_values(old.values())
    if abs(net_move) <= abs(old_total) * _MATERIAL_SHARE_OF_REVENUE:
        return
    new_total = _sum_of_values(new.values()) + _duos_revenue_of_new_charges(books, year, groups)
    if (new_total - old_total) / net_move < Decimal("0.5"):
        return  # The total has moved far less, as when customers change to another tariff.
    first, *others = sorted(large_moves, key=lambda line: -abs(large_moves[line]))
    why = (
        f"At the DUoS price of {last} that comes to {dollars(new[first].value or ZERO)}, where "
        f"that year's quantity came to {dollars(old[first].value or ZERO)}. Check its digits, "
        "its unit and its season."
    )
    if others:
        why += f" Check these too: {listed(groups[line][0].name for line in others)}."
    also = [quantity.number for line in large_moves for quantity in groups[line]]
    collector.doubt(groups[first][0].number, why, also=also)


def volumes_unlike_last_years(collector: DoubtCollector, account: str, year: Year) -> None:
    if account != DUOS:
        return
    books, last = collector.books, collector.books.timeline.previous(year)
    if year.months != last.months or not quantities(books, last, FORECAST):
        return
    groups = _quantities_by_predecessor(books, year, last)
    if not _quantities_are_plausible_beside_last_year(books, year, last, groups):
        _doubt_quantity_jumps_that_distort_revenue(collector, year, last, groups)
