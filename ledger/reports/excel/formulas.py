"""Gives each traced figure one cell of a workbook, and writes its formula in terms of others."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, partial
from math import inf
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from domain.values.figures import GIVEN, SUM, Figure
from domain.values.notation import SPREADSHEET, formula, unwrapped
from ledger.readers.own_workbooks import INPUTS_SHEET

INPUTS, WORKINGS = INPUTS_SHEET, "Workings"
FIRST_ROW = 4  # The Inputs and Workings sheets' figures start in this row, counting from 0.
_MOST_TERMS_BEFORE_USING_SUM = 8
_MOST_RANGES_IN_A_SUM = 100  # Excel allows 255 arguments, and 8,192 characters a formula.
column_name = cache(xl_col_to_name)


class CellAddress(NamedTuple):
    sheet: str
    row: int
    column: int

    def reference_from(self, sheet: str) -> str:
        """Writes this address as a formula on the given sheet refers to it."""
        own_sheet, row, column = self
        if sheet == own_sheet:
            return f"{column_name(column)}{row + 1}"
        return f"'{own_sheet}'!{column_name(column)}{row + 1}"


def _underlying_inputs_with_duplicates_grouped(figures: Iterable[Figure]) -> list[list[Figure]]:
    """Finds the inputs, in order of their events. Each comes as a list of all its traced copies.

    A given figure with no name is not an input but a constant, which is written into formulas.
    """
    copies: dict[object, list[Figure]] = defaultdict(list)
    pending, seen = list(figures), set()
    for figure in pending:  # The list grows as it is read.
        if not figure.label:
            pending += figure.inputs
        elif figure not in seen:
            seen.add(figure)
            if figure.op == GIVEN:
                # A Decimal is much slower to hash than its text.
                copies[figure.label, figure.where, figure.event, str(figure.value)].append(figure)
            else:
                pending += figure.inputs
    return sorted(copies.values(), key=lambda same: same[0].event or inf)


def _is_long_sum_of_named_figures(figure: Figure) -> bool:
    return (
        figure.op == SUM
        and len(figure.inputs) > _MOST_TERMS_BEFORE_USING_SUM
        and all(unwrapped(part).label for part in figure.inputs)
    )


class Addresses:
    """Gives each figure a home: the one cell that holds its value or its formula.

    An input's home is on the Inputs sheet. Any other figure's is the first cell that shows it, or
    else a row of the Workings sheet. Every other cell that shows the figure refers to its home.
    """

    def __init__(self, shown: Iterable[tuple[CellAddress, Figure]], used: Iterable[Figure]) -> None:
        """`used` has each figure that is shown, or that the formula of a verdict refers to."""
        self._home_cells: dict[Figure, CellAddress] = {}
        self.inputs: list[Figure] = []
        self.workings: list[Figure] = []
        for row, copies in enumerate(_underlying_inputs_with_duplicates_grouped(used), FIRST_ROW):
            self.inputs.append(copies[0])
            home = CellAddress(INPUTS, row, 1)
            for copy in copies:
                self._home_cells[copy] = home
        # For each sheet, this maps a home on another sheet to the first cell here that shows it.
        self._local_copies: dict[str, dict[CellAddress, CellAddress]] = defaultdict(dict)
        for cell, figure in shown:
            home = self._home_cells.setdefault(unwrapped(figure), cell)
            if home.sheet != cell.sheet:
                self._local_copies[cell.sheet].setdefault(home, cell)

    def _add_to_workings(self, figure: Figure) -> CellAddress:
        self.workings.append(figure)
        return CellAddress(WORKINGS, FIRST_ROW + len(self.workings) - 1, 1)

    def home(self, figure: Figure) -> CellAddress:
        figure = unwrapped(figure)
        if (home := self._home_cells.get(figure)) is None:
            home = self._home_cells[figure] = self._add_to_workings(figure)
        return home

    def _reference_to_figure_preferring_same_sheet(
        self, sheet: str, row: int, column: int, figure: Figure
    ) -> str:
        """Refers to a figure from a cell. A copy on the same sheet is easier to follow by eye."""
        home = self._home_cells.get(figure) or self.home(figure)
        if home.sheet != sheet:
            copy = self._local_copies[sheet].get(home)
            if copy and copy != (sheet, row, column):
                return copy.reference_from(sheet)
        return home.reference_from(sheet)

    def _sum_over_ranges(self, parts: tuple[Figure, ...], sheet: str) -> str:
        """Writes a SUM of ranges. Parts that are too scattered are first copied to Workings."""
        ranges: list[tuple[CellAddress, CellAddress]] = []
        for cell in map(self.home, parts):
            if ranges and ranges[-1][1] == (cell.sheet, cell.row - 1, cell.column):
                ranges[-1] = ranges[-1][0], cell
            else:
                ranges.append((cell, cell))
        if len(ranges) > _MOST_RANGES_IN_A_SUM:
            copies = [self._add_to_workings(part) for part in parts]
            ranges = [(copies[0], copies[-1])]
        texts = (f"{a.reference_from(sheet)}:{b.reference_from(b.sheet)}" for a, b in ranges)
        return f"SUM({','.join(texts)})"

    def formula_at(self, sheet: str, row: int, column: int, figure: Figure) -> str:
        if not figure.label:
            figure = unwrapped(figure)
        if self._home_cells.get(figure) != (sheet, row, column):
            return f"={self._reference_to_figure_preferring_same_sheet(sheet, row, column, figure)}"
        if _is_long_sum_of_named_figures(figure):
            return f"={self._sum_over_ranges(figure.inputs, sheet)}"
        reference = partial(self._reference_to_figure_preferring_same_sheet, sheet, row, column)
        return f"={formula(figure, reference, SPREADSHEET)}"
