"""Doubts a recorded figure for its own size, sign or year, whatever it does to an account."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from itertools import pairwise
from typing import cast

from domain.determinations.rule_sets import Period
from domain.model.books import Books
from domain.model.events import NumberEvent, ServiceEvent
from domain.model.line_keys import UNNAMED_LINE
from domain.revenue.rates import wacc
from domain.review.doubts.collector import DoubtCollector
from domain.review.doubts.sizes import (
    CAP_BASE_ITEMS,
    TOTAL_ITEMS,
    WRONG_UNIT_QUESTION,
    WRONG_UNIT_RATIO,
    median_size,
    recorded_totals,
    times_apart,
)
from domain.values.cures import Retract, Undo
from domain.values.decimals import dollars, percent
from domain.values.figures import MONEY, RATE
from domain.values.items import (
    DUOS,
    ITEMS,
    METERING,
    MONTHLY_ITEMS,
    PRICE_ADJUSTMENT,
    PRICE_X,
    TARIFF,
)
from domain.values.years import Year

_ITEMS_NEVER_NEGATIVE = {*TOTAL_ITEMS, "opex"}
_ITEMS_OF_STEADY_SIZE = {
    *(name for name, item in ITEMS.items() if item.unit == MONEY),
    *MONTHLY_ITEMS.values(),
} - {"opening_balance", "adjustment", "balancing"}
# All Australian distributors together raise less than this in a year.
_IMPOSSIBLE_YEARLY_DOLLARS = 20_000_000_000
_SMALLEST_LIKELY_RATES = {
    "wacc": Decimal("0.002"),
    "real_wacc": Decimal("0.001"),
    "cpi_change": Decimal("0.001"),
    "x_factor": Decimal("0.0003"),
}
# The key is an account and an item. An X factor's limit is negative, as a lower X raises a cap.
_LIMITS_ON_RATES_THAT_RAISE_A_CAP: dict[tuple[str | None, str], Decimal] = {
    (None, "cpi_change"): Decimal("0.1"),
    (DUOS, "x_factor"): Decimal("-0.1"),
    (DUOS, "s_factor"): Decimal("0.1"),
    (METERING, "x_factor"): Decimal("-0.25"),
    (None, PRICE_X): Decimal("-0.25"),
    (None, PRICE_ADJUSTMENT): Decimal("0.25"),
}


def _numeric_lines_at_highest_status(
    books: Books, year: Year, account: str | None, item: str
) -> Iterable[NumberEvent]:
    """Gives each line at its highest status. The item must be one whose values are numbers."""
    return cast("Iterable[NumberEvent]", books.distributor.latest(year, account, item).values())


def negative_totals(collector: DoubtCollector) -> None:
    """Doubts a negative total, as from a general ledger. One line alone may be a refund."""
    books, account_years = collector.books, set(collector.account_years)
    for (year, account, item), by_status in books.distributor.figures.items():
        if not (account and item in _ITEMS_NEVER_NEGATIVE and (account, year) in account_years):
            continue
        for status, total in recorded_totals(books, year, account, item).items():
            if total < 0:
                lines = [e for e in by_status[status].values() if isinstance(e, NumberEvent)]
                lowest = min(lines, key=lambda event: event.value)
                collector.doubt(lowest.number, "Revenue and costs are both recorded as positive.")


def totals_too_large(collector: DoubtCollector) -> None:
    """Doubts totals too large for any distributor, as when a whole file is in the wrong unit."""
    events_by_file: dict[object, list[int]] = defaultdict(list)
    for year, account, item in collector.books.distributor.figures:
        if item in TOTAL_ITEMS:
            for event in _numeric_lines_at_highest_status(collector.books, year, account, item):
                if event.value > _IMPOSSIBLE_YEARLY_DOLLARS:
                    events_by_file[event.sha256 or event.number].append(event.number)
    for numbers in events_by_file.values():
        if all(doubt.affected_events.isdisjoint(numbers) for doubt in collector.by_event.values()):
            first = min(numbers)
            why = "No distributor is that large. Are the amounts in $ or $'000, but marked as $m?"
            collector.doubt(first, why, Undo(first) if len(numbers) > 1 else None, numbers)


def _nonzero_series_of_each_steady_line(books: Books) -> Iterable[list[NumberEvent]]:
    """Groups each line's amounts across the years, or across the months, leaving out zeros."""
    series: dict[tuple[object, ...], list[NumberEvent]] = defaultdict(list)
    for year, account, item in books.distributor.figures:
        if item in _ITEMS_OF_STEADY_SIZE:
            for event in _numeric_lines_at_highest_status(books, year, account, item):
                if event.value:
                    series[account, item, event.name.casefold()].append(event)
    return series.values()


