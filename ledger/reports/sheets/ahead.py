"""The year in progress, and the outlook."""

from collections.abc import Sequence
from itertools import takewhile

from domain.model.assumed import is_assumed
from domain.revenue.tracking import Progress
from domain.values.findings import Finding
from domain.values.items import ACCOUNT_LABELS, cap_label, place_in_books
from ledger.reports import ahead_words as words
from ledger.reports.ahead import Ahead, Tracked, ahead_of
from ledger.reports.excel.charts import ROWS_COVERED, Chart
from ledger.reports.excel.grid import Grid, Right
from ledger.reports.proposal import Proposal
from ledger.reports.sheets.common import FIGURE, WIDE, titled


def _remarks(grid: Grid, findings: Sequence[Finding]) -> None:
    for each in findings:
        grid.add(f"{each.severity.capitalize()}: {each.text}")


def _progress(grid: Grid, where: str, progress: Progress) -> None:
    title, top = f"{where} {progress.item}", len(grid.rows)
    grid.add(title, *map(Right, ("Expected", "Actual", "Difference", "Estimate")), style="heading")
    for each in progress.months:
        actual, estimate = (month and month.amount for month in (each.actual, each.estimate))
        grid.add(words.month_title(each), each.expected, actual, each.difference, estimate)
    rows = range(top + 1, len(grid.rows))
    bars = [each.actual and each.actual.amount for each in progress.months]
    grid.charts.append(Chart(f"{title} by month", top, rows, ("Actual", 2), bars, ("Expected", 1)))
    to_date = progress.expected_to_date, progress.to_date, progress.difference
    grid.add("To date", *to_date, None, style="total")
    grid.add(words.how_implied(progress.expected_from, progress.shares_from), style="quiet")
    grid.add(f"Expected {progress.item}", progress.expected)
    if progress.estimate:
        grid.add(f"Estimated {progress.item}, as recorded", progress.estimate)
    grid.add(f"Implied {progress.item}", progress.implied, style="total")
    grid.add()


def _tracking(proposal: Proposal, tracked: list[Tracked]) -> Grid:
    grid = titled(proposal, "Tracking", "The year so far ($)", [36, *[FIGURE] * 4], frozen=0)
    for tracking, findings in tracked:
        for progress in tracking.items:
            _progress(grid, place_in_books(tracking.account, tracking.year), progress)
        grid.add("Implied closing balance", tracking.closing, style="total")
        grid.add(f"b for {tracking.next_year} would be", tracking.next_balancing, style="total")
        grid.add(words.IMPLIED, style="quiet")
        _remarks(grid, findings)
        grid.add()
    return grid


def _outlook(proposal: Proposal, ahead: Ahead) -> Grid:
    title, widths = f"Outlook for {ahead.span} ($, nominal)", [WIDE, *[FIGURE] * 3, 12, FIGURE]
    grid = titled(proposal, "Outlook", title, widths, frozen=0)
    headings = ("Before b", "b", "Cap", "Change", "Closing balance")
    grid.add("Year", *map(Right, headings), style="heading")
    for account, rows in ahead.by_account.items():
        grid.add(ACCOUNT_LABELS[account], *[None] * len(headings), style="section")
        first = len(grid.rows)
        for row in rows:
            label = f"{row.year}, approved" if row.approved else str(row.year)
            grid.add(label, row.allowed, row.balancing, row.total, row.change, row.closing)
        if caps := list(takewhile(lambda cap: cap.value is not None, (r.total for r in rows))):
            what = f"{ACCOUNT_LABELS[account]}: {cap_label(account).lower()}"
            what += " (pale if assumed)" * any(map(is_assumed, caps))
            top, shown = 3 + ROWS_COVERED * len(grid.charts), range(first, first + len(caps))
            grid.charts.append(Chart(what, top, shown, ("Cap", 3), caps))
    grid.add()
    _remarks(grid, ahead.findings)
    if ahead.assumptions:
        grid.add(f"{words.MARKED} Type over an assumption below to try another.", style="quiet")
        grid.add()
        grid.add("Assumed, and not recorded", Right("Value"), style="heading")
    for each in ahead.assumptions:
        what = words.assumed_item(each.account, each.item)
        grid.add(f"{each.year} {what}: {each.basis}", each.figure)
    return grid


def sheets(proposal: Proposal) -> list[Grid]:
    ahead = ahead_of(proposal)
    tracking = [_tracking(proposal, ahead.tracked)] if ahead.tracked else []
    return tracking + ([_outlook(proposal, ahead)] if ahead.by_account else [])
