"""Draws a workbook's charts. They read formulas on one sheet, so they follow a changed input."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from domain.values.figures import Figure, constant
from ledger.reports import document
from ledger.reports.document import (
    ACCENT_COLOUR,
    BARS,
    COLUMNS,
    MAIN_COLOUR,
    WATERFALL,
    Chart,
    Series,
)
from ledger.reports.excel.sheets import Line
from ledger.reports.table import CHANGE, MONEY, Amount, amount_value, number_or_blank

CHART_DATA = "Chart data"
_INVISIBLE_FILL_KEY = -1
_BAR_OPTIONS_BY_FILL: dict[int, dict[str, Any]] = {
    document.SOLID: {"fill": {"color": MAIN_COLOUR}},
    document.HATCHED: {"fill": {"color": "#9dbcd6"}, "border": {"color": MAIN_COLOUR}},
    document.WARM: {"fill": {"color": "#f0c9a8"}, "border": {"color": ACCENT_COLOUR}},
    document.CROSSED: {"fill": {"color": ACCENT_COLOUR}},
    document.OUTLINED: {"fill": {"color": "white"}, "border": {"color": MAIN_COLOUR}},
    document.ASSUMED: {
        "fill": {"color": "#fdf0e0"},
        "border": {"color": ACCENT_COLOUR, "dash_type": "dash"},
    },
    _INVISIBLE_FILL_KEY: {"fill": {"none": True}},
}
_DASHED_LINE_STYLE = {
    "line": {"color": ACCENT_COLOUR, "dash_type": "dash", "width": 1.5},
    "marker": {"type": "diamond", "fill": {"color": "white"}, "border": {"color": ACCENT_COLOUR}},
}
_AXIS_FORMAT_BY_UNIT = {"$m": "#,##0.0,,", "$": "#,##0", "%": "+0.0%;-0.0%;0.0%"}
_ROW_HEIGHT_IN_PIXELS = 20


class PlacedChart(NamedTuple):
    chart: Chart
    top: int  # The chart's headings are in this row of the sheet of chart data.


def _as_figure_or_zero(amount: Amount) -> Figure:
    return amount if isinstance(amount, Figure) else Figure(amount or Decimal(0))


def _waterfall_as_stacked_series(amounts: Sequence[Amount]) -> list[Series]:
    """Turns a waterfall into stacked bars for Excel: an unseen gap, and parts above and below 0."""
    gaps, above, below, start = [], [], [], constant(0)
    for at, step in enumerate(map(_as_figure_or_zero, amounts)):
        start = constant(0) if at == len(amounts) - 1 else start
        low, high = start + step.at_most_zero(), start + step.at_least_zero()
        gaps.append(low.at_least_zero() + high.at_most_zero())
        above.append(high.at_least_zero() - low.at_least_zero())
        below.append(low.at_most_zero() - high.at_most_zero())
        start = start + step
    return [
        Series("Gap", gaps, fill=_INVISIBLE_FILL_KEY),
        Series("Above 0", above, fill=document.SOLID),
        Series("Below 0", below, fill=document.SOLID),
    ]


def add_chart_data(chart: Chart, data: list[Line]) -> PlacedChart:
    """Adds the chart's amounts to the lines of the sheet of chart data."""
    if chart.kind == WATERFALL:
        chart = chart._replace(series=_waterfall_as_stacked_series(chart.series[0].amounts))
    top, is_text = len(data), [True, *[False] * len(chart.series)]
    style = CHANGE if chart.unit == "%" else MONEY
    data.append(Line([chart.title, *(each.name for each in chart.series)], "heading", is_text))
    for at, label in enumerate(chart.labels):
        cells = [number_or_blank(series.amounts[at], style) for series in chart.series]
        data.append(Line([label, *cells], "", is_text))
    data.append(Line())
    return PlacedChart(chart, top)


def _xlsxwriter_chart(placed: PlacedChart, book: Any) -> Any:
    chart, top = placed
    last = top + len(chart.labels)
    shape = {"type": "column" if chart.kind == COLUMNS else "bar"}
    drawing = book.add_chart(shape if chart.kind == BARS else shape | {"subtype": "stacked"})
    lines = book.add_chart({"type": "line"}) if any(s.is_line for s in chart.series) else None
    has_bars = not all(series.is_line for series in chart.series)
    for at, series in enumerate(chart.series):
        cells = {
            "name": [CHART_DATA, top, at + 1],
            "categories": [CHART_DATA, top + 1, 0, last, 0],
            "values": [CHART_DATA, top + 1, at + 1, last, at + 1],
        }
        if lines and series.is_line:
            style = _DASHED_LINE_STYLE if at else {"line": {"color": MAIN_COLOUR}}
            lines.add_series(cells | style)
        else:
            fill = at % (len(_BAR_OPTIONS_BY_FILL) - 1) if series.fill is None else series.fill
            drawing.add_series(cells | _BAR_OPTIONS_BY_FILL[fill] | {"gap": 60})
    if lines and has_bars:
        drawing.combine(lines)
    return drawing if has_bars else lines


def insert_chart(placed: PlacedChart, book: Any, sheet: Any, row: int) -> int:
    """Draws a chart from this row down, and gives the first row that is free below it."""
    chart, drawing = placed.chart, _xlsxwriter_chart(placed, book)
    has_falls = any((amount_value(a) or 0) < 0 for series in chart.series for a in series.amounts)
    value_axis = {
        "name": chart.unit,
        # Left to itself, Excel starts just under the shortest bar, which overstates a change.
        "min": None if has_falls or chart.unit == "%" else 0,
        "num_format": _AXIS_FORMAT_BY_UNIT[chart.unit],
        "major_gridlines": {"visible": True, "line": {"color": "#e3e7eb"}},
    }
    label_axis, is_upright = {"label_position": "low"}, chart.kind == COLUMNS
    if is_upright:
        drawing.set_x_axis(label_axis)
        drawing.set_y_axis(value_axis)
    else:
        drawing.set_x_axis(value_axis)
        drawing.set_y_axis(label_axis | {"reverse": True, "interval_unit": 1})
    # XlsxWriter would take a title such as Sheet!A1 for a formula, so it is read from a cell.
    drawing.set_title({"name": [CHART_DATA, placed.top, 0], "name_font": {"size": 11}})
    needs_no_legend = len(chart.series) == 1 or chart.kind == WATERFALL
    drawing.set_legend({"position": "bottom", "none": needs_no_legend})
    bars = len(chart.labels) * (len(chart.series) if chart.kind == BARS else 1)
    rows = 14 if is_upright else 7 + bars
    drawing.set_size({"width": 640, "height": _ROW_HEIGHT_IN_PIXELS * rows - 10})
    sheet.insert_chart(row, 0, drawing, {"description": chart.title})
    return row + rows
