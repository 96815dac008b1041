"""Writes sheets' lines out with XlsxWriter."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cache
from io import BytesIO
from textwrap import wrap
from typing import IO, Any

import xlsxwriter

from domain.values.figures import Figure
from ledger.reports.excel.charts import CHART_DATA, PlacedChart, insert_chart
from ledger.reports.excel.formulas import Addresses
from ledger.reports.excel.sheets import Line, Sheet
from ledger.reports.excel.stamp import FormulaChecksums, safe_cell_text
from ledger.reports.excel.streamed import StreamedRows, with_streamed_rows
from ledger.reports.table import (
    BREACH,
    LACKING,
    Amount,
    Cell,
    CitedText,
    FormulaText,
    Number,
    NumberStyle,
    amount_value,
    rests_on_assumption,
    style_of,
)

NewFile = Callable[[], IO[bytes]]

INPUT = "input"  # A line of this style has its figure as a value, and not as a formula.
_NUMERIC_CELL_TYPES = (Figure, Number, Decimal)
_A4_PAPER_CODE = 9
_HEADING_COLOUR = "#17324d"
_FORMAT_OPTIONS_BY_STYLE: dict[str, dict[str, object]] = {
    "": {},
    "title": {"bold": True, "font_size": 14, "font_color": _HEADING_COLOUR},
    "subheading": {"bold": True, "font_size": 12, "font_color": _HEADING_COLOUR},
    "quiet": {"font_color": "#555555"},
    "heading": {"bold": True, "font_color": "#ffffff", "bg_color": _HEADING_COLOUR},
    "section": {"bold": True, "bg_color": "#dfe7ef"},
    "total": {"bold": True, "top": 1},
    "assumed": {"italic": True, "font_color": "#8a3f06", "bg_color": "#fdf0e0"},
    INPUT: {"font_color": "#0000ff", "bg_color": "#fff9db", "border": 1, "border_color": "#d9d2a8"},
}
_LINE_HEIGHT_BY_STYLE = {"title": 21, "subheading": 17}
_USUAL_LINE_HEIGHT, _MAX_ROW_HEIGHT = 15, 400


def _excel_number_format(style: NumberStyle, is_assumed: bool) -> str:
    fixed = style.most_places if style.is_percent else style.fewest_places
    digits = f"#,##0.{'0' * fixed}{'#' * (min(style.most_places, 6) - fixed)}".rstrip(".")
    shown = digits + ("%" if style.is_percent else "") + ('"*"' if is_assumed else "")
    return f"+{shown};-{shown};{shown}" if style.is_signed else shown


def _count_wrapped_lines(text: str, width: int) -> int:
    return sum(len(wrap(part, width)) if len(part) > width else 1 for part in text.splitlines())


class Writer:
    """Writes one workbook. `target` is an XlsxWriter worksheet, or its StreamedRows."""

    def __init__(self, addresses: Addresses, footer: str, new_file: NewFile | None) -> None:
        """Starts an empty workbook. A large one is given `new_file`, so its rows wait on disk."""
        self._file, self._new_file = BytesIO(), new_file
        self._streamed_sheets: list[StreamedRows] = []
        self.book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self.checksums = FormulaChecksums()
        self._text_format = cache(self._new_text_format)
        self._amount_format = cache(self._new_cell_format_for_amount)
        self._cell_format = cache(self._new_cell_format)
        self._breach_format = self.book.add_format({"bold": True, "font_color": "#a11d1d"})
        self._addresses, self._footer = addresses, footer

    def _new_cell_format(self, style: str, align: str, indent: int = 0, number: str = "") -> Any:
        options = {"num_format": number or "General", "valign": "top", "text_wrap": not number}
        options |= {"align": align, "indent": indent}
        return self.book.add_format(options | _FORMAT_OPTIONS_BY_STYLE[style])

    def _new_cell_format_for_amount(
        self, line_style: str, style: NumberStyle, is_assumed: bool
    ) -> Any:
        pattern = _excel_number_format(style, is_assumed)
        return self._cell_format("assumed" if is_assumed else line_style, "right", 0, pattern)

    def _new_text_format(self, line_style: str, is_text: bool, indent: int) -> Any:
        style = "" if line_style == INPUT else line_style
        if is_text:
            return self._cell_format(style, "left", indent)
        return self._cell_format(style, "right")

    def _write_amount(
        self, target: Any, row: int, column: int, cell: Figure | Number | Decimal, line_style: str
    ) -> None:
        """Writes a number or its formula, in few calls, as a large workbook has very many."""
        amount: Amount
        if isinstance(cell, Figure):
            amount, style, is_assumed = cell, style_of(cell), False
        else:
            amount, style, is_assumed = cell if isinstance(cell, Number) else Number(cell)
        figure = amount if isinstance(amount, Figure) else None
        value = figure.value if figure else amount_value(amount)
        if figure and figure.notes:
            is_assumed = rests_on_assumption(Number(figure, style, is_assumed))
        cell_format = self._amount_format(line_style, style, is_assumed)
        if value is None:
            target.write_string(row, column, LACKING, cell_format)
        elif figure and line_style != INPUT:
            formula = self._addresses.formula_at(target.name, row, column, figure)
            target.write_formula(row, column, formula, cell_format, float(value))
            self.checksums.add(target.name, row, column, formula)
        else:
            target.write_number(row, column, float(value), cell_format)

    def _formula_operand(self, amount: Amount, sheet: str) -> str:
        if isinstance(amount, Figure):
            return self._addresses.home(amount).reference_from(sheet)
        return f"({amount:f})"

    def _write_count_verdict_or_blank(
        self, target: Any, row: int, column: int, cell: Cell, cell_format: Any
    ) -> None:
        if isinstance(cell, int):
            target.write_number(row, column, cell, cell_format)
        elif not isinstance(cell, FormulaText):
            target.write_blank(row, column, None, cell_format)
        elif None in map(amount_value, cell.amounts):
            target.write_string(row, column, safe_cell_text(cell.text), cell_format)
        else:
            operands = (self._formula_operand(amount, target.name) for amount in cell.amounts)
            formula = cell.formula.format(*operands)
            target.write_formula(row, column, formula, cell_format, cell.text)
            self.checksums.add(target.name, row, column, formula)

    def _merge_whole_row(self, target: Any, row: int, columns: int, style: str) -> None:
        if columns > 1:
            target.merge_range(row, 0, row, columns - 1, "", self._cell_format(style, "left"))

    def _write_row(self, target: Any, widths: Sequence[int], row: int, line: Line) -> None:
        cells, style, is_text, indent = line
        height, line_count = _LINE_HEIGHT_BY_STYLE.get(style, _USUAL_LINE_HEIGHT), 1
        if cells and not is_text:  # The line's one cell runs across the sheet.
            self._merge_whole_row(target, row, len(widths), style)
            widths, is_text = [sum(widths) * _USUAL_LINE_HEIGHT // height], [True]
        for column, cell in enumerate(cells):
            if not isinstance(cell, str):
                if isinstance(cell, _NUMERIC_CELL_TYPES):
                    self._write_amount(target, row, column, cell, style)
                    continue
                if cell is None and not style:
                    continue
                cell = cell.text if isinstance(cell, CitedText) else cell
            cell_format = self._text_format(style, is_text[column], 1 if column else indent)
            if cell and isinstance(cell, str):
                # A plain write() would take =1+1 for a formula.
                target.write_string(row, column, safe_cell_text(cell), cell_format)
                if len(cell) > widths[column] or "\n" in cell:
                    line_count = max(line_count, _count_wrapped_lines(cell, widths[column]))
            else:
                self._write_count_verdict_or_blank(target, row, column, cell, cell_format)
        if (row_height := line_count * height) != _USUAL_LINE_HEIGHT:
            target.set_row(row, min(row_height, _MAX_ROW_HEIGHT))

    def _write_rows(self, worksheet: Any, sheet: Sheet, lines: Iterable[Line]) -> int:
        """Writes the lines, and gives the number of the last row."""
        row = 0
        # XlsxWriter must see the chart data's cells, to copy them into its charts.
        if not self._new_file or sheet.name == CHART_DATA:
            for row, line in enumerate(lines):
                self._write_row(worksheet, sheet.widths, row, line)
            return row
        self._streamed_sheets.append(streamed := StreamedRows(worksheet, self._new_file()))
        for row, line in enumerate(lines):
            self._write_row(streamed, sheet.widths, row, line)
            streamed.end_row(row)
        # XlsxWriter learns the sheet's size from these two corners.
        for corner in ((0, 0), (row, len(sheet.widths) - 1)):
            worksheet.write_blank(*corner, None, self._cell_format("", "left"))
        return row

    def _set_up_view_and_printing(self, worksheet: Any, frozen_rows: int) -> None:
        if frozen_rows:
            worksheet.freeze_panes(frozen_rows, 0)
            worksheet.repeat_rows(0, frozen_rows - 1)
        worksheet.hide_gridlines(2)
        worksheet.set_paper(_A4_PAPER_CODE)
        worksheet.set_landscape()
        worksheet.fit_to_pages(1, 0)
        worksheet.set_footer(f"&L&8{self._footer[:200].replace('&', '&&')}&R&8&A, page &P of &N")

    def write(
        self, sheet: Sheet, lines: Iterable[Line], charts: Sequence[PlacedChart] = ()
    ) -> None:
        """Writes one sheet. Its lines come separately, so that they need not all be in memory."""
        worksheet = self.book.add_worksheet(sheet.name)
        for column, width in enumerate(sheet.widths):
            worksheet.set_column(column, column, width)
        row = self._write_rows(worksheet, sheet, lines)
        is_breach = {"type": "cell", "criteria": "==", "value": f'"{BREACH}"'}
        highlight = is_breach | {"format": self._breach_format}
        worksheet.conditional_format(0, 0, row, len(sheet.widths) - 1, highlight)
        # The numbers in the first column are labels.
        worksheet.ignore_errors({"number_stored_as_text": f"A1:A{row + 1}"})
        chart_tops = []
        for chart in charts:
            chart_tops.append(row + 1)
            row = insert_chart(chart, self.book, worksheet, row + 1)
        worksheet.set_h_pagebreaks(chart_tops[::2])  # Two charts fit on a printed page.
        self._set_up_view_and_printing(worksheet, sheet.frozen_rows)

    def finish(self) -> bytes:
        self.book.close()
        content = self._file.getvalue()
        if self._streamed_sheets:
            return with_streamed_rows(content, self._streamed_sheets)
        return content
