"""Gives each traced figure one cell of a workbook, and writes its formula in terms of others."""

from collections.abc import Iterable
from typing import NamedTuple

from domain.values.figures import GIVEN, SUM, Figure
from domain.values.notation import SPREADSHEET, formula, named_inputs, underlying
from ledger.readers.cells import address

INPUTS, WORKINGS = "Inputs", "Workings"
FIRST_ROW = 4  # Those two sheets' figures start in this row, counting from 0.
_LONG_SUM = 8
_MOST_RANGES = 100  # Excel allows 255 arguments, and 8,192 characters a formula


class Place(NamedTuple):
    sheet: str
    row: int
    column: int

    def seen_from(self, sheet: str) -> str:
        return ("" if sheet == self.sheet else f"'{self.sheet}'!") + address(
            self.row + 1, self.column
        )


def _is_input(figure: Figure) -> bool:
    """A given figure with no name is a constant, which is written into each formula."""
    return figure.op == GIVEN and bool(figure.label)


def _identity(figure: Figure) -> object:
    """An input that two formulas traced separately is still one input."""
    return (figure.event, figure.title, figure.value) if _is_input(figure) else figure


class Addresses:
    """A derived figure lives where it is first shown, or else among the workings."""

    def __init__(self, shown: Iterable[tuple[Place, Figure]], also_used: Iterable[Figure]) -> None:
        self._homes: dict[object, Place] = {}
        self.workings: list[Figure] = []
        self._on_sheet: dict[tuple[str, object], Place] = {}
        figures = [underlying(figure) for figure in also_used]
        for place, figure in shown:
            figures.append(own := underlying(figure))
            self._on_sheet.setdefault((place.sheet, _identity(own)), place)
            if not _is_input(own):
                self._homes.setdefault(own, place)
        self.inputs = self._inputs_of(figures)
        for row, figure in enumerate(self.inputs, FIRST_ROW):
            self._homes[_identity(figure)] = Place(INPUTS, row, 1)

    @staticmethod
    def _inputs_of(figures: list[Figure]) -> list[Figure]:
        found: dict[object, Figure] = {}
        seen = set(figures)
        for figure in figures:  # The list grows as it is read.
            if _is_input(figure):
                found.setdefault(_identity(figure), figure)
            else:
                figures += (new := [each for each in named_inputs(figure) if each not in seen])
                seen.update(new)
        return sorted(found.values(), key=lambda each: (each.event is None, each.event))

    def _new_working(self, figure: Figure) -> Place:
        self.workings.append(figure)
        return Place(WORKINGS, FIRST_ROW + len(self.workings) - 1, 1)

    def home(self, figure: Figure) -> Place:
        figure = underlying(figure)
        if _identity(figure) not in self._homes:
            self._homes[figure] = self._new_working(figure)
        return self._homes[_identity(figure)]

    def _nearest(self, figure: Figure, place: Place) -> str:
        """Prefers the figure's cell on this sheet, so that a reader can follow it by eye."""
        beside = self._on_sheet.get((place.sheet, _identity(underlying(figure))), place)
        return (self.home(figure) if beside == place else beside).seen_from(place.sheet)

    def _long_sum(self, parts: tuple[Figure, ...], sheet: str) -> str:
        runs: list[tuple[Place, Place]] = []
        for place in map(self.home, parts):
            if runs and place == runs[-1][1]._replace(row=runs[-1][1].row + 1):
                runs[-1] = runs[-1][0], place
            else:
                runs.append((place, place))
        if len(runs) > _MOST_RANGES:
            copies = [self._new_working(part) for part in parts]
            runs = [(copies[0], copies[-1])]
        return f"SUM({','.join(f'{a.seen_from(sheet)}:{b.seen_from(b.sheet)}' for a, b in runs)})"

    def formula_at(self, place: Place, figure: Figure) -> str:
        figure = underlying(figure)
        if self.home(figure) != place:
            return f"={self._nearest(figure, place)}"
        if (
            figure.op == SUM
            and len(figure.inputs) > _LONG_SUM
            and all(underlying(p).label for p in figure.inputs)
        ):
            return f"={self._long_sum(figure.inputs, place.sheet)}"
        return f"={formula(figure, lambda part: self._nearest(part, place), SPREADSHEET)}"
