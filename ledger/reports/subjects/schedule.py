"""Builds the table of each component's forecast quantity, and its price and revenue by account."""

from collections.abc import Mapping, Sequence

from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.model.line_keys import LineKey
from domain.revenue.schedules import quantities
from domain.revenue.tariff_revenue import component_revenues, price_figure, quantity_figure
from domain.values.figures import total
from domain.values.items import ACCOUNT_LABELS, FORECAST, account_and_year
from domain.values.years import Year
from ledger.reports.table import Cell, Number, Row, Table, row

CONFIDENTIAL_TARIFFS = "Confidential tariffs"


def _confidential_revenue_row_for_class(
    books: Books, year: Year, accounts: Sequence[str], components: Sequence[TariffPriced]
) -> Row:
    cells: list[Cell] = []
    for account in accounts:
        revenues = component_revenues(books, account, year, FORECAST)
        parts = [revenues[each.line] for each in components if each.line in revenues]
        where = account_and_year(account, year)
        revenue = total(parts).named("Revenue from confidential tariffs", where) if parts else None
        cells += [None, revenue]
    return row(f"{components[0].tariff_class} / {CONFIDENTIAL_TARIFFS}", None, None, *cells)


def schedule_table(
    books: Books,
    year: Year,
    accounts: Sequence[str],
    components: Mapping[LineKey, TariffPriced],
    confidential_classes: Sequence[Sequence[TariffPriced]],
) -> Table:
    """Gives each component a row, and each class's confidential components one row of revenue."""
    forecasts = quantities(books, year, FORECAST)
    revenues = {account: component_revenues(books, account, year, FORECAST) for account in accounts}
    rows = []
    for line, component in sorted(components.items()):
        quantity = quantity_figure(forecasts[line]) if line in forecasts else Number(None)
        cells: list[Cell] = [component.name, component.unit, quantity]
        for account in accounts:
            price = price_figure(component, account) if account in component.prices else None
            cells += [price, revenues[account].get(line)]
        rows.append(Row(cells))
    rows += [
        _confidential_revenue_row_for_class(books, year, accounts, hidden)
        for hidden in confidential_classes
    ]
    pairs = (f"{ACCOUNT_LABELS[a]} {what}" for a in accounts for what in ("price", "($)"))
    return Table(["Class / tariff / component", "Unit", "Quantity", *pairs], rows)
