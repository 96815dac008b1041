"""Tariff files with one component a row: its prices, its quantity, or both."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar

from domain.model.entries import Entry
from domain.values.decimals import places_of
from domain.values.findings import warning
from domain.values.items import ACCOUNTS, FORECAST, METERING
from domain.values.names import counted, listed, quoted
from domain.values.tariff_units import NoPeriodError, TariffUnit, omits_period, parse_unit
from domain.values.years import Year
from ledger.readers.cells import shown_unit
from ledger.readers.entries import parse_status
from ledger.readers.numbers import parse_amount
from ledger.readers.reading import Reading
from ledger.readers.records import Record
from ledger.readers.tariffs import units
from ledger.readers.tariffs.components import Component
from ledger.readers.tariffs.doubts import vet_sheet
from ledger.readers.tariffs.row_headings import LAYOUT, WAS, Columns, measures_in, price_units_in
from ledger.readers.tariffs.totals import Part, added, mismatch
from ledger.readers.tariffs.units import Measure, Season
from ledger.readers.tariffs.words import (
    INCLUDED,
    LABELS,
    TOTAL,
    WITH_GST,
    account_named,
    gst_in,
    statuses_in,
)

T = TypeVar("T")
_PRICE_UNITS_IN = lru_cache(maxsize=64)(price_units_in)
_MEASURES_IN = lru_cache(maxsize=64)(measures_in)
_STATUSES_IN = lru_cache(maxsize=64)(statuses_in)
_GST_IN = lru_cache(maxsize=64)(gst_in)


def _account(cell: str) -> str:
    if (account := account_named(cell)) not in ACCOUNTS:
        raise ValueError(f"A price belongs to {listed(ACCOUNTS, 'or')}. NUoS is their total.")
    return str(account)


def _unit_or_measure(cell: str) -> TariffUnit | Measure:
    """A file of quantities may give their own unit where the price's would stand."""
    return units.measure_of(cell) or parse_unit(cell)


class _Row:
    """A record, read by each column's role whatever the file calls it."""

    def __init__(self, record: Record, named: dict[str, str]) -> None:
        self.record, self.named, self.style = record, named, record.form.style
        self.priced = [role for role in (*ACCOUNTS, "price") if self.has(role)]
        self.unit: TariffUnit | None = None
        self.own: Measure | None = None
        self.omits_period = False

    def has(self, role: str) -> bool:
        return role in self.named and self.record.has(self.named[role])

    def title(self, role: str) -> str:
        return self.record.form.titles.get(self.named.get(role, ""), "")

    def text(self, role: str) -> str:
        return self.record.text(self.named[role]) if role in self.named else ""

    def read(self, role: str, parse: Callable[..., T], *more: Any) -> T | None:
        return self.record.optional(self.named[role], parse, *more) if role in self.named else None

    def fail(self, role: str, cure: object) -> None:
        self.record.fail(self.named.get(role, role), cure)

    def read_unit(self) -> None:
        """From its own column, or else from a price's heading or format."""
        role, text = "unit", self.text("unit")
        if not text and self.priced:
            role = self.priced[0]
            stated = _PRICE_UNITS_IN(self.title(role))
            cell = self.record.cells[self.named[role]]
            text = stated[0] if len(stated) == 1 and "/" in stated[0] else shown_unit(cell)
            if not text or text == "$":
                return self.fail("unit", "A price needs its unit, such as c/kWh or $/kVA/month.")
        try:
            found = (parse_unit if self.priced else _unit_or_measure)(text) if text else None
        except ValueError as fault:
            return self.fail(role, fault)
        if isinstance(found, TariffUnit):
            self.unit, self.omits_period = found, omits_period(text)
        else:
            self.own = found
        return None

    def _price(self, cell: str, role: str) -> Decimal:
        title = self.title(role)
        if INCLUDED in (_GST_IN(title) or _GST_IN(self.record.form.preamble)):
            raise ValueError(f"The file says that it includes GST. {WITH_GST}")
        stated = _PRICE_UNITS_IN(title)
        if stated and self.unit and not any(units.states(each, self.unit) for each in stated):
            raise ValueError(
                f"Its heading says {listed(stated, 'or')}, but its unit is {self.unit}. Take the "
                "unit out of the heading, or correct it."
            )
        return units.read_price(cell, self.style, self.unit)

    def prices(self) -> dict[str, Decimal]:
        prices = {role: self.read(role, self._price, role) for role in self.priced}
        if "price" in prices:
            account = self.read("account", _account) or self.record.form.defaults.account
            if not account and not self.has("account"):
                self.fail("price", "Head it with its account, such as duos, or give --account.")
            prices = {str(account): prices["price"]}
        return {account: price for account, price in prices.items() if price is not None}

    def _quantity(self, cell: str) -> tuple[Decimal, str | None]:
        own = self.read("quantity_unit", _unit_or_measure) or self.own
        if isinstance(own, TariffUnit):
            raise ValueError(
                f"Its unit is given as {own}, which is a price's. Use kWh or the like."
            )
        headed = _MEASURES_IN(self.title("quantity"))
        if not own:
            return units.read_quantity(cell, self.style, units.fitting(headed, self.unit))
        rivals = [h for h in headed if not h.name or h.name[1:] == (own.name or "")[1:]]
        if rivals and own not in rivals:
            raise ValueError(f"Its heading says {rivals[0]}, but its row {own}. Make them agree.")
        return units.read_quantity(cell, self.style, own)

    def quantity(self) -> tuple[Decimal, str | None] | None:
        is_needed = self.priced or not any(map(self.has, WAS))
        if "quantity" in self.named and not self.has("quantity") and is_needed:
            self.fail(
                "quantity",
                "A price needs a quantity. Write 0 if none is expected, or leave the whole column "
                "out.",
            )
        return self.read("quantity", self._quantity)

    def status(self) -> str:
        own, headed = self.read("status", parse_status), _STATUSES_IN(self.title("quantity"))
        if headed and (own not in headed if own else len(headed) > 1):
            self.fail("status", f"The quantities' heading says {listed(headed, 'or')}. Use one.")
        return own or next(iter(headed), FORECAST)

    def _count(self, cell: str, what: str, year: Year) -> int:
        count = parse_amount(cell, self.style, shown_is_used=what[:3] in shown_unit(cell).lower())
        return units.whole(count, what, year)

    def season(self, year: Year) -> Season:
        season = Season(*(self.read(what, self._count, what, year) for what in Season._fields))
        if season and self.omits_period:
            self.fail("unit", NoPeriodError(self.unit))
        try:
            return units.season_for(self.unit, season)
        except ValueError as fault:
            self.fail("months", fault)
            return season


