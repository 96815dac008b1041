"""Finds which way to round each price, so that a policy's rules hold as well as the caps.

Rounding every price down keeps the caps, but can break a rule such as "at least". This is a local
search: it moves the prices of each broken limit, and doubles the weight of one that stays broken.
"""

from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, Decimal

from domain.pricing.proposing.rounding import EqualPrices, Rounding
from domain.pricing.proposing.scaling import ONE, ZERO

_MOST_SWEEPS = 60
# If no choice of up or down keeps the rules, a price may stray by the larger of these.
_STRAY_DECIMALS, _STRAY_FRACTION = Decimal("2.5"), Decimal("0.0005")

Reach = Callable[[EqualPrices], Decimal]  # A price must stay nearer than this to its unrounded one.


class _RoundingSearch:
    """Searches for roundings that keep the limits. Each has a rank, and rank 0 matters most."""

    def __init__(self, rounding: Rounding, ranks: Sequence[int]) -> None:
        self.rounding, self.ranks = rounding, ranks
        self.largest_use: dict[int, Decimal] = {}
        for each in rounding.sets:
            for at, used in each.uses.items():
                self.largest_use[at] = max(self.largest_use.get(at, ZERO), abs(used))
        self.weights: dict[int, Decimal] = {}

    def broken(self) -> list[int]:
        """Lists the limits that are broken, leaving out any that no price can change."""
        return [at for at in self.largest_use if self.rounding.room[at] < 0]

    def score(self) -> list[int]:
        ranks = [self.ranks[at] for at in self.broken()]
        return [ranks.count(rank) for rank in range(max(self.ranks) + 1)]

    def _penalty_for_breaking_limit(self, at: int, room: Decimal) -> Decimal:
        return self.weights.get(at, ZERO) * (1 - room / self.largest_use[at]) if room < 0 else ZERO

    def _penalty_saved_by_moving_price(self, equal: EqualPrices, steps: int) -> Decimal:
        room = self.rounding.room
        changes = (
            self._penalty_for_breaking_limit(at, room[at])
            - self._penalty_for_breaking_limit(at, room[at] - used * steps)
            for at, used in equal.uses.items()
        )
        return sum(changes, ZERO)

    def _price_steps_needed_to_meet_limit(self, equal: EqualPrices, at: int, reach: Reach) -> int:
        """Counts the last decimals that would mend the limit, as far as the price may move."""
        used, unit = equal.uses[at], self.rounding.last_decimal
        way = -1 if used > 0 else 1
        needed = (-self.rounding.room[at] / abs(used)).to_integral_value(ROUND_CEILING)
        distance = reach(equal) + way * (equal.unrounded - equal.price)
        allowed = (distance / unit).to_integral_value(ROUND_CEILING) - 1
        if way * equal.unrounded <= 0:  # No price may pass 0, or leave it.
            allowed = min(allowed, abs(equal.price) / unit)
        return way * int(max(min(needed, allowed), ZERO))

    def _move_prices_to_meet_limit(self, at: int, reach: Reach) -> None:
        def gain(equal: EqualPrices) -> Decimal:
            return self._penalty_saved_by_moving_price(
                equal, self._price_steps_needed_to_meet_limit(equal, at, reach)
            )

        movable = [each for each in self.rounding.sets_in(at) if at in each.uses]
        for each in sorted(movable, key=gain, reverse=True):
            if self.rounding.room[at] >= 0:
                return
            if gain(each) > 0:
                self.rounding.move(each, self._price_steps_needed_to_meet_limit(each, at, reach))

    def run(self, reach: Reach, last_rank: int) -> None:
        """Moves prices to mend the limits up to `last_rank`,
        and leaves them at the best that it finds.
        """
        rounding = self.rounding
        self.weights = {at: ONE / 2**r for at, r in enumerate(self.ranks) if r <= last_rank}
        best, best_prices = self.score(), [each.price for each in rounding.sets]
        for _ in range(_MOST_SWEEPS):
            if not (broken := [at for at in self.broken() if at in self.weights]):
                break
            for at in broken:
                self.weights[at] *= 2
                self._move_prices_to_meet_limit(at, reach)
            if (score := self.score()) < best:
                best, best_prices = score, [each.price for each in rounding.sets]
        for each, price in zip(rounding.sets, best_prices, strict=True):
            rounding.move(each, int((price - each.price) / rounding.last_decimal))


def repair(rounding: Rounding, ranks: Sequence[int]) -> None:
    """Mends as many broken limits as it can, and those of a lower rank first."""
    search, unit = _RoundingSearch(rounding, ranks), rounding.last_decimal

    def further(equal: EqualPrices) -> Decimal:
        return max(_STRAY_DECIMALS * unit, _STRAY_FRACTION * abs(equal.unrounded))

    for reach, last_rank in ((lambda _: unit, max(ranks)), (further, max(ranks)), (further, 0)):
        if search.broken():
            search.run(reach, last_rank)
