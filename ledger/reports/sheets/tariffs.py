"""The tariffs' tests, and the schedule behind them."""

from domain.pricing.compliance import Compliance
from domain.revenue.schedules import quantities, schedule
from domain.revenue.tariff_revenue import (
    component_revenues,
    price_figure,
    quantity_figure,
)
from domain.values.items import ACCOUNT_LABELS, FORECAST
from ledger.reports.excel.grid import Cell, Grid, Right
from ledger.reports.proposal import Proposal
from ledger.reports.sheets.common import FIGURE, WIDE, titled, within


def _tariff_tests(proposal: Proposal, tariffs: Compliance) -> Grid:
    grid = titled(proposal, "Tariffs", "Tariff compliance ($)", [40, *[FIGURE] * 5, 12], frozen=0)
    grid.add(
        "Account",
        *map(Right, ("From tariffs", "Forecast revenue", "Cap", "", "Headroom")),
        None,
        style="heading",
    )
    for test in tariffs.revenue:
        grid.add(
            ACCOUNT_LABELS[test.account],
            test.from_tariffs,
            test.forecast,
            test.cap,
            None,
            test.headroom,
            within(test.headroom),
        )
    if tariffs.classes:
        headings = ("At last year's prices", "At proposed prices", "Movement", "Limit", "Headroom")
        grid.add()
        grid.add("Side constraint", *map(Right, headings), None, style="heading")
    for account, name, *figures, headroom in tariffs.classes:
        grid.add(f"{ACCOUNT_LABELS[account]}: {name}", *figures, headroom, within(headroom))
    return grid


def _schedule(proposal: Proposal, tariffs: Compliance) -> Grid:
    books, year, accounts = (
        proposal.books,
        proposal.year,
        [test.account for test in tariffs.revenue],
    )
    grid = titled(
        proposal,
        "Tariff schedule",
        "Prices and forecast quantities",
        [WIDE, 14, FIGURE, *[12, FIGURE] * len(accounts)],
    )
    headings = (Right(f"{ACCOUNT_LABELS[a]} {what}") for a in accounts for what in ("price", "($)"))
    grid.add("Class / tariff / component", "Unit", Right("Quantity"), *headings, style="heading")
    forecasts = quantities(books, year, FORECAST)
    for line, component in sorted(schedule(books, year).items()):
        cells: list[Cell] = [
            quantity_figure(forecasts[line]) if line in forecasts else Right("lacking")
        ]
        for account in accounts:
            price = price_figure(component, account) if account in component.prices else None
            cells += [price, component_revenues(books, account, year, FORECAST).get(line)]
        grid.add(component.name, component.unit, *cells)
    return grid


def sheets(proposal: Proposal) -> list[Grid]:
    tariffs = proposal.tariffs
    return [_tariff_tests(proposal, tariffs), _schedule(proposal, tariffs)] if tariffs else []
