"""A file of typical customers: one quantity a row, or one customer a row."""

import os
from collections.abc import Iterator
from decimal import Decimal
from itertools import zip_longest

from domain.pricing.typical_customers import Use
from domain.values.findings import Finding, InputError, warning
from domain.values.names import listed, tidy
from domain.values.tariff_units import parse_unit
from ledger.readers.cells import Row, Sheet
from ledger.readers.formats.files import open_sheets
from ledger.readers.reading import Defaults, Reading
from ledger.readers.records import Layout, Record, heading, records
from ledger.readers.tariffs import units
from ledger.readers.tariffs.row_headings import measures_in, role_of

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


def _roles(cells: list[str]) -> dict[str, str]:
    """From each role to the file's own heading for it. A tariff is known by its code."""
    roles = {role_of(cell) or heading(cell): heading(cell) for cell in cells if cell.strip()}
    known_by = [roles[role] for role in ("code", "tariff", "title") if role in roles]
    return roles | {"tariff": known_by[0]} if known_by else roles


def _is_across(cells: list[str]) -> bool:
    roles = _roles(cells).keys()
    return roles >= {"customer", "tariff"} and not roles & {"component", "quantity"}


def _with_units(sheet: Sheet, header: Row) -> Row:
    number, below = next((row for row in sheet.top() if row[0] > header[0]), header)
    if not all(units.measure_of(cell.strip("() ")) for cell in below if cell.strip()):
        return header
    pairs = zip_longest(header[1], (cell.strip("() ") for cell in below), fillvalue="")
    return number, [f"{name} ({unit})" if unit else name for name, unit in pairs]


def _headed_quantity(cell: str, record: Record, column: str) -> tuple[Decimal, str | None]:
    measure = units.fitting(measures_in(record.form.titles[column]), None)
    return units.read_quantity(cell, record.form.style, measure)


def _component(title: str) -> str:
    """Its heading, without its unit. Other brackets are a part of its name."""
    bare = units.BRACKETS.sub(lambda found: "" if measures_in(found[0]) else found[0], title)
    name, _, last = tidy(bare).rpartition(" ")
    return name if name and units.measure_of(last) else tidy(bare)


def _across(sheet: Sheet, header: Row, reading: Reading) -> Iterator[Use]:
    """One component a column. An empty cell or a 0 is no use of it."""
    roles = _roles(header[1])
    names, its_class = (roles["customer"], roles["tariff"]), roles.get("class", "class")
    beside = {roles[role] for role in ("class", "note", "title", "code") if role in roles}
    beside |= {"tariff", *names}
    parts = tuple(name for name in map(heading, header[1]) if name and name not in beside)
    others = sorted(beside.intersection(map(heading, header[1])) - set(names))
    layout = Layout(LAYOUT.name, names, (*others, *parts), parts)
    for record in records(sheet, _with_units(sheet, header), layout, Defaults(), reading):
        customer, tariff = map(record.needed, names)
        read = {part: record.optional(part, _headed_quantity, record, part) for part in parts}
        used = {part: quantity for part, quantity in read.items() if quantity and quantity[0]}
        if not (used or record.faulty):
            record.fail(names[0], "The row has no quantity. Give one under a component.")
        place = f"{sheet.origin}, row {record.number}"
        for part, quantity in () if record.faulty else used.items():
            name = _component(record.form.titles[part])
            yield Use(place, customer, record.text(its_class), tariff, name, *quantity)


def _uses(sheet: Sheet, reading: Reading) -> Iterator[Use]:
    header = next(row for row in sheet.top() if _is_heading(row[1]))
    if _is_across(header[1]):
        yield from _across(sheet, header, reading)
        return
    for record in records(sheet, header, LAYOUT, Defaults(), reading):
        customer, tariff, component, given = map(record.needed, LAYOUT.required)
        quantity = record.read("quantity", _quantity, record) if given else None
        if quantity and not record.faulty:
            place = f"{sheet.origin}, row {record.number}"
            yield Use(place, customer, record.text("class"), tariff, component, *quantity)


def _is_heading(cells: list[str]) -> bool:
    """One that lacks a heading still counts, so that the error can name it."""
    named = set(map(heading, cells)) & set(LAYOUT.required)
    return len(named) >= len(LAYOUT.required) - 1 or _is_across(cells)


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
            f"{listed(LAYOUT.required)}, or under customer, tariff and each component."
        )
    if others := [sheet.origin.sheet for sheet in sheets if sheet not in read and sheet.size]:
        text = f"{os.fspath(path)}: these sheets are not read: {listed(others)}."
        reading.warnings.append(warning(text))
    return uses, reading.warnings
