"""A component's price for each account. Schemes add up to JSA, and NUoS is checked."""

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
from ledger.readers.tariffs.build.figures import Figure, Listing, Remarks, offer, refuse, where
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding
from ledger.readers.tariffs.units import converted
from ledger.readers.words.accounts import DISPLAY_NAMES, NUOS
from ledger.readers.words.notes import is_bare_total

_UNCONFIRMED_JSA_TEXT = (
    "JSA is taken as the sum of these schemes: {}. No NUoS price confirms it. If one is a copy of "
    "another, leave it out."
)


class Share(NamedTuple):
    """A price in the unit of its component."""

    price: Figure
    value: Decimal

    def __str__(self) -> str:
        return f"{self.price.scheme or DISPLAY_NAMES[self.price.account]} {all_digits(self.value)}"


class Check(NamedTuple):
    total: Share
    parts: list[Share]
    is_right: bool

    @property
    def sum(self) -> Decimal:
        return exact_sum(part.value for part in self.parts)


def _key_of_prices_rounded_alike(price: Figure) -> object:
    """Gives a key that is shared by the prices which are rounded alike.

    With one component a row, the accounts' prices are rounded alike.
    """
    if price.fact.column.get("account") and not price.fact.column.get("component"):
        return price.fact.block, price.account == NUOS
    return price.account, price.scheme, price.unit


def _account_price_converted_to_unit(price: Figure, unit: TariffUnit) -> Share:
    value: Decimal | None = Decimal(0) if price.value is None else price.value
    if price.value and price.unit and price.unit != unit:
        value = converted(price.value, price.unit, unit)
    if value is None:
        why = f"It is in {price.unit}, but another of its prices is in {unit}. Use one unit."
        refuse(price.fact, why, code="unit-mismatch")
    return Share(price, Decimal(0) if value is None else value)


def _prices_by_account_and_scheme(
    prices: Sequence[Figure], unit: TariffUnit
) -> dict[tuple[str, str], Share]:
    """Gives a component's prices in one unit, by account and scheme.

    A grid's empty NUoS cell counts as 0, so that a stray part of it is caught.
    """
    found: dict[tuple[str, str], Share] = {}
    for price in sorted(prices, key=lambda each: each.value is None or each.is_filler):
        if price.value is not None or (
            price.account == NUOS and price.fact.column.get("component")
        ):
            share = _account_price_converted_to_unit(price, unit)
            first = found.setdefault((price.account, price.scheme), share)
            if first.value != share.value and price.value is not None:
                block = price.fact.block
                why = f"Its price is also in {where(first.price.fact)}, as {first}. Keep one."
                if block is not first.price.fact.block:
                    other = "If this table is for another account, scheme or year, say so."
                    why += f" {other}{offer(block, block.all, other, {'account': JSA})}"
                key = "tariff" if price.fact.column.get("component") else "component"
                lines = {key: "another name"} if block is first.price.fact.block else {}
                refuse(price.fact, why, "", "repeated-row", **lines)
    return found


def _total_column_is_not_sum_of_accounts(
    block: Block, column: Part, checks: Sequence[Check]
) -> bool:
    """Says whether a column of totals is something other than the sum of the accounts.

    Beside the accounts' columns, Total may be revenue, and NUoS may hold an absent account.
    """
    headed = {each.get("account") for each in columns_holding(block, PRICE)}
    if column.get("component") or not headed & set(ACCOUNTS):
        return False
    if is_bare_total(column.text) and not any(check.is_right for check in checks):
        return True
    is_over = all(check.total.value >= check.sum for check in checks)
    return bool(
        is_over and set(ACCOUNTS) - headed - {METERING} and columns_holding(block, QUANTITY)
    )


class Pricer:
    def __init__(self, listings: Sequence[Listing], remarks: Remarks) -> None:
        self.listings, self.remarks = listings, remarks
        self.checks: dict[Part, list[Check]] = defaultdict(list)  # The key is the column of totals.

    @cached_property
    def _decimal_places_by_price_list(self) -> dict[object, int]:
        """Gives the decimal places to which each list is rounded.

        A workbook holds 0.9020 as 0.902, so the finest price shows how a list is rounded.
        """
        places: dict[object, int] = defaultdict(int)
        for price in (price for listing in self.listings for price in listing.prices):
            if price.value:
                own = _key_of_prices_rounded_alike(price)
                places[own] = max(places[own], decimal_places(price.value))
        return places

    def _decimal_places(self, share: Share) -> int:
        """Gives the decimal places to which a price is taken to be rounded.

        Round figures aren't taken as rounded, and a spreadsheet's last digits are noise.
        """
        shift = share.value.adjusted() - share.price.value.adjusted() if share.price.value else 0
        return min(
            max(
                self._decimal_places_by_price_list.get(
                    _key_of_prices_rounded_alike(share.price), 10
                )
                - shift,
                2,
            ),
            10,
        )

    def _prices_add_up_within_rounding(self, total: Share, parts: Sequence[Share]) -> bool:
        places = [self._decimal_places(share) for share in (total, *parts)]
        return adds_up(total.value, [part.value for part in parts], places=places)

    def _check_nuos_total(self, total: Share, parts: list[Share]) -> None:
        """Checks a NUoS price against the sum of the accounts' prices.

        Some publishers' totals hold the metering price and some don't, so either will do.
        """
        unmetered = [part for part in parts if part.price.account != METERING]
        is_right = self._prices_add_up_within_rounding(
            total, unmetered
        ) or self._prices_add_up_within_rounding(total, parts)
        self.checks[total.price.fact.column].append(Check(total, parts, is_right))

    def prices(self, figures: Sequence[Figure], unit: TariffUnit) -> dict[str, Decimal]:
        found = _prices_by_account_and_scheme(figures, unit)
        total = found.pop((NUOS, ""), None)
        schemes = [found.pop(source) for source in list(found) if source[1]]
        parts = list(found.values())
        prices = {
            p.account: value for p, value in parts if p.account != METERING or not p.is_filler
        }
        if schemes and JSA in prices:
            self._check_nuos_total(found[JSA, ""], schemes)
        elif schemes:
            prices[JSA], parts = exact_sum(part.value for part in schemes), parts + schemes
            for price, _ in schemes if schemes[1:] and not total else ():
                self.remarks.add(
                    _UNCONFIRMED_JSA_TEXT, price.scheme, price.fact, code="not-checked"
                )
        if total:
            self._check_nuos_total(total, parts)
        return prices

    def judge_totals(self) -> None:
        for column, checks in self.checks.items():
            block, wrong = checks[0].total.price.fact.block, [c for c in checks if not c.is_right]
            if wrong and _total_column_is_not_sum_of_accounts(block, column, checks):
                block.leave_out(column, "it is not the sum of the prices")
                continue
            for check in wrong:
                why = (
                    f"{DISPLAY_NAMES[check.total.price.account]} is a total, but its parts "
                    f"({listed(check.parts) or 'none'}) add up to {all_digits(check.sum)}. Correct "
                    "the price that is wrong, or add the part that is missing."
                )
                refuse(check.total.price.fact, why, code="total-differs", use=IGNORE)
            # The missing part may be under a title that was not brought up to date.
            for other in (each for each in block.file.blocks if wrong and each.is_ignored):
                block.findings += [
                    f._replace(severity="error") for f in warn_of_ignored_parts(other)
                ]
