"""A component's price for each account. Schemes add up to JSA, and NUoS is checked."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.values.decimals import places_of, plain
from domain.values.items import ACCOUNTS, JSA, METERING
from domain.values.names import listed
from domain.values.tariff_units import TariffUnit
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import Part
from ledger.readers.left_out import ignored_parts
from ledger.readers.sums import added, adds_up
from ledger.readers.tariffs.build.figures import Figure, Listing, Remarks, refuse, where
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding
from ledger.readers.tariffs.units import converted
from ledger.readers.words.accounts import LABELS, NUOS
from ledger.readers.words.notes import is_bare_total

_UNCONFIRMED = (
    "JSA is taken as the sum of these schemes: {}. No NUoS price confirms it. If one is a copy of "
    "another, leave it out."
)


class Share(NamedTuple):
    """A price in the unit of its component."""

    figure: Figure
    value: Decimal

    def __str__(self) -> str:
        return f"{self.figure.scheme or LABELS[self.figure.account]} {plain(self.value)}"


class Pricer:
    def __init__(self, listings: Sequence[Listing], remarks: Remarks) -> None:
        self.remarks = remarks
        self.places: dict[object, int] = defaultdict(int)  # A workbook holds 0.9020 as 0.902.
        self.totals: dict[Part, list[tuple[Share, list[Share], bool]]] = defaultdict(list)
        prices = [price for listing in listings for price in listing.prices]
        for price in prices if any(p.account == NUOS or p.scheme for p in prices) else ():
            if price.value:
                own = self._rounded_with(price)
                self.places[own] = max(self.places[own], places_of(price.value))

    @staticmethod
    def _rounded_with(price: Figure) -> object:
        is_listed = price.fact.column.get("account") and not price.fact.column.get("component")
        if is_listed:  # With one component a row, the accounts' prices are rounded alike.
            return price.fact.block, price.account == NUOS
        return price.account, price.scheme, price.unit

    def _places(self, share: Share) -> int:
        """Round figures aren't taken as rounded, and a spreadsheet's last digits are noise."""
        price = share.figure
        shift = share.value.adjusted() - price.value.adjusted() if price.value else 0
        return min(max(self.places.get(self._rounded_with(price), 10) - shift, 2), 10)

    def _shares(self, prices: Sequence[Figure], unit: TariffUnit) -> dict[tuple[str, str], Share]:
        found: dict[tuple[str, str], Share] = {}
        for price in sorted(prices, key=lambda each: each.value is None or each.is_filler):
            is_summed = price.account == NUOS and price.fact.column.get("component")
            if price.value is None and not is_summed:
                continue
            value: Decimal | None = price.value or Decimal(0)
            if price.value is not None and price.unit and price.unit != unit:
                value = converted(price.value, price.unit, unit) if price.value else price.value
            elif price.value is not None:
                value = price.value
            if value is None:
                refuse(
                    price.fact,
                    f"It is in {price.unit}, but another of its prices is in {unit}. Use one unit.",
                    code="unit-mismatch",
                )
                continue
            first = found.setdefault((price.account, price.scheme), Share(price, value))
            if first.value != value and price.value is not None:
                why = (
                    f"Its price is also in {where(first.figure.fact)}, as {first}. Keep one. "
                    "If this table is for another account, scheme or year, say "
                    f"so, as in {price.fact.block.cure(price.fact.block.all, account=JSA)}"
                )
                refuse(price.fact, why, code="repeated-figure")
        return found

    def _check(self, total: Share, parts: list[Share]) -> None:
        """Some publishers' totals hold the metering price and some don't, so either will do."""
        unmetered = [part for part in parts if part.figure.account != METERING]
        is_right = any(
            adds_up(
                total.value, [p.value for p in these], places=[*map(self._places, (total, *these))]
            )
            for these in (unmetered, parts)
        )
        self.totals[total.figure.fact.column].append((total, parts, is_right))

    def prices(self, figures: Sequence[Figure], unit: TariffUnit) -> dict[str, Decimal]:
        found = self._shares(figures, unit)
        total = found.pop((NUOS, ""), None)
        schemes = [found.pop(source) for source in list(found) if source[1]]
        parts = list(found.values())
        prices = {
            part.figure.account: part.value
            for part in parts
            if not (part.figure.account == METERING and part.figure.is_filler)
        }
        if schemes and JSA in prices:
            self._check(found[JSA, ""], schemes)
        elif schemes:
            prices[JSA], parts = added(part.value for part in schemes), parts + schemes
            for part in schemes if schemes[1:] and not total else ():
                self.remarks.add(
                    _UNCONFIRMED, part.figure.scheme, part.figure.fact, code="not-checked"
                )
        if total:
            self._check(total, parts)
        return prices

    def _is_of_something_else(
        self, column: Part, checks: Sequence[tuple[Share, list[Share], bool]]
    ) -> bool:
        """Total may be revenue, and NUoS may hold accounts that the table leaves out."""
        block = checks[0][0].figure.fact.block
        headed = {each.get("account") for each in columns_holding(block, PRICE)}
        if column.get("component") or not headed & set(ACCOUNTS):
            return False
        if is_bare_total(column.text) and not any(is_right for *_, is_right in checks):
            return True
        is_over = all(total.value >= added(p.value for p in parts) for total, parts, _ in checks)
        lacks_account = set(ACCOUNTS) - headed - {METERING}
        return bool(is_over and lacks_account and columns_holding(block, QUANTITY))

    def judge_totals(self) -> None:
        for column, checks in self.totals.items():
            wrong = [(total, parts) for total, parts, is_right in checks if not is_right]
            if wrong and self._is_of_something_else(column, checks):
                wrong[0][0].figure.fact.block.leave_out(column, "it is not the sum of the prices")
                continue
            for total, parts in wrong:
                name, fact = LABELS[total.figure.account], total.figure.fact
                why = f"{name} is a total, and no account has a part of it. Add its parts."
                if parts:
                    why = (
                        f"{name} is a total, but its parts ({listed(parts)}) add up to "
                        f"{plain(added(part.value for part in parts))}. Correct the price that is "
                        "wrong, or add the part that is missing."
                    )
                refuse(fact, why, code="total-differs", use=IGNORE)
            if wrong:  # The missing part may be under a title that was not brought up to date.
                block = wrong[0][0].figure.fact.block
                left = (f for b in block.file.blocks if b.is_ignored for f in ignored_parts(b))
                block.findings += [finding._replace(severity="error") for finding in left]
