"""Turns a workbook's stored values into a sheet of cells, whatever the workbook's format."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from ledger.readers.cells import (
    LONGEST_CELL,
    MOST_ROWS,
    DateWithoutYear,
    Row,
    Sheet,
    UnusableCell,
    as_merged_copy,
    refuse_too_many_rows,
)
from ledger.readers.formats.number_formats import number_cell

_STRUCK_THROUGH_MESSAGE = (
    "It is struck through, so it may be withdrawn. Delete it, or remove the line through it."
)
_CELL_TOO_LONG_MESSAGE = (
    f"It is over the limit of {LONGEST_CELL:,} characters for a cell. Shorten it."
)
_SUPERSCRIPT_BY_PLAIN_CHARACTER = dict(zip("0123456789abcdef", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠ", strict=True))
_FOOTNOTE_MARK_PATTERN = re.compile(
    r"(?:[\s,()\[\]*†‡^#]|[0-9]{1,2}\b|[a-z]\b|[ivx]+\b|note)*", re.I
)


class Font(NamedTuple):
    is_struck: bool = False
    is_raised: bool = False
    indent: int = 0  # An indent belongs to a whole cell, and becomes spaces before its text.


class _FigureWithFootnoteMarkRemoved(str):
    """`filled_rows` notes where such a cell is, so that the user can be warned."""


def _as_superscript(text: str) -> str:
    return "".join(_SUPERSCRIPT_BY_PLAIN_CHARACTER.get(c, "*" if c.isalnum() else c) for c in text)


def rich_text(runs: list[tuple[str, Font]]) -> str:
    """Joins the runs of a formatted cell into its text.

    A raised footnote mark is no part of the name or the figure that it follows. One that starts a
    cell stays, as a raised character, since it shows that the cell is a footnote.
    """
    text, is_marked = "", False
    for run, font in runs:
        if not (font.is_raised and run.strip() and _FOOTNOTE_MARK_PATTERN.fullmatch(run)):
            text += run
        elif text.strip():
            is_marked = True
            if run != run.strip():
                text += " "
        else:
            text += _as_superscript(run)
    if any(font.is_struck and run.strip() for run, font in runs):
        return UnusableCell(text, _STRUCK_THROUGH_MESSAGE)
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
        return UnusableCell(text[:100], _CELL_TOO_LONG_MESSAGE)
    if font.is_raised and len(text) <= len("(10)"):
        return _as_superscript(text)
    if font.indent and type(value) is str and value[:1].isalpha():
        text = "  " * font.indent + text
    return UnusableCell(text, _STRUCK_THROUGH_MESSAGE) if font.is_struck and text.strip() else text


def filled_rows(sheet: Sheet, rows: Iterable[Row]) -> dict[int, list[str]]:
    """Gives the rows that aren't blank, and tells the sheet which figures had a footnote mark."""
    filled = {}
    for number, cells in rows:
        if number > MOST_ROWS + 1:
            refuse_too_many_rows(sheet.origin.path)
        while cells and not cells[-1].strip():
            cells.pop()
        for at, cell in enumerate(cells):
            if type(cell) is _FigureWithFootnoteMarkRemoved:
                sheet.footnoted_cells.append((number, at))
                cells[at] = str(cell)
        if cells:
            filled[number] = cells
    return filled


def store_rows(sheet: Sheet, rows: dict[int, list[str]]) -> None:
    """Gives a sheet its rows. A cell that is merged down several rows is repeated in each."""
    for top, left, bottom, _ in sheet.merged:
        if len(rows.get(top, ())) < left:
            continue
        value = as_merged_copy(rows[top][left - 1])
        for number in range(top + 1, min(bottom, top + len(rows)) + 1):
            if cells := rows.get(number):
                cells += [""] * (left - len(cells))
                cells[left - 1] = value
    sheet.rows, sheet.row_count = sorted(rows.items()).__iter__, len(rows)
