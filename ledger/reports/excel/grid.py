"""Sheets as rows of text and traced figures, written out with XlsxWriter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from io import BytesIO
from textwrap import wrap
from typing import Any, NamedTuple

import xlsxwriter

from domain.model.assumed import is_assumed
from domain.values.decimals import places_of
from domain.values.figures import MONEY, NUMBER, RATE, Figure
from domain.values.notation import underlying
from ledger.reports.excel.charts import Bars, Chart, insert, insert_bars
from ledger.reports.excel.formulas import Addresses, Place

_NUMBER_FORMATS = {MONEY: "#,##0.00", RATE: "0.0000%", NUMBER: "#,##0.00####"}
CHANGE = "+0.00%;-0.00%;0.00%"
_NAVY = "#17324d"
_STYLES: dict[str, dict[str, object]] = {
    "": {},
    "title": {"bold": True, "font_size": 14, "font_color": _NAVY},
    "quiet": {"font_color": "#555555"},
    "heading": {"bold": True, "font_color": "#ffffff", "bg_color": _NAVY, "text_wrap": True},
    "section": {"bold": True, "bg_color": "#dfe7ef"},
    "ruled": {"top": 1, "top_color": "#d5dce3"},
    "total": {"bold": True, "top": 1},
    "assumed": {"italic": True, "font_color": "#8a3f06", "bg_color": "#fdf0e0"},
    "input": {
        "font_color": "#0000ff",
        "bg_color": "#fff9db",
        "border": 1,
        "border_color": "#d9d2a8",
    },
}
_LINE_HEIGHT = 15


def decimals(places: int) -> str:
    """The number format that shows so many."""
    return f"#,##0.{'0' * places}".rstrip(".")


class Input(NamedTuple):
    figure: Figure


class Verdict(NamedTuple):
    """Words that depend on figures. `template` has a {} for each."""

    template: str
    figures: tuple[Figure, ...]
    text: str


class Right(NamedTuple):
    """Text over a column of figures."""

    text: str


class Formatted(NamedTuple):
    """A figure in a number format of its own."""

    figure: Figure
    number: str


Cell = str | int | Decimal | Formatted | Figure | Input | Verdict | Right | None


@dataclass
class Grid:
    name: str
    widths: Sequence[int]
    frozen: int = 0  # rows that stay in view, and repeat in print
    rows: list[tuple[Sequence[Cell], str]] = field(default_factory=list)
    bars: Bars | None = None
    charts: list[Chart] = field(default_factory=list)

    def add(self, *cells: Cell, style: str = "") -> None:
        self.rows.append((cells, style))

    def figures(self) -> Iterator[tuple[Place, Figure]]:
        for row, (cells, _) in enumerate(self.rows):
            for column, cell in enumerate(cells):
                figure = cell.figure if isinstance(cell, Formatted) else cell
                if isinstance(figure, Figure) and figure.value is not None:
                    yield Place(self.name, row, column), figure


def _as_text(text: str) -> str:
    """XlsxWriter takes a string between <r> and </r> for its own markup."""
    return f"{text} " if text.endswith("</r>") else text


class Writer:
    def __init__(self, addresses: Addresses, footer: str) -> None:
        self._file = BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._format = cache(self._new_format)
        self._alarm = self._book.add_format({"bold": True, "font_color": "#a11d1d"})
        self.addresses, self.footer = addresses, footer

    def _new_format(
        self, style: str, number: str = "", align: str = "left", wrap: bool = False
    ) -> Any:
        placing = {"align": "left", "indent": 1} if align == "beside" else {"align": align}
        basics = {"num_format": number or "General", "valign": "top", "text_wrap": wrap}
        return self._book.add_format({**basics, **placing, **_STYLES[style]})

    def _figure(
        self, sheet: Any, place: Place, cell: Figure | Input | Formatted, style: str
    ) -> None:
        figure = cell if isinstance(cell, Figure) else cell.figure
        usual = _NUMBER_FORMATS[underlying(figure).unit]
        number = cell.number if isinstance(cell, Formatted) else usual
        if is_assumed(figure):
            style, number = "assumed", f'{number}"*"'
        if figure.value is None:
            sheet.write_string(*place[1:], "lacking", self._format(style, align="right"))
        elif isinstance(cell, Input):
            sheet.write_number(
                *place[1:], float(figure.value), self._format("input", number, "right")
            )
        else:
            text = self.addresses.formula_at(place, figure)
            sheet.write_formula(
                *place[1:], text, self._format(style, number, "right"), float(figure.value)
            )

    def _cell(self, sheet: Any, place: Place, cell: Cell, style: str) -> None:
        align = "beside" if place.column else "left"
        if isinstance(cell, Figure | Input | Formatted):
            self._figure(sheet, place, cell, style)
        elif isinstance(cell, Verdict):
            cells = (self.addresses.home(figure).seen_from(place.sheet) for figure in cell.figures)
            sheet.write_formula(
                *place[1:],
                cell.template.format(*cells),
                self._format(style, align=align),
                cell.text,
            )
        elif isinstance(cell, Right):
            sheet.write_string(*place[1:], cell.text, self._format(style, align="right"))
        elif isinstance(cell, int):
            sheet.write_number(*place[1:], cell, self._format(style, "0", "right"))
        elif isinstance(cell, Decimal):
            number = decimals(places_of(cell))
            sheet.write_number(*place[1:], float(cell), self._format(style, number, "right"))
        elif cell:  # never write(), which would take =1+1 for a formula
            sheet.write_string(
                *place[1:], _as_text(cell), self._format(style, align=align, wrap=True)
            )
        elif style:
            sheet.write_blank(*place[1:], None, self._format(style))

    def _row(self, sheet: Any, grid: Grid, row: int) -> None:
        cells, style = grid.rows[row]
        widths, last = list(grid.widths), len(grid.widths) - 1
        if len(cells) == 1:  # a title or a note runs across the sheet
            sheet.merge_range(row, 0, row, last, "", self._format(style, wrap=True))
            widths = [sum(widths) * (3 if style == "title" else 4) // 4]
        for column, cell in enumerate(cells):
            self._cell(sheet, Place(grid.name, row, column), cell, style)
        texts = [cell.text if isinstance(cell, Right) else cell for cell in cells]
        lines = [
            sum(len(wrap(part, width)) for part in text.splitlines())
            for text, width in zip(texts, widths, strict=False)
            if isinstance(text, str)
        ]
        if style == "title" or max(lines, default=1) > 1:
            sheet.set_row(row, min(max(lines) * (21 if style == "title" else _LINE_HEIGHT), 400))

    def write(self, grid: Grid) -> None:
        sheet = self._book.add_worksheet(grid.name)
        for column, width in enumerate(grid.widths):
            sheet.set_column(column, column, width)
        for row in range(len(grid.rows)):
            self._row(sheet, grid, row)
        if grid.bars:
            insert_bars(grid.bars, self._book, sheet, top=len(grid.rows) + 1)
        for chart in grid.charts:
            insert(chart, self._book, sheet, left=len(grid.widths))
        if grid.frozen:
            sheet.freeze_panes(grid.frozen, 0)
            sheet.repeat_rows(0, grid.frozen - 1)
        breach = {"type": "cell", "criteria": "==", "value": '"BREACH"', "format": self._alarm}
        sheet.conditional_format(0, 0, len(grid.rows), len(grid.widths) - 1, breach)
        sheet.ignore_errors({"number_stored_as_text": f"A1:A{len(grid.rows)}"})  # they are labels
        sheet.hide_gridlines(2)
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L&8{self.footer}&R&8&A, page &P of &N")

    def finish(self) -> bytes:
        self._book.close()
        return self._file.getvalue()
