"""States each cap and side constraint as a limit on a weighted sum of prices."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from domain.model.line_keys import LineKey
from domain.pricing.earnings import PriceKey
from domain.pricing.proposing.scaling import Bounds, Charge
from domain.values.decimals import ZERO

Charges = Mapping[str, Mapping[LineKey, Charge]]  # The outer key is the account.


class Limit(NamedTuple):
    """Each price times its weight, all added up, must be at most `most`."""

    terms: Mapping[PriceKey, Decimal]
    most: Decimal

    def with_fixed(self, fixed: Mapping[PriceKey, Decimal]) -> "Limit":
        """Takes the prices that can't move out of the sum."""
        used = sum((w * fixed[key] for key, w in self.terms.items() if key in fixed), ZERO)
        movable = {key: weight for key, weight in self.terms.items() if key not in fixed}
        return Limit(movable, self.most - used)


class RegulatoryLimit(NamedTuple):
    account: str
    group: str | None  # A side constraint has its class, and the cap has none.
    limit: Limit


def regulatory_limits(charges: Charges, bounds: Mapping[str, Bounds]) -> Iterator[RegulatoryLimit]:
    for account, lines in charges.items():
        groups: dict[str, dict[PriceKey, Decimal]] = {}
        for line, each in lines.items():
            groups.setdefault(each.group, {})[line, account] = each.limit_weight
        for group, ceiling in bounds[account].ceilings.items():
            yield RegulatoryLimit(account, group, Limit(groups.get(group, {}), ceiling))
        earnings = {(line, account): each.earns for line, each in lines.items()}
        yield RegulatoryLimit(account, None, Limit(earnings, bounds[account].room))
