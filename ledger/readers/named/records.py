"""One row of a file with named columns, and how its cells are read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

from domain.model.entries import Origin
from domain.values.findings import Finding, error
from domain.values.names import quoted
from domain.values.years import CALENDAR, Year
from ledger.readers.cells import UnusableCell, address, parse_text, place_in_file
from ledger.readers.layout.model import FindingFactory
from ledger.readers.numbers import NumberStyle, australian_style, remove_gst
from ledger.readers.words.gst import INCLUDED
from ledger.readers.words.years import parse_year_cell

T = TypeVar("T")


@dataclass(slots=True)
class Form:
    """What the records under one row of headings share."""

    findings: list[Finding]
    origin: Origin | None = None  # It is None for a figure that is given as arguments.
    style: NumberStyle = australian_style
    columns: dict[str, int] = field(default_factory=dict)
    # These are the headings as written, by each column's name.
    headings: dict[str, str] = field(default_factory=dict)
    # This is what the heading or the layout says of each column of figures.
    said: dict[str, dict[str, str]] = field(default_factory=dict)
    # These come from titles, flags and the layout.
    defaults: dict[str, str] = field(default_factory=dict)
    # An absent column is noted here, so that it is reported once.
    lacks: set[tuple[str, str]] = field(default_factory=set)
    assumed_dollars: bool = False  # Some amount had no unit.


@dataclass(slots=True)
class Record:
    form: Form
    number: int
    cells: dict[str, str]
    # This is what the layout says of this row.
    rule: Mapping[str, str] = field(default_factory=dict)
    row: Sequence[str] = ()  # These are all of the row's cells, read or not.
    faulty: bool = False

    def has(self, column: str) -> bool:
        return bool(self.cells.get(column, "").strip())

    def said_of(self, column: str, key: str) -> str:
        """Gives what the layout or a heading says of the figure in a column, such as its unit."""
        said = self.form.said.get(column)
        return self.rule.get(key) or (said.get(key, "") if said else "")

    def tell(self, make: FindingFactory, column: str, text: object, *, code: str) -> None:
        origin, at = self.form.origin, self.form.columns.get(column)
        where, cell = column, self.cells.get(column, "").strip()
        if origin:
            where = f"{origin}, row {self.number}, column {column}"
            where += "" if at is None else f" ({address(self.number, at)})"
        text = f"{where}: found {quoted(cell) if cell else 'nothing'}. {text}"
        self.form.findings.append(
            make(text, code=code, place=place_in_file(origin, self.number, at))
        )

    def fail(self, column: str, cure: object, *, code: str = "bad-cell") -> None:
        self.faulty = True
        if self.form.origin and column not in self.form.columns:
            if (column, str(cure)) in self.form.lacks:
                return
            self.form.lacks.add((column, str(cure)))
        self.tell(error, column, cure, code=code)

    def read(self, column: str, parse: Callable[..., T], *more: Any) -> T | None:
        """Parses a column's cell.

        If `parse` raises ValueError, the row is refused with that message.
        """
        cell = self.cells.get(column, "")
        try:
            if type(cell) is UnusableCell:
                raise ValueError(cell.why)
            return parse(cell, *more)
        except ValueError as fault:
            self.fail(column, fault)
            return None

    def optional(self, column: str, parse: Callable[..., T], *more: Any) -> T | None:
        return self.read(column, parse, *more) if self.cells.get(column, "").strip() else None

    def text(self, column: str) -> str:
        cell = self.cells.get(column)
        return (cell and self.read(column, parse_text)) or ""

    def needed(self, column: str, cure: str = "") -> str:
        if not self.cells.get(column, "").strip() and not self.fill(column):
            self.fail(column, f"Give the {column}{cure}.")
        return self.text(column)

    def fill(self, column: str, figures: str = "") -> bool:
        """Fills a blank from the heading of `figures` or a default. Returns whether it has text."""
        if self.cells.get(column, "").strip():
            return True
        self.cells[column] = self.said_of(figures, column) or self.form.defaults.get(column, "")
        return bool(self.cells[column])

    def distributor(self) -> str:
        return self.needed("distributor", ", here or with --distributor")

    def year(self, figures: str = "") -> Year | None:
        self.fill("year", figures)
        year = self.read("year", parse_year_cell)
        if (
            year
            and "financial" in self.form.headings.get("year", "").lower()
            and year.kind == CALENDAR
        ):
            self.fail("year", "That could be either of two financial years. Write it like 2024-25.")
        return year

    def without_gst(self, column: str, amount: Decimal) -> Decimal:
        return remove_gst(amount) if self.said_of(column, "gst") == INCLUDED else amount
