"""Reads price lists of services. A row gives one service, or a group's X factor and adjustment."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from domain.model.entries import Entry
from domain.values.decimals import MONEY_UNITS
from domain.values.figures import MONEY, RATE
from domain.values.items import (
    ACTUAL,
    FORECAST,
    PRICE,
    PRICE_ADJUSTMENT,
    PRICE_CAP,
    PRICE_X,
    SERVICE_GROUPS,
    match_name,
)
from domain.values.names import fold, quoted
from domain.values.tariff_units import compact_unit
from domain.values.years import parse_year
from ledger.readers import questions
from ledger.readers.kind import FileKind, ImportJob
from ledger.readers.layout.model import Block
from ledger.readers.named.headings import Schema, describe_block, find_block
from ledger.readers.named.record_reader import RecordReader
from ledger.readers.named.records import Record
from ledger.readers.numbers import parse_amount, parse_rate
from ledger.readers.words import notes
from ledger.readers.words.statuses import is_indicative
from ledger.readers.words.units import RATE_UNITS, is_price_unit, normalise_price_unit

SCHEMA = Schema(
    "services",
    "a price list",
    required=("service", "group"),
    optional=("distributor", "year", "unit", "cap", "price", "x_factor", "adjustment", "note"),
    numeric=("cap", "price", "x_factor", "adjustment"),
    money=("cap", "price", "adjustment"),
)
# These groups' caps rest on forecast CPI, so the user need give no reason for updating them.
_GROUPS_WHOSE_CAPS_HAVE_FORECAST_STATUS = ("lighting", "exit-fee")


class _ServiceFigure(NamedTuple):
    item: str
    status: str
    value: Decimal | None
    unit: str


def _parse_price_without_gst(text: str, record: Record, column: str) -> Decimal:
    if (amount := parse_amount(text, record.context.style)) < 0:
        raise ValueError("A cap or price can't be negative.")
    return record.without_gst(column, amount)


def _read_service_unit(record: Record) -> str:
    """Gives a service's unit from its own column, or else from the cap's or price's heading."""
    if record.context.defaults.get("unit") not in (*MONEY_UNITS, *RATE_UNITS):
        record.fill_blank("unit")
    unit = record.text("unit")
    for column in filter(record.cells.__contains__, SCHEMA.money):
        in_heading = record.setting(column, "unit")
        if MONEY_UNITS.get(in_heading):
            record.refuse(column, f"Its heading says {in_heading}. Give it in dollars or cents.")
        elif column == "adjustment" or not is_price_unit(in_heading):
            if in_heading.startswith("c"):
                record.refuse(column, "Its heading says cents. Give it in dollars.")
        elif compact_unit(unit) in ("", in_heading[0]):
            unit = unit if in_heading == "$" else in_heading
        elif _heading_and_row_price_units_disagree(in_heading, unit):
            text = f"Its heading says {in_heading}, but its unit is {unit}. Correct one."
            record.refuse(column, text)
    if unit == "c" and "unit" not in record.cells:
        record.refuse("unit", "The heading says cents. Give the whole unit, such as c/day.")
    return unit


def _heading_and_row_price_units_disagree(in_heading: str, in_row: str) -> bool:
    in_row = normalise_price_unit(in_row) if is_price_unit(in_row) else "$"
    return in_heading[0] != in_row[0] or ("/" in in_heading and in_heading != in_row)


def _percent_or_fraction_unit_if_stated(
    record: Record, column: str, unit_in_row: str
) -> str | None:
    given = (fold(unit_in_row), record.setting(column, "unit"))
    return next((unit for unit in given if unit in RATE_UNITS), None)


