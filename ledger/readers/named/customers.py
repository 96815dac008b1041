"""Reads a file of typical customers, with one quantity a row or one customer a row."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from domain.pricing.typical_customers import Use
from domain.values.decimals import EXACT
from domain.values.findings import warning
from domain.values.names import fold, quoted
from domain.values.tariff_units import ENERGY, kind_of_measure, parse_unit
from ledger.readers.cells import Sheet
from ledger.readers.kind import FileKind, ImportJob
from ledger.readers.layout.model import CERTAIN, Block, File, Part, cell_at
from ledger.readers.layout.titles import find_in_nearest_title
from ledger.readers.named.headings import (
    Shape,
    block_under,
    describe_block,
    find_block,
    heading_name,
    heading_of,
    named_columns,
)
from ledger.readers.named.records import Record
from ledger.readers.named.rows import Rows
from ledger.readers.numbers import is_figure
from ledger.readers.questions import Question
from ledger.readers.reading import CustomerUseRow
from ledger.readers.tariffs.units import read_quantity
from ledger.readers.words import notes, periods, units
from ledger.readers.words.units import QuantityUnit

SHAPE = Shape(
    "customers",
    "a file of typical customers",
    required=("customer", "tariff", "component", "quantity"),
    optional=("distributor", "class", "quantity_unit", "unit", "period", "note"),
    numeric=("quantity",),
)
_REQUIRED_COLUMNS = ("customer", "tariff")
_TARIFF_HEADINGS = ("tariff", "tariff_name")
_TIMES_A_YEAR = {"year": 1, "quarter": 4, "month": 12, "fortnight": 26, "week": 52, "day": 365}


def _has_one_customer_a_row(headings: Sequence[str]) -> bool:
    names = {"tariff" if n in _TARIFF_HEADINGS else n for n in map(heading_name, headings)}
    return names >= set(_REQUIRED_COLUMNS) and not names & {"component", "quantity"}


def _find_typical_customers_table(file: File, sheet: Sheet) -> list[Block]:
    """Finds the table of typical customers on a sheet.

    In a list of volumes, a column headed Customer holds a count, and not a name.
    """
    top = sheet.first_rows()
    for row in (row for row in top if _has_one_customer_a_row(row[1])):
        at = [*map(heading_name, row[1])].index("customer")
        block = block_under(file, sheet, SHAPE, row, CERTAIN)
        below = [cell_at(cells, at) for number, cells in top if number > block.headings[-1][0]]
        is_count = below and all(is_figure(cell) for cell in below if cell.strip())
        return [] if is_count and file.kind != SHAPE.kind else [block]
    return find_block(SHAPE, file, sheet)


def _component_columns(block: Block) -> dict[str, Part]:
    """Gives each column of quantities by its component's name, where a row is a customer."""
    columns = [each for each in block.columns.values() if each.get("component")]
    return {column.name: column for column in columns if column.get("use") != "ignore"}


def _mark_column_that_names_tariffs(block: Block) -> None:
    """Chooses the column that names each customer's tariff.

    A tariff is known by its code, and by its name only where the file has no codes.
    """
    columns = [c for c in block.columns.values() if heading_name(c.text) in _TARIFF_HEADINGS]
    columns.sort(key=lambda c: (not re.search("code|ntc", fold(c.text)), fold(c.text)))
    if columns and "tariff" not in named_columns(block):
        block.infer(columns[0], **{"is": "tariff"})
    for column in columns:
        if not column.get("is"):
            block.leave_out(column, "another column names the tariffs")


def _holds_quantities(block: Block, column: Part) -> bool:
    """Says whether a column holds quantities.

    A column of words is no component, unless its heading has a unit.
    """
    below = (cells for number, cells in block.sheet.first_rows() if number > block.headings[-1][0])
    has_figure = any(is_figure(cell_at(cells, column.at)) for cells in below)
    return has_figure or bool(units.split_units(heading_of(column))[1])


def _mark_tariff_and_component_columns(block: Block) -> None:
    _mark_column_that_names_tariffs(block)
    names = {c: c.get("is") or SHAPE.name_of(heading_of(c)) for c in block.columns.values()}
    for column, name in () if {"component", "quantity"} & {*names.values()} else names.items():
        if column.text and not (name or column.get("use")) and _holds_quantities(block, column):
            bare = periods.without_frequency(units.split_units(heading_of(column))[0])
            block.infer(column, component=bare[:1].upper() + bare[1:] or column.text)
            if units.names_percent(column.text):
                question = f"{quoted(column.text)} holds shares, but a bill needs each one's kWh."
                block.ask(column, question, code="bad-heading", use="ignore")
    describe_block(_expected_columns_for_block(block), block)


def _expected_columns_for_block(block: Block) -> Shape:
    if not (components := tuple(_component_columns(block))):
        return SHAPE
    optional = ("distributor", "class", "period", "note")
    return SHAPE._replace(required=_REQUIRED_COLUMNS, optional=optional, numeric=components)


def _parse_quantity_unit(cell: str) -> QuantityUnit:
    """Reads a quantity's unit. The cell may give the price's unit instead, such as c/kWh."""
    if units.is_price_unit(cell):
        return QuantityUnit(parse_unit(cell).measure or "customers")
    return units.parse_quantity_unit(periods.without_frequency(cell))


