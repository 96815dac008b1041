"""Writes sheets' lines out with XlsxWriter."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cache
from io import BytesIO
from textwrap import wrap
from typing import IO, Any

import xlsxwriter

from domain.values.figures import Figure
from ledger.reports.excel.charts import CHART_DATA, PlacedChart, insert
from ledger.reports.excel.formulas import Addresses
from ledger.reports.excel.sheets import Line, Sheet
from ledger.reports.excel.stamp import FormulaMarks, as_text
from ledger.reports.excel.streamed import StreamedRows, with_rows
from ledger.reports.table import (
    BREACH,
    LACKING,
    Amount,
    Cell,
    Cited,
    Live,
    Number,
    Style,
    as_number,
    cell_text,
    rests_on_assumption,
    value_in,
)

NewFile = Callable[[], IO[bytes]]

INPUT = "input"  # A line of this style has its figure as a value, and not as a formula.
_AMOUNT_TYPES = (Figure, Number, Decimal)
_A4_PAPER = 9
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


def _number_format(style: Style, is_assumed: bool) -> str:
    fewest = style.most if style.is_percent else style.fewest
    digits = f"#,##0.{'0' * fewest}{'#' * (min(style.most, 6) - fewest)}".rstrip(".")
    shown = digits + ("%" if style.is_percent else "") + ('"*"' if is_assumed else "")
    return f"+{shown};-{shown};{shown}" if style.is_signed else shown


def _count_wrapped_lines(text: str, width: int) -> int:
    return sum(len(wrap(part, width)) if len(part) > width else 1 for part in text.splitlines())


class Writer:
    def __init__(self, addresses: Addresses, footer: str, new_file: NewFile | None) -> None:
        """Starts a workbook. A large one gives `new_file`, so that its rows wait on disk."""
        self._file, self._new_file = BytesIO(), new_file
        self._streamed_sheets: list[StreamedRows] = []
        self.book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self.marks = FormulaMarks()
        self._text_format = cache(self._new_text_format)
        self._amount_format = cache(self._new_amount_format)
        self._format = cache(self._new_format)
        self._breach_format = self.book.add_format({"bold": True, "font_color": "#a11d1d"})
        self._addresses, self._footer = addresses, footer

    def _new_format(self, style: str, align: str, indent: int = 0, number: str = "") -> Any:
        basics = {"num_format": number or "General", "valign": "top", "text_wrap": not number}
        return self.book.add_format({**basics, "align": align, "indent": indent, **_STYLES[style]})

    def _new_amount_format(self, line_style: str, style: Style, is_assumed: bool) -> Any:
        pattern = _number_format(style, is_assumed)
        return self._format("assumed" if is_assumed else line_style, "right", 0, pattern)

    def _write_amount(self, target: Any, row: int, column: int, number: Number, style: str) -> None:
        """Writes a number or its formula.

        It makes few calls, as a large workbook runs it very often.
        """
        amount, its_style, is_assumed = number
        figure = amount if isinstance(amount, Figure) else None
        value = figure.value if figure else value_in(amount)
        is_assumed = rests_on_assumption(number) if figure and figure.notes else is_assumed
        look = self._amount_format(style, its_style, is_assumed)
        if value is None:
            target.write_string(row, column, LACKING, look)
        elif figure and style != INPUT:
            formula = self._addresses.formula_at(target.name, row, column, figure)
            target.write_formula(row, column, formula, look, float(value))
            self.marks.add(target.name, row, column, formula)
        else:
            target.write_number(row, column, float(value), look)

    def _cell_reference(self, amount: Amount, sheet: str) -> str:
        if isinstance(amount, Figure):
            return self._addresses.home(amount).seen_from(sheet)
        return f"({amount:f})"

    def _new_text_format(self, line_style: str, is_text: bool, indent: int) -> Any:
        style = "" if line_style == INPUT else line_style
        return self._format(style, "left", indent) if is_text else self._format(style, "right")

    def _write_count_formula_or_blank(
        self, target: Any, row: int, column: int, cell: Cell, look: Any
    ) -> None:
        if isinstance(cell, int):
            target.write_number(row, column, cell, look)
        elif isinstance(cell, Live) and None not in map(value_in, cell.amounts):
            cells = (self._cell_reference(amount, target.name) for amount in cell.amounts)
            target.write_formula(
                row, column, formula := cell.formula.format(*cells), look, cell.text
            )
            self.marks.add(target.name, row, column, formula)
        elif cell is not None:
            target.write_string(row, column, as_text(cell_text(cell)), look)
        else:
            target.write_blank(row, column, None, look)

    def _write_text_cell_and_count_lines(
        self, target: Any, row: int, column: int, cell: Cell, look: Any, width: int
    ) -> int:
        """Writes a cell that holds no amount, and gives the number of lines that it wraps to."""
        text = cell.text if isinstance(cell, Cited) else cell
        if not (text and isinstance(text, str)):
            self._write_count_formula_or_blank(
                target, row, column, None if text == "" else cell, look
            )
            return 1
        # A plain write() would take =1+1 for a formula.
        target.write_string(row, column, as_text(text), look)
        return _count_wrapped_lines(text, width) if len(text) > width or "\n" in text else 1

    def _write_sheet_row(self, target: Any, widths: Sequence[int], row: int, line: Line) -> None:
        cells, style, is_text, indent = line
        height, needed = _LINE_HEIGHTS.get(style, _USUAL_LINE_HEIGHT), 1
        if cells and not is_text:
            if last := len(widths) - 1:
                target.merge_range(row, 0, row, last, "", self._format(style, "left"))
            widths, is_text = [sum(widths) * _USUAL_LINE_HEIGHT // height], [True]
        for column, cell in enumerate(cells):
            if isinstance(cell, _AMOUNT_TYPES) and (number := as_number(cell)):
                self._write_amount(target, row, column, number, style)
            elif cell is not None or style:
                look = self._text_format(style, is_text[column], 1 if column else indent)
                wrapped = self._write_text_cell_and_count_lines(
                    target, row, column, cell, look, widths[column]
                )
                needed = max(needed, wrapped)
        if needed > 1 or height != _USUAL_LINE_HEIGHT:
            target.set_row(row, min(needed * height, _TALLEST_ROW))

    def write(
        self, sheet: Sheet, lines: Iterable[Line], charts: Sequence[PlacedChart] = ()
    ) -> None:
        """Writes one sheet.

        Its lines come separately, so that a long run of them needn't be held.
        """
        target, row = self.book.add_worksheet(sheet.name), 0
        for column, width in enumerate(sheet.widths):
            target.set_column(column, column, width)
        # XlsxWriter must see the chart data's cells, to copy them into its charts.
        if self._new_file and sheet.name != CHART_DATA:
            self._streamed_sheets.append(rows := StreamedRows(target, self._new_file()))
            for row, line in enumerate(lines):
                self._write_sheet_row(rows, sheet.widths, row, line)
                rows.end_row(row)
            for corner in ((0, 0), (row, len(sheet.widths) - 1)):  # These state the sheet's size.
                target.write_blank(*corner, None, self._format("", "left"))
        else:
            for row, line in enumerate(lines):
                self._write_sheet_row(target, sheet.widths, row, line)
        breach = {
            "type": "cell",
            "criteria": "==",
            "value": f'"{BREACH}"',
            "format": self._breach_format,
        }
        target.conditional_format(0, 0, row, len(sheet.widths) - 1, breach)
        # The numbers in the first column are labels.
        target.ignore_errors({"number_stored_as_text": f"A1:A{row + 1}"})
        tops = []
        for chart in charts:
            tops.append(row + 1)
            row = insert(chart, self.book, target, row + 1)
        target.set_h_pagebreaks(tops[::2])  # Two charts fit on a printed page, and none is cut.
        if sheet.frozen:
            target.freeze_panes(sheet.frozen, 0)
            target.repeat_rows(0, sheet.frozen - 1)
        target.hide_gridlines(2)
        target.set_paper(_A4_PAPER)
        target.set_landscape()
        target.fit_to_pages(1, 0)
        target.set_footer(f"&L&8{self._footer[:200].replace('&', '&&')}&R&8&A, page &P of &N")

    def finish(self) -> bytes:
        self.book.close()
        content = self._file.getvalue()
        return with_rows(content, self._streamed_sheets) if self._streamed_sheets else content
