"""Rows of cells, whatever kind of file they came from. A cell is text; a few know more."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NoReturn

from domain.model.entries import Origin
from domain.values.findings import InputError

LARGEST_FILE = 200 * 10**6
MOST_ROWS = 2_000_000
LONGEST_CELL = 10_000
_ROWS_SEARCHED = 200

Row = tuple[int, list[str]]


class Typed(str):
    """A workbook's number, written plainly. No convention of commas applies to it."""


class Broken(str):
    """A workbook cell with no usable value."""

    why: str

    def __new__(cls, text: str, why: str) -> "Broken":
        cell = super().__new__(cls, text)
        cell.why = why
        return cell


@dataclass(eq=False)
class Sheet:
    origin: Origin
    rows: Callable[[], Iterator[Row]]  # those that aren't blank, with their numbers
    size: int  # about how many rows
    delimiter: str = ""
    hidden: bool = False
    hides_rows: bool = False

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