def _unit_in_heading(record: Record, column: str) -> QuantityUnit | None:
    heading = record.form.headings[column]
    stated = record.said_of(column, "unit")
    found = [stated] if stated else units.split_units(heading)[1]
    measures = [
        _parse_quantity_unit(each) for each in found or record.form.defaults.get("unit", "").split()
    ]
    if measures[1:] and not record.has("quantity_unit"):
        raise ValueError("Its heading names several units. Give this row's under quantity_unit.")
    return None if measures[1:] else next(iter(measures), None)


def _read_quantity_cell(cell: str, record: Record, column: str) -> tuple[Decimal, str | None]:
    own = record.optional("quantity_unit", _parse_quantity_unit) or record.optional(
        "unit", _parse_quantity_unit
    )
    headed = _unit_in_heading(record, column)
    if own and headed and own != headed:
        raise ValueError(f"Its heading says {headed}, but its row {own}. Make them agree.")
    return read_quantity(cell, record.form.style, own or headed)


class _CustomerReader:
    """Reads one block, and turns a quarter's or a month's use into a year's."""

    def __init__(self, block: Block, job: ImportJob) -> None:
        self.block, self.rows = block, Rows(block, _expected_columns_for_block(block), job)
        self.components = {
            name: c.get("component") for name, c in _component_columns(block).items()
        }
        titled = find_in_nearest_title(block, periods.frequency_in)
        self.titled = titled.title.text if titled else ""
        # This holds each period that was scaled, by the words that gave it.
        self.scaled: dict[str, str] = {}

    def _scale_usage_to_a_year(self, record: Record, column: str, use: Use) -> Use:
        """Scales a month's or a quarter's use up to a year's.

        Demand and customers are averages, so only energy is multiplied.
        """
        beside = (record.cells.get(name, "") for name in ("quantity_unit", "unit", "note"))
        stated = record.cells.get("period", "").strip() or record.said_of(column, "period")
        texts = [stated, f"per {stated}", *beside, record.form.headings[column], self.titled]
        text = next(filter(periods.frequency_in, texts), "")
        each = "year" if stated == periods.WHOLE_YEAR else periods.frequency_in(text) or "year"
        if each == "year" or (use.measure and kind_of_measure(use.measure) != ENERGY):
            return use
        if each not in _TIMES_A_YEAR or not (use.measure or use.quantity == 1):
            cure = "Give the year's quantity, or else its unit and a period such as quarter."
            record.fail(column, f"{quoted(text)} is not a year. {cure}", code="part-of-year")
        if not use.measure or record.faulty:
            return use
        self.scaled[text] = each
        return use._replace(quantity=EXACT.multiply(use.quantity, _TIMES_A_YEAR[each]))

    def _read_component_usage_in_row(self, record: Record) -> Iterator[Use]:
        customer, tariff = map(record.needed, _REQUIRED_COLUMNS)
        columns = self.components or {"quantity": record.needed("component")}
        place = f"{record.form.origin}, row {record.number}"
        for column, component in columns.items():
            is_idle = notes.why_no_figure(record.cells[column]) in (notes.ABSENT, notes.NIL)
            if (self.components and is_idle) or not record.needed(column):
                continue
            quantity = record.read(column, _read_quantity_cell, record, column)
            if quantity and (quantity[0] or not self.components):
                use = Use(place, customer, record.text("class"), tariff, component, *quantity)
                yield self._scale_usage_to_a_year(record, column, use)

    def _questions_about_part_year_notes(self, text: str) -> Iterator[Question]:
        """Asks about a note that could change the quantities.

        A note is met only after the rows that it speaks of, so it can't be applied.
        """
        each = periods.frequency_in(text)
        if each not in (None, "year", *self.scaled.values()):
            why = f"Quantities are read as a year's. If they are a {each}'s, say so."
            yield Question(code="part-of-year", why=why, key="period", answer=str(each))
        if periods.period_in(text) and not periods.could_be_whole_year(text):
            why = "It names a part of a year. Give the year's quantities, and say so."
            yield Question("part-of-year", why, "period", periods.WHOLE_YEAR)

    def read(self) -> Iterator[CustomerUseRow]:
        for record in self.rows:
            uses = list(self._read_component_usage_in_row(record))
            if not (uses or record.faulty):
                record.fail("customer", "The row has no quantity. Give one under a component.")
            record.fill("distributor")
            source = record.text("distributor"), self.block.sheet.origin, record.number
            yield from (CustomerUseRow(use, *source) for use in uses if not record.faulty)
        headings = [self.rows.form.headings[name] for name in self.rows.form.said]
        if self.rows.count and not any(map(periods.frequency_in, headings)):
            self.rows.asker.of_remarks(self._questions_about_part_year_notes)
        for text, each in self.scaled.items():
            said = f"it says {quoted(text)}, so energy is multiplied by {_TIMES_A_YEAR[each]}."
            self.block.report(warning, self.block.place(), said, code="usage-scaled")
        self.rows.say_how_read("typical customers")


def _build_customers(blocks: Sequence[Block], job: ImportJob) -> None:
    for block in blocks:
        job.reading.customers += _CustomerReader(block, job).read()


KIND = FileKind(
    SHAPE.kind, _find_typical_customers_table, _mark_tariff_and_component_columns, _build_customers
)
