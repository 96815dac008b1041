"""The price list to publish: this year's prices, last year's, and the change."""

from collections.abc import Callable

from domain.pricing.changes import Change
from ledger.reports.excel.grid import CHANGE, Cell, Formatted, Grid, Right, decimals
from ledger.reports.proposal import Proposal
from ledger.reports.published.price_list import PriceTable
from ledger.reports.published.tables import Published
from ledger.reports.sheets.common import titled

_PRICE = 15


def _from_nil(price: Change) -> Cell:
    return Right("new") if price.after.value else None


def _part(grid: Grid, table: PriceTable, title: str, cell: Callable[[Change], Cell]) -> None:
    for columns, classes in table.blocks:
        grid.add(title, *(Right(f"{name}\n({unit})") for name, unit in columns), style="heading")
        for name, rows in classes.items():
            if name:
                grid.add(name, *[None] * len(columns), style="section")
            for row in rows:
                grid.add(
                    row.label, *(cell(row.prices[c]) if c in row.prices else None for c in columns)
                )
        grid.add()


def _sheet(proposal: Proposal, table: PriceTable) -> Grid:
    # Import leaves a sheet of changes unread, as it must this one: it holds two years' prices.
    name, number = f"{table.label} prices and changes", decimals(table.places)
    widths = [40, *[_PRICE] * max(4, *(len(block.columns) for block in table.blocks))]
    grid = titled(proposal, name, f"{table.label} prices, excluding GST", widths, frozen=0)
    _part(grid, table, f"Prices for {proposal.year}", lambda each: Formatted(each.after, number))
    if table.has_before:
        _part(grid, table, "Last year's prices", lambda each: Formatted(each.before, number))
        _part(
            grid, table, "Change", lambda e: Formatted(e.rate, CHANGE) if e.rate else _from_nil(e)
        )
    return grid


def sheets(proposal: Proposal) -> list[Grid]:
    return [_sheet(proposal, table) for table in Published(proposal).prices]
