"""Draws a chart for a page. Fill and shape carry each meaning, as well as colour."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from itertools import cycle
from math import ceil
from typing import Any

from ledger.reports import document
from ledger.reports.document import ACCENT_COLOUR, MAIN_COLOUR, Chart, Series
from ledger.reports.html.drawing import draw_svg
from ledger.reports.html.labels import short_labels
from ledger.reports.table import (
    ASSUMED_MARK,
    CHANGE,
    LACKING,
    NumberStyle,
    amount_value,
    format_number,
)

Axes = Any  # matplotlib is slow to load, so only `draw_svg` imports it.
_BAR_OPTIONS_BY_FILL: dict[int, dict[str, Any]] = {
    document.SOLID: {"facecolor": MAIN_COLOUR, "edgecolor": MAIN_COLOUR},
    document.HATCHED: {"facecolor": "#cfe0ee", "edgecolor": MAIN_COLOUR, "hatch": "////"},
    document.WARM: {"facecolor": "#f0c9a8", "edgecolor": ACCENT_COLOUR},
    document.CROSSED: {"facecolor": "white", "edgecolor": ACCENT_COLOUR, "hatch": "xxxx"},
    document.OUTLINED: {"facecolor": "white", "edgecolor": MAIN_COLOUR, "linestyle": "--"},
    document.ASSUMED: {"facecolor": "#fdf0e0", "edgecolor": ACCENT_COLOUR, "linestyle": "--"},
}
_WATERFALL_RISE_FILL = {"facecolor": "#9dbcd6", "edgecolor": MAIN_COLOUR}
_LINE_STYLES: list[dict[str, Any]] = [
    {"color": ACCENT_COLOUR, "marker": "D", "linestyle": "--", "mfc": "white", "ms": 5},
    {"color": MAIN_COLOUR, "marker": "o"},
]
_POWER_OF_TEN_BY_UNIT = {"$m": -6, "$": 0, "%": 2}
_MOST_LABELLED_COLUMNS = 6
_LETTERS_ALONG_X_AXIS = 42  # About this many letters fit along the foot of a chart.


def _value_in_chart_units(chart: Chart, value: Decimal | None) -> float:
    return float((value or Decimal(0)).scaleb(_POWER_OF_TEN_BY_UNIT[chart.unit]))


def _value_label(chart: Chart, value: Decimal, is_signed: bool = False) -> str:
    if chart.unit == "%":
        return format_number(value, CHANGE)
    scaled = value.scaleb(_POWER_OF_TEN_BY_UNIT[chart.unit])
    return format_number(scaled, NumberStyle(2, 2, is_signed=is_signed))


def _bars_with_fills(series: Sequence[Series]) -> list[tuple[Series, dict[str, Any]]]:
    bars = [each for each in series if not each.is_line]
    return [
        (
            each,
            _BAR_OPTIONS_BY_FILL[
                at % len(_BAR_OPTIONS_BY_FILL) if each.fill is None else each.fill
            ],
        )
        for at, each in enumerate(bars)
    ]


def _known_values_by_position(series: Series) -> dict[int, Decimal]:
    values = enumerate(map(amount_value, series.amounts))
    return {at: value for at, value in values if value is not None}


@dataclass
class _StackEnds:
    """Holds how far a stack of bars reaches on each side of 0."""

    top: float = 0.0
    bottom: float = 0.0

    def add(self, size: float) -> float:
        """Stacks a bar on its own side of 0, and gives where it starts."""
        if size > 0:
            start, self.top = self.top, self.top + size
        else:
            start, self.bottom = self.bottom, self.bottom + size
        return start


def _draw_stacks(chart: Chart, draw_bars: Callable[..., Any]) -> list[_StackEnds]:
    stacks = [_StackEnds() for _ in chart.labels]
    for series, fill in _bars_with_fills(chart.series):
        if values := _known_values_by_position(series):
            sizes = [_value_in_chart_units(chart, value) for value in values.values()]
            starts = [stacks[at].add(size) for at, size in zip(values, sizes, strict=True)]
            draw_bars(list(values), sizes, 0.6, starts, label=series.name, **fill)
    return stacks


def _stack_total_label(chart: Chart, at: int) -> str:
    bars = [each for each in chart.series if not each.is_line and each.amounts[at] is not None]
    values = [amount_value(series.amounts[at]) for series in bars]
    if not values:
        return ""
    if None in values:
        return LACKING
    mark = ASSUMED_MARK if any(series.fill == document.ASSUMED for series in bars) else ""
    return _value_label(chart, sum(filter(None, values), Decimal(0))) + mark


def _add_text_near_point(axes: Axes, text: str, point: tuple[float, float], **placing: Any) -> None:
    axes.annotate(text, point, textcoords="offset points", fontsize=9, **placing)


def _label_column_totals(chart: Chart, axes: Axes, stacks: Sequence[_StackEnds]) -> None:
    for at, stack in enumerate(stacks):
        is_below = stack.bottom < 0 and not stack.top
        end, offset = (stack.bottom, -12) if is_below else (stack.top, 4)
        label = _stack_total_label(chart, at)
        _add_text_near_point(axes, label, (at, end), xytext=(0, offset), ha="center")


def _draw_column_or_line_chart(chart: Chart, axes: Axes) -> None:
    stacks, count = _draw_stacks(chart, axes.bar), len(chart.labels)
    lines = [series for series in chart.series if series.is_line]
    for series, line_style in zip(reversed(lines), cycle(_LINE_STYLES)):
        values = _known_values_by_position(series)
        heights = [_value_in_chart_units(chart, value) for value in values.values()]
        axes.plot(list(values), heights, label=series.name, **line_style)
    if count <= _MOST_LABELLED_COLUMNS and not lines:
        _label_column_totals(chart, axes, stacks)
    # If the labels don't all fit, some are skipped, but never the last.
    step = ceil(count * max(map(len, chart.labels)) / _LETTERS_ALONG_X_AXIS)
    ticks = range((count - 1) % step, count, step)
    axes.set_xticks(ticks, [chart.labels[at] for at in ticks], fontsize=8 if count > 6 else 9)
    axes.set_xlim(-0.7, count - 0.3)
    if len(lines) < len(chart.series):
        axes.axhline(0, color="black", linewidth=0.8)
    else:
        axes.grid(axis="y", color="#e3e7eb")
    axes.margins(y=0.18)
    axes.set_ylabel(chart.unit)
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)


def _label_bar(axes: Axes, text: str, end: float, at: float) -> None:
    _add_text_near_point(axes, text, (end, at), xytext=(4, 0), va="center")


def _draw_stacked_bars(chart: Chart, axes: Axes) -> None:
    for at, stack in enumerate(_draw_stacks(chart, axes.barh)):
        _label_bar(axes, _stack_total_label(chart, at), stack.top, at)


def _draw_bars(chart: Chart, axes: Axes) -> None:
    height = 0.8 / len(chart.series)
    for position, (series, fill) in enumerate(_bars_with_fills(chart.series)):
        offset = height * (position + 0.5) - 0.4
        values = {at + offset: value for at, value in _known_values_by_position(series).items()}
        sizes = [_value_in_chart_units(chart, value) for value in values.values()]
        if values:
            axes.barh(list(values), sizes, height * 0.9, label=series.name, **fill)
        for (at, value), size in zip(values.items(), sizes, strict=True):
            _label_bar(axes, _value_label(chart, value), max(size, 0), at)


def _draw_waterfall(chart: Chart, axes: Axes) -> None:
    running_total, last = 0.0, len(chart.labels) - 1
    for at, value in _known_values_by_position(chart.series[0]).items():
        start, size = 0.0 if at == last else running_total, _value_in_chart_units(chart, value)
        if size < 0:
            fill = _BAR_OPTIONS_BY_FILL[document.CROSSED]
        else:
            fill = _BAR_OPTIONS_BY_FILL[document.SOLID] if at == last else _WATERFALL_RISE_FILL
        axes.barh(at, size, 0.6, start, **fill)
        label = _value_label(chart, value, is_signed=chart.is_bridge or 0 < at < last)
        _label_bar(axes, label, max(start, start + size), at)
        running_total += size


_DRAW_FUNCTION_BY_HORIZONTAL_CHART_KIND = {
    document.BARS: _draw_bars,
    document.STACKED_BARS: _draw_stacked_bars,
    document.WATERFALL: _draw_waterfall,
}


def _draw_horizontal_chart(chart: Chart, axes: Axes) -> None:
    _DRAW_FUNCTION_BY_HORIZONTAL_CHART_KIND[chart.kind](chart, axes)
    axes.set_yticks(range(len(chart.labels)), short_labels(chart.labels), fontsize=9)
    axes.set_ylim(len(chart.labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.margins(x=0.04)
    axes.set_xlabel(chart.unit)
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    axes.locator_params(axis="x", nbins=4)


def _draw_chart(chart: Chart, axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.use_sticky_edges = False
    if chart.kind == document.COLUMNS:
        _draw_column_or_line_chart(chart, axes)
    else:
        _draw_horizontal_chart(chart, axes)
    handles, names = axes.get_legend_handles_labels()
    if len(chart.series) > 1 and handles:
        columns = 4 if sum(map(len, names)) < 30 else 2
        placing = {"loc": "outside upper center", "ncols": columns, "columnspacing": 1}
        axes.figure.legend(handles, short_labels(names), frameon=False, **placing)


def _size_in_inches(chart: Chart) -> tuple[float, float]:
    if chart.is_bridge:
        return 7.5, 0.7 + 0.26 * len(chart.labels)
    if chart.kind == document.COLUMNS:
        return 4.3, 3.0
    bars = len(chart.labels) * (max(len(chart.series) / 2, 1) if chart.kind == document.BARS else 1)
    return 4.3, max(1.1 + 0.38 * bars, 2.0)


def chart_svg(chart: Chart) -> str:
    return draw_svg(partial(_draw_chart, chart), _size_in_inches(chart))
