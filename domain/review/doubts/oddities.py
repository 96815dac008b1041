"""These doubts show in the recorded figures themselves, whatever they do to an account."""

from collections import defaultdict
from decimal import Decimal
from itertools import pairwise

from domain.determinations.rule_sets import Period
from domain.model.events import MonthRecorded, NumberEvent
from domain.model.line_keys import UNNAMED_LINE
from domain.revenue.rates import wacc
from domain.review.doubts.inquiry import Inquiry
from domain.review.doubts.sizes import SETS_THE_CAP, UNIT_SLIP, median_size, times_apart
from domain.values.cures import Retract
from domain.values.decimals import dollars, percent
from domain.values.figures import MONEY
from domain.values.items import ITEMS, TARIFF

_ITEMS_OF_ANY_SIZE = ("opening_balance", "adjustment", "balancing")
_ABOUT_HALF = (Decimal("0.35"), Decimal("0.65"))


def _series_of_amounts_for_each_line(inquiry: Inquiry) -> list[list[NumberEvent]]:
    """Groups the amounts that count by their line, across the years or the months."""
    series: dict[tuple[object, ...], list[NumberEvent]] = defaultdict(list)
    distributor = inquiry.books.distributor
    for key in distributor.figures:
        for event in distributor.latest(*key).values():
            item = ITEMS.get(event.item)
            if isinstance(event, NumberEvent) and event.value and item and item.unit == MONEY:
                is_month = isinstance(event, MonthRecorded)
                series[event.account, event.item, event.name.casefold(), is_month].append(event)
    return [events for (_, item, *_), events in series.items() if item not in _ITEMS_OF_ANY_SIZE]


def lines_out_of_scale(inquiry: Inquiry) -> None:
    """Doubts a line that is about a thousand times its size in other years, as from $ for $'000."""
    for alike in _series_of_amounts_for_each_line(inquiry):
        sizes = [abs(event.value) for event in alike]
        if max(sizes) <= min(sizes) * UNIT_SLIP:
            continue
        rest = [event for event in alike if event.number not in inquiry.found]
        rest.sort(key=lambda event: abs(event.value))
        for event in rest:
            usual = rest[len(rest) // 2]
            if times_apart(abs(event.value), abs(usual.value)) > UNIT_SLIP:
                why = (
                    f"The same line in {usual.year} is {dollars(usual.value)}. Is one in the wrong "
                    "unit, and so a thousand times out or more?"
                )
                inquiry.doubt(event.number, why, also=[usual.number] if len(rest) == 2 else [])


def _raise_doubt_on_regulatory_period(inquiry: Inquiry, period: Period, why: str) -> None:
    distributor = inquiry.books.distributor
    event = distributor.latest(period.first, None, "rules")[UNNAMED_LINE]
    changed = [
        each.number
        for each in distributor.current_figures()
        if each.year == event.year and each.item in (*SETS_THE_CAP, TARIFF)
    ]
    inquiry.doubt(event.number, why, Retract(event.number), changed, code="doubtful-period")


def misplaced_periods(inquiry: Inquiry) -> None:
    periods = inquiry.books.framework.periods
    for earlier, later in pairwise(periods):
        if later.first.start < earlier.last.end:
            why = (
                f"That cuts short the period that runs from {earlier.first} to {earlier.last}. A "
                "period needs one rules entry, in its first year."
            )
            _raise_doubt_on_regulatory_period(inquiry, later, why)
    for first in periods[:1]:
        meant = Period(first.rules, first.rules.first_year or first.first)
        if meant.first < first.first <= meant.last:
            why = (
                f"That starts a period in {first.first}, so no side constraint applies then. But "
                f"{first.rules.name} was made for {meant.first} to {meant.last}. If you are only "
                f"starting to use Unders, record rules in {meant.first}, which needs no other "
                f"figure. If your own determination starts in {first.first}, write its rule set, "
                f'with based_on = "{first.rules.name}", and record that instead.'
            )
            _raise_doubt_on_regulatory_period(inquiry, first, why)


def six_month_wacc(inquiry: Inquiry) -> None:
    books = inquiry.books
    for half in (year for year in books.timeline.years if year.months < 12):
        beside = (books.timeline.previous(half), books.timeline.following(half))
        for item in ("wacc", "real_wacc"):
            if not (own := books.get(half, None, item)) or not own.lines:
                continue
            rates = [books.figure(y, None, item) for y in beside]
            rates = [wacc(books, y) for y in beside] if item == "wacc" else rates
            usual = median_size(rate.value for rate in rates if rate and rate.value)
            if usual and _ABOUT_HALF[0] < own.lines[0][0].value / usual < _ABOUT_HALF[1]:
                why = (
                    f"That is about half of the {percent(usual)} in the years beside it. The half "
                    "year's WACC is recorded as an annual rate."
                )
                inquiry.doubt(own.lines[0][0].number, why)
            break


ODDITIES = (lines_out_of_scale, misplaced_periods, six_month_wacc)
