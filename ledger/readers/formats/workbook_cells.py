"""What workbooks of every format share: from stored values to a sheet of cells."""

import re
from collections.abc import Iterable
from datetime import date, datetime

from domain.model.entries import Origin
from ledger.readers.cells import (
    LONGEST_CELL,
    MOST_ROWS,
    Broken,
    Range,
    Row,
    Yearless,
    address,
    repeated,
    too_long,
    too_many_rows,
)
from ledger.readers.formats.number_formats import number_cell

STRUCK = "It is struck through, so it may be withdrawn. Delete it, or remove the line through it."


def _text(value: object, number_format: str) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return number_cell(value, number_format)
    if isinstance(value, date):
        text = (value.date() if isinstance(value, datetime) else value).isoformat()
        return Yearless(text) if re.fullmatch("[^yY]*mmm[^yY]*", number_format) else text
    return "" if value is None else str(value)


def cell_of(value: object, number_format: str, struck: bool) -> str:
    text = _text(value, number_format)
    return Broken(text, STRUCK) if struck and text.strip() else text


def filled_rows(origin: Origin, rows: Iterable[Row]) -> dict[int, list[str]]:
    """Those that aren't blank, within the limits."""
    filled = {}
    for number, cells in rows:
        if number > MOST_ROWS + 1:
            too_many_rows(origin.path)
        while cells and not cells[-1].strip():
            cells.pop()
        if cells and len(longest := max(cells, key=len)) > LONGEST_CELL:
            too_long(f"{origin}, row {number} ({address(number, cells.index(longest))})")
        if cells:
            filled[number] = cells
    return filled


def merged_down(rows: dict[int, list[str]], ranges: list[Range]) -> list[Row]:
    """A cell merged down several rows stands in each that has anything else."""
    for top, left, bottom, _ in ranges:
        if len(rows.get(top, ())) < left:
            continue
        value = repeated(rows[top][left - 1])
        for number in range(top + 1, min(bottom, top + len(rows)) + 1):
            if cells := rows.get(number):
                cells += [""] * (left - len(cells))
                cells[left - 1] = value
    return sorted(rows.items())
