"""Builds the tables of proposed prices, and of how far they move each class's revenue."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from domain.values.items import ACCOUNT_LABELS, ACCOUNTS
from ledger.reports.table import CHANGE, Table, as_typed, number_or_blank, row
from ledger.reports.tariff_rows import grouped_by
from ledger.reports.wording import component_label, in_account_order
from ledger.results.pricing import ClassChange

NO_CLASS = "No class"


def price_table(prices: Sequence[Mapping[str, Any]]) -> Table:
    accounts = [a for a in ACCOUNTS if any(price[a] is not None for price in prices)]
    rows = []
    for price in prices:
        cells = (None if price[a] is None else as_typed(price[a]) for a in accounts)
        rows.append(row(component_label(price), price["unit"], *cells))
    return Table(["Tariff / component", "Unit", *(ACCOUNT_LABELS[a] for a in accounts)], rows)


def change_over_accounts(changes: Sequence[ClassChange]) -> Decimal | None:
    """Gives the rate at which a class's revenue changes, over all of its accounts."""
    starts = [change["start"] for change in changes]
    if None in starts or not (start := sum(filter(None, starts), Decimal(0))):
        return None
    return sum((change["proposed"] for change in changes), Decimal(0)) / start - 1


def change_by_class_table(changes: Sequence[ClassChange]) -> Table:
    accounts = in_account_order(change["account"] for change in changes)
    rows = []
    for name, of_class in grouped_by(changes, lambda change: change["class"]).items():
        by_account = {change["account"]: change["change"] for change in of_class}
        rates = [*map(by_account.get, accounts), change_over_accounts(of_class)]
        rows.append(row(name or NO_CLASS, *(number_or_blank(rate, CHANGE) for rate in rates)))
    headings = ["Change from last year's prices", *(ACCOUNT_LABELS[a] for a in accounts), "All"]
    return Table(headings, rows)
