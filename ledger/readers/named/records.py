"""Holds one row of a file with named columns, parses its cells, and reports their faults."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

from domain.model.entries import Origin
from domain.values.findings import Finding, error, warning
from domain.values.names import quoted
from domain.values.years import CALENDAR, Year
from ledger.readers.cells import UnusableCell, address, parse_text, place_in_file
from ledger.readers.numbers import NumberStyle, australian_style, remove_gst
from ledger.readers.words.gst import INCLUDED
from ledger.readers.words.years import parse_year_cell

T = TypeVar("T")


@dataclass(slots=True)
class RecordContext:
    """Holds what the records under one row of headings share. Columns go by their known names."""

    findings: list[Finding]
    origin: Origin | None = None  # A figure that is given as arguments has no file.
    style: NumberStyle = australian_style
    positions: dict[str, int] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)
    # Each column of figures has the settings, such as a unit, from its heading or the layout.
    figure_settings: dict[str, dict[str, str]] = field(default_factory=dict)
    # Titles, flags and the layout give defaults for blank cells.
    defaults: dict[str, str] = field(default_factory=dict)
    # A fault in a column that the file lacks would recur in every row, so it is reported once.
    faults_of_absent_columns: set[tuple[str, str]] = field(default_factory=set)
    assumed_dollars: bool = False  # Some amount had no unit.


@dataclass(slots=True)
class Record:
    context: RecordContext
    number: int
    cells: dict[str, str]  # The key is the column's name. Blank cells are left out.
    whole_row: Sequence[str] = ()
    layout_rule: Mapping[str, str] = field(default_factory=dict)
    is_refused: bool = False

    def has_any(self, columns: Iterable[str]) -> bool:
        return not self.cells.keys().isdisjoint(columns)

    def set_cell(self, column: str, cell: str) -> None:
        if cell.strip():
            self.cells[column] = cell
        else:
            self.cells.pop(column, None)

    def setting(self, column: str, key: str) -> str:
        """Gives what the layout or a heading says of the figure in a column, such as its unit."""
        settings = self.context.figure_settings.get(column)
        return self.layout_rule.get(key) or (settings.get(key, "") if settings else "")

    def warn(self, column: str, text: str, *, code: str) -> None:
        place = place_in_file(self.context.origin, self.number, self.context.positions.get(column))
        self.context.findings.append(
            warning(self._message_with_place_and_cell(column, text), code=code, place=place)
        )

    def refuse(self, column: str, text: str, *, code: str = "bad-cell") -> None:
        self.is_refused = True
        context, at = self.context, self.context.positions.get(column)
        if context.origin and at is None:
            if (column, text) in context.faults_of_absent_columns:
                return
            context.faults_of_absent_columns.add((column, text))
        place = place_in_file(context.origin, self.number, at)
        context.findings.append(
            error(self._message_with_place_and_cell(column, text), code=code, place=place)
        )

    def _message_with_place_and_cell(self, column: str, text: str) -> str:
        where, cell = column, self.cells.get(column, "").strip()
        if self.context.origin:
            where = f"{self.context.origin}, row {self.number}, column {column}"
            if (at := self.context.positions.get(column)) is not None:
                where += f" ({address(self.number, at)})"
        return f"{where}: found {quoted(cell) if cell else 'nothing'}. {text}"

    def read(self, column: str, parse: Callable[..., T], *arguments: Any) -> T | None:
        """Parses a column's cell. If `parse` raises ValueError, its message refuses the row."""
        cell = self.cells.get(column, "")
        try:
            if type(cell) is UnusableCell:
                raise ValueError(cell.why)
            return parse(cell, *arguments) if arguments else parse(cell)
        except ValueError as fault:
            self.refuse(column, str(fault))
            return None

    def optional(self, column: str, parse: Callable[..., T], *arguments: Any) -> T | None:
        return self.read(column, parse, *arguments) if column in self.cells else None

    def text(self, column: str) -> str:
        return (column in self.cells and self.read(column, parse_text)) or ""

    def required_text(self, column: str, how_to_give: str = "") -> str:
        if column not in self.cells and not self.fill_blank(column):
            self.refuse(column, f"Give the {column}{how_to_give}.")
        return self.read(column, parse_text) or ""

    def fill_blank(self, column: str, figure_column: str = "") -> bool:
        """Fills a blank from a figure's heading or a default, and says whether it then has text."""
        if column in self.cells:
            return True
        default = self.setting(figure_column, column) or self.context.defaults.get(column, "")
        self.set_cell(column, default)
        return bool(default)

    def distributor(self) -> str:
        return self.required_text("distributor", ", here or with --distributor")

    def year(self, figure_column: str = "") -> Year | None:
        self.fill_blank("year", figure_column)
        year = self.read("year", parse_year_cell)
        is_financial = "financial" in self.context.headings.get("year", "").lower()
        if is_financial and year and year.kind == CALENDAR:
            text = "That could be either of two financial years. Write it like 2024-25."
            self.refuse("year", text)
        return year

    def without_gst(self, column: str, amount: Decimal) -> Decimal:
        return remove_gst(amount) if self.setting(column, "gst") == INCLUDED else amount
