"""Finds what a colleague changed in one of our workbooks, and makes entries of just that."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from domain.model import events
from domain.model.describe import amount, subject
from domain.model.entries import Entry
from domain.values.decimals import EXACT
from domain.values.figures import RATE
from domain.values.findings import Place, error, note, warning
from domain.values.items import ACCOUNT_LABELS, ITEMS, PRICE_X
from domain.values.names import fold, quoted
from ledger.application import History
from ledger.readers.cells import UnusableCell, address
from ledger.readers.kind import ReturnedWorkbookReader
from ledger.readers.numbers import parse_amount, parse_number, parse_rate
from ledger.readers.own_workbooks import InputRow, OwnWorkbook
from ledger.readers.reading import Reading
from ledger.store.chain import read_head

_RELIABLE_SPREADSHEET_DIGITS = 14  # A spreadsheet keeps 15, and may round the last of them.
_FIELDS_LEFT_OUT_OF_ENTRY_DETAILS = {*events.NumberEvent.model_fields, "month"}


class _EditedCell(NamedTuple):
    row: InputRow
    value: Decimal


def _account_named_in_price_label(label: str) -> str | None:
    """Finds the account that a price row's label names, as one event prices every account."""
    return next(
        (a for a, name in ACCOUNT_LABELS.items() if label.startswith(f"{name} price")), None
    )


def recorded_value(event: events.Event | None, label: str) -> Decimal | None:
    """Gives the value that an event records for the input with this label, if it has one."""
    if isinstance(event, events.TariffPriced):
        prices: dict[Any, Decimal] = event.prices
        account = _account_named_in_price_label(label)
        return prices.get(account, Decimal(0)) if account else None
    if isinstance(event, events.PredecessorNamed):
        return event.was_price
    return event.value if isinstance(event, events.NumberEvent | events.QuantityRecorded) else None


def _cell_equals_within_excel_precision(cell: str, value: Decimal) -> bool:
    try:
        number, is_percent = parse_number(cell)
    except ValueError:
        return False
    gap = EXACT.subtract(number.scaleb(-2 * is_percent), value).copy_abs()
    return bool(cell) and gap <= value.copy_abs().scaleb(-_RELIABLE_SPREADSHEET_DIGITS)


def _parse_edited_cell(cell: str, event: events.FigureEvent) -> Decimal:
    if isinstance(cell, UnusableCell) or not cell:
        raise ValueError(getattr(cell, "why", "Give a figure, or 0. To withdraw one, retract it."))
    item = ITEMS.get(event.item)
    if event.item == PRICE_X or getattr(event, "unit", "") == RATE or (item and item.unit == RATE):
        return parse_rate(cell, None, is_wacc=event.item.endswith("wacc"))
    value = parse_amount(cell)
    if value < 0 and isinstance(
        event, events.QuantityRecorded | events.ServiceCapped | events.ServicePriced
    ):
        raise ValueError("It can't be negative.")
    if value <= 0 and event.item == "cpi":
        raise ValueError("The CPI is an index number above 0.")
    return value


