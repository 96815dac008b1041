"""Tariff files: one component a row, with its prices and a quantity."""

from domain.model.entries import Entry
from domain.values.items import ACCOUNTS, FORECAST, QUANTITY, TARIFF
from domain.values.tariff_units import parse_unit
from ledger.readers.entries import parse_status
from ledger.readers.numbers import parse_amount
from ledger.readers.records import Layout, Record

LAYOUT = Layout(
    "a tariff file",
    required=("class", "tariff", "component", "unit", "quantity"),
    optional=("distributor", "year", *ACCOUNTS, "status", "days", "note"),
    numeric=(*ACCOUNTS, "quantity"),
)


def read_component(record: Record) -> list[Entry]:
    distributor, year, style = record.distributor(), record.year(), record.form.style
    tariff_class, tariff, component = (
        record.needed(column) for column in ("class", "tariff", "component")
    )
    unit, status = (
        record.read("unit", parse_unit),
        record.optional("status", parse_status) or FORECAST,
    )
    prices = {
        a: each for a in ACCOUNTS if (each := record.optional(a, parse_amount, style)) is not None
    }
    quantity, days = (
        record.optional("quantity", parse_amount, style),
        record.optional("days", parse_amount, style),
    )
    if not record.has("quantity"):
        record.fail("quantity", "A price needs a quantity. Write 0 if none is expected.")
    elif quantity is not None and quantity < 0:
        record.fail(
            "quantity", "A quantity can't be negative. For a rebate, make the price negative."
        )
    if days is not None and year and (days != int(days) or not 0 < days <= year.days):
        record.fail(
            "days", f"Give whole days from 1 to {year.days}, or leave it blank for all of {year}."
        )
    if record.faulty or unit is None:
        return []

    identity = {
        "tariff_class": tariff_class,
        "tariff": tariff,
        "component": component,
        "unit": str(unit),
    }
    name, note, origin = (
        f"{tariff_class} / {tariff} / {component}",
        record.text("note") or None,
        record.form.origin,
    )
    price = Entry(
        distributor,
        str(year),
        None,
        TARIFF,
        name,
        FORECAST,
        None,
        identity | {"prices": prices},
        note,
        origin,
        record.number,
    )
    price.repeated = status != FORECAST
    season = {"days": int(days) if days and unit.time else None}
    amount = Entry(
        distributor,
        str(year),
        None,
        QUANTITY,
        name,
        status,
        quantity,
        identity | season,
        note,
        origin,
        record.number,
    )
    return [price, amount] if prices else [amount]
