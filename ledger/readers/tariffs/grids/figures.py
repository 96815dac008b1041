"""Reads a block's cells: each is a price or a quantity of one tariff's component."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from domain.values.items import FORECAST
from domain.values.names import fold
from domain.values.tariff_units import TariffUnit
from domain.values.years import Year
from ledger.readers.cells import Broken, Row, shown_unit
from ledger.readers.entries import parse_status
from ledger.readers.reading import Defaults, Reading
from ledger.readers.records import Form, Record
from ledger.readers.tariffs import units, words
from ledger.readers.tariffs.grids import scope
from ledger.readers.tariffs.grids.beside import vet_row
from ledger.readers.tariffs.grids.blocks import Block
from ledger.readers.tariffs.grids.choosing import Chosen
from ledger.readers.tariffs.grids.columns import Column, has_unit, stated_unit
from ledger.readers.tariffs.grids.headings import NAMING, cell_at, is_figure
from ledger.readers.tariffs.totals import Place
from ledger.readers.tariffs.units import Measure

_DASH = re.compile(r"\$? ?-+|nil")
_NOT_APPLICABLE = re.compile(r"n/?a|n\.a\.?|not applicable|")
_TOTAL = re.compile(r"^(?:sub ?|grand )?totals?\b|\b(?:sub ?)?totals?$|^all tariffs$")
_NO_UNIT = (
    "Its figures have no unit. Put one in the heading, as in Peak (c/kWh) or Peak (MWh), or "
    "delete the column."
)
_NOT_A_PRICE = (
    "That is not a price. Write the price, with a row for each site if they differ, or empty the "
    "cell if nothing is charged."
)
_MARKED = re.compile(r"(.*?[0-9]) ?(?:[*†‡^#¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠ]+|[(\[]\w[)\]])")
_SUMMED = re.compile(
    r"\b(?:customer|connection|nmi|[km](?:w|va)) (?:days|months)\b|(?<![0-9] )\b[kmg]wh\b"
)


class Line(NamedTuple):
    block: Block
    row: Row
    distributor: str
    tariff_class: str  # from a column of its own
    tariff: str
    title: str
    is_coded: bool
    note: str | None


@dataclass(eq=False)
class Figure:
    line: Line
    column: Column
    year: Year
    value: Decimal | None = None  # None where a total's cell is empty
    account: scope.Account | None = None  # a quantity has none
    unit: TariffUnit | None = None
    measure: str | None = None
    status: str = FORECAST
    is_filler: bool = False  # a 0 or a dash that says only that the charge doesn't apply
    attributes: dict[str, Any] = field(default_factory=dict)

    @property
    def place(self) -> Place:
        return place_of(self.line.block, self.line.row, self.column)


def place_of(block: Block, row: Row, column: Column) -> Place:
    heading = column.heading or "with no heading"
    return Place(block.sheet.origin, row[0], column.at, heading, cell_at(row[1], column.at))


def is_blank(cell: str) -> bool:
    return not isinstance(cell, Broken) and bool(_NOT_APPLICABLE.fullmatch(fold(cell)))


def is_dash(cell: str) -> bool:
    return bool(_DASH.fullmatch(fold(cell)))


def is_total(block: Block, row: Row) -> bool:
    names = [words.words(block.key(row, role)) for role in (*NAMING, "class")]
    code = words.words(block.key(row, "code"))
    if code:
        return bool(_TOTAL.search(code))
    is_summed = scope.holds_quantities(block) or any(c.measures for c in block.heading.columns)
    # Nobody subtotals prices, so there Total Flex is a tariff.
    return any(map(_TOTAL.search if is_summed else _TOTAL.fullmatch, names))


def _not_a_price(cell: str) -> str:
    if isinstance(cell, Broken):
        return cell.why
    if (marked := _MARKED.fullmatch(cell.strip())) and is_figure(marked[1]):
        return "A footnote may change what the price means. Check it, and take its mark away."
    if has_unit(cell):
        return (
            "A price is a number alone, in its heading's unit. If these tariffs have another "
            "unit, repeat the headings above them."
        )
    return _NOT_A_PRICE


class _HeadingError(ValueError):
    """It is the column's fault, and is reported once."""


