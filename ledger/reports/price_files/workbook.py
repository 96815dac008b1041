"""Writes a price list as distributors keep it, with a sheet for each account and one of volumes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal

from domain.values.items import ACCOUNT_LABELS, DUOS, METERING
from domain.values.names import fold
from domain.values.tariff_units import parse_unit
from ledger.boundary.csv_text import Value
from ledger.reports.document import Document, Section
from ledger.reports.excel.workbook import workbook
from ledger.reports.price_files.rows import Row, as_table
from ledger.reports.table import Cell, Table, as_typed
from ledger.reports.table import row as table_row
from ledger.reports.tariff_rows import grouped_by, merged_column_order, runs_sharing_columns
from ledger.reports.wording import in_account_order

Tariff = list[Row]
# This gives a component's cells, keyed by what goes in brackets after its name in each heading.
Columns = Callable[[Row], Mapping[str, Value]]
_MOST_COLUMNS_PER_TABLE = 24


def _cell_keeping_every_digit(value: Value) -> Cell:
    """Keeps a number with over 15 digits as text, as Excel would round it."""
    if not isinstance(value, Decimal):
        return value
    if Decimal(f"{float(value):.15g}") != value:
        return f"{value:f}"
    return as_typed(value)


def _quantity_unit_in_kilo_or_customers(row: Row) -> str:
    """Gives what a price is charged on, such as kWh or customers, whatever its scale."""
    measure = parse_unit(row.unit).measure
    return f"k{measure[1:]}" if measure else "customers"


def _component_name_without_unit(row: Row) -> str:
    """Drops the unit that `import` adds to tell apart two components of the same name."""
    return row.component.removesuffix(f" ({_quantity_unit_in_kilo_or_customers(row)})")


def _tariff_groups_sharing_headings(rows: Sequence[Row]) -> Iterator[list[Tariff]]:
    """Splits the tariffs into blocks, in each of which a heading means one kind of charge."""
    tariffs = grouped_by(rows, lambda row: (fold(row.tariff_class), fold(row.tariff))).values()
    return runs_sharing_columns(
        tariffs,
        lambda tariff: {
            fold(row.component): _quantity_unit_in_kilo_or_customers(row) for row in tariff
        },
        _MOST_COLUMNS_PER_TABLE,
    )


def _cells_identifying_tariff(row: Row) -> dict[str, str | None]:
    return {
        "Distributor": row.distributor,
        "Year": row.year,
        "Class": row.tariff_class,
        "Tariff code": row.tariff,
        "Tariff name": row.title,
    }


def _tariff_values_by_heading(tariff: Tariff, columns: Columns) -> dict[str, Value]:
    return {
        f"{_component_name_without_unit(row)} ({bracketed})": value
        for row in tariff
        for bracketed, value in columns(row).items()
        if value is not None
    }


def _sheet_with_one_tariff_per_row(
    name: str, title: str, rows: Sequence[Row], columns: Columns
) -> Section:
    labels = [_cells_identifying_tariff(row) for row in rows]
    label_headings = [heading for heading in labels[0] if any(each[heading] for each in labels)]
    tables = []
    for tariffs in _tariff_groups_sharing_headings(rows):
        records = [_tariff_values_by_heading(tariff, columns) for tariff in tariffs]
        if headings := merged_column_order([list(record) for record in records]):
            lines = [
                table_row(
                    *map(_cells_identifying_tariff(tariff[0]).get, label_headings),
                    *(_cell_keeping_every_digit(record.get(heading)) for heading in headings),
                )
                for tariff, record in zip(tariffs, records, strict=True)
            ]
            tables.append(Table([*label_headings, *headings], lines))
    return Section(name, title, tables)


def _make_price_cell_builder_for_account(account: str) -> Columns:
    def columns(row: Row) -> dict[str, Value]:
        has_was_price = account == (METERING if row.prices.keys() == {METERING} else DUOS)
        return {
            parse_unit(row.unit).importable_text: row.prices.get(account),
            "was price": row.was_price if has_was_price else None,
        }

    return columns


def _volume_sheet_values_for_component(row: Row) -> dict[str, Value]:
    return {
        row.quantity_unit: row.quantity,
        "days": row.days,
        "months": row.months,
        "was tariff": row.was_tariff,
        "was component": row.was_component,
    }


def _as_workbook(sections: Sequence[Section]) -> bytes:
    return workbook(Document("", "", sections, footer="Proposed prices"))


def one_tariff_a_row(rows: Sequence[Row]) -> bytes:
    year, sheets = rows[0].year, []
    for account in in_account_order(account for row in rows for account in row.prices):
        label = ACCOUNT_LABELS[account]
        title = f"{label} prices for {year}, excluding GST"
        sheets.append(
            _sheet_with_one_tariff_per_row(
                label, title, rows, _make_price_cell_builder_for_account(account)
            )
        )
    title = f"Forecast volumes for {year}"
    sheets.append(
        _sheet_with_one_tariff_per_row("Volumes", title, rows, _volume_sheet_values_for_component)
    )
    return _as_workbook(sheets)


def one_component_a_row(rows: Sequence[Row]) -> bytes:
    headings, *table = as_table(rows)
    lines = [table_row(*map(_cell_keeping_every_digit, cells)) for cells in table]
    return _as_workbook([Section("Prices", "", [Table(list(map(str, headings)), lines)])])
