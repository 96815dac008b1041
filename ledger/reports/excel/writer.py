"""Writes sheets' lines out with XlsxWriter."""

from collections.abc import Iterable, Sequence
from functools import cache
from io import BytesIO
from textwrap import wrap
from typing import Any

import xlsxwriter

from domain.values.figures import Figure
from ledger.reports.excel.charts import PlacedChart, insert
from ledger.reports.excel.formulas import Addresses, Place
from ledger.reports.excel.sheets import Line, Sheet
from ledger.reports.table import (
    BREACH,
    LACKING,
    Amount,
    Cell,
    Live,
    Number,
    Style,
    as_number,
    cell_text,
    rests_on_assumption,
    value_in,
)

INPUT = "input"  # The style of a line whose figure is typed, and so is not a formula.
_NAVY = "#17324d"
_STYLES: dict[str, dict[str, object]] = {
    "": {},
    "title": {"bold": True, "font_size": 14, "font_color": _NAVY},
    "subheading": {"bold": True, "font_size": 12, "font_color": _NAVY},
    "quiet": {"font_color": "#555555"},
    "heading": {"bold": True, "font_color": "#ffffff", "bg_color": _NAVY},
    "section": {"bold": True, "bg_color": "#dfe7ef"},
    "total": {"bold": True, "top": 1},
    "assumed": {"italic": True, "font_color": "#8a3f06", "bg_color": "#fdf0e0"},
    INPUT: {"font_color": "#0000ff", "bg_color": "#fff9db", "border": 1, "border_color": "#d9d2a8"},
}
_LINE_HEIGHTS = {"title": 21, "subheading": 17}
_USUAL_LINE_HEIGHT, _TALLEST_ROW = 15, 400


@cache
def _number_format(style: Style, is_assumed: bool) -> str:
    fewest = style.most if style.is_percent else style.fewest
    digits = f"#,##0.{'0' * fewest}{'#' * (min(style.most, 6) - fewest)}".rstrip(".")
    shown = digits + "%" * style.is_percent + '"*"' * is_assumed
    return f"+{shown};-{shown};{shown}" if style.is_signed else shown


def _as_text(text: str) -> str:
    """XlsxWriter takes a string between <r> and </r> for its own markup."""
    return f"{text} " if text.endswith("</r>") else text


def _lines_needed(text: str, width: int) -> int:
    if len(text) <= width and "\n" not in text:
        return 1
    return sum(len(wrap(part, width)) if len(part) > width else 1 for part in text.splitlines())


class Writer:
    def __init__(self, addresses: Addresses, footer: str) -> None:
        self._file = BytesIO()
        self.book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._format = cache(self._new_format)
        self._alarm = self.book.add_format({"bold": True, "font_color": "#a11d1d"})
        self._addresses, self._footer = addresses, footer

    def _new_format(self, style: str, align: str, indent: int = 0, number: str = "") -> Any:
        basics = {"num_format": number or "General", "valign": "top", "text_wrap": not number}
        return self.book.add_format({**basics, "align": align, "indent": indent, **_STYLES[style]})

    def _number(self, target: Any, place: Place, number: Number, style: str) -> None:
        (_, row, column), amount = place, number.amount
        is_assumed = rests_on_assumption(number)
        pattern = _number_format(number.style, is_assumed)
        look = self._format("assumed" if is_assumed else style, "right", 0, pattern)
        if (value := value_in(amount)) is None:
            target.write_string(row, column, LACKING, look)
        elif isinstance(amount, Figure) and style != INPUT:
            formula = self._addresses.formula_at(place, amount)
            target.write_formula(row, column, formula, look, float(value))
        else:
            target.write_number(row, column, float(value), look)

    def _reference(self, amount: Amount, sheet: str) -> str:
        if isinstance(amount, Figure):
            return self._addresses.home(amount).seen_from(sheet)
        return f"({amount:f})"

    def _cell(self, target: Any, place: Place, cell: Cell, line: Line) -> None:
        if number := as_number(cell):
            return self._number(target, place, number, line.style)
        (_, row, column), style = place, "" if line.style == INPUT else line.style
        is_text = not line.is_text or line.is_text[column]
        indent = (1 if column else line.indent) if is_text else 0
        look = self._format(style, "left" if is_text else "right", indent)
        if isinstance(cell, Live) and None not in map(value_in, cell.amounts):
            cells = (self._reference(amount, place.sheet) for amount in cell.amounts)
            target.write_formula(row, column, cell.formula.format(*cells), look, cell.text)
        elif isinstance(cell, int):
            target.write_number(row, column, cell, self._format(style, "right", 0, "0"))
        elif text := cell_text(cell):  # A plain write() would take =1+1 for a formula.
            target.write_string(row, column, _as_text(text), look)
        elif style:
            target.write_blank(row, column, None, look)
        return None

    def _line(self, target: Any, sheet: Sheet, row: int, line: Line) -> None:
        widths, height = sheet.widths, _LINE_HEIGHTS.get(line.style, _USUAL_LINE_HEIGHT)
        if line.cells and not line.is_text:
            widths = [sum(widths) * _USUAL_LINE_HEIGHT // height]
            if last := len(sheet.widths) - 1:
                target.merge_range(row, 0, row, last, "", self._format(line.style, "left"))
        needed = 1
        for column, cell in enumerate(line.cells):
            self._cell(target, Place(sheet.name, row, column), cell, line)
            if isinstance(cell, str | tuple) and not isinstance(cell, Number):
                needed = max(needed, _lines_needed(cell_text(cell), widths[column]))
        if needed > 1 or height != _USUAL_LINE_HEIGHT:
            target.set_row(row, min(needed * height, _TALLEST_ROW))

    def write(
        self, sheet: Sheet, lines: Iterable[Line], charts: Sequence[PlacedChart] = ()
    ) -> None:
        """The lines are apart from the sheet, so that a long run of them needn't be held."""
        target, row = self.book.add_worksheet(sheet.name), 0
        for column, width in enumerate(sheet.widths):
            target.set_column(column, column, width)
        for row, line in enumerate(lines):
            self._line(target, sheet, row, line)
        breach = {"type": "cell", "criteria": "==", "value": f'"{BREACH}"', "format": self._alarm}
        target.conditional_format(0, 0, row, len(sheet.widths) - 1, breach)
        target.ignore_errors({"number_stored_as_text": f"A1:A{row + 1}"})  # They are labels.
        for chart in charts:
            row = insert(chart, self.book, target, row + 1)
        if sheet.frozen:
            target.freeze_panes(sheet.frozen, 0)
            target.repeat_rows(0, sheet.frozen - 1)
        target.hide_gridlines(2)
        target.set_paper(9)  # A4
        target.set_landscape()
        target.fit_to_pages(1, 0)
        target.set_footer(f"&L&8{self._footer[:200].replace('&', '&&')}&R&8&A, page &P of &N")

    def finish(self) -> bytes:
        self.book.close()
        return self._file.getvalue()
