"""The figures that an AER-shaped table records. Its derived cells are only checked."""

from collections.abc import Iterator
from decimal import Decimal

from domain.model.entries import Entry
from domain.review.printed_tables import (
    ALLOWED,
    NEXT_WACC,
    RATE_ROLES,
    REVENUE_ROLES,
    TERM_ROLES,
    TOTAL_REVENUE,
    Column,
    PrintedRow,
    Table,
    check_table,
)
from domain.values.decimals import MONEY_UNITS, shifted
from domain.values.findings import warning
from domain.values.items import ACTUAL, CAPPED, ESTIMATE, FORECAST, ITEMS, LAG
from domain.values.names import fold, listed, quoted
from domain.values.years import Timeline, Year
from ledger.readers.numbers import LARGEST
from ledger.readers.reading import Defaults, KnownYears, Reading
from ledger.readers.table_labels import bare
from ledger.readers.tables import Found, describe

_BY_POSITION = {0: FORECAST, 1: ESTIMATE}
_BY_STATUS = (*REVENUE_ROLES, "expenditure")


def _lacks(
    found: Found, defaults: Defaults, unit: str | None, account: str | None
) -> Iterator[str]:
    if len(found.units) > 1:
        yield f"the table names the units {listed(sorted(found.units))}. Use one throughout."
    if unit not in MONEY_UNITS:
        yield "the table has no unit. Put $, $'000 or $m in its title (A1), or give --unit."
    if defaults.distributor is None:
        yield "the table names no distributor. Give --distributor."
    if account is None:
        yield "the table doesn't say which account it is. Give --account."
    if defaults.year is None and any(column.year is None for column in found.table.columns):
        yield "the columns are headed t-2, t-1 and t. Give year t with --year."


def _item(table: Table, row: PrintedRow, at: int, account: str) -> str | None:
    """The item that a cell records, or None for a derived one."""
    column = table.columns[at]

    def printed(*roles: str) -> list[PrintedRow]:
        return [each for each in table.having(*roles) if at in each.cells]

    if row.role in TERM_ROLES:
        return row.role if account in CAPPED else "expenditure"
    if row.role in (*REVENUE_ROLES, "adjustment", *RATE_ROLES):
        return "wacc" if row.role == NEXT_WACC else row.role
    if row.role == TOTAL_REVENUE and not printed("revenue"):
        return "revenue"
    if row.role == ALLOWED and row is printed(ALLOWED)[0]:
        lines = printed("aar") if account in CAPPED else printed(*TERM_ROLES)
        return None if lines else "allowed_revenue" if account in CAPPED else "expenditure"
    if row.role == "balancing":
        return None if table.derives_b(column) else "balancing"
    earliest = column.back == max(each.back for each in table.columns)
    if row.role == "opening" and (column.restarted or (earliest and not table.lagged)):
        return "opening_balance"
    return None


def _name(table: Table, row: PrintedRow, item: str) -> str:
    """A lone row is the item's total, so it needs no name. Lines of expenditure always have one."""
    label = bare(row.label)
    kind, _, own = label.partition(":")
    if own.strip() and fold(kind) == fold(ITEMS[item].label):
        return own.strip()
    is_line = item == "expenditure" and row.role != ALLOWED and fold(label) != "expenditure"
    return label if is_line or (len(table.having(row.role)) > 1 and row.role != ALLOWED) else ""


def _amount(table: Table, row: PrintedRow, at: int) -> Decimal:
    """A total that is recorded for want of its lines may hold parts that are recorded apart."""
    value = row.cells[at].value
    inside = table.having("balancing") if row.role == ALLOWED and table.b_inside_total else []
    inside += table.having(*REVENUE_ROLES) if row.role == TOTAL_REVENUE else []
    for part in inside:
        if at in part.cells:
            value -= part.cells[at].value * (-1 if part.role == "unpaid_rolr" else 1)
    return value


def _status(found: Found, column: Column, reading: Reading) -> str:
    status = column.status or _BY_POSITION.get(column.back, ACTUAL)
    if column.year and not column.status:
        text = (
            f"{found.origin}: the column {quoted(column.heading)} gives no status, so by its "
            f"place it is read as {status}."
        )
        reading.warnings.append(warning(text))
    return status


def _overruled(found: Found, defaults: Defaults, reading: Reading) -> None:
    last = max((column.year for column in found.table.columns if column.year), default=None)
    stated = {
        "--unit": (next(iter(found.units), None), defaults.unit),
        "--account": (found.account, defaults.account),
        "--year": (last, defaults.year),
    }
    for option, (own, given) in stated.items():
        if own and given and own != given:
            reading.warnings.append(
                warning(
                    f"{found.origin}: the table says {own}, so {option} {given} is not used for it."
                )
            )


def read_table(found: Found, defaults: Defaults, known_years: KnownYears, reading: Reading) -> None:
    table, origin = found.table, found.origin
    unit, account = next(iter(found.units), defaults.unit), found.account or defaults.account
    for text in _lacks(found, defaults, unit, account):
        reading.problem(origin, found.header, text)
    anchor = next((c.year for c in table.columns if c.year and not c.back), defaults.year)
    if not (unit in MONEY_UNITS and account and defaults.distributor and anchor):
        return
    _overruled(found, defaults, reading)
    timeline = Timeline(
        [*known_years(defaults.distributor), *(c.year for c in table.columns if c.year), anchor]
    )
    years = [column.year or timeline.previous(anchor, column.back) for column in table.columns]
    statuses = [_status(found, column, reading) for column in table.columns]

    def entry(
        year: Year, item: str, name: str, status: str, value: Decimal | str, row: int
    ) -> Entry:
        its_account = account if ITEMS[item].accounts else None
        return Entry(
            defaults.distributor,
            str(year),
            its_account,
            item,
            name,
            status,
            value,
            origin=origin,
            row=row,
            whole=True,
        )

    if table.lagged:
        reading.entries.append(entry(min(years), "method", "", ACTUAL, LAG, found.header))
    for row in sorted(table.rows, key=lambda each: each.number):
        for at in row.cells:
            if (item := _item(table, row, at, account)) is None:
                continue
            value = shifted(
                _amount(table, row, at), 0 if row.role in RATE_ROLES else MONEY_UNITS[unit or "$"]
            )
            if ITEMS[item].accounts and account not in ITEMS[item].accounts:
                if value:
                    text = (
                        f"{quoted(row.label)} is read as {item}, which belongs to "
                        f"{listed(ITEMS[item].accounts, 'or')}, not {account}. Use the "
                        "AER's label for it, or check --account."
                    )
                    reading.problem(origin, row.number, text)
            elif value.copy_abs() >= LARGEST:
                reading.problem(
                    origin,
                    row.number,
                    f"{row.cells[at].address} is 10^15 dollars or more. Check the table's unit.",
                )
            else:
                year = timeline.following(years[at]) if row.role == NEXT_WACC else years[at]
                status = statuses[at] if item in _BY_STATUS else ACTUAL
                reading.entries.append(
                    entry(year, item, _name(table, row, item), status, value, row.number)
                )
    reading.warnings += [
        warning(f"{describe(found, each)} That cell is derived, so it is not recorded.")
        for each in check_table(table)[1]
    ]
