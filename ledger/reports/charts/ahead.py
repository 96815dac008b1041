"""The page's charts of the year in progress and of the years ahead."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from domain.model.assumed import is_assumed
from domain.revenue.outlook import YearAhead
from domain.revenue.tracking import Progress
from domain.values.months import month_in_words
from ledger.reports.ahead_words import MARK
from ledger.reports.charts.accounts import ACCENT, INK, drawn, in_millions, millions

_RECORDED: dict[str, Any] = {"facecolor": INK, "edgecolor": INK}
_ASSUMED: dict[str, Any] = {"facecolor": "#fdf0e0", "edgecolor": ACCENT, "linestyle": "--"}
_MOST_LABELS = 5


def _finish(axes: Axes, **legend: Any) -> None:
    axes.set_ylabel("$m")
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    axes.legend(loc="lower center", bbox_to_anchor=(0.45, 1), ncols=2, frameon=False, **legend)


def caps(rows: list[YearAhead]) -> str:
    def draw(axes: Axes) -> None:
        step = -(-len(rows) // _MOST_LABELS)
        for at, row in enumerate(rows):
            if row.total.value is None:
                axes.annotate("lacking", (at, 0), ha="center", va="bottom", fontsize=9)
                continue
            assumed = is_assumed(row.total)
            bar = axes.bar(at, millions(row.total.value), 0.6, **_ASSUMED if assumed else _RECORDED)
            if at % step == 0:
                label = in_millions(row.total.value) + MARK * assumed
                axes.bar_label(bar, [label], padding=3, fontsize=9)
        axes.set_xticks(range(0, len(rows), step), [str(r.year) for r in rows[::step]], fontsize=9)
        axes.set_xlim(-0.7, len(rows) - 0.3)
        axes.margins(y=0.15)
        keys = {"From recorded figures": _RECORDED, "Assumed": _ASSUMED}
        _finish(axes, handles=[Patch(label=text, **fill) for text, fill in keys.items()])

    return drawn(draw)


def months(progress: Progress) -> str:
    def draw(axes: Axes) -> None:
        billed = {
            at: millions(each.actual.amount.value)
            for at, each in enumerate(progress.months)
            if each.actual and each.billed
        }
        if billed:
            axes.bar(list(billed), list(billed.values()), 0.6, color=INK, label="Actual")
        expected = [millions(each.expected.value) for each in progress.months]
        axes.plot(expected, "D--", color=ACCENT, mfc="white", ms=5, label="Expected")
        names = [month_in_words(each.month)[:3] for each in progress.months]
        axes.set_xticks(range(len(names)), names, fontsize=8)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.margins(y=0.1)
        _finish(axes)

    return drawn(draw)
