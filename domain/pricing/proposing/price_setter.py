"""Turns scaled prices into billed ones, where there is no policy."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from domain.model.books import Books
from domain.pricing.earnings import PriceKey
from domain.pricing.proposing import explanations
from domain.pricing.proposing.rounding import Rounding
from domain.pricing.proposing.scaling import Bounds, Scaling
from domain.pricing.proposing.weighted_sums import Charges, regulatory_limits
from domain.revenue.schedules import schedule
from domain.values.findings import Finding
from domain.values.tariff_units import TariffUnit, parse_unit
from domain.values.years import Year

if TYPE_CHECKING:
    from domain.pricing.policy.rule_tests import RuleTest

_RELATIVE_DIVISION_ERROR = Decimal("1e-25")


class BilledPrices(NamedTuple):
    prices: Mapping[PriceKey, Decimal]
    scales: Mapping[str, Scaling]  # Each capped account has its scaling.
    at_their_limits: Collection[tuple[str, str]]  # Each is an account and a folded class.
    findings: Sequence[Finding]
    rules: Sequence[RuleTest] = ()


class PriceSetter:
    """Sets a year's billed prices, from books that hold its starting prices."""

    def __init__(self, books: Books, year: Year, places: int) -> None:
        self.books, self.year, self.places = books, year, places

    def units(self, keys: Collection[PriceKey]) -> dict[PriceKey, TariffUnit]:
        components = schedule(self.books, self.year)
        return {key: parse_unit(components[key[0]].unit) for key in keys}

    def prices(
        self, charges: Charges, bounds: Mapping[str, Bounds], scales: Mapping[str, Scaling]
    ) -> BilledPrices:
        """Scales and rounds the prices. A held one stays as it is, whatever its decimals."""
        held, free = dict[PriceKey, Decimal](), dict[PriceKey, Decimal]()
        for account, lines in charges.items():
            for line, each in lines.items():
                side = held if each.is_held else free
                side[line, account] = scales[account].price(each)
        at_limits = {
            (account, group) for account in scales for group in scales[account].class_factors
        }
        regulatory = list(regulatory_limits(charges, bounds))
        limits = [each.limit.with_fixed(held) for each in regulatory]
        rounding = Rounding(free, self.units(free), limits, self.places, _RELATIVE_DIVISION_ERROR)
        # The classes at their limits come first, and the others then take the rest of the cap.
        rounding.round_up_towards(
            index
            for index, (account, group, _) in enumerate(regulatory)
            if group is None or (account, group) in at_limits
        )
        prices = held | rounding.prices()
        findings = explanations.warn_of_uncollected_revenue(
            self.year, charges, bounds, scales, prices
        )
        return BilledPrices(prices, scales, at_limits, list(findings))
