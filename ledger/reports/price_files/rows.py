"""Writes a price list with one component a row, and only the columns that its tests need."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain, repeat
from typing import NamedTuple

from domain.model.books import Books
from domain.revenue.schedules import named_predecessors, quantities, schedule
from domain.revenue.tariff_revenue import season_of
from domain.values.items import ACCOUNTS, FORECAST
from domain.values.tariff_units import CUSTOMERS, parse_unit
from domain.values.years import Year
from ledger.boundary.csv_text import Value, csv_file


class Row(NamedTuple):
    distributor: str
    year: str
    tariff_class: str
    tariff: str
    title: str | None
    component: str
    unit: str
    prices: Mapping[str, Decimal]
    quantity: Decimal
    measure: str | None  # None means that the quantity is in the unit that is priced.
    days: int | None
    months: int | None
    was_tariff: str | None
    was_component: str | None
    was_price: Decimal | None

    @property
    def quantity_unit(self) -> str:
        return self.measure or parse_unit(self.unit).measure or CUSTOMERS


def rows_of(books: Books, year: Year) -> Iterator[Row]:
    forecasts, predecessors = quantities(books, year, FORECAST), named_predecessors(books, year)
    for line, component in schedule(books, year).items():
        quantity, predecessor = forecasts[line], predecessors.get(line)
        other_measure = (
            quantity.unit not in ("", component.unit) and parse_unit(quantity.unit).measure
        )
        yield Row(
            books.name,
            str(year),
            component.tariff_class,
            component.tariff,
            component.title,
            component.component,
            component.unit,
            {str(account): price for account, price in component.prices.items()},
            quantity.value,
            quantity.measure or other_measure or None,
            *season_of(books, year, quantity),
            predecessor.was_tariff if predecessor else None,
            predecessor.was_component if predecessor else None,
            predecessor.was_price if predecessor else None,
        )


def _cells_by_heading(row: Row) -> dict[str, Value]:
    return {
        "distributor": row.distributor,
        "year": row.year,
        "class": row.tariff_class or None,
        "tariff": row.tariff,
        "tariff_name": row.title,
        "component": row.component,
        "unit": parse_unit(row.unit).importable_text,
        **{account: row.prices.get(account) for account in ACCOUNTS},
        "quantity": row.quantity,
        "quantity_unit": row.measure,
        "days": row.days,
        "months": row.months,
        "was_tariff": row.was_tariff,
        "was_component": row.was_component,
        "was_price": row.was_price,
    }


def as_table(rows: Sequence[Row]) -> list[list[Value]]:
    """Lays the rows out under their headings, leaving out any column that would be empty."""
    records = [_cells_by_heading(row) for row in rows]
    headings = [h for h in records[0] if any(record[h] is not None for record in records)]
    return [[*headings], *([record[h] for h in headings] for record in records)]


def as_csv(rows: Sequence[Row], note: str) -> bytes:
    """Writes the rows as CSV, with the note in a last column of the first row."""
    notes = chain(["note", note], repeat(None))
    table = ([*cells, last] for cells, last in zip(as_table(rows), notes, strict=False))
    return csv_file(table)
