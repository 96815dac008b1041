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

_MOST_FORMULA_CHECKSUMS_PER_CELL = 5000  # `import` refuses a very long cell.


class FormulaChecksums:
    """Keeps a one-letter checksum of each formula, so `import` can tell if it is typed over."""

    def __init__(self) -> None:
        self._checksums_by_column: dict[tuple[str, int], list[str]] = defaultdict(list)

    def add(self, sheet: str, row: int, column: int, formula: str) -> None:
        checksums = self._checksums_by_column[sheet, column]
        if row > len(checksums):
            checksums += NO_FORMULA * (row - len(checksums))
        checksums.append(formula_checksum(formula))

    def rows(self) -> Iterator[list[str]]:
        for (sheet, column), checksums in self._checksums_by_column.items():
            for start in range(0, len(checksums), _MOST_FORMULA_CHECKSUMS_PER_CELL):
                run = "".join(checksums[start : start + _MOST_FORMULA_CHECKSUMS_PER_CELL])
                yield [FORMULAS_TAG, sheet, str(column), str(start + 1), run]


def write_stamp(
    book: Any,
    stamp: Stamp,
    inputs: Iterable[Figure],
    events: Mapping[int, Event],
    checksums: FormulaChecksums,
) -> None:
    """Writes the ledger's head, the inputs that can't be imported again, and the checksums."""
    rows = [[HEAD_TAG, stamp.distributor, str(stamp.event), stamp.hash]]
    for figure in inputs:
        is_recorded = figure.event and figure.event <= stamp.event
        value_in_event = (
            recorded_value(events.get(figure.event or 0), figure.label) if is_recorded else None
        )
        if figure.value is not None and value_in_event != figure.value:
            rows.append([FIXED_INPUT_TAG, figure.title, all_digits(figure.value)])
    sheet = book.add_worksheet(STAMP_SHEET)
    for row, cells in enumerate([*rows, *checksums.rows()]):
        for column, text in enumerate(cells):
            sheet.write_string(row, column, safe_cell_text(text))
    sheet.hide()


def safe_cell_text(text: str) -> str:
    """Keeps XlsxWriter from taking a string between <r> and </r> for its own markup."""
    return f"{text} " if text.endswith("</r>") else text
