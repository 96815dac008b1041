"""Reads price lists of services. A row gives one service, or a group's X factor and adjustment."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial

from domain.model.entries import Entry
from domain.values.decimals import MONEY_UNITS
from domain.values.figures import MONEY, RATE
from domain.values.findings import warning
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
from ledger.readers.named.headings import Shape, describe_block, find_block
from ledger.readers.named.records import Record
from ledger.readers.named.rows import Rows
from ledger.readers.numbers import parse_amount, parse_rate
from ledger.readers.words import notes
from ledger.readers.words.statuses import is_indicative
from ledger.readers.words.units import FRACTION, PERCENT, is_price_unit, normalise_price_unit

SHAPE = Shape(
    "services",
    "a price list",
    required=("service", "group"),
    optional=("distributor", "year", "unit", "cap", "price", "x_factor", "adjustment", "note"),
    numeric=("cap", "price", "x_factor", "adjustment"),
    money=("cap", "price", "adjustment"),
)
# These schedules rest on forecast CPI, so each year's update supersedes them without a reason.
_SCHEDULED_GROUPS = ("lighting", "exit-fee")


def _read_cap_or_price_without_gst(text: str, record: Record, column: str) -> Decimal:
    if (amount := parse_amount(text, record.form.style)) < 0:
        raise ValueError("A cap or price can't be negative.")
    return record.without_gst(column, amount)


def _read_unit(record: Record) -> str:
    """Gives a service's unit from its own column, or else from the cap's or price's heading."""
    if not record.has("unit") and record.form.defaults.get("unit") not in (
        *MONEY_UNITS,
        PERCENT,
        FRACTION,
    ):
        record.fill("unit")
    unit = record.text("unit")
    for column in filter(record.has, ("cap", "price", "adjustment")):
        stated = record.said_of(column, "unit")
        if MONEY_UNITS.get(stated):
            record.fail(column, f"Its heading says {stated}. Give it in dollars or cents.")
        elif column == "adjustment" or not is_price_unit(stated):
            if stated.startswith("c"):
                record.fail(column, "Its heading says cents. Give it in dollars.")
        elif compact_unit(unit) in ("", stated[0]):
            unit = unit if stated == "$" else stated
        elif _units_disagree(stated, unit):
            record.fail(column, f"Its heading says {stated}, but its unit is {unit}. Correct one.")
    if unit == "c" and not record.has("unit"):
        record.fail("unit", "The heading says cents. Give the whole unit, such as c/day.")
    return unit


def _units_disagree(stated: str, unit: str) -> bool:
    ours = normalise_price_unit(unit) if is_price_unit(unit) else "$"
    return stated[0] != ours[0] or ("/" in stated and stated != ours)


def _percent_or_fraction_unit(record: Record, column: str, unit: str) -> str | None:
    said = (fold(unit), record.said_of(column, "unit"))
    return next((each for each in said if each in (PERCENT, FRACTION)), None)


def _figures_in_record(
    record: Record, group: str | None
) -> list[tuple[str, str, Decimal | None, str]]:
    """Gives the item, status, value and unit of each figure that a row could have."""
    unit, style = _read_unit(record), record.form.style
    cap, price = (
        record.optional(name, _read_cap_or_price_without_gst, record, name)
        for name in ("cap", "price")
    )
    x_factor = record.optional(
        "x_factor", parse_rate, _percent_or_fraction_unit(record, "x_factor", unit), style
    )
    if group == "type-7" and x_factor:
        record.fail("x_factor", "Type 7 metering has no X factor. Leave it blank.")
    rate_unit = _percent_or_fraction_unit(record, "adjustment", unit)
    if is_rate := bool(rate_unit or "%" in record.cells.get("adjustment", "")):
        adjustment = record.optional("adjustment", parse_rate, rate_unit, style)
    else:
        adjustment = record.optional("adjustment", parse_amount, style)
    record.form.assumed_dollars |= not unit and any(map(record.has, ("cap", "price")))
    return [
        (PRICE_CAP, FORECAST if group in _SCHEDULED_GROUPS else ACTUAL, cap, unit),
        (PRICE, FORECAST, price, unit),
        (PRICE_X, ACTUAL, x_factor, RATE),
        (PRICE_ADJUSTMENT, ACTUAL, adjustment, RATE if is_rate else MONEY),
    ]


def _blank_na_and_poa_cells(record: Record) -> str:
    """Empties each cell that says n/a or POA, and returns the last such text."""
    said = ""
    for name in filter(record.has, SHAPE.numeric):
        if notes.why_no_figure(record.cells[name]) in (notes.ABSENT, notes.UNPUBLISHED):
            said, record.cells[name] = record.cells[name].strip(), ""
    return said


def _read_service(rows: Rows, record: Record) -> list[Entry]:
    no_price = _blank_na_and_poa_cells(record)
    if not any(map(record.has, SHAPE.numeric)):
        if no_price:
            rows.leave_out(
                record.number, f"{quoted(record.text('service'))} has {quoted(no_price)}"
            )
            return []
        text = "The row has no figure. Give a starting cap, a price, an x_factor or an adjustment."
        record.fail("cap", text)
    elif notes.why_no_figure(no_price) == notes.UNPUBLISHED:
        record.tell(
            warning, "service", f"It has {quoted(no_price)}, which is left out.", code="not-read"
        )
    distributor, year = record.distributor(), record.year(next(iter(record.form.said), ""))
    group, service = (
        record.read("group", match_name, SERVICE_GROUPS, "group"),
        record.text("service"),
    )
    figures, note = _figures_in_record(record, group), record.text("note") or None
    if not service and (record.has("cap") or record.has("price")):
        record.fail("service", "A cap or a price needs its service's name.")
    if year:
        rows.asker.of_period(record, year, questions.MID_YEAR)
    whose, source = (distributor, str(year), None), (note, record.form.origin, record.number)
    return [
        Entry(*whose, item, service, status, value, {"group": group, "unit": unit}, *source)
        for item, status, value, unit in figures
        if value is not None and not record.faulty
    ]


def _mark_service_columns(block: Block) -> None:
    describe_block(SHAPE, block)
    if MONEY_UNITS.get(block.all.get("unit")) and not block.all.is_stated("unit"):
        del block.all.settings["unit"]  # Prices are never in thousands, so this is asked about.
    is_dated = any(column.get("is") == "year" for column in block.columns.values())
    titles = [block.sheet.origin.sheet or "", *(title.text for title in block.titles)]
    if not is_dated and any(map(is_indicative, titles)):
        block.leave_out(block.all, "it is marked indicative")


def _build_entries(blocks: Sequence[Block], job: ImportJob) -> None:
    for block in blocks:
        rows = Rows(block, SHAPE, job)
        entries = [entry for record in rows for entry in _read_service(rows, record)]
        years = [parse_year(year) for year in {entry.year for entry in entries}]
        about_period = partial(questions.about_part_year, years=years, question=questions.MID_YEAR)
        rows.asker.of_remarks(about_period)
        rows.asker.of_headings(about_period, "cap", "price")
        rows.ask_of_unit()
        rows.say_how_read("services")
        job.reading.entries += entries


KIND = FileKind(SHAPE.kind, partial(find_block, SHAPE), _mark_service_columns, _build_entries)
