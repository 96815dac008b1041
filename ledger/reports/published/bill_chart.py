"""The change in each tariff's average bill, stacked by account."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Patch

from domain.pricing.bills import Bill
from domain.values.figures import value_of
from domain.values.items import ACCOUNT_LABELS, DPPC, DUOS, JSA, METERING
from ledger.reports.charts.labels import short_labels
from ledger.reports.charts.svg import as_svg
from ledger.reports.layouts import signed_percent, tariff_label

_INK, _ACCENT = "#17507d", "#b4530a"
_FILLS: dict[str, dict[str, Any]] = {
    DUOS: {"facecolor": _INK, "edgecolor": _INK},
    DPPC: {"facecolor": "#cfe0ee", "edgecolor": _INK, "hatch": "////"},
    JSA: {"facecolor": "#f0c9a8", "edgecolor": _ACCENT},
    METERING: {"facecolor": "white", "edgecolor": _ACCENT, "hatch": "xxxx"},
}
_MOST_BARS = 20


def _charted(bills: Sequence[Bill]) -> list[Bill]:
    """Those with the most customers, in their own order."""
    ranked = sorted(range(len(bills)), key=lambda at: -(value_of(bills[at].customers) or 0))
    return [bills[at] for at in sorted(ranked[:_MOST_BARS])]


def bill_chart(every: Sequence[Bill]) -> tuple[str, str] | None:
    """Its title and its SVG. There is none if no bill has a before."""
    known = [bill for bill in every if value_of(bill.total.rate) is not None]
    if not (bills := _charted(known)):
        return None
    canvas = Canvas(figsize=(4.3, 1.1 + 0.42 * len(bills)), layout="constrained", frameon=False)
    axes = canvas.add_subplot(facecolor="none")
    axes.spines[["top", "right", "left"]].set_visible(False)
    for at, bill in enumerate(bills):
        ends = {True: 0.0, False: 0.0}  # rises stack to the right, and falls to the left
        for account, part in bill.accounts.items():
            share = float(100 * ((part.change / bill.total.before).value or Decimal(0)))
            axes.barh(at, share, 0.6, left=ends[share > 0], **_FILLS[account])
            ends[share > 0] += share
        label = signed_percent(value_of(bill.total.rate))
        axes.annotate(label, (ends[True], at), (4, 0), textcoords="offset points", va="center")
    names = short_labels([tariff_label(bill.tariff, bill.name) for bill in bills])
    axes.set_yticks(range(len(bills)), names, fontsize=9)
    axes.set_ylim(len(bills) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.03)
    axes.set_xlabel("% of the bill before")
    used = [account for account in _FILLS if any(account in bill.accounts for bill in bills)]
    handles = [Patch(label=ACCOUNT_LABELS[account], **_FILLS[account]) for account in used]
    canvas.legend(
        handles=handles, loc="outside upper center", ncols=4, columnspacing=1, frameon=False
    )
    some = f": the {len(bills)} tariffs with the most customers" * (len(bills) < len(known))
    return f"Change in the average bill{some}", as_svg(canvas)
