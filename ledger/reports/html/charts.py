"""Draws a chart for a page. Fill and shape carry each meaning, as well as colour."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import cycle
from typing import Any

from ledger.reports import document
from ledger.reports.document import Chart, Series
from ledger.reports.html.drawing import drawn
from ledger.reports.html.labels import short_labels
from ledger.reports.table import ASSUMED_MARK, CHANGE, LACKING, Style, formatted, value_in

Axes = Any  # matplotlib is slow to load, so only `drawn` imports it.
_MAIN_COLOUR, _ACCENT_COLOUR = "#17507d", "#b4530a"
_FILLS: dict[int, dict[str, Any]] = {
    document.SOLID: {"facecolor": _MAIN_COLOUR, "edgecolor": _MAIN_COLOUR},
    document.HATCHED: {"facecolor": "#cfe0ee", "edgecolor": _MAIN_COLOUR, "hatch": "////"},
    document.WARM: {"facecolor": "#f0c9a8", "edgecolor": _ACCENT_COLOUR},
    document.CROSSED: {"facecolor": "white", "edgecolor": _ACCENT_COLOUR, "hatch": "xxxx"},
    document.OUTLINED: {"facecolor": "white", "edgecolor": _MAIN_COLOUR, "linestyle": "--"},
    document.ASSUMED: {"facecolor": "#fdf0e0", "edgecolor": _ACCENT_COLOUR, "linestyle": "--"},
}
_RISE_FILL = {"facecolor": "#9dbcd6", "edgecolor": _MAIN_COLOUR}
_LINE_STYLES: list[dict[str, Any]] = [
    {"color": _ACCENT_COLOUR, "marker": "D", "linestyle": "--", "mfc": "white", "ms": 5},
    {"color": _MAIN_COLOUR, "marker": "o"},
]
_POWER_OF_TEN_BY_UNIT = {"$m": -6, "$": 0, "%": 2}
_MOST_LABELLED_COLUMNS = 6
_LABEL_ROOM = 42  # About so many letters fit along the foot of a chart.


def _value_in_chart_units(chart: Chart, value: Decimal | None) -> float:
    return float((value or Decimal(0)).scaleb(_POWER_OF_TEN_BY_UNIT[chart.unit]))


def _value_label(chart: Chart, value: Decimal, is_signed: bool = False) -> str:
    if chart.unit == "%":
        return formatted(value, CHANGE)
    return formatted(
        value.scaleb(_POWER_OF_TEN_BY_UNIT[chart.unit]), Style(2, 2, is_signed=is_signed)
    )


def _bars_with_fills(series: Sequence[Series]) -> list[tuple[Series, dict[str, Any]]]:
    bars = [each for each in series if not each.is_line]
    return [
        (each, _FILLS[at % len(_FILLS) if each.fill is None else each.fill])
        for at, each in enumerate(bars)
    ]


def _known_values_by_position(series: Series) -> dict[int, Decimal]:
    values = enumerate(map(value_in, series.amounts))
    return {at: value for at, value in values if value is not None}


def _draw_stacks(chart: Chart, bar: Callable[..., Any]) -> list[dict[bool, float]]:
    """Stacks rises on one side of 0 and falls on the other, and gives where each side ends."""
    ends = [{True: 0.0, False: 0.0} for _ in chart.labels]
    for series, fill in _bars_with_fills(chart.series):
        sizes = {
            at: _value_in_chart_units(chart, value)
            for at, value in _known_values_by_position(series).items()
        }
        starts = [ends[at][size > 0] for at, size in sizes.items()]
        if sizes:
            bar(list(sizes), list(sizes.values()), 0.6, starts, label=series.name, **fill)
        for at, size in sizes.items():
            ends[at][size > 0] += size
    return ends


def _stack_total_label(chart: Chart, at: int) -> str:
    bars = [each for each, _ in _bars_with_fills(chart.series) if each.amounts[at] is not None]
    values = [value_in(each.amounts[at]) for each in bars]
    if None in values or not values:
        return LACKING if values else ""
    is_assumed = any(each.fill == document.ASSUMED for each in bars)
    return _value_label(chart, sum(filter(None, values), Decimal(0))) + (
        ASSUMED_MARK if is_assumed else ""
    )


def _annotate(axes: Axes, text: str, point: tuple[float, float], **placing: Any) -> None:
    axes.annotate(text, point, textcoords="offset points", fontsize=9, **placing)


def _draw_columns(chart: Chart, axes: Axes) -> None:
    ends, count = _draw_stacks(chart, axes.bar), len(chart.labels)
    lines = [each for each in chart.series if each.is_line]
    for series, look in zip(reversed(lines), cycle(_LINE_STYLES)):
        values = _known_values_by_position(series)
        axes.plot(
            list(values),
            [_value_in_chart_units(chart, v) for v in values.values()],
            label=series.name,
            **look,
        )
    for at in range(count) if count <= _MOST_LABELLED_COLUMNS and not lines else ():
        is_below = ends[at][False] < 0 and not ends[at][True]
        point, offset = (at, ends[at][not is_below]), (0, -12 if is_below else 4)
        _annotate(axes, _stack_total_label(chart, at), point, xytext=offset, ha="center")
    step = -(-count * max(map(len, chart.labels)) // _LABEL_ROOM)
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
    _annotate(axes, text, (end, at), xytext=(4, 0), va="center")


def _draw_stacked_bars(chart: Chart, axes: Axes) -> None:
    for at, ends in enumerate(_draw_stacks(chart, axes.barh)):
        _label_bar(axes, _stack_total_label(chart, at), ends[True], at)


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
    reached, last = 0.0, len(chart.labels) - 1
    for at, value in _known_values_by_position(chart.series[0]).items():
        start, size = 0.0 if at == last else reached, _value_in_chart_units(chart, value)
        fill = _FILLS[document.SOLID] if at == last else _RISE_FILL
        axes.barh(at, size, 0.6, start, **_FILLS[document.CROSSED] if size < 0 else fill)
        _label_bar(
            axes,
            _value_label(chart, value, chart.is_bridge or 0 < at < last),
            max(start, start + size),
            at,
        )
        reached += size


_HORIZONTAL_DRAWERS = {
    document.BARS: _draw_bars,
    document.STACKED_BARS: _draw_stacked_bars,
    document.WATERFALL: _draw_waterfall,
}


def _draw_horizontal_chart(chart: Chart, axes: Axes) -> None:
    _HORIZONTAL_DRAWERS[chart.kind](chart, axes)
    axes.set_yticks(range(len(chart.labels)), short_labels(chart.labels), fontsize=9)
    axes.set_ylim(len(chart.labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.margins(x=0.04)
    axes.set_xlabel(chart.unit)
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    axes.locator_params(axis="x", nbins=4)


def chart_svg(chart: Chart) -> str:
    def draw(axes: Axes) -> None:
        axes.spines[["top", "right"]].set_visible(False)
        axes.use_sticky_edges = False
        (_draw_columns if chart.kind == document.COLUMNS else _draw_horizontal_chart)(chart, axes)
        handles, names = axes.get_legend_handles_labels()
        if len(chart.series) > 1 and handles:
            across = 4 if sum(map(len, names)) < 30 else 2
            placing = {"loc": "outside upper center", "ncols": across, "columnspacing": 1}
            axes.figure.legend(handles, short_labels(names), frameon=False, **placing)

    if chart.is_bridge:
        return drawn(draw, (7.5, 0.7 + 0.26 * len(chart.labels)))
    bars = len(chart.labels) * (max(len(chart.series) / 2, 1) if chart.kind == document.BARS else 1)
    height = 3.0 if chart.kind == document.COLUMNS else max(1.1 + 0.38 * bars, 2.0)
    return drawn(draw, (4.3, height))
