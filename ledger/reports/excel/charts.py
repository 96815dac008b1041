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


def insert(chart: Chart, book: Any, sheet: Any, left: int) -> None:
    def series(name: str, column: int) -> dict[str, object]:
        first, last = chart.rows[0], chart.rows[-1]
        return {
            "name": name,
            "categories": [sheet.name, first, 0, last, 0],
            "values": [sheet.name, first, column, last, column],
        }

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
