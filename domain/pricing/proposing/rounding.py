"""Rounds each price down, then takes up again the set of them that comes nearest the cap."""

from collections.abc import Sequence
from decimal import ROUND_FLOOR, Decimal
from itertools import accumulate
from typing import NamedTuple

from domain.pricing.proposing.scaling import ZERO, Bounds, Charge, Scaled, revenue
from domain.values.decimals import CENT, EXACT, rounded, shifted

_SETTLED = 22  # decimals: the last digit of a quotient must not take 10 down to 9.9999
_TRIES_A_STEP, _MOST_TRIES = 1000, 20_000  # a count, not a clock, so the prices never vary


class _Step(NamedTuple):
    """Taking one price up."""

    cost: Decimal
    strain: Decimal  # on its group's limit
    group: str
    at: int


class _Room:
    def __init__(self, charges: Sequence[Charge], bounds: Bounds) -> None:
        self.cap, self.limits = bounds.room - revenue(charges), dict(bounds.ceilings)
        for each in charges:
            if each.group in self.limits:
                self.limits[each.group] -= each.price * each.counts

    def fits(self, step: _Step) -> bool:
        return step.cost <= self.cap and step.strain <= self.limits.get(step.group, step.strain)

    def take(self, step: _Step, times: int = 1) -> None:
        self.cap -= step.cost * times
        if step.group in self.limits:
            self.limits[step.group] -= step.strain * times


def _fill(steps: Sequence[_Step], room: _Room, most: Decimal) -> list[_Step]:
    """Branch and bound, dearest first. Taking is tried before leaving, so none more would fit."""
    steps = sorted(steps, key=lambda step: (-step.cost, step.at))
    ahead = list(accumulate((step.cost for step in reversed(steps)), initial=ZERO))[::-1]
    tries = len(steps) + min(_TRIES_A_STEP * len(steps), _MOST_TRIES)
    taken: list[int] = []
    best, best_sum, so_far, at = taken, Decimal(-1), ZERO, 0
    while True:
        while at < len(steps) and so_far + ahead[at] > best_sum:
            if room.fits(steps[at]):
                room.take(steps[at])
                taken.append(at)
                so_far += steps[at].cost
            at, tries = at + 1, tries - 1
        if at == len(steps) and so_far > best_sum:
            best, best_sum = list(taken), so_far
        if not taken or tries <= 0 or most - best_sum < CENT / 2:
            break
        at = taken.pop()
        room.take(steps[at], -1)
        so_far, at, tries = so_far - steps[at].cost, at + 1, tries - 1
    for at in taken:
        room.take(steps[at], -1)
    for at in best:
        room.take(steps[at])
    return [steps[at] for at in best]


def as_billed(
    charges: Sequence[Charge], scale: Scaled, bounds: Bounds, places: int
) -> list[Decimal]:
    """A held price stays as it is, whatever its decimals."""
    unit, prices = shifted(Decimal(1), -places), []
    steps: dict[str | None, list[_Step]] = {group: [] for group in (*scale.stopped, None)}
    for at, each in enumerate(charges):
        exact = rounded(scale.price(each), _SETTLED)
        prices.append(each.price if each.is_held else exact.quantize(unit, ROUND_FLOOR, EXACT))
        if not each.is_held and prices[-1] != exact:
            step = _Step(each.earns * unit, each.counts * unit, each.group, at)
            steps[each.group if each.group in scale.stopped else None].append(step)
    room = _Room([c._replace(price=p) for c, p in zip(charges, prices, strict=True)], bounds)
    for group, its in steps.items():  # classes at their limits first: the others take the rest
        for step in _fill(its, room, room.cap if group is None else room.limits[group]):
            prices[step.at] += unit
    return [price or price.copy_abs() for price in prices]
