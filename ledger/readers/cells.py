"""Rows of cells, whatever kind of file they came from. A cell is text; a few know more."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NoReturn

from domain.model.entries import Origin
from domain.values.findings import Finding, InputError, warning
from domain.values.names import listed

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


class Yearless(str):
    """A workbook's date whose format shows no year, as when Excel takes Jul-26 for 26 July."""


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
    hidden_columns: set[int] = field(default_factory=set)  # counting from 0
    unproven: list[tuple[int, int]] = field(default_factory=list)  # a formula's 0 may be a filler
    cautions: list[str] = field(default_factory=list)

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

    def warnings(self, columns: Collection[int]) -> list[Finding]:
        """What a reader of these columns should tell the user, who may not see it in Excel."""
        texts = list(self.cautions)
        if hidden := [address(1, at)[:-1] for at in sorted(columns) if at in self.hidden_columns]:
            texts.append(f"these columns are hidden, and are read too: {listed(hidden)}.")
        if nil := [address(row, at) for row, at in self.unproven if at in columns]:
            texts.append(
                f"a formula that Excel has yet to calculate is read as its saved 0, in "
                f"{listed(nil)}. To be sure, open the workbook and save it again."
            )
        return [warning(f"{self.origin}: {text}") for text in texts]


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
