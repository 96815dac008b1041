"""A table is built once, and then shown on a terminal, on a page or in a workbook.

A cell may hold a traced figure or a plain number. A traced one opens to its working on a page, and
is a live formula in a workbook. `balance` loads this module, so it imports little.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.values import figures
from domain.values.decimals import MONEY_UNITS, decimal_places, rounded, times_ten_to, with_commas
from domain.values.figures import Figure

LACKING = "lacking"
ASSUMED_MARK = "*"
BREACH = "BREACH"
_MONEY_PLACES = {"$": 2, "$'000": 0, "$m": 3}
_MOST_TYPED_DECIMALS = 10  # A number with more decimals than this came from a division.

Amount = Figure | Decimal | None


class Style(NamedTuple):
    """Says how a number is written: with at least `fewest` decimals, and up to `most`."""

    fewest: int
    most: int
    is_money: bool = False  # Money is shown in the table's unit, such as thousands.
    is_percent: bool = False
    is_signed: bool = False


MONEY = Style(2, 2, is_money=True)
MOVEMENT = Style(2, 2, is_money=True, is_signed=True)
PRICE = Style(2, _MOST_TYPED_DECIMALS)
RATE = Style(2, 4, is_percent=True)
CHANGE = Style(2, 2, is_percent=True, is_signed=True)
RATIO = Style(6, 6)
_STYLE_OF_UNIT = {figures.MONEY: MONEY, figures.RATE: RATE, figures.NUMBER: Style(2, 6)}


def places(count: int) -> Style:
    return Style(count, count)


class Number(NamedTuple):
    """This cell holds an amount in a style of its own. With no value, it is shown as lacking."""

    amount: Amount
    style: Style = MONEY
    assumed: bool = False  # A traced figure knows this for itself.


class Live(NamedTuple):
    """This cell holds words, such as a verdict, that a workbook works out by `formula`,
    which has a {} for each amount.
    """

    text: str
    formula: str
    amounts: tuple[Amount, ...]


class Cited(NamedTuple):
    """This cell holds text that a page follows with labelled links to the files of some events."""

    text: str
    events: Mapping[str, Sequence[int | None]]


class Heading(NamedTuple):
    """This heading has a second line, such as a year's status or a price's unit."""

    text: str
    detail: str


# None is an empty cell, a Decimal is dollars, and an int is a count or an event's number.
Cell = str | int | Decimal | Figure | Number | Live | Cited | None

_TEXT_CELL_TYPES = (str, Live, Cited)

PLAIN, TOTAL, RULED_TOTAL, GROUP, PART = "", "total", "ruled total", "group", "part"


class Row(NamedTuple):
    cells: Sequence[Cell]
    kind: str = PLAIN
    indent: int = 0


def row(*cells: Cell, indent: int = 0) -> Row:
    return Row(cells, PLAIN, indent)


def total_row(*cells: Cell, ruled: bool = False) -> Row:
    return Row(cells, RULED_TOTAL if ruled else TOTAL)


def group_row(label: str) -> Row:
    return Row((label,), GROUP)


class Table(NamedTuple):
    """A table has headings, rows and notes. A row may stop short of the last column."""

    headings: Sequence[str | Heading]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    unit: str | None = None  # This fixes the unit of its money, whatever the reader asks for.
    wraps: int = 0  # A terminal wraps this column if the table is too wide.
    working_depth: int = 1  # A page shows so many steps of a figure's working at one click.
    fold_after: int | None = None  # A page folds away the rows after so many.

    def column(self, at: int) -> list[Cell]:
        """Gives a column's cells that are not empty, leaving out the labels of groups."""
        cells = (r.cells[at] for r in self.rows if at < len(r.cells) and r.kind != GROUP)
        return [cell for cell in cells if cell is not None and cell != ""]

    def text_columns(self) -> list[bool]:
        """Says whether each column holds only words, and so is aligned to the left."""
        has_words, has_numbers = {0}, set[int]()
        for each in self.rows:
            for at, cell in enumerate(each.cells if each.kind != GROUP else ()):
                if cell is not None and cell != "":
                    (has_words if isinstance(cell, _TEXT_CELL_TYPES) else has_numbers).add(at)
        return [at in has_words and at not in has_numbers for at in range(len(self.headings))]

    def only(self, *headings: str) -> "Table":
        return self._with_only_these_columns([self.headings.index(each) for each in headings])

    def without(self, *headings: str) -> "Table":
        return self._with_only_these_columns(
            [at for at, h in enumerate(self.headings) if h not in headings]
        )

    def _with_only_these_columns(self, kept: Sequence[int]) -> "Table":
        rows = [
            r._replace(cells=[r.cells[at] for at in kept if at < len(r.cells)]) for r in self.rows
        ]
        return self._replace(headings=[self.headings[at] for at in kept], rows=rows)

    def without_empty(self, *headings: str) -> "Table":
        """Drops each of these columns in which no row has anything."""
        return self.without(*(h for h in headings if not self.column(self.headings.index(h))))


def value_in(amount: Amount) -> Decimal | None:
    return amount.value if isinstance(amount, Figure) else amount


def optional(amount: Amount, style: Style = MONEY) -> Number | None:
    """Makes an amount's cell, which is empty and not "lacking" if the amount has no value."""
    return None if value_in(amount) is None else Number(amount, style)


def as_number(cell: Cell) -> Number | None:
    """Gives the cell's amount with its style, or None if it holds no amount."""
    if isinstance(cell, Number):
        return cell
    if isinstance(cell, Figure):
        named = cell
        while not named.label and named.op == figures.SAME:
            named = named.inputs[0]
        return Number(cell, _STYLE_OF_UNIT[named.unit])
    return Number(cell) if isinstance(cell, Decimal) else None


def rests_on_assumption(number: Number) -> bool:
    if not (isinstance(number.amount, Figure) and number.amount.notes):
        return number.assumed
    from domain.model.assumed import is_assumed

    return number.assumed or is_assumed(number.amount)


def formatted(value: Decimal, style: Style, unit: str = "$") -> str:
    fewest, most = style.fewest, style.most
    if style.is_money:
        value = times_ten_to(value, -MONEY_UNITS[unit])
        fewest = most = _MONEY_PLACES[unit]
    elif style.is_percent:
        value = times_ten_to(value, 2)
    if most == _MOST_TYPED_DECIMALS and rounded(value, most) != value:
        most = 6
    value = rounded(value, most)
    text = with_commas(
        value, max(fewest, decimal_places(value.normalize())) if fewest < most else most
    )
    sign = "+" if style.is_signed and value > 0 else ""
    return f"{sign}{text}%" if style.is_percent else f"{sign}{text}"


def cell_text(cell: Cell, unit: str = "$") -> str:
    if number := as_number(cell):
        if (value := value_in(number.amount)) is None:
            return LACKING
        text = formatted(value, number.style, unit)
        return text + ASSUMED_MARK if rests_on_assumption(number) else text
    if isinstance(cell, Live | Cited):
        return cell.text
    return "" if cell is None else str(cell)
