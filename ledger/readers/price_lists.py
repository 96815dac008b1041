"""Price lists: one service a row, or a group's X factor and adjustment."""

from decimal import Decimal

from domain.model.entries import Entry
from domain.values.figures import MONEY, RATE
from domain.values.items import (
    ACTUAL,
    FORECAST,
    GROUPS,
    PRICE,
    PRICE_ADJUSTMENT,
    PRICE_CAP,
    PRICE_X,
    choose,
)
from domain.values.names import fold, listed
from domain.values.tariff_units import bare_unit
from ledger.readers.numbers import (
    FRACTION,
    PERCENT,
    Style,
    parse_amount,
    parse_rate,
    units_named_in,
)
from ledger.readers.qualifiers import price_unit_in
from ledger.readers.records import Layout, Record

LAYOUT = Layout(
    "a price list",
    required=("service", "group"),
    optional=("distributor", "year", "unit", "cap", "price", "x_factor", "adjustment", "note"),
    numeric=("cap", "price", "x_factor", "adjustment"),
    vetted=True,
)
# These schedules rest on forecast CPI, so each year's update supersedes them without a reason.
_SCHEDULED = ("lighting", "exit-fee")


def _fee(text: str, style: Style) -> Decimal:
    if (amount := parse_amount(text, style)) < 0:
        raise ValueError("A cap or price can't be negative.")
    return amount


def _unit(record: Record) -> str:
    """From its own column, or else from the heading of the cap or the price."""
    unit = record.text("unit")
    for column in filter(record.has, ("cap", "price", "adjustment")):
        title = record.form.titles[column]
        if scales := units_named_in(title) - {"$"}:
            record.fail(column, f"Its heading says {listed(scales)}. Give it in dollars or cents.")
        elif (stated := price_unit_in(title)) and column == "adjustment":
            if stated.startswith("c"):
                record.fail(column, "Its heading says cents. Give it in dollars.")
        elif stated and bare_unit(unit) in ("", stated[0]):
            unit = unit if stated == "$" else stated
        elif stated and _contradicts(stated, unit):
            record.fail(column, f"Its heading says {stated}, but its unit is {unit}. Correct one.")
    if unit == "c" and not record.has("unit"):
        record.fail("unit", "The heading says cents. Give the whole unit, such as c/day.")
    return unit


def _contradicts(stated: str, unit: str) -> bool:
    ours = price_unit_in(f"({unit})") or "$"
    return stated[0] != ours[0] or ("/" in stated and stated != ours)


def read_service(record: Record) -> list[Entry]:
    distributor, year, style = record.distributor(), record.year(), record.form.style
    group, service, unit = (
        record.read("group", choose, GROUPS, "group"),
        record.text("service"),
        _unit(record),
    )
    note, titles = record.text("note") or None, record.form.titles

    def rate_unit(column: str) -> str | None:
        if fold(unit) in (PERCENT, FRACTION):
            return fold(unit)
        return PERCENT if "%" in titles.get(column, "") else None

    as_rate = "%" in record.cells.get("adjustment", "") or rate_unit("adjustment")
    adjustment = (parse_rate, rate_unit("adjustment"), style) if as_rate else (parse_amount, style)
    figures = [
        (
            PRICE_CAP,
            FORECAST if group in _SCHEDULED else ACTUAL,
            record.optional("cap", _fee, style),
            unit,
        ),
        (PRICE, FORECAST, record.optional("price", _fee, style), unit),
        (
            PRICE_X,
            ACTUAL,
            record.optional("x_factor", parse_rate, rate_unit("x_factor"), style),
            RATE,
        ),
        (
            PRICE_ADJUSTMENT,
            ACTUAL,
            record.optional("adjustment", *adjustment),
            RATE if as_rate else MONEY,
        ),
    ]
    record.form.assumed_dollars |= not unit and any(map(record.has, ("cap", "price")))
    if not service and (record.has("cap") or record.has("price")):
        record.fail("service", "A cap or a price needs its service's name.")
    if group == "type-7" and figures[2][2]:
        record.fail("x_factor", "Type 7 metering has no X factor. Leave it blank.")
    if not any(map(record.has, LAYOUT.numeric)):
        record.fail(
            "cap",
            "The row has no figure. Give a starting cap, a price, an x_factor or an adjustment.",
        )
    if record.faulty:
        return []
    return [
        Entry(
            distributor,
            str(year),
            None,
            item,
            service,
            status,
            value,
            {"group": group, "unit": its_unit},
            note,
            record.form.origin,
            record.number,
        )
        for item, status, value, its_unit in figures
        if value is not None
    ]
