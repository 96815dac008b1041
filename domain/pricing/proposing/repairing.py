"""Finds which way to round each price, so that a policy's rules hold as well as the caps.

Rounding every price down keeps the caps, but can break a rule such as "at least". A local search
moves the prices of each broken limit, and doubles the weight of a limit that stays broken.
"""

from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, Decimal

from domain.pricing.proposing.rounding import EqualPrices, Rounding
from domain.values.decimals import ONE, ZERO

_MAX_REPAIR_PASSES = 60
# If no choice of up or down keeps the rules, a price may move further from its unrounded
# value: by this many last decimals, or by this fraction if that is more.
_MAX_DEVIATION_STEPS, _MAX_FRACTION_FROM_UNROUNDED_PRICE = Decimal("2.5"), Decimal("0.0005")

# A price must stay nearer than this distance to its unrounded value.
MaxDistance = Callable[[EqualPrices], Decimal]


class _RoundingSearch:
    """Searches for a rounding that keeps the limits. A limit of rank 0 matters most.

    A limit is identified by its index in the rounding's list of limits.
    """

    def __init__(self, rounding: Rounding, ranks: Sequence[int]) -> None:
        self.rounding, self.ranks = rounding, ranks
        self.largest_step_cost: dict[int, Decimal] = {}
        for group in rounding.groups:
            for limit, cost in group.step_costs.items():
                largest = self.largest_step_cost.get(limit, ZERO)
                self.largest_step_cost[limit] = max(largest, abs(cost))
        self.weights: dict[int, Decimal] = {}

    def broken_limits(self) -> list[int]:
        """Lists the limits that are broken, leaving out any that no price can change."""
        return [limit for limit in self.largest_step_cost if self.rounding.room[limit] < 0]

    def _broken_count_by_rank(self) -> list[int]:
        ranks = [self.ranks[limit] for limit in self.broken_limits()]
        return [ranks.count(rank) for rank in range(max(self.ranks) + 1)]

    def _penalty_for_breaking_limit(self, limit: int, room: Decimal) -> Decimal:
        if room >= 0:
            return ZERO
        return self.weights.get(limit, ZERO) * (1 - room / self.largest_step_cost[limit])

    def _penalty_saved_by_move(self, group: EqualPrices, steps: int) -> Decimal:
        room = self.rounding.room
        savings = (
            self._penalty_for_breaking_limit(limit, room[limit])
            - self._penalty_for_breaking_limit(limit, room[limit] - cost * steps)
            for limit, cost in group.step_costs.items()
        )
        return sum(savings, ZERO)

    def _steps_to_meet_limit(
        self, group: EqualPrices, limit: int, max_distance: MaxDistance
    ) -> int:
        """Counts the steps that would mend the limit, or as many as the price may take.

        A step is 1 in the last billed decimal place. A negative count lowers the price.
        """
        cost, step = group.step_costs[limit], self.rounding.last_decimal
        direction = -1 if cost > 0 else 1
        needed = (-self.rounding.room[limit] / abs(cost)).to_integral_value(ROUND_CEILING)
        distance = max_distance(group) + direction * (group.unrounded - group.price)
        allowed = (distance / step).to_integral_value(ROUND_CEILING) - 1
        if direction * group.unrounded <= 0:  # No price may pass 0, or leave it.
            allowed = min(allowed, abs(group.price) / step)
        return direction * int(max(min(needed, allowed), ZERO))

    def _move_prices_to_meet_limit(self, limit: int, max_distance: MaxDistance) -> None:
        def steps(group: EqualPrices) -> int:
            return self._steps_to_meet_limit(group, limit, max_distance)

        def gain(group: EqualPrices) -> Decimal:
            return self._penalty_saved_by_move(group, steps(group))

        movable = [group for group in self.rounding.groups_in(limit) if limit in group.step_costs]
        for group in sorted(movable, key=gain, reverse=True):
            if self.rounding.room[limit] >= 0:
                return
            if gain(group) > 0:
                self.rounding.move(group, steps(group))

    def run(self, max_distance: MaxDistance, last_rank: int) -> None:
        """Moves prices to mend the limits up to `last_rank`, and keeps the best that it finds."""
        rounding = self.rounding
        self.weights = {limit: ONE / 2**r for limit, r in enumerate(self.ranks) if r <= last_rank}
        fewest, best_prices = self._broken_count_by_rank(), [g.price for g in rounding.groups]
        for _ in range(_MAX_REPAIR_PASSES):
            if not (broken := [limit for limit in self.broken_limits() if limit in self.weights]):
                break
            for limit in broken:
                self.weights[limit] *= 2
                self._move_prices_to_meet_limit(limit, max_distance)
            if (counts := self._broken_count_by_rank()) < fewest:
                fewest, best_prices = counts, [group.price for group in rounding.groups]
        for group, price in zip(rounding.groups, best_prices, strict=True):
            rounding.move(group, int((price - group.price) / rounding.last_decimal))


def repair(rounding: Rounding, ranks: Sequence[int]) -> None:
    """Mends as many broken limits as it can, and those of a lower rank first."""
    search, step = _RoundingSearch(rounding, ranks), rounding.last_decimal

    def further(group: EqualPrices) -> Decimal:
        return max(
            _MAX_DEVIATION_STEPS * step, _MAX_FRACTION_FROM_UNROUNDED_PRICE * abs(group.unrounded)
        )

    attempts = ((lambda _: step, max(ranks)), (further, max(ranks)), (further, 0))
    for max_distance, last_rank in attempts:
        if search.broken_limits():
            search.run(max_distance, last_rank)
