"""Rounds prices to the decimals billed, keeping equal prices equal and every limit kept.

Each price is first rounded down. A search then picks the prices to round up, so that revenue comes
as near to the limits as it can.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, Decimal
from itertools import accumulate

from domain.pricing.earnings import PriceKey
from domain.pricing.proposing.weighted_sums import Limit
from domain.values.decimals import CENT, EXACT, ONE, ZERO, times_ten_to

# The search is limited by tries, as a time limit would make the prices vary between runs.
_SEARCH_TRIES_PER_PRICE, _MAX_SEARCH_TRIES = 1000, 20_000


@dataclass(eq=False, slots=True)
class EqualPrices:
    """These prices are equal before rounding, so they go up or down together."""

    keys: list[PriceKey]
    unrounded: Decimal
    price: Decimal
    # A rise of one last decimal uses this much of each limit's room. The key is the limit's index.
    step_costs: dict[int, Decimal] = field(default_factory=dict)


def _group_prices_equal_but_for_noise(
    prices: Mapping[PriceKey, Decimal], units: Mapping[PriceKey, object], noise: Decimal
) -> Iterator[list[PriceKey]]:
    """Groups the prices of one account and unit that differ by at most the fraction `noise`."""
    kinds: dict[object, list[PriceKey]] = {}
    for key in prices:
        kinds.setdefault((key[1], units[key]), []).append(key)
    for keys in kinds.values():
        equal: list[PriceKey] = []
        for key in sorted(keys, key=prices.__getitem__):
            if equal and prices[key] - prices[equal[0]] > noise * abs(prices[key]):
                yield equal
                equal = []
            equal.append(key)
        yield equal


class Rounding:
    """Holds the rounded prices as they stand, and the room that each limit has left.

    `noise` is the fraction by which the arithmetic that found a price may have missed it.
    """

    def __init__(
        self,
        prices: Mapping[PriceKey, Decimal],
        units: Mapping[PriceKey, object],
        limits: Sequence[Limit],
        places: int,
        noise: Decimal,
    ) -> None:
        self.last_decimal, self.limits = times_ten_to(ONE, -places), limits
        self.groups = [
            self._new_group_at_rounded_down_price(keys, prices[keys[0]], noise)
            for keys in _group_prices_equal_but_for_noise(prices, units, noise)
        ]
        order = {key: index for index, key in enumerate(prices)}
        self.groups.sort(key=lambda each: min(order[key] for key in each.keys))
        self._group_by_price_key = {key: each for each in self.groups for key in each.keys}
        self.room = [limit.most for limit in limits]
        for index, limit in enumerate(limits):
            for key, weight in limit.terms.items():
                group = self._group_by_price_key[key]
                cost = group.step_costs.get(index, ZERO)
                group.step_costs[index] = cost + weight * self.last_decimal
                self.room[index] -= weight * group.price
        for each in self.groups:
            each.step_costs = {index: cost for index, cost in each.step_costs.items() if cost}

    def _new_group_at_rounded_down_price(
        self, keys: list[PriceKey], price: Decimal, noise: Decimal
    ) -> EqualPrices:
        """Rounds a price down, unless it is round but for noise: 10 must not become 9.9999."""
        nearest = EXACT.quantize(price, self.last_decimal)
        if abs(price - nearest) <= noise * max(abs(price), self.last_decimal):
            return EqualPrices(keys, nearest, nearest)
        return EqualPrices(keys, price, price.quantize(self.last_decimal, ROUND_FLOOR, EXACT))

    def groups_in(self, index: int) -> list[EqualPrices]:
        return list(
            dict.fromkeys(self._group_by_price_key[key] for key in self.limits[index].terms)
        )

    def move(self, equal: EqualPrices, steps: int) -> None:
        equal.price += self.last_decimal * steps
        for index, cost in equal.step_costs.items():
            self.room[index] -= cost * steps

    def round_to_nearest(self, keys: Iterable[PriceKey]) -> None:
        """Rounds these prices to the nearest, and stops them being rounded up to fill a limit."""
        for equal in dict.fromkeys(self._group_by_price_key[key] for key in keys):
            equal.unrounded = EXACT.quantize(equal.unrounded, self.last_decimal)
            self.move(equal, int((equal.unrounded - equal.price) / self.last_decimal))

    def _can_round_up_within_limits(self, equal: EqualPrices) -> bool:
        room = self.room
        return all(cost <= room[index] for index, cost in equal.step_costs.items())

    def _round_up_to_fill_limit(self, candidates: list[EqualPrices], limit: int) -> None:
        """Searches by branch and bound, largest first, for the rises that use the most room.

        The search tries each price rounded up before it tries it rounded down, so no price that
        stays down could still be rounded up.
        """
        candidates.sort(key=lambda each: -each.step_costs.get(limit, ZERO))
        costs, most = [each.step_costs.get(limit, ZERO) for each in candidates], self.room[limit]
        remaining_cost = list(accumulate(reversed(costs), initial=ZERO))[::-1]
        tries = len(costs) + min(_SEARCH_TRIES_PER_PRICE * len(costs), _MAX_SEARCH_TRIES)
        taken: list[int] = []
        best, best_sum, so_far, index = taken, Decimal(-1), ZERO, 0
        while True:
            while index < len(costs) and so_far + remaining_cost[index] > best_sum:
                group = candidates[index]
                if costs[index] <= self.room[limit] and self._can_round_up_within_limits(group):
                    self.move(group, 1)
                    taken.append(index)
                    so_far += costs[index]
                index, tries = index + 1, tries - 1
            if index == len(costs) and so_far > best_sum:
                best, best_sum = list(taken), so_far
            if not taken or tries <= 0 or most - best_sum < CENT / 2:
                break
            index = taken.pop()
            self.move(candidates[index], -1)
            so_far, index, tries = so_far - costs[index], index + 1, tries - 1
        for index in taken:
            self.move(candidates[index], -1)
        for index in best:
            self.move(candidates[index], 1)

    def round_up_towards(self, limits: Iterable[int]) -> None:
        """Rounds prices up to fill each limit in turn.

        A price that is in several of the limits is tried only for the first of them.
        """
        tried: set[EqualPrices] = set()
        for index in limits:
            below = [each for each in self.groups_in(index) if each.price < each.unrounded]
            self._round_up_to_fill_limit([each for each in below if each not in tried], index)
            tried.update(below)

    def prices(self) -> dict[PriceKey, Decimal]:
        """Gives the rounded prices, with no sign on a zero."""
        return {
            key: each.price or each.price.copy_abs()
            for key, each in self._group_by_price_key.items()
        }
