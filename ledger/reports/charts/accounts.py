"""The page's charts, as inline SVG. Fill and shape carry each meaning as well as colour."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Patch

from domain.revenue.accounts import AccountYear
from domain.values.decimals import grouped, shifted
from domain.values.items import ACTUAL, CAPPED, ESTIMATE, FORECAST
from ledger.reports.charts.labels import short_labels
from ledger.reports.charts.svg import as_svg
from ledger.reports.proposal import AccountReport

INK, ACCENT = "#17507d", "#b4530a"
_FILLS: dict[str, dict[str, Any]] = {
    ACTUAL: {"facecolor": INK, "edgecolor": INK},
    ESTIMATE: {"facecolor": "#cfe0ee", "edgecolor": INK, "hatch": "////"},
    FORECAST: {"facecolor": "white", "edgecolor": INK, "linestyle": "--"},
}
_MOST_LABELS = 6


def millions(value: Decimal | None) -> float:
    return float(shifted(value or Decimal(0), -6))


def in_millions(value: Decimal | None) -> str:
    return grouped(shifted(value or Decimal(0), -6), 2)


def drawn(draw: Callable[[Axes], None]) -> str:
    canvas = Canvas(figsize=(4.3, 3.0), layout="constrained", frameon=False)
    axes = canvas.add_subplot(facecolor="none")
    axes.spines[["top", "right"]].set_visible(False)
    draw(axes)
    return as_svg(canvas)


def _over_years(axes: Axes, rows: Sequence[AccountYear], **legend: Any) -> None:
    step = -(-len(rows) // 5)
    ticks = range((len(rows) - 1) % step, len(rows), step)
    axes.set_xticks(ticks, [str(rows[at].year) for at in ticks])
    axes.set_xlim(-0.7, len(rows) - 0.3)
    axes.set_ylabel("$m")
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    axes.legend(
        loc="lower center",
        bbox_to_anchor=(0.45, 1),
        ncols=3,
        columnspacing=1,
        frameon=False,
        **legend,
    )


def balances(report: AccountReport) -> str:
    def draw(axes: Axes) -> None:
        for at, row in enumerate(report.history):
            bar = axes.bar(at, millions(row.closing.value), 0.6, **_FILLS[row.status])
            if len(report.history) <= _MOST_LABELS:
                axes.bar_label(bar, [in_millions(row.closing.value)], padding=5)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.use_sticky_edges = False
        axes.margins(y=0.2)
        _over_years(
            axes,
            report.history,
            handles=[Patch(label=s.capitalize(), **fill) for s, fill in _FILLS.items()],
        )

    return drawn(draw)


def revenue_against_allowed(report: AccountReport) -> str:
    def draw(axes: Axes) -> None:
        rows, other = (
            report.history,
            "Allowed, before b" if report.account in CAPPED else "Expenditure",
        )
        axes.plot([millions(r.revenue.total.value) for r in rows], "o-", color=INK, label="Revenue")
        axes.plot(
            [millions(r.allowed.total.value) for r in rows],
            "s--",
            color=ACCENT,
            mfc="none",
            ms=8,
            label=other,
        )
        axes.margins(y=0.15)
        axes.grid(axis="y", color="#e3e7eb")
        _over_years(axes, rows)

    return drawn(draw)


def cap_build_up(report: AccountReport) -> str:
    *terms, _, balancing, total = report.cap_rows
    steps = [(row.label, row.cells[0].value) for row in terms]
    if len(steps) > _MOST_LABELS:
        rest = sum((value for _, value in steps[_MOST_LABELS - 1 :]), Decimal(0))
        steps[_MOST_LABELS - 1 :] = [("Other terms", rest)]
    steps.append((balancing.label, balancing.cells[0].value))

    def draw(axes: Axes) -> None:
        reached = 0.0
        for at, (_, value) in enumerate([*steps, (total.label, total.cells[0].value)]):
            start, size = 0.0 if at == len(steps) else reached, millions(value)
            fill = (
                _FILLS[ACTUAL] if at == len(steps) else {"facecolor": "#9dbcd6", "edgecolor": INK}
            )
            fill = (
                {"facecolor": "white", "edgecolor": ACCENT, "hatch": "xxxx"} if size < 0 else fill
            )
            axes.barh(at, size, 0.6, left=start, **fill)
            sign = "+" if 0 < at < len(steps) and size > 0 else ""
            axes.annotate(
                sign + in_millions(value),
                (max(start, start + size), at),
                (4, 0),
                textcoords="offset points",
                va="center",
            )
            reached += size
        names = [name for name, _ in steps] + [total.label]
        axes.set_yticks(range(len(names)), short_labels(names), fontsize=9)
        axes.invert_yaxis()
        axes.margins(x=0.3)
        axes.set_xlabel("$m")

    return drawn(draw)
