"""Lists a year's actuals, and checks that its revenue agrees with its months and quantities."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from domain.model.books import Books
from domain.model.describe import subject
from domain.model.events import FigureEvent, MonthRecorded
from domain.revenue.months import figures_by_month
from domain.revenue.statement import charges_revenue
from domain.revenue.tariff_revenue import tariff_revenue
from domain.values.figures import Figure, total
from domain.values.findings import Finding, account_place, warning
from domain.values.items import ACTUAL, ITEMS, OTHER_REVENUE, QUANTITY, account_and_year
from domain.values.months import part_of_year
from domain.values.names import counted
from domain.values.years import Year, parse_year

# These are the figures behind a balance that an approval doesn't freeze.
_ITEMS_BEHIND_A_BALANCE = (
    *("revenue", *OTHER_REVENUE, "expenditure", "adjustment", QUANTITY),
    *("opening_balance", "wacc", "real_wacc", "cpi_change"),
)
_ITEMS_WITH_ACTUALS = {QUANTITY, *(name for name, item in ITEMS.items() if item.needs_status)}
_AHEAD_OF_UTC = timedelta(hours=11)  # No Australian distributor's clock is further ahead.


class RevenueTieOut(NamedTuple):
    """Holds a year's actual revenue from charges, beside two other ways to reach it."""

    account: str
    year: Year
    revenue: Figure | None
    months: Figure | None  # This is there only once the year has all of its months.
    months_recorded: int
    quantities: Figure | None


def tie_out_revenue(books: Books, account: str, year: Year) -> RevenueTieOut | None:
    """Gives the revenue as recorded, by months and by quantities, or None if none has an actual."""
    billed, where = charges_revenue(books, account, year), account_and_year(account, year)
    revenue = billed.figure if billed and billed.status == ACTUAL else None
    months = figures_by_month(books, year, account, "revenue", ACTUAL).values()
    whole = [month.amount for month in months if not month.absent]
    summed = total(whole).named("Actual months", where) if len(whole) == year.months else None
    priced = tariff_revenue(books, account, year, ACTUAL)
    priced = priced if priced and priced.value is not None else None
    if not (revenue or months or priced):
        return None
    return RevenueTieOut(account, year, revenue, summed, len(whole), priced)


def actuals_in(books: Books, year: Year) -> list[FigureEvent]:
    """Lists the standing actuals and rates that a year's balances rest on, oldest first."""
    found = (
        event
        for event in books.distributor.current_figures()
        if (event.status, event.year) == (ACTUAL, str(year))
        and event.item in _ITEMS_BEHIND_A_BALANCE
    )
    return sorted(found, key=lambda event: event.number)


def _is_for_whole_year(event: FigureEvent) -> bool:
    is_named_as_part = event.item in ITEMS and part_of_year(event.name, parse_year(event.year))
    return not (isinstance(event, MonthRecorded) or is_named_as_part)


def early_actuals(name: str, new: Iterable[FigureEvent], recorded_at: str) -> Iterator[Finding]:
    """Warns of an actual for a year that hasn't ended,
    which is usually a year to date or an estimate.
    """
    today = (datetime.fromisoformat(recorded_at) + _AHEAD_OF_UTC).date()
    this_month = today.year * 12 + today.month - 1
    early: dict[Year, list[FigureEvent]] = {}
    for event in new:
        is_actual = event.status == ACTUAL and event.item in _ITEMS_WITH_ACTUALS
        if is_actual and parse_year(event.year).end > this_month and _is_for_whole_year(event):
            early.setdefault(parse_year(event.year), []).append(event)
    for year, whole in sorted(early.items()):
        last_day = date(year.end // 12, year.end % 12 + 1, 1) - timedelta(days=1)
        others = f", with {counted(len(whole) - 1, 'other figure')}," if whole[1:] else ""
        yield warning(
            f"{name}'s {subject(whole[0])}{others} is for the whole year, which doesn't end until "
            f"{last_day.day} {last_day:%B %Y}. It now outranks any estimate. If it is an estimate "
            "or a year to date, retract it, and record it as an estimate or by month.",
            code="early-actual",
            event=whole[0].number,
            place=account_place(whole[0].account, year),
        )
