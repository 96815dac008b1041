"""States the optimisation problem that a policy poses, and what the domain needs of a solver."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple, Protocol

from domain.pricing.earnings import PriceKey
from domain.pricing.proposing.weighted_sums import Limit


class Unknown(NamedTuple):
    """An unknown is a price that the solver may move.

    Its cost is weight × ((price − plain) ÷ scale)² − reward × price, where `plain` is the price
    with no policy.
    """

    key: PriceKey
    plain: Decimal
    scale: Decimal
    weight: Decimal
    reward: Decimal


class Constraint(NamedTuple):
    limit: Limit
    is_equality: bool = False


class Problem(NamedTuple):
    """The solver must find the prices that keep all these constraints at the least total cost."""

    unknowns: Sequence[Unknown]
    constraints: Sequence[Constraint]


class Solution(NamedTuple):
    prices: dict[PriceKey, Decimal]
    # For each constraint, this is how much the cost would fall if its bound rose by 1.
    multipliers: list[Decimal]


class Solver(Protocol):
    def solve(self, problem: Problem) -> Solution | None:
        """Gives None if it finds no prices, which does not prove that there are none."""

    def can_be_met(self, problem: Problem) -> bool:
        """Says whether any prices keep every constraint."""
