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
FIRST_ROW = 4  # Those two sheets' figures start in this row, counting from 0.
_MOST_TERMS_WRITTEN_OUT = 8
_column_name = cache(xl_col_to_name)
_MOST_RANGES = 100  # Excel allows 255 arguments, and 8,192 characters a formula.


class Place(NamedTuple):
    sheet: str
    row: int
    column: int

    def seen_from(self, sheet: str) -> str:
        cell = f"{_column_name(self.column)}{self.row + 1}"
        return cell if sheet == self.sheet else f"'{self.sheet}'!{cell}"


def _recorded_inputs_behind_figures(figures: Iterable[Figure]) -> list[list[Figure]]:
    """Finds the inputs, in order of their events. Each comes with every copy that was traced.

    A given figure with no name is not an input but a constant, which is written into formulas.
    """
    twins: dict[object, list[Figure]] = defaultdict(list)
    pending, seen = list(figures), set()
    for figure in pending:  # The list grows as it is read.
        if not figure.label:
            pending += figure.inputs
        elif figure.op == GIVEN:  # A Decimal is much slower to hash than its text.
            identity = figure.label, figure.where, figure.event, str(figure.value)
            twins[identity].append(figure)
        elif figure not in seen:
            seen.add(figure)
            pending += figure.inputs
    return sorted(twins.values(), key=lambda same: same[0].event or inf)


class Addresses:
    """Knows the cell of each figure. An input lives on the Inputs sheet, and any other figure where
    it is first shown, or else among the workings.
    """

    def __init__(self, shown: Iterable[tuple[Place, Figure]], used: Iterable[Figure]) -> None:
        """Places the figures.

        `used` has every one that is shown, or that a verdict's formula refers to.
        """
        self._home_cells: dict[Figure, Place] = {}
        self.inputs: list[Figure] = []
        self.workings: list[Figure] = []
        for row, twins in enumerate(_recorded_inputs_behind_figures(used), FIRST_ROW):
            self.inputs.append(twins[0])
            self._home_cells.update(dict.fromkeys(twins, Place(INPUTS, row, 1)))
        # For each sheet, this finds where it repeats a figure that lives elsewhere, by its home.
        self._repeated_cells: dict[str, dict[Place, Place]] = defaultdict(dict)
        for place, figure in shown:
            if (home := self._home_cells.setdefault(unwrapped(figure), place)).sheet != place.sheet:
                self._repeated_cells[place.sheet].setdefault(home, place)

    def _add_row_to_workings_sheet(self, figure: Figure) -> Place:
        self.workings.append(figure)
        return Place(WORKINGS, FIRST_ROW + len(self.workings) - 1, 1)

    def home(self, figure: Figure) -> Place:
        figure = figure if figure.label else unwrapped(figure)
        if (home := self._home_cells.get(figure)) is None:
            home = self._home_cells[figure] = self._add_row_to_workings_sheet(figure)
        return home

    def _nearest_cell_reference(self, place: Place, figure: Figure) -> str:
        """Refers to a figure's cell,
        preferring one on this sheet so that a reader can follow it by eye.
        """
        home = self._home_cells.get(figure) or self.home(figure)
        if home.sheet != (sheet := place.sheet):
            beside = self._repeated_cells[sheet].get(home, place)
            home = home if beside == place else beside
        return home.seen_from(sheet)

    def _sum_formula_over_cell_ranges(self, parts: tuple[Figure, ...], sheet: str) -> str:
        runs: list[tuple[Place, Place]] = []
        for place in map(self.home, parts):
            if runs and place == runs[-1][1]._replace(row=runs[-1][1].row + 1):
                runs[-1] = runs[-1][0], place
            else:
                runs.append((place, place))
        if len(runs) > _MOST_RANGES:
            copies = [self._add_row_to_workings_sheet(part) for part in parts]
            runs = [(copies[0], copies[-1])]
        return f"SUM({','.join(f'{a.seen_from(sheet)}:{b.seen_from(b.sheet)}' for a, b in runs)})"

    def formula_at(self, sheet: str, row: int, column: int, figure: Figure) -> str:
        place, figure = Place(sheet, row, column), figure if figure.label else unwrapped(figure)
        if self._home_cells.get(figure) != place:
            return f"={self._nearest_cell_reference(place, figure)}"
        if (
            figure.op == SUM
            and len(figure.inputs) > _MOST_TERMS_WRITTEN_OUT
            and all(unwrapped(p).label for p in figure.inputs)
        ):
            return f"={self._sum_formula_over_cell_ranges(figure.inputs, place.sheet)}"
        return f"={formula(figure, partial(self._nearest_cell_reference, place), SPREADSHEET)}"
