"""Builds the table of each component's forecast quantity, and its price and revenue by account."""

from collections.abc import Iterator, Mapping, Sequence

from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.model.line_keys import LineKey
from domain.revenue.schedules import quantities
from domain.revenue.tariff_revenue import component_revenues, price_figure, quantity_figure
from domain.values.items import ACCOUNT_LABELS, FORECAST
from domain.values.years import Year
from ledger.reports.table import Cell, Number, Row, Table, row


def _quantity_price_and_revenue_rows(
    books: Books, year: Year, components: Mapping[LineKey, TariffPriced], accounts: Sequence[str]
) -> Iterator[Row]:
    forecasts = quantities(books, year, FORECAST)
    revenues = {a: component_revenues(books, a, year, FORECAST) for a in accounts}
    for line, component in sorted(components.items()):
        cells: list[Cell] = [
            quantity_figure(forecasts[line]) if line in forecasts else Number(None)
        ]
        for account in accounts:
            price = price_figure(component, account) if account in component.prices else None
            cells += [price, revenues[account].get(line)]
        yield row(component.name, component.unit, *cells)


def schedule_table(
    books: Books, year: Year, components: Mapping[LineKey, TariffPriced], accounts: Sequence[str]
) -> Table:
    pairs = (f"{ACCOUNT_LABELS[a]} {what}" for a in accounts for what in ("price", "($)"))
    headings = ["Class / tariff / component", "Unit", "Quantity", *pairs]
    return Table(
        headings, list(_quantity_price_and_revenue_rows(books, year, components, accounts))
    )