class _WorkbookEditReader:
    def __init__(self, workbook: OwnWorkbook, history: History, reading: Reading) -> None:
        self._workbook, self._reading = workbook, reading
        self._distributor = history.distributor(workbook.stamp.distributor)
        self._reference = history.reference
        both = self._reference.events | self._distributor.events
        self._events = {n: event for n, event in both.items() if n <= workbook.stamp.event}

    def _place_of_value_cell(self, row: InputRow) -> Place:
        origin = self._workbook.origin
        return Place(origin.path, origin.sheet, address(row.row, row.column))

    def _add_error_for_row(self, row: InputRow, text: str, code: str) -> None:
        place = self._place_of_value_cell(row)
        self._reading.add(error(f"{place}: {text}", code=code, event=row.event, place=place))

    def _read_edit_or_report_problem(
        self, row: InputRow
    ) -> Iterator[tuple[events.FigureEvent, _EditedCell]]:
        event, fixed = self._events.get(row.event or 0), self._workbook.fixed.get(row.label, ())
        was = recorded_value(event, row.label)
        if any(
            _cell_equals_within_excel_precision(row.value, each)
            for each in (*fixed, was)
            if each is not None
        ):
            return
        if isinstance(event, events.FigureEvent) and was is not None:
            try:
                yield event, _EditedCell(row, _parse_edited_cell(row.value, event))
            except ValueError as fault:
                found = quoted(row.value) if row.value else "nothing"
                self._add_error_for_row(row, f"found {found} for {row.label}. {fault}", "bad-cell")
        elif fixed and row.event:
            text = f"{row.label} was fixed by an approval. Put it back, or reopen the year first."
            self._add_error_for_row(row, text, "year-approved")
        elif row.value:
            place = self._place_of_value_cell(row)
            text = (
                f"{place}: {quoted(row.label)} is not a figure that the ledger had recorded, so "
                "its value is not read. Record it with `unders record`, or in a file of your own."
            )
            self._reading.add(warning(text, code="not-read", place=place))

    def _edit_conflicts_with_later_change(
        self, old: events.FigureEvent, now: events.FigureEvent | None, edit: _EditedCell
    ) -> bool:
        if now is None or any(
            getattr(now, f, 0) != getattr(old, f, 0) for f in ("unit", "measure")
        ):
            return True
        return recorded_value(now, edit.row.label) not in (
            recorded_value(old, edit.row.label),
            edit.value,
        )

    def _entry_for_edits(self, now: events.FigureEvent, edits: list[_EditedCell]) -> Entry:
        details = {
            name: getattr(now, name)
            for name in type(now).model_fields.keys() - _FIELDS_LEFT_OUT_OF_ENTRY_DETAILS
        }
        value = None
        if isinstance(now, events.TariffPriced):
            details["prices"] = now.prices | {
                _account_named_in_price_label(e.row.label): e.value for e in edits
            }
        elif isinstance(now, events.PredecessorNamed):
            details["was_price"] = edits[0].value
        else:
            value = edits[0].value
        name = self._distributor.name if now.distributor else None
        return Entry(
            *(name, now.year, now.account, now.item, now.name, now.status, value, details or None),
            origin=self._workbook.origin,
            row=edits[0].row.row,
            month=getattr(now, "month", None),
            is_an_edit=True,
        )

    def _entries_unless_in_conflict(
        self, old: events.FigureEvent, edits: list[_EditedCell]
    ) -> list[Entry]:
        now = (self._distributor if old.distributor else self._reference).current_event(old)
        conflicts = [e for e in edits if self._edit_conflicts_with_later_change(old, now, e)]
        if isinstance(now, events.TariffPriced) and not conflicts:
            return [self._entry_for_edits(now, edits)]  # A price has a row for each account.
        if now and not conflicts:
            return [self._entry_for_edits(now, [edit]) for edit in edits]
        since = f"is now {amount(now)} (event {now.number})" if now else "has been withdrawn"
        for edit in conflicts:
            text = (
                f"{subject(old)} was changed to {edit.row.value} here, but the ledger has changed "
                f"it too: it was {amount(old)}, and {since}. Put this cell back, or make the "
                "change in a fresh workbook."
            )
            self._add_error_for_row(edit.row, text, "changed-in-both")
        return []

    def read(self) -> None:
        edits: dict[int, list[_EditedCell]] = defaultdict(list)
        changed: dict[int, events.FigureEvent] = {}
        for row in self._workbook.inputs:
            for event, edit in self._read_edit_or_report_problem(row):
                changed[event.number] = event
                edits[event.number].append(edit)
        for number, event in changed.items():
            self._reading.entries += self._entries_unless_in_conflict(event, edits[number])
        path, stamp = self._workbook.origin.path, self._workbook.stamp
        text = f"{path} is this ledger's own workbook, from event {stamp.event}"
        self._reading.note_how_read(f"{text}, so only the changes on its Inputs sheet are read.")
        self._reading.add(*self._workbook.typed_over)
        if not changed:
            text += ", and no recorded figure on its Inputs sheet has been changed."
            self._reading.add(note(text, code="nothing-changed", place=Place(path)))


def _try_reading_workbook_as_edits(
    history: History, workbook: OwnWorkbook, wanted: str | None, reading: Reading
) -> bool:
    """Reads the edits in one of our workbooks. False means that it is to be read as tables."""
    stamp = workbook.stamp
    if not history.transaction or read_head(history.transaction, stamp.event).hash != stamp.hash:
        text = (
            f"{workbook.origin.path} was written from another ledger, or from a copy whose "
            "history differs. So the tables of its accounts are read, and its Inputs sheet is "
            "not."
        )
        reading.add(warning(text, code="other-ledger", place=Place(workbook.origin.path)))
        return False
    if wanted and fold(history.first_name(wanted)) != fold(history.first_name(stamp.distributor)):
        return False
    if workbook.is_public:
        text = (
            f"{workbook.origin.path} is a public version, from which no change can be imported. "
            "Make the changes in the confidential workbook, and import that."
        )
        reading.add(error(text, code="public-workbook", place=Place(workbook.origin.path)))
    elif history.head.number < stamp.event:
        text = f"{workbook.origin.path} is from event {stamp.event}. Give a later --as-of, or none."
        reading.add(error(text, code="bad-moment", place=Place(workbook.origin.path)))
    else:
        _WorkbookEditReader(workbook, history, reading).read()
    return True


def returned_workbook_reader(history: History) -> ReturnedWorkbookReader:
    return partial(_try_reading_workbook_as_edits, history)
