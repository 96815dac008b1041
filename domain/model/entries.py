"""An entry is a figure that a user wants recorded, with the place that it came from."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from domain.model import events
from domain.values import items
from domain.values.decimals import decimal_places

LARGEST_KEPT = 50 * 10**6


class Origin(NamedTuple):
    """An origin is the file, and the sheet, from which an entry was read."""

    path: str
    file: str
    sha256: str
    sheet: str | None = None
    content: bytes | None = None  # A file that is too large to keep has no content here.

    def __str__(self) -> str:
        return f"{self.path}, sheet {self.sheet}" if self.sheet else self.path


_ITEMS_BY_EVENT_CLASS: dict[type[events.FigureEvent], tuple[str, ...]] = {
    events.PeriodStarted: ("rules",),
    events.RuleSetRecorded: (items.RULE_SET,),
    events.MethodChosen: ("method",),
    events.SchemesCeased: ("ceased",),
    events.WaccUpdated: ("wacc", "real_wacc"),
    events.CpiRecorded: ("cpi", "cpi_change"),
    events.AccountOpened: ("opening_balance",),
    events.RevenueRecorded: ("revenue", *items.OTHER_REVENUE),
    events.ExpenditureRecorded: ("expenditure", "opex", *items.PAID_YEAR_BEFORE),
    events.AdjustmentMade: ("adjustment",),
    events.BalancingEntered: ("balancing",),
    events.CapTermRecorded: items.CAP_ITEMS,
    events.TariffPriced: (items.TARIFF,),
    events.QuantityRecorded: (items.QUANTITY,),
    events.PredecessorNamed: (items.PREDECESSOR,),
    events.ServiceCapped: (items.PRICE_CAP,),
    events.ServicePriced: (items.PRICE,),
    events.PriceFactorSet: (items.PRICE_X, items.PRICE_ADJUSTMENT),
}
_EVENT_CLASS_BY_ITEM = {
    item: kind for kind, its_items in _ITEMS_BY_EVENT_CLASS.items() for item in its_items
}
_CPI_CHANGE_AND_WACC_ITEMS = ("cpi_change", "wacc", "real_wacc")
_NUMERIC_ITEMS = {
    item for item, kind in _EVENT_CLASS_BY_ITEM.items() if issubclass(kind, events.NumberEvent)
}


@dataclass(slots=True)
class Entry:
    distributor: str | None
    year: str
    account: str | None
    item: str
    name: str
    status: str
    value: Decimal | str | None
    details: dict[str, Any] | None = None  # The details become further fields of the event.
    note: str | None = None
    origin: Origin | None = None
    row: int | None = None
    whole: bool = False  # The file gives every line of this item, as a table does.
    # The file shows this price only beside an estimated or actual quantity, and not a forecast.
    repeated: bool = False
    month: str | None = None  # One month's revenue or expenditure has its month, as 2026-07.
    is_an_edit: bool = False  # Its file gives only changes, so it replaces no earlier version.

    def prefix_with_place(self, text: str) -> str:
        row = f", row {self.row}" if self.row else ""
        return f"{self.origin}{row}: {text}" if self.origin else text

    def as_event(self, envelope: dict[str, Any]) -> events.FigureEvent:
        fields = envelope | {
            "year": self.year,
            "account": self.account,
            "item": self.item,
            "name": self.name,
            "status": self.status,
            "note": self.note,
        }
        if self.value is not None:
            fields["value"] = self.value
        if self.item in _NUMERIC_ITEMS and isinstance(self.value, Decimal):
            fields["places"] = decimal_places(self.value)
        if self.whole and self.item in _CPI_CHANGE_AND_WACC_ITEMS and self.status != items.ACTUAL:
            fields["status_of_column"] = True
        if self.origin:
            _, fields["file"], fields["sha256"], fields["sheet"], _ = self.origin
            fields["row"] = self.row
        if self.month:
            fields["month"] = self.month
        elif self.details:
            fields |= self.details
        kind = events.MonthRecorded if self.month else _EVENT_CLASS_BY_ITEM[self.item]
        event = kind.model_validate(fields)
        # pydantic's record of which fields were given is half an event's memory, and unused.
        event.model_fields_set.clear()
        return event


class TableEntry(NamedTuple):
    """A table entry is a whole table that a user wants recorded, such as a policy."""

    distributor: str
    kind: type[events.TableEvent]
    fields: dict[str, Any]
    origin: Origin

    def as_event(self, envelope: dict[str, Any]) -> events.TableEvent:
        source = {"file": self.origin.file, "sha256": self.origin.sha256}
        return self.kind.model_validate(envelope | source | self.fields)
