"""Rows of cells, whatever kind of file they came from. A cell is text; a few know more."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice, starmap
from typing import NoReturn

from domain.model.entries import Origin
from domain.values.findings import Finding, InputError, Place, doubt, error, warning
from domain.values.names import listed, tidy

LARGEST_FILE = 200 * 10**6
MOST_ROWS = 2_000_000
LONGEST_CELL = 10_000
_ROWS_SEARCHED_FOR_HEADINGS = 200
_SPREADSHEET_ERRORS = {
    "#REF!",
    "#N/A",
    "#VALUE!",
    "#DIV/0!",
    "#NAME?",
    "#NUM!",
    "#NULL!",
    "#SPILL!",
}
ENCRYPTED_FAULT = (
    "is encrypted, by a password or by a sensitivity label such as Confidential. In Excel, save a "
    "copy with no password and with a label that doesn't encrypt, as .xlsx or CSV."
)

Row = tuple[int, list[str]]
# A range is its top, left, bottom and right, each counting from 1.
CellRange = tuple[int, int, int, int]


class NumberCell(str):
    """A workbook's number, written plainly. No convention of commas applies to it.

    `shown_unit` is the literal text that its format shows, without the number or its sign:
    `MWh`, `$`, `$m`, `k`, `c/kWh`. It must be used or refused: see `numbers.parse_amount`.
    A number that is shown with a literal % also ends in one, as any per cent does.
    """

    unit_in_format = ""


class MergedNumber(NumberCell):
    """A number repeated from the first cell of its merged range. See `numbers.parse_unmerged`."""


class MergedText(str):
    """Text with a digit, repeated from a merged range. It may be a number stored as text."""


class DateWithoutYear(str):
    """A workbook's date whose format shows no year, as when Excel takes Jul-26 for 26 July."""


class UnusableCell(str):
    """A workbook cell with no usable value."""

    why: str

    def __new__(cls, text: str, why: str) -> "UnusableCell":
        cell = super().__new__(cls, text)
        cell.why = why
        return cell


def unit_in_format(cell: str) -> str:
    """The literal text that any cell's format shows. Most have none."""
    return cell.unit_in_format if isinstance(cell, NumberCell) else ""


def parse_text(cell: str) -> str:
    """Reads a name or a note. It raises ValueError if the cell has no usable text."""
    if isinstance(cell, UnusableCell):
        raise ValueError(cell.why)
    if cell in _SPREADSHEET_ERRORS:
        raise ValueError("That is a spreadsheet error. Mend the cell.")
    # Our own CSV files write a code as ="010", so that Excel keeps its zeros.
    if cell[:2] == '="' and cell[2:-1].isdigit():
        return cell[2:-1]
    # Our own CSV puts an apostrophe before text that would start a formula.
    return tidy(cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell)


def as_merged_copy(cell: str) -> str:
    """Gives the value that the first cell of a merged range lends to the range's other cells."""
    if isinstance(cell, NumberCell):
        again = MergedNumber(cell)
        again.unit_in_format = cell.unit_in_format
        return again
    return MergedText(cell) if type(cell) is str and any(map(str.isdigit, cell)) else cell


@dataclass(eq=False)
class Sheet:
    origin: Origin
    rows: Callable[[], Iterator[Row]]  # It gives the rows that aren't blank, with their numbers.
    row_count: int  # This is roughly the number of rows.
    delimiter: str = ""
    hidden: bool = False
    hides_rows: bool = False
    # `rows` repeats a merged cell down its range, but not across it.
    merged: list[CellRange] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)  # Columns count from 0.
    # These cells hold a formula's 0, which may never have been calculated.
    uncalculated_zeros: list[tuple[int, int]] = field(default_factory=list)
    footnoted_cells: list[tuple[int, int]] = field(
        default_factory=list
    )  # These figures had a raised footnote mark.
    is_uncalculated: bool = False  # Excel saved it without working out its formulas.
    # Formulas are kept only for the workbooks that Unders wrote.
    formulas: dict[tuple[int, int], str] | None = None

    def fill_merged_across(self, row: Row) -> list[str]:
        """The row's cells, with each that is merged across columns standing in all of them."""
        number, cells = row[0], list(row[1])
        for top, left, bottom, right in self.merged:
            if top <= number <= bottom and left <= len(cells) and cells[left - 1]:
                cells += [""] * (right - len(cells))
                cells[left:right] = [as_merged_copy(cells[left - 1])] * (right - left)
        return cells

    def first_rows(self) -> list[Row]:
        """The rows that are searched for headings."""
        return list(islice(self.rows(), _ROWS_SEARCHED_FOR_HEADINGS))

    def warn_of_unseen_details(self, columns: Collection[int]) -> list[Finding]:
        """Warns of anything in these columns that the user may not see in Excel."""
        origin, found = self.origin, []
        if self.is_uncalculated:
            text = (
                f"{origin}: it was saved without being calculated, so its formulas may be out of "
                "date. Press F9 in Excel, and save it again."
            )
            found.append(doubt(text, code="uncalculated-formula", place=place_in_file(origin)))
        if hidden := [column_letters(at) for at in sorted(columns) if at in self.hidden_columns]:
            text = f"{origin}: these columns are hidden, and are read too: {listed(hidden)}."
            found.append(warning(text, code="hidden-cells", place=place_in_file(origin)))
        if nil := [cell for cell in self.uncalculated_zeros if cell[1] in columns]:
            text = (
                f"{origin}: a formula that Excel has yet to calculate is read as its saved 0, in "
                f"{listed(starmap(address, nil))}. To be sure, open the workbook and save it again."
            )
            found.append(
                doubt(text, code="uncalculated-formula", place=place_in_file(origin, *nil[0]))
            )
        if marked := [cell for cell in self.footnoted_cells if cell[1] in columns]:
            text = (
                f"{origin}: a raised footnote mark is left out of the figure in "
                f"{listed(starmap(address, marked))}. Check that its footnote changes nothing."
            )
            found.append(
                warning(text, code="footnote-mark", place=place_in_file(origin, *marked[0]))
            )
        return found


def column_letters(column: int) -> str:
    """Gives a column's letters, as Excel shows them. Column 0 is A."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def place_in_file(origin: Origin | None, row: int = 0, column: int | None = None) -> Place | None:
    cell = None if not row else f"row {row}" if column is None else address(row, column)
    return Place(origin.path, origin.sheet, cell) if origin else None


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
