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
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import CERTAIN, Block, File, Part, cell_at
from ledger.readers.layout.titles import find_in_nearest_title
from ledger.readers.named.headings import (
    Schema,
    block_under,
    describe_block,
    find_block,
    full_heading,
    heading_name,
    named_columns,
)
from ledger.readers.named.record_reader import RecordReader
from ledger.readers.named.records import Record
from ledger.readers.numbers import is_figure
from ledger.readers.questions import PART_OF_YEAR, Question
from ledger.readers.reading import CustomerUseRow
from ledger.readers.tariffs.units import read_quantity
from ledger.readers.words import notes, periods, units
from ledger.readers.words.units import QuantityUnit

SCHEMA = Schema(
    "customers",
    "a file of typical customers",
    required=("customer", "tariff", "component", "quantity"),
    optional=("distributor", "class", "quantity_unit", "unit", "period", "note"),
    numeric=("quantity",),
)
_CUSTOMER_AND_TARIFF_COLUMNS = ("customer", "tariff")
_TARIFF_HEADINGS = ("tariff", "tariff_name")
_PERIODS_IN_A_YEAR = {"quarter": 4, "month": 12, "fortnight": 26, "week": 52, "day": 365}


def _has_one_customer_a_row(headings: Sequence[str]) -> bool:
    names = {"tariff" if n in _TARIFF_HEADINGS else n for n in map(heading_name, headings)}
    return names >= set(_CUSTOMER_AND_TARIFF_COLUMNS) and not names & {"component", "quantity"}


def _sample_cells_under_heading(block: Block, at: int) -> list[str]:
    rows = block.sheet.first_rows
    return [cell_at(cells, at) for number, cells in rows if number > block.headings[-1][0]]


def _find_typical_customers_table(file: File, sheet: Sheet) -> list[Block]:
    for row in sheet.first_rows:
        if _has_one_customer_a_row(row[1]):
            block = block_under(file, sheet, SCHEMA, row, CERTAIN)
            at = list(map(heading_name, row[1])).index("customer")
            customers = _sample_cells_under_heading(block, at)
            # In a list of volumes, a column headed Customer holds a count, and not a name.
            is_count = customers and all(is_figure(cell) for cell in customers if cell.strip())
            return [] if is_count and file.kind != SCHEMA.kind else [block]
    return find_block(SCHEMA, file, sheet)


def _component_columns(block: Block) -> dict[str, Part]:
    """Gives each column of quantities by its component's name, where a row is a customer."""
    columns = block.columns.values()
    return {c.name: c for c in columns if c.get("component") and c.get("use") != IGNORE}


def _choose_tariff_column_and_ignore_rivals(block: Block) -> None:
    """A tariff is known by its code, and by its name only where the file has no codes."""
    columns = [c for c in block.columns.values() if heading_name(c.text) in _TARIFF_HEADINGS]
    columns.sort(key=lambda c: (not re.search("code|ntc", fold(c.text)), fold(c.text)))
    if columns and "tariff" not in named_columns(block):
        block.infer(columns[0], **{"is": "tariff"})
    for column in columns:
        if not column.get("is"):
            block.leave_out(column, "another column names the tariffs")


def _holds_quantities(block: Block, column: Part) -> bool:
    has_figure = any(map(is_figure, _sample_cells_under_heading(block, column.at)))
    return has_figure or bool(units.split_units(full_heading(column))[1])


def _mark_as_component_column(block: Block, column: Part) -> None:
    name = periods.without_frequency(units.split_units(full_heading(column))[0])
    block.infer(column, component=name[:1].upper() + name[1:] or column.text)
    if units.names_percent(column.text):
        question = f"{quoted(column.text)} holds shares, but a bill needs each one's kWh."
        block.ask(column, question, code="bad-heading", use=IGNORE)


def _identify_customer_table_columns(block: Block) -> None:
    _choose_tariff_column_and_ignore_rivals(block)
    names = {c: c.get("is") or SCHEMA.column_for(full_heading(c)) for c in block.columns.values()}
    if not {"component", "quantity"} & set(names.values()):
        for column, name in names.items():
            if column.text and not (name or column.get("use")) and _holds_quantities(block, column):
                _mark_as_component_column(block, column)
    describe_block(_schema_for_wide_or_long_customer_table(block), block)


def _schema_for_wide_or_long_customer_table(block: Block) -> Schema:
    if not (components := tuple(_component_columns(block))):
        return SCHEMA
    optional = ("distributor", "class", "period", "note")
    return SCHEMA._replace(
        required=_CUSTOMER_AND_TARIFF_COLUMNS, optional=optional, numeric=components
    )


def _parse_quantity_unit(cell: str) -> QuantityUnit:
    """Reads a quantity's unit. The cell may give the price's unit instead, such as c/kWh."""
    if units.is_price_unit(cell):
        return QuantityUnit(parse_unit(cell).measure or "customers")
    return units.parse_quantity_unit(periods.without_frequency(cell))


def _quantity_unit_in_heading(record: Record, column: str) -> QuantityUnit | None:
    stated = record.setting(column, "unit")
    texts = [stated] if stated else units.split_units(record.context.headings[column])[1]
    texts = texts or record.context.defaults.get("unit", "").split()
    choices = list(map(_parse_quantity_unit, texts))
    if len(choices) > 1 and "quantity_unit" not in record.cells:
        raise ValueError("Its heading names several units. Give this row's under quantity_unit.")
    return choices[0] if len(choices) == 1 else None


