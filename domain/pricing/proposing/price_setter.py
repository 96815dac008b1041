"""Turns scaled prices into billed ones, where there is no policy."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from domain.model.books import Books
from domain.pricing.earnings import PriceKey
from domain.pricing.proposing import explanations
from domain.pricing.proposing.rounding import Rounding
from domain.pricing.proposing.scaling import Bounds, Scaled
from domain.pricing.proposing.weighted_sums import Charges, regulatory_limits
from domain.revenue.schedules import schedule
from domain.values.findings import Finding
from domain.values.tariff_units import TariffUnit, parse_unit
from domain.values.years import Year

if TYPE_CHECKING:
    from domain.pricing.policy.rule_tests import RuleTest

_QUOTIENT_NOISE = Decimal("1e-25")


class SetPrices(NamedTuple):
    prices: Mapping[PriceKey, Decimal]
    scales: Mapping[str, Scaled]  # These are each capped account's scaling factors.
    at_their_limits: Collection[tuple[str, str]]  # Each is an account and a folded class.
    findings: Sequence[Finding]
    rules: Sequence[RuleTest] = ()


class PriceSetter:
    """Sets a year's billed prices, from books that hold its starting prices."""

    def __init__(self, books: Books, year: Year, places: int) -> None:
        self.books, self.year, self.places = books, year, places
        self.components = list(schedule(books, year).values())

    def units(self, keys: Collection[PriceKey]) -> dict[PriceKey, TariffUnit]:
        components = schedule(self.books, self.year)
        return {key: parse_unit(components[key[0]].unit) for key in keys}

    def prices(
        self, charges: Charges, bounds: Mapping[str, Bounds], scales: Mapping[str, Scaled]
    ) -> SetPrices:
        """Scales and rounds the prices. A held one stays as it is, whatever its decimals."""
        held, free = dict[PriceKey, Decimal](), dict[PriceKey, Decimal]()
        for account, lines in charges.items():
            for line, each in lines.items():
                (held if each.is_held else free)[line, account] = scales[account].price(each)
        stopped = {(account, group) for account in scales for group in scales[account].stopped}
        regulatory = list(regulatory_limits(charges, bounds))
        limits = [each.limit.with_fixed(held) for each in regulatory]
        rounding = Rounding(free, self.units(free), limits, self.places, _QUOTIENT_NOISE)
        # The classes at their limits come first, and the others then take the rest of the cap.
        rounding.round_up_towards(
            at
            for at, (account, group, _) in enumerate(regulatory)
            if group is None or (account, group) in stopped
        )
        prices = held | rounding.prices()
        findings = list(explanations.uncollected(self.year, charges, bounds, scales, prices))
        return SetPrices(prices, scales, stopped, findings)
