"""What each cell of a table records. Its derived cells record nothing, and are only checked."""

from decimal import Decimal, localcontext

from domain.review.printed_rows import (
    ALLOWED,
    NEXT_WACC,
    RATE_ROLES,
    REVENUE_ROLES,
    TERM_ROLES,
    TOTAL_REVENUE,
    WITH_B,
    PrintedRow,
    Table,
)
from domain.values.decimals import EXACT
from domain.values.items import ACTUAL, CAPPED, FORECAST, ITEMS, STATUSES
from domain.values.months import part_of_year
from domain.values.names import fold
from domain.values.years import Year
from ledger.readers.tables.labels import bare, section_of, without_status

_TOTALS = (ALLOWED, WITH_B, TOTAL_REVENUE)


def _is_first_balance(table: Table, row: PrintedRow, at: int) -> bool:
    """The earliest opening balance, or a closing balance that stands alone before it."""
    back = table.columns[at].back
    if table.lagged or any(table.columns[other].back > back for other in row.cells):
        return False
    if row.role == "opening":
        return True
    opened = (table.columns[i].back for each in table.having("opening") for i in each.cells)
    is_alone = not table.printed(at, "revenue", TOTAL_REVENUE, "recovery", "net_recovery")
    return is_alone and back > 0 and all(each < back - 1 for each in opened)


def _gives_allowed(table: Table, row: PrintedRow, at: int, account: str) -> bool:
    """A total is recorded only for want of its lines."""
    if table.printed(at, *(("aar",) if account in CAPPED else TERM_ROLES)):
        return False
    if row.role == WITH_B:
        is_derived = table.printed(at, "x_factor") and table.printed(at, *TERM_ROLES)
        return bool(table.printed(at, "balancing")) and not (
            is_derived or table.printed(at, ALLOWED)
        )
    return row is next(r for r in table.having(ALLOWED) if at in r.cells and r.status == row.status)


def item_of(table: Table, row: PrintedRow, at: int, account: str) -> str | None:
    column = table.columns[at]
    if row.role in TERM_ROLES:
        return row.role if account in CAPPED else "expenditure"
    if row.role in (*REVENUE_ROLES, "adjustment", "licence_fee", *RATE_ROLES):
        return "wacc" if row.role == NEXT_WACC else row.role
    if row.role == TOTAL_REVENUE and not table.printed(at, "revenue"):
        return "revenue"
    if row.role in (ALLOWED, WITH_B) and _gives_allowed(table, row, at, account):
        return "allowed_revenue" if account in CAPPED else "expenditure"
    if row.role == "balancing":
        return None if table.derives_b(column) else "balancing"
    if row.role in ("opening", "closing"):
        is_restart = row.role == "opening" and column.restarted
        return "opening_balance" if is_restart or _is_first_balance(table, row, at) else None
    return None


def name_of(table: Table, row: PrintedRow, item: str, year: Year) -> str:
    """A lone row is the item's total, so it needs no name. Lines of expenditure always have one."""
    label = without_status(bare(row.label)) if row.status else bare(row.label)
    kind, _, own = label.partition(":")
    if row.role in (*RATE_ROLES, ALLOWED, WITH_B, "aar") and item != "expenditure":
        return ""
    if own.strip() and (fold(kind) == fold(ITEMS[item].label) or section_of(kind) == item):
        return own.strip()
    if item in ("revenue", "expenditure") and part_of_year(label, year):
        return label
    if row.is_total or row.role in _TOTALS:
        return ""
    others = [r for r in table.having(row.role) if r.status == row.status and not r.is_total]
    is_line = item == "expenditure" and fold(label) != "expenditure"
    return (
        label
        if is_line or (len(others) > 1 and item not in ("opening_balance", "balancing"))
        else ""
    )


def amount_of(table: Table, row: PrintedRow, at: int) -> Decimal:
    """A total that is recorded for want of its lines may hold parts that are recorded apart."""
    holds_b = row.role == WITH_B or (row.role == ALLOWED and table.b_inside_total)
    inside = table.printed(at, "balancing") if holds_b else []
    inside += table.printed(at, *REVENUE_ROLES) if row.role == TOTAL_REVENUE else []
    with localcontext(EXACT):
        parts = (p.cells[at].value * (-1 if p.role == "unpaid_rolr" else 1) for p in inside)
        return row.cells[at].value - sum(parts) if inside else row.cells[at].value


def status_of(table: Table, row: PrintedRow, at: int, item: str, column: str) -> str:
    """The AER's tables print the WACC as fixed. Beside a forecast of CPI, it is one too."""
    if row.status:  # `Actual revenue`, as against allowed, is an estimate in a year so headed
        return min(row.status, table.columns[at].status or ACTUAL, key=STATUSES.index)
    if item in (*REVENUE_ROLES, "expenditure"):
        return column
    is_open = row.role in RATE_ROLES and (table.having("cpi_change") or item == "x_factor")
    return FORECAST if is_open and column == FORECAST else ACTUAL
