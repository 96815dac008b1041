"""Writes the hidden sheet by which `import` knows a workbook that comes back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from domain.model.events import Event
from domain.values.decimals import all_digits
from domain.values.figures import Figure
from ledger.readers.own_workbooks import (
    FIXED_INPUT_TAG,
    FORMULAS_TAG,
    HEAD_TAG,
    NO_FORMULA,
    STAMP_SHEET,
    Stamp,
    formula_checksum,
)
from ledger.writing.returned_workbooks import recorded_value

_MOST_MARKS_IN_A_CELL = 5000  # `import` refuses a very long cell.


class FormulaMarks:
    """Notes a letter for each cell's formula, so that an import can tell when one is typed over."""

    def __init__(self) -> None:
        self._marks_by_column: dict[tuple[str, int], list[str]] = defaultdict(list)

    def add(self, sheet: str, row: int, column: int, formula: str) -> None:
        marks = self._marks_by_column[sheet, column]
        marks += NO_FORMULA * (row - len(marks)) + formula_checksum(formula)

    def rows(self) -> Iterator[list[str]]:
        for (sheet, column), marks in self._marks_by_column.items():
            for start in range(0, len(marks), _MOST_MARKS_IN_A_CELL):
                run = "".join(marks[start : start + _MOST_MARKS_IN_A_CELL])
                yield [FORMULAS_TAG, sheet, str(column), str(start + 1), run]


def write_stamp(
    book: Any,
    stamp: Stamp,
    inputs: Iterable[Figure],
    events: Mapping[int, Event],
    marks: FormulaMarks,
) -> None:
    rows = [[HEAD_TAG, stamp.distributor, str(stamp.event), stamp.hash]]
    for figure in inputs:
        is_recorded = figure.event and figure.event <= stamp.event
        own = recorded_value(events.get(figure.event or 0), figure.label) if is_recorded else None
        if figure.value is not None and own != figure.value:
            rows.append([FIXED_INPUT_TAG, figure.title, all_digits(figure.value)])
    sheet = book.add_worksheet(STAMP_SHEET)
    for row, cells in enumerate([*rows, *marks.rows()]):
        for column, text in enumerate(cells):
            sheet.write_string(row, column, as_text(text))
    sheet.hide()


def as_text(text: str) -> str:
    """Keeps XlsxWriter from taking a string between <r> and </r> for its own markup."""
    return f"{text} " if text.endswith("</r>") else text
