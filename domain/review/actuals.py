"""Lists a year's actuals, and sets its revenue beside its months and its quantities."""

from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import FigureEvent
from domain.revenue.months import figures_by_month
from domain.revenue.statement import charges_revenue
from domain.revenue.tariff_revenue import tariff_revenue
from domain.values.figures import Figure, total
from domain.values.items import ACTUAL, OTHER_REVENUE, QUANTITY, account_and_year
from domain.values.years import Year

_ITEMS_WHOSE_ACTUALS_MOVE_A_BALANCE = (
    *("revenue", *OTHER_REVENUE, "expenditure", "adjustment", QUANTITY),
    *("opening_balance", "wacc", "real_wacc", "cpi_change"),
)


class RevenueTieOut(NamedTuple):
    """Holds a year's actual revenue from charges, beside two other ways to work it out."""

    account: str
    year: Year
    revenue: Figure | None
    months: Figure | None  # The months have a sum only once all of them are recorded.
    months_recorded: int
    quantities: Figure | None


def tie_out_revenue(books: Books, account: str, year: Year) -> RevenueTieOut | None:
    """Gives the revenue as recorded, by months and by quantities, or None if none has an actual."""
    billed, where = charges_revenue(books, account, year), account_and_year(account, year)
    revenue = billed.figure if billed and billed.status == ACTUAL else None
    months = figures_by_month(books, year, account, "revenue", ACTUAL).values()
    complete = [month.amount for month in months if not month.absent]
    summed = total(complete).named("Actual months", where) if len(complete) == year.months else None
    priced = tariff_revenue(books, account, year, ACTUAL)
    if priced and priced.value is None:
        priced = None
    if not (revenue or months or priced):
        return None
    return RevenueTieOut(account, year, revenue, summed, len(complete), priced)


def actuals_in(books: Books, year: Year) -> list[FigureEvent]:
    """Lists the actuals and rates behind a year's balances, oldest first.

    It leaves out the figures that an approval freezes.
    """
    actuals = (
        event
        for event in books.distributor.current_figures()
        if (event.status, event.year) == (ACTUAL, str(year))
        and event.item in _ITEMS_WHOSE_ACTUALS_MOVE_A_BALANCE
    )
    return sorted(actuals, key=lambda event: event.number)