def _parse_quantity_and_unit(cell: str, record: Record, column: str) -> tuple[Decimal, str | None]:
    in_row = record.optional("quantity_unit", _parse_quantity_unit)
    in_row = in_row or record.optional("unit", _parse_quantity_unit)
    in_heading = _quantity_unit_in_heading(record, column)
    if in_row and in_heading and in_row != in_heading:
        raise ValueError(f"Its heading says {in_heading}, but its row {in_row}. Make them agree.")
    return read_quantity(cell, record.context.style, in_row or in_heading)


class _TypicalCustomerReader:
    """Reads one block, and turns a quarter's or a month's use into a year's."""

    def __init__(self, block: Block, job: ImportJob) -> None:
        self.block, self.records = (
            block,
            RecordReader(block, _schema_for_wide_or_long_customer_table(block), job),
        )
        columns = _component_columns(block)
        self.component_by_column = {name: c.get("component") for name, c in columns.items()}
        match = find_in_nearest_title(block, periods.frequency_in)
        self.title_with_period = match.title.text if match else ""
        self.scaled_period_by_text: dict[str, str] = {}

    def _scale_usage_to_a_year(self, record: Record, column: str, use: Use) -> Use:
        """Demand and customers are averages, so only energy is multiplied."""
        stated = record.cells.get("period", "").strip() or record.setting(column, "period")
        texts = [stated, f"per {stated}"]
        texts += [record.cells.get(name, "") for name in ("quantity_unit", "unit", "note")]
        texts += [record.context.headings[column], self.title_with_period]
        text = next(filter(periods.frequency_in, texts), "")
        period = "year" if stated == periods.WHOLE_YEAR else periods.frequency_in(text) or "year"
        if period == "year" or (use.measure and kind_of_measure(use.measure) != ENERGY):
            return use
        if period not in _PERIODS_IN_A_YEAR or not (use.measure or use.quantity == 1):
            cure = "Give the year's quantity, or else its unit and a period such as quarter."
            record.refuse(column, f"{quoted(text)} is not a year. {cure}", code="part-of-year")
        if not use.measure or record.is_refused:
            return use
        self.scaled_period_by_text[text] = period
        return use._replace(quantity=EXACT.multiply(use.quantity, _PERIODS_IN_A_YEAR[period]))

    def _read_yearly_use_of_each_component(self, record: Record) -> Iterator[Use]:
        customer, tariff = record.required_text("customer"), record.required_text("tariff")
        # With a column for each component, a blank or a zero means that the customer has none.
        skips_zeros = bool(self.component_by_column)
        components = self.component_by_column or {"quantity": record.required_text("component")}
        place = f"{record.context.origin}, row {record.number}"
        for column, component in components.items():
            is_nil = notes.why_no_figure(record.cells.get(column, "")) in (notes.ABSENT, notes.NIL)
            if (skips_zeros and is_nil) or not record.required_text(column):
                continue
            quantity = record.read(column, _parse_quantity_and_unit, record, column)
            if quantity and (quantity[0] or not skips_zeros):
                use = Use(place, customer, record.text("class"), tariff, component, *quantity)
                yield self._scale_usage_to_a_year(record, column, use)

    def _questions_about_part_year_notes(self, text: str) -> Iterator[Question]:
        """A note is met only after the rows that it is about, so it can't be applied to them."""
        period = periods.frequency_in(text)
        if period and period not in ("year", *self.scaled_period_by_text.values()):
            why = f"Quantities are read as a year's. If they are a {period}'s, say so."
            yield PART_OF_YEAR._replace(why=why, answer=period)
        if periods.period_in(text) and not periods.could_be_whole_year(text):
            why = "It names a part of a year. Give the year's quantities, and say so."
            yield PART_OF_YEAR._replace(why=why)

    def read(self) -> Iterator[CustomerUseRow]:
        block, records = self.block, self.records
        for record in records:
            uses = list(self._read_yearly_use_of_each_component(record))
            if not (uses or record.is_refused):
                record.refuse("customer", "The row has no quantity. Give one under a component.")
            record.fill_blank("distributor")
            distributor = record.text("distributor")
            if not record.is_refused:
                for use in uses:
                    yield CustomerUseRow(use, distributor, block.sheet.origin, record.number)
        headings = [records.context.headings[name] for name in records.context.figure_settings]
        if records.count and not any(map(periods.frequency_in, headings)):
            records.questioner.ask_about_titles(self._questions_about_part_year_notes)
        for words, period in self.scaled_period_by_text.items():
            times = _PERIODS_IN_A_YEAR[period]
            text = f"it says {quoted(words)}, so energy is multiplied by {times}."
            block.report(warning, block.place(), text, code="usage-scaled")
        records.report_how_read("typical customers")


def _read_typical_customers(blocks: Sequence[Block], job: ImportJob) -> None:
    for block in blocks:
        job.reading.customers += _TypicalCustomerReader(block, job).read()


KIND = FileKind(
    SCHEMA.kind,
    _find_typical_customers_table,
    _identify_customer_table_columns,
    _read_typical_customers,
)
