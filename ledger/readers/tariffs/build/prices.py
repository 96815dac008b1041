"""Works out a component's price for each account. Schemes add up to JSA, and NUoS is checked."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from domain.values.decimals import all_digits, decimal_places
from domain.values.items import ACCOUNTS, JSA, METERING
from domain.values.names import listed
from domain.values.tariff_units import TariffUnit
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import Block, Part
from ledger.readers.left_out import warn_of_ignored_parts
from ledger.readers.sums import adds_up, exact_sum
from ledger.readers.tariffs.build.faults import GroupedFindings, file_and_row, refuse, suggest_cures
from ledger.readers.tariffs.build.model import Listing, PriceOrQuantity
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding
from ledger.readers.tariffs.units import convert_price
from ledger.readers.words.accounts import DISPLAY_NAMES, NUOS
from ledger.readers.words.notes import is_bare_total

_UNCHECKED_SUM_OF_SCHEMES_WARNING = (
    "JSA is taken as the sum of these schemes: {}. No NUoS price confirms it. If one is a copy of "
    "another, leave it out."
)


class ConvertedPrice(NamedTuple):
    figure: PriceOrQuantity
    value: Decimal  # The value is in the unit of the figure's component.

    def __str__(self) -> str:
        name = self.figure.scheme or DISPLAY_NAMES[self.figure.account]
        return f"{name} {all_digits(self.value)}"


class TotalCheck(NamedTuple):
    total: ConvertedPrice
    parts: list[ConvertedPrice]
    is_right: bool

    @property
    def sum(self) -> Decimal:
        return exact_sum(part.value for part in self.parts)


def _key_of_prices_rounded_alike(price: PriceOrQuantity) -> object:
    """With one component a row, all of the accounts' prices are rounded alike."""
    if price.fact.column.get("account") and not price.fact.column.get("component"):
        return price.fact.block, price.account == NUOS
    return price.account, price.scheme, price.unit


def _account_prices_to_record(prices: Sequence[ConvertedPrice]) -> dict[str, Decimal]:
    """A metering price that only means "no such charge" is not recorded."""
    return {
        figure.account: value
        for figure, value in prices
        if not (figure.account == METERING and figure.is_filler)
    }


def _convert_price_or_refuse(price: PriceOrQuantity, unit: TariffUnit) -> ConvertedPrice:
    value = price.value
    if value and price.unit and price.unit != unit:
        value = convert_price(value, price.unit, unit)
        if value is None:
            why = f"It is in {price.unit}, but another of its prices is in {unit}. Use one unit."
            refuse(price.fact, why, code="unit-mismatch")
    return ConvertedPrice(price, Decimal(0) if value is None else value)


def _refuse_conflicting_price(price: PriceOrQuantity, first: ConvertedPrice) -> None:
    fact, block = price.fact, price.fact.block
    why = f"Its price is also in {file_and_row(first.figure.fact)}, as {first}. Keep one."
    if block is first.figure.fact.block:
        key = "tariff" if fact.column.get("component") else "component"
        refuse(fact, why, code="repeated-row", **{key: "another name"})
    else:
        other = "If this table is for another account, scheme or year, say so."
        cure = suggest_cures(block, block.all, other, {"account": JSA})
        refuse(fact, f"{why} {other}{cure}", code="repeated-row")


def _prices_by_account_and_scheme(
    prices: Sequence[PriceOrQuantity], unit: TariffUnit
) -> dict[tuple[str, str], ConvertedPrice]:
    """Converts a component's prices to one unit, and refuses any two that conflict.

    A grid's empty NUoS cell counts as 0, so that an account's price with no total is caught.
    """
    by_account: dict[tuple[str, str], ConvertedPrice] = {}
    for price in sorted(prices, key=lambda price: price.value is None or price.is_filler):
        is_grid_total = price.account == NUOS and price.fact.column.get("component")
        if price.value is not None or is_grid_total:
            converted = _convert_price_or_refuse(price, unit)
            first = by_account.setdefault((price.account, price.scheme), converted)
            if first.value != converted.value and price.value is not None:
                _refuse_conflicting_price(price, first)
    return by_account


