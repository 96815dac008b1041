"""Scales an account's prices by one factor to meet its cap. A class stops at its own limit."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.values.decimals import ONE, ZERO


class Charge(NamedTuple):
    """A charge is one account's price of one component."""

    price: Decimal
    earns: Decimal  # At a price of 1, the charge earns this many dollars towards the cap.
    group: str  # The side constraint tests the charge with the others of this class.
    # At a price of 1, this many dollars count towards the side constraint. It differs from `earns`
    # only for a metering price that nobody pays, which is tested on one unit.
    limit_weight: Decimal
    is_held: bool


class Bounds(NamedTuple):
    room: Decimal  # The tariffs may raise this much.
    ceilings: Mapping[str, Decimal]  # Each class with a side constraint may raise this much.


class Scaling(NamedTuple):
    factor: Decimal
    class_factors: dict[str, Decimal]  # Each class at its limit has a factor of its own.

    def price(self, charge: Charge) -> Decimal:
        factor = 1 if charge.is_held else self.class_factors.get(charge.group, self.factor)
        return charge.price * factor


class NoScalingError(Exception):
    """No factor keeps the prices within the limit of the class `group`, or with None the cap."""

    def __init__(self, group: str | None, least: Decimal, most: Decimal) -> None:
        self.group, self.least, self.most = group, least, most


class _ClassScalableRevenueAndRoom(NamedTuple):
    """Sums a class's prices that are not held, at a factor of 1."""

    earns: Decimal
    towards_limit: Decimal
    room: Decimal | None  # The held prices leave this much under any ceiling that the class has.

    def factor_at_limit(self, common_factor: Decimal) -> Decimal | None:
        """Gives the class's own factor, if the common one would take it past its limit."""
        if self.room is None or self.towards_limit * common_factor <= self.room:
            return None
        return self.room / self.towards_limit


def revenue(charges: Iterable[Charge]) -> Decimal:
    return sum((each.price * each.earns for each in charges), ZERO)


def _scalable_revenue_and_room_in_class(
    name: str, charges: Sequence[Charge], ceiling: Decimal | None
) -> _ClassScalableRevenueAndRoom:
    free = [charge for charge in charges if not charge.is_held]
    towards_limit = sum((charge.price * charge.limit_weight for charge in free), ZERO)
    held = sum((charge.price * charge.limit_weight for charge in charges if charge.is_held), ZERO)
    if ceiling is not None and held > ceiling and towards_limit >= 0:
        raise NoScalingError(name, held, ceiling)
    return _ClassScalableRevenueAndRoom(
        revenue(free), towards_limit, None if ceiling is None else ceiling - held
    )


def _scaling_to_fill_cap_within_class_limits(
    classes: Mapping[str, _ClassScalableRevenueAndRoom], room: Decimal, factor: Decimal
) -> Scaling:
    """Raises the common factor in rounds, as classes at their limits leave more for the rest."""
    previous: dict[str, Decimal] = {}
    while True:
        at_limit = {
            name: class_factor
            for name, totals in classes.items()
            if (class_factor := totals.factor_at_limit(factor)) is not None
        }
        free = sum((totals.earns for name, totals in classes.items() if name not in at_limit), ZERO)
        left = room - sum((classes[name].earns * at_limit[name] for name in at_limit), ZERO)
        if at_limit == previous or free <= 0 or left / free <= factor:
            return Scaling(factor, at_limit)
        previous, factor = at_limit, left / free


def scale_to_cap(charges: Sequence[Charge], bounds: Bounds, may_change_sign: bool) -> Scaling:
    by_class: dict[str, list[Charge]] = {}
    for charge in charges:
        by_class.setdefault(charge.group, []).append(charge)
    classes = {
        name: _scalable_revenue_and_room_in_class(name, members, bounds.ceilings.get(name))
        for name, members in by_class.items()
    }
    held = revenue(charge for charge in charges if charge.is_held)
    room, free = bounds.room - held, sum((totals.earns for totals in classes.values()), ZERO)
    factor = room / free if free else ONE
    if factor < 0 and not (may_change_sign and bounds.room * free < 0):
        factor = ONE if room > 0 else ZERO  # Credits alone can raise nothing, so they stay.
    if room < 0 and (not free or not factor):
        raise NoScalingError(None, held, bounds.room)
    return _scaling_to_fill_cap_within_class_limits(classes, room, factor)
