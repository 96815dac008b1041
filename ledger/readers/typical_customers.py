"""A file of typical customers: one quantity of one component a row."""

import os
from collections.abc import Iterator
from decimal import Decimal

from domain.pricing.typical_customers import Use
from domain.values.findings import Finding, InputError, warning
from domain.values.names import listed
from domain.values.tariff_units import parse_unit
from ledger.readers.cells import Sheet
from ledger.readers.files import open_sheets
from ledger.readers.reading import Defaults, Reading
from ledger.readers.records import Layout, Record, heading, records
from ledger.readers.tariffs import units
from ledger.readers.tariffs.row_headings import measures_in

LAYOUT = Layout(
    "a file of typical customers",
    required=("customer", "tariff", "component", "quantity"),
    optional=("class", "quantity_unit", "unit", "note"),
    numeric=("quantity",),
)


def _measure(cell: str) -> units.Measure | None:
    """Under `unit` there may stand the price's, such as c/kWh."""
    if "/" not in cell or units.measure_of(cell):
        return units.parse_measure(cell)
    return units.Measure(parse_unit(cell).measure or "customers")


def _quantity(cell: str, record: Record) -> tuple[Decimal, str | None]:
    own = record.optional("quantity_unit", _measure) or record.optional("unit", _measure)
    headed = units.fitting(measures_in(record.form.titles["quantity"]), None)
    if own and headed and own != headed:
        raise ValueError(f"Its heading says {headed}, but its row {own}. Make them agree.")
    return units.read_quantity(cell, record.form.style, own or headed)


def _uses(sheet: Sheet, reading: Reading) -> Iterator[Use]:
    header = next(row for row in sheet.top() if _is_heading(row[1]))
    for record in records(sheet, header, LAYOUT, Defaults(), reading):
        customer, tariff, component, given = map(record.needed, LAYOUT.required)
        quantity = record.read("quantity", _quantity, record) if given else None
        if quantity and not record.faulty:
            place = f"{sheet.origin}, row {record.number}"
            yield Use(place, customer, record.text("class"), tariff, component, *quantity)


def _is_heading(cells: list[str]) -> bool:
    """One that lacks a heading still counts, so that the error can name it."""
    return len(set(map(heading, cells)) & set(LAYOUT.required)) >= len(LAYOUT.required) - 1


def read_customers(path: str | os.PathLike[str]) -> tuple[list[Use], list[Finding]]:
    reading = Reading()
    with open_sheets(path) as sheets:
        read = [s for s in sheets if not s.hidden and any(_is_heading(c) for _, c in s.top())]
        uses = [use for sheet in read for use in _uses(sheet, reading)]
    if reading.problems:
        raise InputError(*(finding for _, _, finding in reading.problems))
    if not uses:
        raise InputError(
            f"{os.fspath(path)} has no typical customers. It needs rows under the headings "
            f"{listed(LAYOUT.required)}."
        )
    if others := [sheet.origin.sheet for sheet in sheets if sheet not in read and sheet.size]:
        text = f"{os.fspath(path)}: these sheets are not read: {listed(others)}."
        reading.warnings.append(warning(text))
    return uses, reading.warnings
