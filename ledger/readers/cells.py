"""Rows of cells, whatever kind of file they came from. A cell is text; a few know more."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NoReturn

from domain.model.entries import Origin
from domain.values.findings import InputError

LARGEST_FILE = 200 * 10**6
MOST_ROWS = 2_000_000
LONGEST_CELL = 10_000
_ROWS_SEARCHED = 200

Row = tuple[int, list[str]]
Range = tuple[int, int, int, int]  # top, left, bottom and right, each counting from 1


class Typed(str):
    """A workbook's number, written plainly. No convention of commas applies to it.

    `shown_unit` is the literal text that its format shows, without the number or its sign:
    `MWh`, `$`, `$m`, `k`, `c/kWh`. It must be used or refused: see `numbers.parse_amount`.
    A number that is shown with a literal % also ends in one, as any per cent does.
    """

    shown_unit = ""


class Merged(Typed):
    """A number repeated from the first cell of its merged range. See `numbers.parse_unmerged`."""


class MergedText(str):
    """Likewise for text that has a digit, which may be a number stored as text."""


class Broken(str):
    """A workbook cell with no usable value."""

    why: str

    def __new__(cls, text: str, why: str) -> "Broken":
        cell = super().__new__(cls, text)
        cell.why = why
        return cell


def shown_unit(cell: str) -> str:
    """The literal text that any cell's format shows. Most have none."""
    return cell.shown_unit if isinstance(cell, Typed) else ""


def repeated(cell: str) -> str:
    """The first cell of a merged range, as it stands in the others."""
    if isinstance(cell, Typed):
        again = Merged(cell)
        again.shown_unit = cell.shown_unit
        return again
    return MergedText(cell) if type(cell) is str and any(map(str.isdigit, cell)) else cell


@dataclass(eq=False)
class Sheet:
    origin: Origin
    rows: Callable[[], Iterator[Row]]  # those that aren't blank, with their numbers
    size: int  # about how many rows
    delimiter: str = ""
    hidden: bool = False
    hides_rows: bool = False
    merged: list[Range] = field(default_factory=list)  # `rows` repeats them down, but not across

    def spread(self, row: Row) -> list[str]:
        """The row's cells, with each that is merged across columns standing in all of them."""
        number, cells = row[0], list(row[1])
        for top, left, bottom, right in self.merged:
            if top <= number <= bottom and left <= len(cells) and cells[left - 1]:
                cells += [""] * (right - len(cells))
                cells[left:right] = [repeated(cells[left - 1])] * (right - left)
        return cells

    def top(self) -> list[Row]:
        """The rows that are searched for headings."""
        return list(islice(self.rows(), _ROWS_SEARCHED))


def address(row: int, column: int) -> str:
    """As a spreadsheet names it: the column counts from 0."""
    letters = ""
    column += 1
    while column:
        column, last = divmod(column - 1, 26)
        letters = chr(65 + last) + letters
    return f"{letters}{row}"


def too_large(path: str) -> NoReturn:
    raise InputError(f"{path} is over the limit of 200 MB, unpacked size included. Split it.")


def too_many_rows(path: str) -> NoReturn:
    raise InputError(f"{path} is over the limit of {MOST_ROWS:,} rows. Split it.")


def too_long(where: object) -> NoReturn:
    raise InputError(
        f"{where}: a cell is over the limit of {LONGEST_CELL:,} characters. Shorten it, or close "
        "any open quotation mark."
    )