def lines_out_of_scale(collector: DoubtCollector) -> None:
    """Doubts a line that is about a thousand times its size in other years, as from $ for $'000."""
    for series in _nonzero_series_of_each_steady_line(collector.books):
        sizes = [abs(event.value) for event in series]
        if max(sizes) <= min(sizes) * WRONG_UNIT_RATIO:
            continue
        undoubted = [event for event in series if event.number not in collector.by_event]
        undoubted.sort(key=lambda event: abs(event.value))
        for event in undoubted:
            median = undoubted[len(undoubted) // 2]
            if times_apart(abs(event.value), abs(median.value)) > WRONG_UNIT_RATIO:
                why = f"The same line in {median.year} is {dollars(median.value)}."
                either_could_be_wrong = len(undoubted) == 2
                also = [median.number] if either_could_be_wrong else []
                collector.doubt(event.number, f"{why} {WRONG_UNIT_QUESTION}", also=also)


def _doubt_start_of_period(collector: DoubtCollector, period: Period, why: str) -> None:
    distributor = collector.books.distributor
    rules = distributor.latest(period.first, None, "rules")[UNNAMED_LINE]
    affected = [
        event.number
        for event in distributor.current_figures()
        if event.year == rules.year and event.item in (*CAP_BASE_ITEMS, TARIFF)
    ]
    collector.doubt(rules.number, why, Retract(rules.number), affected, code="doubtful-period")


def misplaced_periods(collector: DoubtCollector) -> None:
    if not (periods := collector.books.framework.periods):
        return
    for earlier, later in pairwise(periods):
        if later.first.start < earlier.last.end:
            why = (
                f"That cuts short the period that runs from {earlier.first} to {earlier.last}. A "
                "period needs one rules entry, in its first year."
            )
            _doubt_start_of_period(collector, later, why)
    rules, start = periods[0].rules, periods[0].first
    intended = Period(rules, rules.first_year or start)
    if intended.first < start <= intended.last:
        why = (
            f"That starts a period in {start}, so no side constraint applies then. But "
            f"{rules.name} was made for {intended.first} to {intended.last}. If you are only "
            f"starting to use Unders, record rules in {intended.first}, which needs no other "
            f"figure. If your own determination starts in {start}, write its rule set, "
            f'with based_on = "{rules.name}", and record that instead.'
        )
        _doubt_start_of_period(collector, periods[0], why)


def _doubt_half_year_wacc_not_given_as_annual(collector: DoubtCollector, half_year: Year) -> None:
    books = collector.books
    neighbours = books.timeline.previous(half_year), books.timeline.following(half_year)
    for item in ("wacc", "real_wacc"):  # A recorded nominal WACC is used in place of the real one.
        if not (recorded := books.get(half_year, None, item)) or not recorded.lines:
            continue
        event, _ = recorded.lines[0]
        rates = [
            wacc(books, y) if item == "wacc" else books.figure(y, None, item) for y in neighbours
        ]
        usual = median_size(rate.value for rate in rates if rate and rate.value)
        if usual and Decimal("0.35") < event.value / usual < Decimal("0.65"):
            why = (
                f"That is about half of the {percent(usual)} in the years beside it. The half "
                "year's WACC is recorded as an annual rate."
            )
            collector.doubt(event.number, why)
        return


def six_month_wacc(collector: DoubtCollector) -> None:
    for year in collector.books.timeline.years:
        if year.months < 12:
            _doubt_half_year_wacc_not_given_as_annual(collector, year)


def fractions_as_percentages(collector: DoubtCollector) -> None:
    for year, account, item in collector.books.distributor.figures:
        if item not in _SMALLEST_LIKELY_RATES:
            continue
        for event in _numeric_lines_at_highest_status(collector.books, year, account, item):
            if 0 < abs(event.value) < _SMALLEST_LIKELY_RATES[item]:
                why = f"Is it a fraction with a % sign, for {percent(event.value * 100)}?"
                collector.doubt(event.number, why)


def rates_that_inflate_a_cap(collector: DoubtCollector) -> None:
    """Doubts a rate that raises a cap unusually far. A period's first X may be of any size."""
    books = collector.books
    for year, account, item in books.distributor.figures:
        if (account, item) not in _LIMITS_ON_RATES_THAT_RAISE_A_CAP:
            continue
        limit = _LIMITS_ON_RATES_THAT_RAISE_A_CAP[account, item]
        for event in _numeric_lines_at_highest_status(books, year, account, item):
            if event.value / limit <= 1:
                continue
            period = books.framework.period(year)
            is_first_x = item == "x_factor" and period and period.first == year
            is_in_dollars = isinstance(event, ServiceEvent) and event.unit != RATE
            if not (is_first_x or is_in_dollars):
                why = (
                    f"That raises a cap by over {percent(abs(limit))} in one year. Has its "
                    "decimal point slipped?"
                )
                collector.doubt(event.number, why)
