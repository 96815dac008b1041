"""Turns a workbook's stored values into a sheet of cells, whatever the workbook's format."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from ledger.readers.cells import (
    LONGEST_CELL,
    MOST_ROWS,
    CellRange,
    DateWithoutYear,
    Row,
    Sheet,
    UnusableCell,
    as_merged_copy,
    refuse_too_many_rows,
)
from ledger.readers.formats.number_formats import number_cell

_STRUCK_THROUGH_FAULT = (
    "It is struck through, so it may be withdrawn. Delete it, or remove the line through it."
)
_TOO_LONG_FAULT = f"It is over the limit of {LONGEST_CELL:,} characters for a cell. Shorten it."
_SUPERSCRIPTS = dict(zip("0123456789abcdef", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠ", strict=True))
_FOOTNOTE_MARK = re.compile(r"(?:[\s,()\[\]*†‡^#]|[0-9]{1,2}\b|[a-z]\b|[ivx]+\b|note)*", re.I)


class Font(NamedTuple):
    is_struck: bool = False
    is_raised: bool = False
    indent: int = 0  # It belongs to a whole cell, and is shown by spaces before its text.


class _FigureWithFootnoteMarkRemoved(str):
    """A figure from which a raised footnote mark has been taken."""


def _as_superscript(text: str) -> str:
    return "".join(_SUPERSCRIPTS.get(each, "*" if each.isalnum() else each) for each in text)


def rich_text(runs: list[tuple[str, Font]]) -> str:
    """Joins the runs of a formatted cell into its text.

    A raised footnote mark is no part of the name or the figure that it follows. One that starts a
    cell stays, as a raised character, since it shows that the cell is a footnote.
    """
    text, is_marked = "", False
    for run, font in runs:
        if not (font.is_raised and run.strip() and _FOOTNOTE_MARK.fullmatch(run)):
            text += run
        elif text.strip():
            is_marked = True
            if run != run.strip():
                text += " "
        else:
            text += _as_superscript(run)
    if any(font.is_struck and run.strip() for run, font in runs):
        return UnusableCell(text, _STRUCK_THROUGH_FAULT)
    is_figure = is_marked and re.search("[0-9]", text) and not re.search(r"[^\W\d]", text)
    return _FigureWithFootnoteMarkRemoved(text) if is_figure else text


def _value_as_text(value: object, number_format: str) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return number_cell(value, number_format)
    if isinstance(value, date):
        text = (value.date() if isinstance(value, datetime) else value).isoformat()
        return DateWithoutYear(text) if re.fullmatch("[^yY]*mmm[^yY]*", number_format) else text
    return "" if value is None else str(value)


def cell_of(value: object, number_format: str, font: Font) -> str:
    text = value if isinstance(value, str) else _value_as_text(value, number_format)
    if len(text) > LONGEST_CELL:  # Add-ins keep such cells, on sheets that nobody reads.
        return UnusableCell(text[:100], _TOO_LONG_FAULT)
    if font.is_raised and len(text) <= len("(10)"):
        return _as_superscript(text)
    if font.indent and type(value) is str and value[:1].isalpha():
        text = "  " * font.indent + text
    return UnusableCell(text, _STRUCK_THROUGH_FAULT) if font.is_struck and text.strip() else text


def filled_rows(sheet: Sheet, rows: Iterable[Row]) -> dict[int, list[str]]:
    """Gives the rows that aren't blank, and tells the sheet which figures had a footnote mark."""
    filled = {}
    for number, cells in rows:
        if number > MOST_ROWS + 1:
            refuse_too_many_rows(sheet.origin.path)
        while cells and not cells[-1].strip():
            cells.pop()
        if _FigureWithFootnoteMarkRemoved in map(type, cells):
            sheet.footnoted_cells += [
                (number, at)
                for at, c in enumerate(cells)
                if type(c) is _FigureWithFootnoteMarkRemoved
            ]
            cells[:] = [str(c) if type(c) is _FigureWithFootnoteMarkRemoved else c for c in cells]
        if cells:
            filled[number] = cells
    return filled


def merged_down(rows: dict[int, list[str]], ranges: list[CellRange]) -> list[Row]:
    """Repeats a cell that is merged down several rows in each of those rows that is not blank."""
    for top, left, bottom, _ in ranges:
        if len(rows.get(top, ())) < left:
            continue
        value = as_merged_copy(rows[top][left - 1])
        for number in range(top + 1, min(bottom, top + len(rows)) + 1):
            if cells := rows.get(number):
                cells += [""] * (left - len(cells))
                cells[left - 1] = value
    return sorted(rows.items())
