"""Holds rows of cells, whatever kind of file they came from.

A cell is a string. A workbook's cell may be a subclass of `str` that carries more than its text.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import islice, starmap
from typing import NoReturn

from domain.model.entries import Origin
from domain.values.findings import Finding, InputError, Place, doubt, error, warning
from domain.values.names import listed, tidy

LARGEST_FILE = 200 * 10**6
MOST_ROWS = 2_000_000
LONGEST_CELL = 10_000
_ROWS_SEARCHED_FOR_HEADINGS = 200
_EXCEL_ERRORS = ("#REF!", "#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!")
ENCRYPTED_FAULT = (
    "is encrypted, by a password or by a sensitivity label such as Confidential. In Excel, save a "
    "copy with no password and with a label that doesn't encrypt, as .xlsx or CSV."
)

Row = tuple[int, list[str]]  # A row has its number, counting from 1, and its cells.
# A range is its top, left, bottom and right, each counting from 1.
CellRange = tuple[int, int, int, int]


class NumberCell(str):
    """A workbook's number is written plainly, so no convention of commas applies to it.

    `unit_in_format` is the literal text that its format shows, such as `MWh`, `$m` or `c/kWh`. That
    unit must be used or refused, as `numbers.parse_amount` does. A number that is shown as a
    percentage ends in %.
    """

    unit_in_format = ""


class MergedNumber(NumberCell):
    """This number is a copy of the first cell of its merged range."""


class MergedText(str):
    """This text is a copy from a merged range. It has a digit, so it may be a number."""


class DateWithoutYear(str):
    """This date's format shows no year, as when Excel takes Jul-26 for 26 July."""


class UnusableCell(str):
    """This workbook cell can't be trusted. Parsing it fails, with `why` as the message."""

    why: str

    def __new__(cls, text: str, why: str) -> "UnusableCell":
        cell = super().__new__(cls, text)
        cell.why = why
        return cell


def unit_in_format(cell: str) -> str:
    return cell.unit_in_format if isinstance(cell, NumberCell) else ""


@lru_cache(maxsize=4096, typed=True)
def parse_text(cell: str) -> str:
    """Reads a name or a note, and raises ValueError if the cell has no usable text."""
    if isinstance(cell, UnusableCell):
        raise ValueError(cell.why)
    if cell in _EXCEL_ERRORS:
        raise ValueError("That is a spreadsheet error. Mend the cell.")
    # Our own CSV files write a code as ="010", so that Excel keeps its zeros.
    if cell[:2] == '="' and cell[2:-1].isdigit():
        return cell[2:-1]
    # Our own CSV puts an apostrophe before text that would start a formula.
    return tidy(cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell)


def as_merged_copy(cell: str) -> str:
    """Marks a copy of a merged range's first cell, so that it is not counted twice."""
    if isinstance(cell, NumberCell):
        copy = MergedNumber(cell)
        copy.unit_in_format = cell.unit_in_format
        return copy
    return MergedText(cell) if type(cell) is str and any(map(str.isdigit, cell)) else cell


@dataclass(eq=False)
class Sheet:
    origin: Origin
    rows: Callable[[], Iterator[Row]] = [].__iter__  # Blank rows are left out.
    row_count: int = 0  # The count may be rough.
    delimiter: str = ""  # A workbook's sheet has none.
    hidden: bool = False
    hides_rows: bool = False
    # `rows` repeats a merged cell down its range, but not across it.
    merged: list[CellRange] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)  # Columns count from 0.
    # The cells below are each given as a row's number and a column.
    uncalculated_zeros: list[tuple[int, int]] = field(default_factory=list)
    footnoted_cells: list[tuple[int, int]] = field(default_factory=list)
    is_uncalculated: bool = False  # Excel saved the sheet without working out its formulas.
    # Formulas are kept only for the workbooks that Unders wrote.
    formulas: dict[tuple[int, int], str] | None = None

    def fill_merged_across(self, row: Row) -> list[str]:
        """Gives the row's cells, with each merged cell repeated across its columns."""
        number, cells = row[0], list(row[1])
        for top, left, bottom, right in self.merged:
            if top <= number <= bottom and left <= len(cells) and cells[left - 1]:
                cells += [""] * (right - len(cells))
                cells[left:right] = [as_merged_copy(cells[left - 1])] * (right - left)
        return cells

    @cached_property
    def first_rows(self) -> list[Row]:
        """Holds the rows that are searched for headings. Every kind of file looks at them."""
        return list(islice(self.rows(), _ROWS_SEARCHED_FOR_HEADINGS))

    def warn_of_unseen_details(self, columns: Collection[int]) -> list[Finding]:
        """Warns of anything in these columns that the user may not see in Excel."""
        origin, findings = self.origin, []
        if self.is_uncalculated:
            text = (
                f"{origin}: it was saved without being calculated, so its formulas may be out of "
                "date. Press F9 in Excel, and save it again."
            )
            findings.append(doubt(text, code="uncalculated-formula", place=place_in_file(origin)))
        if hidden := [column_letters(at) for at in sorted(columns) if at in self.hidden_columns]:
            text = f"{origin}: these columns are hidden, and are read too: {listed(hidden)}."
            findings.append(warning(text, code="hidden-cells", place=place_in_file(origin)))
        if zeros := [cell for cell in self.uncalculated_zeros if cell[1] in columns]:
            text = (
                f"{origin}: a formula that Excel has yet to calculate is read as its saved 0, in "
                f"{listed(starmap(address, zeros))}. To be sure, open the workbook and save it "
                "again."
            )
            place = place_in_file(origin, *zeros[0])
            findings.append(doubt(text, code="uncalculated-formula", place=place))
        if marked := [cell for cell in self.footnoted_cells if cell[1] in columns]:
            text = (
                f"{origin}: a raised footnote mark is left out of the figure in "
                f"{listed(starmap(address, marked))}. Check that its footnote changes nothing."
            )
            place = place_in_file(origin, *marked[0])
            findings.append(warning(text, code="footnote-mark", place=place))
        return findings


def column_letters(column: int) -> str:
    """Gives a column's letters, as Excel shows them. Column 0 is A."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def place_in_file(origin: Origin | None, row: int = 0, column: int | None = None) -> Place | None:
    if origin is None:
        return None
    cell = f"row {row}" if column is None else address(row, column)
    return Place(origin.path, origin.sheet, cell if row else None)


def unreadable_file_error(path: str, text: str) -> InputError:
    return InputError(error(text, code="unreadable-file", place=Place(path)))


def refuse_large_file(path: str, limit: str = "200 MB, unpacked size included") -> NoReturn:
    text = f"{path} is over the limit of {limit}. Split it."
    raise InputError(error(text, code="over-limit", place=Place(path)))


def refuse_too_many_rows(path: str) -> NoReturn:
    refuse_large_file(path, f"{MOST_ROWS:,} rows")


def refuse_long_cell(origin: Origin, row: int = 0, column: int | None = None) -> NoReturn:
    where = f", row {row}" if row else ""
    if column is not None:
        where += f" ({address(row, column)})"
    text = (
        f"{origin}{where}: a cell is over the limit of {LONGEST_CELL:,} characters. Shorten it, or "
        "close any open quotation mark."
    )
    raise InputError(error(text, code="over-limit", place=place_in_file(origin, row, column)))