class RowReader:
    """Reads one sheet."""

    def __init__(self, columns: Columns, reading: Reading) -> None:
        self.columns, self.reading = columns, reading
        self.totals: list[tuple[_Row, Decimal, dict[str, Decimal]]] = []
        self.is_priced = False
        self.once: list[int] = []
        self.in_dollars: list[int] = []

    def read(self, records: Iterable[Record]) -> None:
        row, count = None, 0
        for record in records:
            row, count = _Row(record, self.columns.named), count + 1
            self.reading.entries += self._entries(row)
        if row:
            self._check_totals(row)
            vet_sheet(row.record.form, self.is_priced)
            self._say(row, count)

    def _entries(self, row: _Row) -> list[Entry]:
        record, named = row.record, row.named
        distributor, year = record.distributor(), record.year()
        needs_class = row.priced and "class" in named
        tariff_class = record.needed(named["class"]) if needs_class else row.text("class")
        names = [record.needed(named[role]) for role in ("tariff", "component")]
        row.read_unit()
        prices, quantity, status = row.prices(), row.quantity(), row.status()
        season = row.season(year) if year else Season()
        was = {role: row.text(role) or None for role in WAS[:2]}
        was_price = row.read("was_price", units.read_price, row.style, row.unit)
        title, note = row.text("title"), row.text("note") or None
        if not (record.faulty or prices or quantity or any(map(row.has, WAS))):
            row.fail("component", "The row has no price. Give one for an account, even 0.")
        if record.faulty or year is None:
            return []
        self.is_priced |= bool(prices)
        if prices and row.has(TOTAL):
            with suppress(ValueError):  # a column called Network may hold a name
                total = parse_amount(record.cells[named[TOTAL]], row.style, shown_is_used=True)
                self.totals.append((row, total, prices))
        self.once += [record.number] * row.omits_period
        if any(units.shows_dollars(record.cells[named[each]], row.unit) for each in row.priced):
            self.in_dollars.append(record.number)
        component = Component(distributor, year, tariff_class, names[0], names[1], row.unit, note)
        at = (record.form.origin, record.number)
        entries = []
        if prices:
            entries.append(component.priced(prices, title, Season() if quantity else season, at))
            entries[0].repeated = status != FORECAST
        if quantity:
            entries.append(component.counted(status, *quantity, season, at))
        if any(map(row.has, WAS)):
            entries.append(component.preceded(was | {"was_price": was_price}, at))
        return entries

    def _check_totals(self, last: _Row) -> None:
        if not self.totals:
            return
        places = max(places_of(each) for _, _, prices in self.totals for each in prices.values())
        own_places = max(places_of(total) for _, total, _ in self.totals)
        faults = []
        for row, total, prices in self.totals:
            parts = [Part(LABELS[account], price, places) for account, price in prices.items()]
            if fault := mismatch(Part(LABELS[TOTAL], total, own_places), parts):
                faults.append((row, fault))
        origin, title = last.record.form.origin, quoted(last.title(TOTAL))
        absent = [LABELS[a] for a in ACCOUNTS if a not in last.named and a != METERING]
        is_vague = last.named[TOTAL] == "total" and len(faults) == len(self.totals)
        is_over = all(total >= added(p.values()) for _, total, p in self.totals)
        if faults and (is_vague or (absent and is_over and "quantity" in last.named)):
            lacks = "" if is_vague else f" The file has no column for {listed(absent, 'or')}."
            text = f"{origin}: {title} is not the sum of the prices, and is not read.{lacks}"
            self.reading.warnings.append(warning(text))
            return
        for row, fault in faults:
            row.fail(TOTAL, fault)
        self.reading.understood.append(f"{origin}: {title} is checked as the prices' sum.")

    def _say(self, last: _Row, count: int) -> None:
        origin, reading = last.record.form.origin, self.reading
        renamed = [
            f"{quoted(last.title(role))} is {role}"
            for role, name in last.named.items()
            if role not in (name, TOTAL) or (role in LAYOUT.numeric and "(" in last.title(role))
        ]
        columns = f" {listed(renamed, most=20)}." if renamed else ""
        reading.understood.append(
            f"{origin}: {counted(count, 'row')} of tariffs, one component a row.{columns}"
        )
        if self.once:
            text = (
                f"{origin}, {units.rows_named(self.once)}: the unit "
                "states no period, so the price is charged once. Add /day, /month or /year to "
                "the unit, or /once if that is right."
            )
            reading.warnings.append(warning(text))
        if self.in_dollars:
            reading.warnings.append(units.dollars_for_cents(origin, self.in_dollars))
        if self.columns.unread_code:
            text = (
                f"{origin}: tariffs are known by the column tariff. To know them by their codes, "
                'head that column "Tariff name".'
            )
            reading.warnings.append(warning(text))
