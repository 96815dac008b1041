"""Writes a price list as distributors keep it, with a sheet for each account and one of volumes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal

from domain.values.decimals import decimal_places
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS, DUOS, METERING
from domain.values.names import fold
from domain.values.tariff_units import parse_unit
from ledger.boundary.csv_text import Value
from ledger.reports.document import Document, Section
from ledger.reports.excel.workbook import workbook
from ledger.reports.price_files.rows import Row, as_table
from ledger.reports.table import Cell, Number, Table, places
from ledger.reports.table import row as table_row
from ledger.reports.tariff_rows import grouped_by, merged_order, sharing_headings

Tariff = list[Row]
Columns = Callable[
    [Row], Mapping[str, Value]
]  # This gives a component's cells, keyed by the bracketed ends of their headings.
_MOST_COLUMNS = 24


def _cell_keeping_every_digit(value: Value) -> Cell:
    """Makes a value's cell.

    A number with over 15 digits is kept as text, as Excel would round it.
    """
    if not isinstance(value, Decimal):
        return value
    if Decimal(f"{float(value):.15g}") != value:
        return f"{value:f}"
    return Number(value, places(max(decimal_places(value), 0)))


def _unit_that_price_is_charged_on(row: Row) -> str:
    measure = parse_unit(row.unit).measure
    return f"k{measure[1:]}" if measure else "customers"


def _component_heading(row: Row) -> str:
    """Gives a component's heading, without the unit that import adds to tell namesakes apart."""
    return row.component.removesuffix(f" ({_unit_that_price_is_charged_on(row)})")


def _tariff_groups_sharing_headings(rows: Sequence[Row]) -> Iterator[list[Tariff]]:
    """Splits the tariffs into blocks, in each of which a heading means one kind of charge."""
    tariffs = grouped_by(rows, lambda row: (fold(row.tariff_class), fold(row.tariff))).values()
    return sharing_headings(
        tariffs,
        lambda its: {fold(r.component): _unit_that_price_is_charged_on(r) for r in its},
        _MOST_COLUMNS,
    )


def _cells_identifying_tariff(row: Row) -> dict[str, str | None]:
    return {
        "Distributor": row.distributor,
        "Year": row.year,
        "Class": row.tariff_class,
        "Tariff code": row.tariff,
        "Tariff name": row.title,
    }


def _tariff_values_by_column_heading(tariff: Tariff, columns: Columns) -> dict[str, Value]:
    return {
        f"{_component_heading(row)} ({aside})": value
        for row in tariff
        for aside, value in columns(row).items()
        if value is not None
    }


def _sheet_with_one_tariff_per_row(
    name: str, title: str, rows: Sequence[Row], columns: Columns
) -> Section:
    named = [_cells_identifying_tariff(row) for row in rows]
    keys = [key for key in named[0] if any(each[key] for each in named)]
    tables = []
    for block in _tariff_groups_sharing_headings(rows):
        cells = [_tariff_values_by_column_heading(tariff, columns) for tariff in block]
        if headings := merged_order([list(each) for each in cells]):
            lines = [
                table_row(
                    *map(_cells_identifying_tariff(tariff[0]).get, keys),
                    *(_cell_keeping_every_digit(its.get(h)) for h in headings),
                )
                for tariff, its in zip(block, cells, strict=True)
            ]
            tables.append(Table([*keys, *headings], lines))
    return Section(name, title, tables)


def _price_columns(account: str) -> Columns:
    def columns(row: Row) -> dict[str, Value]:
        has_was_price = account == (METERING if row.prices.keys() == {METERING} else DUOS)
        return {
            parse_unit(row.unit).importable_text: row.prices.get(account),
            "was price": row.was_price if has_was_price else None,
        }

    return columns


def _volume_columns(row: Row) -> dict[str, Value]:
    return {
        row.counted_in: row.quantity,
        "days": row.days,
        "months": row.months,
        "was tariff": row.was_tariff,
        "was component": row.was_component,
    }


def _as_workbook(sections: Sequence[Section]) -> bytes:
    return workbook(Document("", "", sections, footer="Proposed prices"))


def one_tariff_a_row(rows: Sequence[Row]) -> bytes:
    year, priced = rows[0].year, {account for row in rows for account in row.prices}
    sheets = [
        _sheet_with_one_tariff_per_row(
            label, f"{label} prices for {year}, excluding GST", rows, _price_columns(account)
        )
        for account in ACCOUNTS
        if account in priced and (label := ACCOUNT_LABELS[account])
    ]
    return _as_workbook(
        [
            *sheets,
            _sheet_with_one_tariff_per_row(
                "Volumes", f"Forecast volumes for {year}", rows, _volume_columns
            ),
        ]
    )


def one_component_a_row(rows: Sequence[Row]) -> bytes:
    headings, *table = as_table(rows)
    lines = [table_row(*map(_cell_keeping_every_digit, cells)) for cells in table]
    return _as_workbook([Section("Prices", "", [Table(list(map(str, headings)), lines)])])