def _read_service_figures(record: Record, group: str | None) -> list[_ServiceFigure]:
    unit, style = _read_service_unit(record), record.context.style
    cap = record.optional("cap", _parse_price_without_gst, record, "cap")
    price = record.optional("price", _parse_price_without_gst, record, "price")
    rate_unit = _percent_or_fraction_unit_if_stated(record, "x_factor", unit)
    x_factor = record.optional("x_factor", parse_rate, rate_unit, style)
    if group == "type-7" and x_factor:
        record.refuse("x_factor", "Type 7 metering has no X factor. Leave it blank.")
    rate_unit = _percent_or_fraction_unit_if_stated(record, "adjustment", unit)
    if is_rate := bool(rate_unit or "%" in record.cells.get("adjustment", "")):
        adjustment = record.optional("adjustment", parse_rate, rate_unit, style)
    else:
        adjustment = record.optional("adjustment", parse_amount, style)
    record.context.assumed_dollars |= not unit and record.has_any(("cap", "price"))
    cap_status = FORECAST if group in _GROUPS_WHOSE_CAPS_HAVE_FORECAST_STATUS else ACTUAL
    return [
        _ServiceFigure(PRICE_CAP, cap_status, cap, unit),
        _ServiceFigure(PRICE, FORECAST, price, unit),
        _ServiceFigure(PRICE_X, ACTUAL, x_factor, RATE),
        _ServiceFigure(PRICE_ADJUSTMENT, ACTUAL, adjustment, RATE if is_rate else MONEY),
    ]


def _clear_placeholder_cells(record: Record) -> str:
    """Empties each cell that says n/a, POA or the like, and returns the last such text."""
    placeholder = ""
    for name in filter(record.cells.__contains__, SCHEMA.numeric):
        if notes.why_no_figure(record.cells[name]) in (notes.ABSENT, notes.UNPUBLISHED):
            placeholder = record.cells.pop(name).strip()
    return placeholder


def _read_entries_from_service_row(reader: RecordReader, record: Record) -> list[Entry]:
    placeholder = _clear_placeholder_cells(record)
    if not record.has_any(SCHEMA.numeric):
        if placeholder:
            why = f"{quoted(record.text('service'))} has {quoted(placeholder)}"
            reader.leave_out(record.number, why)
            return []
        text = "The row has no figure. Give a starting cap, a price, an x_factor or an adjustment."
        record.refuse("cap", text)
    elif notes.why_no_figure(placeholder) == notes.UNPUBLISHED:
        record.warn("service", f"It has {quoted(placeholder)}, which is left out.", code="not-read")
    distributor = record.distributor()
    year = record.year(next(iter(record.context.figure_settings), ""))
    group = record.read("group", match_name, SERVICE_GROUPS, "group")
    service = record.text("service")
    figures, note = _read_service_figures(record, group), record.text("note") or None
    if not service and record.has_any(("cap", "price")):
        record.refuse("service", "A cap or a price needs its service's name.")
    if year:
        reader.questioner.doubt_part_year_row(record, year, questions.MID_YEAR)
    entries = []
    for item, status, value, unit in figures:
        if value is not None and not record.is_refused:
            details = {"group": group, "unit": unit}
            entry = Entry(distributor, str(year), None, item, service, status, value, details, note)
            entry.origin, entry.row = record.context.origin, record.number
            entries.append(entry)
    return entries


def _infer_price_list_layout(block: Block) -> None:
    describe_block(SCHEMA, block)
    if MONEY_UNITS.get(block.all.get("unit")) and not block.all.is_stated("unit"):
        # Prices are never in thousands or millions, so the user is asked about such a title.
        del block.all.settings["unit"]
    has_year_column = any(column.get("is") == "year" for column in block.columns.values())
    titles = [block.sheet.origin.sheet or "", *(title.text for title in block.titles)]
    if not has_year_column and any(map(is_indicative, titles)):
        block.leave_out(block.all, "it is marked indicative")


def _build_entries(blocks: Sequence[Block], job: ImportJob) -> None:
    for block in blocks:
        reader = RecordReader(block, SCHEMA, job)
        entries = [
            entry for record in reader for entry in _read_entries_from_service_row(reader, record)
        ]
        years = [parse_year(year) for year in {entry.year for entry in entries}]
        reader.questioner.ask_about_part_years(years, questions.MID_YEAR, "cap", "price")
        reader.ask_about_scale_if_dollars_assumed()
        reader.report_how_read("services")
        job.reading.entries += entries


KIND = FileKind(SCHEMA.kind, partial(find_block, SCHEMA), _infer_price_list_layout, _build_entries)
