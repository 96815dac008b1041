"""Rounds prices to the decimals billed, keeping equal prices equal and every limit kept.

Each price is first rounded down. Then the set that comes nearest the limits is taken up again.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, Decimal
from itertools import accumulate

from domain.pricing.earnings import PriceKey
from domain.pricing.proposing.scaling import ONE, ZERO
from domain.pricing.proposing.weighted_sums import Limit
from domain.values.decimals import CENT, EXACT, times_ten_to

# The search is limited by tries, as a time limit would make the prices vary between runs.
_TRIES_A_PRICE, _MOST_TRIES = 1000, 20_000


@dataclass(eq=False, slots=True)
class EqualPrices:
    """These prices are equal before rounding, so they go up or down together."""

    keys: list[PriceKey]
    unrounded: Decimal
    price: Decimal
    # By the number of each limit, this is the room that a rise of one last decimal uses up.
    uses: dict[int, Decimal] = field(default_factory=dict)


def _groups_of_equal_prices(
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
        self.sets = [
            self._equal_prices_rounded_down(keys, prices[keys[0]], noise)
            for keys in _groups_of_equal_prices(prices, units, noise)
        ]
        order = {key: at for at, key in enumerate(prices)}
        self.sets.sort(key=lambda each: min(order[key] for key in each.keys))
        self._equal_prices_by_key = {key: each for each in self.sets for key in each.keys}
        self.room = [
            self._register_limit_and_return_headroom(at, limit) for at, limit in enumerate(limits)
        ]
        for each in self.sets:
            each.uses = {at: used for at, used in each.uses.items() if used}

    def _equal_prices_rounded_down(
        self, keys: list[PriceKey], price: Decimal, noise: Decimal
    ) -> EqualPrices:
        """Rounds a price down, unless it is round but for noise: 10 must not become 9.9999."""
        nearest = EXACT.quantize(price, self.last_decimal)
        if abs(price - nearest) <= noise * max(abs(price), self.last_decimal):
            return EqualPrices(keys, nearest, nearest)
        return EqualPrices(keys, price, price.quantize(self.last_decimal, ROUND_FLOOR, EXACT))

    def _register_limit_and_return_headroom(self, at: int, limit: Limit) -> Decimal:
        room = limit.most
        for key, weight in limit.terms.items():
            equal = self._equal_prices_by_key[key]
            equal.uses[at] = equal.uses.get(at, ZERO) + weight * self.last_decimal
            room -= weight * equal.price
        return room

    def sets_in(self, at: int) -> list[EqualPrices]:
        return list(dict.fromkeys(self._equal_prices_by_key[key] for key in self.limits[at].terms))

    def move(self, equal: EqualPrices, steps: int) -> None:
        equal.price += self.last_decimal * steps
        for at, used in equal.uses.items():
            self.room[at] -= used * steps

    def round_to_nearest(self, keys: Iterable[PriceKey]) -> None:
        """Rounds these prices to the nearest,
        and keeps them from being rounded up later to fill a limit.
        """
        for equal in dict.fromkeys(self._equal_prices_by_key[key] for key in keys):
            equal.unrounded = EXACT.quantize(equal.unrounded, self.last_decimal)
            self.move(equal, int((equal.unrounded - equal.price) / self.last_decimal))

    def _can_round_up_within_limits(self, equal: EqualPrices) -> bool:
        room = self.room
        return all(used <= room[at] for at, used in equal.uses.items())

    def _round_prices_up_to_fill_headroom(self, candidates: list[EqualPrices], limit: int) -> None:
        """Searches by branch and bound, dearest first, for the rises that use the most room.

        Taking a rise is tried before leaving it, so none of those left would still fit.
        """
        candidates.sort(key=lambda each: -each.uses.get(limit, ZERO))
        costs, most = [each.uses.get(limit, ZERO) for each in candidates], self.room[limit]
        ahead = list(accumulate(reversed(costs), initial=ZERO))[::-1]
        tries = len(costs) + min(_TRIES_A_PRICE * len(costs), _MOST_TRIES)
        taken: list[int] = []
        best, best_sum, so_far, at = taken, Decimal(-1), ZERO, 0
        while True:
            while at < len(costs) and so_far + ahead[at] > best_sum:
                if costs[at] <= self.room[limit] and self._can_round_up_within_limits(
                    candidates[at]
                ):
                    self.move(candidates[at], 1)
                    taken.append(at)
                    so_far += costs[at]
                at, tries = at + 1, tries - 1
            if at == len(costs) and so_far > best_sum:
                best, best_sum = list(taken), so_far
            if not taken or tries <= 0 or most - best_sum < CENT / 2:
                break
            at = taken.pop()
            self.move(candidates[at], -1)
            so_far, at, tries = so_far - costs[at], at + 1, tries - 1
        for at in taken:
            self.move(candidates[at], -1)
        for at in best:
            self.move(candidates[at], 1)

    def round_up_towards(self, limits: Iterable[int]) -> None:
        """Rounds prices up to fill each limit in turn.

        A price is tried under the first limit that has it.
        """
        tried: set[EqualPrices] = set()
        for at in limits:
            below = [each for each in self.sets_in(at) if each.price < each.unrounded]
            self._round_prices_up_to_fill_headroom(
                [each for each in below if each not in tried], at
            )
            tried.update(below)

    def prices(self) -> dict[PriceKey, Decimal]:
        """Gives the rounded prices, with no sign on a zero."""
        return {
            key: each.price or each.price.copy_abs()
            for key, each in self._equal_prices_by_key.items()
        }