def _column_seems_to_total_something_else(
    block: Block, column: Part, checks: Sequence[TotalCheck]
) -> bool:
    """Says whether a column of totals was never meant to be the sum of the prices beside it.

    Beside the accounts' columns, Total may be revenue, and NUoS may include an account that has no
    column.
    """
    headed = {other.get("account") for other in columns_holding(block, PRICE)}
    if column.get("component") or not headed & set(ACCOUNTS):
        return False
    if is_bare_total(column.text) and not any(check.is_right for check in checks):
        return True
    is_over = all(check.total.value >= check.sum for check in checks)
    absent_accounts = set(ACCOUNTS) - headed - {METERING}
    return bool(is_over and absent_accounts and columns_holding(block, QUANTITY))


class Pricer:
    def __init__(self, listings: Sequence[Listing], findings: GroupedFindings) -> None:
        self.listings, self.findings = listings, findings
        self.checks_by_column: dict[Part, list[TotalCheck]] = defaultdict(list)

    @cached_property
    def _decimal_places_by_price_list(self) -> dict[object, int]:
        """A workbook holds 0.9020 as 0.902, so the finest price shows how a list is rounded."""
        places: dict[object, int] = defaultdict(int)
        for price in (price for listing in self.listings for price in listing.prices):
            if price.value:
                key = _key_of_prices_rounded_alike(price)
                places[key] = max(places[key], decimal_places(price.value))
        return places

    def _decimal_places_price_was_rounded_to(self, price: ConvertedPrice) -> int:
        figure, value = price
        places = self._decimal_places_by_price_list.get(_key_of_prices_rounded_alike(figure), 10)
        if figure.value:
            places -= value.adjusted() - figure.value.adjusted()
        # Round figures aren't taken as rounded, and a spreadsheet's last digits are noise.
        return min(max(places, 2), 10)

    def _record_whether_parts_add_up_to_total(
        self, total: ConvertedPrice, parts: list[ConvertedPrice]
    ) -> None:
        def is_sum_of(prices: list[ConvertedPrice]) -> bool:
            places = list(map(self._decimal_places_price_was_rounded_to, (total, *prices)))
            return adds_up(total.value, [price.value for price in prices], places=places)

        # Some publishers' totals hold the metering price and some don't, so either will do.
        unmetered = [part for part in parts if part.figure.account != METERING]
        check = TotalCheck(total, parts, is_sum_of(unmetered) or is_sum_of(parts))
        self.checks_by_column[total.figure.fact.column].append(check)

    def _warn_of_unchecked_scheme_sum(self, schemes: Sequence[ConvertedPrice]) -> None:
        for figure, _ in schemes:
            self.findings.add(
                _UNCHECKED_SUM_OF_SCHEMES_WARNING, figure.scheme, figure.fact, code="not-checked"
            )

    def prices_by_account(
        self, figures: Sequence[PriceOrQuantity], unit: TariffUnit
    ) -> dict[str, Decimal]:
        converted = _prices_by_account_and_scheme(figures, unit)
        total = converted.pop((NUOS, ""), None)
        schemes = [price for price in converted.values() if price.figure.scheme]
        parts = [price for price in converted.values() if not price.figure.scheme]
        prices = _account_prices_to_record(parts)
        if schemes and JSA in prices:
            self._record_whether_parts_add_up_to_total(converted[JSA, ""], schemes)
        elif schemes:
            prices[JSA] = exact_sum(scheme.value for scheme in schemes)
            parts += schemes
            if len(schemes) > 1 and not total:
                self._warn_of_unchecked_scheme_sum(schemes)
        if total:
            self._record_whether_parts_add_up_to_total(total, parts)
        return prices

    def refuse_wrong_totals(self) -> None:
        for column, checks in self.checks_by_column.items():
            block = checks[0].total.figure.fact.block
            if not (wrong := [check for check in checks if not check.is_right]):
                continue
            if _column_seems_to_total_something_else(block, column, checks):
                block.leave_out(column, "it is not the sum of the prices")
                continue
            for check in wrong:
                why = (
                    f"{DISPLAY_NAMES[check.total.figure.account]} is a total, but its parts "
                    f"({listed(check.parts) or 'none'}) add up to {all_digits(check.sum)}. Correct "
                    "the price that is wrong, or add the part that is missing."
                )
                refuse(check.total.figure.fact, why, code="total-differs", use=IGNORE)
            # The missing part may be under a title that was not brought up to date.
            for other in (other for other in block.file.blocks if other.is_ignored):
                warnings = warn_of_ignored_parts(other)
                block.findings += [warning._replace(severity="error") for warning in warnings]
