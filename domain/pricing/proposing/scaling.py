"""Scales an account's prices by one factor to meet its cap. A class stops at its own limit."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

ZERO, ONE = Decimal(0), Decimal(1)


class Charge(NamedTuple):
    """A charge is one account's price of one component."""

    price: Decimal
    earns: Decimal  # At a price of 1, it earns these dollars towards the cap.
    group: str  # The side constraint tests it with the other charges of this class.
    counts: Decimal  # These dollars count towards its limit. They differ if it is tested per unit.
    is_held: bool


class Bounds(NamedTuple):
    room: Decimal  # The tariffs may raise this much.
    ceilings: Mapping[str, Decimal]  # Each group with a side constraint may raise this much.


class Scaled(NamedTuple):
    factor: Decimal
    stopped: dict[str, Decimal]  # Each group that is at its limit has a factor of its own.

    def price(self, charge: Charge) -> Decimal:
        return charge.price * (1 if charge.is_held else self.stopped.get(charge.group, self.factor))


class OutOfReachError(Exception):
    """No scaling factor can keep the prices within the cap, or within this group's limit."""

    def __init__(self, group: str | None, least: Decimal, most: Decimal) -> None:
        self.group, self.least, self.most = group, least, most


class _ClassTotals(NamedTuple):
    earns: Decimal  # The prices that may move earn this at a factor of 1.
    counts: Decimal
    spare: Decimal | None  # This is left under its ceiling once its held prices are counted.

    def stop(self, factor: Decimal) -> Decimal | None:
        """Gives the group's own factor, if the common one would take it past its limit."""
        if self.spare is None or self.counts * factor <= self.spare:
            return None
        return self.spare / self.counts


def revenue(charges: Iterable[Charge]) -> Decimal:
    return sum((each.price * each.earns for each in charges), ZERO)


def _class_totals(name: str, charges: Sequence[Charge], ceiling: Decimal | None) -> _ClassTotals:
    free = [each for each in charges if not each.is_held]
    counts = sum((each.price * each.counts for each in free), ZERO)
    held = sum((each.price * each.counts for each in charges if each.is_held), ZERO)
    if ceiling is not None and held > ceiling and counts >= 0:
        raise OutOfReachError(name, held, ceiling)
    return _ClassTotals(revenue(free), counts, None if ceiling is None else ceiling - held)


def _share_cap_among_classes(
    groups: Mapping[str, _ClassTotals], room: Decimal, factor: Decimal
) -> Scaled:
    """Raises the common factor in rounds,
    as groups stop at their limits and the rest take up the cap.
    """
    stopped: dict[str, Decimal] = {}
    while True:
        now = {name: own for name, g in groups.items() if (own := g.stop(factor)) is not None}
        free = sum((g.earns for name, g in groups.items() if name not in now), ZERO)
        left = room - sum((groups[name].earns * own for name, own in now.items()), ZERO)
        if now == stopped or free <= 0 or left / free <= factor:
            return Scaled(factor, now)
        stopped, factor = now, left / free


def scaled(charges: Sequence[Charge], bounds: Bounds, may_reverse: bool) -> Scaled:
    """Finds the factors that take prices to the cap. With `may_reverse`, they may change sign."""
    members: dict[str, list[Charge]] = {}
    for each in charges:
        members.setdefault(each.group, []).append(each)
    groups = {
        name: _class_totals(name, its, bounds.ceilings.get(name)) for name, its in members.items()
    }
    held = revenue(each for each in charges if each.is_held)
    room, free = bounds.room - held, sum((g.earns for g in groups.values()), ZERO)
    factor = room / free if free else ONE
    if factor < 0 and not (may_reverse and bounds.room * free < 0):
        factor = ONE if room > 0 else ZERO  # Credits alone can raise nothing, so they stay.
    if room < 0 and (not free or not factor):
        raise OutOfReachError(None, held, bounds.room)
    return _share_cap_among_classes(groups, room, factor)
