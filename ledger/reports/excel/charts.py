"""Draws a workbook's charts. They read formulas on one sheet, so they follow a changed input."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from domain.values.figures import Figure, constant
from ledger.reports import document
from ledger.reports.document import BARS, COLUMNS, WATERFALL, Chart, Series
from ledger.reports.excel.sheets import Line
from ledger.reports.table import CHANGE, MONEY, Amount, optional, value_in

CHART_DATA = "Chart data"
_MAIN_COLOUR, _ACCENT_COLOUR = "#17507d", "#b4530a"
_INVISIBLE_FILL = -1
_FILLS: dict[int, dict[str, Any]] = {
    document.SOLID: {"fill": {"color": _MAIN_COLOUR}},
    document.HATCHED: {"fill": {"color": "#9dbcd6"}, "border": {"color": _MAIN_COLOUR}},
    document.WARM: {"fill": {"color": "#f0c9a8"}, "border": {"color": _ACCENT_COLOUR}},
    document.CROSSED: {"fill": {"color": _ACCENT_COLOUR}},
    document.OUTLINED: {"fill": {"color": "white"}, "border": {"color": _MAIN_COLOUR}},
    document.ASSUMED: {
        "fill": {"color": "#fdf0e0"},
        "border": {"color": _ACCENT_COLOUR, "dash_type": "dash"},
    },
    _INVISIBLE_FILL: {"fill": {"none": True}},
}
_DASHED_LINE_STYLE = {
    "line": {"color": _ACCENT_COLOUR, "dash_type": "dash", "width": 1.5},
    "marker": {"type": "diamond", "fill": {"color": "white"}, "border": {"color": _ACCENT_COLOUR}},
}
_NUMBER_FORMATS = {"$m": "#,##0.0,,", "$": "#,##0", "%": "+0.0%;-0.0%;0.0%"}
_ROW_PIXELS = 20


class PlacedChart(NamedTuple):
    chart: Chart
    top: int  # Its headings are in this row of the sheet of chart data.


def _as_figure(amount: Amount) -> Figure:
    return amount if isinstance(amount, Figure) else Figure(amount or Decimal(0))


def _waterfall_series(amounts: Sequence[Amount]) -> list[Series]:
    """Turns a waterfall into stacked bars for Excel: an unseen gap, and parts above and below 0."""
    gaps, above, below, start = [], [], [], constant(0)
    for at, step in enumerate(map(_as_figure, amounts)):
        start = constant(0) if at == len(amounts) - 1 else start
        low, high = start + step.at_most_zero(), start + step.at_least_zero()
        gaps.append(low.at_least_zero() + high.at_most_zero())
        above.append(high.at_least_zero() - low.at_least_zero())
        below.append(low.at_most_zero() - high.at_most_zero())
        start = start + step
    return [
        Series("Gap", gaps, fill=_INVISIBLE_FILL),
        Series("Above 0", above, fill=document.SOLID),
        Series("Below 0", below, fill=document.SOLID),
    ]


def place(chart: Chart, data: list[Line]) -> PlacedChart:
    """Adds the chart's amounts to the lines of the sheet of chart data."""
    if chart.kind == WATERFALL:
        chart = chart._replace(series=_waterfall_series(chart.series[0].amounts))
    top, is_text = len(data), [True, *[False] * len(chart.series)]
    style = CHANGE if chart.unit == "%" else MONEY
    data.append(Line([chart.title, *(each.name for each in chart.series)], "heading", is_text))
    for at, label in enumerate(chart.labels):
        data.append(
            Line([label, *(optional(s.amounts[at], style) for s in chart.series)], "", is_text)
        )
    data.append(Line())
    return PlacedChart(chart, top)


def _xlsxwriter_chart(placed: PlacedChart, book: Any) -> Any:
    (chart, top), last = placed, placed.top + len(placed.chart.labels)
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
            lines.add_series(
                cells | (_DASHED_LINE_STYLE if at else {"line": {"color": _MAIN_COLOUR}})
            )
        else:
            fill = at % (len(_FILLS) - 1) if series.fill is None else series.fill
            drawing.add_series(cells | _FILLS[fill] | {"gap": 60})
    if lines and has_bars:
        drawing.combine(lines)
    return drawing if has_bars else lines


def insert(placed: PlacedChart, book: Any, sheet: Any, row: int) -> int:
    """Draws a chart from this row down, and gives the first row that is free below it."""
    chart, drawing = placed.chart, _xlsxwriter_chart(placed, book)
    has_falls = any((value_in(a) or 0) < 0 for series in chart.series for a in series.amounts)
    values = {
        "name": chart.unit,
        # Left to itself, Excel starts just under the shortest bar, which overstates a change.
        "min": None if has_falls or chart.unit == "%" else 0,
        "num_format": _NUMBER_FORMATS[chart.unit],
        "major_gridlines": {"visible": True, "line": {"color": "#e3e7eb"}},
    }
    labels, is_upright = {"label_position": "low"}, chart.kind == COLUMNS
    drawing.set_x_axis(labels if is_upright else values)
    drawing.set_y_axis(values if is_upright else labels | {"reverse": True, "interval_unit": 1})
    # XlsxWriter would take a title such as Sheet!A1 for a formula, so it is read from a cell.
    drawing.set_title({"name": [CHART_DATA, placed.top, 0], "name_font": {"size": 11}})
    is_plain = len(chart.series) == 1 or chart.kind == WATERFALL
    drawing.set_legend({"position": "bottom", "none": is_plain})
    bars = len(chart.labels) * (len(chart.series) if chart.kind == BARS else 1)
    rows = 14 if is_upright else 7 + bars
    drawing.set_size({"width": 640, "height": _ROW_PIXELS * rows - 10})
    sheet.insert_chart(row, 0, drawing, {"description": chart.title})
    return row + rows