class BlockReader:
    def __init__(self, chosen: Chosen, defaults: Defaults, reading: Reading) -> None:
        self.chosen, self.block, self.reading = chosen, chosen.block, reading
        heading = self.block.heading
        self.form = Form(self.block.sheet.origin, heading.keys, chosen.style, defaults, reading)
        self.is_measured = any(column.measures for column in chosen.years)
        self.is_priced = any(column.price_units for column in chosen.years)
        self.titled: Callable[[], Any] = cache(lambda: scope.titled_measures(self.block))
        self.account = cache(lambda *labels: scope.account_of(self.block, labels, defaults.account))
        self.status = cache(lambda column: scope.status_of(self.block, column))

    def holds_quantities(self, column: Column) -> bool:
        if column.price_units:  # a sheet of volumes may keep the price list's headings
            return self.chosen.holds_quantities and not self.is_measured
        is_counted = self.is_measured and not self.is_priced
        return bool(column.measures) or self.chosen.holds_quantities or is_counted

    def _line(self, record: Record, row: Row) -> Line:
        names = {role: words.unmarked(record.text(role)) for role in NAMING}
        given = [name for name in names.values() if name and not is_dash(name)]
        if not given:
            role = next(role for role in NAMING if role in self.form.columns)
            record.fail(role, "Give the tariff's code or name, or Total if the row is one.")
        tariff, *titles = given or [""]
        return Line(
            self.block,
            row,
            record.text("distributor") or self.form.defaults.distributor or "",
            record.text("class"),
            tariff,
            "".join(titles[-1:]),
            tariff == names["code"],
            record.text("note") or None,
        )

    def _own_measure(self, column: Column, record: Record, cell: str) -> Measure | None:
        titled, own = self.titled(), column.measure
        if record.has("quantity_unit"):
            raise ValueError("Give each component's unit in its heading, not under quantity_unit.")
        if own and own.name:
            if not own.power and any(m.power and m.name in (None, own.name) for m in titled):
                raise _HeadingError("The title gives a scale. Put it in each heading instead.")
            return own
        if own or shown_unit(cell):
            return own or next((each for each in titled if not each.name), None)
        if not column.unit and _SUMMED.search(words.words(column.heading)):
            raise _HeadingError(units.NOT_A_MEASURE)
        if column.unit:
            fit = [each for each in titled if each.fits(column.unit)]
            return units.fitting(fit, column.unit) or Measure(column.unit.measure or None)
        if titled[1:]:
            raise _HeadingError("The title names several units. Put this column's in its heading.")
        return next(iter(titled), None)

    def _quantity(self, figure: Figure, cell: str, record: Record) -> None:
        measure = self._own_measure(figure.column, record, cell)
        figure.value, figure.measure = units.read_quantity(cell, self.chosen.style, measure)
        figure.status = record.optional("status", parse_status) or self.status(figure.column)

    def _price(self, figure: Figure, cell: str, record: Record) -> None:
        column = figure.column
        if not (is_figure(cell) or is_dash(cell) or is_blank(cell)):
            raise ValueError(_not_a_price(cell))
        if (record.number, column.at) in self.block.across:
            left = next((c for c in self.block.heading.columns if c.at == column.at - 1), None)
            if not left or (left.unit, left.labels) != (column.unit, column.labels):
                raise ValueError("It is merged across different units or accounts. Unmerge it.")
        if not column.price_units and "/" in shown_unit(cell):
            figure.unit = stated_unit(shown_unit(cell))
        figure.unit = figure.unit or column.unit
        figure.value = (
            None if is_blank(cell) else units.read_price(cell, self.form.style, figure.unit)
        )
        if figure.value and not figure.unit:
            raise _HeadingError(column.fault or _NO_UNIT)
        label = record.text("account")
        if label and not (words.account_in(label) or words.account_named(label)):
            return record.fail("account", "Write DUoS, TUoS, JSA, Metering or NUoS.")
        try:
            figure.account = self.account(*filter(None, [label]), *column.labels)
        except ValueError as fault:
            self._refuse_block(str(fault))
        return None

    def _refuse_block(self, text: str) -> None:
        self.reading.problem(self.block.sheet.origin, self.block.lines[0][0], text)

    def _figure(self, line: Line, column: Column, year: Year, record: Record) -> Figure | None:
        figure, cell = Figure(line, column, year), cell_at(line.row[1], column.at)
        is_quantity = self.holds_quantities(column)
        if is_quantity and is_blank(cell):
            return None
        try:
            (self._quantity if is_quantity else self._price)(figure, cell, record)
            if figure.value and (column.fault or not column.name):
                raise _HeadingError(column.fault or "Its figures need a component's name.")
        except _HeadingError as fault:
            heading = next(row for row in self.block.heading.rows if row[0] == column.row)
            place_of(self.block, heading, column).refuse(self.reading, fault)
            return None
        except ValueError as fault:
            figure.place.refuse(self.reading, fault)
            return None
        return figure if is_quantity or (figure.account and figure.unit) else None

    def read(self, row: Row) -> Iterator[Figure]:
        cells = {role: cell_at(row[1], at) for role, at in self.form.columns.items()}
        record = Record(self.form, row[0], cells)
        filled = [cell for c in self.chosen.years if not is_blank(cell := cell_at(row[1], c.at))]
        is_unnamed = not any(map(record.has, NAMING))
        if is_unnamed and not any(re.search("[1-9a-z]", fold(cell)) for cell in filled):
            return
        vet_row(self.chosen, row, self.reading)
        line, own_year = self._line(record, row), record.has("year") and record.year()
        if not line.distributor:
            return self._refuse_block("Give the distributor, with --distributor or in a column.")
        for column, year in self.chosen.years.items():
            if not (year := own_year or year):
                return self._refuse_block("Give the year, with --year or in the title.")
            if not record.faulty and (figure := self._figure(line, column, year, record)):
                yield figure
        return None


def mark_fillers(figures: list[Figure]) -> None:
    """A block that leaves most idle cells empty means its zeros."""
    zeros = [figure for figure in figures if figure.value == 0]
    empty = sum(figure.value is None for figure in figures)
    for figure in zeros:
        figure.is_filler = len(zeros) > empty or is_dash(figure.place.text)
