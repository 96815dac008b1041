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
_DECIMALS_BY_MONEY_UNIT = {"$": 2, "$'000": 0, "$m": 3}
_MOST_DECIMALS_A_USER_TYPES = 10  # A number with more decimals than this came from a division.

Amount = Figure | Decimal | None


class NumberStyle(NamedTuple):
    """A style says how many decimal places a number is shown with, and in what form."""

    fewest_places: int
    most_places: int
    is_money: bool = False  # Money is shown in the table's unit, such as thousands.
    is_percent: bool = False
    is_signed: bool = False


MONEY = NumberStyle(2, 2, is_money=True)
MOVEMENT = NumberStyle(2, 2, is_money=True, is_signed=True)
PRICE = NumberStyle(2, _MOST_DECIMALS_A_USER_TYPES)
RATE = NumberStyle(2, 4, is_percent=True)
CHANGE = NumberStyle(2, 2, is_percent=True, is_signed=True)
RATIO = NumberStyle(6, 6)
_STYLE_BY_FIGURE_UNIT = {
    figures.MONEY: MONEY,
    figures.RATE: RATE,
    figures.NUMBER: NumberStyle(2, 6),
}


def places(count: int) -> NumberStyle:
    return NumberStyle(count, count)


class Number(NamedTuple):
    """This cell holds an amount with a style. An amount with no value is shown as "lacking"."""

    amount: Amount
    style: NumberStyle = MONEY
    assumed: bool = False  # Only a plain number needs this flag, as a traced figure has notes.


class FormulaText(NamedTuple):
    """This cell holds words, such as a verdict, that a workbook works out with a formula."""

    text: str
    formula: str  # The formula has a {} for each amount.
    amounts: tuple[Amount, ...]


class CitedText(NamedTuple):
    """This cell holds text that a page follows with labelled links to the files of some events."""

    text: str
    events: Mapping[str, Sequence[int | None]]


class Heading(NamedTuple):
    """This heading has a second line, such as a year's status or a price's unit."""

    text: str
    detail: str


# None is an empty cell, a Decimal is dollars, and an int is a count or an event's number.
Cell = str | int | Decimal | Figure | Number | FormulaText | CitedText | None

_TEXT_CELL_TYPES = (str, FormulaText, CitedText)

# A GROUP row labels the rows below it. A PART row starts a new part of the table, after a gap.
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
    unit: str | None = None  # If set, money is shown in this unit, whatever the user asks for.
    wrapped_column: int = 0  # A terminal wraps this column if the table is too wide.
    working_depth: int = 1  # A page shows this many steps of a figure's working at one click.
    fold_after: int | None = None  # A page hides any further rows until they are clicked open.

    def column(self, at: int) -> list[Cell]:
        """Gives a column's cells that are not empty, leaving out the labels of groups."""
        cells = (r.cells[at] for r in self.rows if at < len(r.cells) and r.kind != GROUP)
        return [cell for cell in cells if cell is not None and cell != ""]

    def text_columns(self) -> list[bool]:
        """Says whether each column holds only words, and so is aligned to the left."""
        return [self._is_text_column(at) for at in range(len(self.headings))]

    def _is_text_column(self, at: int) -> bool:
        has_words = at == 0
        for cells, kind, _ in self.rows:
            if at < len(cells) and kind != GROUP and cells[at] not in (None, ""):
                if not isinstance(cells[at], _TEXT_CELL_TYPES):
                    return False
                has_words = True
        return has_words

    def only(self, *headings: str) -> "Table":
        """Keeps only these columns, in this order."""
        return self._with_columns([self.headings.index(heading) for heading in headings])

    def without(self, *headings: str) -> "Table":
        dropped = [self.headings.index(heading) for heading in headings]
        return self._with_columns([at for at in range(len(self.headings)) if at not in dropped])

    def without_empty(self, *headings: str) -> "Table":
        """Drops each of these columns in which no row has anything."""
        return self.without(*(h for h in headings if not self.column(self.headings.index(h))))

    def _with_columns(self, kept: Sequence[int]) -> "Table":
        rows = [
            r._replace(cells=[r.cells[at] for at in kept if at < len(r.cells)]) for r in self.rows
        ]
        return self._replace(headings=[self.headings[at] for at in kept], rows=rows)


def amount_value(amount: Amount) -> Decimal | None:
    return amount.value if isinstance(amount, Figure) else amount


def number_or_blank(amount: Amount, style: NumberStyle = MONEY) -> Number | None:
    """Makes an amount's cell, which is empty and not "lacking" if the amount has no value."""
    return None if amount_value(amount) is None else Number(amount, style)


def as_typed(value: Decimal) -> Number:
    """Makes a cell that shows a number with just the decimal places that it has."""
    return Number(value, places(max(decimal_places(value), 0)))


def as_number(cell: Cell) -> Number | None:
    """Gives the cell's amount with its style, or None if it holds no amount."""
    if isinstance(cell, Figure):
        return Number(cell, style_of(cell))
    if isinstance(cell, Number):
        return cell
    return Number(cell) if isinstance(cell, Decimal) else None


def style_of(figure: Figure) -> NumberStyle:
    """Picks a style by the figure's unit, looking through any nameless wrapper."""
    while not figure.label and figure.op == figures.SAME:
        figure = figure.inputs[0]
    return _STYLE_BY_FIGURE_UNIT[figure.unit]


def known_figure(cell: Cell) -> Figure | None:
    """Gives the traced figure in a cell, if the cell has one and its value is known."""
    amount = cell.amount if isinstance(cell, Number) else cell
    return amount if isinstance(amount, Figure) and amount.value is not None else None


def rests_on_assumption(number: Number) -> bool:
    if not (isinstance(number.amount, Figure) and number.amount.notes):
        return number.assumed
    from domain.model.assumed import is_assumed  # It loads pydantic, which `balance` must not.

    return number.assumed or is_assumed(number.amount)


def format_number(value: Decimal, style: NumberStyle, unit: str = "$") -> str:
    fewest, most = style.fewest_places, style.most_places
    if style.is_money:
        value = times_ten_to(value, -MONEY_UNITS[unit])
        fewest = most = _DECIMALS_BY_MONEY_UNIT[unit]
    elif style.is_percent:
        value = times_ten_to(value, 2)
    if most == _MOST_DECIMALS_A_USER_TYPES and rounded(value, most) != value:
        most = 6
    value = rounded(value, most)
    shown = max(fewest, decimal_places(value.normalize())) if fewest < most else most
    sign = "+" if style.is_signed and value > 0 else ""
    return sign + with_commas(value, shown) + ("%" if style.is_percent else "")


def cell_text(cell: Cell, unit: str = "$") -> str:
    if number := as_number(cell):
        if (value := amount_value(number.amount)) is None:
            return LACKING
        text = format_number(value, number.style, unit)
        return text + ASSUMED_MARK if rests_on_assumption(number) else text
    if isinstance(cell, FormulaText | CitedText):
        return cell.text
    return "" if cell is None else str(cell)
