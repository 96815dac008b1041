"""A workbook's own charts. They read its cells, so they follow a changed input."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from domain.model.assumed import is_assumed
from domain.values.figures import Figure, value_of

_INK, _ACCENT = "#17507d", "#b4530a"
_BARS = {"fill": {"color": _INK}, "gap": 60}
_ASSUMED_BAR = {"fill": {"color": "#fdf0e0"}, "border": {"color": _ACCENT, "dash_type": "dash"}}
_LINE = {
    "line": {"color": _ACCENT, "dash_type": "dash", "width": 1.5},
    "marker": {"type": "diamond", "fill": {"color": "white"}, "border": {"color": _ACCENT}},
}
_MILLIONS = "#,##0.0,,"
ROWS_COVERED = 14


class Chart(NamedTuple):
    """Bars of one column, against the labels in the first. It stands to the right of the sheet."""

    title: str
    top: int
    rows: range
    bars: tuple[str, int]  # its name and its column
    figures: Sequence[Figure | None]  # the bars'
    line: tuple[str, int] | None = None


class Bars(NamedTuple):
    """A chart of one column against the first. It stands under the sheet's last row."""

    title: str
    rows: range
    column: int
    number: str


def _series(sheet: Any, rows: range, column: int) -> dict[str, object]:
    return {
        "categories": [sheet.name, rows[0], 0, rows[-1], 0],
        "values": [sheet.name, rows[0], column, rows[-1], column],
    }


def insert_bars(bars: Bars, book: Any, sheet: Any, top: int) -> None:
    drawing = book.add_chart({"type": "bar"})
    labels = {"data_labels": {"value": True, "num_format": bars.number}}
    drawing.add_series(_series(sheet, bars.rows, bars.column) | _BARS | labels)
    drawing.set_title({"name": bars.title, "name_font": {"size": 11}})
    drawing.set_legend({"none": True})
    drawing.set_y_axis({"reverse": True, "label_position": "low", "interval_unit": 1})
    drawing.set_x_axis({"num_format": bars.number, "major_gridlines": {"visible": False}})
    drawing.set_size({"width": 760, "height": 90 + 22 * len(bars.rows)})
    sheet.insert_chart(top, 0, drawing, {"description": bars.title})


def insert(chart: Chart, book: Any, sheet: Any, left: int) -> None:
    def series(name: str, column: int) -> dict[str, object]:
        return {"name": name} | _series(sheet, chart.rows, column)

    drawing = book.add_chart({"type": "column"})
    points = [_ASSUMED_BAR if each and is_assumed(each) else None for each in chart.figures]
    labels = {"data_labels": {"value": not chart.line, "num_format": _MILLIONS}}
    drawing.add_series(series(*chart.bars) | _BARS | {"points": points} | labels)
    if chart.line:
        over = book.add_chart({"type": "line"})
        over.add_series(series(*chart.line) | _LINE)
        drawing.combine(over)
    drawing.set_title({"name": chart.title, "name_font": {"size": 11}})
    drawing.set_x_axis({"label_position": "low"})
    gridlines = {"visible": True, "line": {"color": "#e3e7eb"}}
    # Left to itself, Excel starts the axis just under the shortest bar, which overstates a change.
    floor = None if any((value_of(each) or 0) < 0 for each in chart.figures) else 0
    drawing.set_y_axis(
        {"name": "$m", "min": floor, "num_format": _MILLIONS, "major_gridlines": gridlines}
    )
    drawing.set_legend({"position": "bottom", "none": not chart.line})
    drawing.set_size({"width": 520, "height": 20 * ROWS_COVERED - 10})
    sheet.insert_chart(chart.top, left, drawing, {"x_offset": 12, "description": chart.title})
