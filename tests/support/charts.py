"""Draws each distinct chart once in a run. Most pages chart the same two example distributors."""

from functools import wraps

from ledger.reports.html.charts import chart_svg
from ledger.reports.table import amount_value

_svg_by_chart = {}


@wraps(chart_svg)
def drawn_once(chart):
    series = [each._replace(amounts=list(map(amount_value, each.amounts))) for each in chart.series]
    key = repr(chart._replace(series=series))
    if key not in _svg_by_chart:
        _svg_by_chart[key] = chart_svg(chart)
    return _svg_by_chart[key]
