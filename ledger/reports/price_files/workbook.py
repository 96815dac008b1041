"""A price list as distributors keep it: a sheet for each account, and one of volumes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal

from domain.values.items import ACCOUNT_LABELS, ACCOUNTS, DUOS, METERING
from domain.values.names import fold
from domain.values.tariff_units import parse_unit
from ledger.reports.excel.formulas import Addresses
from ledger.reports.excel.grid import Cell, Grid, Right, Writer
from ledger.reports.price_files.rows import Row, Value, as_table
from ledger.reports.tariff_rows import grouped_by, merged_order, sharing_headings

Tariff = list[Row]
Columns = Callable[[Row], Mapping[str, Value]]  # a component's cells, by what ends their headings
_WIDEST, _FIGURE = 40, 14
_MOST = 24  # components under one row of headings


def _cell(value: Value) -> Cell:
    """A spreadsheet's number holds 15 digits, so a longer one is kept as text."""
    if isinstance(value, Decimal) and Decimal(f"{float(value):.15g}") != value:
        return f"{value:f}"
    return value


def _kind(row: Row) -> str:
    measure = parse_unit(row.unit).measure
    return f"k{measure[1:]}" if measure else "customers"


def _heading(row: Row) -> str:
    """Import adds the unit to two components of one name, so it comes off again here."""
    return row.component.removesuffix(f" ({_kind(row)})")


def _blocks(rows: Sequence[Row]) -> Iterator[list[Tariff]]:
    """Two tariffs can't share headings if they use one name for different kinds of charge."""
    tariffs = grouped_by(rows, lambda row: (fold(row.tariff_class), fold(row.tariff))).values()
    return sharing_headings(tariffs, lambda its: {fold(r.component): _kind(r) for r in its}, _MOST)


def _keys(row: Row) -> dict[str, str | None]:
    return {
        "Distributor": row.distributor,
        "Year": row.year,
        "Class": row.tariff_class,
        "Tariff code": row.tariff,
        "Tariff name": row.title,
    }


def _cells(tariff: Tariff, columns: Columns) -> dict[str, Value]:
    return {
        f"{_heading(row)} ({aside})": value
        for row in tariff
        for aside, value in columns(row).items()
        if value is not None
    }


def _sheet(name: str, title: str, rows: Sequence[Row], columns: Columns) -> Grid:
    named = [_keys(row) for row in rows]
    keys = [key for key in named[0] if any(each[key] for each in named)]
    widths = [min(max(len(key), *(len(e[key] or "") for e in named)) + 3, _WIDEST) for key in keys]
    grid, blocks = Grid(name, widths), list(_blocks(rows))
    grid.add(title, style="title")
    for block in blocks:
        cells = [_cells(tariff, columns) for tariff in block]
        if headings := merged_order([list(each) for each in cells]):
            grid.add()
            grid.add(*keys, *map(Right, headings), style="heading")
            for tariff, its in zip(block, cells, strict=True):
                grid.add(*map(_keys(tariff[0]).get, keys), *(_cell(its.get(h)) for h in headings))
            widths += [_FIGURE] * (len(keys) + len(headings) - len(widths))
    grid.frozen = 0 if blocks[1:] else 3
    return grid


def _prices(account: str) -> Columns:
    def columns(row: Row) -> dict[str, Value]:
        is_beside = account == (METERING if row.prices.keys() == {METERING} else DUOS)
        return {
            parse_unit(row.unit).in_full: row.prices.get(account),
            "was price": row.was_price if is_beside else None,
        }

    return columns


def _volumes(row: Row) -> dict[str, Value]:
    return {
        row.counted_in: row.quantity,
        "days": row.days,
        "months": row.months,
        "was tariff": row.was_tariff,
        "was component": row.was_component,
    }


def _written(grids: Sequence[Grid]) -> bytes:
    writer = Writer(Addresses([]), "Proposed prices")
    for grid in grids:
        writer.write(grid)
    return writer.finish()


def one_tariff_a_row(rows: Sequence[Row]) -> bytes:
    year, priced = rows[0].year, {account for row in rows for account in row.prices}
    grids = [
        _sheet(label, f"{label} prices for {year}, excluding GST", rows, _prices(account))
        for account in ACCOUNTS
        if account in priced and (label := ACCOUNT_LABELS[account])
    ]
    return _written([*grids, _sheet("Volumes", f"Forecast volumes for {year}", rows, _volumes)])


def one_component_a_row(rows: Sequence[Row]) -> bytes:
    headings, *table = as_table(rows)
    grid = Grid("Prices", [_FIGURE + 4] * len(headings), frozen=1)
    grid.add(*headings, style="heading")
    for cells in table:
        grid.add(*map(_cell, cells))
    return _written([grid])
